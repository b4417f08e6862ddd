//! Places in double precision, which every trial that is kept has.

use fearless_simd::prelude::*;

use super::precision::{End, Precision, Trial};
use crate::deposit::Sums;
use crate::flight::Flight;
use crate::lanes::{Lanes, Located, count, gather, load, scatter, store, vectors};
use crate::sizes::{BLOCK, Column, ROW};
use crate::store::Block;

/// A place is ζ itself, and a trial end lives in the next block.
#[repr(C, align(64))]
pub(crate) struct Double<S> {
    /// By [`End`].
    ends: [Located; 2],
    /// The trial ζ_e, inside the grid.
    trial: Column,
    simd: S,
}

#[inline(always)]
fn z_slope<S: Simd>(flight: &Flight, zeta: S::f64s) -> S::f64s {
    let inner = zeta.max(0.5).min(flight.last() - 0.5);
    flight.grid.map_slope(inner.mul_add(-1.0 / flight.last(), 1.0))
}

impl<S: Simd> Precision<S> for Double<S> {
    type Number = f64;
    type Vector = S::f64s;

    const SHORTEST: f64 = super::leg::SHORTEST;

    #[inline(always)]
    fn new(simd: S, _: &Flight, sums: &Sums) -> Self {
        Self { ends: [Located::among(sums.rows.len()), Located::among(sums.rows.len())], trial: [0.0; BLOCK], simd }
    }

    #[inline(always)]
    fn begin(&mut self, flight: &Flight, (now, next): (&Block, &mut Block), shares: &Column) {
        let simd = self.simd;
        for first in vectors::<S>() {
            let zeta = self.ends[End::Start as usize].set::<S>(first, load(simd, &now.zeta, first), flight.last());
            if !flight.warm {
                let distance = load(simd, &now.v, first) * load(simd, shares, first) * flight.dt;
                store::<S>(zeta + distance / z_slope::<S>(flight, zeta), &mut next.zeta, first);
            }
        }
    }

    #[inline(always)]
    fn velocities<'a>(&'a self, now: &'a Block) -> [&'a Column; 3] {
        [&now.v, &now.u_re, &now.u_im]
    }

    #[inline(always)]
    fn locate(&mut self, flight: &Flight, next: &Block, first: usize) {
        let trial = self.ends[End::Trial as usize].set::<S>(first, load(self.simd, &next.zeta, first), flight.last());
        store::<S>(trial, &mut self.trial, first);
    }

    #[inline(always)]
    fn gather(&self, flight: &Flight, end: End, first: usize) -> [S::f64s; ROW] {
        gather(self.simd, flight.table.coefficients(), &self.ends[end as usize], first)
    }

    #[inline(always)]
    fn distance(&self, rise: Lanes<S::f64s>, _: usize) -> Lanes<S::f64s> {
        rise
    }

    #[inline(always)]
    fn trial(&self, flight: &Flight, first: usize) -> Trial<S::f64s> {
        let place = load(self.simd, &self.trial, first);
        let walls = [S::f64s::splat(self.simd, 0.0), S::f64s::splat(self.simd, flight.last())];
        Trial { place, walls, z_slope: Lanes(z_slope::<S>(flight, place)) }
    }

    #[inline(always)]
    fn advance(&mut self, next: &mut Block, first: usize, place: S::f64s) {
        store::<S>(place, &mut next.zeta, first);
    }

    #[inline(always)]
    fn keep(column: &mut Column, first: usize, part: Lanes<S::f64s>) {
        part.store(column, first);
    }

    #[inline(always)]
    fn land(&mut self, flight: &Flight, (now, next): (&Block, &mut Block), first: usize) -> [S::f64s; 2] {
        let end = self.ends[End::Trial as usize].set::<S>(first, load(self.simd, &next.zeta, first), flight.last());
        [load(self.simd, &now.zeta, first), end]
    }

    #[inline(always)]
    fn divert(&mut self, lane: usize) {
        self.ends.iter_mut().for_each(|end| end.divert(lane));
    }

    #[inline(always)]
    fn offsets(&self, end: End) -> &Column {
        &self.ends[end as usize].offset
    }

    #[inline(always)]
    fn scatter(&self, sums: &mut Sums, end: End, first: usize, columns: [S::f64s; ROW]) {
        scatter(self.simd, &mut sums.rows, &self.ends[end as usize], first, columns);
    }

    #[inline(always)]
    fn count(&self, sums: &mut Sums, first: usize) {
        count::<S>(&mut sums.counts, &self.ends[End::Trial as usize], first);
    }
}
