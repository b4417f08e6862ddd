//! Straight lines through the chamber in three dimensions, and the cells that each crosses.
//!
//! A line passes the axis at the distance p, at the angle θ to it, and enters the endless cylinder at z₀. Walls that emit by
//! the cosine law send 4 sin²θ dθ dp dz₀ of their flux along it, each way. So the exchange between two patches is symmetric,
//! and a gas in equilibrium stays even.
//!
//! For one p and θ, z₀ has three ranges: the lines that meet only the back wall, those that meet only the exit, and those
//! between. Each range has its own rays, so none passes from a wall to the exit when the chamber's shape changes.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use mn_geometry::mesh::{Mesh, R, Z};

use crate::plume::{Departure, Stations};
use crate::walls::{Spot, Walls};

/// The rays of each range, for each of the mesh's rows, columns and rows.
const FROM_BACK: usize = 64;
const BETWEEN: usize = 80;
const TO_EXIT: usize = 40;
/// p goes as this power of an even number, so that the small cells on the axis have rays enough.
const TO_AXIS: f64 = 1.5;

/// A ray's way through one cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Segment {
    pub(crate) cell: u32,
    pub(crate) length: f32,
}

#[derive(Clone, Debug)]
pub(crate) struct Ray {
    /// Upstream and downstream. Its segments go from the one to the other.
    pub(crate) ends: [Spot; 2],
    /// The area whose flux it carries each way.
    pub(crate) area: f64,
    pub(crate) segments: Range<usize>,
}

/// Those of one mesh.
#[derive(Debug)]
pub struct Rays {
    pub(crate) rays: Vec<Ray>,
    pub(crate) segments: Vec<Segment>,
    /// Each of the chamber's cells'.
    pub(crate) volumes: Vec<f64>,
    /// Each patch's, as its rays add up.
    pub(crate) areas: Vec<f64>,
    /// The rays that end on the exit.
    pub(crate) departures: Vec<Departure>,
    pub(crate) stations: Stations,
}

/// The `index`-th of van der Corput's numbers in a `base`.
fn radical_inverse(index: usize, base: usize) -> f64 {
    if index == 0 { 0.0 } else { ((index % base) as f64 + radical_inverse(index / base, base)) / base as f64 }
}

/// The x along a line's shadow on the exit's plane counts from where that is nearest to the axis.
struct Line {
    /// p.
    offset: f64,
    /// sin θ and cot θ.
    sine: f64,
    slope: f64,
    /// z where x is 0.
    middle: f64,
}

impl Line {
    /// x where it leaves a cylinder of this `radius`.
    fn leaves(&self, radius: f64) -> f64 {
        (radius * radius - self.offset * self.offset).max(0.0).sqrt()
    }

    /// x at `z`.
    fn reaches(&self, z: f64) -> f64 {
        (z - self.middle) / self.slope
    }

    /// Appends its `segments` in the `mesh`'s chamber, which it enters at `x`.
    fn cross(&self, mesh: &Mesh, mut x: f64, segments: &mut Vec<Segment>) {
        let holding = |along: usize, cells: usize, place: f64| {
            mesh.edges[along].partition_point(|&edge| edge <= place).clamp(1, cells) - 1
        };
        let mut i = holding(Z, mesh.exit, self.middle + self.slope * x);
        let mut j = holding(R, mesh.inner, x.hypot(self.offset));
        while i < mesh.exit && j < mesh.inner {
            let is_inward = x < 0.0 && mesh.edges[R][j] > self.offset;
            let to_ring = if is_inward { -self.leaves(mesh.edges[R][j]) } else { self.leaves(mesh.edges[R][j + 1]) };
            let to_column = self.reaches(mesh.edges[Z][i + 1]);
            let next = to_ring.min(to_column).max(x);
            segments.push(Segment { cell: mesh.index([i, j]) as u32, length: ((next - x) / self.sine) as f32 });
            x = next;
            match (to_column <= to_ring, is_inward) {
                (true, _) => i += 1,
                (false, true) => j -= 1,
                (false, false) => j += 1,
            }
        }
    }
}

