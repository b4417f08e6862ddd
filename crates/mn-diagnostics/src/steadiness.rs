//! Whether an averaging window shows a current-free steady state.

use mn_boundaries::Drive;
use mn_particles::Plasma;
use mn_results::Output;
use mn_units::Unit;

use crate::results::estimate;
use crate::sampling::{Ions, Sampling};
use crate::series::{Series, Uncertain};
use crate::signals::{Signal, Signals};
use crate::spread::largest;

/// A drift counts when it exceeds this fraction, and its own standard error.
const DRIFT: f64 = 0.01;
/// An imbalance counts when it exceeds this fraction,
const TOLERANCE: f64 = 0.02;
/// and this many of its standard errors.
const SIGNIFICANCE: f64 = 2.5;
/// A relaxation's chance drift is read from six cosines, and noise exceeds this many one time in a hundred (Student's t).
const BEYOND_CHANCE: f64 = 3.7;
/// Either counts at this fraction, however uncertain it is.
const GROSS: f64 = 0.1;
/// A window shorter than this, in settling times, cannot show a drift.
const SHORTEST_WINDOW: f64 = 0.5;

type Reading = fn(&Signals) -> f64;

const WATCHED: [(Output, Reading); 3] = [
    (Output::Thrust, Signals::thrust),
    (Output::PhiDownstream, |means| means[Signal::PhiDownstream]),
    (Output::PhiInfinity, |means| means[Signal::PhiInfinity]),
];

/// The verdict on an averaging window.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Steadiness {
    /// Each reason why the state is not steady, in plain words.
    pub objections: Vec<String>,
    /// Each drift that a relaxation's noise may well have made. A run that finds its own end waits for those to pass too.
    #[doc(hidden)]
    pub doubts: Vec<String>,
    /// The largest relative standard error of the thrust and the two potentials.
    pub largest_error: f64,
    /// What more time would do.
    #[doc(hidden)]
    pub outlook: Outlook,
}

/// What more time would do for a window, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outlook {
    /// Only lower its errors. An objection that stands has another cause.
    Settled,
    /// Tell whether an objection is noise.
    Doubtful,
    /// Change the state, so that the window is best begun again.
    Changing,
}

impl Steadiness {
    /// The verdict on a `window` at the end of a `history`. Noise gave its electrons the power `spurious`.
    pub(crate) fn of(setting: Sampling, window: &Series, history: &Series, spurious: f64) -> Self {
        let mut verdict =
            Self { objections: Vec::new(), doubts: Vec::new(), largest_error: 0.0, outlook: Outlook::Settled };
        let [from, to] = window.span();
        let shortest = SHORTEST_WINDOW * setting.transit_time;
        if to - from < shortest {
            let [covered, shortest] = [to - from, shortest].map(|time| 1e6 * setting.scales.to_si(time, Unit::Time));
            let objection =
                format!("the averages cover {covered:.3} µs, and a steady state needs {shortest:.3} µs to show");
            verdict.object(Outlook::Doubtful, objection);
            return Self { largest_error: f64::INFINITY, ..verdict };
        }
        let errors = WATCHED
            .map(|(output, quantity)| estimate(setting, window, output, quantity))
            .map(|mean| mean.error / mean.value);
        verdict.largest_error = largest(errors);
        verdict.check_drifts(setting, window, history);
        verdict.check_aims(setting, window);
        verdict.check_power(setting, window, spurious);
        verdict
    }

    fn object(&mut self, outlook: Outlook, objection: String) {
        self.outlook = self.outlook.max(outlook);
        self.objections.push(objection);
    }

    fn doubt(&mut self, outlook: Outlook, doubt: String) {
        self.outlook = self.outlook.max(outlook);
        self.doubts.push(doubt);
    }

