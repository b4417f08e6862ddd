//! The fixed point of a dear map g that has no Jacobian, as the state at which dx/dt = f(x) = g(x) − x comes to rest.
//!
//! Each step is one of implicit Euler, f(x + δ) = δ/τ, solved by Anderson's mixing of the last few points. A short τ follows
//! the motion, and damps a map that overshoots. A long one is the secant method. That would find an unstable state as readily
//! as a stable one, so τ is cut until the step goes with f.

use std::collections::VecDeque;

use faer::linalg::solvers::Solve;
use faer::{Col, Mat};

/// The earlier points that are mixed.
const DEPTH: usize = 8;
/// A secant is trusted but for this share of its own size, and the square of its length.
const NOISE: f64 = 0.01;
/// The first τ, beyond which it matters little, and the longest.
const TIME_STEPS: [f64; 2] = [6.0, 1e3];
/// A step is no longer than f, or than this.
const REACH: f64 = 0.1;
/// τ is cut by this factor while a step is too long or goes against f, and by this when one cannot be taken.
const TRIM: f64 = 0.7;
const RETREAT: f64 = 0.3;

/// The search for that state. All that matters in x must be of order one.
pub struct Secants {
    /// x and f, the latest first.
    points: VecDeque<[Col<f64>; 2]>,
    time_step: f64,
}

impl Default for Secants {
    fn default() -> Self {
        Self { points: VecDeque::new(), time_step: TIME_STEPS[0] }
    }
}

impl Secants {
    /// Goes on from `x`, of which g is this `image`.
    pub fn arrive(&mut self, x: &[f64], image: &[f64]) {
        let [x, image] = [x, image].map(|own| own.iter().copied().collect::<Col<f64>>());
        let value = image - &x;
        if let Some([was, before]) = self.points.front() {
            // What is left of the step's own equation tells how far it was from linear.
            let next = match (&value - (&x - was) / self.time_step).norm_l2() / before.norm_l2() {
                ..0.25 => 4.0 * self.time_step,
                ..0.5 => 2.0 * self.time_step,
                ..0.8 => self.time_step,
                _ => 0.5 * self.time_step.min(TIME_STEPS[0]),
            };
            self.time_step = next.min(TIME_STEPS[1]);
        }
        self.points.truncate(DEPTH);
        self.points.push_front([x, value]);
    }

    /// Makes the next step a shorter one from the same point.
    pub fn retreat(&mut self) {
        self.time_step = RETREAT * self.time_step.min(1.0);
    }

    /// The next x, once it has arrived somewhere.
    pub fn ahead(&mut self) -> Vec<f64> {
        let ([x, value], mut step) = (&self.points[0], self.step());
        while step.transpose() * value < 0.0 || step.norm_l2() > value.norm_l2().max(REACH) {
            self.time_step *= TRIM;
            step = self.step();
        }
        (x + step).iter().copied().collect()
    }

    fn step(&self) -> Col<f64> {
        let (here @ [_, value], count) = (&self.points[0], self.points.len() - 1);
        let [moves, changes] =
            [0, 1].map(|part| Mat::from_fn(value.nrows(), count, |i, k| self.points[1 + k][part][i] - here[part][i]));
        let changes = changes - &moves / self.time_step;
        let mut normal = changes.transpose() * &changes;
        for k in 0..count {
            normal[(k, k)] +=
                NOISE.powi(2) * normal[(k, k)] + moves.col(k).squared_norm_l2().powi(2) + f64::MIN_POSITIVE;
        }
        let weights = normal.partial_piv_lu().solve(-(changes.transpose() * value));
        &moves * &weights + (value + &changes * &weights) * (self.time_step / (1.0 + self.time_step))
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::Secants;

    /// Where a `map` has come to rest from `x`, within 50 steps.
    fn rest(mut x: Vec<f64>, map: impl Fn(&[f64]) -> Vec<f64>) -> Vec<f64> {
        let mut secants = Secants::default();
        for _ in 0..50 {
            let image = map(&x);
            if x.iter().zip(&image).all(|(own, other)| (own - other).abs() < 1e-6) {
                return x;
            }
            secants.arrive(&x, &image);
            x = secants.ahead();
        }
        panic!("it still moves at {x:?}");
    }

    #[test]
    fn a_map_that_overshoots_and_turns_comes_to_rest() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..100 {
            let [gain, turn] = [-6.0..0.5, -2.0..2.0].map(|range| rng.random_range(range));
            let start = (0..3).map(|_| rng.random_range(-1.0..1.0)).collect();
            let map =
                |x: &[f64]| [gain * x[0] + turn * x[1], gain * x[1] - turn * x[0], 0.9 * x[2]].map(f64::tanh).into();
            assert!(rest(start, map).iter().all(|own| own.abs() < 1e-4));
        }
    }

    /// tanh(2x) is x at 0, which is unstable, and at ±0.9575.
    #[test]
    fn it_leaves_an_unstable_state_for_the_stable_one_on_its_side() {
        for start in [0.001, -0.03, 0.2, -2.0] {
            let found = rest(vec![start], |x| vec![(2.0 * x[0]).tanh()])[0];
            assert!((found - 0.9575f64.copysign(start)).abs() < 1e-4, "{found} from {start}");
        }
    }
}
