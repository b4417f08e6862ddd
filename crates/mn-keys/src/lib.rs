//! A case's keys as types, with their meanings and their ranges.
//!
//! This crate is internal to mnsim. It offers nothing to other programs, and any release may change it.

#[macro_use]
mod group;

mod antenna;
mod case;
mod fault;
mod ion;
mod magnet;
mod numerics;
mod parts;
mod range;
mod table;
mod validate;

pub use antenna::{Antenna, AntennaKind, STRAP_WIDTH};
pub use case::*;
pub use fault::{Fault, require};
pub use group::{Acts, Key, Varies};
pub use ion::{GASES, Ion, Ions};
pub use magnet::{Body, Coil, ColumnName, MagnetSpec, Magnetisation, Ring};
pub use numerics::*;
pub use parts::Part;
pub use validate::check_format;
