//! What a run runs on.

use std::sync::Arc;

use mn_particles::{Alone, SimdLevel, Team};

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
