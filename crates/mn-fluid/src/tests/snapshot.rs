//! Checksums against unintended change. They say nothing of whether the physics is right.

use mn_gas::CrossSections;

use super::{ARGON, XENON, loop_at, source, thruster};
use crate::{Closure, Flow, Setup};

#[test]
fn totals_and_steps_of_a_source_and_two_thrusters() {
    let [xenon, argon] = ["Xe", "Ar"].map(|gas| CrossSections::built_in(gas).unwrap());
    let coils = vec![loop_at(0.0, 0.06, 0.02), loop_at(-0.1, 0.06, 0.02)];
    let line = |(name, setup): (&str, Setup)| {
        let flow = Flow::solve(&Setup { refinement: 0.5, ..setup.clone() }, &Closure::closed_form(setup.mass), None);
        let own = flow.totals();
        let totals = [own.thrust(), own.magnet, own.ion_flow, own.exit_temperature, own.ion_power, own.side_wall_power];
        format!("{name:8}{}, in {} steps\n", totals.map(|total| format!("{total:11.3e}")).concat(), flow.steps())
    };
    let setups = [
        ("source", source(vec![loop_at(0.0, 0.07, 0.05)], 1.2, 0.05)),
        ("short", thruster(vec![loop_at(0.0, 0.02, 0.09)], xenon, XENON, [0.1, 50.0], [0.0135, 0.02])),
        ("long", thruster(coils, argon, ARGON, [0.743, 800.0], [0.0325, 0.15])),
    ];
    insta::assert_snapshot!(setups.map(line).concat());
}
