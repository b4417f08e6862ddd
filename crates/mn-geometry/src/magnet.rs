//! The applied field on the axis, in SI units.

use mn_units::VACUUM_PERMEABILITY;

use crate::MeasuredField;

/// An azimuthal current, spread evenly over a rectangle of the r–z plane. Either side may have no extent.
#[derive(Clone, Copy, Debug)]
pub struct Winding {
    /// Inner and outer radius, m.
    pub radii: [f64; 2],
    /// First and last z, m.
    pub span: [f64; 2],
    /// Turns times current, A.
    pub current: f64,
}

impl Winding {
    /// The loop at z = 0 whose field at its centre is `peak`, T.
    pub fn single_loop(radius: f64, peak: f64) -> Self {
        Self { radii: [radius; 2], span: [0.0; 2], current: 2.0 * radius * peak / VACUUM_PERMEABILITY }
    }

    /// The surface currents of a ring magnetised along z, whose recoil permeability is 1.
    pub fn of_ring([inner, outer]: [f64; 2], span: [f64; 2], remanence: f64) -> impl Iterator<Item = Self> {
        let current = remanence * (span[1] - span[0]) / VACUUM_PERMEABILITY;
        [(outer, current), (inner, -current)]
            .into_iter()
            .filter(|&(radius, _)| radius > 0.0)
            .map(move |(radius, current)| Self { radii: [radius; 2], span, current })
    }

    /// The same for one that is magnetised along r, outward if `remanence` is positive. They flow on its two faces.
    pub fn of_radial_ring(radii: [f64; 2], [from, to]: [f64; 2], remanence: f64) -> impl Iterator<Item = Self> {
        let current = remanence * (radii[1] - radii[0]) / VACUUM_PERMEABILITY;
        [(from, current), (to, -current)].into_iter().map(move |(z, current)| Self { radii, span: [z; 2], current })
    }

    /// Its magnetic moment along z, A m².
    pub fn dipole(&self) -> f64 {
        let [inner, outer] = self.radii;
        std::f64::consts::PI * self.current * (inner * inner + inner * outer + outer * outer) / 3.0
    }

    fn field(&self, z: f64) -> f64 {
        let [inner, outer] = self.radii;
        let [from, to] = self.span;
        let depth = outer - inner;
        let length = to - from;
        let middle = z - 0.5 * (from + to);
        // A side this thin changes the field by under a part in 10⁷, and a difference across it would lose more.
        let is_flat = length < 1e-4 * inner.hypot(middle);
        // ln[(outer + H_outer)/(inner + H_inner)] over the depth, where H is the distance to the winding's edge.
        let mean_nearness = |d: f64| {
            let [near, far] = [inner.hypot(d), outer.hypot(d)];
            (depth * (1.0 + (outer + inner) / (far + near)) / (inner + near)).ln_1p() / depth
        };
        // The mean over the radii of the cosine of the angle under which an end is seen, from a distance d.
        let cosine = |d: f64| if depth > 0.0 { d * mean_nearness(d) } else { d / outer.hypot(d) };
        let per_ampere = match (is_flat, depth < 1e-4 * outer) {
            (true, true) => (inner + 0.5 * depth).powi(2) / (inner + 0.5 * depth).hypot(middle).powi(3),
            (true, false) => {
                mean_nearness(middle) - (outer / outer.hypot(middle) - inner / inner.hypot(middle)) / depth
            }
            (false, _) => (cosine(z - from) - cosine(z - to)) / length,
        };
        0.5 * VACUUM_PERMEABILITY * self.current * per_ampere
    }
}

/// What makes the applied field.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Magnet {
    /// Loops, coils and permanent rings, as currents in free space.
    Windings(Vec<Winding>),
    /// A table of the field.
    Measured(MeasuredField),
}

impl Magnet {
    /// B_z on the axis at `z`, T.
    ///
    /// ```
    /// use mn_geometry::{Magnet, Winding};
    /// // A loop's field is B₀ (1 + z²/r²)^(−3/2).
    /// let magnet = Magnet::Windings(vec![Winding::single_loop(0.012, 0.057)]);
    /// assert!((magnet.field(0.012) - 0.057 / 8f64.sqrt()).abs() < 1e-12);
    /// ```
    pub fn field(&self, z: f64) -> f64 {
        match self {
            Self::Windings(windings) => windings.iter().map(|winding| winding.field(z)).sum(),
            Self::Measured(table) => table.field(z),
        }
    }

