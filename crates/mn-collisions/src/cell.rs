//! What a round of collisions finds in one cell, and what it leaves there.

use mn_particles::Team;

/// The plasma in one cell.
#[derive(Clone, Copy, Debug, Default)]
pub struct Surroundings {
    /// The time that the round stands for there.
    pub duration: f64,
    /// [`Coulomb::strength`](crate::Coulomb::strength) there.
    pub strength: f64,
    /// Of all the electrons, of which a round may see only a sample.
    pub electron_density: f64,
    /// Of the ions.
    pub ion_density: f64,
    /// The real ions' mean axial velocity.
    pub ion_velocity: f64,
    /// Of the atoms.
    pub gas_density: f64,
}

/// What a cell's electrons gave away, summed over macroparticles of unit weight.
#[derive(Clone, Copy, Debug, Default)]
pub struct Transfer {
    /// Axial momentum, to the ions. The energy that goes with it is that times their velocity.
    pub to_ions: f64,
    /// Axial momentum, to whatever is at rest.
    pub to_rest: f64,
    /// To the gas.
    pub gas: GasTransfer,
}

impl Transfer {
    fn parts(&mut self) -> [&mut f64; 9] {
        let GasTransfer { momentum, elastic, inelastic, events: [turned, excited, ionised], born } = &mut self.gas;
        [&mut self.to_ions, &mut self.to_rest, momentum, elastic, inelastic, turned, excited, ionised, born]
    }

    /// Adds `other`.
    pub fn add(&mut self, other: &Self) {
        self.parts().into_iter().zip({ *other }.parts()).for_each(|(sum, term)| *sum += *term);
    }

    /// Multiplies all of it by `factor`.
    pub fn scale(&mut self, factor: f64) {
        self.parts().into_iter().for_each(|part| *part *= factor);
    }

    /// Replaces `transfers` by their sums over the `team`.
    pub fn share(transfers: &mut [Self], team: &dyn Team) {
        if team.size() > 1 {
            let mut message: Vec<f64> = transfers.iter_mut().flat_map(Self::parts).map(|part| *part).collect();
            team.sum(&mut message);
            transfers.iter_mut().flat_map(Self::parts).zip(message).for_each(|(part, sum)| *part = sum);
        }
    }
}

/// What a cell's electrons did to the gas, summed over macroparticles of unit weight.
#[derive(Clone, Copy, Debug, Default)]
pub struct GasTransfer {
    /// The axial momentum that they lost.
    pub momentum: f64,
    /// The energy that they lost in elastic collisions,
    pub elastic: f64,
    /// and in the others, with that of the new electrons that left the tube.
    pub inelastic: f64,
    /// The expected numbers of elastic collisions, excitations and ionisations.
    pub events: [f64; 3],
    /// The new electrons that stayed.
    pub born: f64,
}

impl GasTransfer {
    /// The same for macroparticles of this `weight`.
    pub fn times(self, weight: f64) -> Self {
        let [momentum, elastic, inelastic, born] =
            [self.momentum, self.elastic, self.inelastic, self.born].map(|sum| weight * sum);
        Self { momentum, elastic, inelastic, events: self.events.map(|events| weight * events), born }
    }
}
