//! The potentials that hold electrons back, at a wall and at the far end of a plume. Energies are in T_e.

use std::f64::consts::TAU;

use mn_units::ELECTRON_MASS;
use num_dual::DualNum;

use crate::solve::fixed_point;

/// What an electron that climbs a barrier x has left at its top, in the mean: (2 + x)/(1 + x) if it leaves with the
/// energy that it came with, and a little more since collisions refill the tail. Kinetic runs give 1.1 to 1.3.
pub const ESCAPE_EXCESS: f64 = 1.2;

/// The ions' flux at the speed of sound, over the electrons' one-way flux at the same density: √(2π m_e/m_i).
pub fn flux_ratio(ion_mass: f64) -> f64 {
    (TAU * ELECTRON_MASS / ion_mass).sqrt()
}

/// The x = −eφ_∞/T_e that lets this share of a Maxwellian's flux escape from a nozzle: (1 + x) e⁻ˣ = `escaping`.
///
/// It is 1 at least.
///
/// ```
/// let x = mn_gas::escape_barrier(0.005);
/// assert!(((1.0 + x) * (-x).exp() - 0.005).abs() < 1e-12);
/// ```
pub fn escape_barrier(escaping: f64) -> f64 {
    fixed_point(1.0, |x| Some(((1.0 + x) / escaping).ln().max(1.0))).unwrap_or(f64::INFINITY)
}

/// A floating wall.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wall {
    /// E₁, the energy in eV at which an electron frees another from it. Without one it frees none.
    pub crossover: Option<f64>,
}

impl Wall {
    /// The electrons' energy that it takes with each ion, at this `temperature` in eV: what they bring, and the sheath's fall.
    ///
    /// It frees y = 2T_e/E₁ electrons for each that lands, until their space charge stops more. So 1/(1 − y) land for each ion.
    ///
    /// ```text
    /// 2/(1 − y) + ln((1 − y) √(m/2πm_e))        y ≤ 1 − 8.3 √(m_e/m)
    /// ```
    ///
    /// ```
    /// // At that limit the sheath's fall is near T_e, whatever the ion.
    /// let (argon, hot) = (6.63e-26, mn_gas::Wall { crossover: Some(20.0) });
    /// assert!((hot.energy(argon, 50.0) - 2.0 / (8.3 / 270.0) - 1.2).abs() < 0.2);
    /// ```
    pub fn energy<N: DualNum<f64> + Copy>(self, ion_mass: f64, temperature: N) -> N {
        /// The limit is Hobbs and Wesson's (Plasma Phys. 9, 85, 1967).
        const SPACE_CHARGE: f64 = 8.3;
        /// It is rounded off over this share of the least 1 − y, so that Newton's method meets no kink.
        const ROUNDING: f64 = 0.3;
        let kept = self.crossover.map_or(N::one(), |crossover| {
            let least = (SPACE_CHARGE * (ELECTRON_MASS / ion_mass).sqrt()).min(1.0);
            let spare = -temperature * (2.0 / crossover) + (1.0 - least);
            (spare + (spare * spare + (ROUNDING * least * (1.0 - least)).powi(2)).sqrt()) * 0.5 + least
        });
        kept.recip() * 2.0 + kept.ln() - flux_ratio(ion_mass).ln()
    }
}
