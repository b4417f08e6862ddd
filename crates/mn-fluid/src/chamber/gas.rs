//! The gas in the chamber.
//!
//! It diffuses along the tube with Knudsen's coefficient 2av̄/3, and is even across it. It enters at the feed, is used up
//! by ionisation, and comes back from each wall where the ions land. The exit passes (n_n − n_background) v̄/2 through a
//! unit of area, since only the outgoing half of the atoms is there.

use super::{Boundary, Discharge, Local, Loss};
use crate::mesh::{R, Z};

/// Atoms cross the tube in one flight. A diffusion this many times Knudsen's keeps them as even, and couples only neighbours.
const MIXING: f64 = 1e3;

impl Discharge<'_> {
    pub(crate) fn diffusivity(&self) -> f64 {
        2.0 / 3.0 * self.setup.radius * self.setup.gas_speed()
    }

    /// The atoms that leave a `cell` of the last column through the exit in a second.
    pub(crate) fn effusion(&self, locals: &[Local], cell: usize) -> f64 {
        let place = self.mesh.places[cell];
        let resistance = 2.0 / self.setup.gas_speed() + 0.5 * self.mesh.width(place, Z) / self.diffusivity();
        (locals[cell].gas_density - self.gas.background) * self.mesh.area(place, Z, 1) / resistance
    }

    /// The atoms that each cell loses in a second, less those that it gains.
    pub(crate) fn gas_balance(&self, locals: &[Local], losses: &[Loss]) -> Vec<f64> {
        let mesh = self.mesh;
        // The two columns around the feed share it.
        let (centres, feed) = (&mesh.centres[Z][..mesh.exit], self.chamber.feed - self.setup.exit);
        let first = centres.partition_point(|&z| z <= feed).clamp(1, mesh.exit - 1) - 1;
        let share = ((feed - centres[first]) / (centres[first + 1] - centres[first])).clamp(0.0, 1.0);
        let mut lost = vec![0.0; locals.len()];
        for cell in mesh.chamber() {
            let place @ [i, _] = mesh.places[cell];
            let fed = if i == first { 1.0 - share } else { share * f64::from(i == first + 1) };
            lost[cell] += locals[cell].ionisation * mesh.volume(place)
                - fed * self.chamber.flow * mesh.area(place, Z, 0) / self.setup.area();
            if i + 1 == mesh.exit {
                lost[cell] += self.effusion(locals, cell);
            }
        }
        for (cell, next, along) in mesh.chamber_faces() {
            let diffusivity = self.diffusivity() * if along == R { MIXING } else { 1.0 };
            let flow = diffusivity * mesh.reach(cell, along) * (locals[cell].gas_density - locals[next].gas_density);
            lost[cell] += flow;
            lost[next] -= flow;
        }
        losses.iter().filter(|loss| loss.through != Boundary::Exit).for_each(|loss| lost[loss.cell] -= loss.flux.ions);
        lost
    }
}
