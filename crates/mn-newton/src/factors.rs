//! Incomplete LU factors in blocks of four by four, in single precision. They only steer GMRES, so neither costs any accuracy.
//!
//! The matrix's rows are of order one, and a block is dropped if it is small against that.

use std::array::from_fn;

use fearless_simd::{Level, Simd, SimdBase, dispatch, f32x4, f32x16};

use crate::ordering::{Ordering, WIDTH};

type Vector = [f32; WIDTH];

/// By rows. It fills one line of the cache.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Block([f32; WIDTH * WIDTH]);

/// Anything smaller is taken as zero, since it would lead to the slow subnormal numbers.
const TINY: f32 = 1e-15;

/// Why a matrix has no factors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    Singular,
    OutOfMemory,
}

#[inline(always)]
fn flush(parts: &mut [f32]) {
    parts.iter_mut().for_each(|part| *part = if part.abs() < TINY { 0.0 } else { *part });
}

/// A block as the left factor of many products: each of its columns, spread over whole rows.
///
/// No product is fused with its sum, so every processor gives the same bits.
struct Multiplier<S: Simd>([f32x16<S>; WIDTH], S);

impl<S: Simd> Multiplier<S> {
    #[inline(always)]
    fn of(simd: S, Block(a): &Block) -> Self {
        let mut columns = [[0.0; WIDTH * WIDTH]; WIDTH];
        for (k, column) in columns.iter_mut().enumerate() {
            for (lane, entry) in column.iter_mut().enumerate() {
                *entry = a[lane / WIDTH * WIDTH + k];
            }
        }
        let [a, b, c, d] = columns;
        Self(
            [
                f32x16::load_array(simd, a),
                f32x16::load_array(simd, b),
                f32x16::load_array(simd, c),
                f32x16::load_array(simd, d),
            ],
            simd,
        )
    }

    /// c += a b.
    #[inline(always)]
    fn add_product(&self, Block(b): &Block, Block(c): &mut Block) {
        let (Self(a, simd), rows) = (self, b.as_chunks().0);
        let first = a[0] * repeated(*simd, &rows[0]) + a[1] * repeated(*simd, &rows[1]);
        let second = a[2] * repeated(*simd, &rows[2]) + a[3] * repeated(*simd, &rows[3]);
        *c = (f32x16::load_array_ref(*simd, c) + (first + second)).to_array();
    }
}

/// A block, each of whose rows is this `row`.
#[inline(always)]
fn repeated<S: Simd>(simd: S, row: &Vector) -> f32x16<S> {
    f32x16::block_splat(f32x4::load_array_ref(simd, row))
}

/// The sum of each row of a block.
#[inline(always)]
fn row_sums<S: Simd>(block: f32x16<S>) -> Vector {
    let block = block.to_array();
    from_fn(|i| (block[WIDTH * i] + block[WIDTH * i + 1]) + (block[WIDTH * i + 2] + block[WIDTH * i + 3]))
}

impl Block {
    #[inline(always)]
    fn exceeds(&self, size: f32) -> bool {
        self.0.iter().fold(false, |any, entry| any | (entry.abs() > size))
    }

    fn inverse(&self) -> Option<Self> {
        let inverse = nalgebra::Matrix4::from_fn(|i, j| f64::from(self.0[WIDTH * i + j])).try_inverse()?;
        Some(Self(from_fn(|lane| inverse[(lane / WIDTH, lane % WIDTH)] as f32)))
            .filter(|own| own.0.iter().all(|entry| entry.is_finite()))
    }
}

/// The blocks on one side of the diagonal, row by row.
#[derive(Default)]
struct Triangle {
    starts: Vec<usize>,
    columns: Vec<u32>,
    blocks: Vec<Block>,
}

impl Triangle {
    fn clear(&mut self) {
        self.starts = vec![0];
        self.columns.clear();
        self.blocks.clear();
    }

    #[inline(always)]
    fn push(&mut self, column: usize, mut block: Block) -> Result<(), Failure> {
        self.blocks.try_reserve(1).map_err(|_| Failure::OutOfMemory)?;
        flush(&mut block.0);
        self.blocks.push(block);
        self.columns.push(column as u32);
        Ok(())
    }

    #[inline(always)]
    fn row(&self, row: usize) -> impl Iterator<Item = (usize, &Block)> {
        let range = self.starts[row]..self.starts[row + 1];
        self.columns[range.clone()].iter().map(|&column| column as usize).zip(&self.blocks[range])
    }

    /// A `row` times `x`.
    #[inline(always)]
    fn times<S: Simd>(&self, simd: S, row: usize, x: &[Vector]) -> Vector {
        let mut sums = f32x16::splat(simd, 0.0);
        for (column, block) in self.row(row) {
            sums += f32x16::load_array_ref(simd, &block.0) * repeated(simd, &x[column]);
        }
        row_sums(sums)
    }
}

