//! A nozzle: a method, and the statistics of its steps.

use std::any::Any;

use mn_boundaries::ControlValues;
use mn_case::Problem;
use mn_diagnostics::{Findings, Observation, Outlook, Recorder};
use mn_problem::Scheme;
use mn_results::Health;
use mn_steady::Steady;
use mn_units::Unit;

use crate::method::{Failure, Method};
use crate::transient::Transient;
use crate::{Hardware, Stepper};

/// A step that could not be taken.
#[derive(Clone, Debug, thiserror::Error)]
#[error("step {step}, at t = {:.4} us, {} at z = {:.3} cm. {}", 1e6 * time, failure.cause, 100.0 * z, failure.advice)]
pub struct StepError {
    step: u64,
    /// s.
    time: f64,
    /// m.
    z: f64,
    failure: Failure,
}

/// One case, from its first step on.
pub struct Nozzle {
    pub(crate) problem: Problem,
    pub(crate) method: Box<dyn Method>,
    pub(crate) recorder: Recorder,
    pub(crate) steps: u64,
    /// Whether a run that finds its own end has found it.
    pub(crate) settled: bool,
    /// The step at which a stored run went on under a corrected physics.
    pub(crate) corrected_at: Option<u64>,
}

impl Nozzle {
    /// The case's start.
    pub fn new(problem: &Problem, hardware: &Hardware) -> Self {
        let method: Box<dyn Method> = match problem.scheme {
            Scheme::Steady(numerics) => Box::new(Steady::new(problem, numerics, hardware.simd, hardware.team.clone())),
            Scheme::Transient => Box::new(Transient::new(problem, hardware)),
        };
        let recorder = Self::recorder(problem, &*method);
        Self { problem: problem.clone(), method, recorder, steps: 0, settled: false, corrected_at: None }
    }

    pub(crate) fn recorder(problem: &Problem, method: &dyn Method) -> Recorder {
        Recorder::new(&problem.setting, method.controls())
            .colliding(problem.collisions.is_some())
            .sampling(method.ions())
    }

    /// Takes one step of the transient method, or one cycle of the steady method's steps.
    pub fn advance(&mut self) -> Result<(), StepError> {
        self.advance_observed(&mut |_| {})
    }

    /// The same, and shows an implicit step to `observe`, or each of its parts if it had to be divided.
    pub fn advance_observed(&mut self, observe: &mut dyn FnMut(&Observation)) -> Result<(), StepError> {
        self.open_window_if_due();
        let time = self.time();
        let wanted = self.recorder.prepare(&self.problem.setting, self.method.controls(), time);
        let tallies =
            self.method.advance(&self.problem, time, wanted, observe).map_err(|failure| self.locate(failure))?;
        self.recorder.add(&self.problem.setting, &tallies, self.method.team());
        self.steps += self.method.stride();
        self.review_window();
        Ok(())
    }

    fn locate(&self, failure: Failure) -> StepError {
        let setting = &self.problem.setting;
        StepError {
            step: self.steps + 1,
            time: setting.scales.to_si(self.time(), Unit::Time),
            z: setting.scales.to_si(setting.grid.z()[failure.node], Unit::Length),
            failure,
        }
    }

    /// The simulated time.
    pub fn time(&self) -> f64 {
        self.steps as f64 * self.problem.numerics.time_step
    }

    /// The particles and the fields.
    ///
    /// # Panics
    ///
    /// If the case uses the steady method, which has no implicit step.
    pub fn stepper(&self) -> &Stepper {
        &self.transient().stepper
    }

    pub(crate) fn transient(&self) -> &Transient {
        (&*self.method as &dyn Any).downcast_ref().expect("only the transient method has a stepper")
    }

    /// The controllers' outputs.
    pub fn controls(&self) -> ControlValues {
        self.method.controls()
    }

    /// What the run has shown so far.
    pub fn findings(&self) -> Findings {
        let mut findings = self.recorder.findings(&self.problem.setting);
        findings.set_figure(Health::RetriedSteps, self.method.effort(&self.problem).retried_steps as f64);
        if let Some(warning) = self.limit_warning() {
            let verdict = self.recorder.steadiness(&self.problem.setting);
            if verdict.outlook == Outlook::Changing {
                verdict.doubts.iter().for_each(|doubt| findings.object(doubt));
            }
            findings.warnings.push(warning);
        }
        self.method.amend(&self.problem, &mut findings);
        self.problem.interpret(&mut findings);
        findings.notes.extend(self.corrected_at.map(|step| {
            format!(
                "An earlier mnsim took the first {step} steps, and the physics has been corrected since. \
                 They served only as a start: all that is averaged has today's physics."
            )
        }));
        findings
    }
}
