//! A flow in two dimensions, and the kinetic tube that closes it.
//!
//! ```text
//! flow and band ─► tube ─► flow ─► tube ─► … ─► flow
//! ```
//!
//! A flow feeds a tube, whose electrons close the next flow. The rounds end when another would change nothing. A checkpoint
//! holds the latest tube and the closures before it, from which the flows are solved again to the same bits.

mod flows;
mod merge;

use std::sync::Arc;

use mn_case::{Assumption, LoadedCase};
use mn_fluid::{Closure, Flow};
use mn_problem::{Band, Design, Feeding, Tube};
use mn_report::{Checkpoint, Cost};
use mn_results::{FLOW_CORRECTED, Findings};

use crate::nozzle::Nozzle;
use crate::request::Run;
use crate::saved::{Mismatch, Saved, SavedRounds};
use crate::simulation::Simulation;

/// The rounds have settled when a closure differs from the last by less than this share and twice its error,
const SETTLED_CLOSURE: f64 = 0.02;
/// or when the flow would feed a tube what it fed the last, to this share.
const SETTLED_FEEDING: f64 = 0.03;
const MOST_ROUNDS: usize = 6;

/// What comes next.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    Flow,
    Tube,
    Done,
}

/// One run of the tube.
struct Round {
    nozzle: Nozzle,
    feeding: Feeding,
    /// The closures of the flows before it,
    flows: usize,
    /// and the work of the tubes.
    earlier: Cost,
    /// The relative error of the closure that it gave.
    error: f64,
}

pub(crate) struct Coupled {
    design: Arc<Design>,
    /// What the case's files cast doubt on.
    doubts: Vec<String>,
    run: Run,
    stage: Stage,
    /// Every closure so far, the closed form first.
    closures: Vec<Closure>,
    /// The latest flow, and the first one's band.
    solved: Option<(Flow, Band)>,
    /// The latest round. The error says why the tube was given up for the closed form.
    round: Result<Option<Round>, String>,
    /// Whether a tube has not settled with an antenna's wave, so that the later ones have none.
    is_waveless: bool,
}

impl Coupled {
    pub(crate) fn new(design: &Arc<Design>, doubts: &[Assumption], run: &Run) -> Self {
        Self {
            design: design.clone(),
            doubts: doubts.iter().filter_map(Assumption::warning).collect(),
            run: run.clone(),
            stage: Stage::Flow,
            closures: vec![design.closure],
            solved: None,
            round: Ok(None),
            is_waveless: false,
        }
    }

    /// Takes a checkpoint in place of the start. A signal cuts that short, and leaves it of no use.
    pub(crate) fn restore(&mut self, checkpoint: Checkpoint<Saved>) -> Result<(), Mismatch> {
        let before = checkpoint.state.rounds.clone().ok_or(Mismatch)?;
        let is_outdated = checkpoint.state.physics < FLOW_CORRECTED;
        if !is_outdated {
            self.closures = before.closures.iter().map(Closure::from).collect();
        }
        if !self.closures.clone().iter().all(|closure| self.solve(closure)) {
            return Ok(());
        }
        self.is_waveless = before.is_waveless;
        let mut earlier = Cost::default();
        (earlier.steps, earlier.particle_steps) = (before.steps, before.particle_steps);
        self.begin_round(earlier);
        let nozzle = &mut self.round.as_mut().ok().and_then(Option::as_mut).ok_or(Mismatch)?.nozzle;
        if is_outdated {
            // Another flow fed that tube, so it is at best a start.
            let mut stored = Nozzle::new(&nozzle.problem, &self.run.hardware);
            if stored.restore(checkpoint).map(|()| stored.start_over()).is_ok() && !stored.is_finished() {
                *nozzle = stored;
            }
            return Ok(());
        }
        // A tube that took another release's step begins again.
        if nozzle.problem.numerics.time_step == before.time_step { nozzle.restore(checkpoint) } else { Ok(()) }
    }

    fn round(&self) -> Option<&Round> {
        self.round.as_ref().ok()?.as_ref()
    }

    /// Says whether it has the flow of this `closure`, and was not stopped.
    fn solve(&mut self, closure: &Closure) -> bool {
        let Some((flow, _)) = &mut self.solved else {
            self.solved = flows::first(&self.run, &self.design);
            return self.solved.is_some();
        };
        flows::solve(&self.run, flow.setup(), closure, Some(flow)).map(|next| *flow = next).is_some()
    }

    fn feeding(&self) -> Option<Feeding> {
        self.flow().map(Feeding::of).map(|own| if self.is_waveless { own.without_wave() } else { own })
    }

    fn begin_round(&mut self, earlier: Cost) {
        let Some((tube, feeding)) = self.design.tube.as_ref().zip(self.feeding()) else { return };
        match tube.problem(feeding) {
            Ok(problem) => {
                let nozzle = Nozzle::new(&problem, &self.run.hardware);
                self.round = Ok(Some(Round { nozzle, feeding, flows: self.closures.len(), earlier, error: 0.0 }));
                self.stage = Stage::Tube;
            }
            Err(fault) => self.fall_back(format!("{}: {}", fault.key, fault.cause)),
        }
    }

