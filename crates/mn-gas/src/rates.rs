//! Maxwellian rates against the electrons' temperature, which a discharge reads many times.

use mn_units::ELECTRON_MASS;
use num_dual::DualNum;

use crate::sections::Spectrum;
use crate::{CrossSections, Kind};

/// The table runs between these temperatures. Above them, multiply charged ions would rule.
pub(crate) const TEMPERATURES: [f64; 2] = [0.5, 100.0];
/// It has this many steps of ln T_e.
pub(crate) const STEPS: usize = 128;

/// The rates of one gas at one temperature, for unit densities of electrons and atoms.
#[derive(Clone, Copy, Debug)]
pub struct Rates<N = f64> {
    /// K_iz, m³/s.
    pub ionisation: N,
    /// That of momentum transfer.
    pub elastic: N,
    /// Σ K_j ε_j, with the atoms' recoil, eV m³/s.
    pub energy_loss: N,
}

/// [`Rates`] at equal steps of ln T_e.
#[derive(Clone, Debug)]
pub struct RateTable(Vec<[f64; 3]>);

pub(crate) fn temperature_at(step: f64) -> f64 {
    TEMPERATURES[0] * (TEMPERATURES[1] / TEMPERATURES[0]).powf(step / STEPS as f64)
}

impl RateTable {
    /// Of these cross `sections`, for atoms of this `mass`.
    pub fn new(sections: &CrossSections, mass: f64) -> Self {
        let [ionisation, elastic] =
            [Kind::Ionisation, Kind::Elastic].map(|kind| Spectrum::of(|span| sections.mean(kind, span)));
        let stopping =
            Spectrum::of(|span| sections.stopping(Kind::Excitation, span) + sections.stopping(Kind::Ionisation, span));
        let row = |step: usize| {
            let temperature = temperature_at(step as f64);
            let elastic = elastic.rate(temperature);
            let recoil = 3.0 * ELECTRON_MASS / mass * temperature * elastic;
            [ionisation.rate(temperature), elastic, stopping.rate(temperature) + recoil]
                .map(|rate| rate.max(1e-60).ln())
        };
        Self((0..=STEPS).map(row).collect())
    }

    /// At a `temperature`. Beyond the table, each goes on as a power of it.
    pub fn at<N: DualNum<f64> + Copy>(&self, temperature: N) -> Rates<N> {
        let step = (temperature / TEMPERATURES[0]).ln() * STEPS as f64 / (TEMPERATURES[1] / TEMPERATURES[0]).ln();
        let below = (step.re() as usize).min(STEPS - 1);
        let [low, high] = [self.0[below], self.0[below + 1]];
        let [ionisation, elastic, energy_loss] =
            [0, 1, 2].map(|i| ((step - below as f64) * (high[i] - low[i]) + low[i]).exp());
        Rates { ionisation, elastic, energy_loss }
    }
}
