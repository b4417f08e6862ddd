//! An antenna in its box, and the sum of its modes.

use std::sync::Arc;

use mn_geometry::LocalField;
use mn_geometry::mesh::{Mesh, R, Z};
use mn_units::LIGHT_SPEED;
use rayon::prelude::*;

use crate::antenna::{Antenna, Kind, Site};
use crate::dielectric::{Dielectric, Plasma};
use crate::maxwell::{Enclosure, Mode, Response, Singular};
use crate::meshing::Fineness;

/// A pair of a helix's modes is left out if it has under this share of the first pair's load, on a mesh of this refinement.
const NEGLIGIBLE: f64 = 0.005;
const ROUGH: f64 = 0.5;
/// Ω. A load below this is round-off.
const LEAST_LOAD: f64 = 1e-6;
const HIGHEST_MODE: i32 = 11;

/// An antenna on a thruster: all of its wave's problem but the plasma.
#[derive(Clone, Debug)]
pub struct Cavity {
    antenna: Antenna,
    enclosure: Enclosure,
    /// The magnet's, at the centre of each cell that can hold a plasma.
    fields: Vec<Option<LocalField>>,
    mass: f64,
    fineness: Fineness,
    highest_mode: i32,
}

/// An antenna's wave in one plasma, for each watt that enters its circuit or its line.
#[derive(Clone, Debug)]
pub struct Wave {
    /// R, the plasma's load on the straps. A rod has none.
    pub resistance: f64,
    /// The straps' X, in the modes that see the plasma.
    reactance: f64,
    /// What the circuit leaves for the wave: R/(R + R_c).
    pub efficiency: f64,
    /// What each cell absorbs,
    pub powers: Vec<f64>,
    /// and what leaves an open box.
    pub radiated: f64,
    /// The squares of the amplitudes of E and B in each cell, as a mean around the axis.
    pub squares: Vec<[f64; 2]>,
    /// The share of the power that a bare rod would send back along its line. It is not applied, since a real one is tuned.
    pub reflection: f64,
    /// Its modes beyond the first pair.
    pub higher: HigherModes,
}

/// A helix's modes beyond its first pair. They have little of the power, so those of a like plasma may serve.
#[derive(Clone, Debug)]
pub struct HigherModes {
    responses: Arc<[Response]>,
    /// Their share of the wave's power.
    pub share: f64,
}

impl Cavity {
    /// That of an `antenna` on a `site`, with the modes that matter in a `plasma` like this one.
    pub fn new(
        antenna: &Antenna,
        site: &Site,
        fineness: Fineness,
        plasma: impl Fn([f64; 2]) -> Plasma,
    ) -> Result<Self, Singular> {
        let mut highest = 1;
        if let Kind::Helical(_) = antenna.kind {
            let rough = Self::with_modes(antenna, site, Fineness { refinement: ROUGH, ..fineness }, highest);
            let media = rough.media(&rough.sample(plasma));
            let load =
                |mode: i32| Ok(rough.solve(&[mode, -mode], &media)?.iter().map(|own| own.impedance.re).sum::<f64>());
            let first: f64 = load(1)?;
            while highest < HIGHEST_MODE && load(highest + 2)? > NEGLIGIBLE * first.max(LEAST_LOAD) {
                highest += 2;
            }
        }
        Ok(Self::with_modes(antenna, site, fineness, highest + 2 * fineness.more_modes))
    }

    fn with_modes(antenna: &Antenna, site: &Site, fineness: Fineness, highest_mode: i32) -> Self {
        let enclosure = antenna.enclosure(site, fineness);
        let field = |(&place, &is_metal): (_, &bool)| {
            let [z, r] = enclosure.mesh.centre(place);
            let is_inside = z > 0.0 || (z > -site.length && r < site.radius);
            (is_inside && !is_metal).then(|| LocalField::of(site.windings, site.exit + z, r))
        };
        let fields = enclosure.mesh.places.par_iter().zip(&enclosure.metal).map(field).collect();
        Self { antenna: *antenna, enclosure, fields, mass: site.mass, fineness, highest_mode }
    }

