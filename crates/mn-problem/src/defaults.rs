//! The defaults, and the transient method's numerics, which follow from the physics.

use std::f64::consts::TAU;

use mn_boundaries::Gains;
use mn_geometry::Grid;
use mn_units::Unit;

use crate::numerics::{Numerics, Plan, Scheme};
use crate::physics::{Physics, resonance_width};
use crate::steady::SteadyResolution;
use mn_keys as keys;
use mn_keys::{Fault, require};
use mn_tables::number::rounded;

/// The controllers' gains, which reach a steady state in about five transit times.
pub(crate) const ELECTRON_DENSITY: Gains = Gains { proportional: 0.0, integral: 15.0 };
pub(crate) const PHI_DOWNSTREAM: Gains = Gains { proportional: 0.0, integral: 20.0 };
pub(crate) const WAVE_POWER: Gains = Gains { proportional: 0.0, integral: 5.0 };

/// Where a wave has raised the electrons' energies by `heating`, φ_∞ must move as much further to hold them back.
pub(crate) fn phi_infinity(heating: f64) -> Gains {
    Gains { proportional: 0.0, integral: rounded(2.5 * heating, 2) }
}

/// The share of a given duration that is averaged, as in the paper.
pub(crate) const AVERAGED_SHARE: f64 = 0.3;
/// The shortest window of a run that finds its own end, in transit times: several periods of the controllers.
const AVERAGED_TRANSITS: f64 = 2.5;
/// Such a run usually takes this many transit times.
const USUAL_TRANSITS: f64 = 10.0;

/// The stretches that are tried, the paper's first.
const STRETCHES: [f64; 4] = [5.36, 3.0, 1.8, 1.0];
/// A thermal electron crosses this many of the first cells in a step, as in the paper. Beyond it, noise gives a leg
/// several roots, and steps begin to stall.
const CELLS_PER_STEP: f64 = 1.75;
/// The cells of the grid on which the field is surveyed.
const SURVEY_CELLS: usize = 1024;

/// How finely the defaults resolve a case.
#[derive(Clone, Copy, Debug)]
pub struct Resolution {
    cells: [usize; 2],
    /// Cells to the field's length B/|B′|.
    cells_per_length: f64,
    cells_per_resonance: f64,
    cells_per_wavelength: f64,
    steps_per_period: f64,
    /// On average over the cells.
    particles_per_cell: f64,
    /// The most by which a strong wave multiplies them.
    strong_wave_factor: f64,
    pub(crate) steady: SteadyResolution,
    /// `axisymmetric.refinement`, unless the run is to choose it, and `axisymmetric.band`.
    pub(crate) refinement: Option<f64>,
    pub(crate) band: bool,
}

impl Resolution {
    /// For an answer.
    pub const STANDARD: Self = Self {
        cells: [256, 4096],
        cells_per_length: 12.0,
        cells_per_resonance: 8.0,
        cells_per_wavelength: 32.0,
        steps_per_period: 8.0,
        particles_per_cell: 400.0,
        strong_wave_factor: 1.0,
        steady: SteadyResolution::STANDARD,
        refinement: None,
        band: true,
    };
    /// For a first look.
    pub const DRAFT: Self = Self {
        cells: [128, 1024],
        cells_per_length: 6.0,
        cells_per_resonance: 4.5,
        cells_per_wavelength: 16.0,
        steps_per_period: 6.5,
        particles_per_cell: 200.0,
        strong_wave_factor: 1.6,
        steady: SteadyResolution::DRAFT,
        refinement: Some(0.5),
        band: false,
    };

    /// The same in earlier releases. Stored runs may have begun with those, and must still resume.
    pub fn former(&self) -> [Self; 3] {
        let [hasty, first] = self.steady.former();
        let unrefined = Self { refinement: self.refinement.or(Some(1.0)), steady: hasty, ..*self };
        [Self { steady: hasty, ..*self }, unrefined, Self { strong_wave_factor: 1.0, steady: first, ..unrefined }]
    }

