//! Rectangles in (z, r) that fill a cylinder and the half space beyond its open end.
//!
//! The cylinder's cells are the first `inner` of each of the first `exit` columns. The later columns are whole.

use std::f64::consts::TAU;
use std::ops::Range;

/// A direction, as an index of a pair that is (along z, along r).
pub const Z: usize = 0;
pub const R: usize = 1;

/// A column and a row.
pub type Place = [usize; 2];

#[derive(Clone, Debug)]
pub struct Mesh {
    /// The cells' edges along z and along r.
    pub edges: [Vec<f64>; 2],
    /// Their centres.
    pub centres: [Vec<f64>; 2],
    /// The columns behind the exit.
    pub exit: usize,
    /// The rows inside its rim.
    pub inner: usize,
    /// Each cell's place.
    pub places: Vec<Place>,
}

impl Mesh {
    /// Each face between two of the chamber's cells, as the first, the second and the direction from one to the other.
    pub fn chamber_faces(&self) -> impl Iterator<Item = (usize, usize, usize)> {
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
    pub fn reach(&self, cell: usize, along: usize) -> f64 {
        let place = self.places[cell];
        self.area(place, along, 1) / (self.centres[along][place[along] + 1] - self.centres[along][place[along]])
    }

    pub fn through(edges: [Vec<f64>; 2], exit: usize, inner: usize) -> Self {
        let centres = edges.each_ref().map(|edges| edges.windows(2).map(|two| 0.5 * (two[0] + two[1])).collect());
        let mut mesh = Self { edges, centres, exit, inner, places: Vec::new() };
        mesh.places = (0..mesh.columns()).flat_map(|i| (0..mesh.height(i)).map(move |j| [i, j])).collect();
        mesh
    }

    pub fn columns(&self) -> usize {
        self.centres[Z].len()
    }

    pub fn rows(&self) -> usize {
        self.centres[R].len()
    }

    /// The cells in a column.
    pub fn height(&self, column: usize) -> usize {
        if column < self.exit { self.inner } else { self.rows() }
    }

    /// The cells of the chamber, which are the first.
    pub fn chamber(&self) -> Range<usize> {
        0..self.exit * self.inner
    }

    pub fn plume(&self) -> Range<usize> {
        self.chamber().end..self.places.len()
    }

    /// The cell at a place that has one.
    #[inline]
    pub fn index(&self, [i, j]: Place) -> usize {
        i.min(self.exit) * self.inner + i.saturating_sub(self.exit) * self.rows() + j
    }

    /// The cell so many `steps` from a place, if there is one.
    #[inline]
    pub fn beside(&self, [i, j]: Place, steps: [isize; 2]) -> Option<usize> {
        let [i, j] = [i.checked_add_signed(steps[Z])?, j.checked_add_signed(steps[R])?];
        (i < self.columns() && j < self.height(i)).then(|| self.index([i, j]))
    }

    /// The cells before and after a place, in one direction.
    #[inline]
    pub fn neighbours(&self, place: Place, along: usize) -> [Option<usize>; 2] {
        let beside = |step| self.beside(place, if along == Z { [step, 0] } else { [0, step] });
        [beside(-1), beside(1)]
    }

    #[inline]
    pub fn centre(&self, place: Place) -> [f64; 2] {
        [self.centres[Z][place[Z]], self.centres[R][place[R]]]
    }

    #[inline]
    pub fn width(&self, place: Place, along: usize) -> f64 {
        self.edges[along][place[along] + 1] - self.edges[along][place[along]]
    }

    /// Of the whole ring.
    #[inline]
    pub fn volume(&self, place: Place) -> f64 {
        self.area(place, Z, 0) * self.width(place, Z)
    }

    /// Of a cell's face that looks `along` a direction, on its lower `side`, 0, or its upper, 1.
    #[inline]
    pub fn area(&self, place: Place, along: usize, side: usize) -> f64 {
        match along {
            Z => TAU * self.centres[R][place[R]] * self.width(place, R),
            _ => TAU * self.edges[R][place[R] + side] * self.width(place, Z),
        }
    }

    /// The gradient of a quantity at a cell's centre. Across the axis it is even, and at a wall the difference is one-sided.
    pub fn gradient(&self, place: Place, value: impl Fn(usize) -> f64) -> [f64; 2] {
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
    #[inline]
    pub fn around(&self, point: [f64; 2]) -> [(usize, f64); 4] {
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
        let [(i, left), (next, right)] = bracket(Z, columns);
        let rows = bracket(R, 0..self.height(i));
        let next_rows = if self.height(next) == self.height(i) { rows } else { bracket(R, 0..self.height(next)) };
        let of = |i: usize, across: f64, (j, up): (usize, f64)| (self.index([i, j]), across * up);
        [of(i, left, rows[0]), of(i, left, rows[1]), of(next, right, next_rows[0]), of(next, right, next_rows[1])]
    }

    /// A quantity at a point, by those weights.
    #[inline]
    pub fn interpolate(&self, point: [f64; 2], value: impl Fn(usize) -> f64) -> f64 {
        self.around(point).iter().map(|&(cell, weight)| weight * value(cell)).sum()
    }

    /// Each pair of one of its cells and one of an `other`'s that overlap, with the volume that they share.
    pub fn overlaps(&self, other: &Self) -> Vec<(usize, usize, f64)> {
        let [columns, rows] = [Z, R].map(|along| {
            let (own, theirs) = (&self.edges[along], &other.edges[along]);
            let of_cell = |here: usize| {
                let first = theirs.partition_point(|&edge| edge <= own[here]).saturating_sub(1);
                let met = (first..theirs.len() - 1).take_while(move |&there| theirs[there] < own[here + 1]);
                met.map(move |there| {
                    (here, there, [own[here].max(theirs[there]), own[here + 1].min(theirs[there + 1])])
                })
            };
            (0..own.len() - 1).flat_map(of_cell).collect::<Vec<_>>()
        });
        let pairs = columns.iter().flat_map(|column| rows.iter().map(move |row| (column, row)));
        let shared = |(&(i, k, [from, to]), &(j, l, [inner, outer])): (&(_, _, [f64; 2]), &(_, _, [f64; 2]))| {
            let volume = 0.5 * TAU * (outer * outer - inner * inner) * (to - from);
            Some((self.beside([i, j], [0, 0])?, other.beside([k, l], [0, 0])?, volume))
        };
        pairs.filter_map(shared).collect()
    }
}

/// The edges from 0 to `length` of cells that are about `width(x)` wide at the default refinement.
///
/// Their number is a multiple of that at half the default, so that meshes of twice the `refinement` nest.
/// If that is `given` for the default, their widths only keep their proportions.
pub fn divide(length: f64, refinement: f64, given: Option<f64>, width: impl Fn(f64) -> f64) -> Vec<f64> {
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
