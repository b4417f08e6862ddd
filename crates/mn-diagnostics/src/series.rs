//! Time series of bounded length, and the statistics of their means.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use crate::signals::{Signal, Signals, first_release_names};
use crate::spread::accumulate;

/// Successive steps are correlated, so errors come from the means of this many long batches.
const BATCHES: usize = 8;
/// The swings of the ions' number are read at the ends of this many.
const STORAGE_BATCHES: usize = 16;
/// A signal's memory is read from this many.
const MEMORY_BATCHES: usize = 32;
/// A relaxation's error is read from this many of the slowest cosines that fit the window.
const COSINES: usize = 6;
/// About this share of its slow noise is that of the trapped electrons, as the spectra of long runs show.
const TRAPPED_SHARE: f64 = 0.5;
/// A stronger correlation between two batches cannot be told from a drift.
const STRONGEST_CORRELATION: f64 = 0.8;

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
            whole.start = whole.start.min(part.start);
            whole.duration += part.duration;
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
#[serde(from = "StoredSeries", into = "StoredSeries")]
pub(crate) struct Series {
    pub(crate) intervals: Vec<Interval>,
    length: f64,
    capacity: usize,
}

/// A series in a checkpoint. Its signals are read by name, and one that it lacks is zero.
#[derive(Serialize, Deserialize)]
struct StoredSeries {
    #[serde(default = "first_release_names")]
    names: Vec<String>,
    intervals: Vec<Interval>,
    length: f64,
    capacity: usize,
}

impl From<Series> for StoredSeries {
    fn from(Series { intervals, length, capacity }: Series) -> Self {
        Self { names: Signal::NAMES.iter().map(|&name| name.into()).collect(), intervals, length, capacity }
    }
}

impl From<StoredSeries> for Series {
    fn from(StoredSeries { names, mut intervals, length, capacity }: StoredSeries) -> Self {
        let places: Vec<_> = Signal::NAMES.iter().map(|name| names.iter().position(|stored| stored == name)).collect();
        for Interval { integrals, .. } in &mut intervals {
            *integrals =
                places.iter().map(|&place| place.and_then(|i| integrals.get(i).copied()).unwrap_or(0.0)).collect();
        }
        Self { intervals, length, capacity }
    }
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

    /// The part from `time` on.
    pub(crate) fn since(&self, time: f64) -> Self {
        let intervals = self.intervals.iter().filter(|interval| interval.start >= time).cloned().collect();
        Self { intervals, ..*self }
    }

    fn batches(&self, most: usize) -> Vec<Interval> {
        let rows = self.intervals.len();
        let count = most.min(self.intervals.len());
        (0..count)
            .map(|batch| Interval::merged(&self.intervals[batch * rows / count..(batch + 1) * rows / count]))
            .collect()
    }

    /// What the noise of each batch adds to a function of the means, by the jackknife. They sum to about zero.
    fn influences(&self, batches: usize, quantity: impl Fn(&Signals) -> f64) -> Vec<f64> {
        let batches = self.batches(batches);
        let whole = Interval::merged(&self.intervals);
        let influence = |batch: usize| {
            let rest = Interval::merged(batches[..batch].iter().chain(&batches[batch + 1..]));
            (quantity(&whole.means()) - quantity(&rest.means())) * rest.duration / whole.duration
        };
        (0..batches.len()).map(influence).collect()
    }

    /// A function of the means, with its error.
    ///
    /// The source injects ions at a fixed rate, so those that one batch keeps in the tube leave in another. That noise
    /// cancels over the window, but for the ions that are kept at its two ends. So the part of the quantity that follows
    /// the ions' storage gets the error of those two ends, and the rest gets that of independent batches.
    pub(crate) fn estimate(&self, quantity: impl Fn(&Signals) -> f64) -> Uncertain {
        let stored = self.influences(STORAGE_BATCHES, Signals::ion_storage);
        let slope =
            dot(&self.influences(STORAGE_BATCHES, &quantity), &stored) / dot(&stored, &stored).max(f64::MIN_POSITIVE);
        let rest = self.influences(BATCHES, |means| quantity(means) - slope * means.ion_storage());
        let variance = variance_of_sum(&rest, 1.0) + slope * slope * 2.0 * variance_of_running_sum(&stored);
        Uncertain { value: quantity(&self.means()), error: variance.sqrt() }
    }

