//! What field solvers store in layouts of their own, rewritten as one table with a point to a line.
//!
//! Each checks the numbers that it moves, so that a fault is named by its own line.

mod comsol;
mod femm;

use std::borrow::Cow;

use super::Refusal;
use super::heading::Heading;
use crate::quantity::{Kind, Length, read_quantity};

/// A line's number from 1, and its text.
type Line<'a> = (usize, &'a str);

/// A table, and what its first form has said beside it.
pub(super) struct Export<'a> {
    pub(super) text: Cow<'a, str>,
    /// How far from the origin its points reach, in m.
    pub(super) reach: Option<f64>,
    /// What was done to it, for the user.
    pub(super) account: Option<String>,
}

impl Export<'_> {
    fn of(text: String) -> Self {
        Self { text: text.into(), reach: None, account: None }
    }
}

fn starts(line: &str, word: &str) -> bool {
    line.trim_start().get(..word.len()).is_some_and(|own| own.eq_ignore_ascii_case(word))
}

/// `text` as a table. Lengths get no unit that the file does not state if the case `gives_length_unit`.
pub(super) fn as_table(text: &str, gives_length_unit: bool) -> Result<Export<'_>, Refusal> {
    let lines: Vec<Line> = (1..).zip(text.lines()).collect();
    let has = |test: &dyn Fn(&str) -> bool| lines.iter().any(|(_, line)| test(line));
    if has(&|line| starts(line, "[ProblemType]")) {
        femm::table(&lines)
    } else if has(&comsol::opens_points) {
        comsol::table(&lines).map(Export::of)
    } else if has(&|line| line.contains("Vector data")) {
        maxwell(&lines, gives_length_unit)
    } else if has(&|line| starts(line, "VARIABLES") && line.contains('=')) {
        tecplot(&lines).map(Export::of)
    } else {
        Ok(opera(&lines).map_or(Export { text: text.into(), reach: None, account: None }, Export::of))
    }
}

/// Ansys Maxwell's `.fld`. Its rows are in m and T, whatever its grid is stated in, unless that line ends with a `Unit`.
fn maxwell(lines: &[Line], gives_length_unit: bool) -> Result<Export<'static>, Refusal> {
    let (mut text, mut reach) = (String::new(), None);
    let mut unit = if gives_length_unit { String::new() } else { " (m)".into() };
    for &(number, line) in lines {
        if line.to_lowercase().contains("grid output") {
            let corners = line.split("Grid Size").next().unwrap_or_default().split(['[', ']', ' ']);
            let lengths = corners.filter_map(read_quantity).filter(|(_, unit)| *unit == "m");
            reach = lengths.map(|(length, _)| length.abs()).reduce(f64::max);
            if let Some((_, stated)) = line.split_once("Unit:").filter(|_| !gives_length_unit) {
                let stated = stated.trim_matches([' ', '\t', '"', ',', ';']);
                Length::UNITS.size(stated).map_err(|cause| (number, cause))?;
                unit = format!(" ({stated})");
            }
        } else if let Some((_, quantity)) = line.split_once("Vector data") {
            if !Heading::read(&quantity.replace(['(', ')'], " ")).has(&["b", "bx"]) {
                return Err((number, format!("this is a map of{quantity}, and not of B. Export B_Vector")));
            }
            text += &format!("x{unit}, y{unit}, z{unit}, Bx (T), By (T), Bz (T)");
        } else {
            text += line;
        }
        text.push('\n');
    }
    Ok(Export { reach, ..Export::of(text) })
}

/// Tecplot's, which FEMM's scripts often write.
fn tecplot(lines: &[Line]) -> Result<String, Refusal> {
    let (mut text, mut zones) = (String::new(), 0);
    for &(number, line) in lines {
        if starts(line, "VARIABLES") {
            let names = line.split_once('=').map_or("", |(_, names)| names);
            let divides: &[char] = if names.contains('"') { &['"'] } else { &[',', ' '] };
            let names = names.split(divides).filter(|name| !name.trim_matches([',', ' ', '\t']).is_empty());
            text += &names.collect::<Vec<_>>().join(", ");
        } else if starts(line, "ZONE") {
            zones += 1;
            if zones > 1 || line.to_lowercase().contains("block") {
                return Err((number, "the map must be one zone, with a point to a line. Export it so".into()));
            }
        } else if !starts(line, "TITLE") {
            text += line;
        }
        text.push('\n');
    }
    Ok(text)
}

/// Opera's table: a line of counts, a line like `4 BX [TESLA]` for each column, and one that starts with 0. None for any other.
fn opera(lines: &[Line]) -> Option<String> {
    let first = lines.iter().position(|(_, line)| !line.trim().is_empty())?;
    lines[first].1.split_whitespace().all(|count| count.parse::<usize>().is_ok()).then_some(())?;
    let heading = |((_, line), column): (&Line, usize)| {
        let (number, heading) = line.trim().split_once(' ')?;
        let is_next = number.parse() == Ok(column) && heading.trim_start().starts_with(char::is_alphabetic);
        // These stand for whatever units the model had.
        is_next.then(|| heading.replace("[LENGU]", "").replace("[FLUXU]", "").trim().to_string())
    };
    let headings: Vec<String> = lines[first + 1..].iter().zip(1..).map_while(heading).collect();
    let end = first + 1 + headings.len();
    (headings.len() >= 2 && lines.get(end)?.1.split_whitespace().next() == Some("0")).then_some(())?;
    let rows = lines[end + 1..].iter().flat_map(|(_, line)| [*line, "\n"]);
    Some(format!("{}{}\n{}", "\n".repeat(end), headings.join(", "), rows.collect::<String>()))
}
