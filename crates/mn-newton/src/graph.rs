//! A residual as a graph: which kernel reads which numbers.

use std::any::Any;
use std::ops::{Index, Range};

use crate::kernel::Kernel;
use crate::stage::{Kernels, Stage, Sums};

/// A number in a graph: an unknown, or the output of a step.
///
/// The nearby matrix is the Jacobian with each input's change taken to be that of its *stand-in*, which is itself unless
/// one is named. So a graph's author says which far couplings the preconditioner leaves out, and no stencil is assumed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Node {
    pub(crate) own: u32,
    pub(crate) stand_in: u32,
}

impl Node {
    /// It is 0 in every graph.
    pub const ZERO: Self = Self::at(0);

    const fn at(number: usize) -> Self {
        Self { own: number as u32, stand_in: number as u32 }
    }

    /// The unknown of this `index`.
    pub fn unknown(index: usize) -> Self {
        Self::at(1 + index)
    }

    /// The same number, which the nearby matrix takes to change as the `other` does.
    pub fn moving_with(self, other: Self) -> Self {
        Self { stand_in: other.stand_in, ..self }
    }

    /// The same number, which the nearby matrix holds fixed.
    pub fn held(self) -> Self {
        self.moving_with(Self::ZERO)
    }
}

/// A stage, with its part of the graph's inputs and of its derivatives, and the end of its outputs.
struct Placed {
    stage: Box<dyn Stage>,
    inputs: Range<usize>,
    derivatives: Range<usize>,
    end: usize,
}

/// Steps that lead from the unknowns to as many residuals. It is quickest if like steps are added one after another.
pub struct Graph {
    stages: Vec<Placed>,
    inputs: Vec<u32>,
    pub(crate) stand_ins: Vec<u32>,
    /// Each step's number of inputs and of outputs.
    pub(crate) shapes: Vec<[u32; 2]>,
    /// The residual of each unknown's equation.
    pub residuals: Vec<Node>,
}

/// The value of each of a graph's nodes.
#[derive(Clone, Debug, Default)]
pub struct Values(Vec<f64>);

impl Index<Node> for Values {
    type Output = f64;

    fn index(&self, node: Node) -> &f64 {
        &self.0[node.own as usize]
    }
}

/// The derivatives of each of a graph's steps, whose chain is the Jacobian.
#[derive(Debug, Default)]
pub struct Jacobian {
    pub(crate) derivatives: Vec<f64>,
    changes: Vec<f64>,
}

impl Graph {
    /// One with so many `unknowns`, whose residuals are still zero.
    pub fn new(unknowns: usize) -> Self {
        let residuals = vec![Node::ZERO; unknowns];
        Self { stages: Vec::new(), inputs: Vec::new(), stand_ins: Vec::new(), shapes: Vec::new(), residuals }
    }

    /// The number of its nodes.
    pub(crate) fn size(&self) -> usize {
        self.stages.last().map_or(1 + self.residuals.len(), |placed| placed.end)
    }

    /// Books a step, and returns its stage: the last one if that is of its kind, and else a `new` one.
    fn book<S: Stage>(&mut self, inputs: impl IntoIterator<Item = Node>, outputs: usize, new: fn() -> S) -> &mut S {
        let (first, end) = (self.inputs.len(), self.size());
        if !self.stages.last().is_some_and(|placed| (&*placed.stage as &dyn Any).is::<S>()) {
            let derivatives = self.stages.last().map_or(0, |placed| placed.derivatives.end);
            let [inputs, derivatives] = [first, derivatives].map(|start| start..start);
            self.stages.push(Placed { stage: Box::new(new()), inputs, derivatives, end });
        }
        for node in inputs {
            self.inputs.push(node.own);
            self.stand_ins.push(node.stand_in);
        }
        let count = self.inputs.len() - first;
        self.shapes.push([count as u32, outputs as u32]);
        let placed = self.stages.last_mut().expect("there is a stage by now");
        placed.inputs.end += count;
        placed.derivatives.end += count * outputs;
        placed.end += outputs;
        (&mut *placed.stage as &mut dyn Any).downcast_mut().expect("it is of this kind")
    }

    /// The outputs of a `kernel` on these `inputs`.
    pub fn add<K: Kernel<I, O>, const I: usize, const O: usize>(&mut self, kernel: K, inputs: [Node; I]) -> [Node; O] {
        let first = self.size();
        self.book(inputs, O, || Kernels::<K, I, O>(Vec::new())).0.push(kernel);
        std::array::from_fn(|output| Node::at(first + output))
    }

    /// A `constant` plus some `terms`, each of which is a weight and a node.
    pub fn sum(&mut self, constant: f64, terms: &[(f64, Node)]) -> Node {
        let node = Node::at(self.size());
        let stage = self.book(terms.iter().map(|term| term.1), 1, Sums::default);
        stage.weights.extend(terms.iter().map(|term| term.0));
        stage.sums.push((constant, stage.weights.len() as u32));
        node
    }

    /// A fixed `value`.
    pub fn constant(&mut self, value: f64) -> Node {
        self.sum(value, &[])
    }

    fn begin(&self, unknowns: &[f64], nodes: &mut Vec<f64>) {
        nodes.resize(self.size(), 0.0);
        nodes[1..=self.residuals.len()].copy_from_slice(unknowns);
    }

    /// Its values, for these `unknowns`.
    pub fn evaluate(&self, unknowns: &[f64]) -> Values {
        let mut values = Values::default();
        self.evaluate_into(unknowns, &mut values);
        values
    }

    pub(crate) fn evaluate_into(&self, unknowns: &[f64], Values(values): &mut Values) {
        self.begin(unknowns, values);
        for Placed { stage, inputs, end, .. } in &self.stages {
            stage.evaluate(&self.inputs[inputs.clone()], &mut values[..*end]);
        }
    }

    /// The residuals among those `values`.
    pub fn residual(&self, values: &Values) -> Vec<f64> {
        self.residuals.iter().map(|&node| values[node]).collect()
    }

    /// Makes `jacobian` the one at those `values`.
    pub fn differentiate(&self, Values(values): &Values, jacobian: &mut Jacobian) {
        jacobian.derivatives.clear();
        jacobian.derivatives.reserve_exact(self.stages.last().map_or(0, |placed| placed.derivatives.end));
        for Placed { stage, inputs, .. } in &self.stages {
            stage.differentiate(&self.inputs[inputs.clone()], values, &mut jacobian.derivatives);
        }
    }

    /// Its `jacobian` times a `step` of the unknowns.
    pub fn change<'a>(&'a self, jacobian: &'a mut Jacobian, step: &[f64]) -> impl Iterator<Item = f64> + use<'a> {
        let Jacobian { derivatives: all, changes } = jacobian;
        self.begin(step, changes);
        for Placed { stage, inputs, derivatives, end } in &self.stages {
            stage.propagate(&self.inputs[inputs.clone()], &all[derivatives.clone()], &mut changes[..*end]);
        }
        self.residuals.iter().map(|node| changes[node.own as usize])
    }
}
