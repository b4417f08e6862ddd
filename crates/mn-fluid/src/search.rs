//! The ways to the flow of one setup: from a guess, from a coarser mesh, from a flow that is nearly the same, or from one
//! with more gas.

use std::sync::Arc;

use mn_newton::{Continuation, Preconditioner, Stop};

use crate::closure::Closure;
use crate::equations::Equations;
use crate::ions::Order;
use crate::layout::Reference;
use crate::setup::{Chamber, Feed, Setup};
use crate::solution::Solution;
use crate::space::Space;

/// No cell that matters is out of balance by more than this share of what its faces carry.
pub(crate) const TOLERANCE: f64 = 1e-9;
/// The same on the coarser meshes, which give a start and an error,
pub(crate) const COARSE_TOLERANCE: f64 = 1e-6;
/// and for the first order, which gives only a start.
const ROUGH_TOLERANCE: f64 = 1e-2;
/// A search from nothing begins on a mesh of this refinement or less.
const COARSEST: f64 = 0.25;

/// How a search goes: from a guess, from a coarser mesh, and from a flow that is nearly the same.
const FROM_GUESS: Continuation = Continuation { time_step: 0.1, tolerance: COARSE_TOLERANCE, most_steps: 150 };
const FROM_COARSER: Continuation = Continuation { time_step: 10.0, tolerance: TOLERANCE, most_steps: 120 };
pub(crate) const FROM_NEIGHBOUR: Continuation = Continuation { time_step: 30.0, tolerance: TOLERANCE, most_steps: 40 };
const MOST_ROUGH_STEPS: usize = 60;

/// A discharge that goes out from the guess is lit with up to this many times its flow of gas,
const MOST_GAS: f64 = 64.0;
/// which is then lowered in steps until one of this factor puts it out.
const LEAST_STEP: f64 = 1.05;

/// Once it is told to `stop`, each search ends where it stands.
#[derive(Clone, Copy)]
pub(crate) struct Searcher<'a> {
    pub(crate) setup: &'a Setup,
    pub(crate) closure: &'a Closure,
    pub(crate) stop: Stop<'a>,
}

