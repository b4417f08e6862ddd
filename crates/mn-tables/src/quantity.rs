//! Numbers with units, such as `"570 G"`.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt;
use std::marker::PhantomData;

use mn_units::{ATOMIC_MASS, BOLTZMANN, ELEMENTARY_CHARGE, VACUUM_PERMEABILITY};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::error::excerpt;
use crate::number::{DecimalMark, Number, brief, rounded};
use crate::text::plain;

/// Pa.
const TORR: f64 = 101_325.0 / 760.0;
/// The atoms a second in a flow of 1 cm³ a minute, at 0 °C and one atmosphere.
const SCCM: f64 = 101_325.0 * 1e-6 / (60.0 * BOLTZMANN * 273.15);

/// The units of one kind of quantity.
pub struct Units {
    noun: &'static str,
    /// The unit that examples use.
    usual: &'static str,
    /// Each unit's spellings, its symbol first, and its size in SI units, or in eV. A power is written without `^`.
    sizes: &'static [(&'static str, f64)],
}

/// A kind of quantity.
pub trait Kind {
    /// Its units.
    const UNITS: Units;
}

macro_rules! kinds {
    ($($name:ident, $noun:literal, $usual:literal: $sizes:expr;)*) => {
        $(#[doc = concat!("The kind of ", $noun, ".")]
        #[derive(Clone, Copy, Debug)]
        pub struct $name;

        impl Kind for $name {
            const UNITS: Units = Units { noun: $noun, usual: $usual, sizes: &$sizes };
        })*

        const ALL: &[Units] = &[$($name::UNITS),*];
    };
}

kinds! {
    Length, "a length", "cm": [
        ("m meter metre", 1.0), ("cm centimeter centimetre", 1e-2), ("mm millimeter millimetre", 1e-3),
        ("um micron micrometer micrometre", 1e-6), ("in inch inches", 0.0254), ("mil thou", 2.54e-5), ("dm", 0.1),
    ];
    Area, "an area", "cm2": [("m2", 1.0), ("cm2", 1e-4), ("mm2", 1e-6), ("in2", 0.0254 * 0.0254)];
    Field, "a magnetic field", "G": [
        ("T tesla Vs/m2 Wb/m2 Vsm-2 Wbm-2", 1.0), ("mT millitesla mTesla", 1e-3), ("uT microtesla uTesla", 1e-6),
        ("nT nanotesla", 1e-9), ("G Gs gauss Gauß", 1e-4), ("kG kGs kilogauss kGauss", 0.1),
        ("mG milligauss mGauss", 1e-7),
        // On the axis there is no matter, so B = μ₀H.
        ("Oe oersted", 1e-4), ("kOe", 0.1), ("A/m Am-1", VACUUM_PERMEABILITY), ("kA/m kAm-1", 1e3 * VACUUM_PERMEABILITY),
    ];
    Density, "a density", "m^-3": [("m-3 /m3 1/m3 perm3", 1.0), ("cm-3 /cm3 1/cm3 percm3 /cc 1/cc", 1e6)];
    Temperature, "a temperature", "eV": [
        ("eV electronvolt", 1.0), ("keV", 1e3), ("meV", 1e-3), ("MeV", 1e6), ("K °K kelvin", BOLTZMANN / ELEMENTARY_CHARGE),
    ];
    Frequency, "a frequency", "MHz": [
        ("Hz hertz", 1.0), ("kHz kilohertz", 1e3), ("MHz megahertz", 1e6), ("GHz gigahertz", 1e9),
    ];
    Power, "a power", "W": [("W watt", 1.0), ("uW microwatt", 1e-6), ("mW milliwatt", 1e-3), ("kW kilowatt", 1e3), ("MW megawatt", 1e6)];
    Time, "a time", "us": [
        ("s sec second", 1.0), ("ms msec millisecond", 1e-3), ("us usec microsecond", 1e-6), ("ns nsec nanosecond", 1e-9),
        ("ps picosecond", 1e-12), ("fs femtosecond", 1e-15), ("min minute", 60.0), ("h hr hour", 3600.0),
    ];
    Rate, "a rate", "/s": [("/s 1/s s-1 pers Hz", 1.0), ("/ms 1/ms ms-1 kHz", 1e3), ("/us 1/us us-1 MHz", 1e6)];
    Potential, "a potential", "V": [("V volt", 1.0), ("mV millivolt", 1e-3), ("kV kilovolt", 1e3)];
    Current, "a current", "A": [("A amp ampere", 1.0), ("mA milliampere", 1e-3), ("uA microampere", 1e-6), ("nA", 1e-9), ("kA kiloampere", 1e3)];
    Resistance, "a resistance", "ohm": [("ohm Ω \u{2126}", 1.0), ("mohm mΩ m\u{2126} milliohm", 1e-3), ("Mohm MΩ M\u{2126}", 1e6)];
    Pressure, "a pressure", "mPa": [
        ("Pa pascal", 1.0), ("mPa millipascal", 1e-3), ("uPa", 1e-6), ("hPa", 100.0), ("MPa", 1e6), ("mbar millibar", 100.0),
        ("Torr torr mmHg", TORR), ("mTorr millitorr", 1e-3 * TORR), ("uTorr microtorr", 1e-6 * TORR),
    ];
    MassFlow, "a mass flow", "mg/s": [("kg/s kgs-1", 1.0), ("g/s gs-1", 1e-3), ("mg/s mgs-1", 1e-6), ("ug/s ugs-1", 1e-9)];
    StandardFlow, "a standard flow", "sccm": [("sccm", 1.0), ("slpm slm", 1e3)];
    // Either of those two. Which it is shows in `read_quantity`.
    Flow, "a flow", "mg/s": [("kg/s kgs-1", 1.0), ("g/s gs-1", 1e-3), ("mg/s mgs-1", 1e-6), ("ug/s ugs-1", 1e-9), ("sccm", 1.0), ("slpm slm", 1e3)];
    Force, "a force", "mN": [("N newton", 1.0), ("mN millinewton", 1e-3), ("uN micronewton", 1e-6)];
    Angle, "an angle", "deg": [("deg degree °", 1.0), ("rad radian", 180.0 / std::f64::consts::PI)];
    CurrentDensity, "a current density", "mA/cm^2": [
        ("A/m2 Am-2", 1.0), ("mA/m2 mAm-2", 1e-3), ("A/cm2 Acm-2", 1e4), ("mA/cm2 mAcm-2", 10.0), ("uA/cm2 uAcm-2", 1e-2),
    ];
    Mass, "a mass", "u": [("kg kilogram", 1.0), ("g gram", 1e-3), ("u amu Da dalton g/mol", ATOMIC_MASS)];
    MassDensity, "a density of mass", "kg/m3": [("kg/m3 kgm-3", 1.0), ("g/cm3 gcm-3 g/cc", 1e3)];
    Dipole, "a magnetic dipole", "A m2": [("Am2 J/T", 1.0), ("mAm2", 1e-3)];
}

