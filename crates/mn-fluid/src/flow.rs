//! A flow, solved on ever finer meshes.

use std::sync::Arc;

use mn_newton::{Continuation, Preconditioner, Stop};

use crate::closure::Closure;
use crate::equations::Equations;
use crate::ions::Order;
use crate::layout::Reference;
use crate::setup::Setup;
use crate::solution::{Profiles, Solution};
use crate::space::Space;
use crate::totals::Totals;

/// No cell that matters is out of balance by more than this share of what its faces carry.
const TOLERANCE: f64 = 1e-9;
/// The same on the coarser meshes, which give a start and an error,
const COARSE_TOLERANCE: f64 = 1e-6;
/// and for the first order, which gives only a start.
const ROUGH_TOLERANCE: f64 = 1e-2;
/// A search from nothing begins on a mesh of this refinement or less.
const COARSEST: f64 = 0.25;

/// How a search goes: from a guess, from a coarser mesh, and from a flow that is nearly the same.
const FROM_GUESS: Continuation = Continuation { time_step: 0.1, tolerance: COARSE_TOLERANCE, most_steps: 150 };
const FROM_COARSER: Continuation = Continuation { time_step: 1.0, tolerance: TOLERANCE, most_steps: 50 };
const FROM_NEIGHBOUR: Continuation = Continuation { time_step: 30.0, tolerance: TOLERANCE, most_steps: 30 };

/// The solution of a setup, and that on a mesh of half its refinement.
#[derive(Clone)]
pub struct Flow {
    pub(crate) coarse: Solution,
    pub(crate) fine: Solution,
}

/// A flow that has not converged.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Stall {
    /// Its factors found no room.
    #[error(
        "the memory ran out while the flow was solved on {0} cells. Lower axisymmetric.refinement or --threads, or give the job more"
    )]
    OutOfMemory(usize),
    /// One of its cells is out of balance.
    #[error("the flow has not converged: the balance of {balance} is out by {residual:.0e} at z = {:.2} cm, r = {:.2} cm. {advice}", 100.0 * z, 100.0 * r)]
    #[expect(missing_docs, reason = "the message says what each is")]
    Unbalanced { balance: &'static str, residual: f64, z: f64, r: f64, advice: &'static str },
}

impl Solution {
    fn stall(&self) -> Option<Stall> {
        let Space { setup, mesh, layout, .. } = &*self.space;
        if self.search.is_out_of_memory {
            return Some(Stall::OutOfMemory(mesh.places.len()));
        }
        let (cell, unknown) = layout.all().nth(self.search.worst)?;
        let [z, r] = mesh.centre(mesh.places[cell]);
        let advice = match z < 0.0 {
            true => "The discharge may not burn. Try more thruster.flow or power, or another axisymmetric.refinement",
            false => "Try another axisymmetric.refinement, or a magnet that stands clear of the plume",
        };
        let balance = unknown.description().balance;
        let residual = self.search.residual;
        (!self.search.converged).then_some(Stall::Unbalanced { balance, residual, z: setup.exit + z, r, advice })
    }
}

/// The ways to the flow of one setup. Once it is told to stop, each search ends where it stands.
struct Solver<'a> {
    setup: &'a Setup,
    closure: &'a Closure,
    reference: Reference,
    stop: Stop<'a>,
}

impl<'a> Solver<'a> {
    fn new(setup: &'a Setup, closure: &'a Closure, stop: Stop<'a>) -> Self {
        Self { setup, closure, reference: Reference::of(setup), stop }
    }

    fn space(&self, refinement: f64) -> Arc<Space> {
        Arc::new(Space::new(self.setup, self.setup.mesh(refinement), self.reference))
    }

    /// From `x`, with the preconditioner of a solution that is `near`, if their meshes have one shape.
    fn search(
        &self,
        space: &Arc<Space>,
        order: Order,
        mut x: Vec<f64>,
        plan: Continuation,
        near: Option<&Solution>,
    ) -> Solution {
        let near = near.filter(|near| near.space.mesh.places == space.mesh.places);
        let mut preconditioner: Preconditioner = near.map(|near| near.preconditioner.clone()).unwrap_or_default();
        let equations = Equations::new(space.clone(), self.closure, order);
        let search = mn_newton::solve(&equations, &mut x, plan, &mut preconditioner, self.stop);
        let profiles = Arc::new(equations.profiles(&x));
        Solution { space: space.clone(), closure: *self.closure, x, profiles, search, preconditioner }
    }

