//! The electric field of a solved flow. The electrons' balance of forces gives it as e∇φ = ∇(n T_e)/n − f.
//!
//! Across a chamber's field those two terms nearly cancel, and what is left of them is no larger than their own
//! discretisation error. So there E is read from the other side of the balance, the ions' acceleration:
//!
//! ```text
//! eE/m = u·∇u + (S/n + ν_cx) u − e u×B/m
//! ```

use crate::equations::{Equations, Evaluation};
use crate::mesh::{R, Z};
use crate::solution::Solution;

impl Solution {
    /// f in a `cell`, in eV/m.
    fn electron_force(&self, evaluation: &Evaluation, cell: usize) -> [f64; 2] {
        let [magnetic, friction] = self.equations.electron_forces(evaluation, cell);
        [Z, R].map(|along| magnetic[along] + friction[along])
    }

    fn field_on_electrons(&self, evaluation: &Evaluation, cell: usize) -> [f64; 2] {
        let (mesh, plasma) = (&self.equations.mesh, &evaluation.plasma);
        let log_pressure = |other: usize| plasma[other].log_density + plasma[other].log_temperature;
        let thinning = mesh.gradient(mesh.places[cell], log_pressure);
        let force = self.electron_force(evaluation, cell);
        [Z, R].map(|along| force[along] - plasma[cell].temperature * thinning[along])
    }

    fn field_on_ions(&self, evaluation: &Evaluation, cell: usize) -> [f64; 2] {
        let Equations { mesh, fluid, field, .. } = &self.equations;
        let (place, plasma, local) = (mesh.places[cell], &evaluation.plasma, &evaluation.locals[cell]);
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
        let gyration = fluid.gyration(velocity, &field.cells[cell]);
        [Z, R].map(|along| (carried[along] + drag * velocity[along] - gyration[along]) / fluid.charge_to_mass)
    }

    /// E in each cell.
    pub(crate) fn electric_field(&self, evaluation: &Evaluation) -> Vec<[f64; 2]> {
        let mesh = &self.equations.mesh;
        let in_chamber = mesh.chamber().map(|cell| self.field_on_ions(evaluation, cell));
        in_chamber.chain(mesh.plume().map(|cell| self.field_on_electrons(evaluation, cell))).collect()
    }

    /// φ in each cell, from zero at the exit's centre: along the axis, and then outward.
    pub(crate) fn potential(&self, evaluation: &Evaluation) -> Vec<f64> {
        let (mesh, plasma) = (&self.equations.mesh, &evaluation.plasma);
        let mut potential = vec![0.0; mesh.places.len()];
        for (cell, &[i, j]) in mesh.places.iter().enumerate().skip(1) {
            let (before, along) = if j == 0 { (mesh.index([i - 1, 0]), Z) } else { (cell - 1, R) };
            let [there, here] = [plasma[before], plasma[cell]];
            let pressure = 0.5 * (here.temperature + there.temperature) * (here.log_density - there.log_density)
                + (here.temperature - there.temperature);
            let distance = mesh.centre([i, j])[along] - mesh.centre(mesh.places[before])[along];
            let force =
                0.5 * (self.electron_force(evaluation, before)[along] + self.electron_force(evaluation, cell)[along]);
            potential[cell] = potential[before] + pressure - force * distance;
        }
        let at_exit = mesh.interpolate([0.0; 2], |cell| potential[cell]);
        potential.iter().map(|phi| phi - at_exit).collect()
    }
}
