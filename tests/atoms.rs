//! The gas and the walls of a chamber in two dimensions, as users meet them.

use mn_results::Array;

use crate::physics::assert_near;
use crate::sandbox::{Sandbox, assert_says};

const SMALL: &str = "small.ron --draft --force";

#[test]
fn a_run_maps_its_gas_and_says_where_that_comes_from() {
    /// n v̄ m/4 of xenon at 1 Pa and 300 K, in kg/s for a square metre: p √(m/2πkT).
    const ARRIVING: f64 = 2.894e-3;
    let sandbox = Sandbox::with(&["tests/small.ron"]);
    let chamber = "--set thruster.flow=0.1mg/s --set thruster.radius=1.35cm";
    sandbox.mnsim(&format!("{SMALL} {chamber} --set gas.pressure=10mPa --out a"), 0);
    let result = |name: &str| sandbox.result("a", name);
    assert_near(result("gas_fed"), 1e-7, 1e-9);
    assert_near(result("gas_taken_in"), 0.01 * ARRIVING * std::f64::consts::PI * 0.0135f64.powi(2), 0.01);
    assert_near(result("mass_flow") + result("gas_flow"), result("gas_fed"), 1e-6);
    assert!(result("gas_recycled") > 0.0 && result("power_inelastic") > 0.0);

    // The mesh's last corner is far from the exit, and has the vacuum chamber's gas alone.
    let dataset = sandbox.record("a").dataset;
    assert_near(*dataset.array(Array::GasDensity).last().unwrap(), 0.01 / (1.380_649e-23 * 300.0), 1e-3);
    let report = sandbox.text("a/report.html");
    ["The gas", "recycled at\\u003cbr>the walls"].iter().for_each(|words| assert_says(&report, words));
}

#[test]
fn a_gas_whose_atoms_collide_is_warned_of() {
    let sandbox = Sandbox::with(&["tests/small.ron"]);
    for (flow, is_dense) in [(0.1, false), (30.0, true)] {
        sandbox.mnsim(&format!("{SMALL} --set thruster.flow={flow}mg/s --out a"), 0);
        assert_eq!(sandbox.warnings("a").contains("the atoms collide"), is_dense, "{flow}");
        assert_eq!(sandbox.record("a").summary.health["knudsen_number"] < Some(0.1), is_dense);
    }
}

#[test]
fn a_wall_cools_the_discharge_the_more_the_more_easily_it_frees_electrons() {
    let sandbox = Sandbox::with(&["tests/small.ron"]);
    let temperature = |wall: &str| {
        sandbox.mnsim(&format!("{SMALL} --set thruster.wall={wall} --out a"), 0);
        sandbox.result("a", "source_electron_temperature")
    };
    let temperatures = ["Alumina", "Quartz", "BoronNitride", "Steel", "None"].map(temperature);
    assert!(temperatures.is_sorted_by(|cooler, hotter| cooler < hotter), "{temperatures:?}");
    assert_eq!(temperature(r#"Crossover("30eV")"#), temperatures[1]);
    for (wall, message) in [(r#"Crossover("1eV")"#, "5 eV"), (r#"Crossover("30cm")"#, "cm"), ("Glass", "Quartz")] {
        let printed = sandbox.mnsim(&format!("check small.ron --set thruster.wall={wall}"), 2).stderr;
        ["thruster.wall", message].iter().for_each(|words| assert_says(&printed, words));
    }
}

#[test]
fn a_fit_from_before_the_physics_was_corrected_asks_to_be_made_again() {
    let sandbox = Sandbox::with(&["tests/small.ron"]);
    let fit = r#"--set thruster.coupling=0.9 --set fit=(keys:["thruster.coupling"],deviations:[[0.02]])"#;
    sandbox.mnsim(&format!("{SMALL} {fit} --out old"), 0);
    assert_says(&sandbox.warnings("old"), "must be fitted again");
    // Its stored case does not pass for a new one.
    sandbox.mnsim("old/case.ron --out again", 0);
    assert_says(&sandbox.warnings("again"), "must be fitted again");
}
