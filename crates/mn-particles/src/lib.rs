//! Particle storage, the two movers, deposits and the orbit response. This is the only vector code.
//!
//! Particles are divided into chunks by their number alone, and every sum over chunks is taken in order, so that any
//! number of threads gives the same bits.

mod cartesian;
mod conditions;
mod deposit;
mod flight;
mod invariant;
mod lanes;
mod level;
mod moments;
mod plasma;
mod push;
mod response;
mod shuffle;
mod sizes;
mod species;
mod store;
mod sums;
mod table;
mod team;
mod threads;

pub use conditions::Conditions;
pub use deposit::{Deposit, Flow};
pub use level::SimdLevel;
pub use plasma::{Mover, Plasma, Pushed};
pub use species::{Particle, Species};
pub use sums::{Crossings, Moments};
pub use team::{Alone, Team};
pub use threads::on_threads;
#[doc(hidden)]
pub use threads::{map as map_on_threads, side_by_side};
#[doc(hidden)]
pub use {invariant::frozen, store::Swarm};
