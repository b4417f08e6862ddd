//! `mnsim sweep`.

use std::collections::HashSet;
use std::panic::AssertUnwindSafe;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::Result;
use mn_case::LoadedCase;
use mn_report::{Parameter, RunFolder, Status, Summary, SweepPoint};
use mnsim::{CHAIN, Message, Neighbour, Refusal, Run, Start};

use super::args::RunFlags;
use super::{FAILED, cores, memory, print, signals, team};

const MOST_POINTS: usize = 10_000;

/// A point's summary, or why there is none.
type Outcome = Result<Summary, String>;

struct Point {
    parameters: Vec<Parameter>,
    folder: String,
    case: LoadedCase,
}

pub(super) fn sweep(path: &Path, variations: &[String], flags: &RunFlags) -> Result<i32> {
    if team::launched_ranks() > 1 {
        Err(Refusal("a sweep runs its points on threads. Start it without mpirun".into()))?;
    }
    let load = |mut parameters: Vec<Parameter>| -> Result<Point> {
        let settings = parameters.iter().map(|parameter| format!("{}={}", parameter.key, parameter.text));
        let case = flags.changes.load(path, settings)?;
        parameters.iter_mut().for_each(|parameter| parameter.number = case.in_si(&parameter.text));
        Ok(Point { case, folder: folder_name(&parameters), parameters })
    };
    let mut points = combinations(variations)?.into_iter().map(load).collect::<Result<Vec<Point>>>()?;
    let mut names = HashSet::new();
    for point in &mut points {
        memory::require(&point.case.problem, 1.0)?;
        // Some file systems ignore case, and different texts can give one name.
        while !names.insert(point.folder.to_lowercase()) {
            point.folder.push('+');
        }
    }

    // Separate points share nothing, so they use cores better than one point's threads do.
    let threads = flags.thread_count(cores())?;
    let fits =
        |at_once: &usize| points.iter().all(|point| memory::require(&point.case.problem, *at_once as f64).is_ok());
    let at_once = (1..=threads.min(points.len())).rfind(fits).unwrap_or(1);
    let run = flags.prepare(path, true)?;
    let folder = run.lock()?;
    folder.check_room_for_sweep().map_err(|error| Refusal(error.to_string()))?;
    if run.start == Start::Force {
        folder.clear()?;
    }
    if folder.holds_case() || folder.holds_numbers() || folder.holds_fit() {
        Err(Refusal(format!(
            "{} holds a single run or a fit. Choose another folder with --out",
            run.folder.display()
        )))?;
    }
    let title = format!("Sweep of {}", points[0].case.title);
    let write = |outcomes: Vec<Outcome>| {
        let row = |(Point { parameters, folder, .. }, outcome): (&Point, _)| SweepPoint {
            parameters: parameters.clone(),
            folder: folder.clone(),
            outcome,
        };
        let rows: Vec<SweepPoint> = points.iter().zip(outcomes).map(row).collect();
        mn_report::write_sweep(&title, &rows, &run.folder).map(|()| rows)
    };
    write(points.iter().map(|point| held(point, &run)).collect::<Result<_, _>>()?)?;
    let points = write(run_all(&points, &run, at_once, threads))?;
    tracing::info!("the table is {0}/sweep.csv, and the plots are in {0}/report.html", run.folder.display());
    let printed = print(mn_report::sweep_table(&points));
    let finished =
        points.iter().all(|point| point.outcome.as_ref().is_ok_and(|summary| summary.status == Status::Finished));
    Ok(if finished {
        printed
    } else if run.signal.load(Ordering::Relaxed) != 0 {
        signals::exit_code(&run)
    } else {
        FAILED
    })
}

/// Each point's outcome, in order.
///
/// Flows with no tube go in chains, each from the one before it. The chains are fixed, so the threads change no bit.
fn run_all(points: &[Point], sweep: &Run, at_once: usize, threads: usize) -> Vec<Outcome> {
    let done = AtomicUsize::new(0);
    let chains = points.chunks(if points.iter().any(|point| point.case.problem.has_tube()) { 1 } else { CHAIN });
    let count = chains.len();
    let outcomes = mn_particles::side_by_side(chains.enumerate(), at_once, |(index, chain)| {
        // The chains of the last round share the threads that the others leave.
        let in_round = at_once.min(count - index / at_once * at_once);
        let mut run = sweep.clone();
        run.neighbour = Some(Neighbour::default());
        let link = |point| {
            let attempt = AssertUnwindSafe(|| run_point(point, &run, threads / in_round));
            let outcome =
                std::panic::catch_unwind(attempt).unwrap_or_else(|_| Err("the point's thread panicked".into()));
            let done = 1 + done.fetch_add(1, Ordering::Relaxed);
            if sweep.progress_lines {
                let text = &format!("{done} of {} points", points.len());
                Message::Progress { done: done as f64 / points.len() as f64, text }.send();
            }
            outcome
        };
        chain.iter().map(link).collect::<Vec<_>>()
    });
    outcomes.concat()
}

