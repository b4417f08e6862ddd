//! The fields that stand still, and a leg through them.

use mn_geometry::{Grid, Quadratic, Shape};
use num_complex::{Complex, Complex64};

use crate::invariant::leg::{Leg, Rise};
use crate::lanes::Lane;
use crate::lanes::Row;
use crate::sizes::ROW;
use crate::species::Coupling;
use crate::table::Point;

/// The splines at one place, or at a vector of places. Slopes are by ζ.
///
/// The first four are all that a flight with no wave reads, and fill one vector of AVX2.
#[derive(Clone, Copy)]
pub(super) struct Sample<T> {
    pub(super) b: T,
    pub(super) phi: T,
    b_slope: T,
    phi_slope: T,
    psi: Complex<T>,
    /// dz/dζ.
    clock: T,
}

impl<T: Lane> Sample<T> {
    /// The columns that a flight reads.
    pub(super) const fn columns(wave: bool) -> usize {
        if wave { 7 } else { 4 }
    }

    #[inline(always)]
    pub(super) fn from_row([b, phi, b_slope, phi_slope, re, im, clock, _]: [T; ROW]) -> Self {
        Self { b, phi, b_slope, phi_slope, psi: Complex { re, im }, clock }
    }

    /// dv/ds of an electron with |u|² = `moment`, but for the wave's force.
    #[inline(always)]
    pub(super) fn force(&self, moment: T) -> T {
        self.phi_slope - moment * self.b_slope * 0.5
    }

    /// The electron's whole energy.
    #[inline(always)]
    pub(super) fn energy(&self, v: T, moment: T) -> T {
        (v * v + moment * self.b) * 0.5 - self.phi
    }

    /// δψ = iωΨ Δs, which the clock turns into iωΨ Δt. A leg's work does not depend on its length.
    #[inline(always)]
    fn point(&self, turn: f64) -> Point<T> {
        let psi_change = Complex { re: self.psi.im * -turn, im: self.psi.re * turn };
        Point { z: self.b * 0.0, b: self.b, phi: self.phi, phi_slope: self.phi_slope, psi: self.psi, psi_change }
    }
}

/// What every electron sees for some steps.
pub struct FrozenField {
    /// The coefficients of 1, of x and of x² of a [`Sample`], by node.
    rows: [Vec<Row>; 3],
    coupling: Coupling,
    /// Δs: the cells that an electron of unit speed passes in a step.
    pub(super) step: f64,
    /// ζ at D.
    pub(super) last: f64,
    /// D reflects the electrons whose energy is below this, −φ_∞.
    pub(super) escape_energy: f64,
}

impl FrozenField {
    /// The applied field alone, which is `field` at U. A wave will have this `frequency`, which is zero if there is none.
    pub fn new(grid: &Grid, field: f64, frequency: f64, step: f64) -> Self {
        let mut frozen = Self {
            rows: [(); 3].map(|()| vec![Row::default(); grid.nodes()]),
            coupling: Coupling { axial: -1.0, wave: -1.0, gyration: -field, frame: frequency },
            step,
            last: grid.cells() as f64,
            escape_energy: 0.0,
        };
        for node in 0..grid.nodes() {
            let b = grid.spline(node, |i| grid.b()[i]);
            frozen.put(node, [(0, b), (2, slope(b)), (6, slope(grid.z_spline(node)))]);
        }
        frozen
    }

    /// Takes φ, Ψ and φ_∞. With no wave, `psi` is empty.
    pub fn set(&mut self, grid: &Grid, phi: &[f64], psi: &[Complex64], phi_infinity: f64) {
        self.escape_energy = -phi_infinity;
        for node in 0..grid.nodes() {
            let phi = grid.spline(node, |i| phi[i]);
            self.put(node, [(1, phi), (3, slope(phi))]);
            if !psi.is_empty() {
                self.put(node, [(4, grid.spline(node, |i| psi[i].re)), (5, grid.spline(node, |i| psi[i].im))]);
            }
        }
    }

    fn put<const COUNT: usize>(&mut self, node: usize, splines: [(usize, Quadratic); COUNT]) {
        for (column, spline) in splines {
            self.rows.iter_mut().zip(spline.0).for_each(|(rows, coefficient)| rows[node].0[column] = coefficient);
        }
    }

    pub(super) fn has_wave(&self) -> bool {
        self.coupling.frame != 0.0
    }

    #[inline(always)]
    pub(super) fn coefficients(&self) -> [&[Row]; 3] {
        [&self.rows[0], &self.rows[1], &self.rows[2]]
    }

    #[inline(always)]
    pub(super) fn row(&self, zeta: f64) -> [f64; ROW] {
        let Shape { node, offset: x } = Shape::at(zeta);
        let [c0, c1, c2] = [&self.rows[0][node].0, &self.rows[1][node].0, &self.rows[2][node].0];
        let mut row = [0.0; ROW];
        (0..ROW).for_each(|i| row[i] = c0[i] + x * (c1[i] + x * c2[i]));
        row
    }

    /// The wave's work on a leg's `current` at one of its ends.
    #[inline(always)]
    pub(super) fn work<T: Lane>(&self, end: &Sample<T>, current: Complex<T>) -> T {
        (end.psi.re * current.im - end.psi.im * current.re) * (self.coupling.frame * self.step)
    }

    /// The leg between two places, for `share` of a step. Its `acceleration` is the work done along the tube.
    #[inline(always)]
    pub(super) fn leg<T: Lane, const WAVE: bool>(
        &self,
        from: &Sample<T>,
        to: &Sample<T>,
        u: Complex<T>,
        [share, one]: [T; 2],
    ) -> Leg<T> {
        let turn = self.coupling.frame * self.step;
        let [start, end] = [from.point(turn), to.point(turn)];
        let share = (from.clock + to.clock) * share * 0.5;
        Leg::new::<WAVE>((self.coupling, self.step), [&start, &end], (&Rise::between(&start, &end), one), u, share)
    }
}

fn slope(Quadratic([_, linear, square]): Quadratic) -> Quadratic {
    Quadratic([linear, 2.0 * square, 0.0])
}
