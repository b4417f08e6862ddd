//! What probes see far out in the plume, and a laboratory's scans beside it.

use crate::physics::assert_near;
use crate::sandbox::{Sandbox, assert_says};

#[test]
fn a_faraday_scan_and_an_analysers_curve_are_compared_with_the_plume() {
    let sandbox = Sandbox::with(&["tests/plume.ron"]);
    sandbox.mnsim("plume.ron --draft --out a", 0);
    let data = sandbox.record("a").dataset;
    let scan = data
        .values("angle")
        .iter()
        .zip(data.values("ion_current_density"))
        .map(|(angle, j)| format!("{},{:e}\n", -angle, 0.1 * j));
    sandbox.write("scan.csv", &format!("angle (deg),j (mA/cm2)\n{}", scan.collect::<String>()));
    // A collector takes the ions above its voltage.
    let (energy, f) = (data.values("ion_energy_probe"), data.values("f_i_probe"));
    let curve = (0..energy.len())
        .map(|bin| format!("{:e},{:e}\n", energy[bin] - energy[0], f[bin..energy.len()].iter().sum::<f64>()));
    sandbox.write("rpa.csv", &format!("retarding voltage (V),current (uA)\n{}", curve.collect::<String>()));
    let printed = sandbox.mnsim("report a --measured scan.csv --measured rpa.csv", 0).stdout;
    let misfit = |line: &str| {
        line.split("misfit is ").nth(1).unwrap().split(" mA").next().unwrap().split(" 1/eV").next().unwrap().to_string()
    };
    assert!(printed.lines().take(2).map(misfit).all(|misfit| misfit == "0" || misfit.contains("× 10⁻")), "{printed}");
    sandbox.write("bad.csv", "angle (deg),current (uA)\n0,3\n10,2\n");
    assert!(sandbox.mnsim("report a --measured bad.csv", 2).stderr.contains("probe's area"));
}

#[test]
fn the_examples_have_enough_ions_on_the_axis_and_those_agree_with_the_fluid() {
    let sandbox = Sandbox::with(&["cases/helicon.ron", "cases/cubesat.ron", "cases/ecr.ron"]);
    for name in ["helicon", "cubesat", "ecr"] {
        sandbox.mnsim(&format!("{name}.ron --set axisymmetric=(kinetic:false,band:false) --out {name}"), 0);
        let record = sandbox.record(name);
        let [energy, f, ions] = ["ion_energy_probe", "f_i_probe", "probe_ions"].map(|name| record.dataset.values(name));
        let mean = energy.iter().zip(f).map(|(energy, f)| energy * f).sum::<f64>() * (energy[1] - energy[0]);
        assert!(ions[0] >= 200.0, "{name}: {}", ions[0]);
        assert_near(mean, sandbox.result(name, "probe_ion_energy"), 0.1);
        let [current, thrust] =
            ["traced_current", "traced_thrust"].map(|own| record.summary.health[own].unwrap().abs());
        assert!(current < 0.1 && thrust < 0.15, "{name}: {current} and {thrust}");
        assert_eq!(sandbox.warnings(name).contains("the traced ions differ"), thrust > 0.1);
    }
}

#[test]
fn a_scan_is_compared_only_at_its_own_distance_and_before_the_plate() {
    let sandbox = Sandbox::with(&["tests/plume.ron"]);
    sandbox.mnsim("plume.ron --draft --set axisymmetric.probe_distance=40cm --out a", 0);
    sandbox.write("scan.csv", include_str!("fuzz/seeds/scan.csv"));
    sandbox.write("rpa.csv", "energy (eV),dI/dV\n900,0\n950,1\n1000,0\n");
    let printed = sandbox.mnsim("report a --measured scan.csv --measured rpa.csv", 0).stdout;
    let lines: Vec<&str> = printed.lines().collect();
    assert_says(lines[0], "over 2 of 3 points");
    assert_says(lines[1], "--set axisymmetric.probe_distance=100cm");
    assert!(lines[2].contains("misfit is") && !printed.contains("NaN"), "{printed}");
}
