//! Collisions of the electrons: with each other, with the ions, with a gas, and at a given rate.
//!
//! This crate is internal to mnsim. It offers nothing to other programs, and any release may change it.

mod cell;
mod collider;
mod coulomb;
mod gas;
mod null;
mod plasma;
mod recoil;
mod turn;

pub use cell::{GasTransfer, Surroundings, Transfer};
pub use collider::Collider;
pub use coulomb::Coulomb;
pub use gas::{Beam, Gas};
pub use plasma::Gain;
use rand::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

/// What the electrons collide with, in the solver's units.
#[derive(Clone, Debug, Default)]
pub struct Collisions {
    /// Each other and the ions.
    pub coulomb: Option<Coulomb>,
    /// The rate at which scatterers at rest turn them, whatever their speed.
    pub scattering_rate: f64,
    /// The neutral gas.
    pub gas: Option<std::sync::Arc<Gas>>,
}

impl Collisions {
    /// The rate at which thermal electrons lose their direction, in a plasma of this `density` and `temperature`
    /// and a gas of that `gas_density`.
    pub fn thermal_rate(&self, density: f64, temperature: f64, gas_density: f64) -> f64 {
        let on_atoms = self.gas.as_ref().map_or(0.0, |gas| gas_density * gas.thermal_rate(temperature));
        self.coulomb.map_or(0.0, |coulomb| coulomb.thermal_rate(density, temperature)) + self.scattering_rate + on_atoms
    }

    /// The density in a `cell` of the gas that the case gives.
    pub fn gas_density(&self, grid: &mn_geometry::Grid, cell: usize) -> f64 {
        self.gas.as_ref().map_or(0.0, |gas| gas.density(grid, cell, gas.flux))
    }
}

/// The random stream that these numbers name. So a run's whole random state is its count of steps.
pub fn stream<const PARTS: usize>(name: [u64; PARTS]) -> Xoshiro256PlusPlus {
    let scramble = |key: u64, part: u64| SplitMix64::seed_from_u64(key ^ part).next_u64();
    Xoshiro256PlusPlus::seed_from_u64(name.into_iter().fold(PARTS as u64, scramble))
}

#[cfg(test)]
mod tests;
