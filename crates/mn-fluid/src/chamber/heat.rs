//! The electrons' heat in the chamber.
//!
//! ```text
//! ∇·(5/2 n T_e u − κ∇T_e) = heating − n n_n Σ K_j ε_j
//! ```
//!
//! Across a strong field the flow carries as much heat as conduction does. Without it, the layer at a wall would freeze.
//!
//! Each ion takes the electrons' share away with it: the sheath's at a wall, and the closure's at the exit. Its kinetic
//! energy is paid from the heating, since the cold cell in which it lands has not given it, and may not have it.
//!
//! The excess of κ∥ over κ⊥ acts on gradients at the corners (Günter et al., J. Comput. Phys. 209, 354, 2005),
//! with the field's direction taken from the same differences of ψ. So a T_e that is a function of ψ loses nothing to it.
//! The axis has corners too. Without them a T_e that alternates from row to row would be free, and the plume would amplify it.
//! That stencil is not monotone. It takes ∇T_e as T_e ∇ln T_e, which keeps T_e positive where it falls steeply to a wall.

use std::array::from_fn;

use mn_gas::Wall;
use mn_geometry::mesh::{Mesh, Place, R, Z};
use mn_newton::{Graph, Kernel, Node, Real};

use super::collisions::Local;
use super::{ChamberOnMesh, Losses};
use crate::closure::Closure;
use crate::ions::{Boundary, Crossing, Fluxes};
use crate::layout::Unknown;

/// The heat that κ⊥ takes through a face, from ln T_e and κ⊥ on its two sides.
struct Across {
    /// Its area over the distance between those.
    reach: f64,
}

impl Kernel<4, 1> for Across {
    fn apply<N: Real>(&self, [here, there, own, other]: [N; 4]) -> [N; 1] {
        [(own + other) * (here.exp() - there.exp()) * (0.5 * self.reach)]
    }
}

/// The heat that flows against the field's direction at a corner, times a length. It takes ln T_e in the four cells
/// around it, and then the fourth root of (κ∥ − κ⊥) T_e in each.
struct Along {
    /// The weights of those in a derivative along the field.
    weights: [f64; 4],
    volume: f64,
}

impl Kernel<8, 1> for Along {
    fn apply<N: Real>(&self, inputs: [N; 8]) -> [N; 1] {
        let slope = (0..4).map(|k| inputs[k] * self.weights[k]).fold(N::zero(), N::add);
        [inputs[4] * inputs[5] * inputs[6] * inputs[7] * slope * self.volume]
    }
}

/// The volume of a corner: from the centres of a `column` to those of the next, and between two `radii`.
///
/// Those next to the back wall and the exit reach to them.
fn corner_volume(mesh: &Mesh, column: usize, [inner, outer]: [f64; 2]) -> f64 {
    let from = if column == 0 { mesh.edges[Z][0] } else { mesh.centres[Z][column] };
    let to = if column + 2 == mesh.exit { mesh.edges[Z][mesh.exit] } else { mesh.centres[Z][column + 1] };
    std::f64::consts::PI * (outer * outer - inner * inner) * (to - from)
}

/// The corner after the cell at a `place`, whose four cells have this ψ.
fn inner_corner(mesh: &Mesh, place @ [column, row]: Place, flux: [f64; 4]) -> Along {
    let [by_z, by_r] = [(Z, [-1.0, -1.0, 1.0, 1.0]), (R, [-1.0, 1.0, -1.0, 1.0])].map(|(along, signs)| {
        let centres = &mesh.centres[along][place[along]..];
        signs.map(|sign| 0.5 * sign / (centres[1] - centres[0]))
    });
    let slope = |weights: [f64; 4]| (0..4).map(|k| weights[k] * flux[k]).sum::<f64>();
    let [axial, radial] = [slope(by_r), -slope(by_z)];
    let size = axial.hypot(radial) + f64::MIN_POSITIVE;
    let outer = if row + 2 == mesh.inner { mesh.edges[R][mesh.inner] } else { mesh.centres[R][row + 1] };
    Along {
        weights: from_fn(|k| (axial * by_z[k] + radial * by_r[k]) / size),
        volume: corner_volume(mesh, column, [mesh.centres[R][row], outer]),
    }
}

/// The corner on the axis after a `column`. The field there is along z, and ln T_e is that of the first two rows, linear in r².
fn axis_corner(mesh: &Mesh, column: usize) -> Along {
    let [first, second] = [0, 1].map(|row| mesh.centres[R][row].powi(2));
    let step = mesh.centres[Z][column + 1] - mesh.centres[Z][column];
    let weights = [-second, first, second, -first].map(|weight| weight / ((second - first) * step));
    Along { weights, volume: corner_volume(mesh, column, [0.0, mesh.centres[R][0]]) }
}

