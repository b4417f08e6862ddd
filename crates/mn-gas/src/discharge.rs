//! A global model of the chamber, after Lieberman and Lichtenberg, *Principles of Plasma Discharges*, chapter 10.
//!
//! It is a cylinder of radius a, section A and length ℓ, with a wall at its back and the nozzle at its front.
//!
//! ```text
//! ions to each end   Γ = h_L n c_s A           of which the nozzle keeps τΓ
//! to the side wall   Γ_side = s h_R n c_s 2πaℓ
//! mass               flow = τΓ + n_exit v̄ A/4      with n_n = n_exit (1/2 + 3ℓ/16a)
//! particles          n n_n K_iz Aℓ = (1 + τ)Γ + Γ_side
//! power              P + P_wave = n n_n Aℓ Σ K_j ε_j + (Γ + Γ_side) T_e (5/2 + ln √(m_i/2πm_e)) + P_plume
//! ```
//!
//! n_exit is the density of the Maxwellian that would effuse at that rate, of which only the outgoing half is there.
//!
//! Given T_e, the particles fix n_n, the mass fixes Γ, and the power follows. So T_e is the only unknown to search.

use std::f64::consts::PI;

use mn_units::{ELEMENTARY_CHARGE, VACUUM_PERMITTIVITY};

use crate::rates::{STEPS, temperature_at};
use crate::solve::{bisect, fixed_point};
use crate::{CrossSections, ESCAPE_EXCESS, Kind, RateTable, Rates, Wall, escape_barrier, flux_ratio, mean_speed};

/// A plasma has at least this many Debye lengths to the chamber's radius or length. Thinner, it is all sheath.
const DEBYE_LENGTHS: f64 = 20.0;
/// χ J₁(χ) at the first zero of J₀: the slope at the wall of a diffusing column, times its radius.
const WALL_SLOPE: f64 = 1.248;

/// What the designer sets.
#[derive(Clone, Copy, Debug)]
pub struct GlobalChamber {
    /// Of propellant, kg/s.
    pub flow: f64,
    /// Absorbed in the chamber.
    pub power: f64,
    /// a.
    pub radius: f64,
    /// ℓ.
    pub length: f64,
    /// B at the open end.
    pub field: f64,
    /// Of an atom.
    pub mass: f64,
    /// Of the gas.
    pub gas_temperature: f64,
    /// Of the ions that enter the nozzle.
    pub ion_temperature: f64,
    /// Their drift over c_s.
    pub ion_mach: f64,
    /// s, if it is not to follow from the field.
    pub side_loss: Option<f64>,
    /// A factor on s, to show what it is worth.
    pub side_factor: f64,
    /// Its walls.
    pub wall: Wall,
}

/// What the nozzle does to the chamber.
#[derive(Clone, Copy, Debug)]
pub struct PlumeLoad {
    /// τ.
    pub transmission: f64,
    /// P_plume over its closed form.
    pub excess: f64,
    /// P_wave.
    pub wave_power: f64,
}

impl PlumeLoad {
    /// The closed form's, with a wave of this power.
    pub fn estimated(wave_power: f64) -> Self {
        Self { transmission: 1.0, excess: 1.0, wave_power }
    }
}

/// A state of the discharge.
#[derive(Clone, Copy, Debug)]
pub struct OperatingPoint {
    /// T_e.
    pub temperature: f64,
    /// n.
    pub density: f64,
    /// n_n.
    pub gas_density: f64,
    /// Γ, in ions a second.
    pub ion_flow: f64,
    /// The atoms that leave in a second.
    pub gas_flow: f64,
    /// s.
    pub side_loss: f64,
    /// The power to the walls,
    pub wall_power: f64,
    /// to collisions in the chamber,
    pub collision_power: f64,
    /// and to the plume, by its closed form.
    pub plume_power: f64,
}

