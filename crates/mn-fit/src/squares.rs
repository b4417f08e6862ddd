//! A sum of squares as `basin` sees it, whose trust-region reflective method (Branch, Coleman and Li, 1999) takes the steps.

use std::ops::ControlFlow;

use basin::{
    BoxBounds, ConstraintDescription, ConstraintSet, ConstraintSolveError, Constraints, CostFunction, DenseMatrix,
    Executor, Jacobian, Residual, StepOutcome, TrustRegionReflective,
};

use crate::{Range, sum_of_squares};

/// Each step that fails shortens the next fourfold. After this many the search has come to a halt.
const MOST_FAILURES: usize = 7;

/// Residuals that are NaN where there are none, and their slopes, as a list for each parameter.
pub(crate) trait Squares {
    type Error;

    fn residuals(&self, parameters: &[f64]) -> Result<Vec<f64>, Self::Error>;

    /// They are asked for only where the search has arrived.
    fn slopes(&self, parameters: &[f64]) -> Result<Vec<Vec<f64>>, Self::Error>;
}

struct Bounded<'a, S> {
    squares: &'a S,
    bounds: [Vec<f64>; 2],
}

impl<S> Constraints for Bounded<'_, S> {
    type Set = ConstraintSet<BoxBounds<Vec<f64>>>;

    fn constraints(&self) -> <Self::Set as ConstraintDescription>::Borrowed<'_> {
        ConstraintSet::new().with_bounds(BoxBounds::new(Some(&self.bounds[0]), Some(&self.bounds[1])))
    }
}

impl<S: Squares> CostFunction for Bounded<'_, S> {
    type Param = Vec<f64>;
    type Output = f64;
    type Error = S::Error;

    fn cost(&self, parameters: &Vec<f64>) -> Result<f64, S::Error> {
        Ok(0.5 * sum_of_squares(&self.squares.residuals(parameters)?))
    }
}

impl<S: Squares> Residual for Bounded<'_, S> {
    type Param = Vec<f64>;
    type Output = Vec<f64>;
    type Error = S::Error;

    fn residual(&self, parameters: &Vec<f64>) -> Result<Vec<f64>, S::Error> {
        self.squares.residuals(parameters)
    }
}

impl<S: Squares> Jacobian for Bounded<'_, S> {
    type Jacobian = DenseMatrix;

    fn jacobian(&self, parameters: &Vec<f64>) -> Result<DenseMatrix, S::Error> {
        let slopes = self.squares.slopes(parameters)?;
        let rows: Vec<f64> = (0..slopes[0].len()).flat_map(|row| slopes.iter().map(move |own| own[row])).collect();
        Ok(DenseMatrix::from_row_slice(slopes[0].len(), slopes.len(), &rows))
    }
}

/// Lowers the `squares` from `start`, until `review` breaks off before a step or no step lowers them. It returns where it ends.
pub(crate) fn descend<S: Squares>(
    squares: &S,
    start: &[f64],
    ranges: &[Range],
    mut review: impl FnMut() -> ControlFlow<()>,
) -> Result<Vec<f64>, S::Error> {
    let own = |error| match error {
        ConstraintSolveError::Evaluation(error) => error,
        _ => unreachable!("there is a range for each parameter, with its ends in order"),
    };
    let problem = Bounded { squares, bounds: [0, 1].map(|end| ranges.iter().map(|range| range[end]).collect()) };
    let solver = TrustRegionReflective::new().with_initial_radius(1.0).with_max_inner_attempts(MOST_FAILURES);
    let mut stepper = Executor::from_start(problem, solver, start.to_vec()).into_stepper().map_err(own)?;
    while review().is_continue() && stepper.step().map_err(own)? == StepOutcome::Continue {}
    Ok(basin::State::param(stepper.state()).clone())
}
