//! What a magnet costs, and the force on each of its parts.

use std::f64::consts::PI;

use mn_units::VACUUM_PERMEABILITY;

use crate::physics::assert_near;
use crate::sandbox::{Sandbox, assert_says};

const COARSE: &str = "--draft --set axisymmetric.kinetic=false --set axisymmetric.refinement=0.25 --force --out a";

#[test]
fn rings_have_the_closed_forms_dipole_and_mass_and_their_forces_add_up() {
    let sandbox = Sandbox::with(&["cases/cubesat-antenna.ron"]);
    sandbox.mnsim(&format!("cubesat-antenna.ron {COARSE} --set magnet.1.density=8.3g/cm3"), 0);
    let (result, volume) = (|name| sandbox.result("a", name), PI * (9e-4 - 4e-4) * 0.01);
    // The second is magnetised toward the axis, and has no dipole.
    assert_near(result("magnet_dipole"), 1.1 * volume / VACUUM_PERMEABILITY, 1e-12);
    assert_near(result("magnet_mass"), (7500.0 + 8300.0) * volume, 1e-12);
    assert_eq!(result("magnet_power"), 0.0);
    let forces = sandbox.record("a").dataset.values("magnet_force").to_vec();
    assert!(forces.len() == 2 && forces.iter().all(|force| force.abs() > 0.01 * result("thrust")), "{forces:?}");
    assert_near(forces.iter().sum(), result("thrust_magnetic"), 1e-9);
    assert_near(result("thrust_magnetic_chamber") + result("thrust_magnetic_plume"), result("thrust_magnetic"), 1e-9);
}

#[test]
fn a_coil_takes_the_power_of_its_wire_and_one_with_no_section_has_no_mass() {
    let sandbox = Sandbox::with(&["tests/small.ron"]);
    let write = |coils: &str| {
        let case = sandbox.text("small.ron");
        let (from, to) = (case.find("magnet:").unwrap(), case.find("domain:").unwrap());
        sandbox.write("coils.ron", &format!("{}magnet: Coils([{coils}]), {}", &case[..from], &case[to..]));
        sandbox.mnsim(&format!("coils.ron {COARSE}"), 0);
    };
    let coil = |current: u32, more: &str| {
        format!(r#"(radius: "2 cm", from: "-1 cm", to: "0 cm", turns: 200, current: "{current} A", {more})"#)
    };
    write(&[coil(3, r#"outer_radius: "3 cm", fill: 0.5"#), coil(6, r#"outer_radius: "3 cm", fill: 0.5"#)].join(","));
    let (length, section) = (200.0 * 2.0 * PI * 0.025, 0.5 * 1e-4 / 200.0);
    assert_near(sandbox.result("a", "magnet_mass"), 2.0 * 8960.0 * length * section, 1e-12);
    assert_near(sandbox.result("a", "magnet_power"), (9.0 + 36.0) * 1.678e-8 * length / section, 1e-12);
    // Two coils in one place share the force as their currents do.
    let forces = sandbox.record("a").dataset.values("magnet_force").to_vec();
    assert_near(forces[1], 2.0 * forces[0], 1e-9);

    write(&coil(9, ""));
    assert_near(sandbox.result("a", "magnet_dipole"), 1800.0 * PI * 4e-4, 1e-12);
    assert!(!sandbox.record("a").summary.results.contains_key("magnet_mass"));
    assert_says(&sandbox.mnsim("check coils.ron --set magnet.0.fill=70", 2).stderr, "out of range");
}

#[test]
fn a_mirror_in_the_chamber_drags_and_the_run_says_why() {
    let sandbox = Sandbox::with(&["tests/small.ron"]);
    assert!(!sandbox.mnsim(&format!("small.ron {COARSE}"), 0).stdout.contains("mirror"));
    assert!(sandbox.result("a", "thrust_magnetic_chamber") > 0.0);
    let printed =
        sandbox.mnsim(&format!(r#"small.ron {COARSE} --set magnet=Loop(radius:"2cm",peak:"500G")"#), 0).stdout;
    assert!(sandbox.result("a", "thrust_magnetic_chamber") < 0.0 && sandbox.result("a", "thrust_magnetic_plume") > 0.0);
    assert_says(&printed, "as a mirror does");
}