impl OperatingPoint {
    fn power(&self, load: PlumeLoad) -> f64 {
        self.wall_power + self.collision_power + load.excess * self.plume_power
    }
}

/// Why a discharge cannot burn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    /// It needs this flow at least, in kg/s.
    Flow(f64),
    /// It needs this power at least, the wave's included.
    Power(f64),
}

/// A chamber with its gas.
#[derive(Clone, Debug)]
pub struct Discharge {
    /// Its settings.
    pub chamber: GlobalChamber,
    rates: RateTable,
    /// That of charge exchange at 1 eV, which sets the ions' free path.
    ion_section: f64,
    /// −eφ_∞/T_e.
    barrier: f64,
}

/// What a change to the chamber does, as factors.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    /// On Γ.
    pub ion_flow: f64,
    /// On the thrust, which is taken to go as Γ√T_e.
    pub thrust: f64,
}

/// The ions' flows to one end and to the side wall, over n c_s A, and s.
struct Edges {
    end: f64,
    side: f64,
    side_loss: f64,
}

impl Discharge {
    /// With the rates of these cross `sections`.
    pub fn new(chamber: GlobalChamber, sections: &CrossSections) -> Self {
        Self::with_rates(chamber, sections, RateTable::new(sections, chamber.mass))
    }

    /// The same, where their `rates` are at hand.
    pub fn with_rates(chamber: GlobalChamber, sections: &CrossSections, rates: RateTable) -> Self {
        Self {
            chamber,
            rates,
            ion_section: sections.total(Kind::Exchange, 1.0),
            barrier: escape_barrier(chamber.ion_mach.max(1.0) * flux_ratio(chamber.mass)),
        }
    }

    /// The state at a `step` of the temperature, whatever power it takes. Its flows are negative if it lacks the gas.
    fn at(&self, step: f64, transmission: f64) -> OperatingPoint {
        let GlobalChamber { flow, radius, length, field, mass, gas_temperature, ion_temperature, ion_mach, .. } =
            self.chamber;
        let temperature = temperature_at(step);
        let Rates { ionisation: ionising, energy_loss: losing, .. } = self.rates.at(temperature);
        let sound = (temperature * ELEMENTARY_CHARGE / mass).sqrt();
        let area = PI * radius * radius;

        // Bohm's diffusion, D = T_e/16eB, is in series with the fall to the wall that there would be with no magnet.
        let diffusing = WALL_SLOPE * temperature / (16.0 * field * radius * sound);
        let edges = |gas_density: f64| {
            let paths = gas_density * self.ion_section;
            let radial = 0.8 / (4.0 + radius * paths).sqrt();
            let side_loss =
                self.chamber.side_factor * self.chamber.side_loss.unwrap_or(diffusing / (diffusing + radial));
            let end = 0.86 / (3.0 + 0.5 * length * paths).sqrt();
            Edges { end, side: side_loss * radial * 2.0 * length / radius, side_loss }
        };
        let balance = |gas_density| {
            let Edges { end, side, .. } = edges(gas_density);
            Some(((1.0 + transmission) * end + side) * sound / (ionising * length))
        };
        // More gas lowers the losses by a square root at most, so this contracts.
        let gas_density = fixed_point(0.0, balance).unwrap_or(f64::INFINITY);
        let Edges { end, side, side_loss } = edges(gas_density);

        let exit_density = gas_density / (0.5 + 3.0 * length / (16.0 * radius));
        let gas_flow = 0.25 * exit_density * mean_speed(gas_temperature * ELEMENTARY_CHARGE, mass) * area;
        let ion_flow = (flow / mass - gas_flow) / transmission;
        let density = ion_flow / (end * sound * area);
        let to_wall = temperature * (self.chamber.wall.energy(mass, temperature) + 0.5);
        let to_plume = temperature * (self.barrier + ESCAPE_EXCESS + 0.5 * ion_mach * ion_mach) + 2.0 * ion_temperature;
        // The gas that effuses is a column of half the exit's density, one radius long.
        let in_plume = 0.5 * exit_density * radius * losing / (ion_mach.max(1.0) * sound);
        OperatingPoint {
            temperature,
            density,
            gas_density,
            ion_flow,
            gas_flow,
            side_loss,
            wall_power: ELEMENTARY_CHARGE * ion_flow * (1.0 + side / end) * to_wall,
            collision_power: ELEMENTARY_CHARGE * density * gas_density * area * length * losing,
            plume_power: ELEMENTARY_CHARGE * transmission * ion_flow * (to_plume + in_plume),
        }
    }

