//! One implicit step of the particles and the fields.

use mn_diagnostics::Observation;
use mn_fields::{Ends, FieldStep, Fields, Preconditioner, Response};
use mn_geometry::Grid;
use mn_jfnk::{Solver, Stalled};
use mn_particles::{Conditions, Deposit, Plasma};

use super::accuracy::{Accuracy, Shortfall};
use super::system::{IonShortcuts, System};

/// The response is built anew in each of the first steps, while the tube starts to fill.
const FIRST_STEPS: u64 = 50;
/// After that, this share of a new one is blended in, which averages its noise,
const BLEND_SHARE: f64 = 0.3;
/// once in this many steps.
const BLEND_EVERY: u64 = 20;
/// It is refreshed at once after a step whose first correction reduced the residual by less than this.
const POOR_CONTRACTION: f64 = 0.3;
/// Steps between sorts of the particles.
const SORT_EVERY: u64 = 100;

/// What a step is asked to do.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// The time at its start.
    pub time: f64,
    /// Its length.
    pub dt: f64,
    /// The fields' boundary conditions.
    pub ends: Ends,
    /// D reflects the electrons that cannot reach this potential.
    pub phi_infinity: f64,
}

/// A step that did not converge, and was undone.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("{cause}")]
#[non_exhaustive]
pub struct Stall {
    /// How the solver failed.
    pub cause: Stalled,
    /// Where its residual was largest.
    pub node: usize,
}

/// All of a stepper's state but the particles.
#[derive(Clone, Debug)]
pub(crate) struct StepperState {
    pub(crate) fields: Fields,
    /// Each species' Q.
    pub(crate) charges: [Vec<f64>; 2],
    /// Each species' response in the preconditioner, and the step length that they are for.
    pub(crate) responses: Option<([Response; 2], f64)>,
    pub(crate) converged_poorly: bool,
    pub(crate) steps: u64,
}

/// A step that has been accepted.
pub(crate) struct Taken<T> {
    /// What the observer made of it.
    pub(crate) seen: T,
    /// φ at n + ½.
    pub(crate) phi: Vec<f64>,
    pub(crate) deposits: [Deposit; 2],
}

/// A plasma and its fields.
pub struct Stepper {
    grid: Grid,
    light_speed: f64,
    solver: Solver,
    tolerance: f64,
    plasma: Plasma,
    pub(crate) state: StepperState,
    preconditioner: Option<Preconditioner>,
}

impl Stepper {
    /// Starts from `plasma` in `fields`, which must satisfy Gauss's law.
    pub fn new(grid: &Grid, light_speed: f64, plasma: Plasma, fields: Fields, solver: Solver, tolerance: f64) -> Self {
        let charges = [Plasma::IONS, Plasma::ELECTRONS].map(|species| plasma.charge(species));
        let state = StepperState { fields, charges, responses: None, converged_poorly: false, steps: 0 };
        Self { grid: grid.clone(), light_speed, solver, tolerance, plasma, state, preconditioner: None }
    }

    /// The particles.
    pub fn plasma(&self) -> &Plasma {
        &self.plasma
    }

    /// The particles, to inject into.
    pub fn plasma_mut(&mut self) -> &mut Plasma {
        &mut self.plasma
    }

    /// The fields.
    pub fn fields(&self) -> &Fields {
        &self.state.fields
    }

    /// Takes one step, and lets `observe` see it before it is accepted.
    pub fn advance(&mut self, step: Step, observe: impl FnOnce(&Observation)) -> Result<(), Stall> {
        self.attempt(step, Shortfall::Loosen, observe).map(drop)
    }

    pub(crate) fn attempt<T>(
        &mut self,
        step: Step,
        shortfall: Shortfall,
        observe: impl FnOnce(&Observation) -> T,
    ) -> Result<Taken<T>, Stall> {
        self.refresh_preconditioner(step);
        let accuracy = Accuracy::new(self.tolerance, self.team_particles());
        let Self { plasma, state, .. } = self;
        let fields = FieldStep::new(&self.grid, self.light_speed, &state.fields, step.ends, step.dt);
        let guess = fields.unknowns();
        let first_phi = fields.half().phi.clone();
        let (preconditioner, (responses, _)) =
            self.preconditioner.as_ref().zip(state.responses.as_ref()).expect("just refreshed");
        let conditions = Conditions::new(step.phi_infinity, &first_phi);
        let shortcuts = IonShortcuts::suiting(&responses[Plasma::IONS], accuracy, state.steps);
        let mut system = System::new(plasma, fields, conditions, preconditioner, shortcuts, accuracy);

        // A plasma with next to no noise can miss the ions' linear response by more than its own residual.
        let outcome = accuracy.meet(shortfall, |tolerance| match self.solver.solve(&mut system, &guess, tolerance) {
            Err(_) if system.give_up_shortcuts() => self.solver.solve(&mut system, &guess, tolerance),
            outcome => outcome,
        });
        let (fields, pushed) = system.into_last_trial();
        let converged = outcome
            .map_err(|cause| Stall { cause, node: fields.node_of(cause.worst) })
            .inspect_err(|_| plasma.reject())?;
        let pushed = pushed.expect("a solve that converged has evaluated the residual");
        let time = step.time;
        let evaluations = converged.evaluations;
        let seen = observe(&Observation {
            plasma,
            step: &fields,
            pushed: &pushed,
            charges: &state.charges,
            time,
            evaluations,
        });

        plasma.accept(&pushed);
        let solution = fields.into_half();
        let phi = solution.phi.clone();
        state.fields.accept(solution);
        state.charges = pushed.deposits.each_ref().map(|deposit| deposit.sources.charge.clone());
        state.converged_poorly = converged.contraction > POOR_CONTRACTION;
        state.steps += 1;
        if state.steps.is_multiple_of(SORT_EVERY) {
            plasma.sort();
        }
        Ok(Taken { seen, phi, deposits: pushed.deposits })
    }

    /// The particles of every member of the team, which the charges tell without a message.
    fn team_particles(&self) -> f64 {
        let count = |i: usize| self.state.charges[i].iter().sum::<f64>().abs() / self.plasma.species()[i].weight;
        count(0) + count(1)
    }

    fn refresh_preconditioner(&mut self, step: Step) {
        let state = &mut self.state;
        let due = state.converged_poorly || state.steps.is_multiple_of(BLEND_EVERY);
        let old = state.responses.take().filter(|(_, dt)| *dt == step.dt && state.steps >= FIRST_STEPS);
        if old.is_some() && !due && self.preconditioner.is_some() {
            state.responses = old;
            return;
        }
        let fields = FieldStep::new(&self.grid, self.light_speed, &state.fields, step.ends, step.dt);
        let fresh = || {
            let mut responses = [0, 1].map(|species| self.plasma.response(species, &fields, &state.charges[species]));
            responses[Plasma::ELECTRONS].add_ports(&fields);
            responses
        };
        let responses = old.map_or_else(fresh, |(mut responses, _)| {
            // After a restart, only the factors are missing.
            if due {
                responses
                    .iter_mut()
                    .zip(fresh())
                    .for_each(|(old, new)| old.combine(1.0 - BLEND_SHARE, BLEND_SHARE, &new));
            }
            responses
        });
        self.preconditioner = Some(Preconditioner::new(&fields, &responses));
        state.responses = Some((responses, step.dt));
    }
}
