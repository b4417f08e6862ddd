//! Where the chamber's electrons are heated.
//!
//! An antenna's wave gives each cell's power. Without one, each electron is heated alike, so the power goes as n times a shape.
//! That is a Gaussian in z that falls to e^(−4.5) at the antenna's ends. A wave's is a Gaussian in the distance from its
//! resonance. If that lies beyond the exit, the electrons bring its heat back along the lines, and it enters there.

use mn_geometry::mesh::Z;
use mn_newton::{Graph, Kernel, Node, Real};
use mn_units::ELEMENTARY_CHARGE;

use super::ChamberOnMesh;
use crate::closure::Closure;

/// An antenna's length is this many standard deviations of its heating.
const DEVIATIONS: f64 = 6.0;
/// That of a resonance is this share of the chamber's length, which the coarsest mesh resolves. Conduction spreads it further.
const RESONANCE_WIDTH: f64 = 1.0 / 12.0;
/// Where the field is flat, a resonance reaches as far as B is within this share of it.
const DETUNING: f64 = 0.05;

pub(super) struct Exponential;

impl Kernel<1, 1> for Exponential {
    fn apply<N: Real>(&self, [logarithm]: [N; 1]) -> [N; 1] {
        [logarithm.exp()]
    }
}

/// A cell's part of a power. It takes n, the power, and the sum of n times the weight over all the cells.
pub(super) struct Part {
    pub(super) weight: f64,
}

impl Kernel<3, 1> for Part {
    fn apply<N: Real>(&self, [density, power, sum]: [N; 3]) -> [N; 1] {
        [density * power / sum * self.weight]
    }
}

impl ChamberOnMesh<'_> {
    /// The antenna's and the wave's power in W, each with its shape times the volume in each cell.
    fn heaters(&self, closure: &Closure) -> Vec<(f64, Vec<f64>)> {
        let (chamber, setup, mesh, field) = (self.chamber, &self.space.setup, &self.space.mesh, &self.space.field);
        let shape = |deviations: &dyn Fn(usize) -> f64| -> Vec<f64> {
            let squares: Vec<f64> = mesh.chamber().map(|cell| deviations(cell).powi(2)).collect();
            let least = squares.iter().copied().fold(f64::MAX, f64::min);
            mesh.chamber().map(|cell| (0.5 * (least - squares[cell])).exp() * mesh.volume(mesh.places[cell])).collect()
        };
        let [from, to] = chamber.heating.map_or([-chamber.length, 0.0], |span| span.map(|z| z - setup.exit));
        let under_antenna = |cell: usize| {
            let place = mesh.places[cell];
            (mesh.centre(place)[Z] - 0.5 * (from + to)) / ((to - from) / DEVIATIONS).max(0.5 * mesh.width(place, Z))
        };
        let mut heaters = vec![(chamber.coupling * chamber.power, shape(&under_antenna))];
        if let Some(wave) = chamber.wave {
            let width = RESONANCE_WIDTH * chamber.length;
            let detuning =
                |cell: usize| (field.cells[cell].strength().max(f64::MIN_POSITIVE) / wave.resonant_field).ln();
            let shape = match (chamber.heating, setup.resonates()) {
                (Some(_), _) => shape(&under_antenna),
                (None, true) => shape(&|cell| detuning(cell) / (width * field.steepness[cell]).hypot(DETUNING)),
                (None, false) => shape(&|cell| mesh.centre(mesh.places[cell])[Z] / width),
            };
            heaters.push((chamber.coupling * closure.wave_share * wave.power, shape));
        }
        heaters
    }

    /// The power into each cell, of what is left once the ions' `kinetic` power is paid. The preconditioner holds it.
    pub(super) fn heating(&self, graph: &mut Graph, closure: &Closure, kinetic: Node) -> Vec<Node> {
        let unit = ELEMENTARY_CHARGE * self.space.reference.temperature * self.space.reference.flux();
        if let Some(deposit) = &self.space.deposit {
            let whole = deposit.power();
            return deposit.0.iter().map(|own| graph.sum(own / unit, &[(-own / whole, kinetic)])).collect();
        }
        let densities: Vec<Node> =
            self.states.iter().map(|state| graph.add(Exponential, [state[0].held()])[0]).collect();
        let mut parts = vec![Vec::new(); densities.len()];
        for (power, shape) in self.heaters(closure) {
            let power = graph.sum(power / unit, &[(-power / self.space.absorbed(self.chamber, closure), kinetic)]);
            let sum = graph.sum(0.0, &shape.iter().copied().zip(densities.iter().copied()).collect::<Vec<_>>());
            for ((parts, weight), &density) in parts.iter_mut().zip(shape).zip(&densities) {
                parts.push((1.0, graph.add(Part { weight }, [density, power, sum])[0]));
            }
        }
        parts.iter().map(|parts| graph.sum(0.0, parts)).collect()
    }
}
