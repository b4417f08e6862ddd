//! The same moves in single precision, where a row of eight is one vector of AVX2.
//!
//! The invariant is that no row in a [`Places`] exceeds its `last`. Only `set` and `divert` write rows, within that limit.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, u32x8};

use super::Lanes;
use crate::shuffle::transpose_narrow;
use crate::sizes::{BLOCK, ROW};

/// One number for each particle of a block.
pub(crate) type Column = [f32; BLOCK];

/// Eight numbers that are read as one vector.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(32))]
pub(crate) struct Row(pub(crate) [f32; ROW]);

/// Adding this to a small whole number leaves the number in the low bits of the sum.
const ROUNDER: f32 = (1 << 23) as f32;

/// The bytes that an address can be scaled by, and so many of them to a row.
const WORD: usize = 8;
const WORDS: u32 = (size_of::<Row>() / WORD) as u32;

pub(crate) type Narrow<S> = Lanes<f32x8<S>>;

/// The first lane of each vector of a block.
#[inline(always)]
pub(crate) fn vectors() -> impl Iterator<Item = usize> {
    (0..BLOCK / ROW).map(|vector| vector * ROW)
}

/// The nearest row to each particle of a block, and the offset from it.
#[repr(C, align(32))]
pub(crate) struct Places {
    /// In units of [`WORD`], which a processor's addressing can use as they are.
    rows: [u32; BLOCK],
    pub(crate) offset: Column,
    last: u32,
}

impl Places {
    /// Every particle on row 0, among `rows` rows.
    pub(crate) fn among(rows: usize) -> Self {
        assert!((1..1 << 23).contains(&rows));
        Self { rows: [0; BLOCK], offset: [0.0; BLOCK], last: rows as u32 - 1 }
    }

    /// Puts the particles from `first` on at an `offset` from a `row`, which is a whole number.
    #[inline(always)]
    pub(crate) fn set<S: Simd>(&mut self, first: usize, row: Narrow<S>, offset: Narrow<S>) {
        let bits: u32x8<S> = (row.0 + ROUNDER).bitcast();
        ((bits - ROUNDER.to_bits()).min(self.last) * WORDS).store_slice(&mut self.rows[first..first + ROW]);
        offset.store(&mut self.offset, first);
    }

    /// Sends one particle to the last row, a spare that nothing reads.
    #[inline(always)]
    pub(crate) fn divert(&mut self, lane: usize) {
        self.rows[lane] = self.last * WORDS;
    }

    /// The bytes before a particle's row in a slice of `T`.
    #[inline(always)]
    fn offset_in<T>(&self, lane: usize) -> usize {
        const { assert!(size_of::<T>().is_multiple_of(WORDS as usize)) };
        self.rows[lane] as usize * (size_of::<T>() / WORDS as usize)
    }

    /// The eight quadratics with the `coefficients` of 1, x and x², at the particles from `first` on: one vector each.
    #[inline(always)]
    pub(crate) fn gather<S: Simd>(&self, simd: S, coefficients: &[[Row; 3]], first: usize) -> [f32x8<S>; ROW] {
        assert!((self.last as usize) < coefficients.len());
        let mut square = [f32x8::splat(simd, 0.0); ROW];
        for (lane, values) in square.iter_mut().enumerate() {
            // SAFETY: the row is no later than `last`, which the slice has.
            let [c0, c1, c2] = unsafe { &*coefficients.as_ptr().byte_add(self.offset_in::<[Row; 3]>(first + lane)) };
            let x = self.offset[first + lane];
            *values = f32x8::from_slice(simd, &c2.0)
                .mul_add(x, f32x8::from_slice(simd, &c1.0))
                .mul_add(x, f32x8::from_slice(simd, &c0.0));
        }
        transpose_narrow(simd, square)
    }

    /// Adds each particle's eight `columns` to its row, for the particles from `first` on.
    #[inline(always)]
    pub(crate) fn scatter<S: Simd>(&self, simd: S, rows: &mut [Row], first: usize, columns: [f32x8<S>; ROW]) {
        assert!((self.last as usize) < rows.len());
        for (lane, values) in transpose_narrow(simd, columns).into_iter().enumerate() {
            // SAFETY: as above.
            let Row(row) = unsafe { &mut *rows.as_mut_ptr().byte_add(self.offset_in::<Row>(first + lane)) };
            (f32x8::from_slice(simd, row) + values).store_slice(row);
        }
    }

    /// Counts the particles from `first` on, by row.
    #[inline(always)]
    pub(crate) fn count(&self, counts: &mut [u64], first: usize) {
        assert!((self.last as usize) < counts.len());
        for lane in first..first + ROW {
            // SAFETY: as above.
            unsafe { *counts.as_mut_ptr().byte_add(self.offset_in::<u64>(lane)) += 1 };
        }
    }
}
