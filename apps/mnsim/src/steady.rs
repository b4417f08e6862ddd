//! The steady method, as a run sees it.

use mn_boundaries::ControlValues;
use mn_case::{Problem, Relaxation};
use mn_diagnostics::tally::{Tally, Wanted};
use mn_diagnostics::{Findings, Ions};
use mn_particles::Team;
use mn_results::Health;
use mn_steady::{Runaway, Steady};

use crate::method::{Effort, Failure, Method, Observer};
use crate::saved::{Mismatch, Saved, pack, unpack};

impl Method for Steady {
    fn advance(&mut self, problem: &Problem, time: f64, wanted: Wanted, _: Observer) -> Result<Vec<Tally>, Failure> {
        match self.cycle(problem, time, wanted) {
            Ok(tally) => Ok(vec![tally]),
            Err(Runaway { node, cause, advice }) => Err(Failure { node, cause: cause.into(), advice }),
        }
    }

    fn ions(&self) -> Ions {
        Ions::Rays
    }

    fn stride(&self) -> u64 {
        Relaxation::CYCLE as u64
    }

    fn controls(&self) -> ControlValues {
        Steady::controls(self)
    }

    fn team(&self) -> &dyn Team {
        Steady::team(self)
    }

    fn effort(&self, problem: &Problem) -> Effort {
        let steps = self.cycles() * self.stride();
        Effort { evaluations: steps, particle_steps: steps as f64 * problem.particles, retried_steps: 0 }
    }

    fn needs_time(&self) -> bool {
        self.is_unbalanced()
    }

    fn amend(&self, _: &Problem, findings: &mut Findings) {
        findings.set_figure(Health::GaussError, self.gauss_error());
        self.objection().inspect(|objection| findings.object(objection));
    }

    fn save(&self, saved: &mut Saved) -> Vec<f64> {
        let (state, electrons) = self.state();
        saved.steady = Some(state);
        Steady::team(self).gather(pack(electrons))
    }

    fn restore(&mut self, saved: &Saved, particles: &[f64]) -> Result<(), Mismatch> {
        let state = saved.steady.clone().ok_or(Mismatch)?;
        self.take_state(state, &unpack(particles).collect::<Vec<_>>()).ok_or(Mismatch)
    }
}
