//! What the source sends into the tube: what the case says, or what a thruster's discharge gives.
//!
//! The discharge is solved again and again for running means of what the plume draws, so the two settle together, and
//! the statistics see the noise of both. The solver's units stay those of the discharge's first estimate.

use mn_boundaries::Maxwellian;
use mn_diagnostics::tally::{ChamberTally, Tally};
use mn_gas::{Discharge, OperatingPoint, PlumeLoad};
use mn_particles::Plasma;
use mn_problem::Problem;
use mn_units::Unit;

use crate::rays::Inflow;

/// The running means follow at this share of the fields' rate.
const FOLLOWING: f64 = 0.25;
/// The discharge is solved when they have moved by this share of their memory.
const SOLVE_AFTER: f64 = 0.05;
/// An ordinary thruster's chamber keeps this share of the power, or more.
const ORDINARY_SHARE: f64 = 0.5;
/// Faster steering than this would come near the fields' own rate.
const GREATEST_HASTE: f64 = 4.0;

#[derive(Clone, Debug)]
pub(crate) struct Supply {
    /// T_e*.
    pub(crate) temperature: f64,
    /// n_i*.
    pub(crate) density: f64,
    /// Of the atoms that effuse.
    pub(crate) gas_flux: f64,
    pub(crate) powers: Powers,
    pub(crate) means: Means,
}

/// Where the discharge's power goes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Powers {
    pub(crate) walls: f64,
    pub(crate) collisions: f64,
    /// By the closed form.
    pub(crate) plume: f64,
}

/// Running means of what the plume draws.
#[derive(Clone, Debug, Default)]
pub(crate) struct Means {
    pub(crate) ions_sent: f64,
    /// Those that do not come back,
    pub(crate) ions_kept: f64,
    /// and those that pass D.
    pub(crate) ions_passed: f64,
    /// The flow of the electrons that escape,
    pub(crate) escaping: f64,
    /// and of their whole energy.
    pub(crate) escaping_power: f64,
    /// The plume's other needs,
    pub(crate) other_power: f64,
    /// and all of them by the closed form.
    pub(crate) estimated_power: f64,
    pub(crate) wave_power: f64,
    /// How far these have moved since the discharge was solved.
    pub(crate) moved: f64,
}

impl Supply {
    pub(crate) fn new(problem: &Problem, barrier: f64) -> Self {
        let gas_flux = problem.gas().map_or(0.0, |gas| gas.flux);
        let (powers, means) = Default::default();
        let mut supply = Self { temperature: 1.0, density: 1.0, gas_flux, powers, means };
        if let Some((_, point)) = &problem.discharge {
            supply.take(problem, point);
            let flux = problem.ions.flux();
            let escaping_power = flux * (barrier + mn_gas::ESCAPE_EXCESS);
            supply.means = Means {
                ions_sent: flux,
                ions_kept: flux,
                ions_passed: flux,
                escaping: flux,
                escaping_power,
                other_power: supply.powers.plume - escaping_power,
                estimated_power: supply.powers.plume,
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

    fn take(&mut self, problem: &Problem, point: &OperatingPoint) {
        let scales = problem.setting.scales;
        let flux = |flow: f64| scales.from_si(flow * mn_units::ELECTRON_MASS, Unit::MassFlow);
        self.temperature = scales.from_si(point.temperature, Unit::Temperature);
        self.density = flux(point.ion_flow) / self.ions(problem).velocities.flux();
        self.gas_flux = flux(point.gas_flow);
        let power = |power| scales.from_si(power, Unit::Power);
        self.powers = Powers {
            walls: power(point.wall_power),
            collisions: power(point.collision_power),
            plume: power(point.plume_power),
        };
    }

    /// The factor on the rates of all that is steered.
    ///
    /// A plume that takes a wave's power takes it whatever the chamber sends. Each round of the discharge, the wave's
    /// amplitude and φ_∞ then mends only the chamber's share of their error, which may be a tenth.
    pub(crate) fn haste(&self) -> f64 {
        let chamber = self.powers.walls + self.powers.collisions;
        if chamber > 0.0 { (ORDINARY_SHARE * self.means.wave_power / chamber).clamp(1.0, GREATEST_HASTE) } else { 1.0 }
    }

    /// Takes in a cycle's `tally`, by this `share` of the way. None if the discharge has gone out.
    pub(crate) fn follow(&mut self, problem: &Problem, discharge: &Discharge, tally: &Tally, share: f64) -> Option<()> {
        let share = (FOLLOWING * share).min(1.0);
        let smooth = |mean: &mut f64, value: f64| *mean += share * (value - *mean);
        let [ions, electrons] = tally.species;
        let sent = self.ions(problem).flux();
        let means = &mut self.means;
        let escaped = electrons.downstream;
        smooth(&mut means.ions_sent, sent);
        smooth(&mut means.ions_kept, ions.upstream.number);
        smooth(&mut means.ions_passed, ions.downstream.number);
        smooth(&mut means.escaping, escaped.number);
        smooth(&mut means.escaping_power, escaped.power - tally.controls.phi_downstream * escaped.number);
        smooth(&mut means.other_power, ions.upstream.power + tally.collision_power + tally.wave.transmitted);
        smooth(&mut means.estimated_power, self.powers.plume);
        smooth(&mut means.wave_power, tally.wave.power);
        means.moved += share;
        if means.moved >= SOLVE_AFTER {
            means.moved = 0.0;
            // A controller will bring an absorbed wave to its power, whatever it is now.
            let absorbed = problem.setting.wave.filter(|wave| wave.drive == mn_boundaries::Drive::Absorbed);
            let load = PlumeLoad {
                transmission: means.ions_kept / means.ions_sent,
                excess: (means.other_power + means.ions_passed * means.escaping_power / means.escaping)
                    / means.estimated_power,
                wave_power: problem
                    .setting
                    .scales
                    .to_si(absorbed.map_or(means.wave_power, |wave| wave.power), Unit::Power),
            };
            self.take(problem, &discharge.state(load)?);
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
            wall_power: self.powers.walls,
            collision_power: self.powers.collisions,
        }
    }
}
