//! The keys of a case file. The manual's table of them is made from their comments.

use mn_boundaries::Drive;
use mn_tables::quantity::{Area, Density, Flow, Frequency, Length, Power, Pressure, Quantity, Rate, Temperature};
use serde::{Deserialize, Serialize};

use crate::Key;
use crate::antenna::Antenna;
use crate::group::Varies::{self, AsPlace, Within};
use crate::ion::Ion;
use crate::magnet::MagnetSpec;
use crate::numerics::{Controllers, Method, Numerics, Run};

/// The version of the case format that this program writes, and the newest that it reads.
pub(crate) const FORMAT: u32 = 1;

/// A whole case.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[expect(missing_docs, reason = "each group has its own")]
pub struct Case {
    #[serde(default = "first_format")]
    pub format: u32,
    #[serde(default)]
    pub title: String,
    #[serde(default)]
    pub magnet: MagnetSpec,
    pub domain: Domain,
    pub source: Source,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub wave: Option<Wave>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub collisions: Option<Collisions>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gas: Option<Gas>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub thruster: Option<Thruster>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub antenna: Option<Antenna>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub axisymmetric: Option<Axisymmetric>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fit: Option<Fit>,
    #[serde(default)]
    pub numerics: Numerics,
    #[serde(default)]
    pub controllers: Controllers,
    #[serde(default)]
    pub run: Run,
}

impl Case {
    /// Its groups, and their keys.
    pub const GROUPS: [(&str, &[Key]); 12] = [
        ("domain", Domain::KEYS),
        ("source", Source::KEYS),
        ("thruster", Thruster::KEYS),
        ("antenna", Antenna::KEYS),
        ("axisymmetric", Axisymmetric::KEYS),
        ("wave", Wave::KEYS),
        ("gas", Gas::KEYS),
        ("collisions", Collisions::KEYS),
        ("numerics", Numerics::KEYS),
        ("run", Run::KEYS),
        ("controllers", Controllers::KEYS),
        ("fit", Fit::KEYS),
    ];

    /// The key of one of those at a dotted `path`, or that holds what is there.
    pub fn key(path: &str) -> Option<&'static Key> {
        let mut parts = path.split('.');
        let (group, name) = (parts.next()?, parts.next()?);
        Self::GROUPS.iter().find(|(own, _)| *own == group)?.1.iter().find(|key| key.name == name)
    }

    /// How a search may vary the number at a dotted `path`.
    pub fn varies(path: &str) -> Varies {
        let key = match path.split('.').collect::<Vec<_>>()[..] {
            ["magnet", _, name] => {
                crate::magnet::Coil::KEYS.iter().chain(crate::magnet::Ring::KEYS).find(|key| key.name == name)
            }
            ["thruster", "heating", name] => Span::KEYS.iter().find(|key| key.name == name),
            _ => Self::key(path),
        };
        key.map_or(Varies::Freely, |key| key.varies)
    }

    /// Adds the keys that others imply.
    pub fn imply(&mut self) {
        if let Some(wave) = &mut self.wave {
            wave.drive.get_or_insert_default();
        }
        if let Some(thruster) = &mut self.thruster {
            thruster.coupling.get_or_insert(1.0);
            self.gas.get_or_insert_default();
        }
        if self.gas.is_some() || self.axisymmetric.is_some() {
            self.collisions.get_or_insert_default();
        }
    }

    /// A case that has none of the keys of the steady method keeps the text that it has always been stored with.
    pub fn method(&mut self) -> Method {
        if self.collisions.is_some() {
            self.numerics.method.get_or_insert(Method::Steady);
        }
        self.numerics.method.unwrap_or(Method::Transient)
    }

    /// The share of its powers that the plasma absorbs.
    pub fn coupling(&self) -> f64 {
        self.thruster.as_ref().and_then(|thruster| thruster.coupling).unwrap_or(1.0)
    }

    /// Whether it has a gas, and that has a source.
    pub fn has_atoms(&self) -> bool {
        let is_given = |gas: &Gas| gas.pressure.is_some() || gas.density.is_some() || gas.flow.is_some();
        self.thruster.is_some() || self.gas.as_ref().is_some_and(is_given)
    }

    /// z of the chamber's back wall and of its exit. For a known source both are its own.
    pub fn chamber_span(&self) -> [f64; 2] {
        let exit = self.domain.from.si;
        [exit - self.thruster.as_ref().map_or(0.0, |thruster| thruster.length.si), exit]
    }
}

