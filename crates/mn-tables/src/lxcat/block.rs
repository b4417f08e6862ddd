//! The blocks of an LXCat file: a header, and a table between two lines of dashes.

use std::fmt::Write;

use mn_gas::{Curve, Kind, Process};

use super::Refusal;
use crate::error::excerpt;
use crate::number::Number;

/// Each keyword, and what it is here. `MOMENTUM` is the old name of `EFFECTIVE`.
const KEYWORDS: [(&str, Option<Kind>); 9] = [
    ("ELASTIC", Some(Kind::Elastic)),
    ("EFFECTIVE", Some(Kind::Effective)),
    ("MOMENTUM", Some(Kind::Effective)),
    ("EXCITATION", Some(Kind::Excitation)),
    ("IONIZATION", Some(Kind::Ionisation)),
    ("IONISATION", Some(Kind::Ionisation)),
    ("ATTACHMENT", None),
    ("ROTATION", None),
    ("VIBRATION", None),
];

/// A line's number from 1, and its text without the blanks around it.
type Line<'a> = (usize, &'a str);

pub(super) struct Block<'a> {
    /// None for what the model has no use for.
    pub(super) kind: Option<Kind>,
    pub(super) target: &'a str,
    /// It is empty if the file names none.
    pub(super) database: &'a str,
    /// From the keyword on, or for ions from `SPECIES:` on.
    header: &'a [Line<'a>],
    rows: &'a [Line<'a>],
    is_closed: bool,
}

fn is_dashes(line: &Line) -> bool {
    line.1.starts_with("-----")
}

fn number(word: &str) -> Option<f64> {
    match Number::read(word)? {
        Number::Certain(value, _) | Number::Ambiguous { decimal: value, .. } => Some(value),
    }
}

fn pair(line: &str) -> Option<(f64, f64)> {
    let mut words = line.split([' ', '\t', ';']).filter(|word| !word.is_empty()).map(|word| word.trim_end_matches(','));
    let first = words.next()?;
    let (energy, section) = words.next().map_or(first.split_once(','), |second| Some((first, second)))?;
    number(energy).zip(number(section)).filter(|_| words.next().and_then(number).is_none())
}

/// Whether a table could be that of a process with this `threshold`.
fn agrees(threshold: f64, rows: &[(f64, f64)]) -> bool {
    /// A molecule's vibrations may set in this many eV late.
    const DELAY: f64 = 3.0;
    let Some(first) = rows.iter().position(|row| row.1 > 0.0) else { return true };
    let peak = rows.iter().fold(0.0, |peak: f64, row| peak.max(row.1));
    // A table with no row of zero may start well above its threshold.
    let latest = DELAY + threshold * if first > 0 { 1.5 } else { 4.0 };
    let is_early = |row: &(f64, f64)| row.0 < 0.8 * threshold && row.1 > 0.1 * peak;
    rows[first.saturating_sub(1)].0 <= latest && !rows.iter().any(is_early)
}

fn keyword(line: &Line) -> Option<Option<Kind>> {
    KEYWORDS.iter().find(|(word, _)| word.eq_ignore_ascii_case(line.1)).map(|(_, kind)| *kind)
}

/// The lines of `text` that are not blank.
pub(super) fn lines(text: &str) -> Vec<Line<'_>> {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty()).collect()
}

