//! A thrust stand's table: a row for each operating point, with the keys that were set and the results that were measured.

use super::layout::reading;
use super::sheet::{Role, Sheet};
use super::workbook::hides_percentages;
use super::{LARGEST_TABLE, Refusal, text_of};
use crate::CaseError;
use crate::quantity::{
    Angle, Current, Density, Force, Kind, MassFlow, Potential, Power, Resistance, Temperature, Time,
};
use crate::text::read_file;

/// One operating point.
#[derive(Clone, Debug)]
pub struct StandPoint {
    /// Its line in the file.
    pub line: usize,
    /// Its `KEY=VALUE` settings.
    pub settings: Vec<String>,
    /// Each result's name, and its value and error in SI units. An error that is not given is NaN.
    pub measured: Vec<(String, [f64; 2])>,
}

/// The table as it was read.
#[derive(Clone, Debug)]
pub struct Stand {
    /// The points at which something was measured.
    pub points: Vec<StandPoint>,
    /// What was taken, for the user.
    pub account: Vec<String>,
}

/// The table at `path`. `unit_of` gives the SI unit of the result of a name, if there is such a one.
pub fn read_stand(path: &std::path::Path, unit_of: &dyn Fn(&str) -> Option<&'static str>) -> Result<Stand, CaseError> {
    read_stand_from(&read_file(path, "table", LARGEST_TABLE)?, &path.display().to_string(), unit_of)
}

/// The same in `bytes`, which are those of the file `name`.
pub fn read_stand_from(
    bytes: &[u8],
    name: &str,
    unit_of: &dyn Fn(&str) -> Option<&'static str>,
) -> Result<Stand, CaseError> {
    let text = text_of(bytes, None, None).map_err(|cause| CaseError::new(name, cause))?;
    stand_in(&text, unit_of, hides_percentages(bytes)).map_err(|(line, cause)| CaseError::at_line(name, line, cause))
}

/// The words by which a stand's columns are often headed, and the heading that mnsim needs for each.
const USUAL_HEADINGS: [(&[&str], &str); 5] = [
    (&["isp", "impulse", "sp"], "thruster_specific_impulse (s)"),
    (&["eta", "η", "eff", "efficiency"], "thruster_efficiency (%)"),
    (&["flow", "mdot", "ṁ", "flowrate"], "thruster.flow (mg/s)"),
    (&["power", "p"], "thruster.power (W)` or `wave.power (W)"),
    (&["force", "f", "t"], "thrust (mN)"),
];

/// How a result of this SI `unit` is read. A fraction has no unit to read.
fn role(unit: &str) -> Option<Role> {
    let (example, units, plausible) = match unit {
        "N" => ("thrust (mN)", Force::UNITS, [1e-5, 1.0]),
        "s" => ("thruster_specific_impulse (s)", Time::UNITS, [30.0, 1e4]),
        "eV" => ("probe_ion_energy (eV)", Temperature::UNITS, [1.0, 2e3]),
        "V" => ("phi_infinity (V)", Potential::UNITS, [1.0, 2e3]),
        "W" => ("power_walls (W)", Power::UNITS, [1.0, 1e4]),
        "ohm" => ("antenna_resistance (ohm)", Resistance::UNITS, [0.01, 100.0]),
        "A" => ("antenna_current (A)", Current::UNITS, [0.1, 1e3]),
        "m-3" => ("source_density (m^-3)", Density::UNITS, [1e14, 1e21]),
        "kg s-1" => ("mass_flow (mg/s)", MassFlow::UNITS, [1e-9, 1e-4]),
        "degree" => ("divergence_angle (deg)", Angle::UNITS, [5.0, 90.0]),
        _ => return None,
    };
    Some(Role { noun: "the result", example, unit_key: None, units, plausible })
}

