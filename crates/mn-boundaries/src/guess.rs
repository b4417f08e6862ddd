//! What to expect of a nozzle before it has been run.

use crate::Maxwellian;

/// The paper's nozzle with no wave has φ_D = −2.1 and φ_∞ = −2.9, with ions of 100 electron masses.
const PAPER_POTENTIALS: [f64; 2] = [-2.1, -2.9];
/// Its ion flux over its electrons' one-way flux.
const PAPER_FLUX_RATIO: f64 = 0.1 / 0.6;
/// The density at U over that of the forward ions, since the throat mirrors some of them back.
const MIRRORED: f64 = 1.2;
/// About this fraction of the wave's energy per ion goes into raising the barrier −φ_∞.
const WAVE_SHARE: f64 = 0.7;

/// Estimates of the steady state, which start the controllers and set the numerics.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct FirstGuess {
    /// The density at U, which is also about n_e*.
    pub density: f64,
    /// φ_D.
    pub phi_downstream: f64,
    /// φ_∞.
    pub phi_infinity: f64,
    /// The factor by which the wave raises the electrons' energies, and so both potentials.
    pub heating: f64,
    /// The power that the real plasma carries with no wave.
    pub plasma_power: f64,
}

impl FirstGuess {
    /// For a source of simulated `ions` of mass `ion_mass`, which are `1/speed_scale` times as fast as the real ones.
    pub fn new(ions: Maxwellian, ion_mass: f64, speed_scale: f64, wave_power: f64) -> Self {
        let density = (MIRRORED * ions.forward_fraction()).min(1.0);
        let flux = speed_scale * ions.flux();
        // A fraction (1 + x)e⁻ˣ of a Maxwellian's flux has the energy to climb x. It must grow with the ions' flux.
        let escaping = |x: f64| (1.0 + x) * (-x).exp();
        let flux_ratio = flux / (density * Maxwellian::ELECTRONS.flux());
        let wanted = (escaping(-PAPER_POTENTIALS[1]) * flux_ratio / PAPER_FLUX_RATIO).min(escaping(1.0));
        let barrier = mn_gas::escape_barrier(wanted);
        let heating = 1.0 + (WAVE_SHARE * wave_power / (flux * barrier)).min(1.0);
        // Heavier ions lower φ_∞ far more than φ_D, which follows the expansion.
        let downstream = (PAPER_POTENTIALS[0] - 0.2 * (barrier + PAPER_POTENTIALS[1])).max(-barrier);
        let ion_energy = ion_mass * (2.0 * ions.thermal_speed.powi(2) + 0.5 * ions.drift.powi(2));
        Self {
            density,
            phi_downstream: downstream * heating,
            phi_infinity: -barrier * heating,
            heating,
            plasma_power: flux * (barrier + 1.0 + ion_energy),
        }
    }
}
