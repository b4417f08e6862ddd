//! Moving numbers between the rows of a table and the lanes of vectors.
//!
//! Particles are not in order of cell, so a vector of them needs a different row of the table for each lane. Hardware
//! gathers and scatters move one number at a time. Here each particle reads or adds a whole row of eight, and a
//! transposition in registers turns rows into lanes and back.

use fearless_simd::prelude::*;

use crate::store::{BLOCK, Column};

/// Numbers in a row.
pub(crate) const ROW: usize = 8;

/// Eight numbers on one cache line.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub(crate) struct Row(pub(crate) [f64; ROW]);

/// Adding this rounds a small number to an integer, which is then the low bits of the sum.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, values: &[f64], first: usize) -> S::f64s {
    S::f64s::from_slice(simd, &values[first..first + S::f64s::LEN])
}

#[inline(always)]
pub(crate) fn store<S: Simd>(vector: S::f64s, values: &mut [f64], first: usize) {
    vector.store_slice(&mut values[first..first + S::f64s::LEN]);
}

/// `value` within `low..=high`, and `low` if it is NaN.
#[inline(always)]
pub(crate) fn clamp<S: Simd>(value: S::f64s, low: f64, high: f64) -> S::f64s {
    let value = value.simd_gt(low).select(value, S::f64s::splat(value.token(), low));
    value.min(high)
}

/// The nearest row to each particle of a block, and the offset from it.
#[repr(C, align(64))]
pub(crate) struct Located {
    rounded: Column,
    pub(crate) offset: Column,
}

impl Located {
    pub(crate) const ORIGIN: Self = Self { rounded: [ROUNDER; BLOCK], offset: [0.0; BLOCK] };

    #[inline(always)]
    pub(crate) fn set<S: Simd>(&mut self, first: usize, position: S::f64s) {
        let rounded = position + ROUNDER;
        store::<S>(rounded, &mut self.rounded, first);
        store::<S>(position - (rounded - ROUNDER), &mut self.offset, first);
    }

    /// Sends one particle to `row`, such as a spare one that nothing reads.
    #[inline(always)]
    pub(crate) fn divert(&mut self, lane: usize, row: usize) {
        self.rounded[lane] = ROUNDER + row as f64;
    }

    #[inline(always)]
    pub(crate) fn row(&self, lane: usize) -> usize {
        self.rounded[lane].to_bits() as u32 as usize
    }
}

/// Transposes the square that the first `LEN` vectors make.
#[inline(always)]
fn transpose<S: Simd>(mut square: [S::f64s; ROW]) -> [S::f64s; ROW] {
    let half = S::f64s::LEN / 2;
    for _ in 0..S::f64s::LEN.ilog2() {
        let before = square;
        for i in 0..half {
            (square[2 * i], square[2 * i + 1]) = before[i].interleave(before[i + half]);
        }
    }
    square
}

/// The eight quadratics of `table` at the particles from `first` on, one vector for each quadratic.
#[inline(always)]
pub(crate) fn gather<S: Simd>(simd: S, table: &[[Row; 3]], at: &Located, first: usize) -> [S::f64s; ROW] {
    let mut columns = [S::f64s::splat(simd, 0.0); ROW];
    for part in 0..ROW / S::f64s::LEN {
        let (start, mut square) = (part * S::f64s::LEN, columns);
        for (lane, values) in square.iter_mut().enumerate().take(S::f64s::LEN) {
            let ([c0, c1, c2], x) = (&table[at.row(first + lane)], at.offset[first + lane]);
            *values =
                load(simd, &c2.0, start).mul_add(x, load(simd, &c1.0, start)).mul_add(x, load(simd, &c0.0, start));
        }
        columns[start..start + S::f64s::LEN].copy_from_slice(&transpose::<S>(square)[..S::f64s::LEN]);
    }
    columns
}

/// Adds each particle's eight `columns` to its row, for the particles from `first` on.
#[inline(always)]
pub(crate) fn scatter<S: Simd>(simd: S, rows: &mut [Row], at: &Located, first: usize, columns: [S::f64s; ROW]) {
    for part in 0..ROW / S::f64s::LEN {
        let (start, mut square) = (part * S::f64s::LEN, columns);
        square[..S::f64s::LEN].copy_from_slice(&columns[start..start + S::f64s::LEN]);
        for (lane, values) in transpose::<S>(square).into_iter().enumerate().take(S::f64s::LEN) {
            let row = &mut rows[at.row(first + lane)].0;
            store::<S>(load(simd, row, start) + values, row, start);
        }
    }
}
