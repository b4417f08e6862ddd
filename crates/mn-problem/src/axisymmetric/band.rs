//! The band of a thrust in two dimensions: that of the transport across the field, or that of a fit.

use std::sync::Arc;

use mn_fluid::{Chamber, Closure, Feed, Flow, Setup, Unsolved};
use mn_results::{Findings, Output};

use super::Design;

/// The ends of α's range. Bohm's value is the upper one.
const TRANSPORT: [f64; 2] = [1.0 / 400.0, 1.0 / 16.0];
/// A fit's band reaches this many standard errors to each side.
const DEVIATIONS: f64 = 2.0;

const OF_TRANSPORT: &str = "The thrust's band holds what is not known of the transport across the field: α from 1/400 to 1/16. \
    It leaves out the antenna's losses (thruster.coupling), where it puts its power, and any error in the magnet's shape, \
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

/// The thrust of each of the other flows that a band needs, over that of the design's own, and its relative error.
///
/// All have the first closure, so none waits for a tube. A tube changes them all alike.
#[derive(Clone, Debug)]
pub struct Band(Result<Vec<[f64; 2]>, Unsolved>);

impl Band {
    /// That of those `others` about a `flow`.
    pub fn of(flow: &Flow, others: &[Flow]) -> Self {
        let thrust = flow.totals().thrust();
        let end = |other: &Flow| {
            other.unsolved().map_or_else(|| Ok([other.totals().thrust() / thrust, other.mesh_error()]), Err)
        };
        Self(others.iter().map(end).collect())
    }
}

impl Design {
    /// The other flows that the band needs, each on its first mesh alone.
    pub fn band_flows(&self) -> Vec<(Setup, Closure)> {
        let fixed = |setup: Setup| setup.fixed(self.setup.refinement);
        let with = |chamber: &Chamber, anomalous_transport| {
            fixed(Setup {
                feed: Feed::Chamber(Chamber { anomalous_transport, ..chamber.clone() }),
                ..self.setup.clone()
            })
        };
        match (&self.fit_band, self.setup.chamber()) {
            _ if !self.has_band => Vec::new(),
            (Some(band), _) => band.flows.iter().map(|other| (fixed(other.setup.clone()), other.closure)).collect(),
            (None, Some(chamber)) => TRANSPORT.map(|alpha| (with(chamber, alpha), self.closure)).into(),
            (None, None) => Vec::new(),
        }
    }

    /// Adds its `band` to the `findings`.
    pub fn add_band(&self, Band(ends): &Band, findings: &mut Findings) {
        findings.notes.extend((!self.has_band && self.setup.chamber().is_some()).then(|| WITHOUT.into()));
        let Some(thrust) = findings.get(Output::Thrust).filter(|_| self.has_band).cloned() else { return };
        let ends = match ends {
            Ok(ends) => ends,
            Err(why) => return findings.warn([format!("the thrust has no band, since at one of its ends {why}")]),
        };
        let own = [1.0, thrust.error / thrust.value];
        let (ends, note) = if let Some(band) = &self.fit_band {
            let width = DEVIATIONS * band.error(&ends.iter().map(|[ratio, _]| ratio - 1.0).collect::<Vec<_>>());
            ([(1.0 - width).max(0.0), 1.0 + width].map(|ratio| [ratio, own[1]]), OF_FIT)
        } else {
            let mut all = [&ends[..], &[own]].concat();
            all.sort_by(|a, b| a[0].total_cmp(&b[0]));
            ([all[0], all[ends.len()]], if ends.is_empty() { OF_SOURCE } else { OF_TRANSPORT })
        };
        for (output, [ratio, error]) in [Output::ThrustLow, Output::ThrustHigh].into_iter().zip(ends) {
            let error = if error < own[1] { own[1] } else { error };
            findings.set(output, ratio * thrust.value, ratio * thrust.value * error);
        }
        findings.notes.insert(0, note.into());
    }
}
