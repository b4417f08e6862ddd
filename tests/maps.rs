//! Magnets from maps of their field, and from tables on the axis.

use mn_geometry::{LocalField, Winding};

use crate::physics::assert_near;
use crate::sandbox::{MNSIM, Sandbox, expect};

const COIL: &str =
    r#"Coils([(radius: "5 cm", outer_radius: "7 cm", from: "-3 cm", to: "0 cm", turns: 500, current: "10 A")])"#;

/// A line of text for each of some points of that coil's field, from r and z in m, and B_r and B_z in T.
fn rows(radii: usize, line: impl Fn([f64; 4]) -> String) -> String {
    let coil = [Winding { radii: [0.05, 0.07], span: [-0.03, 0.0], current: 5000.0 }];
    let places = (0..radii).flat_map(|j| (0..61).map(move |i| [0.004 * j as f64, -0.05 + 0.01 * f64::from(i)]));
    places
        .map(|[r, z]| (LocalField::of(&coil, z, r), r, z))
        .map(|(field, r, z)| line([r, z, field.radial, field.axial]) + "\n")
        .collect()
}

fn run(sandbox: &Sandbox, command: &str, magnet: &str, code: i32) -> String {
    let printed =
        expect(sandbox.command(MNSIM, &format!("{command} --draft --set")).arg(format!("magnet={magnet}")), code);
    printed.stdout + &printed.stderr
}

#[test]
fn each_programs_map_of_a_coil_gives_that_coils_thrust() {
    let sandbox = Sandbox::with(&["tests/plume.ron"]);
    let comsol = rows(12, |[r, z, br, bz]| format!("{:.4}   {:.4}   {br:e}   {bz:e}", 1e3 * r, 1e3 * z));
    sandbox.write(
        "comsol.txt",
        &format!(
            "% Model: coil.mph\n% Length unit:  mm\n% r   z   mf.Br (T)   mf.Bz (T)\n{comsol}900.0   0.0   NaN   NaN\n"
        ),
    );
    let maxwell = rows(12, |[r, z, br, bz]| format!("{:e} 0.0 {z:e}  {:e} 0.0 {bz:e}", -r, -br));
    let grid = "Grid Output Min: [-44mm 0mm -50mm] Max: [0mm 0mm 550mm] Grid Size: [4mm 0mm 10mm]";
    sandbox.write("maxwell.fld", &format!("{grid}\nX, Y, Z, Vector data \"<Bx,By,Bz>\"\n{maxwell}"));
    let femm = rows(12, |[r, z, br, bz]| format!("{:.4} {:.4} {:e} {br:e} {bz:e}", 1e2 * r, 1e2 * z, br.hypot(bz)));
    sandbox.write(
        "femm.dat",
        &format!(
            "TITLE = \"coil\"\nVARIABLES = \"r\", \"z\", \"|B|\", \"Br\", \"Bz\"\nZONE I=61, J=12, F=POINT\n{femm}"
        ),
    );
    sandbox.write("axis.csv", &format!("z (m),B (T)\n{}", rows(1, |[_, z, _, bz]| format!("{z:e},{bz:e}"))));

    run(&sandbox, "plume.ron --out coil", COIL, 0);
    for magnet in [
        r#"Map(file: "comsol.txt")"#,
        r#"Map(file: "maxwell.fld")"#,
        r#"Map(file: "femm.dat", z_unit: "cm", r_unit: "cm", field_unit: "T")"#,
        r#"Table(file: "axis.csv")"#,
    ] {
        assert!(run(&sandbox, "plume.ron --out map --force", magnet, 0).contains("miss them by"));
        assert_near(sandbox.result("map", "thrust"), sandbox.result("coil", "thrust"), 0.01);
        // The stored case needs no map.
        sandbox.mnsim("map/case.ron --out again --force", 0);
        assert_near(sandbox.result("again", "thrust"), sandbox.result("map", "thrust"), 1e-6);
    }
    assert!(run(&sandbox, "check plume.ron", r#"Map(file: "femm.dat")"#, 2).contains("magnet.z_unit"));
}

#[test]
fn a_map_that_is_no_magnets_field_is_refused() {
    let sandbox = Sandbox::with(&["tests/plume.ron"]);
    let plain = |[r, z, br, bz]: [f64; 4]| format!("{r:e},{z:e},{br:e},{bz:e}");
    for (header, rows, message) in [
        ("r (m),z (m),Bz (T),Br (T)", rows(12, plain), "the best miss it by"),
        ("r (m),z (m),Br (T),Bz (T)", rows(2, plain), "must reach"),
        ("r (m),z (m),B1 (T),B2 (T)", rows(12, plain), "magnet.field_column"),
        ("r (m),z (m),Bz (T),Bz (T)", rows(12, plain), "several columns"),
        ("X, Y, Z, Vector data \"<Hx,Hy,Hz>\"", rows(12, plain), "not of B"),
    ] {
        sandbox.write("map.csv", &format!("{header}\n{rows}"));
        let printed = run(&sandbox, "check plume.ron", r#"Map(file: "map.csv")"#, 2);
        assert!(printed.contains(message), "{header}: {printed}");
    }
}
