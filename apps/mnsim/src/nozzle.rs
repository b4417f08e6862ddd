//! A nozzle: a stepper between a source and its controllers, with its statistics.

use std::sync::Arc;

use mn_boundaries::{ControlValues, Controls, Measurement, Source};
use mn_case::Problem;
use mn_diagnostics::{Findings, Observation, Recorder};
use mn_fields::Fields;
use mn_particles::{Alone, Plasma, SimdLevel, Team};
use mn_units::Unit;
use serde::{Deserialize, Serialize};

use crate::accuracy::Shortfall;
use crate::{Stall, Step, Stepper};

/// A step that stalls is taken again as two halves, and so are they, this many times over.
const MOST_HALVINGS: u32 = 5;

/// What a nozzle runs on, besides the threads of the current rayon pool.
#[derive(Clone)]
#[non_exhaustive]
pub struct Hardware {
    /// The vector instructions.
    pub simd: SimdLevel,
    /// The processes that share the particles.
    pub team: Arc<dyn Team>,
}

impl Default for Hardware {
    fn default() -> Self {
        Self { simd: SimdLevel::best(), team: Arc::new(Alone) }
    }
}

/// A step that could not be taken, however finely it was divided.
#[derive(Clone, Debug, thiserror::Error)]
#[error("step {step}, at t = {:.4} us, {} at z = {:.3} cm. {}", 1e6 * time, self.cause(), 100.0 * z, self.advice())]
pub struct StepError {
    step: u64,
    /// s.
    time: f64,
    /// m.
    z: f64,
    stall: Stall,
}

impl StepError {
    fn cause(&self) -> String {
        match self.stall.cause.reduction.is_finite() {
            true => format!("did not converge, even in halves: {}, and was largest", self.stall),
            false => "met a number that is not finite".into(),
        }
    }

    fn advice(&self) -> &'static str {
        "Shorten numerics.time_step or raise numerics.particles_per_cell; with very few particles, loosen numerics.tolerance"
    }
}

/// All of a nozzle's state but the stepper's.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct NozzleState {
    source: Source,
    controls: Controls,
    pub(crate) recorder: Recorder,
    pub(crate) steps: u64,
    /// Whether a run that finds its own end has found it.
    pub(crate) settled: bool,
    pub(crate) evaluations: u64,
    pub(crate) particle_steps: f64,
    retried_steps: u64,
}

/// One case, from the empty tube on.
pub struct Nozzle {
    pub(crate) problem: Problem,
    pub(crate) stepper: Stepper,
    pub(crate) state: NozzleState,
}

pub(crate) fn empty_plasma(Problem { setting, numerics, .. }: &Problem, hardware: &Hardware) -> Plasma {
    Plasma::new(&setting.grid, setting.field, setting.species, numerics.mover)
        .resonating_at(setting.wave.map_or(0.0, |wave| wave.medium.frequency))
        .running_on(hardware.simd, hardware.team.clone())
}

impl Nozzle {
    /// The empty tube.
    pub fn new(problem: &Problem, hardware: &Hardware) -> Self {
        let (setting, numerics, controls) = (&problem.setting, problem.numerics, Controls::new(&problem.controls));
        let plasma = empty_plasma(problem, hardware);
        let vacuum =
            Fields::electrostatic(&setting.grid, &vec![0.0; setting.grid.nodes()], controls.values().phi_downstream);
        let state = NozzleState {
            source: Source::new(numerics.seed),
            recorder: Recorder::new(setting, controls.values()),
            controls,
            steps: 0,
            settled: false,
            evaluations: 0,
            particle_steps: 0.0,
            retried_steps: 0,
        };
        let stepper =
            Stepper::new(&setting.grid, problem.light_speed, plasma, vacuum, numerics.solver, numerics.tolerance);
        Self { problem: problem.clone(), stepper, state }
    }

    /// Takes one step.
    pub fn advance(&mut self) -> Result<(), StepError> {
        self.advance_observed(&mut |_| {})
    }

    /// Takes one step, and shows it to `observe`, or each of its parts if it had to be divided.
    pub fn advance_observed(&mut self, observe: &mut dyn FnMut(&Observation)) -> Result<(), StepError> {
        self.open_window_if_due();
        let (time, dt) = (self.time(), self.problem.numerics.time_step);
        self.cover(time, dt, 0, observe).map_err(|stall| {
            let (scales, z) = (self.problem.setting.scales, self.problem.setting.grid.z()[stall.node]);
            StepError {
                step: self.state.steps + 1,
                time: scales.to_si(time, Unit::Time),
                z: scales.to_si(z, Unit::Length),
                stall,
            }
        })?;
        self.state.steps += 1;
        self.review_window();
        Ok(())
    }

    /// A stalled step is never accepted.
    fn cover(&mut self, time: f64, dt: f64, halvings: u32, observe: &mut dyn FnMut(&Observation)) -> Result<(), Stall> {
        // A shorter step has other roots, so halving is tried before a tolerance is given up.
        let shortfall = if halvings < 2 { Shortfall::Stall } else { Shortfall::Loosen };
        let Err(stall) = self.attempt(time, dt, shortfall, observe) else { return Ok(()) };
        self.state.evaluations += stall.cause.evaluations as u64;
        self.state.retried_steps += u64::from(halvings == 0);
        if halvings == MOST_HALVINGS {
            return Err(stall);
        }
        [time, time + 0.5 * dt].into_iter().try_for_each(|start| self.cover(start, 0.5 * dt, halvings + 1, observe))
    }

    fn attempt(
        &mut self,
        time: f64,
        dt: f64,
        shortfall: Shortfall,
        observe: &mut dyn FnMut(&Observation),
    ) -> Result<(), Stall> {
        let (Problem { setting, controls: settings, ions, numerics, .. }, state) = (&self.problem, &mut self.state);
        let (mut source, values) = (state.source, state.controls.values());
        source.inject(self.stepper.plasma_mut(), *ions, values.electron_density, dt);
        let ends = state.controls.ends(settings, &setting.grid, time, dt);
        self.stepper.attempt(Step { time, dt, ends, phi_infinity: values.phi_infinity }, shortfall, |seen| {
            let (phi, deposits, [wave_power, _]) =
                (&seen.step.half().phi, &seen.pushed.deposits, seen.step.wave_power(&seen.pushed.total));
            state
                .controls
                .update(settings, &Measurement { grid: &setting.grid, time: time + dt, dt, phi, deposits, wave_power });
            state.recorder.observe(setting, seen, values);
            state.source = source;
            state.evaluations += seen.evaluations as u64;
            state.particle_steps +=
                (seen.count(Plasma::IONS) + seen.count(Plasma::ELECTRONS)) * dt / numerics.time_step;
            observe(seen);
        })
    }

    /// The simulated time.
    pub fn time(&self) -> f64 {
        self.state.steps as f64 * self.problem.numerics.time_step
    }

    /// The particles and the fields.
    pub fn stepper(&self) -> &Stepper {
        &self.stepper
    }

    /// The controllers' outputs.
    pub fn controls(&self) -> ControlValues {
        self.state.controls.values()
    }

    /// What the run has shown so far.
    pub fn findings(&self) -> Findings {
        let mut findings = self.state.recorder.findings(&self.problem.setting);
        findings.health.insert(4, ("retried_steps".into(), self.state.retried_steps as f64));
        findings.warnings.extend(self.limit_warning());
        findings.warnings.extend(self.state.controls.warning(&self.problem.controls));
        findings.warnings.extend(self.problem.assumptions().iter().filter_map(mn_case::Assumption::warning));
        findings
    }
}
