//! How exactly a step is solved.

use mn_jfnk::{Converged, Stalled};

/// With fewer particles than this, the tolerance tightens, as far as round-off allows.
const FEW_PARTICLES: f64 = 40_000.0;
const TIGHTEST: f64 = 1e-14;
/// Before this step the tube holds so little energy that the shortcuts for the ions would show in its balance.
const ION_SHORTCUTS_FROM: u64 = 500;
/// With fewer particles than this, the electrons do not shield the ions, whose response is then far from small.
const ION_SHORTCUTS_AMONG: f64 = 1000.0;
/// A tighter tolerance than this asks for conservation to round-off, and gets no shortcuts either.
const ION_SHORTCUTS_ABOVE: f64 = 1e-7;

/// What to do when a solve meets the case's tolerance but not the tightened one.
///
/// With very few particles, one that jumps between roots can put the tightened tolerance out of reach.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shortfall {
    Stall,
    /// Solve again, to the best tolerance that is within reach.
    Loosen,
}

/// The standard that one step is held to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Accuracy {
    /// The case's tolerance.
    promised: f64,
    /// The first residual is the particles' noise, which is a larger part of the energy the fewer they are. So a tube
    /// that is nearly empty is solved more tightly, and its energy balance closes as well as a full one's.
    pub(crate) tolerance: f64,
    /// Whether some evaluations may leave the ions unpushed.
    pub(crate) ion_shortcuts: bool,
}

impl Accuracy {
    pub(crate) fn new(promised: f64, particles: f64, steps: u64) -> Self {
        Self {
            promised,
            tolerance: (promised * (particles / FEW_PARTICLES).powf(1.5).clamp(1e-4, 1.0)).max(TIGHTEST),
            ion_shortcuts: steps >= ION_SHORTCUTS_FROM
                && particles >= ION_SHORTCUTS_AMONG
                && promised >= ION_SHORTCUTS_ABOVE,
        }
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
