//! From the power in the wave's cells to the heating of the chamber's.
//!
//! What the plume absorbs, its electrons carry back along their lines, so it goes to the exit's row of the same ψ. What it
//! absorbs on lines that miss the exit is lost.

use std::sync::Arc;

use mn_antenna::{Cavity, HigherModes, Singular, Wave};
use mn_geometry::LocalField;
use mn_geometry::mesh::{Mesh, R, Z};

use super::Coupling;
use crate::field::fluxes_in;
use crate::setup::Chamber;
use crate::solution::Solution;
use crate::space::Space;

/// Below this many times the resonant field, what the plume absorbs counts as the resonance's. That is ten of its widths.
const NEAR_RESONANCE: f64 = 2.0;

/// What the plume absorbs of a wave, for each watt.
pub(super) struct Leak {
    pub(super) whole: f64,
    /// What comes back to each of the exit's rows,
    pub(super) rows: Vec<f64>,
    /// and the part of that which the resonance has absorbed.
    pub(super) resonant: f64,
}

/// The power that each of a chamber's cells absorbs, in W.
///
/// It does not follow a cell's density. A denser cell screens itself from the wave, so that would be a feedback of the wrong sign.
#[derive(Clone, Debug)]
pub(crate) struct Deposit(pub(crate) Vec<f64>);

impl Deposit {
    pub(crate) fn power(&self) -> f64 {
        self.0.iter().sum()
    }

    /// Its shape, with this `power`.
    pub(crate) fn scaled_to(self, power: f64) -> Self {
        let factor = power / self.power();
        Self(self.0.iter().map(|own| factor * own).collect())
    }

    /// The share of its power that an `other` puts elsewhere, or adds.
    pub(super) fn distance(&self, other: &Self) -> f64 {
        let moved: f64 = self.0.iter().zip(&other.0).map(|(own, other)| (own - other).abs()).sum();
        0.5 * (moved + (self.power() - other.power()).abs()) / self.power()
    }

    /// It as a vector in which all that matters is of order one: the roots of the cells' shares, and ln √P.
    pub(super) fn coordinates(&self) -> Vec<f64> {
        let power = self.power();
        self.0.iter().map(|own| (own.max(0.0) / power).sqrt()).chain([0.5 * power.ln()]).collect()
    }

    /// That of those `coordinates`.
    pub(super) fn at(coordinates: &[f64]) -> Self {
        let (roots, last) = coordinates.split_at(coordinates.len() - 1);
        Self(roots.iter().map(|root| root * root).collect()).scaled_to((2.0 * last[0]).exp())
    }
}

/// What the wave of a `cavity` leaves in each cell of a flow's `mesh`, for each watt. Its own cells are divided by a `density`.
fn on_cells(mesh: &Mesh, cavity: &Cavity, wave: &Wave, density: impl Fn(usize) -> f64) -> Vec<f64> {
    let densities: Vec<f64> = (0..mesh.places.len()).map(density).collect();
    let overlaps = mesh.overlaps(cavity.mesh());
    let (mut electrons, mut powers) = (vec![f64::MIN_POSITIVE; wave.powers.len()], vec![0.0; densities.len()]);
    overlaps.iter().for_each(|&(cell, other, volume)| electrons[other] += densities[cell] * volume);
    for (cell, other, volume) in overlaps {
        powers[cell] += wave.powers[other] * (densities[cell] * volume / electrons[other]);
    }
    powers
}

impl Space {
    fn leak(&self, cavity: &Cavity, wave: &Wave) -> Leak {
        let (mesh, theirs, setup) = (&self.mesh, cavity.mesh(), &self.setup);
        let edges: Vec<f64> =
            mesh.edges[R][..=mesh.inner].iter().map(|&r| LocalField::of(&setup.windings, setup.exit, r).flux).collect();
        let (mut leaked, mut resonant, mut rows) = (0.0, 0.0, vec![0.0; mesh.inner]);
        let near = NEAR_RESONANCE * cavity.antenna().resonant_field();
        for (cell, &place) in theirs.places.iter().enumerate().filter(|(_, place)| theirs.centre(**place)[Z] > 0.0) {
            let Some(field) = cavity.field(cell) else { continue };
            let [middle, range] = fluxes_in(theirs, place, &field);
            let reached = |flux: f64| flux.clamp(middle - 0.5 * range, middle + 0.5 * range);
            let overlaps = || edges.windows(2).map(|two| (reached(two[1]) - reached(two[0])).abs());
            // A line can meet the exit twice.
            let whole = overlaps().sum::<f64>().max(range) + f64::MIN_POSITIVE;
            rows.iter_mut().zip(overlaps()).for_each(|(row, overlap)| *row += wave.powers[cell] * overlap / whole);
            leaked += wave.powers[cell];
            resonant += f64::from(field.strength() < near) * wave.powers[cell] * overlaps().sum::<f64>() / whole;
        }
        // Where no field ties the electrons to a line, all comes back, and evenly.
        let mixed = self.mixing().fold(1.0, f64::min);
        let of_row =
            |(row, own): (usize, &f64)| (1.0 - mixed) * own + mixed * leaked * mesh.area([0, row], Z, 0) / setup.area();
        Leak { whole: leaked, rows: rows.iter().enumerate().map(of_row).collect(), resonant }
    }

    /// The wave of a `cavity` in a `flow` on any mesh, with the higher modes that were `kept`, and what it gives its own chamber.
    pub(crate) fn absorb(
        &self,
        cavity: &Arc<Cavity>,
        flow: &Solution,
        kept: Option<&HigherModes>,
    ) -> Result<(Coupling, Deposit), Singular> {
        let (mesh, medium) = (&self.mesh, flow.medium());
        let (wave, power) = (cavity.wave(&medium, kept)?, self.setup.chamber().map_or(0.0, Chamber::net_power));
        let leak = self.leak(cavity, &wave);
        let mut powers = on_cells(mesh, cavity, &wave, |cell| medium(mesh.centre(mesh.places[cell])).density);
        let heating = powers.iter().map(|own| power * own).collect();
        powers.truncate(mesh.chamber().len());
        powers.iter_mut().rev().zip(leak.rows.iter().rev()).for_each(|(own, more)| *own += more);
        let coupling = Coupling { cavity: cavity.clone(), wave, heating, leak, change: f64::INFINITY };
        Ok((coupling, Deposit(powers.iter().map(|own| power * own).collect())))
    }
}
