//! The plasma at U: as the case gives it, or by the closed-form estimate of a thruster's discharge.

use std::f64::consts::PI;

use mn_boundaries::Maxwellian;
use mn_gas::{CrossSections, Discharge, GlobalChamber, Kind, Obstacle, OperatingPoint, PlumeLoad, Wall};
use mn_geometry::Magnet;
use mn_units::{ELEMENTARY_CHARGE, Scales};

use mn_keys::{Case, Gas, Material, Thruster};
use mn_keys::{Fault, require};
use mn_tables::number::{brief, rounded};
use mn_tables::quantity::Quantity;

/// A thruster's ions leave its chamber a little faster than sound, so that no sheath forms, and with this many eV.
const ION_MACH: f64 = 1.1;
const ION_TEMPERATURE: f64 = 0.2;
/// eV.
const ROOM_TEMPERATURE: f64 = 300.0 * mn_units::BOLTZMANN / ELEMENTARY_CHARGE;

/// In SI units and eV.
pub(crate) struct Inlet {
    pub(crate) scales: Scales,
    /// The tube's, at U.
    pub(crate) area: f64,
    pub(crate) inflow: Inflow,
    /// The mass flow that leaves it un-ionised.
    pub(crate) gas_flow: f64,
    pub(crate) discharge: Option<(Discharge, OperatingPoint)>,
}

fn given<K>(quantity: &Option<Quantity<K>>) -> f64 {
    quantity.as_ref().expect("a valid case without a thruster has this key").si
}

/// What a case says of its particles, whatever makes them. In eV.
#[derive(Clone, Copy)]
pub(crate) struct Inflow {
    pub(crate) ion_temperature: f64,
    pub(crate) ion_mach: f64,
    pub(crate) gas_temperature: f64,
    /// An atom's, kg.
    pub(crate) mass: f64,
}

impl Inflow {
    /// It writes into `case` every default that it takes.
    pub(crate) fn of(case: &mut Case) -> Self {
        let source = &mut case.source;
        let room = || Quantity::about(ROOM_TEMPERATURE, &["K"]);
        Self {
            ion_mach: *source.ion_mach.get_or_insert(if case.thruster.is_some() { ION_MACH } else { 0.0 }),
            ion_temperature: source.ion_temperature.get_or_insert(Quantity::about(ION_TEMPERATURE, &["eV"])).si,
            gas_temperature: case.gas.as_mut().map_or(0.0, |gas| gas.temperature.get_or_insert_with(room).si),
            mass: source.ion.atom_mass(),
        }
    }

    /// The ions' flux over their density, where the electrons have this `temperature`.
    pub(crate) fn speed(&self, temperature: f64) -> f64 {
        let speed = |energy: f64| (energy * ELEMENTARY_CHARGE / self.mass).sqrt();
        Maxwellian { thermal_speed: speed(self.ion_temperature), drift: self.ion_mach * speed(temperature) }.flux()
    }

    /// The density of the vacuum chamber's `gas`.
    pub(crate) fn background(&self, gas: &Gas) -> f64 {
        let of_pressure =
            gas.pressure.as_ref().map(|pressure| pressure.si / (self.gas_temperature * ELEMENTARY_CHARGE));
        of_pressure.or(gas.density.as_ref().map(|density| density.si)).unwrap_or(0.0)
    }
}

pub(crate) fn require_ionisation(sections: &CrossSections) -> Result<(), Fault> {
    let cause = "a discharge needs the gas's ionisation. Name a file that has it in gas.cross_sections";
    require(sections.rate(Kind::Ionisation, 50.0) > 0.0, "thruster", cause)
}

impl Inlet {
    /// It writes into `case` every default that it takes.
    pub(crate) fn new(case: &mut Case, magnet: &Magnet, sections: &CrossSections) -> Result<Self, Fault> {
        let span = case.domain.span();
        let field = magnet.field(span[0]).abs();
        let inflow @ Inflow { ion_temperature, ion_mach, gas_temperature, mass } = Inflow::of(case);
        let Some(Thruster { flow, power, radius, length, side_loss, .. }) = &case.thruster else {
            let of_throat = case.domain.throat_area.as_ref().map(|throat| throat.si * magnet.strongest(span) / field);
            let area = of_throat.unwrap_or_else(|| given(&case.domain.source_area));
            let scales = Scales::new(given(&case.source.density), given(&case.source.electron_temperature), area);
            let gas_flow = case.gas.as_ref().and_then(|gas| gas.flow.as_ref()).map_or(0.0, |flow| flow.of_atoms(mass));
            return Ok(Self { scales, area, inflow, gas_flow, discharge: None });
        };
        require_ionisation(sections)?;
        let chamber = GlobalChamber {
            flow: flow.of_atoms(mass),
            power: case.coupling() * power.si,
            radius: radius.si,
            length: length.si,
            field,
            mass,
            gas_temperature,
            ion_temperature,
            ion_mach,
            side_loss: *side_loss,
            side_factor: 1.0,
            wall: wall(case),
        };
        let discharge = Discharge::new(chamber, sections);
        let load = PlumeLoad::estimated(case.wave.as_ref().map_or(0.0, |wave| case.coupling() * wave.power.si));
        let point = discharge.state(load).ok_or_else(|| refusal(discharge.obstacle(load), case))?;
        let area = PI * radius.si * radius.si;
        let scales = Scales::new(point.ion_flow / (area * inflow.speed(point.temperature)), point.temperature, area);
        Ok(Self { scales, area, inflow, gas_flow: point.gas_flow * mass, discharge: Some((discharge, point)) })
    }
}

pub(crate) fn wall(case: &Case) -> Wall {
    Wall { crossover: case.thruster.as_ref().and_then(|thruster| thruster.wall.as_ref()).map(Material::crossover) }
}

pub(crate) fn refusal(obstacle: Obstacle, case: &Case) -> Fault {
    let above = |least: f64| brief(rounded(1.01 * least, 3));
    match obstacle {
        Obstacle::Flow(flow) => Fault::new(
            "thruster.flow",
            format!(
                "the discharge cannot burn: there is too little gas for this chamber and power. It needs a flow of at least {} mg/s",
                above(1e6 * flow)
            ),
        ),
        Obstacle::Power(power) => Fault::new(
            "thruster.power",
            format!(
                "the discharge cannot burn: its plasma would be thinner than its sheaths. It needs a power of at least {} W",
                above(power / case.coupling() - case.wave.as_ref().map_or(0.0, |wave| wave.power.si))
            ),
        ),
    }
}
