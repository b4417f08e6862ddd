//! The plume's gas. It takes energy from the electrons, which their line's source must pay, and does nothing else to the flow.
//!
//! The ions that it makes are left out. The electrons' rotation is held on each line, so it would push them for nothing.

use std::sync::Arc;

use mn_atoms::View;
use mn_newton::{Graph, Kernel, Node, Real};

use crate::layout::Reference;
use crate::plume::Plume;
use crate::setup::{Disc, Propellant};
use crate::space::Space;

/// The power that a cell's collisions take, from ln n, ln T_e and n_n.
struct Cooling {
    gas: Arc<Propellant>,
    reference: Reference,
    volume: f64,
}

impl Kernel<3, 1> for Cooling {
    fn apply<N: Real>(&self, [log_density, log_temperature, gas]: [N; 3]) -> [N; 1] {
        let unit = &self.reference;
        let rate = self.gas.rates.at(log_temperature.exp() * unit.temperature).energy_loss;
        [log_density.exp() * gas * rate * (unit.gas_density * self.volume / (unit.speed * unit.temperature))]
    }
}

/// It is empty if there is no gas.
#[derive(Default)]
pub(crate) struct PlumeGas {
    /// n_n in each of the plume's cells.
    pub(crate) densities: Vec<Node>,
    /// The power that it takes on the lines of each of the exit's rows and of its rim, and last from electrons that no line ties to those.
    pub(crate) losses: Vec<Node>,
}

impl PlumeGas {
    /// That in front of a `disc`, whose atoms leave by the cosine law.
    pub(crate) fn of_disc(graph: &mut Graph, space: &Space, plume: &Plume, disc: &Disc) -> Self {
        let Some(gas) = &space.setup.gas else { return Self::default() };
        let density = gas.background + 4.0 * disc.gas_flow / (space.setup.area() * space.setup.gas_speed());
        let brightness = [graph.constant(density / space.reference.gas_density); View::STATIONS];
        Self::new(graph, space, plume, &brightness)
    }

    /// That in front of an exit which has this `brightness` at each station.
    pub(crate) fn new(graph: &mut Graph, space: &Space, plume: &Plume, brightness: &[Node]) -> Self {
        let (mesh, reference) = (&space.mesh, space.reference);
        let Some(gas) = &space.setup.gas else { return Self::default() };
        let density = |view: &View| {
            let seen = view.stations.map(|(station, weight)| (weight, brightness[station]));
            graph.sum(view.background * gas.background / reference.gas_density, &seen)
        };
        let densities: Vec<Node> = space.views.iter().map(density).collect();
        let mut on_lines = vec![Vec::new(); space.field.exit.len() + 1];
        for (own, cell) in mesh.plume().enumerate() {
            let kernel = Cooling { gas: gas.clone(), reference, volume: mesh.volume(mesh.places[cell]) };
            let [n, .., t] = plume.states[own];
            let [loss] = graph.add(kernel, [n.held(), t.held(), densities[own]]);
            let tied = plume.tied(space, own);
            plume.rows_of(own).for_each(|(row, share)| on_lines[row].push((tied * share, loss)));
            on_lines[space.field.exit.len()].push((1.0 - tied, loss));
        }
        Self { densities, losses: on_lines.iter().map(|terms| graph.sum(0.0, terms)).collect() }
    }
}
