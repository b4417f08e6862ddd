//! The gas in the chamber, which flies straight from wall to wall as `mn-atoms` says.
//!
//! It enters at the feed and by the exit, is used up by ionisation, and comes back from each wall where the ions land. It is
//! a function of the plasma, with exact derivatives, so Newton's method needs no outer loop for it.
//!
//! That function joins every cell to every other, which no sparse factors can follow. The preconditioner takes a small change
//! of the gas to diffuse instead, and [`Unknown::Gas`] is that change.

use std::sync::Arc;

use mn_atoms::{Atoms, Flight, Rays, View, Walls};
use mn_geometry::mesh::{R, Z};
use mn_newton::{Graph, Kernel, LinearMap, Node, Operator, Real, Values};

use super::{ChamberOnMesh, Losses};
use crate::ions::{Boundary, Crossing};
use crate::layout::{Reference, Unknown};
use crate::setup::Propellant;

/// A chamber's, in the reference's units.
pub(crate) struct Gas {
    /// n_n in each of its cells, and at each of the plume's stations.
    pub(crate) densities: Vec<Node>,
    pub(crate) brightness: Vec<Node>,
    /// What has made those, and its inputs.
    pub(crate) flight: Option<(Arc<FreeFlight>, Vec<Node>)>,
}

impl Gas {
    /// The atoms that leave the exit and that enter by it, and their thrust over m v̄.
    pub(crate) fn at_exit(&self, values: &Values) -> [f64; 3] {
        let Some((operator, inputs)) = &self.flight else { return [0.0; 3] };
        let inputs: Vec<f64> = inputs.iter().map(|&node| values[node]).collect();
        let flight = operator.fly(&inputs);
        [flight.leaving(), flight.entering(), flight.thrust()]
    }
}

/// A cell's opacity n K_iz/v̄, from ln n and ln T_e.
struct Opacity {
    gas: Arc<Propellant>,
    reference: Reference,
    gas_speed: f64,
}

impl Kernel<2, 1> for Opacity {
    fn apply<N: Real>(&self, [log_density, log_temperature]: [N; 2]) -> [N; 1] {
        let rate = self.gas.rates.at(log_temperature.exp() * self.reference.temperature).ionisation;
        [log_density.exp() * rate * (self.reference.density / self.gas_speed)]
    }
}

/// It takes each cell's opacity and the atoms that each patch of wall is given, and gives the densities of a [`Gas`].
pub(crate) struct FreeFlight {
    rays: Arc<Rays>,
    cells: usize,
    /// n v̄ of a unit of the gas's density, and of the background.
    unit: f64,
    background: f64,
}

impl FreeFlight {
    fn fly<'a>(&'a self, inputs: &'a [f64]) -> Flight<'a> {
        let (opacities, given) = inputs.split_at(self.cells);
        self.rays.fly(opacities, given, self.background)
    }
}

fn densities(atoms: Atoms, unit: f64) -> Vec<f64> {
    atoms.in_cells.into_iter().chain(atoms.brightness).map(|own| own / unit).collect()
}

impl Operator for FreeFlight {
    fn outputs(&self) -> usize {
        self.cells + View::STATIONS
    }

    fn apply(&self, inputs: &[f64]) -> Vec<f64> {
        densities(self.fly(inputs).atoms(), self.unit)
    }

    fn linearise(&self, inputs: &[f64]) -> LinearMap {
        let (slopes, rays, cells, unit) = (self.fly(inputs).slopes(), self.rays.clone(), self.cells, self.unit);
        Box::new(move |changes| densities(slopes.change(&rays, &changes[..cells], &changes[cells..]), unit))
    }
}

/// What a cell uses up, from its opacity and its gas.
struct Absorption(f64);

impl Kernel<2, 1> for Absorption {
    fn apply<N: Real>(&self, [opacity, density]: [N; 2]) -> [N; 1] {
        [opacity * density * self.0]
    }
}

/// What diffuses through a face, from the gas on each side and their opacities. In an empty tube, that is Knudsen's 2av̄/3.
struct Diffusion {
    conductance: f64,
    /// 2a.
    longest_path: f64,
}

