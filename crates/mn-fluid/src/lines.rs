//! Curves that follow the magnet's field, or the ions.

use crate::field::Field;
use crate::setup::Setup;
use mn_geometry::mesh::{Mesh, R, Z};

/// A curve advances by this share of the narrower side of its cell, or of a fiftieth of its distance from the exit.
const STEP: f64 = 0.7;
const FAR_STEP: f64 = 0.02;
const MOST_POINTS: usize = 1000;

/// The curve from `start` along a `vector` that each cell has, to its first point that is not `inside`.
pub(crate) fn follow(
    mesh: &Mesh,
    start: [f64; 2],
    vector: impl Fn(usize) -> [f64; 2],
    inside: impl Fn([f64; 2]) -> bool,
) -> Vec<[f64; 2]> {
    let ahead = |from: [f64; 2], judged_at: [f64; 2], length: f64| {
        let [axial, radial] = [Z, R].map(|along| mesh.interpolate(judged_at, |cell| vector(cell)[along]));
        let size = axial.hypot(radial) + f64::MIN_POSITIVE;
        [from[Z] + length * axial / size, (from[R] + length * radial / size).abs()]
    };
    let next = |&point: &[f64; 2]| {
        let place = mesh.places[mesh.around(point)[0].0];
        let length = (STEP * mesh.width(place, Z).min(mesh.width(place, R))).max(FAR_STEP * point[Z]);
        inside(point).then(|| ahead(point, ahead(point, point, 0.5 * length), length))
    };
    std::iter::successors(Some(start), next).take(MOST_POINTS).collect()
}

impl Setup {
    /// The share of the chamber's volume whose field lines reach the exit before a wall. None with no chamber or magnet.
    pub fn open_share(&self) -> Option<f64> {
        let length = self.chamber().filter(|_| !self.windings.is_empty())?.length;
        let near = Self { extent: 1.2 * self.radius, ..self.clone() };
        let mesh = near.mesh(1.0);
        let field = Field::new(&near, &mesh);
        let reaches_exit = |cell: usize, sign: f64| {
            let direction = |other: usize| [sign * field.cells[other].axial, sign * field.cells[other].radial];
            let line = follow(&mesh, mesh.centre(mesh.places[cell]), direction, |[z, r]| {
                (-length..0.0).contains(&z) && r < self.radius
            });
            line[line.len() - 1][Z] >= 0.0
        };
        let open = mesh.chamber().filter(|&cell| reaches_exit(cell, 1.0) || reaches_exit(cell, -1.0));
        Some(open.map(|cell| mesh.volume(mesh.places[cell])).sum::<f64>() / (self.area() * length) + 0.0)
    }

    /// The cells of its mesh at a `refinement`.
    pub fn cells(&self, refinement: f64) -> usize {
        self.mesh(refinement).places.len()
    }
}
