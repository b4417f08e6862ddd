//! The vector kernel: one leg for each particle of a block.
//!
//! The root solve for ζ_e shares its iterations with the step's. Each trial of the fields starts from the last trial's
//! root, which has barely moved, so one Newton step usually finishes it, and v_e follows to the same order.
//!
//! A block goes through short loops, one after another, because a processor overlaps the turns of a short loop and
//! not those of a long one.

use fearless_simd::prelude::*;
use num_complex::Complex;

use super::leg::{LEAST_RISE, Leg, Rise, SHORTEST, acceleration_slope, mismatch, mismatch_slope};
use super::orbit;
use crate::deposit::{Patch, Sums};
use crate::flight::Flight;
use crate::lanes::{Located, count, gather, lanes, load, scatter, store, vectors};
use crate::level::Vectorised;
use crate::shuffle::prefetch;
use crate::sizes::{BLOCK, Column, ROW};
use crate::store::{Block, Chunk};
use crate::table::Point;

/// Newton steps that a block takes together, at most.
pub(super) const MOST_PASSES: usize = 4;
/// The block that is fetched from memory lies this many ahead of that which is pushed.
pub(super) const AHEAD: usize = 3;
/// The scalar path is faster than another pass for this many particles.
pub(super) const FEW: u32 = 2;

/// What a block's loops hand to each other.
#[repr(C, align(64))]
struct Scratch {
    start: Located,
    end: Located,
    /// The splines at the start and at the trial end.
    from: [Column; ROW],
    to: [Column; ROW],
    /// τ/Δt.
    share: Column,
    /// The trial ζ_e, inside the grid.
    trial: Column,
    acceleration: Column,
    /// 1/Δz.
    per_length: Column,
    current: [Column; 2],
}

/// One bit for each particle of a block.
#[derive(Clone, Copy)]
pub(super) struct Verdict {
    pub(super) solved: u64,
    /// Not yet solved, but Newton's method is on its way.
    pub(super) converging: u64,
}

/// The push of one chunk.
pub(crate) struct Push<'a, 'c, const WAVE: bool> {
    pub(crate) flight: &'a Flight<'a>,
    pub(crate) chunk: Chunk<'c>,
    pub(crate) sums: &'a mut Sums,
    pub(crate) patch: &'a mut Patch,
}

impl<const WAVE: bool> Vectorised for Push<'_, '_, WAVE> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        push::<S, WAVE>(simd, self.flight, self.chunk, self.sums, self.patch);
    }
}

