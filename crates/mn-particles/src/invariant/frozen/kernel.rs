//! The vector kernel: each block takes all its steps before the next block starts.

use fearless_simd::prelude::*;
use num_complex::Complex;

use super::census::{flight_row, wave_row};
use super::field::Sample;
use super::{Flight, FrozenField, single};
use crate::invariant::leg::{Leg, SHORTEST};
use crate::lanes::{Located, gather, lanes, load, scatter, store, vectors};
use crate::level::Vectorised;
use crate::sizes::{BLOCK, Column, ROW};
use crate::store::Block;

/// One end of a block's legs.
#[repr(C, align(64))]
struct End {
    splines: [Column; ROW],
    at: Located,
    /// The current of the legs that meet there, real and imaginary, and their gain of |u|².
    legs: [Column; 3],
}

/// The flight of some blocks.
pub(super) struct Fly<'a, 'b, const WAVE: bool> {
    pub(super) flight: Flight<'a>,
    pub(super) blocks: &'b mut [Block],
}

impl<const WAVE: bool> Vectorised for Fly<'_, '_, WAVE> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { mut flight, blocks } = self;
        let field = flight.field;
        let end = || End {
            splines: [[0.0; BLOCK]; ROW],
            at: Located::among(field.coefficients()[0].len()),
            legs: [[0.0; BLOCK]; 3],
        };
        let [mut from, mut to] = [&mut end(), &mut end()];
        let mut distance = [0.0; BLOCK];
        for block in blocks {
            from.locate(simd, field, &block.zeta);
            from.read::<S, WAVE>(simd, field);
            count_ends(simd, &mut flight, block, from, -1.0);
            for _ in 0..flight.steps {
                predict(simd, field, block, from, to, &mut distance);
                to.read::<S, WAVE>(simd, field);
                if WAVE {
                    correct(simd, field, block, from, to, &mut distance);
                    to.read::<S, WAVE>(simd, field);
                }
                for lane in lanes(!arrive::<S, WAVE>(simd, field, block, [from, to], &distance)) {
                    let start = Sample::from_row(std::array::from_fn(|column| from.splines[column][lane]));
                    let (particle, row) = single::step::<WAVE>(&mut flight, block.get(lane), start);
                    block.set(lane, particle);
                    (0..Sample::<f64>::columns(WAVE)).for_each(|column| to.splines[column][lane] = row[column]);
                }
                if WAVE {
                    from.deposit(simd, &mut flight);
                    to.locate(simd, field, &block.zeta);
                }
                std::mem::swap(&mut from, &mut to);
            }
            if WAVE {
                from.deposit(simd, &mut flight);
                from.legs.as_flattened_mut().fill(0.0);
            }
            count_ends(simd, &mut flight, block, from, 1.0);
        }
    }
}

impl End {
    #[inline(always)]
    fn locate<S: Simd>(&mut self, simd: S, field: &FrozenField, zeta: &Column) {
        for first in vectors::<S>() {
            self.at.set::<S>(first, load(simd, zeta, first), field.last);
        }
    }

    #[inline(always)]
    fn read<S: Simd, const WAVE: bool>(&mut self, simd: S, field: &FrozenField) {
        let table = field.coefficients();
        for first in vectors::<S>() {
            let row = gather(simd, table, &self.at, first);
            for (column, vector) in self.splines.iter_mut().zip(row).take(Sample::<f64>::columns(WAVE)) {
                store::<S>(vector, column, first);
            }
        }
    }

    #[inline(always)]
    fn sample<S: Simd>(&self, simd: S, first: usize) -> Sample<S::f64s> {
        let mut row = [S::f64s::splat(simd, 0.0); ROW];
        for (vector, column) in row.iter_mut().zip(&self.splines) {
            *vector = load(simd, column, first);
        }
        Sample::from_row(row)
    }

    /// Counts the leg that arrived and the one that left together, which halves the scattering.
    #[inline(always)]
    fn deposit<S: Simd>(&self, simd: S, flight: &mut Flight) {
        for first in vectors::<S>() {
            let current = Complex { re: load(simd, &self.legs[0], first), im: load(simd, &self.legs[1], first) };
            let gains = [flight.field.work(&self.sample(simd, first), current), load(simd, &self.legs[2], first)];
            let row = wave_row(current, gains, load(simd, &self.at.offset, first));
            scatter(simd, &mut flight.census.wave, &self.at, first, row);
        }
    }
}

#[inline(always)]
fn transverse<S: Simd>(simd: S, block: &Block, first: usize) -> (Complex<S::f64s>, S::f64s) {
    let u = Complex { re: load(simd, &block.u_re, first), im: load(simd, &block.u_im, first) };
    (u, u.re * u.re + u.im * u.im)
}

