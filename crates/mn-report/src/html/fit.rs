//! The report of a fit.

use indexmap::IndexSet;
use mn_results::Output;

use super::figure::{BLUE, GREY, ORANGE};
use super::page::{Card, Table};
use super::{Dot, Figure, Page, Section};
use crate::display::{display_unit, heading, label, number, plus_minus, units_of};
use crate::{FitRecord, FittedKey, FittedPoint};

fn units(result: &str) -> &'static str {
    units_of(result, Output::named(result).map_or("", Output::unit))
}

/// The data of one `result` beside the model, and the residuals.
fn figures(record: &FitRecord, result: &str) -> [Figure; 2] {
    let points = record.points.iter().enumerate().filter(|(_, point)| point.result == result);
    let points: Vec<(String, &FittedPoint)> = points.map(|(index, point)| (record.name_of(index), point)).collect();
    let dots = |value: &dyn Fn(&FittedPoint) -> Option<[f64; 2]>| -> Vec<Dot> {
        let valued = points.iter().filter_map(|(name, point)| Some((name, value(point)?)));
        valued.map(|(name, [y, error])| Dot { category: Some(name), y, error, ..Dot::default() }).collect()
    };
    let axes = |title: &str, y| Figure::new(title, ("point", ""), (y, units(result)));
    let mut beside = axes(&format!("{}: data and model", heading(result)), label(result));
    beside.points("fitted", BLUE, &dots(&|point| Some([point.model, 0.0])), true);
    beside.points("predicted from the others", ORANGE, &dots(&|point| Some([point.predicted?, 0.0])), false);
    beside.rings("measured", &dots(&|point| Some([point.measured, point.error.unwrap_or(0.0)])));
    let mut residuals = axes(&format!("{}: residuals", heading(result)), "model − measured");
    residuals.points("measured", GREY, &dots(&|point| Some([0.0, point.error.unwrap_or(0.0)])), true);
    residuals.points("fitted", BLUE, &dots(&|point| Some([point.model - point.measured, 0.0])), false);
    residuals.points(
        "predicted from the others",
        ORANGE,
        &dots(&|point| Some([point.predicted? - point.measured, 0.0])),
        false,
    );
    [beside, residuals]
}

pub(crate) fn page(record: &FitRecord) -> Page<'_> {
    let keys = || record.parameters.iter();
    let results: IndexSet<&str> = record.points.iter().map(|point| point.result.as_str()).collect();
    let card =
        |(key, fitted): (&String, &FittedKey)| Card { label: key.clone(), value: fitted.text(), remark: String::new() };
    let lines = [record.goodness()].into_iter().chain(record.worst()).collect();
    let caption = "A point that is predicted from the others was left out of a fit, made with the slopes at the minimum. It shows how well a new point would be met.";
    let of_key = |((key, _), correlations): ((&String, _), &Vec<f64>)| {
        (key.clone(), String::new(), correlations.iter().map(|own| format!("{own:.3}")).collect())
    };
    let of_point = |(index, point): (usize, &FittedPoint)| {
        let (factor, unit) = display_unit(
            units(&point.result),
            record.points.iter().find(|first| first.result == point.result).unwrap_or(point).measured,
        );
        let shown = |value: f64| format!("{} {unit}", number(factor * value, 4.0));
        let measured = format!("{} {unit}", plus_minus(factor * point.measured, factor * point.error.unwrap_or(0.0)));
        let cells = vec![measured, shown(point.model), point.predicted.map_or("too few others".into(), shown)];
        (format!("{} on {}", label(&point.result), record.name_of(index)), String::new(), cells)
    };
    let columns = ["measured", "fitted", "predicted from the others"].map(String::from).into();
    Page {
        title: record.title.clone(),
        states: vec![(record.state(), record.converged != Some(false))],
        warnings: record.warnings.clone(),
        notes: record.notes.clone(),
        lead: vec![Section {
            cards: vec![(String::new(), keys().map(card).collect())],
            lines,
            ..Section::new("The fit", results.iter().flat_map(|result| figures(record, result)).collect())
                .captioned(caption)
        }],
        tables: vec![
            Table {
                heading: "The points",
                caption: "",
                is_folded: false,
                columns,
                rows: record.points.iter().enumerate().map(of_point).collect(),
            },
            Table {
                heading: "Correlation of the keys",
                caption: "",
                is_folded: false,
                columns: keys().map(|(key, _)| key.clone()).collect(),
                rows: keys().zip(&record.correlation).map(of_key).collect(),
            },
        ],
        ..Page::default()
    }
}