impl Units {
    /// The size of the unit that `text` names.
    pub fn size(&self, text: &str) -> Result<f64, String> {
        let simplify = |c: char| match c {
            ' ' | '^' | '*' | '·' | '⋅' | '{' | '}' | '(' | ')' => None,
            'µ' | 'μ' => Some('u'),
            '⁻' | '\u{2013}' => Some('-'),
            '²' => Some('2'),
            '³' => Some('3'),
            '\u{212a}' => Some('K'),
            _ => Some(c),
        };
        let unit: String = text.chars().filter_map(simplify).collect();
        let spellings = || self.sizes.iter().flat_map(|(names, size)| names.split(' ').map(|name| (name, *size)));
        let is_word = |name: &str| name.len() > 2 && name.chars().all(|c| c.is_ascii_lowercase());
        let alike = |name: &str| {
            name.eq_ignore_ascii_case(&unit) || (is_word(name) && format!("{name}s").eq_ignore_ascii_case(&unit))
        };
        let has_mega = spellings().any(|(name, _)| name.starts_with('M'));
        match spellings().find(|(name, _)| *name == unit).or_else(|| spellings().find(|(name, _)| alike(name))) {
            // Case does not matter, except where it tells milli from mega.
            Some((name, _))
                if has_mega
                    && !is_word(name)
                    && name.len() > 1
                    && name.starts_with(['m', 'M'])
                    && name[..1] != unit[..1] =>
            {
                Err(format!("the unit \"{unit}\" is ambiguous, since m means milli and M means mega. Write \"{name}\""))
            }
            Some((_, size)) => Ok(size),
            None => Err(format!("\"{}\" is not a unit of {}. Use one of {}", excerpt(text), self.noun, self.symbols())),
        }
    }