fn first_format() -> u32 {
    1
}

group! {
    /// The kinetic tube.
    Domain {
        /// z of the tube's upstream end U, which is the source's exit or the chamber's open end
        from: Quantity<Length> where AsPlace,
        /// z of its downstream end D
        to: Quantity<Length> => TubeEnd where AsPlace,
        ..
        /// In place of `source_area`, the tube's section where B is largest inside the domain
        throat_area: Quantity<Area>,
        /// The tube's section at U. Every force, power and flow is for this tube
        source_area: Quantity<Area>,
    }
}

impl Domain {
    /// z of U and of D.
    pub fn span(&self) -> [f64; 2] {
        [self.from.si, self.to.si]
    }
}

group! {
    /// The plasma at U.
    Source {
        /// `MassRatio(x)`, `Mass("131.3 u")`, `Hydrogen`, `Helium`, `Neon`, `Argon`, `Krypton`, `Iodine` or `Xenon`. A
        /// gas is its singly charged atom, and may be written `xenon` or `Xe`
        ion: Ion,
        ..
        /// n_i*, of the full Maxwellian whose forward part is injected. A `thruster` finds it, and any other case needs it
        density: Quantity<Density>,
        /// A `thruster` finds it, and any other case needs it
        electron_temperature: Quantity<Temperature>,
        /// Default: 0.2 eV with a `thruster`. Any other case needs it
        ion_temperature: Quantity<Temperature> => SourceOrTube,
        /// The ions' drift at U over √(T_e/m_i). Default: 1.1 with a `thruster`, or else 0
        ion_mach: f64 => SourceOrTube,
    }
}

group! {
    /// The right-hand circularly polarised wave.
    Wave {
        /// In Hz, and not in rad/s
        frequency: Quantity<Frequency> => Resonance,
        /// With `"0 W"`, as without a wave, the run is electrostatic
        power: Quantity<Power> => ThrusterOrTube,
        ..
        /// `Absorbed`: the power is the net flux through U. `Incident`: it is the forward wave's, between waveports.
        /// `Nominal`: it sets a fixed amplitude by the paper's formula. Default: `Absorbed`
        drive: Drive => TubesWave,
    }
}

group! {
    /// The electrons' collisions, but for those with a gas.
    #[derive(Default)]
    Collisions {
        ..
        /// Whether the tube's electrons collide with each other and with the ions. A chamber's always do. Default: `true`
        coulomb: bool => Tube,
        /// A fixed ln Λ. Default: the local value
        coulomb_log: f64 => Coulomb,
        /// A uniform rate of small deflections. Default: none
        scattering_rate: Quantity<Rate> => Tube,
    }
}

group! {
    /// The ions' own atoms. It implies `collisions: ()`.
    #[derive(Default)]
    Gas {
        ..
        /// The vacuum chamber's. Default: none
        pressure: Quantity<Pressure>,
        /// In place of `pressure`
        density: Quantity<Density>,
        /// Default: `"300 K"`
        temperature: Quantity<Temperature> => Atoms,
        /// The propellant that leaves a known source un-ionised. Default: none
        flow: Quantity<Flow>,
        /// An LXCat file, relative to the case. Default: built in, for Xe, Kr and Ar
        cross_sections: String => Atoms,
        /// Which of that file's databases
        database: String => Atoms,
        /// Which of its elastic blocks, from 1
        elastic: usize => Atoms,
        /// mnsim writes it, to know a run's cross sections again
        checksum: u32,
        /// `Lost` or `Kept`: what becomes of the ions that the tube makes. Default: `Lost`
        new_ions: NewIons => SteadyAtoms,
    }
}

/// What becomes of the ions that the tube makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum NewIons {
    /// They leave sideways.
    Lost,
    /// They join the plume.
    Kept,
}

