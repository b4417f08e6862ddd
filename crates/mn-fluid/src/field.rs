//! The magnet's field on a mesh, and which of its lines pass through the exit.

use mn_geometry::LocalField;
use mn_units::{ELECTRON_MASS, ELEMENTARY_CHARGE};
use rayon::prelude::*;

use crate::setup::Setup;
use mn_geometry::mesh::{Mesh, Place, R, Z};

#[derive(Clone, Debug)]
pub(crate) struct Field {
    /// At each cell's centre.
    pub(crate) cells: Vec<LocalField>,
    /// |∇B|/B there.
    pub(crate) steepness: Vec<f64>,
    /// Where the plume's electrons start, on each row and then on the rim: in the chamber's last cells, or on a known source.
    pub(crate) exit: Vec<LocalField>,
}

/// On lines that miss the exit, the electrons' rotation falls off as this power of ψ.
const FALL_OFF: i32 = 4;

/// Where a field line meets the exit, or comes nearest in flux.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line {
    /// The two rows between which it lies, and its share of each.
    pub(crate) rows: [(usize, f64); 2],
    /// If it lies beyond them all: the nearest, and the integral over ψ of the share of that one's rotation.
    pub(crate) beyond: Option<(usize, f64)>,
}

/// ∇ψ, at this radius.
pub(crate) fn flux_gradient(field: &LocalField, r: f64) -> [f64; 2] {
    [-r * field.radial, r * field.axial]
}

/// The middle and the width of the range of ψ in the cell at a `place`, which has this `field` at its centre.
pub(crate) fn fluxes_in(mesh: &Mesh, place: Place, field: &LocalField) -> [f64; 2] {
    let gradient = flux_gradient(field, mesh.centre(place)[R]);
    // ψ goes as r² near the axis, so the middle of its range lies beyond the centre's.
    let middle = field.flux + 0.125 * field.axial * mesh.width(place, R).powi(2);
    [middle, (gradient[Z] * mesh.width(place, Z)).hypot(gradient[R] * mesh.width(place, R))]
}

/// What a force along z and along r adds to σ, where −σ∇ψ is its part across the field.
pub(crate) fn rotation_by_force(field: &LocalField, r: f64) -> [f64; 2] {
    let [dz, dr] = flux_gradient(field, r);
    [dz, dr].map(|slope| -slope / (dz * dz + dr * dr + f64::MIN_POSITIVE))
}

impl Field {
    /// The direction across the field in a `cell`, or nothing where there is no field.
    pub(crate) fn normal(&self, cell: usize) -> [f64; 2] {
        let field = self.cells[cell];
        [-field.radial, field.axial].map(|part| part / (field.strength() + f64::MIN_POSITIVE))
    }

    /// (ρ/L)² in a `cell`, for electrons of this `temperature`.
    pub(crate) fn orbit(&self, cell: usize, temperature: f64) -> f64 {
        /// T². A field this weak holds nothing, and no number overflows.
        const WEAKEST: f64 = 1e-60;
        let squared = self.cells[cell].axial.powi(2) + self.cells[cell].radial.powi(2);
        ELECTRON_MASS / ELEMENTARY_CHARGE * temperature * self.steepness[cell].powi(2) / (squared + WEAKEST)
    }

    /// The least and the most ψ of the lines that meet the exit.
    pub(crate) fn exit_range(&self) -> [f64; 2] {
        self.exit.iter().fold([0.0; 2], |[least, most], own| [own.flux.min(least), own.flux.max(most)])
    }

    /// The line of this `flux`.
    pub(crate) fn line(&self, flux: f64) -> Line {
        let (of, last) = (|row: usize| self.exit[row].flux, self.exit.len() - 1);
        let is_between = |a: f64, b: f64| (flux - a) * (flux - b) <= 0.0 && a != b;
        let between = |row: usize, flux: f64| {
            // All is linear in ψ up to the axis, unless ψ turns back there.
            let share = ((flux - of(row)) / (of(row + 1) - of(row))).clamp(-1.0, 1.0);
            let share = if share.is_nan() { 0.0 } else { share };
            Line { rows: [(row, 1.0 - share), (row + 1, share)], beyond: None }
        };
        if is_between(0.0, of(0)) {
            return between(0, flux);
        }
        if let Some(row) = (0..last).find(|&row| is_between(of(row), of(row + 1))) {
            return between(row, flux);
        }
        let nearest = (0..=last).max_by(|&a, &b| (of(a) / flux).total_cmp(&(of(b) / flux))).unwrap_or(0);
        // Beyond a null the flux has the other sign, and no line there has been near the exit.
        if of(nearest) * flux <= 0.0 {
            return between(0, 0.0);
        }
        let tail = of(nearest) * (1.0 - (of(nearest) / flux).powi(FALL_OFF - 1)) / f64::from(FALL_OFF - 1);
        Line { rows: [(nearest, 1.0), (nearest, 0.0)], beyond: Some((nearest, tail)) }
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
        let start = mesh.exit.checked_sub(1).map_or(0.0, |last| mesh.centres[Z][last]);
        Self {
            steepness: mesh.places.iter().map(steepness).collect(),
            exit: mesh.centres[R][..mesh.inner].iter().chain([&setup.radius]).map(|&r| at(start, r)).collect(),
            cells,
        }
    }
}
