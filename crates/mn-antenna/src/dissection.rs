//! A linear system on a rectangle of cells, by nested dissection (George, SIAM J. Numer. Anal. 10, 345, 1973).
//!
//! Each half of a rectangle is reduced to the unknowns on its rim, and the two are joined. The work is in faer's dense LU.
//! Its sparse one must allow for any pivot, so its cuts are twice as wide, and it takes several times as long.

use std::ops::Range;

use faer::linalg::solvers::Solve;
use faer::{Accum, Mat, Par, c64};
use mn_geometry::mesh::{Place, R, Z};

use crate::element::UNKNOWNS;

/// A rectangle of so many cells is not cut, and the halves of one of so many are reduced side by side.
const SMALL: usize = 12;
const LARGE: usize = 500;

/// The sum of the cells' matrices and a diagonal, times x, is the target.
pub(crate) struct System<'a> {
    /// The columns and the rows of cells.
    pub(crate) shape: [usize; 2],
    pub(crate) unknowns: &'a (dyn Fn(Place) -> [Option<usize>; UNKNOWNS] + Sync),
    pub(crate) matrix: &'a (dyn Fn(Place) -> [[c64; UNKNOWNS]; UNKNOWNS] + Sync),
    pub(crate) diagonal: Vec<c64>,
    pub(crate) target: Vec<c64>,
}

type Rectangle = [Range<usize>; 2];

/// Some unknowns, each with the number of its cells that have been met.
type Met = Vec<(usize, u8)>;

/// How the unknowns that end in a rectangle follow from those on its rim.
struct Reduction {
    inner: Vec<usize>,
    rim: Met,
    /// Those are its last column, less the others times the rim's.
    solved: Mat<c64>,
    halves: Vec<Reduction>,
}

fn places([columns, rows]: &Rectangle) -> impl Iterator<Item = Place> {
    columns.clone().flat_map(|i| rows.clone().map(move |j| [i, j]))
}

impl System<'_> {
    /// x.
    pub(crate) fn solve(&self) -> Vec<c64> {
        let (whole, mut cells) = (self.shape.map(|count| 0..count), vec![0; self.target.len()]);
        places(&whole).flat_map(self.unknowns).flatten().for_each(|unknown| cells[unknown] += 1);
        let mut x = vec![c64::ZERO; cells.len()];
        self.reduce(whole, &cells).0.substitute(&mut x);
        x
    }

    /// That of a `rectangle`, and its equations, with their target last. Those that are left on its rim come after the inner ones.
    ///
    /// Each unknown has so many `cells`.
    fn reduce(&self, rectangle: Rectangle, cells: &[u8]) -> (Reduction, Mat<c64>) {
        let size = rectangle[Z].len() * rectangle[R].len();
        let along = if rectangle[Z].len() >= rectangle[R].len() { Z } else { R };
        let half = |side: usize| {
            let (mut own, Range { start, end }) = (rectangle.clone(), rectangle[along].clone());
            own[along] = [start..(start + end) / 2, (start + end) / 2..end][side].clone();
            self.reduce(own, cells)
        };
        let (halves, rims): (Vec<_>, Vec<_>) = match size {
            0..=SMALL => Default::default(),
            _ if size < LARGE => [half(0), half(1)].into_iter().unzip(),
            _ => <[_; 2]>::from(rayon::join(|| half(0), || half(1))).into_iter().unzip(),
        };
        let own = || places(&rectangle).take(if size <= SMALL { size } else { 0 });
        let mut met: Met = own().flat_map(self.unknowns).flatten().map(|unknown| (unknown, 1)).collect();
        met.extend(halves.iter().flat_map(|half| &half.rim));
        met.sort_unstable();
        let summed = met.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|own| own.1).sum()));
        let (inner, rim): (Met, Met) = summed.partition(|&(unknown, count)| count == cells[unknown]);

        let (split, count) = (inner.len(), inner.len() + rim.len());
        let index = |unknown: usize| {
            inner
                .binary_search_by_key(&unknown, |own| own.0)
                .unwrap_or_else(|_| split + rim.partition_point(|own| own.0 < unknown))
        };
        let mut front = Mat::<c64>::zeros(count, count + 1);
        for place in own() {
            let indices = (self.unknowns)(place).map(|unknown| unknown.map(index));
            for (row, entries) in
                indices.into_iter().zip((self.matrix)(place)).filter_map(|(row, own)| Some((row?, own)))
            {
                indices
                    .into_iter()
                    .zip(entries)
                    .for_each(|(column, entry)| column.into_iter().for_each(|column| front[(row, column)] += entry));
            }
        }
        for (half, equations) in halves.iter().zip(rims) {
            let indices: Vec<usize> = half.rim.iter().map(|own| index(own.0)).chain([count]).collect();
            for (from, &to) in indices.iter().enumerate() {
                let (column, first) = (front.col_as_slice_mut(to), half.inner.len());
                indices
                    .iter()
                    .zip(&equations.col_as_slice(first + from)[first..])
                    .for_each(|(&row, entry)| column[row] += entry);
            }
        }
        for (row, &(unknown, _)) in inner.iter().enumerate() {
            front[(row, row)] += self.diagonal[unknown];
            front[(row, count)] += self.target[unknown];
        }

        let (pivots, mut beside, below, rest) = front.split_at_mut(split, split);
        pivots.partial_piv_lu().solve_in_place(&mut beside);
        faer::linalg::matmul::matmul(rest, Accum::Add, below, &beside, -c64::ONE, Par::Seq);
        let solved = beside.to_owned();
        (Reduction { inner: inner.iter().map(|own| own.0).collect(), rim, solved, halves }, front)
    }
}

impl Reduction {
    /// Fills in the unknowns inside it, once `x` has those on its rim.
    fn substitute(&self, x: &mut [c64]) {
        let mut found = self.solved.col_as_slice(self.rim.len()).to_vec();
        for (column, &(unknown, _)) in self.rim.iter().enumerate() {
            found.iter_mut().zip(self.solved.col_as_slice(column)).for_each(|(own, entry)| *own -= entry * x[unknown]);
        }
        self.inner.iter().zip(found).for_each(|(&unknown, value)| x[unknown] = value);
        self.halves.iter().for_each(|half| half.substitute(x));
    }
}
