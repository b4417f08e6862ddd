//! Which columns of a table hold z and B, and in what units.

use super::Refusal;
use super::layout::{Layout, split};
use crate::number::Number;
use crate::quantity::{Field, Kind, Length, Units};

/// What is known of z and of B.
struct Role {
    noun: &'static str,
    key: &'static str,
    units: Units,
    /// The names of its column, in lower case and without punctuation, the surest first.
    names: &'static [&'static str],
}

const ROLES: [Role; 2] = [
    Role {
        noun: "z",
        key: "z_unit",
        units: Length::UNITS,
        names: &["z", "axialposition", "position", "distance", "length", "arclength", "x"],
    },
    Role {
        noun: "B",
        key: "field_unit",
        units: Field::UNITS,
        names: &["bz", "mfbz", "b", "mfnormb", "field", "magneticfield"],
    },
];

/// The columns of z and B, and the sizes of their units.
pub(super) struct Columns {
    pub(super) places: [usize; 2],
    pub(super) units: [f64; 2],
}

/// A column's heading.
#[derive(Default)]
struct Heading {
    name: String,
    unit: Option<String>,
}

impl Columns {
    pub(super) fn of(layout: &Layout, given: [Option<f64>; 2]) -> Result<Self, Refusal> {
        let first = &layout.rows[0];
        let (line, headings) = headings(layout).unwrap_or((first.number, Vec::new()));
        let is_number = |&column: &usize| Number::read(&first.cells[column]).is_some();
        let numeric: Vec<usize> = (0..first.cells.len()).filter(is_number).collect();
        // Decimal commas between commas would make more columns, and shift the numbers into the wrong ones.
        let width = if headings.is_empty() { first.cells.len() } else { headings.len() };
        if let Some(row) =
            layout.rows.iter().find(|row| row.cells.iter().skip(width).any(|cell| Number::read(cell).is_some()))
        {
            return Err((
                row.number,
                format!(
                    "this line has more than {width} columns of numbers. With decimal commas, put semicolons between the columns"
                ),
            ));
        }

        let places = match (ROLES[0].column(&headings), ROLES[1].column(&headings), &numeric[..]) {
            (Some(z), Some(field), _) if z != field => [z, field],
            (z, field, &[a, b]) => {
                if z == Some(b) || field == Some(a) {
                    [b, a]
                } else {
                    [a, b]
                }
            }
            _ => {
                return Err((
                    line,
                    "cannot tell which columns are z and B. Head them like `z (mm)` and `Bz (G)`".into(),
                ));
            }
        };
        // COMSOL names the unit of its coordinates on a line of its own.
        let length_unit = layout.preamble.iter().find_map(|(_, line)| line.strip_prefix("Length unit"));
        let written = [0, 1].map(|i| headings.get(places[i]).and_then(|heading| heading.unit.as_deref()));
        let written =
            [written[0].or(length_unit.map(|unit| unit.trim_matches([':', ',', ';', ' ', '\t']))), written[1]];
        let [z, field] = [0, 1].map(|i| ROLES[i].unit(written[i], given[i]).map_err(|cause| (line, cause)));
        Ok(Self { places, units: [z?, field?] })
    }
}

impl Role {
    fn fits(&self, unit: &str) -> bool {
        self.units.size(unit).is_ok()
    }

    /// The only column with this role's surest name, or else the only one with its kind of unit.
    fn column(&self, headings: &[Heading]) -> Option<usize> {
        let only = |test: &dyn Fn(&Heading) -> bool| {
            let mut matches = (0..headings.len()).filter(|&column| test(&headings[column]));
            matches.next().filter(|_| matches.next().is_none())
        };
        let by_name = self.names.iter().find_map(|name| only(&|heading| heading.name == *name));
        by_name.or_else(|| only(&|heading| heading.unit.as_deref().is_some_and(|unit| self.fits(unit))))
    }

