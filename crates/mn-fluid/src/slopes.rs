//! How a flow's results change with its setup, to first order and with no new search.
//!
//! A setup that is a little different has its own equations, on a mesh of the same shape. What they leave at the flow's root
//! moves that root by one linear solve, and the gas is a part of those equations. An antenna's wave is not. It would put the
//! power elsewhere in the moved flow, and [`close_loop`] finds where the two agree again.

use std::sync::Arc;

use mn_newton::{Response, Tangent, close_loop};
use mn_results::Output;
use rayon::prelude::*;

use crate::antenna::Deposit;
use crate::closure::Closure;
use crate::equations::Equations;
use crate::flow::Flow;
use crate::ions::Order;
use crate::layout::Reference;
use crate::probe::Passage;
use crate::setup::{Chamber, Setup};
use crate::solution::Solution;
use crate::space::Space;

/// A linear solve leaves this share of its residual, and no more than this share of the step's size. The second matters where
/// the field or the mesh moves: conduction along the lines then makes a residual that is thousands of times its effect.
const LEFT: f64 = 5e-4;
/// The wave and the flow may be left this share as far apart as the step has put them.
const LEFT_IN_LOOP: f64 = 2e-3;
/// Both may be this many times as large on the mesh that gives only errors.
const FOR_ERRORS: f64 = 10.0;
/// A trial moves this share of the power.
const TRIAL: f64 = 1e-4;

/// Each result, with its change.
pub type Changes = Vec<(Output, f64)>;

/// One of a flow's meshes.
#[derive(Clone, Copy, Debug)]
pub enum Level {
    /// That of its results.
    Own,
    /// That of half the refinement, which gives their errors.
    Half,
}

/// A flow's linear equations have no solution.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error(
    "the flow has no slopes, since its linear equations did not converge. It may be near to going out. Try another axisymmetric.refinement"
)]
pub struct Singular;

/// What is read from a state.
struct Reading {
    results: Vec<(Output, f64)>,
    /// The power that its wave would give each of the chamber's cells, less what that has. It is empty with no antenna.
    unsettled: Vec<f64>,
}

/// A solution, and what all its small changes share.
struct Linearised<'a> {
    root: &'a Solution,
    tangent: Tangent<'a>,
    /// What its linear solves leave.
    left: f64,
    at_root: Reading,
    /// For each of the chamber's cells, the unit of a change of its power: the root of its own power times the whole.
    units: Vec<f64>,
}

impl Flow {
    /// The share by which a key should differ for [`changes`](Self::changes). Conduction magnifies the square of a longer
    /// step, and a shorter one meets round-off.
    pub const STEP: f64 = 1e-6;

    /// The changes that some `others` would make, each of which differs a little from its setup and its closure.
    ///
    /// Their meshes must have the shape of its own. What needs traced ions has none.
    pub fn changes(&self, others: &[(Setup, Closure)], level: Level) -> Result<Vec<Changes>, Singular> {
        let (root, refinement, slack) = match level {
            Level::Own => (self.fine(), self.refinement(), 1.0),
            Level::Half => (self.coarse(), 0.5 * self.refinement(), FOR_ERRORS),
        };
        root.search.converged.then_some(()).ok_or(Singular)?;
        let equations = Equations::new(root.space.clone(), &root.closure, Order::Second);
        let linearised = Linearised::at(root, &equations, slack * LEFT).ok_or(Singular)?;
        let open = |(setup, closure): &(Setup, Closure)| linearised.respond_to(setup, refinement, closure);
        let open = others.par_iter().map(open).collect::<Option<_>>().ok_or(Singular)?;
        let closed = close_loop(open, [LEFT_IN_LOOP, LEFT * Self::STEP].map(|own| slack * own), |direction| {
            linearised.respond_to_heating(direction)
        });
        let outputs = || linearised.at_root.results.iter().map(|&(output, _)| output);
        Ok(closed.ok_or(Singular)?.into_iter().map(|changes| outputs().zip(changes).collect()).collect())
    }
}

