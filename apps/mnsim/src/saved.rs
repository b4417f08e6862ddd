//! Between a nozzle and its checkpoint.

use mn_case::LoadedCase;
use mn_particles::{Particle, Plasma};
use mn_report::Checkpoint;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::Nozzle;
use crate::nozzle::NozzleState;
use crate::stepper::StepperState;

/// All of a run's state but the particles. The names of its fields, and of theirs, are the checkpoint's format: a new
/// one needs `#[serde(default)]`, and any other change a migration.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Saved {
    stepper: StepperState,
    nozzle: NozzleState,
    /// Each rank's ions and electrons, in the order in which the particles are stored.
    counts: Vec<[usize; 2]>,
    pub(crate) table: Vec<(f64, f64)>,
    pub(crate) wall_seconds: f64,
}

impl Nozzle {
    /// The whole state, which only rank 0 gets in full.
    pub(crate) fn save(&self, case: &LoadedCase, wall_seconds: f64) -> Checkpoint<Saved> {
        let plasma = self.stepper.plasma();
        let counts = [Plasma::IONS, Plasma::ELECTRONS].map(|species| plasma.particles(species).len());
        let mut particles = Vec::with_capacity(4 * (counts[0] + counts[1]));
        particles.extend(
            plasma
                .particles(Plasma::IONS)
                .chain(plasma.particles(Plasma::ELECTRONS))
                .flat_map(|p| [p.zeta, p.v, p.u.re, p.u.im]),
        );
        let counts = plasma.team().gather(counts.map(|count| count as f64).into());
        let counts = counts.as_chunks().0.iter().map(|pair| pair.map(|count| count as usize)).collect();
        let saved = Saved {
            stepper: self.stepper.state.clone(),
            nozzle: self.state.clone(),
            counts,
            table: case.table.clone(),
            wall_seconds,
        };
        Checkpoint::new(case.text.clone(), plasma.team().gather(particles), saved)
    }

    /// Fills an empty nozzle. A team of the same size takes its old shares, and any other deals the particles out.
    pub(crate) fn restore(&mut self, Checkpoint { particles, state: saved, .. }: Checkpoint<Saved>) {
        let plasma = self.stepper.plasma_mut();
        let (rank, size) = (plasma.team().rank(), plasma.team().size());
        let owners = saved.counts.iter().enumerate().flat_map(|(owner, counts)| {
            (0..2).flat_map(move |species| std::iter::repeat_n((owner, species), counts[species]))
        });
        for (index, ((owner, species), &[zeta, v, re, im])) in owners.zip(particles.as_chunks().0).enumerate() {
            if rank == if saved.counts.len() == size { owner } else { index % size } {
                plasma.insert(species, Particle { zeta, v, u: Complex64::new(re, im) });
            }
        }
        (self.stepper.state, self.state) = (saved.stepper, saved.nozzle);
    }
}
