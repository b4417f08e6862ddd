//! Case files. With the crates below it, this is the only place where text becomes numbers.
//!
//! A case is parsed, patched by `--set`, validated, completed with defaults and scaled to a [`Problem`], all before
//! any work starts.

mod field;
mod fitted;
mod gas;
mod hints;
mod load;
mod nudges;
mod outline;
mod parse;
mod patch;
mod spacecraft;
mod unused;
mod variants;

#[doc(hidden)]
pub use gas::read_cross_sections;
pub use load::{Adjustments, LoadedCase};
#[doc(hidden)]
pub use mn_problem::Relaxation;
#[doc(inline)]
pub use mn_problem::{Assumption, Numerics, Problem, Schedule};
#[doc(hidden)]
pub use mn_results::SECTIONS_FILE;
#[doc(inline)]
pub use mn_results::TABLE_FILE;
#[doc(hidden)]
pub use mn_tables::table::{Probed, read_probe};
#[doc(inline)]
pub use mn_tables::{CaseError, quantity::read_quantity, table::read_table};
