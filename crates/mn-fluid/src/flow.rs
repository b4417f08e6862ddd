//! A flow, solved on ever finer meshes.

use mn_geometry::Winding;
use mn_geometry::mesh::Mesh;
use mn_newton::Stop;

use crate::closure::Closure;
use crate::search::{COARSE_TOLERANCE, Searcher, TOLERANCE};
use crate::setup::Setup;
use crate::solution::{Profiles, Solution};
use crate::space::Space;
use crate::totals::Totals;

/// The solution of a setup. Its change from the mesh of half its refinement is its error.
#[derive(Clone)]
pub struct Flow {
    /// On two meshes or more, each twice as fine as the last. The second has the setup's own refinement.
    levels: Vec<Solution>,
    /// If its discharge has gone out, the least multiple of its flow of gas that was seen to burn.
    least_burning: Option<f64>,
}

/// Why a flow is no answer.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Unsolved {
    /// Its factors found no room.
    #[error(
        "the memory ran out while the flow was solved on {0} cells. Lower axisymmetric.refinement or --threads, or give the job more"
    )]
    OutOfMemory(usize),
    /// Its discharge does not burn, though it may with this many times the gas.
    #[error(
        "the discharge goes out: the chamber loses its ions faster than its gas makes them, however hot the electrons are. {}",
        .0.map_or("Try more thruster.flow, or a narrower chamber".into(), |factor| format!("It burns with {factor:.2} times thruster.flow"))
    )]
    GoesOut(Option<f64>),
    /// Its antenna loses hold of the plasma: each fall of the density lowers its load, down to this many ohms.
    #[error(
        "the discharge goes out: the plasma's load on the antenna falls with its density, to {0:.1e} Ω, and the circuit takes the power. \
         A capacitive discharge may remain, which is outside the model. Try more thruster.power or antenna.frequency, a longer \
         antenna, a weaker magnet or a lower antenna.circuit_resistance"
    )]
    Uncoupled(f64),
    /// Its antenna's wave would still move this share of the power.
    #[error(
        "the antenna and the flow have not settled: the wave still moves {:.1} % of the power in each round. The discharge may lie at a \
         jump between two modes. Try another thruster.power",
        100.0 * .0
    )]
    Unsettled(f64),
    /// That wave has no solution.
    #[error(transparent)]
    Wave(#[from] mn_antenna::Singular),
    /// One of its cells is out of balance.
    #[error("the flow has not converged: the balance of {balance} is out by {residual:.0e} at z = {:.2} cm, r = {:.2} cm. {advice}", 100.0 * z, 100.0 * r)]
    #[expect(missing_docs, reason = "the message says what each is")]
    Unbalanced { balance: &'static str, residual: f64, z: f64, r: f64, advice: &'static str },
}

impl Flow {
    /// A mesh is refined until it leaves the thrust unsure by less than this share.
    pub const AIM: f64 = 0.03;

    /// The flow of a `setup`. One that is `near` it shortens the search, and changes nothing above the tolerance.
    pub fn solve(setup: &Setup, closure: &Closure, near: Option<&Self>) -> Self {
        Self::found(Searcher { setup, closure, stop: &|| false }, near)
    }

    /// The same, or none if it is told to `stop`, which it asks before each step of Newton's method.
    pub fn solve_unless(stop: Stop, setup: &Setup, closure: &Closure, near: Option<&Self>) -> Option<Self> {
        Some(Self::found(Searcher { setup, closure, stop }, near)).filter(|_| !stop())
    }

    fn found(searcher: Searcher, near: Option<&Self>) -> Self {
        let setup = searcher.setup;
        let is_alike =
            |near: &&Self| near.unsolved().is_none() && near.setup().chamber().is_some() == setup.chamber().is_some();
        let near = |refinement: f64| near.filter(is_alike)?.level(refinement);
        let half = 0.5 * setup.refinement;
        let moved = near(half).and_then(|near| searcher.moved(near, None, half, COARSE_TOLERANCE));
        let mut flow = Self { levels: vec![moved.unwrap_or_else(|| searcher.afresh(half))], least_burning: None };
        flow.relight(searcher);
        loop {
            let (coarse, refinement) = (flow.fine(), 2.0 * flow.refinement());
            let both = near(refinement).zip(near(0.5 * refinement)).filter(|_| coarse.search.converged);
            let moved = both.and_then(|(near, was)| searcher.moved(near, Some([was, coarse]), refinement, TOLERANCE));
            let fine = moved.unwrap_or_else(|| searcher.refined(coarse, refinement, TOLERANCE));
            // An answer with a wide error is better than none.
            if flow.levels.len() > 1 && coarse.search.converged && !fine.search.converged {
                return flow;
            }
            flow.levels.push(fine);
            flow.relight(searcher);
            if !flow.fine().search.converged || flow.is_sure() || 2.0 * refinement > setup.finest {
                return flow;
            }
        }
    }

