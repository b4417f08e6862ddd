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
pub use sheath::{ESCAPE_EXCESS, escape_barrier, flux_ratio, wall_energy};
pub use solve::bisect;

/// v̄ of atoms of this `mass` and `temperature`, in any consistent units.
pub fn mean_speed(temperature: f64, mass: f64) -> f64 {
    (8.0 * temperature / (std::f64::consts::PI * mass)).sqrt()
}

/// The mean axial speed of the atoms that effuse from an opening, if their v̄ is `mean_speed`.
pub fn effusion_speed(mean_speed: f64) -> f64 {
    0.25 * std::f64::consts::PI * mean_speed
}
