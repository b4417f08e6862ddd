//! Particle storage, the two movers, deposits and the orbit response. This is the only vector code.
//!
//! Particles are divided into chunks by their number alone, and every sum over chunks is taken in order, so that any
//! number of threads gives the same bits.

mod cartesian;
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
mod species;
mod store;
mod table;
mod team;
mod threads;

pub use deposit::{Deposit, Flow};
pub use level::SimdLevel;
pub use moments::{Crossings, Moments};
pub use plasma::{Mover, Plasma, Pushed};
pub use push::Conditions;
pub use species::{Particle, Species};
pub use team::{Alone, Team};
pub use threads::on_threads;
