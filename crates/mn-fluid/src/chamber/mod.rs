//! The chamber: its [`collisions`], its electrons' [`current`] and [`heat`], and its [`gas`].

mod collisions;
mod current;
mod exit;
mod gas;
pub(crate) mod heat;
mod heating;

use std::sync::Arc;

use mn_geometry::mesh::Mesh;
use mn_newton::{Graph, Node};

use self::collisions::Local;
use self::current::Forces;
pub(crate) use self::gas::Gas;
use crate::closure::Closure;
use crate::ions::{Crossing, Fluxes, Gain, State};
use crate::layout::{Layout, Unknown};
use crate::setup::{Chamber, Propellant};
use crate::space::Space;

/// A chamber on its mesh.
#[derive(Clone, Copy)]
pub(crate) struct ChamberOnMesh<'a> {
    pub(crate) space: &'a Space,
    pub(crate) chamber: &'a Chamber,
    pub(crate) gas: &'a Arc<Propellant>,
    pub(crate) states: &'a [State],
}

/// What its equations find on their way.
pub(crate) struct Workings {
    pub(crate) locals: Vec<Local>,
    pub(crate) forces: Forces,
    /// Each cell's new ions, and the drag on the old.
    pub(crate) from_gas: Vec<Gain>,
    pub(crate) heating: Vec<Node>,
    /// The electrons' power that leaves at each of its crossings.
    pub(crate) powers: Vec<Node>,
    pub(crate) gas: Gas,
}

impl Workings {
    pub(crate) fn gains(&self) -> impl Iterator<Item = Gain> {
        self.from_gas.iter().copied().chain(self.forces.gains())
    }
}

/// The terms of what each of the chamber's cells loses of something.
pub(crate) struct Losses(pub(crate) Vec<Vec<(f64, Node)>>);

impl Losses {
    fn new(mesh: &Mesh) -> Self {
        Self(vec![Vec::new(); mesh.chamber().len()])
    }

    fn add(&mut self, cell: usize, weight: f64, loss: Node) {
        self.0[cell].push((weight, loss));
    }

    fn pass(&mut self, flow: Node, from: usize, to: usize) {
        self.add(from, 1.0, flow);
        self.add(to, -1.0, flow);
    }

    /// Makes them the residuals of an `unknown`.
    fn set(self, graph: &mut Graph, layout: Layout, unknown: Unknown) {
        for (cell, terms) in self.0.iter().enumerate() {
            graph.residuals[layout.row(cell, unknown)] = graph.sum(0.0, terms);
        }
    }
}

impl ChamberOnMesh<'_> {
    /// Sets the residuals of its heat and its current, in this `gas`. Each of the exit's rows pays its `plume_losses`.
    pub(crate) fn balance(
        &self,
        graph: &mut Graph,
        closure: &Closure,
        fluxes: &Fluxes,
        gas: Gas,
        plume_losses: &[Node],
    ) -> Workings {
        let locals = self.locals(graph, &gas.densities);
        let from_gas = self.gains_from_gas(graph, &locals, &gas.densities);
        let forces = self.balance_current(graph, &locals);
        let charged = self.charged(graph, plume_losses);
        let [heating, powers] = self.balance_heat(graph, closure, &locals, fluxes, &charged);
        Workings { locals, forces, from_gas, heating, powers, gas }
    }

    /// Its own, among all those of some `fluxes`.
    pub(crate) fn crossings(&self, fluxes: &Fluxes) -> Vec<Crossing> {
        fluxes.crossings.iter().copied().filter(|own| own.cell < self.states.len()).collect()
    }
}
