//! The sparse matrix that is near a graph's Jacobian: the chain rule, with each input replaced by its stand-in.

use std::ops::Range;

use crate::graph::{Graph, Jacobian};

/// Where a node's row is: its columns, and its entries, of which there are as many.
#[derive(Clone, Copy, Default)]
struct Row {
    columns: u32,
    entries: u32,
    length: u32,
}

impl Row {
    fn from(self, start: u32) -> Range<usize> {
        start as usize..(start + self.length) as usize
    }
}

/// For each node, its derivatives by the unknowns that it depends on. A step's outputs share their columns.
pub(crate) struct Nearby {
    rows: Vec<Row>,
    columns: Vec<u32>,
    /// For each column of each input of each step, its place among that step's columns.
    places: Vec<u16>,
    entries: Vec<f64>,
}

/// Each step's stand-ins, and its number of outputs.
fn steps(graph: &Graph) -> impl Iterator<Item = (&[u32], usize)> {
    let mut rest = &graph.stand_ins[..];
    graph.shapes.iter().map(move |&[inputs, outputs]| {
        (rest.split_off(..inputs as usize).expect("each step has its inputs"), outputs as usize)
    })
}

impl Nearby {
    pub(crate) fn of(graph: &Graph) -> Self {
        const ABSENT: u16 = u16::MAX;
        let unknowns = graph.residuals.len() as u32;
        let mut rows = Vec::with_capacity(graph.size());
        rows.push(Row::default());
        rows.extend((0..unknowns).map(|own| Row { columns: own, entries: own, length: 1 }));
        let mut columns: Vec<u32> = (0..unknowns).collect();
        let (mut places, mut entries) = (Vec::new(), unknowns);
        let mut place_of = vec![ABSENT; unknowns as usize];
        for (inputs, outputs) in steps(graph) {
            let first = columns.len();
            for row in inputs.iter().map(|&input| rows[input as usize]) {
                for column in row.from(row.columns) {
                    let column = columns[column];
                    let place = &mut place_of[column as usize];
                    if *place == ABSENT {
                        *place = u16::try_from(columns.len() - first).expect("a sum over a whole mesh is held");
                        columns.push(column);
                    }
                    places.push(*place);
                }
            }
            columns[first..].iter().for_each(|&column| place_of[column as usize] = ABSENT);
            let length = (columns.len() - first) as u32;
            for _ in 0..outputs {
                rows.push(Row { columns: first as u32, entries, length });
                entries += length;
            }
        }
        Self { rows, columns, places, entries: vec![1.0; entries as usize] }
    }

    /// Takes its entries from the `jacobian` of its `graph`.
    pub(crate) fn update(&mut self, graph: &Graph, jacobian: &Jacobian) {
        let (mut places, mut derivatives) = (&self.places[..], &jacobian.derivatives[..]);
        let mut node = 1 + graph.residuals.len();
        for (inputs, outputs) in steps(graph) {
            let Row { entries: first, length, .. } = self.rows[node];
            node += outputs;
            let (known, own) = self.entries.split_at_mut(first as usize);
            let own = &mut own[..outputs * length as usize];
            own.fill(0.0);
            for row in inputs.iter().map(|&input| self.rows[input as usize]) {
                let by_input = derivatives.split_off(..outputs).expect("each input has its derivatives");
                let places = places.split_off(..row.length as usize).expect("each column has its place");
                for (&place, entry) in places.iter().zip(&known[row.from(row.entries)]) {
                    for (output, derivative) in by_input.iter().enumerate() {
                        own[output * length as usize + usize::from(place)] += derivative * entry;
                    }
                }
            }
        }
    }

    /// The columns and the entries of an `equation` of its `graph`.
    pub(crate) fn row(&self, graph: &Graph, equation: usize) -> (&[u32], &[f64]) {
        let row = self.rows[graph.residuals[equation].stand_in as usize];
        (&self.columns[row.from(row.columns)], &self.entries[row.from(row.entries)])
    }
}
