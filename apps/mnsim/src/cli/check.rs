//! `mnsim check`, and the estimates of a run's memory and time.

use std::fmt::Write;
use std::time::Duration;

use anyhow::Result;
use indicatif::{HumanBytes, HumanDuration};
use mn_case::{LoadedCase, Problem};
use mn_jfnk::Solver;
use mn_particles::Mover;
use mn_problem::Scheme;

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

pub(super) fn check(case: LoadedCase) -> Result<i32> {
    let LoadedCase { title, problem, readings, notes, .. } = case;
    memory::require(&problem, 1.0)?;
    let simd = simd_level()?.name();
    let threads = match problem.scheme {
        Scheme::Steady(steady) => cores().min(steady.ensembles),
        Scheme::Transient => cores(),
    };
    let seconds =
        particle_step_seconds(&problem, simd) * problem.particles * problem.expected_steps() as f64 / threads as f64;
    let cost = [
        ("memory", format!("about {}", HumanBytes(memory::needed(&problem) as u64))),
        (
            "expected time",
            format!("about {} on {threads} threads ({simd})", HumanDuration(Duration::from_secs_f64(seconds))),
        ),
    ];
    let mut text = format!("{title}\n\n");
    for (label, value) in readings.into_iter().chain(problem.describe()).chain(cost) {
        writeln!(text, "  {label:<20}{value}")?;
    }
    writeln!(text, "\nThe model's assumptions\n")?;
    for assumption in problem.assumptions() {
        match assumption.warning() {
            Some(warning) => writeln!(text, "  warning: {warning}")?,
            None => writeln!(text, "  ok: {}", assumption.finding)?,
        }
    }
    notes.iter().try_for_each(|note| writeln!(text, "  note: {note}"))?;
    Ok(print(text))
}
