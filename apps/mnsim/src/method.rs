//! What a run asks of a method.

use std::any::Any;

use mn_boundaries::ControlValues;
use mn_case::Problem;
use mn_diagnostics::tally::{Tally, Wanted};
use mn_diagnostics::{Findings, Ions, Observation};
use mn_particles::Team;

use crate::saved::{Mismatch, Saved};

/// Sees the insides of an implicit step.
pub(crate) type Observer<'a> = &'a mut dyn FnMut(&Observation);

/// A way to move a nozzle's state on. It keeps no statistics.
pub(crate) trait Method: Any + Send + Sync {
    /// Takes the steps from `time` on. It gives one tally, or one for each part if a step had to be divided.
    fn advance(
        &mut self,
        problem: &Problem,
        time: f64,
        wanted: Wanted,
        observe: Observer,
    ) -> Result<Vec<Tally>, Failure>;

    /// What stands for the ions.
    fn ions(&self) -> Ions;

    /// The steps that it takes at once.
    fn stride(&self) -> u64;

    /// The controllers' outputs.
    fn controls(&self) -> ControlValues;

    /// The processes that share the particles.
    fn team(&self) -> &dyn Team;

    /// The work done so far.
    fn effort(&self, problem: &Problem) -> Effort;

    /// Whether it sees a change going on that the statistics cannot.
    fn needs_time(&self) -> bool {
        false
    }

    /// Adds what only the method knows to the statistics' `findings`.
    fn amend(&self, problem: &Problem, findings: &mut Findings);

    /// Writes its part of a checkpoint, and returns the whole team's particles, of which only rank 0 gets any.
    fn save(&self, saved: &mut Saved) -> Vec<f64>;

    /// Takes its part of a checkpoint, in place of its start.
    fn restore(&mut self, saved: &Saved, particles: &[f64]) -> Result<(), Mismatch>;
}

/// The work that a method has done.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Effort {
    /// Pushes of all the particles.
    pub(crate) evaluations: u64,
    pub(crate) particle_steps: f64,
    pub(crate) retried_steps: u64,
}

/// Why a method cannot go on.
#[derive(Clone, Debug)]
pub(crate) struct Failure {
    /// Where it is worst.
    pub(crate) node: usize,
    pub(crate) cause: String,
    pub(crate) advice: &'static str,
}
