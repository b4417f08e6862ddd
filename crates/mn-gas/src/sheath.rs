//! The potentials that hold electrons back, at a wall and at the far end of a plume. Energies are in T_e.

use std::f64::consts::TAU;

use mn_units::ELECTRON_MASS;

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

/// The electrons' energy that a floating wall takes with each ion: their own 2, and the sheath's fall.
pub fn wall_energy(ion_mass: f64) -> f64 {
    2.0 - flux_ratio(ion_mass).ln()
}
