//! The band of a run in two dimensions: that of the transport across the field and of a wave's damping, or that of a fit.

use mn_fluid::{Antenna, Chamber, Closure, Feed, Flow, Level, Setup};
use mn_results::{Findings, Output};

use super::{Design, Nudge};

/// The ends of the range of α, and of δ. Bohm's value is the upper one.
const TRANSPORT: [f64; 2] = [1.0 / 400.0, 1.0 / 16.0];
/// A fit's band reaches this many standard errors to each side.
const DEVIATIONS: f64 = 2.0;

/// Each result that has a band, with its two ends.
const BANDED: [[Output; 3]; 4] = [
    [Output::Thrust, Output::ThrustLow, Output::ThrustHigh],
    [Output::ThrusterSpecificImpulse, Output::SpecificImpulseLow, Output::SpecificImpulseHigh],
    [Output::ThrusterEfficiency, Output::EfficiencyLow, Output::EfficiencyHigh],
    [Output::AntennaResistance, Output::ResistanceLow, Output::ResistanceHigh],
];

const OF_TRANSPORT: &str = "The thrust's band holds what is not known of the transport across the field: α from 1/400 to 1/16. \
    It leaves out where the power goes, which can be a factor of three: add an `antenna` to compute that. It also leaves out the \
    antenna's losses (thruster.coupling) and any error in the magnet's shape, so a measurement can lie outside it. `mnsim fit` \
    narrows it with your own data.";
const OF_ANTENNA: &str = "The thrust's band holds what is not known of the turbulence: α, which scatters electrons across the field, and δ, \
    which damps the wave, each in turn from 1/400 to 1/16. It leaves out any error in the circuit's resistance and in the magnet's shape, \
    so a measurement can lie outside it. `mnsim fit` narrows it with your own data.";
const OF_FIT: &str = "The thrust's band is the fit's: two standard errors of its free keys. It leaves out the model's own \
    error, which grows with the distance from the points that were fitted.";
const WITHOUT: &str =
    "The ± is only the numerical error, and the model's is far larger. `axisymmetric.band: true` shows a part of that.";
const OF_SOURCE: &str = "The thrust has no band, since the source is given and α acts only in a chamber.";

/// How a fit's errors reach the thrust: through its slope by each of the fit's keys.
#[derive(Clone, Debug)]
pub struct FitBand {
    /// One for each of those.
    pub nudges: Vec<Nudge>,
    /// Independent changes of one standard error. Each has a change of each key, in SI units.
    pub deviations: Vec<Vec<f64>>,
}

/// One end of a band.
#[derive(Clone, Copy, Debug)]
struct End {
    /// Each of the [`BANDED`] results, over that of the design's own flow.
    ratios: [f64; 4],
    /// The relative error of its thrust.
    error: f64,
}

/// All those, or why there are none. They have the first closure and the first mesh, so none waits for a tube or for a finer
/// mesh, which change all alike.
#[derive(Clone, Debug)]
pub struct Band(Result<Vec<End>, String>);

/// What the [`BANDED`] results of a `flow` go as.
fn banded(flow: &Flow) -> [f64; 4] {
    let thrust = flow.totals().thrust();
    let [gas, power] = flow.setup().chamber().map_or([1.0; 2], |chamber| [chamber.flow, chamber.whole_power()]);
    [thrust, thrust / gas, thrust * thrust / (gas * power), flow.resistance().unwrap_or(1.0)]
}

impl FitBand {
    /// Its two ends about a `flow` of this `design`.
    fn ends(&self, design: &Design, flow: &Flow) -> Result<Vec<End>, String> {
        let slopes = design.slopes(flow, &self.nudges, Level::Own).map_err(|why| why.to_string())?;
        let findings = flow.findings(false);
        let widths = BANDED.map(|[output, ..]| {
            let by_keys =
                || slopes.iter().map(|own| own.iter().find(|slope| slope.0 == output).map_or(0.0, |slope| slope.1));
            let effect = |changes: &Vec<f64>| by_keys().zip(changes).map(|(slope, change)| slope * change).sum::<f64>();
            DEVIATIONS * self.deviations.iter().map(|own| effect(own).powi(2)).sum::<f64>().sqrt()
                / findings.value(output)
        });
        Ok([-1.0, 1.0].map(|side| End { ratios: widths.map(|width| (1.0 + side * width).max(0.0)), error: 0.0 }).into())
    }
}

