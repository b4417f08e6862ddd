//! The current of 1 A on an antenna's straps.
//!
//! It is given by a stream function g on their cylinder, so it has no divergence: K_θ = ∂g/∂z and K_z = −img/r.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use faer::c64;
use mn_units::VACUUM_PERMEABILITY;

use crate::antenna::{Antenna, Kind};

/// A mode's spectrum along z is summed as far as this many of the strap's wavenumbers, 2π/w. So are the modes themselves.
const HARMONICS: f64 = 2.0;

fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { x.sin() / x }
}

impl Antenna {
    /// The g of a `mode`, as a function of z.
    pub(crate) fn stream(&self, mode: i32) -> impl Fn(f64) -> c64 {
        let (Self { kind, span: [from, to], strap_width, radius, .. }, rings, m) =
            (*self, self.rings(), f64::from(mode));
        let step = move |beyond: f64| (beyond / strap_width + 0.5).clamp(0.0, 1.0);
        move |z: f64| match kind {
            Kind::Loop(_) => rings.iter().map(|ring| step(z - ring)).sum::<f64>().into(),
            Kind::Helical(twist) => {
                let size = (m * FRAC_PI_2).sin() / (m * PI) * sinc(0.5 * m * strap_width / radius);
                let turn = -TAU * m * twist * ((z - from) / (to - from)).clamp(0.0, 1.0);
                c64::from_polar(size * (step(z - from) - step(z - to)), turn)
            }
            Kind::Coaxial => c64::ZERO,
        }
    }

    /// X of the modes beyond the `highest`. They hardly see the plasma, so it is that in a vacuum.
    pub(crate) fn reactance_beyond(&self, highest: i32) -> f64 {
        let last = (HARMONICS * TAU * self.radius / self.strap_width) as i32;
        let modes = self.modes(last).into_iter().filter(|&mode| mode > highest);
        2.0 * self.angular_frequency() * modes.map(|mode| self.inductance(mode)).sum::<f64>()
    }

    /// That of a helix's `mode` in a vacuum: μ₀r/2 ∫|ĝ|² √(m²/r² + k²) dk. The root is Debye's form of Bessel's functions.
    pub(crate) fn inductance(&self, mode: i32) -> f64 {
        let (Self { span: [from, to], strap_width, radius, .. }, stream) = (*self, self.stream(mode));
        let twist = if let Kind::Helical(twist) = self.kind { twist } else { 0.0 };
        let (length, around) = (to - from + strap_width, f64::from(mode) / radius);
        // The helix shifts the spectrum. Without that turn, g is smooth enough for few samples.
        let shift = -TAU * f64::from(mode) * twist / (to - from);
        let count = (4.0 * HARMONICS * length / strap_width).ceil() as usize;
        let sample = |index: usize| {
            let z = from - 0.5 * strap_width + length * (index as f64 + 0.5) / count as f64;
            stream(z) * c64::cis(-shift * z) * (length / count as f64)
        };
        let samples: Vec<c64> = (0..count).map(sample).collect();
        // The sum over k stands for a row of antennas, which are too far apart to see each other.
        let spacing = TAU / (length + 8.0 / around.abs());
        let reach = (HARMONICS * TAU / strap_width / spacing) as i32;
        let term = |index: i32| {
            let wavenumber = spacing * f64::from(index);
            let turn = c64::cis(wavenumber * length / count as f64);
            let transform = samples.iter().fold(c64::ZERO, |sum, own| sum * turn + own);
            transform.norm_sqr() * around.hypot(wavenumber + shift)
        };
        0.5 * VACUUM_PERMEABILITY * radius * spacing * (-reach..=reach).map(term).sum::<f64>()
    }
}