    /// That of another `antenna` on another `site`, with its own modes and fineness.
    pub fn like(&self, antenna: &Antenna, site: &Site) -> Self {
        Self::with_modes(antenna, site, self.fineness, self.highest_mode)
    }

    /// What drives it.
    pub fn antenna(&self) -> &Antenna {
        &self.antenna
    }

    /// Its cells, which fill a cylinder.
    pub fn mesh(&self) -> &Mesh {
        &self.enclosure.mesh
    }

    /// The magnet's field in a `cell`, if that is in the chamber or in the plume.
    pub fn field(&self, cell: usize) -> Option<LocalField> {
        self.fields[cell]
    }

    /// Each cell's, if the chamber and the plume have this `plasma` at each z and r.
    fn sample(&self, plasma: impl Fn([f64; 2]) -> Plasma) -> Vec<Plasma> {
        let cells = self.mesh().places.iter().zip(&self.fields);
        cells.map(|(&place, field)| field.map_or_else(Plasma::default, |_| plasma(self.mesh().centre(place)))).collect()
    }

    fn media(&self, cells: &[Plasma]) -> Vec<Dielectric> {
        let (antenna, mesh) = (&self.antenna, self.mesh());
        let medium = |(cell, &plasma): (usize, _)| {
            let widths = [Z, R].map(|along| mesh.width(mesh.places[cell], along));
            Dielectric::of(antenna, self.fields[cell].unwrap_or_default(), plasma, self.mass)
                .on_cell(antenna.angular_frequency() / LIGHT_SPEED, widths)
        };
        cells.iter().enumerate().map(medium).collect()
    }

    /// Some `modes`, side by side.
    fn solve(&self, modes: &[i32], media: &[Dielectric]) -> Result<Vec<Response>, Singular> {
        let antenna = &self.antenna;
        modes
            .par_iter()
            .map(|&mode| Mode::new(&self.enclosure, mode, antenna.angular_frequency()).solve(antenna, media))
            .collect()
    }

    /// Its wave, when the chamber and the plume have this `plasma` at each z and r. It may have the higher modes that were `kept` from another.
    pub fn wave(&self, plasma: impl Fn([f64; 2]) -> Plasma, kept: Option<&HigherModes>) -> Result<Wave, Singular> {
        let (antenna, met) = (&self.antenna, self.sample(plasma));
        let mut first = self.solve(&antenna.modes(kept.map_or(self.highest_mode, |_| 1)), &self.media(&met))?;
        let higher = kept.map_or_else(|| first.split_off(antenna.modes(1).len()).into(), |own| own.responses.clone());
        let sum = |part: &dyn Fn(&Response) -> f64| first.iter().chain(&higher[..]).map(part).sum::<f64>();
        let power = |mode: &Response| mode.powers.iter().sum::<f64>() + mode.radiated;
        let in_wave = sum(&power);
        let share = higher.iter().map(power).sum::<f64>() / (in_wave + f64::MIN_POSITIVE);
        let per_watt = (in_wave + 0.5 * antenna.circuit_resistance + f64::MIN_POSITIVE).recip();
        Ok(Wave {
            resistance: sum(&|mode| mode.impedance.re),
            reactance: sum(&|mode| -mode.impedance.im),
            efficiency: in_wave * per_watt,
            powers: (0..met.len()).map(|cell| per_watt * sum(&|mode| mode.powers[cell])).collect(),
            radiated: per_watt * sum(&|mode| mode.radiated),
            squares: (0..met.len())
                .map(|cell| [0, 1].map(|part| per_watt * sum(&|mode| mode.squares[cell][part])))
                .collect(),
            reflection: first[0].reflection.norm_sqr(),
            higher: HigherModes { responses: higher, share },
        })
    }

    /// The whole X of its straps, with this `wave`.
    pub fn reactance(&self, wave: &Wave) -> f64 {
        wave.reactance + self.antenna.reactance_beyond(self.highest_mode)
    }
}
