//! A run in two dimensions warns of what cannot be, and of what it has not shown.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::sandbox::{MNSIM, Sandbox, assert_says, expect, signal};

const LONG: &str = r#"small.ron --set magnet=Loop(radius:"3cm",peak:"500G") --set thruster.radius=1cm"#;

fn sandbox() -> Sandbox {
    Sandbox::with(&["tests/small.ron", "tests/plume.ron", "tests/long.ron", "cases/ecr.ron"])
}

#[test]
fn each_odd_case_gets_its_warning() {
    let sandbox = sandbox();
    let long = |length: &str| {
        format!("{LONG} --set thruster.flow=0.15mg/s --set thruster.power=50W --set thruster.length={length}")
    };
    for (line, warning) in [
        ("plume.ron --set source.ion_mach=0".into(), "Bohm"),
        ("long.ron --set axisymmetric.refinement=0.25".into(), "depends on the mesh"),
        (long("30cm"), "next to no plasma leaves"),
        (long("3m"), "next to no plasma leaves"),
        (
            "small.ron --set source.ion=Argon --set thruster.flow=150mg/s --set thruster.power=2W".into(),
            "the atoms make",
        ),
        ("small.ron --set gas.pressure=100mPa --set thruster.power=60W".into(), "takes in the vacuum chamber's gas"),
        ("small.ron --set collisions.coulomb=false".into(), "does not use collisions.coulomb"),
        ("plume.ron --set gas.pressure=1Pa".to_string(), "the beam does not reach the probe"),
    ] {
        sandbox.mnsim(&format!("{line} --draft --out a --force"), 0);
        assert_says(&sandbox.warnings("a"), warning);
    }
    assert!(!sandbox.record("a").summary.results.contains_key("divergence_angle"));
    for frequency in ["1GHz", "13.56MHz"] {
        let printed = sandbox.mnsim(&format!("check ecr.ron --set wave.frequency={frequency}"), 0);
        assert_says(&(printed.stdout + &printed.stderr), "assumed");
    }
    let ring = r#"(inner_radius:"2cm",outer_radius:"3cm",from:"-6cm",to:"-4cm",remanence:"1T")"#;
    assert_says(&sandbox.mnsim(&format!("check small.ron --set magnet=Rings([{ring},{ring}])"), 2).stderr, "overlaps");
}

#[test]
fn no_random_thruster_has_a_result_that_cannot_be_and_no_warning() {
    let (sandbox, mut rng) = (sandbox(), Xoshiro256PlusPlus::seed_from_u64(4));
    let mut finished = 0;
    for _ in 0..16 {
        let [flow, power, length, pressure] = [[0.05, 200.0], [0.1, 500.0], [1.0, 100.0], [0.1, 1e3]]
            .map(|[low, high]: [f64; 2]| rng.random_range(low.ln()..high.ln()).exp());
        let line = format!(
            "{LONG} --draft --out a --force --set thruster.flow={flow}mg/s --set thruster.power={power}W \
             --set thruster.length={length}cm --set gas.pressure={pressure}mPa"
        );
        let code = sandbox.command(MNSIM, &line).output().unwrap().status.code();
        assert!(matches!(code, Some(0..=2)), "{line}");
        if code != Some(0) {
            continue;
        }
        finished += 1;
        let summary = sandbox.record("a").summary;
        let is_warned = |name: &str| {
            let causes = [name, "no plasma", "the atoms make", "takes in", "no true efficiency"];
            summary.warnings.iter().any(|warning| causes.iter().any(|cause| warning.contains(cause)))
        };
        for (name, result) in &summary.results {
            let range = match name.as_str() {
                "divergence_angle" => 0.0..=90.0,
                _ if name.contains("efficiency") || name == "utilisation" => 0.0..=1.0,
                _ if name.ends_with("_flow") => 0.0..=f64::MAX,
                _ => f64::MIN..=f64::MAX,
            };
            assert!(range.contains(&result.value) || is_warned(name), "{line}: {name} is {}", result.value);
        }
    }
    assert!(finished >= 8, "{finished}");
}

#[test]
fn a_sweep_shows_its_errors_and_its_warnings_and_gives_cold_gas_no_star() {
    let sandbox = sandbox();
    let line = "sweep small.ron --draft --set thruster.flow=0.5mg/s --vary thruster.power=0.01W,50W --out s";
    let printed = sandbox.mnsim(line, 0).stdout;
    let row = |power: &str| printed.lines().find(|line| line.starts_with(&format!("thruster.power={power}"))).unwrap();
    let [warm, cold] = ["50W", "0.01W"].map(row);
    assert!(warm.contains(" ± ") && warm.contains("most efficient") && !cold.contains("most efficient"), "{printed}");
    assert_says(&printed, "the atoms make");
    let refused = sandbox.mnsim("sweep small.ron --vary thruster.power=30W,4kW --vary thruster.length=2cm", 2).stderr;
    assert_says(&refused, "the point thruster.power=4kW, thruster.length=2cm is refused");
    assert_says(&refused, "2 points, whose folders will take about");
}

#[test]
fn a_signal_stops_a_flow_and_a_refused_resume_names_the_change() {
    let sandbox = sandbox();
    let mut child = sandbox.start("long.ron --set axisymmetric.refinement=2 --set axisymmetric.band=false --out a");
    assert!(sandbox.wait_for(&mut child, &["a/case.ron".into()]));
    signal(&child, "TERM");
    assert_eq!(child.wait().unwrap().code(), Some(143));
    assert!(!sandbox.record("a").summary.steady);

    sandbox.mnsim("small.ron --draft --out b", 0);
    assert_says(
        &sandbox.mnsim("small.ron --draft --set thruster.power=20W --out b --resume", 2).stderr,
        "thruster.power",
    );
}

#[test]
fn a_limit_on_the_memory_of_a_process_is_counted_beforehand() {
    let sandbox = sandbox();
    let line = format!("ulimit -v 700000; exec '{MNSIM}' ecr.ron --set axisymmetric.refinement=2");
    let printed = expect(sandbox.command("sh", "-c").arg(line), 2).stderr;
    ["of memory", "Lower axisymmetric.refinement"].iter().for_each(|words| assert_says(&printed, words));
}
