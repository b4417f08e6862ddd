//! Sparse linear systems on the nodes.

use faer::ColMut;
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::Lu;
use faer::sparse::{SparseColMat, Triplet};
use faer::traits::ComplexField;
use faer::traits::math_utils::{nan, one};

/// The LU factors of a matrix, or none if it is singular.
#[derive(Clone, Debug)]
pub(crate) struct Factors<T>(Option<Lu<usize, T>>);

impl<T: ComplexField> Factors<T> {
    /// Sums `entries`, which are (row, column, value). A node that is `held` gets a row and column of the identity.
    pub(crate) fn new(
        size: usize,
        held: impl Fn(usize) -> bool,
        entries: impl Iterator<Item = (usize, usize, T)>,
    ) -> Self {
        let triplets: Vec<_> = entries
            .filter(|(row, column, _)| !held(*row) && !held(*column))
            .chain((0..size).filter(|&node| held(node)).map(|node| (node, node, one())))
            .map(|(row, column, value)| Triplet::new(row, column, value))
            .collect();
        Self(SparseColMat::try_new_from_triplets(size, size, &triplets).ok().and_then(|matrix| matrix.sp_lu().ok()))
    }

    /// Overwrites the right-hand side with the solution, which is NaN if the matrix is singular.
    pub(crate) fn solve(&self, values: &mut [T]) {
        match &self.0 {
            Some(factors) => factors.solve_in_place(ColMut::from_slice_mut(values)),
            None => values.fill(nan()),
        }
    }
}
