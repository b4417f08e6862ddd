//! A table's columns, and the values in one of them.

use super::Refusal;
use super::header::Header;
use super::heading::{Factor, Heading};
use super::layout::{Layout, Line, reading};
use crate::error::excerpt;
use crate::number::{DecimalMark, Number, brief, rounded};
use crate::quantity::Units;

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
}

impl<'a> Sheet<'a> {
    pub(super) fn of(text: &'a str) -> Result<Self, Refusal> {
        let layout = Layout::of(text)?;
        let header = Header::of(&layout);
        // Decimal commas between commas would make more columns, and shift the numbers into the wrong ones.
        let width = if header.headings.is_empty() { layout.rows[0].cells.len() } else { header.headings.len() };
        let is_number = |cell: &String| Number::read(cell).is_some();
        let spills = |row: &&Line| match layout.delimiter {
            ' ' => row.cells.get(width).is_some_and(is_number),
            _ => row.cells.iter().skip(width).any(is_number),
        };
        if let Some(row) = layout.rows.iter().find(spills) {
            let cause = format!("this line has more than {width} columns of numbers");
            return Err((row.number, cause + ". With decimal commas, put semicolons between the columns"));
        }
        Ok(Self { mark: decimal_mark(&layout), layout, header })
    }

    pub(super) fn cell(row: &Line, column: usize) -> &str {
        row.cells.get(column).map_or("", String::as_str)
    }

    /// The columns that hold a number in some row.
    pub(super) fn numeric(&self) -> Vec<usize> {
        let holds = |&column: &usize| self.layout.rows.iter().any(|row| reading(Self::cell(row, column)).is_some());
        (0..self.header.headings.len().max(self.layout.width())).filter(holds).collect()
    }

    /// A column's heading, with the unit that its first row has if the heading has none.
    pub(super) fn heading(&self, column: usize) -> Heading {
        let mut heading = self.header.headings.get(column).cloned().unwrap_or_default();
        heading.unit = heading.unit.or_else(|| self.unit_in(&self.layout.rows[0], column).map(String::from));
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

    /// The unit that a row gives for a column: in the cell, or in the next one.
    fn unit_in<'r>(&self, row: &'r Line, column: usize) -> Option<&'r str> {
        let next = Self::cell(row, column + 1);
        let is_headed = self.header.headings.get(column + 1).is_some_and(|heading| heading.has(&["unit", "units"]));
        let beside = Some(next).filter(|next| {
            (is_headed && !next.is_empty())
                || (next.len() > 1 && *next != "in" && crate::quantity::is_unit(next))
                || ["T", "G", "m"].contains(next)
        });
        reading(Self::cell(row, column)).map(|(_, unit)| unit).filter(|unit| !unit.is_empty()).or(beside)
    }

    /// A column's numbers as they stand. An empty cell is NaN if there may be `gaps`.
    pub(super) fn numbers(&self, column: usize, gaps: bool) -> Result<Vec<f64>, Refusal> {
        let mark = self.mark.or_else(|| self.has_decimal_points(column).then_some(DecimalMark::Point));
        let number = |row: &Line| {
            let cell = Self::cell(row, column);
            let cause = match (reading(cell).map(|(number, _)| number), mark) {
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
        let value = |(row, number): (&Line, f64)| {
            let own = self.unit_in(row, column).filter(|unit| {
                whole.is_none()
                    || role.units.size(unit).is_ok()
                    || !crate::quantity::is_unit(unit)
                    || Self::cell(row, column).ends_with(unit)
            });
            let size = match (
                own.map(|unit| role.units.size(unit)).transpose().map_err(|cause| (row.number, cause))?,
                whole,
            ) {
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
            Ok(rounded(number * size, 15) + 0.0)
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

fn decimal_mark(layout: &Layout) -> Option<DecimalMark> {
    let numbers = layout.rows.iter().flat_map(|line| &line.cells).filter_map(|cell| reading(cell));
    let mut shown = numbers.filter_map(|(number, _)| if let Number::Certain(_, mark) = number { mark } else { None });
    shown.next().filter(|&first| shown.all(|mark| mark == first))
}
