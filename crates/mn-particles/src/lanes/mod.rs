//! Moving numbers between the rows of a table and the lanes of vectors.
//!
//! Particles are not in order of cell, so a vector of them needs a different row of the table for each lane. Hardware
//! gathers and scatters move one number at a time. Here each particle reads or adds a whole row of eight, and a
//! transposition in registers turns rows into lanes and back.
//!
//! This is the only module with `unsafe`: a bounds check on every row took a quarter of the kernel's instructions.
//! The invariant is that no place in a [`Located`] exceeds its `last` row. Only `place` and `divert` write places,
//! within that limit. Each function that reads them checks `last` against its slice, once.

#![allow(unsafe_code)]

pub(crate) mod narrow;
mod number;

pub(crate) use number::{Float, Lane, Lanes};

use fearless_simd::prelude::*;

use crate::shuffle::transpose;
use crate::sizes::{BLOCK, Column, ROW};

/// Eight numbers on one cache line.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub(crate) struct Row(pub(crate) [f64; ROW]);

/// Adding this to a small whole number leaves the number in the low bits of the sum.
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
fn clamp<S: Simd>(value: S::f64s, low: f64, high: f64) -> S::f64s {
    value.simd_gt(low).select(value, S::f64s::splat(value.token(), low)).min(high)
}

/// The nearest row to each particle of a block, and the offset from it.
#[repr(C, align(64))]
pub(crate) struct Located {
    /// `ROUNDER` plus the index of the row's first number, which a processor's addressing can use as it is.
    places: Column,
    pub(crate) offset: Column,
    last: u32,
}

impl Located {
    /// Every particle on row 0, among `rows` rows.
    pub(crate) fn among(rows: usize) -> Self {
        assert!((1..=u32::MAX as usize / ROW).contains(&rows));
        Self { places: [ROUNDER; BLOCK], offset: [0.0; BLOCK], last: rows as u32 - 1 }
    }

    /// Locates the particles from `first` on, at `position` limited to `0..=high`, which it returns.
    #[inline(always)]
    pub(crate) fn set<S: Simd>(&mut self, first: usize, position: S::f64s, high: f64) -> S::f64s {
        let position = clamp::<S>(position, 0.0, high.max(0.0).min(f64::from(self.last)));
        self.place::<S>(first, position, position);
        position
    }

    /// Locates them by cell, with the offset from the cell's centre. One on a wall belongs to the cell beside it.
    #[inline(always)]
    pub(crate) fn set_cells<S: Simd>(&mut self, first: usize, zeta: S::f64s, cells: usize) {
        let inner = clamp::<S>(zeta - 0.5, 0.0, (cells.saturating_sub(1) as f64).min(f64::from(self.last)));
        self.place::<S>(first, inner, zeta - 0.5);
    }

    /// `inner` is within `0..=last`.
    #[inline(always)]
    fn place<S: Simd>(&mut self, first: usize, inner: S::f64s, position: S::f64s) {
        let row = inner.round_ties_even();
        store::<S>(row.mul_add(ROW as f64, ROUNDER), &mut self.places, first);
        store::<S>(position - row, &mut self.offset, first);
    }

    /// Sends one particle to the last row, a spare that nothing reads.
    #[inline(always)]
    pub(crate) fn divert(&mut self, lane: usize) {
        self.places[lane] = ROUNDER + f64::from(self.last) * ROW as f64;
    }

    #[inline(always)]
    fn place_of(&self, lane: usize) -> usize {
        self.places[lane].to_bits() as u32 as usize
    }

    #[inline(always)]
    fn check(&self, rows: usize) {
        assert!((self.last as usize) < rows);
    }
}

/// The eight quadratics with the `coefficients` of 1, x and x², at the particles from `first` on: one vector each.
#[inline(always)]
pub(crate) fn gather<S: Simd>(simd: S, coefficients: [&[Row]; 3], at: &Located, first: usize) -> [S::f64s; ROW] {
    let [c0, c1, c2] = coefficients;
    at.check(c0.len().min(c1.len()).min(c2.len()));
    let mut columns = [S::f64s::splat(simd, 0.0); ROW];
    for part in 0..ROW / S::f64s::LEN {
        let start = part * S::f64s::LEN;
        let mut square = columns;
        for (lane, values) in square.iter_mut().enumerate().take(S::f64s::LEN) {
            let place = at.place_of(first + lane);
            let x = at.offset[first + lane];
            // SAFETY: the place starts a row no later than `at.last`, which each slice has.
            let row = |rows: &[Row]| unsafe { &*rows.as_ptr().cast::<f64>().add(place).cast::<[f64; ROW]>() };
            let c0 = load(simd, row(c0), start);
            let c1 = load(simd, row(c1), start);
            let c2 = load(simd, row(c2), start);
            *values = c2.mul_add(x, c1).mul_add(x, c0);
        }
        columns[start..start + S::f64s::LEN].copy_from_slice(&transpose(simd, square)[..S::f64s::LEN]);
    }
    columns
}

/// Adds each particle's eight `columns` to its row, for the particles from `first` on.
#[inline(always)]
pub(crate) fn scatter<S: Simd>(simd: S, rows: &mut [Row], at: &Located, first: usize, columns: [S::f64s; ROW]) {
    at.check(rows.len());
    for part in 0..ROW / S::f64s::LEN {
        let start = part * S::f64s::LEN;
        let mut square = columns;
        square[..S::f64s::LEN].copy_from_slice(&columns[start..start + S::f64s::LEN]);
        for (lane, values) in transpose(simd, square).into_iter().enumerate().take(S::f64s::LEN) {
            // SAFETY: the place starts a row no later than `at.last`, which `rows` has.
            let row =
                unsafe { &mut *rows.as_mut_ptr().cast::<f64>().add(at.place_of(first + lane)).cast::<[f64; ROW]>() };
            store::<S>(load(simd, row, start) + values, row, start);
        }
    }
}

/// Counts the particles from `first` on, by row.
#[inline(always)]
pub(crate) fn count<S: Simd>(counts: &mut [u64], at: &Located, first: usize) {
    at.check(counts.len());
    for lane in first..first + S::f64s::LEN {
        // SAFETY: a place is 8 times a row no later than `at.last`, so it is the byte offset of one of the counts.
        unsafe { *counts.as_mut_ptr().byte_add(at.place_of(lane)) += 1 };
    }
}

/// The first lane of each vector of a block.
#[inline(always)]
pub(crate) fn vectors<S: Simd>() -> impl Iterator<Item = usize> {
    (0..BLOCK / S::f64s::LEN).map(|vector| vector * S::f64s::LEN)
}

/// The places of the bits that are set.
pub(crate) fn lanes(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = bits.trailing_zeros() as usize;
        bits &= bits.wrapping_sub(1);
        (lane < BLOCK).then_some(lane)
    })
}
