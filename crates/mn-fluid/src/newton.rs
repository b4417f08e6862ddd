//! Newton's method with a false time, for a system that knows its own preconditioner.
//!
//! A step solves (M/τ + D + J) δ = −R by GMRES, with differences of the residual for J and a sparse LU of a nearby matrix.
//! The false time step τ grows while steps go well, and the damping D fades with R, until this is Newton's method itself.

use std::sync::Arc;

use faer::linalg::solvers::Solve;
use faer::sparse::linalg::LuError;
use faer::sparse::linalg::solvers::{Lu, SymbolicLu};
use faer::sparse::{Argsort, CreationError, FaerError, Pair, SparseColMat, SymbolicSparseColMat, Triplet};
use faer::{Col, ColMut};

/// Each step's linear solve lowers its residual by this factor.
const FORCING: f64 = 0.04;
/// Factors serve again while GMRES needs no more iterations with them than this.
const FRESH_ENOUGH: usize = 12;
/// The step in the unknowns, which are of order one, by which derivatives are taken.
pub(crate) const DIFFERENCE: f64 = 1e-7;
/// τ stays in this range, in the system's own times.
const TIME_STEPS: [f64; 2] = [1e-4, 1e8];

/// A τ that is longer than this matters little.
const LONG: f64 = 30.0;
/// A step that leaves this share of its own equation's residual asks for new factors, and one that leaves this is not taken.
const STALE: f64 = 1.0;
const REJECTED: f64 = 4.0;

/// Says whether to give up at once.
pub(crate) type Stop<'a> = &'a (dyn Fn() -> bool + Sync);

/// Why a step could not be found.
#[derive(Clone, Copy, Debug)]
enum Failure {
    /// A shorter false time step may mend it.
    Singular,
    OutOfMemory,
}

impl From<FaerError> for Failure {
    fn from(_: FaerError) -> Self {
        Self::OutOfMemory
    }
}

impl From<CreationError> for Failure {
    fn from(error: CreationError) -> Self {
        if let CreationError::Generic(error) = error { error.into() } else { Self::Singular }
    }
}

impl From<LuError> for Failure {
    fn from(error: LuError) -> Self {
        if let LuError::Generic(error) = error { error.into() } else { Self::Singular }
    }
}

/// Steady equations.
pub(crate) trait System {
    fn residual(&self, x: &[f64]) -> Vec<f64>;

    /// How to weigh its equations near `x`, which leaves this `residual`.
    fn weights(&self, x: &[f64], residual: &[f64]) -> Weights;

    /// The entries of a sparse matrix that is near its Jacobian.
    fn jacobian(&self, x: &[f64]) -> Vec<Triplet<usize, usize, f64>>;

    /// Moves `x` by as much of a `step` as is safe. It returns what it has taken.
    fn advance(&self, x: &mut [f64], step: &[f64]) -> Vec<f64>;
}

/// A value for each equation.
pub(crate) struct Weights {
    /// What makes it of order one.
    pub(crate) scale: Vec<f64>,
    /// M: its capacity over its own time.
    pub(crate) inertia: Vec<f64>,
    /// D: what holds back an unknown that is far from its balance, so that τ need not do it for all of them.
    pub(crate) damping: Vec<f64>,
    /// From 0 to 1, how much it matters whether it has converged.
    pub(crate) relevance: Vec<f64>,
}

/// How a search is to go.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plan {
    pub(crate) time_step: f64,
    pub(crate) tolerance: f64,
    pub(crate) most_steps: usize,
}

/// How it went.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Search {
    /// The largest weighed residual that is left, and its equation.
    pub(crate) residual: f64,
    pub(crate) worst: usize,
    pub(crate) converged: bool,
    pub(crate) steps: usize,
    /// Whether it ended for want of room for its factors.
    pub(crate) is_out_of_memory: bool,
}

impl Weights {
    /// M/τ + D.
    fn restraint(&self, row: usize, time_step: f64) -> f64 {
        self.inertia[row] / time_step + self.damping[row]
    }

    fn weighed<'a>(&'a self, residual: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        residual
            .iter()
            .zip(&self.scale)
            .zip(&self.relevance)
            .map(|((residual, scale), relevance)| (residual * scale * relevance).abs())
    }

    fn norm(&self, residual: &[f64]) -> f64 {
        self.weighed(residual).map(|part| part * part).sum::<f64>().sqrt()
    }
}

/// What a search leaves for the next one on a mesh of the same shape. It changes only the way to the root.
#[derive(Clone, Debug, Default)]
pub(crate) struct Preconditioner {
    factors: Option<Arc<Factors>>,
    pattern: Option<Arc<Pattern>>,
}

/// The LU factors of a weighed matrix.
#[derive(Debug)]
struct Factors {
    lu: Lu<usize, f64>,
    scale: Vec<f64>,
    time_step: f64,
}

/// Where the matrix has entries, and the order of their elimination. Both stay the same during a search.
#[derive(Debug)]
struct Pattern {
    matrix: SymbolicSparseColMat<usize>,
    order: Argsort<usize>,
    lu: SymbolicLu<usize>,
}

impl Pattern {
    fn of(size: usize, entries: &[Triplet<usize, usize, f64>]) -> Result<Self, Failure> {
        let places: Vec<_> = entries.iter().map(|entry| Pair::new(entry.row, entry.col)).collect();
        let (matrix, order) = SymbolicSparseColMat::try_new_from_indices(size, size, &places)?;
        Ok(Self { lu: SymbolicLu::try_new(matrix.as_ref())?, matrix, order })
    }
}

