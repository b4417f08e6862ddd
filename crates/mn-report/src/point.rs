//! One point of a sweep.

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
