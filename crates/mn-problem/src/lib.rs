//! From the keys of a case to what a solver needs: scales, defaults and estimates, and the limits of its model.
//!
//! This crate is internal to mnsim. It offers nothing to other programs, and any release may change it.
//! `mn-case` offers the types of it that users may rely on.

mod assumption;
mod assumptions;
mod axisymmetric;
mod defaults;
mod describe;
mod extension;
mod limits;
mod model;
mod numerics;
mod outcome;
mod physics;
mod problem;
mod remarks;
mod source;
mod steady;
mod trapped;
mod usage;

pub use assumption::Assumption;
pub use axisymmetric::{Band, Design, Feeding, FitBand, Nudge, Slopes, Tube};
pub use defaults::Resolution;
pub use limits::HOTTEST;
pub use model::Model;
pub use numerics::{Numerics, PRECISION, Relaxation, Scheme};
pub use problem::{Problem, Schedule};
pub use usage::Usage;
