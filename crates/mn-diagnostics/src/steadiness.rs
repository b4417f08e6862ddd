//! Whether an averaging window shows a current-free steady state.

use mn_boundaries::Drive;
use mn_particles::Plasma;

use crate::Setting;
use crate::results::estimate;
use crate::series::{Series, Uncertain};
use crate::signals::{Signal, Signals};

/// A drift or an imbalance counts when it exceeds this fraction,
const TOLERANCE: f64 = 0.02;
/// and this many of its standard errors.
const SIGNIFICANCE: f64 = 2.5;
/// An imbalance of this fraction counts however uncertain it is.
const GROSS: f64 = 0.1;
/// A window shorter than this, in transit times, cannot show a drift.
const SHORTEST_WINDOW: f64 = 0.5;

type Reading = &'static dyn Fn(&Signals) -> f64;

/// The verdict on an averaging window.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Steadiness {
    /// Each reason why the state is not steady, in plain words.
    pub objections: Vec<String>,
    /// The largest relative standard error of the thrust and the two potentials.
    pub largest_error: f64,
}

impl Steadiness {
    pub(crate) fn of(setting: &Setting, window: &Series) -> Self {
        let [from, to] = window.span();
        if to - from < SHORTEST_WINDOW * setting.transit_time {
            let transits = (to - from) / setting.transit_time;
            let objection =
                format!("the averages cover {transits:.2} ion transit times, too few to show a steady state");
            return Self { objections: vec![objection], largest_error: f64::INFINITY };
        }
        let watched: [(&str, Reading); 3] = [
            ("the thrust", &Signals::thrust),
            ("phi_downstream", &|means| means[Signal::PhiDownstream]),
            ("phi_infinity", &|means| means[Signal::PhiInfinity]),
        ];
        let mut verdict = Self { objections: Vec::new(), largest_error: 0.0 };
        for (name, quantity) in watched {
            let (mean, drift) = (estimate(window, name, quantity), window.drift(quantity));
            verdict.largest_error = verdict.largest_error.max((mean.error / mean.value).abs());
            let relative = Uncertain { value: drift.value / mean.value, error: (drift.error / mean.value).abs() };
            verdict.object(relative, |percent| format!("{name} drifts by {percent} over the averaging window"));
        }
        let ions =
            |means: &Signals| means[Signal::NumberOut(Plasma::IONS)] / means[Signal::NumberIn(Plasma::IONS)] - 1.0;
        verdict
            .object(window.estimate(ions), |percent| format!("the ion flow at D differs from that at U by {percent}"));
        let current = window.estimate(|means| setting.net_current(means));
        verdict.object(current, |percent| format!("the net current is {percent} of the ion current"));
        if let Some(wave) = setting.wave.filter(|wave| wave.drive == Drive::Absorbed) {
            let shortfall = window.estimate(|means| means[Signal::WavePower] / wave.power - 1.0);
            verdict.object(shortfall, |percent| format!("the absorbed power differs from wave.power by {percent}"));
        }
        verdict
    }

    fn object(&mut self, Uncertain { value, error }: Uncertain, describe: impl Fn(&str) -> String) {
        if !value.is_finite() {
            self.objections.push(describe("an unknown fraction, as no ions have arrived,"));
        } else if value.abs() > TOLERANCE.max(SIGNIFICANCE * error).min(GROSS) {
            self.objections.push(describe(&format!("{:+.1} %", 100.0 * value)));
        }
    }
}
