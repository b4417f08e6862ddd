//! The search, on models whose minimum is known.

use std::convert::Infallible;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{Minimum, Range, Search, UNBOUNDED};

fn minimise(start: &[f64], ranges: &[Range], mut model: impl FnMut(&[f64]) -> Option<Vec<f64>>) -> Minimum {
    let search = Search { ranges, step: 0.01, resolution: 1e-6, tolerance: 1e-4, most_steps: 40 };
    let residuals = |parameters: &[f64]| {
        assert!(parameters.iter().zip(ranges).all(|(own, [low, high])| (low..=high).contains(&own)), "{parameters:?}");
        Ok::<_, Infallible>(model(parameters))
    };
    search.minimise(start, residuals).unwrap().unwrap()
}

/// A thrust that goes as a coupling over a loss, of their logarithms, at three powers and to 1 %. They act nearly alike.
fn thrusts(p: &[f64]) -> [f64; 3] {
    [1.0, 2.0, 6.0].map(|power: f64| 100.0 * (power * p[0].exp() / (1.0 + p[1].exp())).ln_1p())
}

#[test]
fn a_curved_valley_is_followed_to_the_truth_from_any_start_on_the_bounds_or_off_them() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(28);
    let ranges = [[-2.0, 0.0], [-2.0, 2.0]];
    for _ in 0..200 {
        let [start, truth] =
            [(); 2].map(|()| ranges.map(|[low, high]: Range| rng.random_range(low - 0.7..high + 0.7).clamp(low, high)));
        // The thrusts' slopes are in a ratio of 0.12 to 0.88, so a ratio of 1 makes the truth the only minimum.
        let data = |p: &[f64]| thrusts(p).into_iter().chain([100.0 * (p[0] - p[1])]).collect::<Vec<f64>>();
        let misses = |p: &[f64]| Some(data(p).iter().zip(data(&truth)).map(|(own, true_)| own - true_).collect());
        let found = minimise(&start, &ranges, misses);
        let miss = found.parameters.iter().zip(truth).map(|(own, truth)| (own - truth).abs()).fold(0.0, f64::max);
        assert!(miss < 0.01 && found.shortfall <= 1e-4, "from {start:?} to {found:?}, and not {truth:?}");
    }
}

#[test]
fn a_parameter_with_no_effect_stays_and_holds_back_no_other() {
    let found =
        minimise(&[0.0, 0.3], &[UNBOUNDED; 2], |p| Some(vec![100.0 * (p[0] + 0.4) + 1e-9 * (1e4 * p[1]).sin(); 3]));
    assert!((found.parameters[0] + 0.4).abs() < 1e-4 && found.parameters[1] == 0.3, "{found:?}");
}

#[test]
fn a_parameter_that_starts_where_it_has_no_effect_gets_away() {
    let found = minimise(&[0.0], &[UNBOUNDED], |p| Some(vec![100.0 * (p[0].min(-0.1) + 0.4)]));
    assert!((found.parameters[0] + 0.4).abs() < 1e-4, "{found:?}");
}

#[test]
fn no_step_is_long_however_little_a_parameter_does() {
    let mut tried = vec![0.0];
    minimise(&[0.0], &[UNBOUNDED], |p| {
        assert!(tried.iter().any(|old: &f64| (p[0] - old).abs() <= 1.5), "{p:?} after {tried:?}");
        tried.push(p[0]);
        Some(vec![50.0 + 0.1 * p[0]])
    });
    assert!(tried.len() > 20);
}

#[test]
fn a_slope_is_taken_on_the_side_that_has_residuals() {
    let found = minimise(&[0.0], &[UNBOUNDED], |p| (p[0] < 0.001).then(|| vec![100.0 * (p[0] + 0.5)]));
    assert!((found.parameters[0] + 0.5).abs() < 1e-3 && (found.slopes[0][0] - 100.0).abs() < 1e-6, "{found:?}");
}

#[test]
fn steps_that_are_refused_are_no_convergence_but_a_bound_is() {
    let beyond = |p: &[f64]| vec![100.0 * (p[0] - 0.5), 0.0];
    let refused = minimise(&[0.0], &[UNBOUNDED], |p| (p[0] < 0.2).then(|| beyond(p)));
    assert!(refused.parameters[0] > 0.19 && refused.shortfall > 100.0, "{refused:?}");
    let bounded = minimise(&[0.0], &[[-1.0, 0.2]], |p| Some(beyond(p)));
    assert!(bounded.parameters[0] > 0.199 && bounded.shortfall <= 1e-4, "{bounded:?}");
}
