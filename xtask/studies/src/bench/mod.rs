//! The time of a step on case M's filled nozzle, with the wave on, at tolerance 1e-4.
//!
//! Shared machines are noisy. So the contenders take short turns, and each is judged by its median turn.

mod answers;
mod explicit;
mod flows;
mod mpi;
mod reading;
mod release;
mod scaling;
mod slopes;

use std::f64::consts::TAU;
use std::time::Instant;

use anyhow::Result;
use mn_particles::{SimdLevel, on_threads};
use mnsim::{Hardware, Nozzle};

pub use self::answers::{answers, steady};
use self::explicit::Explicit;
pub use self::flows::flows;
pub use self::mpi::ranks;
pub use self::reading::reading;
pub use self::release::{against, transients_against};
pub use self::slopes::slopes;
use crate::exhibit::exhibit;
use crate::runs::example;
use crate::table::Table;

/// The particles per cell of the nozzle that fills the tube.
const COARSE: u32 = 20;
/// The ions have crossed the tube after this many transit times.
const FILLED: f64 = 1.3;
const TURNS: usize = 5;
/// A turn has this many steps, which holds one rebuild of the preconditioner.
const TURN_STEPS: usize = 20;

/// A nozzle with few particles that has filled its tube, and from which finer ones are made.
struct Filled {
    nozzle: Nozzle,
    settings: Vec<String>,
}

impl Filled {
    fn new(settings: &[String]) -> Result<Self> {
        let settings = [settings, &["run.duration=100 us".into()]].concat();
        let problem =
            example("M", false, &[&settings[..], &[format!("numerics.particles_per_cell={COARSE}")]].concat())?.problem;
        let mut nozzle = Nozzle::new(&problem, &Hardware::default());
        while nozzle.time() < FILLED * problem.setting.transit_time {
            nozzle.advance()?;
        }
        Ok(Self { nozzle, settings })
    }

    /// A nozzle with `per_cell` particles and more `settings`, which has got over its start.
    fn refined(&mut self, per_cell: u32, settings: &[String], hardware: &Hardware, warm_up: usize) -> Result<Nozzle> {
        let problem = example(
            "M",
            false,
            &[&self.settings, settings, &[format!("numerics.particles_per_cell={per_cell}")]].concat(),
        )?
        .problem;
        let period = problem.setting.wave.map_or(1.0, |wave| TAU / wave.medium.frequency) / problem.numerics.time_step;
        let mut nozzle = self.nozzle.refined(&problem, hardware, period)?;
        (0..warm_up).try_for_each(|_| nozzle.advance())?;
        Ok(nozzle)
    }
}

/// Those that this rank holds.
fn particles(nozzle: &Nozzle) -> f64 {
    (0..2).map(|species| nozzle.stepper().plasma().particles(species).len() as f64).sum()
}

/// Nanoseconds for a particle's step, and residual evaluations for a step.
type Timing = [f64; 2];

fn turn(nozzle: &mut Nozzle, steps: usize) -> Result<Timing> {
    let clock = Instant::now();
    let mut particles = 0.0;
    let mut evaluations = 0;
    for _ in 0..steps {
        nozzle.advance_observed(&mut |seen| {
            (particles, evaluations) = (particles + seen.count(0) + seen.count(1), evaluations + seen.evaluations)
        })?;
    }
    Ok([1e9 * clock.elapsed().as_secs_f64() / particles, evaluations as f64 / steps as f64])
}

fn explicit_turn(plasma: &mut Explicit) -> Timing {
    let clock = Instant::now();
    let particles: f64 = (0..TURN_STEPS).map(|_| plasma.advance()).sum();
    [1e9 * clock.elapsed().as_secs_f64() / particles, 0.0]
}

type Contender<'a> = (String, Box<dyn FnMut() -> Result<Timing> + 'a>);

fn contender<'a>(name: impl ToString, mut nozzle: Nozzle, threads: usize, steps: usize) -> Contender<'a> {
    (name.to_string(), Box::new(move || on_threads(threads, || turn(&mut nozzle, steps))?))
}

