//! The kernel in single precision, for the trials that only steer the solver.
//!
//! It has half the loads and shuffles of [`kernel`](super::kernel) on AVX2. The trial that is kept is always double, so
//! nothing that a step conserves depends on this one.
//!
//! A single cannot hold a place in the tube to better than 1e-5 of a cell. So a place is a node and an offset, and a
//! flight is the cells flown. Likewise the table has z less that of its node, and the z between two nodes is integrated.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use num_complex::Complex;

use super::kernel::{AHEAD, FEW, MOST_PASSES, Push, Verdict};
use super::leg::{LEAST_RISE, Leg, Rise, acceleration_slope, mismatch, mismatch_slope};
use super::orbit;
use crate::deposit::Sums;
use crate::flight::Flight;
use crate::lanes::lanes;
use crate::lanes::narrow::{Column, Narrow, Places, vectors};
use crate::level::Vectorised;
use crate::shuffle::prefetch;
use crate::sizes::{BLOCK, ROW};
use crate::store::Block;
use crate::table::{Point, Stretch};

/// Below this many cells, round-off spoils a flight's difference quotients, and the scalar path takes it.
const SHORTEST: f32 = 1e-4;

/// What a block's loops hand to each other.
#[repr(C, align(64))]
struct Scratch {
    start: Places,
    end: Places,
    /// The splines at the start and at the trial end.
    from: [Column; ROW],
    to: [Column; ROW],
    /// The start's node and its offset from that, v, u and τ/Δt.
    node: Column,
    offset: Column,
    v: Column,
    u: [Column; 2],
    share: Column,
    /// ζ_e − ζ_s, and the z from the start's node to the end's.
    flown: Column,
    between: Column,
    acceleration: Column,
    /// 1/Δz.
    per_length: Column,
    current: [Column; 2],
    /// ζ at D.
    last: f32,
}

/// The push of one chunk, which writes no velocities.
pub(crate) struct Steer<'a, 'c, const WAVE: bool>(pub(crate) Push<'a, 'c, WAVE>);

impl<const WAVE: bool> Vectorised for Steer<'_, '_, WAVE> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        const ZERO: Column = [0.0; BLOCK];
        let Push { flight, chunk, sums, patch } = self.0;
        // A local copy, which the compiler knows that no store can change.
        let flight = &{ *flight };
        let stretch = &Stretch::of(
            flight.grid,
            #[inline(always)]
            |number| Narrow(f32x8::splat(simd, number as f32)),
        );
        let last = flight.last() as f32;
        let scratch = &mut Scratch {
            last,
            start: Places::among(sums.rows.len()),
            end: Places::among(sums.rows.len()),
            from: [ZERO; ROW],
            to: [ZERO; ROW],
            node: ZERO,
            offset: ZERO,
            v: ZERO,
            u: [ZERO; 2],
            share: [1.0; BLOCK],
            flown: ZERO,
            between: ZERO,
            acceleration: ZERO,
            per_length: ZERO,
            current: [ZERO; 2],
        };
        let mut extent = [f32x8::splat(simd, last), f32x8::splat(simd, 0.0)];
        for (number, now) in chunk.now.iter().enumerate() {
            let first = chunk.particles.start + number * BLOCK;
            let filled = BLOCK.min(chunk.particles.end - first);
            let present = u64::MAX >> (BLOCK - filled);
            if first + filled > chunk.shares.residents {
                (0..filled).for_each(|lane| scratch.share[lane] = chunk.shares.of(first + lane) as f32);
            }
            let coming = (number + AHEAD).min(chunk.now.len() - 1);
            scratch.begin(simd, flight, stretch, now, &chunk.next[number]);
            let Block { zeta, v, u_re, u_im } = &chunk.now[coming];
            sample(simd, flight, &scratch.start, &mut scratch.from, [zeta, v, u_re]);

            let mut verdict = Verdict { solved: 0, converging: 0 };
            for _ in 0..MOST_PASSES {
                for first in vectors() {
                    let [node, end] = [Narrow::load(simd, &scratch.node, first), scratch.locate_end(simd, first)];
                    stretch.length(node, end).store(&mut scratch.between, first);
                }
                sample(simd, flight, &scratch.end, &mut scratch.to, [u_im, &chunk.next[coming].zeta]);
                scratch.legs::<S, WAVE>(simd, flight);
                verdict = scratch.newton_step(simd, flight, stretch);
                if (verdict.converging & present).count_ones() <= FEW {
                    break;
                }
            }

            let next = &mut chunk.next[number];
            for first in vectors() {
                let [from, to] = [Narrow::load(simd, &scratch.node, first).0, scratch.locate_end(simd, first).0];
                extent = [extent[0].min(from.min(to)), extent[1].max(from.max(to))];
            }
            for lane in 0..BLOCK {
                next.zeta[lane] = now.zeta[lane] + f64::from(scratch.flown[lane]);
            }
            for lane in lanes(!(verdict.solved & present)) {
                scratch.start.divert(lane);
                scratch.end.divert(lane);
                let mut state = Default::default();
                if lane < filled {
                    let share = chunk.shares.of(first + lane);
                    let landing = orbit::fly::<WAVE>(flight, now.get(lane), share, Some(next.zeta[lane]), sums);
                    state = landing.record(first + lane, sums, patch);
                }
                next.set(lane, state);
            }
            scratch.deposit::<S, WAVE>(simd, sums);
        }
        sums.touch(extent[0].reduce_min().into(), extent[1].reduce_max().into());
    }
}

