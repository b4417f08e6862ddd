//! `--sensitivity`.

use mn_case::{Adjustments, LoadedCase};
use mn_report::Summary;
use mnsim::Run;

use crate::physics::assert_near;
use crate::sandbox::{Sandbox, assert_says, repository};

const FLOW: &str = "thruster.flow";
const TRANSPORT: &str = "axisymmetric.anomalous_transport";
const COARSE: [&str; 2] = ["axisymmetric.kinetic=false", "axisymmetric.refinement=0.25"];

fn coarse(path: &str) -> LoadedCase {
    LoadedCase::open(&repository(path), &Adjustments::new(true, COARSE)).unwrap()
}

fn summary(case: &LoadedCase, keys: &[&str], threads: usize) -> Summary {
    let mut run = Run::default();
    run.sensitivities = keys.iter().map(ToString::to_string).collect();
    // With a neighbour, an antenna settles so far that a short difference shows the slope.
    run.neighbour = Some(Default::default());
    mn_particles::on_threads(threads, || run.simulate(case)).unwrap().unwrap().summary
}

/// Holds the slopes of a case's `results` by its `keys` against central differences of whole runs.
fn assert_differences(path: &str, keys: &[&str], results: &[&str]) {
    let case = coarse(path);
    let slopes = summary(&case, keys, 1).sensitivities;
    for &key in keys {
        let (value, _) = case.number(key).unwrap();
        let size = LoadedCase::scale_of_place(key).unwrap_or(value);
        let step = 1e-4 * size;
        let [above, below] = [step, -step]
            .map(|step| summary(&case.with_settings(&[case.setting(key, value + step)]).unwrap(), &[], 1).results);
        for &name in results {
            let (slope, difference) = (slopes[name][key], (above[name].value - below[name].value) / (2.0 * step));
            // Round-off leaves a slope near zero as unsure as one of a tenth.
            let scale = difference.abs().max(0.1 * above[name].value.abs() / size);
            assert!((slope - difference).abs() <= 0.01 * scale, "{name} by {key}: {slope} and {difference}");
        }
    }
}

#[test]
fn a_thrusters_slopes_are_the_differences_of_whole_runs() {
    let keys = [FLOW, "thruster.power", "thruster.length", "magnet.0.to", TRANSPORT, "gas.temperature"];
    assert_differences("cases/cubesat.ron", &keys, &["thrust", "thruster_efficiency", "gas_recycled", "magnet_dipole"]);
}

#[test]
fn they_hold_the_antennas_answer() {
    let keys = [FLOW, "thruster.power", "thruster.length", "magnet.0.to", TRANSPORT, "antenna.to", "antenna.frequency"];
    assert_differences("cases/cubesat-antenna.ron", &keys, &["thrust", "antenna_resistance"]);
}

#[test]
fn a_known_sources_thrust_goes_as_its_density_and_follows_its_closure() {
    let case = coarse("tests/plume.ron");
    let found = summary(&case, &["source.density"], 1);
    let density = case.number("source.density").unwrap().0;
    assert_near(density * found.sensitivities["thrust"]["source.density"], found.results["thrust"].value, 1e-4);
    assert_differences("tests/plume.ron", &["axisymmetric.polytropic_index"], &["thrust", "probe_ion_energy"]);
}

#[test]
fn the_threads_change_no_bit_of_them() {
    let case = coarse("cases/ecr-coaxial.ron");
    let [one, three] =
        [1, 3].map(|threads| summary(&case, &[FLOW, "antenna.to", "antenna.radius"], threads).sensitivities);
    assert!(one == three && one["thrust"].len() == 3);
}

#[test]
fn the_command_ranks_them_stores_them_and_refuses_a_key_that_has_none() {
    let sandbox = Sandbox::with(&["cases/cubesat-antenna.ron", "tests/tiny.ron"]);
    let line = format!("cubesat-antenna.ron --draft --set {} --out a", COARSE.join(" --set "));
    for (key, words) in
        [("thruster.flwo", "no number there"), ("antenna.turns", "no count"), ("source.ion", "no number there")]
    {
        assert_says(&sandbox.mnsim(&format!("{line} --sensitivity {key}"), 2).stderr, words);
    }
    assert_says(&sandbox.mnsim("tiny.ron --sensitivity source.density", 2).stderr, "two dimensions");
    assert!(!sandbox.path("a").exists());

    let asked = format!("{line} --sensitivity domain.to --sensitivity magnet.0.to --sensitivity thruster.power");
    let printed = sandbox.mnsim(&asked, 0).stdout;
    let places = ["magnet.0.to +1 mm", "thruster.power +1 %", "domain.to +1 mm"].map(|row| printed.find(row).unwrap());
    assert!(places[0].max(places[1]) < places[2], "{printed}");
    assert_says(&printed, "Every slope by domain.to is zero");
    let stored: serde_json::Value = serde_json::from_str(&sandbox.text("a/summary.json")).unwrap();
    let share =
        50.0 * stored["sensitivities"]["thrust"]["thruster.power"].as_f64().unwrap() / sandbox.result("a", "thrust");
    assert_says(&printed, &format!("{share:+.3} ± 0.0"));
    sandbox.mnsim("report a", 0);
    assert_says(&sandbox.text("a/report.html"), "magnet.0.to +1 mm");

    sandbox.mnsim(&format!("{asked} --resume"), 0);
    assert_says(
        &sandbox.mnsim(&format!("{line} --resume --sensitivity {FLOW}"), 2).stderr,
        "no sensitivity to thruster.flow",
    );
    sandbox.mnsim(&line.replace("--out a", "--out b"), 0);
    assert!(sandbox.bits("a") == sandbox.bits("b"));
}
