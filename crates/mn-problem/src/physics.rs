//! What a case says of its plasma, in the solver's units.

use std::f64::consts::TAU;
use std::sync::Arc;

use mn_boundaries::{FirstGuess, Maxwellian, Wave};
use mn_collisions::{Collisions, Coulomb, Gas};
use mn_fields::Magnetised;
use mn_gas::{CrossSections, Discharge, OperatingPoint};
use mn_geometry::{Grid, Magnet};
use mn_particles::Species;
use mn_units::{LIGHT_SPEED, Scales, Unit};

use crate::source::Inlet;
use mn_keys::Fault;
use mn_keys::{Case, Collisions as CollisionKeys, Gas as GasKeys, Method, NewIons};
use mn_keys::{Ion, Ions};
use mn_tables::quantity::{Quantity, Time, duration};

/// The stand-in ions' mass ratio.
pub(crate) const LIGHT_MASS: f64 = 100.0;

/// The part of a case that does not depend on its resolution, in the solver's units.
pub(crate) struct Physics<'a> {
    pub(crate) magnet: &'a Magnet,
    pub(crate) scales: Scales,
    pub(crate) span: [f64; 2],
    pub(crate) field: f64,
    pub(crate) light_speed: f64,
    pub(crate) ion: Species,
    pub(crate) ion_temperature: f64,
    pub(crate) ions: Maxwellian,
    pub(crate) wave: Option<Wave>,
    pub(crate) guess: FirstGuess,
    pub(crate) transit_time: f64,
    pub(crate) collisions: Option<Collisions>,
    pub(crate) ion_mach: f64,
    pub(crate) discharge: Option<(Discharge, OperatingPoint)>,
}

impl<'a> Physics<'a> {
    pub(crate) fn new(case: &mut Case, magnet: &'a Magnet, sections: &CrossSections) -> Result<Self, Fault> {
        let method = case.method();
        let source = Inlet::new(case, magnet, sections)?;
        let scales = source.scales;
        let span = case.domain.span();
        let upstream = magnet.field(span[0]).abs();
        let field = scales.from_si(upstream, Unit::MagneticField);
        let light_speed = scales.from_si(LIGHT_SPEED, Unit::Speed);
        let span = span.map(|z| scales.from_si(z, Unit::Length));

        let real_mass = case.source.ion.mass_ratio();
        let usual = if let Ion::MassRatio(_) = case.source.ion { Ions::Exact } else { Ions::Light(LIGHT_MASS) };
        let simulated = if method == Method::Steady { Ions::Exact } else { *case.numerics.ions.get_or_insert(usual) };
        let mass = match simulated {
            Ions::Exact => real_mass,
            Ions::Light(mass) => mass.min(real_mass),
        };
        let ion = Species::new(1.0, mass, 0.0).standing_in_for(real_mass);
        let ion_temperature = scales.from_si(source.inflow.ion_temperature, Unit::Temperature);
        let ions =
            Maxwellian { thermal_speed: (ion_temperature / mass).sqrt(), drift: source.inflow.ion_mach / mass.sqrt() };

        // A wave of no power is no wave, so that a sweep over the power can start from the electrostatic case.
        let wave = case.wave.as_ref().filter(|wave| wave.power.si > 0.0).map(|wave| {
            let frequency = scales.from_si(TAU * wave.frequency.si, Unit::Rate);
            let medium = Magnetised { frequency, gyrofrequency: field, ion_mass: real_mass, light_speed };
            Wave {
                medium,
                power: scales.from_si(case.coupling() * wave.power.si, Unit::Power),
                drive: wave.drive.unwrap_or_default(),
            }
        });
        let guess = FirstGuess::new(ions, mass, ion.speed_scale, wave.map_or(0.0, |wave| wave.power));
        // An ion crosses most of the tube with the energy that it brought, and some 2.5 T_e more.
        let speed = ((5.0 + 2.0 * ion_temperature + source.inflow.ion_mach.powi(2)) / mass).sqrt();
        let gas = case.gas.as_mut().map(|keys| Arc::new(gas(keys, sections, &source, real_mass)));
        Ok(Self {
            magnet,
            scales,
            span,
            field,
            light_speed,
            ion,
            ion_temperature,
            ions,
            wave,
            guess,
            transit_time: (span[1] - span[0]) / speed,
            collisions: case.collisions.as_mut().and_then(|keys| collisions(keys, scales, gas)),
            ion_mach: source.inflow.ion_mach,
            discharge: source.discharge,
        })
    }

    pub(crate) fn grid(&self, cells: usize, stretch: f64) -> Grid {
        Grid::open(cells, stretch, self.span, |z| self.magnet.field(self.scales.to_si(z, Unit::Length)))
    }

    pub(crate) fn seconds(&self, time: f64) -> Quantity<Time> {
        duration(self.scales.to_si(time, Unit::Time))
    }
}

fn gas(keys: &mut GasKeys, sections: &CrossSections, source: &Inlet, mass: f64) -> Gas {
    let scales = source.scales;
    let mut gas =
        Gas::new(sections.clone(), scales, mass, scales.from_si(source.inflow.gas_temperature, Unit::Temperature));
    gas.background = scales.from_si(source.inflow.background(keys), Unit::Density);
    gas.flux = scales.from_si(source.gas_flow, Unit::MassFlow) / mass;
    gas.keeps_ions = *keys.new_ions.get_or_insert(NewIons::Lost) == NewIons::Kept;
    gas
}

/// None if the keys switch every kind off.
fn collisions(keys: &mut CollisionKeys, scales: Scales, gas: Option<Arc<Gas>>) -> Option<Collisions> {
    let coulomb = keys.coulomb.get_or_insert(true).then(|| Coulomb::new(scales, keys.coulomb_log));
    let rate = keys.scattering_rate.get_or_insert(Quantity::about(0.0, &["/s"])).si;
    (coulomb.is_some() || rate > 0.0 || gas.is_some()).then(|| Collisions {
        coulomb,
        scattering_rate: scales.from_si(rate, Unit::Rate),
        gas,
    })
}

/// √(2π v_t L/ω): the distance over which a thermal electron stays in phase with the wave, where the field's length is L.
pub(crate) fn resonance_width(wave: &Wave, field_length: f64) -> f64 {
    (TAU * field_length / wave.medium.frequency).sqrt()
}
