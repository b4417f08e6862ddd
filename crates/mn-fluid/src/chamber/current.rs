//! The electrons' flow in the chamber, and its force.
//!
//! ```text
//! f = −m_e [ν₀ u_e + ω²/(ν₀ + αω) u_e⊥]        u_e = u − j/en        e∇φ = ∇(n T_e)/n − f
//! ```
//!
//! The current j is the curl of a stream function χ that is zero on the walls, the axis and the exit. Its equation is that
//! e∇φ sums to nothing around each corner.

use mn_units::{ELECTRON_MASS, ELEMENTARY_CHARGE};

use super::{Discharge, Local};
use crate::mesh::{Place, R, Z};
use crate::state::Plasma;

/// From a rate times a speed to a force in eV/m.
const INERTIA: f64 = ELECTRON_MASS / ELEMENTARY_CHARGE;

impl Discharge<'_> {
    /// j/e through the face of the cell at a `place` that lies `along` a direction, on its lower or its upper `side`.
    fn current(&self, locals: &[Local], place: Place, along: usize, side: usize) -> f64 {
        let mesh = self.mesh;
        let stream = |[i, j]: Place| {
            let is_inside = (1..mesh.exit).contains(&i) && (1..mesh.inner).contains(&j);
            if is_inside { locals[mesh.index([i - 1, j - 1])].stream } else { 0.0 }
        };
        let [i, j] = place;
        let r = mesh.centres[R][j];
        match along {
            Z => (stream([i + side, j + 1]) - stream([i + side, j])) / (r * mesh.width(place, R)),
            _ => (stream([i, j + side]) - stream([i + 1, j + side])) / (r * mesh.width(place, Z)),
        }
    }

    pub(super) fn add_forces(&self, plasma: &[Plasma], locals: &mut [Local]) {
        for cell in self.mesh.chamber() {
            let place = self.mesh.places[cell];
            let [axial, radial] = [Z, R].map(|along| {
                let current = 0.5 * (self.current(locals, place, along, 0) + self.current(locals, place, along, 1));
                plasma[cell].velocity[along] - current / plasma[cell].density
            });
            let field = self.field.cells[cell];
            let normal = [-field.radial, field.axial].map(|part| part / (field.strength() + f64::MIN_POSITIVE));
            let across = axial * normal[Z] + radial * normal[R];
            let local = &mut locals[cell];
            local.magnetic_force = normal.map(|part| -INERTIA * local.magnetic_rate * across * part);
            local.friction = [axial, radial].map(|part| -INERTIA * local.collision_rate * part);
        }
    }

    /// e∆φ from the centre of a `cell` to that of the next one `along` a direction, in eV.
    ///
    /// Friction takes the current through the face between them, which holds a χ that alternates from corner to corner.
    fn rise(&self, plasma: &[Plasma], locals: &[Local], cell: usize, along: usize) -> f64 {
        let mesh = self.mesh;
        let next = cell + if along == Z { mesh.inner } else { 1 };
        let work = |own: usize, side: usize| {
            let place = mesh.places[own];
            let flow = plasma[own].velocity[along] - self.current(locals, place, along, side) / plasma[own].density;
            0.5 * mesh.width(place, along)
                * (locals[own].magnetic_force[along] - INERTIA * locals[own].collision_rate * flow)
        };
        let [here, there] = [plasma[cell], plasma[next]];
        let pressure = 0.5 * (here.temperature + there.temperature) * (there.log_density - here.log_density);
        pressure + (there.temperature - here.temperature) - work(cell, 1) - work(next, 0)
    }

    /// The residual of χ at a `cell`'s corner, over what a unit of χ would change it by.
    pub(crate) fn circulation(&self, plasma: &[Plasma], locals: &[Local], cell: usize) -> f64 {
        let mesh = self.mesh;
        let [i, j] = mesh.places[cell];
        if i + 1 == mesh.exit || j + 1 == mesh.inner {
            return locals[cell].stream / self.scales.stream;
        }
        let rise = |cell, along| self.rise(plasma, locals, cell, along);
        (rise(cell + 1, Z) + rise(cell, R) - rise(cell, Z) - rise(cell + mesh.inner, R)) / self.scales.temperature
    }
}
