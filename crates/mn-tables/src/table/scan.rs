//! What a laboratory takes far out in the plume: a Faraday probe's scan over angle, and an energy analyser's curve.

use super::heading::Heading;
use super::sheet::{Role, Sheet};
use super::slope::smoothed_slopes;
use super::{Probed, Refusal};
use crate::number::brief;
use crate::quantity::{Angle, Current, CurrentDensity, Kind, Length, Potential, Temperature, Units, centimetres};

const fn role(noun: &'static str, example: &'static str, units: Units, plausible: [f64; 2]) -> Role {
    Role { noun, example, unit_key: None, units, plausible }
}

const ANGLE: Role = role("the angle", "angle (deg)", Angle::UNITS, [10.0, 180.0]);
const CURRENT_DENSITY: Role = role("the current density", "j (mA/cm2)", CurrentDensity::UNITS, [1e-3, 1e3]);
const ENERGY: Role = role("the ions' energy", "energy (eV)", Temperature::UNITS, [10.0, 2e3]);
const VOLTAGE: Role = role("the retarding voltage", "retarding voltage (V)", Potential::UNITS, [10.0, 2e3]);
const CURRENT: Role = role("the collector's current", "current (uA)", Current::UNITS, [1e-9, 1e-2]);
const DISTANCE: Role = role("the probe's distance", "distance (cm)", Length::UNITS, [0.02, 10.0]);
/// Lengths that are a probe's own, and not its distance.
const SIZES: [&str; 8] = ["diameter", "dia", "aperture", "gap", "width", "size", "collector", "orifice"];
/// Rows are at one distance within this share of it.
const SAME_DISTANCE: f64 = 0.02;
/// A scan that goes beyond 90°, and is brightest beyond this many, does not count its angle from the axis.
const BRIGHTEST_WITHIN: f64 = 60.0;

/// The rows that were taken at one distance, and that distance if the table gives it.
type Arc = (Option<f64>, Vec<usize>);

fn at_distance(description: &str, distance: Option<f64>) -> String {
    distance.map_or(description.into(), |distance| format!("{description}, at {}", centimetres(distance)))
}

fn has_unit(heading: &Heading, role: &Role) -> bool {
    heading.unit.as_deref().is_some_and(|unit| role.units.size(unit).is_ok())
}

