//! The wave against theory, against another code, and against its own books.

mod column;
mod reference;
mod thruster;
mod vacuum;

use faer::c64;
use mn_geometry::mesh::Mesh;
use mn_geometry::{LocalField, Winding};

use crate::dielectric::Dielectric;
use crate::maxwell::{Enclosure, Mode, Response};
use crate::meshing::through;
use crate::{Antenna, Kind};

const ARGON: f64 = 6.634e-26;
/// A metal box's length and radius, and the radius of the plasma in it.
const BOX: [f64; 2] = [0.3, 0.06];
const COLUMN: f64 = 0.025;
/// ν of its electrons.
const COLLISIONS: f64 = 2e7;

/// One in that box, at 13.56 MHz.
fn straps(kind: Kind) -> Antenna {
    let span = [0.1, if kind == Kind::Loop(1) { 0.1 } else { 0.2 }];
    Antenna { kind, frequency: 13.56e6, radius: 0.03, span, strap_width: 0.01, circuit_resistance: 0.0, damping: 0.0 }
}

/// That box.
fn enclosure(refinement: f64) -> Enclosure {
    let z = through(&[0.0, BOX[0]], refinement, |_| 0.00251);
    let r = through(&[0.0, 0.005, 0.01, 0.015, 0.02, COLUMN, 0.03, BOX[1]], refinement, |r| {
        1e-4 + 0.06 * (r - COLUMN).abs()
    });
    let mesh = Mesh::through([z, r], 0, 0);
    Enclosure { metal: vec![false; mesh.places.len()], mesh, is_open: false }
}

fn even_field(strength: f64) -> LocalField {
    LocalField::of(&[Winding::single_loop(1.0, strength)], 0.0, 0.0)
}

fn argon(field: LocalField, density: f64) -> Dielectric {
    Dielectric::cold(straps(Kind::Loop(1)).angular_frequency(), field, density, ARGON, [COLLISIONS, 0.0])
}

/// One `mode` of an `antenna`, in the `medium` of each z and r.
fn solve(enclosure: &Enclosure, antenna: &Antenna, mode: i32, medium: impl Fn([f64; 2]) -> Dielectric) -> Response {
    let media: Vec<_> = enclosure.mesh.places.iter().map(|&place| medium(enclosure.mesh.centre(place))).collect();
    Mode::new(enclosure, mode, antenna.angular_frequency()).solve(antenna, &media).unwrap()
}

/// Its R − iX in that box, with the `plasma` of each z and r in its column. Two meshes are extrapolated to none.
fn impedance(kind: Kind, mode: i32, plasma: impl Fn([f64; 2]) -> Dielectric) -> c64 {
    let medium = |point: [f64; 2]| if point[1] < COLUMN { plasma(point) } else { argon(even_field(0.0), 0.0) };
    let [coarse, fine] =
        [0.5, 1.0].map(|refinement| solve(&enclosure(refinement), &straps(kind), mode, medium).impedance);
    fine + (fine - coarse) / 3.0
}

#[track_caller]
fn assert_near(value: f64, expected: f64, share: f64) {
    assert!((value / expected - 1.0).abs() < share, "{value} is not within {share} of {expected}");
}
