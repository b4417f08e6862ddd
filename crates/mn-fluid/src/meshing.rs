//! The flow's cells, which are smallest at the walls and at the exit's rim. z counts from the exit.

use mn_geometry::mesh::Mesh;

use crate::setup::{Chamber, Setup};

/// At a refinement of 1, the cells at a wall and at the exit are this share of the radius,
const FINEST: f64 = 1.0 / 26.0;
/// and each is wider than the last by this fraction: toward the axis, along the chamber, along the plume and outward.
const GROWTH_INWARD: f64 = 0.05;
const GROWTH_IN_CHAMBER: f64 = 0.13;
const GROWTH_DOWNSTREAM: f64 = 0.09;
const GROWTH_OUTWARD: f64 = 0.135;
/// A known source has no wall, and its profile is steepest halfway out. These are its cells at the rim, and their growth.
const ACROSS_SOURCE: [f64; 2] = [1.0 / 18.0, 0.0];
/// This many radii away, where the thrust has been made, they grow twice as fast. It is never more than this.
const FAR: f64 = 200.0;
const FASTEST_GROWTH: f64 = 0.45;
/// Along the chamber a cell is at most this share of the radius, so that it resolves a cusp,
const WIDEST_IN_CHAMBER: f64 = 1.0 / 12.0;
/// but the widest lies between these shares of the length.
const SHARES_OF_LENGTH: [f64; 2] = [1.0 / 100.0, 1.0 / 20.0];

/// The edges from 0 to `length` of cells that are about `width(x)` wide at the default refinement.
///
/// Their number is a multiple of that at half the default, so that meshes of twice the `refinement` nest.
/// If that is `given` for the default, their widths only keep their proportions.
fn divide(length: f64, refinement: f64, given: Option<f64>, width: impl Fn(f64) -> f64) -> Vec<f64> {
    const SUBSTEPS: f64 = 64.0;
    let mut path = vec![0.0];
    let mut x = 0.0;
    while x < length {
        x += width(x + 0.5 * width(x) / SUBSTEPS) / SUBSTEPS;
        path.push(x);
    }
    let steps = (path.len() - 1) as f64 - (x - length) / (x - path[path.len() - 2]);
    let cells = ((0.5 * given.unwrap_or(steps / SUBSTEPS)).ceil() * 2.0 * refinement).round().max(2.0) as usize;
    let edge = |cell: usize| {
        let step = steps * cell as f64 / cells as f64;
        let below = step as usize;
        path[below] + (step - below as f64) * (path[below + 1] - path[below])
    };
    (0..cells).map(edge).chain([length]).collect()
}

impl Setup {
    /// Its chamber's cells along z, at a refinement of 1.
    pub fn columns(&self) -> usize {
        self.mesh(1.0).exit
    }

    /// Its mesh at a `refinement`.
    pub(crate) fn mesh(&self, refinement: f64) -> Mesh {
        let a = self.radius;
        let outward = |first: f64, growth: f64| {
            move |x: f64| first + x * (growth * (1.0 + (x / (FAR * a)).sqrt())).min(FASTEST_GROWTH)
        };
        let (mut z, mut first) = (Vec::new(), FINEST * a);
        if let Some(&Chamber { length, columns, .. }) = self.chamber() {
            let widest = (WIDEST_IN_CHAMBER * a).clamp(SHARES_OF_LENGTH[0] * length, SHARES_OF_LENGTH[1] * length);
            first = first.min(0.5 * widest);
            let given = columns.map(|own| 0.5 * f64::from(own));
            let half = divide(0.5 * length, refinement, given, |x| (first + GROWTH_IN_CHAMBER * x).min(widest));
            z.extend(half.iter().map(|x| x - length).chain(half[1..half.len() - 1].iter().rev().map(|x| -x)));
        }
        let exit = z.len();
        z.extend(divide(self.extent, refinement, None, outward(first, GROWTH_DOWNSTREAM)));
        let [at_rim, growth] = if exit > 0 { [FINEST, GROWTH_INWARD] } else { ACROSS_SOURCE };
        let inward = divide(a, refinement, None, |x| at_rim * a + growth * x);
        let mut r: Vec<f64> = inward[1..].iter().rev().map(|x| a - x).collect();
        let inner = r.len();
        r.extend(divide(self.extent - a, refinement, None, outward(FINEST * a, GROWTH_OUTWARD)).iter().map(|x| a + x));
        Mesh::through([z, r], exit, inner)
    }
}
