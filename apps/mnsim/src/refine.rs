//! A filled nozzle with many particles, from one with few.

use mn_case::Problem;
use mn_fields::Fields;
use mn_particles::Plasma;

use crate::transient::{Transient, empty_plasma};
use crate::{Nozzle, StepError, Stepper};

impl Nozzle {
    /// A nozzle for `problem`, which differs from this one's only in having a whole number of times the particles.
    ///
    /// It is the mean of that many states of this one, `spacing` steps apart, which with a wave should be whole
    /// periods. The states are not independent, so it serves for timing and not for results.
    ///
    /// # Panics
    ///
    /// If the case uses the steady method.
    pub fn refined(&mut self, problem: &Problem, hardware: &crate::Hardware, spacing: f64) -> Result<Self, StepError> {
        let setting = &problem.setting;
        let numerics = problem.numerics;
        let copies = (self.problem.setting.species[0].weight / setting.species[0].weight).round() as usize;
        let mut plasma = empty_plasma(problem, hardware);
        let first = self.steps;
        for copy in 0..copies {
            while self.steps < first + (copy as f64 * spacing).round() as u64 {
                self.advance()?;
            }
            for species in [Plasma::IONS, Plasma::ELECTRONS] {
                let share =
                    self.stepper().plasma().particles(species).skip(hardware.team.rank()).step_by(hardware.team.size());
                share.for_each(|particle| plasma.insert(species, particle));
            }
        }
        plasma.sort();
        let charge: Vec<f64> =
            plasma.charge(Plasma::IONS).iter().zip(plasma.charge(Plasma::ELECTRONS)).map(|(i, e)| i + e).collect();
        let now = self.stepper().fields().now();
        let fields =
            Fields::electrostatic(&setting.grid, &charge, now.phi[setting.grid.cells()]).with_wave(now.psi.clone());
        let mut stepper =
            Stepper::new(&setting.grid, problem.light_speed, plasma, fields, numerics.solver, numerics.tolerance);
        let old = self.transient();
        stepper.state.steps = old.stepper.state.steps;
        let method = Box::new(Transient { stepper, controls: old.controls.clone(), ..*old });
        Ok(Self { problem: problem.clone(), method, recorder: self.recorder.clone(), ..*self })
    }
}
