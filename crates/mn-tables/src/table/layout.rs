//! Which lines of a table are data, and what divides their cells.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::Refusal;
use super::header::is_header;
use crate::number::{Number, is_number};
use crate::quantity::{is_unit, split_number};

/// In order of preference. A space stands for any run of blanks.
const DELIMITERS: [char; 5] = ['\t', ';', '|', ',', ' '];
const COMMENT_MARKS: [&str; 4] = ["#", "%", "//", "!"];
/// How the labels of a footer start.
const STATISTICS: [&str; 10] = ["mean", "average", "avg", "median", "std", "standard", "min", "max", "sum", "total"];
/// The delimiter is chosen on this many lines.
const SURVEYED_LINES: usize = 2000;

pub(super) struct Line {
    /// From 1.
    pub(super) number: usize,
    pub(super) cells: Vec<String>,
    /// The number in each of them that holds one.
    pub(super) numbers: Vec<Option<Number>>,
    /// Whether it has two numbers or more, and is not prose.
    pub(super) is_data: bool,
}

pub(super) struct Layout<'a> {
    pub(super) delimiter: char,
    /// The lines above the data that are not blank, by number, without their comment marks.
    pub(super) preamble: Vec<(usize, &'a str)>,
    /// Never empty.
    pub(super) rows: Vec<Line>,
}

impl<'a> Layout<'a> {
    pub(super) fn of(text: &'a str) -> Result<Self, Refusal> {
        let is_blank = |line: &str| line.chars().all(|c| DELIMITERS.contains(&c) || c == '"');
        let lines: Vec<(usize, &str)> = (1..).zip(text.lines()).filter(|(_, line)| !is_blank(line)).collect();
        let content: Vec<(usize, &str)> =
            lines.iter().copied().filter(|(_, line)| uncommented(line).is_none()).collect();
        let cut = |delimiter: char, most: usize| -> Vec<Line> {
            let cut = |&(number, line): &(usize, &str)| {
                Line::new(number, cells_of(without_remark(line), delimiter), delimiter)
            };
            content.iter().take(most).map(cut).collect()
        };
        let score = |delimiter: &char| cut(*delimiter, SURVEYED_LINES).iter().filter(|line| line.is_data).count();
        let delimiter = DELIMITERS.into_iter().rev().max_by_key(score).unwrap_or(',');
        let mut rows = cut(delimiter, usize::MAX);

        let cause = "no line holds two numbers. A table has a column of z, and one of values beside it";
        let first = first_row(&rows, |index| is_header(content[index].1)).ok_or((1, cause.into()))?;
        let above = lines.iter().take_while(|(number, _)| *number < rows[first].number);
        let preamble: Vec<_> = above.map(|&(number, line)| (number, uncommented(line).unwrap_or(line))).collect();
        rows.truncate(last_row(&rows, first) + 1);
        let repeats_header = |line: &str| preamble.iter().rev().take(8).any(|(_, header)| *header == line);
        let kept =
            rows.into_iter().zip(&content).skip(first).filter(|(row, (_, line))| row.is_data || !repeats_header(line));
        let rows: Vec<Line> = kept.map(|(row, _)| row).collect();
        if rows.is_empty() { Err((1, cause.into())) } else { Ok(Self { delimiter, rows, preamble }) }
    }

    /// The columns that every row of data fills.
    pub(super) fn width(&self) -> usize {
        self.rows.iter().filter(|row| row.is_data).map(|row| row.cells.len()).min().unwrap_or(0)
    }
}

impl Line {
    fn new(number: usize, mut cells: Vec<String>, delimiter: char) -> Self {
        if delimiter == ' ' {
            cells = with_units(&cells);
        }
        let numbers: Vec<Option<Number>> = cells.iter().map(|cell| Some(reading(cell)?.0)).collect();
        let count = numbers.iter().flatten().count();
        let holds_two = |cell: &String| {
            cell.contains([' ', '\t', ';']) && cell.split([' ', '\t', ';']).filter_map(Number::read).count() > 1
        };
        let is_data = match delimiter {
            // Columns of text may stand beside the numbers, but a line of mostly words is prose.
            ' ' => matches!(numbers[..], [Some(_), Some(_), ..]) || 2 * count > cells.len(),
            // The commas are decimal ones if something else divides numbers.
            ',' => !cells.iter().any(holds_two),
            _ => true,
        };
        Self { number, cells, numbers, is_data: is_data && count >= 2 }
    }

    pub(super) fn number_in(&self, column: usize) -> Option<Number> {
        self.numbers.get(column).copied().flatten()
    }

    /// A line that starts with a number is meant as data, and must be refused if it is not.
    fn starts_with_number(&self) -> bool {
        self.cells
            .iter()
            .find(|cell| !cell.is_empty())
            .is_some_and(|cell| reading(cell).is_some() || is_spreadsheet_error(cell) || is_not_finite(cell))
    }
}

/// Joins each unit to the number before it. Before another word, `in` starts a remark.
fn with_units(words: &[String]) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    for (index, word) in words.iter().enumerate() {
        let is_prose = word == "in" && words.get(index + 1).is_some_and(|next| Number::read(next).is_none());
        match cells.last_mut() {
            Some(number) if (word == "%" || is_unit(word)) && !is_prose && Number::read(number).is_some() => {
                *number += &format!(" {word}")
            }
            _ => cells.push(word.clone()),
        }
    }
    cells
}

