//! Sums over the particles, for the diagnostics. Each is summed over the team, per unit area at U.

use std::ops::Range;

use fearless_simd::prelude::*;

use crate::deposit::add;
use crate::lanes::{Located, Row, gather, load, scatter};
use crate::level::Vectorised;
use crate::sizes::{BLOCK, ROW};
use crate::store::Block;
use crate::table::Point;
use crate::{Crossings, Moments, Plasma, threads};

/// Parts that are summed in parallel, at most. Each needs a row for every cell.
const PARTS: usize = 8;

/// What a sweep over the particles adds to its rows.
#[derive(Clone, Copy)]
enum Sweep {
    Moments,
    Crossings,
    /// ½(v² + b|u|²) before and after the push.
    Energies,
}

/// A sweep over some of a species' particles.
struct Part<'a> {
    plasma: &'a Plasma,
    species: usize,
    sweep: Sweep,
    particles: Range<usize>,
    rows: &'a mut [Row],
}

impl Vectorised for Part<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        self.plasma.sweep_part(simd, self.species, self.sweep, self.particles, self.rows);
    }
}

impl Plasma {
    /// The moments of a species in each cell, at the start of the step.
    pub fn moments(&self, species: usize) -> Vec<Moments> {
        self.sweep(species, Sweep::Moments).into_iter().map(|Row(row)| row).collect()
    }

    /// What a species carried through each cell in the last push, which must have been kept.
    pub fn crossings(&self, species: usize) -> Vec<Crossings> {
        // A flight adds at its end and subtracts at its start. Each cell then gets, in full, what was added in the cells
        // after it, and the part of what was added in it that lies upstream of the particles.
        let mut beyond = [0.0; 4];
        let mut crossings: Vec<Crossings> = (self.sweep(species, Sweep::Crossings).iter().enumerate().rev())
            .map(|(cell, Row(row))| {
                let [number, v2, v2_slope, u2] = beyond;
                add(&mut beyond, row);
                [number + row[4], v2 + v2_slope * (cell as f64 + 0.5) + row[5], u2 + row[6]]
            })
            .collect();
        crossings.reverse();
        crossings
    }

    /// The kinetic energy of a species before and after the last push, which must have been kept. The first includes
    /// the particles that enter, and the second those that left.
    pub fn kinetic_energies(&self, species: usize) -> [f64; 2] {
        let Row(sums) = self.sweep(species, Sweep::Energies)[0];
        [sums[0], sums[1]].map(|sum| sum * self.species[species].mass)
    }

    fn sweep(&self, species: usize, sweep: Sweep) -> Vec<Row> {
        let store = &self.stores[species];
        let count = if let Sweep::Moments = sweep { store.residents } else { store.len() };
        let size = (count / PARTS + 1).max(2048).next_multiple_of(BLOCK);
        let rows = if let Sweep::Energies = sweep { 1 } else { self.grid.cells() };
        let part = |first: usize| {
            // The last row is a spare, for the lanes past the last particle.
            let mut sums = vec![Row::default(); rows + 1];
            let particles = first..count.min(first + size);
            self.simd.run(Part { plasma: self, species, sweep, particles, rows: &mut sums });
            sums
        };
        let parts = threads::map((0..count).step_by(size), part);
        let mut total = vec![[0.0; ROW]; rows];
        parts.iter().for_each(|part| total.iter_mut().zip(part).for_each(|(sums, row)| add(sums, &row.0)));
        self.team.sum(total.as_flattened_mut());
        total.into_iter().map(|sums| Row(sums.map(|sum| sum * self.species[species].weight))).collect()
    }