    /// The symbol of the unit of this `size`.
    pub(crate) fn symbol_of(&self, size: f64) -> &'static str {
        let unit = self.sizes.iter().find(|unit| unit.1 == size);
        unit.and_then(|(names, _)| names.split(' ').next()).unwrap_or("the given unit")
    }

    fn symbols(&self) -> String {
        self.sizes.iter().filter_map(|(names, _)| names.split(' ').next()).collect::<Vec<_>>().join(", ")
    }

    fn read(&self, text: &str) -> Result<f64, String> {
        let text = scientific(plain(text).trim());
        let (number, unit) = split_number(&text);
        let shown = excerpt(&text);
        let unit = unit.trim();
        let value = match Number::read(number) {
            Some(Number::Certain(value, _) | Number::Ambiguous { mark: DecimalMark::Point, decimal: value, .. }) => {
                value
            }
            Some(Number::Ambiguous { decimal, grouped, .. }) => {
                return Err(format!(
                    "the comma in \"{shown}\" is ambiguous. Write \"{grouped} {0}\" or \"{decimal} {0}\"",
                    excerpt(unit)
                ));
            }
            None => {
                return Err(format!(
                    "\"{shown}\" does not start with a finite number. Write {} like \"1.5 {}\"",
                    self.noun, self.usual
                ));
            }
        };
        if unit.is_empty() {
            return Err(self.missing_unit(&shown));
        }
        let value = rounded(value * self.size(unit)?, 15);
        if value.is_finite() { Ok(value) } else { Err(format!("\"{shown}\" is too large")) }
    }

    fn missing_unit(&self, number: &str) -> String {
        format!("{number} has no unit. Write {} in quotes, with the unit that you mean: {}", self.noun, self.symbols())
    }
}

/// The part of `text` that may be a number, and the rest.
pub fn split_number(text: &str) -> (&str, &str) {
    let in_number = |(i, c): &(usize, char)| match c {
        'e' | 'E' | 'd' | 'D' => text[i + 1..].trim_start_matches(['-', '+']).starts_with(|c: char| c.is_ascii_digit()),
        // A space groups thousands only before three digits: "1e18 1/m3" has none.
        ' ' => text[i + 1..].chars().take_while(char::is_ascii_digit).count() == 3,
        _ => c.is_ascii_digit() || "+-.,'\u{2013}".contains(*c),
    };
    text.split_at(text.char_indices().find(|pair| !in_number(pair)).map_or(text.len(), |(i, _)| i))
}

/// Whether `text` is a unit of any kind.
pub(crate) fn is_unit(text: &str) -> bool {
    thread_local! {
        /// A long table asks about the same few words on every row.
        static KNOWN: RefCell<HashMap<String, bool>> = RefCell::default();
    }
    const REMEMBERED: usize = 1000;
    /// More than any spelling has. A heading asks about each of its tails, and most are prose.
    const MOST_LETTERS: usize = 16;
    // Of all the spellings, only those like `1/m3` start with a digit.
    if text.is_empty() || (text.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c)) && !text.contains('/')) {
        return false;
    }
    if text.chars().filter(|c| c.is_alphanumeric()).nth(MOST_LETTERS).is_some() {
        return false;
    }
    KNOWN.with_borrow_mut(|known| {
        known.get(text).copied().unwrap_or_else(|| {
            if known.len() == REMEMBERED {
                known.clear();
            }
            *known.entry(text.into()).or_insert(ALL.iter().any(|units| units.size(text).is_ok()))
        })
    })
}

/// Turns `3×10^18` and `3·10¹⁸` into `3e18`, and `10^18` into `1e18`.
pub(crate) fn scientific(text: &str) -> String {
    const SUPERSCRIPTS: [char; 11] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹', '⁻'];
    let raised = |c: char| SUPERSCRIPTS.iter().position(|&s| s == c).map(|i| char::from(b"0123456789-"[i]));
    let Some(start) = text.find(|c| c == '^' || raised(c).is_some()) else { return text.into() };
    let mantissa = match text[..start].strip_suffix("10") {
        Some("") => Some("1"),
        other => other.and_then(|before| before.trim_end().strip_suffix(['x', '×', '*', '·'])),
    };
    let lowered = || text[start..].trim_start_matches('^').chars().map(|c| raised(c).unwrap_or(c)).collect::<String>();
    mantissa.map_or(text.into(), |mantissa| format!("{}e{}", mantissa.trim_end(), lowered()))
}

