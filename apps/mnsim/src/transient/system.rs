//! A step's equations as a function of the potentials alone, with the particles enslaved to them.
//!
//! Ions barely respond within a step, so they are pushed in about half of the evaluations:
//!
//! - Early on, their linear response stands in for them.
//! - Late, once the potentials move so little that the ions' answer would be under the tolerance, they are held. The
//!   fields then converge on the charge that the ions really deposited, so Gauss's law loses nothing.

use mn_fields::{FieldStep, Preconditioner, Response};
use mn_jfnk::{Need, Residual};
use mn_particles::{Conditions, Plasma, Pushed};

use super::accuracy::Accuracy;

/// The linear response is good to about this fraction of itself.
const RESPONSE_ERROR: f64 = 0.1;
/// Below this accuracy the orbits are solved to round-off, since one ill-conditioned root would show in the energy.
const EXACT_BELOW: f64 = 1e-9;
/// A trial that asks for more accuracy than this is in double precision. It asks for five times what it usually needs.
const SINGLE_FROM: f64 = 2e-5;
/// After a trial, the potentials move by about this many times its accuracy.
const STILL_TO_COME: f64 = 10.0;

/// The policy of pushing the ions in only some of the evaluations.
#[derive(Clone, Copy)]
pub(crate) struct IonShortcuts<'a> {
    response: &'a Response,
}

impl<'a> IonShortcuts<'a> {
    /// Before this step a nearly empty tube holds so little energy that the shortcuts would show in its balance.
    const FROM_STEP: u64 = 500;
    /// With fewer particles than this, the electrons do not shield the ions, whose response is then far from small.
    const FEWEST_PARTICLES: f64 = 1000.0;
    /// A tighter tolerance than this asks for conservation to round-off.
    const TIGHTEST_TOLERANCE: f64 = 1e-7;

    /// Those with this `response`, if what they leave out is small against what a step is asked for.
    pub(crate) fn suiting(response: &'a Response, accuracy: Accuracy, steps: u64) -> Option<Self> {
        let has_energy = steps >= Self::FROM_STEP || !accuracy.is_nearly_empty();
        (has_energy && accuracy.particles >= Self::FEWEST_PARTICLES && accuracy.promised >= Self::TIGHTEST_TOLERANCE)
            .then_some(Self { response })
    }
}

pub(crate) struct System<'a, 'p> {
    plasma: &'p mut Plasma,
    fields: FieldStep<'a>,
    conditions: Conditions<'a>,
    preconditioner: &'a Preconditioner,
    /// Without them, the ions are pushed every time.
    shortcuts: Option<IonShortcuts<'a>>,
    accuracy: Accuracy,
    pushed: Option<Pushed>,
    /// The unknowns at which the ions were last pushed, and whether that push was kept.
    ions_pushed_at: Vec<f64>,
    ions_kept: bool,
    /// The sizes of the step's first correction, and of its latest.
    first_correction: f64,
    last_correction: f64,
    /// It ends with the first trial that gains little. The particles of a quiet start have less noise than singles do.
    steers_in_single: bool,
}

impl<'a, 'p> System<'a, 'p> {
    pub(crate) fn new(
        plasma: &'p mut Plasma,
        fields: FieldStep<'a>,
        conditions: Conditions<'a>,
        preconditioner: &'a Preconditioner,
        shortcuts: Option<IonShortcuts<'a>>,
        accuracy: Accuracy,
    ) -> Self {
        let ions_pushed_at = Vec::new();
        let ions_kept = false;
        let first_correction = 0.0;
        Self {
            plasma,
            fields,
            conditions,
            preconditioner,
            shortcuts,
            accuracy,
            last_correction: f64::INFINITY,
            steers_in_single: accuracy.allows_singles(),
            pushed: None,
            ions_pushed_at,
            ions_kept,
            first_correction,
        }
    }

    /// Pushes the ions in every evaluation from now on, and says whether that is a change.
    pub(crate) fn give_up_shortcuts(&mut self) -> bool {
        self.shortcuts.take().is_some()
    }

    pub(crate) fn into_last_trial(self) -> (FieldStep<'a>, Option<Pushed>) {
        (self.fields, self.pushed)
    }

    /// The ions' share of the response to a change of the potentials: 1/m_i at long wavelengths, and more across a
    /// cell, where the electrons' saturates because they fly through it.
    fn ion_share(&self) -> f64 {
        let grid = self.fields.grid();
        let cells_flown = self.fields.dt() / grid.width(0).min(grid.width(grid.cells() - 1));
        (0.5 * cells_flown * cells_flown).max(1.0) / self.plasma.species()[Plasma::IONS].mass
    }
}

impl Residual for System<'_, '_> {
    fn evaluate(&mut self, x: &[f64], need: Need, correction: &mut [f64]) {
        self.fields.set_unknowns(x);
        let accuracy = if need.accuracy < EXACT_BELOW { 0.0 } else { need.accuracy };
        let may_be_single = self.steers_in_single && accuracy >= SINGLE_FROM;
        let conditions = self.conditions.to_accuracy(accuracy).keeping(need.keep).steering_in_single(may_be_single);
        let change: Vec<f64> = x.iter().zip(&self.ions_pushed_at).map(|(x, then)| x - then).collect();
        let ions_answer = self.ion_share() * norm(&change) / self.first_correction;
        let is_first = self.pushed.is_none();
        let pushed = match self.pushed.take().zip(self.shortcuts).filter(|_| need.accuracy > 0.0) {
            Some((earlier, _)) if self.ions_kept && ions_answer <= self.accuracy.tolerance => {
                self.plasma.push_electrons(&self.fields, &conditions, earlier)
            }
            Some((earlier, IonShortcuts { response }))
                if !need.keep && RESPONSE_ERROR * ions_answer <= need.accuracy =>
            {
                let mut pushed = self.plasma.push_electrons(&self.fields, &conditions, earlier);
                response.apply(self.fields.grid(), &change, &mut pushed.total);
                pushed
            }
            _ => {
                self.ions_pushed_at = x.to_vec();
                let to_come = self.ion_share() * STILL_TO_COME * need.accuracy;
                let could_hold = need.keep || to_come <= self.accuracy.tolerance;
                self.ions_kept = !is_first && could_hold && self.shortcuts.is_some();
                self.plasma.push(&self.fields, &conditions.holding_ions(self.ions_kept))
            }
        };
        self.preconditioner.correction(&self.fields, &pushed.total, correction);
        let before = std::mem::replace(&mut self.last_correction, norm(correction));
        self.steers_in_single &= self.last_correction < 0.5 * before;
        if is_first {
            self.first_correction = self.last_correction;
        }
        self.pushed = Some(pushed);
    }
}

fn norm(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum::<f64>().sqrt()
}
