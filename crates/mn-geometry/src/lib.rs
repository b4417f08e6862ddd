//! Magnets, the mapped grid and splines.
//!
//! A [`Magnet`] is in SI units. A [`Grid`] is in whatever unit of length it is given, and holds the field only as a
//! ratio to its value at the upstream end.

mod grid;
mod magnet;
mod measured;
#[doc(hidden)]
pub mod mesh;
mod misfit;
mod off_axis;
mod samples;
mod sources;
mod spline;

pub use grid::{Grid, Topology};
pub use magnet::{Magnet, Winding};
pub use measured::MeasuredField;
#[doc(hidden)]
pub use misfit::{Misfit, Miss};
pub use off_axis::LocalField;
#[doc(hidden)]
pub use samples::{Clearance, FieldSample};
#[doc(hidden)]
pub use sources::{FittedLoops, fit_loops};
pub use spline::{Quadratic, Shape};