impl<'a> Linearised<'a> {
    fn at(root: &'a Solution, equations: &'a Equations, left: f64) -> Option<Self> {
        /// A cell that has no power counts as if it had this share of the mean.
        const FLOOR: f64 = 1e-3;
        let (tangent, at_root) =
            rayon::join(|| Tangent::at(equations, &root.x, &root.preconditioner), || root.clone().read());
        let units = root.space.deposit.iter().flat_map(|deposit| {
            let (whole, cells) = (deposit.power(), deposit.0.len() as f64);
            deposit.0.iter().map(move |own| (whole * (own.max(0.0) + FLOOR * whole / cells)).sqrt())
        });
        Some(Self { root, tangent: tangent?, left, at_root: at_root?, units: units.collect() })
    }

    /// To another `setup` at this `refinement`, and another `closure`. The heating keeps its shape.
    fn respond_to(&self, setup: &Setup, refinement: f64, closure: &Closure) -> Option<Response> {
        let was = &self.root.space;
        let power = |setup: &Setup| setup.chamber().map_or(1.0, Chamber::net_power);
        let scaled = |own: &Deposit| own.clone().scaled_to(own.power() * power(setup) / power(&was.setup));
        let space = Space::new(setup, setup.mesh(refinement), Reference::of(setup));
        self.respond(
            Space { deposit: was.deposit.as_ref().map(scaled), ..space },
            closure,
            [self.left, self.left * Flow::STEP],
        )
    }

    /// To a change of the heating in this `direction`.
    fn respond_to_heating(&self, direction: &[f64]) -> Option<Response> {
        let was = &*self.root.space;
        let cells = was.deposit.as_ref()?.0.iter().zip(&self.units).zip(direction);
        let deposit = Deposit(cells.map(|((own, unit), part)| own + TRIAL * unit * part).collect());
        self.respond(Space { deposit: Some(deposit), ..was.clone() }, &self.root.closure, [self.left, f64::INFINITY])
    }

    fn respond(&self, space: Space, closure: &Closure, tolerance: [f64; 2]) -> Option<Response> {
        let (root, equations) = (self.root, Equations::new(Arc::new(space), closure, Order::Second));
        let residual = equations.graph.residual(&equations.graph.evaluate(&root.x));
        let x: Vec<f64> =
            self.tangent.shift(&residual, tolerance)?.iter().zip(&root.x).map(|(by, own)| own + by).collect();
        let profiles = Arc::new(equations.profiles(&x));
        let moved = Solution { space: equations.space, closure: *closure, x, profiles, ..root.clone() };
        let (is, was) = (moved.read()?, &self.at_root);
        let mismatch =
            is.unsettled.iter().zip(&was.unsettled).zip(&self.units).map(|((is, was), unit)| (is - was) / unit);
        // A result may be absent where it is zero.
        let now = |output: Output| is.results.iter().find(|own| own.0 == output).map_or(0.0, |own| own.1);
        Some(Response::new(mismatch, was.results.iter().map(|&(output, value)| now(output) - value)))
    }
}

impl Solution {
    /// It solves the wave again, since the one that it holds is that of a flow before it.
    fn read(mut self) -> Option<Reading> {
        let (space, mut unsettled) = (self.space.clone(), Vec::new());
        if let Some((earlier, antenna)) = self.coupling.take().zip(space.setup.antenna()) {
            let cavity = Arc::new(earlier.cavity.like(antenna, &space.setup.site()));
            let (coupling, wanted) = space.absorb(&cavity, &self, None).ok()?;
            unsettled.extend(wanted.0.iter().zip(&space.deposit.as_ref()?.0).map(|(wanted, own)| wanted - own));
            self.coupling = Some(Arc::new(coupling));
        }
        let passage = Some(Passage::new(&self)).filter(|passage| passage.current > 0.0);
        let results = self.results(&self.totals(), passage.as_ref(), None);
        Some(Reading { results, unsettled })
    }
}
