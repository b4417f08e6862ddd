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

/// A function in which any output may depend on any input, and which has its own way to its derivatives.
///
/// The nearby matrix holds its outputs fixed, unless they are given stand-ins.
pub trait Operator: Send + Sync + 'static {
    /// The number of its outputs.
    fn outputs(&self) -> usize;

    /// Their values.
    fn apply(&self, inputs: &[f64]) -> Vec<f64>;

    /// Its Jacobian at these `inputs`.
    fn linearise(&self, inputs: &[f64]) -> LinearMap;
}

/// It takes a small change of an [`Operator`]'s inputs to that of its outputs.
pub type LinearMap = Box<dyn Fn(&[f64]) -> Vec<f64> + Send + Sync>;
