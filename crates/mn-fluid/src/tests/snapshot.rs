//! Checksums against unintended change. They say nothing of whether the physics is right.

use super::{helicon, loop_at, short, source};
use crate::{Closure, Flow, Setup};

#[test]
fn totals_and_steps_of_a_source_and_two_thrusters() {
    let line = |(name, setup): (&str, Setup)| {
        let flow = Flow::solve(&setup.clone().fixed(0.5), &Closure::closed_form(setup.mass), None);
        let own = flow.totals();
        let totals = [own.thrust(), own.magnet, own.ion_flow, own.exit_temperature, own.ion_power, own.side_wall_power];
        format!("{name:8}{}, in {} steps\n", totals.map(|total| format!("{total:11.3e}")).concat(), flow.steps())
    };
    let setups =
        [("source", source(vec![loop_at(0.0, 0.07, 0.05)], 1.2, 0.05)), ("short", short()), ("long", helicon())];
    insta::assert_snapshot!(setups.map(line).concat());
}
