//! A sweep's tables: `sweep.csv`, and that for a terminal.

use std::path::Path;

use indexmap::IndexSet;
use mn_results::Output;

use crate::display::{display_unit, number, plus_minus, units_of};
use crate::error::Cause;
use crate::{FORMAT, FileError, Measured, Parameter, Summary, SweepPoint, atomic, html, names};

/// Writes `sweep.csv` and `report.html` for one or more `points` into `folder`.
pub fn write_sweep(title: &str, points: &[SweepPoint], folder: &Path) -> Result<(), FileError> {
    atomic::replace(&folder.join(names::SWEEP), |temporary| write_csv(points, temporary))?;
    html::sweep_page(title, points).write(&folder.join(names::REPORT))
}

/// A terminal is shown this many of a sweep's warnings.
const SHOWN_WARNINGS: usize = 12;

/// The column of one result: its heading, and a cell for each of the `points`.
fn column(output: Output, points: &[SweepPoint]) -> Vec<String> {
    let results = || points.iter().map(|point| point.measured()?.get(output));
    let size = results().flatten().map(|measured| measured.value.abs()).fold(0.0, f64::max);
    let (factor, unit) = display_unit(units_of(output.name(), output.unit()), size);
    let cell = |measured: Option<&Measured>| match measured.filter(|measured| measured.value.is_finite()) {
        Some(Measured { value, error, .. }) if error.is_finite() => plus_minus(factor * value, factor * error),
        Some(Measured { value, .. }) => format!("{} ± ?", number(factor * value, 3.0)),
        None => "–".into(),
    };
    [format!("{}, {unit}", output.label())].into_iter().chain(results().map(cell)).collect()
}

/// The chief results of the `points` with their errors, and their warnings, for a terminal.
pub fn sweep_table(points: &[SweepPoint]) -> String {
    let chief: IndexSet<Output> = points.iter().filter_map(SweepPoint::measured).flat_map(Summary::chief).collect();
    let width = points.iter().map(|point| point.folder.len()).max().unwrap_or(0);
    let names = [""].into_iter().chain(points.iter().map(|point| point.folder.as_str()));
    let mut lines: Vec<String> = names.map(|name| format!("{name:width$}")).collect();
    for cells in chief.into_iter().map(|output| column(output, points)) {
        let width = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
        lines.iter_mut().zip(cells).for_each(|(line, cell)| *line += &format!("  {cell:>width$}"));
    }
    let best = SweepPoint::best(points).map(|(point, _)| &point.folder);
    for (line, point) in lines[1..].iter_mut().zip(points) {
        let is_warned = point.measured().is_some_and(|summary| !summary.warnings.is_empty());
        let remarks = [(is_warned, ", with a warning"), (best == Some(&point.folder), ", the most efficient")];
        *line += &format!("  {}", point.state());
        line.extend(remarks.into_iter().filter_map(|(holds, remark)| holds.then_some(remark)));
    }
    let runs: Vec<_> = points.iter().filter_map(|point| Some((point.folder.clone(), point.measured()?))).collect();
    let warnings = html::shared(&runs, |summary| summary.warnings.clone());
    lines.extend(warnings.iter().take(SHOWN_WARNINGS).map(|warning| format!("\nwarning: {warning}")));
    let rest = warnings.len().saturating_sub(SHOWN_WARNINGS);
    lines.extend((rest > 0).then(|| format!("\n{} has {rest} more warnings.", names::SWEEP)));
    lines.join("\n") + "\n"
}

/// A spreadsheet takes a cell that starts with one of these for a formula, unless it is a number.
fn as_text(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err();
    if is_formula || text.starts_with(['\t', '\r']) { format!("'{text}") } else { text.into() }
}

/// Spells out the symbols of quantities and messages. Excel reads UTF-8 only after a byte-order mark, which other
/// readers would take for part of the first heading.
fn in_ascii(text: &str) -> String {
    const SYMBOLS: [(&str, &str); 16] = [
        ("µμ", "u"),
        ("φ", "phi"),
        ("α", "alpha"),
        ("γ", "gamma"),
        ("∞", "infinity"),
        ("ω", "omega"),
        ("Δ", "d"),
        ("×", "x"),
        ("·⋅", "*"),
        ("−–⁻", "-"),
        ("±", "+/-"),
        ("⊥", "_perp"),
        ("∥", "_par"),
        ("…", "..."),
        ("°", ""),
        ("\u{a0}\u{2009}\u{202f}", " "),
    ];
    let mut spelt = String::new();
    let mut was_raised = false;
    for c in text.chars() {
        let digit = "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().position(|raised| raised == c);
        let is_raised = digit.is_some() || c == '⁻';
        spelt += if is_raised && !was_raised { "^" } else { "" };
        was_raised = is_raised;
        let symbol = SYMBOLS.iter().find(|(symbols, _)| symbols.contains(c)).map(|(_, word)| word.to_string());
        spelt += &symbol.or(digit.map(|digit| digit.to_string())).unwrap_or(c.into());
    }
    spelt
}

fn write_csv(points: &[SweepPoint], path: &Path) -> Result<(), Cause> {
    let names: IndexSet<&String> =
        points.iter().flat_map(|point| &point.outcome).flat_map(|summary| summary.results.keys()).collect();
    let number = |value: Option<f64>| {
        value.filter(|value| value.is_finite()).map_or(String::new(), |value| format!("{value:e}"))
    };
    let mut csv = csv::Writer::from_path(path)?;
    for (row, point) in points.iter().enumerate() {
        let summary = point.measured();
        let mut cells = Vec::<(String, String)>::new();
        let typed =
            |Parameter { text, number, .. }: &Parameter| if number.is_some() { in_ascii(text) } else { text.clone() };
        cells.extend(point.parameters.iter().map(|parameter| (parameter.key.clone(), as_text(&typed(parameter)))));
        cells.push(("status".into(), point.status()));
        cells.push(("steady".into(), summary.is_some_and(|summary| summary.steady).to_string()));
        for &name in &names {
            let measured = summary.and_then(|summary| summary.results.get(name));
            cells.push((name.clone(), number(measured.map(|measured| measured.value))));
            cells.push((format!("{name}_error"), number(measured.map(|measured| measured.error))));
        }
        cells.extend(
            point
                .parameters
                .iter()
                .map(|parameter| (format!("{}_si", parameter.key), number(parameter.number.map(|number| number.0)))),
        );
        cells.push(("folder".into(), as_text(&point.folder)));
        cells.push((
            "warnings".into(),
            as_text(&in_ascii(
                &point.outcome.as_ref().map_or_else(String::clone, |summary| summary.warnings.join("; ")),
            )),
        ));
        cells.push(("format".into(), FORMAT.to_string()));
        if row == 0 {
            csv.write_record(cells.iter().map(|cell| &cell.0))?;
        }
        csv.write_record(cells.iter().map(|cell| &cell.1))?;
    }
    Ok(csv.flush()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn symbols_are_spelt_out() {
        assert_eq!(in_ascii("5 µs, 1×10¹⁸ m⁻³, φ_∞, Düse"), "5 us, 1x10^18 m^-3, phi_infinity, Düse");
    }

    #[test]
    fn text_that_looks_like_a_formula_stays_text() {
        assert_eq!(
            ["=1+1", " @SUM(A1)", "-0.6cm", "-0.6", "10W"].map(as_text),
            ["'=1+1", "' @SUM(A1)", "'-0.6cm", "-0.6", "10W"]
        );
    }
}
