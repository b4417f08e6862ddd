//! The program as users meet it.

mod axisymmetric;
mod browser;
mod cluster;
mod commands;
mod fits;
mod fixtures;
mod folders;
mod gas;
mod limits;
mod maps;
mod physics;
#[cfg(feature = "mpi")]
mod ranks;
mod restart;
mod sandbox;
mod snapshots;
mod steady;
mod sweeps;
mod thruster;
