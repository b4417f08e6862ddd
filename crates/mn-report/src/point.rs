//! One point of a sweep.

use mn_results::{Doubt, Output};

use crate::{Status, Summary};

/// The value of one varied key at one point.
#[derive(Clone, Debug)]
pub struct Parameter {
    /// The key.
    pub key: String,
    /// The value as the user typed it.
    pub text: String,
    /// The value in SI units and its unit, if it is a number.
    pub number: Option<(f64, &'static str)>,
}

/// One point of a sweep.
#[derive(Clone, Debug)]
pub struct SweepPoint {
    /// What was varied, in the same order at every point.
    pub parameters: Vec<Parameter>,
    /// Its folder, inside the sweep's.
    pub folder: String,
    /// Its summary, or why there is none.
    pub outcome: Result<Summary, String>,
}

impl SweepPoint {
    /// The error of a point that has not started.
    pub const PENDING: &str = "not started. Run the sweep again to go on";

    /// Its summary, unless it has no numbers that mean anything.
    pub(crate) fn measured(&self) -> Option<&Summary> {
        self.outcome.as_ref().ok().filter(|summary| summary.status != Status::Failed)
    }

    /// The steady one of the `points` that is the most efficient, and the efficiency that counts: a thruster's, if it is one.
    ///
    /// A point whose results cannot be, or whose thrust is not its plasma's, does not count.
    pub(crate) fn best(points: &[Self]) -> Option<(&Self, Output)> {
        let counts = |summary: &&Summary| {
            let doubts = Doubt::all(|output| Some(summary.get(output)?.value));
            summary.steady && !doubts.into_iter().any(Doubt::spoils_efficiency)
        };
        let steady = || points.iter().filter_map(|point| Some((point, point.measured().filter(counts)?)));
        let is_thruster = steady().any(|(_, summary)| summary.get(Output::ThrusterEfficiency).is_some());
        let output = if is_thruster { Output::ThrusterEfficiency } else { Output::Efficiency };
        let valued =
            steady().map(|(point, summary)| (point, summary.value(output))).filter(|(_, value)| value.is_finite());
        valued.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(point, _)| (point, output))
    }

    pub(crate) fn status(&self) -> String {
        match &self.outcome {
            Ok(summary) => summary.status.to_string(),
            Err(cause) if cause == Self::PENDING => "pending".into(),
            Err(_) => Status::Failed.to_string(),
        }
    }

    /// What a list of points says of this one.
    pub(crate) fn state(&self) -> String {
        match (&self.outcome, self.measured()) {
            (_, Some(summary)) => summary.state(),
            (Ok(summary), None) => format!("failed: {}", summary.warnings.first().map_or("", String::as_str)),
            (Err(cause), _) => cause.clone(),
        }
    }

    pub(crate) fn name(&self) -> String {
        Self::label(&self.parameters)
    }

    pub(crate) fn label(parameters: &[Parameter]) -> String {
        parameters
            .iter()
            .map(|parameter| format!("{} = {}", parameter.key, parameter.text))
            .collect::<Vec<_>>()
            .join(", ")
    }
}
