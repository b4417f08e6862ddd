//! The equations as Newton's method sees them, and their solution on one mesh.

use faer::sparse::Triplet;
use rayon::prelude::*;

use crate::equations::{Equations, Evaluation};
use crate::mesh::{R, Z};
use crate::newton::{DIFFERENCE, Preconditioner, Search, System, Weights};
use crate::state::{DENSITY, GAS, IN_CHAMBER, IN_PLUME, STREAM, TEMPERATURE, VELOCITY, count, unknowns};

/// In one step a density may fall or rise by these factors, a temperature by this one, and a speed change by this much.
const DENSITY_CHANGE: [f64; 2] = [0.3, 10.0];
const TEMPERATURE_CHANGE: f64 = 0.4;
const SPEED_CHANGE: f64 = 0.7;
/// A cell's ions are damped so that their own imbalance would move them this far at most. In a vacuum nothing else does.
const FARTHEST: f64 = 2.0;

/// A state on one mesh, and how near it is to steady.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    pub(crate) equations: Equations,
    pub(crate) x: Vec<f64>,
    pub(crate) search: Search,
    pub(crate) preconditioner: Preconditioner,
}

impl Solution {
    pub(crate) fn evaluate(&self) -> Evaluation {
        self.equations.evaluate(&self.x)
    }
}

impl System for Equations {
    fn residual(&self, x: &[f64]) -> Vec<f64> {
        let mut residual = vec![0.0; x.len()];
        Equations::residual(self, &self.evaluate(x), &mut residual);
        residual
    }

    /// An equation is weighed against what its cell's faces carry, and its own time is that of sound to the source.
    fn weights(&self, x: &[f64], residual: &[f64]) -> Weights {
        let Self { mesh, scales, .. } = self;
        let Evaluation { plasma, locals, distant, .. } = self.evaluate(x);
        let zeros = vec![0.0; count(mesh)];
        let mut weights =
            Weights { scale: zeros.clone(), inertia: zeros.clone(), damping: zeros.clone(), relevance: zeros };
        for (cell, &place) in mesh.places.iter().enumerate() {
            let own = plasma[cell];
            let through = |along: usize| {
                let beside = mesh.neighbours(place, along).into_iter().flatten().map(|other| plasma[other].density);
                mesh.area(place, along, 1)
                    * (own.velocity[along].abs() + scales.speed)
                    * (own.density + 0.25 * beside.sum::<f64>())
            };
            let rate = mesh.volume(place) * scales.speed / self.remoteness(place);
            let range = unknowns(mesh, cell);
            weights.scale[range.clone()].fill(1.0 / (through(Z) + through(R)));
            weights.inertia[range.clone()].fill(own.density * rate);
            let ions = range.start..range.start + IN_PLUME;
            let imbalance = residual[ions.clone()].iter().fold(0.0, |largest, part| part.abs().max(largest));
            weights.damping[ions].fill(imbalance / FARTHEST);
            weights.relevance[range.clone()].fill(self.relevance(place, own.density));
            if let Some((discharge, local)) = self.discharge().zip(locals.get(cell)) {
                let first = range.start;
                let conductance = mesh.volume(place) * (mesh.width(place, Z).powi(-2) + mesh.width(place, R).powi(-2));
                let [along, across] = discharge.conductivity(cell, &own, local);
                let conducted =
                    own.temperature * (conductance * (across + 1e-4 * along) + 5.0 * (through(Z) + through(R)));
                weights.scale[first + TEMPERATURE] = 1.0 / (conducted + distant.heating[cell]);
                weights.inertia[first + TEMPERATURE] = 1.5 * own.temperature * own.density * rate;
                weights.scale[first + STREAM] = 0.1;
                weights.inertia[first + STREAM] = 0.0;
                weights.scale[first + GAS] =
                    1.0 / (local.gas_density * discharge.diffusivity() * conductance + through(Z) + through(R));
                weights.inertia[first + GAS] =
                    scales.gas_density * mesh.volume(place) * self.setup.gas_speed() / discharge.chamber.length;
                weights.relevance[first + TEMPERATURE..range.end].fill(1.0);
            }
        }
        weights
    }

