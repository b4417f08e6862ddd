//! What a push is asked to do.

/// What a push needs besides the trial potentials.
#[derive(Clone, Copy, Debug)]
pub struct Conditions<'a> {
    pub(crate) phi_infinity: f64,
    pub(crate) first_phi: &'a [f64],
    /// A Newton step this short, in cells, ends a root solve.
    pub(crate) last_step: f64,
    pub(crate) keep: bool,
    pub(crate) may_be_single: bool,
    pub(crate) may_hold_ions: bool,
}

impl<'a> Conditions<'a> {
    /// A push that is exact to round-off and can be accepted. D reflects the electrons that cannot reach
    /// `phi_infinity`. `first_phi` is the step's first guess of φ, and must be the same in all its trials.
    pub fn new(phi_infinity: f64, first_phi: &'a [f64]) -> Self {
        Self { phi_infinity, first_phi, last_step: 0.0, keep: true, may_be_single: false, may_hold_ions: true }
            .to_accuracy(0.0)
    }

    /// A cheaper push, whose deposits are good to `accuracy` of what the step's first correction changes them by.
    pub fn to_accuracy(self, accuracy: f64) -> Self {
        // A Newton step of δ cells leaves an error of about δ² times the first correction's effect.
        Self { last_step: accuracy.sqrt().clamp(1e-10, 1.0), ..self }
    }

    /// Whether a push that is not kept may be in single precision, which is good to better than 1e-4 of that change.
    #[doc(hidden)]
    pub fn steering_in_single(self, may_be_single: bool) -> Self {
        Self { may_be_single, ..self }
    }

    /// Whether the ions may be held after this push. If not, their velocities are kept only with the electrons'.
    #[doc(hidden)]
    pub fn holding_ions(self, may_hold_ions: bool) -> Self {
        Self { may_hold_ions, ..self }
    }

    /// Whether to write the velocities, without which a push cannot be accepted.
    pub fn keeping(self, keep: bool) -> Self {
        Self { keep, ..self }
    }
}
