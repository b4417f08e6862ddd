//! Magnets from maps of their field, and from tables on the axis.

use mn_geometry::{LocalField, Winding};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::physics::assert_near;
use crate::sandbox::{MNSIM, Sandbox, assert_says, expect};

const COIL: &str =
    r#"Coils([(radius: "5 cm", outer_radius: "7 cm", from: "-3 cm", to: "0 cm", turns: 500, current: "10 A")])"#;
const WINDING: Winding = Winding { radii: [0.05, 0.07], span: [-0.03, 0.0], current: 5000.0 };

/// A line of text for each of some points of that coil's field, from r and z in m, and B_r and B_z in T.
fn rows(radii: usize, line: impl Fn([f64; 4]) -> String) -> String {
    let places = (0..radii).flat_map(|j| (0..61).map(move |i| [0.004 * j as f64, -0.05 + 0.01 * f64::from(i)]));
    places
        .map(|[r, z]| (LocalField::of(&[WINDING], z, r), r, z))
        .map(|(field, r, z)| line([r, z, field.radial, field.axial]) + "\n")
        .collect()
}

/// That coil's flux on a mesh of air, as FEMM stores it.
fn solution() -> String {
    const NODES: [usize; 2] = [23, 201];
    let node = |index: usize| {
        let [r, z] = [0.002 * (index % NODES[0]) as f64, -0.05 + 0.003 * (index / NODES[0]) as f64];
        let flux = std::f64::consts::TAU * LocalField::of(&[WINDING], z, r).flux;
        format!("{}\t{}\t{flux:e}\n", 100.0 * r, 100.0 * z)
    };
    let corners = (0..NODES[0] * (NODES[1] - 1)).filter(|index| (index + 1) % NODES[0] > 0);
    let halves = |a: usize| [[a, a + 1, a + NODES[0]], [a + 1, a + 1 + NODES[0], a + NODES[0]]];
    let triangles: Vec<String> = corners.flat_map(halves).map(|[a, b, c]| format!("{a} {b} {c} 0\n")).collect();
    let (problem, _) = include_str!("fuzz/seeds/femm.ans").split_once("[Solution]").unwrap();
    let nodes: Vec<String> = (0..NODES[0] * NODES[1]).map(node).collect();
    let [nodes, triangles] = [nodes, triangles].map(|list| format!("{}\n{}", list.len(), list.concat()));
    format!("{}[Solution]\n{nodes}{triangles}", problem.replace("millimeters", "centimeters"))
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

    sandbox.write("coil.ans", &solution());
    let along_y =
        rows(12, |[r, z, br, bz]| format!("{:e},{z:e},{:e},{:e},{bz:e},{:e}", 0.6 * r, 0.8 * r, 0.6 * br, 0.8 * br));
    sandbox.write("along-y.csv", &format!("x (m),y (m),z (m),Bx (T),By (T),Bz (T)\n{along_y}"));

    run(&sandbox, "plume.ron --out coil", COIL, 0);
    for magnet in [
        r#"Map(file: "comsol.txt")"#,
        r#"Map(file: "maxwell.fld")"#,
        r#"Map(file: "femm.dat", z_unit: "cm", r_unit: "cm", field_unit: "T")"#,
        r#"Map(file: "coil.ans")"#,
        r#"Map(file: "along-y.csv", z_column: "y", field_column: "By")"#,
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
        ("r (m),z (m),Bz (T),Br (T)", rows(12, plain), "its columns and their signs"),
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

/// A grid of this `spacing` in m about the chamber of `small.ron`, in the `field` that z and r give, wherever that has one.
fn write_grid(sandbox: &Sandbox, spacing: f64, reach: f64, mut field: impl FnMut(f64, f64) -> Option<[f64; 2]>) {
    let steps = |length: f64| (0..=(length / spacing).round() as usize).map(move |step| spacing * step as f64);
    let places = steps(reach + 0.02).flat_map(|z| steps(0.014).map(move |r| (z - 0.02, r)));
    let row = |(z, r)| field(z, r).map(|[axial, radial]| format!("{r:e},{z:e},{radial:e},{axial:e}\n"));
    sandbox.write("map.csv", &format!("r (m),z (m),Br (T),Bz (T)\n{}", places.filter_map(row).collect::<String>()));
}

fn field_of(windings: &[Winding], z: f64, r: f64) -> [f64; 2] {
    let field = LocalField::of(windings, z, r);
    [field.axial, field.radial]
}

#[test]
fn a_map_with_noise_gives_its_magnets_thrust_and_one_that_ends_at_a_solvers_boundary_is_warned_of() {
    let (sandbox, mut rng) = (Sandbox::with(&["tests/small.ron"]), Xoshiro256PlusPlus::seed_from_u64(1));
    run(&sandbox, "small.ron --out coil", COIL, 0);
    // 1 G on 500 in the chamber, and more than the field itself at the far end.
    write_grid(&sandbox, 0.002, 0.5, |z, r| {
        Some(field_of(&[WINDING], z, r).map(|part| part + rng.random_range(-1.7e-4..1.7e-4)))
    });
    run(&sandbox, "small.ron --out map", r#"Map(file: "map.csv")"#, 0);
    assert_near(sandbox.result("map", "thrust"), sandbox.result("coil", "thrust"), 0.01);
    assert!(!sandbox.warnings("map").contains("the map"), "{}", sandbox.warnings("map"));
    // A wall that no flux crosses acts as the coil's image does.
    let image = Winding { span: [0.6, 0.63], current: -WINDING.current, ..WINDING };
    write_grid(&sandbox, 0.002, 0.3, |z, r| Some(field_of(&[WINDING, image], z, r)));
    assert_says(&run(&sandbox, "check small.ron", r#"Map(file: "map.csv")"#, 0), "falls to nothing where the map ends");
}

#[test]
fn a_map_is_judged_in_the_chamber() {
    let sandbox = Sandbox::with(&["tests/small.ron"]);
    let check = |code| run(&sandbox, "check small.ron", r#"Map(file: "map.csv")"#, code);
    write_grid(&sandbox, 0.002, 0.2, |z, r| (z > 0.001 || r > 0.0139).then(|| field_of(&[WINDING], z, r)));
    assert_says(&check(2), "no point with a field lies in the chamber");

    let inside: Vec<Winding> = Winding::of_ring([0.0051, 0.03], [-0.045, -0.0151], 0.8).collect();
    write_grid(&sandbox, 0.002, 0.2, |z, r| Some(field_of(&inside, z, r)));
    assert_says(&check(2), "no magnet or iron lies in the chamber");

    let places = [-0.02, 0.04, 0.1].into_iter().flat_map(|z| [0.0, 0.007, 0.014].map(|r| (z, r)));
    let nine = places
        .map(|(z, r)| (z, r, field_of(&[WINDING], z, r)))
        .map(|(z, r, [bz, br])| format!("{r},{z},{br:e},{bz:e}\n"));
    sandbox.write("map.csv", &format!("r (m),z (m),Br (T),Bz (T)\n{}", nine.collect::<String>()));
    let output = sandbox.command(MNSIM, r#"check small.ron --set magnet=Map(file:"map.csv")"#).output().unwrap();
    assert_says(&String::from_utf8([output.stdout, output.stderr].concat()).unwrap(), "Export it more finely");
}
