//! One mode's equations in a box: their unknowns, what drives them, and their solution.

use std::f64::consts::TAU;

use faer::c64;
use mn_geometry::mesh::{Mesh, Place, R, Z};
use mn_units::{LIGHT_SPEED, VACUUM_PERMEABILITY};

use crate::antenna::Antenna;
use crate::dielectric::Dielectric;
use crate::dissection::System;
use crate::element::{AXIAL, CORNERS, Element, RADIAL, UNKNOWNS};

/// The straps' g is a mean over so many points in each cell.
const SAMPLES: usize = 24;

/// A wave's equations are singular.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the antenna's wave has no solution in this plasma. Try another antenna.frequency")]
pub struct Singular;

/// A mesh that fills a cylinder.
#[derive(Clone, Debug)]
pub(crate) struct Enclosure {
    pub(crate) mesh: Mesh,
    /// For each cell, whether it is a conductor.
    pub(crate) metal: Vec<bool>,
    /// Whether the mesh's ends let a wave out. Otherwise they are metal too.
    pub(crate) is_open: bool,
}

/// An unknown on an open end. The wave's equation there is that of one which leaves along the normal.
struct Opening {
    unknown: usize,
    /// ∫|E|² dA, over the unknown's square.
    weight: f64,
    /// If it is on the port at the least z, its value in the wave that comes in there.
    incoming: Option<f64>,
}

/// One mode in an enclosure.
pub(crate) struct Mode<'a> {
    enclosure: &'a Enclosure,
    number: i32,
    angular_frequency: f64,
    /// For each of the mesh's nodes: the voltages along z and along r that start there, and u. Those that are zero have none.
    unknowns: Vec<[Option<usize>; 3]>,
    count: usize,
}

/// A mode's wave, for 1 A on the straps or 1 V at the port.
#[derive(Debug)]
pub(crate) struct Response {
    /// R − iX of the straps.
    pub(crate) impedance: c64,
    /// The power that each cell absorbs,
    pub(crate) powers: Vec<f64>,
    /// and its |E|² and |B|².
    pub(crate) squares: Vec<[f64; 2]>,
    /// The power that leaves by the open ends other than the port,
    pub(crate) radiated: f64,
    /// and the amplitude that comes back to the port.
    pub(crate) reflection: c64,
}

impl<'a> Mode<'a> {
    pub(crate) fn new(enclosure: &'a Enclosure, number: i32, angular_frequency: f64) -> Self {
        let mesh = &enclosure.mesh;
        // Whether the cell that lies these `steps` from a node is metal. Beyond the axis it is, for what must vanish there.
        let is_metal = |node: Place, steps: [isize; 2], vanishes_on_axis: bool| match mesh.beside(node, steps) {
            Some(cell) => enclosure.metal[cell],
            None if node[R] == 0 && steps[R] < 0 => vanishes_on_axis,
            None => !enclosure.is_open,
        };
        let mut count = 0;
        let of_node = |node @ [i, j]: Place| {
            let is_fixed = [
                i == mesh.columns() || [[0, 0], [0, -1]].iter().any(|&steps| is_metal(node, steps, number != 0)),
                j == mesh.rows() || [[0, 0], [-1, 0]].iter().any(|&steps| is_metal(node, steps, false)),
                [[0, 0], [0, -1], [-1, 0], [-1, -1]].iter().any(|&steps| is_metal(node, steps, true)),
            ];
            is_fixed.map(|is_fixed| {
                count += usize::from(!is_fixed);
                (!is_fixed).then(|| count - 1)
            })
        };
        let unknowns = (0..=mesh.columns()).flat_map(|i| (0..=mesh.rows()).map(move |j| [i, j])).map(of_node).collect();
        Self { enclosure, number, angular_frequency, unknowns, count }
    }

    fn at_node(&self, [i, j]: Place) -> [Option<usize>; 3] {
        self.unknowns[i * (self.enclosure.mesh.rows() + 1) + j]
    }

    /// Those of the cell at a place, in an [`Element`]'s order.
    fn of_cell(&self, [i, j]: Place) -> [Option<usize>; UNKNOWNS] {
        let mut own = [None; UNKNOWNS];
        for side in [0, 1] {
            own[AXIAL[side]] = self.at_node([i, j + side])[Z];
            own[RADIAL[side]] = self.at_node([i + side, j])[R];
            [0, 1].into_iter().for_each(|end| own[CORNERS[end][side]] = self.at_node([i + end, j + side])[2]);
        }
        own
    }

