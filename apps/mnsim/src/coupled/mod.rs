//! A flow in two dimensions, and the kinetic tube that closes it.
//!
//! ```text
//! flow ─► tube ─► flow ─► … ─► band
//! ```
//!
//! A flow feeds a tube, whose electrons close the next flow. The rounds end when another would change nothing. A checkpoint
//! holds the latest tube and the closures before it, from which the flows are solved again to the same bits.

mod merge;

use std::sync::{Arc, Mutex, PoisonError};

use mn_case::{LoadedCase, Problem};
use mn_fluid::{Closure, Flow, Setup};
use mn_problem::{Design, Feeding};
use mn_report::{Checkpoint, Cost};
use mn_results::Findings;
use rayon::prelude::*;

use crate::saved::{Mismatch, Saved, SavedRounds};
use crate::simulation::Simulation;
use crate::{Nozzle, Run};

/// The rounds have settled when a closure differs from the last by less than this share and twice its error,
const SETTLED_CLOSURE: f64 = 0.02;
/// or when the flow would feed a tube what it fed the last, to this share.
const SETTLED_FEEDING: f64 = 0.03;
const MOST_ROUNDS: usize = 6;

/// So many of a sweep's points share one [`Neighbour`].
pub const CHAIN: usize = 10;

/// The flows of the last run that shared it: its own, and then its band's. The next run starts from them.
#[doc(hidden)]
#[derive(Clone, Default)]
pub struct Neighbour(Arc<Mutex<Vec<Flow>>>);

impl std::fmt::Debug for Neighbour {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Neighbour").finish_non_exhaustive()
    }
}

impl Neighbour {
    fn flow(&self, index: usize) -> Option<Flow> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).get(index).cloned()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    Flow,
    Tube,
    Band,
    Done,
}

/// One run of the tube.
struct Round {
    nozzle: Nozzle,
    feeding: Feeding,
    /// All that came before it.
    before: SavedRounds,
    /// The relative error of the closure that it gave.
    error: f64,
}

pub(crate) struct Coupled {
    design: Arc<Design>,
    /// What the case's files cast doubt on.
    doubts: Vec<String>,
    run: Run,
    neighbour: Option<Neighbour>,
    stage: Stage,
    /// Every closure so far, the closed form first.
    closures: Vec<Closure>,
    flow: Option<Flow>,
    round: Option<Round>,
    band: Vec<Flow>,
    /// Why the tube was given up for the closed form.
    fallback: Option<String>,
    /// Whether the rounds ran out before they settled.
    is_restless: bool,
}

impl Coupled {
    pub(crate) fn new(problem: &Problem, design: &Arc<Design>, run: &Run) -> Self {
        Self {
            design: design.clone(),
            doubts: problem.remarks.iter().filter_map(mn_case::Assumption::warning).collect(),
            run: run.clone(),
            // A tube's noise would magnify the round-off that a start leaves.
            neighbour: run.neighbour.clone().filter(|_| design.tube.is_none()),
            stage: Stage::Flow,
            closures: vec![design.closure],
            flow: None,
            round: None,
            band: Vec::new(),
            fallback: None,
            is_restless: false,
        }
    }

    /// Takes a checkpoint in place of the start. A signal cuts that short, and leaves it of no use.
    pub(crate) fn restore(&mut self, checkpoint: Checkpoint<Saved>) -> Result<(), Mismatch> {
        let before = checkpoint.state.rounds.clone().ok_or(Mismatch)?;
        self.closures.clone_from(&before.closures);
        if !before.closures.iter().all(|closure| self.solve(closure)) {
            return Ok(());
        }
        let time_step = before.time_step;
        self.begin_round(before);
        let nozzle = &mut self.round.as_mut().ok_or(Mismatch)?.nozzle;
        // A tube that took another release's step begins again.
        if nozzle.problem.numerics.time_step == time_step { nozzle.restore(checkpoint) } else { Ok(()) }
    }

    /// None if a signal has cut it short. Several ranks finish theirs, since all must take the same turn.
    fn flow_of(&self, setup: &Setup, closure: &Closure, near: Option<&Flow>) -> Option<Flow> {
        let run = &self.run;
        Flow::solve_unless(&|| run.is_stopped() && run.hardware.team.size() == 1, setup, closure, near)
    }

    /// Says whether it has the flow of this `closure`, and was not stopped.
    fn solve(&mut self, closure: &Closure) -> bool {
        let neighbour = self.neighbour.as_ref().and_then(|neighbour| neighbour.flow(0));
        let flow = self.flow_of(&self.design.setup, closure, self.flow.as_ref().or(neighbour.as_ref()));
        flow.map(|flow| self.flow = Some(flow)).is_some()
    }

    fn feeding(&self) -> Option<Feeding> {
        self.flow.as_ref().map(|flow| Feeding::of(&flow.totals()))
    }

    fn begin_round(&mut self, before: SavedRounds) {
        let Some((tube, feeding)) = self.design.tube.as_ref().zip(self.feeding()) else { return };
        match tube.problem(feeding) {
            Ok(problem) => {
                self.round =
                    Some(Round { nozzle: Nozzle::new(&problem, &self.run.hardware), feeding, before, error: 0.0 });
                self.stage = Stage::Tube;
            }
            Err(fault) => self.fall_back(format!("{}: {}", fault.key, fault.cause)),
        }
    }

