//! The values of the cross-check, a small solver of the same model that was written apart, and the flow's own books.

use mn_gas::CrossSections;
use mn_geometry::Winding;
use mn_results::{Health, Output};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{ARGON, XENON, assert_near, loop_at, source, thruster};
use crate::{Closure, Flow, Setup};

/// The flow, which must have converged without undue effort, and must conserve mass, momentum and power.
#[track_caller]
fn solved(setup: &Setup, closure: &Closure) -> Flow {
    let flow = Flow::solve(setup, closure, None);
    assert!(flow.unsolved().is_none() && flow.steps() < 40, "{:?} after {} steps", flow.unsolved(), flow.steps());
    let totals = flow.totals();
    let errors = [totals.mass_error, totals.momentum_error(), totals.power_error];
    assert!(errors.iter().all(|error| error.abs() < 1e-6), "{errors:?}");
    flow
}

#[test]
fn a_known_sources_thrust_is_the_cross_checks_and_its_traced_ions_repeat_it() {
    for (windings, index, edge_density, expected, share) in [
        (vec![loop_at(0.0, 0.07, 0.05)], 1.2, 1e-3, 3.219, 0.01),
        (vec![loop_at(0.0, 0.07, 5e-3)], 1.2, 1e-3, 2.962, 0.02),
        (vec![loop_at(0.0, 0.07, 5e-4)], 1.2, 1e-3, 2.49, 0.02),
        (Vec::new(), 1.2, 1e-3, 1.98, 0.02),
        (vec![loop_at(0.0, 0.04, 0.05)], 1.15, 0.05, 3.032, 0.01),
    ] {
        let setup = source(windings, 1.2, edge_density);
        let findings = solved(&setup, &Closure::of_index(index)).findings(true);
        assert_near(findings.value(Output::Thrust) / (1e18 * XENON * setup.speed(10.0)), expected, share);
        let traced = [Health::TracedCurrent, Health::TracedThrust].map(|figure| findings.figure(figure).unwrap());
        assert!(traced.iter().all(|excess| excess.abs() < 0.02), "{expected}: {traced:?}");
    }
}

#[test]
fn so_is_its_axis() {
    let setup = source(vec![loop_at(0.0, 0.07, 0.05)], 1.2, 1e-3);
    let flow = solved(&setup, &Closure::of_index(1.2));
    let (found, sound) = (flow.profiles(), setup.speed(10.0));
    // The first row lies a little off the axis.
    let on_axis = found.inlet[0].density / 1e-3f64.powf((flow.mesh().centres[1][0] / setup.radius).powi(2));
    for [radii, density, speed] in
        [[1.0, 0.767, 1.432], [2.0, 0.517, 1.707], [3.0, 0.334, 1.949], [5.0, 0.148, 2.291], [10.0, 0.0334, 2.712]]
    {
        let at = |value: &dyn Fn(usize) -> f64| flow.mesh().interpolate([radii * setup.radius, 0.0], value);
        assert_near(at(&|cell| found.plasma[cell].density.ln()).exp() / on_axis, density, 0.02);
        assert_near(at(&|cell| found.plasma[cell].velocity[0]) / sound, speed, 0.02);
    }
}

#[test]
fn a_thrusters_thrust_is_the_cross_checks_with_one_loop_two_or_a_cusp() {
    let [xenon, argon] = ["Xe", "Ar"].map(|gas| CrossSections::built_in(gas).unwrap());
    let long = |second: f64| {
        thruster(
            vec![loop_at(0.0, 0.025, 0.06), loop_at(-0.05, 0.025, second)],
            xenon.clone(),
            XENON,
            [0.15, 50.0],
            [0.01, 0.06],
        )
    };
    for (setup, millinewtons, utilisation) in [
        (thruster(vec![loop_at(0.0, 0.02, 0.09)], xenon.clone(), XENON, [0.1, 50.0], [0.0135, 0.02]), 1.02, 0.88),
        (long(0.06), 1.15, 0.94),
        (long(-0.06), 0.33, 0.40),
        (thruster(vec![loop_at(0.0, 0.06, 0.01)], argon, ARGON, [0.743, 1800.0], [0.0325, 0.15]), 5.2, 0.61),
    ] {
        let totals = solved(&setup, &Closure::closed_form(setup.mass)).totals();
        assert_near(totals.ion_flow / setup.chamber().unwrap().flow, utilisation, 0.15);
        // Its rates are good to 15 %. Its plume cools from the exit's mean density, which adds up to a tenth to the thrust.
        let ratio = 1e3 * totals.thrust() / millinewtons;
        assert!((0.85 / 1.1..1.15).contains(&ratio), "{ratio} of {millinewtons} mN");
    }
}

#[test]
fn a_random_flow_depends_neither_on_its_start_nor_on_the_sign_of_its_field() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut last: Option<Flow> = None;
    for _ in 0..5 {
        let mut spread = |low: f64, high: f64| rng.random_range(low.ln()..high.ln()).exp();
        let winding = loop_at(-spread(1e-3, 0.03), spread(0.03, 0.1), spread(5e-4, 1.0));
        let setup = source(vec![winding], spread(1.0, 2.0), spread(1e-3, 0.5)).fixed(0.5);
        let closure = Closure::of_index(spread(1.1, 1.4));
        let flow = solved(&setup, &closure);
        let turned = Setup { windings: vec![Winding { current: -winding.current, ..winding }], ..setup };
        assert_near(Flow::solve(&turned, &closure, last.as_ref()).totals().thrust(), flow.totals().thrust(), 1e-6);
        last = Some(flow);
    }
}
