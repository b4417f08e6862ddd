//! What every table of measurements needs: their errors, and the assurance that they are of one experiment.

use super::Refusal;
use super::sheet::{Role, Sheet};
use crate::quantity::{Current, Field, Flow, Kind, Power, Pressure, Units};

/// What an experimenter sets, by its names and by its units.
const SETTINGS: [&str; 10] = ["power", "flow", "pressure", "run", "shot", "case", "scan", "condition", "sccm", "coil"];
const SETTING_UNITS: [Units; 5] = [Power::UNITS, Flow::UNITS, Pressure::UNITS, Current::UNITS, Field::UNITS];
/// A setting that is logged at each point wanders by less than this fraction.
const WANDER: f64 = 0.05;

impl Sheet<'_> {
    /// The column of the errors of that `column`: the next, or if it `is_alone` in being measured, the first.
    pub(super) fn error_column(&self, column: usize, is_alone: bool) -> Option<usize> {
        let errors: Vec<usize> =
            (0..self.header.headings.len()).filter(|&other| self.heading(other).is_error()).collect();
        // One that follows another column may be that column's.
        errors.contains(&(column + 1)).then_some(column + 1).or((is_alone && errors == [0]).then_some(0))
    }

    /// The errors in the column `source`, of the `values` that were read from `column`.
    ///
    /// They may be per cents, by the heading or by each cell, or fractions. Without a unit they have that of the values.
    pub(super) fn errors_in(
        &self,
        source: usize,
        of: (usize, &[f64]),
        role: &Role,
        hides_percentages: bool,
    ) -> Result<Vec<f64>, Refusal> {
        self.standard(source, self.stated_errors(source, of, role, hides_percentages)?)
    }

    /// The `errors` of the column `source` as standard ones, if its heading gives them at another level.
    pub(super) fn standard(&self, source: usize, errors: Vec<f64>) -> Result<Vec<f64>, Refusal> {
        let coverage = self.heading(source).coverage.unwrap_or(1.0);
        let cause = "has a level of confidence that is not known. Head it like `error`, `error 95%` or `error 2σ`, with its unit";
        match coverage.is_nan() {
            true => Err((self.header.line, format!("{} {cause}", self.label(source)))),
            false => Ok(errors.iter().map(|error| error / coverage).collect()),
        }
    }

    /// Where errors are from, for the user.
    pub(super) fn origin_of_errors(&self, source: usize) -> String {
        let coverage = self.heading(source).coverage.filter(|&coverage| coverage != 1.0);
        let level = coverage.map_or(String::new(), |coverage| format!(", as {coverage} standard errors"));
        format!("errors from {}{level}", self.label(source))
    }

    fn stated_errors(
        &self,
        source: usize,
        (column, values): (usize, &[f64]),
        role: &Role,
        hides_percentages: bool,
    ) -> Result<Vec<f64>, Refusal> {
        let heading = self.header.headings.get(source).cloned().unwrap_or_default();
        let numbers = self.numbers(source, true)?;
        let is_marked = |row: usize| Self::cell(&self.layout.rows[row], source).ends_with('%');
        let given = || (0..numbers.len()).filter(|&row| numbers[row].is_finite());
        let shares = |size: f64| Ok(numbers.iter().zip(values).map(|(share, value)| size * share * value).collect());
        let is_relative = heading.has(&["rel", "relative", "fractional"]);
        if let Some(bare) =
            given().find(|&row| !is_marked(row)).filter(|_| given().any(is_marked) && !heading.is_per_cent)
        {
            let cause = format!(
                "some errors in {} are per cents, and this one is not. Write them all alike",
                self.label(source)
            );
            Err((self.layout.rows[bare].number, cause))
        } else if hides_percentages
            && !is_relative
            && !given().any(is_marked)
            && given().all(|row| numbers[row].abs() < 1.0)
            && heading.unit.as_deref().is_none_or(|unit| unit == "%")
        {
            let cause = format!(
                "in this kind of workbook the errors in {} could be per cents or not. Save it as .xlsx or CSV, or give them a unit",
                self.label(source)
            );
            Err((self.header.line, cause))
        } else if heading.is_per_cent || given().any(is_marked) {
            shares(0.01)
        } else if is_relative {
            shares(1.0)
        } else if self.heading(source).unit.is_some() {
            Ok(self.column(source, role, [None; 2], true)?.values)
        } else {
            let sizes = values.iter().zip(self.numbers(column, true)?).map(|(value, number)| value / number);
            let usual = sizes.clone().find(|size| size.is_finite()).unwrap_or(1.0);
            Ok(numbers
                .iter()
                .zip(sizes)
                .map(|(error, size)| error * if size.is_finite() { size } else { usual })
                .collect())
        }
    }

    /// Fails if a column shows that the rows are of several operating points: a setting that changes, and holds between.
    pub(super) fn check_one_operating_point(&self) -> Result<(), Refusal> {
        for column in self.numeric() {
            let heading = self.heading(column);
            let has_unit =
                heading.unit.as_deref().is_some_and(|unit| SETTING_UNITS.iter().any(|units| units.size(unit).is_ok()));
            if heading.is_error() || !(has_unit || heading.has(&SETTINGS)) {
                continue;
            }
            let Ok(numbers) = self.numbers(column, true) else { continue };
            let mut sorted: Vec<f64> = numbers.iter().copied().filter(|number| number.is_finite()).collect();
            sorted.sort_by(f64::total_cmp);
            let is_alike = |a: f64, b: f64| (b - a).abs() <= WANDER * a.abs().max(b.abs());
            let levels: Vec<&[f64]> = sorted.chunk_by(|&a, &b| is_alike(a, b)).collect();
            let holds = |level: &&[f64]| level.len() > 1 && is_alike(level[0], level[level.len() - 1]);
            let change = numbers.iter().position(|&number| number.is_finite() && !is_alike(numbers[0], number));
            if let Some(row) = change.filter(|_| levels.len() > 1 && levels.iter().all(holds)) {
                let cause = format!(
                    "{} changes here, so these are several operating points. Keep the rows of one",
                    self.label(column)
                );
                return Err((self.layout.rows[row].number, cause));
            }
        }
        Ok(())
    }
}
