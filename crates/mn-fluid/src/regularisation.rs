//! The constants that only keep the equations solvable. No result may depend on them beyond its error.
//!
//! A magnetised plume has a sharp edge, and beyond it ln n would fall without end. Most rules act by the share that a cell
//! has of the *even density*: that which the source would give if it spread evenly. None changes a flux's sum, so mass and
//! momentum are conserved whatever they do, and what they add to the error falls with the cells' size.

use mn_antenna::Fineness;

/// An antenna's wave that moves under this share of the power leaves the thrust right to a few parts in a thousand.
pub(crate) const LOOSE: f64 = 1e-2;

/// Speeds are in the reference's.
#[derive(Clone, Copy, Debug)]
pub struct Regularisation {
    /// A true vacuum has no velocity to solve for. So ions at rest are made everywhere, enough for this share of the even
    /// density. They add under a part in a million to the flow.
    pub(crate) floor: f64,
    /// Below this share a cell is of the first order, since slopes there would empty single cells and fill them by turns.
    pub(crate) thin: f64,
    /// So is one whose ln n differs from its neighbours' by more than this.
    pub(crate) steepest: f64,
    /// Below this share its signals are faster, and it matters less whether it converges.
    pub(crate) rare: f64,
    /// They are faster by this speed.
    pub(crate) rare_signal: f64,
    /// However cold the far plume is, signals have this speed.
    pub(crate) slowest_signal: f64,
    /// Far out along the plate the cells are slivers. One counts as such if it is seen from the rim at less than this angle,
    pub(crate) grazing: f64,
    /// from this many radii behind it.
    pub(crate) behind_rim: f64,
    /// A signal's speed is rounded off over this share of the speed of sound, so that Newton's method meets no kink.
    pub(crate) rounding: f64,
    /// The limiter leaves alone differences between cells that are smaller than this in the chamber, where ln n bends sharply at a wall,
    pub(crate) smooth_in_chamber: f64,
    /// and than this in the plume, whose edge it would widen.
    pub(crate) smooth_in_plume: f64,
    /// However strong the friction across the field, a face keeps this share of its jump in ln n, which damps wiggles.
    pub(crate) least_jump: f64,
    /// It keeps most of the jump above this speed.
    pub(crate) slow: f64,
    /// The turn from one donor of heat to the other is rounded off over this speed.
    pub(crate) donor_rounding: f64,
    /// Behind a chamber, the cooling sets in over this range of ln n about n₀.
    pub(crate) onset: f64,
    /// κ∥ is at most this many times κ⊥. A field line is isothermal long before that.
    pub(crate) largest_anisotropy: f64,
    /// The atoms fly on this multiple of their usual number of rays.
    pub(crate) rays: f64,
    /// An antenna has settled when its wave would move less than this share of the power. The flow takes that last step too.
    /// The usual one is small enough that two runs a per cent apart show the slope.
    pub(crate) settled: f64,
    /// That wave's mesh over the flow's, its box and its modes.
    pub wave: Fineness,
}

impl Default for Regularisation {
    fn default() -> Self {
        Self {
            floor: 1e-9,
            thin: 5e-3,
            steepest: 6.0,
            rare: 2e-2,
            rare_signal: 3.0,
            slowest_signal: 0.2,
            grazing: 0.05,
            behind_rim: 0.3,
            rounding: 0.1,
            smooth_in_chamber: 0.15,
            smooth_in_plume: 1.0,
            least_jump: 0.2,
            slow: 0.2,
            donor_rounding: 0.05,
            onset: 0.05,
            largest_anisotropy: 1e5,
            rays: 1.0,
            settled: 3e-4,
            wave: Fineness::default(),
        }
    }
}