    fn openings(&self) -> Vec<Opening> {
        let mesh = &self.enclosure.mesh;
        let on_port = |j: &usize| self.at_node([0, *j])[R].is_some();
        let fall = |j: usize| mesh.width([0, j], R) / mesh.centres[R][j];
        let whole: f64 = (0..mesh.rows()).filter(on_port).map(fall).sum();
        // Each face has its first node, the direction in which it runs, and that of its normal.
        let ends = [0, mesh.columns()].into_iter().flat_map(|i| (0..mesh.rows()).map(move |j| ([i, j], R, Z)));
        let faces = ends.chain((0..mesh.columns()).map(|i| ([i, mesh.rows()], Z, R)));
        let of_face = |(node @ [i, j], along, normal): (Place, usize, usize)| {
            let place = [i.min(mesh.columns() - 1), j.min(mesh.rows() - 1)];
            let (area, is_port) = (mesh.area(place, normal, 1), normal == Z && i == 0);
            let at_end = |end: Place| (self.at_node(end)[2], 0.5 * area / mesh.edges[R][end[R]].powi(2), 0.0);
            let side = (self.at_node(node)[along], area / mesh.width(place, along).powi(2), fall(place[R]) / whole);
            let parts = [side, at_end(node), at_end(if along == R { [i, j + 1] } else { [i + 1, j] })];
            parts.into_iter().filter_map(move |(unknown, weight, incoming)| {
                Some(Opening { unknown: unknown?, weight, incoming: is_port.then_some(incoming) })
            })
        };
        faces.flat_map(of_face).collect()
    }

    /// For each unknown, the ∫ J·E* dV that a unit of it gives with the straps of an `antenna`. They lie on an edge of the mesh.
    fn currents(&self, antenna: &Antenna) -> Vec<c64> {
        let (mesh, stream) = (&self.enclosure.mesh, antenna.stream(self.number));
        let row = mesh.edges[R].partition_point(|&r| r < antenna.radius * (1.0 - 1e-9));
        let mut currents = vec![c64::ZERO; self.count];
        for i in 0..mesh.columns() {
            let mean_over = |cells: f64| {
                let width = cells * mesh.width([i, 0], Z);
                let sample = |k: usize| stream(mesh.centres[Z][i] + width * ((k as f64 + 0.5) / SAMPLES as f64 - 0.5));
                (0..SAMPLES).map(sample).sum::<c64>() / SAMPLES as f64
            };
            // A plain mean would add Δz²/6 to the variance of a strap's current, and this adds nothing.
            let mean = 1.25 * mean_over(1.0) - 0.25 * mean_over(3.0);
            let ([along, _, before], [.., after]) = (self.at_node([i, row]), self.at_node([i + 1, row]));
            for (unknown, weight) in [(along, f64::from(self.number)), (before, 1.0), (after, -1.0)] {
                unknown.into_iter().for_each(|unknown| currents[unknown] += c64::new(0.0, -TAU * weight) * mean);
            }
        }
        currents
    }

    /// Its wave in these `media`, one for each cell, when an `antenna` drives it.
    pub(crate) fn solve(&self, antenna: &Antenna, media: &[Dielectric]) -> Result<Response, Singular> {
        let (mesh, wavenumber) = (&self.enclosure.mesh, self.angular_frequency / LIGHT_SPEED);
        let element = |cell: usize| Element::new(mesh, mesh.places[cell], self.number);
        let (openings, currents) = (self.openings(), self.currents(antenna));
        let mut system = System {
            shape: [mesh.columns(), mesh.rows()],
            unknowns: &|place| self.of_cell(place),
            matrix: &|place| element(mesh.index(place)).matrix(&media[mesh.index(place)], wavenumber),
            diagonal: vec![c64::ZERO; self.count],
            target: currents
                .iter()
                .map(|own| own * c64::new(0.0, self.angular_frequency * VACUUM_PERMEABILITY))
                .collect(),
        };
        for &Opening { unknown, weight, incoming } in &openings {
            let admittance = c64::new(0.0, -wavenumber * weight);
            system.diagonal[unknown] += admittance;
            system.target[unknown] += 2.0 * admittance * incoming.unwrap_or(0.0);
        }
        let x = system.solve();
        x.iter().all(|own| own.is_finite()).then_some(()).ok_or(Singular)?;

        // ωε₀/2, and what turns k ∫|E|² dA into a power too.
        let watt = 0.5 * wavenumber / (LIGHT_SPEED * VACUUM_PERMEABILITY);
        let of_cell = |(cell, medium): (usize, &Dielectric)| {
            let (element, values) =
                (element(cell), self.of_cell(mesh.places[cell]).map(|own| own.map_or(c64::ZERO, |own| x[own])));
            let [electric, curl] = element.squares(&values);
            (watt * element.loss(medium, &values), [electric, curl / self.angular_frequency.powi(2)])
        };
        let (powers, squares) = media.iter().enumerate().map(of_cell).unzip();
        let leaving =
            openings.iter().filter(|own| own.incoming.is_none()).map(|own| own.weight * x[own.unknown].norm_sqr());
        let at_port =
            openings.iter().filter(|own| own.incoming.is_some_and(|share| share > 0.0)).map(|own| x[own.unknown]);
        Ok(Response {
            impedance: -currents.iter().zip(x.iter()).map(|(current, value)| current.conj() * value).sum::<c64>(),
            powers,
            squares,
            radiated: watt / wavenumber * leaving.sum::<f64>(),
            reflection: at_port.sum::<c64>() - 1.0,
        })
    }
}