impl Point {
    fn run_in(&self, sweep: &Run) -> Run {
        let mut run = sweep.clone();
        run.folder = sweep.folder.join(&self.folder);
        run.progress_bar = false;
        run.progress_lines = false;
        run.start = Start::Resume;
        run
    }
}

/// What a point's folder has of it so far. It fails if the folder holds something else, which must not be lost.
fn held(point: &Point, sweep: &Run) -> Result<Outcome, Refusal> {
    let run = point.run_in(sweep);
    if let Some(record) = run.finished(&point.case) {
        return Ok(Ok(record.summary));
    }
    run.admits(&point.case)?;
    let begun = RunFolder::complete_results(&run.folder).filter(|record| record.summary.status != Status::Finished);
    Ok(begun.map(|record| record.summary).ok_or(SweepPoint::PENDING.into()))
}

fn run_point(point: &Point, sweep: &Run, threads: usize) -> Outcome {
    let run = point.run_in(sweep);
    if run.signal.load(Ordering::Relaxed) != 0 {
        return held(point, sweep).map_err(|refusal| refusal.0)?;
    }
    if let Some(record) = run.finished(&point.case) {
        return Ok(record.summary);
    }
    RunFolder::mark_as_point(&run.folder, &point.parameters).map_err(|error| error.to_string())?;
    let job = || {
        let _point = tracing::warn_span!("point", at = %point.folder).entered();
        let outcome = run.execute(&point.case).map(|record| record.summary).map_err(|error| error.to_string());
        match &outcome {
            Ok(summary) if summary.status == Status::Failed => tracing::error!("{}", summary.warnings[0]),
            Ok(summary) => tracing::info!("{} after {:.0} s", summary.status, summary.cost.wall_seconds),
            Err(error) => tracing::error!("{error}"),
        }
        outcome
    };
    mn_particles::on_threads(threads, job).map_err(|error| error.to_string())?
}

/// Every combination, with the last key varying fastest.
fn combinations(variations: &[String]) -> Result<Vec<Vec<Parameter>>, Refusal> {
    let mut all: Vec<Vec<Parameter>> = vec![Vec::new()];
    for variation in variations {
        let refuse = |cause: &str| Refusal(format!("--vary {variation}: {cause}"));
        let (key, values) =
            variation.split_once('=').ok_or_else(|| refuse("write it as KEY=A,B,C, like wave.power=0W,10W"))?;
        let key = key.trim();
        let values = split_values(values);
        if all[0].iter().any(|parameter| parameter.key == key) {
            return Err(refuse("this key is varied twice. List all its values in one --vary"));
        }
        if values.iter().collect::<HashSet<_>>().len() < values.len() {
            return Err(refuse("a value is repeated. Keep one"));
        }
        if all.len() * values.len() > MOST_POINTS {
            return Err(Refusal(format!(
                "the sweep has {} points or more, and the limit is {MOST_POINTS}",
                all.len() * values.len()
            )));
        }
        let parameter = |text: &&str| Parameter { key: key.into(), text: text.to_string(), number: None };
        all = all
            .iter()
            .flat_map(|before| values.iter().map(|text| [&before[..], &[parameter(text)]].concat()))
            .collect();
    }
    Ok(all)
}

/// Splits at the commas that are outside brackets and quotes.
fn split_values(values: &str) -> Vec<&str> {
    let mut depth = 0;
    let mut quoted = false;
    let divides = |c: char| {
        quoted ^= c == '"';
        depth += i32::from(!quoted && "([".contains(c)) - i32::from(!quoted && ")]".contains(c));
        c == ',' && depth == 0 && !quoted
    };
    values.split(divides).map(str::trim).collect()
}

/// A name that depends on the point alone, so that a longer sweep finds the points of a shorter one.
fn folder_name(parameters: &[Parameter]) -> String {
    let settings: Vec<String> = parameters
        .iter()
        .map(|parameter| format!("{}={}", parameter.key, parameter.text.replace([' ', '"'], "")))
        .collect();
    settings
        .join(",")
        .chars()
        .map(|c| if c.is_ascii_alphanumeric() || ".,=+-_".contains(c) { c } else { '_' })
        .take(200)
        .collect()
}
