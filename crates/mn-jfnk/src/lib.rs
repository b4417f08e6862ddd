//! Anderson mixing and Jacobian-free Newton–Krylov for any residual. This crate knows no plasma.
//!
//! Both solvers work on the preconditioned residual G(x) = P⁻¹R(x), with P ≈ −∂R/∂x, and stop when ‖G‖ has fallen by
//! the tolerance. When they succeed, the last evaluation was at the solution and had [`Need::keep`] set, so whatever
//! the residual computed on the way belongs to the solution.

mod anderson;
mod gmres;
mod newton;

#[doc(hidden)]
pub use gmres::{krylov_space, solve as solve_by_gmres};

use faer::Col;
use serde::{Deserialize, Serialize};

/// What a solver asks of one evaluation.
#[derive(Clone, Copy, Debug)]
pub struct Need {
    /// The error allowed in G, relative to the first evaluation's norm. Zero asks for round-off.
    pub accuracy: f64,
    /// Whether this evaluation may be the last, so that its by-products must be kept.
    pub keep: bool,
}

/// A system of equations with its preconditioner.
pub trait Residual {
    /// Writes G(x) = P⁻¹R(x) to `correction`, so that x + G(x) is nearer the solution than x.
    fn evaluate(&mut self, x: &[f64], need: Need, correction: &mut [f64]);
}

/// A nonlinear solver.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Solver {
    /// Anderson mixing: one evaluation an iteration.
    #[default]
    Anderson,
    /// Inexact Newton with GMRES on finite differences, and a line search.
    NewtonKrylov,
}

/// What a successful solve cost.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Converged {
    /// Evaluations of the residual.
    pub evaluations: usize,
    /// The factor by which the first correction reduced ‖G‖: a measure of the preconditioner.
    pub contraction: f64,
}

/// A solve that did not reach its tolerance.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("the residual stalled at {reduction:.1e} of its first value after {evaluations} evaluations")]
#[non_exhaustive]
pub struct Stalled {
    /// Evaluations of the residual.
    pub evaluations: usize,
    /// The last ‖G‖ over the first. It is not finite if G was not.
    pub reduction: f64,
    /// The unknown with the largest correction, or the first that is not finite.
    pub worst: usize,
}

impl Solver {
    /// Solves G(x) = 0 from `guess`, for unknowns of order one.
    pub fn solve(self, residual: &mut dyn Residual, guess: &[f64], tolerance: f64) -> Result<Converged, Stalled> {
        let x = Col::from_fn(guess.len(), |i| guess[i]);
        let mut search = Search { residual, tolerance, evaluations: 0, first: 0.0, contraction: 0.0 };
        match self {
            Self::Anderson => anderson::solve(&mut search, x),
            Self::NewtonKrylov => newton::solve(&mut search, x),
        }?;
        Ok(Converged { evaluations: search.evaluations, contraction: search.contraction })
    }
}

/// A correction this small, in each unknown, is round-off.
const ROUND_OFF: f64 = 2e-14;
/// A guess that is better than this, in each unknown, is not held to a stricter standard for it.
const SMALLEST_FIRST: f64 = 1e-6;

/// The bookkeeping that both solvers share.
struct Search<'a> {
    residual: &'a mut dyn Residual,
    tolerance: f64,
    evaluations: usize,
    first: f64,
    contraction: f64,
}

