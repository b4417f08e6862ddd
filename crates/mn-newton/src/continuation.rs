//! Newton's method with pseudo-transient continuation.
//!
//! A step solves (M/τ + D + J) δ = −R. The pseudo-time step τ grows while steps go well, and the damping D fades with R, until
//! this is Newton's method itself. While the upstream equations are far nearer to their balance than the rest, a step leaves
//! their unknowns alone, and saves their dear factors.

use std::sync::Arc;

use crate::factors::Failure;
use crate::graph::{Graph, Jacobian, Values};
use crate::linear::{Factorised, Linearised};
use crate::nearby::Nearby;
use crate::ordering::{Blocks, Ordering};

/// The upstream unknowns rest while their residual is under this share of the others'.
const RESTING: f64 = 0.03;
/// A linear solve lowers its residual by this factor. One that adapts saves iterations and costs as much in steps.
const FORCING: f64 = 0.04;
/// Factors serve again while GMRES needs no more iterations with them than this.
const FRESH_ENOUGH: usize = 14;
/// The factors drop blocks that are smaller than the first of these. Slow diffusion can need more care, so they go on to the
/// next whenever new ones take this many iterations.
const NEGLIGIBLE: [f32; 3] = [1e-3, 3e-5, 1e-7];
const TOO_ROUGH: usize = 25;
/// A step that had to be cut to less than this share shows that τ is too long in proportion.
const DEEP_CUT: f64 = 0.2;
/// τ stays in this range, in the equations' own times.
const TIME_STEPS: [f64; 2] = [1e-4, 1e8];
/// A τ that is longer than this matters little.
const LONG: f64 = 30.0;
/// Factors do not serve a τ that differs from their own by more than e to this power.
const OTHER_STEP: f64 = 1.5;
/// A step that leaves this share of its own equation's residual asks for new factors, and one that leaves this is not taken.
const STALE: f64 = 1.0;
const REJECTED: f64 = 4.0;
/// Before that, these parts of it are tried. A shorter τ hardly holds back a cell that is nearly empty.
const SHORTENINGS: [f64; 3] = [1.0, 0.4, 0.15];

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

    /// Moves `x` by as much of a `step` as is safe. It leaves in `step` what it has taken, and returns the share to
    /// which it has cut the whole.
    fn advance(&self, x: &mut [f64], step: &mut [f64]) -> f64;

    /// Whether `x` has run so far off that there is no use in going on.
    fn is_lost(&self, _x: &[f64]) -> bool {
        false
    }
}

/// A value for each equation.
pub struct Weights {
    /// What makes it of order one.
    pub scale: Vec<f64>,
    /// The same for its slow terms, which fast diffusion can hide. The factors keep what is large against those.
    pub slow_scale: Vec<f64>,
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

    /// What GMRES multiplies each row by.
    pub(crate) fn in_linear_solve(&self) -> impl Iterator<Item = f64> {
        self.scale.iter().zip(&self.importance).map(|(scale, importance)| scale * importance.sqrt())
    }

    fn weighted(&self, residual: impl Iterator<Item = f64>) -> impl Iterator<Item = f64> {
        let weights = self.scale.iter().zip(&self.importance);
        residual.zip(weights).map(|(residual, (scale, importance))| (residual * scale * importance).abs())
    }

    /// That of the rows from the `first` on.
    fn norm(&self, residual: impl Iterator<Item = f64>, first: usize) -> f64 {
        self.weighted(residual).skip(first).map(|part| part * part).sum::<f64>().sqrt()
    }
}

/// What a search leaves for the next one on a graph of the same shape. It changes only the way to the root.
#[derive(Clone, Default)]
pub struct Preconditioner([Scope; 2]);

/// What is kept for the steps in all the unknowns, or for those in the downstream ones.
#[derive(Clone, Default)]
struct Scope {
    ordering: Option<Arc<Ordering>>,
    factorised: Option<Arc<Factorised>>,
    is_stale: bool,
    /// Its place in [`NEGLIGIBLE`].
    care: usize,
}

impl Scope {
    /// Whether it has good factors for about this τ.
    fn suits(&self, time_step: f64) -> bool {
        let is_near = |own: &Arc<Factorised>| (time_step.min(LONG) / own.time_step.min(LONG)).ln().abs() < OTHER_STEP;
        !self.is_stale && self.factorised.as_ref().is_some_and(is_near)
    }

    /// It has no factors afterward if it fails.
    fn renew(
        &mut self,
        blocks: &Blocks,
        nearby: &mut Nearby,
        step: &Linearised,
        time_step: f64,
    ) -> Result<(), Failure> {
        nearby.update(step.graph, step.jacobian);
        let new = || Arc::new(Ordering::new(blocks, step.first, |row| nearby.row(step.graph, row).0));
        let ordering = self.ordering.get_or_insert_with(new);
        let setting = (time_step, NEGLIGIBLE[self.care]);
        self.factorised = Some(Arc::new(step.factorise(nearby, ordering, self.factorised.take(), setting)?));
        Ok(())
    }
}

