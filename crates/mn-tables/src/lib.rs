//! Users' numbers, tables and cross sections, from bytes to values with units. What is not known for sure is refused.
//!
//! This crate is internal to mnsim. It offers nothing to other programs, and any release may change it.

mod error;
pub mod lxcat;
pub mod number;
pub mod quantity;
pub mod table;
pub mod text;

pub use error::{CaseError, excerpt};
