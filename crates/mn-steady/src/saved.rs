//! The steady method's part of a checkpoint. The names of its fields are the stored format.

use mn_particles::Particle;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::Steady;
use crate::potential::Potential;
use crate::stored::{StoredAmbient, StoredIons, StoredPotential, StoredSupply};

/// All the state but the electrons.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SavedSteady {
    ions: StoredIons,
    potential: StoredPotential,
    psi: Vec<Complex64>,
    ambient: StoredAmbient,
    supply: StoredSupply,
    cycles: u64,
}

impl Steady {
    /// The state, and this member's electrons.
    pub fn state(&self) -> (SavedSteady, impl Iterator<Item = Particle>) {
        let saved = SavedSteady {
            ions: self.ions.clone().into(),
            potential: self.potential.clone().into(),
            psi: self.wave.as_ref().map(|wave| wave.psi.clone()).unwrap_or_default(),
            ambient: self.ambient.clone().into(),
            supply: self.supply.clone().into(),
            cycles: self.cycles,
        };
        (saved, self.electrons.particles())
    }

    /// Takes a saved state, with the whole team's `electrons` in the order of the ranks, if it fits the case.
    pub fn take_state(&mut self, saved: SavedSteady, electrons: &[Particle]) -> Option<()> {
        let SavedSteady { ions, potential, psi, ambient, supply, cycles } = saved;
        let potential = Potential::from(potential);
        let count = self.numerics.ensembles * self.numerics.ensemble_size;
        (electrons.len() == count && potential.phi.len() == self.potential.phi.len()).then_some(())?;
        self.electrons.restore(electrons);
        self.ions = ions.into();
        self.potential = potential;
        self.ambient = ambient.into();
        if self.ambient.parallel_temperature.is_empty() {
            self.ambient.parallel_temperature = self.ambient.temperature.clone();
        }
        self.supply = supply.into();
        self.cycles = cycles;
        if let Some(wave) = &mut self.wave {
            wave.psi = psi;
        }
        Some(())
    }
}
