//! A uniform column in a metal box, by Bessel's functions.
//!
//! Between metal ends, E_r and E_θ go as sin kz and E_z as cos kz. The gyrotropy keeps that form, so each k is a problem in r
//! alone. In each layer its solutions are two waves Z_m(κr): the plasma's helicon and Trivelpiece–Gould wave, or the vacuum's two.

use std::f64::consts::{PI, TAU};

use faer::linalg::solvers::Solve;
use faer::{Col, Mat, c64};
use mn_units::{LIGHT_SPEED, VACUUM_PERMEABILITY};

use super::{BOX, COLUMN, argon, assert_near, even_field, impedance, straps};
use crate::dielectric::Dielectric;
use crate::{Antenna, Kind};

/// A cylinder function at the orders m − 1, m and m + 1, times any one factor.
type Orders = [c64; 3];

/// J(x), times exp(−|Im x|). The trapezoidal rule is exact for Bessel's integral.
fn bessel(mode: i32, x: c64) -> Orders {
    let count = 40 + (1.5 * x.norm()) as usize;
    let angles = || (0..count).map(|step| TAU * step as f64 / count as f64);
    let term = |order: i32, angle: f64| (c64::I * (x * angle.sin() - f64::from(order) * angle) - x.im.abs()).exp();
    [-1, 0, 1].map(|step| angles().map(|angle| term(mode + step, angle)).sum::<c64>() / count as f64)
}

/// Hankel's first function of x, which must have a positive imaginary part, times exp(Im x).
fn hankel(mode: i32, x: c64) -> Orders {
    const STEP: f64 = 0.02;
    // The path bends, so that it serves for a real x too.
    let term = |order: i32, s: f64| {
        let bend = 0.5 * PI - x.arg();
        let (t, slope) = (c64::new(s, bend * s.tanh()), c64::new(1.0, bend / s.cosh().powi(2)));
        (c64::I * x * t.cosh() - f64::from(order) * t + x.im).exp() * slope * c64::I.powi(-order)
    };
    [-1, 0, 1].map(|step| (-600..=600).map(|index| term(mode + step, STEP * f64::from(index))).sum::<c64>() * STEP)
}

/// A plane wave's E, across the field in its own plane, across both, and along the field, and its κ.
type Polarised = ([c64; 3], c64);

/// The two that a `medium` has with this `axial` wavenumber, at that of a `vacuum`.
fn waves(medium: &Dielectric, axial: f64, vacuum: f64) -> [Polarised; 2] {
    let [s, d, p] = [medium.sum, medium.difference, medium.parallel].map(|part| part * vacuum * vacuum);
    let (k, root) = (c64::from(axial), |square: c64| (-square).sqrt() * c64::I);
    if d == c64::ZERO || axial == 0.0 {
        let [ordinary, other] = [root(p - k * k), root(s - d * d / s - k * k)];
        return [([k, c64::ZERO, -ordinary], ordinary), ([c64::I * d, s, c64::ZERO], other)];
    }
    let [b, c] = [(s - k * k) * (s + p) - d * d, p * ((s - k * k).powi(2) - d * d)];
    [1.0, -1.0].map(|sign| {
        let square = (b + sign * (b * b - 4.0 * s * c).sqrt()) / (2.0 * s);
        ([c64::ONE, c64::I * d / (k * k + square - s), k * root(square) / (square - p)], root(square))
    })
}

/// E_θ and E_z, and those parts of the curl, of a ring of such waves that has these `orders`.
fn tangents(([x, y, z], radial): Polarised, axial: f64, [below, own, above]: Orders) -> [c64; 4] {
    let [around, slope] = [below + above, below - above].map(|part| 0.5 * part);
    let ring = |[x, y, z]: [c64; 3]| [x * around - c64::I * y * slope, z * own];
    let ([a, b], [c, d]) =
        (ring([x, y, z]), ring([-axial * y, axial * x - radial * z, radial * y].map(|part| c64::I * part)));
    [a, b, c, d]
}

/// E_θ and E_z on an `antenna`'s cylinder, when that has this `current` along θ and z in one `mode` and one `axial` wavenumber.
fn field_at_straps(antenna: &Antenna, plasma: &Dielectric, mode: i32, axial: f64, current: [c64; 2]) -> [c64; 2] {
    let (angular, radii) = (antenna.angular_frequency(), [COLUMN, antenna.radius, BOX[1]]);
    let [inside, outside] = [plasma, &argon(even_field(0.0), 0.0)].map(|own| waves(own, axial, angular / LIGHT_SPEED));
    // The column has two amplitudes, and each layer of vacuum four. Each is of order one at the radius where it is largest.
    let part = |unknown: usize, r: f64| {
        let (layer, wave) = ((unknown + 2) / 4, if unknown < 2 { inside } else { outside }[unknown % 2]);
        let (orders, distance) = match unknown % 4 < 2 {
            true => (bessel(mode, wave.1 * r), radii[layer] - r),
            false => (hankel(mode, wave.1 * r), r - radii[layer - 1]),
        };
        tangents(wave, axial, orders).map(|own| own * (-wave.1.im * distance).exp())
    };
    let mut matrix = Mat::<c64>::zeros(10, 10);
    for unknown in 0..10 {
        let layer = (unknown + 2) / 4;
        for (face, sign) in [(layer, -1.0)].into_iter().chain((layer > 0).then(|| (layer - 1, 1.0))) {
            (4 * face..10)
                .zip(part(unknown, radii[face]))
                .for_each(|(row, value)| matrix[(row, unknown)] = sign * value);
        }
    }
    let mut jumps = Col::<c64>::zeros(10);
    [jumps[6], jumps[7]] = [current[1], -current[0]].map(|part| part * c64::new(0.0, angular * VACUUM_PERMEABILITY));
    let amplitudes = matrix.full_piv_lu().solve(jumps);
    [0, 1].map(|own| (2..6).map(|unknown| -matrix[(4 + own, unknown)] * amplitudes[unknown]).sum())
}

/// R − iX. The straps and their image in the box's end are a Fourier series.
fn theory(antenna: &Antenna, plasma: &Dielectric, mode: i32) -> c64 {
    const SAMPLES: usize = 3000;
    const TERMS: i32 = 240;
    let stream = antenna.stream(mode);
    let points: Vec<_> =
        (0..SAMPLES).map(|step| BOX[0] * (step as f64 + 0.5) / SAMPLES as f64).map(|z| (z, stream(z))).collect();
    let term = |index: i32| {
        let axial = PI * f64::from(index) / BOX[0];
        let mean = points.iter().map(|(z, g)| g * (axial * z).cos()).sum::<c64>() / SAMPLES as f64;
        let current = [axial, -f64::from(mode) / antenna.radius].map(|part| c64::I * part * mean);
        let field = field_at_straps(antenna, plasma, mode, axial, current);
        -(current[0].conj() * field[0] + current[1].conj() * field[1]) * (1.0 + f64::from(index > 0))
    };
    (0..TERMS).map(term).sum::<c64>() * TAU * antenna.radius * BOX[0]
}

#[test]
fn a_uniform_column_has_the_impedance_that_bessels_functions_give() {
    let plasma = argon(even_field(0.02), 1e18);
    for (kind, mode) in [(Kind::Loop(1), 0), (Kind::Helical(0.5), 1), (Kind::Helical(0.0), -1), (Kind::Helical(0.5), 3)]
    {
        let [found, expected] = [impedance(kind, mode, |_| plasma), theory(&straps(kind), &plasma, mode)];
        assert_near(found.re, expected.re, 0.005);
        assert_near(found.im, expected.im, 0.005);
    }
}
