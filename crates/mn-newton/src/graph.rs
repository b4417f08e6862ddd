//! A residual as a graph: which kernel reads which numbers.

use std::any::Any;
use std::ops::{Index, Range};
use std::sync::Arc;

use crate::kernel::{Kernel, LinearMap, Operator};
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

enum Work {
    Steps(Box<dyn Stage>),
    Whole(Arc<dyn Operator>),
}

/// Some work, with its part of the graph's inputs and of its derivatives, and the end of its outputs.
struct Placed {
    work: Work,
    inputs: Range<usize>,
    derivatives: Range<usize>,
    end: usize,
}

/// Steps that lead from the unknowns to as many residuals. It is quickest if like steps are added one after another.
pub struct Graph {
    stages: Vec<Placed>,
    inputs: Vec<u32>,
    pub(crate) stand_ins: Vec<u32>,
    /// Each step's number of stand-ins and of outputs.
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
#[derive(Default)]
pub struct Jacobian {
    pub(crate) derivatives: Vec<f64>,
    /// Those of its operators, in their order.
    maps: Vec<LinearMap>,
}

fn gather(inputs: &[u32], values: &[f64]) -> Vec<f64> {
    inputs.iter().map(|&input| values[input as usize]).collect()
}

/// Puts some `outputs` at the end of the `values`.
fn finish(values: &mut [f64], outputs: &[f64]) {
    let first = values.len() - outputs.len();
    values[first..].copy_from_slice(outputs);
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

    /// Begins some `work` that has no inputs and no outputs yet.
    fn open(&mut self, work: Work) -> &mut Placed {
        let derivatives = self.stages.last().map_or(0, |placed| placed.derivatives.end);
        let ([inputs, derivatives], end) = ([self.inputs.len(), derivatives].map(|start| start..start), self.size());
        self.stages.push_mut(Placed { work, inputs, derivatives, end })
    }

    fn last_stage<S: Stage>(&mut self) -> Option<&mut S> {
        let Work::Steps(stage) = &mut self.stages.last_mut()?.work else { return None };
        (&mut **stage as &mut dyn Any).downcast_mut()
    }

    /// Books a step, and returns its stage: the last one if that is of its kind, and else a `new` one.
    fn book<S: Stage>(&mut self, inputs: impl IntoIterator<Item = Node>, outputs: usize, new: fn() -> S) -> &mut S {
        let first = self.inputs.len();
        if self.last_stage::<S>().is_none() {
            self.open(Work::Steps(Box::new(new())));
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
        self.last_stage().expect("it is of this kind")
    }

    /// The outputs of an `operator` on these `inputs`.
    pub fn add_operator(&mut self, operator: Arc<dyn Operator>, inputs: &[Node]) -> Vec<Node> {
        let (first, outputs) = (self.size(), operator.outputs());
        let placed = self.open(Work::Whole(operator));
        placed.inputs.end += inputs.len();
        placed.end += outputs;
        self.inputs.extend(inputs.iter().map(|node| node.own));
        self.shapes.push([0, outputs as u32]);
        (first..first + outputs).map(Node::at).collect()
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
        for Placed { work, inputs, end, .. } in &self.stages {
            let (inputs, values) = (&self.inputs[inputs.clone()], &mut values[..*end]);
            match work {
                Work::Steps(stage) => stage.evaluate(inputs, values),
                Work::Whole(operator) => finish(values, &operator.apply(&gather(inputs, values))),
            }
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
        jacobian.maps.clear();
        for Placed { work, inputs, .. } in &self.stages {
            let inputs = &self.inputs[inputs.clone()];
            match work {
                Work::Steps(stage) => stage.differentiate(inputs, values, &mut jacobian.derivatives),
                Work::Whole(operator) => jacobian.maps.push(operator.linearise(&gather(inputs, values))),
            }
        }
    }

    /// Its `jacobian` times a `step` of the unknowns. It leaves the change of every node in those `changes`.
    pub fn change<'a>(
        &'a self,
        Jacobian { derivatives: all, maps }: &Jacobian,
        step: &[f64],
        Values(changes): &'a mut Values,
    ) -> impl Iterator<Item = f64> + use<'a> {
        let mut maps = maps.iter();
        self.begin(step, changes);
        for Placed { work, inputs, derivatives, end } in &self.stages {
            let (inputs, changes) = (&self.inputs[inputs.clone()], &mut changes[..*end]);
            match work {
                Work::Steps(stage) => stage.propagate(inputs, &all[derivatives.clone()], changes),
                Work::Whole(operator) => {
                    let (map, inputs) = (maps.next().expect("each has its map"), gather(inputs, changes));
                    // A step that leaves the upstream unknowns alone often moves none of them.
                    let is_still = inputs.iter().all(|&change| change == 0.0);
                    finish(changes, &if is_still { vec![0.0; operator.outputs()] } else { map(&inputs) });
                }
            }
        }
        self.residuals.iter().map(|node| changes[node.own as usize])
    }
}
