//! The steady method's numerics, which follow from the physics.

use std::f64::consts::TAU;

use mn_geometry::Grid;
use mn_particles::Mover;
use mn_particles::frozen::Ensemble;
use mn_units::Unit;

use crate::numerics::{Numerics, Plan, Relaxation, Scheme};
use crate::physics::{Physics, resonance_width};
use crate::trapped::{barrier, collision_rate, renewal_rate};
use mn_keys as keys;
use mn_keys::{Fault, require};
use mn_tables::number::rounded;

/// The cells of the grid on which the field is surveyed.
const SURVEY_CELLS: usize = 4096;
/// At the standard resolution, cells to the field's length,
const PER_FIELD_LENGTH: f64 = 6.0;
/// to the tube's length,
const PER_TUBE: f64 = 12.0;
/// to a wavelength,
const PER_WAVELENGTH: f64 = 20.0;
/// to a resonance's width,
const PER_RESONANCE: f64 = 5.0;
/// to an ion's free path,
const PER_ION_PATH: f64 = 8.0;
/// to the radius of the opening that gas effuses from,
const PER_OPENING: f64 = 3.0;
/// and to an electron's free path.
const PER_FREE_PATH: f64 = 2.0;
/// A cell is wider than its neighbour by this fraction at most, so that the splines stay of second order.
const GROWTH: f64 = 0.12;
/// The least and the most cells that are chosen.
const CELLS: [f64; 2] = [16.0, 1024.0];
/// The least and the most electrons that are chosen for a cell.
const PER_CELL: [f64; 2] = [32.0, 128.0];
/// A longer step, in cells, predicts the end of a leg too poorly.
const LONGEST_STEP: f64 = 4.0;
/// `numerics.relaxation`: the share of their correction by which the fields move while an electron crosses the tube.
const RELAXATION: f64 = 0.1;
/// An ensemble has this many electrons in a cell, or more, so that each finds a partner there.
const ENSEMBLE_PER_CELL: f64 = 16.0;
/// Between two rounds of collisions, a thermal electron has at most this many, anywhere.
const COLLISIONS_PER_ROUND: f64 = 0.25;
/// The fields oscillate, so the state takes at least this many of their relaxation times to change.
const QUICKEST: f64 = 12.0;
/// Where collisions take longer than this many, the default relaxation slows to match. That costs no time, and keeps
/// the fields' noise from trapping more electrons than the collisions do.
const SLOWEST: f64 = 24.0;
/// The far plume forgets most of its start in about this share of a collision time, as its histories show. A hot one
/// takes a whole one for the rest, which hastening makes room for.
const SETTLED_BY: f64 = 0.3;
/// Collisions that take more crossings of the tube than this are too rare to wait for.
const LONGEST_WAIT: f64 = 10_000.0;
/// The default `numerics.hastening` is within these, or else 1.
const LEAST_HASTENING: f64 = 1.5;
const MOST_HASTENING: f64 = 100.0;
/// A correction of φ is smoothed over this many cells of the standard grid.
const SMOOTHING: f64 = 2.0;
/// The shortest window of a run that finds its own end, in settling times: enough to read its memory from.
const AVERAGED: f64 = 8.0;
/// Such a run usually takes this many.
const USUAL_LENGTH: f64 = 14.0;

/// How finely the defaults resolve a case.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SteadyResolution {
    /// The cells, over the standard number.
    cells: f64,
    /// The electrons in all, as far as `PER_CELL` allows.
    electrons: f64,
    /// The cells in a step with a wave, whose flights correct their ends and so can be longer.
    wave_step: f64,
    /// Rare collisions are hastened until a thermal electron has this many on its way along the tube.
    hastened_depth: f64,
    /// Whether the defaults count each elastic collision in full, as earlier releases did. The verdict never does.
    counts_all_collisions: bool,
    pub(crate) precision: f64,
}

impl SteadyResolution {
    pub(crate) const STANDARD: Self = Self {
        cells: 1.0,
        electrons: 4096.0,
        wave_step: 1.5,
        hastened_depth: 0.005,
        counts_all_collisions: false,
        precision: crate::PRECISION,
    };
    pub(crate) const DRAFT: Self = Self {
        cells: 0.7,
        electrons: 1024.0,
        wave_step: 1.5,
        hastened_depth: 0.02,
        counts_all_collisions: false,
        precision: 0.02,
    };

    /// The same in earlier releases, the latest first.
    pub(crate) fn former(self) -> [Self; 2] {
        let hasty = Self { counts_all_collisions: true, ..self };
        [hasty, Self { wave_step: 1.0, hastened_depth: 0.0, ..hasty }]
    }
}