    fn unit(&self, written: Option<&str>, given: Option<f64>) -> Result<f64, String> {
        let Self { noun, key, .. } = self;
        match (written.map(|unit| self.units.size(unit)), given) {
            (Some(Ok(size)), Some(given)) if size != given => Err(format!(
                "the header gives {noun} in {}, and magnet.{key} says otherwise. Remove one of the two",
                written.unwrap_or_default()
            )),
            (_, Some(size)) | (Some(Ok(size)), None) => Ok(size),
            (Some(Err(cause)), None) => Err(format!("in the heading of {noun}, {cause}")),
            (None, None) => Err(format!(
                "{noun} has no unit. Head the columns like `z (mm)` and `B (G)`, or give magnet.{key} in the case"
            )),
        }
    }
}

fn is_unit(text: &str) -> bool {
    ROLES.iter().any(|role| role.fits(text))
}

/// The header's line and its headings: the last line above the data that names a column or a unit.
fn headings(layout: &Layout) -> Option<(usize, Vec<Heading>)> {
    // FEMM has a line for each column: "Column 1: Length, mm".
    let femm = |(number, line): &(usize, &str)| {
        Some((*number, Heading::read(line.trim().strip_prefix("Column ")?.split_once(':')?.1)))
    };
    let (numbers, listed): (Vec<usize>, Vec<Heading>) = layout.preamble.iter().filter_map(femm).unzip();
    if listed.len() >= 2 {
        return Some((numbers[0], listed));
    }
    let known = |heading: &Heading| {
        heading.unit.is_some() || ROLES.iter().any(|role| role.names.contains(&heading.name.as_str()))
    };
    let read = |line: &str| {
        let attempts = [layout.delimiter, ',', ';', ' ']
            .map(|delimiter| cells(line, delimiter).iter().map(|cell| Heading::read(cell)).collect::<Vec<_>>());
        attempts.into_iter().find(|headings| headings.iter().filter(|heading| known(heading)).count() >= 2)
    };
    let mut found = layout.preamble.iter().rev().take(8).filter_map(|(number, line)| Some((*number, read(line)?)));
    let (number, mut headings) = found.next()?;
    // A row of units may stand under a row of names.
    if let Some((_, names)) = found.next().filter(|_| headings.iter().all(|heading| heading.name.is_empty())) {
        headings.iter_mut().zip(names).for_each(|(heading, above)| heading.name = above.name);
    }
    Some((number, headings))
}

/// Between blanks, a unit stays with the name before it.
fn cells(line: &str, delimiter: char) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    for cell in split(line, delimiter) {
        let continues = |last: &String| {
            let unfinished =
                last.matches(['(', '[']).count() > last.matches([')', ']']).count() || last.ends_with(" in");
            let is_unit_of_last = cell.starts_with(['(', '[', '/']) || is_unit(&cell);
            unfinished || (delimiter == ' ' && is_unit_of_last && Heading::read(last).unit.is_none())
        };
        match cells.last_mut() {
            Some(last) if continues(last) => *last = format!("{last} {cell}"),
            _ => cells.push(cell),
        }
    }
    cells
}

impl Heading {
    /// `z (mm)`, `B [G]`, `z_mm`, `B/T`, `z in mm`, `|B|, Tesla`, or a unit alone.
    fn read(cell: &str) -> Self {
        let cell = cell.trim();
        // Words may follow the brackets, but a number there may be a factor.
        let closed = cell.rsplit_once([')', ']']).filter(|(_, after)| !after.contains(|c: char| c.is_ascii_digit()));
        let bracketed = closed.and_then(|(open, _)| open.rsplit_once(['(', '[']));
        let trailing = cell.rsplit_once([' ', '_', '/', ',', '-']).unwrap_or(("", cell));
        // A number before the unit may be a factor, as in "B 1e-4 T". The unit is then left for the case to give.
        let has_factor = trailing
            .0
            .split([' ', '_', '/', ',', 'x', '×', '*'])
            .any(|word| word.starts_with(|c: char| c.is_ascii_digit()));
        let (name, unit) = match bracketed {
            Some((name, unit)) if unit != "z" => (name, Some(unit.trim_start_matches("in ").trim())),
            Some((name, _)) => (name, is_unit(trailing.1).then_some(trailing.1)),
            None if is_unit(trailing.1) && !has_factor => (trailing.0.trim_end_matches(" in"), Some(trailing.1)),
            None => (cell, None),
        };
        Self {
            name: name.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect(),
            unit: unit.map(String::from),
        }
    }
}