impl Factors {
    fn new(
        system: &impl System,
        x: &[f64],
        weights: &Weights,
        time_step: f64,
        pattern: &mut Option<Arc<Pattern>>,
    ) -> Result<Self, Failure> {
        let mut entries = system.jacobian(x);
        entries.extend((0..x.len()).map(|row| Triplet::new(row, row, weights.restraint(row, time_step))));
        let pattern = match pattern {
            Some(pattern) => pattern,
            None => pattern.insert(Arc::new(Pattern::of(x.len(), &entries)?)),
        };
        let values: Vec<f64> = entries.iter().map(|entry| entry.val * weights.scale[entry.row]).collect();
        values.iter().all(|value| value.is_finite()).then_some(()).ok_or(Failure::Singular)?;
        let matrix = SparseColMat::new_from_argsort(pattern.matrix.clone(), &pattern.order, &values)?;
        let lu = Lu::try_new_with_symbolic(pattern.lu.clone(), matrix.as_ref())?;
        Ok(Self { lu, scale: weights.scale.clone(), time_step })
    }

    /// The step for a residual that has been weighed by `scale`.
    fn solve(&self, weighed: &Col<f64>, scale: &[f64]) -> Vec<f64> {
        let mut step: Vec<f64> = (0..scale.len()).map(|row| weighed[row] * self.scale[row] / scale[row]).collect();
        self.lu.solve_in_place(ColMut::from_slice_mut(&mut step));
        step
    }
}

/// One step's δ, and the iterations that it took.
fn linear_step(
    system: &impl System,
    x: &[f64],
    residual: &[f64],
    weights: &Weights,
    factors: &Factors,
    time_step: f64,
) -> Option<(Vec<f64>, usize)> {
    let scale: Vec<f64> =
        weights.scale.iter().zip(&weights.relevance).map(|(scale, relevance)| scale * relevance.sqrt()).collect();
    let mut iterations = 0;
    let apply = |vector: &Col<f64>| {
        iterations += 1;
        let step = factors.solve(vector, &scale);
        let length = 10.0 * DIFFERENCE / step.iter().fold(f64::MIN_POSITIVE, |largest, part| largest.max(part.abs()));
        let moved = system.residual(&x.iter().zip(&step).map(|(x, step)| x + length * step).collect::<Vec<_>>());
        let change = |row: usize| (moved[row] - residual[row]) / length + weights.restraint(row, time_step) * step[row];
        Some(Col::from_fn(x.len(), |row| scale[row] * change(row))).filter(|image| image.is_all_finite()).ok_or(())
    };
    let found =
        mn_jfnk::solve_by_gmres(apply, &Col::from_fn(x.len(), |row| -scale[row] * residual[row]), FORCING).ok()?;
    Some((factors.solve(&found, &scale), iterations))
}

/// Brings `x` to a root, or as near as it comes.
pub(crate) fn solve(
    system: &impl System,
    x: &mut Vec<f64>,
    plan: Plan,
    Preconditioner { factors, pattern }: &mut Preconditioner,
    stop: Stop,
) -> Search {
    let mut search = Search::default();
    let mut time_step = plan.time_step;
    let mut residual = system.residual(x);
    loop {
        let weights = system.weights(x, &residual);
        let worst = weights.weighed(&residual).enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
        (search.worst, search.residual) = worst.unwrap_or_default();
        search.converged = search.residual <= plan.tolerance;
        if search.converged || search.steps == plan.most_steps || time_step < TIME_STEPS[0] || stop() {
            return search;
        }
        search.steps += 1;
        let fits = |factors: &Factors| (time_step.min(LONG) / factors.time_step.min(LONG)).ln().abs() < 1.5;
        let is_fresh = !factors.as_deref().is_some_and(fits);
        if is_fresh {
            *factors = None;
            *factors = match Factors::new(system, x, &weights, time_step, pattern) {
                Err(Failure::OutOfMemory) => return Search { is_out_of_memory: true, ..search },
                found => found.ok().map(Arc::new),
            };
        }
        let found =
            factors.as_ref().and_then(|factors| linear_step(system, x, &residual, &weights, factors, time_step));
        let Some((step, iterations)) = found else {
            (*factors, time_step) = (None, 0.25 * time_step);
            continue;
        };
        let mut moved = x.clone();
        let taken = system.advance(&mut moved, &step);
        let next = system.residual(&moved);
        // What is left of the step's own equation tells how far it was from linear.
        let left: Vec<f64> =
            (0..x.len()).map(|row| next[row] + weights.restraint(row, time_step) * taken[row]).collect();
        let miss = weights.norm(&left) / weights.norm(&residual);
        if iterations > FRESH_ENOUGH || miss > STALE {
            *factors = None;
        }
        if miss < REJECTED {
            (*x, residual) = (moved, next);
        }
        let factor = match miss {
            ..0.2 => 5.0,
            ..0.5 => 2.5,
            ..0.8 => 1.3,
            ..REJECTED => 0.6,
            _ => 0.25,
        };
        time_step = (if factor < 1.0 { time_step.min(LONG) } else { time_step } * factor).min(TIME_STEPS[1]);
    }
}
