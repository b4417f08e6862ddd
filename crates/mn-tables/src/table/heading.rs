//! What one column's heading says: its name, its unit and any factor.

use crate::number::Number;
use crate::quantity::{is_unit, scientific, split_number};

/// Words in brackets that are no unit. Nor is any word of five small letters or more that is not known as one.
const REMARKS: [&str; 12] = ["x", "y", "z", "r", "0", "r=0", "0,z", "avg", "mean", "raw", "axis", "abs"];
const ERRORS: [&str; 16] = [
    "error",
    "errors",
    "err",
    "uncertainty",
    "unc",
    "std",
    "stdev",
    "stddev",
    "sd",
    "sigma",
    "σ",
    "dev",
    "deviation",
    "noise",
    "delta",
    "δ",
];

/// A number by which a heading scales its unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Factor {
    /// `B (0.1 mT)`.
    Times(f64),
    /// `B × 10⁴ (T)`, by which some mean the unit times the number, and some the unit over it.
    EitherWay(f64),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Heading {
    /// As it was written.
    pub(super) text: String,
    /// The words of its name, in lower case.
    pub(super) words: Vec<String>,
    pub(super) unit: Option<String>,
    pub(super) factor: Option<Factor>,
}

impl Heading {
    /// `z (mm)`, `B [G]`, `z_mm`, `B/T`, `z in mm`, `|B|, Tesla`, `B × 10⁻⁴ (T)`, or a unit alone.
    pub(super) fn read(cell: &str) -> Self {
        // COMSOL writes the values of a study's parameters after an @.
        let text = cell.split('@').next().unwrap_or_default().trim();
        let (name, unit) =
            in_brackets(text).or_else(|| at_the_end(text)).map_or((text.into(), None), |(n, u)| (n, Some(u)));
        let (name, outer) = without_factor(&name);
        let (unit, inner) = unit.map(scaled_unit).unzip();
        let marks = [('|', " abs "), ('±', " error "), ('Δ', " delta "), ('σ', " sigma ")];
        let name = marks.iter().fold(name, |name, (mark, word)| name.replace(*mark, word)).replace("+/-", " error ");
        let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_lowercase);
        Self {
            text: cell.trim().into(),
            words: words.collect(),
            unit: unit.map(String::from),
            factor: inner.flatten().or(outer),
        }
    }

    /// Whether one of its words is among `words`.
    pub(super) fn has(&self, words: &[&str]) -> bool {
        self.words.iter().any(|word| words.contains(&word.as_str()))
    }

    /// Whether it heads the uncertainties of another column.
    pub(super) fn is_error(&self) -> bool {
        self.has(&ERRORS)
            || self.has(&["db", "dbz", "dz", "dphi", "dv", "dn", "dne", "dt", "dte", "dvp", "berr", "zerr"])
    }
}

/// The name, and the unit in its last brackets that hold one.
fn in_brackets(text: &str) -> Option<(String, &str)> {
    let mut depth = 0;
    let mut open = 0;
    let mut found = None;
    for (at, c) in text.char_indices() {
        if "([{".contains(c) {
            open = if depth == 0 { at } else { open };
            depth += 1;
        } else if ")]}".contains(c) && depth > 0 {
            depth -= 1;
            let inside = text[open + 1..at].trim().trim_start_matches("in ").trim();
            let is_word = |word: &str| word.len() >= 5 && word.chars().all(|c| c.is_ascii_lowercase());
            let is_remark = REMARKS.contains(&inside) || inside.split(' ').any(is_word);
            let is_known = is_unit(scaled_unit(inside).0);
            if depth == 0 && (is_known || (!is_remark && found.is_none())) {
                found = Some((format!("{} {}", &text[..open], &text[at + 1..]), inside));
            }
        }
    }
    found
}

/// The name, and a unit that ends it. A single letter after a blank or a bar, as in `probe A` or `n_i`, is a unit only
/// if it is one that tables use.
fn at_the_end(text: &str) -> Option<(String, &str)> {
    let starts = text.char_indices().filter(|(_, c)| " _/,-".contains(*c)).map(|(at, _)| at + 1);
    let is_usual =
        |unit: &str| is_unit(unit) && (unit.len() > 1 || "mTGVKs".contains(unit)) && !unit.starts_with(['(', ' ']);
    let start = [0].into_iter().chain(starts).find(|&start| is_usual(&text[start..]) && text != "Hz")?;
    Some((text[..start].trim_end().trim_end_matches(" in").into(), &text[start..]))
}

/// The value of a factor such as `1e-4`, `10^-4` or `1000`, and what follows it.
fn leading_factor(text: &str) -> Option<(f64, usize)> {
    let end = text.find(|c: char| !(c.is_ascii_digit() || "+-.^eE⁰¹²³⁴⁵⁶⁷⁸⁹⁻".contains(c))).unwrap_or(text.len());
    let written = text[..end].trim_end_matches(['e', 'E']);
    let number = scientific(written);
    match (Number::read(&number)?, split_number(&number).1) {
        (Number::Certain(value, _), "") if value > 0.0 => Some((value, written.len())),
        _ => None,
    }
}

/// `T` and its factor, from `1e-4 T` or `×10⁴ T`.
fn scaled_unit(text: &str) -> (&str, Option<Factor>) {
    let rest = text.trim_start_matches(['x', '×', '*', ' ']);
    match leading_factor(rest).filter(|_| !is_unit(text)) {
        Some((value, end)) => {
            let factor = if rest.len() < text.len() { Factor::EitherWay(value) } else { Factor::Times(value) };
            (rest[end..].trim_start_matches(['x', '×', '*', '·', ' ']), Some(factor))
        }
        None => (text, None),
    }
}

/// A name without its power of ten, as in `B × 10⁴`, `10⁴ B` or `B/1e-4`. Another number, as in `probe 2`, is a word.
fn without_factor(name: &str) -> (String, Option<Factor>) {
    let mut starts = name.char_indices().filter(|&(at, c)| {
        c.is_ascii_digit() && name[..at].chars().next_back().is_none_or(|before| " x×*·/_(,".contains(before))
    });
    let power_at = |(at, _): (usize, char)| {
        let (value, length) = leading_factor(&name[at..])?;
        let before = name[..at].trim_end();
        let is_marked = before.ends_with(['×', '*', '·', '/']) || before.ends_with(" x") || name[..at].ends_with('x');
        let is_written_so = is_marked || !name[at..at + length].chars().all(|c| c.is_ascii_digit());
        let is_power = (value.log10() - value.log10().round()).abs() < 1e-9 && value != 1.0;
        let factor = if before.ends_with('/') { Factor::Times(value) } else { Factor::EitherWay(value) };
        let before = if is_marked { before.trim_end_matches(['x', '×', '*', '·', '/']) } else { before };
        (is_power && is_written_so).then(|| (format!("{before} {}", &name[at + length..]), Some(factor)))
    };
    starts.find_map(power_at).unwrap_or((name.into(), None))
}
