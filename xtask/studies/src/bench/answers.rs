//! The time to an answer: whole runs on every core, against `cases/quick.ron`, and the steady method's step.

use std::time::Instant;

use anyhow::Result;
use mn_case::LoadedCase;
use mn_particles::{on_threads, side_by_side};
use mnsim::Nozzle;

use super::scaling::resident_bytes;
use crate::exhibit::exhibit;
use crate::runs::example;
use crate::table::Table;

const HELICON: &str = "../tests/helicon";
const NONE: [&str; 0] = [];
const SWEEP_POINTS: usize = 20;
/// A step is timed in this many turns, each of about this many electrons' steps.
const TURNS: usize = 21;
const TURN_WORK: f64 = 4e6;

/// The seconds that a case takes on so many threads.
fn time(case: &LoadedCase, threads: usize) -> Result<f64> {
    on_threads(threads, || {
        let clock = Instant::now();
        let mut nozzle = Nozzle::new(&case.problem, &Default::default());
        while !nozzle.is_finished() {
            nozzle.advance()?;
        }
        nozzle.findings();
        Ok(clock.elapsed().as_secs_f64())
    })?
}

/// The points share the cores as those of `mnsim sweep` do.
fn sweep(cores: usize) -> Result<f64> {
    let point =
        |index| example(HELICON, false, &[format!("source.density={:e} m-3", 1e18 * (0.8 + 0.02 * index as f64))]);
    let points = (0..SWEEP_POINTS).map(point).collect::<Result<Vec<_>>>()?;
    let clock = Instant::now();
    side_by_side(&points, cores, |case| time(case, 1)).into_iter().try_for_each(|outcome| outcome.map(drop))?;
    Ok(clock.elapsed().as_secs_f64())
}

/// Runs the benchmark of whole runs.
pub fn answers() -> Result<()> {
    let cores = std::thread::available_parallelism()?.get();
    let mut rows = Vec::new();
    let mut add = |name: &str, threads: usize, seconds: f64| {
        eprintln!("{name}: {seconds:.1} s");
        rows.push((name.to_string(), threads, seconds, resident_bytes()));
    };
    let helicon = example(HELICON, false, &NONE)?;
    add("reference helicon", cores, time(&helicon, cores)?);
    add("the same on one thread", 1, time(&helicon, 1)?);
    add("the same in draft", cores, time(&example(HELICON, true, &NONE)?, cores)?);
    add("a sweep of 20 of its neighbours", cores, sweep(cores)?);
    for name in ["xenon-helicon", "xenon-ecr", "argon-table", "ecr-thruster", "helicon-thruster"] {
        add(name, cores, time(&example(name, false, &NONE)?, cores)?);
    }
    add("its plume alone", cores, time(&plume_of_the_helicon_thruster()?, cores)?);
    let quick = time(&example("quick", false, &NONE)?, cores)?;
    add("quick", cores, quick);
    let mut table = Table::new(&["run", "threads", "seconds", "over quick", "memory, MB"]);
    for (name, threads, seconds, bytes) in rows {
        table.row([
            name,
            threads.to_string(),
            format!("{seconds:.1}"),
            format!("{:.3}", seconds / quick),
            format!("{:.0}", 1e-6 * bytes),
        ]);
    }
    exhibit("answers", table)
}

fn plume_of_the_helicon_thruster() -> Result<LoadedCase> {
    let found = mnsim::simulate(&example("helicon-thruster", true, &NONE)?)?.summary.results;
    let settings = [
        "thruster=None".into(),
        format!("source.density={:e} m-3", found["source_density"].value),
        format!("source.electron_temperature={:e} eV", found["source_electron_temperature"].value),
        format!("gas.flow={:e} kg/s", found["gas_flow"].value),
        "source.ion_temperature=0.2 eV".into(),
        "source.ion_mach=1.1".into(),
        "domain.source_area=33.2 cm2".into(),
    ];
    example("helicon-thruster", false, &settings)
}

/// Runs the benchmark of the steady method's step, on the reference helicon while it averages.
pub fn steady() -> Result<()> {
    let wave = "wave=(frequency: \"13.56 MHz\", power: \"1 W\", drive: Incident)";
    let variants: [(&str, &[&str], usize); 6] = [
        ("with Coulomb collisions", &[], 1),
        ("on two threads", &[], 2),
        ("with a gas too", &["gas=(pressure: \"5 mPa\", flow: \"0.02 mg/s\")"], 1),
        ("with a wave too", &[wave], 1),
        ("ten times the electrons", &["numerics.particles_per_cell=1000"], 1),
        ("ten times the cells", &["numerics.cells=400"], 1),
    ];
    let mut contenders = Vec::new();
    for (_, settings, threads) in variants {
        let problem = example(HELICON, false, &[settings, &["run.duration=1 s"]].concat())?.problem;
        let before = resident_bytes();
        let mut nozzle = Nozzle::new(&problem, &Default::default());
        // The ions have met the gas by then. The large ones are timed sooner.
        let warm_up = if problem.particles < 1e4 { 2000 } else { 20 };
        (0..warm_up).try_for_each(|_| nozzle.advance())?;
        nozzle.begin_averaging();
        contenders.push((nozzle, problem.particles, threads, resident_bytes() - before, Vec::new()));
    }
    for _ in 0..TURNS {
        for (nozzle, electrons, threads, _, turns) in &mut contenders {
            let per_cycle = *electrons * mn_case::Relaxation::CYCLE as f64;
            let cycles = (TURN_WORK / per_cycle).ceil();
            let turn = || {
                let clock = Instant::now();
                (0..cycles as usize).try_for_each(|_| nozzle.advance()).map(|()| clock.elapsed().as_secs_f64())
            };
            turns.push(1e9 * on_threads(*threads, turn)?? / (cycles * per_cycle));
        }
    }
    contenders.iter_mut().for_each(|contender| contender.4.sort_by(f64::total_cmp));
    let mut table = Table::new(&["a steady step", "electrons", "ns for one", "over the first", "memory, MB"]);
    for ((name, ..), (_, electrons, _, bytes, turns)) in variants.iter().zip(&contenders) {
        let [own, first] = [turns[TURNS / 2], contenders[0].4[TURNS / 2]];
        table.row([
            name.to_string(),
            electrons.to_string(),
            format!("{own:.1}"),
            format!("{:.2}", own / first),
            format!("{:.1}", 1e-6 * bytes),
        ]);
    }
    exhibit("steady", table)
}
