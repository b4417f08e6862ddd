//! Least squares with bounds.
//!
//! Beyond a bound the residuals are continued by their reflection through it, so the search meets no kink. A parameter that
//! ends there is held at its bound, and the others are fitted again.

use crate::{Minimum, least_squares};

/// The least and the most that a parameter may be. Either may be infinite.
pub type Range = [f64; 2];

fn clamped(parameters: impl Iterator<Item = f64>, ranges: &[Range]) -> Vec<f64> {
    parameters.zip(ranges).map(|(parameter, [low, high])| parameter.clamp(*low, *high)).collect()
}

/// As [`least_squares`], but `residuals` is called only inside the `ranges`.
///
/// ```
/// let line = |p: &[f64]| Some([0.0, 1.0, 2.0].map(|x| p[0] + p[1] * x - (3.0 + 2.0 * x)).to_vec());
/// let found = mn_fit::within_bounds(&[1.0, 1.0], &[[0.0, 9.0], [0.0, 1.0]], 1e-6, 1e-12, line).parameters;
/// assert!((found[0] - 4.0).abs() < 1e-6 && found[1] == 1.0);
/// ```
pub fn within_bounds(
    start: &[f64],
    ranges: &[Range],
    step: f64,
    tolerance: f64,
    mut residuals: impl FnMut(&[f64]) -> Option<Vec<f64>>,
) -> Minimum {
    let mut found = Minimum { parameters: clamped(start.iter().copied(), ranges), converged: true };
    let mut free: Vec<usize> = (0..start.len()).collect();
    while !free.is_empty() {
        let whole = |some: &[f64]| {
            let mut all = found.parameters.clone();
            free.iter().zip(some).for_each(|(&index, &value)| all[index] = value);
            all
        };
        let continued = |some: &[f64]| {
            let wanted = whole(some);
            let edge = clamped(wanted.iter().copied(), ranges);
            let at_edge = residuals(&edge)?;
            if edge == wanted {
                return Some(at_edge);
            }
            let mirrored =
                residuals(&clamped(edge.iter().zip(&wanted).map(|(edge, wanted)| 2.0 * edge - wanted), ranges))?;
            Some(at_edge.iter().zip(mirrored).map(|(edge, mirrored)| 2.0 * edge - mirrored).collect())
        };
        let from: Vec<f64> = free.iter().map(|&index| found.parameters[index]).collect();
        let Minimum { parameters, converged } = least_squares(&from, step, tolerance, continued);
        let wanted = whole(&parameters);
        found = Minimum { parameters: clamped(wanted.iter().copied(), ranges), converged };
        let excess = |index: usize| (wanted[index] - found.parameters[index]).abs();
        match free.iter().copied().filter(|&index| excess(index) > 0.0).max_by(|&a, &b| excess(a).total_cmp(&excess(b)))
        {
            Some(farthest) => free.retain(|&index| index != farthest),
            None => break,
        }
    }
    found
}
