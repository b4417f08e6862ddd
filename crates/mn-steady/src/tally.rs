//! What the statistics get of a cycle.

use mn_boundaries::ControlValues;
use mn_collisions::{Gas, Surroundings};
use mn_diagnostics::tally::{
    Audit, Detail, Driven, ElectronSample, Exchange, GasCell, GasTally, SpeciesTally, Tally, Wanted, WaveDetail,
};
use mn_geometry::Grid;
use mn_particles::{Crossings, Moments, Plasma};
use mn_problem::{Problem, Relaxation};
use num_complex::Complex64;

use crate::Steady;
use crate::electrons::Moved;
use crate::potential::clock;

impl Steady {
    /// The cycle from `time` on, in which the electrons have `moved` and the fields not yet.
    pub(crate) fn tally(
        &self,
        problem: &Problem,
        moved: &Moved,
        cells: &[Surroundings],
        time: f64,
        wanted: Wanted,
    ) -> Tally {
        let grid = &problem.setting.grid;
        let dt = Relaxation::CYCLE as f64 * problem.numerics.time_step;
        let census = &moved.counted.census;
        let ions = SpeciesTally { count: 0.0, upstream: self.ions.upstream, downstream: self.ions.downstream };
        let walls = [census.injected, census.returned, census.escaped];
        let ControlValues { phi_downstream, phi_infinity, .. } = self.controls();
        let source_density = moved.flow * census.injected.number / self.supply.electrons().flux();
        Tally {
            time,
            dt,
            controls: ControlValues::new(source_density, phi_downstream, phi_infinity),
            control_errors: None,
            evaluations: 1,
            given_up: census.given_up,
            species: [ions, SpeciesTally::of(problem.particles, walls, 1.0 / moved.flow)],
            wave: self.wave.as_ref().map(|wave| wave.tally(grid, &moved.current, &self.ions)).unwrap_or_default(),
            collision_power: (0..grid.cells())
                .map(|cell| self.collision_loss(moved, cell) + self.gas_loss(moved, cell))
                .sum(),
            gas: problem.gas().map(|gas| self.gas_tally(gas, moved)),
            chamber: problem.discharge.as_ref().map(|(discharge, _)| self.supply.tally(problem, discharge)),
            audit: wanted.audit.then(|| self.audit(problem, moved)),
            detail: wanted.detail.then(|| {
                let mut detail = self.detail(grid, moved, dt, wanted);
                problem.gas().inspect(|_| self.add_gas(&mut detail, moved, cells, dt));
                detail
            }),
        }
    }

    /// The power that a cell's electrons lose in collisions.
    fn collision_loss(&self, moved: &Moved, cell: usize) -> f64 {
        moved.flow * moved.counted.transfers[cell].to_ions * self.ions.velocity(cell)
    }

    /// The same with the gas, less the potential energy of the electrons that are born.
    fn gas_loss(&self, moved: &Moved, cell: usize) -> f64 {
        let gas = moved.gas(cell);
        gas.elastic + gas.inelastic + gas.born * 0.5 * (self.potential.phi[cell] + self.potential.phi[cell + 1])
    }

    fn gas_tally(&self, gas: &Gas, moved: &Moved) -> GasTally {
        let cells = 0..self.ions.moments.len();
        GasTally {
            thrust: gas.thrust(self.supply.gas_flux)
                + self.ions.exchanges.iter().map(|exchange| exchange.lost.momentum).sum::<f64>(),
            inelastic_power: cells.clone().map(|cell| moved.gas(cell).inelastic).sum(),
            ionised: cells.map(|cell| moved.gas(cell).events[2]).sum(),
            kept: self.ions.exchanges.iter().map(|exchange| exchange.born).sum(),
        }
    }

    fn add_gas(&self, detail: &mut Detail, moved: &Moved, cells: &[Surroundings], dt: f64) {
        for (cell, around) in cells.iter().enumerate() {
            let exchange = self.ions.exchanges.get(cell).copied().unwrap_or_default();
            let ions = &mut detail.exchanges[Plasma::IONS][cell];
            ions.gas_impulse = -exchange.lost.momentum * dt;
            ions.gas_work = -exchange.lost.power * dt;
            ions.born = exchange.born * dt;
            let gas = moved.gas(cell).times(dt);
            let electrons = &mut detail.exchanges[Plasma::ELECTRONS][cell];
            electrons.gas_impulse = -gas.momentum;
            electrons.gas_work = -gas.elastic - gas.inelastic;
            electrons.born = gas.born;
            let [elastic, excited, ionised] = gas.events;
            detail.gas.push(GasCell {
                density: around.gas_density * dt,
                events: [elastic, excited, ionised, exchange.lost.number * dt],
            });
        }
    }

