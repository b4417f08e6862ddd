//! A table's columns, and the values in one of them.

use std::collections::HashMap;

use super::Refusal;
use super::header::Header;
use super::heading::{Factor, Heading};
use super::layout::{Layout, Line, reading};
use crate::error::excerpt;
use crate::number::{DecimalMark, Number, brief, is_number, rounded};
use crate::quantity::{Units, is_unit};

/// Names of columns that count, or show a meter's setting, and so never have a unit.
const COUNTS: [&str; 9] = ["index", "no", "nr", "number", "sample", "point", "row", "range", "channel"];

/// What a column is read as.
pub(super) struct Role {
    pub(super) noun: &'static str,
    /// A heading that would do.
    pub(super) example: &'static str,
    /// The key of a case that gives its unit, if there is one.
    pub(super) unit_key: Option<&'static str>,
    pub(super) units: Units,
    /// Where its largest value lies in practice, which settles a factor that could go either way.
    pub(super) plausible: [f64; 2],
}

/// A column as it was read.
pub(super) struct Column {
    /// In SI units or eV, for each row.
    pub(super) values: Vec<f64>,
    /// Its place, heading and unit, for the user.
    pub(super) description: String,
}

pub(super) struct Sheet<'a> {
    pub(super) layout: Layout<'a>,
    pub(super) header: Header,
    /// The decimal mark that the numbers show, if they agree on one.
    mark: Option<DecimalMark>,
    /// The columns that hold a number in some row.
    numeric: Vec<usize>,
}

impl<'a> Sheet<'a> {
    pub(super) fn of(text: &'a str) -> Result<Self, Refusal> {
        let layout = Layout::of(text)?;
        let header = Header::of(&layout);
        // Decimal commas between commas would make more columns, and shift the numbers into the wrong ones.
        let width = if header.headings.is_empty() { layout.rows[0].cells.len() } else { header.headings.len() };
        let is_number = |cell: &String| is_number(cell);
        let spills = |row: &&Line| match layout.delimiter {
            ' ' => row.cells.get(width).is_some_and(is_number),
            _ => row.cells.iter().skip(width).any(is_number),
        };
        if let Some(row) = layout.rows.iter().find(spills) {
            let cause = format!("this line has more than {width} columns of numbers");
            let fix = match layout.delimiter {
                ',' => "With decimal commas, put semicolons between the columns",
                _ => "Export one table, with a heading for each column and a point to a line",
            };
            return Err((row.number, format!("{cause}. {fix}")));
        }
        let holds = |&column: &usize| layout.rows.iter().any(|row| row.number_in(column).is_some());
        let numeric = (0..header.headings.len().max(layout.width())).filter(holds).collect();
        Ok(Self { mark: decimal_mark(&layout), numeric, layout, header })
    }

    pub(super) fn cell(row: &Line, column: usize) -> &str {
        row.cells.get(column).map_or("", String::as_str)
    }

    /// The columns that hold a number in some row.
    pub(super) fn numeric(&self) -> Vec<usize> {
        self.numeric.clone()
    }

    /// A column's heading, with the unit that its first row has if the heading has none.
    pub(super) fn heading(&self, column: usize) -> Heading {
        let mut heading = self.header.headings.get(column).cloned().unwrap_or_default();
        heading.unit =
            heading.unit.or_else(|| unit_in(&self.layout.rows[0], column, self.unit_column(column)).map(String::from));
        heading
    }

    /// The column that a user names by its heading, or by its number from 1.
    pub(super) fn named(&self, name: &str) -> Option<usize> {
        let wanted = Heading::read(name);
        let only = |test: &dyn Fn(&Heading) -> bool| {
            let mut matches = (0..self.header.headings.len()).filter(|&column| test(&self.header.headings[column]));
            matches.next().filter(|_| matches.next().is_none())
        };
        let by_number =
            name.trim().parse().ok().filter(|number| (1..=self.layout.rows[0].cells.len()).contains(number));
        only(&|heading| heading.text.eq_ignore_ascii_case(name.trim()))
            .or(by_number.map(|number: usize| number - 1))
            .or_else(|| only(&|heading| heading.words == wanted.words && wanted.unit.is_none()))
    }

    /// Each column's number and heading, for a message.
    pub(super) fn listing(&self) -> String {
        let listed = self.numeric().into_iter().take(12).map(|column| self.label(column));
        listed.collect::<Vec<_>>().join(", ")
    }

    pub(super) fn label(&self, column: usize) -> String {
        match self.header.headings.get(column).filter(|heading| !heading.text.is_empty()) {
            Some(heading) => format!("column {} `{}`", column + 1, excerpt(&heading.text)),
            None => format!("column {}", column + 1),
        }
    }

