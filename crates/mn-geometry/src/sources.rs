//! Loops whose field is that of a map or of a table on the axis.
//!
//! A map ends long before a plume does, and a table has no field off the axis. Loops continue both as a vacuum field,
//! which has neither a divergence nor a curl. They are chosen one by one from a grid outside the plasma, each time the
//! one that lowers the misfit most (orthogonal least squares).
//!
//! Enough loops meet any few points, so a fit is judged by [`misfit`] on points that it has not seen.

use std::f64::consts::GOLDEN_RATIO;

use faer::linalg::solvers::SolveLstsq;
use faer::{Col, Mat};

use crate::misfit::{self, Misfit};
use crate::samples::{Clearance, FieldSample};
use crate::{LocalField, Winding};

/// At most this many samples are fitted, with at most this many loops.
const MOST_SAMPLES: usize = 400;
const MOST_LOOPS: usize = 40;
/// The search ends at this relative misfit, or when a loop lowers it by less than this share: the rest is noise.
const GOOD_ENOUGH: f64 = 1e-4;
const LEAST_GAIN: f64 = 0.02;
/// The cost of a current, against that of a misfit. It keeps large, opposed currents from fitting noise.
const RIDGE: f64 = 1e-3;
/// A misfit counts relative to the local field, or to the first of these shares of the strongest if that is more. The others
/// serve where the far field is no vacuum's, as near a solver's boundary.
const WEAKEST: [f64; 3] = [0.003, 0.01, 0.03];
/// A point counts for less where the map's noise is more than this share of its field.
const CLEAN: f64 = 0.003;
/// The samples are fitted again this many times, each without one share of them.
const FOLDS: usize = 5;
/// The grid has this many radii, and this many places on each side of the exit.
const GRID: [usize; 2] = [22, 26];

/// The outcome of a fit.
#[derive(Clone, Debug)]
pub struct FittedLoops {
    /// The loops.
    pub loops: Vec<Winding>,
    /// The number of samples that they were fitted to.
    pub samples: usize,
    /// How well they give the field.
    pub misfit: Misfit,
    /// If the far field had to count for less, the field in T below which it does.
    pub discounted: Option<f64>,
}

impl FieldSample {
    pub(crate) fn strength(&self) -> f64 {
        self.field[0].hypot(self.field[1])
    }

    /// The field of some `loops` at its place.
    pub(crate) fn of(&self, loops: &[Winding]) -> [f64; 2] {
        let field = LocalField::of(loops, self.z, self.r);
        [field.axial, field.radial]
    }
}

impl Clearance {
    /// The cone widens by this much along the axis. It holds the field lines on which nearly all the thrust is made.
    const FLARE: f64 = 0.5;

    /// Whether a place lies in it, or within a `margin` of it.
    pub fn holds(&self, z: f64, r: f64, margin: f64) -> bool {
        z >= self.span[0] - margin && r <= self.radius + margin + Self::FLARE * (z - self.span[1]).max(0.0)
    }

    /// z of the ends of the part where the field matters most: the chamber, or the first radius before a known source.
    pub fn core(&self) -> [f64; 2] {
        let [back, exit] = self.span;
        [back, exit + if back < exit { 1e-9 * self.radius } else { self.radius }]
    }

    /// Whether a `sample` lies there.
    pub fn is_in_core(&self, sample: &FieldSample) -> bool {
        self.holds(sample.z, sample.r, 0.0) && sample.z <= self.core()[1]
    }

    /// Loops of one ampere around it, closer together near the exit, as far as `reach` from there.
    fn candidates(&self, reach: f64) -> Vec<Winding> {
        let spread = |step: usize, steps: usize, end: f64| {
            self.radius * ((end / self.radius).asinh() * step as f64 / steps as f64).sinh()
        };
        let behind = (1..=GRID[1]).map(|step| -spread(step, GRID[1], reach + self.span[1] - self.span[0]));
        let places = behind.chain((0..GRID[1] / 2).map(|step| spread(step, GRID[1] / 2, reach)));
        let radii = || (1..=GRID[0]).map(|step| spread(step, GRID[0], reach));
        let all = places.flat_map(|z| radii().map(move |r| (self.span[1] + z, r)));
        all.filter(|&(z, r)| !self.holds(z, r, 0.1 * self.radius))
            .map(|(z, r)| Winding { radii: [r; 2], span: [z; 2], current: 1.0 })
            .collect()
    }
}

/// Some samples, and the loops that may make their field.
struct Choice {
    clearance: Clearance,
    samples: Vec<FieldSample>,
    candidates: Vec<Winding>,
    /// Each one's field at each sample.
    fields: Vec<Vec<[f64; 2]>>,
}

impl Choice {
    /// The loops that are nearest to the samples of these `rows`, each with its `weights`.
    fn loops(&self, rows: &[usize], weights: &[f64]) -> Vec<Winding> {
        let column = |field: &dyn Fn(usize) -> [f64; 2]| {
            Col::from_fn(2 * rows.len(), |row| field(rows[row / 2])[row % 2] * weights[rows[row / 2]])
        };
        let columns: Vec<Col<f64>> = self.fields.iter().map(|own| column(&|row| own[row])).collect();
        let chosen = choose(&columns, &column(&|row| self.samples[row].field));
        chosen.into_iter().map(|(index, current)| Winding { current, ..self.candidates[index] }).collect()
    }

