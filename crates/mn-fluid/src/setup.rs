//! What the flow is given.

use std::sync::Arc;

use mn_antenna::{Antenna, Site};
use mn_gas::{CrossSections, Kind, RateTable, Wall};
use mn_geometry::{LocalField, Winding};
use mn_newton::Real;
use mn_units::ELEMENTARY_CHARGE;

use crate::regularisation::{LOOSE, Regularisation};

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
    /// It is doubled up to this, while the mesh leaves the thrust less sure than [`Flow::AIM`](crate::Flow::AIM).
    pub finest: f64,
    /// From the exit's centre to a probe.
    pub probe_distance: f64,
    /// What keeps its equations solvable.
    pub regularisation: Regularisation,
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
    /// An antenna whose wave finds where that power goes, in place of `heating`. Its z counts from the exit.
    pub antenna: Option<Antenna>,
    /// A wave that heats at its resonance.
    pub wave: Option<Microwave>,
    /// The share of both powers that the plasma absorbs.
    pub coupling: f64,
    /// α: turbulence scatters electrons across the field at α times their gyrofrequency.
    pub anomalous_transport: f64,
    /// Its walls.
    pub wall: Wall,
    /// Its cells along z at a refinement of 1, if they are not to follow from its shape and its field.
    pub columns: Option<u32>,
}

/// A wave that heats electrons.
#[derive(Clone, Copy, Debug)]
pub struct Microwave {
    /// What it is given.
    pub power: f64,
    /// |B| at its resonance.
    pub resonant_field: f64,
}

/// The ions' own atoms.
#[derive(Clone, Debug)]
pub struct Propellant {
    /// Their cross sections.
    pub(crate) sections: CrossSections,
    /// The Maxwellian means of those.
    pub(crate) rates: RateTable,
    /// That of charge exchange, at equal steps of the logarithm of the energy.
    exchange: Vec<f64>,
    pub(crate) temperature: f64,
    /// The vacuum chamber's density of them.
    pub background: f64,
}

/// eV. That table starts here, since the fitted cross section has no bound at rest. It has so many steps for a factor e, and in all.
const LEAST_ENERGY: f64 = 0.1;
const EXCHANGE_STEPS: [usize; 2] = [32, 384];

impl Propellant {
    /// Atoms of this `mass` and `temperature`, with that density in the `background`.
    pub fn new(sections: &CrossSections, mass: f64, temperature: f64, background: f64) -> Self {
        let energies =
            (0..=EXCHANGE_STEPS[1]).map(|step| LEAST_ENERGY * (step as f64 / EXCHANGE_STEPS[0] as f64).exp());
        let exchange = energies.map(|energy| sections.total(Kind::Exchange, energy)).collect();
        Self { sections: sections.clone(), rates: RateTable::new(sections, mass), exchange, temperature, background }
    }

    /// The cross section of charge exchange, for an ion of this `energy`.
    pub(crate) fn exchange_section<N: Real>(&self, energy: N) -> N {
        let step = (energy / LEAST_ENERGY + 1.0).ln() * EXCHANGE_STEPS[0] as f64;
        match self.exchange.get(step.re() as usize..) {
            Some(&[low, high, ..]) => (step - step.re().floor()) * (high - low) + low,
            _ => self.exchange[EXCHANGE_STEPS[1]].into(),
        }
    }
}

impl Setup {
    /// Its chamber, if it has one.
    pub fn chamber(&self) -> Option<&Chamber> {
        if let Feed::Chamber(chamber) = &self.feed { Some(chamber) } else { None }
    }

    /// Its chamber's antenna, if it has one.
    pub fn antenna(&self) -> Option<&Antenna> {
        self.chamber()?.antenna.as_ref()
    }

    /// What an antenna would sit on.
    pub fn site(&self) -> Site<'_> {
        let (&Self { exit, radius, mass, .. }, length) = (self, self.chamber().map_or(0.0, |own| own.length));
        Site { windings: &self.windings, exit, radius, length, mass }
    }

    /// It with fewer rounds between its antenna and its flow, where a tube's noise or a band's width would hide the rest.
    pub fn loose(self) -> Self {
        Self { regularisation: Regularisation { settled: LOOSE, ..self.regularisation }, ..self }
    }

    /// It with so little left between the two that its start leaves no trace.
    pub fn smooth(self) -> Self {
        const SETTLED: f64 = 1e-6;
        Self { regularisation: Regularisation { settled: SETTLED, ..self.regularisation }, ..self }
    }

    /// It on the one mesh of this `refinement`.
    pub fn fixed(self, refinement: f64) -> Self {
        Self { refinement, finest: refinement, ..self }
    }

    /// Its known source, if it has one.
    pub fn disc(&self) -> Option<&Disc> {
        if let Feed::Disc(disc) = &self.feed { Some(disc) } else { None }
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
        self.gas.as_ref().map_or(0.0, |gas| gas.exchange_section(self.energy_at(speed)))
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

    /// What is left of that after the losses of `coupling`.
    pub(crate) fn net_power(&self) -> f64 {
        self.coupling * self.whole_power()
    }
}
