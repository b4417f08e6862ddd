//! The time of runs in two dimensions and of slow discharges, each over that of a run that is its measure.

use std::time::Instant;

use anyhow::Result;
use mn_case::LoadedCase;
use mn_particles::on_threads;
use mnsim::{Neighbour, Run};

use crate::exhibit::exhibit;
use crate::flow::{PLUME, quick};
use crate::runs::{example, simulate_all};
use crate::table::Table;

const NONE: [&str; 0] = [];
/// Short runs are timed so often, and the median counts.
const TURNS: usize = 3;
/// A run that finds its own end takes up to twice as long with one seed as with another.
const SEEDS: u32 = 12;

/// The seconds that some `cases` take one after another, each from the one before.
fn chain(cases: &[LoadedCase], threads: usize) -> Result<f64> {
    let mut run = Run::default();
    run.neighbour = Some(Neighbour::default());
    let clock = Instant::now();
    cases.iter().try_for_each(|case| on_threads(threads, || run.simulate(case))?.map(drop))?;
    Ok(clock.elapsed().as_secs_f64())
}

fn median(case: LoadedCase, threads: usize) -> Result<f64> {
    let mut turns = (0..TURNS).map(|_| chain(std::slice::from_ref(&case), threads)).collect::<Result<Vec<_>>>()?;
    turns.sort_by(f64::total_cmp);
    Ok(turns[TURNS / 2])
}

/// Runs the benchmark.
pub fn flows() -> Result<()> {
    let cores = std::thread::available_parallelism()?.get();
    let mut table = Table::new(&["run", "seconds", "over", "ratio"]);
    let mut row = |name: &str, seconds: f64, (measure, its): (&str, f64)| {
        table.row([
            name.into(),
            format!("{seconds:.1}"),
            format!("{measure}, {its:.1} s"),
            format!("{:.2}", seconds / its),
        ]);
    };
    row(
        "`tests/plume.ron`",
        median(quick(PLUME, "")?, cores)?,
        ("`xenon-helicon`", median(example("xenon-helicon", false, &NONE)?, cores)?),
    );
    let thruster = ("`helicon-thruster`", median(example("helicon-thruster", false, &NONE)?, cores)?);
    for name in ["helicon", "ecr", "cubesat"] {
        row(&format!("`{name}`, `kinetic: false`, no band"), median(quick(name, "")?, cores)?, thruster);
        row(&format!("`{name}`, no band"), median(quick(name, "axisymmetric.kinetic=true")?, cores)?, thruster);
    }
    let mut means = [0.0; 2];
    for seed in 1..=SEEDS {
        for (mean, name) in means.iter_mut().zip(["ecr-thruster", "helicon-thruster"]) {
            *mean += chain(&[example(name, false, &[format!("numerics.seed={seed}")])?], cores)? / f64::from(SEEDS);
        }
    }
    row("`ecr-thruster`, in the mean of 12 seeds", means[0], ("`helicon-thruster`", means[1]));

    let neighbours =
        (0..20).map(|step| quick("cubesat", &format!("thruster.power={} W", 40 + step))).collect::<Result<Vec<_>>>()?;
    let sweep = neighbours.chunks(mnsim::CHAIN).map(|cases| chain(cases, 1)).sum::<Result<f64>>()?;
    row(
        "a sweep of 20 `cubesat`s, 40 to 59 W, on one thread",
        sweep,
        ("one of them", median(quick("cubesat", "")?, 1)?),
    );
    exhibit("flows", table)?;

    let steps = |flow: &str| {
        let case = |seed| {
            example("../tests/low-flow", true, &[format!("thruster.flow={flow}"), format!("numerics.seed={seed}")])
        };
        let records = simulate_all(&(1..=SEEDS).map(case).collect::<Result<Vec<_>>>()?)?;
        records.into_iter().map(|record| Ok(record?.summary.cost.steps as f64)).sum::<Result<f64>>()
    };
    let hastened = format!(
        "The draft of `tests/low-flow.ron` takes {:.1} times the steps that it takes with 0.15 mg/s, in the mean of {SEEDS} seeds.\n",
        steps("0.03 mg/s")? / steps("0.15 mg/s")?
    );
    exhibit("hastened", hastened)
}
