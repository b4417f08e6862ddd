//! One chunk's push, by whichever mover.

use std::cell::RefCell;

use crate::deposit::{Patch, Sums};
use crate::flight::{Flight, Landing};
use crate::invariant::{kernel, orbit};
use crate::sizes::BLOCK;
use crate::store::Chunk;
use crate::{Particle, SimdLevel, cartesian};

/// How a chunk is pushed.
pub(crate) enum Method {
    Invariant(SimdLevel),
    /// With the rates that set the substeps.
    Cartesian(Vec<f64>),
}

impl Chunk<'_> {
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
        } else if flight.conditions.may_be_single && !flight.keep && simd.has_eight_singles() {
            simd.run(kernel::Push::<WAVE, true> { flight, chunk: self, sums, patch });
        } else {
            simd.run(kernel::Push::<WAVE, false> { flight, chunk: self, sums, patch });
        }
    }

    /// `fly` gets a particle, its share of the step, and its ζ at the end of the last trial.
    fn push_singly(self, sums: &mut Sums, patch: &mut Patch, fly: impl Fn(Particle, f64, f64, &mut Sums) -> Landing) {
        for (place, index) in self.particles.enumerate() {
            let now = &self.now[place / BLOCK];
            let next = &mut self.next[place / BLOCK];
            let lane = place % BLOCK;
            let landing = fly(now.get(lane), self.shares.of(index), next.zeta[lane], sums);
            next.set(lane, landing.record(index, sums, patch));
        }
    }
}
