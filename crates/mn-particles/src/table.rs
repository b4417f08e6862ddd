//! Everything that a particle sees, as one quadratic for each node.

use mn_fields::FieldStep;
use mn_geometry::{Grid, Quadratic, Shape};
use num_complex::Complex;

use crate::lanes::{Lane, Row, narrow};
use crate::sizes::ROW;

const Z: usize = 0;
const B: usize = 1;
const PHI: usize = 2;
const PHI_SLOPE: usize = 3;
const PSI: [usize; 2] = [4, 5];
const PSI_CHANGE: [usize; 2] = [6, 7];

/// The splines at one place, or at a vector of places. φ and ψ are those at n + ½.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Point<T> {
    pub(crate) z: T,
    pub(crate) b: T,
    pub(crate) phi: T,
    /// ∂φ/∂ζ.
    pub(crate) phi_slope: T,
    pub(crate) psi: Complex<T>,
    /// δψ over the whole step.
    pub(crate) psi_change: Complex<T>,
}

impl<T: Copy> Point<T> {
    #[inline(always)]
    pub(crate) fn from_row(row: [T; ROW]) -> Self {
        Self {
            z: row[Z],
            b: row[B],
            phi: row[PHI],
            phi_slope: row[PHI_SLOPE],
            psi: Complex { re: row[PSI[0]], im: row[PSI[1]] },
            psi_change: Complex { re: row[PSI_CHANGE[0]], im: row[PSI_CHANGE[1]] },
        }
    }
}

/// The coefficients of 1, of x and of x² of each spline, by node. A spare row follows the last node's.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    rows: [Vec<Row>; 3],
    /// The same in single precision, with z less the [`Stretch::length`] from U to the node.
    narrow: Vec<[narrow::Row; 3]>,
}

/// The grid's map in numbers of its own, which a kernel can keep in registers. Its dz/dζ is a + b (1 − ζ/N)⁴.
#[derive(Clone, Copy)]
pub(crate) struct Stretch<T> {
    a: T,
    b: T,
    /// −1/N.
    per_cell: T,
}

impl<T: Lane> Stretch<T> {
    #[inline(always)]
    pub(crate) fn of(grid: &Grid, splat: impl Fn(f64) -> T) -> Self {
        let [at_end, at_start] = [grid.map_slope(0.0), grid.map_slope(1.0)];
        Self { a: splat(at_end), b: splat(at_start - at_end), per_cell: splat(-1.0 / grid.cells() as f64) }
    }

    /// dz/dζ.
    #[inline(always)]
    pub(crate) fn slope(&self, zeta: T) -> T {
        let remaining = zeta * self.per_cell + 1.0;
        let squared = remaining * remaining;
        squared * squared * self.b + self.a
    }

    /// z from one ζ to another. The mean of t⁴ over m ± h is m⁴ + 2m²h², to within h⁴.
    #[inline(always)]
    pub(crate) fn length(&self, from: T, to: T) -> T {
        let (middle, spread) = ((from + to) * 0.5 * self.per_cell + 1.0, (to - from) * self.per_cell);
        let squared = middle * middle;
        ((spread * spread * 0.5 + squared) * squared * self.b + self.a) * (to - from)
    }
}

impl Table {
    /// The geometry alone.
    pub(crate) fn new(grid: &Grid) -> Self {
        let mut table = Self {
            rows: [(); 3].map(|()| vec![Row::default(); grid.nodes() + 1]),
            narrow: vec![Default::default(); grid.nodes() + 1],
        };
        let mut z = grid.z()[0];
        for node in 0..grid.nodes() {
            table.set(node, Z, grid.z_spline(node));
            table.narrow[node][0].0[Z] = (grid.z_spline(node).0[0] - z) as f32;
            z += Stretch::of(grid, |number| number).length(node as f64, node as f64 + 1.0);
            table.set(node, B, grid.spline(node, |i| grid.b()[i]));
        }
        table
    }

    /// Takes the trial potentials of `step`.
    pub(crate) fn update(&mut self, step: &FieldStep) {
        let grid = step.grid();
        let half = step.half();
        for node in 0..grid.nodes() {
            let phi = grid.spline(node, |i| half.phi[i]);
            self.set(node, PHI, phi);
            self.set(node, PHI_SLOPE, Quadratic([phi.0[1], 2.0 * phi.0[2], 0.0]));
            if step.has_wave() {
                self.set(node, PSI[0], grid.spline(node, |i| half.psi[i].re));
                self.set(node, PSI[1], grid.spline(node, |i| half.psi[i].im));
                self.set(node, PSI_CHANGE[0], grid.spline(node, |i| step.psi_change(i).re));
                self.set(node, PSI_CHANGE[1], grid.spline(node, |i| step.psi_change(i).im));
            }
        }
    }

    #[inline]
    fn set(&mut self, node: usize, column: usize, spline: Quadratic) {
        for (power, coefficient) in spline.0.into_iter().enumerate() {
            self.rows[power][node].0[column] = coefficient;
            self.narrow[node][power].0[column] = coefficient as f32;
        }
    }

    #[inline(always)]
    pub(crate) fn coefficients(&self) -> [&[Row]; 3] {
        [&self.rows[0], &self.rows[1], &self.rows[2]]
    }

    #[inline(always)]
    pub(crate) fn narrow(&self) -> &[[narrow::Row; 3]] {
        &self.narrow
    }

    #[inline]
    fn splines(&self, zeta: f64, read: impl Fn(Quadratic, f64) -> f64) -> Point<f64> {
        let shape = Shape::at(zeta);
        let [c0, c1, c2] = self.rows.each_ref().map(|rows| &rows[shape.node]);
        Point::from_row(std::array::from_fn(|i| read(Quadratic([c0.0[i], c1.0[i], c2.0[i]]), shape.offset)))
    }

    /// The values at `zeta`.
    #[inline]
    pub(crate) fn values(&self, zeta: f64) -> Point<f64> {
        self.splines(zeta, Quadratic::value)
    }

    /// The derivatives by ζ at `zeta`.
    #[inline]
    pub(crate) fn slopes(&self, zeta: f64) -> Point<f64> {
        self.splines(zeta, Quadratic::slope)
    }
}
