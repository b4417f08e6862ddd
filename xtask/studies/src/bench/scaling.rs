//! How the time of a step depends on the numbers of particles and of cells.

use std::time::Instant;

use anyhow::Result;
use mn_fields::{Ends, FieldStep, Preconditioner, Sources, WaveEnds};
use mn_particles::on_threads;
use mnsim::{Hardware, Nozzle};
use num_complex::Complex64;

use super::{Filled, TURN_STEPS, WARM_UP, contender, particles, race, turn};
use crate::runs::example;
use crate::table::Table;

/// The bytes that this process holds, where the system tells.
pub(super) fn resident_bytes() -> f64 {
    status_bytes("self", "VmRSS:")
}

/// One `entry` of the status of a `process`, or NaN.
pub(super) fn status_bytes(process: &str, entry: &str) -> f64 {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    let kilobytes = status.lines().find_map(|line| line.strip_prefix(entry)?.split_whitespace().next()?.parse().ok());
    1024.0 * kilobytes.unwrap_or(f64::NAN)
}

pub(super) fn run(filled: &mut Filled) -> Result<()> {
    let mut contenders = Vec::new();
    let mut bytes = 0.0;
    for (per_cell, steps) in [(100, 5 * TURN_STEPS), (1000, TURN_STEPS), (10_000, TURN_STEPS / 2)] {
        let before = resident_bytes();
        let nozzle = filled.refined(per_cell, &[], &Hardware::default(), WARM_UP)?;
        bytes = (resident_bytes() - before) / particles(&nozzle);
        contenders.push(contender(format!("{:.1e}", particles(&nozzle)), nozzle, 1, steps));
    }
    let mut table = Table::new(&["particles", "ns per particle per step", "residual evaluations per step"]);
    for ([time, evaluations], (name, _)) in race(&mut contenders)?.into_iter().zip(contenders) {
        table.row([name, format!("{time:.1}"), format!("{evaluations:.2}")]);
    }
    println!("{table}\nThe largest takes {bytes:.0} bytes a particle.\n");

    let mut table =
        Table::new(&["cells, at 200 particles each", "ns per particle per step", "field solve, % of a step"]);
    for cells in [128, 512, 4096] {
        // A finer grid with the paper's step has the widest band, and so the dearest preconditioner.
        let settings = [format!("numerics.cells={cells}")];
        let mut nozzle = Filled::new(&settings)?.refined(200, &[], &Hardware::default(), WARM_UP)?;
        let [time, evaluations] = on_threads(1, || turn(&mut nozzle, 3 * TURN_STEPS))??;
        let share = field_seconds(&nozzle, &settings, evaluations)? / (1e-9 * time * particles(&nozzle));
        table.row([cells.to_string(), format!("{time:.1}"), format!("{:.1}", 100.0 * share)]);
    }
    println!("{table}");
    Ok(())
}

/// A step's share of factorising the preconditioner, and its residuals and solves.
fn field_seconds(nozzle: &Nozzle, settings: &[String], evaluations: f64) -> Result<f64> {
    let problem = example("M", false, settings)?.problem;
    let plasma = nozzle.stepper().plasma();
    let grid = &problem.setting.grid;
    let ends = Ends { phi_downstream: 0.0, wave: WaveEnds::Driven(Complex64::ONE) };
    let step = FieldStep::new(grid, problem.light_speed, nozzle.stepper().fields(), ends, problem.numerics.time_step);
    let responses = [0, 1].map(|species| plasma.response(species, &step, &plasma.charge(species)));
    let sources = Sources { charge: plasma.charge(0), current: vec![Complex64::ONE; grid.nodes()] };
    let mut correction = step.unknowns();
    let clock = Instant::now();
    let rounds = 5;
    for _ in 0..rounds {
        let preconditioner = Preconditioner::new(&step, &responses);
        (0..(evaluations * TURN_STEPS as f64) as usize)
            .for_each(|_| preconditioner.correction(&step, &sources, &mut correction));
    }
    Ok(clock.elapsed().as_secs_f64() / (rounds * TURN_STEPS) as f64)
}
