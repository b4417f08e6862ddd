//! The chamber: its [`collisions`], its electrons' [`current`] and [`heat`], and its [`gas`].

mod collisions;
mod current;
mod gas;
pub(crate) mod heat;
mod heating;

use std::sync::Arc;

use mn_geometry::mesh::{Mesh, R, Z};
use mn_newton::{Graph, Kernel, Node, Real};

use self::collisions::Local;
use self::current::Forces;
use self::heating::Exponential;
use crate::closure::Closure;
use crate::field::rotation_by_force;
use crate::ions::{Crossing, Fluxes, Gain, State};
use crate::layout::{Layout, Unknown};
use crate::plume::Origin;
use crate::setup::{Chamber, Propellant};
use crate::space::Space;

/// A chamber on its mesh.
#[derive(Clone, Copy)]
pub(crate) struct Interior<'a> {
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
    /// The atoms that leave the exit.
    pub(crate) gas_flow: Node,
}

impl Workings {
    pub(crate) fn gains(&self) -> impl Iterator<Item = Gain> {
        self.from_gas.iter().copied().chain(self.forces.gains())
    }
}

/// The terms of what each of the chamber's cells loses of something.
pub(crate) struct Balances(pub(crate) Vec<Vec<(f64, Node)>>);

impl Balances {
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

struct Logarithm;

impl Kernel<1, 1> for Logarithm {
    fn apply<N: Real>(&self, [value]: [N; 1]) -> [N; 1] {
        [value.ln()]
    }
}

/// A cell's σ, from ln n and the magnet's force on it.
struct Turning([f64; 2]);

impl Kernel<3, 1> for Turning {
    fn apply<N: Real>(&self, [log_density, axial, radial]: [N; 3]) -> [N; 1] {
        [(axial * self.0[Z] + radial * self.0[R]) * (-log_density).exp()]
    }
}

impl Interior<'_> {
    /// Sets the residuals of its heat, its current and its gas.
    pub(crate) fn balance(&self, graph: &mut Graph, closure: &Closure, fluxes: &Fluxes) -> Workings {
        let crossings: Vec<Crossing> =
            fluxes.crossings.iter().copied().filter(|own| own.cell < self.states.len()).collect();
        let locals = self.locals(graph);
        let from_gas = self.gains_from_gas(graph, &locals);
        let forces = self.balance_current(graph, &locals);
        let [heating, powers] = self.balance_heat(graph, closure, &locals, &crossings);
        let gas_flow = self.balance_gas(graph, &locals, &crossings);
        Workings { locals, forces, from_gas, heating, powers, gas_flow }
    }

    /// The electrons that the plume gets from it.
    pub(crate) fn origin(&self, graph: &mut Graph) -> Origin {
        let mesh = &self.space.mesh;
        let last = &self.states[self.states.len() - mesh.inner..];
        let share =
            |j: usize| (mesh.area([0, j], Z, 0) / self.space.setup.area(), graph.add(Exponential, [last[j][0]])[0]);
        let shares: Vec<_> = (0..mesh.inner).map(share).collect();
        let mean = graph.sum(0.0, &shares);
        Origin {
            log_density: graph.add(Logarithm, [mean])[0],
            log_temperatures: last.iter().map(|state| state[4]).collect(),
            onset: Some(self.space.rules().onset),
        }
    }

    /// σ on each of the exit's rows.
    pub(crate) fn rotation(&self, graph: &mut Graph, Forces(forces): &Forces) -> Vec<Node> {
        let mesh = &self.space.mesh;
        // The force has a part that alternates from cell to cell, and pushes nothing. Two columns cancel it.
        let of_row = |j: usize| {
            let both = [1, 2].map(|back| {
                let cell = mesh.index([mesh.exit - back, j]);
                let by_force = rotation_by_force(&self.space.field.cells[cell], mesh.centres[R][j]);
                let kernel = Turning(by_force.map(|part| part / mesh.volume(mesh.places[cell])));
                (0.5, graph.add(kernel, [self.states[cell][0], forces[cell][0][Z], forces[cell][0][R]])[0])
            });
            graph.sum(0.0, &both)
        };
        (0..mesh.inner).map(of_row).collect()
    }
}
