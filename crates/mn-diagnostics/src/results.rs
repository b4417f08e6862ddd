//! The scalar results and the histories, for the real ion.
//!
//! A stand-in ion that is 1/s times as fast as the real one leaves potentials, densities and forces as they are. Its
//! number flux and power are the real ones over s, and its mass flow is the real one times s.

use mn_boundaries::Drive;
use mn_particles::Plasma;
use mn_units::Unit;

use crate::dataset::Writer;
use crate::sampling::{Ions, Sampling};
use crate::series::{Series, Uncertain};
use crate::signals::Signal::*;
use crate::signals::{Signal, Signals};
use mn_results::{Findings, Output};

const I: usize = Plasma::IONS;
const E: usize = Plasma::ELECTRONS;

impl Signals {
    fn mass_flow(&self, setting: Sampling) -> f64 {
        setting.species[I].mass * self[NumberIn(I)] / setting.speed_scale()
    }

    /// All the power that enters at U.
    ///
    /// Particle noise lets the fast stand-in ions heat the electrons, which carry the heat back to the source. That
    /// can exceed a heavy propellant's whole power, so with stand-ins the total is taken where it leaves, at D.
    ///
    /// With rays the electrons' part is taken there too, as what one escapes with times the ions' flux. At U it is a
    /// small difference of large, noisy flows.
    pub(crate) fn total_power(&self, setting: Sampling) -> f64 {
        match (setting.ions, setting.speed_scale()) {
            (Ions::Rays, _) => {
                let each = self[PowerOut(E)] / self[NumberOut(E)] - self[PhiDownstream];
                self[PowerIn(I)] + each * self[NumberOut(I)] + self[CollisionPower] + self[TransmittedPower]
            }
            (Ions::Particles, 1.0) => self[PowerIn(I)] + self[PowerIn(E)] + self[WavePower],
            (Ions::Particles, s) => {
                s * self[PowerOut(I)] + self[PowerOut(E)] + self[TransmittedPower] + self[InelasticPower]
            }
        }
    }

    /// The power that the electrons bring and are given, less what they spend and take away, over the total power.
    ///
    /// The mean potential's work is in it. That of the fluctuations is not, since a real plume has far weaker ones.
    pub(crate) fn power_imbalance(&self, setting: Sampling) -> f64 {
        let gained = self[PowerIn(E)] + self[WavePower] - self[TransmittedPower];
        let spent = self[PowerOut(E)] - self[PhiDownstream] * self[NumberOut(E)] + self[CollisionPower];
        (gained - spent) / self.total_power(setting)
    }

    /// The power that a thruster is given, less what its chamber and its plume take, over the former.
    pub(crate) fn chamber_imbalance(&self, setting: Sampling) -> f64 {
        1.0 - (self[WallPower] + self[SourceCollisionPower] + self.total_power(setting))
            / (self[GivenPower] + self[WavePower])
    }

    /// The current at D over the ions' current.
    pub(crate) fn net_current(&self, setting: Sampling) -> f64 {
        1.0 - self[NumberOut(E)] / (setting.speed_scale() * self[NumberOut(I)])
    }
}

/// A result, in the solver's units. A relaxation oscillates, and φ_∞'s controller is slower than a batch.
pub(crate) fn estimate(
    setting: Sampling,
    window: &Series,
    output: Output,
    quantity: impl Fn(&Signals) -> f64,
) -> Uncertain {
    match (setting.ions, output) {
        (Ions::Rays, _) => window.estimate_relaxing(setting.transit_time, quantity),
        (Ions::Particles, Output::PhiInfinity) => window.estimate_slow(quantity),
        (Ions::Particles, _) => window.estimate(quantity),
    }
}

