//! `report.html`: one file that works offline.

mod figure;
mod fit;
mod flow;
mod layout;
mod measured;
mod page;
mod plane;
mod plots;
mod sweep;
mod thruster;

use std::path::Path;

use mn_results::Dataset;

use self::figure::{Dot, Figure};
pub(crate) use self::fit::page as fit_page;
pub use self::measured::Measurement;
pub(crate) use self::page::shared;
use self::page::{Footer, Page, Section, escape};
pub(crate) use self::sweep::page as sweep_page;
use crate::{FileError, RunRecord};

/// A run's label and data.
type Run<'a> = (&'a str, &'a Dataset);

/// A section of one run's `figures`. One with a `label` is among others, and is folded.
fn of_one(label: &str, heading: &str, mut figures: Vec<Figure>) -> Section {
    if label.is_empty() {
        return Section::new(heading, figures);
    }
    figures.iter_mut().for_each(|figure| figure.subject = Some(label.into()));
    Section::new(format!("{heading}: {label}"), figures).folded(true)
}

/// The settings of the sweep's point in the folder of `path`, if it is one. Its title is that of all the points.
fn point_beside(path: &Path) -> Option<String> {
    let mark = std::fs::read_to_string(path.with_file_name(crate::names::POINT)).ok()?;
    Some(mark.split_once('\n')?.1.into())
}

/// Draws one run, or several on the same axes.
pub fn write_report(records: &[RunRecord], path: &Path) -> Result<(), FileError> {
    write_comparison(records, &[], path).map(drop)
}

/// The same with `measurements` over the profiles. It returns the misfit of each to each run.
#[doc(hidden)]
pub fn write_comparison(
    records: &[RunRecord],
    measurements: &[Measurement],
    path: &Path,
) -> Result<Vec<String>, FileError> {
    // "Case M: 10 W absorbed" is "Case M" in a legend, if that tells it from the others.
    let short = |record: &RunRecord| record.summary.title.split(": ").next().unwrap_or_default().to_string();
    let label = |(index, record): (usize, &RunRecord)| {
        let is_unique = |name: &dyn Fn(&RunRecord) -> String| {
            records.iter().filter(|other| name(other) == name(record)).count() == 1
        };
        match (is_unique(&short), is_unique(&|record| record.summary.title.clone())) {
            (true, _) => short(record),
            (false, true) => record.summary.title.clone(),
            (false, false) => format!("{} ({})", short(record), index + 1),
        }
    };
    let labels: Vec<String> = records.iter().enumerate().map(label).collect();
    let runs: Vec<_> = labels.iter().cloned().zip(records.iter().map(|record| &record.summary)).collect();
    let datasets: Vec<_> =
        labels.iter().map(String::as_str).zip(records.iter().map(|record| &record.dataset)).collect();
    let point = point_beside(path).filter(|_| records.len() == 1);
    let title = point
        .clone()
        .unwrap_or_else(|| if let [only] = records { only.summary.title.clone() } else { labels.join(" · ") });
    let misfit = |(label, data): &(&str, &Dataset), measurement: &Measurement| match datasets.len() {
        1 => measurement.misfit(data),
        _ => format!("{label}. {}", measurement.misfit(data)),
    };
    let misfits: Vec<String> =
        datasets.iter().flat_map(|run| measurements.iter().map(move |measurement| misfit(run, measurement))).collect();
    let figures = measurements.iter().map(|measurement| measurement.figure(&datasets)).collect();
    let measured = Section { lines: misfits.clone(), ..Section::new("Against the measurements", figures) };
    let lead = vec![thruster::section(&runs, &datasets), thruster::sensitivities(&runs), measured];
    let mut sections = flow::sections(&datasets);
    sections.extend(plots::sections(&datasets, sections.is_empty()));
    Page { is_point: point.is_some(), lead, sections, footer: Footer::Cases(records), ..Page::of_runs(&title, &runs) }
        .write(path)?;
    Ok(misfits)
}
