//! The flows of a run: its first, with those of its band beside it, and each later one.

use mn_fluid::{Closure, Flow, Setup};
use mn_problem::{Band, Design};
use rayon::prelude::*;

use crate::forecast::flow_bytes;
use crate::request::Run;

/// None if a signal has cut it short. Several ranks finish theirs, since all must take the same turn.
pub(super) fn solve(run: &Run, setup: &Setup, closure: &Closure, near: Option<&Flow>) -> Option<Flow> {
    Flow::solve_unless(&|| run.is_stopped() && run.hardware.team.size() == 1, setup, closure, near)
}

/// The `design`'s flow with its first closure, which refines itself as far as the `run`'s memory allows, and its band.
pub(super) fn first(run: &Run, design: &Design) -> Option<(Flow, Band)> {
    let mut setup = if run.neighbour.is_some() { design.setup.clone().smooth() } else { design.setup.clone() };
    while setup.finest > setup.refinement && run.memory.is_some_and(|bytes| flow_bytes(design, setup.finest) > bytes) {
        setup.finest *= 0.5;
    }
    // A tube's noise would magnify the round-off that a start leaves.
    let neighbour = run.neighbour.as_ref().filter(|_| design.tube.is_none());
    let near = neighbour.map(|own| own.flows()).unwrap_or_default();
    let others = design.band_flows();
    let other = |(index, (setup, closure)): (usize, &(Setup, Closure))| solve(run, setup, closure, near.get(1 + index));
    let (flow, others) = rayon::join(
        || solve(run, &setup, &design.closure, near.first()),
        || others.par_iter().enumerate().map(other).collect::<Option<Vec<_>>>(),
    );
    let (flow, others) = flow.zip(others)?;
    let band = design.band(&flow, &others);
    neighbour.iter().for_each(|own| own.keep([std::slice::from_ref(&flow), &others].concat()));
    Some((flow, band))
}
