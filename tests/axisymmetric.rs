//! A thruster in two dimensions, as one run.

use mn_report::Status;

use crate::physics::assert_near;
use crate::sandbox::{MNSIM, Sandbox, expect};

const QUICK: &str = "--draft --set axisymmetric.kinetic=false";

#[test]
fn a_kinetic_thruster_closes_its_books_and_resumes_to_the_same_bits_on_other_threads() {
    let sandbox = Sandbox::with(&["cases/cubesat.ron"]);
    let line = "cubesat.ron --draft --set axisymmetric.band=true";
    sandbox.mnsim(&format!("{line} --out whole --threads 1"), 0);
    let summary = sandbox.record("whole").summary;
    let result = |name: &str| summary.results[name].value;
    let sum = |names: &[&str]| names.iter().map(|name| result(name)).sum::<f64>();
    assert!(summary.steady && summary.health["rounds"] >= Some(1.0), "{:?}", summary.warnings);
    assert_near(
        sum(&["thrust_back_wall", "thrust_side_wall", "thrust_plate", "thrust_magnetic", "thrust_neutrals"]),
        result("thrust"),
        1e-6,
    );
    assert_near(sum(&["power_walls", "power_source_collisions", "power_ions", "power_electrons"]), 50.0, 1e-6);
    assert_near(sum(&["mass_flow", "gas_flow"]), 1.5e-7, 1e-6);
    // At the probe the ions have what they left the exit with, and most of what the electrons did.
    let gained = (50.0 * result("efficiency_energy") - result("power_ions")) / result("power_electrons");
    assert!((0.5..1.0).contains(&gained), "{gained}");
    // The tube's fall is the flow's, for the temperature that it was last fed, and near that of a Maxwellian in xenon.
    let fall = result("closure_index") / (result("closure_index") - 1.0);
    assert_near(fall, -result("phi_infinity") / result("source_electron_temperature"), 0.1);
    assert_near(fall, 7.9, 0.2);
    assert!(result("thrust_low") < result("thrust") && result("thrust") < result("thrust_high"));

    let resumed = sandbox.resumed_bits(&format!("{line} --set run.checkpoint_every=0.3s --threads 2"));
    assert!(resumed == sandbox.bits("whole"));
}

#[test]
fn the_band_is_the_thrust_at_the_ends_of_the_transport_and_coupling_is_a_share_of_the_power() {
    let sandbox = Sandbox::with(&["cases/ecr.ron", "cases/helicon-thruster.ron"]);
    let printed = sandbox.mnsim(&format!("ecr.ron {QUICK} --set axisymmetric.band=true --out a"), 0).stdout;
    assert!(printed.lines().nth(2).unwrap().contains("in a band from"));
    sandbox.mnsim(&format!("ecr.ron {QUICK} --set axisymmetric.anomalous_transport=0.0625 --out b"), 0);
    assert_near(sandbox.result("a", "thrust_low"), sandbox.result("b", "thrust"), 1e-6);

    sandbox.mnsim(&format!("ecr.ron {QUICK} --set wave.power=60W --set thruster.coupling=0.5 --out c"), 0);
    sandbox.mnsim("helicon-thruster.ron --draft --out d", 0);
    sandbox.mnsim("helicon-thruster.ron --draft --set thruster.power=1kW --set thruster.coupling=0.5 --out e", 0);
    for (whole, half) in [("a", "c"), ("d", "e")] {
        assert_near(sandbox.result(half, "thrust"), sandbox.result(whole, "thrust"), 1e-6);
        assert_near(
            sandbox.result(half, "thruster_efficiency"),
            0.5 * sandbox.result(whole, "thruster_efficiency"),
            1e-6,
        );
    }
    assert!(sandbox.result("d", "thrust_low") < 0.95 * sandbox.result("d", "thrust"));
}

#[test]
fn a_sweeps_points_start_from_their_neighbours_and_end_where_single_runs_do() {
    let sandbox = Sandbox::with(&["cases/cubesat.ron"]);
    for threads in [1, 2] {
        sandbox.mnsim(
            &format!(
                "sweep cubesat.ron {QUICK} --vary thruster.feed=-3cm,-2cm,-1cm --threads {threads} --out s{threads}"
            ),
            0,
        );
    }
    assert_eq!(sandbox.text("s1/sweep.csv"), sandbox.text("s2/sweep.csv"));
    sandbox.mnsim(&format!("cubesat.ron {QUICK} --set thruster.feed=-1cm --out alone"), 0);
    assert_near(sandbox.result("s1/thruster.feed=-1cm", "thrust"), sandbox.result("alone", "thrust"), 1e-6);
}

