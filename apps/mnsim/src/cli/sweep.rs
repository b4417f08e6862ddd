//! `mnsim sweep`.

use std::panic::AssertUnwindSafe;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::Result;
use mn_report::{RunFolder, Status, Summary, SweepPoint};
use mnsim::{CHAIN, Message, Neighbour, Refusal, Run, Start};

use super::args::RunFlags;
use super::points::{Point, check_each, combinations, part_folders};
use super::{FAILED, cores, disk, memory, print, signals, team};

/// A point's summary, or why there is none.
type Outcome = Result<Summary, String>;

pub(super) fn sweep(path: &Path, variations: &[String], flags: &RunFlags) -> Result<i32> {
    if team::launched_ranks() > 1 {
        Err(Refusal("a sweep runs its points on threads. Start it without mpirun".into()))?;
    }
    let combinations = combinations(variations)?;
    let load = |parameters: &Vec<_>| Point::load(path, &flags.changes, parameters);
    let first = load(&combinations[0])?;
    let threads = flags.thread_count(cores())?;
    let mut run = flags.prepare(path, true)?;
    disk::announce(combinations.len(), &first.case.problem);
    let Some(mut points) = check_each("validating", &combinations, (&run, threads), load)? else {
        return Ok(signals::exit_code(&run));
    };
    part_folders(&mut points);
    let is_left = |point: &&Point| !run.folder.join(&point.folder).exists();
    disk::require(points.iter().filter(is_left).map(|point| &point.case.problem), &run.folder)?;

    // Separate points share nothing, so they use cores better than one point's threads do.
    let at_once =
        points.iter().fold(threads.min(points.len()), |most, point| memory::room_for(&point.case.problem, most));
    run.memory = memory::for_flows(&first.case.problem, at_once);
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
    let Some(so_far) = check_each("reading the folder", &points, (&run, 1), |point| held(point, &run))? else {
        return Ok(signals::exit_code(&run));
    };
    write(so_far)?;
    let points = write(run_all(&points, &run, at_once, threads))?;
    tracing::info!("the table is {0}/sweep.csv, and the plots are in {0}/report.html", run.folder.display());
    let printed = print(mn_report::sweep_table(&points));
    let finished =
        points.iter().all(|point| point.outcome.as_ref().is_ok_and(|summary| summary.status == Status::Finished));
    Ok(if finished {
        printed
    } else if run.is_stopped() {
        signals::exit_code(&run)
    } else {
        FAILED
    })
}

/// Each point's outcome, in order.
///
/// Flows with no tube go in chains, each from the one before it. The chains are fixed, so the threads change no bit.
/// A discharge with an antenna can have several states, so each of those starts afresh.
fn run_all(points: &[Point], sweep: &Run, at_once: usize, threads: usize) -> Vec<Outcome> {
    let done = AtomicUsize::new(0);
    // An even number of them keeps two cores busy to the end.
    let length = points.len().div_ceil(2 * points.len().div_ceil(2 * CHAIN));
    let is_chained = points.iter().all(|point| !point.case.problem.has_tube() && point.case.value("antenna").is_none());
    let chains = points.chunks(if is_chained { length } else { 1 });
    let count = chains.len();
    let outcomes = mn_particles::side_by_side(chains.enumerate(), at_once, |(index, chain)| {
        // The chains of the last round share the threads that the others leave.
        let in_round = at_once.min(count - index / at_once * at_once);
        let mut run = sweep.clone();
        run.neighbour = is_chained.then(Neighbour::default);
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
    if !run.folder.exists() {
        return Ok(Err(SweepPoint::PENDING.into()));
    }
    if let Some(record) = run.finished(&point.case) {
        return Ok(Ok(record.summary));
    }
    run.admits(&point.case)?;
    let begun = RunFolder::complete_results(&run.folder).filter(|record| record.summary.status != Status::Finished);
    Ok(begun.map(|record| record.summary).ok_or(SweepPoint::PENDING.into()))
}

fn run_point(point: &Point, sweep: &Run, threads: usize) -> Outcome {
    let run = point.run_in(sweep);
    if run.is_stopped() {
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
