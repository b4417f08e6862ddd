//! What keeps the equations solvable where there is next to no plasma.
//!
//! A magnetised plume has a sharp edge, and beyond it ln n would fall without end. Each rule here acts by the share that a
//! cell has of the *even density*: that which the source would give if it spread evenly. None changes a flux's sum, so
//! mass and momentum are conserved whatever they do, and what they add to the error falls with the cells' size.

use crate::equations::Equations;
use crate::mesh::{Place, R, Z};
use crate::state::Plasma;

/// A true vacuum has no velocity to solve for. So ions at rest are made everywhere, enough for this share of the even
/// density. They add under a part in a million to the flow.
const FLOOR: f64 = 1e-9;
/// Below this share a cell is of the first order, since slopes there would empty single cells and fill them by turns.
const THIN: f64 = 1e-3;
/// So is one whose ln n differs from its neighbours' by more than this.
const STEEPEST: f64 = 3.0;
/// Below this share its signals are faster, by this many of the scale's speeds, and it matters less whether it converges.
const RARE: f64 = 1e-2;
const RARE_SIGNAL: f64 = 3.0;
/// However cold the far plume is, signals have this share of that speed.
const SLOWEST_SIGNAL: f64 = 0.2;
/// Far out along the plate the cells are slivers. One counts as such if it is seen from the rim at less than this angle,
const GRAZING: f64 = 0.05;
/// from this many radii behind it.
const BEHIND_RIM: f64 = 0.3;

impl Equations {
    #[inline]
    fn spread(&self, place: Place) -> f64 {
        let [z, r] = self.mesh.centre(place);
        z.max(0.0).powi(2) + r * r + self.setup.radius.powi(2)
    }

    /// The distance of a place from the source, which is never less than its radius.
    #[inline]
    pub(crate) fn remoteness(&self, place: Place) -> f64 {
        self.spread(place).sqrt()
    }

    #[inline]
    fn even_density(&self, place: Place) -> f64 {
        self.scales.density * self.setup.radius.powi(2) / self.spread(place)
    }

    /// More than 1 in a sliver beside the plate.
    #[inline]
    fn flatness(&self, place: Place) -> f64 {
        let [z, r] = self.mesh.centre(place);
        GRAZING * (r - self.setup.radius).max(0.0) / (z.abs() + BEHIND_RIM * self.setup.radius)
    }

    /// The ions that the floor makes in a unit of volume and of time.
    #[inline]
    pub(crate) fn floor(&self, place: Place) -> f64 {
        FLOOR * self.even_density(place) * self.scales.speed / self.remoteness(place)
    }

    /// From 0 to 1, how much a cell of this `density` matters.
    #[inline]
    pub(crate) fn relevance(&self, place: Place, density: f64) -> f64 {
        density / (density + RARE * self.even_density(place))
    }

    /// The share of its slopes that a cell keeps.
    #[inline]
    pub(crate) fn sharpness_at(&self, plasma: &[Plasma], place: Place) -> f64 {
        let own = &plasma[self.mesh.index(place)];
        let around = [Z, R].into_iter().flat_map(|along| self.mesh.neighbours(place, along)).flatten();
        let squares: f64 = around.map(|other| (plasma[other].log_density - own.log_density).powi(2)).sum();
        let steepness = squares / (2.0 * STEEPEST * STEEPEST);
        let fading = (1.0 + steepness * steepness) * (1.0 + self.flatness(place).powi(2));
        self.sharpness * own.density / ((own.density + THIN * self.even_density(place)) * fading)
    }

    /// The speed that is added to that of sound, on a face that looks `along` a direction.
    #[inline]
    pub(crate) fn least_signal(&self, place: Place, density: f64, along: usize) -> f64 {
        let sliver = if along == Z { self.flatness(place) } else { 0.0 };
        let in_plume = if place[Z] >= self.mesh.exit { SLOWEST_SIGNAL + sliver } else { 0.0 };
        (RARE_SIGNAL * (1.0 - self.relevance(place, density)) + in_plume) * self.scales.speed
    }
}