pub(crate) fn add_estimates(setting: Sampling, window: &Series, findings: &mut Findings) {
    let s = setting.speed_scale();
    let mut add = |output, unit, quantity: &dyn Fn(&Signals) -> f64| {
        let Uncertain { value, error } = estimate(setting, window, output, quantity);
        findings.set(output, setting.scales.to_si(value, unit), setting.scales.to_si(error, unit));
    };
    add(Output::Thrust, Unit::Force, &Signals::thrust);
    if window.means()[GivenFlow] > 0.0 {
        add(Output::ThrusterSpecificImpulse, Unit::SpecificImpulse, &|m| m.thrust() / m[GivenFlow]);
        add(Output::ThrusterEfficiency, Unit::One, &|m| {
            m.thrust().powi(2) / (2.0 * m[GivenFlow] * (m[GivenPower] + m[WavePower]))
        });
        add(Output::Utilisation, Unit::One, &|m| m.mass_flow(setting) / m[GivenFlow]);
        add(Output::SourceDensity, Unit::Density, &|m| m[SourceDensity]);
        add(Output::SourceElectronTemperature, Unit::Temperature, &|m| m[SourceTemperature]);
        add(Output::GasFlow, Unit::MassFlow, &|m| m[GasFlow]);
        add(Output::PowerWalls, Unit::Power, &|m| m[WallPower]);
        add(Output::PowerSourceCollisions, Unit::Power, &|m| m[SourceCollisionPower]);
    }
    add(Output::Efficiency, Unit::One, &|m| m.thrust().powi(2) / (2.0 * m.mass_flow(setting) * m.total_power(setting)));
    add(Output::SpecificImpulse, Unit::SpecificImpulse, &|m| m.thrust() / m.mass_flow(setting));
    add(Output::MassFlow, Unit::MassFlow, &|m| m.mass_flow(setting));
    add(Output::PhiDownstream, Unit::Potential, &|m| m[PhiDownstream]);
    add(Output::PhiInfinity, Unit::Potential, &|m| m[PhiInfinity]);
    add(Output::ElectronSourceDensity, Unit::Density, &|m| m[ElectronSourceDensity]);
    add(Output::ThrustIons, Unit::Force, &|m| m[MomentumOut(I)]);
    add(Output::ThrustElectrons, Unit::Force, &|m| m[MomentumOut(E)]);
    add(Output::MomentumIons, Unit::Force, &|m| m[MomentumIn(I)]);
    add(Output::MomentumElectrons, Unit::Force, &|m| m[MomentumIn(E)]);
    add(Output::PowerIons, Unit::Power, &|m| s * m[PowerIn(I)]);
    add(Output::PowerElectrons, Unit::Power, &|m| m.total_power(setting) - s * m[PowerIn(I)] - m[WavePower]);
    add(Output::PowerWave, Unit::Power, &|m| m[WavePower]);
    if setting.wave.is_some_and(|wave| wave.drive == Drive::Incident) {
        add(Output::PowerReflected, Unit::Power, &|m| m[ReflectedPower]);
        add(Output::PowerTransmitted, Unit::Power, &|m| m[TransmittedPower]);
    }
    if window.means()[HasGas] > 0.0 {
        add(Output::ThrustNeutrals, Unit::Force, &|m| m[NeutralThrust]);
        add(Output::PowerInelastic, Unit::Power, &|m| m[InelasticPower]);
        add(Output::PlumeIonisation, Unit::One, &|m| m[Ionised] / (s * m[NumberIn(I)]));
    }
}

/// Histories are those of the simulated plasma, stand-in ions and all.
pub(crate) fn write_histories(history: &Series, out: &mut Writer) {
    const COLUMNS: [(&str, Signal, Unit, &str); 12] = [
        ("phi_downstream", PhiDownstream, Unit::Potential, "potential at D"),
        ("phi_infinity", PhiInfinity, Unit::Potential, "potential at infinity"),
        ("electron_source_density", ElectronSourceDensity, Unit::Density, "density of the source's electrons"),
        ("wave_amplitude", Amplitude, Unit::VectorPotential, "magnitude of the vector potential at U"),
        ("power_wave", WavePower, Unit::Power, "net wave power through U"),
        ("count_ions", Count(I), Unit::One, "ion macroparticles"),
        ("count_electrons", Count(E), Unit::One, "electron macroparticles"),
        ("energy_ions", KineticEnergy(I), Unit::Energy, "kinetic energy of the ions"),
        ("energy_electrons", KineticEnergy(E), Unit::Energy, "kinetic energy of the electrons"),
        ("energy_electric", ElectricEnergy, Unit::Energy, "energy of the electrostatic field"),
        ("energy_magnetic", MagneticEnergy, Unit::Energy, "energy of the wave's magnetic field"),
        ("residuals_per_step", Evaluations, Unit::One, "residual evaluations per step"),
    ];
    let rows: Vec<Signals> = history.intervals.iter().map(|interval| interval.means()).collect();
    out.coordinate("time", Unit::Time, "simulated time", history.intervals.iter().map(|interval| interval.middle()));
    out.put("thrust", &["time"], Unit::Force, "thrust", rows.iter().map(Signals::thrust));
    for (name, signal, unit, long_name) in COLUMNS {
        out.put(name, &["time"], unit, long_name, rows.iter().map(|row| row[signal]));
    }
    let of_chamber = |signal: Signal| rows.iter().filter(|row| row[GivenFlow] > 0.0).map(move |row| row[signal]);
    out.put("source_density", &["time"], Unit::Density, "density of the source's ions", of_chamber(SourceDensity));
    out.put(
        "source_electron_temperature",
        &["time"],
        Unit::Temperature,
        "temperature of the source's electrons",
        of_chamber(SourceTemperature),
    );
}
