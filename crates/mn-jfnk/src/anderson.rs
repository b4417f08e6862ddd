//! Anderson mixing: each iterate combines the last few so as to minimise the linearised residual.

use std::collections::VecDeque;

use faer::linalg::solvers::Solve;
use faer::{Col, Mat};

use crate::{Need, Search, Stalled, add_scaled, dot, norm};

/// Past iterations that are mixed.
const DEPTH: usize = 6;
/// A solve has stalled when this many iterations in a row fail to halve the residual.
const PATIENCE: usize = 8;
/// An iteration seldom reduces the residual by more than this, which tells how accurate the next must be.
const BEST_CONTRACTION: f64 = 0.01;
/// It does so by this as often as not, unless the last did better. An evaluation that is kept costs about two that
/// are not, so one is kept only where it is likely to be the last.
const USUAL_CONTRACTION: f64 = 0.05;
/// Added to the diagonal of the normal equations, whose columns have unit length, in case they are dependent.
const REGULARISATION: f64 = 1e-12;

/// How G and x + G changed over one iteration, both divided by the length of the first.
struct Change {
    correction: Col<f64>,
    image: Col<f64>,
}

pub(crate) fn solve(search: &mut Search, mut x: Col<f64>) -> Result<(), Stalled> {
    let mut history: VecDeque<Change> = VecDeque::new();
    let mut g = search.evaluate(&x, Need { accuracy: 1.0, keep: false })?;
    let mut reduction = search.reduction(&g);
    let mut best = reduction;
    let mut waited = 0;
    let mut expected = USUAL_CONTRACTION;
    while waited < PATIENCE {
        let next_x = mix(&x, &g, &history);
        let keep = reduction * expected <= search.tolerance;
        let need = Need { accuracy: (reduction * BEST_CONTRACTION).max(search.tolerance), keep };
        let next_g = search.evaluate(&next_x, need)?;
        let before = std::mem::replace(&mut reduction, search.reduction(&next_g));
        match search.evaluations {
            // The first correction does better than the later ones.
            2 => search.contraction = reduction,
            _ => expected = USUAL_CONTRACTION.min(reduction / before),
        }
        if need.keep && reduction <= search.tolerance {
            return Ok(());
        }
        (best, waited) = if reduction < 0.5 * best { (reduction, 0) } else { (best, waited + 1) };

        let mut correction = &next_g - &g;
        let length = norm(&correction);
        if length > 0.0 {
            let image = (&next_x - &x + &correction) / length;
            correction /= length;
            history.truncate(DEPTH - 1);
            history.push_front(Change { correction, image });
        }
        g = next_g;
        x = next_x;
    }
    Err(search.stalled(&g))
}

fn mix(x: &Col<f64>, g: &Col<f64>, history: &VecDeque<Change>) -> Col<f64> {
    let mut next = x + g;
    if !history.is_empty() {
        let depth = history.len();
        let overlap = |i: usize, j: usize| match i == j {
            true => 1.0 + REGULARISATION,
            false => dot(&history[i].correction, &history[j].correction),
        };
        let projection = Col::from_fn(depth, |i| dot(&history[i].correction, g));
        let weights = Mat::from_fn(depth, depth, overlap).partial_piv_lu().solve(&projection);
        for (change, weight) in history.iter().zip(weights.iter()) {
            add_scaled(&mut next, -weight, &change.image);
        }
    }
    next
}
