//! What the flow is given.

use std::sync::Arc;

use mn_gas::{CrossSections, Kind, RateTable};
use mn_geometry::{LocalField, Winding};
use mn_units::ELEMENTARY_CHARGE;

/// A thruster or a source, its magnet, and how finely to solve it.
#[derive(Clone, Debug)]
pub struct Setup {
    /// The magnet, which may have none.
    pub windings: Vec<Winding>,
    /// z of the exit, which lies in an insulating plate.
    pub exit: f64,
    /// a, the exit's.
    pub radius: f64,
    /// Of an ion.
    pub mass: f64,
    /// What makes the plasma.
    pub feed: Feed,
    /// The neutral gas. A chamber needs one.
    pub gas: Option<Arc<Propellant>>,
    /// The plume's domain reaches this far from the exit, along z and along r.
    pub extent: f64,
    /// 2 halves every cell.
    pub refinement: f64,
    /// From the exit's centre to a probe.
    pub probe_distance: f64,
}

/// What makes the plasma.
#[derive(Clone, Debug)]
pub enum Feed {
    /// A known source.
    Disc(Disc),
    /// A discharge.
    Chamber(Chamber),
}

/// A source that fills the exit, with a Gaussian density.
#[derive(Clone, Copy, Debug)]
pub struct Disc {
    /// Ions a second.
    pub ion_flow: f64,
    /// T_e on the axis.
    pub temperature: f64,
    /// The ions' speed over the local √(T_e/m), unless the speed of sound is more.
    pub mach: f64,
    /// The density at the rim, over that on the axis.
    pub edge_density: f64,
    /// The atoms that leave it in a second.
    pub gas_flow: f64,
}

/// A cylinder behind the exit.
#[derive(Clone, Debug)]
pub struct Chamber {
    /// ℓ.
    pub length: f64,
    /// The atoms that it is fed in a second,
    pub flow: f64,
    /// and z where they enter.
    pub feed: f64,
    /// The antenna's power.
    pub power: f64,
    /// z of the antenna's ends, if they are not the chamber's.
    pub heating: Option<[f64; 2]>,
    /// A wave that heats at its resonance.
    pub wave: Option<Wave>,
    /// The share of both powers that the plasma absorbs.
    pub coupling: f64,
    /// α: turbulence scatters electrons across the field at α times their gyrofrequency.
    pub anomalous_transport: f64,
}

/// A wave that heats electrons.
#[derive(Clone, Copy, Debug)]
pub struct Wave {
    /// What it is given.
    pub power: f64,
    /// |B| at its resonance.
    pub resonant_field: f64,
}

/// The ions' own atoms.
#[derive(Clone, Debug)]
pub struct Propellant {
    /// Their cross sections.
    pub sections: CrossSections,
    /// The Maxwellian means of those.
    pub rates: RateTable,
    /// Their temperature.
    pub temperature: f64,
    /// The vacuum chamber's density of them.
    pub background: f64,
}

impl Setup {
    /// Its chamber, if it has one.
    pub fn chamber(&self) -> Option<&Chamber> {
        if let Feed::Chamber(chamber) = &self.feed { Some(chamber) } else { None }
    }

    /// Whether its chamber has a wave whose resonance lies inside it.
    pub fn resonates(&self) -> bool {
        const STEPS: [usize; 2] = [40, 4];
        let Some(Chamber { length, wave: Some(wave), .. }) = self.chamber() else { return false };
        let is_above = |[i, j]: [usize; 2]| {
            let [z, r] = [self.exit - length * i as f64 / STEPS[0] as f64, self.radius * j as f64 / STEPS[1] as f64];
            LocalField::of(&self.windings, z, r).strength() > wave.resonant_field
        };
        let first = is_above([0, 0]);
        (0..=STEPS[0]).any(|i| (0..STEPS[1]).any(|j| is_above([i, j]) != first))
    }

    /// The exit's.
    pub fn area(&self) -> f64 {
        std::f64::consts::PI * self.radius * self.radius
    }

    /// √(T/m) at a `temperature`.
    pub(crate) fn speed(&self, temperature: f64) -> f64 {
        (temperature * ELEMENTARY_CHARGE / self.mass).sqrt()
    }

    /// The kinetic energy of an ion at a `speed`.
    pub(crate) fn energy_at(&self, speed: f64) -> f64 {
        0.5 * self.mass * speed * speed / ELEMENTARY_CHARGE
    }

    /// The cross section of its charge exchange there.
    pub(crate) fn exchange_section(&self, speed: f64) -> f64 {
        /// eV. The fitted cross section has no bound at rest.
        const LEAST_ENERGY: f64 = 0.1;
        self.gas.as_ref().map_or(0.0, |gas| gas.sections.total(Kind::Exchange, self.energy_at(speed) + LEAST_ENERGY))
    }

    /// The atoms' v̄.
    pub(crate) fn gas_speed(&self) -> f64 {
        self.gas.as_ref().map_or(0.0, |gas| mn_gas::mean_speed(gas.temperature * ELEMENTARY_CHARGE, self.mass))
    }
}

impl Chamber {
    /// All the power that it is given.
    pub fn whole_power(&self) -> f64 {
        self.power + self.wave.map_or(0.0, |wave| wave.power)
    }
}