/// Reads the splines `at` some places. Meanwhile it fetches some `coming` columns.
#[inline(always)]
fn sample<S: Simd, const N: usize>(
    simd: S,
    flight: &Flight,
    at: &Places,
    values: &mut [Column; ROW],
    coming: [&[f64; BLOCK]; N],
) {
    for first in vectors() {
        for column in coming {
            prefetch(simd, &column[first]);
        }
        for (column, vector) in values.iter_mut().zip(at.gather(simd, flight.table.narrow(), first)) {
            Narrow(vector).store(column, first);
        }
    }
}

#[inline(always)]
fn point<S: Simd>(simd: S, values: &[Column; ROW], first: usize) -> Point<Narrow<S>> {
    let mut row = [Narrow(f32x8::splat(simd, 0.0)); ROW];
    for (vector, column) in row.iter_mut().zip(values) {
        *vector = Narrow::load(simd, column, first);
    }
    Point::from_row(row)
}

impl Scratch {
    /// Narrows a block, and locates its starts. The first trial of a step has no roots to start from, and takes free flight.
    #[inline(always)]
    fn begin<S: Simd>(&mut self, simd: S, flight: &Flight, stretch: &Stretch<Narrow<S>>, now: &Block, next: &Block) {
        for lane in 0..BLOCK {
            let node = now.zeta[lane].round_ties_even();
            self.node[lane] = node as f32;
            self.offset[lane] = (now.zeta[lane] - node) as f32;
            self.flown[lane] = (next.zeta[lane] - now.zeta[lane]) as f32;
            self.v[lane] = now.v[lane] as f32;
            self.u[0][lane] = now.u_re[lane] as f32;
            self.u[1][lane] = now.u_im[lane] as f32;
        }
        for first in vectors() {
            let [node, offset] = [Narrow::load(simd, &self.node, first), Narrow::load(simd, &self.offset, first)];
            self.start.set(first, node, offset);
            if !flight.warm {
                let distance = Narrow::load(simd, &self.v, first) * Narrow::load(simd, &self.share, first) * flight.dt;
                (distance / stretch.slope(node + offset)).store(&mut self.flown, first);
            }
        }
    }

    /// Brings the trial ends inside the grid and locates them. It returns their nodes.
    #[inline(always)]
    fn locate_end<S: Simd>(&mut self, simd: S, first: usize) -> Narrow<S> {
        let [node, offset] = [Narrow::load(simd, &self.node, first).0, Narrow::load(simd, &self.offset, first).0];
        let reach = offset + Narrow::load(simd, &self.flown, first).0;
        let reach = reach.simd_gt(-node).select(reach, -node).min(-node + self.last);
        let nodes = reach.round_ties_even();
        self.end.set(first, Narrow(node + nodes), Narrow(reach - nodes));
        Narrow(node + nodes)
    }

