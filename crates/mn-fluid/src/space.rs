//! A setup on one mesh: all that the equations are made from.

use std::sync::Arc;

use mn_atoms::{Rays, View};
use mn_geometry::mesh::{Mesh, Place};
use mn_units::{ELECTRON_MASS, ELEMENTARY_CHARGE};

use crate::antenna::Deposit;
use crate::closure::Closure;
use crate::field::Field;
use crate::layout::{Layout, Reference, Unknown};
use crate::regularisation::Regularisation;
use crate::setup::{Chamber, Setup};

#[derive(Clone, Debug)]
pub(crate) struct Space {
    pub(crate) setup: Setup,
    pub(crate) mesh: Mesh,
    pub(crate) layout: Layout,
    pub(crate) field: Field,
    pub(crate) reference: Reference,
    /// Those of a chamber's atoms,
    pub(crate) rays: Option<Arc<Rays>>,
    /// and how each of the plume's cells sees the exit, if there is a gas.
    pub(crate) views: Vec<View>,
    /// What an antenna's wave gives the chamber, once that has been solved.
    pub(crate) deposit: Option<Deposit>,
}

impl Space {
    pub(crate) fn new(setup: &Setup, mesh: Mesh, reference: Reference) -> Self {
        let view = |cell: usize| View::at(mesh.centre(mesh.places[cell]).map(|part| part / setup.radius));
        let rays =
            |chamber: &Chamber| Arc::new(Rays::through(&mesh, chamber.feed - setup.exit, setup.regularisation.rays));
        Self {
            setup: setup.clone(),
            layout: Layout::of(&mesh),
            field: Field::new(setup, &mesh),
            rays: setup.chamber().map(rays),
            views: mesh.plume().filter(|_| setup.gas.is_some()).map(view).collect(),
            deposit: None,
            mesh,
            reference,
        }
    }

    pub(crate) fn rules(&self) -> &Regularisation {
        &self.setup.regularisation
    }

    /// The power that its `chamber` absorbs, with this `closure`.
    pub(crate) fn absorbed(&self, chamber: &Chamber, closure: &Closure) -> f64 {
        let wave = chamber.wave.map_or(0.0, |wave| closure.wave_share * wave.power);
        self.deposit.as_ref().map_or(chamber.coupling * (chamber.power + wave), Deposit::power)
    }

    /// For each of the exit's rows and its rim, how far its electrons mix with the others': wholly if their orbits are wider than the exit.
    pub(crate) fn mixing(&self) -> impl Iterator<Item = f64> {
        // The square of the field in which an orbit's radius is the exit's.
        let weak = ELECTRON_MASS / ELEMENTARY_CHARGE * self.reference.temperature / self.setup.radius.powi(2);
        self.field.exit.iter().map(move |field| weak / (weak + field.strength().powi(2)))
    }

    /// e/m.
    pub(crate) fn charge_to_mass(&self) -> f64 {
        ELEMENTARY_CHARGE / self.setup.mass
    }

    /// The distance of a place from the source, which is never less than its radius.
    pub(crate) fn distance(&self, place: Place) -> f64 {
        let [z, r] = self.mesh.centre(place);
        (z.max(0.0).powi(2) + r * r + self.setup.radius.powi(2)).sqrt()
    }

    /// The density that the source would give there if it spread evenly, in the reference's.
    pub(crate) fn even_density(&self, place: Place) -> f64 {
        (self.setup.radius / self.distance(place)).powi(2)
    }

    /// Whether the discharge has gone out in the state `x`: the same power then heats ever fewer electrons without bound.
    pub(crate) fn has_gone_out(&self, x: &[f64]) -> bool {
        /// eV. Ionisation has passed its peak long before the chamber's mean T_e is this.
        const RUNAWAY: f64 = 1e3;
        let cells = self.mesh.chamber();
        let sum: f64 = cells.clone().map(|cell| x[self.layout.row(cell, Unknown::Temperature)]).sum();
        sum > cells.len() as f64 * (RUNAWAY / self.reference.temperature).ln()
    }

    /// More than 1 in a sliver beside the plate.
    pub(crate) fn flatness(&self, place: Place) -> f64 {
        let ([z, r], a) = (self.mesh.centre(place), self.setup.radius);
        self.rules().grazing * (r - a).max(0.0) / (z.abs() + self.rules().behind_rim * a)
    }
}
