//! The vector kernel: one leg for each particle of a block.
//!
//! The root solve for ζ_e shares its iterations with the step's. Each trial of the fields starts from the last trial's
//! root, which has barely moved, so one Newton step usually finishes it, and v_e follows to the same order.

use fearless_simd::prelude::*;
use num_complex::Complex;

use super::leg::{LEAST_RISE, Leg, Rise, SHORTEST, acceleration_slope, mismatch_slope};
use super::orbit;
use crate::deposit::{Patch, Sums};
use crate::flight::Flight;
use crate::lanes::{Located, clamp, gather, load, scatter, store};
use crate::push::Chunk;
use crate::store::{BLOCK, Block, Column};
use crate::table::Point;

/// Newton steps that a block takes together, at most.
const MOST_PASSES: usize = 4;
/// The scalar path is faster than another pass for this many particles.
const FEW: u32 = 3;

/// What a block's passes hand to its deposit.
#[repr(C, align(64))]
struct Scratch {
    start: Located,
    end: Located,
    /// τ/Δt.
    share: Column,
    /// The trial ζ_e, inside the grid.
    trial: Column,
    current: [Column; 2],
}

/// One bit for each particle of a block.
#[derive(Clone, Copy)]
struct Verdict {
    solved: u64,
    /// Not yet solved, but Newton's method is on its way.
    converging: u64,
}

/// Pushes a chunk.
#[inline(always)]
pub(crate) fn push<S: Simd, const WAVE: bool>(
    simd: S,
    flight: &Flight,
    chunk: Chunk,
    sums: &mut Sums,
    patch: &mut Patch,
) {
    // A local copy, which the compiler knows that no store can change.
    let flight = &{ *flight };
    let (start, end) = (Located::ORIGIN, Located::ORIGIN);
    let scratch = &mut Scratch { start, end, share: [1.0; BLOCK], trial: [0.0; BLOCK], current: [[0.0; BLOCK]; 2] };
    let mut extent = [S::f64s::splat(simd, flight.last()), S::f64s::splat(simd, 0.0)];
    for (number, (now, next)) in chunk.now.iter().zip(chunk.next).enumerate() {
        let first = chunk.particles.start + number * BLOCK;
        let count = BLOCK.min(chunk.particles.end - first);
        let present = u64::MAX >> (BLOCK - count);
        if first + count > chunk.shares.residents {
            (0..count).for_each(|lane| scratch.share[lane] = chunk.shares.of(first + lane));
        }

        begin(simd, flight, now, next, scratch);
        let mut verdict = newton_step::<S, WAVE>(simd, flight, now, next, scratch);
        for _ in 1..MOST_PASSES {
            if (verdict.converging & present).count_ones() <= FEW {
                break;
            }
            locate_trial(simd, flight, &next.zeta, scratch);
            verdict = newton_step::<S, WAVE>(simd, flight, now, next, scratch);
        }

        let solved = verdict.solved & present;
        for first in (0..BLOCK).step_by(S::f64s::LEN) {
            let (from, to) =
                (load(simd, &now.zeta, first), clamp::<S>(load(simd, &next.zeta, first), 0.0, flight.last()));
            scratch.end.set::<S>(first, to);
            extent = [extent[0].min(from.min(to)), extent[1].max(from.max(to))];
        }
        for lane in lanes(!solved) {
            scratch.start.divert(lane, sums.spare_row());
            scratch.end.divert(lane, sums.spare_row());
            let mut state = Default::default();
            if lane < count {
                let landing =
                    orbit::fly::<WAVE>(flight, now.get(lane), scratch.share[lane], Some(next.zeta[lane]), sums);
                state = landing.record(first + lane, sums, patch);
            }
            next.set(lane, state);
        }
        deposit::<S, WAVE>(simd, scratch, sums);
    }
    sums.touch(extent[0].reduce_min(), extent[1].reduce_max());
}

/// The places of the bits that are set.
fn lanes(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = bits.trailing_zeros() as usize;
        bits &= bits.wrapping_sub(1);
        (lane < BLOCK).then_some(lane)
    })
}

/// dz/dζ. The spline of z is straight in the half cell at each end.
#[inline(always)]
fn z_slope<S: Simd>(flight: &Flight, zeta: S::f64s) -> S::f64s {
    let inner = zeta.max(0.5).min(flight.last() - 0.5);
    flight.grid.map_slope(inner * (-1.0 / flight.last()) + 1.0)
}

