//! The report of a fit.

use indexmap::IndexSet;
use mn_results::Output;

use super::figure::{BLACK, BLUE, GREY, ORANGE};
use super::page::Table;
use super::{Dot, Figure, Page, Section};
use crate::display::{display_unit, heading, label, number, plus_minus, units_of};
use crate::{FitRecord, FittedPoint};

fn units(result: &str) -> &'static str {
    units_of(result, Output::named(result).map_or("", Output::unit))
}

/// A point by the values that set it.
fn name(point: &FittedPoint, index: usize) -> String {
    let values: Vec<&str> = point.settings.iter().filter_map(|setting| Some(setting.split_once('=')?.1)).collect();
    format!("#{} ({})", index + 1, values.join(", "))
}

/// The data of one `result` beside the model, and the residuals.
fn figures(record: &FitRecord, result: &str) -> [Figure; 2] {
    let points: Vec<&FittedPoint> = record.points.iter().filter(|point| point.result == result).collect();
    let names: Vec<String> = points.iter().enumerate().map(|(index, point)| name(point, index)).collect();
    let dots = |value: &dyn Fn(&FittedPoint) -> Option<[f64; 2]>| -> Vec<Dot> {
        let dot = |(index, point): (usize, &&FittedPoint)| {
            value(point).map(|[y, error]| Dot { category: Some(&names[index]), y, error, ..Dot::default() })
        };
        points.iter().enumerate().filter_map(dot).collect()
    };
    let axes = |title: &str, y| Figure::new(title, ("point", ""), (y, units(result)));
    let mut beside = axes(&format!("{}: data and model", heading(result)), label(result));
    beside.points("measured", BLACK, &dots(&|point| Some([point.measured, point.error.unwrap_or(0.0)])), false);
    beside.points("fitted", BLUE, &dots(&|point| Some([point.model, 0.0])), true);
    beside.points("predicted from the others", ORANGE, &dots(&|point| Some([point.predicted?, 0.0])), false);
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
    let lines = keys().map(|(key, fitted)| format!("{key} = {}", fitted.text())).chain([record.goodness()]).collect();
    let caption = "A point that is predicted from the others was left out of a fit, made with the slopes at the minimum. It shows how well a new point would be met.";
    let of_key = |((key, _), correlations): ((&String, _), &Vec<f64>)| {
        (key.clone(), String::new(), correlations.iter().map(|own| format!("{own:.3}")).collect())
    };
    let of_point = |point: &FittedPoint| {
        let (factor, unit) = display_unit(
            units(&point.result),
            record.points.iter().find(|first| first.result == point.result).unwrap_or(point).measured,
        );
        let shown = |value: f64| format!("{} {unit}", number(factor * value, 4.0));
        let measured = format!("{} {unit}", plus_minus(factor * point.measured, factor * point.error.unwrap_or(0.0)));
        let cells = vec![measured, shown(point.model), point.predicted.map_or("too few others".into(), shown)];
        (label(&point.result).into(), point.settings.join(", "), cells)
    };
    let columns = ["measured", "fitted", "predicted from the others"].map(String::from).into();
    Page {
        title: record.title.clone(),
        states: vec![(record.state(), record.converged != Some(false))],
        warnings: record.warnings.clone(),
        notes: record.notes.clone(),
        lead: vec![Section {
            lines,
            ..Section::new("The fit", results.iter().flat_map(|result| figures(record, result)).collect())
                .captioned(caption)
        }],
        tables: vec![
            Table {
                heading: "The points",
                is_folded: false,
                columns,
                rows: record.points.iter().map(of_point).collect(),
            },
            Table {
                heading: "Correlation of the keys",
                is_folded: false,
                columns: keys().map(|(key, _)| key.clone()).collect(),
                rows: keys().zip(&record.correlation).map(of_key).collect(),
            },
        ],
        ..Page::default()
    }
}