/// The heat that conduction takes out of each of the chamber's cells. Each has its ln T_e, κ⊥ and root of the excess, and its ψ.
pub(crate) fn conduct(graph: &mut Graph, mesh: &Mesh, cells: &[[Node; 3]], flux: impl Fn(usize) -> f64) -> Losses {
    let mut lost = Losses::new(mesh);
    for (cell, next, along) in mesh.chamber_faces() {
        let [[here, own, _], [there, other, _]] = [cells[cell], cells[next]];
        lost.pass(graph.add(Across { reach: mesh.reach(cell, along) }, [here, there, own, other])[0], cell, next);
    }
    for cell in mesh.chamber() {
        let place @ [i, j] = mesh.places[cell];
        if i + 1 < mesh.exit && j + 1 < mesh.inner {
            let four = [cell, cell + 1, cell + mesh.inner, cell + mesh.inner + 1];
            let on_axis = (j == 0).then(|| axis_corner(mesh, i));
            for corner in on_axis.into_iter().chain([inner_corner(mesh, place, four.map(&flux))]) {
                let weights = corner.weights;
                let [flow] = graph.add(corner, from_fn(|k| cells[four[k % 4]][2 * (k / 4)]));
                four.into_iter().zip(weights).for_each(|(own, weight)| lost.add(own, weight, flow));
            }
        }
    }
    lost
}

/// The enthalpy 5T_e/2 that the ions' flux carries through a face. It takes that flux, and ln n and ln T_e on each side.
struct Convection {
    /// The flux of a unit of density over which the donor changes.
    rounding: f64,
}

impl Kernel<5, 1> for Convection {
    fn apply<N: Real>(&self, [ions, n, here, next_n, there]: [N; 5]) -> [N; 1] {
        // Each way, T_e is the donor's, moved toward the other's by at most half of itself.
        let carried = |donor: N, other: N| {
            donor * ((other - donor) / (donor * donor + (other - donor).powi(2)).sqrt() * 0.5 + 1.0)
        };
        let (here, there) = (here.exp(), there.exp());
        let size = (ions * ions + (n + next_n).exp() * self.rounding.powi(2)).sqrt();
        [((ions + size) * carried(here, there) + (ions - size) * carried(there, here)) * 1.25]
    }
}

/// What the electrons give to each ion that leaves, in T_e.
enum Toll {
    Exit(f64),
    /// It has the ions' mass, and the unit of temperature.
    Sheath(Wall, [f64; 2]),
}

/// The power that leaves with some ions: the electrons', and their own. It takes their flow, ln T_e and their kinetic energy.
struct Outflow {
    outward: f64,
    toll: Toll,
}

impl Kernel<3, 2> for Outflow {
    fn apply<N: Real>(&self, [ions, log_temperature, kinetic_energy]: [N; 3]) -> [N; 2] {
        let temperature = log_temperature.exp();
        let toll = match self.toll {
            Toll::Exit(energy) => energy.into(),
            Toll::Sheath(wall, [mass, unit]) => wall.energy(mass, temperature * unit),
        };
        [temperature * toll, kinetic_energy].map(|each| ions * each * self.outward)
    }
}

impl ChamberOnMesh<'_> {
    /// Sets the heat's residuals: the power that each cell loses, less its heating. The last column is `charged` for the plume too.
    ///
    /// It returns each cell's heating, and the electrons' power through each of its crossings.
    pub(super) fn balance_heat(
        &self,
        graph: &mut Graph,
        closure: &Closure,
        locals: &[Local],
        fluxes: &Fluxes,
        charged: &[Node],
    ) -> [Vec<Node>; 2] {
        let Self { space, chamber, states, .. } = *self;
        let (mesh, crossings) = (&space.mesh, self.crossings(fluxes));
        let cells: Vec<_> =
            states.iter().zip(locals).map(|(state, local)| [state[4], local.conductivity, local.excess_root]).collect();
        let mut lost = conduct(graph, mesh, &cells, |cell| space.field.cells[cell].flux);
        for (cell, next, along) in mesh.chamber_faces() {
            let kernel = Convection { rounding: space.rules().donor_rounding * mesh.area(mesh.places[cell], along, 1) };
            let ([n, .., here], [next_n, .., there]) = (states[cell], states[next]);
            lost.pass(graph.add(kernel, [fluxes.faces[cell][along][1][0], n, here, next_n, there])[0], cell, next);
        }
        let leave = |own: &Crossing| {
            let toll = match own.through {
                Boundary::Exit => Toll::Exit(closure.exit_energy),
                _ => Toll::Sheath(chamber.wall, [space.setup.mass, space.reference.temperature]),
            };
            graph.add(Outflow { outward: own.outward, toll }, [own.flux[0], states[own.cell][4], own.kinetic_energy])
        };
        let powers: Vec<[Node; 2]> = crossings.iter().map(leave).collect();
        crossings.iter().zip(&powers).for_each(|(own, power)| lost.add(own.cell, 1.0, power[0]));
        charged.iter().enumerate().for_each(|(row, &power)| lost.add(mesh.index([mesh.exit - 1, row]), 1.0, power));
        let kinetic = graph.sum(0.0, &powers.iter().map(|power| (1.0, power[1].held())).collect::<Vec<_>>());
        let heating = self.heating(graph, closure, kinetic);
        for cell in mesh.chamber() {
            lost.add(cell, 1.0, locals[cell].energy_loss);
            lost.add(cell, -1.0, heating[cell]);
        }
        lost.set(graph, space.layout, Unknown::Temperature);
        [heating, powers.iter().map(|power| power[0]).collect()]
    }
}
