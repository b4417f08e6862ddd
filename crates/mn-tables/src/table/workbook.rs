//! A spreadsheet's own file, as the text that it would export.

use std::io::Cursor;

use calamine::{Data, Reader, open_workbook_auto_from_rs};

/// How the files of Excel and LibreOffice begin: as a zip archive, or as an older compound file.
const SIGNATURES: [&[u8]; 2] = [b"PK\x03\x04", b"\xd0\xcf\x11\xe0"];

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    SIGNATURES.iter().any(|signature| bytes.starts_with(signature))
}

/// The sheet that is `wanted`, or else the only one with numbers. A line is a row, and tabs divide its cells.
pub(super) fn text_of(bytes: &[u8], wanted: Option<&str>) -> Result<String, String> {
    let unreadable = |cause: calamine::Error| format!("cannot read this as a spreadsheet: {cause}. Save it as CSV");
    let mut workbook = open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(unreadable)?;
    let names = workbook.sheet_names();
    let mut sheets = Vec::new();
    for name in names.iter().filter(|name| wanted.is_none_or(|wanted| name.eq_ignore_ascii_case(wanted))) {
        let range = workbook.worksheet_range(name).map_err(unreadable)?;
        let line = |row: &[Data]| row.iter().map(cell).collect::<Vec<_>>().join("\t") + "\n";
        let text =
            "\n".repeat(range.start().map_or(0, |(row, _)| row as usize)) + &range.rows().map(line).collect::<String>();
        if super::layout::Layout::of(&text).is_ok_and(|layout| layout.rows.len() >= 2) {
            sheets.push((name.as_str(), text));
        }
    }
    match (sheets.pop(), wanted) {
        (Some((_, text)), _) if sheets.is_empty() => Ok(text),
        (Some((last, _)), _) => {
            let others: Vec<&str> = sheets.iter().map(|(name, _)| *name).collect();
            Err(format!(
                "the sheets {} and {last} all hold numbers. Name one in magnet.sheet, or save it alone",
                others.join(", ")
            ))
        }
        (None, Some(wanted)) => {
            Err(format!("no sheet called {wanted} holds a table. The sheets are {}", names.join(", ")))
        }
        (None, None) => Err("no sheet holds two rows of two numbers".into()),
    }
}

fn cell(data: &Data) -> String {
    match data {
        // With an exponent, no point can be taken to group thousands.
        Data::Float(number) => format!("{number:e}"),
        other => format!("\"{}\"", other.to_string().replace(['\n', '\t', '"'], " ")),
    }
}
