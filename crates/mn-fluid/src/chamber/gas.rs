//! The gas in the chamber.
//!
//! It diffuses along the tube with Knudsen's coefficient 2av̄/3, and is even across it. It enters at the feed, is used up
//! by ionisation, and comes back from each wall where the ions land. The exit passes (n_n − n_background) v̄/2 through a
//! unit of area, since only the outgoing half of the atoms is there.

use mn_geometry::mesh::{R, Z};
use mn_newton::{Graph, Node};

use super::collisions::Local;
use super::{ChamberOnMesh, Losses};
use crate::ions::{Boundary, Crossing};
use crate::layout::Unknown;

impl ChamberOnMesh<'_> {
    /// Sets the gas's residuals: the atoms that each cell loses, less those that it gains. It returns those that leave the exit.
    pub(super) fn balance_gas(&self, graph: &mut Graph, locals: &[Local], crossings: &[Crossing]) -> Node {
        let Self { space, chamber, gas, .. } = *self;
        let (mesh, setup, unit) = (&space.mesh, &space.setup, space.reference);
        let density = |cell: usize| space.layout.node(cell, Unknown::Gas);
        let in_ions = unit.gas_density / unit.flux();
        let mut lost = Losses::new(mesh);
        for (cell, next, along) in mesh.chamber_faces() {
            let mixing = if along == R { space.rules().gas_mixing } else { 1.0 };
            let conductance = in_ions * setup.gas_diffusivity() * mixing * mesh.reach(cell, along);
            lost.pass(graph.sum(0.0, &[(conductance, density(cell)), (-conductance, density(next))]), cell, next);
        }
        // The two columns around the feed share it.
        let (centres, feed) = (&mesh.centres[Z][..mesh.exit], chamber.feed - setup.exit);
        let first = centres.partition_point(|&z| z <= feed).clamp(1, mesh.exit - 1) - 1;
        let share = ((feed - centres[first]) / (centres[first + 1] - centres[first])).clamp(0.0, 1.0);
        let mut leaving = Vec::new();
        for cell in mesh.chamber() {
            let place @ [i, _] = mesh.places[cell];
            let area = mesh.area(place, Z, 0);
            lost.add(cell, 1.0, locals[cell].births);
            if i == first || i == first + 1 {
                let fed = if i == first { 1.0 - share } else { share } * chamber.flow * area / setup.area();
                lost.add(cell, -1.0, graph.constant(fed / unit.flux()));
            }
            if i + 1 == mesh.exit {
                let resistance = 2.0 / setup.gas_speed() + 0.5 * mesh.width(place, Z) / setup.gas_diffusivity();
                let conductance = in_ions * area / resistance;
                let effusion =
                    graph.sum(-conductance * gas.background / unit.gas_density, &[(conductance, density(cell))]);
                lost.add(cell, 1.0, effusion);
                leaving.push((1.0, effusion));
            }
        }
        let on_walls = crossings.iter().filter(|own| own.through != Boundary::Exit);
        on_walls.for_each(|own| lost.add(own.cell, -own.outward, own.flux[0]));
        lost.set(graph, space.layout, Unknown::Gas);
        graph.sum(0.0, &leaving)
    }
}