    /// The splines at both ends, and their rise.
    #[inline(always)]
    fn ends<S: Simd>(&self, simd: S, first: usize) -> ([Point<Narrow<S>>; 2], Rise<Narrow<S>>) {
        let [from, to] = [point(simd, &self.from, first), point(simd, &self.to, first)];
        let rise = Rise::between(&from, &to);
        ([from, to], Rise { z: rise.z + Narrow::load(simd, &self.between, first), ..rise })
    }

    /// Evaluates each leg at its trial end.
    #[inline(always)]
    fn legs<S: Simd, const WAVE: bool>(&mut self, simd: S, flight: &Flight) {
        for first in vectors() {
            let ([from, to], rise) = self.ends(simd, first);
            let u = Complex { re: Narrow::load(simd, &self.u[0], first), im: Narrow::load(simd, &self.u[1], first) };
            let per_length = Narrow(f32x8::splat(simd, 1.0)) / rise.z;
            let share = Narrow::load(simd, &self.share, first);
            let leg = Leg::new::<WAVE>((flight.coupling, flight.dt), [&from, &to], (&rise, per_length), u, share);
            leg.acceleration.store(&mut self.acceleration, first);
            per_length.store(&mut self.per_length, first);
            if WAVE {
                leg.current.re.store(&mut self.current[0], first);
                leg.current.im.store(&mut self.current[1], first);
            }
        }
    }

    /// Moves each trial end by one Newton step, where the step can be trusted.
    #[inline(always)]
    fn newton_step<S: Simd>(&mut self, simd: S, flight: &Flight, stretch: &Stretch<Narrow<S>>) -> Verdict {
        let mut verdict = Verdict { solved: 0, converging: 0 };
        for first in vectors() {
            let ([_, to], rise) = self.ends(simd, first);
            let [node, offset] = [Narrow::load(simd, &self.node, first), Narrow::load(simd, &self.offset, first)];
            let [lowest, highest] = [-(node + offset).0, (-node.0 + self.last) - offset.0];
            let trial = Narrow::load(simd, &self.flown, first).0.max(lowest).min(highest);
            let tau = Narrow::load(simd, &self.share, first) * flight.dt;
            // The spline of z is straight in the half cell at each end.
            let z_slope = stretch.slope(Narrow((trial - lowest).max(0.5).min(self.last - 0.5)));
            let a_slope =
                acceleration_slope(flight, &to, (&rise, Narrow::load(simd, &self.per_length, first)), z_slope);
            let slope = mismatch_slope(z_slope, a_slope, tau);
            let [v, a] = [Narrow::load(simd, &self.v, first), Narrow::load(simd, &self.acceleration, first)];
            let overshoot = (mismatch(rise.z, v, a, tau) / slope).0;

            let trusted = slope.0.simd_gt((z_slope * LEAST_RISE).0) & rise.z.0.abs().simd_gt(z_slope.0 * SHORTEST);
            let flown = trusted.select(trial - overshoot, trial);
            let regular = (trusted & flown.simd_gt(lowest) & flown.simd_lt(highest)).to_bitmask();
            let close = overshoot.abs().simd_le(flight.last_step as f32).to_bitmask();
            verdict.solved |= (regular & close) << first;
            verdict.converging |= (regular & !close) << first;
            Narrow(flown).store(&mut self.flown, first);
        }
        verdict
    }

    /// Adds each particle at its end, and its current at both ends, in the layout of [`Sums`].
    #[inline(always)]
    fn deposit<S: Simd, const WAVE: bool>(&self, simd: S, sums: &mut Sums) {
        let zero = f32x8::splat(simd, 0.0);
        let rows = &mut sums.narrow[..];
        for first in vectors() {
            let [re, im] =
                [Narrow::load(simd, &self.current[0], first).0, Narrow::load(simd, &self.current[1], first).0];
            let x = Narrow::load(simd, &self.end.offset, first).0;
            if WAVE {
                self.end.scatter(simd, rows, first, [x, x * x, re, re * x, re * (x * x), im, im * x, im * (x * x)]);
                let x = Narrow::load(simd, &self.offset, first).0;
                self.start.scatter(simd, rows, first, [zero, zero, re, re * x, re * (x * x), im, im * x, im * (x * x)]);
            } else {
                self.end.scatter(simd, rows, first, [x, x * x, zero, zero, zero, zero, zero, zero]);
            }
            self.end.count(&mut sums.counts, first);
        }
    }
}
