//! A table of B(z), as spreadsheets, instruments, FEMM and COMSOL save it.
//!
//! `layout` finds the delimiter and the rows of data, `header` and `heading` what the columns are called,
//! `choice` which of them to take, and `sheet` their values. Each refuses when it is unsure. Before them, `exports`
//! rewrites what a field solver stores in a layout of its own.

mod choice;
mod curves;
mod exports;
mod header;
mod heading;
mod layout;
mod map;
mod measurement;
mod probe;
mod scan;
mod sheet;
mod slope;
mod stand;
mod workbook;

use self::curves::{Row, in_order};
use self::heading::Heading;
pub use self::map::{Map, MapRequest, read_map};
pub use self::probe::{Probed, read_probe, read_probe_from};
use self::sheet::{Role, Sheet};
pub use self::stand::{Stand, StandPoint, read_stand, read_stand_from};
use crate::CaseError;
use crate::number::brief;
use crate::quantity::{Field, Kind, Length, centimetres};
use crate::text::{decode, plain};

/// The most bytes that a table may have.
pub const LARGEST_TABLE: u64 = 32 << 20;
const Z: Role = Role {
    noun: "z",
    example: "z (mm)",
    unit_key: Some("magnet.z_unit"),
    units: Length::UNITS,
    plausible: [3e-3, 10.0],
};
const B: Role = Role {
    noun: "B",
    example: "B (G)",
    unit_key: Some("magnet.field_unit"),
    units: Field::UNITS,
    plausible: [1e-3, 5.0],
};

/// What a case says of its table.
#[derive(Default)]
pub struct Request<'a> {
    /// The sizes of the units of z and B.
    pub units: [Option<f64>; 2],
    /// Their columns' headings or numbers.
    pub columns: [Option<&'a str>; 2],
    /// A workbook's sheet.
    pub sheet: Option<&'a str>,
    /// What the rows must cover.
    pub span: Option<[f64; 2]>,
}

/// A field table as it was read.
#[derive(Default)]
pub struct Table {
    /// z and B in m and T, by increasing z.
    pub rows: Vec<(f64, f64)>,
    /// What was taken, for the user.
    pub account: Vec<String>,
}

/// A fault, and its line.
type Refusal = (usize, String);

/// The rows of z and B in `bytes`, in m and T, by increasing z. `units` are the sizes of the units of z and B, where
/// the case gives them, and `name` is the file's, for messages.
pub fn read_table(bytes: &[u8], name: &str, units: [Option<f64>; 2]) -> Result<Vec<(f64, f64)>, CaseError> {
    read_field(bytes, name, &Request { units, ..Request::default() }).map(|table| table.rows)
}

/// The field table in `bytes`, which are those of the file `name`.
pub fn read_field(bytes: &[u8], name: &str, request: &Request) -> Result<Table, CaseError> {
    let text = text_of(bytes, request.sheet, Some("magnet.sheet")).map_err(|cause| CaseError::new(name, cause))?;
    field_in(&text, request).map_err(|(line, cause)| CaseError::at_line(name, line, cause))
}

fn text_of(bytes: &[u8], sheet: Option<&str>, key: Option<&str>) -> Result<String, String> {
    match workbook::is_workbook(bytes) {
        true => workbook::text_of(bytes, sheet, key).map(|text| plain(&text)),
        false => Ok(decode(bytes)?),
    }
}

fn field_in(text: &str, request: &Request) -> Result<Table, Refusal> {
    let text = exports::as_table(text, request.units[0].is_some())?.text;
    let mut sheet = Sheet::of(&text)?;
    let [z, field] = columns(&sheet, request)?;
    let axis = sheet.keep_axis(z)?;
    let z = sheet.column(z, &Z, [request.units[0], sheet.stated_length()], false)?;
    let field = sheet.column(field, &B, [request.units[1], None], false)?;

    let lines = sheet.layout.rows.iter().zip(z.values.iter().zip(&field.values));
    let rows = in_order(lines.map(|(line, (&z, &field))| Row { z, field, line: line.number }).collect())?;
    request.span.iter().try_for_each(|&span| check_cover(&rows, span))?;
    let peak = rows.iter().fold(&rows[0], |peak, row| if row.field.abs() > peak.field.abs() { row } else { peak });
    let [from, to, at] = [rows[0].z, rows[rows.len() - 1].z, peak.z].map(centimetres);
    let extent =
        format!("{} rows from z = {from} to {to}, with a peak of {} G at {at}", rows.len(), brief(1e4 * peak.field));
    let account = [z.description, field.description].into_iter().chain(axis).chain([extent]).collect();
    Ok(Table { rows: rows.iter().map(|row| (row.z, row.field)).collect(), account })
}

