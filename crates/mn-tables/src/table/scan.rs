//! What a laboratory takes far out in the plume: a Faraday probe's scan over angle, and an energy analyser's curve.

use super::heading::Heading;
use super::sheet::{Role, Sheet};
use super::{Probed, Refusal};
use crate::quantity::{Angle, Current, CurrentDensity, Kind, Potential, Temperature, Units};

const fn role(noun: &'static str, example: &'static str, units: Units, plausible: [f64; 2]) -> Role {
    Role { noun, example, unit_key: None, units, plausible }
}

const ANGLE: Role = role("the angle", "angle (deg)", Angle::UNITS, [10.0, 180.0]);
const CURRENT_DENSITY: Role = role("the current density", "j (mA/cm2)", CurrentDensity::UNITS, [1e-3, 1e3]);
const ENERGY: Role = role("the ions' energy", "energy (eV)", Temperature::UNITS, [10.0, 2e3]);
const VOLTAGE: Role = role("the retarding voltage", "retarding voltage (V)", Potential::UNITS, [10.0, 2e3]);
const CURRENT: Role = role("the collector's current", "current (uA)", Current::UNITS, [1e-9, 1e-2]);

fn has_unit(heading: &Heading, role: &Role) -> bool {
    heading.unit.as_deref().is_some_and(|unit| role.units.size(unit).is_ok())
}

impl Sheet<'_> {
    /// The scan or the curve that it holds, if its headings show one.
    pub(super) fn scan(&self, hides_percentages: bool) -> Result<Option<Probed>, Refusal> {
        let is_angle = |heading: &Heading| has_unit(heading, &ANGLE) || heading.has(&["angle", "theta", "θ"]);
        let is_energy = |heading: &Heading| heading.has(&["energy"]) || heading.words == ["e"];
        let is_voltage = |heading: &Heading| heading.has(&["retarding", "discriminator", "repeller"]);
        let [angle, energy, voltage] = [
            self.only(ANGLE.noun, is_angle)?,
            self.only(ENERGY.noun, is_energy)?,
            self.only(VOLTAGE.noun, is_voltage)?,
        ];
        let is_off_axis =
            |angle| self.numbers(angle, true).is_ok_and(|angles| angles.iter().any(|&angle| angle != 0.0));
        match (energy.map(|column| (column, &ENERGY)).or(voltage.map(|column| (column, &VOLTAGE))), angle) {
            (Some(_), Some(angle)) if is_off_axis(angle) => {
                Err(self.refuse("an analyser's curve is drawn on the axis. Keep the rows of the angle 0"))
            }
            (Some(abscissa), _) => self.analyser(abscissa).map(Some),
            (None, Some(angle)) if is_off_axis(angle) => self.faraday(angle, hides_percentages).map(Some),
            _ => Ok(None),
        }
    }

    fn faraday(&self, angle: usize, hides_percentages: bool) -> Result<Probed, Refusal> {
        let cause = "a scan over angle needs a current density. Divide the current by the probe's area, and head it like `j (mA/cm2)`";
        let column = self
            .only(CURRENT_DENSITY.noun, |heading| has_unit(heading, &CURRENT_DENSITY))?
            .ok_or_else(|| self.refuse(cause))?;
        self.check_one_operating_point()?;
        let [angles, values] =
            [self.column(angle, &ANGLE, [None; 2], false)?, self.column(column, &CURRENT_DENSITY, [None; 2], true)?];
        if let Some(row) = angles.values.iter().position(|angle| angle.abs() > 90.0 + 1e-6) {
            return Err((
                self.layout.rows[row].number,
                "the angle must be from the axis, within ±90°. Shift it, or remove the line".into(),
            ));
        }
        let errors = match self.error_column(column, true) {
            Some(source) => self.errors_in(source, (column, &values.values), &CURRENT_DENSITY, hides_percentages)?,
            None => vec![f64::NAN; values.values.len()],
        };
        let points = (0..errors.len()).map(|row| [angles.values[row].abs(), values.values[row], errors[row].abs()]);
        let points = points.filter(|point| point[1].is_finite()).collect();
        let origin = self
            .error_column(column, true)
            .map_or("no errors".into(), |source| format!("errors from {}", self.label(source)));
        Ok(Probed {
            variable: "ion_current_density",
            points,
            description: format!("{}, with {origin}", values.description),
        })
    }

    /// Its distribution, or the fall of its collector's current. Either is scaled to an area of one.
    fn analyser(&self, (abscissa, role): (usize, &Role)) -> Result<Probed, Refusal> {
        let energies = self.column(abscissa, role, [None; 2], false)?.values;
        let is_distribution = |heading: &Heading| heading.has(&["iedf", "ivdf", "distribution", "f", "di", "didv"]);
        let distribution = self.numeric().into_iter().find(|&column| is_distribution(&self.heading(column)));
        let current = self.only(CURRENT.noun, |heading| has_unit(heading, &CURRENT))?;
        let cause = "an analyser's curve needs a column headed `IEDF`, or the collector's current like `current (uA)`";
        let column = distribution.or(current).ok_or_else(|| self.refuse(cause))?;
        let values = if distribution.is_some() {
            self.numbers(column, true)?
        } else {
            self.column(column, &CURRENT, [None; 2], true)?.values
        };
        let mut curve: Vec<[f64; 2]> =
            energies.into_iter().zip(values).map(<[f64; 2]>::from).filter(|point| point[1].is_finite()).collect();
        curve.sort_by(|a, b| a[0].total_cmp(&b[0]));
        if curve.windows(2).any(|two| two[0][0] == two[1][0]) {
            return Err(
                self.refuse(&format!("{} is repeated, as in several sweeps. Keep one, or their mean", role.noun))
            );
        }
        if distribution.is_none() {
            curve = curve
                .windows(2)
                .map(|two| [0.5 * (two[0][0] + two[1][0]), (two[0][1] - two[1][1]) / (two[1][0] - two[0][0])])
                .collect();
        }
        let area: f64 = curve.windows(2).map(|two| 0.5 * (two[0][1] + two[1][1]) * (two[1][0] - two[0][0])).sum();
        if !area.is_normal() {
            return Err(self.refuse("the analyser's curve has no area. It needs three rows or more, and some ions"));
        }
        let how = if distribution.is_some() { "" } else { "the fall of " };
        let description = format!("the ions' energies from {how}{}, scaled to an area of one", self.label(column));
        Ok(Probed {
            variable: "f_i_probe",
            points: curve.iter().map(|point| [point[0], point[1] / area, f64::NAN]).collect(),
            description,
        })
    }
}
