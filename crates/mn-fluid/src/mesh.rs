//! Rectangles in (z, r) that are smallest at the walls and at the exit's rim. z counts from the exit.
//!
//! The chamber's cells are the first `inner` of each of the first `exit` columns. The plume has all the rest.

use std::f64::consts::TAU;
use std::ops::Range;

use crate::Setup;

/// At the default refinement, the cells at a wall are this share of the radius,
const FINEST: f64 = 1.0 / 28.0;
/// and each is wider than the last by this fraction: toward the axis, along the chamber, along the plume and outward.
const GROWTH_INWARD: f64 = 0.08;
const GROWTH_IN_CHAMBER: f64 = 0.13;
const GROWTH_DOWNSTREAM: f64 = 0.13;
const GROWTH_OUTWARD: f64 = 0.17;
/// A known source has no wall, and its profile is steepest halfway out. These are its cells at the rim, and their growth.
const ACROSS_SOURCE: [f64; 2] = [1.0 / 18.0, 0.0];
/// This many radii away, where the thrust has been made, they grow twice as fast. It is never more than this.
const FAR: f64 = 80.0;
const FASTEST_GROWTH: f64 = 0.45;
/// Along the chamber a cell is at most this share of its length.
const WIDEST_IN_CHAMBER: f64 = 1.0 / 20.0;

/// A direction, as an index of a pair that is (along z, along r).
pub(crate) const Z: usize = 0;
pub(crate) const R: usize = 1;

/// A column and a row.
pub(crate) type Place = [usize; 2];

#[derive(Clone, Debug)]
pub(crate) struct Mesh {
    /// The cells' edges along z and along r.
    pub(crate) edges: [Vec<f64>; 2],
    /// Their centres.
    pub(crate) centres: [Vec<f64>; 2],
    /// The columns behind the exit.
    pub(crate) exit: usize,
    /// The rows inside its rim.
    pub(crate) inner: usize,
    /// Each cell's place.
    pub(crate) places: Vec<Place>,
}

/// The edges from 0 to `length` of cells that are about `width(x)` wide at the default refinement.
///
/// Their number is a multiple of that at half the default, so that meshes of twice the `refinement` nest.
fn divide(length: f64, refinement: f64, width: impl Fn(f64) -> f64) -> Vec<f64> {
    const SUBSTEPS: f64 = 64.0;
    let mut path = vec![0.0];
    let mut x = 0.0;
    while x < length {
        x += width(x + 0.5 * width(x) / SUBSTEPS) / SUBSTEPS;
        path.push(x);
    }
    let steps = (path.len() - 1) as f64 - (x - length) / (x - path[path.len() - 2]);
    let cells = ((0.5 * steps / SUBSTEPS).ceil() * 2.0 * refinement).round().max(2.0) as usize;
    let edge = |cell: usize| {
        let step = steps * cell as f64 / cells as f64;
        let below = step as usize;
        path[below] + (step - below as f64) * (path[below + 1] - path[below])
    };
    (0..cells).map(edge).chain([length]).collect()
}

impl Mesh {
    pub(crate) fn new(setup: &Setup, refinement: f64) -> Self {
        let a = setup.radius;
        let length = setup.chamber().map_or(0.0, |chamber| chamber.length);
        let widest = if length > 0.0 { WIDEST_IN_CHAMBER * length } else { f64::MAX };
        let first = (FINEST * a).min(0.5 * widest);
        let outward = |first: f64, growth: f64| {
            move |x: f64| first + x * (growth * (1.0 + (x / (FAR * a)).sqrt())).min(FASTEST_GROWTH)
        };

        let mut z = Vec::new();
        if length > 0.0 {
            let half = divide(0.5 * length, refinement, |x| (first + GROWTH_IN_CHAMBER * x).min(widest));
            z.extend(half.iter().map(|x| x - length).chain(half[1..half.len() - 1].iter().rev().map(|x| -x)));
        }
        let exit = z.len();
        z.extend(divide(setup.extent, refinement, outward(first, GROWTH_DOWNSTREAM)));
        let [at_rim, growth] = if length > 0.0 { [FINEST, GROWTH_INWARD] } else { ACROSS_SOURCE };
        let inward = divide(a, refinement, |x| at_rim * a + growth * x);
        let mut r: Vec<f64> = inward[1..].iter().rev().map(|x| a - x).collect();
        let inner = r.len();
        r.extend(divide(setup.extent - a, refinement, outward(FINEST * a, GROWTH_OUTWARD)).iter().map(|x| a + x));
        Self::through([z, r], exit, inner)
    }

    /// Each face between two of the chamber's cells, as the first, the second and the direction from one to the other.
    pub(crate) fn chamber_faces(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        self.chamber().flat_map(|cell| {
            let [i, j] = self.places[cell];
            [
                (i + 1 < self.exit).then_some((cell, cell + self.inner, Z)),
                (j + 1 < self.inner).then_some((cell, cell + 1, R)),
            ]
            .into_iter()
            .flatten()
        })
    }

    /// The area of the face after a `cell`, over the distance between the centres on its two sides.
    pub(crate) fn reach(&self, cell: usize, along: usize) -> f64 {
        let place = self.places[cell];
        self.area(place, along, 1) / (self.centres[along][place[along] + 1] - self.centres[along][place[along]])
    }

