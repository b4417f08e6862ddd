//! Moments, balances, distributions and statistics. This crate reads the state and never changes it.
//!
//! A [`Recorder`] takes a plain tally of each step, in memory that does not grow with the run. Its [`Findings`]
//! are in SI units, and for the real ion where a light one stood in.

mod balances;
mod dataset;
mod distributions;
mod energies;
mod fluid;
mod gas;
mod histogram;
mod observation;
mod polytrope;
mod populations;
mod profiles;
mod recorder;
mod results;
mod sampling;
mod series;
mod signals;
mod spread;
mod steadiness;
#[doc(hidden)]
pub mod tally;
mod wave;

pub use mn_boundaries::Setting;
#[doc(inline)]
pub use mn_results::{Dataset, Estimate, Findings, Variable};
pub use observation::Observation;
pub use recorder::Recorder;
#[doc(hidden)]
pub use sampling::Ions;
#[doc(hidden)]
pub use steadiness::Outlook;
pub use steadiness::Steadiness;
pub use tally::Audit;
