use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::signals::Signal;

fn series(steps: u32, mut signal: impl FnMut(f64) -> f64) -> Series {
    let mut series = Series::new(1.0, 64);
    for time in (0..steps).map(f64::from) {
        let mut signals = Signals::zero();
        signals.0[0] = signal(time);
        series.add(time, 1.0, &signals);
    }
    series
}

#[test]
fn a_long_series_stays_short_and_keeps_its_mean_and_trend() {
    let series = series(100_001, |time| 3.0 * time);
    assert!(series.intervals.len() <= 64);
    assert_eq!(series.span(), [0.0, 100_001.0]);
    assert!((series.estimate(|means| means.0[0]).value - 150_000.0).abs() < 1e-6);
    assert!((series.drift(|means| means.0[0]).value - 300_003.0).abs() < 1e-3);
}

/// The scatter of an estimate over 200 seeds, over its stated error.
fn honesty(estimate: impl Fn(&mut Xoshiro256PlusPlus) -> Uncertain) -> f64 {
    let samples: Vec<_> = (0..200).map(|seed| estimate(&mut Xoshiro256PlusPlus::seed_from_u64(seed))).collect();
    let mean = samples.iter().map(|sample| sample.value).sum::<f64>() / 200.0;
    let sum = |term: &dyn Fn(&Uncertain) -> f64| samples.iter().map(|sample| term(sample).powi(2)).sum::<f64>();
    (sum(&|sample| sample.value - mean) / sum(&|sample| sample.error)).sqrt()
}

/// 1,024 steps of noise that fades over `memory` steps.
fn fading_noise(rng: &mut Xoshiro256PlusPlus, memory: f64) -> Series {
    let mut next = |x: f64| (1.0 - 1.0 / memory) * x + rng.random_range(-1.0..1.0);
    let mut x = (0..1000).fold(0.0, |x, _| next(x));
    series(1024, |_| {
        x = next(x);
        x
    })
}

#[test]
fn errors_are_honest_for_a_short_and_a_long_memory() {
    let short = honesty(|rng| fading_noise(rng, 10.0).estimate(|means| means.0[0]));
    let long = honesty(|rng| fading_noise(rng, 100.0).estimate_slow(|means| means.0[0]));
    assert!((short - 1.0).abs() < 0.2 && (long - 1.0).abs() < 0.2, "{short}, {long}");
}

#[test]
fn errors_are_honest_for_a_steady_flow_that_is_delayed_at_random() {
    let ratio = honesty(|rng| {
        let mut arrivals = vec![0.0; 1500];
        (0..5000).for_each(|ion| arrivals[ion / 4 + rng.random_range(0..200)] += 1.0);
        let mut series = Series::new(1.0, 64);
        for (time, &count) in arrivals[200..1224].iter().enumerate() {
            let mut signals = Signals::zero();
            signals[Signal::NumberIn(0)] = 4.0;
            signals[Signal::NumberOut(0)] = count;
            series.add(time as f64, 1.0, &signals);
        }
        series.estimate(|means| 3.0 * means[Signal::NumberOut(0)])
    });
    assert!((ratio - 1.0).abs() < 0.2, "{ratio}");
}

#[test]
fn stored_signals_are_read_by_name_and_a_missing_one_is_zero() {
    let intervals = vec![Interval { start: 0.0, duration: 2.0, integrals: vec![7.0, -8.0, 6.0] }];
    let names = ["Unknown", "PhiInfinity", "PowerOut1"].map(String::from).into();
    let means = Series::from(StoredSeries { names, intervals, length: 1.0, capacity: 4 }).means();
    assert_eq!([Signal::PhiInfinity, Signal::PowerOut(1), Signal::PhiDownstream].map(|s| means[s]), [-4.0, 3.0, 0.0]);
}

#[test]
fn errors_are_honest_for_an_oscillation() {
    let ratio = honesty(|rng| {
        // An oscillator with a period of 130 steps, which loses most of its swing in one.
        let [mut x, mut v] = [0.0; 2];
        let mut next = |_| {
            v += rng.random_range(-1.0..1.0) - 0.04 * v - 0.0027 * x;
            x += v;
            x
        };
        series(1000, &mut next);
        series(1024, next).estimate_relaxing(50.0, |means| means.0[0])
    });
    assert!((ratio - 1.0).abs() < 0.25, "{ratio}");
}

const MEMORY: f64 = 128.0;

/// Noise of which half has a [`MEMORY`] of an eighth of the series, on a line with this `rise`.
fn half_slow(rise: f64, rng: &mut Xoshiro256PlusPlus) -> Series {
    let mut slow = 0.0;
    let mut next = |time: f64| {
        slow += (rng.random_range(-1.0..1.0) - slow) / MEMORY;
        slow + rng.random_range(-1.0..1.0) + rise * time / 1024.0
    };
    series(1000, &mut next);
    series(1024, next)
}

#[test]
fn errors_are_honest_where_half_the_noise_is_slow() {
    let ratio = honesty(|rng| half_slow(0.0, rng).estimate_relaxing(MEMORY, |means| means.0[0]));
    assert!((ratio - 1.0).abs() < 0.12, "{ratio}");
}

#[test]
fn a_drift_by_chance_is_told_from_a_real_one() {
    let ratio = honesty(|rng| {
        let series = half_slow(0.3, rng);
        Uncertain { error: series.chance_drift(MEMORY, |means| means.0[0]), ..series.drift(|means| means.0[0]) }
    });
    assert!((ratio - 1.0).abs() < 0.2, "{ratio}");
}
