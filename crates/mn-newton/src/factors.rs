//! LU factors in blocks of four by four, in single precision. They only steer GMRES, so that costs no accuracy.

use std::array::from_fn;
use std::collections::TryReserveError;

use crate::pattern::{Pattern, WIDTH};

type Vector = [f32; WIDTH];
/// By rows.
type Block = [Vector; WIDTH];

/// Anything smaller is taken as zero. Fill fades with distance, and would reach the slow subnormal numbers.
const TINY: f32 = 1e-15;

fn flushed(vector: Vector) -> Vector {
    vector.map(|part| if part.abs() < TINY { 0.0 } else { part })
}

/// c − a b.
#[inline(always)]
fn less_product(c: &Block, a: &Block, b: &Block) -> Block {
    from_fn(|i| {
        from_fn(|j| c[i][j] - (a[i][0] * b[0][j] + a[i][1] * b[1][j]) - (a[i][2] * b[2][j] + a[i][3] * b[3][j]))
    })
}

/// Σ a x over some `blocks`, with the x of each one's column.
#[inline(always)]
fn sum_of_products(blocks: &[Block], columns: &[u32], x: &[Vector]) -> Vector {
    let mut sums = Block::default();
    for (block, &column) in blocks.iter().zip(columns) {
        let x = x[column as usize];
        sums = from_fn(|i| from_fn(|j| sums[i][j] + block[i][j] * x[j]));
    }
    sums.map(|[a, b, c, d]| (a + b) + (c + d))
}

fn inverse(block: &Block) -> Option<Block> {
    let inverse = nalgebra::Matrix4::from_fn(|i, j| f64::from(block[i][j])).try_inverse()?;
    Some(from_fn(|i| flushed(from_fn(|j| inverse[(i, j)] as f32))))
        .filter(|inverse: &Block| inverse.as_flattened().iter().all(|entry| entry.is_finite()))
}

/// L, whose diagonal is 1 and not stored, and U, whose diagonal is stored as its inverse.
#[derive(Clone)]
pub(crate) struct Factors(Vec<Block>);

impl Factors {
    /// Room for those of a `pattern`.
    pub(crate) fn room(pattern: &Pattern) -> Result<Self, TryReserveError> {
        let mut blocks = Vec::new();
        blocks.try_reserve_exact(pattern.columns.len()).map(|()| Self(blocks))
    }

    /// Factorises the matrix whose row of each unknown has those `entries`. None if a pivot is singular.
    pub(crate) fn factorise<E: Iterator<Item = (usize, f64)>>(
        &mut self,
        pattern: &Pattern,
        entries: impl Fn(usize) -> E,
    ) -> Option<()> {
        self.0.clear();
        // The row in hand. Its first block takes the fill that is not kept.
        let mut own: Vec<Block> = Vec::new();
        let mut place_of = vec![0u32; pattern.unknowns.len()];
        for (row, unknowns) in pattern.unknowns.iter().enumerate() {
            let columns = &pattern.columns[pattern.starts[row]..pattern.starts[row + 1]];
            let diagonal = 1 + pattern.lower(row).len();
            (1..).zip(columns).for_each(|(place, &column)| place_of[column as usize] = place);
            own.clear();
            own.resize(1 + columns.len(), Block::default());
            (unknowns.len()..WIDTH).for_each(|lane| own[diagonal][lane][lane] = 1.0);
            for (lane, unknown) in unknowns.clone().enumerate() {
                entries(unknown).for_each(|(column, entry)| {
                    let column = pattern.lanes[column] as usize;
                    own[place_of[column / WIDTH] as usize][lane][column % WIDTH] += entry as f32;
                });
            }
            for place in 1..diagonal {
                let pivot = columns[place - 1] as usize;
                let negated =
                    less_product(&Block::default(), &own[place].map(flushed), &self.0[pattern.diagonals[pivot]]);
                let multiplier = negated.map(|row| flushed(row.map(|entry| -entry)));
                own[place] = multiplier;
                for (block, &column) in self.0[pattern.upper(pivot)].iter().zip(&pattern.columns[pattern.upper(pivot)])
                {
                    let target = &mut own[place_of[column as usize] as usize];
                    *target = less_product(target, &multiplier, block);
                }
            }
            own[diagonal] = inverse(&own[diagonal])?;
            self.0.extend(own[1..].iter().map(|block| block.map(flushed)));
            columns.iter().for_each(|&column| place_of[column as usize] = 0);
        }
        Some(())
    }

    /// The x of A x = b, for the `target` b.
    pub(crate) fn solve(&self, pattern: &Pattern, target: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut x = vec![Vector::default(); pattern.unknowns.len()];
        let lanes = x.as_flattened_mut();
        pattern.lanes.iter().zip(target).for_each(|(&lane, value)| lanes[lane as usize] = value as f32);
        let remainder = |x: &[Vector], row: usize, blocks: std::ops::Range<usize>| {
            let known = sum_of_products(&self.0[blocks.clone()], &pattern.columns[blocks], x);
            flushed(from_fn(|lane| x[row][lane] - known[lane]))
        };
        for row in 0..x.len() {
            x[row] = remainder(&x, row, pattern.lower(row));
        }
        for row in (0..x.len()).rev() {
            let pivot = std::slice::from_ref(&self.0[pattern.diagonals[row]]);
            x[row] = flushed(sum_of_products(pivot, &[0], &[remainder(&x, row, pattern.upper(row))]));
        }
        pattern.lanes.iter().map(|&lane| f64::from(x.as_flattened()[lane as usize])).collect()
    }
}