impl Sheet<'_> {
    /// A column's heading up to its unit.
    fn name(&self, column: usize) -> String {
        self.heading(column).text.split([' ', '(', '[', '/', ',']).next().unwrap_or_default().to_lowercase()
    }

    fn settings(&self, column: usize) -> Result<Vec<String>, Refusal> {
        let heading = self.header.headings[column].clone();
        if heading.factor.is_some() {
            return Err(self.refuse(&format!("{} has a factor. Give its values in a plain unit", self.label(column))));
        }
        let setting = |(row, number): (&super::layout::Line, f64)| {
            let own = reading(Self::cell(row, column)).map(|(_, unit)| unit).filter(|unit| !unit.is_empty());
            match (own, heading.unit.as_deref()) {
                (Some(own), Some(headed)) if own != headed => {
                    Err((row.number, "this line's unit contradicts the header. Remove one of the two".into()))
                }
                (own, _) if own == Some("%") || heading.is_per_cent => {
                    Ok(format!("{}={}", self.name(column), number / 100.0))
                }
                (own, headed) => {
                    Ok(format!("{}={number} {}", self.name(column), own.or(headed).unwrap_or_default()).trim().into())
                }
            }
        };
        self.layout.rows.iter().zip(self.numbers(column, false)?).map(setting).collect()
    }

    /// A column of fractions, or of per cents where the heading or the cell says so.
    fn fractions(&self, column: usize) -> Result<Vec<f64>, Refusal> {
        let is_headed = self.heading(column).is_per_cent;
        let fraction = |(row, number): (&super::layout::Line, f64)| match is_headed
            || Self::cell(row, column).ends_with('%')
        {
            true => Ok(number / 100.0),
            false if number > 2.0 => {
                Err((row.number, format!("{number} is too large for a fraction. Head {} with (%)", self.label(column))))
            }
            false => Ok(number),
        };
        self.layout.rows.iter().zip(self.numbers(column, true)?).map(fraction).collect()
    }

    /// A result's values, and its errors if there is a column of `errors`.
    fn measurements(
        &self,
        column: usize,
        errors: Option<usize>,
        unit: &str,
        hides_percentages: bool,
    ) -> Result<Vec<[f64; 2]>, Refusal> {
        let role = role(unit);
        let values = match &role {
            Some(role) => self.column(column, role, [None; 2], true)?.values,
            None => self.fractions(column)?,
        };
        let Some(source) = errors else { return Ok(values.into_iter().map(|value| [value, f64::NAN]).collect()) };
        let errors = match &role {
            Some(role) => self.errors_in(source, (column, &values), role, hides_percentages)?,
            None if self.heading(column).is_per_cent != self.heading(source).is_per_cent => {
                return Err(self.refuse("a fraction and its error must both be per cents, or neither. Head them alike"));
            }
            None => self.standard(source, self.fractions(source)?)?,
        };
        match (0..values.len()).find(|&row| values[row].is_finite() && !errors[row].is_normal()) {
            Some(row) => Err((
                self.layout.rows[row].number,
                "this measurement has no error, or one of zero. Give it one, or remove the column of errors".into(),
            )),
            None => Ok(values.into_iter().zip(errors).map(|(value, error)| [value, error.abs()]).collect()),
        }
    }
}

fn stand_in(
    text: &str,
    unit_of: &dyn Fn(&str) -> Option<&'static str>,
    hides_percentages: bool,
) -> Result<Stand, Refusal> {
    let sheet = Sheet::of(text)?;
    let empty = |row: &super::layout::Line| StandPoint { line: row.number, settings: Vec::new(), measured: Vec::new() };
    let mut stand = Stand { points: sheet.layout.rows.iter().map(empty).collect(), account: Vec::new() };
    let unit_in = |column: usize| unit_of(&sheet.name(column)).filter(|_| !sheet.heading(column).is_error());
    let results: Vec<usize> = (0..sheet.header.headings.len()).filter(|&column| unit_in(column).is_some()).collect();
    let errors_of = |column: usize| {
        let is_other = |word: &String| unit_of(word).is_some() && !sheet.heading(column).has(&[word]);
        sheet
            .error_column(column, results.len() == 1)
            .filter(|&source| !sheet.heading(source).words.iter().any(is_other))
    };
    for column in 0..sheet.header.headings.len().max(sheet.layout.width()) {
        let (name, label) = (sheet.name(column), sheet.label(column));
        let is_error = sheet.heading(column).is_error();
        if !is_error
            && !name.is_empty()
            && (0..column).any(|other| sheet.name(other) == name && !sheet.heading(other).is_error())
        {
            return Err(sheet.refuse(&format!("{name} has two columns. Keep one")));
        } else if let Some(unit) = unit_in(column) {
            let measured =
                stand.points.iter_mut().zip(sheet.measurements(column, errors_of(column), unit, hides_percentages)?);
            measured
                .filter(|(_, own)| own[0].is_finite())
                .for_each(|(point, own)| point.measured.push((name.clone(), own)));
            stand.account.push(format!("measured {label}"));
        } else if name.trim_end_matches('.').contains('.') && !is_error {
            stand
                .points
                .iter_mut()
                .zip(sheet.settings(column)?)
                .for_each(|(point, setting)| point.settings.push(setting));
            stand.account.push(format!("set {label}"));
        } else if results.iter().any(|&result| errors_of(result) == Some(column)) {
            stand.account.push(format!("its {}", sheet.origin_of_errors(column)));
        } else if sheet.numeric().contains(&column) {
            let meant = USUAL_HEADINGS.into_iter().find(|(words, _)| !is_error && sheet.heading(column).has(words));
            let meant = meant.map_or("thruster.power (W)`, `thrust (mN)` or `error (mN)", |(_, heading)| heading);
            return Err(sheet.refuse(&format!(
                "{label} is no key, no result, and no error that follows its result. Head it like `{meant}`, or remove it"
            )));
        }
    }
    stand.points.retain(|point| !point.measured.is_empty());
    if stand.points.is_empty() {
        return Err(sheet.refuse("no column holds a measurement. Head one with a result's name, like `thrust (mN)`"));
    }
    Ok(stand)
}
