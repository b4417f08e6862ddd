//! The vector kernel: one leg for each particle of a block, in either [`Precision`].
//!
//! The root solve for ζ_e shares its iterations with the step's. Each trial of the fields starts from the last trial's
//! root, which has barely moved, so one Newton step usually finishes it, and v_e follows to the same order.
//!
//! A block goes through short loops, one after another, because a processor overlaps the turns of a short loop and
//! not those of a long one.

use fearless_simd::prelude::*;
use num_complex::Complex;

use super::double::Double;
use super::leg::{LEAST_RISE, Leg, Rise, acceleration_slope, mismatch, mismatch_slope};
use super::orbit;
use super::precision::{End, Precision, Trial};
use super::single::Single;
use crate::deposit::{Patch, Sums};
use crate::flight::Flight;
use crate::lanes::{Float, Lanes, lanes};
use crate::level::Vectorised;
use crate::shuffle::prefetch;
use crate::sizes::{BLOCK, ROW};
use crate::store::{Block, Chunk};
use crate::table::Point;

/// Newton steps that a block takes together, at most.
const MOST_PASSES: usize = 4;
/// The block that is fetched from memory lies this many ahead of that which is pushed.
const AHEAD: usize = 3;
/// The scalar path is faster than another pass for this many particles.
const FEW: u32 = 2;

/// The push of one chunk. In `SINGLE` precision it writes no velocities.
pub(crate) struct Push<'a, 'c, const WAVE: bool, const SINGLE: bool> {
    pub(crate) flight: &'a Flight<'a>,
    pub(crate) chunk: Chunk<'c>,
    pub(crate) sums: &'a mut Sums,
    pub(crate) patch: &'a mut Patch,
}

impl<const WAVE: bool, const SINGLE: bool> Vectorised for Push<'_, '_, WAVE, SINGLE> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        if SINGLE { self.push::<S, Single<S>>(simd) } else { self.push::<S, Double<S>>(simd) }
    }
}

impl<const WAVE: bool, const SINGLE: bool> Push<'_, '_, WAVE, SINGLE> {
    #[inline(always)]
    fn push<S: Simd, P: Precision<S>>(self, simd: S) {
        let Self { flight, chunk, sums, patch } = self;
        // A local copy, which the compiler knows that no store can change.
        let flight = &Flight { keep: flight.keep && !SINGLE, ..*flight };
        let scratch = &mut Scratch::<S, P>::new(simd, flight, sums);
        let mut extent = [Lanes::<P::Vector>::splat(simd, flight.last()).0, Lanes::<P::Vector>::splat(simd, 0.0).0];
        for (number, now) in chunk.now.iter().enumerate() {
            let first = chunk.particles.start + number * BLOCK;
            let filled = BLOCK.min(chunk.particles.end - first);
            let present = u64::MAX >> (BLOCK - filled);
            if first + filled > chunk.shares.residents {
                (0..filled).for_each(|lane| scratch.share[lane] = Float::of(chunk.shares.of(first + lane)));
            }
            let coming = (number + AHEAD).min(chunk.now.len() - 1);
            scratch.places.begin(flight, (now, &mut chunk.next[number]), &scratch.share);
            scratch.sample(flight, End::Start, &chunk.now[coming], true);

            let mut verdict = Verdict { solved: 0, converging: 0 };
            for _ in 0..MOST_PASSES {
                for first in Scratch::<S, P>::vectors() {
                    scratch.places.locate(flight, &chunk.next[number], first);
                }
                scratch.sample(flight, End::Trial, &chunk.next[coming], flight.keep);
                scratch.legs::<WAVE>(flight, now, &mut chunk.next[number]);
                verdict = scratch.newton_step(flight, now, &mut chunk.next[number]);
                if (verdict.converging & present).count_ones() <= FEW {
                    break;
                }
            }

            let next = &mut chunk.next[number];
            for first in Scratch::<S, P>::vectors() {
                let [from, to] = scratch.places.land(flight, (now, next), first);
                extent = [extent[0].min(from.min(to)), extent[1].max(from.max(to))];
            }
            for lane in lanes(!(verdict.solved & present)) {
                scratch.places.divert(lane);
                let mut state = Default::default();
                if lane < filled {
                    let share = chunk.shares.of(first + lane);
                    let landing = orbit::fly::<WAVE>(flight, now.get(lane), share, Some(next.zeta[lane]), sums);
                    state = landing.record(first + lane, sums, patch);
                }
                next.set(lane, state);
            }
            scratch.deposit::<WAVE>(sums);
        }
        sums.touch(extent[0].reduce_min().into(), extent[1].reduce_max().into());
    }
}

/// One bit for each particle of a block.
#[derive(Clone, Copy)]
struct Verdict {
    solved: u64,
    /// Not yet solved, but Newton's method is on its way.
    converging: u64,
}

/// What a block's loops hand to each other.
#[repr(C, align(64))]
struct Scratch<S: Simd, P: Precision<S>> {
    /// The splines at each [`End`].
    splines: [[[P::Number; BLOCK]; ROW]; 2],
    /// τ/Δt.
    share: [P::Number; BLOCK],
    acceleration: [P::Number; BLOCK],
    /// 1/Δz.
    per_length: [P::Number; BLOCK],
    current: [[P::Number; BLOCK]; 2],
    places: P,
    simd: S,
}

impl<S: Simd, P: Precision<S>> Scratch<S, P> {
    #[inline(always)]
    fn new(simd: S, flight: &Flight, sums: &Sums) -> Self {
        let ([zero, share], places) = ([0.0, 1.0].map(|number| [Float::of(number); BLOCK]), P::new(simd, flight, sums));
        Self {
            splines: [[zero; ROW]; 2],
            share,
            acceleration: zero,
            per_length: zero,
            current: [zero; 2],
            places,
            simd,
        }
    }

