//! The electrons' flow in the chamber, and its force.
//!
//! ```text
//! f = −m_e [ν₀ u_e + ω²/(ν₀ + αω) u_e⊥]        u_e = u − j/en        e∇φ = ∇(n T_e)/n − f
//! ```
//!
//! The current j is the curl of a stream function χ that is zero on the walls, the axis and the exit. Its equation is that
//! e∇φ sums to nothing around each corner.

use std::array::from_fn;

use mn_geometry::mesh::{Place, R, Z};
use mn_newton::{Graph, Kernel, Node, Real};

use super::Interior;
use super::collisions::Local;
use crate::ions::{Agent, Gain};
use crate::layout::Unknown;

/// n u along z and r, from ln n and u.
struct Carried;

impl Kernel<3, 2> for Carried {
    fn apply<N: Real>(&self, [log_density, u, v]: [N; 3]) -> [N; 2] {
        let density = log_density.exp();
        [density * u, density * v]
    }
}

/// The force on a cell's electrons, from their flux along z and r and their two frictions: the magnet's, and that of collisions.
struct Friction {
    /// The direction across the field.
    normal: [f64; 2],
    volume: f64,
}

impl Kernel<4, 4> for Friction {
    fn apply<N: Real>(&self, [axial, radial, friction, magnetic]: [N; 4]) -> [N; 4] {
        let across = (axial * self.normal[Z] + radial * self.normal[R]) * magnetic;
        [across * self.normal[Z], across * self.normal[R], friction * axial, friction * radial]
            .map(|part| part * -self.volume)
    }
}

/// e∆φ from the centre of one cell to that of the next. For each it takes ln n, ln T_e, the magnet's force along that way,
/// the friction of collisions and the electrons' flux.
///
/// That flux has the current through the face between them, which holds a χ that alternates from corner to corner.
struct Rise {
    /// Each cell's half width and its volume.
    halves: [f64; 2],
    volumes: [f64; 2],
}

impl Kernel<10, 1> for Rise {
    fn apply<N: Real>(&self, inputs: [N; 10]) -> [N; 1] {
        let [here, there] = [0, 1].map(|side| {
            let [log_density, log_temperature, magnetic, friction, flux] = from_fn(|part| inputs[5 * side + part]);
            let work = (magnetic / self.volumes[side] - friction * flux) * (-log_density).exp() * self.halves[side];
            [log_density, log_temperature.exp(), work]
        });
        [(here[1] + there[1]) * (there[0] - here[0]) * 0.5 + (there[1] - here[1]) - here[2] - there[2]]
    }
}

/// The forces on each cell's electrons along z and r: the magnet's, and that of collisions.
pub(crate) struct Forces(pub(crate) Vec<[[Node; 2]; 2]>);

impl Forces {
    pub(super) fn gains(&self) -> impl Iterator<Item = Gain> {
        self.0.iter().enumerate().flat_map(|(cell, &[magnetic, friction])| {
            [(Agent::Magnet, magnetic), (Agent::Gas, friction)].map(|(agent, [axial, radial])| Gain {
                cell,
                agent,
                rates: [Node::ZERO, axial, radial, Node::ZERO],
            })
        })
    }
}

impl Interior<'_> {
    /// The terms of −j/e through the face of the cell at a `place` that lies `along` a direction, on its lower or its upper `side`.
    fn counter_current(&self, place @ [i, j]: Place, along: usize, side: usize) -> [(f64, Node); 2] {
        let (mesh, layout) = (&self.space.mesh, self.space.layout);
        let stream = |[i, j]: Place| {
            let is_inside = (1..mesh.exit).contains(&i) && (1..mesh.inner).contains(&j);
            if is_inside { layout.node(mesh.index([i - 1, j - 1]), Unknown::Stream) } else { Node::ZERO }
        };
        let weight = self.space.reference.area / (mesh.centres[R][j] * mesh.width(place, 1 - along));
        let [from, to] =
            if along == Z { [[i + side, j], [i + side, j + 1]] } else { [[i + 1, j + side], [i, j + side]] };
        [(weight, stream(from)), (-weight, stream(to))]
    }

    /// The electrons' forces. It also sets the residuals of χ.
    pub(super) fn balance_current(&self, graph: &mut Graph, locals: &[Local]) -> Forces {
        let Self { space, states, .. } = *self;
        let mesh = &space.mesh;
        let carried: Vec<[Node; 2]> = states.iter().map(|&[n, u, v, ..]| graph.add(Carried, [n, u, v])).collect();
        let mut flux = |cell: usize, along: usize, side: usize| {
            let [from, to] = self.counter_current(mesh.places[cell], along, side);
            graph.sum(0.0, &[(1.0, carried[cell][along]), from, to])
        };
        let at_faces: Vec<_> =
            mesh.chamber().map(|cell| [Z, R].map(|along| [0, 1].map(|side| flux(cell, along, side)))).collect();
        let mean = |[lower, upper]: [Node; 2]| graph.sum(0.0, &[(0.5, lower), (0.5, upper)]);
        let means: Vec<Node> = at_faces.as_flattened().iter().copied().map(mean).collect();
        let force = |cell: usize| {
            let (field, Local { friction, magnetic_friction, .. }) = (space.field.cells[cell], locals[cell]);
            let normal = [-field.radial, field.axial].map(|part| part / (field.strength() + f64::MIN_POSITIVE));
            let kernel = Friction { normal, volume: mesh.volume(mesh.places[cell]) };
            let [a, b, c, d] = graph.add(kernel, [means[2 * cell], means[2 * cell + 1], friction, magnetic_friction]);
            [[a, b], [c, d]]
        };
        let forces = Forces(mesh.chamber().map(force).collect());

        let mut rises = vec![[Node::ZERO; 2]; states.len()];
        for (cell, next, along) in mesh.chamber_faces() {
            let both = [(cell, 1), (next, 0)].map(|(own, side)| {
                [
                    states[own][0],
                    states[own][4],
                    forces.0[own][0][along],
                    locals[own].friction,
                    at_faces[own][along][side],
                ]
            });
            let places = [cell, next].map(|own| mesh.places[own]);
            let kernel = Rise {
                halves: places.map(|own| 0.5 * mesh.width(own, along)),
                volumes: places.map(|own| mesh.volume(own)),
            };
            [rises[cell][along]] = graph.add(kernel, from_fn(|k| both[k / 5][k % 5]));
        }
        for cell in mesh.chamber() {
            let [i, j] = mesh.places[cell];
            graph.residuals[space.layout.row(cell, Unknown::Stream)] = if i + 1 == mesh.exit || j + 1 == mesh.inner {
                space.layout.node(cell, Unknown::Stream)
            } else {
                let [above, ahead] = [cell + 1, cell + mesh.inner];
                graph.sum(
                    0.0,
                    &[(1.0, rises[above][Z]), (1.0, rises[cell][R]), (-1.0, rises[cell][Z]), (-1.0, rises[ahead][R])],
                )
            };
        }
        forces
    }
}