impl Sheet<'_> {
    /// The scan or the curve that it holds at each distance, if its headings show one.
    pub(super) fn scans(&self, hides_percentages: bool) -> Result<Option<Vec<Probed>>, Refusal> {
        let is_angle = |heading: &Heading| has_unit(heading, &ANGLE) || heading.has(&["angle", "theta", "θ"]);
        let is_energy = |heading: &Heading| heading.has(&["energy"]) || heading.words == ["e"];
        let is_voltage = |heading: &Heading| heading.has(&["retarding", "discriminator", "repeller"]);
        let [angle, energy, voltage] = [
            self.only(ANGLE.noun, is_angle)?,
            self.only(ENERGY.noun, is_energy)?,
            self.only(VOLTAGE.noun, is_voltage)?,
        ];
        let angles = angle.map(|angle| self.numbers(angle, true)).transpose()?.unwrap_or_default();
        let off_axis = angle.filter(|_| angles.iter().any(|&angle| angle != 0.0));
        match (energy.map(|column| (column, &ENERGY)).or(voltage.map(|column| (column, &VOLTAGE))), off_axis) {
            (Some(_), Some(_)) => {
                Err(self.refuse("an analyser's curve is drawn on the axis. Keep the rows of the angle 0"))
            }
            (Some(abscissa), None) => {
                self.arcs()?.iter().map(|arc| self.analyser(abscissa, arc)).collect::<Result<_, _>>().map(Some)
            }
            (None, Some(angle)) => self.faraday(angle, hides_percentages).map(Some),
            (None, None) => Ok(None),
        }
    }

    /// Its rows by their distance from the thruster.
    fn arcs(&self) -> Result<Vec<Arc>, Refusal> {
        let is_distance = |heading: &Heading| {
            (has_unit(heading, &DISTANCE) || heading.has(&["distance", "dist", "radius"])) && !heading.has(&SIZES)
        };
        let mut rows: Vec<usize> = (0..self.layout.rows.len()).collect();
        let Some(column) = self.only(DISTANCE.noun, is_distance)? else { return Ok(vec![(None, rows)]) };
        let distances = self.column(column, &DISTANCE, [None; 2], false)?.values;
        rows.sort_by(|&a, &b| distances[a].total_cmp(&distances[b]));
        let is_alike = |&a: &usize, &b: &usize| distances[b] <= (1.0 + SAME_DISTANCE) * distances[a];
        let arc = |rows: &[usize]| match rows {
            [first, .., last] if distances[*first] > 0.0 && is_alike(first, last) => {
                Ok((Some(distances[rows[rows.len() / 2]]), rows.into()))
            }
            _ => Err((
                self.layout.rows[rows[0]].number,
                format!(
                    "this line is on no arc with others, by {}. Give the distance from the exit's centre, and a scan at each",
                    self.label(column)
                ),
            )),
        };
        rows.chunk_by(is_alike).map(arc).collect()
    }

    fn faraday(&self, angle: usize, hides_percentages: bool) -> Result<Vec<Probed>, Refusal> {
        let cause = "a scan over angle needs a current density. Divide the current by the probe's area, and head it like `j (mA/cm2)`";
        let column = self
            .only(CURRENT_DENSITY.noun, |heading| has_unit(heading, &CURRENT_DENSITY))?
            .ok_or_else(|| self.refuse(cause))?;
        self.check_one_operating_point()?;
        let [angles, values] =
            [self.column(angle, &ANGLE, [None; 2], false)?, self.column(column, &CURRENT_DENSITY, [None; 2], true)?];
        let source = self.error_column(column, true);
        let errors = match source {
            Some(source) => self.errors_in(source, (column, &values.values), &CURRENT_DENSITY, hides_percentages)?,
            None => vec![f64::NAN; values.values.len()],
        };
        let origin = source.map_or("no errors".into(), |source| self.origin_of_errors(source));
        let description = format!("{}, with {origin}", values.description);
        // A stage that counts to 360° is as far from the axis at 350° as at 10°.
        let from_axis = |row: usize| angles.values[row].abs().min((360.0 - angles.values[row].abs()).abs());
        let scan = |(distance, mut rows): Arc| {
            rows.retain(|&row| values.values[row].is_finite());
            let brightest = rows.iter().copied().max_by(|&a, &b| values.values[a].total_cmp(&values.values[b]));
            let brightest = brightest.ok_or_else(|| self.refuse("no row has a current density"))?;
            if from_axis(brightest) > BRIGHTEST_WITHIN && rows.iter().any(|&row| from_axis(row) > 90.0 + 1e-6) {
                let cause =
                    "the scan is brightest here, and goes beyond 90°, so its angle is not from the axis. Shift it";
                return Err((self.layout.rows[brightest].number, cause.into()));
            }
            Ok(Probed {
                variable: "ion_current_density",
                points: rows.iter().map(|&row| [from_axis(row), values.values[row], errors[row].abs()]).collect(),
                description: at_distance(&description, distance),
                distance,
            })
        };
        self.arcs()?.into_iter().map(scan).collect()
    }

    /// Its distribution on an arc, or the fall of its collector's current. Either is scaled to an area of one.
    fn analyser(&self, (abscissa, role): (usize, &Role), (distance, rows): &Arc) -> Result<Probed, Refusal> {
        let energies = self.column(abscissa, role, [None; 2], false)?.values;
        let is_distribution = |heading: &Heading| heading.has(&["iedf", "ivdf", "distribution", "f", "di", "didv"]);
        let distribution = self.only("the distribution", is_distribution)?;
        let current = self.only(CURRENT.noun, |heading| has_unit(heading, &CURRENT))?;
        let cause = "an analyser's curve needs a column headed `IEDF`, or the collector's current like `current (uA)`";
        let column = distribution.or(current).ok_or_else(|| self.refuse(cause))?;
        let values = if distribution.is_some() {
            self.numbers(column, true)?
        } else {
            self.column(column, &CURRENT, [None; 2], true)?.values
        };
        let mut curve: Vec<[f64; 2]> =
            rows.iter().map(|&row| [energies[row], values[row]]).filter(|point| point[1].is_finite()).collect();
        curve.sort_by(|a, b| a[0].total_cmp(&b[0]));
        if curve.windows(2).any(|two| two[0][0] == two[1][0]) {
            return Err(
                self.refuse(&format!("{} is repeated, as in several sweeps. Keep one, or their mean", role.noun))
            );
        }
        let (curve, how) = match distribution {
            Some(_) => (curve.iter().map(|&[energy, value]| [energy, value, f64::NAN]).collect(), String::new()),
            None => {
                let (slopes, window) = smoothed_slopes(&curve);
                let smoothed = window.map_or(String::new(), |window| format!(", smoothed over {} V,", brief(window)));
                (slopes, format!("the fall{smoothed} of "))
            }
        };
        let area: f64 = curve.windows(2).map(|two| 0.5 * (two[0][1] + two[1][1]) * (two[1][0] - two[0][0])).sum();
        let points: Vec<[f64; 3]> =
            curve.iter().map(|[energy, value, error]| [*energy, value / area, error / area.abs()]).collect();
        if !area.is_normal() || points.iter().any(|point| !point[1].is_finite()) {
            return Err(self.refuse("the analyser's curve has no area. It needs three rows or more, and some ions"));
        }
        let description = format!("the ions' energies from {how}{}, scaled to an area of one", self.label(column));
        Ok(Probed {
            variable: "f_i_probe",
            points,
            description: at_distance(&description, *distance),
            distance: *distance,
        })
    }
}
