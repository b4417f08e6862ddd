//! The invariant mover: no substeps, no cell crossings, and no limit from the gyrofrequency.
//!
//! It conserves energy exactly, and the magnetic moment exactly where ψ ≡ 0. It is accurate while a particle's path in
//! a step is short against the lengths of B and of the wave, and the wave's period is resolved.
//!
//! [`leg`] has the formulas. [`kernel`] solves them for whole blocks, and leaves the rare special cases to [`orbit`].
//! Its [`precision`] is [`double`], or [`single`] for trials that are not kept.
//! [`frozen`] flies the same legs through fields that stand still.

mod double;
pub mod frozen;
pub(crate) mod kernel;
mod leg;
pub(crate) mod orbit;
mod precision;
mod single;