impl Sheet<'_> {
    /// COMSOL names the unit of its coordinates on a line of its own.
    fn stated_length(&self) -> Option<f64> {
        let stated = self.layout.preamble.iter().find_map(|(_, line)| line.strip_prefix("Length unit"))?;
        Length::UNITS.size(stated.trim_matches([':', ',', ';', ' ', '\t'])).ok()
    }

    /// A refusal at its header, which lists its columns.
    fn refuse(&self, cause: &str) -> Refusal {
        let lack =
            if self.header.headings.is_empty() { ", and no line above them that is known as a header" } else { "" };
        (self.header.line, format!("{cause}. The table has {}{lack}", self.listing()))
    }

    /// The only numeric column, errors aside, whose heading passes a `test`. It fails if several could be the `noun`.
    fn only(&self, noun: &str, test: impl Fn(&Heading) -> bool) -> Result<Option<usize>, Refusal> {
        let passes = |&column: &usize| !self.heading(column).is_error() && test(&self.heading(column));
        match self.numeric().into_iter().filter(passes).collect::<Vec<_>>()[..] {
            [] => Ok(None),
            [only] => Ok(Some(only)),
            _ => Err(self.refuse(&format!("several columns could be {noun}. Keep one"))),
        }
    }
}

/// The columns of z and B: those that the case names, or that the headings show, or else the only two.
fn columns(sheet: &Sheet, request: &Request) -> Result<[usize; 2], Refusal> {
    let refuse = |cause: &str| sheet.refuse(cause);
    let named = |index: usize, key: &str| {
        let missing = |name: &str| refuse(&format!("magnet.{key} is \"{name}\", which names no single column"));
        request.columns[index].map(|name| sheet.named(name).ok_or_else(|| missing(name))).transpose()
    };
    let z = named(0, "z_column")?.map_or_else(|| sheet.position(), |z| Ok(Some(z)))?;
    let field = named(1, "field_column")?.map_or_else(|| sheet.field(z), |field| Ok(Some(field)))?;
    // A header that could not be shared out may name the columns in either order, or a radial field.
    let may_guess = !sheet.header.is_garbled || request.units.iter().all(Option::is_some);
    match (z, field, &sheet.numeric()[..]) {
        (Some(z), Some(field), _) if z != field => Ok([z, field]),
        (_, _, &[a, b])
            if may_guess
                && [a, b].iter().all(|&column| !sheet.heading(column).is_error())
                && !(sheet.is_position(a) && sheet.is_position(b)) =>
        {
            Ok(if z == Some(b) || field == Some(a) { [b, a] } else { [a, b] })
        }
        _ => Err(refuse(
            "cannot tell which columns are z and B. Head them like `z (mm)` and `Bz (G)`, or name them by heading or number in magnet.z_column and magnet.field_column",
        )),
    }
}

fn check_cover(rows: &[Row], span: [f64; 2]) -> Result<(), Refusal> {
    let first = &rows[0];
    let last = &rows[rows.len() - 1];
    let slack = 1e-9 * (span[1] - span[0]);
    let line = match (first.z > span[0] + slack, last.z < span[1] - slack) {
        (false, false) => return Ok(()),
        (true, _) => first.line,
        (false, true) => last.line,
    };
    let [a, b, from, to] = [first.z, last.z, span[0], span[1]].map(centimetres);
    Err((
        line,
        format!(
            "the table runs from z = {a} to {b}, and does not cover the domain, {from} to {to}. Extend it, shorten the domain, or check the unit of z"
        ),
    ))
}