    /// The first z in `span` where the field vanishes or changes sign.
    pub fn first_null(&self, span: [f64; 2]) -> Option<f64> {
        let upstream = self.field(span[0]).signum();
        let mut previous = span[0];
        for z in survey(span) {
            let before = self.field(previous);
            let here = self.field(z);
            if here * upstream <= 0.0 {
                return Some(if before == here { z } else { previous + (z - previous) * before / (before - here) });
            }
            previous = z;
        }
        None
    }

    /// The largest |B| in `span`, T.
    pub fn strongest(&self, span: [f64; 2]) -> f64 {
        survey(span).map(|z| self.field(z).abs()).fold(0.0, f64::max)
    }

    /// The smallest |B| in `span`, T.
    pub fn weakest(&self, span: [f64; 2]) -> f64 {
        survey(span).map(|z| self.field(z).abs()).fold(f64::MAX, f64::min)
    }
}

/// Points that are far closer than the features of any real magnet.
fn survey([from, to]: [f64; 2]) -> impl Iterator<Item = f64> {
    const INTERVALS: u32 = 8192;
    (0..=INTERVALS).map(move |i| from + (to - from) * f64::from(i) / f64::from(INTERVALS))
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{PI, TAU};

    use super::*;

    fn midpoints([from, to]: [f64; 2], count: u32) -> impl Iterator<Item = f64> + Clone {
        (0..count).map(move |i| from + (to - from) * (f64::from(i) + 0.5) / f64::from(count))
    }

    #[test]
    fn a_thin_coil_is_a_loop_however_far_away() {
        let single = Winding::single_loop(0.03, 0.057);
        for (depth, length) in [(2e-4, 0.0), (2e-4, 1e-7), (1e-7, 1e-5), (0.0, 1e-7), (1e-5, 2e-4)] {
            let coil = Winding {
                radii: [0.03 - 0.5 * depth, 0.03 + 0.5 * depth],
                span: [-0.5 * length, 0.5 * length],
                ..single
            };
            for z in [0.0, 0.1, 0.9, 3.0] {
                assert!((coil.field(z) / single.field(z) - 1.0).abs() < 5e-5, "{depth}, {length}, {z}");
            }
        }
    }

    /// Σ μ₀ I dl × r / (4π r³) over straight pieces of wire.
    fn biot_savart(winding: &Winding, z: f64) -> f64 {
        let mut sum = 0.0;
        for radius in midpoints(winding.radii, 100) {
            for height in midpoints(winding.span, 400) {
                for angle in midpoints([0.0, TAU], 4) {
                    let r = [-radius * angle.cos(), -radius * angle.sin()];
                    let dl = [-angle.sin(), angle.cos()];
                    let distance = r[0].hypot(r[1]).hypot(z - height);
                    sum += radius * TAU / 4.0 * (dl[0] * r[1] - dl[1] * r[0]) / distance.powi(3);
                }
            }
        }
        VACUUM_PERMEABILITY * winding.current / 40_000.0 * sum / (4.0 * PI)
    }

    #[test]
    fn coils_match_a_biot_savart_sum() {
        for radii in [[0.02, 0.02], [0.02, 0.05]] {
            for span in [[-0.03, 0.01], [0.01, 0.01]] {
                let winding = Winding { radii, span, current: 900.0 };
                for z in [-0.05, 0.0, 0.01, 0.3] {
                    assert!((winding.field(z) / biot_savart(&winding, z) - 1.0).abs() < 1e-4, "{winding:?} at {z}");
                }
            }
        }
    }

    #[test]
    fn a_ring_matches_a_sum_of_dipoles_and_has_a_null() {
        let radii = [0.015, 0.03];
        let span = [-0.01, 0.01];
        let remanence = 1.2;
        let ring = Magnet::Windings(Winding::of_ring(radii, span, remanence).collect());
        for z in [0.0, 0.03, 0.2] {
            let dipole = |r: f64, d: f64| (2.0 * d * d - r * r) / r.hypot(d).powi(5) * TAU * r;
            let sum: f64 =
                midpoints(radii, 300).flat_map(|r| midpoints(span, 300).map(move |h| dipole(r, z - h))).sum();
            let expected = remanence / (4.0 * PI) * sum * 0.015 * 0.02 / 90_000.0;
            assert!((ring.field(z) / expected - 1.0).abs() < 1e-4, "z = {z}");
        }
        let null = ring.first_null([0.0, 0.2]).unwrap();
        assert!(ring.field(null).abs() < 1e-6);
        assert_eq!(ring.first_null([null + 0.001, 0.2]), None);
    }
}
