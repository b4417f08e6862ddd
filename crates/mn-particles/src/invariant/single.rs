//! Places in single precision, for the trials that only steer the solver.
//!
//! That halves the loads and the shuffles on AVX2. The trial that is kept is always double, so nothing that a step conserves
//! depends on this one.
//!
//! A single cannot hold a place in the tube to better than 1e-5 of a cell. So a place is a node and an offset, and a
//! flight is the cells flown. Likewise the table has z less that of its node, and the z between two nodes is integrated.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;

use super::precision::{End, Precision, Trial};
use crate::deposit::Sums;
use crate::flight::Flight;
use crate::lanes::Lanes;
use crate::lanes::narrow::{Column, Narrow, Places, vectors};
use crate::sizes::{BLOCK, ROW};
use crate::store::Block;
use crate::table::Stretch;

#[repr(C, align(64))]
pub(crate) struct Single<S: Simd> {
    /// By [`End`].
    ends: [Places; 2],
    /// The start's node and its offset from that, v and u.
    node: Column,
    offset: Column,
    velocities: [Column; 3],
    /// ζ_e − ζ_s, and the z from the start's node to the end's.
    flown: Column,
    between: Column,
    stretch: Stretch<Narrow<S>>,
    /// ζ at D.
    last: f32,
    simd: S,
}

impl<S: Simd> Single<S> {
    #[inline(always)]
    fn load(&self, column: &Column, first: usize) -> Narrow<S> {
        Lanes::load(self.simd, column, first)
    }

    /// Brings the trial ends inside the grid and locates them. It returns the nodes of both ends.
    #[inline(always)]
    fn locate_end(&mut self, first: usize) -> [f32x8<S>; 2] {
        let node = self.load(&self.node, first).0;
        let reach = self.load(&self.offset, first).0 + self.load(&self.flown, first).0;
        let reach = reach.simd_gt(-node).select(reach, -node).min(-node + self.last);
        let nodes = reach.round_ties_even();
        self.ends[End::Trial as usize].set(first, Lanes(node + nodes), Lanes(reach - nodes));
        [node, node + nodes]
    }
}

impl<S: Simd> Precision<S> for Single<S> {
    type Number = f32;
    type Vector = f32x8<S>;

    const SHORTEST: f64 = 1e-4;

    #[inline(always)]
    fn new(simd: S, flight: &Flight, sums: &Sums) -> Self {
        const ZERO: Column = [0.0; BLOCK];
        let stretch = Stretch::of(
            flight.grid,
            #[inline(always)]
            |number| Lanes::splat(simd, number),
        );
        let (ends, last) = ([Places::among(sums.rows.len()), Places::among(sums.rows.len())], flight.last() as f32);
        Self { ends, node: ZERO, offset: ZERO, velocities: [ZERO; 3], flown: ZERO, between: ZERO, stretch, last, simd }
    }

    #[inline(always)]
    fn begin(&mut self, flight: &Flight, (now, next): (&Block, &mut Block), shares: &Column) {
        for lane in 0..BLOCK {
            let node = now.zeta[lane].round_ties_even();
            self.node[lane] = node as f32;
            self.offset[lane] = (now.zeta[lane] - node) as f32;
            self.flown[lane] = (next.zeta[lane] - now.zeta[lane]) as f32;
            self.velocities[0][lane] = now.v[lane] as f32;
            self.velocities[1][lane] = now.u_re[lane] as f32;
            self.velocities[2][lane] = now.u_im[lane] as f32;
        }
        for first in vectors() {
            let [node, offset] = [self.load(&self.node, first), self.load(&self.offset, first)];
            self.ends[End::Start as usize].set(first, node, offset);
            if !flight.warm {
                let distance = self.load(&self.velocities[0], first) * self.load(shares, first) * flight.dt;
                (distance / self.stretch.slope(node + offset)).store(&mut self.flown, first);
            }
        }
    }

    #[inline(always)]
    fn velocities<'a>(&'a self, _: &'a Block) -> [&'a Column; 3] {
        self.velocities.each_ref()
    }

    #[inline(always)]
    fn locate(&mut self, _: &Flight, _: &Block, first: usize) {
        let [start, end] = self.locate_end(first);
        self.stretch.length(Lanes(start), Lanes(end)).store(&mut self.between, first);
    }

    #[inline(always)]
    fn gather(&self, flight: &Flight, end: End, first: usize) -> [f32x8<S>; ROW] {
        self.ends[end as usize].gather(self.simd, flight.table.narrow(), first)
    }

    #[inline(always)]
    fn distance(&self, rise: Narrow<S>, first: usize) -> Narrow<S> {
        rise + self.load(&self.between, first)
    }

    #[inline(always)]
    fn trial(&self, _: &Flight, first: usize) -> Trial<f32x8<S>> {
        let [node, offset] = [self.load(&self.node, first).0, self.load(&self.offset, first).0];
        let walls @ [lowest, highest] = [-(node + offset), (-node + self.last) - offset];
        let place = self.load(&self.flown, first).0.max(lowest).min(highest);
        Trial { place, walls, z_slope: self.stretch.slope(Lanes((place - lowest).max(0.5).min(self.last - 0.5))) }
    }

    #[inline(always)]
    fn advance(&mut self, _: &mut Block, first: usize, place: f32x8<S>) {
        Lanes(place).store(&mut self.flown, first);
    }

    #[inline(always)]
    fn keep(_: &mut [f64; BLOCK], _: usize, _: Narrow<S>) {}

    #[inline(always)]
    fn land(&mut self, _: &Flight, (now, next): (&Block, &mut Block), first: usize) -> [f32x8<S>; 2] {
        for lane in first..first + ROW {
            next.zeta[lane] = now.zeta[lane] + f64::from(self.flown[lane]);
        }
        self.locate_end(first)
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
    fn scatter(&self, sums: &mut Sums, end: End, first: usize, columns: [f32x8<S>; ROW]) {
        self.ends[end as usize].scatter(self.simd, &mut sums.narrow, first, columns);
    }

    #[inline(always)]
    fn count(&self, sums: &mut Sums, first: usize) {
        self.ends[End::Trial as usize].count(&mut sums.counts, first);
    }
}
