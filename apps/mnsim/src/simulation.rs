//! What a run asks of a model.

use mn_case::LoadedCase;
use mn_fluid::Flow;
use mn_report::{Checkpoint, Cost};
use mn_results::Findings;
use mn_units::Unit;

use crate::Nozzle;
use crate::saved::Saved;

/// A case on its way to its results.
pub(crate) trait Simulation: Send {
    /// Does the next piece of work, after which it can be interrupted.
    fn advance(&mut self) -> anyhow::Result<()>;

    fn is_finished(&self) -> bool;

    /// What it has shown so far.
    fn findings(&self) -> Findings;

    /// Its latest flow in two dimensions, if it has one.
    fn flow(&self) -> Option<&Flow> {
        None
    }

    /// Its method, and the work that it has done.
    fn cost(&self) -> Cost;

    /// Its whole state, unless that is as quickly made again as read.
    fn save(&self, case: &LoadedCase, wall_seconds: f64) -> Option<Checkpoint<Saved>>;

    /// The share of its work that is done, as it now expects.
    fn done(&self) -> f64;

    /// Where it stands, in a line.
    fn standing(&self) -> String;
}

impl Simulation for Nozzle {
    fn advance(&mut self) -> anyhow::Result<()> {
        Ok(Nozzle::advance(self)?)
    }

    fn is_finished(&self) -> bool {
        Nozzle::is_finished(self)
    }

    fn findings(&self) -> Findings {
        Nozzle::findings(self)
    }

    fn cost(&self) -> Cost {
        let effort = self.method.effort(&self.problem);
        let mut cost = Cost::default();
        cost.method = self.problem.method_name().into();
        cost.steps = self.steps;
        cost.particle_steps = effort.particle_steps.round();
        cost.residuals_per_step = effort.evaluations as f64 / self.steps.max(1) as f64;
        cost
    }

    fn save(&self, case: &LoadedCase, wall_seconds: f64) -> Option<Checkpoint<Saved>> {
        Some(self.checkpoint(case, wall_seconds))
    }

    fn done(&self) -> f64 {
        (self.steps as f64 / self.expected_end() as f64).min(1.0)
    }

    fn standing(&self) -> String {
        let scales = self.problem.setting.scales;
        let controls = self.controls();
        format!(
            "t {:.3} µs, φ_D {:.1} V, φ_∞ {:.1} V, thrust {:.4} mN",
            1e6 * scales.to_si(self.time(), Unit::Time),
            scales.to_si(controls.phi_downstream, Unit::Potential),
            scales.to_si(controls.phi_infinity, Unit::Potential),
            1e3 * scales.to_si(self.recorder.recent_thrust(), Unit::Force),
        )
    }
}
