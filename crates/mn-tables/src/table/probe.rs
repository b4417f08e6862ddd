//! A probe's measurements along the axis: a position, and any of the potential, the density and T_e, with errors.

use super::heading::Heading;
use super::sheet::{Role, Sheet};
use super::workbook::hides_percentages;
use super::{LARGEST_TABLE, Refusal, Z, text_of};
use crate::CaseError;
use crate::quantity::{Density, Kind, Potential, Temperature, is_unit};
use crate::text::read_file;

/// One quantity as a probe measured it.
#[derive(Clone, Debug)]
pub struct Probed {
    /// The profile that it is a measurement of.
    pub variable: &'static str,
    /// Each point's z, angle or energy, its value and error, in SI units or eV. An error that is not given is NaN.
    pub points: Vec<[f64; 3]>,
    /// Where it was read from.
    pub description: String,
    /// From the exit's centre to a scan or an analyser, if its table says.
    pub distance: Option<f64>,
}

struct Quantity {
    variable: &'static str,
    role: Role,
    /// Words that name it, and its error.
    names: &'static [&'static str],
    /// Words that may stand beside those, and leave it the same quantity.
    attributes: &'static [&'static str],
    is_positive: bool,
}

/// Words that any quantity's heading may have.
const HARMLESS: [&str; 14] = [
    "plasma", "measured", "meas", "mean", "avg", "average", "probe", "langmuir", "emissive", "axial", "axis", "on",
    "z", "value",
];
const LOGARITHMS: [&str; 5] = ["log", "log10", "lg", "ln", "log₁₀"];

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
        names: &["phi", "φ", "ϕ", "potential", "vp", "vs", "vpl", "vplasma", "phip", "φp", "up", "v", "u"],
        attributes: &["p", "pl", "s", "space", "electric", "electrostatic"],
        is_positive: false,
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
        names: &["n", "ne", "ni", "np", "nₑ", "density"],
        attributes: &["e", "i", "p", "electron", "electrons", "ion", "ions", "number"],
        is_positive: true,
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
        names: &["t", "te", "tₑ", "kte", "kt", "teff", "temperature", "temp"],
        attributes: &["e", "k", "electron", "electrons", "eff", "effective"],
        is_positive: true,
    },
];

impl Quantity {
    /// Whether the heading's unit is one of its own, or it has none and its name.
    fn fits(&self, heading: &Heading) -> bool {
        let is_named = || {
            heading
                .words
                .iter()
                .any(|word| self.names.iter().any(|name| word == name || word.strip_prefix('d') == Some(name)))
        };
        heading
            .unit
            .as_deref()
            .filter(|unit| is_unit(unit))
            .map_or_else(is_named, |unit| self.role.units.size(unit).is_ok())
    }

    /// Whether it is sure to head this quantity: every word of it is known to leave the meaning as it is.
    fn heads(&self, heading: &Heading) -> bool {
        let is_known =
            |word: &String| [self.names, self.attributes, &HARMLESS].iter().any(|words| words.contains(&word.as_str()));
        self.fits(heading) && heading.has(self.names) && heading.words.iter().all(is_known)
    }
}

/// The measurements in the table at `path`.
pub fn read_probe(path: &std::path::Path) -> Result<Vec<Probed>, CaseError> {
    read_probe_from(&read_file(path, "table", LARGEST_TABLE)?, &path.display().to_string())
}

/// The same in `bytes`, which are those of the file `name`.
pub fn read_probe_from(bytes: &[u8], name: &str) -> Result<Vec<Probed>, CaseError> {
    let text = text_of(bytes, None, None).map_err(|cause| CaseError::new(name, cause))?;
    probed_in(&text, hides_percentages(bytes)).map_err(|(line, cause)| CaseError::at_line(name, line, cause))
}

