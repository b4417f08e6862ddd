//! `report.html`: one file that works offline.

mod figure;
mod measured;
mod page;
mod plots;
mod thruster;

use std::path::Path;

use mn_results::Dataset;

pub(crate) use self::figure::{Dot, Figure};
pub use self::measured::Measurement;
pub(crate) use self::page::{Footer, Page, Section, escape};
use crate::{FileError, RunRecord};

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
    let title = if let [only] = records { only.summary.title.clone() } else { labels.join(" · ") };
    let misfit = |(label, data): &(&str, &Dataset), measurement: &Measurement| match datasets.len() {
        1 => measurement.misfit(data),
        _ => format!("{label}. {}", measurement.misfit(data)),
    };
    let misfits: Vec<String> =
        datasets.iter().flat_map(|run| measurements.iter().map(move |measurement| misfit(run, measurement))).collect();
    let figures = measurements.iter().map(|measurement| measurement.figure(&datasets)).collect();
    let measured = Section { heading: "Against the measurements".into(), lines: misfits.clone(), figures };
    let lead = thruster::section(&runs).into_iter().chain([measured]).collect();
    Page { title: &title, runs: &runs, lead, sections: plots::sections(&datasets), footer: Footer::Cases(records) }
        .write(path)?;
    Ok(misfits)
}
