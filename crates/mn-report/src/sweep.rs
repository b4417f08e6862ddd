//! A sweep's tables: `sweep.csv`, and that for a terminal.

use std::path::Path;

use indexmap::IndexSet;
use mn_results::Output;

use crate::display::{display_unit, number, units_of};
use crate::error::Cause;
use crate::{FORMAT, FileError, Parameter, SweepPoint, atomic, html, names};

/// Writes `sweep.csv` and `report.html` for one or more `points` into `folder`.
pub fn write_sweep(title: &str, points: &[SweepPoint], folder: &Path) -> Result<(), FileError> {
    atomic::replace(&folder.join(names::SWEEP), |temporary| write_csv(points, temporary))?;
    html::sweep_page(title, points).write(&folder.join(names::REPORT))
}

/// The chief results of the `points`, for a terminal.
pub fn sweep_table(points: &[SweepPoint]) -> String {
    let summaries = || points.iter().filter_map(SweepPoint::measured);
    let chief: IndexSet<Output> = summaries().flat_map(|summary| summary.chief()).collect();
    let columns = chief.into_iter().map(|output| {
        let size = summaries().map(|summary| summary.value(output).abs()).fold(0.0, f64::max);
        let (factor, unit) = display_unit(units_of(output.name(), output.unit()), size);
        (output, factor, format!("{}, {unit}", output.label()))
    });
    let columns: Vec<_> = columns.collect();
    let width = points.iter().map(|point| point.folder.len()).max().unwrap_or(0);
    let best = SweepPoint::best(points).map(|(point, _)| &point.folder);
    let mut text = columns.iter().fold(format!("{:width$}", ""), |text, (.., heading)| text + "  " + heading) + "\n";
    for point in points {
        text += &format!("{:width$}", point.folder);
        for (summary, (output, factor, heading)) in
            point.measured().into_iter().flat_map(|summary| columns.iter().map(move |column| (summary, column)))
        {
            text += &format!("  {:>1$}", number(factor * summary.value(*output), 3.0), heading.chars().count());
        }
        text +=
            &format!("  {}{}\n", point.state(), if best == Some(&point.folder) { ", the most efficient" } else { "" });
    }
    text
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