impl Search<'_> {
    fn evaluate(&mut self, x: &Col<f64>, need: Need) -> Result<Col<f64>, Stalled> {
        const CONTIGUOUS: &str = "an owned column is contiguous";
        if !x.is_all_finite() {
            return Err(self.stalled(x));
        }
        let mut g = Col::zeros(x.nrows());
        let output = g.try_as_col_major_mut().expect(CONTIGUOUS).as_slice_mut();
        self.residual.evaluate(x.try_as_col_major().expect(CONTIGUOUS).as_slice(), need, output);
        self.evaluations += 1;
        if self.evaluations == 1 {
            self.first = norm(&g).max((ROUND_OFF / self.tolerance).max(SMALLEST_FIRST) * (x.nrows() as f64).sqrt());
        }
        if g.is_all_finite() { Ok(g) } else { Err(self.stalled(&g)) }
    }

    fn reduction(&self, g: &Col<f64>) -> f64 {
        norm(g) / self.first
    }

    fn stalled(&self, g: &Col<f64>) -> Stalled {
        let largest = || (0..g.nrows()).max_by(|&i, &j| g[i].abs().total_cmp(&g[j].abs())).unwrap_or(0);
        let worst = g.iter().position(|value| !value.is_finite()).unwrap_or_else(largest);
        Stalled { evaluations: self.evaluations, reduction: self.reduction(g), worst }
    }
}

fn dot(a: &Col<f64>, b: &Col<f64>) -> f64 {
    faer::linalg::matmul::dot::inner_prod(a.transpose(), faer::Conj::No, b.as_ref(), faer::Conj::No)
}

fn norm(a: &Col<f64>) -> f64 {
    dot(a, a).sqrt()
}

/// y += a x.
fn add_scaled(y: &mut Col<f64>, a: f64, x: &Col<f64>) {
    faer::zip!(y, x).for_each(|faer::unzip!(y, x)| *y += a * *x);
}

#[cfg(test)]
mod tests {
    use super::*;

    const SOLVERS: [Solver; 2] = [Solver::Anderson, Solver::NewtonKrylov];

    /// Remembers where it was last kept.
    struct System<F>(F, Option<Vec<f64>>);

    impl<F: Fn(&[f64], usize) -> f64> Residual for System<F> {
        fn evaluate(&mut self, x: &[f64], need: Need, correction: &mut [f64]) {
            correction.iter_mut().enumerate().for_each(|(i, g)| *g = self.0(x, i));
            self.1 = need.keep.then(|| x.to_vec());
        }
    }

    #[test]
    fn both_solvers_end_on_a_kept_evaluation_at_the_root() {
        let root = |i: usize| (i as f64).sin();
        let operator = |x: &dyn Fn(usize) -> f64, i: usize| x(i) + 0.1 * x(i).powi(3) - 0.3 * x((i + 1) % 20);
        for solver in SOLVERS {
            let mut system = System(|x: &[f64], i: usize| operator(&root, i) - operator(&|j| x[j], i), None);
            solver.solve(&mut system, &[0.0; 20], 1e-11).unwrap();
            assert!(system.1.unwrap().iter().enumerate().all(|(i, x)| (x - root(i)).abs() < 1e-9), "{solver:?}");
        }
    }

    #[test]
    fn a_guess_that_is_the_root_is_accepted() {
        for solver in SOLVERS {
            let mut system = System(|x: &[f64], i: usize| -x[i], None);
            solver.solve(&mut system, &[0.0; 3], 1e-4).unwrap();
            assert_eq!(system.1, Some(vec![0.0; 3]));
        }
    }

    #[test]
    fn the_line_search_tames_newtons_method_on_an_arctangent() {
        let mut system = System(|x: &[f64], i: usize| -x[i].atan(), None);
        Solver::NewtonKrylov.solve(&mut system, &[5.0], 1e-10).unwrap();
        assert!(system.1.unwrap()[0].abs() < 1e-9);
    }

    #[test]
    fn a_failure_names_the_worst_unknown() {
        for solver in SOLVERS {
            let mut rootless = System(|x: &[f64], i: usize| if i == 2 { 2.0 + x[i].sin() } else { -x[i] }, None);
            assert_eq!(solver.solve(&mut rootless, &[0.0; 4], 1e-6).unwrap_err().worst, 2);
            let mut broken = System(|_: &[f64], i: usize| if i == 1 { f64::NAN } else { 1.0 }, None);
            let stalled = solver.solve(&mut broken, &[0.0; 4], 1e-6).unwrap_err();
            assert!(stalled.worst == 1 && !stalled.reduction.is_finite());
        }
    }
}
