//! The names, units and meanings of what a run finds, and the [`Findings`] that each of its stages hands over.
//!
//! This crate is internal to mnsim. It offers nothing to other programs, and any release may change it.
//! `mn-diagnostics` offers the types of it that users may rely on.

mod arrays;
mod dataset;
mod doubts;
mod findings;
mod names;

pub use arrays::{Array, Curves};
pub use dataset::{Dataset, Variable};
pub use doubts::Doubt;
pub use findings::{Estimate, Findings};
pub use names::{Health, Output};

/// The name of a field table's copy in a run's folder.
pub const TABLE_FILE: &str = "field_table.csv";
/// The name of the copy, in a run's folder, of the cross sections that it took from a file.
pub const SECTIONS_FILE: &str = "cross_sections.txt";

/// The revision of the physics, which stored runs carry. Those without one have 0.
pub const PHYSICS: u32 = FLOW_CORRECTED;
/// The revision that corrected the gas: the energy that excitation takes, and the density in a thruster's chamber.
pub const GAS_CORRECTED: u32 = 1;
/// The latest that corrected the flow in two dimensions: the heat on its axis, and who pays for its plume's collisions.
pub const FLOW_CORRECTED: u32 = 3;