    /// The coolest state that is `enough`, if any is.
    fn coolest(&self, transmission: f64, enough: impl Fn(&OperatingPoint) -> bool) -> Option<OperatingPoint> {
        let is_enough =
            |step: f64| Some(self.at(step, transmission)).is_some_and(|point| point.ion_flow > 0.0 && enough(&point));
        let above = (1..=STEPS).find(|&step| is_enough(step as f64))? as f64;
        Some(self.at(bisect([above - 1.0, above], |step| !is_enough(step)), transmission))
    }

    fn is_plasma(&self, point: &OperatingPoint) -> bool {
        let debye = (VACUUM_PERMITTIVITY * point.temperature / (point.density * ELEMENTARY_CHARGE)).sqrt();
        DEBYE_LENGTHS * debye <= self.chamber.radius.min(self.chamber.length)
    }

    /// The state that takes all the power, if there is one and it is a plasma.
    pub fn state(&self, load: PlumeLoad) -> Option<OperatingPoint> {
        let power = self.chamber.power + load.wave_power;
        self.coolest(load.transmission, |point| point.power(load) >= power).filter(|point| self.is_plasma(point))
    }

    /// The load under which the plume draws this `power`, of which a wave gives `wave_power`.
    pub fn load_of(&self, power: f64, wave_power: f64) -> Option<PlumeLoad> {
        /// The closed form is never wrong by this factor.
        const WIDEST: f64 = 100.0;
        let load = |excess| PlumeLoad { excess, ..PlumeLoad::estimated(wave_power) };
        let is_short = |excess| self.state(load(excess)).is_none_or(|point| excess * point.plume_power < power);
        let is_below = |excess| {
            if excess < 1.0 { is_short(excess) } else { self.state(load(excess)).is_some() && is_short(excess) }
        };
        Some(load(bisect([0.0, WIDEST], is_below))).filter(|&load| self.state(load).is_some())
    }

    /// What this `factor` on the side wall's loss would do, if the discharge still burns.
    pub fn with_side_loss(&self, factor: f64, load: PlumeLoad) -> Option<Change> {
        let other = Self { chamber: GlobalChamber { side_factor: factor, ..self.chamber }, ..self.clone() };
        let [old, new] = [self.state(load)?, other.state(load)?];
        let ion_flow = new.ion_flow / old.ion_flow;
        Some(Change { ion_flow, thrust: ion_flow * (new.temperature / old.temperature).sqrt() })
    }

    /// What would let a discharge burn that does not.
    pub fn obstacle(&self, load: PlumeLoad) -> Obstacle {
        let power = self.chamber.power + load.wave_power;
        let least_power = self.coolest(load.transmission, |point| self.is_plasma(point)).map(|point| point.power(load));
        if let Some(least) = least_power.filter(|&least| least > power) {
            return Obstacle::Power(least);
        }
        let fails = |log_flow: f64| {
            let other = Self { chamber: GlobalChamber { flow: log_flow.exp(), ..self.chamber }, ..self.clone() };
            other.coolest(load.transmission, |point| other.is_plasma(point) && point.power(load) >= power).is_none()
        };
        Obstacle::Flow(bisect([self.chamber.flow.ln(), 0.0], fails).exp())
    }
}

#[cfg(test)]
mod tests;
