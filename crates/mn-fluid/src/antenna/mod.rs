//! An antenna's wave heats the flow, and the flow loads the antenna.
//!
//! The wave is `mn-antenna`'s, on a mesh of its own. It sees the flow's density and collisions, and hands back a [`Deposit`].
//! The [`rounds`] go on until that would no longer change.

mod deposit;
mod findings;
mod rounds;

use std::sync::Arc;

use mn_antenna::{Cavity, Plasma, Wave};
use mn_gas::coulomb_rate;

pub(crate) use self::deposit::Deposit;
use self::deposit::Leak;
use crate::solution::Solution;

/// An antenna's wave in a flow. Powers are shares of what enters its circuit.
pub(crate) struct Coupling {
    pub(crate) cavity: Arc<Cavity>,
    pub(crate) wave: Wave,
    /// What it leaves in each of the flow's cells, in W.
    pub(crate) heating: Vec<f64>,
    leak: Leak,
    /// The share of the chamber's power that this wave has moved.
    change: f64,
}

impl Coupling {
    /// What the plume absorbs on lines that miss the exit, and what is radiated.
    fn stray(&self) -> f64 {
        self.leak.whole - self.leak.rows.iter().sum::<f64>() + self.wave.radiated
    }

    /// What the plume absorbs at the resonance, on lines that meet the exit.
    pub(crate) fn resonant(&self) -> f64 {
        self.leak.resonant
    }

    /// All that does not reach the chamber.
    pub(crate) fn withheld(&self) -> f64 {
        1.0 - self.wave.efficiency + self.stray()
    }
}

impl Solution {
    /// What a wave meets in it, at each z and r.
    fn medium(&self) -> impl Fn([f64; 2]) -> Plasma {
        let gas = self.space.setup.gas.as_ref().expect("a chamber has its gas");
        let cells = self.profiles.plasma.iter().zip(&self.profiles.gas_densities).map(|(own, atoms)| {
            let log_density = own.density.ln();
            [
                log_density,
                atoms * gas.rates.at(own.temperature).elastic + coulomb_rate(log_density, own.temperature.ln()),
            ]
        });
        let cells: Vec<[f64; 2]> = cells.collect();
        move |point| {
            let around = self.space.mesh.around(point);
            let [log_density, collisions] =
                [0, 1].map(|part| around.iter().map(|&(cell, weight)| weight * cells[cell][part]).sum::<f64>());
            Plasma { density: log_density.exp(), collisions }
        }
    }
}
