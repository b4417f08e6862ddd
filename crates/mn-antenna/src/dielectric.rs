//! Stix's tensor of a cold plasma. With X = ne²/ε₀mω and the gyrofrequency Ω of each species:
//!
//! ```text
//! R = 1 − X_e/(ω + iν_e − Ω_e) − X_i/(ω + iν_i + Ω_i)        S = (R + L)/2
//! L = 1 − X_e/(ω + iν_e + Ω_e) − X_i/(ω + iν_i − Ω_i)        D = (R − L)/2
//! P = 1 − X_e/(ω + iν_e) − X_i/(ω + iν_i)
//! ```

use faer::c64;
use mn_geometry::LocalField;
use mn_geometry::mesh::{R, Z};
use mn_units::{ELECTRON_MASS, ELEMENTARY_CHARGE, VACUUM_PERMITTIVITY};

use crate::antenna::Antenna;

/// A cyclotron resonance is this share of its frequency wide, which stands for its Doppler width. Without that, the box rings.
const RESONANCE_WIDTH: f64 = 0.1;

/// What the wave meets in one cell. The default is a vacuum.
#[derive(Clone, Copy, Debug, Default)]
pub struct Plasma {
    /// n.
    pub density: f64,
    /// ν₀: the rate of an electron's collisions with atoms and ions.
    pub collisions: f64,
}

/// K, which is [[S, −iD, 0], [iD, S, 0], [0, 0, P]] across the field, around the axis and along the field.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Dielectric {
    pub(crate) sum: c64,
    pub(crate) difference: c64,
    pub(crate) parallel: c64,
    /// The field's direction, along z and r.
    pub(crate) direction: [f64; 2],
}

impl Dielectric {
    /// That of this `density` at the `angular` frequency, if the electrons and the ions of that `mass` have these `collisions`.
    pub(crate) fn cold(angular: f64, field: LocalField, density: f64, mass: f64, collisions: [f64; 2]) -> Self {
        let species = [(ELECTRON_MASS, 1.0, collisions[0]), (mass, -1.0, collisions[1])];
        let of_hand = |hand: f64| {
            let susceptibility = |(mass, sense, rate): (f64, f64, f64)| {
                let gyration = hand * sense * ELEMENTARY_CHARGE * field.strength() / mass;
                density * ELEMENTARY_CHARGE.powi(2)
                    / (VACUUM_PERMITTIVITY * mass * angular)
                    / c64::new(angular - gyration, rate)
            };
            1.0 - species.into_iter().map(susceptibility).sum::<c64>()
        };
        let [right, left, parallel] = [1.0, -1.0, 0.0].map(of_hand);
        let direction = [field.axial, field.radial].map(|part| part / (field.strength() + f64::MIN_POSITIVE));
        Self { sum: 0.5 * (right + left), difference: 0.5 * (right - left), parallel, direction }
    }

    /// That which an `antenna` sees, by mnsim's own rule: ν_e = ν₀ + 0.1 ω + δ Ω_e, and ν_i = 0.1 Ω_i.
    pub(crate) fn of(antenna: &Antenna, field: LocalField, plasma: Plasma, mass: f64) -> Self {
        let (angular, gyration) =
            (antenna.angular_frequency(), |mass: f64| ELEMENTARY_CHARGE * field.strength() / mass);
        let electrons = plasma.collisions + RESONANCE_WIDTH * angular + antenna.damping * gyration(ELECTRON_MASS);
        Self::cold(angular, field, plasma.density, mass, [electrons, RESONANCE_WIDTH * gyration(mass)])
    }

    /// It in a cell of these `widths`, at that `wavenumber` in a vacuum.
    ///
    /// The right-handed wave shortens toward its resonance. Where the cells grew too long for it, they would send it back. So it
    /// is damped as it comes near that, by a share that goes as (kΔ)⁴ and vanishes on a fine mesh.
    pub(crate) fn on_cell(self, wavenumber: f64, widths: [f64; 2]) -> Self {
        let length = (self.direction[Z] * widths[Z]).hypot(self.direction[R] * widths[R]);
        let (right, scale) = (self.sum + self.difference - 1.0, (wavenumber * length).powi(2));
        let coarseness = right.norm() * scale;
        let damped = right / (1.0 - c64::I * right * scale * coarseness / (1.0 + coarseness));
        let change = 0.5 * (damped - right);
        Self { sum: self.sum + change, difference: self.difference + change, ..self }
    }
}
