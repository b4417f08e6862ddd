//! The transient method: ions and electrons are particles, and each implicit step conserves energy and charge.

mod accuracy;
mod collide;
mod saving;
pub(crate) mod stepper;
mod system;

use mn_boundaries::{ControlValues, Controls, Measurement, Source};
use mn_case::Problem;
use mn_diagnostics::tally::{ControlErrors, Tally, Wanted};
use mn_diagnostics::{Findings, Ions};
use mn_fields::Fields;
use mn_particles::{Plasma, SimdLevel, Team};

use self::accuracy::Shortfall;
use self::stepper::{Stall, Step, Stepper};
use crate::Hardware;
use crate::method::{Effort, Failure, Method, Observer};
use crate::saved::{Mismatch, Saved};

/// A step that stalls is taken again as two halves, and so are they, this many times over.
const MOST_HALVINGS: u32 = 5;

/// A stepper between a source and its controllers.
pub(crate) struct Transient {
    pub(crate) stepper: Stepper,
    pub(crate) source: Source,
    pub(crate) controls: Controls,
    pub(crate) effort: Effort,
    pub(crate) simd: SimdLevel,
}

/// A step, or a part of one that has been halved.
#[derive(Clone, Copy)]
struct Part {
    time: f64,
    dt: f64,
    halvings: u32,
}

impl Part {
    fn halves(self) -> [Self; 2] {
        let dt = 0.5 * self.dt;
        [self.time, self.time + dt].map(|time| Self { time, dt, halvings: self.halvings + 1 })
    }
}

pub(crate) fn empty_plasma(Problem { setting, numerics, .. }: &Problem, hardware: &Hardware) -> Plasma {
    Plasma::new(&setting.grid, setting.field, setting.species, numerics.mover)
        .resonating_at(setting.wave.map_or(0.0, |wave| wave.medium.frequency))
        .running_on(hardware.simd, hardware.team.clone())
}

impl Transient {
    /// The empty tube.
    pub(crate) fn new(problem: &Problem, hardware: &Hardware) -> Self {
        let Problem { setting, numerics, light_speed, .. } = problem;
        let controls = Controls::new(&problem.controls);
        let no_charge = vec![0.0; setting.grid.nodes()];
        let vacuum = Fields::electrostatic(&setting.grid, &no_charge, controls.values().phi_downstream);
        let plasma = empty_plasma(problem, hardware);
        let stepper = Stepper::new(&setting.grid, *light_speed, plasma, vacuum, numerics.solver, numerics.tolerance);
        Self { stepper, source: Source::new(numerics.seed), controls, effort: Effort::default(), simd: hardware.simd }
    }

    /// One implicit step. If it stalls, the state is as it was.
    fn attempt(
        &mut self,
        problem: &Problem,
        Part { time, dt, halvings }: Part,
        wanted: Wanted,
        observe: Observer,
    ) -> Result<Tally, Stall> {
        let grid = &problem.setting.grid;
        let values = self.controls.values();
        let ends = self.controls.ends(&problem.controls, grid, time, dt);

        let mut source = self.source;
        source.inject(self.stepper.plasma_mut(), problem.ions, values.electron_density, dt);
        let step = Step { time, dt, ends, phi_infinity: values.phi_infinity };
        let taken = self.stepper.attempt(step, Shortfall::after(halvings), |seen| {
            observe(seen);
            seen.tally(&problem.setting, values, wanted)
        })?;
        self.source = source;

        let tally = taken.seen;
        let wave_power = tally.wave.power;
        let measured =
            Measurement { grid, time: time + dt, dt, phi: &taken.phi, deposits: &taken.deposits, wave_power };
        self.controls.update(&problem.controls, &measured);
        let [source, downstream] = self.controls.errors();
        Ok(Tally { control_errors: Some(ControlErrors { source, downstream }), ..tally })
    }

    /// One step, which `observe` sees part by part. A part that stalls is never accepted, but halved.
    fn step(&mut self, problem: &Problem, time: f64, wanted: Wanted, observe: Observer) -> Result<Vec<Tally>, Failure> {
        let whole = problem.numerics.time_step;
        let mut waiting = vec![Part { time, dt: whole, halvings: 0 }];
        let mut tallies = Vec::new();
        while let Some(part) = waiting.pop() {
            match self.attempt(problem, part, wanted, observe) {
                Ok(tally) => {
                    self.effort.evaluations += tally.evaluations as u64;
                    self.effort.particle_steps += (tally.species[0].count + tally.species[1].count) * part.dt / whole;
                    tallies.push(tally);
                }
                Err(stall) => {
                    self.effort.evaluations += stall.cause.evaluations as u64;
                    self.effort.retried_steps += u64::from(part.halvings == 0);
                    if part.halvings == MOST_HALVINGS {
                        return Err(stall.into());
                    }
                    waiting.extend(part.halves().into_iter().rev());
                }
            }
        }
        Ok(tallies)
    }
}

impl Method for Transient {
    fn advance(
        &mut self,
        problem: &Problem,
        time: f64,
        wanted: Wanted,
        observe: Observer,
    ) -> Result<Vec<Tally>, Failure> {
        let mut tallies = self.step(problem, time, wanted, observe)?;
        if let Some(gas) = problem.gas() {
            tallies.iter_mut().for_each(|tally| collide::note_gas(problem, gas, tally));
        }
        if let Some((collisions, tally)) = problem.collisions.as_ref().zip(tallies.last_mut()) {
            self.collide(problem, collisions, time, tally);
        }
        Ok(tallies)
    }

    fn ions(&self) -> Ions {
        Ions::Particles
    }

    fn stride(&self) -> u64 {
        1
    }

    fn controls(&self) -> ControlValues {
        self.controls.values()
    }

    fn team(&self) -> &dyn Team {
        self.stepper.plasma().team()
    }

    fn effort(&self, _: &Problem) -> Effort {
        self.effort
    }

    fn amend(&self, problem: &Problem, findings: &mut Findings) {
        findings.warnings.extend(self.controls.warning(&problem.controls));
    }

    fn save(&self, saved: &mut Saved) -> Vec<f64> {
        self.write_state(saved)
    }

    fn restore(&mut self, saved: &Saved, particles: &[f64]) -> Result<(), Mismatch> {
        self.read_state(saved, particles)
    }
}

impl From<Stall> for Failure {
    fn from(stall: Stall) -> Self {
        let cause = match stall.cause.reduction.is_finite() {
            true => format!("did not converge, even in halves: {stall}, and was largest"),
            false => "met a number that is not finite".into(),
        };
        let advice = "Shorten numerics.time_step or raise numerics.particles_per_cell; with very few particles, \
                      loosen numerics.tolerance";
        Self { node: stall.node, cause, advice }
    }
}
