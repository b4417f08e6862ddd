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
    let is_differenced = run.neighbour.is_some() || design.fit_band.is_some();
    let mut setup = if is_differenced { design.setup.clone().smooth() } else { design.setup.clone() };
    while setup.finest > setup.refinement && run.memory.is_some_and(|bytes| flow_bytes(design, setup.finest) > bytes) {
        setup.finest *= 0.5;
    }
    // A tube's noise would magnify the round-off that a start leaves.
    let neighbour = run.neighbour.as_ref().filter(|_| design.tube.is_none());
    let near = neighbour.map(|own| own.flows()).unwrap_or_default();
    let others = design.band_flows();
    // A fit's flows lie so near to the design's own that they had better wait for it.
    let early = |(index, (setup, closure)): (usize, &(Setup, Closure))| {
        design.fit_band.is_none().then(|| solve(run, setup, closure, near.get(1 + index)))?
    };
    let (flow, early) = rayon::join(
        || solve(run, &setup, &design.closure, near.first()),
        || others.par_iter().enumerate().map(early).collect::<Vec<_>>(),
    );
    let flow = flow?;
    let late = |((setup, closure), early): ((Setup, Closure), Option<Flow>)| {
        early.or_else(|| solve(run, &setup, &closure, Some(&flow)))
    };
    let others = others.into_par_iter().zip(early).filter(|_| flow.unsolved().is_none());
    let others: Vec<Flow> = others.map(late).collect::<Option<_>>()?;
    let band = Band::of(&flow, &others);
    neighbour.iter().for_each(|own| own.keep([std::slice::from_ref(&flow), &others].concat()));
    Some((flow, band))
}