/// Scales some `rays` until those of each patch add up to nearly its area, as it is `wanted`. It returns those sums.
fn fit_areas(rays: &mut [Ray], wanted: &[f64]) -> Vec<f64> {
    const ROUNDS: usize = 12;
    let sums = |rays: &[Ray]| {
        let mut areas = vec![0.0; wanted.len()];
        rays.iter().for_each(|ray| ray.ends.iter().for_each(|end| end.add(ray.area, &mut areas)));
        areas
    };
    for _ in 0..ROUNDS {
        let factors: Vec<f64> = wanted.iter().zip(sums(rays)).map(|(wanted, sum)| (wanted / sum).sqrt()).collect();
        rays.iter_mut().for_each(|ray| ray.area *= ray.ends[0].read(&factors) * ray.ends[1].read(&factors));
    }
    sums(rays)
}

impl Rays {
    /// Those of a `mesh` that has a chamber, with this `multiple` of their usual number.
    pub fn through(mesh: &Mesh, multiple: f64) -> Self {
        let walls = Walls(mesh);
        let (radius, length) = (walls.radius(), walls.length());
        let counts = [FROM_BACK * mesh.inner, BETWEEN * mesh.exit, TO_EXIT * mesh.inner]
            .map(|count| (multiple * count as f64) as usize);
        let (mut rays, mut segments, mut departures) = (Vec::new(), Vec::new(), Vec::new());
        for (range, count) in counts.into_iter().enumerate() {
            for index in 0..count {
                // Hammersley's points.
                let angle = FRAC_PI_2 * (index as f64 + 0.5) / count as f64;
                let [along, across] = [2, 3].map(|base| radical_inverse(index + 1, base));
                let (offset, slope) = (radius * across.powf(TO_AXIS), angle.tan().recip());
                let half = (radius * radius - offset * offset).sqrt();
                let rise = 2.0 * half * slope;
                let bounds = [-length - rise, -length.max(rise), -length.min(rise), 0.0];
                let width = bounds[range + 1] - bounds[range];
                let line =
                    Line { offset, sine: angle.sin(), slope, middle: bounds[range] + along * width + 0.5 * rise };
                let measure = FRAC_PI_2 * TO_AXIS * offset / across * width / count as f64;
                let [from_back, to_exit] = [0, 2].map(|own| range == own || (range == 1 && rise > length));

                let start = if from_back { line.reaches(-length) } else { -half };
                let ends = [
                    if from_back {
                        walls.on_back(start.hypot(offset))
                    } else {
                        walls.on_side(line.middle - 0.5 * rise)
                    },
                    if to_exit { walls.on_exit() } else { walls.on_side(line.middle + 0.5 * rise) },
                ];
                let (first, area) = (segments.len(), 4.0 * line.sine.powi(2) * measure);
                line.cross(mesh, start, &mut segments);
                departures.extend(to_exit.then(|| Departure {
                    ray: rays.len(),
                    area,
                    place: [line.reaches(0.0), offset].map(|part| part / radius),
                    angle,
                }));
                rays.push(Ray { ends, area, segments: first..segments.len() });
            }
        }
        let volumes = mesh.chamber().map(|cell| mesh.volume(mesh.places[cell])).collect();
        let areas = fit_areas(&mut rays, &walls.areas());
        departures.iter_mut().for_each(|own: &mut Departure| own.area = rays[own.ray].area);
        Self { stations: Stations::of(&departures), rays, segments, volumes, areas, departures }.with_true_volumes()
    }

    /// It with each cell's segments stretched a little, so that its rays fill exactly its volume: Σ area × length = 2V.
    fn with_true_volumes(mut self) -> Self {
        let mut filled = vec![f64::MIN_POSITIVE; self.volumes.len()];
        for ray in &self.rays {
            self.along(ray).iter().for_each(|own| filled[own.cell as usize] += ray.area * f64::from(own.length));
        }
        for Segment { cell, length } in &mut self.segments {
            *length = (f64::from(*length) / filled[*cell as usize] * 2.0 * self.volumes[*cell as usize]) as f32;
        }
        self
    }

    pub(crate) fn along(&self, ray: &Ray) -> &[Segment] {
        &self.segments[ray.segments.clone()]
    }

    /// Each ray's optical depth, in cells of these `opacities`.
    pub(crate) fn depths(&self, opacities: &[f64]) -> Vec<f64> {
        let of_ray = |ray| self.along(ray).iter().map(|own| opacities[own.cell as usize] * f64::from(own.length)).sum();
        self.rays.iter().map(of_ray).collect()
    }

    /// The exit's patch.
    pub(crate) fn exit(&self) -> usize {
        self.areas.len() - 1
    }
}