    /// The energy that the electrons gained on their flights, against the wave's work on their current.
    fn audit(&self, problem: &Problem, moved: &Moved) -> Audit {
        let grid = &problem.setting.grid;
        let census = &moved.counted.census;
        let energy = |(cell, moments): (usize, Moments)| 0.5 * (moments[2] + grid.cell_b(cell) * moments[4]);
        let in_tube = |moments: &mut dyn Iterator<Item = Moments>| {
            moments.enumerate().map(|cell| energy(cell) * grid.width(cell.0)).sum::<f64>()
        };
        let phi = &self.potential.phi;
        let electric =
            (0..grid.cells()).map(|c| 0.5 * (phi[c + 1] - phi[c]).powi(2) / (grid.cell_b(c) * grid.width(c)));
        let magnetic = self.wave.as_ref().map_or(0.0, |wave| {
            let gradient = |c: usize| (wave.psi[c + 1] - wave.psi[c]).norm_sqr() / grid.width(c);
            0.5 * problem.light_speed.powi(2) * (0..grid.cells()).map(gradient).sum::<f64>()
        });
        let energies = [
            problem.setting.species[Plasma::IONS].mass * in_tube(&mut self.ions.moments.iter().copied()),
            moved.weight * in_tube(&mut census.moments()),
            electric.sum(),
            magnetic,
        ];
        let work = self.wave.as_ref().map_or(0.0, |wave| wave.work(&moved.current)) / moved.flow;
        let error = (census.energy_gained() - work).abs() / census.moments().enumerate().map(energy).sum::<f64>();
        Audit::new(energies, error, 0.0)
    }

    fn detail(&self, grid: &Grid, moved: &Moved, dt: f64, wanted: Wanted) -> Detail {
        let phi = &self.potential.phi;
        let census = &moved.counted.census;
        let counted = census.crossings(grid, |cell| grid.interpolate(phi, cell as f64 + 0.5));
        let crossings: Vec<Crossings> = counted.iter().map(|sums| sums.map(|sum| sum * moved.flow * dt)).collect();

        // On cells of unit width, the current is per unit length and the clock goes with the wave's change.
        let nodes = 0..grid.nodes();
        let current: Vec<Complex64> = nodes.clone().map(|node| moved.current[node] / clock(grid, node)).collect();
        let change = |wave: &crate::wave::Phasor| {
            nodes.clone().map(|node| wave.rate(wave.psi[node]) * dt * clock(grid, node)).collect()
        };
        let psi_change: Vec<Complex64> = self.wave.as_ref().map(change).unwrap_or_default();
        let driven =
            self.wave.as_ref().map(|wave| Driven { psi: &wave.psi, psi_change: &psi_change, current: &current });

        let ions_passed: Vec<f64> = self.ions.moments.iter().map(|moments| moments[1] * dt).collect();
        let electrons_passed: Vec<f64> = crossings.iter().map(|sums| -sums[0]).collect();
        let mut ions = Exchange::along(&self.logical, dt, phi, &self.ions.charge, &ions_passed, None);
        let mut electrons = Exchange::along(&self.logical, dt, phi, &moved.charge, &electrons_passed, driven);
        // The electrons' balance needs the work where they take it, and not where the field gives it.
        electrons.iter_mut().for_each(|exchange| exchange.wave_work = 0.0);
        for (node, work) in census.wave_work().enumerate() {
            electrons[node.min(grid.cells() - 1)].wave_work += work * moved.flow * dt;
        }
        for (cell, transfer) in moved.counted.transfers.iter().enumerate() {
            electrons[cell].collision_impulse = -(transfer.to_ions + transfer.to_rest) * moved.flow * dt;
            electrons[cell].collision_work = -self.collision_loss(moved, cell) * dt;
            ions[cell].collision_impulse = self.ambient.drag[cell] * self.ions.moments[cell][0] * dt;
            ions[cell].collision_work = self.ambient.drag[cell] * ions_passed[cell];
        }

        let charge: Vec<f64> = nodes.map(|node| moved.charge[node] * clock(grid, node)).collect();
        let wave = self.wave.as_ref().zip(driven).map(|(wave, driven)| WaveDetail {
            phasors: wave.psi.clone(),
            poynting_flux: (0..grid.cells()).map(|cell| wave.poynting_flux(grid, cell)).collect(),
            absorption: driven.absorption_per_electron(&charge, dt),
        });
        let moments = census.moments().map(|moments| moments.map(|moment| moment * moved.weight));
        Detail {
            phi: phi.clone(),
            exchanges: [ions, electrons],
            crossings,
            wave,
            gas: Vec::new(),
            // Every member has the same rays.
            escaped_ions: if self.team().rank() == 0 && wanted.moments {
                self.ions.escaped.clone()
            } else {
                Vec::new()
            },
            moments: Some([self.ions.moments.clone(), moments.collect()]),
            electrons: wanted.electrons.then(|| ElectronSample {
                particles: self.electrons.particles().collect(),
                psi: self.wave.as_ref().map(|wave| wave.psi.clone()),
            }),
        }
    }
}
