//! The wave and the flow by turns, on one mesh.
//!
//! A discharge can have several steady states, or none. The rounds begin with a plasma that has all the power, and the heating
//! relaxes toward the wave's, so they pass by a state from which it would run away.

use std::sync::Arc;

use mn_antenna::{Cavity, Fineness, HigherModes};
use mn_newton::{Continuation, Search, Secants};

use super::{Coupling, Deposit};
use crate::flow::Unsolved;
use crate::ions::Order;
use crate::regularisation::LOOSE;
use crate::search::{FROM_NEIGHBOUR, Searcher};
use crate::solution::Solution;
use crate::space::Space;

const MOST_ROUNDS: usize = 50;
/// On a mesh that gives only a start, they end at this share of the power, or after so many.
const ROUGH: (f64, usize) = (0.05, 6);
/// On that which gives only an error, the wave may move this many times as much as on the flow's own.
const ON_COARSE: f64 = 30.0;
/// A helix's higher modes are solved again when they may be out by this share of what a settled wave may move.
const STALE: f64 = 0.3;
/// A round tries this many ever shorter steps, until the flow can follow.
const MOST_ATTEMPTS: usize = 4;
/// A discharge that keeps less than this share of its power may have left a state that a finer mesh has.
const FADED: f64 = 0.5;
/// It has gone out when the circuit leaves it less than this share of the power.
const LEAST_EFFICIENCY: f64 = 0.01;

/// The tolerance of a round's flow, if the last wave may move this share of the power.
fn between_rounds(settled: f64) -> f64 {
    (0.03 * settled).min(1e-3)
}

impl Searcher<'_> {
    /// The settled solution in a `space` of this `refinement`. Its first flow is that of a `search`, with the wave in one that it comes `from`.
    pub(crate) fn with_antenna(
        &self,
        mut space: Space,
        refinement: f64,
        from: Option<&Solution>,
        tolerance: f64,
        search: impl FnOnce(&Arc<Space>, f64) -> Solution,
    ) -> Solution {
        let (setup, rules) = (self.setup, self.setup.regularisation);
        let (chamber, antenna) = setup.chamber().zip(setup.antenna()).expect("an antenna has its chamber");
        let site = setup.site();
        // The rounds magnify the wave's error, so its mesh is never very coarse. At second order, its change is still its error.
        let fineness = Fineness { refinement: (2.0 * refinement).sqrt() * rules.wave.refinement, ..rules.wave };
        let suited_to = |flow: &Solution| Cavity::new(antenna, &site, fineness, flow.medium()).map(Arc::new);
        let first = from.filter(|from| from.has_plasma()).and_then(|from| Some((suited_to(from).ok()?, from)));
        let power = |own: &Solution| own.space.absorbed(chamber, self.closure);
        let absorbed = first.as_ref().and_then(|(cavity, from)| {
            space.absorb(cavity, from, None).ok().filter(|(_, deposit)| deposit.power() > FADED * power(from))
        });
        let (higher, deposit) = absorbed.map(|(coupling, deposit)| (coupling.wave.higher, deposit)).unzip();
        space.deposit = deposit;
        let (settled, most) = match refinement / setup.refinement {
            ..0.5 => ROUGH,
            ..1.0 => (LOOSE.min(ON_COARSE * rules.settled), MOST_ROUNDS),
            _ => (rules.settled, MOST_ROUNDS),
        };
        let mut flow = search(&Arc::new(space), between_rounds(settled));
        if !flow.search.converged {
            return flow;
        }
        let dense = Solution { preconditioner: Default::default(), ..flow.clone() };
        let cavity = first.map_or_else(|| suited_to(&flow), |(cavity, _)| Ok(cavity)).map_err(Unsolved::from);
        let rounds = cavity.map(|cavity| Rounds { searcher: *self, cavity, settled, most });
        let fault = rounds.and_then(|rounds| rounds.settle(&mut flow, higher, tolerance)).err();
        let has_faded = power(&flow) < FADED * power(&dense) || matches!(fault, Some(Unsolved::Uncoupled(_)));
        let search = Search { converged: flow.search.converged && fault.is_none(), ..flow.search };
        Solution { search, fault, dense: has_faded.then(|| Arc::new(dense)), ..flow }
    }
}

impl Solution {
    /// Whether it is a flow in balance, if not yet with its wave.
    fn has_plasma(&self) -> bool {
        self.search.converged || matches!(self.fault, Some(Unsolved::Unsettled(_)))
    }
}

struct Rounds<'a> {
    searcher: Searcher<'a>,
    cavity: Arc<Cavity>,
    /// The share of the power that the last wave may move,
    settled: f64,
    /// within so many of them.
    most: usize,
}

impl Rounds<'_> {
    /// The `flow` with another `deposit`.
    fn heated(&self, flow: &Solution, deposit: Deposit, tolerance: f64) -> Solution {
        let space = Arc::new(Space { deposit: Some(deposit), ..Space::clone(&flow.space) });
        let plan = Continuation { tolerance, ..FROM_NEIGHBOUR };
        self.searcher.search(&space, Order::Second, flow.x.clone(), plan, flow.preconditioner.clone())
    }

    /// Takes a `flow` round until it settles, from the `higher` modes of its own wave. The last is solved to that `tolerance`.
    fn settle(&self, flow: &mut Solution, mut higher: Option<HigherModes>, tolerance: f64) -> Result<(), Unsolved> {
        // How far the heating has come since the higher modes were solved.
        let (mut secants, mut change, mut drift) = (Secants::default(), f64::INFINITY, 0.0);
        for round in 0..self.most {
            // A slow mode may keep it from the aim, and an answer is better than none.
            let settled = if round < self.most / 2 { self.settled } else { self.settled.max(LOOSE) };
            let (coupling, wanted) = flow.space.absorb(&self.cavity, flow, higher.as_ref())?;
            if coupling.wave.efficiency < LEAST_EFFICIENCY {
                return Err(Unsolved::Uncoupled(coupling.wave.resistance));
            }
            let assumed = || Deposit(flow.profiles.reactions.iter().map(|own| own.heating).collect());
            let present = flow.space.deposit.clone().unwrap_or_else(assumed);
            secants.arrive(&present.coordinates(), &wanted.coordinates());
            let ahead = Deposit::at(&secants.ahead());
            // Near a slow mode, the step tells better than the wave does how far there is to go.
            change = present.distance(&wanted).max(present.distance(&ahead));
            drift = change + if higher.is_some() { drift } else { 0.0 };
            let is_stale = coupling.wave.higher.share * drift > STALE * settled;
            if change < settled && !is_stale {
                let last = self.heated(flow, ahead.scaled_to(wanted.power()), tolerance);
                *flow = Solution { coupling: Some(Arc::new(Coupling { change, ..coupling })), ..last };
                return Ok(());
            }
            higher = Some(coupling.wave.higher).filter(|_| !is_stale);
            let shorter = || {
                secants.retreat();
                Deposit::at(&secants.ahead())
            };
            let deposits = std::iter::once(ahead).chain(std::iter::repeat_with(shorter)).take(MOST_ATTEMPTS);
            let mut attempts = deposits.map(|deposit| self.heated(flow, deposit, between_rounds(self.settled)));
            let Some(next) = attempts.find(|own| own.search.converged) else { break };
            *flow = next;
        }
        Err(Unsolved::Unsettled(change))
    }
}