impl Preconditioner {
    /// New factors for a `step` in all the unknowns that has no pseudo-time. Its own are those of a state and a τ on the way,
    /// and would cost more in iterations than they save.
    pub(crate) fn at_root(&self, blocks: &Blocks, step: &Linearised) -> Option<Arc<Factorised>> {
        let mut scope = self.0[0].clone();
        scope.renew(blocks, &mut Nearby::of(step.graph), step, TIME_STEPS[1]).ok()?;
        scope.factorised
    }
}

/// The τ after a step of this one, which left the share `miss` of its own equation's residual, and was cut to that `share`.
fn next_time_step(time_step: f64, miss: f64, share: f64) -> f64 {
    let factor = match miss {
        _ if share < DEEP_CUT => (share / DEEP_CUT).clamp(0.1, 0.6),
        ..0.2 => 5.0,
        ..0.5 => 2.5,
        ..0.8 => 1.3,
        ..REJECTED => 0.6,
        _ => 0.25,
    };
    (if factor < 1.0 { time_step.min(LONG) } else { time_step } * factor).clamp(TIME_STEPS[0], TIME_STEPS[1])
}

/// Brings `x` to a root of the `equations`, or as near as it comes.
pub fn solve(
    equations: &impl SteadyEquations,
    x: &mut Vec<f64>,
    plan: Continuation,
    Preconditioner(scopes): &mut Preconditioner,
    stop: Stop,
) -> Search {
    let (graph, blocks) = (equations.graph(), equations.blocks());
    let mut search = Search::default();
    let (mut values, mut trial) = (graph.evaluate(x), Values::default());
    let (mut jacobian, mut has_moved, mut nearby) = (Jacobian::default(), true, None);
    let mut time_steps = [plan.time_step; 2];
    loop {
        let (residual, weights) = (graph.residual(&values), equations.weights(&values));
        let worst = weights.weighted(residual.iter().copied()).enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
        (search.worst, search.residual) = worst.unwrap_or_default();
        search.converged = search.residual <= plan.tolerance;
        if search.converged || search.steps == plan.most_steps || equations.is_lost(x) || stop() {
            return search;
        }
        search.steps += 1;
        let sizes = [0, blocks.first_downstream()].map(|first| weights.norm(residual.iter().copied(), first));
        let which = usize::from(blocks.upstream > 0 && sizes[0] < RESTING.hypot(1.0) * sizes[1]);
        let (scope, time_step, first) = (&mut scopes[which], time_steps[which], which * blocks.first_downstream());
        if std::mem::take(&mut has_moved) {
            graph.differentiate(&values, &mut jacobian);
        }
        let diagonal = &weights.restraint(time_step);
        let step = Linearised { graph, jacobian: &jacobian, diagonal, scale: &weights.slow_scale, first };
        let is_fresh = !scope.suits(time_step);
        if is_fresh {
            search.factorisations += 1;
            let nearby = nearby.get_or_insert_with(|| Nearby::of(graph));
            if scope.renew(&blocks, nearby, &step, time_step) == Err(Failure::OutOfMemory) {
                return Search { is_out_of_memory: true, ..search };
            }
        }
        let found =
            scope.factorised.as_ref().and_then(|own| step.solve(own, (&residual, &weights), FORCING, &mut trial));
        let (mut miss, mut share) = (f64::NAN, 1.0);
        scope.is_stale = true;
        if let Some((whole, iterations)) = found {
            search.iterations += iterations;
            scope.care = (scope.care + usize::from(is_fresh && iterations >= TOO_ROUGH)).min(NEGLIGIBLE.len() - 1);
            let mut moved = Vec::new();
            for part in SHORTENINGS {
                let mut taken: Vec<f64> = whole.iter().map(|own| part * own).collect();
                moved.clone_from(x);
                share = equations.advance(&mut moved, &mut taken);
                graph.evaluate_into(&moved, &mut trial);
                // What is left of the step's own equation tells how far it was from linear.
                let left = (0..x.len()).map(|row| trial[graph.residuals[row]] + diagonal[row] * taken[row]);
                miss = weights.norm(left, first) / sizes[which];
                if miss < REJECTED {
                    break;
                }
            }
            scope.is_stale = iterations > FRESH_ENOUGH || miss > STALE;
            if miss < REJECTED {
                (*x, has_moved) = (moved, true);
                std::mem::swap(&mut values, &mut trial);
            }
        }
        if !has_moved && time_step == TIME_STEPS[0] {
            return search;
        }
        // A step in all the unknowns tells of the downstream ones too.
        time_steps[which..].fill(next_time_step(time_step, miss, share));
    }
}