    /// A drift may be too slow for the window to show, so the last third of the run is held to the rule too.
    fn check_drifts(&mut self, setting: Sampling, window: &Series, history: &Series) {
        let [from, to] = window.span();
        let last_third = (2.0 / 3.0 * to < from).then(|| history.since(2.0 / 3.0 * to));
        for (output, quantity) in WATCHED {
            let name = if output == Output::Thrust { "the thrust" } else { output.name() };
            let mean = quantity(&window.means());
            let drift = |series: &Series| {
                let Uncertain { value, error } = series.drift(quantity);
                Uncertain { value: value / mean, error: (error / mean).abs() }
            };
            // A relaxation's noise outlasts a batch, so a sound window shows a drift of more than its error one time in five.
            let is_relaxation = setting.ions == Ions::Rays;
            let is_beyond = |series: &Series, errors: f64| {
                let own = drift(series);
                let chance = if is_relaxation { series.chance_drift(setting.transit_time, quantity) } else { 0.0 };
                exceeds(Uncertain { error: own.error.max(chance / mean.abs()), ..own }, DRIFT, errors)
            };
            let of_window =
                exceeds(drift(window), DRIFT, 1.0).then_some((window, "the averaging window", Outlook::Changing));
            let slow = last_third.iter().filter(|series| exceeds(drift(series), DRIFT, SIGNIFICANCE));
            let slow = slow.map(|series| (series, "the last third of the run", Outlook::Doubtful));
            let seen: Vec<_> = of_window.into_iter().chain(slow).collect();
            let words = |(series, span, _): (&Series, &str, _)| {
                format!("{name} drifts by {} over {span}", percent(drift(series)))
            };
            let likely = seen.iter().find(|own| is_beyond(own.0, SIGNIFICANCE));
            let Some(&named) = likely.or(seen.first()) else { continue };
            let outlook = likely.map_or(Outlook::Doubtful, |own| own.2);
            match !is_relaxation || seen.iter().any(|own| is_beyond(own.0, BEYOND_CHANCE)) {
                true => self.object(outlook, words(named)),
                false => self.doubt(outlook, words(named)),
            }
        }
    }

    /// Whether the ions' flow is steady, and each controller is at its aim.
    fn check_aims(&mut self, setting: Sampling, window: &Series) {
        let mut check = |before: &str, after: &str, error: &dyn Fn(&Signals) -> f64| {
            let error = window.estimate(error);
            if exceeds(error, TOLERANCE, SIGNIFICANCE) {
                self.object(Outlook::Changing, format!("{before} {}{after}", percent(error)));
            }
        };
        check("the net current is", " of the ion current", &|means| means.net_current(setting));
        // Rays carry their flow through by construction, and a relaxation has no controllers: it checks its own charge.
        if setting.ions == Ions::Particles {
            check("the ion flow at D differs from that at U by", "", &|means| {
                -means.ion_storage() / means[Signal::NumberIn(Plasma::IONS)]
            });
            check("the net charge at U is", " of the ions'", &|means| means[Signal::SourceError]);
            check("the controller of phi_downstream misses its aim by", "", &|means| means[Signal::DownstreamError]);
        }
        if window.means()[Signal::GivenFlow] > 0.0 {
            check("the chamber's power balance is off by", "", &|means| means.chamber_imbalance(setting));
        }
        if let Some(wave) = setting.wave.filter(|wave| wave.drive == Drive::Absorbed) {
            check("the absorbed power differs from wave.power by", "", &|means| {
                means[Signal::WavePower] / wave.power - 1.0
            });
        }
    }

    /// Time cures the part of an imbalance that the electrons store, but not the part that noise gives them.
    fn check_power(&mut self, setting: Sampling, window: &Series, spurious: f64) {
        let imbalance = window.estimate(|means| means.power_imbalance(setting));
        let stored = imbalance.value + spurious / window.means().total_power(setting);
        if exceeds(imbalance, TOLERANCE, SIGNIFICANCE) {
            let objection = format!("the electrons' power balance is off by {}", percent(imbalance));
            match exceeds(Uncertain { value: stored, ..imbalance }, TOLERANCE, SIGNIFICANCE) {
                true => self.object(Outlook::Changing, objection),
                false => self.object(Outlook::Settled, objection + ", which particle noise makes up"),
            }
        }
    }
}

/// Whether a fraction exceeds both a `tolerance` and so many of its `errors`. One that is not a number does.
fn exceeds(Uncertain { value, error }: Uncertain, tolerance: f64, errors: f64) -> bool {
    value.is_nan() || value.abs() > tolerance.max(errors * error).min(GROSS)
}

fn percent(Uncertain { value, .. }: Uncertain) -> String {
    if value.is_finite() { format!("{:+.1} %", 100.0 * value) } else { "an unknown fraction".into() }
}

#[cfg(test)]
mod tests;
