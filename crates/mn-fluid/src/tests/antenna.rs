//! An antenna with its flow, against the cross-check and against the books of its power.

use mn_gas::CrossSections;

use super::{ARGON, assert_near, loop_at, thruster, with_chamber};
use crate::{Antenna, Closure, Flow, Kind, Setup, Unsolved};

/// The cross-check's helicon, with an antenna of this `kind` and `span`.
fn driven(kind: Kind, span: [f64; 2]) -> Setup {
    let coils = vec![loop_at(-0.015, 0.07, 0.027), loop_at(-0.115, 0.07, 0.027)];
    let setup = thruster(coils, CrossSections::built_in("Ar").unwrap(), ARGON, [0.743, 800.0], [0.0325, 0.15]);
    let antenna = Antenna {
        kind,
        frequency: 13.56e6,
        radius: 0.0375,
        span,
        strap_width: 0.008,
        circuit_resistance: 0.4,
        damping: 0.01,
    };
    with_chamber(setup.fixed(0.5), |chamber| chamber.antenna = Some(antenna))
}

fn solved(setup: &Setup) -> Flow {
    Flow::solve(setup, &Closure::closed_form(setup.mass), None)
}

#[test]
fn a_helix_and_a_loop_have_the_cross_checks_load_and_temperature_and_their_power_closes() {
    let thrusts = [(Kind::Helical(0.5), [-0.12, -0.05], 0.90, 6.2), (Kind::Loop(2), [-0.09, -0.07], 1.63, 6.0)].map(
        |(kind, span, resistance, temperature)| {
            let flow = solved(&driven(kind, span));
            assert_near(flow.resistance().unwrap(), resistance, 0.2);
            assert_near(flow.totals().exit_temperature, temperature, 0.15);
            assert!(flow.unsolved().is_none() && flow.totals().power_error.abs() < 0.005, "{:?}", flow.totals());
            flow.totals().thrust()
        },
    );
    assert!(thrusts[0] > thrusts[1], "{thrusts:?}");
}

#[test]
fn a_discharge_that_does_not_load_its_antenna_goes_out() {
    let weak = with_chamber(driven(Kind::Helical(0.5), [-0.08, -0.06]).fixed(0.25), |chamber| chamber.power = 100.0);
    let why = solved(&weak).unsolved();
    assert!(matches!(why, Some(Unsolved::Uncoupled(load)) if load < 0.005), "{why:?}");
}
