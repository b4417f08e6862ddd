//! How long a run will take, and the memory of its flows.

use std::time::Instant;

use mn_fluid::Flow;
use mn_jfnk::Solver;
use mn_particles::Mover;
use mn_problem::{Design, Model, Problem, Scheme};

use crate::Hardware;

/// One thread's seconds for a particle's step, rounded from the manual's page on speed.
fn particle_step_seconds(problem: &Problem, simd: &str) -> f64 {
    if let Scheme::Steady(steady) = problem.scheme {
        // These are a quarter high, since a run may take much longer than usual and never much less.
        let flight = match simd {
            "avx512" => 6.3,
            "avx2" | "neon" => 8.8,
            _ => 28.0,
        };
        // A wave makes a flight this much dearer, and a round of collisions costs this many plain flights.
        let [wave, round] = [problem.setting.wave.map_or(1.0, |_| 2.5), 7.5];
        return 1e-9 * flight * (wave + round / steady.collide_every as f64);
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

fn tube_seconds(problem: &Problem, simd: &str, cores: usize) -> f64 {
    let threads = match problem.scheme {
        Scheme::Steady(steady) => cores.min(steady.ensembles),
        Scheme::Transient => cores,
    };
    let steps = wave_slowing(problem) * problem.expected_steps() as f64;
    particle_step_seconds(problem, simd) * problem.particles * steps / threads as f64
}

/// A relaxation's length over the usual one. The further down the field a wave resonates, the more it heats the trapped
/// electrons, which are the slowest to settle.
fn wave_slowing(problem: &Problem) -> f64 {
    const LONGEST: f64 = 2.5;
    let waits =
        problem.scheme.is_steady() && problem.schedule.steps.is_none() && !problem.setting.resonances().is_empty();
    problem.setting.wave.filter(|_| waits).map_or(1.0, |wave| wave.medium.resonant_b().recip().clamp(1.0, LONGEST))
}

/// Those of a `design`'s flow on one thread, from a timed solve on a coarse mesh.
fn flow_seconds(design: &Design) -> f64 {
    const TRIAL: f64 = 0.5;
    /// Twice the refinement has four times the cells, and each takes about a third longer. It leaves a third of the error.
    const TIME: f64 = 5.5;
    const ERROR: f64 = 1.0 / 3.0;
    let (setup, clock) = (&design.setup, Instant::now());
    let trial = Flow::solve(&setup.clone().fixed(TRIAL.min(setup.refinement)), &design.closure, None);
    let seconds = clock.elapsed().as_secs_f64();
    let needed = (Flow::AIM / trial.mesh_error()).log(ERROR).ceil().exp2() * trial.refinement();
    let refinement =
        if trial.unsolved().is_some() { trial.refinement() } else { needed.max(setup.refinement).min(setup.finest) };
    seconds * TIME.powf((refinement / trial.refinement()).log2())
}

/// Those of a run in two dimensions, whose `tube` takes this long each time.
fn design_seconds(design: &Design, tube: f64, cores: usize) -> f64 {
    /// A flow that starts from the last round's takes this share of the time of one from nothing.
    const RESTARTED: f64 = 0.3;
    let rounds = design.tube.as_ref().map_or(0.0, |tube| if tube.has_rounds() { 1.5 } else { 1.0 });
    let in_turn = (1 + design.band_flows().len()).div_ceil(cores) as f64;
    flow_seconds(design) * (in_turn + rounds * RESTARTED) + rounds * tube
}

/// The seconds that a `problem` is expected to take on so many `cores`.
#[doc(hidden)]
pub fn expected_seconds(problem: &Problem, hardware: &Hardware, cores: usize) -> f64 {
    let seconds = |tube: &Problem| tube_seconds(tube, hardware.simd.name(), cores);
    match problem.model() {
        Model::Tube(tube) => seconds(tube),
        Model::Flow { design, tube, .. } => design_seconds(design, tube.map_or(0.0, seconds), cores),
    }
}

/// The bytes that a `design`'s flows take at a `refinement`. Those of its band are solved beside its own.
#[doc(hidden)]
pub fn flow_bytes(design: &Design, refinement: f64) -> f64 {
    /// A cell's part of the graph and of the factors, with the coarser meshes', rounded up from a long chamber's.
    const BYTES_PER_CELL: f64 = 36e3;
    let setup = &design.setup;
    BYTES_PER_CELL * (setup.cells(refinement) + design.band_flows().len() * setup.cells(setup.refinement)) as f64
}
