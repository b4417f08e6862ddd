//! An antenna, and the thruster that it sits on.

use std::f64::consts::TAU;

use mn_geometry::Winding;
use mn_units::{ELECTRON_MASS, ELEMENTARY_CHARGE};

/// What drives the wave.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Antenna {
    /// Its shape.
    pub kind: Kind,
    /// In Hz.
    pub frequency: f64,
    /// That of its straps, or of its rod.
    pub radius: f64,
    /// z of its straps' ends. A rod has only the second, which is its tip.
    pub span: [f64; 2],
    /// Its straps'.
    pub strap_width: f64,
    /// R_c: that of its circuit with no plasma.
    pub circuit_resistance: f64,
    /// δ: turbulence scatters the wave's electrons at δ times their gyrofrequency.
    pub damping: f64,
}

/// The shape of an antenna.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// So many rings in series, spread evenly over its span.
    Loop(u32),
    /// Two rings, joined by two straps that twist by so many turns. A positive twist sends the helicon wave against the field.
    Helical(f64),
    /// A rod on the axis, which is the inner conductor of a line whose outer one is the chamber.
    Coaxial,
}

/// The thruster.
#[derive(Clone, Copy, Debug)]
pub struct Site<'a> {
    /// Its magnet,
    pub windings: &'a [Winding],
    /// in whose frame the exit has this z.
    pub exit: f64,
    /// a, its chamber's.
    pub radius: f64,
    /// ℓ.
    pub length: f64,
    /// Of an ion.
    pub mass: f64,
}

impl Antenna {
    /// ω.
    pub(crate) fn angular_frequency(&self) -> f64 {
        TAU * self.frequency
    }

    /// The field in which electrons gyrate at its frequency.
    pub fn resonant_field(&self) -> f64 {
        self.angular_frequency() * ELECTRON_MASS / ELEMENTARY_CHARGE
    }

    /// Whether it has straps, and so an impedance.
    pub fn has_straps(&self) -> bool {
        self.kind != Kind::Coaxial
    }

    /// The modes that it drives, up to the `highest` |m|.
    pub(crate) fn modes(&self, highest: i32) -> Vec<i32> {
        match self.kind {
            Kind::Helical(_) => (1..=highest).step_by(2).flat_map(|mode| [mode, -mode]).collect(),
            Kind::Loop(_) | Kind::Coaxial => vec![0],
        }
    }

    /// Curves in (z, r) that draw it on a chamber of this `length`: its rings' sections and a helix as seen from the side, or its rod.
    pub fn outlines(&self, length: f64) -> Vec<Vec<[f64; 2]>> {
        const POINTS: i32 = 40;
        let Self { span: [from, to], radius, strap_width, .. } = *self;
        let section = |z: f64| vec![[z - 0.5 * strap_width, radius], [z + 0.5 * strap_width, radius]];
        let sections = self.rings().into_iter().map(section);
        match self.kind {
            Kind::Loop(_) => sections.collect(),
            Kind::Helical(twist) => {
                let shares = (0..=POINTS).map(|point| f64::from(point) / f64::from(POINTS));
                sections
                    .chain([shares
                        .map(|share| [from + share * (to - from), radius * (TAU * twist * share).cos()])
                        .collect()])
                    .collect()
            }
            Kind::Coaxial => vec![vec![[-length, radius], [to, radius], [to, 0.0]]],
        }
    }

    /// z of the middle of each of its rings, or of its rod's tip.
    pub(crate) fn rings(&self) -> Vec<f64> {
        let [from, to] = self.span;
        match self.kind {
            Kind::Loop(1) => vec![0.5 * (from + to)],
            Kind::Loop(turns) => {
                (0..turns).map(|turn| from + (to - from) * f64::from(turn) / f64::from(turns - 1)).collect()
            }
            Kind::Helical(_) => vec![from, to],
            Kind::Coaxial => vec![to],
        }
    }
}
