//! The keys of an antenna, and their ranges.

use mn_tables::quantity::{Frequency, Length, Quantity, Resistance, centimetres};
use serde::{Deserialize, Serialize};

use crate::group::Varies::{AsPlace, Within};
use crate::range::{POSITIONS, RADII, number_within, within};
use crate::{Case, Fault, require};

group! {
    /// The antenna, whose wave finds how much of `thruster.power` the plasma absorbs, and where. It needs `axisymmetric`.
    Antenna {
        /// `Loop`, `Helical` or `Coaxial`
        kind: AntennaKind,
        /// In Hz, and not in rad/s
        frequency: Quantity<Frequency>,
        /// That of the straps, which lie outside the chamber, or of the rod
        radius: Quantity<Length>,
        ..
        /// z of the middle of the first ring. Straps need it, and a rod has none
        from: Quantity<Length> where AsPlace,
        /// z of the last ring, which straps need, or of a rod's tip. Default for a rod: the exit
        to: Quantity<Length> where AsPlace,
        /// A `Loop`'s, spread evenly from `from` to `to`. One lies halfway. Default: 1
        turns: u32,
        /// A `Helical`'s, in turns. A positive one sends the wave against the field, and 0 is a Nagoya type III. Default: 0.5
        twist: f64 where AsPlace,
        /// Default: a quarter of the chamber's radius
        strap_width: Quantity<Length>,
        /// That of the straps and the matching network, with no plasma. Default: `"0.5 ohm"`, with a note
        circuit_resistance: Quantity<Resistance>,
        /// δ: turbulence damps the wave as if it scattered electrons at δ times their gyrofrequency. Default: 0.01
        damping: f64 => MagnetisedChamber where Within(1e-4, 1.0),
    }
}

/// The shape of an antenna.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum AntennaKind {
    /// Rings around the chamber.
    Loop,
    /// Two rings, joined by two straps.
    Helical,
    /// A rod on the axis.
    Coaxial,
}

impl Case {
    pub(crate) fn validate_antenna(&self) -> Result<(), Fault> {
        let Some(antenna) = &self.antenna else { return Ok(()) };
        let Some(thruster) = &self.thruster else {
            return require(false, "antenna", "it heats a chamber. Add `thruster`, or remove `antenna`");
        };
        require(
            self.axisymmetric.is_some(),
            "antenna",
            "its wave is solved in two dimensions. Add `axisymmetric: ()`",
        )?;
        require(
            self.wave.is_none(),
            "wave",
            "`antenna` finds the wave. Remove `wave`, and give its power in thruster.power",
        )?;
        require(
            thruster.heating.is_none(),
            "thruster.heating",
            "`antenna` finds where the power goes. Remove one of the two",
        )?;
        require(
            thruster.power.si > 0.0,
            "thruster.power",
            "it is what the antenna is given, so it must be above zero",
        )?;
        within("antenna.frequency", &antenna.frequency, ["100 kHz", "30 GHz"])?;
        within("antenna.radius", &antenna.radius, RADII)?;
        number_within("antenna.damping", antenna.damping.unwrap_or(0.0), [0.0, 1.0])?;
        antenna.check_kind()?;
        let ends = [("antenna.from", &antenna.from), ("antenna.to", &antenna.to)];
        ends.iter().try_for_each(|(key, z)| z.iter().try_for_each(|z| within(key, z, POSITIONS).map(drop)))?;
        match antenna.kind {
            AntennaKind::Coaxial => antenna.check_rod(thruster.radius.si, self.chamber_span()),
            _ => antenna.check_straps(thruster.radius.si, self.chamber_span()),
        }
    }
}