    /// The column that holds the units of this one's cells, as a meter that changes its range logs them.
    ///
    /// It belongs to the column before it, or where that has a unit or no numbers, to the only one that lacks a unit.
    fn unit_column(&self, column: usize) -> Option<usize> {
        let heading = |column: usize| self.header.headings.get(column);
        let holds_units = |other: usize| {
            let first = Self::cell(&self.layout.rows[0], other);
            let is_sure = (first.len() > 1 && first != "in" && is_unit(first)) || ["T", "G", "m"].contains(&first);
            !self.numeric.contains(&other) && (is_sure || heading(other).is_some_and(|own| own.has(&["unit", "units"])))
        };
        let lacks_unit = |column: usize| {
            let is_count = heading(column).is_some_and(|own| own.words.is_empty() || own.has(&COUNTS));
            self.numeric.contains(&column) && heading(column).is_none_or(|own| own.unit.is_none()) && !is_count
        };
        let claims_next = |column: usize| lacks_unit(column) && holds_units(column + 1);
        let mut needy = self.numeric.iter().copied().filter(|&other| lacks_unit(other) && !claims_next(other));
        let mut free =
            (0..self.layout.width()).filter(|&other| holds_units(other) && !(other > 0 && claims_next(other - 1)));
        match (needy.next(), needy.next(), free.next(), free.next()) {
            (Some(only), None, Some(units), None) => (only == column).then_some(units),
            _ => None,
        }
        .or(holds_units(column + 1).then_some(column + 1))
    }

    /// A column's numbers as they stand. An empty cell is NaN if there may be `gaps`.
    pub(super) fn numbers(&self, column: usize, gaps: bool) -> Result<Vec<f64>, Refusal> {
        let mark = self.mark.or_else(|| self.has_decimal_points(column).then_some(DecimalMark::Point));
        let number = |row: &Line| {
            let cell = Self::cell(row, column);
            let cause = match (row.number_in(column), mark) {
                (Some(Number::Certain(value, _)), _) => return Ok(value),
                (Some(Number::Ambiguous { mark: own, decimal, grouped }), Some(mark)) => {
                    return Ok(if own == mark { decimal } else { grouped });
                }
                (Some(Number::Ambiguous { decimal, grouped, .. }), None) => format!(
                    "\"{cell}\" could be the decimal {decimal} or, with grouped thousands, {grouped}, and no other number \
                     settles it. Save the table with commas between columns, decimal points and no grouping"
                ),
                (None, _) if gaps && ["", "-", "nan", "na", "n/a", "#n/a"].contains(&&*cell.to_lowercase()) => {
                    return Ok(f64::NAN);
                }
                (None, _) if cell.is_empty() => {
                    format!("column {} has no value. Fill it in, or remove the line", column + 1)
                }
                (None, _) if is_complex(cell) => format!(
                    "\"{}\" in column {} is complex, as in a study of an alternating field. Export a stationary study's real values",
                    excerpt(cell),
                    column + 1
                ),
                (None, _) => format!(
                    "\"{}\" in column {} is not a finite number. Correct it, or start the line with #",
                    excerpt(cell),
                    column + 1
                ),
            };
            Err((row.number, cause))
        };
        self.layout.rows.iter().map(number).collect()
    }

    /// Where no number shows the mark, a point is a decimal one unless there is a sign of grouping: semicolons, a
    /// decimal comma anywhere, or `1.200` among numbers such as `950`, which a fixed number of decimals would not give.
    fn has_decimal_points(&self, column: usize) -> bool {
        let Layout { delimiter, preamble, rows } = &self.layout;
        let words = preamble.iter().flat_map(|(_, line)| line.split([' ', '\t', ';']));
        let mut marks = words.filter_map(Number::read);
        let shows_comma = marks.any(|number| matches!(number, Number::Certain(_, Some(DecimalMark::Comma))))
            || rows.iter().flat_map(|row| &row.cells).any(|cell| cell.contains(',') && reading(cell).is_some());
        let cells = || rows.iter().map(|row| Self::cell(row, column));
        let whole = cells().filter(|cell| !cell.contains('.') && *cell != "0").count();
        let pointed = cells().filter(|cell| cell.contains('.'));
        let is_mixed =
            (whole >= 1 && pointed.clone().any(|cell| cell.ends_with('0'))) || whole.min(pointed.count()) >= 3;
        *delimiter != ';' && (*delimiter == ',' || !is_mixed) && !shows_comma
    }

