//! How long a run will take.

use mn_fluid::Setup;
use mn_geometry::LocalField;
use mn_jfnk::Solver;
use mn_particles::Mover;
use mn_problem::{Design, Problem, Scheme};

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
    let steps = lingering(problem) * problem.expected_steps() as f64;
    particle_step_seconds(problem, simd) * problem.particles * steps / threads as f64
}

/// A relaxation's length over the usual one. The further down the field a wave resonates, the more it heats the trapped
/// electrons, which are the slowest to settle.
fn lingering(problem: &Problem) -> f64 {
    const LONGEST: f64 = 2.5;
    let waits =
        problem.scheme.is_steady() && problem.schedule.steps.is_none() && !problem.setting.resonances().is_empty();
    problem.setting.wave.filter(|_| waits).map_or(1.0, |wave| wave.medium.resonant_b().recip().clamp(1.0, LONGEST))
}

/// Those of a flow from nothing. They are fitted to the times of `cargo xtask flow sources` and `thrusters`.
fn flow_seconds(setup: &Setup) -> f64 {
    /// For a thousand cells, with a known source and with a chamber, and their power of the cells.
    const SECONDS: [f64; 2] = [0.25, 0.36];
    const GROWTH: f64 = 1.2;
    /// A field that holds the plasma off the wall leaves a vacuum there, which adds up to this share of the time.
    const SLOWEST: f64 = 1.0;
    /// Half of that is reached where the wall's strongest field times the radius is this many T m, at α = 0.01.
    const HOLDING: f64 = 6e-3;
    let slowing = setup.chamber().map_or(1.0, |chamber| {
        let on_wall = (0..=10).map(|step| {
            LocalField::of(&setup.windings, setup.exit - chamber.length * f64::from(step) / 10.0, setup.radius)
        });
        let strongest = on_wall.map(|field| field.strength()).fold(0.0, f64::max);
        let holding = strongest * setup.radius / HOLDING * (0.01 / chamber.anomalous_transport.max(1e-4)).sqrt();
        1.0 + SLOWEST / (1.0 + holding.powi(-3))
    });
    slowing * SECONDS[usize::from(setup.chamber().is_some())] * (1e-3 * setup.cells() as f64).powf(GROWTH)
}

/// Those of a run in two dimensions, whose `tube` takes this long each time.
fn design_seconds(design: &Design, tube: f64, cores: usize) -> f64 {
    /// A flow that starts from the last round's takes this share of the time of one from nothing.
    const RESTARTED: f64 = 0.3;
    let flow = flow_seconds(&design.setup);
    let rounds = design.tube.as_ref().map_or(0.0, |tube| if tube.has_rounds() { 1.5 } else { 1.0 });
    let band = design.band_flows(&design.closure).iter().map(|(setup, _)| flow_seconds(setup)).collect::<Vec<_>>();
    let side_by_side = band.iter().copied().fold(band.iter().sum::<f64>() / cores as f64, f64::max);
    flow + rounds * (tube + RESTARTED * flow) + side_by_side
}

/// The seconds that a `problem` is expected to take on so many `cores`.
#[doc(hidden)]
pub fn expected_seconds(problem: &Problem, hardware: &Hardware, cores: usize) -> f64 {
    let tube = tube_seconds(problem, hardware.simd.name(), cores);
    problem.design.as_ref().map_or(tube, |design| design_seconds(design, tube, cores))
}