    /// The first lane of each vector of a block.
    #[inline(always)]
    fn vectors() -> impl Iterator<Item = usize> {
        (0..BLOCK / P::Vector::LEN).map(|vector| vector * P::Vector::LEN)
    }

    #[inline(always)]
    fn load(&self, column: &[P::Number; BLOCK], first: usize) -> Lanes<P::Vector> {
        Lanes::load(self.simd, column, first)
    }

    /// Reads the splines at one `end`. Meanwhile it fetches the positions of a `coming` block, or `all` of it.
    #[inline(always)]
    fn sample(&mut self, flight: &Flight, end: End, coming: &Block, all: bool) {
        for first in Self::vectors() {
            prefetch(self.simd, &coming.zeta[first]);
            if all {
                prefetch(self.simd, &coming.v[first]);
                prefetch(self.simd, &coming.u_re[first]);
                prefetch(self.simd, &coming.u_im[first]);
            }
            for (column, vector) in self.splines[end as usize].iter_mut().zip(self.places.gather(flight, end, first)) {
                Lanes(vector).store(column, first);
            }
        }
    }

    #[inline(always)]
    fn point(&self, end: End, first: usize) -> Point<Lanes<P::Vector>> {
        let mut row = [Lanes::splat(self.simd, 0.0); ROW];
        for (vector, column) in row.iter_mut().zip(&self.splines[end as usize]) {
            *vector = self.load(column, first);
        }
        Point::from_row(row)
    }

    #[inline(always)]
    fn rise(&self, [from, to]: [&Point<Lanes<P::Vector>>; 2], first: usize) -> Rise<Lanes<P::Vector>> {
        let rise = Rise::between(from, to);
        Rise { z: self.places.distance(rise.z, first), ..rise }
    }

    /// Evaluates each leg at its trial end.
    #[inline(always)]
    fn legs<const WAVE: bool>(&mut self, flight: &Flight, now: &Block, next: &mut Block) {
        for first in Self::vectors() {
            let ends = [&self.point(End::Start, first), &self.point(End::Trial, first)];
            let ([_, u_re, u_im], rise) = (self.places.velocities(now), self.rise(ends, first));
            let u = Complex { re: self.load(u_re, first), im: self.load(u_im, first) };
            let (per_length, share) = (Lanes::splat(self.simd, 1.0) / rise.z, self.load(&self.share, first));
            let leg = Leg::new::<WAVE>((flight.coupling, flight.dt), ends, (&rise, per_length), u, share);
            leg.acceleration.store(&mut self.acceleration, first);
            per_length.store(&mut self.per_length, first);
            if WAVE {
                leg.current.re.store(&mut self.current[0], first);
                leg.current.im.store(&mut self.current[1], first);
            }
            if flight.keep {
                P::keep(&mut next.u_re, first, leg.u.re);
                P::keep(&mut next.u_im, first, leg.u.im);
            }
        }
    }

    /// Moves each trial end by one Newton step, where the step can be trusted.
    #[inline(always)]
    fn newton_step(&mut self, flight: &Flight, now: &Block, next: &mut Block) -> Verdict {
        let mut verdict = Verdict { solved: 0, converging: 0 };
        for first in Self::vectors() {
            let to = &self.point(End::Trial, first);
            let rise = self.rise([&self.point(End::Start, first), to], first);
            let Trial { place: trial, walls: [lowest, highest], z_slope } = self.places.trial(flight, first);
            let [v, a] = [self.load(self.places.velocities(now)[0], first), self.load(&self.acceleration, first)];
            let tau = self.load(&self.share, first) * flight.dt;
            let a_slope = acceleration_slope(flight, to, (&rise, self.load(&self.per_length, first)), z_slope);
            let slope = mismatch_slope(z_slope, a_slope, tau);
            let overshoot = mismatch(rise.z, v, a, tau) / slope;

            let trusted = slope.0.simd_gt((z_slope * LEAST_RISE).0) & rise.z.0.abs().simd_gt((z_slope * P::SHORTEST).0);
            let place = trusted.select(trial - overshoot.0, trial);
            let regular = (trusted & place.simd_gt(lowest) & place.simd_lt(highest)).to_bitmask();
            let close = overshoot.0.abs().simd_le(P::Number::of(flight.last_step)).to_bitmask();
            verdict.solved |= (regular & close) << first;
            verdict.converging |= (regular & !close) << first;

            self.places.advance(next, first, place);
            if flight.keep {
                P::keep(&mut next.v, first, v + tau * (a - a_slope * overshoot));
            }
        }
        verdict
    }

    /// Adds each particle at its end, and its current at both ends, in the layout of [`Sums`].
    #[inline(always)]
    fn deposit<const WAVE: bool>(&self, sums: &mut Sums) {
        let (zero, places) = (Lanes::<P::Vector>::splat(self.simd, 0.0).0, &self.places);
        for first in Self::vectors() {
            let [re, im] = [self.load(&self.current[0], first).0, self.load(&self.current[1], first).0];
            let x = self.load(places.offsets(End::Trial), first).0;
            if WAVE {
                places.scatter(sums, End::Trial, first, [x, x * x, re, re * x, re * (x * x), im, im * x, im * (x * x)]);
                let x = self.load(places.offsets(End::Start), first).0;
                places.scatter(
                    sums,
                    End::Start,
                    first,
                    [zero, zero, re, re * x, re * (x * x), im, im * x, im * (x * x)],
                );
            } else {
                places.scatter(sums, End::Trial, first, [x, x * x, zero, zero, zero, zero, zero, zero]);
            }
            places.count(sums, first);
        }
    }
}
