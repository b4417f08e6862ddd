//! The cold ions, with the electrons' pressure p = n T_e, by finite volumes.
//!
//! ```text
//! ∇·(n u)     = S
//! m ∇·(n u u) = −∇p + n f + e n u×B
//! ```
//!
//! f is the force on the electrons that the electric field hands on. It and S are [`Gain`]s, which others supply.

mod flux;
mod friction;
mod reconstruction;

use std::array::from_fn;

use mn_geometry::mesh::{R, Z};
use mn_newton::{Graph, Kernel, Node, Real};

use self::flux::{Absorber, Inlet, Interior, KineticEnergy};
pub(crate) use self::reconstruction::Order;
use crate::layout::Unknown;
use crate::space::Space;

/// ln n, the velocity along z, r and θ, and ln T_e.
pub(crate) type State = [Node; 5];
/// Ions, and their momentum along z, r and θ, in a unit of time.
pub(crate) type Rates = [Node; 4];

/// Where a flow ends or begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Boundary {
    BackWall,
    SideWall,
    Exit,
    Plate,
    Far,
}

/// What passes one face of a boundary.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Crossing {
    pub(crate) cell: usize,
    pub(crate) through: Boundary,
    /// Toward larger z or r,
    pub(crate) flux: Rates,
    /// and the sign that turns it outward. At the exit that is into the plume.
    pub(crate) outward: f64,
    /// Of one ion.
    pub(crate) kinetic_energy: Node,
}

/// What takes the reaction to a force on the plasma.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Agent {
    Magnet,
    Gas,
}

/// What one process gives to one cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gain {
    pub(crate) cell: usize,
    pub(crate) agent: Agent,
    pub(crate) rates: Rates,
}

/// The ions' flow through all the faces.
pub(crate) struct Fluxes {
    /// For each cell, along z and along r, that through its lower and its upper face.
    pub(crate) faces: Vec<[[Rates; 2]; 2]>,
    pub(crate) crossings: Vec<Crossing>,
}

/// The speeds that are added to that of sound along z and along r, from a cell's ln n.
struct AddedSignal {
    /// The density at which half of this speed is added,
    rare: f64,
    speed: f64,
    /// and what is added at any density.
    least: [f64; 2],
}

impl Kernel<1, 2> for AddedSignal {
    fn apply<N: Real>(&self, [log_density]: [N; 1]) -> [N; 2] {
        let added = (log_density.exp() / self.rare + 1.0).recip() * self.speed;
        self.least.map(|least| added + least)
    }
}

fn added_signals(graph: &mut Graph, space: &Space, states: &[State]) -> Vec<[Node; 2]> {
    let rules = space.rules();
    let of_cell = |(cell, &place): (usize, _)| {
        let in_plume = f64::from(space.mesh.plume().contains(&cell));
        let least = [space.flatness(place), 0.0].map(|sliver| in_plume * (rules.slowest_signal + sliver));
        let kernel = AddedSignal { rare: rules.rare * space.even_density(place), speed: rules.rare_signal, least };
        graph.add(kernel, [states[cell][0]])
    };
    space.mesh.places.iter().enumerate().map(of_cell).collect()
}

impl Fluxes {
    /// Those of these `states`. The plume has this `index` γ, and a known source gives its `inlet`'s state on each row.
    pub(crate) fn new(
        graph: &mut Graph,
        space: &Space,
        states: &[State],
        index: f64,
        inlet: &[[f64; 5]],
        order: Order,
    ) -> Self {
        let mesh = &space.mesh;
        let sides = reconstruction::at_faces(graph, space, states, order);
        let signals = added_signals(graph, space, states);
        let in_chamber = |cell: usize| mesh.chamber().contains(&cell);
        let index_of = |cell: usize| if in_chamber(cell) { 1.0 } else { index };
        let interior = |cells: [usize; 2], along: usize, area: f64| Interior {
            along,
            area,
            indices: cells.map(index_of),
            rounding: space.rules().rounding,
        };
        let mut fluxes = Self { faces: vec![[[[Node::ZERO; 4]; 2]; 2]; states.len()], crossings: Vec::new() };
        let faces =
            || mesh.places.iter().enumerate().flat_map(|(cell, &place)| [Z, R].map(|along| (cell, place, along)));
        for (cell, place, along) in faces() {
            let Some(next) = mesh.neighbours(place, along)[1] else { continue };
            let mut both = [sides[cell][along][1], sides[next][along][0]];
            if in_chamber(next) && order == Order::Second {
                friction::narrow_jump(graph, space, cell, along, &mut both);
            }
            let inputs = from_fn(|k| if k < 10 { both[k / 5][k % 5] } else { signals[[cell, next][k - 10]][along] });
            let flux = graph.add(interior([cell, next], along, mesh.area(place, along, 1)), inputs);
            (fluxes.faces[cell][along][1], fluxes.faces[next][along][0]) = (flux, flux);
        }
        for cell in mesh.chamber().rev().take(mesh.inner).rev() {
            let [_, u, v, w, _] = sides[cell][Z][1];
            let ([kinetic_energy], flux) = (graph.add(KineticEnergy, [u, v, w]), fluxes.faces[cell][Z][1]);
            fluxes.crossings.push(Crossing { cell, through: Boundary::Exit, flux, outward: 1.0, kinetic_energy });
        }
        for (cell, &entering) in inlet.iter().enumerate() {
            let face = interior([cell; 2], Z, mesh.area([0, cell], Z, 0));
            let flux = graph.add(Inlet { face, entering }, sides[cell][Z][0]);
            let kinetic_energy = graph.constant(KineticEnergy.apply(from_fn(|part| entering[1 + part]))[0]);
            fluxes.faces[cell][Z][0] = flux;
            fluxes.crossings.push(Crossing { cell, through: Boundary::Exit, flux, outward: 1.0, kinetic_energy });
        }
        for (cell, place, along) in faces() {
            let [before, after] = mesh.neighbours(place, along);
            let [behind, ahead] = if in_chamber(cell) {
                [Boundary::BackWall, Boundary::SideWall]
            } else {
                [Boundary::Plate, Boundary::Far]
            };
            let ends = [
                (before.is_none() && along == Z && cell >= inlet.len()).then_some(behind),
                after.is_none().then_some(ahead),
            ];
            for (side, through) in ends.into_iter().enumerate().filter_map(|(side, end)| Some((side, end?))) {
                let outward = [-1.0, 1.0][side];
                let absorber = Absorber { along, outward, area: mesh.area(place, along, side), index: index_of(cell) };
                let [flux @ .., kinetic_energy] = graph.add(absorber, sides[cell][along][side]);
                fluxes.faces[cell][along][side] = flux;
                fluxes.crossings.push(Crossing { cell, through, flux, outward, kinetic_energy });
            }
        }
        fluxes
    }
}

