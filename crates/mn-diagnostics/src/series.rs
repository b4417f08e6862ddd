//! Time series of bounded length, and the statistics of their means.

use serde::{Deserialize, Serialize};

use crate::signals::Signals;
use crate::spread::accumulate;

/// Successive steps are correlated, so errors come from the means of this many long batches.
const BATCHES: usize = 8;

/// The integrals of the signals over one interval.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Interval {
    start: f64,
    duration: f64,
    integrals: Vec<f64>,
}

impl Interval {
    fn merged<'a>(parts: impl IntoIterator<Item = &'a Self>) -> Self {
        let empty = Self { start: f64::INFINITY, duration: 0.0, integrals: Signals::zero().0 };
        parts.into_iter().fold(empty, |mut whole, part| {
            (whole.start, whole.duration) = (whole.start.min(part.start), whole.duration + part.duration);
            accumulate(&mut whole.integrals, &part.integrals);
            whole
        })
    }

    pub(crate) fn middle(&self) -> f64 {
        self.start + 0.5 * self.duration
    }

    pub(crate) fn means(&self) -> Signals {
        Signals(self.integrals.iter().map(|integral| integral / self.duration).collect())
    }
}

/// Equal intervals without gaps. When there are too many, each pair becomes one.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Series {
    pub(crate) intervals: Vec<Interval>,
    length: f64,
    capacity: usize,
}

/// A value and its standard error.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Uncertain {
    pub(crate) value: f64,
    pub(crate) error: f64,
}

impl Series {
    /// At most `capacity` intervals, an even number, each at least `length` long.
    pub(crate) fn new(length: f64, capacity: usize) -> Self {
        Self { intervals: Vec::new(), length, capacity }
    }

    pub(crate) fn add(&mut self, time: f64, dt: f64, signals: &Signals) {
        if self.intervals.last().is_none_or(|last| last.duration + 0.25 * dt >= self.length) {
            if self.intervals.len() == self.capacity {
                self.intervals = self.intervals.chunks(2).map(Interval::merged).collect();
                self.length = self.intervals[0].duration;
            }
            self.intervals.push(Interval { start: time, duration: 0.0, integrals: Signals::zero().0 });
        }
        if let Some(last) = self.intervals.last_mut() {
            last.duration += dt;
            last.integrals.iter_mut().zip(&signals.0).for_each(|(integral, value)| *integral += value * dt);
        }
    }

    /// The first and the last time in it.
    pub(crate) fn span(&self) -> [f64; 2] {
        let whole = Interval::merged(&self.intervals);
        if self.intervals.is_empty() { [0.0; 2] } else { [whole.start, whole.start + whole.duration] }
    }

    pub(crate) fn means(&self) -> Signals {
        Interval::merged(&self.intervals).means()
    }

    /// The means over the last `count` intervals.
    pub(crate) fn latest(&self, count: usize) -> Signals {
        Interval::merged(self.intervals.iter().rev().take(count)).means()
    }

    fn batches(&self) -> Vec<Interval> {
        let (rows, count) = (self.intervals.len(), BATCHES.min(self.intervals.len()));
        (0..count)
            .map(|batch| Interval::merged(&self.intervals[batch * rows / count..(batch + 1) * rows / count]))
            .collect()
    }

    /// A function of the means, with its error by the jackknife over batches. For a plain mean, that is the standard
    /// error of the batch means.
    pub(crate) fn estimate(&self, quantity: impl Fn(&Signals) -> f64) -> Uncertain {
        let (batches, value) = (self.batches(), quantity(&self.means()));
        let without = |skipped: usize| Interval::merged(batches[..skipped].iter().chain(&batches[skipped + 1..]));
        let squares: f64 = (0..batches.len()).map(|batch| (quantity(&without(batch).means()) - value).powi(2)).sum();
        Uncertain { value, error: (squares * (1.0 - 1.0 / batches.len() as f64)).sqrt() }
    }

    /// The change of a quantity from the start to the end, by a straight line through the batch means.
    pub(crate) fn drift(&self, quantity: impl Fn(&Signals) -> f64) -> Uncertain {
        let points: Vec<[f64; 2]> =
            self.batches().iter().map(|batch| [batch.middle(), quantity(&batch.means())]).collect();
        let count = points.len() as f64;
        let centre = [0, 1].map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / count);
        let moment = |a: usize, b: usize| points.iter().map(|p| (p[a] - centre[a]) * (p[b] - centre[b])).sum::<f64>();
        let slope = moment(0, 1) / moment(0, 0);
        let scatter = (moment(1, 1) - slope * moment(0, 1)).max(0.0) / (count - 2.0);
        let [from, to] = self.span();
        Uncertain { value: slope * (to - from), error: (scatter / moment(0, 0)).sqrt() * (to - from) }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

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

    #[test]
    fn errors_allow_for_correlation() {
        // x ← 0.95x + noise has a mean whose error is σ_noise/(0.05√n), six times the naive one.
        let expected = (1.0f64 / 3.0).sqrt() / (0.05 * 8192f64.sqrt());
        let variance = |seed: u64| {
            let (mut rng, mut x) = (Xoshiro256PlusPlus::seed_from_u64(seed), 0.0);
            let noise = |_| {
                x = 0.95 * x + rng.random_range(-1.0..1.0);
                x
            };
            series(8192, noise).estimate(|means| means.0[0]).error.powi(2)
        };
        let stated = ((0..40).map(variance).sum::<f64>() / 40.0).sqrt();
        assert!((stated / expected - 1.0).abs() < 0.15, "{stated} against {expected}");
    }
}
