//! One electron's step, with the special cases: the walls, and a predicted end that it lacks the energy to reach.

use super::Flight;
use super::field::Sample;
use crate::Particle;
use crate::flight::time_to_wall;
use crate::invariant::leg::Leg;
use crate::sizes::ROW;

/// Legs in one step, after which an electron that the field presses against D rests there.
const MOST_LEGS: usize = 64;
/// Guesses of a turning point, after which the electron turns where it is.
const TURNING_GUESSES: usize = 4;

/// A leg that has been flown.
struct Arrival {
    state: Particle,
    row: [f64; ROW],
    leg: Leg<f64>,
    /// The share of the step that is left, if it ended on a wall.
    left: Option<f64>,
}

/// Where a step leaves `particle`, or the electron that has replaced it, and the splines there.
#[inline(always)]
pub(super) fn step<const WAVE: bool>(
    flight: &mut Flight,
    mut particle: Particle,
    mut from: Sample<f64>,
) -> (Particle, [f64; ROW]) {
    let field = flight.field;
    let mut share = 1.0;
    for _ in 0..MOST_LEGS {
        let Arrival { state, row, leg, left } = fly::<WAVE>(flight, particle, &from, share);
        let to = Sample::from_row(row);
        let moment = state.u.norm_sqr();
        let energy = to.energy(state.v, moment);
        if WAVE {
            let gain = moment - particle.u.norm_sqr();
            for (zeta, end) in [(particle.zeta, &from), (state.zeta, &to)] {
                flight.census.add_leg_end(zeta, leg.current, [field.work(end, leg.current), gain]);
            }
        }
        let Some(left) = left else { return (state, row) };
        share = left;
        from = to;
        if state.zeta > 0.0 && energy < field.escape_energy {
            flight.census.escaped.momentum += 2.0 * state.v;
            particle = Particle { v: -state.v, ..state };
        } else {
            particle = (flight.source)();
            if particle.zeta != state.zeta {
                from = Sample::from_row(field.row(particle.zeta));
            }
            flight.census.add_exit(&state, &to);
            flight.census.add_entry(&particle, &from, flight.crossings);
        }
    }
    flight.census.given_up += 1.0;
    (particle, field.row(particle.zeta))
}

#[inline(always)]
fn fly<const WAVE: bool>(flight: &Flight, start: Particle, from: &Sample<f64>, left: f64) -> Arrival {
    let field = flight.field;
    let tau = left * field.step;
    let force = from.force(start.u.norm_sqr());
    let reach = start.zeta + tau * (start.v + 0.5 * tau * force);
    let mut zeta = reach.clamp(0.0, field.last);
    let mut on_wall = zeta != reach;
    let (mut heading, mut share) = match on_wall {
        true => {
            let (v_end, time) = time_to_wall(start.v, force, zeta - start.zeta, zeta);
            (v_end, (time / field.step).min(left))
        }
        false => (start.v + tau * force, left),
    };
    let mut guesses = 0;
    loop {
        let row = field.row(zeta);
        let leg = field.leg::<_, WAVE>(from, &Sample::from_row(row), start.u, [share, 1.0]);
        let squared = start.v * start.v + 2.0 * leg.acceleration;
        if squared >= 0.0 || guesses > TURNING_GUESSES {
            let state = Particle { zeta, v: squared.max(0.0).sqrt().copysign(heading), u: leg.u };
            return Arrival { state, row, leg, left: on_wall.then_some(left - share) };
        }
        // It turns short of there: just before the place where a uniform force would have stopped it.
        guesses += 1;
        let reached =
            if guesses > TURNING_GUESSES { 0.0 } else { 0.99 * start.v * start.v / (-2.0 * leg.acceleration) };
        zeta = start.zeta + (zeta - start.zeta) * reached;
        heading = if on_wall { -heading } else { heading };
        on_wall = false;
        share = left;
    }
}
