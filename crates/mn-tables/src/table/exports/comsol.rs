//! COMSOL's grid and sectionwise layouts. Each gives its points first, and then a section `% Data` for each quantity.
//!
//! A `% Grid` has a line for each axis, and its data run along the first axis fastest. `% Coordinates` have a line for each point.

use super::{Line, Refusal};
use crate::error::excerpt;
use crate::number::is_number;

/// What follows a line that starts with `%`.
struct Section<'a> {
    /// That line, without its mark.
    title: Line<'a>,
    rows: Vec<Vec<&'a str>>,
}

fn title(line: &str) -> Option<&str> {
    Some(line.trim_start_matches([' ', '"']).strip_prefix('%')?.trim_matches([' ', '\t', ',', ';', '"']))
}

/// Whether the points of one of these layouts start below a `line`.
pub(super) fn opens_points(line: &str) -> bool {
    title(line).is_some_and(|title| ["Grid", "Coordinates"].contains(&title))
}

/// A comma divides cells only where nothing else does.
fn cells((number, line): Line<'_>) -> Result<Vec<&str>, Refusal> {
    let has_blanks = line.split_whitespace().rev().skip(1).any(|word| !word.ends_with(','));
    let divides: &[char] = if line.contains(';') || has_blanks { &[';', ' ', '\t'] } else { &[',', ' ', '\t'] };
    let cells: Vec<&str> =
        line.split(divides).map(|cell| cell.trim_matches('"')).filter(|cell| !cell.is_empty()).collect();
    match cells.iter().find(|cell| !is_number(cell) && !cell.eq_ignore_ascii_case("nan")) {
        Some(cell) => {
            Err((number, format!("\"{}\" is not a real number. Export a stationary study again", excerpt(cell))))
        }
        None => Ok(cells),
    }
}

fn sections<'a>(lines: &[Line<'a>]) -> Result<Vec<Section<'a>>, Refusal> {
    let mut sections: Vec<Section> = Vec::new();
    for &(number, line) in lines {
        match (title(line), sections.last_mut()) {
            (Some(title), _) => sections.push(Section { title: (number, title), rows: Vec::new() }),
            (None, Some(section)) => {
                section.rows.extend(Some(cells((number, line))?).filter(|cells| !cells.is_empty()))
            }
            (None, None) => {}
        }
    }
    sections.retain(|section| !section.rows.is_empty());
    Ok(sections)
}

impl<'a> Section<'a> {
    /// The number of its points, and of their coordinates.
    fn shape(&self) -> [usize; 2] {
        match self.title.1 {
            "Grid" => [self.rows.iter().fold(1, |count, axis| axis.len().saturating_mul(count)), self.rows.len()],
            _ => [self.rows.len(), self.rows[0].len()],
        }
    }

    fn point(&self, index: usize) -> Vec<&'a str> {
        let along = |rest: &mut usize, axis: &Vec<&'a str>| {
            Some(axis[std::mem::replace(rest, *rest / axis.len()) % axis.len()])
        };
        match self.title.1 {
            "Grid" => self.rows.iter().scan(index, along).collect(),
            _ => self.rows[index].clone(),
        }
    }

    /// `mf.Br (T)`, from that or from `Data (mf.Br (T))`.
    fn heading(&self) -> &'a str {
        let inside = self.title.1.strip_prefix("Data (").and_then(|rest| rest.strip_suffix(')'));
        inside.unwrap_or(self.title.1)
    }
}

/// Its header stands on the line of the first quantity's name.
pub(super) fn table(lines: &[Line]) -> Result<String, Refusal> {
    let first = lines.iter().position(|(_, line)| opens_points(line)).unwrap_or(0);
    let refuse =
        |line: usize, cause: &str| Err((line, format!("{cause}. Export it again, as a spreadsheet if need be")));
    let sections = sections(&lines[first..])?;
    let Some((points, others)) = sections.split_first().filter(|(points, _)| points.title.0 == lines[first].0) else {
        return refuse(lines[first].0, "no points follow this line");
    };
    let [count, dimensions] = points.shape();
    let names = match dimensions {
        2 => "r\tz",
        3 => "x\ty\tz",
        _ => return refuse(points.title.0, "a map has two coordinates or three"),
    };
    let data: Vec<&Section> = others.iter().filter(|section| !section.title.1.starts_with("Elements")).collect();
    let columns: Vec<Vec<&str>> = data.iter().map(|section| section.rows.concat()).collect();
    if let Some((section, values)) = data.iter().zip(&columns).find(|(_, values)| values.len() != count) {
        return refuse(section.title.0, &format!("this section has {} values for {count} points", values.len()));
    }
    let Some(header) = data.first().map(|section| section.title.0) else {
        return refuse(points.title.0, "no section `% Data` follows these points");
    };
    let mut text: String = lines[..first].iter().flat_map(|(_, line)| [*line, "\n"]).collect();
    text += &"\n".repeat(header - lines[first].0);
    text += &format!("% {names}\t{}\n", data.iter().map(|section| section.heading()).collect::<Vec<_>>().join("\t"));
    for index in 0..count {
        let mut cells = points.point(index);
        if cells.len() != dimensions {
            return refuse(
                points.title.0,
                &format!("point {} has {} coordinates, and the first has {dimensions}", index + 1, cells.len()),
            );
        }
        cells.extend(columns.iter().map(|values| values[index]));
        text += &(cells.join("\t") + "\n");
    }
    Ok(text)
}
