//! A flow, solved on ever finer meshes.

use crate::equations::Equations;
use crate::newton::{self, Plan, Stop};
use crate::solution::Solution;
use crate::state::{Scales, unknowns};
use crate::{Closure, Setup, Totals};

/// No cell that matters is out of balance by more than this share of what its faces carry.
const TOLERANCE: f64 = 1e-9;
/// The same on the coarser meshes, which give a start and an error,
const COARSE_TOLERANCE: f64 = 1e-6;
/// and for the first order, which gives only a start.
const ROUGH_TOLERANCE: f64 = 1e-2;
/// A search from nothing begins on a mesh of this refinement or less.
const COARSEST: f64 = 0.25;

/// How a search goes: from a guess, from a coarser mesh, and from a flow that is nearly the same.
const FROM_GUESS: Plan = Plan { time_step: 0.1, tolerance: COARSE_TOLERANCE, most_steps: 150 };
const FROM_COARSER: Plan = Plan { time_step: 1.0, tolerance: TOLERANCE, most_steps: 50 };
const FROM_NEIGHBOUR: Plan = Plan { time_step: 30.0, tolerance: TOLERANCE, most_steps: 30 };

/// The solution of a setup, and that on a mesh of half its refinement.
#[derive(Clone, Debug)]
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
        const BALANCES: [&str; 7] = ["ions", "axial momentum", "radial momentum", "swirl", "heat", "current", "gas"];
        let Equations { setup, mesh, .. } = &self.equations;
        if self.search.is_out_of_memory {
            return Some(Stall::OutOfMemory(mesh.places.len()));
        }
        let cell = (0..mesh.places.len()).find(|&cell| unknowns(mesh, cell).contains(&self.search.worst))?;
        let [z, r] = mesh.centre(mesh.places[cell]);
        let advice = match z < 0.0 {
            true => "The discharge may not burn. Try more thruster.flow or power, or another axisymmetric.refinement",
            false => "Try another axisymmetric.refinement, or a magnet that stands clear of the plume",
        };
        let balance = BALANCES[self.search.worst - unknowns(mesh, cell).start];
        let residual = self.search.residual;
        (!self.search.converged).then_some(Stall::Unbalanced { balance, residual, z: setup.exit + z, r, advice })
    }
}

/// The ways to a flow. Once it is told to stop, each search ends where it stands.
struct Solver<'a> {
    stop: Stop<'a>,
}

impl Solver<'_> {
    fn search(&self, equations: Equations, x: Vec<f64>, plan: Plan) -> Solution {
        self.search_near(equations, x, plan, None)
    }

    /// The same with the preconditioner of a solution that is `near`, if their meshes have one shape.
    fn search_near(&self, equations: Equations, mut x: Vec<f64>, plan: Plan, near: Option<&Solution>) -> Solution {
        let near = near.filter(|near| near.equations.mesh.places == equations.mesh.places);
        let mut preconditioner = near.map(|near| near.preconditioner.clone()).unwrap_or_default();
        let search = newton::solve(&equations, &mut x, plan, &mut preconditioner, self.stop);
        Solution { equations, x, search, preconditioner }
    }

    /// The first order has no wiggles, so it finds its way from a rough start `x`. The second goes on from there.
    fn by_degrees(&self, equations: Equations, x: Vec<f64>, plan: Plan) -> Solution {
        let rough = Plan { tolerance: ROUGH_TOLERANCE, most_steps: plan.most_steps.min(60), ..plan };
        let Solution { equations, x, .. } = self.search(Equations { sharpness: 0.0, ..equations }, x, rough);
        self.search(Equations { sharpness: 1.0, ..equations }, x, plan)
    }

    fn refined(&self, coarse: &Solution, refinement: f64, tolerance: f64) -> Solution {
        let Equations { setup, closure, scales, .. } = &coarse.equations;
        let equations = Equations::new(setup, closure, *scales, refinement);
        let x = equations.like(coarse);
        let direct = self.search(equations, x.clone(), Plan { tolerance, ..FROM_COARSER });
        if direct.search.converged || direct.search.is_out_of_memory {
            return direct;
        }
        let careful = self.by_degrees(direct.equations.clone(), x, Plan { tolerance, ..FROM_GUESS });
        if careful.search.is_out_of_memory || careful.search.residual < direct.search.residual {
            careful
        } else {
            direct
        }
    }

    fn afresh(&self, setup: &Setup, closure: &Closure, scales: Scales) -> Flow {
        let halvings = (setup.refinement / COARSEST).log2().ceil().max(1.0) as i32;
        let equations = Equations::new(setup, closure, scales, setup.refinement / 2f64.powi(halvings));
        let guess = equations.guess();
        let mut coarse = self.by_degrees(equations, guess, FROM_GUESS);
        for halving in (1..halvings).rev() {
            coarse = self.refined(&coarse, setup.refinement / 2f64.powi(halving), COARSE_TOLERANCE);
        }
        Flow { fine: self.refined(&coarse, setup.refinement, TOLERANCE), coarse }
    }

    /// The flow of a `setup`, if a search from one that is `near` finds it on the coarse mesh.
    fn moved(&self, near: &Flow, setup: &Setup, closure: &Closure, scales: Scales) -> Option<Flow> {
        let [coarse, fine] = [0.5, 1.0].map(|share| Equations::new(setup, closure, scales, share * setup.refinement));
        let start = coarse.like(&near.coarse);
        let plan = Plan { tolerance: COARSE_TOLERANCE, ..FROM_NEIGHBOUR };
        let coarse = self.search_near(coarse, start, plan, Some(&near.coarse));
        coarse.search.converged.then_some(())?;
        let start = fine.shifted(&near.fine, [&near.coarse, &coarse]);
        let fine = self.search_near(fine, start, FROM_NEIGHBOUR, Some(&near.fine));
        let fine = if fine.search.converged { fine } else { self.refined(&coarse, setup.refinement, TOLERANCE) };
        Some(Flow { coarse, fine })
    }

    fn solve(&self, setup: &Setup, closure: &Closure, near: Option<&Flow>) -> Flow {
        let scales = Scales::of(setup);
        let is_alike =
            |near: &&Flow| near.stall().is_none() && near.setup().chamber().is_some() == setup.chamber().is_some();
        near.filter(is_alike)
            .and_then(|near| self.moved(near, setup, closure, scales))
            .unwrap_or_else(|| self.afresh(setup, closure, scales))
    }
}

impl Flow {
    /// The flow of a `setup`. One that is `near` it shortens the search, and changes nothing above the tolerance.
    pub fn solve(setup: &Setup, closure: &Closure, near: Option<&Self>) -> Self {
        Solver { stop: &|| false }.solve(setup, closure, near)
    }

    /// The same, or none if it is told to `stop`, which it asks before each step of Newton's method.
    pub fn solve_unless(
        stop: &(dyn Fn() -> bool + Sync),
        setup: &Setup,
        closure: &Closure,
        near: Option<&Self>,
    ) -> Option<Self> {
        Some(Solver { stop }.solve(setup, closure, near)).filter(|_| !stop())
    }

    /// What it is the flow of.
    pub fn setup(&self) -> &Setup {
        &self.fine.equations.setup
    }

    /// How its electrons behave.
    pub fn closure(&self) -> &Closure {
        &self.fine.equations.closure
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