/// The steady method's plan. It writes into `given` every default that it takes.
pub(crate) fn plan(
    given: &mut keys::Numerics,
    physics: &Physics,
    resolution: &SteadyResolution,
) -> Result<Plan, Fault> {
    let cause = "the steady method has only the invariant mover. Remove this key, or add method: Transient";
    require(given.mover.unwrap_or_default() == Mover::Invariant, "numerics.mover", cause)?;

    let survey = physics.grid(SURVEY_CELLS, 1.0);
    let crowding = crowding(physics, &survey);
    let usual = (resolution.cells * crowding.iter().sum::<f64>()).clamp(CELLS[0], CELLS[1]);
    let cells = *given.cells.get_or_insert(usual.ceil() as usize);
    let grid = given
        .stretch
        .map_or_else(|| follow(physics, &survey, &crowding, cells), |stretch| physics.grid(cells, stretch));

    let usual_step = physics.seconds(grid.width(0) * physics.wave.map_or(1.0, |_| resolution.wave_step));
    let time_step = physics.scales.from_si(given.time_step.get_or_insert(usual_step).si, Unit::Time);
    let cells_per_step = time_step / grid.width(0);
    let longest = physics.seconds(LONGEST_STEP * grid.width(0)).text;
    let cause = format!("it is too long for the first cell. It must be under {longest}");
    require(cells_per_step <= LONGEST_STEP, "numerics.time_step", cause)?;

    let per_cell = *given
        .particles_per_cell
        .get_or_insert(rounded((resolution.electrons / usual).clamp(PER_CELL[0], PER_CELL[1]), 2));
    let ensembles = 1 << (per_cell / ENSEMBLE_PER_CELL).max(1.0).log2().floor() as u32;
    let ensemble_size =
        ((per_cell * cells as f64 / ensembles as f64).ceil() as usize).next_multiple_of(Ensemble::GRAIN);
    // A thermal electron's collisions in one step in a cell.
    let depth = |cell: usize| collision_rate(physics, &grid, cell, 1.0) * cells_per_step * grid.width(cell);

    // The trapped electrons of the tube's far half are the last to settle. Times are in crossings of the tube.
    let crossing = cells as f64 / cells_per_step;
    let renewal_time = |in_full: bool| SETTLED_BY / (renewal_rate(physics, &grid, in_full) * cells as f64);
    let tube_depth = (0..cells).map(depth).sum::<f64>() / cells_per_step;
    let assumed = renewal_time(resolution.counts_all_collisions);
    let hastening = hastening(given, physics, resolution.hastened_depth / tube_depth, assumed)?;
    let collision_time = |real_time: f64| real_time / (SETTLED_BY * hastening).max(1.0);
    let wait = |real_time: f64| Some(collision_time(real_time)).filter(|&time| time < LONGEST_WAIT);

    let deepest = hastening * (0..cells).map(depth).fold(0.0, f64::max);
    let collide_every =
        1 << (COLLISIONS_PER_ROUND / deepest).clamp(1.0, Relaxation::CYCLE as f64).log2().floor() as u32;
    let relaxation =
        *given.relaxation.get_or_insert(rounded(RELAXATION.min(SLOWEST / wait(assumed).unwrap_or(0.0)), 2));
    let settling_steps =
        |real_time: f64| rounded(wait(real_time).unwrap_or(0.0).max(QUICKEST / relaxation) * crossing, 2);
    let real_time = renewal_time(false);
    let steady = Relaxation {
        cells_per_step,
        rate: relaxation / crossing,
        smoothing: SMOOTHING * (cells as f64 / crowding.iter().sum::<f64>().clamp(CELLS[0], CELLS[1])).max(1.0),
        collisional: wait(real_time).is_some(),
        hastening,
        start_temperature: *given.start_temperature.get_or_insert(1.0),
        ensembles,
        ensemble_size,
        collide_every,
        barrier: barrier(physics),
    };
    let seed = *given.seed.get_or_insert(1);
    let numerics = Numerics { time_step, mover: Mover::Invariant, solver: Default::default(), tolerance: 1e-4, seed };
    let particles = (ensembles * ensemble_size) as f64;
    let weight = physics.ions.flux() * physics.transit_time / particles;
    Ok(Plan {
        grid,
        numerics,
        weight,
        particles,
        settling_time: settling_steps(real_time) * time_step,
        scheme: Scheme::Steady(steady),
        window: AVERAGED * (settling_steps(assumed) / settling_steps(real_time)),
        usual_length: USUAL_LENGTH,
    })
}

