//! Moments, balances, distributions and statistics. This crate reads the state and never changes it.
//!
//! A [`Recorder`] sees each step as an [`Observation`], in memory that does not grow with the run. Its [`Findings`]
//! are in SI units, and for the real ion where a light one stood in.

mod balances;
mod dataset;
mod distributions;
mod fluid;
mod histogram;
mod populations;
mod profiles;
mod recorder;
mod results;
mod series;
mod signals;
mod spread;
mod steadiness;
mod wave;

pub use dataset::{Dataset, Variable};
pub use recorder::{Findings, Recorder};
pub use results::Estimate;
pub use signals::{Audit, Observation, Setting};
pub use steadiness::Steadiness;
