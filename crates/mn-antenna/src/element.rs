//! One cell's part of the wave's equation, in the lowest order of edge elements.
//!
//! The unknowns are the voltages along its sides, and u = −i r E_θ at its corners. In those, the curl is real and the matrix
//! is symmetric. Its form is ∫ |∇×E|² − k² E*·K E dV, whose imaginary part is what the cell absorbs.
//!
//! S and D are summed at the four corners. P is up to a million times S, and there it would lock the wave wherever the field
//! is oblique to the mesh. So its excess over S acts at the centre alone.

use std::array::from_fn;
use std::f64::consts::TAU;

use faer::c64;
use mn_geometry::mesh::{Mesh, Place, R, Z};

use crate::dielectric::Dielectric;

/// A cell's unknowns: the voltage along z on its inner and outer side, that along r on its lower and upper side, and u at each corner.
pub(crate) const UNKNOWNS: usize = 8;
pub(crate) const AXIAL: [usize; 2] = [0, 1];
pub(crate) const RADIAL: [usize; 2] = [2, 3];
/// By its side in z, and then in r.
pub(crate) const CORNERS: [[usize; 2]; 2] = [[4, 5], [6, 7]];

/// One of those, with its weight in a sum.
type Term = (usize, f64);

fn read(terms: &[Term], values: &[c64; UNKNOWNS]) -> c64 {
    terms.iter().map(|&(unknown, weight)| values[unknown] * weight).sum()
}

fn scaled<const N: usize>(terms: [Term; N], scale: f64) -> [Term; N] {
    terms.map(|(unknown, weight)| (unknown, weight * scale))
}

/// A quarter of a cell.
struct Corner {
    /// For m = 0 that quarter's own, since E_z on the axis needs one. Otherwise it is the trapezoidal rule's, by which an even
    /// field across the axis has no divergence.
    volume: f64,
    /// Its part of the field at the centre.
    share: f64,
    /// E_z, E_r and −iE_θ.
    field: [Term; 3],
    /// The curl along z and r, but for a factor i.
    curl: [[Term; 3]; 2],
}

/// A cell, for one mode.
pub(crate) struct Element {
    volume: f64,
    corners: [Corner; 4],
    /// The curl around the axis.
    swirl: [Term; 4],
}

impl Element {
    pub(crate) fn new(mesh: &Mesh, place: Place, mode: i32) -> Self {
        let ([dz, dr], middle, m) =
            ([Z, R].map(|along| mesh.width(place, along)), mesh.centre(place)[R], f64::from(mode));
        let corner = |[end, side]: [usize; 2]| {
            let r = mesh.edges[R][place[R] + side];
            let per_radius = if r > 0.0 { r.recip() } else { 0.0 };
            let across = [(RADIAL[end], -m), (CORNERS[end][1], 1.0), (CORNERS[end][0], -1.0)];
            let along = [(AXIAL[side], m), (CORNERS[1][side], -1.0), (CORNERS[0][side], 1.0)];
            Corner {
                volume: TAU * if mode == 0 { 0.5 * (r + middle) } else { r } * dr * dz / 4.0,
                share: if mode == 0 { (r + middle) / (8.0 * middle) } else { 0.25 },
                field: [(AXIAL[side], dz.recip()), (RADIAL[end], dr.recip()), (CORNERS[end][side], per_radius)],
                curl: [scaled(across, 1.0 / (middle * dr)), scaled(along, per_radius / dz)],
            }
        };
        Self {
            volume: mesh.volume(place),
            corners: [corner([0, 0]), corner([0, 1]), corner([1, 0]), corner([1, 1])],
            swirl: scaled([(RADIAL[1], 1.0), (RADIAL[0], -1.0), (AXIAL[1], -1.0), (AXIAL[0], 1.0)], 1.0 / (dz * dr)),
        }
    }

    /// One `part` of E_z, E_r and −iE_θ at its centre.
    fn mean_field(&self, part: usize) -> [Term; 4] {
        from_fn(|corner| scaled([self.corners[corner].field[part]], self.corners[corner].share)[0])
    }

    /// Gives `visit` each term of ∫ E*·K E dV, as a factor and its two sums.
    fn response(&self, medium: &Dielectric, mut visit: impl FnMut(c64, &[Term], &[Term])) {
        let [axial, radial] = medium.direction;
        // The first four unknowns are the voltages.
        let mut along: [Term; 4] = from_fn(|unknown| (unknown, 0.0));
        for &Corner { volume, share, field: field @ [(on_z, by_z), (on_r, by_r), around], .. } in &self.corners {
            field.into_iter().for_each(|part| visit(medium.sum * volume, &[part], &[part]));
            let across = [(on_z, -radial * by_z), (on_r, axial * by_r)];
            visit(medium.difference * volume, &across, &[around]);
            visit(medium.difference * volume, &[around], &across);
            along[on_z].1 += share * axial * by_z;
            along[on_r].1 += share * radial * by_r;
        }
        visit((medium.parallel - medium.sum) * self.volume, &along, &along);
    }

    /// Its matrix in a `medium`, at this `wavenumber` in a vacuum.
    pub(crate) fn matrix(&self, medium: &Dielectric, wavenumber: f64) -> [[c64; UNKNOWNS]; UNKNOWNS] {
        let mut matrix = [[c64::ZERO; UNKNOWNS]; UNKNOWNS];
        let mut add = |factor: c64, left: &[Term], right: &[Term]| {
            for &(row, weight) in left {
                right.iter().for_each(|&(column, other)| matrix[row][column] += factor * (weight * other));
            }
        };
        add(self.volume.into(), &self.swirl, &self.swirl);
        for corner in &self.corners {
            corner.curl.iter().for_each(|part| add(corner.volume.into(), part, part));
        }
        self.response(medium, |factor, left, right| add(-wavenumber * wavenumber * factor, left, right));
        matrix
    }

    /// Im ∫ E*·K E dV, if its unknowns have these `values`.
    pub(crate) fn loss(&self, medium: &Dielectric, values: &[c64; UNKNOWNS]) -> f64 {
        let mut sum = 0.0;
        self.response(medium, |factor, left, right| {
            sum += factor.im * (read(left, values).conj() * read(right, values)).re
        });
        sum
    }

    /// |E|² and |∇×E|² in it.
    pub(crate) fn squares(&self, values: &[c64; UNKNOWNS]) -> [f64; 2] {
        let square = |terms: &[Term]| read(terms, values).norm_sqr();
        let of_corner = |own: &Corner| (square(&own.curl[Z]) + square(&own.curl[R])) * own.volume / self.volume;
        let curl = self.corners.iter().map(of_corner).sum::<f64>() + square(&self.swirl);
        [(0..3).map(|part| square(&self.mean_field(part))).sum(), curl]
    }
}
