//! The steady method: electrons are particles that collide, ions are rays of their real mass, and the fields relax.
//!
//! This crate is internal to mnsim. It offers nothing to other programs, and any release may change it.
//!
//! Only the state that it ends in has a meaning. Each cell's clock runs in proportion to its width, as
//! [`mn_particles::frozen`] explains, and times are those of the first cell's. Charges and moments are held per unit
//! of ζ on that clock, which makes them densities per unit length.

mod ambient;
mod electrons;
mod potential;
pub mod rays;
mod saved;
mod start;
mod stored;
mod supply;
mod tally;
mod tridiagonal;
mod watch;
mod wave;

use std::sync::Arc;

use mn_boundaries::ControlValues;
use mn_collisions::Surroundings;
use mn_diagnostics::tally::{Tally, Wanted};
use mn_geometry::Grid;
use mn_particles::{SimdLevel, Team};
use mn_problem::{Problem, Relaxation};

use crate::ambient::Ambient;
use crate::electrons::Electrons;
use crate::potential::Potential;
use crate::rays::{IonFlow, Medium};
pub use crate::saved::SavedSteady;
use crate::supply::Supply;
pub use crate::watch::Runaway;
use crate::wave::Phasor;

/// Cycles between two tracings of the ions, in which the potential barely moves.
const TRACE_EVERY: u64 = 4;
/// The ions meet the gas by degrees between these two relaxation times, once the potential has a slope.
const GAS_ARRIVES: [f64; 2] = [4.0, 20.0];

/// A plume on its way to the steady state.
pub struct Steady {
    numerics: Relaxation,
    /// The tube in ζ: the problem's field on cells of unit width.
    logical: Grid,
    electrons: Electrons,
    ions: IonFlow,
    potential: Potential,
    wave: Option<Phasor>,
    ambient: Ambient,
    supply: Supply,
    cycles: u64,
}

impl Steady {
    /// The first guess.
    pub fn new(problem: &Problem, numerics: Relaxation, simd: SimdLevel, team: Arc<dyn Team>) -> Self {
        let grid = &problem.setting.grid;
        let logical = Grid::through((0..grid.nodes()).map(|node| node as f64).collect(), grid.b());
        let (potential, ions) = start::expansion(problem, numerics);
        let mut electrons = Electrons::new(problem, numerics, simd, team);
        electrons.fill(|rng, count| start::electrons(problem, numerics, &potential, &ions, count, rng));
        let wave = problem.setting.wave.map(|wave| Phasor::new(problem, wave, &ions));
        let ambient = Ambient::new(problem, numerics, &ions);
        let supply = Supply::new(problem, numerics.barrier);
        Self { numerics, logical, electrons, ions, potential, wave, ambient, supply, cycles: 0 }
    }

    /// Takes the [`Relaxation::CYCLE`] steps that start at `time`.
    pub fn cycle(&mut self, problem: &Problem, time: f64, wanted: Wanted) -> Result<Tally, Runaway> {
        let grid = &problem.setting.grid;
        let share = self.numerics.share();

        let surroundings = self.ambient.surroundings(problem, self.numerics, &self.ions, self.supply.gas_flux);
        let psi = self.wave.as_ref().map_or(&[][..], |wave| &wave.psi);
        self.electrons.freeze(grid, &self.potential, psi, self.supply.electrons());
        let moved = self.electrons.cycle(problem, &surroundings, self.cycles, wanted.detail || wanted.audit);
        let moved = moved.weighed(grid, self.numerics, &self.potential, &self.ions);
        let tally = self.tally(problem, &moved, &surroundings, time, wanted);

        self.ambient.update(grid, &moved, &self.ions, tally.controls.electron_density, share);
        self.potential.relax(grid, &self.ions, &moved.charge, &self.ambient.stiffness(), self.numerics);
        let steering = share * self.supply.haste();
        self.potential.steer(self.numerics, steering, tally.species.map(|species| species.downstream.number));
        if let Some(wave) = &mut self.wave {
            wave.correct(grid, &moved.current, &self.ions, share);
            wave.steer(tally.wave.power, steering);
        }
        if let Some((discharge, _)) = &problem.discharge {
            self.supply.follow(problem, discharge, &tally, steering).ok_or(Runaway::EXTINCT)?;
        }
        self.cycles += 1;
        if self.cycles.is_multiple_of(TRACE_EVERY) {
            self.ions = self.trace(problem, &surroundings);
        }
        self.check(problem).map(|()| tally)
    }

    fn trace(&self, problem: &Problem, cells: &[Surroundings]) -> IonFlow {
        let [from, to] = GAS_ARRIVES;
        let arrived = ((self.cycles as f64 * self.numerics.share() - from) / (to - from)).clamp(0.0, 1.0);
        let density: Vec<f64> = cells.iter().map(|cell| arrived * cell.gas_density).collect();
        let kept = if problem.gas().is_some_and(|gas| gas.keeps_ions) { arrived } else { 0.0 };
        let ionised: Vec<f64> = self.ambient.ionised.iter().map(|ionised| kept * ionised).collect();
        let medium = problem.gas().map(|gas| Medium {
            gas,
            density: &density,
            ionised: &ionised,
            temperature: &self.ambient.temperature,
        });
        let inflow = self.supply.ions(problem);
        IonFlow::among(
            &problem.setting.grid,
            inflow,
            &self.potential.phi,
            &self.ambient.drag,
            medium,
            self.cycles / TRACE_EVERY,
        )
    }

    /// n_e*, φ_D and φ_∞.
    pub fn controls(&self) -> ControlValues {
        self.potential.controls(self.ambient.source_density)
    }

    /// The processes that share the electrons.
    pub fn team(&self) -> &dyn Team {
        self.electrons.team()
    }

    /// The cycles so far.
    pub fn cycles(&self) -> u64 {
        self.cycles
    }
}
