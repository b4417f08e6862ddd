//! `sweep.csv`, and the report of a sweep.

use std::path::Path;

use indexmap::{IndexMap, IndexSet};

use crate::error::Cause;
use crate::html::{Dot, Figure, Footer, Page, Section};
use crate::{FORMAT, FileError, Parameter, Status, Summary, SweepPoint, atomic, names};

/// The results that the report plots.
const PLOTTED: [(&str, &str); 8] = [
    ("thrust", "Thrust"),
    ("thruster_efficiency", "The thruster's efficiency"),
    ("thruster_specific_impulse", "The thruster's specific impulse"),
    ("utilisation", "Utilisation"),
    ("efficiency", "Efficiency"),
    ("specific_impulse", "Specific impulse"),
    ("phi_downstream", "Potential at D"),
    ("phi_infinity", "Potential at infinity"),
];

/// Writes `sweep.csv` and `report.html` for one or more `points` into `folder`.
pub fn write_sweep(title: &str, points: &[SweepPoint], folder: &Path) -> Result<(), FileError> {
    atomic::replace(&folder.join(names::SWEEP), |temporary| write_csv(points, temporary))?;
    let runs: Vec<(String, &Summary)> =
        points.iter().filter_map(|point| Some((point.name(), point.measured()?))).collect();
    let figures = efficiency_map(points)
        .into_iter()
        .chain(PLOTTED.iter().map(|(name, title)| curve(points, name, title)))
        .collect();
    Page {
        title,
        runs: &runs,
        lead: vec![Section::new("Performance", figures)],
        sections: Vec::new(),
        footer: Footer::Points(points),
    }
    .write(&folder.join(names::REPORT))
}

/// A spreadsheet takes a cell that starts with one of these for a formula, unless it is a number.
fn as_text(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err();
    if is_formula || text.starts_with(['\t', '\r']) { format!("'{text}") } else { text.into() }
}

/// Spells out the symbols of quantities and messages. Excel reads UTF-8 only after a byte-order mark, which other
/// readers would take for part of the first heading.
fn in_ascii(text: &str) -> String {
    const SYMBOLS: [(&str, &str); 14] = [
        ("µμ", "u"),
        ("φ", "phi"),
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

/// The efficiency over the two keys of a sweep that varies two numbers.
fn efficiency_map(points: &[SweepPoint]) -> Option<Figure> {
    let numbers = |point: &SweepPoint| match &point.parameters[..] {
        [x, y] => Some([x.number?.0, y.number?.0]),
        _ => None,
    };
    let places: Vec<[f64; 2]> = points.iter().map(numbers).collect::<Option<_>>()?;
    let [xs, ys] = [0, 1].map(|axis| {
        let mut values: Vec<f64> = places.iter().map(|place| place[axis]).collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
        values
    });
    let efficiency = |place: [f64; 2]| {
        let results = &points[places.iter().position(|other| *other == place)?]
            .measured()
            .filter(|summary| summary.steady)?
            .results;
        Some(results.get("thruster_efficiency").or(results.get("efficiency"))?.value)
    };
    let rows: Vec<Vec<f64>> =
        ys.iter().map(|&y| xs.iter().map(|&x| efficiency([x, y]).unwrap_or(f64::NAN)).collect()).collect();
    let axis = |index: usize| Some((points[0].parameters[index].key.as_str(), points[0].parameters[index].number?.1));
    let mut figure = Figure::new("Efficiency, where it is steady", axis(0)?, axis(1)?);
    figure.shades(&xs, &ys, &rows);
    rows.iter().flatten().any(|value| value.is_finite()).then_some(figure)
}

/// One result against the first parameter, with a line for each combination of the others.
fn curve(points: &[SweepPoint], name: &str, title: &str) -> Figure {
    let numeric = points.iter().all(|point| point.parameters[0].number.is_some());
    let first = &points[0].parameters[0];
    let mut lines = IndexMap::<String, Vec<Dot>>::new();
    let mut unit = "";
    for (point, summary) in points.iter().filter_map(|point| Some((point, point.measured()?))) {
        let Some(measured) = summary.results.get(name) else { continue };
        let varied = &point.parameters[0];
        lines.entry(SweepPoint::label(&point.parameters[1..])).or_default().push(Dot {
            x: varied.number.filter(|_| numeric).map_or(0.0, |number| number.0),
            category: (!numeric).then_some(&varied.text),
            y: measured.value,
            error: measured.error,
            is_doubtful: !summary.steady || summary.status != Status::Finished,
        });
        unit = &measured.unit;
    }
    let x_unit = first.number.filter(|_| numeric).map_or("", |number| number.1);
    let is_marked = lines.values().flatten().any(|dot| dot.is_doubtful);
    let title = if is_marked { format!("{title} (× is not steady)") } else { title.into() };
    let mut figure = Figure::new(&title, (&first.key, x_unit), (name, unit));
    for (colour, (label, mut line)) in lines.into_iter().enumerate() {
        line.sort_by(|a, b| a.x.total_cmp(&b.x));
        figure.points(&label, colour, &line, true);
    }
    figure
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
