//! The processes that share one plasma.

/// Processes that each hold a share of the particles and a copy of everything else. Every member must make the same
/// calls in the same order.
pub trait Team: Send + Sync {
    /// This member's place, from 0.
    fn rank(&self) -> usize;

    /// The number of members.
    fn size(&self) -> usize;

    /// Replaces `values` by their sums over the members, with the same bits on each.
    fn sum(&self, values: &mut [f64]);

    /// Every member's `values`, in order of rank, on rank 0. The others get nothing.
    fn gather(&self, values: Vec<f64>) -> Vec<f64>;
}

/// A team of one.
#[derive(Clone, Copy, Debug)]
pub struct Alone;

impl Team for Alone {
    fn rank(&self) -> usize {
        0
    }

    fn size(&self) -> usize {
        1
    }

    fn sum(&self, _: &mut [f64]) {}

    fn gather(&self, values: Vec<f64>) -> Vec<f64> {
        values
    }
}