/// A table is known by its first row, since prose has lines of dashes too.
pub(super) fn blocks<'a>(mut lines: &'a [Line<'a>]) -> Result<Vec<Block<'a>>, Refusal> {
    let mut blocks = Vec::new();
    let mut database = "";
    let mut has_headings = false;
    loop {
        let opens = |pair: &[Line]| {
            is_dashes(&pair[0])
                && pair[1].1.starts_with(|c: char| c.is_ascii_digit() || ".+".contains(c))
                && pair[1]
                    .1
                    .split_whitespace()
                    .next()
                    .is_some_and(|word| number(word).is_some() || self::pair(word).is_some())
        };
        let opening = lines.windows(2).position(opens);
        let before = &lines[..opening.unwrap_or(lines.len())];
        let keywords: Vec<usize> = (0..before.len()).filter(|&i| keyword(&before[i]).is_some()).collect();
        if let Some(&stray) = keywords.iter().rev().nth(usize::from(opening.is_some())) {
            return Err((
                before[stray].0,
                "this block has no table of numbers between lines of dashes. Mend it, or download the file again"
                    .into(),
            ));
        }
        let Some(opening) = opening else { return Ok(blocks) };
        let start = keywords.last().copied().or_else(|| before.iter().rposition(|line| line.1.starts_with("SPECIES:")));
        // A mark before its keyword switches a block off.
        let is_switched_off =
            |line: &Line| keyword(&(0, line.1.trim_start_matches(['#', '!', '%', '/', ' ']))).is_some();
        let start = start.or_else(|| before.iter().rposition(is_switched_off)).ok_or((
            lines[opening].0,
            "this table has no keyword, such as ELASTIC, above it. Add one, with the target below it".to_string(),
        ))?;
        for (_, line) in &before[..start] {
            // Older downloads name the database only where they say how to cite it.
            let cited = line.split_once(" database").filter(|_| line.contains("retrieved") && !has_headings);
            let heading = line.strip_prefix("DATABASE:").and_then(|name| name.split(" (").next());
            has_headings |= heading.is_some();
            database = heading.or(cited.and_then(|(name, _)| name.rsplit(' ').next())).map_or(database, str::trim);
        }
        let table = &lines[opening + 1..];
        let closing = table.iter().position(is_dashes);
        let mut block = Block {
            kind: None,
            target: "",
            database,
            header: &before[start..],
            rows: &table[..closing.unwrap_or(table.len())],
            is_closed: closing.is_some(),
        };
        block.identify();
        lines = &table[closing.map_or(table.len(), |closing| closing + 1)..];
        blocks.push(block);
    }
}

/// What the electron meets in a `reaction` like `Xe`, `Xe <-> Xe*`, `Xe + e -> Xe^+ + 2e` or COMSOL's `e+Xe=>e+Xes`.
fn target_of(reaction: &str) -> &str {
    let before = ["->", "=>", "→"].iter().filter_map(|arrow| reaction.find(arrow)).min();
    let reactants = reaction[..before.unwrap_or(reaction.len())].trim_end_matches('<').trim();
    let is_electron = |text: &str| ["e", "E", "e-", "e^-"].contains(&text.trim());
    let leading = reactants.split_once('+').filter(|(first, _)| is_electron(first)).map(|(_, rest)| rest);
    let trailing = reactants.rsplit_once('+').filter(|(_, last)| is_electron(last)).map(|(rest, _)| rest);
    leading.or(trailing).unwrap_or(reactants).trim()
}

impl<'a> Block<'a> {
    fn identify(&mut self) {
        if let Some(kind) = keyword(&self.header[0]) {
            self.kind = kind;
            self.target = target_of(self.reaction());
        } else if let Some((projectile, target)) = self.field("SPECIES:").and_then(|species| species.split_once('/')) {
            self.target = target.trim();
            let is_own_ion = projectile.trim().trim_end_matches('+').trim_end_matches('^') == self.target;
            let process = self.field("PROCESS:").unwrap_or_default().to_lowercase();
            let is_exchange =
                ["backscat", "charge exchange", "charge transfer"].iter().any(|name| process.contains(name));
            self.kind = (is_own_ion && is_exchange).then_some(Kind::Exchange);
        }
    }

    pub(super) fn line(&self) -> usize {
        self.header[0].0
    }

    /// Its second line.
    pub(super) fn reaction(&self) -> &'a str {
        self.header.get(1).map_or("", |line| line.1)
    }

    fn field(&self, label: &str) -> Option<&'a str> {
        self.header.iter().find_map(|line| line.1.strip_prefix(label)).map(str::trim)
    }

    fn comments(&self) -> String {
        self.header.iter().filter_map(|line| line.1.strip_prefix("COMMENT:")).collect()
    }

    /// Whether its name or its comments call it the sum of several levels.
    pub(super) fn is_called_a_total(&self) -> bool {
        let text = format!("{} {}", self.reaction(), self.comments()).to_lowercase();
        let mut words = text.split(|c: char| !c.is_alphanumeric());
        words.any(|word| ["total", "tot"].contains(&word))
            || ["all levels", "all states", "all excit"].iter().any(|all| text.contains(all))
    }

    /// Its keyword and comments, to tell it from another.
    pub(super) fn label(&self) -> String {
        format!("{} at line {} \"{}\"", self.header[0].1, self.line(), excerpt(&self.comments()))
    }

    /// Whether its comments call it a total or a viscosity cross section, and not one of momentum transfer.
    pub(super) fn is_other_moment(&self) -> bool {
        let comments = self.comments().to_lowercase();
        self.kind == Some(Kind::Elastic)
            && !comments.contains("momentum")
            && ["total", "viscosity", "integral"].iter().any(|word| comments.contains(word))
    }

    /// The factor that brings its second column to m².
    fn unit(&self) -> Result<f64, Refusal> {
        // COMSOL's files have a fourth line, with a factor for each column.
        if let Some((line, text)) =
            self.header.get(3).filter(|line| pair(line.1).is_some_and(|factors| factors != (1.0, 1.0)))
        {
            let cause =
                format!("\"{}\" may be factors on the table's columns. Apply them, and remove the line", excerpt(text));
            return Err((*line, cause));
        }
        let columns = self.field("COLUMNS:").unwrap_or("(eV) (m2)").replace('^', "").replace('²', "2");
        let size = [("(m2)", 1.0), ("(cm2)", 1e-4)]
            .into_iter()
            .find(|(unit, _)| columns.contains(unit) && columns.contains("(eV)"));
        size.map(|(_, size)| size).ok_or((
            self.line(),
            format!("this block's columns are \"{}\". They must be in eV and m2", excerpt(&columns)),
        ))
    }

    /// By increasing energy. A repeated energy is a step.
    fn table(&self) -> Result<Vec<(f64, f64)>, Refusal> {
        let unit = self.unit()?;
        // An ion's table is in the centre of mass, where it has half its energy.
        let frame = if self.kind == Some(Kind::Exchange) { 2.0 } else { 1.0 };
        let row = |&(number, line): &Line| {
            let row = pair(line).filter(|row| (0.0..1e12).contains(&row.0) && (0.0..1e-6).contains(&row.1));
            let cause = || {
                format!(
                    "\"{}\" is not an energy in eV and a cross section in m2. Correct it, or end the table with dashes",
                    excerpt(line)
                )
            };
            // A zero with a sign would sort before one without, and its copy would open no table.
            row.map(|(energy, section)| (frame * energy.abs(), unit * section.abs())).ok_or_else(|| (number, cause()))
        };
        let mut rows = self.rows.iter().map(row).collect::<Result<Vec<_>, _>>()?;
        if !self.is_closed {
            return Err((
                self.line(),
                "this block's table has no closing line of dashes, so the file is cut short. Download it again".into(),
            ));
        }
        rows.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(rows)
    }

    /// None if it gives energy to the electron.
    pub(super) fn process(&self, kind: Kind) -> Result<Option<Process>, Refusal> {
        let rows = self.table()?;
        let first_word = |text: &str| {
            number(text.split([' ', '\t', '/', ';']).find(|word| !word.is_empty())?.trim_end_matches([',', 'e', 'V']))
        };
        let third_line = self.header.get(2).and_then(|line| first_word(line.1));
        let parameter = self.field("PARAM.:").and_then(|text| first_word(text.strip_prefix("E =")?));
        let onset = rows[rows.iter().position(|row| row.1 > 0.0).unwrap_or(0).saturating_sub(1)].0;
        let is_inelastic = matches!(kind, Kind::Excitation | Kind::Ionisation);
        let threshold = if is_inelastic { third_line.or(parameter).unwrap_or(onset) } else { 0.0 };
        // An electron that gains energy needs none to do so, and no ionisation gives it any.
        if threshold < 0.0 && (kind == Kind::Ionisation || onset > -0.5 * threshold) {
            let cause = format!(
                "this {}'s threshold is {threshold} eV, but its table rises from {onset} eV. Write the energy that it takes, with no sign",
                kind.noun()
            );
            return Err((
                self.header.get(2).filter(|_| third_line.is_some()).map_or(self.line(), |line| line.0),
                cause,
            ));
        }
        if is_inelastic && threshold >= 0.0 && !agrees(threshold, &rows) {
            let cause = format!(
                "this block's threshold of {threshold} eV disagrees with its table, which rises from {onset} eV. Correct the one that is wrong"
            );
            return Err((self.line(), cause));
        }
        let database = if self.database.is_empty() { String::new() } else { format!("{}, ", self.database) };
        let name = if is_inelastic {
            self.reaction()
        } else if kind == Kind::Exchange {
            "Backscat"
        } else {
            self.header[0].1
        };
        let origin = format!("{} rows of {} ({database}line {})", rows.len(), excerpt(name), self.line());
        Ok((threshold >= 0.0).then_some(Process { kind, threshold, curve: Curve::Table(rows), origin }))
    }

    /// Its `process`, as a block that reads back the same.
    pub(super) fn copy(&self, process: &Process) -> String {
        let target = self.target;
        let mut text = match KEYWORDS.iter().find(|(_, kind)| *kind == Some(process.kind)) {
            Some((word, _)) if process.threshold > 0.0 => {
                format!("{word}\n{}\n{:e}\n", self.reaction(), process.threshold)
            }
            Some((word, _)) => format!("{word}\n{}\n0\n", self.reaction()),
            None => format!("SPECIES: {target}^+ / {target}\nPROCESS: {target}+ + {target} -> , Backscat\n"),
        };
        let frame = if process.kind == Kind::Exchange { 0.5 } else { 1.0 };
        text += "-----\n";
        if let Curve::Table(rows) = &process.curve {
            rows.iter().for_each(|(energy, section)| _ = writeln!(text, "{:e}\t{section:e}", frame * energy));
        }
        format!("DATABASE: {}\n{text}-----\n\n", self.database)
    }
}
