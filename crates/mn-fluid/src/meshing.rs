//! The flow's cells, which are smallest at the walls and at the exit's rim. z counts from the exit.

use mn_geometry::LocalField;
use mn_geometry::mesh::{Mesh, divide};

use crate::setup::{Chamber, Setup};

/// How the cells widen from where they start, at a refinement of 1. Lengths are in the exit's radius.
#[derive(Clone, Copy)]
struct Grading {
    first: f64,
    /// Each is wider than the last by this fraction,
    growth: f64,
    /// up to this width.
    widest: f64,
}

/// From the side wall, where n is singular, to the axis.
const ACROSS_CHAMBER: Grading = Grading { first: 1.0 / 65.0, growth: 0.13, widest: 0.065 };
/// A rod heats a thin layer, so the cells at its surface are this share of its radius.
const AT_ROD: f64 = 0.2;
/// A known source has no wall, and its profile is steepest halfway out.
const ACROSS_SOURCE: Grading = Grading { first: 1.0 / 18.0, growth: 0.0, widest: f64::INFINITY };
/// From the back wall and from the exit.
const ALONG_CHAMBER: Grading = Grading { first: 1.0 / 26.0, growth: 0.13, widest: 1.0 / 6.0 };
const DOWNSTREAM: Grading = Grading { first: 1.0 / 26.0, growth: 0.12, widest: f64::INFINITY };
const OUTWARD: Grading = Grading { growth: 0.18, ..DOWNSTREAM };
/// The chamber's first column is at most this share of its length, and its widest lies between these.
const FIRST_OF_LENGTH: f64 = 0.02;
const SHARES_OF_LENGTH: [f64; 2] = [0.01, 0.08];
/// At a cusp the plasma leaks through a thin sheet. The columns there are no wider than this,
const AT_CUSP: f64 = 0.04;
/// as the field's direction tells it at this radius and at so many places,
const NEAR_WALL: f64 = 0.9;
const SAMPLES: usize = 64;
/// unless it is under this many tesla, which hold no electron in a chamber.
const WEAK_FIELD: f64 = 1e-3;
/// This far away, where the thrust has been made, the plume's cells grow twice as fast. It is never more than this.
const FAR: f64 = 200.0;
const FASTEST_GROWTH: f64 = 0.45;

impl Grading {
    /// The width at the distance `x` from its start.
    fn width(self, x: f64) -> f64 {
        (self.first + self.growth * x).min(self.widest)
    }

    /// The same in the plume.
    fn far_width(self, x: f64) -> f64 {
        Self { growth: (self.growth * (1.0 + (x / FAR).sqrt())).min(FASTEST_GROWTH), ..self }.width(x)
    }
}

impl Setup {
    /// Its chamber's cells along z, at a refinement of 1.
    pub fn columns(&self) -> usize {
        self.mesh(1.0).exit
    }

    /// The numbers of cells that tell the shape of its mesh, and of its wave's. Between two shapes the results jump a little.
    pub fn shapes(&self) -> ([usize; 4], Option<[usize; 2]>) {
        let mesh = self.mesh(1.0);
        ([mesh.exit, mesh.inner, mesh.columns(), mesh.rows()], self.antenna().map(|own| own.cells(&self.site())))
    }

    /// From 0 to 1, how nearly the field points at the side wall, at each share of a chamber's `length`.
    fn cusps(&self, length: f64) -> impl Fn(f64) -> f64 {
        let sample = |index: usize| {
            let z = self.exit - length * (1.0 - index as f64 / SAMPLES as f64);
            let field = LocalField::of(&self.windings, z, NEAR_WALL * self.radius);
            (field.radial / field.strength().hypot(WEAK_FIELD)).powi(2)
        };
        let samples: Vec<f64> = (0..=SAMPLES).map(sample).collect();
        move |share: f64| {
            let place = share.min(1.0) * SAMPLES as f64;
            let below = (place as usize).min(SAMPLES - 1);
            samples[below] + (place - below as f64) * (samples[below + 1] - samples[below])
        }
    }

    /// Its mesh at a `refinement`.
    pub(crate) fn mesh(&self, refinement: f64) -> Mesh {
        let (a, mut z, mut downstream) = (self.radius, Vec::new(), DOWNSTREAM);
        if let Some(&Chamber { length, columns, .. }) = self.chamber() {
            let (cusps, length) = (self.cusps(length), length / a);
            let widest = ALONG_CHAMBER.widest.clamp(SHARES_OF_LENGTH[0] * length, SHARES_OF_LENGTH[1] * length);
            let grading = Grading { first: ALONG_CHAMBER.first.min(FIRST_OF_LENGTH * length), widest, ..ALONG_CHAMBER };
            let width =
                |x: f64| grading.width(x.min(length - x).max(0.0)).recip().hypot(cusps(x / length) / AT_CUSP).recip();
            z.extend(divide(length, refinement, columns.map(f64::from), width).iter().map(|x| x - length));
            z.pop();
            downstream.first = grading.first;
        }
        let exit = z.len();
        z.extend(divide(self.extent / a, refinement, None, |x| downstream.far_width(x)));
        let across = if exit > 0 { ACROSS_CHAMBER } else { ACROSS_SOURCE };
        let rod = self.antenna().filter(|own| !own.has_straps()).map(|own| own.radius / a);
        let at_rod = |r: f64| rod.map_or(f64::INFINITY, |rod| AT_ROD * rod + across.growth * (r - rod).abs());
        let width = |x: f64| across.width(x).min(at_rod(1.0 - x));
        let mut r: Vec<f64> = divide(1.0, refinement, None, width)[1..].iter().rev().map(|x| 1.0 - x).collect();
        let inner = r.len();
        r.extend(divide(self.extent / a - 1.0, refinement, None, |x| OUTWARD.far_width(x)).iter().map(|x| 1.0 + x));
        Mesh::through([z, r].map(|edges| edges.iter().map(|edge| a * edge).collect()), exit, inner)
    }
}
