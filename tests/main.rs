//! The program as users meet it.

mod antenna;
mod atoms;
mod axisymmetric;
mod browser;
mod cluster;
mod commands;
mod doubts;
mod fits;
mod fixtures;
mod folders;
mod gas;
mod keys;
mod limits;
mod maps;
mod physics;
mod probes;
#[cfg(feature = "mpi")]
mod ranks;
mod restart;
mod sandbox;
mod searches;
mod slopes;
mod snapshots;
mod spacecraft;
mod steady;
mod sweeps;
mod thruster;
