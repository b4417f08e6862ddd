//! Where the chamber's electrons are heated. Each is heated alike, so the power goes as n times a shape.
//!
//! An antenna's shape is a Gaussian in z that falls to e^(−4.5) at its ends. A wave's is a Gaussian in the distance from
//! its resonance. If that lies beyond the exit, the electrons bring its heat back along the lines, and it enters there.

use mn_units::ELEMENTARY_CHARGE;

use super::Discharge;
use crate::mesh::Z;
use crate::state::Plasma;

/// An antenna's length is this many standard deviations of its heating.
const DEVIATIONS: f64 = 6.0;
/// That of a resonance is this share of the chamber's length, which the coarsest mesh resolves. Conduction spreads it further.
const RESONANCE_WIDTH: f64 = 1.0 / 12.0;
/// Where the field is flat, a resonance reaches as far as B is within this share of it.
const DETUNING: f64 = 0.05;

/// Each source's power in eV/s, and its shape times the volume in each cell.
#[derive(Clone, Debug, Default)]
pub(crate) struct Heating(Vec<(f64, Vec<f64>)>);

impl Heating {
    pub(crate) fn new(discharge: &Discharge) -> Self {
        let Discharge { setup, chamber, mesh, field, closure, .. } = *discharge;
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
        let absorbed = chamber.coupling / ELEMENTARY_CHARGE;
        let mut sources = vec![(absorbed * chamber.power, shape(&under_antenna))];
        if let Some(wave) = chamber.wave {
            let width = RESONANCE_WIDTH * chamber.length;
            let detuning =
                |cell: usize| (field.cells[cell].strength().max(f64::MIN_POSITIVE) / wave.resonant_field).ln();
            let shape = match (chamber.heating, setup.resonates()) {
                (Some(_), _) => shape(&under_antenna),
                (None, true) => shape(&|cell| detuning(cell) / (width * field.steepness[cell]).hypot(DETUNING)),
                (None, false) => shape(&|cell| mesh.centre(mesh.places[cell])[Z] / width),
            };
            sources.push((absorbed * closure.wave_share * wave.power, shape));
        }
        Self(sources)
    }

    /// The power into each of the chamber's cells.
    pub(crate) fn of(&self, plasma: &[Plasma]) -> Vec<f64> {
        let mut heating = vec![0.0; self.0.first().map_or(0, |(_, shape)| shape.len())];
        for (power, shape) in &self.0 {
            let weights = || shape.iter().zip(plasma).map(|(shape, plasma)| shape * plasma.density);
            let each = power / weights().sum::<f64>();
            heating.iter_mut().zip(weights()).for_each(|(heating, weight)| *heating += each * weight);
        }
        heating
    }
}
