//! One chunk's push, by whichever mover.

use std::cell::RefCell;
use std::ops::Range;

use crate::deposit::{Patch, Sums};
use crate::flight::{Flight, Landing};
use crate::invariant::{kernel, orbit};
use crate::store::{BLOCK, Block, Shares, Store, chunk_size, chunks};
use crate::{Particle, SimdLevel, cartesian};

/// What a push needs besides the trial potentials.
#[derive(Clone, Copy, Debug)]
pub struct Conditions<'a> {
    pub(crate) phi_infinity: f64,
    pub(crate) first_phi: &'a [f64],
    /// A Newton step this short, in cells, ends a root solve.
    pub(crate) last_step: f64,
    pub(crate) keep: bool,
}

impl<'a> Conditions<'a> {
    /// A push that is exact to round-off and can be accepted. D reflects the electrons that cannot reach
    /// `phi_infinity`. `first_phi` is the step's first guess of φ, and must be the same in all its trials.
    pub fn new(phi_infinity: f64, first_phi: &'a [f64]) -> Self {
        Self { phi_infinity, first_phi, last_step: 0.0, keep: true }.to_accuracy(0.0)
    }

    /// A cheaper push, whose deposits are good to `accuracy` of what the step's first correction changes them by.
    pub fn to_accuracy(self, accuracy: f64) -> Self {
        // A Newton step of δ cells leaves an error of about δ² times the first correction's effect.
        Self { last_step: accuracy.sqrt().clamp(1e-10, 1.0), ..self }
    }

    /// Whether to write the velocities, without which a push cannot be accepted.
    pub fn keeping(self, keep: bool) -> Self {
        Self { keep, ..self }
    }
}

/// A run of whole blocks of one species.
pub(crate) struct Chunk<'a> {
    pub(crate) particles: Range<usize>,
    pub(crate) now: &'a [Block],
    pub(crate) next: &'a mut [Block],
    pub(crate) shares: Shares<'a>,
}

/// How a chunk is pushed.
pub(crate) enum Method {
    Invariant(SimdLevel),
    /// With the rates that set the substeps.
    Cartesian(Vec<f64>),
}

impl<'a> Chunk<'a> {
    pub(crate) fn split(store: &'a mut Store) -> impl Iterator<Item = Self> {
        let (count, blocks) = (store.len(), chunk_size(store.len()) / BLOCK);
        let used = count.div_ceil(BLOCK);
        let shares = Shares { residents: store.residents, entries: &store.entries };
        let pairs = store.now[..used].chunks(blocks).zip(store.next[..used].chunks_mut(blocks));
        chunks(count).into_iter().zip(pairs).map(move |(particles, (now, next))| Self { particles, now, next, shares })
    }

    pub(crate) fn push(self, flight: &Flight, method: &Method) -> Patch {
        thread_local!(static SUMS: RefCell<Sums> = RefCell::default());
        SUMS.with_borrow_mut(|sums| {
            let mut patch = Patch::default();
            sums.prepare(flight.grid);
            match method {
                Method::Invariant(simd) if flight.has_wave => {
                    self.push_invariant::<true>(flight, *simd, sums, &mut patch)
                }
                Method::Invariant(simd) => self.push_invariant::<false>(flight, *simd, sums, &mut patch),
                Method::Cartesian(rates) => self.push_singly(sums, &mut patch, |start, share, _, sums| {
                    cartesian::fly(flight, rates, start, share, sums)
                }),
            }
            sums.drain(&mut patch);
            patch
        })
    }

    fn push_invariant<const WAVE: bool>(self, flight: &Flight, simd: SimdLevel, sums: &mut Sums, patch: &mut Patch) {
        if simd.is_scalar() {
            self.push_singly(sums, patch, |start, share, last_end, sums| {
                orbit::fly::<WAVE>(flight, start, share, flight.warm.then_some(last_end), sums)
            });
        } else {
            simd.run(kernel::Push::<WAVE> { flight, chunk: self, sums, patch });
        }
    }

    /// `fly` gets a particle, its share of the step, and its ζ at the end of the last trial.
    fn push_singly(self, sums: &mut Sums, patch: &mut Patch, fly: impl Fn(Particle, f64, f64, &mut Sums) -> Landing) {
        for (place, index) in self.particles.enumerate() {
            let (now, next, lane) = (&self.now[place / BLOCK], &mut self.next[place / BLOCK], place % BLOCK);
            let landing = fly(now.get(lane), self.shares.of(index), next.zeta[lane], sums);
            next.set(lane, landing.record(index, sums, patch));
        }
    }
}