    /// A column in SI units. `given` is the size of the unit that the case gives, and `fallback` a unit from elsewhere
    /// in the file.
    pub(super) fn column(
        &self,
        column: usize,
        role: &Role,
        [given, fallback]: [Option<f64>; 2],
        gaps: bool,
    ) -> Result<Column, Refusal> {
        let Role { noun, example, unit_key, .. } = role;
        let key = unit_key.unwrap_or_default();
        let numbers = self.numbers(column, gaps)?;
        let heading = self.header.headings.get(column).cloned().unwrap_or_default();
        let in_header = |cause: String| (self.header.line, cause);
        let size = heading.unit.as_deref().map(|unit| role.units.size(unit)).transpose();
        let size = size.map_err(|cause| in_header(format!("in the heading of {noun}, {cause}")))?;
        let factor = match (heading.factor, size) {
            (Some(factor), Some(size)) => role.settle(factor, size, &numbers).map_err(in_header)?,
            _ => 1.0,
        };
        let headed = size.map(|size| size * factor).or(fallback);
        let differ = |a: f64, b: f64| (a / b - 1.0).abs() > 1e-9;
        if headed.zip(given).is_some_and(|(headed, given)| differ(headed, given)) {
            let unit = heading.unit.as_deref().unwrap_or("a unit");
            return Err(in_header(format!(
                "the header gives {noun} in {unit}, and {key} says otherwise. Remove one of the two"
            )));
        }
        let whole = headed.or(given);
        let units = self.unit_column(column);
        let mut sizes = HashMap::new();
        let value = |(row, number): (&'_ Line, f64)| {
            // A unit of another kind beside the cell is another column's, if this one has its own.
            let own = unit_in(row, column, units).map(|unit| {
                let size = sizes.entry(unit.to_string()).or_insert_with(|| role.units.size(unit)).clone();
                let is_others =
                    whole.is_some() && size.is_err() && is_unit(unit) && !Self::cell(row, column).ends_with(unit);
                (!is_others).then_some(size)
            });
            let size = match (own.flatten().transpose().map_err(|cause| (row.number, cause))?, whole) {
                (Some(own), Some(whole)) if differ(own, whole) => {
                    let other = if headed.is_some() { "the header" } else { key };
                    Err((row.number, format!("this line's unit of {noun} contradicts {other}. Remove one of the two")))?
                }
                (Some(size), _) | (_, Some(size)) => size,
                (None, None) if number.is_nan() => 1.0,
                (None, None) => {
                    let or = unit_key.map_or(String::new(), |key| format!(", or give {key} in the case"));
                    Err(in_header(format!("{noun} has no unit. Head its column like `{example}`{or}")))?
                }
            };
            Ok(scaled(number, size) + 0.0)
        };
        let values = self.layout.rows.iter().zip(numbers).map(value).collect::<Result<_, _>>()?;
        let unit = match (&heading.unit, whole) {
            (Some(unit), _) if factor == 1.0 => unit.clone(),
            (Some(unit), _) => format!("{} {unit}", brief(factor)),
            (None, Some(size)) => role.units.symbol_of(size).into(),
            (None, None) => "each row's unit".into(),
        };
        Ok(Column { values, description: format!("{noun} from {}, in {unit}", self.label(column)) })
    }
}

impl Role {
    /// The number that a heading's unit, of this `size`, is to be multiplied by.
    fn settle(&self, factor: Factor, size: f64, numbers: &[f64]) -> Result<f64, String> {
        let largest = size * numbers.iter().fold(0.0, |largest: f64, number| largest.max(number.abs()));
        let is_plausible = |factor: f64| (self.plausible[0]..=self.plausible[1]).contains(&(factor * largest));
        match factor {
            Factor::Times(factor) => Ok(factor),
            Factor::EitherWay(factor) if is_plausible(factor) != is_plausible(factor.recip()) => {
                Ok(if is_plausible(factor) { factor } else { factor.recip() })
            }
            Factor::EitherWay(factor) => Err(format!(
                "the factor {factor:e} in the heading of {} could multiply or divide. Head its column like `{}`",
                self.noun, self.example
            )),
        }
    }
}

/// The unit that a row gives for a column: in the cell, or in the column of its `units`.
fn unit_in(row: &Line, column: usize, units: Option<usize>) -> Option<&str> {
    let cell = Sheet::cell(row, column);
    let own = cell.ends_with(|c: char| !c.is_ascii_digit()) || cell.contains(['m', '/']);
    let own = own.then(|| reading(cell)).flatten().map(|(_, unit)| unit).filter(|unit| !unit.is_empty());
    own.or_else(|| Some(Sheet::cell(row, units?)).filter(|unit| !unit.is_empty()))
}

/// `number` times `size`, such that 570 G and 57 mT are one number.
fn scaled(number: f64, size: f64) -> f64 {
    /// Powers of ten are exact up to this one.
    const EXACT: i32 = 22;
    // The nearest number of 15 digits, without the cost of printing it.
    let shift = (14.0 - (number * size).abs().log10().floor()) as i32;
    let digits = number * size * 10f64.powi(shift.clamp(0, EXACT));
    match (0..=EXACT).contains(&shift) && (digits - digits.round()).abs() < 0.25 {
        true => digits.round() / 10f64.powi(shift),
        false => rounded(number * size, 15),
    }
}

/// Like `0.018-0.024i`.
fn is_complex(cell: &str) -> bool {
    let parts = cell.trim_matches(['(', ')']).strip_suffix(['i', 'j']).unwrap_or_default();
    is_number(parts)
        || parts.match_indices(['+', '-']).any(|(at, _)| is_number(&parts[..at]) && is_number(&parts[at..]))
}

fn decimal_mark(layout: &Layout) -> Option<DecimalMark> {
    let numbers = layout.rows.iter().flat_map(|line| line.numbers.iter().flatten());
    let mut shown = numbers.filter_map(|&number| if let Number::Certain(_, mark) = number { mark } else { None });
    shown.next().filter(|&first| shown.all(|mark| mark == first))
}