    /// The transient method's plan. It writes into `given` every default that it takes.
    pub(crate) fn plan(&self, given: &mut keys::Numerics, physics: &Physics) -> Result<Plan, Fault> {
        for (key, value) in [
            ("relaxation", given.relaxation),
            ("hastening", given.hastening),
            ("start_temperature", given.start_temperature),
        ] {
            let cause = "only the steady method has this key. Remove it, or add method: Steady";
            require(value.is_none() || given.method.is_some(), &format!("numerics.{key}"), cause)?;
        }
        let (cells, stretch) = self.grid(physics, given.cells, given.stretch);
        given.cells = Some(cells);
        given.stretch = Some(stretch);
        let grid = physics.grid(cells, stretch);
        let time_step = given.time_step.get_or_insert_with(|| physics.seconds(self.time_step(physics, &grid)));
        let numerics = Numerics {
            time_step: physics.scales.from_si(time_step.si, Unit::Time),
            mover: *given.mover.get_or_insert_default(),
            solver: *given.solver.get_or_insert_default(),
            tolerance: *given.tolerance.get_or_insert(1e-4),
            seed: *given.seed.get_or_insert(1),
        };

        // The throat passes about 1/b of the ions, and before it the tube is full.
        let Physics { guess, ions, transit_time, .. } = *physics;
        let throat = grid.main_throat();
        let upstream: f64 = (0..throat).map(|cell| guess.density * grid.volume(cell)).sum();
        let first_cell = guess.density * grid.width(0);
        let content = upstream + ions.flux() * transit_time * (1.2 / grid.b()[throat]).min(1.0);
        let usual = self.particles_in_first_cell(physics, first_cell * cells as f64 / content);
        let weight = first_cell / *given.particles_per_cell.get_or_insert(usual);
        Ok(Plan {
            grid,
            numerics,
            weight,
            particles: 2.0 * content / weight,
            settling_time: transit_time,
            scheme: Scheme::Transient,
            window: AVERAGED_TRANSITS,
            usual_length: USUAL_TRANSITS,
        })
    }

    /// The cells and the stretch, where they are not given: the fewest cells that resolve everything, wherever it lies.
    fn grid(&self, physics: &Physics, cells: Option<usize>, stretch: Option<f64>) -> (usize, f64) {
        let needed = |stretch: f64| {
            let survey = physics.grid(SURVEY_CELLS, stretch);
            let crowding = (0..SURVEY_CELLS)
                .map(|cell| survey.width(cell) / self.widest(physics, &survey, cell))
                .fold(0.0, f64::max);
            let cells = (crowding * SURVEY_CELLS as f64).clamp(self.cells[0] as f64, self.cells[1] as f64);
            ((cells as usize).next_multiple_of(16), stretch)
        };
        let best = match stretch {
            Some(stretch) => needed(stretch),
            None => STRETCHES.into_iter().map(needed).min_by_key(|choice| choice.0).unwrap_or((self.cells[0], 1.0)),
        };
        (cells.unwrap_or(best.0), best.1)
    }

    /// The widest cell that will do at one place.
    fn widest(&self, physics: &Physics, survey: &Grid, cell: usize) -> f64 {
        let length = survey.field_length(cell);
        let b = survey.cell_b(cell);
        let for_wave = physics
            .wave
            .filter(|wave| survey.b()[cell].max(survey.b()[cell + 1]) > wave.medium.resonant_b())
            .map(|wave| {
                // Thermal motion blurs the resonance over its width, which bounds k as collisions would.
                let width = resonance_width(&wave, length);
                let k2 = wave.medium.wavenumber_squared(
                    physics.guess.density * b.min(1.0),
                    b,
                    wave.medium.frequency * width / length,
                );
                let near = (b / wave.medium.resonant_b()).ln() * length < width;
                (TAU / k2.norm().sqrt() / self.cells_per_wavelength).min(if near {
                    width / self.cells_per_resonance
                } else {
                    f64::MAX
                })
            });
        (length / self.cells_per_length).min(for_wave.unwrap_or(f64::MAX))
    }

    /// Where the first cell holds `share` times as many as the average cell.
    ///
    /// A strong wave speeds the ions up, which thins the plume, and deepens the well into which noise scatters electrons.
    fn particles_in_first_cell(&self, physics: &Physics, share: f64) -> f64 {
        let strength = physics.wave.map_or(0.0, |wave| wave.power / physics.guess.plasma_power);
        let factor = (0.5 + strength).clamp(1.0, self.strong_wave_factor);
        rounded(self.particles_per_cell * factor * share.clamp(0.25, 1.0), 2)
    }

    fn time_step(&self, physics: &Physics, grid: &Grid) -> f64 {
        let narrowest = grid.width(0).min(grid.width(grid.cells() - 1));
        let shortest = (0..grid.cells()).map(|cell| grid.field_length(cell)).fold(f64::MAX, f64::min);
        let period = physics.wave.map_or(f64::MAX, |wave| TAU / wave.medium.frequency);
        // The controllers' filters take a twenty-fifth of a transit, and need a dozen steps.
        let limits = [
            CELLS_PER_STEP * narrowest,
            shortest / (2.0 * self.cells_per_length),
            period / self.steps_per_period,
            physics.transit_time / 300.0,
        ];
        limits.into_iter().fold(f64::MAX, f64::min)
    }
}
