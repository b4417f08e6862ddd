//! The report of a sweep.

use indexmap::{IndexMap, IndexSet};
use mn_results::Output;

use super::figure::{Grid, ORANGE, Stroke, colour_of};
use super::{Dot, Figure, Footer, Page, Section, escape, thruster};
use crate::display::{heading, units_of};
use crate::{Status, Summary, SweepPoint, names};

pub(crate) fn page<'a>(title: &str, points: &'a [SweepPoint]) -> Page<'a> {
    let runs: Vec<(String, &Summary)> =
        points.iter().filter_map(|point| Some((point.name(), point.measured()?))).collect();
    let best = SweepPoint::best(points);
    let chief: IndexSet<Output> = runs.iter().flat_map(|(_, summary)| summary.chief()).collect();
    let curves = |outputs: &mut dyn Iterator<Item = Output>| {
        outputs.map(|output| curve(points, output, best.map(|best| best.0))).collect::<Vec<_>>()
    };
    let figures =
        best.and_then(|best| efficiency_map(points, best)).into_iter().chain(curves(&mut chief.iter().copied()));
    let cards = best.and_then(|(point, _)| {
        Some((format!("★ The most efficient steady point is {}", point.name()), thruster::cards(point.measured()?)))
    });
    let any = |has: fn(&Summary) -> bool| runs.iter().any(|(_, summary)| has(summary));
    let sentences = [
        (true, "Click a point or a cell to open its report."),
        (any(|own| !own.steady || own.status != Status::Finished), "A cross is a point that is not steady."),
        (any(|own| own.get(Output::ThrustLow).is_some()), "A shaded area is the thrust's band."),
    ];
    let caption =
        Vec::from_iter(sentences.into_iter().filter_map(|(applies, words)| applies.then_some(words))).join(" ");
    let others = [Output::Efficiency, Output::SpecificImpulse, Output::PhiDownstream, Output::PhiInfinity];
    let nozzle =
        Section::new("The nozzle alone", curves(&mut others.into_iter().filter(|output| !chief.contains(output))));

    let mut counts = IndexMap::<String, usize>::new();
    points.iter().for_each(|point| {
        *counts.entry(point.measured().map_or_else(|| point.status(), Summary::state)).or_default() += 1
    });
    let failures = points
        .iter()
        .filter(|point| point.status() == Status::Failed.to_string())
        .map(|point| format!("{}: {}", point.name(), point.state()));
    let mut page = Page::of_runs(title, &runs);
    for table in page.tables.iter_mut().filter(|table| !table.columns.is_empty()) {
        table.caption = "★ marks the most efficient steady point, and ⚠ one with a warning.";
        for (column, (name, summary)) in table.columns.iter_mut().zip(&runs) {
            let star = if best.is_some_and(|(best, _)| best.name() == *name) { "★ " } else { "" };
            *column = format!("{star}{}{name}", if summary.warnings.is_empty() { "" } else { "⚠ " });
        }
    }
    Page {
        states: counts
            .into_iter()
            .map(|(state, count)| (format!("{count} of {} points: {state}", points.len()), state == "finished, steady"))
            .collect(),
        warnings: failures.chain(page.warnings).collect(),
        lead: vec![Section {
            cards: cards.into_iter().collect(),
            ..Section::new("Performance", figures.collect()).captioned(caption)
        }],
        sections: vec![nozzle.captioned(
            "These count only the ions and the power that enter the nozzle, so they do not rank thrusters.",
        )],
        footer: Footer::Points(points),
        ..page
    }
}

fn link(point: &SweepPoint) -> String {
    format!("./{}/{}", point.folder, names::REPORT)
}

/// An efficiency over the two keys of a sweep that varies two numbers, with a frame about the `best` point.
fn efficiency_map(points: &[SweepPoint], (best, output): (&SweepPoint, Output)) -> Option<Figure> {
    let numbers = |point: &SweepPoint| match &point.parameters[..] {
        [x, y] => Some([x.number?.0, y.number?.0]),
        _ => None,
    };
    let places: Vec<[f64; 2]> = points.iter().map(numbers).collect::<Option<_>>()?;
    let [x, y] = [0, 1].map(|axis| {
        let mut values: Vec<f64> = places.iter().map(|place| place[axis]).collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
        values
    });
    let point = |column: usize, row: usize| {
        places.iter().position(|place| *place == [x[column], y[row]]).map(|index| &points[index])
    };
    let value = |column, row| {
        let summary = point(column, row).and_then(SweepPoint::measured);
        summary.filter(|summary| summary.steady).map_or(f64::NAN, |summary| summary.value(output))
    };
    let axis = |index: usize| Some((points[0].parameters[index].key.as_str(), points[0].parameters[index].number?.1));
    let mut figure = Figure::new(&format!("{}, where it is steady", heading(output.name())), axis(0)?, axis(1)?);
    figure.map(&Grid { x: &x, y: &y, value: &value }, (output.label(), "%"), false);
    figure.link_cells(|column, row| point(column, row).map(link));
    let [at_x, at_y] = numbers(best)?;
    let ([left, right], [low, high]) = (cell(&x, at_x), cell(&y, at_y));
    figure.outline(
        "",
        Stroke::solid(colour_of(ORANGE), 3.0),
        &[left, right, right, left, left],
        &[low, low, high, high, low],
    );
    Some(figure)
}

/// The edges of a map's cell `at` one of its `places`. A lone one has no width.
fn cell(places: &[f64], at: f64) -> [f64; 2] {
    let before = places.iter().rfind(|&&place| place < at).map(|place| at - place);
    let after = places.iter().find(|&&place| place > at).map(|place| place - at);
    [at - 0.5 * before.or(after).unwrap_or(0.0), at + 0.5 * after.or(before).unwrap_or(0.0)]
}

/// One result against the first parameter, with a line for each combination of the others.
fn curve(points: &[SweepPoint], output: Output, best: Option<&SweepPoint>) -> Figure {
    let numeric = points.iter().all(|point| point.parameters[0].number.is_some());
    let first = &points[0].parameters[0];
    let mut lines = IndexMap::<String, Vec<(Dot, [f64; 2])>>::new();
    for (point, summary) in points.iter().filter_map(|point| Some((point, point.measured()?))) {
        let Some(measured) = summary.get(output) else { continue };
        let varied = &point.parameters[0];
        let dot = Dot {
            x: varied.number.filter(|_| numeric).map_or(0.0, |number| number.0),
            category: (!numeric).then_some(&varied.text),
            y: measured.value,
            error: measured.error,
            is_doubtful: !summary.steady || summary.status != Status::Finished,
            is_best: best.is_some_and(|best| best.folder == point.folder),
            link: Some(link(point)),
        };
        let band = [Output::ThrustLow, Output::ThrustHigh].map(|end| summary.value(end));
        lines.entry(escape(&SweepPoint::label(&point.parameters[1..]))).or_default().push((dot, band));
    }
    let x_unit = first.number.filter(|_| numeric).map_or("", |number| number.1);
    let mut figure = Figure::new(
        &heading(output.name()),
        (&first.key, x_unit),
        (output.label(), units_of(output.name(), output.unit())),
    );
    for (colour, (label, mut line)) in lines.into_iter().enumerate() {
        line.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
        let (dots, bands): (Vec<Dot>, Vec<[f64; 2]>) = line.into_iter().unzip();
        if output == Output::Thrust && numeric {
            figure.band(&label, colour, &dots.iter().map(|dot| dot.x).collect::<Vec<_>>(), bands.into_iter());
        }
        figure.points(&label, colour, &dots, true);
    }
    figure
}
