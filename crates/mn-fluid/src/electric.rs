//! The electric field of a solved flow. The electrons' balance of forces gives it as e∇φ = ∇(n T_e)/n − f.
//!
//! Across a chamber's field those two terms nearly cancel, and what is left of them is no larger than their own
//! discretisation error. So there E is read from the other side of the balance, the ions' acceleration:
//!
//! ```text
//! eE/m = u·∇u + (S/n + ν_cx) u − e u×B/m
//! ```

use crate::solution::Solution;
use mn_geometry::mesh::{R, Z};

impl Solution {
    fn field_on_electrons(&self, cell: usize) -> [f64; 2] {
        let (mesh, plasma) = (&self.space.mesh, &self.profiles.plasma);
        let log_pressure = |other: usize| (plasma[other].density * plasma[other].temperature).ln();
        let thinning = mesh.gradient(mesh.places[cell], log_pressure);
        let force = self.profiles.electron_forces[cell - mesh.plume().start];
        [Z, R].map(|along| force[along] - plasma[cell].temperature * thinning[along])
    }

    fn field_on_ions(&self, cell: usize) -> [f64; 2] {
        let (mesh, field) = (&self.space.mesh, self.space.field.cells[cell]);
        let (place, plasma, local) = (mesh.places[cell], &self.profiles.plasma, &self.profiles.reactions[cell]);
        let velocity @ [axial, radial, swirl] = plasma[cell].velocity;
        let r = mesh.centre(place)[R];
        // u_r is odd across the axis, and u_r/r is even.
        let [of_axial, of_ratio] = [
            mesh.gradient(place, |other| plasma[other].velocity[Z]),
            mesh.gradient(place, |other| plasma[other].velocity[R] / mesh.centre(mesh.places[other])[R]),
        ];
        let carried = [
            axial * of_axial[Z] + radial * of_axial[R],
            r * (axial * of_ratio[Z] + radial * of_ratio[R]) + (radial * radial - swirl * swirl) / r,
        ];
        let drag = local.ionisation / plasma[cell].density + local.exchange_rate;
        let turning = [-swirl * field.radial, swirl * field.axial];
        [Z, R].map(|along| (carried[along] + drag * velocity[along]) / self.space.charge_to_mass() - turning[along])
    }

    /// E in each cell.
    pub(crate) fn electric_field(&self) -> Vec<[f64; 2]> {
        let mesh = &self.space.mesh;
        let in_chamber = mesh.chamber().map(|cell| self.field_on_ions(cell));
        in_chamber.chain(mesh.plume().map(|cell| self.field_on_electrons(cell))).collect()
    }

    /// φ in each cell, from zero at the exit's centre: along the axis, and then outward.
    pub(crate) fn potential(&self) -> Vec<f64> {
        let (mesh, plasma) = (&self.space.mesh, &self.profiles.plasma);
        let mut potential = vec![0.0; mesh.places.len()];
        for (cell, &[i, j]) in mesh.places.iter().enumerate().skip(1) {
            let (before, along) = if j == 0 { (mesh.index([i - 1, 0]), Z) } else { (cell - 1, R) };
            let [there, here] = [plasma[before], plasma[cell]];
            let pressure = 0.5 * (here.temperature + there.temperature) * (here.density / there.density).ln()
                + (here.temperature - there.temperature);
            let distance = mesh.centre([i, j])[along] - mesh.centre(mesh.places[before])[along];
            let force = |own: usize| self.profiles.electron_forces[own.saturating_sub(mesh.plume().start)][along];
            let work = match mesh.chamber().contains(&cell) {
                true => self.profiles.works[before][along],
                false => 0.5 * (force(before) + force(cell)) * distance,
            };
            potential[cell] = potential[before] + pressure - work;
        }
        let at_exit = mesh.interpolate([0.0; 2], |cell| potential[cell]);
        potential.iter().map(|phi| phi - at_exit).collect()
    }
}
