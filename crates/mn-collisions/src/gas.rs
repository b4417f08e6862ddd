//! The neutral gas in the solver's units: its density along the tube, and its rates.

use std::f64::consts::PI;

use mn_atoms::{AxialBeam, share_on_axis};
use mn_gas::{CrossSections, Kind, mean_speed};
use mn_geometry::Grid;
use mn_units::{Scales, Unit};

/// Rates are tabulated at equal steps of the speed, up to this energy in eV, and stay as they are beyond it.
const HIGHEST_ENERGY: f64 = 2000.0;
const ELECTRON_STEPS: usize = 2048;
const ION_STEPS: usize = 256;
/// The electrons' processes, in the order of their rates and counts.
pub(crate) const KINDS: [Kind; 3] = [Kind::Elastic, Kind::Excitation, Kind::Ionisation];

/// Values at equal steps of a speed, joined by straight lines.
#[derive(Clone, Debug)]
struct BySpeed<const COLUMNS: usize> {
    rows: Vec<[f64; COLUMNS]>,
    per_speed: f64,
}

impl<const COLUMNS: usize> BySpeed<COLUMNS> {
    fn new(fastest: f64, steps: usize, row: impl Fn(f64) -> [f64; COLUMNS]) -> Self {
        let per_speed = steps as f64 / fastest;
        Self { rows: (0..steps + 2).map(|step| row(step as f64 / per_speed)).collect(), per_speed }
    }

    #[inline]
    fn at(&self, speed: f64) -> [f64; COLUMNS] {
        let place = (speed * self.per_speed).min((self.rows.len() - 2) as f64);
        let step = place as u32;
        let [low, high] = [self.rows[step as usize], self.rows[step as usize + 1]];
        std::array::from_fn(|i| low[i] + (place - f64::from(step)) * (high[i] - low[i]))
    }
}

/// The energies, in eV, of electrons whose speeds lie in a range of this `width` about `speed`.
fn energies_about(speed: f64, width: f64, electronvolts: f64) -> [f64; 2] {
    [-0.5, 0.5].map(|side| 0.5 * (speed + side * width).max(0.0).powi(2) * electronvolts)
}

/// The gas that a chamber in two dimensions sends along the axis, from an exit at this z and of this radius.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "the line above says what each is")]
pub struct Beam {
    pub axial: AxialBeam,
    pub exit: f64,
    pub radius: f64,
}

/// Atoms at rest: a uniform background, and the propellant that effuses from the tube's opening at U.
#[derive(Clone, Debug)]
pub struct Gas {
    /// Their cross sections.
    pub sections: CrossSections,
    /// The background's density.
    pub background: f64,
    /// The atoms that effuse, per unit area and time.
    pub flux: f64,
    /// If it has one, that gives their density.
    pub beam: Option<Beam>,
    /// Whether the ions and electrons that ionisation makes stay in the tube.
    pub keeps_ions: bool,
    /// Their temperature.
    pub temperature: f64,
    pub(crate) mass: f64,
    /// The opening's.
    pub radius: f64,
    /// The unit of energy, in eV.
    electronvolts: f64,
    electron_rates: BySpeed<3>,
    pub(crate) largest_rate: f64,
    exchange: BySpeed<1>,
}

impl Gas {
    /// No atoms yet, of this `mass` and `temperature`.
    pub fn new(sections: CrossSections, scales: Scales, mass: f64, temperature: f64) -> Self {
        let electronvolts = scales.to_si(1.0, Unit::Temperature);
        let column = scales.to_si(1.0, Unit::Density) * scales.to_si(1.0, Unit::Length);
        let section = |kind, energy: f64| column * sections.total(kind, energy * electronvolts);
        let fastest = (2.0 * HIGHEST_ENERGY / electronvolts).sqrt();
        let speed_step = fastest / ELECTRON_STEPS as f64;
        let rate = |kind, v: f64| v * column * sections.mean(kind, energies_about(v, speed_step, electronvolts));
        let electron_rates = BySpeed::new(fastest, ELECTRON_STEPS, |v| KINDS.map(|kind| rate(kind, v)));
        let area = scales.to_si(1.0, Unit::Force)
            / (scales.to_si(1.0, Unit::Density) * electronvolts * mn_units::ELEMENTARY_CHARGE);
        Self {
            exchange: BySpeed::new(fastest / mass.sqrt(), ION_STEPS, |v| [section(Kind::Exchange, 0.5 * mass * v * v)]),
            largest_rate: electron_rates.rows.iter().map(|rates| rates.iter().sum()).fold(0.0, f64::max),
            electron_rates,
            sections,
            background: 0.0,
            flux: 0.0,
            beam: None,
            keeps_ions: false,
            temperature,
            mass,
            radius: scales.from_si((area / PI).sqrt(), Unit::Length),
            electronvolts,
        }
    }

    /// v̄.
    pub fn mean_speed(&self) -> f64 {
        mean_speed(self.temperature, self.mass)
    }

    /// The mean density in a `cell`: its beam's, or else that when this `flux` effuses by the cosine law.
    pub fn density(&self, grid: &Grid, cell: usize, flux: f64) -> f64 {
        let span = |exit: f64, radius: f64| [cell, cell + 1].map(|node| (grid.z()[node] - exit) / radius);
        match self.beam {
            Some(Beam { axial, exit, radius }) => axial.mean_over(span(exit, radius), self.background),
            None => self.background + 4.0 * flux / self.mean_speed() * share_on_axis(span(grid.z()[0], self.radius)),
        }
    }

    /// The momentum flow of the `flux` that effuses.
    pub fn thrust(&self, flux: f64) -> f64 {
        flux * self.mass * mn_gas::effusion_speed(self.mean_speed())
    }

    /// An electron's rates of elastic scattering, excitation and ionisation, at unit density.
    #[inline]
    pub(crate) fn rates(&self, speed: f64) -> [f64; 3] {
        self.electron_rates.at(speed)
    }

    /// The threshold of one of the processes of a `kind`, chosen by its cross section and a uniform `draw`.
    pub(crate) fn threshold(&self, kind: Kind, energy: f64, draw: f64) -> Option<f64> {
        // A rate is joined from two rows of its table, so it reaches this far.
        let span = energies_about((2.0 * energy).sqrt(), 3.0 / self.electron_rates.per_speed, self.electronvolts);
        let mut left = draw * self.sections.mean(kind, span);
        let chosen = self.sections.of(kind).find(|process| {
            left -= process.mean(span);
            left < 0.0
        });
        chosen.map(|process| process.threshold / self.electronvolts)
    }

    /// The cross section of charge exchange, for an ion of this `speed`.
    #[inline]
    pub fn exchange(&self, speed: f64) -> f64 {
        self.exchange.at(speed)[0]
    }

    /// The rate of all the collisions of Maxwellian electrons, at unit density.
    pub fn thermal_rate(&self, temperature: f64) -> f64 {
        self.thermal_mean(temperature, |rates| rates.iter().sum())
    }

    /// That of their elastic ones.
    pub fn elastic_rate(&self, temperature: f64) -> f64 {
        self.thermal_mean(temperature, |[elastic, ..]| elastic)
    }

    fn thermal_mean(&self, temperature: f64, part: impl Fn([f64; 3]) -> f64) -> f64 {
        let term = |step: u32| {
            let x = 0.25 * f64::from(step);
            x * x * (-0.5 * x * x).exp() * part(self.rates(x * temperature.sqrt()))
        };
        0.25 * (2.0 / PI).sqrt() * (1..=20).map(term).sum::<f64>()
    }
}
