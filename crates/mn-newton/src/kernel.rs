//! The small pure functions of which a residual is made.

use num_dual::DualNum;

/// A plain number, or a dual one that carries its derivatives along.
pub trait Real: DualNum<f64> + Copy {}

impl<N: DualNum<f64> + Copy> Real for N {}

/// A function from `I` numbers to `O`, such as the flux through one face. Its fields are that face's constants.
pub trait Kernel<const I: usize, const O: usize>: Send + Sync + 'static {
    /// Its outputs.
    fn apply<N: Real>(&self, inputs: [N; I]) -> [N; O];
}