#[inline(always)]
fn leg<S: Simd, const WAVE: bool>(
    simd: S,
    field: &FrozenField,
    block: &Block,
    [from, to]: [&End; 2],
    first: usize,
) -> Leg<S::f64s> {
    let (u, _) = transverse(simd, block, first);
    field.leg::<_, WAVE>(&from.sample(simd, first), &to.sample(simd, first), u, [S::f64s::splat(simd, 1.0); 2])
}

/// Each leg's end, by the force at its start.
#[inline(always)]
fn predict<S: Simd>(simd: S, field: &FrozenField, block: &Block, from: &End, to: &mut End, distance: &mut Column) {
    for first in vectors::<S>() {
        let force = from.sample(simd, first).force(transverse(simd, block, first).1);
        let flown = force.mul_add(0.5 * field.step, load(simd, &block.v, first)) * field.step;
        store::<S>(flown, distance, first);
        to.at.set::<S>(first, load(simd, &block.zeta, first) + flown, field.last);
    }
}

/// Each leg's end again, by the mean force along the predicted leg, which holds the wave's.
#[inline(always)]
fn correct<S: Simd>(simd: S, field: &FrozenField, block: &Block, from: &End, to: &mut End, distance: &mut Column) {
    for first in vectors::<S>() {
        let predicted = load(simd, distance, first);
        let zeta = load(simd, &block.zeta, first);
        let force = leg::<S, true>(simd, field, block, [from, to], first).acceleration / predicted;
        let flown = force.mul_add(0.5 * field.step, load(simd, &block.v, first)) * field.step;
        let inside = (zeta + predicted).simd_gt(0.0) & (zeta + predicted).simd_lt(field.last);
        let flown = (predicted.abs().simd_gt(SHORTEST) & inside).select(flown, predicted);
        store::<S>(flown, distance, first);
        to.at.set::<S>(first, zeta + flown, field.last);
    }
}

/// Moves the electrons that can reach their ends inside the tube, and returns a bit for each of those.
#[inline(always)]
fn arrive<S: Simd, const WAVE: bool>(
    simd: S,
    field: &FrozenField,
    block: &mut Block,
    [from, to]: [&mut End; 2],
    distance: &Column,
) -> u64 {
    let mut arrived = 0;
    for first in vectors::<S>() {
        let leg = leg::<S, WAVE>(simd, field, block, [from, to], first);
        let v = load(simd, &block.v, first);
        let flown = load(simd, distance, first);
        let zeta = load(simd, &block.zeta, first);
        let squared = leg.acceleration.mul_add(2.0, v * v);
        let regular = squared.simd_ge(0.0) & (zeta + flown).simd_gt(0.0) & (zeta + flown).simd_lt(field.last);
        let v_end = squared.abs().sqrt().copysign(flown * (2.0 / field.step) - v);
        arrived |= regular.to_bitmask() << first;
        if WAVE {
            let (u, moment) = transverse(simd, block, first);
            let moment_end = leg.u.re * leg.u.re + leg.u.im * leg.u.im;
            for (column, part) in [leg.current.re, leg.current.im, moment_end - moment].into_iter().enumerate() {
                let part = regular.select(part, S::f64s::splat(simd, 0.0));
                store::<S>(load(simd, &from.legs[column], first) + part, &mut from.legs[column], first);
                store::<S>(part, &mut to.legs[column], first);
            }
            store::<S>(regular.select(leg.u.re, u.re), &mut block.u_re, first);
            store::<S>(regular.select(leg.u.im, u.im), &mut block.u_im, first);
        }
        store::<S>(regular.select(zeta + flown, zeta), &mut block.zeta, first);
        store::<S>(regular.select(v_end, v), &mut block.v, first);
    }
    arrived
}

/// Counts the starts of a block's flights, with `sign` −1, or their ends, with +1.
#[inline(always)]
fn count_ends<S: Simd>(simd: S, flight: &mut Flight, block: &Block, end: &End, sign: f64) {
    if !flight.crossings {
        return;
    }
    let cells = flight.census.flights.len();
    let mut at = Located::among(cells);
    for first in vectors::<S>() {
        at.set_cells::<S>(first, load(simd, &block.zeta, first), cells);
    }
    for first in vectors::<S>() {
        let (_, moment) = transverse(simd, block, first);
        let energy = end.sample(simd, first).energy(load(simd, &block.v, first), moment);
        let carried = [S::f64s::splat(simd, sign), energy * sign, moment * sign];
        scatter(simd, &mut flight.census.flights, &at, first, flight_row(carried, load(simd, &at.offset, first) + 0.5));
    }
}
