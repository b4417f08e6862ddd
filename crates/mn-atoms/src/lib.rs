//! The free flight of atoms through a cylinder and out of its open end. This crate knows no plasma.
//!
//! This crate is internal to mnsim. It offers nothing to other programs, and any release may change it.
//!
//! Atoms leave each wall by the cosine law, with the speeds of a Maxwellian's flux, and fly straight. They are used up on the
//! way at a given rate ν, and a wall gives back all that land on it. Fixed [`Rays`] carry them, so a [`Flight`] has no noise.
//!
//! Their mean speed v̄ only scales the answer. So a cell has an *opacity* ν/v̄, and its gas is given as a *fluence rate* n v̄.

mod flight;
mod line;
mod plume;
mod rays;
mod slopes;
mod survival;
#[cfg(test)]
mod tests;
mod walls;

pub use flight::{Atoms, Flight};
pub use plume::{AxialBeam, View, share_on_axis};
pub use rays::Rays;
pub use slopes::Slopes;
pub use walls::Walls;
