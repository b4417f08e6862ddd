//! Runs that a study keeps in `runs/`, so that it can be stopped and started again.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use mn_case::{Adjustments, LoadedCase, read_quantity};
use mn_report::{RunFolder, RunRecord};
use mnsim::{Run, Start};

use crate::exhibit::exhibit;

pub(crate) fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// Runs each case on a core of its own, and keeps nothing.
pub(crate) fn simulate_all(cases: &[LoadedCase]) -> Result<Vec<Result<RunRecord>>> {
    let work = |case: &LoadedCase| mn_particles::on_threads(1, || Run::default().simulate(case))?;
    Ok(mn_particles::side_by_side(cases, std::thread::available_parallelism()?.get(), work))
}

/// One of the example cases, with `settings`.
pub(crate) fn example(name: &str, draft: bool, settings: &[impl ToString]) -> Result<LoadedCase> {
    let path = repository(&format!("cases/{name}.ron"));
    Ok(LoadedCase::open(&path, &Adjustments::new(draft, settings.iter().map(ToString::to_string)))?)
}

/// Whether a run has a warning, unless its results are numbers, its flows positive, and its efficiencies and angle in range.
pub(crate) fn claims_only_what_can_be(RunRecord { summary, .. }: &RunRecord) -> bool {
    let can_be = |name: &str, value: f64| match name {
        "divergence_angle" => (0.0..=90.0).contains(&value),
        _ if name.contains("efficiency") || name == "utilisation" => (0.0..=1.0 + 1e-9).contains(&value),
        _ => value.is_finite() && (value >= 0.0 || !name.ends_with("_flow")),
    };
    !summary.warnings.is_empty()
        || summary.results.iter().all(|(name, own)| can_be(name, own.value) && own.error >= 0.0)
}

pub(crate) fn folder(study: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("MNSIM_STUDY_RUNS").unwrap_or("runs".into())).join(study)
}

/// The number that a key of `case` holds, in SI units.
pub(crate) fn number(case: &LoadedCase, key: &str) -> Result<f64> {
    case.value(key).and_then(read_quantity).map(|(value, _)| value).with_context(|| format!("the case has no {key}"))
}

/// Runs each named case on a core of its own, in order, unless its folder holds it already.
pub(crate) fn run_all(study: &str, cases: &[(String, LoadedCase)]) -> Result<Vec<RunRecord>> {
    let cores = std::thread::available_parallelism()?.get();
    let work = |(name, case): &(String, LoadedCase)| {
        let threads = (cores / cases.len()).max(1);
        let record = mn_particles::on_threads(threads, || run_one(folder(study).join(name), case))??;
        eprintln!("{name}: {} in {:.0} s", record.summary.state(), record.summary.cost.wall_seconds);
        Ok(record)
    };
    mn_particles::side_by_side(cases, cores, work).into_iter().collect()
}

fn run_one(folder: PathBuf, case: &LoadedCase) -> Result<RunRecord> {
    let mut run = Run::default();
    let is_other_case = RunFolder::complete_results(&folder)
        .is_some_and(|record| record.case != case.text || record.table != case.table);
    run.folder = folder;
    run.start = if is_other_case { Start::Force } else { Start::Resume };
    run.finished(case).map_or_else(|| run.execute(case), Ok)
}

pub(crate) fn value(record: &RunRecord, name: &str) -> f64 {
    record.summary.results[name].value
}

/// A result and its error, times `factor`.
pub(crate) fn with_error(record: &RunRecord, name: &str, factor: f64, digits: usize) -> String {
    let measured = &record.summary.results[name];
    format!("{:.digits$} ± {:.digits$}", factor * measured.value, factor * measured.error)
}

/// The results that decide when a run ends.
pub(crate) const HEADLINE: [&str; 3] = ["thrust", "phi_downstream", "phi_infinity"];

/// The scatter of a result over some `seeds`, over its stated error.
pub(crate) fn honesty(seeds: &[RunRecord], name: &str) -> f64 {
    let count = seeds.len() as f64;
    let mean = seeds.iter().map(|record| value(record, name)).sum::<f64>() / count;
    let variance = seeds.iter().map(|record| (value(record, name) - mean).powi(2)).sum::<f64>() / (count - 1.0);
    (variance * count / seeds.iter().map(|record| record.summary.results[name].error.powi(2)).sum::<f64>()).sqrt()
}

/// The first, the fifth and the ninth tenth of some `values`.
pub(crate) fn tenths(mut values: Vec<f64>) -> [f64; 3] {
    values.sort_by(f64::total_cmp);
    [1, 5, 9].map(|tenths| values.get(tenths * values.len() / 10).copied().unwrap_or(f64::NAN))
}

/// The median of some `values` in this `unit`, and the range of the middle eight tenths, in words.
pub(crate) fn spread(values: Vec<f64>, unit: &str) -> String {
    let [low, median, high] = tenths(values);
    format!("{median:.1} {unit} in the median, and {low:.1} to {high:.1} {unit} for eight in ten")
}

/// How well `mnsim check` foresaw the time of some `runs`, in words.
pub(crate) fn foresight<'a>(runs: impl Iterator<Item = (&'a LoadedCase, &'a RunRecord)>) -> String {
    let times = runs.map(|(case, record)| {
        let cost = &record.summary.cost;
        (
            cost.wall_seconds,
            cost.wall_seconds / mnsim::expected_seconds(&case.problem, &Default::default(), cost.threads),
        )
    });
    let (seconds, ratios): (Vec<f64>, Vec<f64>) = times.unzip();
    let foreseen = ratios.iter().filter(|ratio| (0.5..=2.0).contains(*ratio)).count();
    format!(
        "A run took {}. `mnsim check` foresaw {foreseen} of the {} within a factor of two.",
        spread(seconds, "s"),
        ratios.len()
    )
}

/// The headings of [`main_results`].
pub(crate) const MAIN_HEADINGS: [&str; 4] = ["φ_D, V", "φ_∞, V", "thrust, mN", "efficiency, %"];

pub(crate) fn main_results(record: &RunRecord) -> [String; 4] {
    [("phi_downstream", 1.0, 2), ("phi_infinity", 1.0, 2), ("thrust", 1e3, 4), ("efficiency", 100.0, 1)]
        .map(|(name, factor, digits)| with_error(record, name, factor, digits))
}

/// `y` at `at`, by linear interpolation in increasing `x`.
pub(crate) fn interpolate(x: &[f64], y: &[f64], at: f64) -> f64 {
    let i = x.partition_point(|&x| x <= at).clamp(1, x.len() - 1) - 1;
    y[i] + (y[i + 1] - y[i]) * (at - x[i]) / (x[i + 1] - x[i])
}

/// Shows a study's named `parts`, and keeps them as `table.md` beside an overlay of `records`.
pub(crate) fn publish(study: &str, parts: &[(&str, String)], records: &[RunRecord]) -> Result<()> {
    let folder = folder(study);
    parts.iter().try_for_each(|(name, text)| exhibit(name, text))?;
    let text = Vec::from_iter(parts.iter().map(|(_, text)| text.as_str())).join("\n");
    std::fs::write(folder.join("table.md"), format!("<!-- format 1 -->\n{text}"))?;
    mn_report::write_report(records, &folder.join("report.html"))?;
    println!("This is in {0}/table.md, and the plots are in {0}/report.html.", folder.display());
    Ok(())
}
