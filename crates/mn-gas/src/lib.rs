//! The neutral gas: its cross sections, and the discharge that ionises it. Units are SI, with energies in eV.
//!
//! This crate is internal to mnsim. It offers nothing to other programs, and any release may change it.

mod coulomb;
mod discharge;
mod fits;
mod rates;
mod sections;
mod sheath;
mod solve;

pub use coulomb::{coulomb_log, coulomb_rate};
pub use discharge::{Change, Discharge, GlobalChamber, Obstacle, OperatingPoint, PlumeLoad};
pub use rates::{RateTable, Rates};
pub use sections::{CrossSections, Curve, Kind, Process};
pub use sheath::{ESCAPE_EXCESS, Wall, escape_barrier, flux_ratio};
pub use solve::bisect;

/// v̄ of atoms of this `mass` and `temperature`, in any consistent units.
pub fn mean_speed(temperature: f64, mass: f64) -> f64 {
    (8.0 * temperature / (std::f64::consts::PI * mass)).sqrt()
}

/// The mean axial speed of the atoms that effuse from an opening, if their v̄ is `mean_speed`.
pub fn effusion_speed(mean_speed: f64) -> f64 {
    0.25 * std::f64::consts::PI * mean_speed
}

/// The free path between collisions of atoms of this `mass` with each other, at a `density`.
///
/// They are hard spheres. Their cross section is within a factor of 1.4 of that which the viscosity of each noble gas gives.
pub fn free_path(mass: f64, density: f64) -> f64 {
    const ARGON: [f64; 2] = [6.63e-26, 4.1e-19];
    const POWER_OF_MASS: f64 = 0.5;
    1.0 / (std::f64::consts::SQRT_2 * density * ARGON[1] * (mass / ARGON[0]).powf(POWER_OF_MASS))
}
