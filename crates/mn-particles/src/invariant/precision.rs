//! What the [`kernel`](super::kernel) leaves to its precision: how a place is held, and which rows it reads and adds to.

use fearless_simd::prelude::*;

use crate::deposit::Sums;
use crate::flight::Flight;
use crate::lanes::{Float, Lanes};
use crate::sizes::{BLOCK, ROW};
use crate::store::Block;

/// One of a leg's.
#[derive(Clone, Copy)]
pub(crate) enum End {
    Start,
    Trial,
}

/// Some trial ends, in whatever measure of ζ their precision has.
pub(crate) struct Trial<V> {
    /// They are inside the grid,
    pub(crate) place: V,
    /// which reaches from the one of these to the other.
    pub(crate) walls: [V; 2],
    /// dz/dζ there. The spline of z is straight in the half cell at each wall.
    pub(crate) z_slope: Lanes<V>,
}

/// The places of one block's particles. Each method that has a `first` acts on the vector of them that begins there.
pub(crate) trait Precision<S: Simd> {
    type Number: Float;
    type Vector: SimdFloat<S, Element = Self::Number>;

    /// Below this many cells, round-off spoils a flight's difference quotients, and the scalar path takes it.
    const SHORTEST: f64;

    /// For a `flight` that adds to these `sums`.
    fn new(simd: S, flight: &Flight, sums: &Sums) -> Self;

    /// Locates a block's starts. The first trial of a step has no roots to start from, and takes free flight.
    fn begin(&mut self, flight: &Flight, blocks: (&Block, &mut Block), shares: &[Self::Number; BLOCK]);

    /// v and the two parts of u at the start.
    fn velocities<'a>(&'a self, now: &'a Block) -> [&'a [Self::Number; BLOCK]; 3];

    /// Locates the trial ends for a pass.
    fn locate(&mut self, flight: &Flight, next: &Block, first: usize);

    /// The splines at one `end`.
    fn gather(&self, flight: &Flight, end: End, first: usize) -> [Self::Vector; ROW];

    /// Δz, from the `rise` of its spline.
    fn distance(&self, rise: Lanes<Self::Vector>, first: usize) -> Lanes<Self::Vector>;

    fn trial(&self, flight: &Flight, first: usize) -> Trial<Self::Vector>;

    /// Moves the trial ends to a `place`.
    fn advance(&mut self, next: &mut Block, first: usize, place: Self::Vector);

    /// Writes a part of the velocity at the end into its `column`, if this precision may be kept.
    fn keep(column: &mut [f64; BLOCK], first: usize, part: Lanes<Self::Vector>);

    /// Locates the last ends, and leaves them in the `next` block. It returns about the ζ of both ends.
    fn land(&mut self, flight: &Flight, blocks: (&Block, &mut Block), first: usize) -> [Self::Vector; 2];

    /// Lets one particle's deposits go nowhere.
    fn divert(&mut self, lane: usize);

    /// The offsets of one `end` from its node.
    fn offsets(&self, end: End) -> &[Self::Number; BLOCK];

    /// Adds some `columns` to the rows of one `end`.
    fn scatter(&self, sums: &mut Sums, end: End, first: usize, columns: [Self::Vector; ROW]);

    /// Counts the particles at their last ends.
    fn count(&self, sums: &mut Sums, first: usize);
}