impl Design {
    /// The band about its `flow`, which has these `others` from [`band_flows`](Self::band_flows).
    pub fn band(&self, flow: &Flow, others: &[Flow]) -> Band {
        let flow = flow.unrefined();
        let own = banded(&flow);
        let end = |other: &Flow| {
            let theirs = banded(other);
            let end =
                End { ratios: std::array::from_fn(|result| theirs[result] / own[result]), error: other.mesh_error() };
            other.unsolved().map_or(Ok(end), |why| Err(format!("at one of its ends {why}")))
        };
        let of_fit = self.fit_band.as_ref().filter(|_| self.has_band && flow.unsolved().is_none());
        Band(of_fit.map_or_else(|| others.iter().map(end).collect(), |band| band.ends(self, &flow)))
    }

    /// The keys that differ at each end of its band, with their values. A fit's keys have these `fitted` ones.
    pub fn band_ends(&self, fitted: impl Fn(&str) -> f64) -> Vec<Vec<(String, f64)>> {
        if let Some(FitBand { nudges, deviations }) = &self.fit_band {
            let end = |changes: &[f64], side: f64| {
                let moved = |(Nudge { key, .. }, change): (&Nudge, &f64)| {
                    (key.clone(), fitted(key) + side * DEVIATIONS * change)
                };
                nudges.iter().zip(changes).map(moved).collect()
            };
            return deviations.iter().flat_map(|changes| [end(changes, -1.0), end(changes, 1.0)]).collect();
        }
        let keys = [
            self.setup.chamber().map(|_| "axisymmetric.anomalous_transport"),
            self.setup.antenna().map(|_| "antenna.damping"),
        ];
        keys.into_iter().flatten().flat_map(|key| TRANSPORT.map(|value| vec![(key.into(), value)])).collect()
    }

    /// The other flows that the band needs, each on its first mesh alone.
    pub fn band_flows(&self) -> Vec<(Setup, Closure)> {
        let with = |chamber: Chamber| {
            (
                Setup { feed: Feed::Chamber(chamber), ..self.setup.clone() }.loose().fixed(self.setup.refinement),
                self.closure,
            )
        };
        match (&self.fit_band, self.setup.chamber().filter(|_| self.has_band)) {
            (None, Some(chamber)) => {
                let scattered = TRANSPORT.map(|anomalous_transport| Chamber { anomalous_transport, ..chamber.clone() });
                let damped = |own: Antenna| {
                    TRANSPORT.map(|damping| Chamber { antenna: Some(Antenna { damping, ..own }), ..chamber.clone() })
                };
                scattered.into_iter().chain(chamber.antenna.into_iter().flat_map(damped)).map(with).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Adds its `band` to the `findings`.
    pub fn add_band(&self, Band(ends): &Band, findings: &mut Findings) {
        findings.notes.extend((!self.has_band && self.setup.chamber().is_some()).then(|| WITHOUT.into()));
        let Some(thrust) = findings.get(Output::Thrust).filter(|_| self.has_band).cloned() else { return };
        let ends = match ends {
            Ok(ends) => ends,
            Err(why) => return findings.warn([format!("the thrust has no band, since {why}")]),
        };
        for (result, [output, low, high]) in BANDED.into_iter().enumerate() {
            let Some(found) = findings.get(output).cloned() else { continue };
            let own = [1.0, found.error / found.value];
            // An end's error is to this result's as its thrust's is to the design's.
            let of_end = |end: &End| {
                [end.ratios[result], own[1] * (end.error * thrust.value / thrust.error).clamp(1.0, f64::INFINITY)]
            };
            let mut all: Vec<[f64; 2]> = ends.iter().map(of_end).chain([own]).collect();
            all.sort_by(|a, b| a[0].total_cmp(&b[0]));
            for (end, [ratio, error]) in [(low, all[0]), (high, all[ends.len()])] {
                findings.set(end, ratio * found.value, ratio * found.value * error);
            }
        }
        let note = match (&self.fit_band, self.setup.antenna()) {
            (Some(_), _) => OF_FIT,
            (None, Some(_)) => OF_ANTENNA,
            (None, None) if ends.is_empty() => OF_SOURCE,
            (None, None) => OF_TRANSPORT,
        };
        findings.notes.insert(0, note.into());
    }
}
