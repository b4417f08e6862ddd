//! Fits whose search or whose data are awkward.

use crate::fits::found;
use crate::physics::assert_near;
use crate::sandbox::{Sandbox, assert_says};

const COARSE: &str = "--draft --set axisymmetric.refinement=0.25";
const TRANSPORT: &str = "axisymmetric.anomalous_transport";

/// Writes the `results` that a `case` gives at some `powers` as a stand's table, with errors of this many per cent.
fn measure(sandbox: &Sandbox, case: &str, powers: &[u32], results: &[(&str, &str)], error: f64) {
    let row = |power: &u32| {
        sandbox.mnsim(&format!("{case} {COARSE} --set thruster.power={power}W --out truth --force"), 0);
        let cells = results.iter().map(|(name, _)| format!(",{:e},{error} %", sandbox.result("truth", name)));
        format!("{power}{}\n", cells.collect::<String>())
    };
    let headings: String = results.iter().map(|(name, unit)| format!(",{name} {unit},error")).collect();
    sandbox
        .write("stand.csv", &format!("thruster.power (W){headings}\n{}", powers.iter().map(row).collect::<String>()));
}

/// One with `small.ron`, and its thrusts at a coupling of 0.6.
fn small(error: f64) -> Sandbox {
    let sandbox = Sandbox::with(&["tests/small.ron"]);
    measure(&sandbox, "small.ron --set thruster.coupling=0.6", &[20, 30, 40], &[("thrust", "(N)")], error);
    sandbox
}

/// What a fit prints.
fn fit(sandbox: &Sandbox, line: &str) -> String {
    sandbox.mnsim(&format!("fit {line} {COARSE} --measured stand.csv --out f --force"), 0).stdout
}

/// A key's value and error.
fn fitted(sandbox: &Sandbox, key: &str) -> [f64; 2] {
    ["value", "error"].map(|part| found(sandbox, "f")["parameters"][key][part].as_f64().unwrap())
}

#[test]
fn a_key_that_starts_on_its_bound_leaves_it() {
    let sandbox = Sandbox::with(&["tests/long.ron"]);
    let truth = format!("long.ron --set thruster.coupling=0.7 --set {TRANSPORT}=0.02");
    measure(&sandbox, &truth, &[40, 90], &[("thrust", "(N)"), ("utilisation", "")], 1.0);
    assert_says(
        &fit(&sandbox, &format!("long.ron --free thruster.coupling --free {TRANSPORT}")),
        "finished, converged",
    );
    assert_near(fitted(&sandbox, "thruster.coupling")[0], 0.7, 0.005);
    assert_near(fitted(&sandbox, TRANSPORT)[0], 0.02, 0.01);
}

#[test]
fn a_key_with_no_effect_is_held_and_one_with_little_has_a_large_error() {
    let sandbox = small(2.0);
    let printed = fit(&sandbox, "small.ron --free thruster.coupling --free source.ion_temperature");
    assert_says(&printed, "source.ion_temperature has no effect on what was measured, so it is held");
    assert_near(fitted(&sandbox, "thruster.coupling")[0], 0.6, 0.002);

    let printed = fit(&sandbox, "small.ron --set gas.pressure=1mPa --free thruster.coupling --free gas.pressure");
    assert_says(&printed, "hardly fix gas.pressure");
    assert_near(fitted(&sandbox, "thruster.coupling")[0], 0.6, 0.01);
    // The data were made in a vacuum.
    let [pressure, error] = fitted(&sandbox, "gas.pressure");
    assert!(pressure < 0.1 * error, "{pressure} ± {error}");
}

#[test]
fn a_search_keeps_to_what_can_be_built_and_says_if_that_stops_it() {
    let sandbox = Sandbox::with(&["tests/small.ron"]);
    // The gas cannot be fed beyond the exit, so the first slope must be taken backward. The thrust is flat beyond 3 mm from it.
    measure(&sandbox, "small.ron --set thruster.feed=-0.15cm", &[30, 40], &[("thrust", "(N)")], 0.2);
    fit(&sandbox, "small.ron --set thruster.feed=0cm --free thruster.feed");
    assert_near(fitted(&sandbox, "thruster.feed")[0], -0.0015, 0.02);

    sandbox.write("stand.csv", "thruster.power (W),thrust (mN),error (mN)\n30,0.6,0.02\n40,0.7,0.02\n");
    let printed = fit(&sandbox, "small.ron --set thruster.feed=-0.15cm --free thruster.feed");
    ["not converged", "is not in the chamber"].iter().for_each(|words| assert_says(&printed, words));
    assert!(!printed.contains("does not describe") && found(&sandbox, "f")["converged"] == false, "{printed}");
}

#[test]
fn a_search_starts_inside_its_bounds() {
    let sandbox = Sandbox::with(&["tests/small.ron"]);
    measure(&sandbox, "small.ron --set thruster.coupling=0.2", &[100, 400], &[("thrust", "(N)")], 1.0);
    assert_says(&sandbox.mnsim("check small.ron --set thruster.power=400W", 2).stderr, "cannot burn");
    fit(&sandbox, "small.ron --free thruster.coupling=0.1..0.25");
    assert_near(fitted(&sandbox, "thruster.coupling")[0], 0.2, 0.005);
}

#[test]
fn a_fitted_case_repeats_its_fits_warnings_and_notices_a_change() {
    let sandbox = Sandbox::with(&["tests/small.ron"]);
    sandbox.write("stand.csv", "thruster.power (W),thrust (mN)\n20,1.0\n30,0.8\n40,0.6\n");
    assert_says(&fit(&sandbox, "small.ron --free thruster.coupling"), "the data scatter about the fit");
    sandbox.mnsim("f/fitted.ron --out a", 0);
    assert_says(&sandbox.warnings("a"), "the data scatter about the fit");
    assert!(!sandbox.warnings("a").contains("has been changed"));
    sandbox.mnsim("f/fitted.ron --set thruster.coupling=0.3 --out b", 0);
    assert_says(&sandbox.warnings("b"), "thruster.coupling has been changed from its fitted");

    sandbox.write("stand.csv", "thruster.power (W),specific_impulse (s)\n20,651\n40,994\n");
    assert_says(&fit(&sandbox, "small.ron --free thruster.coupling"), "head it `thruster_specific_impulse (s)`");
}

/// One key is fitted to three thrusts that it moves nearly alike, so it knows the middle one to their error over √3.
#[test]
fn the_band_is_two_standard_errors_however_wide() {
    for error in [2.0, 25.0] {
        let sandbox = small(error);
        fit(&sandbox, "small.ron --free thruster.coupling");
        sandbox.mnsim("f/fitted.ron --set axisymmetric.band=true --out a", 0);
        let [low, thrust, high] = ["thrust_low", "thrust", "thrust_high"].map(|name| sandbox.result("a", name));
        for half_width in [high - thrust, thrust - low] {
            assert_near(half_width / thrust, 2.0 * 0.01 * error / 3f64.sqrt(), 0.05);
        }
    }
}
