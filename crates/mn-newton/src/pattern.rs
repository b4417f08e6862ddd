//! Which blocks the factors have, and the order of their elimination.

use std::ops::Range;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

/// A block holds this many unknowns at most.
pub(crate) const WIDTH: usize = 4;

/// The unknowns in groups of up to four, within which pivots are chosen.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Blocks {
    /// The unknowns of each.
    pub unknowns: Vec<Range<usize>>,
    /// The first so many are eliminated exactly, in an order of least degree. That suits diffusion.
    pub exact: usize,
    /// The rest follow in their own order, which should be the flow's, and keep this many levels of fill.
    pub fill: u8,
}

/// The blocks of L and U, row by row, numbered in the order of elimination.
pub(crate) struct Pattern {
    /// The unknowns of each row.
    pub(crate) unknowns: Vec<Range<usize>>,
    /// Each unknown's row times [`WIDTH`], plus its place in that.
    pub(crate) lanes: Vec<u32>,
    /// Where each row starts, and its diagonal.
    pub(crate) starts: Vec<usize>,
    pub(crate) diagonals: Vec<usize>,
    pub(crate) columns: Vec<u32>,
}

fn lanes_of(unknowns: &[Range<usize>]) -> Vec<u32> {
    let mut lanes = vec![0; unknowns.iter().map(Range::len).sum()];
    for (block, own) in unknowns.iter().enumerate() {
        own.clone().enumerate().for_each(|(lane, unknown)| lanes[unknown] = (WIDTH * block + lane) as u32);
    }
    lanes
}

/// An order of least degree for the first `count` blocks, which have these `neighbours`.
fn least_degree(neighbours: &[Vec<usize>], count: usize) -> Vec<usize> {
    let (mut starts, mut rows) = (vec![0], Vec::new());
    for own in &neighbours[..count] {
        rows.extend(own.iter().filter(|&&other| other < count));
        starts.push(rows.len());
    }
    let matrix = SymbolicSparseColMatRef::new_checked(count, count, &starts, None, &rows);
    let (mut order, mut ranks) = (vec![0; count], vec![0; count]);
    let mut scratch = MemBuffer::new(amd::order_scratch::<usize>(count, rows.len()));
    amd::order(&mut order, &mut ranks, matrix, amd::Control::default(), MemStack::new(&mut scratch))
        .expect("its scratch is large enough");
    order
}

impl Pattern {
    /// That of a matrix whose rows have these `columns`.
    pub(crate) fn new<'a>(blocks: &Blocks, columns: impl Fn(usize) -> &'a [u32]) -> Self {
        let given = lanes_of(&blocks.unknowns);
        let mut seen_by = vec![usize::MAX; blocks.unknowns.len()];
        let beside = |(block, own): (usize, &Range<usize>)| {
            let others = own.clone().flat_map(&columns).map(|&column| given[column as usize] as usize / WIDTH);
            let mut others: Vec<usize> =
                others.chain([block]).filter(|&other| std::mem::replace(&mut seen_by[other], block) != block).collect();
            others.sort_unstable();
            others
        };
        let neighbours: Vec<Vec<usize>> = blocks.unknowns.iter().enumerate().map(beside).collect();
        let mut order = least_degree(&neighbours, blocks.exact);
        order.extend(blocks.exact..neighbours.len());
        let unknowns: Vec<Range<usize>> = order.iter().map(|&block| blocks.unknowns[block].clone()).collect();
        let lanes = lanes_of(&unknowns);
        let row_of = |block: &usize| lanes[blocks.unknowns[*block].start] as usize / WIDTH;
        let mut filling = Filling::new(order.len());
        order.iter().for_each(|&block| filling.add_row(neighbours[block].iter().map(row_of), blocks));
        let Filling { starts, diagonals, columns, .. } = filling;
        Self { unknowns, lanes, starts, diagonals, columns }
    }

    /// The blocks of a `row` that are left of its diagonal,
    pub(crate) fn lower(&self, row: usize) -> Range<usize> {
        self.starts[row]..self.diagonals[row]
    }

    /// and right of it.
    pub(crate) fn upper(&self, row: usize) -> Range<usize> {
        self.diagonals[row] + 1..self.starts[row + 1]
    }
}

/// The elimination, in symbols. A block's level is the number of inexact pivots that it took to make it.
struct Filling {
    starts: Vec<usize>,
    diagonals: Vec<usize>,
    columns: Vec<u32>,
    levels: Vec<u8>,
    /// For the row in hand, each column's level, and a bit for each that waits.
    level_of: Vec<u8>,
    waiting: Vec<u64>,
}

impl Filling {
    fn new(rows: usize) -> Self {
        let (level_of, waiting) = (vec![u8::MAX; rows], vec![0; rows.div_ceil(64)]);
        Self { starts: vec![0], diagonals: Vec::new(), columns: Vec::new(), levels: Vec::new(), level_of, waiting }
    }

    fn mark(&mut self, column: usize, level: u8) {
        if level < self.level_of[column] {
            self.level_of[column] = level;
            self.waiting[column / 64] |= 1 << (column % 64);
        }
    }

    fn add_row(&mut self, given: impl Iterator<Item = usize>, blocks: &Blocks) {
        let row = self.diagonals.len();
        given.for_each(|column| self.mark(column, 0));
        for word in 0..self.waiting.len() {
            while self.waiting[word] != 0 {
                let column = 64 * word + self.waiting[word].trailing_zeros() as usize;
                self.waiting[word] &= self.waiting[word] - 1;
                let level = std::mem::replace(&mut self.level_of[column], u8::MAX);
                if column == row {
                    self.diagonals.push(self.columns.len());
                }
                self.columns.push(column as u32);
                self.levels.push(level);
                let pivots_row = if column < row { self.diagonals[column] + 1..self.starts[column + 1] } else { 0..0 };
                for block in pivots_row {
                    let level = level + self.levels[block] + u8::from(column >= blocks.exact);
                    if level <= blocks.fill {
                        self.mark(self.columns[block] as usize, level);
                    }
                }
            }
        }
        self.starts.push(self.columns.len());
    }
}
