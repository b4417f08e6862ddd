//! A probe's measurements along the axis: a position, and any of the potential, the density and T_e, with errors.

use super::heading::Heading;
use super::sheet::{Role, Sheet};
use super::{LARGEST_TABLE, Refusal, Z, text_of};
use crate::CaseError;
use crate::quantity::{Density, Kind, Potential, Temperature, is_unit};
use crate::text::read_file;

/// One quantity as a probe measured it.
#[derive(Clone, Debug)]
pub struct Probed {
    /// The profile that it is a measurement of.
    pub variable: &'static str,
    /// Each point's z, value and error, in SI units or eV. An error that is not given is NaN.
    pub points: Vec<[f64; 3]>,
    /// Where it was read from.
    pub description: String,
}

struct Quantity {
    variable: &'static str,
    role: Role,
    /// Words that name it, and its error.
    names: &'static [&'static str],
    /// Words that name something else of the same unit.
    others: &'static [&'static str],
}

const QUANTITIES: [Quantity; 3] = [
    Quantity {
        variable: "phi",
        role: Role {
            noun: "the potential",
            example: "phi (V)",
            unit_key: None,
            units: Potential::UNITS,
            plausible: [1.0, 2e3],
        },
        names: &["phi", "φ", "potential", "vp", "vs", "dphi", "dv", "dvp"],
        others: &["floating", "float", "vf", "vfl", "f", "bias", "sweep"],
    },
    Quantity {
        variable: "n_e",
        role: Role {
            noun: "the density",
            example: "n_e (m^-3)",
            unit_key: None,
            units: Density::UNITS,
            plausible: [1e12, 1e21],
        },
        names: &["n", "ne", "ni", "np", "density", "dn", "dne"],
        others: &["neutral", "gas", "nn", "ng", "current"],
    },
    Quantity {
        variable: "T_e",
        role: Role {
            noun: "the electron temperature",
            example: "T_e (eV)",
            unit_key: None,
            units: Temperature::UNITS,
            plausible: [0.1, 500.0],
        },
        names: &["t", "te", "kte", "temperature", "temp", "dt", "dte"],
        others: &["ion", "ti", "i", "gas", "wall", "neutral", "energy"],
    },
];

impl Quantity {
    fn heads(&self, heading: &Heading) -> bool {
        let unit = heading.unit.as_deref().filter(|unit| is_unit(unit));
        !heading.has(self.others) && unit.map_or(heading.has(self.names), |unit| self.role.units.size(unit).is_ok())
    }
}

/// The measurements in the table at `path`.
pub fn read_probe(path: &std::path::Path) -> Result<Vec<Probed>, CaseError> {
    let name = path.display().to_string();
    let text =
        text_of(&read_file(path, "table", LARGEST_TABLE)?, None).map_err(|cause| CaseError::new(&name, cause))?;
    probed_in(&text).map_err(|(line, cause)| CaseError::at_line(&name, line, cause))
}

fn probed_in(text: &str) -> Result<Vec<Probed>, Refusal> {
    let mut sheet = Sheet::of(text)?;
    let refuse =
        |sheet: &Sheet, cause: &str| (sheet.header.line, format!("{cause}. The table has {}", sheet.listing()));
    let z = sheet
        .position()?
        .ok_or_else(|| refuse(&sheet, "cannot tell which column is the position. Head it like `z (mm)`"))?;
    sheet.keep_axis(z)?;
    let places = sheet.column(z, &Role { unit_key: None, ..Z }, [None; 2], false)?.values;
    let mut all = Vec::new();
    for quantity in &QUANTITIES {
        let is_value = |&column: &usize| {
            column != z && !sheet.heading(column).is_error() && quantity.heads(&sheet.heading(column))
        };
        let column = match (0..sheet.header.headings.len()).filter(is_value).collect::<Vec<_>>()[..] {
            [] => continue,
            [only] => only,
            _ => {
                return Err(refuse(
                    &sheet,
                    &format!("several columns could be {}. Keep one, and head errors like `error`", quantity.role.noun),
                ));
            }
        };
        let values = sheet.column(column, &quantity.role, [None; 2], true)?;
        let (errors, origin) = sheet.errors_of(column, quantity, &values.values)?;
        let points = places.iter().zip(&values.values).zip(errors).map(|((&z, &value), error)| [z, value, error.abs()]);
        let points: Vec<_> = points.filter(|point| point[1].is_finite()).collect();
        if points.is_empty() {
            continue;
        }
        all.push(Probed { variable: quantity.variable, points, description: values.description + &origin });
    }
    if all.is_empty() {
        return Err(refuse(
            &sheet,
            "no column is a plasma potential, a density or an electron temperature. Head them like `phi (V)`, `n_e (m^-3)` and `T_e (eV)`",
        ));
    }
    Ok(all)
}

impl Sheet<'_> {
    /// The errors of the `values` in a `column`, and where they are from: a column that names the `quantity`, or else
    /// the next one if that names none. Without a unit they have that of the values.
    fn errors_of(&self, column: usize, quantity: &Quantity, values: &[f64]) -> Result<(Vec<f64>, String), Refusal> {
        let errors: Vec<usize> = self.numeric().into_iter().filter(|&other| self.heading(other).is_error()).collect();
        let is_unnamed = |other: usize| {
            let heading = self.heading(other);
            !QUANTITIES.iter().any(|quantity| quantity.heads(&heading)) && !heading.has(&["z", "dz", "x", "position"])
        };
        let named: Vec<usize> = errors.iter().copied().filter(|&other| quantity.heads(&self.heading(other))).collect();
        let source = match named[..] {
            [only] => only,
            [] if errors.contains(&(column + 1)) && is_unnamed(column + 1) => column + 1,
            [] => return Ok((vec![f64::NAN; values.len()], ", with no errors".into())),
            _ => {
                return Err((
                    self.header.line,
                    format!("several columns could be the error of {}. Keep one", quantity.role.noun),
                ));
            }
        };
        let heading = self.heading(source);
        let numbers = self.numbers(source, true)?;
        let errors = if heading.text.contains('%') {
            numbers.iter().zip(values).map(|(percent, value)| 0.01 * percent * value).collect()
        } else if heading.has(&["rel", "relative", "fractional"]) {
            numbers.iter().zip(values).map(|(fraction, value)| fraction * value).collect()
        } else if heading.unit.is_some() {
            self.column(source, &quantity.role, [None; 2], true)?.values
        } else {
            let sizes = values.iter().zip(self.numbers(column, true)?).map(|(value, number)| value / number);
            let usual = sizes.clone().find(|size| size.is_finite()).unwrap_or(1.0);
            numbers
                .iter()
                .zip(sizes)
                .map(|(number, size)| number * if size.is_finite() { size } else { usual })
                .collect()
        };
        Ok((errors, format!(", with errors from {}", self.label(source))))
    }
}
