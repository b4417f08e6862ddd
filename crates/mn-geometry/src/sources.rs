//! Loops whose field is that of a map or of a table on the axis.
//!
//! A map ends long before a plume does, and a table has no field off the axis. Loops continue both as a vacuum field,
//! which has neither a divergence nor a curl. They are chosen one by one from a grid outside the plasma, each time the
//! one that lowers the misfit most (orthogonal least squares).

use faer::linalg::solvers::SolveLstsq;
use faer::{Col, Mat};

use crate::{LocalField, Winding};

/// At most this many samples are fitted, with at most this many loops.
const MOST_SAMPLES: usize = 400;
const MOST_LOOPS: usize = 40;
/// The search ends at this relative misfit, or when a loop lowers it by less than this share: the rest is noise.
const GOOD_ENOUGH: f64 = 1e-4;
const LEAST_GAIN: f64 = 0.02;
/// The cost of a current, against that of a misfit. It keeps large, opposed currents from fitting noise.
const RIDGE: f64 = 1e-3;
/// A misfit counts relative to the local field, or to this share of the strongest if that is more.
const WEAKEST: f64 = 0.003;
/// The grid has this many radii, and this many places on each side of the exit.
const GRID: [usize; 2] = [22, 26];

/// One place of a map.
#[derive(Clone, Copy, Debug)]
pub struct FieldSample {
    /// m.
    pub z: f64,
    /// m.
    pub r: f64,
    /// B_z and B_r, T.
    pub field: [f64; 2],
}

/// The room that the plasma needs: its chamber, and a cone from the exit's rim.
#[derive(Clone, Copy, Debug)]
pub struct Clearance {
    /// z of the chamber's back wall and of its exit.
    pub span: [f64; 2],
    /// The chamber's.
    pub radius: f64,
}

/// The outcome of a fit.
#[derive(Clone, Debug)]
pub struct FittedLoops {
    /// The loops.
    pub loops: Vec<Winding>,
    /// The root mean square of their field's relative error, over the samples in the plasma.
    pub misfit: f64,
    /// The number of those samples.
    pub samples: usize,
}

impl Clearance {
    /// The cone widens by this much along the axis. It holds the field lines on which nearly all the thrust is made.
    const FLARE: f64 = 0.5;

    /// Whether a place lies in it, or within a `margin` of it.
    pub fn holds(&self, z: f64, r: f64, margin: f64) -> bool {
        z >= self.span[0] - margin && r <= self.radius + margin + Self::FLARE * (z - self.span[1]).max(0.0)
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

/// The loops outside the `clearance` whose field is nearest to the `samples` inside it. None if there are too few.
pub fn fit_loops(samples: &[FieldSample], clearance: Clearance) -> Option<FittedLoops> {
    let mut inside: Vec<&FieldSample> =
        samples.iter().filter(|sample| clearance.holds(sample.z, sample.r, 0.0)).collect();
    inside.sort_by(|a, b| a.z.total_cmp(&b.z).then(a.r.total_cmp(&b.r)));
    let strength = |sample: &FieldSample| sample.field[0].hypot(sample.field[1]);
    let strongest = inside.iter().map(|sample| strength(sample)).fold(0.0, f64::max);
    let length = inside.last()?.z - clearance.span[1];
    (inside.len() >= 4 && strongest > 0.0).then_some(())?;
    let weight = |sample: &FieldSample| 1.0 / strength(sample).max(WEAKEST * strongest);

    let taken = thin_out(&inside, clearance);
    let column = |field: &dyn Fn(&FieldSample) -> [f64; 2]| {
        let values: Vec<f64> =
            taken.iter().flat_map(|sample| field(sample).map(|part| part * weight(sample))).collect();
        Col::from_fn(values.len(), |row| values[row])
    };
    let field_of = |loops: &[Winding], sample: &FieldSample| {
        let field = LocalField::of(loops, sample.z, sample.r);
        [field.axial, field.radial]
    };
    let candidates = clearance.candidates((0.5 * length).max(8.0 * clearance.radius));
    let columns: Vec<Col<f64>> = candidates.iter().map(|one| column(&|sample| field_of(&[*one], sample))).collect();
    let chosen = choose(&columns, &column(&|sample| sample.field));
    let loops: Vec<Winding> =
        chosen.into_iter().map(|(index, current)| Winding { current, ..candidates[index] }).collect();

    let checked = inside.iter().step_by(inside.len().div_ceil(10 * MOST_SAMPLES));
    let squares = checked.clone().map(|sample| {
        let [axial, radial] = field_of(&loops, sample);
        ((axial - sample.field[0]).hypot(radial - sample.field[1]) * weight(sample)).powi(2)
    });
    Some(FittedLoops { misfit: (squares.sum::<f64>() / checked.count() as f64).sqrt(), loops, samples: inside.len() })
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
