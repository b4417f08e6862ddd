//! Inexact Newton: GMRES on finite differences of the residual, with a backtracking line search.

use faer::Col;

use crate::{Need, Search, Stalled, gmres, norm};

const MOST_ITERATIONS: usize = 20;
const MOST_BACKTRACKS: usize = 6;
/// The loosest linear solve, as a fraction of the residual.
const LOOSEST_FORCING: f64 = 0.1;
/// The decrease that the line search demands, per unit of step length (Armijo's rule).
const SUFFICIENT_DECREASE: f64 = 1e-4;
/// The finite difference's step in each unknown: about the square root of the residual's noise.
const DIFFERENCE: f64 = 1e-7;

/// Differences need a residual that is smooth down to round-off.
const PROBE: Need = Need { accuracy: 0.0, keep: false };
const ITERATE: Need = Need { accuracy: 0.0, keep: true };

pub(crate) fn solve(search: &mut Search, mut x: Col<f64>) -> Result<(), Stalled> {
    let epsilon = DIFFERENCE * (x.nrows() as f64).sqrt();
    let mut g = search.evaluate(&x, ITERATE)?;
    let mut forcing = LOOSEST_FORCING;
    for iteration in 0..MOST_ITERATIONS {
        let reduction = search.reduction(&g);
        if reduction <= search.tolerance {
            return Ok(());
        }
        // There is no use in solving the linear system beyond what the tolerance asks.
        let wanted = forcing.max(0.5 * search.tolerance / reduction);
        let negated_jacobian = |v: &Col<f64>| Ok((&g - search.evaluate(&(&x + epsilon * v), PROBE)?) / epsilon);
        let step = gmres::solve(negated_jacobian, &g, wanted)?;
        (x, g) = line_search(search, &x, &g, &step)?;

        // Eisenstat and Walker's second choice: the forcing term follows the square of the last contraction.
        let contraction = search.reduction(&g) / reduction;
        forcing = (0.9 * contraction * contraction).min(LOOSEST_FORCING);
        if iteration == 0 {
            search.contraction = contraction;
        }
    }
    Err(search.stalled(&g))
}

fn line_search(
    search: &mut Search,
    x: &Col<f64>,
    g: &Col<f64>,
    step: &Col<f64>,
) -> Result<(Col<f64>, Col<f64>), Stalled> {
    let mut length = 1.0;
    for _ in 0..MOST_BACKTRACKS {
        let trial = x + length * step;
        if !trial.is_all_finite() {
            break;
        }
        let trial_g = search.evaluate(&trial, ITERATE)?;
        if norm(&trial_g) <= (1.0 - SUFFICIENT_DECREASE * length) * norm(g) {
            return Ok((trial, trial_g));
        }
        length *= 0.5;
    }
    Err(search.stalled(g))
}
