//! What a fit has found, as `fit.json` holds it.

use std::fmt;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::display::{label, number, plus_minus};
use crate::{FORMAT, PROGRAM, Status};

/// One free key.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FittedKey {
    /// In SI units.
    pub value: f64,
    /// Its standard error, or 0 if it was held.
    pub error: f64,
    /// Whether it has no effect on the measurements, and so was not fitted.
    #[serde(default)]
    pub held: bool,
    /// That unit.
    pub unit: String,
    /// The factor to the unit that the case has, and that unit.
    pub shown_in: (f64, String),
}

/// One measurement, in SI units.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FittedPoint {
    /// Its `KEY=VALUE` settings.
    pub settings: Vec<String>,
    /// The name of what was measured.
    pub result: String,
    /// Its value,
    pub measured: f64,
    /// and its error, if the table has one.
    pub error: Option<f64>,
    /// The fitted model's value,
    pub model: f64,
    /// and that of a fit to the other points, if they are enough.
    pub predicted: Option<f64>,
}

/// `fit.json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FitRecord {
    /// The version of this format.
    pub format: u32,
    pub(crate) program: String,
    /// What it is a fit of.
    pub title: String,
    /// `interrupted` until it has `finished`.
    pub status: Status,
    /// Whether its search came to the minimum. None until it has finished, and in a fit of a release that did not judge that.
    #[serde(default)]
    pub converged: Option<bool>,
    /// A checksum of its case, its table and its free keys.
    pub inputs: u32,
    /// The revision of the physics that made its evaluations.
    #[serde(default)]
    #[doc(hidden)]
    pub physics: u32,
    /// The free keys.
    pub parameters: IndexMap<String, FittedKey>,
    /// Between each two of them.
    pub correlation: Vec<Vec<f64>>,
    /// The sum of the squared residuals, over their errors or else over their values.
    pub chi_squared: f64,
    /// The measurements less the free keys.
    pub degrees_of_freedom: usize,
    /// Whether the table has errors.
    pub has_errors: bool,
    /// What casts doubt on it.
    pub warnings: Vec<String>,
    /// What a reader needs to interpret it.
    pub notes: Vec<String>,
    /// The measurements.
    pub points: Vec<FittedPoint>,
    /// The line of the table that each is on. A fit of an earlier release has none.
    #[serde(default)]
    pub lines: Vec<usize>,
    /// The model's value for each of them, by the settings that were tried. A fit goes on from these.
    pub evaluations: IndexMap<String, Vec<f64>>,
}

impl FittedKey {
    pub(crate) fn text(&self) -> String {
        let (factor, unit) = &self.shown_in;
        let text = format!("{} {unit}", plus_minus(factor * self.value, factor * self.error));
        format!("{}{}", text.trim_end(), if self.held { ", held" } else { "" })
    }
}

impl FitRecord {
    /// That of a fit that has not begun, whose `inputs` have this text.
    pub fn new(title: &str, inputs: &str) -> Self {
        Self {
            format: FORMAT,
            program: PROGRAM.into(),
            title: title.into(),
            status: Status::Interrupted,
            converged: None,
            inputs: crc32fast::hash(inputs.as_bytes()),
            physics: mn_results::PHYSICS,
            parameters: IndexMap::new(),
            correlation: Vec::new(),
            chi_squared: 0.0,
            degrees_of_freedom: 0,
            has_errors: false,
            warnings: Vec::new(),
            notes: Vec::new(),
            points: Vec::new(),
            lines: Vec::new(),
            evaluations: IndexMap::new(),
        }
    }

    /// Its status, and whether it has converged.
    pub(crate) fn state(&self) -> String {
        let verdict = self.converged.map_or("", |converged| if converged { ", converged" } else { ", not converged" });
        format!("{}{verdict}", self.status)
    }

    /// The name of the measurement at this `index`: its line of the table, and the values that set it.
    pub(crate) fn name_of(&self, index: usize) -> String {
        let settings = self.points[index].settings.iter();
        let values: Vec<&str> = settings.filter_map(|setting| Some(setting.split_once('=')?.1)).collect();
        let place = self.lines.get(index).map_or(format!("#{}", index + 1), |line| format!("line {line}"));
        if values.is_empty() { place } else { format!("{place} ({})", values.join(", ")) }
    }

    /// The measurement that it misses by the most errors, or the largest share if there are none, in words.
    pub(crate) fn worst(&self) -> Option<String> {
        let size = |point: &FittedPoint| ((point.model - point.measured) / point.error.unwrap_or(point.measured)).abs();
        let (index, point) = self.points.iter().enumerate().max_by(|a, b| size(a.1).total_cmp(&size(b.1)))?;
        let miss = |value: f64| match point.measured {
            0.0 => format!("{} errors", number(value.abs() / point.error.unwrap_or(f64::NAN), 2.0)),
            measured => format!("{} %", number(100.0 * (value / measured - 1.0).abs(), 2.0)),
        };
        let left_out = point
            .predicted
            .map_or(String::new(), |own| format!(", and by {} when it is left out of the fit", miss(own)));
        Some(format!(
            "The worst is the {} on {}, which is missed by {}{left_out}.",
            label(&point.result),
            self.name_of(index),
            miss(point.model)
        ))
    }

    /// How well it fits, in words.
    pub(crate) fn goodness(&self) -> String {
        let squares = self
            .points
            .iter()
            .map(|point| (point.model / point.measured - 1.0).powi(2))
            .filter(|square| square.is_finite());
        let misfit = number(100.0 * (squares.sum::<f64>() / self.points.len() as f64).sqrt(), 2.0);
        let chi = format!(
            ", and χ² is {} where about {} is expected",
            number(self.chi_squared, 2.0),
            self.degrees_of_freedom
        );
        format!(
            "{} misses the {} measurements by {misfit} % rms{}.",
            if self.converged == Some(false) { "Where the search stopped, it" } else { "The model" },
            self.points.len(),
            if self.has_errors { &chi } else { "" }
        )
    }
}

impl fmt::Display for FitRecord {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        writeln!(formatter, "{} ({})\n", self.title, self.state())?;
        self.parameters.iter().try_for_each(|(key, fitted)| writeln!(formatter, "  {key:<36}{}", fitted.text()))?;
        writeln!(formatter, "\n{}", self.goodness())?;
        self.worst().iter().try_for_each(|worst| writeln!(formatter, "{worst}"))?;
        self.notes.iter().try_for_each(|note| writeln!(formatter, "\nnote: {note}"))?;
        self.warnings.iter().try_for_each(|warning| writeln!(formatter, "\nwarning: {warning}"))
    }
}
