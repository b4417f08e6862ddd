//! The unknowns' blocks, and the order of their elimination.

use std::ops::Range;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

/// A block holds this many unknowns at most.
pub(crate) const WIDTH: usize = 4;

/// The unknowns in groups of up to four, within which pivots are chosen.
#[derive(Clone, Debug)]
pub struct Blocks {
    /// The unknowns of each.
    pub unknowns: Vec<Range<usize>>,
    /// The first so many are *upstream*: they hardly feel the rest. They are eliminated in an order of least degree, which suits
    /// diffusion. The rest follow in their own, which should be the flow's: then nearly all fill is too small to keep.
    pub upstream: usize,
}

impl Blocks {
    pub(crate) fn first_downstream(&self) -> usize {
        self.unknowns[..self.upstream].last().map_or(0, |last| last.end)
    }
}

/// Some blocks in the order of their elimination.
pub(crate) struct Ordering {
    /// The unknowns of each.
    pub(crate) unknowns: Vec<Range<usize>>,
    /// The first unknown that is in one of them.
    pub(crate) first: usize,
    /// Each unknown's block times [`WIDTH`], plus its place in that.
    pub(crate) lanes: Vec<u32>,
}

impl Ordering {
    fn of(unknowns: Vec<Range<usize>>, first: usize) -> Self {
        let mut lanes = vec![0; first + unknowns.iter().map(Range::len).sum::<usize>()];
        for (block, own) in unknowns.iter().enumerate() {
            own.clone().enumerate().for_each(|(lane, unknown)| lanes[unknown] = (WIDTH * block + lane) as u32);
        }
        Self { unknowns, first, lanes }
    }

    /// That of the `blocks` from the `first` unknown on, in a matrix whose rows have these `columns`.
    pub(crate) fn new<'a>(blocks: &Blocks, first: usize, columns: impl Fn(usize) -> &'a [u32]) -> Self {
        let skipped = blocks.unknowns.partition_point(|own| own.start < first);
        let (given, count) = (Self::of(blocks.unknowns[skipped..].into(), first), blocks.upstream - skipped);
        let (mut starts, mut rows) = (vec![0], Vec::new());
        for own in &given.unknowns[..count] {
            let others = own.clone().flat_map(&columns).map(|&column| given.lanes[column as usize] as usize / WIDTH);
            let mut others: Vec<usize> = others.filter(|&other| other < count).collect();
            others.sort_unstable();
            others.dedup();
            rows.extend(others);
            starts.push(rows.len());
        }
        let matrix = SymbolicSparseColMatRef::new_checked(count, count, &starts, None, &rows);
        let (mut order, mut ranks) = (vec![0; count], vec![0; count]);
        let mut scratch = MemBuffer::new(amd::order_scratch::<usize>(count, rows.len()));
        amd::order(&mut order, &mut ranks, matrix, amd::Control::default(), MemStack::new(&mut scratch))
            .expect("its scratch is large enough");
        Self::of(
            order.into_iter().chain(count..given.unknowns.len()).map(|block| given.unknowns[block].clone()).collect(),
            first,
        )
    }
}