    pub(crate) fn through(edges: [Vec<f64>; 2], exit: usize, inner: usize) -> Self {
        let centres = edges.each_ref().map(|edges| edges.windows(2).map(|two| 0.5 * (two[0] + two[1])).collect());
        let mut mesh = Self { edges, centres, exit, inner, places: Vec::new() };
        mesh.places = (0..mesh.columns()).flat_map(|i| (0..mesh.height(i)).map(move |j| [i, j])).collect();
        mesh
    }

    pub(crate) fn columns(&self) -> usize {
        self.centres[Z].len()
    }

    pub(crate) fn rows(&self) -> usize {
        self.centres[R].len()
    }

    /// The cells in a column.
    pub(crate) fn height(&self, column: usize) -> usize {
        if column < self.exit { self.inner } else { self.rows() }
    }

    /// The cells of the chamber, which are the first.
    pub(crate) fn chamber(&self) -> Range<usize> {
        0..self.exit * self.inner
    }

    pub(crate) fn plume(&self) -> Range<usize> {
        self.chamber().end..self.places.len()
    }

    /// The cell at a place that has one.
    #[inline]
    pub(crate) fn index(&self, [i, j]: Place) -> usize {
        i.min(self.exit) * self.inner + i.saturating_sub(self.exit) * self.rows() + j
    }

    /// The cell so many `steps` from a place, if there is one.
    #[inline]
    pub(crate) fn beside(&self, [i, j]: Place, steps: [isize; 2]) -> Option<usize> {
        let [i, j] = [i.checked_add_signed(steps[Z])?, j.checked_add_signed(steps[R])?];
        (i < self.columns() && j < self.height(i)).then(|| self.index([i, j]))
    }

    /// The cells before and after a place, in one direction.
    #[inline]
    pub(crate) fn neighbours(&self, place: Place, along: usize) -> [Option<usize>; 2] {
        let beside = |step| self.beside(place, if along == Z { [step, 0] } else { [0, step] });
        [beside(-1), beside(1)]
    }

    #[inline]
    pub(crate) fn centre(&self, place: Place) -> [f64; 2] {
        [self.centres[Z][place[Z]], self.centres[R][place[R]]]
    }

    #[inline]
    pub(crate) fn width(&self, place: Place, along: usize) -> f64 {
        self.edges[along][place[along] + 1] - self.edges[along][place[along]]
    }

    /// Of the whole ring.
    #[inline]
    pub(crate) fn volume(&self, place: Place) -> f64 {
        self.area(place, Z, 0) * self.width(place, Z)
    }

    /// Of a cell's face that looks `along` a direction, on its lower `side`, 0, or its upper, 1.
    #[inline]
    pub(crate) fn area(&self, place: Place, along: usize, side: usize) -> f64 {
        match along {
            Z => TAU * self.centres[R][place[R]] * self.width(place, R),
            _ => TAU * self.edges[R][place[R] + side] * self.width(place, Z),
        }
    }

    /// The gradient of a quantity at a cell's centre. Across the axis it is even, and at a wall the difference is one-sided.
    pub(crate) fn gradient(&self, place: Place, value: impl Fn(usize) -> f64) -> [f64; 2] {
        let own = self.index(place);
        [Z, R].map(|along| {
            let at = |cell: usize| (self.centre(self.places[cell])[along], value(cell));
            let (x, y) = at(own);
            let [before, after] = self.neighbours(place, along).map(|cell| cell.map(at));
            let before = before.or((along == R).then_some((-x, y)));
            let [before, after] =
                [before, after].map(|other| other.map(|(there, value)| ((there - x).abs(), (value - y) / (there - x))));
            match (before, after) {
                (Some((back, left)), Some((ahead, right))) => (left * ahead + right * back) / (back + ahead),
                (one, other) => one.or(other).map_or(0.0, |(_, slope)| slope),
            }
        })
    }

    /// The four cells around a point, and their weights in a bilinear interpolation. Beyond the last centres it is constant.
    pub(crate) fn around(&self, point: [f64; 2]) -> [(usize, f64); 4] {
        let columns = match (point[Z] < 0.0, point[R] < self.edges[R][self.inner]) {
            (_, true) => 0..self.columns(),
            (true, false) if self.exit > 0 => 0..self.exit,
            _ => self.exit..self.columns(),
        };
        let bracket = |along: usize, range: Range<usize>| {
            let centres = &self.centres[along][range.clone()];
            let below = centres.partition_point(|&centre| centre <= point[along]).clamp(1, centres.len() - 1) - 1;
            let share = ((point[along] - centres[below]) / (centres[below + 1] - centres[below])).clamp(0.0, 1.0);
            [(range.start + below, 1.0 - share), (range.start + below + 1, share)]
        };
        let [left, right] = bracket(Z, columns)
            .map(|(i, across)| bracket(R, 0..self.height(i)).map(|(j, up)| (self.index([i, j]), across * up)));
        [left[0], left[1], right[0], right[1]]
    }

    /// A quantity at a point, by those weights.
    pub(crate) fn interpolate(&self, point: [f64; 2], value: impl Fn(usize) -> f64) -> f64 {
        self.around(point).iter().map(|&(cell, weight)| weight * value(cell)).sum()
    }
}
