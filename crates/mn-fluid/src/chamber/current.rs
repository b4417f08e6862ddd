//! The electrons' flow in the chamber, and its force.
//!
//! ```text
//! f = −m_e [ν_en u_e + ν_ei (u_e − u) + ω²/(ν₀ + αω) u_e⊥]        u_e = u − j/en        e∇φ = ∇(n T_e)/n − f
//! ```
//!
//! What the electrons lose to the ions, those gain, so that part is no force on the plasma. The current j is the curl of a
//! stream function χ that is zero on the walls, the axis and the exit. Its equation is that e∇φ sums to nothing around each corner.

use std::array::from_fn;

use mn_geometry::mesh::{Place, R, Z};
use mn_newton::{Graph, Kernel, Node, Real};

use super::ChamberOnMesh;
use super::collisions::Local;
use crate::ions::{Agent, Gain, Rates};
use crate::layout::Unknown;

/// n u along z and r, from ln n and u.
struct Carried;

impl Kernel<3, 2> for Carried {
    fn apply<N: Real>(&self, [log_density, u, v]: [N; 3]) -> [N; 2] {
        let density = log_density.exp();
        [density * u, density * v]
    }
}

/// The forces on a cell's plasma, from its electrons' flux along z and r and their three frictions.
///
/// They are the magnet's along z and r, the swirl that the electrons' drift hands to the ions, and the atoms' along z and r.
struct Friction {
    /// The direction across the field.
    normal: [f64; 2],
    /// eB/m.
    gyration: f64,
    volume: f64,
}

impl Kernel<5, 5> for Friction {
    fn apply<N: Real>(&self, [axial, radial, atoms, ions, magnetic]: [N; 5]) -> [N; 5] {
        let across = axial * self.normal[Z] + radial * self.normal[R];
        let [on_z, on_r] = self.normal.map(|part| across * magnetic * part);
        // The electrons drift at ω/ν times their speed across the field, which is their magnetic friction over eB.
        let swirl = -across * magnetic * ions * (self.gyration / (self.gyration * self.gyration + f64::MIN_POSITIVE));
        [on_z, on_r, swirl, atoms * axial, atoms * radial].map(|part| part * -self.volume)
    }
}

/// The mean of two numbers, given as logarithms, that is their difference over that of those.
#[inline(always)]
fn logarithmic_mean<N: Real>(a: N, b: N) -> N {
    let half = (b - a) * 0.5;
    // The series is exact to round-off where the quotient loses digits.
    let ratio = if half.re().abs() < 1e-3 { half * half / 6.0 + 1.0 } else { half.sinh() / half };
    (a + half).exp() * ratio
}

/// ∫dp/n from the centre of one cell to that of the next, from ln n and ln T_e in each.
pub(super) struct PressureRise;

impl Kernel<4, 1> for PressureRise {
    fn apply<N: Real>(&self, [n, t, next_n, next_t]: [N; 4]) -> [N; 1] {
        [logarithmic_mean(t, next_t) * (next_n + next_t - n - t)]
    }
}

/// ∫f dx on that way. For each cell it takes ln n, n u, the magnet's force, and the frictions against atoms and ions. Last
/// comes −j/e through the face between them, which holds a χ that alternates from corner to corner.
struct Work {
    /// Each cell's half width and its volume.
    halves: [f64; 2],
    volumes: [f64; 2],
}

impl Kernel<11, 1> for Work {
    fn apply<N: Real>(&self, [both @ .., counter]: [N; 11]) -> [N; 1] {
        let [here, there] = [0, 1].map(|side| {
            let [log_density, carried, magnetic, atoms, ions] = from_fn(|part| both[5 * side + part]);
            let force = magnetic / self.volumes[side] - atoms * (carried + counter) - ions * counter;
            force * (-log_density).exp() * self.halves[side]
        });
        [here + there]
    }
}

/// The forces on each cell's plasma through its electrons.
pub(crate) struct Forces {
    pub(crate) magnetic: Vec<Rates>,
    of_atoms: Vec<Rates>,
    /// ∫f dx to the next cell along z and along r, where the chamber has one.
    pub(crate) works: Vec<[Node; 2]>,
}

impl Forces {
    pub(super) fn gains(&self) -> impl Iterator<Item = Gain> {
        let both = [(Agent::Magnet, &self.magnetic), (Agent::Gas, &self.of_atoms)];
        both.into_iter()
            .flat_map(|(agent, all)| all.iter().enumerate().map(move |(cell, &rates)| Gain { cell, agent, rates }))
    }
}

