//! Verification, benchmarks and the paper's tables: the studies behind `cargo xtask`.
//!
//! Each prints Markdown, which `cargo xtask evidence` writes into the manual.

pub mod bench;
pub mod convergence;
pub mod equivalence;
mod exhibit;
pub mod fits;
pub mod flow;
pub mod instability;
pub mod paper;
pub mod reference;
pub mod robustness;
mod runs;
mod table;
pub mod tube;
pub mod validate;
pub mod verify;
