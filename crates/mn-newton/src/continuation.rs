//! Newton's method with pseudo-transient continuation.
//!
//! A step solves (M/τ + D + J) δ = −R by flexible GMRES, with the factors of the nearby matrix as its preconditioner. The
//! pseudo-time step τ grows while steps go well, and the damping D fades with R, until this is Newton's method itself.

use std::convert::Infallible;
use std::sync::Arc;

use faer::Col;

use crate::factors::Factors;
use crate::nearby::Nearby;
use crate::pattern::Pattern;
use crate::{Blocks, Graph, Jacobian, Values};

/// τ stays in this range, in the equations' own times.
const TIME_STEPS: [f64; 2] = [1e-4, 1e8];
/// A τ that is longer than this matters little.
const LONG: f64 = 30.0;
/// A step that leaves this share of its own equation's residual asks for new factors, and one that leaves this is not taken.
const STALE: f64 = 1.0;
const REJECTED: f64 = 4.0;

/// Says whether to give up at once.
pub type Stop<'a> = &'a (dyn Fn() -> bool + Sync);

/// What the search needs of some equations.
pub trait SteadyEquations {
    /// Their residual.
    fn graph(&self) -> &Graph;

    /// How their unknowns are grouped.
    fn blocks(&self) -> Blocks;

    /// How to weigh them where their graph has these `values`.
    fn weights(&self, values: &Values) -> Weights;

    /// Moves `x` by as much of a `step` as is safe. It returns what it has taken.
    fn advance(&self, x: &mut [f64], step: &[f64]) -> Vec<f64>;
}

/// A value for each equation.
pub struct Weights {
    /// What makes it of order one.
    pub scale: Vec<f64>,
    /// M: its capacity over its own time.
    pub inertia: Vec<f64>,
    /// D: what holds back an unknown that is far from its balance, so that τ need not do it for all of them.
    pub damping: Vec<f64>,
    /// From 0 to 1, how much it matters whether it has converged.
    pub importance: Vec<f64>,
}

/// How a search is to go.
#[derive(Clone, Copy, Debug)]
pub struct Continuation {
    /// The first τ.
    pub time_step: f64,
    /// The largest weighted residual that it may leave.
    pub tolerance: f64,
    /// It gives up after so many.
    pub most_steps: usize,
}

/// How it went.
#[derive(Clone, Copy, Debug, Default)]
pub struct Search {
    /// The largest weighted residual that is left,
    pub residual: f64,
    /// and its equation.
    pub worst: usize,
    /// Whether that is within the tolerance.
    pub converged: bool,
    /// The steps of Newton's method,
    pub steps: usize,
    /// the iterations of GMRES in all of them,
    pub iterations: usize,
    /// and the times that it factorised.
    pub factorisations: usize,
    /// Whether it ended for want of room for its factors.
    pub is_out_of_memory: bool,
}

impl Weights {
    /// M/τ + D.
    fn restraint(&self, time_step: f64) -> Vec<f64> {
        self.inertia.iter().zip(&self.damping).map(|(inertia, damping)| inertia / time_step + damping).collect()
    }

    fn weighted(&self, residual: impl Iterator<Item = f64>) -> impl Iterator<Item = f64> {
        let weights = self.scale.iter().zip(&self.importance);
        residual.zip(weights).map(|(residual, (scale, importance))| (residual * scale * importance).abs())
    }

    fn norm(&self, residual: impl Iterator<Item = f64>) -> f64 {
        self.weighted(residual).map(|part| part * part).sum::<f64>().sqrt()
    }
}

/// What a search leaves for the next one on a graph of the same shape. It changes only the way to the root.
#[derive(Clone, Default)]
pub struct Preconditioner {
    pattern: Option<Arc<Pattern>>,
    factorised: Option<Arc<Factorised>>,
}

/// The factors of a matrix whose rows had this `scale`.
struct Factorised {
    factors: Factors,
    scale: Vec<f64>,
    time_step: f64,
}

/// The equation of one step.
struct Linearised<'a> {
    graph: &'a Graph,
    jacobian: &'a mut Jacobian,
    weights: &'a Weights,
    time_step: f64,
    restraint: &'a [f64],
}

impl Preconditioner {
    /// Whether it has factors for about this τ.
    fn suits(&self, time_step: f64) -> bool {
        self.factorised.as_ref().is_some_and(|own| (time_step.min(LONG) / own.time_step.min(LONG)).ln().abs() < 1.5)
    }

    /// It has no factors afterward if the matrix is singular. None if they find no room.
    fn renew(&mut self, blocks: impl Fn() -> Blocks, nearby: &mut Nearby, step: &Linearised) -> Option<()> {
        let Linearised { graph, weights, restraint, time_step, .. } = *step;
        nearby.update(graph, step.jacobian);
        let pattern =
            self.pattern.get_or_insert_with(|| Arc::new(Pattern::new(&blocks(), |row| nearby.row(graph, row).0)));
        let mut factors = match self.factorised.take().and_then(Arc::into_inner) {
            Some(old) => old.factors,
            None => Factors::room(pattern).ok()?,
        };
        let entries = |row: usize| {
            let (columns, entries) = nearby.row(graph, row);
            let entries = columns.iter().zip(entries).map(|(&column, &entry)| (column as usize, entry));
            entries.chain([(row, restraint[row])]).map(move |(column, entry)| (column, entry * weights.scale[row]))
        };
        let is_sound = factors.factorise(pattern, entries).is_some();
        self.factorised = is_sound.then(|| Arc::new(Factorised { factors, scale: weights.scale.clone(), time_step }));
        Some(())
    }

