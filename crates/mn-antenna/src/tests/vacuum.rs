//! With no plasma, against the textbooks.

use std::f64::consts::TAU;

use faer::c64;
use mn_geometry::mesh::Mesh;
use mn_units::{LIGHT_SPEED, VACUUM_PERMEABILITY};

use super::{ARGON, argon, assert_near, even_field, solve, straps};
use crate::maxwell::Enclosure;
use crate::meshing::through;
use crate::{Antenna, Cavity, Fineness, Kind, Plasma, Site};

const SITE: Site = Site { windings: &[], exit: 0.0, radius: 0.025, length: 0.15, mass: ARGON };

fn reactance(antenna: &Antenna, fineness: Fineness) -> f64 {
    let cavity = Cavity::new(antenna, &SITE, fineness, |_| Plasma::default()).unwrap();
    cavity.reactance(&cavity.wave(|_| Plasma::default(), None).unwrap())
}

/// Rayleigh's formula for a short, thin band of current.
#[test]
fn a_loop_has_the_inductance_of_a_short_coil() {
    let antenna = Antenna { span: [-0.07; 2], ..straps(Kind::Loop(1)) };
    let (slenderness, logarithm) =
        (antenna.strap_width / antenna.radius, (8.0 * antenna.radius / antenna.strap_width).ln());
    let inductance =
        VACUUM_PERMEABILITY * antenna.radius * (logarithm - 0.5 + slenderness.powi(2) / 32.0 * (logarithm + 0.25));
    for (refinement, share) in [(1.0, 0.02), (2.0, 0.005)] {
        let found = reactance(&antenna, Fineness { refinement, ..Fineness::default() });
        assert_near(found, antenna.angular_frequency() * inductance, share);
    }
}

#[test]
fn a_high_mode_has_one_reactance_on_the_mesh_and_in_closed_form() {
    for twist in [0.0, 0.5] {
        let antenna = Antenna { span: [-0.12, -0.03], ..straps(Kind::Helical(twist)) };
        let [without, with] =
            [0, 1].map(|more_modes| reactance(&antenna, Fineness { more_modes, ..Fineness::default() }));
        let own = 2.0 * antenna.angular_frequency() * antenna.inductance(3);
        assert_near(own + with - without, own, 0.03);
    }
}

#[test]
fn a_shorted_line_sends_back_its_wave_with_the_phase_of_its_length() {
    const LENGTH: f64 = 0.05;
    let antenna = Antenna { kind: Kind::Coaxial, frequency: 2.45e9, radius: 0.002, ..straps(Kind::Loop(1)) };
    let z = through(&[0.0, LENGTH, 0.052], 1.0, |_| 0.001);
    let mesh = Mesh::through([z, through(&[0.0, antenna.radius, 0.0135, 0.015], 1.0, |_| 0.001)], 0, 0);
    let is_metal = |[z, r]: [f64; 2]| z > LENGTH || !(antenna.radius..0.0135).contains(&r);
    let line = Enclosure {
        metal: mesh.places.iter().map(|&place| is_metal(mesh.centre(place))).collect(),
        mesh,
        is_open: true,
    };
    let found = solve(&line, &antenna, 0, |_| argon(even_field(0.0), 0.0)).reflection;
    assert!((found + c64::cis(2.0 * TAU * antenna.frequency / LIGHT_SPEED * LENGTH)).norm() < 2e-3, "{found}");
}
