//! Verification, benchmarks and the paper's tables: the studies behind `cargo xtask`.
//!
//! Each prints a Markdown table, which the docs quote.

pub mod bench;
pub mod convergence;
pub mod equivalence;
pub mod fits;
pub mod flow;
pub mod instability;
pub mod paper;
pub mod reference;
pub mod robustness;
mod runs;
mod table;
pub mod validate;
pub mod verify;
