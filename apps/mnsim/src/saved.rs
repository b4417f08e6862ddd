//! The checkpoint's own types.
//!
//! The names of the fields here are the stored format, and the stored runs in the tests hold them. A new field needs
//! `#[serde(default)]`, and any other change a migration.

use mn_boundaries::{Controls, Source};
use mn_diagnostics::Recorder;
use mn_fields::{Fields, Response};
use mn_fluid::Closure;
use mn_particles::Particle;
use mn_steady::SavedSteady;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

/// All of a run's state but the particles.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Saved {
    /// This and the other options are there for the transient method,
    pub(crate) stepper: Option<SavedStepper>,
    /// and this for the steady one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) steady: Option<SavedSteady>,
    pub(crate) nozzle: SavedNozzle,
    /// Each rank's ions and electrons, in the order in which the particles are stored.
    pub(crate) counts: Vec<[usize; 2]>,
    pub(crate) table: Vec<(f64, f64)>,
    pub(crate) wall_seconds: f64,
    /// The revision of the physics that made this state.
    #[serde(default)]
    pub(crate) physics: u32,
    /// In two dimensions, what came before this tube.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) rounds: Option<SavedRounds>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SavedRounds {
    /// That of each flow.
    pub(crate) closures: Vec<SavedClosure>,
    /// The work of the earlier tubes.
    pub(crate) steps: u64,
    pub(crate) particle_steps: f64,
    /// That of the latest tube, which the case does not state.
    #[serde(default)]
    pub(crate) time_step: f64,
    /// Whether the tube has given up an antenna's wave.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_waveless: bool,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct SavedClosure {
    fall: f64,
    exit_energy: f64,
    wave_share: f64,
}

impl From<&Closure> for SavedClosure {
    fn from(&Closure { fall, exit_energy, wave_share }: &Closure) -> Self {
        Self { fall, exit_energy, wave_share }
    }
}

impl From<&SavedClosure> for Closure {
    fn from(&SavedClosure { fall, exit_energy, wave_share }: &SavedClosure) -> Self {
        Self { fall, exit_energy, wave_share }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SavedStepper {
    pub(crate) fields: Fields,
    pub(crate) charges: [Vec<f64>; 2],
    pub(crate) responses: Option<([Response; 2], f64)>,
    pub(crate) converged_poorly: bool,
    pub(crate) steps: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SavedNozzle {
    pub(crate) source: Option<Source>,
    pub(crate) controls: Option<Controls>,
    pub(crate) recorder: Recorder,
    pub(crate) steps: u64,
    pub(crate) settled: bool,
    #[serde(default)]
    pub(crate) corrected_at: Option<u64>,
    pub(crate) evaluations: u64,
    pub(crate) particle_steps: f64,
    pub(crate) retried_steps: u64,
}

/// A checkpoint whose parts do not fit each other, or its case.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("its parts do not fit its case")]
pub(crate) struct Mismatch;

pub(crate) fn pack(particles: impl Iterator<Item = Particle>) -> Vec<f64> {
    let mut numbers = Vec::with_capacity(4 * particles.size_hint().0);
    numbers.extend(particles.flat_map(|p| [p.zeta, p.v, p.u.re, p.u.im]));
    numbers
}

pub(crate) fn unpack(numbers: &[f64]) -> impl Iterator<Item = Particle> {
    numbers.as_chunks().0.iter().map(|&[zeta, v, re, im]| Particle { zeta, v, u: Complex64::new(re, im) })
}