/// Locates the starts, and the first trial ends: the last roots, or else free flight.
#[inline(always)]
fn begin<S: Simd>(simd: S, flight: &Flight, now: &Block, next: &mut Block, scratch: &mut Scratch) {
    for first in (0..BLOCK).step_by(S::f64s::LEN) {
        let zeta = load(simd, &now.zeta, first);
        scratch.start.set::<S>(first, zeta);
        if !flight.warm {
            let distance = load(simd, &now.v, first) * load(simd, &scratch.share, first) * flight.dt;
            store::<S>(zeta + distance / z_slope::<S>(flight, zeta), &mut next.zeta, first);
        }
    }
    locate_trial(simd, flight, &next.zeta, scratch);
}

#[inline(always)]
fn locate_trial<S: Simd>(simd: S, flight: &Flight, zeta: &Column, scratch: &mut Scratch) {
    for first in (0..BLOCK).step_by(S::f64s::LEN) {
        let trial = clamp::<S>(load(simd, zeta, first), 0.0, flight.last());
        store::<S>(trial, &mut scratch.trial, first);
        scratch.end.set::<S>(first, trial);
    }
}

/// Evaluates each leg at its trial end, and moves that end by one Newton step where the step can be trusted.
#[inline(always)]
fn newton_step<S: Simd, const WAVE: bool>(
    simd: S,
    flight: &Flight,
    now: &Block,
    next: &mut Block,
    scratch: &mut Scratch,
) -> Verdict {
    let (table, keep, last_step) = (&flight.table.0[..], flight.conditions.keep, flight.conditions.last_step);
    let mut verdict = Verdict { solved: 0, converging: 0 };
    for first in (0..BLOCK).step_by(S::f64s::LEN) {
        let from = Point::from_row(gather(simd, table, &scratch.start, first));
        let to = Point::from_row(gather(simd, table, &scratch.end, first));
        let (v, share, trial) =
            (load(simd, &now.v, first), load(simd, &scratch.share, first), load(simd, &scratch.trial, first));
        let u = Complex { re: load(simd, &now.u_re, first), im: load(simd, &now.u_im, first) };

        let rise = Rise::between(&from, &to);
        let (along, tau, z_slope) = ((&rise, rise.z.recip()), share * flight.dt, z_slope::<S>(flight, trial));
        let leg = Leg::new::<WAVE>(flight, [&from, &to], along, u, share);
        let a_slope = acceleration_slope(flight, &to, along, z_slope);
        let slope = mismatch_slope(z_slope, a_slope, tau);
        let overshoot = leg.mismatch(rise.z, v, tau) / slope;

        let trusted = slope.simd_gt(z_slope * LEAST_RISE) & rise.z.abs().simd_gt(z_slope * SHORTEST);
        let zeta = trusted.select(trial - overshoot, trial);
        let regular = (trusted & zeta.simd_gt(0.0) & zeta.simd_lt(flight.last())).to_bitmask();
        let close = overshoot.abs().simd_le(last_step).to_bitmask();
        verdict.solved |= (regular & close) << first;
        verdict.converging |= (regular & !close) << first;

        store::<S>(zeta, &mut next.zeta, first);
        if WAVE {
            store::<S>(leg.current.re, &mut scratch.current[0], first);
            store::<S>(leg.current.im, &mut scratch.current[1], first);
        }
        if keep {
            store::<S>(v + tau * (leg.acceleration - a_slope * overshoot), &mut next.v, first);
            store::<S>(leg.u.re, &mut next.u_re, first);
            store::<S>(leg.u.im, &mut next.u_im, first);
        }
    }
    verdict
}

/// Adds each particle at its end, and its current at both ends, in the layout of [`Sums`].
#[inline(always)]
fn deposit<S: Simd, const WAVE: bool>(simd: S, scratch: &Scratch, sums: &mut Sums) {
    let (zero, rows, counts) = (S::f64s::splat(simd, 0.0), &mut sums.rows[..], &mut sums.counts[..]);
    for first in (0..BLOCK).step_by(S::f64s::LEN) {
        let (re, im) = (load(simd, &scratch.current[0], first), load(simd, &scratch.current[1], first));
        let x = load(simd, &scratch.end.offset, first);
        if WAVE {
            scatter(simd, rows, &scratch.end, first, [x, x * x, re, re * x, re * (x * x), im, im * x, im * (x * x)]);
            let x = load(simd, &scratch.start.offset, first);
            scatter(
                simd,
                rows,
                &scratch.start,
                first,
                [zero, zero, re, re * x, re * (x * x), im, im * x, im * (x * x)],
            );
        } else {
            scatter(simd, rows, &scratch.end, first, [x, x * x, zero, zero, zero, zero, zero, zero]);
        }
        for lane in first..first + S::f64s::LEN {
            counts[scratch.end.row(lane)] += 1;
        }
    }
}
