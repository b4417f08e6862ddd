//! Magnets, the mapped grid and splines.
//!
//! A [`Magnet`] is in SI units. A [`Grid`] is in whatever unit of length it is given, and holds the field only as a
//! ratio to its value at the upstream end.

mod grid;
mod magnet;
mod measured;
mod spline;

pub use grid::{Grid, Topology};
pub use magnet::{Magnet, Winding};
pub use measured::MeasuredField;
pub use spline::{Quadratic, Shape};
