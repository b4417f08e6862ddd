//! How exactly a step is solved.

use mn_jfnk::{Converged, Stalled};

/// With fewer particles than this, the tolerance tightens, as far as round-off allows.
const FEW_PARTICLES: f64 = 40_000.0;
const TIGHTEST: f64 = 1e-14;
/// What to do when a solve meets the case's tolerance but not the tightened one.
///
/// With very few particles, one that jumps between roots can put the tightened tolerance out of reach.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shortfall {
    Stall,
    /// Solve again, to the best tolerance that is within reach.
    Loosen,
}

impl Shortfall {
    /// For a step that has been halved this often. A shorter step has other roots, so halving twice is tried before a
    /// tolerance is given up.
    pub(crate) fn after(halvings: u32) -> Self {
        if halvings < 2 { Self::Stall } else { Self::Loosen }
    }
}

/// The standard that one step is held to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Accuracy {
    /// The case's tolerance.
    promised: f64,
    /// The first residual is the particles' noise, which is a larger part of the energy the fewer they are. So a tube
    /// that is nearly empty is solved more tightly, and its energy balance closes as well as a full one's.
    pub(crate) tolerance: f64,
}

impl Accuracy {
    pub(crate) fn new(promised: f64, particles: f64) -> Self {
        Self { promised, tolerance: (promised * (particles / FEW_PARTICLES).powf(1.5).clamp(1e-4, 1.0)).max(TIGHTEST) }
    }

    /// Meets this standard with `solve`, which takes a tolerance.
    pub(crate) fn meet(
        self,
        shortfall: Shortfall,
        mut solve: impl FnMut(f64) -> Result<Converged, Stalled>,
    ) -> Result<Converged, Stalled> {
        match solve(self.tolerance) {
            Err(stalled) if shortfall == Shortfall::Loosen && stalled.reduction <= self.promised => {
                solve(self.promised.min(10.0 * stalled.reduction)).or_else(|_| solve(self.promised))
            }
            outcome => outcome,
        }
    }
}