#[test]
fn real_magnets_run_and_say_how_their_electrons_were_closed() {
    let sandbox = Sandbox::with(&["cases/cubesat.ron", "cases/ecr-thruster.ron", "tests/plume.ron"]);
    let ring = r#"magnet=Rings([(inner_radius: "2 cm", outer_radius: "3 cm", from: "-1 cm", to: "0 cm", remanence: "1.1 T")])"#;
    let beyond = r#"magnet=Coils([(radius: "3 cm", from: "1 cm", to: "1 cm", turns: 1, current: "2 kA")])"#;
    for (case, setting, said) in [
        ("cubesat", ring, "has a null at z = "),
        ("cubesat", "magnet=None", "With no magnet"),
        ("cubesat", beyond, "starts at the magnet's throat"),
        ("plume", "axisymmetric=()", "the kinetic tube's"),
    ] {
        let printed =
            expect(sandbox.command(MNSIM, &format!("{case}.ron --draft --force --set")).arg(setting), 0).stdout;
        assert!(printed.contains("finished, steady") && printed.contains(said), "{printed}");
    }
    // The chamber lies in a field above the resonant one, so the wave is the tube's.
    let outside = "--set axisymmetric=() --set magnet.radius=4cm --set magnet.peak=1400G";
    sandbox.mnsim(&format!("ecr-thruster.ron --draft {outside} --out wave"), 0);
    assert_near(sandbox.result("wave", "power_wave"), 30.0, 0.02);
    let spent = ["power_walls", "power_source_collisions", "power_ions", "power_electrons", "power_wave"];
    assert_near(spent.map(|name| sandbox.result("wave", name)).iter().sum(), 30.0, 0.02);
}

#[test]
fn what_cannot_be_built_is_refused_and_a_discharge_that_goes_out_is_not_steady() {
    let sandbox = Sandbox::with(&["cases/cubesat.ron", "tests/plume.ron", "tests/starved.ron"]);
    assert!(
        sandbox
            .mnsim("check cubesat.ron", 0)
            .stdout
            .contains("of the chamber's volume lies on lines that reach the exit")
    );
    for (line, message) in [
        ("cubesat.ron --set magnet.1.to=-2cm --set magnet.1.inner_radius=0.5cm", "cuts the chamber"),
        ("plume.ron --set magnet.radius=1cm --set domain.from=-1cm", "stands in the beam"),
        ("cubesat.ron --set thruster.feed=1cm", "is not in the chamber"),
        ("cubesat.ron --set thruster.coupling=1.2", "thruster.coupling"),
        ("cubesat.ron --set axisymmetric.extent=20cm", "as far as the probe"),
        ("cubesat.ron --set thruster.flow=0.0002mg/s", "cannot burn"),
    ] {
        let printed = sandbox.mnsim(line, 2).stderr;
        assert!(printed.contains(message), "{line}: {printed}");
    }
    let printed = sandbox.mnsim("starved.ron --draft --out stalled", 1).stderr;
    let summary = sandbox.record("stalled").summary;
    assert!(printed.contains("the discharge goes out") && printed.contains("times thruster.flow"), "{printed}");
    assert!(summary.status == Status::Failed && !summary.steady);
}

#[test]
fn a_run_refines_its_mesh_until_its_thrust_is_sure_and_keeps_its_bits_on_any_number_of_threads() {
    let sandbox = Sandbox::with(&["tests/cusp.ron"]);
    let warnings = |folder: &str| sandbox.record(folder).summary.warnings.concat();
    let error =
        |folder: &str| sandbox.record(folder).summary.results["thrust"].error / sandbox.result(folder, "thrust");
    sandbox.mnsim("cusp.ron --set axisymmetric.refinement=1 --out given", 0);
    for threads in [1, 2] {
        sandbox.mnsim(&format!("cusp.ron --threads {threads} --out chosen{threads}"), 0);
    }
    assert!(error("given") > 0.03 && error("chosen1") < 0.03 && !warnings("chosen1").contains("mesh"));
    assert_eq!(sandbox.record("chosen1").summary.health["flow_refinement"], Some(2.0));
    assert_near(sandbox.result("given", "thrust"), sandbox.result("chosen1", "thrust"), error("given"));
    assert!(sandbox.bits("chosen1") == sandbox.bits("chosen2"));

    expect(
        sandbox.command("sh", "-c").arg(format!("ulimit -v 480000; exec '{MNSIM}' cusp.ron --threads 1 --out tight")),
        0,
    );
    assert!(warnings("tight").contains("memory allows a refinement of only 1"), "{}", warnings("tight"));
}
