//! A straight line through the chamber in three dimensions, and the cells that it crosses.

use mn_geometry::mesh::{R, Z};

use crate::walls::{Spot, Walls};

/// p goes as this power of an even number, so that the small cells on the axis have rays enough.
const TO_AXIS: f64 = 1.5;

/// A line's way through one cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Segment {
    pub(crate) cell: u32,
    pub(crate) length: f32,
}

/// The x along its shadow on the exit's plane counts from where that is nearest to the axis.
#[derive(Clone, Copy)]
pub(crate) struct Line {
    /// p, its distance from the axis there, and the x at which it leaves the endless cylinder.
    pub(crate) offset: f64,
    pub(crate) half: f64,
    /// θ, from the axis, and its cotangent.
    pub(crate) angle: f64,
    pub(crate) slope: f64,
    /// z₀, where it enters that cylinder.
    pub(crate) entry: f64,
    /// Whether it meets the back wall, and the exit.
    pub(crate) meets: [bool; 2],
}

impl Line {
    /// One at an `angle`, whose p follows from an `even` number. With it comes its area for a unit of θ, of z₀ and of that number.
    pub(crate) fn new(walls: Walls, angle: f64, even: f64) -> (Self, f64) {
        let offset = walls.radius() * even.powf(TO_AXIS);
        let half = (walls.radius().powi(2) - offset * offset).sqrt();
        let line = Self { offset, half, angle, slope: angle.tan().recip(), entry: 0.0, meets: [false; 2] };
        (line, 4.0 * angle.sin().powi(2) * TO_AXIS * offset / even)
    }

    /// How far it goes along z in the endless cylinder.
    pub(crate) fn rise(&self) -> f64 {
        2.0 * self.half * self.slope
    }

    /// x where it leaves a cylinder of this `radius`.
    fn leaves(&self, radius: f64) -> f64 {
        (radius * radius - self.offset * self.offset).max(0.0).sqrt()
    }

    /// x at `z`.
    pub(crate) fn reaches(&self, z: f64) -> f64 {
        (z - self.entry) / self.slope - self.half
    }

    /// x where it enters the chamber.
    fn start(&self, walls: Walls) -> f64 {
        if self.meets[0] { self.reaches(-walls.length()) } else { -self.half }
    }

    /// Upstream and downstream.
    pub(crate) fn ends(&self, walls: Walls) -> [Spot; 2] {
        [
            if self.meets[0] { walls.on_back(self.start(walls).hypot(self.offset)) } else { walls.on_side(self.entry) },
            if self.meets[1] { walls.on_exit() } else { walls.on_side(self.entry + self.rise()) },
        ]
    }

    /// Appends its `segments` in the chamber.
    pub(crate) fn cross(&self, walls @ Walls(mesh): Walls, segments: &mut Vec<Segment>) {
        let holding = |along: usize, cells: usize, place: f64| {
            mesh.edges[along].partition_point(|&edge| edge <= place).clamp(1, cells) - 1
        };
        let (mut x, sine) = (self.start(walls), self.angle.sin());
        let mut i = holding(Z, mesh.exit, self.entry + self.slope * (x + self.half));
        let mut j = holding(R, mesh.inner, x.hypot(self.offset));
        while i < mesh.exit && j < mesh.inner {
            let is_inward = x < 0.0 && mesh.edges[R][j] > self.offset;
            let to_ring = if is_inward { -self.leaves(mesh.edges[R][j]) } else { self.leaves(mesh.edges[R][j + 1]) };
            let to_column = self.reaches(mesh.edges[Z][i + 1]);
            let next = to_ring.min(to_column).max(x);
            segments.push(Segment { cell: mesh.index([i, j]) as u32, length: ((next - x) / sine) as f32 });
            x = next;
            match (to_column <= to_ring, is_inward) {
                (true, _) => i += 1,
                (false, true) => j -= 1,
                (false, false) => j += 1,
            }
        }
    }
}
