//! The way between a nozzle and its checkpoint.

use mn_case::LoadedCase;
use mn_particles::Particle;
use mn_report::Checkpoint;

use mn_results::PHYSICS;

use crate::Nozzle;
use crate::method::Effort;
use crate::saved::{Mismatch, Saved, SavedNozzle, unpack};

impl Nozzle {
    /// The whole state, which only rank 0 gets in full.
    pub(crate) fn checkpoint(&self, case: &LoadedCase, wall_seconds: f64) -> Checkpoint<Saved> {
        let Effort { evaluations, particle_steps, retried_steps } = self.method.effort(&self.problem);
        let nozzle = SavedNozzle {
            source: None,
            controls: None,
            recorder: self.recorder.clone(),
            steps: self.steps,
            settled: self.settled,
            corrected_at: self.corrected_at,
            evaluations,
            particle_steps,
            retried_steps,
        };
        let table = case.table.clone();
        let mut saved = Saved {
            stepper: None,
            steady: None,
            nozzle,
            counts: Vec::new(),
            table,
            wall_seconds,
            physics: PHYSICS,
            rounds: None,
        };
        let particles = self.method.save(&mut saved);
        Checkpoint::new(case.text.clone(), particles, saved)
    }

    /// Takes a checkpoint in place of the start.
    pub(crate) fn restore(&mut self, Checkpoint { particles, state, .. }: Checkpoint<Saved>) -> Result<(), Mismatch> {
        let tube = 0.0..=self.problem.setting.grid.cells() as f64;
        // What was never written reads as zeros, or as netCDF's fill value.
        let is_sound = |p: Particle| {
            tube.contains(&p.zeta) && (p.v * p.v + p.u.norm_sqr()).is_normal() && p.v.abs() + p.u.norm() < 1e30
        };
        if !unpack(&particles).all(is_sound) {
            return Err(Mismatch);
        }
        self.method.restore(&state, &particles)?;
        self.recorder = state.nozzle.recorder.sampling(self.method.ions());
        self.steps = state.nozzle.steps;
        self.settled = state.nozzle.settled;
        self.corrected_at = state.nozzle.corrected_at;
        Ok(())
    }

    /// Takes its state, which an earlier physics made, as no more than a start: it settles and averages again.
    pub(crate) fn correct(&mut self) {
        // A thruster's units are those of its discharge's estimate, which has changed.
        if self.problem.discharge.is_some() {
            return self.start_over();
        }
        self.recorder.stop_averaging();
        (self.settled, self.corrected_at) = (false, Some(self.steps));
    }

    /// The same if its units have changed too, so that its history cannot be read.
    pub(crate) fn start_over(&mut self) {
        self.recorder = Self::recorder(&self.problem, &*self.method);
        (self.settled, self.corrected_at) = (false, Some(self.steps));
    }
}
