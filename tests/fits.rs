//! `mnsim fit`.

use serde_json::Value;

use crate::physics::assert_near;
use crate::sandbox::{Sandbox, signal};

const CASE: &str = "ecr.ron --draft --set axisymmetric.kinetic=false";
const FREE: &str = "--free thruster.coupling --free axisymmetric.anomalous_transport";

/// A stand whose thrusts are the model's own, with a coupling of 0.6 and α = 0.03, times a `factor` for each.
fn measure(sandbox: &Sandbox, factors: [f64; 3]) {
    let row = |((power, flow), factor): ((u32, f64), f64)| {
        let truth = "--set thruster.coupling=0.6 --set axisymmetric.anomalous_transport=0.03";
        sandbox.mnsim(
            &format!("{CASE} {truth} --set wave.power={power}W --set thruster.flow={flow}mg/s --out truth --force"),
            0,
        );
        format!("{power},{flow},{:e},1 %\n", 1e3 * factor * sandbox.result("truth", "thrust"))
    };
    let rows: String = [(20, 0.2), (40, 0.1), (80, 0.06)].into_iter().zip(factors).map(row).collect();
    sandbox.write("stand.csv", &format!("wave.power (W),thruster.flow (mg/s),thrust (mN),error\n{rows}"));
}

pub(crate) fn found(sandbox: &Sandbox, folder: &str) -> Value {
    serde_json::from_str(&sandbox.text(&format!("{folder}/fit.json"))).unwrap()
}

#[test]
fn it_finds_what_made_its_data_though_it_is_interrupted_and_its_case_runs_with_its_band() {
    let sandbox = Sandbox::with(&["cases/ecr.ron"]);
    measure(&sandbox, [1.0; 3]);
    let line = format!("fit {CASE} --measured stand.csv {FREE} --out f");
    let mut child = sandbox.start(&line);
    assert!(sandbox.wait_for(&mut child, &["f/fit.json".into()]));
    signal(&child, "INT");
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(found(&sandbox, "f")["status"], "interrupted");
    sandbox.mnsim(&line, 0);
    let fit = found(&sandbox, "f");
    let [coupling, transport] =
        ["thruster.coupling", "axisymmetric.anomalous_transport"].map(|key| &fit["parameters"][key]);
    assert_near(coupling["value"].as_f64().unwrap(), 0.6, 0.005);
    assert_near(transport["value"].as_f64().unwrap(), 0.03, 0.02);
    assert!((0.001..0.1).contains(&coupling["error"].as_f64().unwrap()));
    for point in fit["points"].as_array().unwrap() {
        assert_near(point["predicted"].as_f64().unwrap(), point["measured"].as_f64().unwrap(), 0.01);
    }

    // At a point that was measured to 1 %, two standard errors of the fit are at most 2 %.
    let printed =
        sandbox.mnsim("f/fitted.ron --set wave.power=40W --set axisymmetric.refinement=0.5 --out run", 0).stdout;
    let width = sandbox.result("run", "thrust_high") / sandbox.result("run", "thrust") - 1.0;
    assert!(printed.contains("band is the fit's") && (0.005..0.021).contains(&width), "{width}");
    assert!(!printed.contains("fitted again"), "{printed}");
    assert!(
        sandbox
            .mnsim(&format!("fit {CASE} --measured stand.csv --free thruster.coupling --out f"), 2)
            .stderr
            .contains("--force")
    );
    assert!(sandbox.mnsim("ecr.ron --out f", 2).stderr.contains("holds a fit"));
}

#[test]
fn it_warns_of_a_bound_of_a_misfit_and_of_keys_that_act_alike() {
    let sandbox = Sandbox::with(&["cases/ecr.ron"]);
    measure(&sandbox, [1.2, 1.0, 0.8]);
    let printed =
        sandbox.mnsim(&format!("fit {CASE} --measured stand.csv --free thruster.coupling=0.8.. --out a"), 0).stdout;
    assert!(printed.contains("has reached its bound") && printed.contains("times the errors"), "{printed}");
    sandbox.write("flows.csv", "thruster.flow (mg/s),thrust (mN),error (mN)\n0.1,0.8,0.02\n0.15,0.9,0.02\n");
    let printed = sandbox
        .mnsim(&format!("fit {CASE} --measured flows.csv --free thruster.coupling --free wave.power --out b"), 0)
        .stdout;
    assert!(printed.contains("cannot tell thruster.coupling from wave.power"), "{printed}");
}

#[test]
fn a_table_or_a_key_that_it_cannot_be_sure_of_is_refused() {
    let sandbox = Sandbox::with(&["cases/ecr.ron"]);
    let good = "wave.power (W),thrust (mN)\n20,0.8\n30,1.0\n40,1.1\n";
    for (table, free, message) in [
        (good.replace("wave.power", "power"), "thruster.coupling", "is no key"),
        (good.replace("wave.power", "wave.powr"), "thruster.coupling", "Did you mean"),
        (good.replace(" (mN)", ""), "thruster.coupling", "like `thrust (mN)`"),
        (good.replace("(mN)", "(W)"), "thruster.coupling", "not a unit of a force"),
        (
            good.replace("thrust (mN)", "utilisation").replace("0.8", "80"),
            "thruster.coupling",
            "too large for a fraction",
        ),
        ("wave.power (W),thrust (mN),error (mN)\n20,0.8,0.1\n30,1.0,0\n".into(), "thruster.coupling", "no error"),
        (good.into(), "thruster.cupling", "no number there"),
        (good.into(), "wave.power", "set by the table"),
        (good.into(), "thruster.length=1..2", "write each bound"),
    ] {
        sandbox.write("stand.csv", &table);
        let printed = sandbox.mnsim(&format!("fit {CASE} --measured stand.csv --free {free}"), 2).stderr;
        assert!(printed.contains(message), "{table}: {printed}");
    }
    assert!(!sandbox.path("runs").exists());
}
