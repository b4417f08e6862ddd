//! The propellant.

use mn_units::{ATOMIC_MASS, ELECTRON_MASS};
use serde::{Deserialize, Serialize};

use mn_tables::quantity::{Mass, Quantity};

/// A singly charged ion.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[expect(missing_docs, reason = "a choice is its name")]
pub enum Ion {
    MassRatio(f64),
    Mass(Quantity<Mass>),
    Hydrogen,
    Helium,
    Neon,
    Argon,
    Krypton,
    Iodine,
    Xenon,
}

/// Each gas's name and symbol.
pub const GASES: [[&str; 2]; 7] = [
    ["Hydrogen", "H"],
    ["Helium", "He"],
    ["Neon", "Ne"],
    ["Argon", "Ar"],
    ["Krypton", "Kr"],
    ["Iodine", "I"],
    ["Xenon", "Xe"],
];

impl Ion {
    /// m_i/m_e. A gas's ion is its atom, of the standard atomic weight, less an electron.
    pub fn mass_ratio(&self) -> f64 {
        let atomic_weight = match self {
            Self::MassRatio(ratio) => return *ratio,
            Self::Mass(mass) => return mass.si / ELECTRON_MASS,
            Self::Hydrogen => 1.008,
            Self::Helium => 4.0026,
            Self::Neon => 20.180,
            Self::Argon => 39.95,
            Self::Krypton => 83.798,
            Self::Iodine => 126.904,
            Self::Xenon => 131.293,
        };
        atomic_weight * ATOMIC_MASS / ELECTRON_MASS - 1.0
    }

    /// The mass that a flow counts for each ion or atom, kg.
    pub fn atom_mass(&self) -> f64 {
        self.mass_ratio() * ELECTRON_MASS
    }

    /// Its name and its symbol, if it is one of the gases.
    pub fn spellings(&self) -> Option<[&'static str; 2]> {
        GASES.into_iter().find(|gas| gas[0] == format!("{self:?}"))
    }

    /// Whether `text` is a gas with any other charge than one, like `Xe++`, `Xe2+`, `Xe-` or `Xe III`.
    pub fn charged_gas(text: &str) -> bool {
        let text = text.trim_matches('"').trim();
        let gas =
            text.trim_end_matches(|c: char| c.is_ascii_digit() || "+-^ ²³⁺()".contains(c)).trim_end_matches(" III");
        let is_charged = text[gas.len()..].contains(['+', '-', '⁺', 'I']);
        is_charged && Self::gas_named(gas).is_some() && Self::gas_named(text).is_none()
    }

    /// The name of the gas that `text` spells, by name or symbol, in any case, quoted or not.
    pub fn gas_named(text: &str) -> Option<&'static str> {
        let word = text.trim_matches('"').trim();
        let word = word.strip_suffix(['+', '⁺']).unwrap_or(word);
        GASES.iter().find(|spellings| spellings.iter().any(|name| name.eq_ignore_ascii_case(word))).map(|gas| gas[0])
    }
}

/// Which ions are simulated.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Ions {
    /// The real ones.
    Exact,
    /// Stand-ins of this mass ratio, or the real ones if those are lighter.
    Light(f64),
}
