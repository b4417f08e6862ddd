//! The wave and the flow by turns, on one mesh.
//!
//! A discharge can have several steady states, or none. The rounds begin with a plasma that has all the power, so they come to
//! the densest. Anderson's mixing would find an unstable state as readily, so it begins only when they are near their end.

use std::sync::Arc;

use mn_antenna::{Cavity, Fineness, Site};
use mn_jfnk::Mixer;
use mn_newton::{Continuation, Search};

use super::{Coupling, Deposit};
use crate::flow::Unsolved;
use crate::ions::Order;
use crate::search::{FROM_NEIGHBOUR, Searcher};
use crate::solution::Solution;
use crate::space::Space;

const MOST_ROUNDS: usize = 50;
/// A round takes this share of the change that the wave asks for, and these parts of that if the flow cannot follow.
const RELAXATION: f64 = 0.9;
const SHORTENINGS: [f64; 3] = [1.0, 0.4, 0.15];
/// They are mixed once the wave moves less than this share of the power.
const NEAR: f64 = 0.15;
/// Where a state has just ceased to be, mixing lingers and plain rounds pass on. So after the first of these numbers of rounds
/// that fail to halve the change, the second are not mixed.
const PATIENCE: [usize; 2] = [6, 14];
/// On a mesh that gives only a start, they end at this share.
const ROUGH: f64 = 0.05;
/// The discharge has gone out when the circuit leaves it less than this share of the power.
const LEAST_EFFICIENCY: f64 = 0.01;

/// The tolerance of a round's flow, if the last wave may move this share of the power.
fn between_rounds(settled: f64) -> f64 {
    (0.1 * settled).min(1e-3)
}

/// Deposits as vectors in which all that matters is of order one: the shares at some fixed densities, and ln P.
struct Coordinates(Vec<f64>);

impl Coordinates {
    fn of(&self, deposit: &Deposit) -> Vec<f64> {
        let weight = (self.0.len() as f64).sqrt();
        deposit.shares(&self.0).iter().map(|share| weight * share).chain([deposit.power.ln()]).collect()
    }

    fn deposit(&self, vector: &[f64]) -> Deposit {
        let shape = vector.iter().zip(&self.0).map(|(share, density)| share.max(0.0) / density).collect();
        Deposit { power: vector[self.0.len()].exp(), shape }
    }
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
        let site = Site {
            windings: &setup.windings,
            exit: setup.exit,
            radius: setup.radius,
            length: chamber.length,
            mass: setup.mass,
        };
        // The rounds magnify the wave's error, so its mesh is never very coarse. At second order, its change is still its error.
        let fineness = Fineness { refinement: (2.0 * refinement).sqrt() * rules.wave.refinement, ..rules.wave };
        let suited_to = |flow: &Solution| Cavity::new(antenna, &site, fineness, flow.medium()).map(Arc::new);
        let first = from.filter(|from| from.search.converged).and_then(|from| Some((suited_to(from).ok()?, from)));
        space.deposit =
            first.as_ref().and_then(|(cavity, from)| Some(space.absorb(cavity, from, chamber.net_power()).ok()?.1));
        let settled = if 2.0 * refinement < setup.refinement { ROUGH } else { rules.settled };
        let mut flow = search(&Arc::new(space), between_rounds(settled));
        if !flow.search.converged {
            return flow;
        }
        let dense = flow.x.clone();
        let cavity = first.map_or_else(|| suited_to(&flow), |(cavity, _)| Ok(cavity)).map_err(Unsolved::from);
        let rounds = cavity.map(|cavity| Rounds { searcher: *self, cavity, power: chamber.net_power(), settled });
        match rounds.and_then(|rounds| rounds.settle(&mut flow, tolerance)) {
            Ok(()) => flow,
            // Its fields show where it ended, but a finer mesh starts from its unknowns, and must start dense.
            Err(fault) => {
                Solution { x: dense, search: Search { converged: false, ..flow.search }, fault: Some(fault), ..flow }
            }
        }
    }
}

struct Rounds<'a> {
    searcher: Searcher<'a>,
    cavity: Arc<Cavity>,
    /// What enters the circuit.
    power: f64,
    /// The share of the power that the last wave may move.
    settled: f64,
}

impl Rounds<'_> {
    /// The `flow` with another `deposit`.
    fn heated(&self, flow: &Solution, deposit: Option<Deposit>, tolerance: f64) -> Solution {
        let space = Arc::new(Space { deposit, ..Space::clone(&flow.space) });
        let plan = Continuation { tolerance, ..FROM_NEIGHBOUR };
        self.searcher.search(&space, Order::Second, flow.x.clone(), plan, flow.preconditioner.clone())
    }

    /// Takes a `flow` round until it settles, or does not converge. The last is solved to that `tolerance`.
    fn settle(&self, flow: &mut Solution, tolerance: f64) -> Result<(), Unsolved> {
        let coordinates = Coordinates(flow.space.densities_of(flow));
        let (mut mixer, mut change) = (Mixer::default(), f64::INFINITY);
        let (mut best, mut waited) = (f64::INFINITY, 0);
        for _ in 0..MOST_ROUNDS {
            if !flow.search.converged {
                return Ok(());
            }
            let (coupling, wanted) = flow.space.absorb(&self.cavity, flow, self.power)?;
            if coupling.wave.efficiency < LEAST_EFFICIENCY {
                return Err(Unsolved::Uncoupled(coupling.wave.resistance));
            }
            let (present, densities) = (self.deposit_in(flow), flow.space.densities_of(flow));
            change = present.distance(&wanted, &densities);
            if change < self.settled {
                let last = self.heated(flow, flow.space.deposit.clone(), tolerance);
                *flow = Solution { coupling: Some(Arc::new(Coupling { change, ..coupling })), ..last };
                return Ok(());
            }
            let starts_again = change < 0.5 * best || waited == PATIENCE[0] + PATIENCE[1];
            (best, waited) = if starts_again { (change, 0) } else { (best, waited + 1) };
            if change > NEAR || waited >= PATIENCE[0] {
                mixer = Mixer::default();
            }
            let [here, there] = [&present, &wanted].map(|own| coordinates.of(own));
            let correction = here.iter().zip(&there).map(|(here, there)| RELAXATION * (there - here)).collect();
            let next = mixer.after(here.iter().copied().collect(), correction);
            let attempt = |part: f64| {
                let mixed: Vec<f64> =
                    here.iter().zip(next.iter()).map(|(here, next)| here + part * (next - here)).collect();
                self.heated(flow, Some(coordinates.deposit(&mixed)), between_rounds(self.settled))
            };
            let [longer @ .., shortest] = SHORTENINGS;
            *flow =
                longer.into_iter().map(attempt).find(|own| own.search.converged).unwrap_or_else(|| attempt(shortest));
        }
        Err(Unsolved::Unsettled(change))
    }

    /// That which a `flow` has, whatever gave it.
    fn deposit_in(&self, flow: &Solution) -> Deposit {
        let cells = flow.profiles.reactions.iter().zip(&flow.profiles.plasma);
        let assumed =
            || Deposit { power: self.power, shape: cells.map(|(own, plasma)| own.heating / plasma.density).collect() };
        flow.space.deposit.clone().unwrap_or_else(assumed)
    }
}
