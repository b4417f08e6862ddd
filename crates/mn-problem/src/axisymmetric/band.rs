//! The band of a thrust in two dimensions: that of the transport across the field, or that of a fit.

use std::sync::Arc;

use mn_fluid::{Chamber, Closure, Feed, Flow, Setup};
use mn_results::{Findings, Output};

use super::Design;

/// The ends of α's range. Bohm's value is the upper one.
const TRANSPORT: [f64; 2] = [1.0 / 400.0, 1.0 / 16.0];
/// A fit's band reaches this many standard errors to each side.
const DEVIATIONS: f64 = 2.0;

const OF_TRANSPORT: &str = "The thrust's band holds what is not known of the transport across the field: α from 1/400 to 1/16. \
    It leaves out the antenna's losses (thruster.coupling), any error in the magnet's shape, and the simple model of the gas, \
    so a measurement can lie outside it. `mnsim fit` narrows it with your own data.";
const OF_FIT: &str = "The thrust's band is the fit's: two standard errors of its free keys. It leaves out the model's own \
    error, which grows with the distance from the points that were fitted.";
const WITHOUT: &str =
    "The ± is only the numerical error, and the model's is far larger. `axisymmetric.band: true` shows a part of that.";
const OF_SOURCE: &str = "The thrust has no band, since the source is given and α acts only in a chamber.";

/// How a fit's errors reach the thrust: through its slope by each of the fit's keys.
#[derive(Clone, Debug)]
pub struct FitBand {
    /// The case with each key moved by a small step.
    pub flows: Vec<Arc<Design>>,
    /// Independent changes of one standard error. Each has a number of those steps for each key.
    pub deviations: Vec<Vec<f64>>,
}

impl FitBand {
    /// The standard error of a result to which the steps make these `changes`.
    fn error(&self, changes: &[f64]) -> f64 {
        let effect = |steps: &Vec<f64>| steps.iter().zip(changes).map(|(steps, change)| steps * change).sum::<f64>();
        self.deviations.iter().map(|steps| effect(steps).powi(2)).sum::<f64>().sqrt()
    }
}

impl Design {
    /// The other flows that the band needs, beside its own flow with this `closure`.
    pub fn band_flows(&self, closure: &Closure) -> Vec<(Setup, Closure)> {
        let with = |chamber: &Chamber, anomalous_transport| Setup {
            feed: Feed::Chamber(Chamber { anomalous_transport, ..chamber.clone() }),
            ..self.setup.clone()
        };
        // A fit's key may be the one that fixes the closure.
        let moved = |other: &Arc<Self>| {
            (other.setup.clone(), if other.closure == self.closure { *closure } else { other.closure })
        };
        match (&self.fit_band, self.setup.chamber()) {
            _ if !self.has_band => Vec::new(),
            (Some(band), _) => band.flows.iter().map(moved).collect(),
            (None, Some(chamber)) => TRANSPORT.map(|alpha| (with(chamber, alpha), *closure)).into(),
            (None, None) => Vec::new(),
        }
    }

    /// Adds the band of those `others` to the `findings`.
    pub fn add_band(&self, others: &[Flow], findings: &mut Findings) {
        findings.notes.extend((!self.has_band && self.setup.chamber().is_some()).then(|| WITHOUT.into()));
        let Some(thrust) = findings.get(Output::Thrust).filter(|_| self.has_band).cloned() else { return };
        if let Some(stall) = others.iter().find_map(Flow::stall) {
            return findings.warn([format!("the thrust has no band, since at one of its ends {stall}")]);
        }
        let changes = others.iter().map(|flow| flow.totals().thrust() - thrust.value);
        let (ends, note) = if let Some(band) = &self.fit_band {
            let width = DEVIATIONS * band.error(&changes.collect::<Vec<_>>());
            ([-width.min(thrust.value), width], OF_FIT)
        } else {
            let ends = [changes.clone().fold(0.0, f64::min), changes.fold(0.0, f64::max)];
            (ends, if others.is_empty() { OF_SOURCE } else { OF_TRANSPORT })
        };
        for (output, change) in [Output::ThrustLow, Output::ThrustHigh].into_iter().zip(ends) {
            findings.set(output, thrust.value + change, thrust.error * (1.0 + change / thrust.value));
        }
        findings.notes.insert(0, note.into());
    }
}
