//! The header of a table, cut into a heading for each column.

use super::heading::Heading;
use super::layout::{Layout, cells_of};
use crate::quantity::is_unit;

/// The header is among this many lines above the data.
const REACH: usize = 8;
/// Names that show a line to be a header, though it has no unit.
const NAMES: [&str; 26] = [
    "angle",
    "energy",
    "di",
    "didv",
    "iedf",
    "error",
    "z",
    "x",
    "position",
    "pos",
    "distance",
    "length",
    "b",
    "bz",
    "br",
    "normb",
    "field",
    "flux",
    "phi",
    "potential",
    "density",
    "te",
    "reading",
    "value",
    "unit",
    "units",
];
/// The groups of a case's keys, which head a thrust stand's columns, and may have no unit.
const GROUPS: [&str; 9] =
    ["magnet", "domain", "source", "thruster", "axisymmetric", "wave", "gas", "collisions", "numerics"];
/// The same for the first words of results.
const RESULTS: [&str; 8] =
    ["thrust", "thruster", "efficiency", "utilisation", "specific", "divergence", "source", "probe"];
/// Columns that most rows leave empty.
const NOTES: [&str; 7] = ["note", "notes", "remark", "remarks", "comment", "comments", "label"];

pub(super) struct Header {
    /// From 1.
    pub(super) line: usize,
    /// None if there is no header, or if its words cannot be shared out among the columns.
    pub(super) headings: Vec<Heading>,
    /// Whether there is a header that could not be shared out.
    pub(super) is_garbled: bool,
}

fn is_known(heading: &Heading) -> bool {
    let text = heading.text.to_lowercase();
    let is_key = text
        .split_once('.')
        .is_some_and(|(group, name)| GROUPS.contains(&group) && name.starts_with(char::is_alphanumeric));
    let is_result = RESULTS.contains(&text.split('_').next().unwrap_or_default());
    heading.unit.is_some() || heading.has(&NAMES) || is_key || is_result
}

/// Whether a line that is no row of data names two columns or units.
pub(super) fn is_header(line: &str) -> bool {
    line.split([' ', '\t', ',', ';', '|', '"']).filter(|word| is_known(&Heading::read(word))).count() >= 2
}

impl Header {
    /// The last line above the data that names columns or units.
    pub(super) fn of(layout: &Layout) -> Self {
        // FEMM has a line for each column: "Column 1: Length, mm".
        let femm = |(number, line): &(usize, &str)| {
            Some((*number, Heading::read(line.trim().strip_prefix("Column ")?.split_once(':')?.1)))
        };
        let (numbers, headings): (Vec<usize>, Vec<Heading>) = layout.preamble.iter().filter_map(femm).unzip();
        if headings.len() >= 2 {
            return Self { line: numbers[0], headings, is_garbled: false };
        }
        let mut near = layout.preamble.iter().rev().take(REACH);
        let mut found = near.clone().filter_map(|(number, line)| Some((*number, headings_in(line, layout)?)));
        let Some((line, mut headings)) = found.next() else {
            let garbled = near.find(|(_, line)| is_header(line));
            let line = garbled.map_or(layout.rows[0].number, |(number, _)| *number);
            return Self { line, headings: Vec::new(), is_garbled: garbled.is_some() };
        };
        // A row of units may stand under a row of names. A name with no unit may run on into it.
        let (units, others): (Vec<&Heading>, Vec<&Heading>) =
            headings.iter().partition(|heading| heading.words.is_empty());
        let is_of_units = units.len() >= 3 * others.len() && others.iter().all(|heading| heading.unit.is_none());
        if let Some((_, names)) = found.next().filter(|_| is_of_units) {
            for (heading, above) in headings.iter_mut().zip(names) {
                heading.text = format!("{} {}", above.text, heading.text);
                heading.words.splice(0..0, above.words);
                heading.is_per_cent |= above.is_per_cent;
                heading.coverage = heading.coverage.or(above.coverage);
                heading.unit = heading.unit.take().or(above.unit);
                heading.factor = heading.factor.or(above.factor);
            }
        }
        Self { line, headings, is_garbled: false }
    }
}

/// The headings in `line`, if it has some. Only the data's own delimiter is sure to divide them, so any other way must
/// give as many headings as there are columns.
fn headings_in(line: &str, layout: &Layout) -> Option<Vec<Heading>> {
    let read = |cells: Vec<String>| cells.iter().map(|cell| Heading::read(cell)).collect::<Vec<_>>();
    let enough = layout.width().clamp(1, 2);
    let is_header = |headings: &Vec<Heading>| {
        headings.len() >= 2 && headings.iter().filter(|heading| is_known(heading)).count() >= enough
    };
    let by = |delimiter: char| read(rejoin(cells_of(line, delimiter), false));
    let sure = Some(layout.delimiter).filter(|&delimiter| delimiter != ' ').map(by).filter(is_header);
    let fits = |headings: &Vec<Heading>| {
        let filled = headings.len() - headings.iter().rev().take_while(|heading| heading.has(&NOTES)).count();
        (filled..=headings.len()).contains(&layout.width())
    };
    let gaps = || -> Vec<String> {
        let line = line.replace('\t', "  ");
        line.split("  ")
            .map(|cell| cell.trim().trim_matches('"').into())
            .filter(|cell: &String| !cell.is_empty())
            .collect()
    };
    let words = |text: &str| cells_of(text, ' ');
    // A heading that outgrows its fixed width leaves only one blank before the next.
    let overgrown = || gaps().iter().flat_map(|cell| after_brackets(&words(cell))).collect();
    let guesses: [&dyn Fn() -> Vec<Heading>; 7] = [
        &|| read(rejoin(gaps(), true)),
        &|| by(','),
        &|| by(';'),
        &|| read(after_brackets(&words(line))),
        &|| read(rejoin(words(line), true)),
        &|| read(overgrown()),
        &|| read(gaps()),
    ];
    sure.or_else(|| guesses.into_iter().map(|guess| guess()).filter(is_header).find(fits))
}

/// Puts the pieces of one heading together again. Between `blanks`, a unit stays with the name before it.
fn rejoin(pieces: Vec<String>, blanks: bool) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    for piece in pieces {
        let continues = |last: &String| {
            let unfinished =
                last.matches(['(', '[']).count() > last.matches([')', ']']).count() || last.ends_with(" in");
            let is_component = piece.get(2..).is_some_and(|rest| rest.starts_with("component"));
            let is_unit = || piece.starts_with(['(', '[', '/']) || is_unit(&piece);
            let lacks_unit = || Heading::read(last).unit.is_none() || last.ends_with('/');
            // COMSOL writes the values of a study's parameters after an @.
            let is_parameter =
                piece.starts_with('@') || (last.contains('@') && piece.contains('=') && !piece.contains('@'));
            unfinished || is_component || is_parameter || (blanks && is_unit() && lacks_unit() && last != "-")
        };
        match cells.last_mut() {
            Some(last) if continues(last) => *last = format!("{last} {piece}"),
            _ => cells.push(piece),
        }
    }
    cells
}

/// Headings of several `words` that each end with a unit in brackets.
fn after_brackets(words: &[String]) -> Vec<String> {
    let goes_on = |word: &String, next: &String| !word.ends_with([')', ']']) || next.starts_with(['(', '[']);
    words.chunk_by(goes_on).map(|words| words.join(" ")).collect()
}
