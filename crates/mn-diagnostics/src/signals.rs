//! What the diagnostics see of a step, and the scalars that they take from it.

use std::ops::{Index, IndexMut};

use mn_boundaries::{ControlValues, Wave};
use mn_fields::FieldStep;
use mn_geometry::Grid;
use mn_particles::{Plasma, Pushed, Species};
use mn_units::Scales;
use serde::{Deserialize, Serialize};

/// What does not change during a run.
#[derive(Clone, Debug)]
pub struct Setting {
    /// The units.
    pub scales: Scales,
    /// The grid.
    pub grid: Grid,
    /// B at U.
    pub field: f64,
    /// The ions and the electrons.
    pub species: [Species; 2],
    /// The ions' temperature in the source.
    pub ion_temperature: f64,
    /// Their drift there, over √(T_e/m_i).
    pub ion_mach: f64,
    /// The wave, if there is one.
    pub wave: Option<Wave>,
    /// The ions' time to cross the tube.
    pub transit_time: f64,
}

impl Setting {
    /// The real ions' speed over the simulated ones'.
    pub(crate) fn speed_scale(&self) -> f64 {
        self.species[Plasma::IONS].speed_scale
    }

    /// The places of the electron cyclotron resonances, from U to D.
    pub fn resonances(&self) -> Vec<f64> {
        self.wave.map_or(Vec::new(), |wave| self.grid.crossings(wave.medium.resonant_b()))
    }
}

/// A step that has converged and is about to be accepted.
#[derive(Clone, Copy)]
pub struct Observation<'a> {
    /// The particles, still at the start of the step.
    pub plasma: &'a Plasma,
    /// The fields.
    pub step: &'a FieldStep<'a>,
    /// What the particles did.
    pub pushed: &'a Pushed,
    /// Each species' Q at the start of the step.
    pub charges: &'a [Vec<f64>; 2],
    /// The time at the start of the step.
    pub time: f64,
    /// The residual evaluations that it took.
    pub evaluations: usize,
}

/// One step's books of energy and charge.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Audit {
    /// The ions', the electrons', the electric and the magnetic energy, at the start of the step.
    pub energies: [f64; 4],
    /// The energy that is not accounted for, over the total.
    pub energy_error: f64,
    /// The largest residual of Gauss's law, over the ions' charge in the first cell.
    pub gauss_error: f64,
}

impl Observation<'_> {
    /// Checks the step against the conservation laws. It costs about as much as a residual evaluation.
    pub fn audit(&self) -> Audit {
        let (step, total, last) = (self.step, &self.pushed.total, self.step.grid().cells());
        let (kinetic, [old, new]) = ([0, 1].map(|species| self.plasma.kinetic_energies(species)), step.energies());
        let gained =
            kinetic.iter().map(|[before, after]| after - before).sum::<f64>() + (new[0] - old[0]) + (new[1] - old[1]);

        let escaped =
            |species: usize| self.plasma.species()[species].charge * self.pushed.deposits[species].escaped.number;
        let delivered = total.charge[last] - self.charges[0][last] - self.charges[1][last] + escaped(0) + escaped(1);
        let [inward, outward] = step.wave_power(total);
        let work = (inward - outward) * step.dt() + step.downstream_work(delivered);

        let resident = |species: usize| kinetic[species][0] - self.pushed.deposits[species].injected.energy;
        let ions = &self.pushed.deposits[Plasma::IONS].sources.charge;
        let first_cell = (ions[0] + 0.5 * ions[1]).max(self.plasma.species()[Plasma::IONS].weight);
        Audit {
            energies: [resident(0), resident(1), old[0], old[1]],
            energy_error: (gained - work).abs()
                / (kinetic[0][0] + kinetic[1][0] + old[0] + old[1]).max(f64::MIN_POSITIVE),
            gauss_error: step.gauss_residual(&total.charge).iter().fold(0.0, |worst, r| r.abs().max(worst))
                / first_cell,
        }
    }

    /// The particles of a species in the tube at the start of the step.
    pub fn count(&self, species: usize) -> f64 {
        let kind = &self.plasma.species()[species];
        self.charges[species].iter().sum::<f64>() / (kind.charge * kind.weight)
    }
}

