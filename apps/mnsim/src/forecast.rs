//! How long a run will take.

use mn_jfnk::Solver;
use mn_particles::Mover;
use mn_problem::{Design, Problem, Scheme};

use crate::Hardware;

/// One thread's seconds for a particle's step, rounded from the manual's page on speed.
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

fn tube_seconds(problem: &Problem, simd: &str, cores: usize) -> f64 {
    let threads = match problem.scheme {
        Scheme::Steady(steady) => cores.min(steady.ensembles),
        Scheme::Transient => cores,
    };
    particle_step_seconds(problem, simd) * problem.particles * problem.expected_steps() as f64 / threads as f64
}

/// Those of a run in two dimensions, whose `tube` takes this long each time. The figures are from the manual's page on speed.
fn flow_seconds(design: &Design, tube: f64, cores: usize) -> f64 {
    /// A flow's seconds for a thousand cells, with a known source and with a chamber, and their power of the cells.
    const SECONDS: [f64; 2] = [0.3, 0.55];
    const GROWTH: f64 = 1.3;
    /// A flow that starts from another takes this share of that.
    const RESTARTED: f64 = 0.5;
    let setup = &design.setup;
    let flow = SECONDS[usize::from(setup.chamber().is_some())] * (1e-3 * setup.cells() as f64).powf(GROWTH);
    let rounds = design.tube.as_ref().map_or(0.0, |tube| if tube.has_rounds() { 2.0 } else { 1.0 });
    flow * (1.0 + design.band_setups().len().div_ceil(cores) as f64) + rounds * (tube + RESTARTED * flow)
}

/// The seconds that a `problem` is expected to take on so many `cores`.
#[doc(hidden)]
pub fn expected_seconds(problem: &Problem, hardware: &Hardware, cores: usize) -> f64 {
    let tube = tube_seconds(problem, hardware.simd.name(), cores);
    problem.design.as_ref().map_or(tube, |design| flow_seconds(design, tube, cores))
}
