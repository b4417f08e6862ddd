//! What one column's heading says: its name, its unit and any factor.

use crate::number::Number;
use crate::quantity::{is_unit, scientific, split_number};

/// Words in brackets that are no unit. Nor is any word of five small letters or more that is not known as one.
const REMARKS: [&str; 12] = ["x", "y", "z", "r", "0", "r=0", "0,z", "avg", "mean", "raw", "axis", "abs"];
const ERRORS: [&str; 19] = [
    "uncertainties",
    "ci",
    "confidence",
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
    /// Whether its column is in per cent.
    pub(super) is_per_cent: bool,
    /// For errors, the standard errors that each stands for, if it says. It is NaN if it says so in a way that is not known.
    pub(super) coverage: Option<f64>,
}

impl Heading {
    /// `z (mm)`, `B [G]`, `z_mm`, `B/T`, `z in mm`, `|B|, Tesla`, `B × 10⁻⁴ (T)`, or a unit alone.
    pub(super) fn read(cell: &str) -> Self {
        // COMSOL writes the values of a study's parameters after an @.
        let text = without_tex(cell.split('@').next().unwrap_or_default());
        let (rest, coverage) = without_coverage(&text);
        let heading = Self::of_parts(cell, rest.trim());
        let (text, heading) = match heading.is_error() {
            true => (
                &rest,
                Self {
                    coverage: coverage.or(heading.has(&["expanded", "ci", "confidence"]).then_some(f64::NAN)),
                    ..heading
                },
            ),
            false if coverage.is_none() => (&text, heading),
            false => (&text, Self::of_parts(cell, text.trim())),
        };
        let lower = text.to_lowercase();
        Self {
            is_per_cent: ["%", "percent", "per cent", "per_cent", "pct"].iter().any(|sign| lower.contains(sign)),
            ..heading
        }
    }

    /// That of a `cell`, whose name and unit are in `text`.
    fn of_parts(cell: &str, text: &str) -> Self {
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
            ..Self::default()
        }
    }

    /// Whether one of its words is among `words`.
    pub(super) fn has(&self, words: &[&str]) -> bool {
        self.words.iter().any(|word| words.contains(&word.as_str()))
    }

    /// Whether it heads the uncertainties of another column.
    pub(super) fn is_error(&self) -> bool {
        let is_difference =
            self.has(&["db", "dbz", "dz", "dphi", "dv", "dn", "dne", "dt", "dte", "dvp", "berr", "zerr"]);
        self.has(&ERRORS) || (is_difference && !self.has(&["di"]))
    }
}

/// `text` without the markup of a plot's label, as in `$n_e$ ($\times 10^{17}$ m$^{-3}$)`.
fn without_tex(text: &str) -> String {
    if !text.contains(['$', '\\']) && !text.contains("^{") && !text.contains("_{") {
        return text.into();
    }
    const COMMANDS: [(&str, &str); 14] = [
        ("\\times", "×"),
        ("\\cdot", "·"),
        ("\\mu ", "µ"),
        ("\\mu", "µ"),
        ("\\phi", "φ"),
        ("\\theta", "θ"),
        ("\\sigma", "σ"),
        ("\\pm", "±"),
        ("^\\circ", "°"),
        ("\\mathrm", ""),
        ("\\rm", ""),
        ("\\text", ""),
        ("\\%", "%"),
        ("\\,", " "),
    ];
    COMMANDS.iter().fold(text.replace(['$', '{', '}'], ""), |text, (command, sign)| text.replace(command, sign))
}

/// `text` without a level such as `95 %`, `2σ` or `k = 2`, and the standard errors that a normal deviate has at that level.
fn without_coverage(text: &str) -> (String, Option<f64>) {
    const LEVELS: [[f64; 2]; 6] = [[68.3, 1.0], [90.0, 1.645], [95.0, 1.96], [95.45, 2.0], [99.0, 2.576], [99.73, 3.0]];
    let in_number = |c: char| c.is_ascii_digit() || c == '.';
    let level_at = |(start, _): (usize, char)| {
        let (before, rest) = text.split_at(start);
        let after = rest.trim_start_matches(in_number);
        let number: f64 = rest[..rest.len() - after.len()].parse().ok()?;
        let sign = after.trim_start_matches([' ', '-', '_']);
        let is_factor = before.trim_end().strip_suffix('=').is_some_and(|name| name.trim_end().ends_with(['k', 'K']));
        let (coverage, after) = if let Some(after) = sign.strip_prefix('%') {
            let nearest = LEVELS.into_iter().min_by(|a, b| (a[0] - number).abs().total_cmp(&(b[0] - number).abs()))?;
            (if (nearest[0] - number).abs() < 0.35 { nearest[1] } else { f64::NAN }, after)
        } else if is_factor || ["σ", "sigma", "sd", "std"].iter().any(|name| sign.to_lowercase().starts_with(name)) {
            (if (0.5..=6.0).contains(&number) { number } else { f64::NAN }, sign)
        } else {
            return None;
        };
        let before = if is_factor { before.trim_end_matches(['k', 'K', '=', ' ']) } else { before };
        // Brackets that held the level may hold a unit or a word too.
        let joined = format!("{before} {after}");
        let emptied = ["( )", "[ ]", ", )", ", ]", "( ,"].into_iter().zip(["", "", ")", "]", "("]);
        let tidied = |text: String, (old, new)| text.replace("  ", " ").replace(old, new);
        Some((emptied.fold(joined, tidied), Some(coverage)))
    };
    let mut starts = text.char_indices().filter(|&(at, c)| c.is_ascii_digit() && !text[..at].ends_with(in_number));
    starts.find_map(level_at).unwrap_or((text.into(), None))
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
            let is_remark = REMARKS.contains(&inside)
                || ERRORS.contains(&inside.to_lowercase().as_str())
                || inside == "per cent"
                || inside.split(' ').any(is_word);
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
