//! Bratu's problem, u″ + λeᵘ = 0 with u = 0 at both ends, which has a closed form.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::factors::Factors;
use crate::ordering::Ordering;
use crate::{Blocks, Continuation, Graph, Kernel, Node, Real, SteadyEquations, Values, Weights, solve};

const POINTS: usize = 199;
const SPACING: f64 = 1.0 / (POINTS + 1) as f64;

/// Its residual at a point, from the values before it, there and after it.
struct Bratu(f64);

impl Kernel<3, 1> for Bratu {
    fn apply<N: Real>(&self, [before, own, after]: [N; 3]) -> [N; 1] {
        [own * 2.0 - before - after - own.exp() * (self.0 * SPACING * SPACING)]
    }
}

/// Blocks of one to four of so many `unknowns`, of which this share is upstream.
fn blocks(unknowns: usize, share: f64) -> Blocks {
    let starts: Vec<usize> = (0..unknowns).filter(|own| [0, 1, 3, 6].contains(&(own % 10))).chain([unknowns]).collect();
    Blocks {
        unknowns: starts.windows(2).map(|two| two[0]..two[1]).collect(),
        upstream: (share * (starts.len() - 1) as f64) as usize,
    }
}

impl SteadyEquations for Graph {
    fn graph(&self) -> &Graph {
        self
    }

    fn blocks(&self) -> Blocks {
        blocks(POINTS, 1.0)
    }

    fn weights(&self, _: &Values) -> Weights {
        let [ones, inertia, damping] = [1.0, SPACING * SPACING, 0.0].map(|value| vec![value; POINTS]);
        Weights { scale: ones.clone(), slow_scale: ones.clone(), inertia, damping, importance: ones }
    }

    fn advance(&self, x: &mut [f64], step: &mut [f64]) -> f64 {
        x.iter_mut().zip(step).for_each(|(x, step)| *x += *step);
        1.0
    }
}

#[test]
fn the_root_is_the_closed_forms_though_the_preconditioner_holds_a_coupling() {
    // u = 2 ln(cosh(θ/4)/cosh(θ (x − ½)/2)), with λ = θ²/2cosh²(θ/4).
    let theta: f64 = 2.0;
    let mut graph = Graph::new(POINTS);
    let node = |point: usize| if (1..=POINTS).contains(&point) { Node::unknown(point - 1) } else { Node::ZERO };
    for point in 1..=POINTS {
        let after = if point == POINTS / 3 { node(point + 1).held() } else { node(point + 1) };
        let kernel = Bratu(0.5 * (theta / (0.25 * theta).cosh()).powi(2));
        [graph.residuals[point - 1]] = graph.add(kernel, [node(point - 1), node(point), after]);
    }
    let (mut x, plan) = (vec![0.0; POINTS], Continuation { time_step: 0.1, tolerance: 1e-13, most_steps: 30 });
    let search = solve(&graph, &mut x, plan, &mut Default::default(), &|| false);
    assert!(search.converged, "{search:?}");
    for (point, found) in x.iter().enumerate() {
        let expected = 2.0 * ((0.25 * theta).cosh() / (0.5 * theta * ((point + 1) as f64 * SPACING - 0.5)).cosh()).ln();
        assert!((found - expected).abs() < SPACING * SPACING, "{found} is not {expected}");
    }
}

#[test]
fn the_factors_of_a_random_sparse_matrix_solve_it_in_any_order() {
    const SIZE: usize = 60;
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for share in [0.0, 0.5, 1.0] {
        let mut row = |own: usize| -> (Vec<u32>, Vec<f64>) {
            (0..4)
                .map(|_| (rng.random_range(0..SIZE as u32), rng.random_range(-0.25..0.25)))
                .chain([(own as u32, 1.5)])
                .unzip()
        };
        let rows: Vec<_> = (0..SIZE).map(&mut row).collect();
        let entries = |row: usize| rows[row].0.iter().map(|&column| column as usize).zip(rows[row].1.iter().copied());
        let (ordering, mut factors) = (Ordering::new(&blocks(SIZE, share), 0, |row| &rows[row].0), Factors::default());
        factors.factorise(&ordering, 1e-3, entries).unwrap();
        let target: Vec<f64> = (0..SIZE).map(|_| rng.random_range(-1.0..1.0)).collect();
        let x = factors.solve(&ordering, target.iter().copied());
        for (row, target) in target.iter().enumerate() {
            let found: f64 = entries(row).map(|(column, entry)| entry * x[column]).sum();
            assert!((found - target).abs() < 5e-3, "{found} is not {target}");
        }
    }
}
