//! How the fixed point of a dear map g moves when g changes a little, for several changes at once.
//!
//! Each change leaves a mismatch δ(g − y) in the loop. A trial change of y along that cancels most of it, and what remains is
//! tried in turn: the generalised conjugate residual method. The few ways in which the loop feeds back are the same for every
//! change, so all of them share the trials.

use faer::Col;
use rayon::prelude::*;

/// So many trials are made side by side. The number is fixed, so that the threads change no bit.
const AT_ONCE: usize = 2;
/// It gives up after so many of those rounds for each change.
const MOST_ROUNDS: usize = 20;

/// What a small change does while the loop is open. It is linear in that change.
#[derive(Clone, Debug)]
pub struct Response {
    /// δ(g − y), in units in which all of its parts matter alike.
    mismatch: Col<f64>,
    /// The change of whatever the caller wants to know.
    outputs: Col<f64>,
}

impl Response {
    /// One with this `mismatch` and these `outputs`.
    pub fn new(mismatch: impl IntoIterator<Item = f64>, outputs: impl IntoIterator<Item = f64>) -> Self {
        Self { mismatch: mismatch.into_iter().collect(), outputs: outputs.into_iter().collect() }
    }

    /// Adds as much of a `trial` as leaves the least mismatch.
    fn cancel(&mut self, trial: &Self) {
        let share = (trial.mismatch.transpose() * &self.mismatch) / trial.mismatch.squared_norm_l2();
        self.mismatch -= &trial.mismatch * share;
        self.outputs -= &trial.outputs * share;
    }
}

/// The outputs of each of some `changes` once the loop is closed, to this share of its mismatch, or to a mismatch of `least`.
///
/// `trial` gives the response to a change of y along a unit vector, of any length. None if it has none, or they do not settle.
pub fn close_loop(
    mut changes: Vec<Response>,
    [tolerance, least]: [f64; 2],
    trial: impl Fn(&[f64]) -> Option<Response> + Sync,
) -> Option<Vec<Vec<f64>>> {
    let aims: Vec<f64> = changes.iter().map(|own| least.max(tolerance * own.mismatch.norm_l2())).collect();
    let mut trials: Vec<Response> = Vec::new();
    for _ in 0..=MOST_ROUNDS * changes.len() {
        let excess = |(own, aim): (&Response, &f64)| &own.mismatch / *aim;
        let directions = worst(changes.iter().zip(&aims).map(excess).collect());
        if directions.is_empty() {
            return Some(changes.iter().map(|own| own.outputs.iter().copied().collect()).collect());
        }
        for mut new in directions.par_iter().map(|direction| trial(direction)).collect::<Option<Vec<_>>>()? {
            trials.iter().for_each(|earlier| new.cancel(earlier));
            changes.iter_mut().for_each(|own| own.cancel(&new));
            trials.push(new);
        }
    }
    None
}

/// A few orthogonal unit vectors that hold the most of those `mismatches` which are longer than 1.
fn worst(mut mismatches: Vec<Col<f64>>) -> Vec<Vec<f64>> {
    let next = || {
        let longest = mismatches.iter().max_by(|a, b| a.norm_l2().total_cmp(&b.norm_l2()))?;
        let direction = Some(longest).filter(|own| own.norm_l2() > 1.0).map(|own| own / own.norm_l2())?;
        mismatches.iter_mut().for_each(|own| *own -= &direction * (direction.transpose() * &*own));
        Some(direction.iter().copied().collect())
    };
    std::iter::from_fn(next).take(AT_ONCE).collect()
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use faer::Mat;
    use faer::linalg::solvers::Solve;
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    /// The loop's gain has the rank 3, and the outputs are y itself.
    #[test]
    fn a_closed_loop_is_the_inverse_of_one_less_its_gain_and_shares_its_trials() {
        const SIZE: usize = 40;
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut random = |columns: usize| Mat::from_fn(SIZE, columns, |_, _| rng.random_range(-1.0..1.0));
        for _ in 0..20 {
            let (open, pushes) = (random(3) * random(3).transpose() - Mat::<f64>::identity(SIZE, SIZE), random(8));
            let changes = pushes.col_iter().map(|push| Response::new(push.iter().copied(), [0.0; SIZE])).collect();
            let count = AtomicUsize::new(0);
            let trial = |direction: &[f64]| {
                count.fetch_add(1, Ordering::Relaxed);
                let mismatch = &open * direction.iter().copied().collect::<Col<f64>>();
                Some(Response::new(mismatch.iter().copied(), direction.iter().copied()))
            };
            let found = close_loop(changes, [1e-9, 0.0], trial).unwrap();
            let miss = open.partial_piv_lu().solve(&pushes) + Mat::from_fn(SIZE, 8, |row, change| found[change][row]);
            assert!(miss.norm_max() < 1e-6 && count.into_inner() <= 8 + 3 + AT_ONCE);
        }
    }
}
