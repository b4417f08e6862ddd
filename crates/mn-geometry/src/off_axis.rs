//! The applied field anywhere in (r, z), in SI units.
//!
//! A loop of radius a and current I has, a distance d along the axis from it, with s² = (a + r)² + d² and
//! k² = 1 − k′² = 4ar/s²:
//!
//! ```text
//! B_z = (μ₀Ia/πs³) [(a + r) C + 2a B + (a − r) B k²/k′²]        B = cel(k′, 1, 1, 0)
//! B_r = (μ₀Ia/πs³) [B k²/k′² − C] d                             C = cel(k′, 1, −1, 1)
//! ψ   = (μ₀Ia/πs) C r
//! ```
//!
//! cel is Bulirsch's complete elliptic integral, which loses no digits near the axis or far away. Any other winding is a
//! sum of loops by Gauss's rule, on panels that shrink toward the point.

use std::f64::consts::PI;
use std::iter::Sum;

use mn_units::VACUUM_PERMEABILITY;

use crate::Winding;

/// Gauss and Legendre's nodes and weights on [−½, ½], each with the widest panel, over its distance, that it sums to 1e-8.
const RULES: [(f64, &[[f64; 2]]); 4] = [
    (1e-4, &[[0.0, 1.0]]),
    (0.015, &[[-0.288_675_134_594_812_9, 0.5], [0.288_675_134_594_812_9, 0.5]]),
    (0.1, &[[-0.387_298_334_620_741_7, 5.0 / 18.0], [0.0, 8.0 / 18.0], [0.387_298_334_620_741_7, 5.0 / 18.0]]),
    (
        0.55,
        &[
            [-0.453_089_922_969_332, 0.118_463_442_528_094_55],
            [-0.269_234_655_052_841_5, 0.239_314_335_249_683_24],
            [0.0, 64.0 / 225.0],
            [0.269_234_655_052_841_5, 0.239_314_335_249_683_24],
            [0.453_089_922_969_332, 0.118_463_442_528_094_55],
        ],
    ),
];
/// Inside a winding, panels stop shrinking at this share of its radius, and a wire is as thick.
const FINEST: f64 = 1e-3;

/// The field at one place.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LocalField {
    /// B_z, T.
    pub axial: f64,
    /// B_r, T.
    pub radial: f64,
    /// ψ: the flux through the circle about the axis, over 2π, in T m². It is constant along a field line.
    pub flux: f64,
}

impl LocalField {
    /// That of `windings` at `z` and `r`.
    ///
    /// ```
    /// use mn_geometry::{LocalField, Winding};
    /// // Near the axis, ψ = B r²/2.
    /// let field = LocalField::of(&[Winding::single_loop(0.05, 0.1)], 0.0, 1e-4);
    /// assert!((field.flux / (0.5 * 0.1 * 1e-8) - 1.0).abs() < 1e-5);
    /// ```
    pub fn of(windings: &[Winding], z: f64, r: f64) -> Self {
        windings.iter().map(|winding| winding.local_field(z, r)).sum()
    }

    /// |B|.
    pub fn strength(&self) -> f64 {
        self.axial.hypot(self.radial)
    }

    fn of_loop(radius: f64, current: f64, d: f64, r: f64) -> Self {
        let far = (radius + r).powi(2) + d * d;
        let near = ((radius - r).powi(2) + d * d).max((FINEST * radius).powi(2));
        let modulus = (near / far).sqrt();
        let [b, c] = [[1.0, 0.0], [-1.0, 1.0]].map(|[a, b]| ellip::cel2(modulus, a, b).unwrap_or(f64::NAN));
        let steep = b * 4.0 * radius * r / near;
        let scale = VACUUM_PERMEABILITY * current * radius / (PI * far.sqrt());
        Self {
            axial: scale / far * ((radius + r) * c + 2.0 * radius * b + (radius - r) * steep),
            radial: scale / far * (steep - c) * d,
            flux: scale * c * r,
        }
    }
}