/// The value of a plain number or of a quantity of any kind, in SI units or eV, and its unit, which may be empty.
///
/// ```
/// # use mn_tables::quantity as mn_case;
/// assert_eq!(mn_case::read_quantity("570 gauss"), Some((0.057, "T")));
/// assert_eq!(mn_case::read_quantity("1,200 G"), None);
/// ```
pub fn read_quantity(text: &str) -> Option<(f64, &'static str)> {
    let text = text.trim().trim_matches('"');
    let with_unit = |units: &Units| Some((units.read(text).ok()?, units.sizes[0].0.split(' ').next()?));
    text.parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
        .map(|value| (value, ""))
        .or_else(|| ALL.iter().find_map(with_unit))
}

/// The value of a quantity of the kind whose SI `unit` that is. One that has none is a number, or so many per cent.
///
/// ```
/// # use mn_tables::quantity::read_in;
/// assert_eq!([read_in("300 g", "kg"), read_in("5 %", "1")], [Ok(0.3), Ok(0.05)]);
/// ```
pub fn read_in(text: &str, unit: &str) -> Result<f64, String> {
    if let Some(units) = ALL.iter().find(|units| units.size(unit) == Ok(1.0)) {
        return units.read(text);
    }
    let (number, factor) = text.trim().strip_suffix('%').map_or((text, 1.0), |number| (number, 0.01));
    let value = read_quantity(number).filter(|(_, unit)| unit.is_empty()).map(|(value, _)| factor * value);
    value.ok_or_else(|| format!("\"{}\" is no plain number. Write it like 0.5, or \"50 %\"", excerpt(text)))
}

/// A quantity, which keeps the text that it was read from.
#[derive(Clone, Debug)]
pub struct Quantity<K> {
    /// In SI units, or in eV.
    pub si: f64,
    /// As it was written.
    pub text: String,
    kind: PhantomData<K>,
}

impl<K: Kind> Quantity<K> {
    /// `si` to twelve figures, in its SI unit.
    pub fn exact(si: f64) -> Self {
        let si = rounded(si, 12);
        Self { si, text: format!("{si:e} {}", K::UNITS.symbol_of(1.0)), kind: PhantomData }
    }

    /// `si` to three figures, in the first of `units` that makes it 1 or more, or else in the last.
    pub fn about(si: f64, units: &[&str]) -> Self {
        let sized = units.iter().map(|unit| (unit, K::UNITS.size(unit).unwrap_or(f64::NAN)));
        let (unit, size) =
            sized.reduce(|chosen, next| if si.abs() >= chosen.1 { chosen } else { next }).unwrap_or((&"", 1.0));
        Self {
            si: rounded(rounded(si / size, 3) * size, 15),
            text: format!("{} {unit}", brief(si / size)),
            kind: PhantomData,
        }
    }
}

impl Quantity<Flow> {
    /// In kg/s, for atoms of this `mass`.
    pub fn of_atoms(&self, mass: f64) -> f64 {
        read_with_atoms(&self.text, mass).map_or(self.si, |(flow, _)| flow)
    }
}

/// As [`read_quantity`], with a standard flow as the mass flow of atoms of this `mass`.
pub fn read_with_atoms(text: &str, mass: f64) -> Option<(f64, &'static str)> {
    read_quantity(text).map(|(value, unit)| if unit == "sccm" { (value * SCCM * mass, "kg/s") } else { (value, unit) })
}

/// A length for a message.
pub fn centimetres(metres: f64) -> String {
    Quantity::<Length>::about(metres, &["cm"]).text
}

/// A simulated time, as users would write it.
pub fn duration(seconds: f64) -> Quantity<Time> {
    Quantity::about(seconds, &["ms", "us", "ns", "ps"])
}

impl<K> Serialize for Quantity<K> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.text)
    }
}

impl<'de, K: Kind> Deserialize<'de> for Quantity<K> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Reader(PhantomData))
    }
}

struct Reader<K>(PhantomData<K>);

impl<K: Kind> de::Visitor<'_> for Reader<K> {
    type Value = Quantity<K>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} in quotes, like \"1.5 {}\"", K::UNITS.noun, K::UNITS.usual)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
        Ok(Quantity { si: K::UNITS.read(text).map_err(E::custom)?, text: text.trim().into(), kind: PhantomData })
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Self::Value, E> {
        Err(E::custom(K::UNITS.missing_unit(&brief(number))))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Self::Value, E> {
        self.visit_f64(number as f64)
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Self::Value, E> {
        self.visit_f64(number as f64)
    }
}
