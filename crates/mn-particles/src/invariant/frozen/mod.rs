//! Electrons in fields that stand still, for the steady method. This module is internal to mnsim.
//!
//! A steady state does not depend on how fast the clock runs at each place. So the clock runs in proportion to the
//! cells' width, dt = (dz/dζ) ds, and an electron moves by dζ/ds = v: as many cells a step anywhere. A count of
//! electrons per unit of ζ then stands for that many per unit of length, and flows keep their meaning.
//!
//! A leg's end is predicted from the force at its start, and its speed there follows from the work done. So energy is
//! exact with no root to find, and only the timing along the orbit has an error, of second order.
//!
//! An electron that leaves is replaced at once by one from the source, so an [`Ensemble`] keeps its size.

mod census;
mod field;
mod kernel;
mod single;

pub use census::Census;
pub use field::FrozenField;

use crate::sizes::BLOCK;
use crate::store::{Block, Swarm};
use crate::{Particle, SimdLevel};

/// Electrons that one thread takes through many steps, in its own cache.
pub struct Ensemble {
    blocks: Vec<Block>,
}

/// The former name of [`Ensemble`].
#[deprecated = "it is called `Ensemble`"]
pub type Shard = Ensemble;

/// One flight of an ensemble.
pub struct Flight<'a> {
    /// What it flies through.
    pub field: &'a FrozenField,
    /// For this many steps.
    pub steps: usize,
    /// Whether to count what passes each cell.
    pub crossings: bool,
    /// Gives each electron that takes the place of one that has left: at U, or wherever it was born.
    pub source: &'a mut dyn FnMut() -> Particle,
    /// What is counted on the way.
    pub census: &'a mut Census,
}

impl Ensemble {
    /// An ensemble's size is a multiple of this.
    pub const GRAIN: usize = BLOCK;

    /// An ensemble of `particles`.
    pub fn new(particles: &[Particle]) -> Self {
        assert!(particles.len().is_multiple_of(BLOCK), "an ensemble is whole blocks");
        let mut blocks = vec![Block::EMPTY; particles.len() / BLOCK];
        particles.iter().enumerate().for_each(|(index, particle)| blocks[index / BLOCK].set(index % BLOCK, *particle));
        Self { blocks }
    }

    /// Its electrons.
    pub fn particles(&self) -> impl Iterator<Item = Particle> {
        self.blocks.iter().flat_map(|block| (0..BLOCK).map(|lane| block.get(lane)))
    }

    /// Its electrons, to let them collide.
    pub fn swarm(&mut self) -> Swarm<'_> {
        Swarm { count: self.blocks.len() * BLOCK, blocks: &mut self.blocks }
    }

    /// Moves every electron.
    pub fn fly(&mut self, flight: Flight, simd: SimdLevel) {
        let blocks = &mut self.blocks;
        match flight.field.has_wave() {
            true => simd.run(kernel::Fly::<true> { flight, blocks }),
            false => simd.run(kernel::Fly::<false> { flight, blocks }),
        }
    }

    /// Adds the electrons' charge and moments, as they are now, to `census`.
    pub fn count(&self, census: &mut Census, simd: SimdLevel) {
        simd.run(census::Count { blocks: &self.blocks, census });
    }
}