impl Sum for LocalField {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |a, b| Self {
            axial: a.axial + b.axial,
            radial: a.radial + b.radial,
            flux: a.flux + b.flux,
        })
    }
}

impl Winding {
    fn local_field(&self, z: f64, r: f64) -> LocalField {
        let gap = |[low, high]: [f64; 2], at: f64| (low - at).max(at - high).max(0.0);
        let distance = gap(self.radii, r).hypot(gap(self.span, z)).max(FINEST * self.radii[1]);
        let [depth, length] = [self.radii, self.span].map(|[low, high]| high - low);
        let rule = |width: f64| RULES.iter().find(|(widest, _)| width <= widest * distance).map(|(_, rule)| *rule);
        // A loop's far field goes as its radius squared, which one node does not sum.
        let (Some(across), Some(along)) =
            (rule(if depth > 0.0 { depth.max(0.01 * distance) } else { 0.0 }), rule(length))
        else {
            return self.halves(depth > length).iter().map(|half| half.local_field(z, r)).sum();
        };
        let [radius, middle] = [self.radii, self.span].map(|[low, high]| 0.5 * (low + high));
        let nodes = across.iter().flat_map(|across| along.iter().map(move |along| (across, along)));
        nodes
            .map(|([x, wx], [y, wy])| {
                LocalField::of_loop(radius + x * depth, self.current * wx * wy, z - middle - y * length, r)
            })
            .sum()
    }

    fn halves(&self, by_radius: bool) -> [Self; 2] {
        let halves = |[low, high]: [f64; 2]| [[low, 0.5 * (low + high)], [0.5 * (low + high), high]];
        let half = Self { current: 0.5 * self.current, ..*self };
        match by_radius {
            true => halves(self.radii).map(|radii| Self { radii, ..half }),
            false => halves(self.span).map(|span| Self { span, ..half }),
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::Magnet;

    fn magnets() -> [Vec<Winding>; 4] {
        let [radii, span] = [[0.02, 0.03], [-0.01, 0.005]];
        [
            vec![Winding::single_loop(0.025, 0.05)],
            vec![Winding { radii, span, current: 2000.0 }],
            Winding::of_ring(radii, span, 1.1).collect(),
            Winding::of_radial_ring(radii, span, 1.1).collect(),
        ]
    }

    /// These three fix a vacuum field.
    #[test]
    fn the_field_is_the_closed_forms_on_the_axis_derives_from_its_flux_and_has_no_curl() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for windings in magnets() {
            for _ in 0..50 {
                let z = rng.random_range(-0.1..0.1);
                let on_axis = Magnet::Windings(windings.clone()).field(z);
                assert!((LocalField::of(&windings, z, 0.0).axial - on_axis).abs() < 1e-6 * on_axis.abs() + 1e-10);

                let r = if rng.random() { rng.random_range(0.001..0.018) } else { rng.random_range(0.032..0.2) };
                let h = 1e-5;
                let [here, up, down, out, inside] = [[0.0, 0.0], [h, 0.0], [-h, 0.0], [0.0, h], [0.0, -h]]
                    .map(|[dz, dr]| LocalField::of(&windings, z + dz, r + dr));
                let misses = [
                    (out.flux - inside.flux) / (2.0 * h * r) - here.axial,
                    (down.flux - up.flux) / (2.0 * h * r) - here.radial,
                    0.01 * ((up.radial - down.radial) - (out.axial - inside.axial)) / (2.0 * h),
                ];
                assert!(misses.iter().all(|miss| miss.abs() < 1e-4 * here.strength()), "{misses:?} at {z}, {r}");
            }
        }
    }

    #[test]
    fn a_ring_that_is_magnetised_outward_has_its_south_pole_in_its_bore() {
        let [_, _, _, radial] = magnets();
        assert!(LocalField::of(&radial, -0.0025, 0.018).radial > 0.1 && LocalField::of(&radial, 0.02, 0.0).axial < 0.0);
    }
}
