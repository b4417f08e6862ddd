//! Runs of like steps in a graph, which are compiled as one loop.

use std::any::Any;
use std::array::from_fn;

use nalgebra::{Const, U1};
use num_dual::DualSVec64;

use crate::kernel::Kernel;

/// Steps whose outputs follow each other. Each method gets the numbers of the inputs of all of them, and the `values` up
/// to and with their outputs.
pub(crate) trait Stage: Any + Send + Sync {
    fn evaluate(&self, inputs: &[u32], values: &mut [f64]);

    /// Appends each step's derivatives: those of all its outputs by its first input, by its second, and so on.
    fn differentiate(&self, inputs: &[u32], values: &[f64], derivatives: &mut Vec<f64>);

    /// Takes small `changes` of its inputs to its outputs, by those `derivatives`.
    fn propagate(&self, inputs: &[u32], derivatives: &[f64], changes: &mut [f64]);
}

pub(crate) struct Kernels<K, const I: usize, const O: usize>(pub(crate) Vec<K>);

impl<K: Kernel<I, O>, const I: usize, const O: usize> Stage for Kernels<K, I, O> {
    fn evaluate(&self, inputs: &[u32], values: &mut [f64]) {
        let mut next = values.len() - O * self.0.len();
        for (kernel, inputs) in self.0.iter().zip(inputs.as_chunks::<I>().0) {
            let outputs = kernel.apply(from_fn(|k| values[inputs[k] as usize]));
            values[next..next + O].copy_from_slice(&outputs);
            next += O;
        }
    }

    fn differentiate(&self, inputs: &[u32], values: &[f64], derivatives: &mut Vec<f64>) {
        for (kernel, inputs) in self.0.iter().zip(inputs.as_chunks::<I>().0) {
            let outputs = kernel.apply(from_fn(|k| DualSVec64::<I>::from_re(values[inputs[k] as usize]).derivative(k)));
            let gradients = outputs.map(|output| output.eps.unwrap_generic(Const::<I>, U1));
            let block: [[f64; O]; I] = from_fn(|input| from_fn(|output| gradients[output][input]));
            derivatives.extend_from_slice(block.as_flattened());
        }
    }

    fn propagate(&self, inputs: &[u32], derivatives: &[f64], changes: &mut [f64]) {
        let mut next = changes.len() - O * self.0.len();
        for (block, inputs) in derivatives.as_chunks::<O>().0.as_chunks::<I>().0.iter().zip(inputs.as_chunks::<I>().0) {
            let mut sums = [0.0; O];
            for (column, &input) in block.iter().zip(inputs) {
                let change = changes[input as usize];
                sums.iter_mut().zip(column).for_each(|(sum, derivative)| *sum += derivative * change);
            }
            changes[next..next + O].copy_from_slice(&sums);
            next += O;
        }
    }
}

/// Weighted sums of any length.
#[derive(Default)]
pub(crate) struct Sums {
    /// Each sum's constant, and the end of its terms.
    pub(crate) sums: Vec<(f64, u32)>,
    pub(crate) weights: Vec<f64>,
}

impl Sums {
    fn add_up(&self, inputs: &[u32], values: &mut [f64], share_of_constant: f64) {
        let (first, mut start) = (values.len() - self.sums.len(), 0);
        for (index, &(constant, end)) in self.sums.iter().enumerate() {
            let terms = start..end as usize;
            start = terms.end;
            let terms = self.weights[terms.clone()].iter().zip(&inputs[terms]);
            values[first + index] =
                terms.fold(share_of_constant * constant, |sum, (weight, &input)| sum + weight * values[input as usize]);
        }
    }
}

impl Stage for Sums {
    fn evaluate(&self, inputs: &[u32], values: &mut [f64]) {
        self.add_up(inputs, values, 1.0);
    }

    fn differentiate(&self, _: &[u32], _: &[f64], derivatives: &mut Vec<f64>) {
        derivatives.extend_from_slice(&self.weights);
    }

    fn propagate(&self, inputs: &[u32], _: &[f64], changes: &mut [f64]) {
        self.add_up(inputs, changes, 0.0);
    }
}