/// What a ring's curvature and the magnet's field do to its ions, and the ions that keep a vacuum from being empty.
struct Ring {
    volume: f64,
    radius: f64,
    /// eB/m along z and r.
    gyration: [f64; 2],
    floor: f64,
}

impl Kernel<5, 4> for Ring {
    #[inline(always)]
    fn apply<N: Real>(&self, [log_density, axial, radial, swirl, log_temperature]: [N; 5]) -> [N; 4] {
        let (ions, [along_z, along_r]) = (log_density.exp() * self.volume, self.gyration);
        let turning = swirl / self.radius + along_z;
        [
            N::from(self.floor * self.volume),
            ions * swirl * -along_r,
            ions * (log_temperature.exp() / self.radius + swirl * turning),
            ions * (axial * along_r - radial * turning),
        ]
    }
}

/// The gains that the ions have whatever the electrons do.
pub(crate) fn own_gains(graph: &mut Graph, space: &Space, states: &[State]) -> Vec<Gain> {
    let mesh = &space.mesh;
    let gain = |(cell, &place): (usize, _)| {
        let field = space.field.cells[cell];
        let floor = space.rules().floor * space.even_density(place) / space.distance(place);
        let ring = Ring {
            volume: mesh.volume(place),
            radius: mesh.centre(place)[R],
            gyration: [field.axial, field.radial].map(|part| part * space.charge_to_mass() / space.reference.speed),
            floor: if mesh.plume().contains(&cell) { floor } else { 0.0 },
        };
        Gain { cell, agent: Agent::Magnet, rates: graph.add(ring, states[cell]) }
    };
    mesh.places.iter().enumerate().map(gain).collect()
}

/// The momentum that a cell loses at a fixed number of ions, from all that it loses, the ions that it loses and its velocity.
struct AtFixedNumber;

impl Kernel<3, 1> for AtFixedNumber {
    #[inline(always)]
    fn apply<N: Real>(&self, [momentum, ions, velocity]: [N; 3]) -> [N; 1] {
        [momentum - ions * velocity]
    }
}

/// Sets the ions' residuals: what each cell loses through its faces, less its `gains`.
pub(crate) fn balance(graph: &mut Graph, space: &Space, fluxes: &Fluxes, gains: &[Gain]) {
    let mut gains = gains.to_vec();
    gains.sort_by_key(|gain| gain.cell);
    let mut terms = Vec::new();
    let lose = |gains: &[Gain]| -> Rates {
        from_fn(|part| {
            let faces =
                fluxes.faces[gains[0].cell].into_iter().flat_map(|[lower, upper]| [(-1.0, lower), (1.0, upper)]);
            let all = faces.chain(gains.iter().map(|gain| (-1.0, gain.rates))).map(|(sign, rates)| (sign, rates[part]));
            terms.clear();
            terms.extend(all.filter(|&(_, node)| node != Node::ZERO));
            graph.sum(0.0, &terms)
        })
    };
    let lost: Vec<Rates> = gains.chunk_by(|a, b| a.cell == b.cell).map(lose).collect();
    for (cell, lost) in lost.into_iter().enumerate() {
        for (unknown, own) in Unknown::OF_IONS.into_iter().zip(lost) {
            graph.residuals[space.layout.row(cell, unknown)] = match unknown {
                Unknown::Density => own,
                _ => graph.add(AtFixedNumber, [own, lost[0], space.layout.node(cell, unknown)])[0],
            };
        }
    }
}
