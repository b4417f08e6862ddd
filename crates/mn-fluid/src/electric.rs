//! The electric field of a solved flow, from the electrons' balance of forces: e∇φ = ∇(n T_e)/n − f.

use crate::equations::Evaluation;
use crate::mesh::{R, Z};
use crate::solution::Solution;

impl Solution {
    /// f in a `cell`, in eV/m.
    fn electron_force(&self, evaluation: &Evaluation, cell: usize) -> [f64; 2] {
        let [magnetic, friction] = self.equations.electron_forces(evaluation, cell);
        [Z, R].map(|along| magnetic[along] + friction[along])
    }

    /// E in each cell.
    pub(crate) fn electric_field(&self, evaluation: &Evaluation) -> Vec<[f64; 2]> {
        let (mesh, plasma) = (&self.equations.mesh, &evaluation.plasma);
        let field = |(cell, &place)| {
            let thinning = mesh.gradient(place, |other| plasma[other].log_density + plasma[other].log_temperature);
            let force = self.electron_force(evaluation, cell);
            [Z, R].map(|along| force[along] - plasma[cell].temperature * thinning[along])
        };
        mesh.places.iter().enumerate().map(field).collect()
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
