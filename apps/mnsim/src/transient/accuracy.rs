//! How exactly a step is solved.

use mn_jfnk::{Converged, Stalled};

/// With fewer particles than this, the tolerance tightens, as far as round-off allows.
const FEW_PARTICLES: f64 = 40_000.0;
const TIGHTEST: f64 = 1e-14;
/// A tube with fewer than this is nearly empty. Its steps cost little, and any shortcut would show in its energy.
const NEARLY_EMPTY: f64 = 8000.0;
/// A case whose tolerance is tighter than this is never steered in single precision.
const TIGHTEST_FOR_SINGLES: f64 = 1e-4;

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
    pub(crate) promised: f64,
    /// The first residual is the particles' noise, which is a larger part of the energy the fewer they are. So a tube
    /// that is nearly empty is solved more tightly, and its energy balance closes as well as a full one's.
    pub(crate) tolerance: f64,
    pub(crate) particles: f64,
}

impl Accuracy {
    pub(crate) fn new(promised: f64, particles: f64) -> Self {
        let tolerance = (promised * (particles / FEW_PARTICLES).powf(1.5).clamp(1e-4, 1.0)).max(TIGHTEST);
        Self { promised, tolerance, particles }
    }

    pub(crate) fn is_nearly_empty(self) -> bool {
        self.particles < NEARLY_EMPTY
    }

    /// Whether the trials that are not kept may be in single precision.
    pub(crate) fn allows_singles(self) -> bool {
        self.promised >= TIGHTEST_FOR_SINGLES && !self.is_nearly_empty()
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