impl Kernel<4, 1> for Diffusion {
    fn apply<N: Real>(&self, [here, there, own, other]: [N; 4]) -> [N; 1] {
        [(here - there) / ((own + other) * 0.5 + self.longest_path.recip()) * (self.conductance / 3.0)]
    }
}

impl ChamberOnMesh<'_> {
    /// n v̄ of a unit of the gas's density, in the reference's flux.
    fn gas_unit(&self) -> f64 {
        self.space.reference.gas_density * self.space.setup.gas_speed() / self.space.reference.flux()
    }

    /// Its gas, when its ions leave by these `crossings`.
    pub(crate) fn fly_gas(&self, graph: &mut Graph, crossings: &[Crossing]) -> Gas {
        let Self { space, chamber, gas, states } = *self;
        let (mesh, setup, reference) = (&space.mesh, &space.setup, space.reference);
        let opacity = |&[n, .., t]: &[Node; 5]| {
            graph.add(Opacity { gas: gas.clone(), reference, gas_speed: setup.gas_speed() }, [n, t])[0]
        };
        let opacities: Vec<Node> = states.iter().map(opacity).collect();
        let (walls, unit) = (Walls(mesh), self.gas_unit());
        let fed = walls.feed(chamber.feed - setup.exit);
        let mut given: Vec<Node> =
            fed.iter().map(|share| graph.constant(share * chamber.flow / reference.flux())).collect();
        for own in crossings {
            let patch = match own.through {
                Boundary::BackWall => walls.back(mesh.places[own.cell][R]),
                Boundary::SideWall => walls.side(mesh.places[own.cell][Z]),
                _ => continue,
            };
            given[patch] = graph.sum(0.0, &[(1.0, given[patch]), (own.outward, own.flux[0])]);
        }
        let rays = space.rays.clone().expect("a chamber has its rays");
        let background = unit * gas.background / reference.gas_density;
        let operator = Arc::new(FreeFlight { rays, cells: states.len(), unit, background });
        let inputs = [&opacities[..], &given].concat();
        let mut densities = graph.add_operator(operator.clone(), &inputs);
        let brightness = densities.split_off(states.len());
        for (cell, density) in densities.iter_mut().enumerate() {
            *density = density.moving_with(space.layout.node(cell, Unknown::Gas));
        }
        self.precondition_gas(graph, &opacities, &densities, crossings);
        Gas { densities, brightness, flight: Some((operator, inputs)) }
    }

    /// Gives the nearby matrix the balance of a gas that diffuses. The true residuals stay zero.
    fn precondition_gas(&self, graph: &mut Graph, opacities: &[Node], densities: &[Node], crossings: &[Crossing]) {
        let (mesh, unit) = (&self.space.mesh, self.gas_unit());
        let mut lost = Losses::new(mesh);
        for (cell, next, along) in mesh.chamber_faces() {
            let kernel =
                Diffusion { conductance: unit * mesh.reach(cell, along), longest_path: 2.0 * self.space.setup.radius };
            let inputs = [densities[cell], densities[next], opacities[cell].held(), opacities[next].held()];
            lost.pass(graph.add(kernel, inputs)[0], cell, next);
        }
        for cell in mesh.chamber() {
            let kernel = Absorption(unit * mesh.volume(mesh.places[cell]));
            lost.add(cell, 1.0, graph.add(kernel, [opacities[cell], densities[cell]])[0]);
        }
        for own in crossings {
            match own.through {
                // Only the outgoing half of the atoms is there.
                Boundary::Exit => {
                    lost.add(own.cell, 0.5 * unit * mesh.area(mesh.places[own.cell], Z, 1), densities[own.cell])
                }
                _ => lost.add(own.cell, -own.outward, own.flux[0]),
            }
        }
        for (cell, terms) in lost.0.iter().enumerate() {
            graph.residuals[self.space.layout.row(cell, Unknown::Gas)] = Node::ZERO.moving_with(graph.sum(0.0, terms));
        }
    }
}