impl Antenna {
    /// Refuses the keys of another kind.
    fn check_kind(&self) -> Result<(), Fault> {
        let has_straps = self.kind != AntennaKind::Coaxial;
        [
            ("from", self.from.is_some(), has_straps),
            ("turns", self.turns.is_some(), self.kind == AntennaKind::Loop),
            ("twist", self.twist.is_some(), self.kind == AntennaKind::Helical),
            ("strap_width", self.strap_width.is_some(), has_straps),
            ("circuit_resistance", self.circuit_resistance.is_some(), has_straps),
        ]
        .into_iter()
        .try_for_each(|(key, is_given, is_own)| {
            let cause = format!("a {:?} antenna has none. Remove it, or change antenna.kind", self.kind);
            require(is_own || !is_given, &format!("antenna.{key}"), cause)
        })
    }

    fn check_rod(&self, radius: f64, [back, exit]: [f64; 2]) -> Result<(), Fault> {
        let [least, most] = [0.005 * radius, 0.5 * radius];
        let cause = format!(
            "it is the rod's own, and must be from {} to {}, which is half the chamber's",
            centimetres(least),
            centimetres(most)
        );
        require((least..=most).contains(&self.radius.si), "antenna.radius", cause)?;
        let cause = format!(
            "the rod's tip must lie from z = {} to {}, a radius beyond the exit",
            centimetres(back),
            centimetres(exit + radius)
        );
        require(self.to.as_ref().is_none_or(|tip| (back..=exit + radius).contains(&tip.si)), "antenna.to", cause)
    }

    fn check_straps(&self, radius: f64, [back, exit]: [f64; 2]) -> Result<(), Fault> {
        /// A wavelength is at least so many times the straps' radius, or their current would not be the same all along them.
        const SMALL: f64 = 20.0;
        let cause = format!(
            "the straps lie outside the chamber, so it must be over {}, and at most ten times that",
            centimetres(radius)
        );
        require(self.radius.si > radius && self.radius.si <= 10.0 * radius, "antenna.radius", cause)?;
        let highest = mn_units::LIGHT_SPEED / (SMALL * self.radius.si);
        let cause = format!(
            "above {:.0} MHz these straps are not small against the wavelength. Lower it, or use kind: Coaxial",
            1e-6 * highest
        );
        require(self.frequency.si <= highest, "antenna.frequency", cause)?;
        let end = |key: &str, z: &Option<Quantity<Length>>| {
            require(z.is_some(), "antenna", format!("the key `{key}` is missing. Add it"))?;
            let (z, [from, to]) = (z.as_ref().map_or(exit, |z| z.si), [back - radius, exit].map(centimetres));
            let cause =
                format!("the straps must lie around the chamber, from z = {from} to the exit at {to}. Move them there");
            require((back - radius..=exit + 1e-6 * radius).contains(&z), &format!("antenna.{key}"), cause).map(|()| z)
        };
        let length = -end("from", &self.from)? + end("to", &self.to)?;
        let turns = number_within("antenna.turns", self.turns.map_or(1.0, f64::from), [1.0, 30.0])?;
        number_within("antenna.twist", self.twist.unwrap_or(0.0), [-3.0, 3.0])?;
        self.circuit_resistance
            .iter()
            .try_for_each(|own| within("antenna.circuit_resistance", own, ["0 ohm", "1000 ohm"]).map(drop))?;
        let width = self.strap_width.as_ref().map_or(STRAP_WIDTH * radius, |width| width.si);
        let [least, most] = [0.02, 2.0].map(|share| share * radius);
        let cause = format!("it must be from {} to {}", centimetres(least), centimetres(most));
        require((least..=most).contains(&width), "antenna.strap_width", cause)?;
        let needed = width * if self.kind == AntennaKind::Helical { 1.0 } else { turns - 1.0 };
        let cause = match needed > 0.0 {
            true => format!(
                "its rings overlap. It must lie {} or more downstream of antenna.from, or antenna.strap_width must be less",
                centimetres(needed)
            ),
            false => "it must not lie upstream of antenna.from".into(),
        };
        require(length >= needed * (1.0 - 1e-6), "antenna.to", cause)
    }
}

/// The usual one, in the chamber's radii.
pub const STRAP_WIDTH: f64 = 0.25;