    /// Whether its tube has an antenna's wave, which it may give up.
    fn is_driven(&self) -> bool {
        !self.is_waveless && self.design.tube.as_ref().is_some_and(Tube::is_driven)
    }

    fn give_up_wave(&mut self) {
        self.is_waveless = true;
        self.begin_round(self.tubes_cost());
    }

    fn fall_back(&mut self, why: String) {
        if self.is_driven() {
            return self.give_up_wave();
        }
        self.closures.push(self.design.closure);
        (self.round, self.stage) = (Err(why), Stage::Flow);
    }

    /// Whether a tube that the present flow fed would tell it anything new.
    fn needs_round(&self) -> bool {
        let (Some(tube), Ok(round)) = (&self.design.tube, &self.round) else { return false };
        let (Some(round), [.., was, is]) = (round, &self.closures[..]) else { return true };
        let is_fed_alike = self.feeding().is_some_and(|feeding| feeding.distance(&round.feeding) < SETTLED_FEEDING);
        tube.has_rounds() && !is_fed_alike && is.distance(was) > SETTLED_CLOSURE + 2.0 * round.error
    }

    fn advance_flow(&mut self) -> anyhow::Result<()> {
        if !self.solve(&self.closures[self.closures.len() - 1].clone()) {
            return Ok(());
        }
        if let Some(why) = self.flow().and_then(Flow::unsolved) {
            return Err(why.into());
        }
        self.stage = Stage::Done;
        if self.needs_round() && self.closures.len() <= MOST_ROUNDS {
            self.begin_round(self.tubes_cost());
        }
        Ok(())
    }

    fn advance_tube(&mut self) {
        let is_driven = self.is_driven();
        let (Ok(Some(round)), Some(tube)) = (&mut self.round, &self.design.tube) else { return };
        if !round.nozzle.is_finished() {
            return round.nozzle.advance().unwrap_or_else(|failure| self.fall_back(failure.to_string()));
        }
        let findings = round.nozzle.findings();
        match tube.closure(&round.nozzle.problem, &findings) {
            _ if is_driven && !findings.steady => self.give_up_wave(),
            Some((closure, error)) => {
                round.error = error;
                self.closures.push(closure);
                self.stage = Stage::Flow;
            }
            None => self.fall_back("it sent no power into the plume".into()),
        }
    }

    /// That of all the tubes so far.
    fn tubes_cost(&self) -> Cost {
        self.round().map_or_else(Cost::default, |round| {
            let mut cost = round.nozzle.cost();
            cost.steps += round.earlier.steps;
            cost.particle_steps += round.earlier.particle_steps;
            cost
        })
    }
}

impl Simulation for Coupled {
    fn advance(&mut self) -> anyhow::Result<()> {
        match self.stage {
            Stage::Flow => self.advance_flow()?,
            Stage::Tube => self.advance_tube(),
            Stage::Done => {}
        }
        Ok(())
    }

    fn is_finished(&self) -> bool {
        self.stage == Stage::Done
    }

    fn findings(&self) -> Findings {
        self.merged()
    }

    fn flow(&self) -> Option<&Flow> {
        self.solved.as_ref().map(|(flow, _)| flow)
    }

    fn cost(&self) -> Cost {
        let mut cost = self.tubes_cost();
        if self.round().is_none() {
            cost.method = "fluid".into();
        }
        cost
    }

    fn save(&self, case: &LoadedCase, wall_seconds: f64) -> Option<Checkpoint<Saved>> {
        let Round { nozzle, flows, earlier, .. } = self.round()?;
        let mut checkpoint = nozzle.checkpoint(case, wall_seconds);
        checkpoint.state.rounds = Some(SavedRounds {
            closures: self.closures[..*flows].iter().map(Into::into).collect(),
            steps: earlier.steps,
            particle_steps: earlier.particle_steps,
            time_step: nozzle.problem.numerics.time_step,
            is_waveless: self.is_waveless,
        });
        Some(checkpoint)
    }

    /// The first flows take this share of the work, and each round half of what is left.
    fn done(&self) -> f64 {
        const FIRST: f64 = 0.35;
        let left =
            |round: &Round| (1.0 - FIRST) * 0.5f64.powi(round.flows as i32 - 1) * (1.0 - 0.5 * round.nozzle.done());
        if self.is_finished() { 1.0 } else { 1.0 - self.round().map_or(1.0, left) }
    }

    fn standing(&self) -> String {
        let thrust = self.flow().map_or(f64::NAN, |flow| 1e3 * flow.totals().thrust());
        let work = match self.stage {
            Stage::Flow | Stage::Done => "the flow".into(),
            Stage::Tube => format!("the kinetic tube, round {}", self.closures.len()),
        };
        format!("{work}, thrust {thrust:.3} mN")
    }
}