/// The factor on collisions that take `crossings` of the tube, of which the `most` would keep them rare.
///
/// Only a factor that is taken is written, so a stored case that has none means 1.
fn hastening(given: &mut keys::Numerics, physics: &Physics, most: f64, crossings: f64) -> Result<f64, Fault> {
    let useful = rounded(most.min(crossings / SETTLED_BY * RELAXATION / QUICKEST).min(MOST_HASTENING), 2);
    if given.relaxation.is_none() && physics.wave.is_none() && crossings.is_finite() && useful >= LEAST_HASTENING {
        given.hastening.get_or_insert(useful);
    }
    let factor = given.hastening.unwrap_or(1.0);
    let cause = "a wave's heating would not keep pace with the collisions. Remove this key";
    require(factor == 1.0 || physics.wave.is_none(), "numerics.hastening", cause).map(|()| factor)
}

/// The cells that each cell of the `survey` needs.
fn crowding(physics: &Physics, survey: &Grid) -> Vec<f64> {
    let step = survey.width(0);
    let mut widest: Vec<f64> = (0..SURVEY_CELLS).map(|cell| widest(physics, survey, cell)).collect();
    for cell in 1..SURVEY_CELLS {
        widest[cell] = widest[cell].min(widest[cell - 1] + GROWTH * step);
    }
    for cell in (1..SURVEY_CELLS).rev() {
        widest[cell - 1] = widest[cell - 1].min(widest[cell] + GROWTH * step);
    }
    widest.iter().map(|width| step / width).collect()
}

/// The widest cell that will do at one place.
fn widest(physics: &Physics, survey: &Grid, cell: usize) -> f64 {
    let b = survey.cell_b(cell);
    // At a throat the field has no slope, and its curvature gives its length.
    let reach = 8;
    let middle = cell.clamp(reach, SURVEY_CELLS - reach);
    let [before, here, after] = [middle - reach, middle, middle + reach].map(|node| survey.b()[node].ln());
    let curvature = (before - 2.0 * here + after).abs() / (reach as f64 * survey.width(0)).powi(2);
    let length = survey.field_length(cell).powi(-2).max(curvature).sqrt().recip().min(survey.length());
    let mut limits = vec![
        length / PER_FIELD_LENGTH,
        survey.length() / PER_TUBE,
        1.0 / (PER_FREE_PATH * collision_rate(physics, survey, cell, 1.0)),
    ];
    if let Some(gas) = physics.collisions.as_ref().and_then(|collisions| collisions.gas.as_ref()) {
        limits.push(
            1.0 / (PER_ION_PATH * gas.density(survey, cell, gas.flux) * gas.exchange(physics.ion.mass.sqrt().recip())),
        );
        limits.extend((gas.flux > 0.0).then(|| (gas.radius + survey.centre(cell) - survey.z()[0]) / PER_OPENING));
    }
    if let Some(wave) = physics.wave {
        // Thermal motion blurs the resonance over its width, which bounds k as collisions would.
        let width = resonance_width(&wave, length);
        let distance = (b / wave.medium.resonant_b()).ln() * length;
        let blur = wave.medium.frequency * width / length;
        let k = wave.medium.wavenumber_squared(physics.guess.density * b.min(1.0), b, blur).norm().sqrt();
        limits.extend((distance > 0.0).then_some(TAU / k / PER_WAVELENGTH));
        limits.extend((distance.abs() < width).then_some(width / PER_RESONANCE));
    }
    limits.into_iter().fold(f64::MAX, f64::min)
}

/// The grid whose `cells` each take an equal share of the `crowding`.
fn follow(physics: &Physics, survey: &Grid, crowding: &[f64], cells: usize) -> Grid {
    let share = crowding.iter().sum::<f64>() / cells as f64;
    let mut z = vec![survey.z()[0]];
    let mut passed = 0.0;
    for (cell, needed) in crowding.iter().enumerate() {
        while z.len() < cells && z.len() as f64 * share <= passed + needed {
            z.push(survey.z()[cell] + survey.width(cell) * (z.len() as f64 * share - passed) / needed);
        }
        passed += needed;
    }
    z.push(survey.z()[SURVEY_CELLS]);
    let field: Vec<f64> = z.iter().map(|&z| physics.magnet.field(physics.scales.to_si(z, Unit::Length))).collect();
    Grid::through(z, &field)
}