#[inline(always)]
fn push<S: Simd, const WAVE: bool>(simd: S, flight: &Flight, chunk: Chunk, sums: &mut Sums, patch: &mut Patch) {
    const ZERO: Column = [0.0; BLOCK];
    // A local copy, which the compiler knows that no store can change.
    let flight = &{ *flight };
    let start = Located::among(sums.rows.len());
    let end = Located::among(sums.rows.len());
    let from = [ZERO; ROW];
    let to = [ZERO; ROW];
    let current = [ZERO; 2];
    let scratch = &mut Scratch {
        start,
        end,
        from,
        to,
        share: [1.0; BLOCK],
        trial: ZERO,
        acceleration: ZERO,
        per_length: ZERO,
        current,
    };
    let mut extent = [S::f64s::splat(simd, flight.last()), S::f64s::splat(simd, 0.0)];
    for (number, now) in chunk.now.iter().enumerate() {
        let first = chunk.particles.start + number * BLOCK;
        let filled = BLOCK.min(chunk.particles.end - first);
        let present = u64::MAX >> (BLOCK - filled);
        if first + filled > chunk.shares.residents {
            (0..filled).for_each(|lane| scratch.share[lane] = chunk.shares.of(first + lane));
        }
        let coming = (number + AHEAD).min(chunk.now.len() - 1);
        begin(simd, flight, now, &mut chunk.next[number], scratch);
        sample(simd, flight, &scratch.start, &mut scratch.from, &chunk.now[coming], true);

        let mut verdict = Verdict { solved: 0, converging: 0 };
        for _ in 0..MOST_PASSES {
            for first in vectors::<S>() {
                let trial = scratch.end.set::<S>(first, load(simd, &chunk.next[number].zeta, first), flight.last());
                store::<S>(trial, &mut scratch.trial, first);
            }
            sample(simd, flight, &scratch.end, &mut scratch.to, &chunk.next[coming], flight.keep);
            legs::<S, WAVE>(simd, flight, now, &mut chunk.next[number], scratch);
            verdict = newton_step(simd, flight, now, &mut chunk.next[number], scratch);
            if (verdict.converging & present).count_ones() <= FEW {
                break;
            }
        }

        let next = &mut chunk.next[number];
        for first in vectors::<S>() {
            let from = load(simd, &now.zeta, first);
            let to = scratch.end.set::<S>(first, load(simd, &next.zeta, first), flight.last());
            extent = [extent[0].min(from.min(to)), extent[1].max(from.max(to))];
        }
        for lane in lanes(!(verdict.solved & present)) {
            scratch.start.divert(lane);
            scratch.end.divert(lane);
            let mut state = Default::default();
            if lane < filled {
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

/// dz/dζ. The spline of z is straight in the half cell at each end.
#[inline(always)]
fn z_slope<S: Simd>(flight: &Flight, zeta: S::f64s) -> S::f64s {
    let inner = zeta.max(0.5).min(flight.last() - 0.5);
    flight.grid.map_slope(inner.mul_add(-1.0 / flight.last(), 1.0))
}

/// Locates the starts. The first trial of a step has no roots to start from, and takes free flight.
#[inline(always)]
fn begin<S: Simd>(simd: S, flight: &Flight, now: &Block, next: &mut Block, scratch: &mut Scratch) {
    for first in vectors::<S>() {
        let zeta = scratch.start.set::<S>(first, load(simd, &now.zeta, first), flight.last());
        if !flight.warm {
            let distance = load(simd, &now.v, first) * load(simd, &scratch.share, first) * flight.dt;
            store::<S>(zeta + distance / z_slope::<S>(flight, zeta), &mut next.zeta, first);
        }
    }
}

/// Reads the splines `at` some places. Meanwhile it fetches the positions of a `coming` block, or all of it.
#[inline(always)]
fn sample<S: Simd>(simd: S, flight: &Flight, at: &Located, values: &mut [Column; ROW], coming: &Block, all: bool) {
    let table = flight.table.coefficients();
    for first in vectors::<S>() {
        prefetch(simd, &coming.zeta[first]);
        if all {
            prefetch(simd, &coming.v[first]);
            prefetch(simd, &coming.u_re[first]);
            prefetch(simd, &coming.u_im[first]);
        }
        for (column, vector) in values.iter_mut().zip(gather(simd, table, at, first)) {
            store::<S>(vector, column, first);
        }
    }
}

#[inline(always)]
fn point<S: Simd>(simd: S, values: &[Column; ROW], first: usize) -> Point<S::f64s> {
    let mut row = [S::f64s::splat(simd, 0.0); ROW];
    for (vector, column) in row.iter_mut().zip(values) {
        *vector = load(simd, column, first);
    }
    Point::from_row(row)
}

/// Evaluates each leg at its trial end.
#[inline(always)]
fn legs<S: Simd, const WAVE: bool>(simd: S, flight: &Flight, now: &Block, next: &mut Block, scratch: &mut Scratch) {
    for first in vectors::<S>() {
        let from = point(simd, &scratch.from, first);
        let to = point(simd, &scratch.to, first);
        let u = Complex { re: load(simd, &now.u_re, first), im: load(simd, &now.u_im, first) };
        let rise = Rise::between(&from, &to);
        let per_length = rise.z.recip();
        let leg = Leg::new::<WAVE>(
            (flight.coupling, flight.dt),
            [&from, &to],
            (&rise, per_length),
            u,
            load(simd, &scratch.share, first),
        );
        store::<S>(leg.acceleration, &mut scratch.acceleration, first);
        store::<S>(per_length, &mut scratch.per_length, first);
        if WAVE {
            store::<S>(leg.current.re, &mut scratch.current[0], first);
            store::<S>(leg.current.im, &mut scratch.current[1], first);
        }
        if flight.keep {
            store::<S>(leg.u.re, &mut next.u_re, first);
            store::<S>(leg.u.im, &mut next.u_im, first);
        }
    }
}

/// Moves each trial end by one Newton step, where the step can be trusted.
#[inline(always)]
fn newton_step<S: Simd>(simd: S, flight: &Flight, now: &Block, next: &mut Block, scratch: &Scratch) -> Verdict {
    let mut verdict = Verdict { solved: 0, converging: 0 };
    for first in vectors::<S>() {
        let from = point(simd, &scratch.from, first);
        let to = point(simd, &scratch.to, first);
        let v = load(simd, &now.v, first);
        let trial = load(simd, &scratch.trial, first);
        let a = load(simd, &scratch.acceleration, first);
        let tau = load(simd, &scratch.share, first) * flight.dt;
        let rise = Rise::between(&from, &to);
        let z_slope = z_slope::<S>(flight, trial);
        let a_slope = acceleration_slope(flight, &to, (&rise, load(simd, &scratch.per_length, first)), z_slope);
        let slope = mismatch_slope(z_slope, a_slope, tau);
        let overshoot = mismatch(rise.z, v, a, tau) / slope;

        let trusted = slope.simd_gt(z_slope * LEAST_RISE) & rise.z.abs().simd_gt(z_slope * SHORTEST);
        let zeta = trusted.select(trial - overshoot, trial);
        let regular = (trusted & zeta.simd_gt(0.0) & zeta.simd_lt(flight.last())).to_bitmask();
        let close = overshoot.abs().simd_le(flight.last_step).to_bitmask();
        verdict.solved |= (regular & close) << first;
        verdict.converging |= (regular & !close) << first;

        store::<S>(zeta, &mut next.zeta, first);
        if flight.keep {
            store::<S>(v + tau * (a - a_slope * overshoot), &mut next.v, first);
        }
    }
    verdict
}

/// Adds each particle at its end, and its current at both ends, in the layout of [`Sums`].
#[inline(always)]
fn deposit<S: Simd, const WAVE: bool>(simd: S, scratch: &Scratch, sums: &mut Sums) {
    let zero = S::f64s::splat(simd, 0.0);
    let rows = &mut sums.rows[..];
    let counts = &mut sums.counts[..];
    for first in vectors::<S>() {
        let re = load(simd, &scratch.current[0], first);
        let im = load(simd, &scratch.current[1], first);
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
        count::<S>(counts, &scratch.end, first);
    }
}