/// A scalar of the simulated plasma. Checkpoints store them by number, so new ones go at the end.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Signal {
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
    /// The rest are for one species.
    Count(usize),
    KineticEnergy(usize),
    /// Net flows at U.
    NumberIn(usize),
    MomentumIn(usize),
    PowerIn(usize),
    /// Flows at D.
    NumberOut(usize),
    MomentumOut(usize),
    PowerOut(usize),
}

impl Signal {
    const COUNT: usize = 26;

    fn number(self) -> usize {
        match self {
            Self::PhiDownstream => 0,
            Self::PhiInfinity => 1,
            Self::ElectronSourceDensity => 2,
            Self::Amplitude => 3,
            Self::Evaluations => 4,
            Self::WavePower => 5,
            Self::ReflectedPower => 6,
            Self::TransmittedPower => 7,
            Self::ElectricEnergy => 8,
            Self::MagneticEnergy => 9,
            Self::Count(species) => 10 + species,
            Self::KineticEnergy(species) => 12 + species,
            Self::NumberIn(species) => 14 + species,
            Self::MomentumIn(species) => 16 + species,
            Self::PowerIn(species) => 18 + species,
            Self::NumberOut(species) => 20 + species,
            Self::MomentumOut(species) => 22 + species,
            Self::PowerOut(species) => 24 + species,
        }
    }
}

/// A value of every [`Signal`].
#[derive(Clone, Debug)]
pub(crate) struct Signals(pub(crate) Vec<f64>);

impl Signals {
    /// One step's. The energies are those of the latest `audit`.
    pub(crate) fn of(seen: &Observation, controls: ControlValues, audit: &Audit) -> Self {
        let (step, dt) = (seen.step, seen.step.dt());
        let mut signals = Self::zero();
        let mut set = |signal: Signal, value: f64| signals[signal] = value;
        let [inward, outward] = step.wave_power(&seen.pushed.total);
        set(Signal::PhiDownstream, controls.phi_downstream);
        set(Signal::PhiInfinity, controls.phi_infinity);
        set(Signal::ElectronSourceDensity, controls.electron_density);
        set(Signal::Amplitude, (step.half().psi[0] + 0.5 * step.psi_change(0)).norm());
        set(Signal::Evaluations, seen.evaluations as f64);
        set(Signal::WavePower, inward);
        set(Signal::ReflectedPower, step.reflected_power());
        set(Signal::TransmittedPower, outward);
        set(Signal::ElectricEnergy, audit.energies[2]);
        set(Signal::MagneticEnergy, audit.energies[3]);
        for (species, deposit) in seen.pushed.deposits.iter().enumerate() {
            let (injected, returned, escaped) = (deposit.injected, deposit.returned, deposit.escaped);
            set(Signal::Count(species), seen.count(species));
            set(Signal::KineticEnergy(species), audit.energies[species]);
            set(Signal::NumberIn(species), (injected.number - returned.number) / dt);
            set(Signal::MomentumIn(species), (injected.momentum + returned.momentum) / dt);
            set(Signal::PowerIn(species), (injected.energy - returned.energy) / dt);
            set(Signal::NumberOut(species), escaped.number / dt);
            set(Signal::MomentumOut(species), escaped.momentum / dt);
            set(Signal::PowerOut(species), escaped.energy / dt);
        }
        signals
    }

    pub(crate) fn zero() -> Self {
        Self(vec![0.0; Signal::COUNT])
    }

    /// The rate at which the tube gains ions.
    pub(crate) fn ion_storage(&self) -> f64 {
        self[Signal::NumberIn(Plasma::IONS)] - self[Signal::NumberOut(Plasma::IONS)]
    }

    pub(crate) fn thrust(&self) -> f64 {
        self[Signal::MomentumOut(Plasma::IONS)] + self[Signal::MomentumOut(Plasma::ELECTRONS)]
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