/// Each contender's turns, the fastest first.
fn take_turns(contenders: &mut [Contender], rounds: usize) -> Result<Vec<Vec<Timing>>> {
    let mut turns = vec![Vec::new(); contenders.len()];
    for _ in 0..rounds {
        for ((_, take_turn), turns) in contenders.iter_mut().zip(&mut turns) {
            turns.push(take_turn()?);
        }
    }
    turns.iter_mut().for_each(|turns| turns.sort_by(|a, b| a[0].total_cmp(&b[0])));
    Ok(turns)
}

/// The median time and the mean evaluations of sorted turns.
fn typical(turns: &[Timing]) -> Timing {
    [turns[turns.len() / 2][0], turns.iter().map(|turn| turn[1]).sum::<f64>() / turns.len() as f64]
}

fn race(contenders: &mut [Contender]) -> Result<Vec<Timing>> {
    Ok(take_turns(contenders, TURNS)?.iter().map(|turns| typical(turns)).collect())
}

/// The steps after which a new nozzle's first guess and preconditioner are those of a long run.
const WARM_UP: usize = 60;

/// Runs the benchmark, or with `scaling` its dependence on the size.
pub fn run(scaling: bool) -> Result<()> {
    eprintln!("filling the nozzle");
    let mut filled = Filled::new(&[])?;
    let best = Hardware::default();
    if scaling {
        return scaling::run(&mut filled);
    }
    let mut contenders = Vec::new();
    for (name, threads, averaging) in
        [("default", 1, false), ("default, while averaging", 1, true), ("default, two threads", 2, false)]
    {
        let mut nozzle = filled.refined(1000, &[], &best, WARM_UP)?;
        if averaging {
            nozzle.begin_averaging();
        }
        contenders.push(contender(format!("{name} ({})", best.simd.name()), nozzle, threads, 3 * TURN_STEPS));
    }
    for simd in SimdLevel::available().into_iter().skip(1).filter(|simd| simd.name() != "avx2") {
        let mut hardware = best.clone();
        hardware.simd = simd;
        contenders.push(contender(simd.name(), filled.refined(200, &[], &hardware, WARM_UP)?, 1, TURN_STEPS));
    }
    // Most machines have AVX2 and no more.
    for simd in SimdLevel::available().into_iter().filter(|simd| simd.name() == "avx2") {
        let mut hardware = best.clone();
        hardware.simd = simd;
        for (per_cell, steps) in [(1000, TURN_STEPS), (100, 5 * TURN_STEPS)] {
            contenders.push(contender(
                format!("avx2, {per_cell} to a cell"),
                filled.refined(per_cell, &[], &hardware, WARM_UP)?,
                1,
                steps,
            ));
        }
    }
    let papers = ["numerics.mover=Cartesian".into(), "numerics.solver=NewtonKrylov".into()];
    contenders.push(contender("Cartesian with NewtonKrylov", filled.refined(100, &papers, &best, 2)?, 1, 2));
    let mut single = Explicit::new(512, 1000);
    contenders.push(("explicit Boris baseline".into(), Box::new(move || Ok(explicit_turn(&mut single)))));
    // Two copies that share nothing show how much a second core can give on this machine.
    let mut pair = [(); 2].map(|()| Explicit::new(512, 1000));
    let both = move || {
        let [first, second] = &mut pair;
        let (a, b) = rayon::join(|| explicit_turn(first), || explicit_turn(second));
        Ok([0.5 * a[0].max(b[0]), 0.0])
    };
    contenders.push(("two copies of that, on two threads".into(), Box::new(both)));

    eprintln!("timing");
    let timings = race(&mut contenders)?;
    let mut table = Table::new(&["", "ns per particle per step", "over the default", "residual evaluations per step"]);
    for ((name, _), [time, evaluations]) in contenders.iter().zip(&timings) {
        let evaluations = if *evaluations > 0.0 { format!("{evaluations:.2}") } else { "–".into() };
        table.row([name.clone(), format!("{time:.1}"), format!("{:.2}", time / timings[0][0]), evaluations]);
    }
    exhibit("step", table)
}