impl Searcher<'_> {
    /// The solution at a `refinement` that a `search` finds in its space, to this `tolerance`.
    ///
    /// With an antenna, that is the first of some rounds. It has the wave in the flow that it comes `from`, if that is one.
    fn on_mesh(
        &self,
        refinement: f64,
        from: Option<&Solution>,
        tolerance: f64,
        search: impl FnOnce(&Arc<Space>, f64) -> Solution,
    ) -> Solution {
        let space = Space::new(self.setup, self.setup.mesh(refinement), Reference::of(self.setup));
        match self.setup.antenna() {
            Some(_) => self.with_antenna(space, refinement, from, tolerance, search),
            None => search(&Arc::new(space), tolerance),
        }
    }

    pub(crate) fn search(
        &self,
        space: &Arc<Space>,
        order: Order,
        mut x: Vec<f64>,
        plan: Continuation,
        mut preconditioner: Preconditioner,
    ) -> Solution {
        let equations = Equations::new(space.clone(), self.closure, order);
        let search = mn_newton::solve(&equations, &mut x, plan, &mut preconditioner, self.stop);
        let profiles = Arc::new(equations.profiles(&x));
        Solution {
            space: space.clone(),
            closure: *self.closure,
            x,
            profiles,
            search,
            preconditioner,
            coupling: None,
            fault: None,
            dense: None,
        }
    }

    /// The first order finds its way from a rough start `x`, and the second goes on from there.
    fn by_degrees(&self, space: &Arc<Space>, x: Vec<f64>, tolerance: f64) -> Solution {
        let rough = Continuation { tolerance: ROUGH_TOLERANCE, most_steps: MOST_ROUGH_STEPS, ..FROM_GUESS };
        let start = self.search(space, Order::First, x, rough, Preconditioner::default()).x;
        self.search(space, Order::Second, start, Continuation { tolerance, ..FROM_GUESS }, Preconditioner::default())
    }

    /// The solution at a `refinement`, from a `coarse` one.
    pub(crate) fn refined(&self, coarse: &Solution, refinement: f64, tolerance: f64) -> Solution {
        let coarse = coarse.dense.as_deref().unwrap_or(coarse);
        self.on_mesh(refinement, Some(coarse), tolerance, |space, tolerance| {
            self.directly_or_not(space, space.like(coarse), tolerance)
        })
    }

    /// The second order from a good start `x`, or by degrees if that fails.
    pub(crate) fn directly_or_not(&self, space: &Arc<Space>, x: Vec<f64>, tolerance: f64) -> Solution {
        let plan = Continuation { tolerance, ..FROM_COARSER };
        let direct = self.search(space, Order::Second, x.clone(), plan, Preconditioner::default());
        if direct.search.converged || direct.search.is_out_of_memory {
            return direct;
        }
        let direct = Solution { preconditioner: Preconditioner::default(), ..direct };
        let careful = self.by_degrees(space, x, tolerance);
        if careful.search.is_out_of_memory || careful.search.residual < direct.search.residual {
            careful
        } else {
            direct
        }
    }

    /// The solution at a `refinement`, from a guess on the coarsest mesh.
    pub(crate) fn afresh(&self, refinement: f64) -> Solution {
        if refinement > COARSEST {
            return self.refined(&self.afresh(0.5 * refinement), refinement, COARSE_TOLERANCE);
        }
        self.on_mesh(refinement, None, COARSE_TOLERANCE, |space, tolerance| {
            self.by_degrees(space, space.guess(), tolerance)
        })
    }

    /// The solution at a `refinement`, if a search from one that is `near` finds it.
    ///
    /// It begins with the `change` from one solution to the next that a coarser mesh has shown.
    pub(crate) fn moved(
        &self,
        near: &Solution,
        change: Option<[&Solution; 2]>,
        refinement: f64,
        tolerance: f64,
    ) -> Option<Solution> {
        let found = self.on_mesh(refinement, Some(near), tolerance, |space, tolerance| {
            let start = change.map_or_else(|| space.like(near), |change| space.shifted(near, change));
            let is_alike = near.space.mesh.places == space.mesh.places;
            let preconditioner = if is_alike { near.preconditioner.clone() } else { Preconditioner::default() };
            self.search(space, Order::Second, start, Continuation { tolerance, ..FROM_NEIGHBOUR }, preconditioner)
        });
        Some(found).filter(|found| found.search.converged)
    }

    /// The burning solution of its `chamber` at a `refinement`, as the gas is lowered from a flow that lights.
    ///
    /// The error is the least multiple of its flow that burns, if any does.
    pub(crate) fn throttled(&self, chamber: &Chamber, refinement: f64) -> Result<Solution, Option<f64>> {
        let fed = |factor: f64| Setup {
            feed: Feed::Chamber(Chamber { flow: factor * chamber.flow, ..chamber.clone() }),
            ..self.setup.clone()
        };
        let factors =
            std::iter::successors(Some(2.0), |factor| Some(2.0 * factor)).take_while(|&factor| factor <= MOST_GAS);
        let mut lit = factors.map(|factor| (factor, Searcher { setup: &fed(factor), ..*self }.afresh(refinement)));
        let (mut factor, mut burning) = lit.find(|(_, solution)| solution.search.converged).ok_or(None)?;
        let mut step = std::f64::consts::SQRT_2;
        while factor > 1.0 {
            let lower = (factor / step).max(1.0);
            match (Searcher { setup: &fed(lower), ..*self }).moved(&burning, None, refinement, COARSE_TOLERANCE) {
                Some(solution) => (factor, burning) = (lower, solution),
                None if step > LEAST_STEP => step = step.sqrt(),
                None => return Err(Some(factor)),
            }
        }
        Ok(burning)
    }
}
