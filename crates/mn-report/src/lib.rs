//! netCDF, JSON, CSV and HTML. This is the only place where numbers become files.
//!
//! Every file carries a format version, and is written whole or not at all.

mod atomic;
mod checkpoint;
mod display;
mod error;
mod fit;
mod fit_folder;
mod folder;
mod headline;
mod html;
mod library;
mod measured;
mod names;
mod owner;
mod point;
mod ranking;
mod record;
mod summary;
mod sweep;
mod vtk;

pub use checkpoint::Checkpoint;
pub use error::FileError;
#[doc(hidden)]
pub use fit::{FitRecord, FittedKey, FittedPoint};
pub use folder::RunFolder;
pub use html::write_report;
#[doc(hidden)]
pub use html::{Measurement, write_comparison};
pub use measured::Measured;
pub use point::{Parameter, SweepPoint};
#[doc(hidden)]
pub use ranking::VariedKey;
pub use record::RunRecord;
pub use summary::{Cost, Status, Summary};
#[doc(hidden)]
pub use sweep::sweep_table;
pub use sweep::write_sweep;

/// The version of the formats that this program writes, and the newest that it reads.
const FORMAT: u32 = 1;
/// The program, as files name it.
const PROGRAM: &str = concat!("mnsim ", env!("CARGO_PKG_VERSION"));
