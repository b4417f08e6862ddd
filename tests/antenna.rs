//! A thruster with its antenna, as one run.

use crate::fits::found;
use crate::physics::assert_near;
use crate::sandbox::{Sandbox, assert_says};

const CASE: &str = "cubesat-antenna.ron --set axisymmetric.kinetic=false --set axisymmetric.band=false --set axisymmetric.refinement=0.25";

fn sandbox() -> Sandbox {
    Sandbox::with(&["cases/cubesat-antenna.ron", "cases/ecr-coaxial.ron"])
}

#[test]
fn the_power_closes_from_the_generator_to_the_beam_with_the_same_bits_on_any_threads() {
    let sandbox = sandbox();
    let helix = "--set antenna.kind=Helical --set antenna.turns=None --set antenna.circuit_resistance=0ohm";
    let rod = CASE.replace("cubesat-antenna", "ecr-coaxial");
    for (line, power) in [(CASE.into(), 50.0), (format!("{CASE} {helix}"), 50.0), (rod, 20.0)] {
        for threads in [1, 3] {
            sandbox
                .mnsim(&format!("{line} --set thruster.coupling=0.9 --threads {threads} --out t{threads} --force"), 0);
        }
        assert!(sandbox.bits("t1") == sandbox.bits("t3"));
        let results = sandbox.record("t1").summary.results;
        let parts = ["uncoupled", "circuit", "stray", "walls", "source_collisions", "ions", "electrons"];
        assert_near(
            parts.iter().filter_map(|part| Some(results.get(&format!("power_{part}"))?.value)).sum(),
            power,
            0.005,
        );
    }
}

#[test]
fn its_band_holds_the_ends_of_the_damping_and_a_sweeps_point_is_the_single_run() {
    let sandbox = sandbox();
    sandbox.mnsim(&format!("{CASE} --set axisymmetric.band=true --out a"), 0);
    sandbox.mnsim(&format!("sweep {CASE} --vary antenna.damping=0.01,0.02,0.0625,0.0025 --out s"), 0);
    sandbox.mnsim(&format!("{CASE} --set antenna.damping=0.0025 --out b"), 0);
    assert!(sandbox.bits("s/antenna.damping=0.0025") == sandbox.bits("b"));
    for name in ["thrust", "thruster_specific_impulse", "thruster_efficiency", "antenna_resistance"] {
        let [low, high] = ["low", "high"].map(|end| sandbox.result("a", &format!("{name}_{end}")));
        for damping in [0.0025, 0.01, 0.0625] {
            let own = sandbox.result(&format!("s/antenna.damping={damping}"), name);
            assert!(
                low < high && (low * (1.0 - 1e-9)..=high * (1.0 + 1e-9)).contains(&own),
                "{name}: {own}, {low}, {high}"
            );
        }
    }
}

/// The load is largest near δ = 0.015, and a fit finds the value on the side where it starts.
#[test]
fn a_current_probe_alone_fits_the_damping_and_the_circuit() {
    let sandbox = sandbox();
    let row = |power: u32| {
        let truth = "--set antenna.damping=0.004 --set antenna.circuit_resistance=0.6Ω";
        sandbox.mnsim(&format!("{CASE} {truth} --set thruster.power={power}W --out truth --force"), 0);
        let [load, current] = ["antenna_resistance", "antenna_current"].map(|name| sandbox.result("truth", name));
        format!("{power},{load:e},1 %,{current:e},1 %\n")
    };
    let rows = [30, 80].map(row).concat();
    sandbox.write(
        "probe.csv",
        &format!("thruster.power (W),antenna_resistance (Ω),error,antenna_current (A),error\n{rows}"),
    );
    sandbox.mnsim(
        &format!("fit {CASE} --measured probe.csv --free antenna.damping --free antenna.circuit_resistance --out f"),
        0,
    );
    let fit = found(&sandbox, "f");
    for (key, truth) in [("antenna.damping", 0.004), ("antenna.circuit_resistance", 0.6)] {
        assert_near(fit["parameters"][key]["value"].as_f64().unwrap(), truth, 0.03);
    }
}

#[test]
fn an_antenna_that_cannot_be_is_refused_and_one_that_loses_its_plasma_says_so() {
    let sandbox = sandbox();
    for (setting, words) in [
        ("axisymmetric=None", "Add `axisymmetric: ()`"),
        (r#"thruster.heating=(from:"-2cm",to:"0cm")"#, "finds where the power goes"),
        (r#"wave=(frequency:"2GHz",power:"5W")"#, "Remove `wave`"),
        ("thruster.power=0W", "above zero"),
        ("antenna.radius=0.9cm", "outside the chamber"),
        ("antenna.circuit_resistance=0.3MΩ", "out of range"),
        ("antenna.to=1cm", "around the chamber"),
        ("antenna.turns=12", "rings overlap"),
        ("antenna.twist=0.5", "a Loop antenna has none"),
        ("antenna.frequency=2.45GHz", "use kind: Coaxial"),
    ] {
        assert_says(&sandbox.mnsim(&format!("check cubesat-antenna.ron --set {setting}"), 2).stderr, words);
    }
    let printed = sandbox.mnsim(&format!("{CASE} --set antenna.frequency=2MHz --set antenna.turns=1 --out a"), 1);
    assert_says(&printed.stderr, "the discharge goes out: the plasma's load");
}

/// The flow brings all the leak back to the chamber, and the tube's closure takes out again what does not come back.
#[test]
fn the_leak_that_reaches_the_resonance_is_the_tubes_wave_is_counted_once_and_resumes() {
    let sandbox = sandbox();
    let line = format!("{CASE} --draft --set axisymmetric.kinetic=true");
    sandbox.mnsim(&format!("{line} --out a"), 0);
    let power = |part: &str| sandbox.result("a", &format!("power_{part}"));
    assert!(power("wave") > 0.1 * power("leaked") && power("wave") < power("leaked") - power("stray"));
    let parts = ["circuit", "stray", "walls", "source_collisions", "ions", "electrons", "wave"];
    assert_near(parts.map(power).iter().sum(), 50.0, 0.005);

    assert!(sandbox.resumed_bits(&format!("{line} --set run.checkpoint_every=0.2s --threads 1")) == sandbox.bits("a"));

    for (setting, words) in
        [("domain.to=4cm", "ends before the wave's resonance"), ("domain.to=25cm", "did not settle with")]
    {
        let printed = sandbox.mnsim(&format!("{line} --set run.duration=1us --set {setting} --out b --force"), 0);
        assert_says(&printed.stdout, words);
        assert_eq!(sandbox.result("b", "power_wave"), 0.0);
    }
}