fn probed_in(text: &str, hides_percentages: bool) -> Result<Vec<Probed>, Refusal> {
    let mut sheet = Sheet::of(text)?;
    if let Some(scans) = sheet.scans(hides_percentages)? {
        return Ok(scans);
    }
    let z = sheet
        .position()?
        .ok_or_else(|| sheet.refuse("cannot tell which column is the position. Head it like `z (mm)`"))?;
    sheet.keep_axis(z)?;
    let places = sheet.column(z, &Role { unit_key: None, ..Z }, [None; 2], false)?.values;
    sheet.check_one_operating_point()?;
    let columns =
        || (0..sheet.header.headings.len()).filter(|&column| column != z && !sheet.heading(column).is_error());
    let is_ours = |column: usize| QUANTITIES.iter().any(|quantity| quantity.fits(&sheet.heading(column)));
    if let Some(column) = columns().find(|&column| is_ours(column) && sheet.heading(column).has(&LOGARITHMS)) {
        return Err((sheet.header.line, format!("{} is a logarithm. Give the values themselves", sheet.label(column))));
    }
    let mut all = Vec::new();
    for quantity in &QUANTITIES {
        let column = match columns().filter(|&column| quantity.heads(&sheet.heading(column))).collect::<Vec<_>>()[..] {
            [] => continue,
            [only] => only,
            _ => {
                return Err(sheet.refuse(&format!(
                    "several columns could be {}. Keep one, and head errors like `error`",
                    quantity.role.noun
                )));
            }
        };
        let values = sheet.column(column, &quantity.role, [None; 2], true)?;
        if let Some(row) = values.values.iter().position(|&value| quantity.is_positive && value <= 0.0) {
            let cause = format!("{} is not positive, as where a fit has failed. Empty the cell", quantity.role.noun);
            return Err((sheet.layout.rows[row].number, cause));
        }
        let (errors, origin) = sheet.errors_of(column, quantity, &values.values, hides_percentages)?;
        let points = places.iter().zip(&values.values).zip(errors).map(|((&z, &value), error)| [z, value, error.abs()]);
        let points: Vec<_> = points.filter(|point| point[1].is_finite()).collect();
        if points.is_empty() {
            continue;
        }
        all.push(Probed {
            variable: quantity.variable,
            points,
            description: values.description + &origin,
            distance: None,
        });
    }
    let is_unsure =
        |&column: &usize| is_ours(column) && !QUANTITIES.iter().any(|own| own.heads(&sheet.heading(column)));
    if let Some(last) = all.last_mut() {
        last.description
            .extend(columns().filter(is_unsure).map(|column| format!(", passing over {}", sheet.label(column))));
    } else {
        return Err(sheet.refuse("no column is a plasma potential, a density or an electron temperature. Head them like `phi (V)`, `n_e (m^-3)` and `T_e (eV)`",
        ));
    }
    Ok(all)
}

impl Sheet<'_> {
    /// The errors of the `values` in a `column`, and where they are from: a column that names the `quantity`, or else
    /// the next one if that names none.
    fn errors_of(
        &self,
        column: usize,
        quantity: &Quantity,
        values: &[f64],
        hides_percentages: bool,
    ) -> Result<(Vec<f64>, String), Refusal> {
        let errors: Vec<usize> = self.numeric().into_iter().filter(|&other| self.heading(other).is_error()).collect();
        let is_unnamed = |other: usize| {
            let heading = self.heading(other);
            !QUANTITIES.iter().any(|quantity| quantity.fits(&heading)) && !heading.has(&["z", "dz", "x", "position"])
        };
        // An error that follows a column which was passed over is that column's.
        let follows_another = |other: usize| {
            let before = self.heading(other.saturating_sub(1));
            other != column + 1 && !before.is_error() && quantity.fits(&before)
        };
        let is_own = |&other: &usize| quantity.fits(&self.heading(other)) && !follows_another(other);
        let source = match errors.iter().copied().filter(is_own).collect::<Vec<_>>()[..] {
            [only] => only,
            [] if errors.contains(&(column + 1)) && is_unnamed(column + 1) => column + 1,
            [] => return Ok((vec![f64::NAN; values.len()], ", with no errors".into())),
            _ => {
                let cause = format!("several columns could be the error of {}. Keep one", quantity.role.noun);
                return Err((self.header.line, cause));
            }
        };
        let errors = self.errors_in(source, (column, values), &quantity.role, hides_percentages)?;
        Ok((errors, format!(", with {}", self.origin_of_errors(source))))
    }
}
