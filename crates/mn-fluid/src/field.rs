//! The magnet's field on a mesh, and which of its lines pass through the exit.

use mn_geometry::LocalField;
use mn_units::{ELECTRON_MASS, ELEMENTARY_CHARGE};
use rayon::prelude::*;

use crate::setup::Setup;
use mn_geometry::mesh::{Mesh, R, Z};

/// On lines that miss the exit, the electrons' rotation falls off as this power of ψ. Any from 0 to 8 gives nearly one thrust.
const FALL_OFF: i32 = 4;

#[derive(Clone, Debug)]
pub(crate) struct Field {
    /// At each cell's centre.
    pub(crate) cells: Vec<LocalField>,
    /// |∇B|/B there.
    pub(crate) steepness: Vec<f64>,
    /// In the exit's plane, on each row inside its rim.
    pub(crate) exit: Vec<LocalField>,
    /// Each cell's field line.
    pub(crate) lines: Vec<Line>,
}

/// Where a field line meets the exit, or comes nearest in flux.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Line {
    /// It lies between this row and the next,
    row: usize,
    /// this share of the way.
    share: f64,
    /// 1 if it does meet the exit, and less the further it misses it.
    pub(crate) nearness: f64,
}

impl Line {
    /// The two rows between which it lies, and its share of each.
    pub(crate) fn rows(&self) -> [(usize, f64); 2] {
        [(self.row, 1.0 - self.share), (self.row + 1, self.share)]
    }

    /// The line of this `flux`, if the exit's rows have those `fluxes`, and its rim that one.
    fn of(flux: f64, fluxes: &[f64], rim: f64) -> Self {
        let at = |row: usize, nearness| Self {
            row: row.min(fluxes.len() - 2),
            share: f64::from(row == fluxes.len() - 1),
            nearness,
        };
        let is_between = |a: f64, b: f64| (flux - a) * (flux - b) <= 0.0 && a != b;
        if is_between(0.0, fluxes[0]) {
            return at(0, 1.0);
        }
        if let Some(row) = fluxes.windows(2).position(|two| is_between(two[0], two[1])) {
            return Self { row, share: (flux - fluxes[row]) / (fluxes[row + 1] - fluxes[row]), nearness: 1.0 };
        }
        let nearest = (0..fluxes.len()).max_by(|&a, &b| (fluxes[a] / flux).total_cmp(&(fluxes[b] / flux))).unwrap_or(0);
        let ratio = (fluxes[nearest] / flux).max(rim / flux);
        // Beyond a null the flux has the other sign, and no line there has been near the exit.
        if ratio > 0.0 { at(nearest, ratio.min(1.0).powi(FALL_OFF)) } else { at(0, 0.0) }
    }
}

/// ∇ψ, at this radius.
pub(crate) fn flux_gradient(field: &LocalField, r: f64) -> [f64; 2] {
    [-r * field.radial, r * field.axial]
}

/// What a force along z and along r adds to σ, where −σ∇ψ is its part across the field.
pub(crate) fn rotation_by_force(field: &LocalField, r: f64) -> [f64; 2] {
    let [dz, dr] = flux_gradient(field, r);
    [dz, dr].map(|slope| -slope / (dz * dz + dr * dr + f64::MIN_POSITIVE))
}

impl Field {
    /// (ρ/L)² in a `cell`, for electrons of this `temperature`.
    pub(crate) fn orbit(&self, cell: usize, temperature: f64) -> f64 {
        /// T². A field this weak holds nothing, and no number overflows.
        const WEAKEST: f64 = 1e-60;
        let squared = self.cells[cell].axial.powi(2) + self.cells[cell].radial.powi(2);
        ELECTRON_MASS / ELEMENTARY_CHARGE * temperature * self.steepness[cell].powi(2) / (squared + WEAKEST)
    }

    pub(crate) fn new(setup: &Setup, mesh: &Mesh) -> Self {
        let at = |z: f64, r: f64| LocalField::of(&setup.windings, setup.exit + z, r);
        let cells: Vec<LocalField> =
            mesh.places.par_iter().map(|&place| at(mesh.centre(place)[Z], mesh.centre(place)[R])).collect();
        let logarithms: Vec<f64> = cells.iter().map(|field| field.strength().max(f64::MIN_POSITIVE).ln()).collect();
        let steepness = |&place| {
            let [dz, dr] = mesh.gradient(place, |cell| logarithms[cell]);
            dz.hypot(dr)
        };
        let exit: Vec<LocalField> = mesh.centres[R][..mesh.inner].iter().map(|&r| at(0.0, r)).collect();
        let fluxes: Vec<f64> = exit.iter().map(|field| field.flux).collect();
        let rim = at(0.0, setup.radius).flux;
        Self {
            steepness: mesh.places.iter().map(steepness).collect(),
            lines: cells.iter().map(|field| Line::of(field.flux, &fluxes, rim)).collect(),
            cells,
            exit,
        }
    }
}
