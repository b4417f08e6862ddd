//! Against pyee (github.com/ep2lab/pyee at bf4304f, with elements of degree 2), which was given the same straps.

use mn_geometry::{LocalField, Winding};

use super::{COLUMN, argon, assert_near, enclosure, even_field, impedance, solve, straps};
use crate::Kind;
use crate::dielectric::Dielectric;

fn diverging([z, r]: [f64; 2]) -> Dielectric {
    let density = 2e18 * (1.0 - 0.9 * (r / COLUMN).powi(2)) * (-((z - 0.15) / 0.1).powi(2)).exp();
    argon(LocalField::of(&[Winding::single_loop(0.08, 0.02)], z - 0.1, r), if r < COLUMN { density } else { 0.0 })
}

#[test]
fn the_resistances_are_those_of_pyee() {
    let uniform = |_| argon(even_field(0.02), 1e18);
    let parabolic = |[_, r]: [f64; 2]| argon(even_field(0.02), 2e18 * (1.0 - (r / COLUMN).powi(2)));
    let cases: [(&dyn Fn([f64; 2]) -> Dielectric, _, _, _); 9] = [
        (&uniform, Kind::Loop(1), 0, 0.7599),
        (&uniform, Kind::Helical(0.5), 1, 0.5908),
        (&uniform, Kind::Helical(0.5), -1, 0.4391),
        (&uniform, Kind::Helical(0.0), 1, 0.6410),
        (&uniform, Kind::Helical(0.0), -1, 0.4382),
        (&parabolic, Kind::Helical(0.5), 1, 1.032),
        (&parabolic, Kind::Helical(0.5), -1, 0.0323),
        (&diverging, Kind::Helical(0.5), 1, 0.9005),
        (&diverging, Kind::Helical(0.5), -1, 0.0670),
    ];
    for (plasma, kind, mode, resistance) in cases {
        assert_near(impedance(kind, mode, plasma).re, resistance, 0.005);
    }
}

#[test]
fn so_is_the_share_of_the_power_in_each_slice_and_each_ring() {
    let solutions =
        [0.5, 1.0].map(enclosure).map(|own| (solve(&own, &straps(Kind::Helical(0.5)), 1, diverging), own.mesh));
    let slices = [0.271, 0.291, 0.236, 0.148, 0.042, 0.012];
    for (along, width, shares) in [(0, 0.05, &slices[..]), (1, 0.005, &[0.017, 0.079, 0.162, 0.346, 0.396])] {
        for (part, expected) in shares.iter().enumerate() {
            let [coarse, fine] = solutions.each_ref().map(|(found, mesh)| {
                let is_in = |cell: &usize| (mesh.centre(mesh.places[*cell])[along] / width) as usize == part;
                (0..mesh.places.len())
                    .filter(is_in)
                    .map(|cell| 2.0 * found.powers[cell] / found.impedance.re)
                    .sum::<f64>()
            });
            assert!((fine + (fine - coarse) / 3.0 - expected).abs() < 0.005, "{along}, {part}: {coarse}, {fine}");
        }
    }
}