impl ChamberOnMesh<'_> {
    /// −j/e through the face of the cell at a `place` that lies `along` a direction, on its lower or its upper `side`.
    fn counter_current(&self, graph: &mut Graph, place @ [i, j]: Place, along: usize, side: usize) -> Node {
        let (mesh, layout) = (&self.space.mesh, self.space.layout);
        let weight = std::f64::consts::TAU * self.space.reference.area / mesh.area(place, along, side);
        let stream = |(sign, [i, j]): (f64, Place)| {
            let is_inside = (1..mesh.exit).contains(&i) && (1..mesh.inner).contains(&j);
            is_inside.then(|| (sign * weight, layout.node(mesh.index([i - 1, j - 1]), Unknown::Stream)))
        };
        let [from, to] =
            if along == Z { [[i + side, j], [i + side, j + 1]] } else { [[i + 1, j + side], [i, j + side]] };
        graph.sum(0.0, &[(1.0, from), (-1.0, to)].into_iter().filter_map(stream).collect::<Vec<_>>())
    }

    /// The electrons' forces. It also sets the residuals of χ.
    pub(super) fn balance_current(&self, graph: &mut Graph, locals: &[Local]) -> Forces {
        let Self { space, states, .. } = *self;
        let mesh = &space.mesh;
        let carried: Vec<[Node; 2]> = states.iter().map(|&[n, u, v, ..]| graph.add(Carried, [n, u, v])).collect();
        let at_faces = |cell: usize| {
            [Z, R].map(|along| [0, 1].map(|side| self.counter_current(graph, mesh.places[cell], along, side)))
        };
        let counter: Vec<[[Node; 2]; 2]> = mesh.chamber().map(at_faces).collect();
        let electrons = |cell: usize| {
            [Z, R].map(|along| {
                graph.sum(
                    0.0,
                    &[(1.0, carried[cell][along]), (0.5, counter[cell][along][0]), (0.5, counter[cell][along][1])],
                )
            })
        };
        let means: Vec<[Node; 2]> = mesh.chamber().map(electrons).collect();
        let force = |cell: usize| {
            let (field, [atoms, ions, magnetic]) = (space.field.cells[cell], locals[cell].frictions);
            let kernel = Friction {
                normal: space.field.normal(cell),
                gyration: field.strength() * space.charge_to_mass() / space.reference.speed,
                volume: mesh.volume(mesh.places[cell]),
            };
            let [a, b, swirl, c, d] = graph.add(kernel, [means[cell][Z], means[cell][R], atoms, ions, magnetic]);
            ([Node::ZERO, a, b, swirl], [Node::ZERO, c, d, Node::ZERO])
        };
        let (magnetic, of_atoms): (Vec<Rates>, _) = mesh.chamber().map(force).unzip();

        let [mut works, mut rises] = [(); 2].map(|()| vec![[Node::ZERO; 2]; states.len()]);
        for (cell, next, along) in mesh.chamber_faces() {
            let both = [cell, next].map(|own| {
                [
                    states[own][0],
                    carried[own][along],
                    magnetic[own][1 + along],
                    locals[own].frictions[0],
                    locals[own].frictions[1],
                ]
            });
            let places = [cell, next].map(|own| mesh.places[own]);
            let kernel = Work {
                halves: places.map(|own| 0.5 * mesh.width(own, along)),
                volumes: places.map(|own| mesh.volume(own)),
            };
            [works[cell][along]] =
                graph.add(kernel, from_fn(|k| *both.as_flattened().get(k).unwrap_or(&counter[cell][along][1])));
        }
        for (cell, next, along) in mesh.chamber_faces() {
            [rises[cell][along]] =
                graph.add(PressureRise, [states[cell][0], states[cell][4], states[next][0], states[next][4]]);
        }
        for cell in mesh.chamber() {
            let [i, j] = mesh.places[cell];
            graph.residuals[space.layout.row(cell, Unknown::Stream)] = if i + 1 == mesh.exit || j + 1 == mesh.inner {
                space.layout.node(cell, Unknown::Stream)
            } else {
                let edges = [(1.0, cell + 1, Z), (1.0, cell, R), (-1.0, cell, Z), (-1.0, cell + mesh.inner, R)];
                let terms = edges.map(|(sign, own, along)| [(sign, rises[own][along]), (-sign, works[own][along])]);
                graph.sum(0.0, terms.as_flattened())
            };
        }
        Forces { magnetic, of_atoms, works }
    }
}
