//! `mnsim check`, and the estimate of a run's time.

use std::fmt::Write;
use std::time::Duration;

use anyhow::Result;
use indicatif::{HumanBytes, HumanDuration};
use mn_case::{Assumption, LoadedCase, Problem};
use mn_jfnk::Solver;
use mn_particles::Mover;
use mn_problem::{Design, Scheme};
use mnsim::Message;

use super::{cores, memory, print, simd_level};

/// One thread's seconds for a particle's step, rounded from `docs/performance.md`.
fn particle_step_seconds(problem: &Problem, simd: &str) -> f64 {
    if problem.scheme.is_steady() {
        let nanoseconds = match simd {
            "avx512" => 9.0,
            "avx2" | "neon" => 12.0,
            _ => 40.0,
        };
        return 1e-9 * nanoseconds * if problem.setting.wave.is_some() { 2.0 } else { 1.0 };
    }
    let nanoseconds = match (problem.numerics.mover, simd) {
        (Mover::Cartesian, _) => 4000.0,
        (_, "avx512") => 40.0,
        (_, "avx2" | "neon") => 55.0,
        (_, "fallback") => 200.0,
        _ => 400.0,
    };
    1e-9 * nanoseconds * if problem.numerics.solver == Solver::NewtonKrylov { 2.0 } else { 1.0 }
}

fn tube_seconds(problem: &Problem, simd: &str) -> f64 {
    let threads = match problem.scheme {
        Scheme::Steady(steady) => cores().min(steady.ensembles),
        Scheme::Transient => cores(),
    };
    particle_step_seconds(problem, simd) * problem.particles * problem.expected_steps() as f64 / threads as f64
}

/// Those of a run in two dimensions, whose `tube` takes this long each time. The figures are from the manual's page on speed.
fn flow_seconds(design: &Design, tube: f64) -> f64 {
    /// A flow's seconds for a thousand cells, with a known source and with a chamber, and their power of the cells.
    const SECONDS: [f64; 2] = [0.3, 0.55];
    const GROWTH: f64 = 1.3;
    /// A flow that starts from another takes this share of that.
    const RESTARTED: f64 = 0.5;
    let setup = &design.setup;
    let flow = SECONDS[usize::from(setup.chamber().is_some())] * (1e-3 * setup.cells() as f64).powf(GROWTH);
    let rounds = design.tube.as_ref().map_or(0.0, |tube| if tube.has_rounds() { 2.0 } else { 1.0 });
    flow * (1.0 + design.band_setups().len().div_ceil(cores()) as f64) + rounds * (tube + RESTARTED * flow)
}

pub(super) fn check(case: LoadedCase) -> Result<i32> {
    let LoadedCase { title, problem, readings, mut notes, .. } = case;
    memory::require(&problem, 1.0)?;
    let simd = simd_level()?.name();
    let tube = tube_seconds(&problem, simd);
    let seconds = problem.design.as_ref().map_or(tube, |design| flow_seconds(design, tube));
    let bytes = memory::needed(&problem);
    let cost = [
        ("memory", format!("about {}", HumanBytes(bytes as u64))),
        (
            "expected time",
            format!("about {} on {} threads ({simd})", HumanDuration(Duration::from_secs_f64(seconds)), cores()),
        ),
    ];
    let mut text = format!("{title}\n\n");
    for (label, value) in readings.into_iter().chain(problem.describe()).chain(cost) {
        writeln!(text, "  {label:<20}{value}")?;
    }
    writeln!(text, "\nThe model's assumptions\n")?;
    let assumptions = problem.assumptions();
    for assumption in &assumptions {
        match assumption.warning() {
            Some(warning) => writeln!(text, "  warning: {warning}")?,
            None => writeln!(text, "  ok: {}", assumption.finding)?,
        }
    }
    notes.extend(problem.design.iter().flat_map(|design| design.notes.clone()));
    notes.iter().try_for_each(|note| writeln!(text, "  note: {note}"))?;
    if Message::are_wanted() {
        let figures = problem.figures().into_iter().chain([("memory", bytes), ("expected_time", seconds)]).collect();
        let warnings: Vec<String> = assumptions.iter().filter_map(Assumption::warning).collect();
        Message::Check { figures: &figures, warnings: &warnings, notes: &notes }.send();
    }
    Ok(print(text))
}
