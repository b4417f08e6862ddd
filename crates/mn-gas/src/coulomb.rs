//! Collisions of electrons with ions.

use std::f64::consts::PI;

use mn_units::{ELECTRON_MASS, ELEMENTARY_CHARGE, VACUUM_PERMITTIVITY};
use num_dual::DualNum;

/// Below the first the plasma is strongly coupled, and the logarithm means nothing.
const LOGS: [f64; 2] = [2.0, 50.0];

/// ln Λ as the NRL Plasma Formulary gives it: classical in a cool plasma, and quantal in a hot one.
///
/// It takes the logarithms of the density in cm⁻³ and of the temperature in eV.
pub fn coulomb_log<N: DualNum<f64> + Copy>(log_density: N, log_temperature: N) -> N {
    let hot = -log_density * 0.5 + 24.0 + log_temperature;
    let log = if log_temperature < 2.0 { hot + (log_temperature * 0.5 - 1.0) } else { hot };
    let bounded = log.re().clamp(LOGS[0], LOGS[1]);
    if bounded == log.re() { log } else { bounded.into() }
}

/// 1/τ_e: the rate at which a drifting Maxwellian loses its momentum to the ions, from ln n and ln T_e.
///
/// ```
/// // The Formulary has 2.91e-6 n ln Λ/T^1.5, with n in cm⁻³. Here ln Λ is 12.5.
/// let rate = mn_gas::coulomb_rate(1e18f64.ln(), 10f64.ln());
/// assert!((rate / (2.91e6 * 12.5 / 10f64.powf(1.5)) - 1.0).abs() < 0.005);
/// ```
pub fn coulomb_rate<N: DualNum<f64> + Copy>(log_density: N, log_temperature: N) -> N {
    let factor = ELEMENTARY_CHARGE.powi(2) * (2.0 * ELEMENTARY_CHARGE / (PI * ELECTRON_MASS)).sqrt()
        / (12.0 * PI * VACUUM_PERMITTIVITY.powi(2));
    coulomb_log(log_density + 1e-6f64.ln(), log_temperature) * (log_density - log_temperature * 1.5).exp() * factor
}