group! {
    /// The chamber, whose discharge finds the source. It implies `gas: ()`.
    Thruster {
        /// Of propellant
        flow: Quantity<Flow>,
        /// What the chamber is given. A `wave`'s power comes on top
        power: Quantity<Power>,
        /// The chamber's inner radius
        radius: Quantity<Length>,
        /// From its back wall to its open end, which is at `domain.from`
        length: Quantity<Length>,
        ..
        /// The side wall's loss over what it would be with no magnet. Default: from the field
        side_loss: f64 => GlobalChamber where Within(1e-3, 1.0),
        /// The share of `power`, and of a `wave`'s, that the plasma absorbs. The efficiency is on the whole. Default: 1
        coupling: f64 where Within(1e-3, 1.0),
        /// `(from: …, to: …)`: z of the antenna's ends. Default: the chamber's, which heats its
        /// middle, and for a wave its resonance
        heating: Span => Chamber,
        /// z at which the gas enters. Default: the back wall
        feed: Quantity<Length> => Chamber where AsPlace,
        /// `Quartz`, `BoronNitride`, `Alumina`, `Steel`, or `Crossover("30 eV")` for the energy at which an electron frees
        /// another from it. Default: one that frees none
        wall: Material,
    }
}

/// What a chamber's walls are made of.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[expect(missing_docs, reason = "their names say it")]
pub enum Material {
    Quartz,
    BoronNitride,
    Alumina,
    Steel,
    Crossover(Quantity<Temperature>),
}

impl Material {
    /// E₁, the energy in eV at which an electron frees another. These are at second hand, and quartz's is unsure by a factor of two.
    pub fn crossover(&self) -> f64 {
        match self {
            Self::Quartz => 30.0,
            Self::BoronNitride => 38.0,
            Self::Alumina => 20.0,
            Self::Steel => 200.0,
            Self::Crossover(energy) => energy.si,
        }
    }
}

group! {
    /// A stretch of the axis.
    Span {
        /// z of its upstream end
        from: Quantity<Length> where AsPlace,
        /// z of its downstream end
        to: Quantity<Length> where AsPlace,
        ..
    }
}

group! {
    /// The flow in two dimensions. It implies `collisions: ()`.
    #[derive(Default)]
    Axisymmetric {
        ..
        /// `false` takes the closed form for the electrons: no particles, no noise and no tube. Default: `true`
        kinetic: bool => Throat,
        /// A fixed γ. Default: from the tube, or the closed form
        polytropic_index: f64 where Within(1.02, 1.7),
        /// The density at the source's rim over that on its axis. The profile is a Gaussian. Default: 0.05
        edge_density: f64 => Disc where Within(1e-6, 1.0),
        /// α: in the chamber, turbulence scatters electrons across the field at α times their gyrofrequency. Default: 0.01
        anomalous_transport: f64 => MagnetisedChamber where Within(1e-4, 1.0),
        /// From the exit's centre to where the angular scan and the ions' energies are taken. Default: 30 radii
        probe_distance: Quantity<Length>,
        /// 2 halves every cell. Default: 1, 2 or 4, the first that leaves the thrust's error under 3 %; or 0.5 with `--draft`
        refinement: f64,
        /// The chamber's cells along z at a refinement of 1. Default: by its shape and its field, so that results step a little when those change
        columns: u32 => Chamber,
        /// The size of the plume's domain. Default: 500 radii, or more for a large magnet or a far probe
        extent: Quantity<Length>,
        /// Whether to solve at the ends of the range of α, and of an antenna's δ, too. Default: `true`, or `false` with `--draft`
        band: bool,
    }
}

group! {
    /// How well a fit knows its keys. `mnsim fit` writes it, and in two dimensions the band is then the fit's.
    Fit {
        /// The keys that were free
        keys: Vec<String>,
        /// Independent changes of one standard error. Each is a list with an amount for each key, in SI units
        deviations: Vec<Vec<f64>> => Band,
        ..
        /// What it found for each key, in SI units. A run warns if a key has been changed since
        values: Vec<f64>,
        /// Its warnings, which each run repeats
        warnings: Vec<String>,
        /// The revision of the physics that it was made with. A run in two dimensions warns if that has been corrected since
        physics: u32,
    }
}
