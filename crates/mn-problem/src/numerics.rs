//! What either method makes of the `numerics` keys.

use mn_geometry::Grid;
use mn_jfnk::Solver;
use mn_particles::Mover;

/// The default of `run.precision`.
pub const PRECISION: f64 = 0.005;

/// How each step is taken.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Numerics {
    /// Δt.
    pub time_step: f64,
    /// The mover.
    pub mover: Mover,
    /// The solver.
    pub solver: Solver,
    /// The factor by which a step's residual must fall.
    pub tolerance: f64,
    /// The seed of the random streams.
    pub seed: u64,
}

/// The steady method's own numerics.
#[derive(Clone, Copy, Debug)]
pub struct Relaxation {
    /// The cells that an electron of unit speed passes in a step.
    pub cells_per_step: f64,
    /// α: the share of their correction by which the fields move in a step.
    pub rate: f64,
    /// The cells over which a correction of φ is smoothed.
    pub smoothing: f64,
    /// Whether collisions settle the far plume in a time that a run can wait for.
    pub collisional: bool,
    /// The factor on the rates of the electrons' collisions.
    pub hastening: f64,
    /// The temperature of the electrons that it starts from, over the source's.
    pub start_temperature: f64,
    /// The electrons are in this many ensembles,
    pub ensembles: usize,
    /// each of this many.
    pub ensemble_size: usize,
    /// Steps between collisions, which divide a cycle.
    pub collide_every: usize,
    /// The first guess of −φ_∞ with no wave.
    pub barrier: f64,
}

impl Relaxation {
    /// The steps between two moves of the fields. An electron passes a few cells in them, so more samples of its
    /// charge would add little.
    pub const CYCLE: usize = 8;

    /// The share of their correction by which the fields move in a cycle.
    pub fn share(&self) -> f64 {
        self.rate * Self::CYCLE as f64
    }
}

/// The method, with its own numerics.
#[derive(Clone, Copy, Debug)]
pub enum Scheme {
    /// Implicit steps in real time.
    Transient,
    /// A relaxation.
    Steady(Relaxation),
}

impl Scheme {
    /// Whether it is the steady method.
    pub fn is_steady(&self) -> bool {
        matches!(self, Self::Steady(_))
    }
}

/// How a method will resolve a case.
pub(crate) struct Plan {
    pub(crate) grid: Grid,
    pub(crate) numerics: Numerics,
    /// Of a macroparticle.
    pub(crate) weight: f64,
    pub(crate) particles: f64,
    /// The slowest time in which the state changes, and the schedule's unit.
    pub(crate) settling_time: f64,
    pub(crate) scheme: Scheme,
    /// A run that finds its own end averages for at least this many settling times,
    pub(crate) window: f64,
    /// and usually takes this many.
    pub(crate) usual_length: f64,
}
