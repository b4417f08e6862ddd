//! What the source sends into the tube: what the case says, or what a thruster's discharge gives.
//!
//! The discharge is solved again and again for running means of what the plume draws, so the two settle together, and
//! the statistics see the noise of both. The solver's units stay those of the discharge's first estimate.

use mn_boundaries::Maxwellian;
use mn_case::Problem;
use mn_diagnostics::tally::{ChamberTally, Tally};
use mn_gas::{Burn, Discharge, Draw};
use mn_particles::Plasma;
use mn_units::Unit;
use serde::{Deserialize, Serialize};

use crate::rays::Inflow;

/// The running means follow at this share of the fields' rate.
const FOLLOWING: f64 = 0.25;
/// The discharge is solved when they have moved by this share of their memory.
const SOLVE_AFTER: f64 = 0.05;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Supply {
    /// T_e*.
    temperature: f64,
    /// n_i*.
    density: f64,
    /// Of the atoms that effuse.
    pub(crate) gas_flux: f64,
    /// The powers to the chamber's walls, to its collisions, and to the plume by the closed form.
    powers: [f64; 3],
    means: Means,
}

/// Running means of what the plume draws.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Means {
    /// The ions that are sent, and those that do not come back, and those that pass D.
    ions: [f64; 3],
    /// The flow of the electrons that escape, and of their whole energy.
    escaping: [f64; 2],
    /// The plume's other needs,
    other_power: f64,
    /// and all of them by the closed form.
    estimated_power: f64,
    wave_power: f64,
    /// How far these have moved since the discharge was solved.
    moved: f64,
}

impl Supply {
    pub(crate) fn new(problem: &Problem, barrier: f64) -> Self {
        let gas_flux = problem.gas().map_or(0.0, |gas| gas.flux);
        let mut supply = Self { temperature: 1.0, density: 1.0, gas_flux, powers: [0.0; 3], means: Means::default() };
        if let Some((_, burn)) = &problem.discharge {
            supply.take(problem, burn);
            let flux = problem.ions.flux();
            let escaping = flux * (barrier + mn_gas::ESCAPE_EXCESS);
            supply.means = Means {
                ions: [flux; 3],
                escaping: [flux, escaping],
                other_power: supply.powers[2] - escaping,
                estimated_power: supply.powers[2],
                wave_power: problem.setting.wave.map_or(0.0, |wave| wave.power),
                moved: 0.0,
            };
        }
        supply
    }

    pub(crate) fn electrons(&self) -> Maxwellian {
        Maxwellian { thermal_speed: self.temperature.sqrt(), drift: 0.0 }
    }

    pub(crate) fn ions(&self, problem: &Problem) -> Inflow {
        let velocities = Maxwellian { drift: problem.ions.drift * self.temperature.sqrt(), ..problem.ions };
        Inflow { velocities, density: self.density, mass: problem.setting.species[Plasma::IONS].mass }
    }

    fn take(&mut self, problem: &Problem, burn: &Burn) {
        let scales = problem.setting.scales;
        let flux = |flow: f64| scales.from_si(flow * mn_units::ELECTRON_MASS, Unit::MassFlow);
        self.temperature = scales.from_si(burn.temperature, Unit::Temperature);
        self.density = flux(burn.ion_flow) / self.ions(problem).velocities.flux();
        self.gas_flux = flux(burn.gas_flow);
        self.powers =
            [burn.wall_power, burn.collision_power, burn.plume_power].map(|power| scales.from_si(power, Unit::Power));
    }

    /// Takes in a cycle's `tally`, in which the fields moved by this `share`. None if the discharge has gone out.
    pub(crate) fn follow(&mut self, problem: &Problem, discharge: &Discharge, tally: &Tally, share: f64) -> Option<()> {
        let share = (FOLLOWING * share).min(1.0);
        let smooth = |mean: &mut f64, value: f64| *mean += share * (value - *mean);
        let [ions, electrons] = tally.species;
        let sent = self.ions(problem).flux();
        let means = &mut self.means;
        let escaped = electrons.downstream;
        let flows = [sent, ions.upstream.number, ions.downstream.number];
        means.ions.iter_mut().zip(flows).for_each(|(mean, flow)| smooth(mean, flow));
        smooth(&mut means.escaping[0], escaped.number);
        smooth(&mut means.escaping[1], escaped.power - tally.controls.phi_downstream * escaped.number);
        smooth(&mut means.other_power, ions.upstream.power + tally.collision_power + tally.wave.transmitted);
        smooth(&mut means.estimated_power, self.powers[2]);
        smooth(&mut means.wave_power, tally.wave.power);
        means.moved += share;
        if means.moved >= SOLVE_AFTER {
            means.moved = 0.0;
            // A controller will bring an absorbed wave to its power, whatever it is now.
            let absorbed = problem.setting.wave.filter(|wave| wave.drive == mn_boundaries::Drive::Absorbed);
            let draw = Draw {
                transmission: means.ions[1] / means.ions[0],
                excess: (means.other_power + means.ions[2] * means.escaping[1] / means.escaping[0])
                    / means.estimated_power,
                wave_power: problem
                    .setting
                    .scales
                    .to_si(absorbed.map_or(means.wave_power, |wave| wave.power), Unit::Power),
            };
            self.take(problem, &discharge.burn(draw)?);
        }
        Some(())
    }

    pub(crate) fn tally(&self, problem: &Problem, discharge: &Discharge) -> ChamberTally {
        let scales = problem.setting.scales;
        ChamberTally {
            flow: scales.from_si(discharge.chamber.flow, Unit::MassFlow),
            power: scales.from_si(discharge.chamber.power, Unit::Power),
            density: self.density,
            temperature: self.temperature,
            gas_flow: self.gas_flux * problem.setting.species[Plasma::IONS].mass,
            wall_power: self.powers[0],
            collision_power: self.powers[1],
        }
    }
}