    /// That of fluxes whose slopes see only the cells beside their face, by differences. Cells that share no neighbour are moved together.
    fn jacobian(&self, x: &[f64]) -> Vec<Triplet<usize, usize, f64>> {
        let mesh = &self.mesh;
        let all = mesh.places.len();
        let held = self.evaluate(x);
        let residual = |x: &[f64], cells: usize| {
            let mut residual = vec![0.0; x.len()];
            Equations::residual(self, &self.evaluate_near(x, Some(&held), cells), &mut residual);
            residual
        };
        let base = residual(x, all);
        // The chamber's corners join a cell to all eight around it. The plume's faces join it to four.
        let (colours, stride, kinds) = if mesh.exit > 0 { (9, 3, IN_CHAMBER) } else { (5, 2, IN_PLUME) };
        let colour_of =
            |[i, j]: [usize; 2]| if mesh.exit > 0 { i % 3 + stride * (j % 3) } else { (i + stride * j) % colours };
        let columns = |(kind, colour): (usize, usize)| {
            let [moved_cells, cells] =
                if kind < IN_PLUME { [all; 2] } else { [mesh.chamber().end, mesh.index([mesh.exit + 2, 0])] };
            let group = || (0..moved_cells).filter(|&cell| colour_of(mesh.places[cell]) == colour);
            let mut moved = x.to_vec();
            group().for_each(|cell| moved[unknowns(mesh, cell).start + kind] += DIFFERENCE);
            let changed = residual(&moved, cells);
            let mut entries = Vec::new();
            for cell in group() {
                let steps = (-1..=1)
                    .flat_map(|i| (-1..=1).map(move |j| [i, j]))
                    .filter(|[i, j]| i * j == 0 || cell < mesh.chamber().end);
                let rows = steps
                    .filter_map(|steps| mesh.beside(mesh.places[cell], steps))
                    .flat_map(|other| unknowns(mesh, other));
                let entry = |row: usize| {
                    Triplet::new(row, unknowns(mesh, cell).start + kind, (changed[row] - base[row]) / DIFFERENCE)
                };
                entries.extend(rows.map(entry));
            }
            entries
        };
        let groups: Vec<(usize, usize)> =
            (0..kinds).flat_map(|kind| (0..colours).map(move |colour| (kind, colour))).collect();
        groups.into_par_iter().map(columns).collect::<Vec<_>>().concat()
    }

    /// A logarithm moves as its density would, since the equations are nearly linear in that. Each cell is held back by
    /// itself, so that one in a vacuum does not stop the rest.
    fn advance(&self, x: &mut [f64], step: &[f64]) -> Vec<f64> {
        let cells = || (0..self.mesh.places.len()).map(|cell| unknowns(&self.mesh, cell));
        // Diffusion ties each of these to all the others, so they are held back together.
        let change = |first: usize| step[first + TEMPERATURE].abs().max((step[first + GAS] / x[first + GAS]).abs());
        let excess = cells()
            .take(self.mesh.chamber().end)
            .map(|range| change(range.start) / TEMPERATURE_CHANGE)
            .fold(0.0, f64::max);
        let mut taken = vec![0.0; x.len()];
        for range in cells() {
            for (kind, row) in range.enumerate() {
                let wanted = step[row] / excess.max(1.0);
                taken[row] = match kind {
                    DENSITY => wanted.clamp(DENSITY_CHANGE[0] - 1.0, DENSITY_CHANGE[1] - 1.0),
                    VELOCITY..TEMPERATURE => wanted.clamp(-SPEED_CHANGE, SPEED_CHANGE),
                    _ => wanted,
                };
                x[row] += if kind == DENSITY { taken[row].ln_1p() } else { taken[row] };
            }
        }
        taken
    }
}