    /// The δ that lowers the `residual` of a `step`'s equation by the factor `forcing`, and the iterations that it took.
    fn solve(&self, step: Linearised, residual: &[f64], forcing: f64) -> Option<(Vec<f64>, usize)> {
        let (pattern, factorised) = self.pattern.as_ref().zip(self.factorised.as_ref())?;
        let Linearised { graph, jacobian, weights, restraint, .. } = step;
        let scale: Vec<f64> =
            weights.scale.iter().zip(&weights.importance).map(|(own, share)| own * share.sqrt()).collect();
        let rescale: Vec<f64> = factorised.scale.iter().zip(&scale).map(|(then, now)| then / now).collect();
        let mut directions = Vec::new();
        let apply = |vector: &Col<f64>| {
            let direction = factorised.factors.solve(pattern, vector.iter().zip(&rescale).map(|(a, b)| a * b));
            let changes = graph.change(jacobian, &direction).zip(&direction).zip(restraint).zip(&scale);
            let image = changes.map(|(((change, own), restraint), scale)| scale * (change + restraint * own)).collect();
            directions.push(direction);
            Ok::<_, Infallible>(image)
        };
        let target = residual.iter().zip(&scale).map(|(residual, scale)| -scale * residual).collect();
        let Ok((_, shares)) = mn_jfnk::krylov_space(apply, &target, forcing);
        let mut found = vec![0.0; residual.len()];
        for (direction, share) in directions.iter().zip(shares.iter()) {
            found.iter_mut().zip(direction).for_each(|(sum, part)| *sum += share * part);
        }
        found.iter().all(|part| part.is_finite()).then_some((found, directions.len()))
    }
}

/// The τ after a step of this one, which left the share `miss` of its own equation's residual.
fn next_time_step(time_step: f64, miss: f64) -> f64 {
    let factor = match miss {
        ..0.2 => 5.0,
        ..0.5 => 2.5,
        ..0.8 => 1.3,
        ..REJECTED => 0.6,
        _ => 0.25,
    };
    (if factor < 1.0 { time_step.min(LONG) } else { time_step } * factor).min(TIME_STEPS[1])
}

/// Brings `x` to a root of the `equations`, or as near as it comes.
pub fn solve(
    equations: &impl SteadyEquations,
    x: &mut Vec<f64>,
    Continuation { mut time_step, tolerance, most_steps }: Continuation,
    preconditioner: &mut Preconditioner,
    stop: Stop,
) -> Search {
    let graph = equations.graph();
    let mut search = Search::default();
    let (mut values, mut trial) = (graph.evaluate(x), Values::default());
    let (mut jacobian, mut nearby) = (Jacobian::default(), None);
    let (mut has_moved, mut is_stale) = (true, false);
    loop {
        let (residual, weights) = (graph.residual(&values), equations.weights(&values));
        let worst = weights.weighted(residual.iter().copied()).enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
        (search.worst, search.residual) = worst.unwrap_or_default();
        search.converged = search.residual <= tolerance;
        if search.converged || search.steps == most_steps || time_step < TIME_STEPS[0] || stop() {
            return search;
        }
        search.steps += 1;
        if std::mem::take(&mut has_moved) {
            graph.differentiate(&values, &mut jacobian);
        }
        let restraint = &weights.restraint(time_step);
        let step = Linearised { graph, jacobian: &mut jacobian, weights: &weights, time_step, restraint };
        let fresh = is_stale || !preconditioner.suits(time_step);
        if fresh {
            search.factorisations += 1;
            let nearby = nearby.get_or_insert_with(|| Nearby::of(graph));
            if preconditioner.renew(|| equations.blocks(), nearby, &step).is_none() {
                return Search { is_out_of_memory: true, ..search };
            }
        }
        let Some((step, iterations)) = preconditioner.solve(step, &residual, 0.04) else {
            (is_stale, time_step) = (true, 0.25 * time_step);
            continue;
        };
        search.iterations += iterations;
        let mut moved = x.clone();
        let taken = equations.advance(&mut moved, &step);
        graph.evaluate_into(&moved, &mut trial);
        // What is left of the step's own equation tells how far it was from linear.
        let left = (0..x.len()).map(|row| trial[graph.residuals[row]] + restraint[row] * taken[row]);
        let miss = weights.norm(left) / weights.norm(residual.iter().copied());
        is_stale = iterations > 12 || miss > STALE;
        if miss < REJECTED {
            (*x, has_moved) = (moved, true);
            std::mem::swap(&mut values, &mut trial);
        }
        time_step = next_time_step(time_step, miss);
    }
}
