//! The transient method's part of a checkpoint.

use mn_particles::Plasma;

use super::Transient;
use super::stepper::StepperState;
use crate::method::Effort;
use crate::saved::{Mismatch, Saved, SavedNozzle, SavedStepper, pack, unpack};

impl From<StepperState> for SavedStepper {
    fn from(StepperState { fields, charges, responses, converged_poorly, steps }: StepperState) -> Self {
        Self { fields, charges, responses, converged_poorly, steps }
    }
}

impl From<SavedStepper> for StepperState {
    fn from(SavedStepper { fields, charges, responses, converged_poorly, steps }: SavedStepper) -> Self {
        Self { fields, charges, responses, converged_poorly, steps }
    }
}

impl Transient {
    /// Writes its state, and returns its particles.
    pub(super) fn write_state(&self, saved: &mut Saved) -> Vec<f64> {
        let plasma = self.stepper.plasma();
        let counts = [Plasma::IONS, Plasma::ELECTRONS].map(|species| plasma.particles(species).len() as f64);
        let counts = plasma.team().gather(counts.into());
        saved.counts = counts.as_chunks().0.iter().map(|pair| pair.map(|count| count as usize)).collect();
        saved.stepper = Some(self.stepper.state.clone().into());
        saved.nozzle.source = Some(self.source);
        saved.nozzle.controls = Some(self.controls.clone());
        plasma.team().gather(pack(plasma.particles(Plasma::IONS).chain(plasma.particles(Plasma::ELECTRONS))))
    }

    /// Fills an empty tube. A team of the same size takes its old shares, and any other deals the particles out.
    pub(super) fn read_state(&mut self, saved: &Saved, particles: &[f64]) -> Result<(), Mismatch> {
        let SavedNozzle { source, evaluations, particle_steps, retried_steps, .. } = saved.nozzle;
        let nodes = self.stepper.state.charges[0].len();
        let fits = |stepper: &SavedStepper| {
            stepper.charges[0].len() == nodes
                && 4 * saved.counts.as_flattened().iter().sum::<usize>() == particles.len()
        };
        self.stepper.state = saved.stepper.clone().filter(fits).ok_or(Mismatch)?.into();
        self.source = source.ok_or(Mismatch)?;
        self.controls = saved.nozzle.controls.clone().ok_or(Mismatch)?;
        self.effort = Effort { evaluations, particle_steps, retried_steps };

        let plasma = self.stepper.plasma_mut();
        let rank = plasma.team().rank();
        let size = plasma.team().size();
        let owners = saved.counts.iter().enumerate().flat_map(|(owner, counts)| {
            (0..2).flat_map(move |species| std::iter::repeat_n((owner, species), counts[species]))
        });
        for (index, ((owner, species), particle)) in owners.zip(unpack(particles)).enumerate() {
            if rank == if saved.counts.len() == size { owner } else { index % size } {
                plasma.insert(species, particle);
            }
        }
        Ok(())
    }
}
