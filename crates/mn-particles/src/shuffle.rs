//! The two operations for which the portable vector code is too slow: transposing, and fetching ahead.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;

use crate::sizes::ROW;

/// Transposes the square that the first `LEN` vectors make.
#[inline(always)]
#[allow(unused_variables, reason = "only x86 has a way of its own")]
pub(crate) fn transpose<S: Simd>(simd: S, mut square: [S::f64s; ROW]) -> [S::f64s; ROW] {
    #[cfg(target_arch = "x86_64")]
    if S::f64s::LEN >= 4 {
        let mut numbers = [[0.0; ROW]; ROW];
        for (vector, row) in square.iter().zip(&mut numbers) {
            vector.store_slice(&mut row[..S::f64s::LEN]);
        }
        if x86::transpose(simd, &mut numbers) {
            for (vector, row) in square.iter_mut().zip(&numbers) {
                *vector = S::f64s::from_slice(simd, &row[..S::f64s::LEN]);
            }
            return square;
        }
    }
    let half = S::f64s::LEN / 2;
    for _ in 0..S::f64s::LEN.ilog2() {
        let before = square;
        for i in 0..half {
            (square[2 * i], square[2 * i + 1]) = before[i].interleave(before[i + half]);
        }
    }
    square
}

/// Transposes eight vectors of eight singles.
#[inline(always)]
#[allow(unused_variables, reason = "only x86 has a way of its own")]
pub(crate) fn transpose_narrow<S: Simd>(simd: S, mut square: [f32x8<S>; ROW]) -> [f32x8<S>; ROW] {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = simd.level().as_avx2() {
        let mut rows = [f32x8::splat(avx2, 0.0).into(); ROW];
        for (row, vector) in rows.iter_mut().zip(square) {
            *row = f32x8::from_slice(avx2, vector.as_slice()).into();
        }
        for (vector, column) in square.iter_mut().zip(x86::eight_singles(avx2, rows)) {
            *vector = f32x8::from_slice(simd, f32x8::simd_from(avx2, column).as_slice());
        }
        return square;
    }
    for _ in 0..ROW.ilog2() {
        let before = square;
        for i in 0..ROW / 2 {
            (square[2 * i], square[2 * i + 1]) = before[i].interleave(before[i + ROW / 2]);
        }
    }
    square
}

/// Asks for the cache line of `number`. A block is too many short streams for the processor to foresee.
#[inline(always)]
#[allow(unused_variables, reason = "only x86 has a stable instruction for it")]
pub(crate) fn prefetch<S: Simd>(simd: S, number: &f64) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = simd.level().as_sse2() {
        x86::prefetch(sse2, number);
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use fearless_simd::prelude::*;
    use fearless_simd::{f64x4, f64x8, kernel};

    use crate::sizes::ROW;

    /// Returns whether this level has its own way. These shuffles leave their inputs whole, unlike the portable ones.
    #[inline(always)]
    pub(super) fn transpose<S: Simd>(simd: S, square: &mut [[f64; ROW]; ROW]) -> bool {
        match (S::f64s::LEN, simd.level().as_avx512(), simd.level().as_avx2()) {
            (8, Some(avx512), _) => {
                let mut rows = [f64x8::splat(avx512, 0.0).into(); 8];
                for (row, numbers) in rows.iter_mut().zip(&*square) {
                    *row = f64x8::from_slice(avx512, numbers).into();
                }
                for (row, column) in square.iter_mut().zip(eight_by_eight(avx512, rows)) {
                    f64x8::simd_from(avx512, column).store_slice(row);
                }
            }
            (4, _, Some(avx2)) => {
                let mut rows = [f64x4::splat(avx2, 0.0).into(); 4];
                for (row, numbers) in rows.iter_mut().zip(&*square) {
                    *row = f64x4::from_slice(avx2, &numbers[..4]).into();
                }
                for (row, column) in square.iter_mut().zip(four_by_four(avx2, rows)) {
                    f64x4::simd_from(avx2, column).store_slice(&mut row[..4]);
                }
            }
            _ => return false,
        }
        true
    }

    kernel!(
        #[inline(always)]
        fn eight_by_eight(avx512: Avx512, rows: [__m512d; 8]) -> [__m512d; 8] {
            let pairs = |a, b| (_mm512_unpacklo_pd(a, b), _mm512_unpackhi_pd(a, b));
            let quarters = |a, b| (_mm512_shuffle_f64x2::<0x88>(a, b), _mm512_shuffle_f64x2::<0xdd>(a, b));
            let (a0, a1) = pairs(rows[0], rows[1]);
            let (b0, b1) = pairs(rows[2], rows[3]);
            let (c0, c1) = pairs(rows[4], rows[5]);
            let (d0, d1) = pairs(rows[6], rows[7]);
            let (e0, e2) = quarters(a0, b0);
            let (e1, e3) = quarters(a1, b1);
            let (f0, f2) = quarters(c0, d0);
            let (f1, f3) = quarters(c1, d1);
            let (g0, g4) = quarters(e0, f0);
            let (g1, g5) = quarters(e1, f1);
            let (g2, g6) = quarters(e2, f2);
            let (g3, g7) = quarters(e3, f3);
            [g0, g1, g2, g3, g4, g5, g6, g7]
        }
    );

    kernel!(
        #[inline(always)]
        fn four_by_four(avx2: Avx2, rows: [__m256d; 4]) -> [__m256d; 4] {
            let pairs = |a, b| (_mm256_unpacklo_pd(a, b), _mm256_unpackhi_pd(a, b));
            let halves = |a, b| (_mm256_permute2f128_pd::<0x20>(a, b), _mm256_permute2f128_pd::<0x31>(a, b));
            let (a0, a1) = pairs(rows[0], rows[1]);
            let (b0, b1) = pairs(rows[2], rows[3]);
            let (c0, c2) = halves(a0, b0);
            let (c1, c3) = halves(a1, b1);
            [c0, c1, c2, c3]
        }
    );

    kernel!(
        #[inline(always)]
        pub(super) fn eight_singles(avx2: Avx2, rows: [__m256; 8]) -> [__m256; 8] {
            let ones = |a, b| (_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b));
            let pairs = |a, b| (_mm256_shuffle_ps::<0x44>(a, b), _mm256_shuffle_ps::<0xee>(a, b));
            let halves = |a, b| (_mm256_permute2f128_ps::<0x20>(a, b), _mm256_permute2f128_ps::<0x31>(a, b));
            let (a0, a1) = ones(rows[0], rows[1]);
            let (b0, b1) = ones(rows[2], rows[3]);
            let (c0, c1) = ones(rows[4], rows[5]);
            let (d0, d1) = ones(rows[6], rows[7]);
            let ((e0, e1), (e2, e3)) = (pairs(a0, b0), pairs(a1, b1));
            let ((f0, f1), (f2, f3)) = (pairs(c0, d0), pairs(c1, d1));
            let ((g0, g4), (g1, g5), (g2, g6), (g3, g7)) =
                (halves(e0, f0), halves(e1, f1), halves(e2, f2), halves(e3, f3));
            [g0, g1, g2, g3, g4, g5, g6, g7]
        }
    );

    kernel!(
        #[inline(always)]
        pub(super) fn prefetch(sse2: Sse2, number: &f64) {
            _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(number).cast());
        }
    );
}
