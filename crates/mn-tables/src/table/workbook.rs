//! A spreadsheet's own file, as the text that it would export.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::io::{Cursor, Read, Seek};

use calamine::{Data, DataRef, Reader, SheetVisible, Sheets, Xlsx, XlsxError, open_workbook_auto_from_rs};

use super::layout::Layout;

/// How the files of Excel and LibreOffice begin: as a zip archive, or as an older compound file.
const SIGNATURES: [&[u8]; 2] = [b"PK\x03\x04", b"\xd0\xcf\x11\xe0"];
/// No table is wider than this. A cell beyond is a slip, and would make every line as long.
const MOST_COLUMNS: u32 = 256;

/// A row and a column, from 0.
type Place = (u32, u32);

/// The cells of one sheet that are not empty.
#[derive(Default)]
struct Cells {
    texts: BTreeMap<Place, String>,
    /// The first formula that was saved without its value.
    unevaluated: Option<Place>,
}

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    SIGNATURES.iter().any(|signature| bytes.starts_with(signature))
}

/// Whether this is a workbook whose cells' formats cannot be read, so that 20 % shows as 0.2.
pub(super) fn hides_percentages(bytes: &[u8]) -> bool {
    is_workbook(bytes) && !matches!(open_workbook_auto_from_rs(Cursor::new(bytes)), Ok(Sheets::Xlsx(_)))
}

/// The sheet that is `wanted`, or else the only visible one with numbers. A line is a row, and tabs divide its cells.
///
/// `key` is the case's key that names a sheet, if there is one.
pub(super) fn text_of(bytes: &[u8], wanted: Option<&str>, key: Option<&str>) -> Result<String, String> {
    let unreadable = |cause: calamine::Error| format!("cannot read this as a spreadsheet: {cause}. Save it as CSV");
    let mut workbook = open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(unreadable)?;
    let all = workbook.sheets_metadata().to_vec();
    let is_candidate = |sheet: &&calamine::Sheet| {
        sheet.typ == calamine::SheetType::WorkSheet
            && wanted.map_or(sheet.visible == SheetVisible::Visible, |wanted| sheet.name.eq_ignore_ascii_case(wanted))
    };
    let mut tables = Vec::new();
    let mut flaw = None;
    for name in all.iter().filter(is_candidate).map(|sheet| sheet.name.as_str()) {
        let cells = Cells::of(&mut workbook, name).map_err(unreadable)?;
        let text = cells.text();
        if Layout::of(&text).is_ok_and(|layout| layout.rows.len() >= 2) {
            tables.push((name, cells.flaw(name).map_or(Ok(text), Err)));
        } else {
            flaw = flaw.or(cells.flaw(name));
        }
    }
    match (tables.pop(), wanted) {
        (Some((_, text)), _) if tables.is_empty() => text,
        (Some((last, _)), _) => {
            let others: Vec<&str> = tables.iter().map(|(name, _)| *name).collect();
            let way = key.map_or("Hide the others".into(), |key| format!("Name one in {key}"));
            Err(format!("the sheets {} and {last} all hold numbers. {way}, or save it alone", others.join(", ")))
        }
        (None, Some(wanted)) => Err(flaw.unwrap_or_else(|| {
            format!("no sheet called {wanted} holds a table. The sheets are {}", workbook.sheet_names().join(", "))
        })),
        (None, None) => Err(flaw.unwrap_or("no visible sheet holds two rows of two numbers".into())),
    }
}

impl Cells {
    fn of<R: Read + Seek>(workbook: &mut Sheets<R>, sheet: &str) -> Result<Self, calamine::Error> {
        if let Sheets::Xlsx(workbook) = workbook {
            return Ok(Self::of_excel(workbook, sheet)?);
        }
        let range = workbook.worksheet_range(sheet)?;
        let (top, left) = range.start().unwrap_or_default();
        let mut cells = Self::default();
        range
            .used_cells()
            .for_each(|(row, column, data)| cells.put((top + row as u32, left + column as u32), data, false));
        Ok(cells)
    }

    /// Cell by cell, since one far from the rest would make a dense range of billions.
    fn of_excel<R: Read + Seek>(workbook: &mut Xlsx<R>, sheet: &str) -> Result<Self, XlsxError> {
        let mut cells = Self::default();
        let mut reader = workbook.worksheet_cells_reader(sheet)?;
        let is_percentage = |style: &calamine::Style| {
            // A sign in quotes or after a backslash is only text.
            let code = style.number_format.as_ref().map_or("", |format| &format.format_code);
            code.replace("\\%", "").split('"').step_by(2).any(|part| part.contains('%'))
        };
        let percentages: Vec<bool> = reader.styles().iter().map(is_percentage).collect();
        while let Some((cell, style)) = reader.next_cell_with_style_id()? {
            cells.put(cell.get_position(), &cell.get_value().clone().into(), percentages.get(style) == Some(&true));
        }
        drop(reader);
        let mut reader = workbook.worksheet_cells_reader(sheet)?;
        while let Some(cell) = reader.next_cell_with_formula()? {
            if cell.formula.is_some() && cell.value == DataRef::Empty {
                cells.unevaluated.get_or_insert(cell.pos);
            }
        }
        Ok(cells)
    }

    fn put(&mut self, place: Place, data: &Data, is_percentage: bool) {
        let text = match data {
            Data::Empty => return,
            // With an exponent, no point can be taken to group thousands.
            Data::Float(number) if is_percentage => format!("{:e}%", 100.0 * number),
            Data::Float(number) => format!("{number:e}"),
            Data::DateTime(_) | Data::DateTimeIso(_) | Data::DurationIso(_) => {
                format!("the date in cell {}", name(place))
            }
            other => format!("\"{}\"", other.to_string().replace(['\n', '\t', '"'], " ")),
        };
        self.texts.insert(place, text);
    }

    fn text(&self) -> String {
        let mut text = String::new();
        let mut at: Place = (0, 0);
        for (&(row, column), cell) in self.texts.iter().filter(|(place, _)| place.1 < MOST_COLUMNS) {
            let tabs = if row > at.0 { column } else { column - at.1 };
            let _ = write!(text, "{}{}{cell}", "\n".repeat((row - at.0) as usize), "\t".repeat(tabs as usize));
            at = (row, column);
        }
        text + "\n"
    }

    /// Why its text would not be all that a reader of the `sheet` sees.
    fn flaw(&self, sheet: &str) -> Option<String> {
        let formula = self.unevaluated.map(|place| {
            format!(
                "cell {} of the sheet {sheet} has a formula with no stored value. Open the file in a spreadsheet program, and save it again",
                name(place)
            )
        });
        let stray = self.texts.keys().find(|place| place.1 >= MOST_COLUMNS);
        formula.or(stray
            .map(|&place| format!("cell {} of the sheet {sheet} lies far outside its table. Clear it", name(place))))
    }
}

/// Like `B7`.
fn name((row, column): Place) -> String {
    let rests = std::iter::successors(Some(column), |rest| (rest / 26).checked_sub(1));
    let letters: Vec<char> = rests.map(|rest| char::from(b'A' + (rest % 26) as u8)).collect();
    format!("{}{}", letters.iter().rev().collect::<String>(), row + 1)
}