    /// The fit in which no field counts as less than the `weakest`, to samples with this `noise`. Both are in T.
    fn fit(&self, weakest: f64, noise: f64) -> FittedLoops {
        let weight = |sample: &FieldSample| 1.0 / sample.strength().max(weakest).hypot(noise / CLEAN);
        let weights: Vec<f64> = self.samples.iter().map(weight).collect();
        let rows = || 0..self.samples.len();
        let loops = self.loops(&rows().collect::<Vec<_>>(), &weights);
        // Multiples of the golden ratio never fall in step with the rows of a grid.
        let folds: Vec<usize> =
            rows().map(|row| ((row as f64 * GOLDEN_RATIO).fract() * FOLDS as f64) as usize).collect();
        let without = |fold: usize| self.loops(&rows().filter(|&row| folds[row] != fold).collect::<Vec<_>>(), &weights);
        let others: Vec<_> = (0..FOLDS).map(without).collect();
        let trial = misfit::Trial { samples: &self.samples, loops: &loops, folds: &folds, others: &others };
        FittedLoops {
            misfit: trial.misfit(self.clearance, weakest),
            samples: self.samples.len(),
            loops,
            discounted: None,
        }
    }
}

/// The loops outside the `clearance` whose field is nearest to the `samples` inside it. None if there are too few.
pub fn fit_loops(samples: &[FieldSample], clearance: Clearance) -> Option<FittedLoops> {
    let mut inside: Vec<&FieldSample> =
        samples.iter().filter(|sample| clearance.holds(sample.z, sample.r, 0.0)).collect();
    inside.sort_by(|a, b| a.z.total_cmp(&b.z).then(a.r.total_cmp(&b.r)));
    let strongest = inside.iter().map(|sample| sample.strength()).fold(0.0, f64::max);
    let length = inside.last()?.z - clearance.span[1];
    let samples: Vec<FieldSample> = thin_out(&inside, clearance).into_iter().copied().collect();
    (samples.len() >= 4 && strongest > 0.0).then_some(())?;
    let candidates = clearance.candidates((0.5 * length).max(8.0 * clearance.radius));
    let fields = candidates.iter().map(|one| samples.iter().map(|sample| sample.of(&[*one])).collect()).collect();
    let choice = Choice { clearance, samples, candidates, fields };

    let mut tried = vec![choice.fit(WEAKEST[0] * strongest, 0.0)];
    for share in WEAKEST {
        if tried.last().is_some_and(|last| last.misfit.is_sound()) {
            return tried.pop();
        }
        let discounted = (share > WEAKEST[0]).then_some(share * strongest);
        tried.push(FittedLoops { discounted, ..choice.fit(share * strongest, tried[0].misfit.noise) });
    }
    let first = |test: fn(&Misfit) -> bool| tried.iter().position(|fitted| test(&fitted.misfit));
    let best = first(Misfit::is_sound).or(first(Misfit::is_usable)).unwrap_or(0);
    Some(tried.swap_remove(best))
}

/// One sample from each box of a grid that is finest at the exit, with boxes as small as [`MOST_SAMPLES`] allows.
fn thin_out<'a>(samples: &[&'a FieldSample], clearance: Clearance) -> Vec<&'a FieldSample> {
    let in_boxes = |size: f64| {
        let mut seen = std::collections::HashSet::new();
        let place = |length: f64| ((length / clearance.radius).asinh() / size).floor() as i64;
        samples
            .iter()
            .copied()
            .filter(|sample| seen.insert([place(sample.z - clearance.span[1]), place(sample.r)]))
            .collect::<Vec<_>>()
    };
    (0..).map(|step| in_boxes(0.01 * 1.2f64.powi(step))).find(|taken| taken.len() <= MOST_SAMPLES).unwrap_or_default()
}

/// Which of the `columns` make up `wanted`, and how much of each.
fn choose(columns: &[Col<f64>], wanted: &Col<f64>) -> Vec<(usize, f64)> {
    let rows = wanted.nrows();
    let norms: Vec<f64> = columns.iter().map(|column| column.norm_l2()).collect();
    // Below its values each column has a row of its own, which holds the cost of its current.
    let padded = |column: &Col<f64>, scale: f64| {
        Col::from_fn(rows + MOST_LOOPS, |row| if row < rows { column[row] / scale } else { 0.0 })
    };
    let mut free: Vec<Col<f64>> = columns.iter().zip(&norms).map(|(column, &norm)| padded(column, norm)).collect();
    let mut rest = padded(wanted, wanted.norm_l2());
    let mut chosen: Vec<usize> = Vec::new();
    while chosen.len() < MOST_LOOPS.min(rows / 2) && rest.norm_l2() > GOOD_ENOUGH {
        let gain =
            |index: usize| (free[index].transpose() * &rest).powi(2) / (free[index].squared_norm_l2() + RIDGE * RIDGE);
        let gains = (0..free.len()).filter(|index| !chosen.contains(index)).map(|index| (index, gain(index)));
        let Some((best, gain)) = gains.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
        if gain < LEAST_GAIN * rest.squared_norm_l2() {
            break;
        }
        let mut direction = free[best].clone();
        direction[rows + chosen.len()] = RIDGE;
        direction /= direction.norm_l2();
        for vector in free.iter_mut().chain([&mut rest]) {
            *vector -= &direction * (direction.transpose() * &*vector);
        }
        chosen.push(best);
    }
    let entry = |row: usize, k: usize| match row.checked_sub(rows) {
        None => columns[chosen[k]][row] / norms[chosen[k]],
        Some(own) => RIDGE * f64::from(own == k),
    };
    let amounts = Mat::from_fn(rows + MOST_LOOPS, chosen.len(), entry).qr().solve_lstsq(padded(wanted, 1.0));
    chosen.iter().zip(amounts.iter()).map(|(&index, amount)| (index, amount / norms[index])).collect()
}
