//! The wave on its own mesh, in a plasma like a thruster's.

use mn_geometry::Winding;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{ARGON, assert_near, straps};
use crate::{Antenna, Cavity, Fineness, Kind, Plasma, Site, Wave};

const RADIUS: f64 = 0.0325;

fn coil(z: f64, peak: f64) -> Winding {
    Winding { span: [z; 2], ..Winding::single_loop(0.07, peak) }
}

fn site(windings: &[Winding]) -> Site<'_> {
    Site { windings, exit: 0.0, radius: RADIUS, length: 0.15, mass: ARGON }
}

/// One with this `peak`, which spreads from the exit.
fn plasma(peak: f64) -> impl Fn([f64; 2]) -> Plasma {
    move |[z, r]: [f64; 2]| {
        let width = RADIUS + 0.6 * z.max(0.0);
        let density =
            peak * (RADIUS / width).powi(2) * (-2.0 * (r / width).powi(2)).exp() / (1.0 + 2.5 * (1.0 - RADIUS / width));
        Plasma { density, collisions: 3e-12 * density }
    }
}

fn helicon(kind: Kind) -> Antenna {
    Antenna {
        radius: 0.0375,
        span: [-0.12, -0.05],
        strap_width: 0.008,
        circuit_resistance: 0.4,
        damping: 0.01,
        ..straps(kind)
    }
}

fn wave(antenna: &Antenna, site: &Site, fineness: Fineness, medium: &impl Fn([f64; 2]) -> Plasma) -> Wave {
    Cavity::new(antenna, site, fineness, medium).and_then(|cavity| cavity.wave(medium, None)).unwrap()
}

#[test]
fn in_a_random_plasma_no_cell_gives_power_and_the_cells_take_all_that_is_sent() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for kind in [Kind::Loop(3), Kind::Helical(-0.5), Kind::Helical(0.0), Kind::Coaxial].repeat(3) {
        let windings = [-0.01, -0.1].map(|z| coil(z, rng.random_range(-0.1..0.1)));
        let antenna = match kind {
            Kind::Coaxial => Antenna { frequency: 2.45e9, radius: 0.003, circuit_resistance: 0.0, ..helicon(kind) },
            _ => Antenna { frequency: rng.random_range(2e6..4e7), ..helicon(kind) },
        };
        let (site, medium) =
            (site(&windings[..rng.random_range(0..3)]), plasma(10f64.powf(rng.random_range(16.0..19.0))));
        let wave = wave(&antenna, &site, Fineness { refinement: 0.5, ..Fineness::default() }, &medium);
        assert!(wave.powers.iter().all(|&power| power > -1e-15));
        let taken = wave.powers.iter().sum::<f64>() + wave.radiated;
        let sent =
            if antenna.has_straps() { wave.resistance / (wave.resistance + antenna.circuit_resistance) } else { 1.0 };
        assert_near(taken, sent, 1e-7);
    }
}

/// The plume is dense, so the wave grows too short for the cells before it reaches its resonance.
#[test]
fn a_helixs_load_depends_neither_on_the_mesh_nor_on_the_box_nor_on_the_modes() {
    let (windings, usual) = ([coil(-0.015, 0.027), coil(-0.115, 0.027)], Fineness::default());
    for twist in [0.0, 0.5] {
        let load =
            |fineness| wave(&helicon(Kind::Helical(twist)), &site(&windings), fineness, &plasma(1e19)).resistance;
        for other in [
            Fineness { refinement: 2.0, ..usual },
            Fineness { reach: 2.0, ..usual },
            Fineness { more_modes: 1, ..usual },
        ] {
            assert_near(load(usual), load(other), 0.02);
        }
    }
}

#[test]
fn higher_modes_that_are_kept_from_a_like_plasma_move_the_load_by_less_than_their_share() {
    let (windings, rough) = ([coil(-0.015, 0.027)], Fineness { refinement: 0.5, ..Fineness::default() });
    let cavity = Cavity::new(&helicon(Kind::Helical(0.0)), &site(&windings), rough, plasma(1e18)).unwrap();
    let load = |density: f64, kept| cavity.wave(plasma(density), kept).unwrap().resistance;
    let first = cavity.wave(plasma(1e18), None).unwrap();
    assert!(first.higher.share > 0.005 && load(1e18, Some(&first.higher)) == first.resistance);
    assert_near(load(1.2e18, Some(&first.higher)), load(1.2e18, None), 0.3 * first.higher.share);
}