    /// If its discharge has gone out on its last mesh, comes to it from one with more gas.
    fn relight(&mut self, searcher: Searcher) {
        /// A finer mesh does not light a discharge that needs this many times its gas on a coarser one.
        const HOPELESS: f64 = 1.5;
        let is_worth_trying = self.fine().has_gone_out() && self.least_burning.is_none_or(|least| least < HOPELESS);
        let Some(chamber) = searcher.setup.chamber().filter(|_| is_worth_trying) else { return };
        let last = self.levels.len() - 1;
        match searcher.throttled(chamber, self.refinement()) {
            Ok(burning) => self.levels[last] = burning,
            Err(least) => self.least_burning = least,
        }
    }

    /// Its solution at a `refinement`, if it has that one.
    fn level(&self, refinement: f64) -> Option<&Solution> {
        let refinements = std::iter::successors(Some(0.5 * self.setup().refinement), |own| Some(2.0 * own));
        self.levels.iter().zip(refinements).find(|&(_, own)| own == refinement).map(|(level, _)| level)
    }

    pub(crate) fn fine(&self) -> &Solution {
        &self.levels[self.levels.len() - 1]
    }

    pub(crate) fn coarse(&self) -> &Solution {
        &self.levels[self.levels.len() - 2]
    }

    /// It on its setup's own mesh, before it refined itself.
    pub fn unrefined(&self) -> Self {
        Self { levels: self.levels[..2].into(), ..*self }
    }

    /// Whether its mesh meets the [aim](Self::AIM).
    pub fn is_sure(&self) -> bool {
        self.mesh_error() < Self::AIM
    }

    /// The share by which its mesh may move its thrust. It is NaN if the coarser mesh has no solution.
    pub fn mesh_error(&self) -> f64 {
        /// Finer meshes move the thrust by up to these shares even where the two agree, at a refinement of 1: a source's, and a chamber's.
        const UNSEEN: [f64; 2] = [0.005, 0.015];
        let least = UNSEEN[usize::from(self.setup().chamber().is_some())] / self.refinement().sqrt();
        if self.coarse().search.converged { self.totals().change(&self.coarse().totals()).max(least) } else { f64::NAN }
    }

    /// The one at which it has ended.
    pub fn refinement(&self) -> f64 {
        self.setup().refinement * 2f64.powi(self.levels.len() as i32 - 2)
    }

    /// What it is the flow of.
    pub fn setup(&self) -> &Setup {
        &self.fine().space.setup
    }

    /// How its electrons behave.
    pub fn closure(&self) -> &Closure {
        &self.fine().closure
    }

    /// Its cells. z counts from the exit.
    pub fn mesh(&self) -> &Mesh {
        &self.fine().space.mesh
    }

    /// What is in each.
    pub fn profiles(&self) -> &Profiles {
        &self.fine().profiles
    }

    /// Why it is no answer, if it is none.
    pub fn unsolved(&self) -> Option<Unsolved> {
        let (Space { setup, mesh, layout, .. }, search) = (&*self.fine().space, self.fine().search);
        if search.converged {
            return None;
        } else if self.fine().fault.is_some() {
            return self.fine().fault.clone();
        } else if search.is_out_of_memory {
            return Some(Unsolved::OutOfMemory(mesh.places.len()));
        } else if self.fine().has_gone_out() {
            return Some(Unsolved::GoesOut(self.least_burning));
        }
        let (cell, unknown) = layout.all().nth(search.worst)?;
        let [z, r] = mesh.centre(mesh.places[cell]);
        let advice = match z < 0.0 {
            true => "The discharge may not burn. Try more thruster.flow or power, or another axisymmetric.refinement",
            false => "Try another axisymmetric.refinement, or a magnet that stands clear of the plume",
        };
        Some(Unsolved::Unbalanced {
            balance: unknown.description().balance,
            residual: search.residual,
            z: setup.exit + z,
            r,
            advice,
        })
    }

    /// Its sums.
    pub fn totals(&self) -> Totals {
        self.fine().totals()
    }

    /// Its force on some of its magnet's `windings`, which counts as a thrust does.
    pub fn force_on(&self, windings: &[Winding]) -> f64 {
        self.fine().force_on(windings)
    }

    /// The plasma's load on its antenna's straps.
    pub fn resistance(&self) -> Option<f64> {
        let has_straps = self.setup().antenna()?.has_straps();
        self.fine().coupling.as_ref().filter(|_| has_straps).map(|own| own.wave.resistance)
    }

    /// The power of its antenna's wave which its plume absorbs at the resonance, on lines that meet the exit.
    pub fn resonant_power(&self) -> Option<f64> {
        Some(self.fine().coupling.as_ref()?.resonant() * self.setup().chamber()?.net_power())
    }

    /// The steps of Newton's method on its own mesh.
    pub fn steps(&self) -> usize {
        self.fine().search.steps
    }
}
