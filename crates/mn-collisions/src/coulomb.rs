//! Coulomb collisions, as many small deflections summed into one (Nanbu, Phys. Rev. E 55, 4642, 1997).
//!
//! In a time Δt, a relative velocity g turns by an angle χ with
//!
//! ```text
//! ⟨cos χ⟩ = e^{−s}        s = ln Λ n Δt / (4π N_D μ² g³)
//! ```
//!
//! where N_D = n* λ_D*³, and the reduced mass μ is ½ for two electrons and 1 against an ion. That is the Landau
//! operator while s is small for thermal electrons. The ions are infinitely heavy here, so they take no heat.

use std::f64::consts::{PI, SQRT_2};

use mn_units::{Scales, Unit};

/// The strength of Coulomb collisions.
#[derive(Clone, Copy, Debug)]
pub struct Coulomb {
    /// N_D.
    per_debye_cube: f64,
    /// The source's density in cm⁻³ and its temperature in eV, which the logarithm's formula takes.
    source_density: f64,
    source_temperature: f64,
    fixed_log: Option<f64>,
}

impl Coulomb {
    /// In a plasma of these `scales`, with the local ln Λ unless one is fixed.
    pub fn new(scales: Scales, fixed_log: Option<f64>) -> Self {
        let density = scales.to_si(1.0, Unit::Density);
        Self {
            per_debye_cube: density * scales.to_si(1.0, Unit::Length).powi(3),
            source_density: 1e-6 * density,
            source_temperature: scales.to_si(1.0, Unit::Temperature),
            fixed_log,
        }
    }

    /// ln Λ.
    ///
    /// ```
    /// let coulomb = mn_collisions::Coulomb::new(mn_units::Scales::new(1e18, 10.0, 1e-4), None);
    /// assert!((coulomb.log(1.0, 1.0) - 12.5).abs() < 0.05);
    /// ```
    pub fn log(&self, density: f64, temperature: f64) -> f64 {
        self.fixed_log.unwrap_or_else(|| {
            mn_gas::coulomb_log((density * self.source_density).ln(), (temperature * self.source_temperature).ln())
        })
    }

    /// s g³ μ²/(n Δt), among electrons of this `density` and `temperature`.
    pub fn strength(&self, density: f64, temperature: f64) -> f64 {
        self.log(density, temperature) / (4.0 * PI * self.per_debye_cube)
    }

    /// 1/τ_e: the rate at which a drifting Maxwellian loses its momentum to the ions.
    pub fn thermal_rate(&self, density: f64, temperature: f64) -> f64 {
        SQRT_2 / (3.0 * PI.sqrt()) * self.strength(density, temperature) * density / temperature.powf(1.5)
    }
}