/// −L and U beside the diagonal, and the inverse of U's. L's is 1.
#[derive(Default)]
pub(crate) struct Factors {
    lower: Triangle,
    upper: Triangle,
    pivots: Vec<Block>,
}

impl Factors {
    /// Factorises the matrix whose row of each unknown has those `entries`, in the room that it has already.
    ///
    /// It drops each block that has no entry above `negligible`.
    pub(crate) fn factorise<E: Iterator<Item = (usize, f64)>>(
        &mut self,
        ordering: &Ordering,
        negligible: f32,
        entries: impl Fn(usize) -> E,
    ) -> Result<(), Failure> {
        dispatch!(Level::new(), simd => self.eliminate(simd, ordering, negligible, entries))
    }

    #[inline(always)]
    fn eliminate<S: Simd, E: Iterator<Item = (usize, f64)>>(
        &mut self,
        simd: S,
        ordering: &Ordering,
        negligible: f32,
        entries: impl Fn(usize) -> E,
    ) -> Result<(), Failure> {
        let Self { lower, upper, pivots } = self;
        lower.clear();
        upper.clear();
        pivots.clear();
        // The row in hand, and a bit for each of its blocks that waits.
        let mut own = vec![Block::default(); ordering.unknowns.len()];
        let mut waiting = vec![0u64; own.len().div_ceil(64)];
        for (row, unknowns) in ordering.unknowns.iter().enumerate() {
            (unknowns.len()..WIDTH).for_each(|lane| own[row].0[(WIDTH + 1) * lane] = 1.0);
            for (lane, unknown) in unknowns.clone().enumerate() {
                entries(unknown).for_each(|(column, entry)| {
                    let place = ordering.lanes[column] as usize;
                    own[place / WIDTH].0[WIDTH * lane + place % WIDTH] += entry as f32;
                    waiting[place / WIDTH / 64] |= 1 << (place / WIDTH % 64);
                });
            }
            for word in 0..waiting.len() {
                while waiting[word] != 0 {
                    let column = 64 * word + waiting[word].trailing_zeros() as usize;
                    waiting[word] &= waiting[word] - 1;
                    let mut block = std::mem::take(&mut own[column]);
                    if column == row {
                        pivots.push(block.inverse().ok_or(Failure::Singular)?);
                    } else if !block.exceeds(negligible) {
                        continue;
                    } else if column > row {
                        upper.push(column, block)?;
                    } else {
                        let mut multiplier = Block::default();
                        block.0.iter_mut().for_each(|entry| *entry = -*entry);
                        flush(&mut block.0);
                        Multiplier::of(simd, &block).add_product(&pivots[column], &mut multiplier);
                        flush(&mut multiplier.0);
                        lower.push(column, multiplier)?;
                        let multiplier = Multiplier::of(simd, &multiplier);
                        for (other, block) in upper.row(column) {
                            multiplier.add_product(block, &mut own[other]);
                            waiting[other / 64] |= 1 << (other % 64);
                        }
                    }
                }
            }
            lower.starts.push(lower.blocks.len());
            upper.starts.push(upper.blocks.len());
        }
        Ok(())
    }

    /// The x of A x = b, for the `target` b, which starts at the ordering's first unknown. x is zero before that.
    pub(crate) fn solve(&self, ordering: &Ordering, target: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut x = vec![Vector::default(); ordering.unknowns.len()];
        let lanes = x.as_flattened_mut();
        ordering.lanes[ordering.first..]
            .iter()
            .zip(target)
            .for_each(|(&lane, value)| lanes[lane as usize] = value as f32);
        dispatch!(Level::new(), simd => self.substitute(simd, &mut x));
        let found = ordering.lanes[ordering.first..].iter().map(|&lane| f64::from(x.as_flattened()[lane as usize]));
        std::iter::repeat_n(0.0, ordering.first).chain(found).collect()
    }

    #[inline(always)]
    fn substitute<S: Simd>(&self, simd: S, x: &mut [Vector]) {
        for row in 0..x.len() {
            let known = self.lower.times(simd, row, x);
            x[row] = from_fn(|lane| x[row][lane] + known[lane]);
            flush(&mut x[row]);
        }
        for row in (0..x.len()).rev() {
            let known = self.upper.times(simd, row, x);
            let left = repeated(simd, &from_fn(|lane| x[row][lane] - known[lane]));
            x[row] = row_sums(f32x16::load_array_ref(simd, &self.pivots[row].0) * left);
            flush(&mut x[row]);
        }
    }
}