    #[inline(always)]
    fn sweep_part<S: Simd>(&self, simd: S, species: usize, sweep: Sweep, particles: Range<usize>, rows: &mut [Row]) {
        let store = &self.stores[species];
        let cells = self.grid.cells();
        let places = if let Sweep::Energies = sweep { self.grid.nodes() } else { rows.len() };
        let mut start = Located::among(places);
        let mut end = Located::among(places);
        let zero = S::f64s::splat(simd, 0.0);
        let one = S::f64s::splat(simd, 1.0);
        for index in particles.clone().step_by(BLOCK) {
            let now = &store.now[index / BLOCK];
            let next = &store.next[index / BLOCK];
            let count = BLOCK.min(particles.end - index);
            let coming = (index / BLOCK + 1).min(store.now.len() - 1);
            store.now[coming].prefetch(simd);
            if !matches!(sweep, Sweep::Moments) {
                store.next[coming].prefetch(simd);
            }
            match sweep {
                Sweep::Moments => {
                    locate_cells(simd, now, count, cells, &mut start);
                    for first in (0..BLOCK).step_by(S::f64s::LEN) {
                        let v = load(simd, &now.v, first);
                        let u2 = u_squared(simd, now, first);
                        let u = [load(simd, &now.u_re, first), load(simd, &now.u_im, first)];
                        scatter(simd, rows, &start, first, [one, v, v * v, v * v * v, u2, v * u2, u[0], u[1]]);
                    }
                }
                Sweep::Crossings => {
                    locate_cells(simd, now, count, cells, &mut start);
                    locate_cells(simd, next, count, cells, &mut end);
                    for first in (0..BLOCK).step_by(S::f64s::LEN) {
                        let v = [load(simd, &now.v, first), load(simd, &next.v, first)];
                        let zeta = [load(simd, &now.zeta, first), load(simd, &next.zeta, first)];
                        // v² changes linearly along a leg, and the wave's kick to u comes half at each end.
                        let v2 = [v[0] * v[0], v[1] * v[1]];
                        let length = zeta[1] - zeta[0];
                        let slope = length.abs().simd_gt(1e-6).select((v2[1] - v2[0]) / length, zero);
                        let at_origin = v2[0] - slope * zeta[0];
                        let u2 = (u_squared(simd, now, first) + u_squared(simd, next, first)) * 0.5;
                        let x = load(simd, &end.offset, first) + 0.5;
                        let y = -load(simd, &start.offset, first) - 0.5;
                        let inside = [y * (v2[0] + slope * y * 0.5), x * (v2[1] - slope * x * 0.5)];
                        scatter(simd, rows, &end, first, [one, at_origin, slope, u2, x, inside[1], u2 * x, zero]);
                        scatter(simd, rows, &start, first, [-one, -at_origin, -slope, -u2, y, inside[0], u2 * y, zero]);
                    }
                }
                Sweep::Energies => {
                    rows[0].0[0] += self.block_energy(simd, now, count, &mut start);
                    rows[0].0[1] += self.block_energy(simd, next, count, &mut end);
                }
            }
        }
    }

    #[inline(always)]
    fn block_energy<S: Simd>(&self, simd: S, block: &Block, count: usize, at: &mut Located) -> f64 {
        let mut sum = S::f64s::splat(simd, 0.0);
        for first in (0..BLOCK).step_by(S::f64s::LEN) {
            at.set::<S>(first, load(simd, &block.zeta, first), f64::MAX);
        }
        for first in (0..count).step_by(S::f64s::LEN) {
            let v = load(simd, &block.v, first);
            let b = Point::from_row(gather(simd, self.table.coefficients(), at, first)).b;
            let present = S::mask64s::from_bitmask(simd, u64::MAX >> (BLOCK - count) >> first);
            sum = present.select(sum + v * v + b * u_squared(simd, block, first), sum);
        }
        0.5 * sum.reduce_sum()
    }
}

#[inline(always)]
fn u_squared<S: Simd>(simd: S, block: &Block, first: usize) -> S::f64s {
    let re = load(simd, &block.u_re, first);
    let im = load(simd, &block.u_im, first);
    re * re + im * im
}

/// Finds each particle's cell, and its offset from the cell's centre.
#[inline(always)]
fn locate_cells<S: Simd>(simd: S, block: &Block, count: usize, cells: usize, at: &mut Located) {
    for first in (0..BLOCK).step_by(S::f64s::LEN) {
        at.set_cells::<S>(first, load(simd, &block.zeta, first), cells);
    }
    (count..BLOCK).for_each(|lane| at.divert(lane));
}
