//! What a fit makes of a stand's measurements.

use mn_case::LoadedCase;
use mn_results::Output;
use mn_tables::table::Stand;

use crate::Refusal;

/// Until their scatter is known, measurements with no errors count as good to this share.
pub(super) const ASSUMED_ERROR: f64 = 0.01;

/// The nozzle's results that a stand's table is likely to name by mistake, and the heading of what a stand does give.
const NAMESAKES: [(Output, &str); 3] = [
    (Output::SpecificImpulse, "thruster_specific_impulse (s)"),
    (Output::Efficiency, "thruster_efficiency (%)"),
    (Output::MassFlow, "thruster.flow (mg/s)"),
];

/// Each measurement's value, and what its miss is divided by.
pub(super) struct Data {
    pub(super) values: Vec<f64>,
    pub(super) errors: Vec<f64>,
    /// Whether those are the table's.
    pub(super) has_errors: bool,
}

impl Data {
    /// Those of a `stand`, if they can fix so many `keys` and tell their errors.
    pub(super) fn of(stand: &Stand, keys: usize) -> Result<Self, Refusal> {
        let measured = stand.points.iter().flat_map(|point| &point.measured);
        let (values, given): (Vec<f64>, Vec<f64>) = measured.map(|(_, [value, error])| (*value, *error)).unzip();
        let with_errors = given.iter().filter(|error| error.is_finite()).count();
        let cause = match with_errors {
            _ if values.len() < keys => {
                "the table has fewer measurements than there are free keys. Free fewer, or measure more"
            }
            0 if values.len() == keys => {
                "with as many measurements as free keys, their scatter tells no errors. Add a column `error`"
            }
            0 if values.contains(&0.0) => "a measurement of zero needs an error. Add a column `error`",
            0 => {
                let errors = values.iter().map(|value| ASSUMED_ERROR * value.abs()).collect();
                return Ok(Self { values, errors, has_errors: false });
            }
            _ if with_errors < values.len() => {
                "some results have errors and some have none, so they cannot be weighed. Give each a column `error`"
            }
            _ => return Ok(Self { values, errors: given, has_errors: true }),
        };
        Err(Refusal(cause.into()))
    }

    /// Those of the `model`'s values.
    pub(super) fn residuals(&self, model: &[f64]) -> Vec<f64> {
        (0..model.len()).map(|row| (model[row] - self.values[row]) / self.errors[row]).collect()
    }

    /// The norm of the change in the residuals if each value changes by this `share`.
    pub(super) fn effect_of(&self, share: f64) -> f64 {
        share * self.values.iter().zip(&self.errors).map(|(value, error)| (value / error).powi(2)).sum::<f64>().sqrt()
    }
}

/// Whether a `stand` has measured this `output` at some point.
pub(super) fn measures(stand: &Stand, output: Output) -> bool {
    stand.points.iter().flat_map(|point| &point.measured).any(|(name, _)| name == output.name())
}

/// A warning for each column that is headed by the nozzle's result, where the thruster has one of its own.
pub(super) fn questions(stand: &Stand, case: &LoadedCase) -> Vec<String> {
    let is_thruster = case.value("thruster").is_some();
    let question = |(output, heading): (Output, &str)| {
        format!(
            "the column `{}` is fitted as the {}, which counts only the ions that leave the chamber. If yours is on the whole \
             flow, as a stand's is, head it `{heading}`",
            output.name(),
            output.label()
        )
    };
    NAMESAKES.into_iter().filter(|(output, _)| is_thruster && measures(stand, *output)).map(question).collect()
}

/// Refuses a `stand` that gives a bare number to a key with a unit.
pub(super) fn check_units(stand: &Stand, case: &LoadedCase) -> Result<(), Refusal> {
    let settings = stand.points.iter().flat_map(|point| &point.settings).filter_map(|setting| setting.split_once('='));
    let bare = settings.filter(|(key, value)| case.number(key).is_some() && value.parse::<f64>().is_ok());
    match bare.map(|(key, _)| (key, case.in_own_unit(key, 1.0).1)).find(|(_, unit)| !unit.is_empty()) {
        Some((key, unit)) => {
            Err(Refusal(format!("the table's {key} has no unit. Head its column like `{key} ({unit})`")))
        }
        None => Ok(()),
    }
}
