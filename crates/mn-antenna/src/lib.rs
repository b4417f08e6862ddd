//! The linear wave that an antenna drives in a cold, magnetised plasma. Units are SI, and z counts from the chamber's exit.
//!
//! This crate is internal to mnsim. It offers nothing to other programs, and any release may change it.
//!
//! Fields go as exp(imθ − iωt). The plasma is symmetric about the axis, so each mode m is its own problem in (r, z):
//!
//! ```text
//! ∇×∇×E − (ω/c)² K E = iωμ₀ J
//! ```
//!
//! A [`Cavity`] is an [`Antenna`] on a mesh in a box. For a given [`Plasma`] it finds the [`Wave`]. This crate knows no flow.

mod antenna;
mod cavity;
mod dielectric;
mod dissection;
mod element;
mod maxwell;
mod meshing;
mod straps;
#[cfg(test)]
mod tests;

pub use antenna::{Antenna, Kind, Site};
pub use cavity::{Cavity, HigherModes, Wave};
pub use dielectric::Plasma;
pub use maxwell::Singular;
pub use meshing::Fineness;
