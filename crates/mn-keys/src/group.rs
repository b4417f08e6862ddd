//! The way in which a group of keys is declared, so that the manual's table of them is made from the code.

/// What the manual says of one key.
#[derive(Clone, Copy, Debug)]
pub struct Key {
    /// Its name in its group.
    pub name: &'static str,
    /// What it is, and its default.
    pub meaning: &'static str,
    /// Whether its group needs it.
    pub is_needed: bool,
    /// Where it has an effect.
    pub acts: Acts,
    /// How a search may vary it.
    pub varies: Varies,
}

/// How a search may vary a numerical key.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Varies {
    /// As far as the case stays valid.
    Freely,
    /// It is a place, whose zero means nothing.
    AsPlace,
    /// Between these, outside which it is not valid or no longer matters.
    Within(f64, f64),
}

/// The cases in which a key has an effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "`words` says what each is")]
pub enum Acts {
    Always,
    Tube,
    /// As [`Tube`](Self::Tube), for a key that every case must have.
    TubeEnd,
    Throat,
    OpenEnded,
    Coulomb,
    Steady,
    SteadyAtoms,
    Transient,
    AbsorbedWave,
    TubesWave,
    Resonance,
    ThrusterOrTube,
    SourceOrTube,
    Atoms,
    GlobalChamber,
    Chamber,
    MagnetisedChamber,
    Disc,
    Band,
}

impl Acts {
    /// They follow "it acts".
    pub fn words(self) -> &'static str {
        match self {
            Self::Always => "always",
            Self::Tube | Self::TubeEnd => "with a kinetic tube",
            Self::Throat => "where the magnet allows a kinetic tube",
            Self::OpenEnded => "with a kinetic tube and no run.duration",
            Self::Coulomb => "with a kinetic tube and its Coulomb collisions",
            Self::Steady => "in the steady method",
            Self::SteadyAtoms => "in the steady method, with a gas that has atoms",
            Self::Transient => "in the transient method",
            Self::AbsorbedWave => "in the transient method, on an Absorbed wave",
            Self::TubesWave => "where a kinetic tube has the wave",
            Self::Resonance => "where the wave has power, and a tube or its resonance places the heat",
            Self::ThrusterOrTube => "with a thruster or a kinetic tube",
            Self::SourceOrTube => "with a known source or a kinetic tube",
            Self::Atoms => "with a thruster, a gas's pressure or its flow",
            Self::GlobalChamber => "in a thruster along the axis",
            Self::Chamber => "in a thruster in two dimensions",
            Self::MagnetisedChamber => "in a thruster in two dimensions that has a magnet",
            Self::Disc => "with a known source in two dimensions",
            Self::Band => "in two dimensions, with a band",
        }
    }
}

/// Declares a group: first the keys that it needs, and after `..` those that may be left out.
///
/// A key that does not always act says after `=>` where it does, and one that does not vary freely says after `where` how.
macro_rules! group {
    (@key $name:ident, $meaning:expr, $is_needed:literal, $acts:ident $($usual:ident)?; $varies:expr $(, $free:expr)?) => {
        $crate::Key {
            name: stringify!($name),
            meaning: $meaning,
            is_needed: $is_needed,
            acts: $crate::Acts::$acts,
            varies: $varies,
        }
    };
    (
        $(#[$attribute:meta])* $name:ident {
            $($(#[doc = $needed_doc:literal])+ $needed:ident: $needed_type:ty $(=> $needed_acts:ident)? $(where $needed_varies:expr)?,)*
            ..
            $($(#[doc = $doc:literal])+ $key:ident: $type:ty $(=> $acts:ident)? $(where $varies:expr)?,)*
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
        #[serde(deny_unknown_fields)]
        pub struct $name {
            $($(#[doc = $needed_doc])+ pub $needed: $needed_type,)*
            $($(#[doc = $doc])+ #[serde(default, skip_serializing_if = "Option::is_none")] pub $key: Option<$type>,)*
        }

        impl $name {
            /// Its keys.
            pub const KEYS: &[$crate::Key] = &[
                $(group!(@key $needed, concat!($($needed_doc),+), true, $($needed_acts)? Always; $($needed_varies,)? $crate::Varies::Freely),)*
                $(group!(@key $key, concat!($($doc),+), false, $($acts)? Always; $($varies,)? $crate::Varies::Freely),)*
            ];
        }
    };
}
