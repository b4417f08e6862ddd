//! Running means of the electrons' state, which the collisions, the ions and the relaxation read.

use mn_collisions::Surroundings;
use mn_geometry::Grid;
use mn_problem::{Problem, Relaxation};

use crate::electrons::Moved;
use crate::rays::IonFlow;

/// The drag and the ionisation are small means of rare, large events, so they are
/// smoothed this many times longer than the rest.
const DRAG_MEMORY: f64 = 4.0;

/// Each list has a value for each cell.
#[derive(Clone, Debug)]
pub(crate) struct Ambient {
    /// n_e*.
    pub(crate) source_density: f64,
    pub(crate) density: Vec<f64>,
    pub(crate) temperature: Vec<f64>,
    /// T∥, which at a resonance may be a twentieth of the whole temperature.
    pub(crate) parallel_temperature: Vec<f64>,
    /// The electrons' force on one ion, times the cell's width.
    pub(crate) drag: Vec<f64>,
    /// The flow of ionisations.
    pub(crate) ionised: Vec<f64>,
}

impl Ambient {
    pub(crate) fn new(problem: &Problem, numerics: Relaxation, ions: &IonFlow) -> Self {
        let grid = &problem.setting.grid;
        Self {
            source_density: ions.density(grid, 0),
            density: (0..grid.cells()).map(|cell| ions.density(grid, cell)).collect(),
            temperature: vec![numerics.start_temperature; grid.cells()],
            parallel_temperature: vec![numerics.start_temperature; grid.cells()],
            drag: vec![0.0; grid.cells()],
            ionised: vec![0.0; grid.cells()],
        }
    }

    /// The temperature by which a cell's electrons answer to φ. It is T∥, but for a beam, whose T∥ says nothing of that.
    pub(crate) fn stiffness(&self) -> Vec<f64> {
        self.temperature.iter().zip(&self.parallel_temperature).map(|(whole, parallel)| whole.min(*parallel)).collect()
    }

    /// What a round of collisions finds in each cell.
    pub(crate) fn surroundings(
        &self,
        problem: &Problem,
        numerics: Relaxation,
        ions: &IonFlow,
        gas_flux: f64,
    ) -> Vec<Surroundings> {
        let grid = &problem.setting.grid;
        let coulomb = problem.collisions.as_ref().and_then(|collisions| collisions.coulomb);
        let in_cell = |cell: usize| Surroundings {
            duration: numerics.hastening * numerics.collide_every as f64 * numerics.cells_per_step * grid.width(cell),
            strength: coulomb.map_or(0.0, |coulomb| coulomb.strength(self.density[cell], self.temperature[cell])),
            electron_density: self.density[cell],
            ion_density: ions.density(grid, cell),
            ion_velocity: ions.velocity(cell),
            gas_density: problem.gas().map_or(0.0, |gas| gas.density(grid, cell, gas_flux)),
        };
        (0..grid.cells()).map(in_cell).collect()
    }

    /// Takes in a cycle, with this `share` of the weight.
    pub(crate) fn update(&mut self, grid: &Grid, moved: &Moved, ions: &IonFlow, source_density: f64, share: f64) {
        let smooth = |mean: &mut f64, value: f64, share: f64| *mean += share.min(1.0) * (value - *mean);
        let census = &moved.counted.census;
        smooth(&mut self.source_density, source_density, share);
        for (cell, [count, _, v2, _, u2, ..]) in census.moments().enumerate() {
            let b = grid.cell_b(cell);
            smooth(&mut self.density[cell], moved.weight * count * b, share);
            if count > 0.0 {
                smooth(&mut self.temperature[cell], (v2 + b * u2) / (3.0 * count), share);
                smooth(&mut self.parallel_temperature[cell], v2 / count, share);
            }
            smooth(&mut self.ionised[cell], moved.gas(cell).events[2], share / DRAG_MEMORY);
            let force = moved.flow * moved.counted.transfers[cell].to_ions;
            smooth(&mut self.drag[cell], force / ions.moments[cell][0].max(f64::MIN_POSITIVE), share / DRAG_MEMORY);
        }
    }
}
