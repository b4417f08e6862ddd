//! The scalars that are followed in time.

use std::ops::{Index, IndexMut};

use mn_particles::Plasma;

use crate::tally::{Audit, SpeciesTally, Tally};

/// Declares [`Signal`], with the name under which checkpoints store each one.
macro_rules! signals {
    ([$($(#[$doc:meta])* $one:ident),* $(,)?], [$($(#[$each_doc:meta])* $each:ident),* $(,)?]) => {
        /// A scalar of the simulated plasma. Those with a number are for that species.
        #[derive(Clone, Copy, Debug)]
        pub(crate) enum Signal {
            $($(#[$doc])* $one,)*
            $($(#[$each_doc])* $each(usize),)*
        }

        impl Signal {
            pub(crate) const NAMES: &[&str] =
                &[$(stringify!($one),)* $(concat!(stringify!($each), "0"), concat!(stringify!($each), "1"),)*];

            /// Its place in [`NAMES`](Self::NAMES).
            fn number(self) -> usize {
                enum One { $($one,)* End }
                enum Each { $($each,)* }
                match self {
                    $(Self::$one => One::$one as usize,)*
                    $(Self::$each(species) => One::End as usize + 2 * Each::$each as usize + species,)*
                }
            }
        }
    };
}

signals!(
    [
        PhiDownstream,
        PhiInfinity,
        ElectronSourceDensity,
        /// |ψ| at U.
        Amplitude,
        Evaluations,
        WavePower,
        ReflectedPower,
        TransmittedPower,
        ElectricEnergy,
        MagneticEnergy,
        /// What the electrons lose in collisions.
        CollisionPower,
        /// The errors of the controllers of n_e* and of φ_D.
        SourceError,
        DownstreamError,
        /// 1 if there is a gas, and then the parts of its tally.
        HasGas,
        NeutralThrust,
        InelasticPower,
        Ionised,
        IonsKept,
        /// The parts of a chamber's tally.
        GivenFlow,
        GivenPower,
        SourceDensity,
        SourceTemperature,
        GasFlow,
        WallPower,
        SourceCollisionPower,
    ],
    [
        Count,
        KineticEnergy,
        /// Net flows at U.
        NumberIn,
        MomentumIn,
        PowerIn,
        /// Flows at D.
        NumberOut,
        MomentumOut,
        PowerOut,
    ]
);

/// The signals of a checkpoint that does not name them.
pub(crate) fn first_release_names() -> Vec<String> {
    let names = "PhiDownstream PhiInfinity ElectronSourceDensity Amplitude Evaluations WavePower ReflectedPower \
        TransmittedPower ElectricEnergy MagneticEnergy Count0 Count1 KineticEnergy0 KineticEnergy1 NumberIn0 NumberIn1 \
        MomentumIn0 MomentumIn1 PowerIn0 PowerIn1 NumberOut0 NumberOut1 MomentumOut0 MomentumOut1 PowerOut0 PowerOut1";
    names.split(' ').map(String::from).collect()
}

/// A value of every [`Signal`].
#[derive(Clone, Debug)]
pub(crate) struct Signals(pub(crate) Vec<f64>);

impl Signals {
    /// One step's. The energies are those of the latest `audit`.
    pub(crate) fn of(tally: &Tally, audit: &Audit) -> Self {
        let mut signals = Self::zero();
        let mut set = |signal: Signal, value: f64| signals[signal] = value;
        let [ion_energy, electron_energy, electric_energy, magnetic_energy] = audit.energies;
        set(Signal::PhiDownstream, tally.controls.phi_downstream);
        set(Signal::PhiInfinity, tally.controls.phi_infinity);
        set(Signal::ElectronSourceDensity, tally.controls.electron_density);
        set(Signal::Amplitude, tally.wave.amplitude);
        set(Signal::Evaluations, tally.evaluations as f64);
        set(Signal::WavePower, tally.wave.power);
        set(Signal::ReflectedPower, tally.wave.reflected);
        set(Signal::TransmittedPower, tally.wave.transmitted);
        set(Signal::CollisionPower, tally.collision_power);
        set(Signal::ElectricEnergy, electric_energy);
        set(Signal::MagneticEnergy, magnetic_energy);
        set(Signal::KineticEnergy(Plasma::IONS), ion_energy);
        set(Signal::KineticEnergy(Plasma::ELECTRONS), electron_energy);
        if let Some(errors) = tally.control_errors {
            set(Signal::SourceError, errors.source);
            set(Signal::DownstreamError, errors.downstream);
        }
        if let Some(gas) = tally.gas {
            set(Signal::HasGas, 1.0);
            set(Signal::NeutralThrust, gas.thrust);
            set(Signal::InelasticPower, gas.inelastic_power);
            set(Signal::Ionised, gas.ionised);
            set(Signal::IonsKept, gas.kept);
        }
        if let Some(chamber) = tally.chamber {
            set(Signal::GivenFlow, chamber.flow);
            set(Signal::GivenPower, chamber.power);
            set(Signal::SourceDensity, chamber.density);
            set(Signal::SourceTemperature, chamber.temperature);
            set(Signal::GasFlow, chamber.gas_flow);
            set(Signal::WallPower, chamber.wall_power);
            set(Signal::SourceCollisionPower, chamber.collision_power);
        }
        for (species, SpeciesTally { count, upstream, downstream }) in tally.species.into_iter().enumerate() {
            set(Signal::Count(species), count);
            set(Signal::NumberIn(species), upstream.number);
            set(Signal::MomentumIn(species), upstream.momentum);
            set(Signal::PowerIn(species), upstream.power);
            set(Signal::NumberOut(species), downstream.number);
            set(Signal::MomentumOut(species), downstream.momentum);
            set(Signal::PowerOut(species), downstream.power);
        }
        signals
    }

    pub(crate) fn zero() -> Self {
        Self(vec![0.0; Signal::NAMES.len()])
    }

    /// The rate at which the tube gains ions.
    pub(crate) fn ion_storage(&self) -> f64 {
        self[Signal::NumberIn(Plasma::IONS)] + self[Signal::IonsKept] - self[Signal::NumberOut(Plasma::IONS)]
    }

    pub(crate) fn thrust(&self) -> f64 {
        self[Signal::MomentumOut(Plasma::IONS)]
            + self[Signal::MomentumOut(Plasma::ELECTRONS)]
            + self[Signal::NeutralThrust]
    }
}

impl Index<Signal> for Signals {
    type Output = f64;

    fn index(&self, signal: Signal) -> &f64 {
        &self.0[signal.number()]
    }
}

impl IndexMut<Signal> for Signals {
    fn index_mut(&mut self, signal: Signal) -> &mut f64 {
        &mut self.0[signal.number()]
    }
}
