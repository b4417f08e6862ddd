//! The lines that carry the atoms, and the area whose flux each stands for.
//!
//! A line passes the axis at the distance p, at the angle θ to it, and enters the endless cylinder at z₀. Walls that emit by
//! the cosine law send 4 sin²θ dθ dp dz₀ of their flux along it, each way. So the exchange between two patches is symmetric,
//! and a gas in equilibrium stays even.
//!
//! For one p and θ, z₀ has three ranges: the lines that meet only the back wall, those that meet only the exit, and those
//! between. Each range has its own rays, so none passes from a wall to the exit when the chamber's shape changes.
//!
//! Few of those would start on a feed's thin ring, and others whenever it moved. So it has rays of its own, which go one way.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use mn_geometry::mesh::Mesh;

use crate::line::{Line, Segment};
use crate::plume::{Departure, Stations};
use crate::walls::{Spot, Walls};

/// The rays of each range, for each of the mesh's rows, columns and rows.
const FROM_BACK: usize = 64;
const BETWEEN: usize = 80;
const TO_EXIT: usize = 40;
/// Those of each of a ring's four ranges, for each row.
const FROM_RING: usize = 12;

#[derive(Clone, Debug)]
pub(crate) struct Ray {
    /// Upstream and downstream. Its segments go from the one to the other.
    pub(crate) ends: [Spot; 2],
    /// The area whose flux it carries from each.
    pub(crate) areas: [f64; 2],
    pub(crate) segments: Range<usize>,
}

impl Ray {
    /// The atoms that set out from each end in a second, if the patches have this `emission`.
    pub(crate) fn flows(&self, emission: &[f64]) -> [f64; 2] {
        [0, 1].map(|end| self.areas[end] * self.ends[end].read(emission))
    }
}

/// Those of one mesh.
#[derive(Debug, Default)]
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

/// So many of Hammersley's points in the unit cube.
fn hammersley(count: usize) -> impl Iterator<Item = [f64; 3]> {
    (1..=count).map(move |k| [(k as f64 - 0.5) / count as f64, radical_inverse(k, 2), radical_inverse(k, 3)])
}

impl Rays {
    /// Those of a `mesh` that has a chamber, which is fed at z = `feed`, with this `multiple` of their usual number.
    pub fn through(mesh: &Mesh, feed: f64, multiple: f64) -> Self {
        let walls = Walls(mesh);
        let mut rays =
            Self { volumes: mesh.chamber().map(|cell| mesh.volume(mesh.places[cell])).collect(), ..Self::default() };
        let count = |usual: usize| (multiple * usual as f64) as usize;
        let mut lines =
            rays.join_walls(walls, [FROM_BACK * mesh.inner, BETWEEN * mesh.exit, TO_EXIT * mesh.inner].map(count));
        rays.fit_areas(&walls.areas());
        rays.fit_volumes();
        let ring = if walls.feed(feed)[walls.ring()] > 0.0 { count(FROM_RING * mesh.inner) } else { 0 };
        lines.extend(rays.leave_ring(walls, feed, ring));
        rays.areas = rays.summed_areas(walls.count() + 1);
        // A ring that has no rays is given nothing, and any area serves it.
        rays.areas[walls.ring()] += f64::from(ring == 0);

        let departure = |(ray, line): (usize, &Line)| {
            let place = [line.reaches(0.0), line.offset].map(|part| part / walls.radius());
            line.meets[1].then(|| Departure { ray, inward: rays.rays[ray].areas[1], place, angle: line.angle })
        };
        rays.departures = lines.iter().enumerate().filter_map(departure).collect();
        Self { stations: Stations::of(&rays.departures), ..rays }
    }

    fn add(&mut self, walls: Walls, line: &Line, ends: [Spot; 2], areas: [f64; 2]) {
        let first = self.segments.len();
        line.cross(walls, &mut self.segments);
        self.rays.push(Ray { ends, areas, segments: first..self.segments.len() });
    }

    /// Adds so many for each range of z₀, and returns their lines.
    fn join_walls(&mut self, walls: Walls, counts: [usize; 3]) -> Vec<Line> {
        let (mut lines, length) = (Vec::new(), walls.length());
        for (range, count) in counts.into_iter().enumerate() {
            for [turn, along, across] in hammersley(count) {
                let (line, spread) = Line::new(walls, FRAC_PI_2 * turn, across);
                let rise = line.rise();
                let bounds = [-length - rise, -length.max(rise), -length.min(rise), 0.0];
                let width = bounds[range + 1] - bounds[range];
                let meets = [0, 2].map(|own| range == own || (range == 1 && rise > length));
                let line = Line { entry: bounds[range] + along * width, meets, ..line };
                self.add(walls, &line, line.ends(walls), [spread * FRAC_PI_2 * width / count as f64; 2]);
                lines.push(line);
            }
        }
        lines
    }

    /// Adds those that leave a ring at `z`, and returns their lines. So many go each way to the side wall, and as many past it.
    fn leave_ring(&mut self, walls: Walls, z: f64, count: usize) -> Vec<Line> {
        let mut lines = Vec::new();
        for (start, is_past) in [(0, false), (0, true), (1, false), (1, true)] {
            for [turn, across, _] in hammersley(count) {
                let chord = 2.0 * Line::new(walls, FRAC_PI_2, across).0.half;
                let steepest = chord.atan2([-z, z + walls.length()][start]);
                let [least, width] = if is_past { [0.0, steepest] } else { [steepest, FRAC_PI_2 - steepest] };
                let (line, spread) = Line::new(walls, least + turn * width, across);
                let meets = [1, 0].map(|from| is_past && start == from);
                let line = Line { entry: z - start as f64 * line.rise(), meets, ..line };
                let (mut ends, mut areas) = (line.ends(walls), [0.0; 2]);
                (ends[start], areas[start]) = (walls.on_ring(), spread * width / count as f64);
                self.add(walls, &line, ends, areas);
                lines.push(line);
            }
        }
        lines
    }

    /// Those of so many `patches`, as their rays add up.
    fn summed_areas(&self, patches: usize) -> Vec<f64> {
        let mut areas = vec![0.0; patches];
        for ray in &self.rays {
            ray.ends.iter().zip(ray.areas).for_each(|(end, area)| end.add(area, &mut areas));
        }
        areas
    }

    /// Scales them until those of each patch add up to nearly its area, as it is `wanted`.
    fn fit_areas(&mut self, wanted: &[f64]) {
        const ROUNDS: usize = 12;
        for _ in 0..ROUNDS {
            let sums = self.summed_areas(wanted.len());
            let factors: Vec<f64> = wanted.iter().zip(sums).map(|(wanted, sum)| (wanted / sum).sqrt()).collect();
            for Ray { ends, areas, .. } in &mut self.rays {
                *areas = areas.map(|area| area * ends[0].read(&factors) * ends[1].read(&factors));
            }
        }
    }

    /// Stretches each cell's segments a little, so that its rays fill exactly its volume: Σ area × length = 2V.
    fn fit_volumes(&mut self) {
        let mut filled = vec![f64::MIN_POSITIVE; self.volumes.len()];
        for ray in &self.rays {
            self.along(ray).iter().for_each(|own| filled[own.cell as usize] += ray.areas[0] * f64::from(own.length));
        }
        for Segment { cell, length } in &mut self.segments {
            *length = (f64::from(*length) / filled[*cell as usize] * 2.0 * self.volumes[*cell as usize]) as f32;
        }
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