    fn fall_back(&mut self, why: String) {
        self.closures.push(self.design.closure);
        (self.fallback, self.round, self.stage) = (Some(why), None, Stage::Flow);
    }

    /// Whether a tube that the present flow fed would tell it anything new.
    fn needs_round(&self) -> bool {
        let Some(tube) = self.design.tube.as_ref().filter(|_| self.fallback.is_none()) else { return false };
        let Some((round, [.., was, is])) = self.round.as_ref().map(|round| (round, &self.closures[..])) else {
            return true;
        };
        let is_fed_alike = self.feeding().is_some_and(|feeding| feeding.distance(&round.feeding) < SETTLED_FEEDING);
        tube.has_rounds() && !is_fed_alike && is.distance(was) > SETTLED_CLOSURE + 2.0 * round.error
    }

    fn advance_flow(&mut self) -> anyhow::Result<()> {
        if !self.solve(&self.closures[self.closures.len() - 1].clone()) {
            return Ok(());
        }
        if let Some(stall) = self.flow.as_ref().and_then(Flow::stall) {
            return Err(stall.into());
        }
        self.stage = Stage::Band;
        self.is_restless = self.needs_round() && self.closures.len() > MOST_ROUNDS;
        if self.needs_round() && !self.is_restless {
            let Cost { steps, particle_steps, .. } = self.tubes_cost();
            self.begin_round(SavedRounds { closures: self.closures.clone(), steps, particle_steps, time_step: 0.0 });
        }
        Ok(())
    }

    fn advance_tube(&mut self) {
        let Some((round, tube)) = self.round.as_mut().zip(self.design.tube.as_ref()) else { return };
        if !round.nozzle.is_finished() {
            return round.nozzle.advance().unwrap_or_else(|failure| self.fall_back(failure.to_string()));
        }
        match tube.closure(&round.nozzle.problem, &round.nozzle.findings()) {
            Some((closure, error)) => {
                round.error = error;
                self.closures.push(closure);
                self.stage = Stage::Flow;
            }
            None => self.fall_back("it sent no power into the plume".into()),
        }
    }

    fn advance_band(&mut self) {
        let Some(flow) = &self.flow else { return };
        let solved =
            self.design.band_flows(flow.closure()).into_par_iter().enumerate().map(|(index, (setup, closure))| {
                let near = self.neighbour.as_ref().and_then(|neighbour| neighbour.flow(1 + index));
                self.flow_of(&setup, &closure, near.as_ref().or(Some(flow)))
            });
        let Some(band) = solved.collect() else { return };
        self.band = band;
        if let Some(Neighbour(flows)) = &self.neighbour {
            *flows.lock().unwrap_or_else(PoisonError::into_inner) =
                [flow].into_iter().chain(&self.band).cloned().collect();
        }
        self.stage = Stage::Done;
    }

    /// That of all the tubes so far.
    fn tubes_cost(&self) -> Cost {
        self.round.as_ref().map_or_else(Cost::default, |round| {
            let mut cost = round.nozzle.cost();
            cost.steps += round.before.steps;
            cost.particle_steps += round.before.particle_steps;
            cost
        })
    }
}

impl Simulation for Coupled {
    fn advance(&mut self) -> anyhow::Result<()> {
        match self.stage {
            Stage::Flow => self.advance_flow()?,
            Stage::Tube => self.advance_tube(),
            Stage::Band | Stage::Done => self.advance_band(),
        }
        Ok(())
    }

    fn is_finished(&self) -> bool {
        self.stage == Stage::Done
    }

    fn findings(&self) -> Findings {
        self.merged()
    }

    fn cost(&self) -> Cost {
        let mut cost = self.tubes_cost();
        if self.round.is_none() {
            cost.method = "fluid".into();
        }
        cost
    }

    fn save(&self, case: &LoadedCase, wall_seconds: f64) -> Option<Checkpoint<Saved>> {
        let round = self.round.as_ref()?;
        let mut checkpoint = round.nozzle.checkpoint(case, wall_seconds);
        checkpoint.state.rounds =
            Some(SavedRounds { time_step: round.nozzle.problem.numerics.time_step, ..round.before.clone() });
        Some(checkpoint)
    }

    /// Each round takes half of what is left before the band.
    fn done(&self) -> f64 {
        let left =
            |round: &Round| 0.5f64.powi(round.before.closures.len() as i32 - 1) * (1.0 - 0.5 * round.nozzle.done());
        match self.stage {
            Stage::Done => 1.0,
            Stage::Band if self.design.tube.is_none() => 0.5,
            Stage::Band => 0.85,
            _ => 0.85 - 0.7 * self.round.as_ref().map_or(1.0, left),
        }
    }

    fn standing(&self) -> String {
        let thrust = self.flow.as_ref().map_or(f64::NAN, |flow| 1e3 * flow.totals().thrust());
        let work = match self.stage {
            Stage::Flow => "the flow".into(),
            Stage::Tube => format!("the kinetic tube, round {}", self.closures.len()),
            Stage::Band | Stage::Done => "the band".into(),
        };
        format!("{work}, thrust {thrust:.3} mN")
    }
}
