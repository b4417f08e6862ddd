//! Checksums against unintended change. They say nothing of whether the physics is right.
//!
//! A particle run is chaotic. These are short enough that round-off, which differs between SIMD levels, stays far
//! below the digits shown.

use mn_particles::SimdLevel;
use mnsim::{Hardware, Nozzle};

use crate::sandbox::tiny;

/// A dense plasma's first steps into the vacuum are chaotic from the start.
const RAREFIED: &str = "source.density=1e16m-3";

/// What `describe` says of a short run, which must be the same at each vector level.
fn at_every_level(settings: &[&str], describe: impl Fn(&Nozzle, &[usize]) -> String) -> String {
    let short = [
        "domain.to=1.6cm",
        "wave.frequency=400MHz",
        "numerics.time_step=0.3ns",
        "run.duration=18ns",
        "run.average_last=3ns",
        // At a looser one, some levels steer in single precision, and all differ by the tolerance.
        "numerics.tolerance=9e-5",
    ];
    let problem = tiny(&[&short, &["numerics.particles_per_cell=1000"][..], settings].concat()).problem;
    let run = |simd: SimdLevel| {
        let mut hardware = Hardware::default();
        let mut evaluations = Vec::new();
        hardware.simd = simd;
        let mut nozzle = Nozzle::new(&problem, &hardware);
        while !nozzle.is_finished() {
            nozzle.advance_observed(&mut |seen| evaluations.push(seen.evaluations)).unwrap();
        }
        describe(&nozzle, &evaluations)
    };
    let texts: Vec<String> =
        SimdLevel::available().into_iter().filter(|simd| simd.name() != "scalar").map(run).collect();
    texts.iter().for_each(|text| assert_eq!(text, &texts[0]));
    texts[0].clone()
}

fn profiles(nozzle: &Nozzle, _: &[usize]) -> String {
    let data = nozzle.findings().dataset;
    let line = |name: &str| {
        data.values(name)[..16]
            .iter()
            .step_by(3)
            .fold(format!("{name:9}"), |line, value| format!("{line} {value:10.3e}"))
    };
    ["phi", "n_i", "u_i", "T_i_perp", "n_e", "T_e_par", "T_e_perp", "q_e_par", "A_abs"].map(line).join("\n")
}

#[test]
fn moments_of_a_small_o() {
    insta::assert_snapshot!(at_every_level(&[RAREFIED, "wave.power=0W"], profiles));
}

#[test]
fn moments_of_a_small_m() {
    insta::assert_snapshot!(at_every_level(&[RAREFIED, "wave.power=0.1W"], profiles));
}

#[test]
fn residual_evaluations_of_each_step() {
    let counts = |_: &Nozzle, counts: &[usize]| counts.chunks(20).map(|row| format!("{row:?}\n")).collect::<String>();
    insta::assert_snapshot!(
        ["numerics.solver=Anderson", "numerics.solver=NewtonKrylov"]
            .map(|solver| format!("{solver}\n{}", at_every_level(&[RAREFIED, "wave.power=0.1W", solver], counts)))
            .concat()
    );
}
