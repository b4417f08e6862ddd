//! The program as users meet it.

mod browser;
mod cluster;
mod commands;
mod fixtures;
mod folders;
mod gas;
mod limits;
mod physics;
#[cfg(feature = "mpi")]
mod ranks;
mod restart;
mod sandbox;
mod snapshots;
mod steady;
mod sweeps;
mod thruster;