    /// The same for a quantity whose memory outlasts a batch, and fades exponentially, as a slow controller's does.
    pub(crate) fn estimate_slow(&self, quantity: impl Fn(&Signals) -> f64) -> Uncertain {
        let parts = self.influences(MEMORY_BATCHES, &quantity);
        let count = parts.len() as f64;
        let seen =
            parts.windows(2).map(|pair| pair[0] * pair[1]).sum::<f64>() / dot(&parts, &parts).max(f64::MIN_POSITIVE);
        // A short series shows too weak a correlation, by (1 + 3ρ)/n (Kendall, 1954).
        let correlation = (seen + (1.0 + 3.0 * seen) / count).clamp(0.0, STRONGEST_CORRELATION);
        let later: f64 = (1..parts.len()).map(|lag| (1.0 - lag as f64 / count) * correlation.powi(lag as i32)).sum();
        Uncertain { value: quantity(&self.means()), error: variance_of_sum(&parts, 1.0 + 2.0 * later).sqrt() }
    }

    /// The same for a relaxation, whose trapped electrons forget in the time `memory`.
    pub(crate) fn estimate_relaxing(&self, memory: f64, quantity: impl Fn(&Signals) -> f64) -> Uncertain {
        Uncertain { value: quantity(&self.means()), error: self.slow_noise(memory, 1, quantity) }
    }

    /// The [`drift`](Self::drift) that a relaxation's noise alone would show. A real one lies in the first cosine.
    pub(crate) fn chance_drift(&self, memory: f64, quantity: impl Fn(&Signals) -> f64) -> f64 {
        // A line's rise over a window has twelve times the variance of its middle.
        12f64.sqrt() * self.slow_noise(memory, 2, quantity)
    }

    /// The noise of a relaxation's mean, by the cosines from the `first` on.
    ///
    /// The mean is the cosine of zero frequency, so it is about as noisy as the next few (Müller, J. Bus. Econ. Stat. 32,
    /// 311, 2014). Those are slower than the fields' oscillation, but hold only a part of the trapped electrons' noise.
    fn slow_noise(&self, memory: f64, first: usize, quantity: impl Fn(&Signals) -> f64) -> f64 {
        let parts = self.influences(MEMORY_BATCHES, &quantity);
        let [from, to] = self.span();
        let turns = (first..parts.len()).take(COSINES).map(|order| PI * order as f64);
        let power = |turn: f64| {
            let terms =
                (0..).zip(&parts).map(|(i, part)| part * (turn * (f64::from(i) + 0.5) / parts.len() as f64).cos());
            2.0 * terms.sum::<f64>().powi(2)
        };
        let held = |turn: f64| 1.0 - TRAPPED_SHARE + TRAPPED_SHARE / (1.0 + (turn * memory / (to - from)).powi(2));
        (turns.clone().map(power).sum::<f64>() / turns.map(held).sum::<f64>()).sqrt()
    }

    /// The change of a quantity from the start to the end, by a straight line through the batch means.
    pub(crate) fn drift(&self, quantity: impl Fn(&Signals) -> f64) -> Uncertain {
        let points: Vec<[f64; 2]> =
            self.batches(BATCHES).iter().map(|batch| [batch.middle(), quantity(&batch.means())]).collect();
        let count = points.len() as f64;
        let centre = [0, 1].map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / count);
        let moment = |a: usize, b: usize| points.iter().map(|p| (p[a] - centre[a]) * (p[b] - centre[b])).sum::<f64>();
        let slope = moment(0, 1) / moment(0, 0);
        let scatter = (moment(1, 1) - slope * moment(0, 1)).max(0.0) / (count - 2.0);
        let [from, to] = self.span();
        Uncertain { value: slope * (to - from), error: (scatter / moment(0, 0)).sqrt() * (to - from) }
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// From `parts` that have had their mean taken away, and of which `alike` in a row are worth one independent one.
fn variance_of_sum(parts: &[f64], alike: f64) -> f64 {
    alike * dot(parts, parts) / (1.0 - alike / parts.len() as f64)
}

fn variance_of_running_sum(parts: &[f64]) -> f64 {
    let add = |sum: &mut f64, part: &f64| {
        *sum += part;
        Some(*sum)
    };
    let sums = parts.iter().scan(0.0, add).collect::<Vec<_>>();
    let count = parts.len() as f64;
    (dot(&sums, &sums) - sums.iter().sum::<f64>().powi(2) / count) / (count - 1.0)
}

#[cfg(test)]
mod tests;
