//! From the power in the wave's cells to the heating of the chamber's.
//!
//! What the plume absorbs, its electrons carry back along their lines, so it goes to the exit's row of the same ψ. What it
//! absorbs on lines that miss the exit is lost.

use std::sync::Arc;

use mn_antenna::{Cavity, Singular, Wave};
use mn_geometry::LocalField;
use mn_geometry::mesh::{R, Z};

use super::Coupling;
use crate::field::fluxes_in;
use crate::solution::Solution;
use crate::space::Space;

/// The heating of a chamber.
#[derive(Clone, Debug)]
pub(crate) struct Deposit {
    /// In W.
    pub(crate) power: f64,
    /// A cell's part of it goes as its density times this. So a cell that thins is heated less, with no new wave.
    pub(crate) shape: Vec<f64>,
}

impl Deposit {
    /// Each cell's share of its power, at these `densities`.
    pub(super) fn shares(&self, densities: &[f64]) -> Vec<f64> {
        let parts = || self.shape.iter().zip(densities).map(|(shape, density)| shape * density);
        let sum = parts().sum::<f64>() + f64::MIN_POSITIVE;
        parts().map(|part| part / sum).collect()
    }

    /// The share of its power that an `other` puts elsewhere, or adds, at these `densities`.
    pub(super) fn distance(&self, other: &Self, densities: &[f64]) -> f64 {
        let (shares, ratio) =
            (self.shares(densities).into_iter().zip(other.shares(densities)), other.power / self.power);
        let moved: f64 = shares.map(|(own, other)| (own - ratio * other).abs()).sum();
        0.5 * (moved + (ratio - 1.0).abs())
    }
}

impl Space {
    /// The density of a `flow` in each of its own chamber's cells.
    pub(super) fn densities_of(&self, flow: &Solution) -> Vec<f64> {
        let (mesh, plasma) = (&self.mesh, &flow.profiles.plasma);
        let density =
            |cell| flow.space.mesh.interpolate(mesh.centre(mesh.places[cell]), |own| plasma[own].density.ln()).exp();
        mesh.chamber().map(density).collect()
    }

    /// What a `wave` gives each of its chamber's cells, over the density that it met there.
    fn per_electron(&self, cavity: &Cavity, wave: &Wave) -> Vec<f64> {
        let (mesh, theirs) = (&self.mesh, cavity.mesh());
        let mut sums = vec![[0.0, f64::MIN_POSITIVE]; mesh.chamber().len()];
        for (cell, other, volume) in mesh.overlaps(theirs) {
            let Some([power, electrons]) = sums.get_mut(cell) else { break };
            *power += wave.powers[other].max(0.0) * volume / theirs.volume(theirs.places[other]);
            *electrons += wave.densities[other] * volume;
        }
        sums.iter()
            .zip(&mesh.places)
            .map(|([power, electrons], &place)| power / electrons * mesh.volume(place))
            .collect()
    }

    /// What the plume absorbs of a `wave`, and what comes back of that to each of the exit's rows.
    fn leak(&self, cavity: &Cavity, wave: &Wave) -> (f64, Vec<f64>) {
        let (mesh, theirs, setup) = (&self.mesh, cavity.mesh(), &self.setup);
        let edges: Vec<f64> =
            mesh.edges[R][..=mesh.inner].iter().map(|&r| LocalField::of(&setup.windings, setup.exit, r).flux).collect();
        let (mut leaked, mut rows) = (0.0, vec![0.0; mesh.inner]);
        for (cell, &place) in theirs.places.iter().enumerate().filter(|(_, place)| theirs.centre(**place)[Z] > 0.0) {
            let Some(field) = cavity.field(cell) else { continue };
            let [middle, range] = fluxes_in(theirs, place, &field);
            let reached = |flux: f64| flux.clamp(middle - 0.5 * range, middle + 0.5 * range);
            let overlaps = || edges.windows(2).map(|two| (reached(two[1]) - reached(two[0])).abs());
            // A line can meet the exit twice.
            let whole = overlaps().sum::<f64>().max(range) + f64::MIN_POSITIVE;
            rows.iter_mut().zip(overlaps()).for_each(|(row, overlap)| *row += wave.powers[cell] * overlap / whole);
            leaked += wave.powers[cell];
        }
        // Where no field ties the electrons to a line, all comes back, and evenly.
        let mixed = self.mixing().fold(1.0, f64::min);
        let of_row =
            |(row, own): (usize, &f64)| (1.0 - mixed) * own + mixed * leaked * mesh.area([0, row], Z, 0) / setup.area();
        (leaked, rows.iter().enumerate().map(of_row).collect())
    }

    /// The wave of a `cavity` in a `flow` on any mesh, and what it gives its own chamber of so much `power`.
    pub(super) fn absorb(
        &self,
        cavity: &Arc<Cavity>,
        flow: &Solution,
        power: f64,
    ) -> Result<(Coupling, Deposit), Singular> {
        let (wave, densities) = (cavity.wave(flow.medium())?, self.densities_of(flow));
        let (leaked, rows) = self.leak(cavity, &wave);
        let (inside, returned) = (wave.powers.iter().sum::<f64>() - leaked, rows.iter().sum::<f64>());
        let direct = Deposit { power: inside, shape: self.per_electron(cavity, &wave) };
        let mut powers: Vec<f64> = direct.shares(&densities).iter().map(|share| share * inside).collect();
        powers.iter_mut().rev().zip(rows.iter().rev()).for_each(|(own, more)| *own += more.max(0.0));
        let shape = powers.iter().zip(&densities).map(|(power, density)| power / density).collect();
        let coupling = Coupling { cavity: cavity.clone(), wave, leaked, returned, change: f64::INFINITY };
        Ok((coupling, Deposit { power: power * (inside + returned), shape }))
    }
}
