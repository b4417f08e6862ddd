//! Least squares by Levenberg and Marquardt's method. It knows no plasma.
//!
//! This crate is internal to mnsim. It offers nothing to other programs, and any release may change it.

mod bounded;
mod covariance;

use std::cell::RefCell;

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DMatrix, DVector, Dyn, Owned};

pub use bounded::{Range, within_bounds};
pub use covariance::Linearised;

/// Where a sum of squares is least.
#[derive(Clone, Debug)]
pub struct Minimum {
    /// The parameters there.
    pub parameters: Vec<f64>,
    /// Whether the search met its tolerance.
    pub converged: bool,
}

struct Squares<F> {
    parameters: DVector<f64>,
    step: f64,
    residuals: RefCell<F>,
}

impl<F: FnMut(&[f64]) -> Option<Vec<f64>>> Squares<F> {
    fn at(&self, parameters: &DVector<f64>) -> Option<DVector<f64>> {
        self.residuals.borrow_mut()(parameters.as_slice()).map(DVector::from_vec)
    }
}

impl<F: FnMut(&[f64]) -> Option<Vec<f64>>> LeastSquaresProblem<f64, Dyn, Dyn> for Squares<F> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, parameters: &DVector<f64>) {
        self.parameters.copy_from(parameters);
    }

    fn params(&self) -> DVector<f64> {
        self.parameters.clone()
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        self.at(&self.parameters)
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        let here = self.residuals()?;
        let column = |index: usize| {
            let mut moved = self.parameters.clone();
            moved[index] += self.step;
            Some((self.at(&moved)? - &here) / self.step)
        };
        Some(DMatrix::from_columns(&(0..self.parameters.len()).map(column).collect::<Option<Vec<_>>>()?))
    }
}

/// Minimises the sum of the squares of `residuals` from `start`, until it falls by less than the share `tolerance`.
///
/// Derivatives are differences over `step`. A place where there are no residuals ends the search.
///
/// ```
/// let line = |p: &[f64]| Some([0.0, 1.0, 2.0].map(|x| p[0] + p[1] * x - (3.0 + 2.0 * x)).to_vec());
/// let found = mn_fit::least_squares(&[1.0, 1.0], 1e-6, 1e-12, line).parameters;
/// assert!((found[0] - 3.0).abs() + (found[1] - 2.0).abs() < 1e-6);
/// ```
pub fn least_squares(
    start: &[f64],
    step: f64,
    tolerance: f64,
    residuals: impl FnMut(&[f64]) -> Option<Vec<f64>>,
) -> Minimum {
    let problem = Squares { parameters: DVector::from_column_slice(start), step, residuals: RefCell::new(residuals) };
    let (problem, report) = LevenbergMarquardt::new().with_stepbound(1.0).with_tol(tolerance).minimize(problem);
    Minimum { parameters: problem.parameters.as_slice().into(), converged: report.termination.was_successful() }
}
