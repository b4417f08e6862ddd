//! The ions, the plume's electrons and the source, joined into one residual.

use std::sync::Arc;

use mn_newton::{Graph, Node};

use crate::chamber::{ChamberOnMesh, Gas, Workings};
use crate::closure::Closure;
use crate::disc::Inflow;
use crate::ions::{self, Crossing, Fluxes, Gain, Order, State};
use crate::layout::Unknown;
use crate::plume::{Across, Magnetised, Origin, Plume, Polytrope};
use crate::plume_gas::PlumeGas;
use crate::setup::{Chamber, Feed};
use crate::space::Space;

/// What makes the plasma, as the equations have it.
pub(crate) enum Supply {
    Known(Inflow),
    Discharge(Workings),
}

/// A setup on one mesh, with one closure.
pub(crate) struct Equations {
    pub(crate) space: Arc<Space>,
    pub(crate) closure: Closure,
    pub(crate) graph: Graph,
    /// Each cell's.
    pub(crate) states: Vec<State>,
    pub(crate) fluxes: Fluxes,
    /// All that the cells gain, but through their faces.
    pub(crate) gains: Vec<Gain>,
    pub(crate) plume: Magnetised,
    pub(crate) plume_gas: PlumeGas,
    pub(crate) supply: Supply,
}

impl Equations {
    pub(crate) fn new(space: Arc<Space>, closure: &Closure, order: Order) -> Self {
        match &space.setup.feed {
            Feed::Disc(disc) => Self::of_inflow(&space, closure, order, Inflow::of(disc, &space, closure.index())),
            Feed::Chamber(chamber) => {
                Self::of_chamber(&space, closure, order, chamber, |own, graph, crossings| own.fly_gas(graph, crossings))
            }
        }
    }

    pub(crate) fn of_inflow(space: &Arc<Space>, closure: &Closure, order: Order, inflow: Inflow) -> Self {
        let mut graph = Graph::new(space.layout.count());
        let [log_densities, log_temperatures] = [inflow.log_density, inflow.log_temperature]
            .map(|value| vec![graph.constant(value); space.field.exit.len()]);
        let origin =
            Origin { log_densities, log_temperatures, polytrope: Polytrope { index: closure.index(), onset: None } };
        let [potentials, rotation] = [&inflow.potentials(space), &inflow.rotation]
            .map(|rows| rows.iter().map(|&own| graph.constant(own)).collect::<Vec<Node>>());
        let plume = Plume::new(&mut graph, space, origin);
        let states = plume.states.clone();
        let fluxes = Fluxes::new(&mut graph, space, &states, closure.index(), &inflow.states, order);
        let gas = |disc| PlumeGas::of_disc(&mut graph, space, &plume, disc);
        let plume_gas = space.setup.disc().map(gas).unwrap_or_default();
        let plume = plume.magnetised(&mut graph, space, Across { potentials, rotation, held: None });
        let (space, closure, supply) = (space.clone(), *closure, Supply::Known(inflow));
        Self { space, closure, graph, states, fluxes, gains: Vec::new(), plume, plume_gas, supply }.balanced()
    }

    /// Those of a `chamber` whose gas follows from its ions' crossings by this `model`.
    pub(crate) fn of_chamber(
        space: &Arc<Space>,
        closure: &Closure,
        order: Order,
        chamber: &Chamber,
        model: impl FnOnce(&ChamberOnMesh, &mut Graph, &[Crossing]) -> Gas,
    ) -> Self {
        let mut graph = Graph::new(space.layout.count());
        let parts = [Unknown::Density, Unknown::Axial, Unknown::Radial, Unknown::Swirl, Unknown::Temperature];
        let inside: Vec<State> =
            space.mesh.chamber().map(|cell| parts.map(|own| space.layout.node(cell, own))).collect();
        let gas = space.setup.gas.as_ref().expect("a chamber has its gas");
        let interior = ChamberOnMesh { space, chamber, gas, states: &inside };
        let origin = interior.origin(&mut graph, closure);
        let plume = Plume::new(&mut graph, space, origin);
        let states = [&inside[..], &plume.states].concat();
        let fluxes = Fluxes::new(&mut graph, space, &states, closure.index(), &[], order);
        let gas = model(&interior, &mut graph, &interior.crossings(&fluxes));
        let plume_gas = PlumeGas::new(&mut graph, space, &plume, &gas.brightness);
        let workings = interior.balance(&mut graph, closure, &fluxes, gas, &plume_gas.losses);
        let across = interior.handover(&mut graph, &plume.origin, &workings.forces);
        let plume = plume.magnetised(&mut graph, space, across);
        let (space, closure, gains) = (space.clone(), *closure, workings.gains().collect());
        Self { space, closure, graph, states, fluxes, gains, plume, plume_gas, supply: Supply::Discharge(workings) }
            .balanced()
    }

    /// It with the ions' residuals.
    fn balanced(mut self) -> Self {
        self.gains.extend(&self.plume.gains);
        self.gains.extend(ions::own_gains(&mut self.graph, &self.space, &self.states));
        ions::balance(&mut self.graph, &self.space, &self.fluxes, &self.gains);
        self
    }
}