/// A title may hold numbers too, so the data starts with the first run of lines that do, and with any flawed rows
/// between that and the header.
fn first_row(lines: &[Line], is_header: impl Fn(usize) -> bool) -> Option<usize> {
    let starts_run = |&i: &usize| lines[i..].iter().take(3).all(|line| line.is_data);
    let run = (0..lines.len()).find(starts_run).or_else(|| lines.iter().position(|line| line.is_data))?;
    let below_header = (0..run).rfind(|&i| !lines[i].is_data && is_header(i)).map_or(0, |header| header + 1);
    let width = lines[run].cells.len();
    let first = (below_header..run).find(|&i| lines[i].is_data && lines[i].cells.len() >= width).unwrap_or(run);
    // Below a header, a line as wide as the rows is one of them, whichever of its cells is at fault.
    let is_like_a_row =
        |line: &Line| below_header > 0 && line.cells.len() == width && line.numbers.iter().any(Option::is_some);
    let is_flawed_row = |line: &&Line| (line.starts_with_number() && line.cells.len() <= width) || is_like_a_row(line);
    Some(first - lines[below_header..first].iter().rev().take_while(is_flawed_row).count())
}

/// The data ends before any prose, and before a spreadsheet's statistics, which have a label where rows have none.
fn last_row(lines: &[Line], first: usize) -> usize {
    let is_statistic = |line: &Line| {
        let label = line.cells.iter().find(|cell| !cell.is_empty()).map_or(String::new(), |cell| cell.to_lowercase());
        let is_labelled = lines[first].starts_with_number() && !line.starts_with_number();
        is_labelled || STATISTICS.iter().any(|name| label.starts_with(name))
    };
    let is_row = |line: &Line| line.starts_with_number() || (line.is_data && !is_statistic(line));
    lines.iter().rposition(is_row).unwrap_or(first).max(first)
}

/// A cell's number, and the unit or the per cent sign after it, which may be empty.
pub(super) fn reading(cell: &str) -> Option<(Number, &str)> {
    let with_unit = || {
        let (number, unit) = split_number(cell);
        Some((Number::read(number)?, Some(unit.trim()).filter(|unit| *unit == "%" || is_unit(unit))?))
    };
    // A spreadsheet's accounting format writes a negative number in brackets, or with its sign after it.
    let negative = || {
        let size = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).or(cell.strip_suffix('-'))?;
        Number::read(&format!("-{size}"))
    };
    Number::read(cell).or_else(negative).map(|number| (number, "")).or_else(with_unit)
}

fn is_not_finite(text: &str) -> bool {
    ["nan", "inf", "infinity", "∞", "n/a"]
        .iter()
        .any(|word| text.trim_start_matches(['+', '-']).eq_ignore_ascii_case(word))
}

fn is_spreadsheet_error(text: &str) -> bool {
    ["#DIV/0!", "#N/A", "#VALUE!", "#REF!", "#NUM!", "#NAME?"].iter().any(|error| text.starts_with(error))
}

/// The text of a comment line.
fn uncommented(line: &str) -> Option<&str> {
    let line = line.trim_start_matches([' ', '\t', '"']);
    (COMMENT_MARKS.iter().any(|mark| line.starts_with(mark)) && !is_spreadsheet_error(line))
        .then(|| line.trim_start_matches(['#', '%', '/', '!', ' ']))
}

/// A per cent sign that ends a number's cell starts no remark.
fn without_remark(line: &str) -> &str {
    let is_per_cent = |at: usize| {
        let next = line[at + 1..].trim_start_matches(' ').split(DELIMITERS).next().unwrap_or_default();
        line[..at - 1].ends_with(|c: char| c.is_ascii_digit()) && (["", "\""].contains(&next) || is_number(next))
    };
    let starts_remark = |&at: &usize| match &line.as_bytes()[at - 1..] {
        [b' ' | b'\t', b'#', ..] => !is_spreadsheet_error(&line[at..]),
        [b' ', b'/', b'/', ..] => true,
        [b' ', b'%', ..] => !is_per_cent(at),
        _ => false,
    };
    (1..line.len()).find(starts_remark).map_or(line, |at| &line[..at - 1])
}

/// The cells of a line, without their quotes and the blanks around them.
pub(super) fn cells_of(line: &str, delimiter: char) -> Vec<String> {
    // A spreadsheet marks a number that it keeps as text with an apostrophe or an equals sign.
    let bare = |cell: &str| cell.trim().trim_start_matches('=').trim_matches(['\'', '"']).to_string();
    let mut cells: Vec<String> = match (line.contains('"'), delimiter) {
        (true, _) => quoted_cells(line, delimiter).iter().map(|cell| bare(cell)).collect(),
        (false, ' ') => line.split_ascii_whitespace().map(bare).collect(),
        (false, _) => line.split(delimiter).map(bare).collect(),
    };
    cells.retain(|cell| delimiter != ' ' || !cell.is_empty());
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells
}

fn quoted_cells(line: &str, delimiter: char) -> Vec<String> {
    thread_local! {
        /// One for each delimiter. To build one takes longer than to read a short table.
        static READERS: RefCell<BTreeMap<char, csv_core::Reader>> = RefCell::default();
    }
    let line = if delimiter == ' ' { line.replace('\t', " ") } else { line.into() };
    // A quote counts only at the start of a cell.
    let line = line.trim_start_matches(' ').replace(&format!("{delimiter} \""), &format!("{delimiter}\""));
    let mut bytes = vec![0; line.len() + 1];
    let mut ends = vec![0; line.len() + 2];
    let (_, _, written, ended) = READERS.with_borrow_mut(|readers| {
        let build = || csv_core::ReaderBuilder::new().delimiter(delimiter as u8).build();
        let reader = readers.entry(delimiter).or_insert_with(build);
        reader.reset();
        reader.read_record(line.as_bytes(), &mut bytes, &mut ends)
    });
    ends[ended] = written;
    let starts = [0].into_iter().chain(ends.iter().copied());
    starts.zip(&ends[..=ended]).map(|(start, &end)| String::from_utf8_lossy(&bytes[start..end]).into()).collect()
}
