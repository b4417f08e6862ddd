//! Least squares within bounds, and the errors of what it finds. It knows no plasma.
//!
//! This crate is internal to mnsim. It offers nothing to other programs, and any release may change it.

mod covariance;
mod search;
mod squares;
#[cfg(test)]
mod tests;

pub use covariance::Linearised;
pub use search::{Answer, Minimum, Model, Search};

/// The least and the most that a parameter may be. Either may be infinite, and two that are equal hold it.
pub type Range = [f64; 2];

/// The range of a parameter that has no bounds.
pub const UNBOUNDED: Range = [f64::NEG_INFINITY, f64::INFINITY];

fn sum_of_squares(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum()
}