    /// The first order finds its way from a rough start `x`, and the second goes on from there.
    fn by_degrees(&self, space: &Arc<Space>, x: Vec<f64>, plan: Continuation) -> Solution {
        let rough = Continuation { tolerance: ROUGH_TOLERANCE, most_steps: plan.most_steps.min(60), ..plan };
        self.search(space, Order::Second, self.search(space, Order::First, x, rough, None).x, plan, None)
    }

    fn refined(&self, coarse: &Solution, refinement: f64, tolerance: f64) -> Solution {
        let space = self.space(refinement);
        let x = space.like(coarse);
        let direct = self.search(&space, Order::Second, x.clone(), Continuation { tolerance, ..FROM_COARSER }, None);
        if direct.search.converged || direct.search.is_out_of_memory {
            return direct;
        }
        let careful = self.by_degrees(&space, x, Continuation { tolerance, ..FROM_GUESS });
        if careful.search.is_out_of_memory || careful.search.residual < direct.search.residual {
            careful
        } else {
            direct
        }
    }

    fn afresh(&self) -> Flow {
        let refinement = self.setup.refinement;
        let halvings = (refinement / COARSEST).log2().ceil().max(1.0) as i32;
        let space = self.space(refinement / 2f64.powi(halvings));
        let mut coarse = self.by_degrees(&space, space.guess(), FROM_GUESS);
        for halving in (1..halvings).rev() {
            coarse = self.refined(&coarse, refinement / 2f64.powi(halving), COARSE_TOLERANCE);
        }
        Flow { fine: self.refined(&coarse, refinement, TOLERANCE), coarse }
    }

    /// The flow, if a search from one that is `near` finds it on the coarse mesh.
    fn moved(&self, near: &Flow) -> Option<Flow> {
        let [coarse, fine] = [0.5, 1.0].map(|share| self.space(share * self.setup.refinement));
        let plan = Continuation { tolerance: COARSE_TOLERANCE, ..FROM_NEIGHBOUR };
        let coarse = self.search(&coarse, Order::Second, coarse.like(&near.coarse), plan, Some(&near.coarse));
        coarse.search.converged.then_some(())?;
        let start = fine.shifted(&near.fine, [&near.coarse, &coarse]);
        let fine = self.search(&fine, Order::Second, start, FROM_NEIGHBOUR, Some(&near.fine));
        let fine = if fine.search.converged { fine } else { self.refined(&coarse, self.setup.refinement, TOLERANCE) };
        Some(Flow { coarse, fine })
    }

    fn solve(&self, near: Option<&Flow>) -> Flow {
        let is_alike =
            |near: &&Flow| near.stall().is_none() && near.setup().chamber().is_some() == self.setup.chamber().is_some();
        near.filter(is_alike).and_then(|near| self.moved(near)).unwrap_or_else(|| self.afresh())
    }
}

impl Flow {
    /// The flow of a `setup`. One that is `near` it shortens the search, and changes nothing above the tolerance.
    pub fn solve(setup: &Setup, closure: &Closure, near: Option<&Self>) -> Self {
        Solver::new(setup, closure, &|| false).solve(near)
    }

    /// The same, or none if it is told to `stop`, which it asks before each step of Newton's method.
    pub fn solve_unless(
        stop: &(dyn Fn() -> bool + Sync),
        setup: &Setup,
        closure: &Closure,
        near: Option<&Self>,
    ) -> Option<Self> {
        Some(Solver::new(setup, closure, stop).solve(near)).filter(|_| !stop())
    }

    /// What it is the flow of.
    pub fn setup(&self) -> &Setup {
        &self.fine.space.setup
    }

    /// How its electrons behave.
    pub fn closure(&self) -> &Closure {
        &self.fine.closure
    }

    /// Its cells. z counts from the exit.
    pub fn mesh(&self) -> &mn_geometry::mesh::Mesh {
        &self.fine.space.mesh
    }

    /// What is in each.
    pub fn profiles(&self) -> &Profiles {
        &self.fine.profiles
    }

    /// Where it is furthest from steady, if it has not converged.
    pub fn stall(&self) -> Option<Stall> {
        self.fine.stall()
    }

    /// Its sums.
    pub fn totals(&self) -> Totals {
        self.fine.totals()
    }

    /// The steps of Newton's method on its own mesh.
    pub fn steps(&self) -> usize {
        self.fine.search.steps
    }
}
