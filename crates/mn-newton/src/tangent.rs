//! How a root moves when its equations change a little: J δx = −δR.

use std::sync::Arc;

use crate::continuation::{Preconditioner, SteadyEquations, Weights};
use crate::graph::{Graph, Jacobian, Values};
use crate::linear::{Factorised, Linearised};

/// GMRES begins again so often at most.
const MOST_CYCLES: usize = 8;

/// Some equations, linearised at their root. Any number of threads may ask it at once.
pub struct Tangent<'a> {
    graph: &'a Graph,
    jacobian: Jacobian,
    /// What the root has left of each equation.
    residual: Vec<f64>,
    weights: Weights,
    /// A zero for each, since there is no pseudo-time.
    diagonal: Vec<f64>,
    factorised: Arc<Factorised>,
}

impl<'a> Tangent<'a> {
    /// That of the `equations` at `x`, to which a search has come with this `preconditioner`. None if it has no factors.
    pub fn at(equations: &'a impl SteadyEquations, x: &[f64], preconditioner: &Preconditioner) -> Option<Self> {
        let (graph, mut jacobian, diagonal) = (equations.graph(), Jacobian::default(), vec![0.0; x.len()]);
        let values = graph.evaluate(x);
        graph.differentiate(&values, &mut jacobian);
        let weights = equations.weights(&values);
        let step = Linearised { graph, jacobian: &jacobian, diagonal: &diagonal, scale: &weights.slow_scale, first: 0 };
        let factorised = preconditioner.at_root(&equations.blocks(), &step)?;
        Some(Self { graph, jacobian, residual: graph.residual(&values), weights, diagonal, factorised })
    }

    /// δx, if the changed equations have this `residual` at the old root.
    ///
    /// It leaves the share `tolerance` of δR, and `most` in the norm of the weighted rows. None if it cannot.
    pub fn shift(&self, residual: &[f64], [tolerance, most]: [f64; 2]) -> Option<Vec<f64>> {
        let Self { graph, jacobian, weights, diagonal, .. } = self;
        let step = Linearised { graph, jacobian, diagonal, scale: &weights.slow_scale, first: 0 };
        let norm = |rows: &[f64]| {
            rows.iter().zip(weights.in_linear_solve()).map(|(row, weight)| (row * weight).powi(2)).sum::<f64>().sqrt()
        };
        let mut left: Vec<f64> = residual.iter().zip(&self.residual).map(|(is, was)| is - was).collect();
        let (aim, mut shift, mut room) =
            ((tolerance * norm(&left)).min(most), vec![0.0; left.len()], Values::default());
        for _ in 0..MOST_CYCLES {
            if norm(&left) <= aim {
                return Some(shift);
            }
            let (more, _) = step.solve(&self.factorised, (&left, weights), aim / norm(&left), &mut room)?;
            shift.iter_mut().zip(&more).for_each(|(own, more)| *own += more);
            left.iter_mut().zip(graph.change(jacobian, &more, &mut room)).for_each(|(own, change)| *own += change);
        }
        None
    }
}
