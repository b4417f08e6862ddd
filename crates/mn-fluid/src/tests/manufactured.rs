//! Solutions that are made up, with the sources that the continuous equations need for them.

use mn_geometry::LocalField;
use mn_geometry::mesh::{Mesh, R, Z};
use mn_newton::{Blocks, Graph, Kernel, Node, Real, SteadyEquations, Values, Weights};

use super::{THOROUGH, converge, loop_at, source, space};
use crate::Closure;
use crate::chamber::heat::conduct;
use crate::disc::Inflow;
use crate::equations::Equations;
use crate::ions::Order;

fn square(side: f64, cells: usize, exit: usize) -> Mesh {
    let edges: Vec<f64> = (0..=cells).map(|edge| side * edge as f64 / cells as f64).collect();
    Mesh::through([edges.clone(), edges], exit, cells)
}

pub(super) fn derivative(of: impl Fn([f64; 2]) -> f64, point: [f64; 2], along: usize, step: f64) -> f64 {
    let moved = |by: f64| std::array::from_fn(|part| point[part] + by * f64::from(part == along));
    (of(moved(step)) - of(moved(-step))) / (2.0 * step)
}

/// The orders of convergence between the errors of three meshes, each twice as fine.
fn orders(error: impl Fn(usize) -> f64) -> [f64; 2] {
    let errors = [8, 16, 32].map(error);
    [0, 1].map(|mesh| (errors[mesh] / errors[mesh + 1]).log2())
}

/// Takes its `sources` from each of a `graph`'s residuals.
pub(super) fn force(graph: &mut Graph, sources: impl Iterator<Item = f64>) {
    for (row, source) in sources.enumerate() {
        graph.residuals[row] = graph.sum(-source, &[(1.0, graph.residuals[row])]);
    }
}

#[test]
fn a_swirling_plume_in_a_loops_field_converges_at_second_order() {
    const INDEX: f64 = 1.3;
    const ROTATION: f64 = 2e3;
    let setup = source(vec![loop_at(-0.01, 0.05, 1.0)], 2.0, 0.5);
    let (a, closure) = (setup.radius, Closure::of_index(INDEX));
    // ln n and the velocity, which leaves faster than sound.
    let exact = |[z, r]: [f64; 2]| {
        let [z, r] = [z / a, r / a];
        [
            0.3 * (3.0 * z).sin() - r * r,
            2.0 + 0.4 * z * z + 0.3 * (2.0 * r).cos(),
            r * (1.8 + 0.3 * z),
            0.5 * r * (2.0 * z).cos(),
        ]
    };
    let state = |point| {
        let [n, u, v, w] = exact(point);
        [n, u, v, w, (INDEX - 1.0) * n]
    };
    let turning = mn_units::ELEMENTARY_CHARGE / (setup.mass * space(&setup, square(a, 2, 0)).reference.speed);
    let sources = |point @ [z, r]: [f64; 2]| {
        let slope = |of: &dyn Fn([f64; 5]) -> f64, along| derivative(|point| of(state(point)), point, along, 1e-5 * a);
        let [log_density, u @ .., _] = state(point);
        let density = log_density.exp();
        let ions = slope(&|own| own[0].exp() * own[1], Z) + slope(&|own| own[0].exp() * own[2], R) + density * u[R] / r;
        let field = LocalField::of(&setup.windings, z, r);
        let force = |along| {
            let flux = derivative(|[z, r]| LocalField::of(&setup.windings, z, r).flux, point, along, 1e-4 * a);
            -slope(&|own| (own[0] + own[4]).exp(), along) / density - ROTATION * flux
        };
        let gyration = [-u[2] * field.radial, u[2] * field.axial, u[Z] * field.radial - u[R] * field.axial];
        let pushes = [force(Z), force(R) + u[2] * u[2] / r, -u[R] * u[2] / r];
        let carried = |part: usize| u[Z] * slope(&|own| own[1 + part], Z) + u[R] * slope(&|own| own[1 + part], R);
        let [axial, radial, swirl] =
            [0, 1, 2].map(|part| density * (carried(part) - pushes[part] - turning * gyration[part]));
        [ions, axial, radial, swirl]
    };
    let error = |cells: usize| {
        let space = space(&setup, square(a, cells, 0));
        let mesh = &space.mesh;
        let states = mesh.centres[R].iter().map(|&r| state([0.0, r])).collect();
        let inflow = Inflow { states, log_density: 0.0, log_temperature: 0.0, rotation: vec![ROTATION; cells + 1] };
        let mut equations = Equations::of_inflow(&space, &closure, Order::Second, inflow);
        let forcing =
            mesh.places.iter().flat_map(|&place| sources(mesh.centre(place)).map(|own| own * mesh.volume(place)));
        force(&mut equations.graph, forcing);
        let truth: Vec<f64> = mesh.places.iter().flat_map(|&place| exact(mesh.centre(place))).collect();
        let mut x = truth.clone();
        converge(&equations, &mut x, THOROUGH);
        x.iter().zip(&truth).map(|(found, truth)| (found - truth).abs()).sum::<f64>() / x.len() as f64
    };
    let orders = orders(error);
    assert!(orders.iter().all(|&order| order > 1.8), "{orders:?}");
}

/// ln T_e in a square chamber whose outermost cells are held at the truth.
struct Conduction(Graph);

const ANISOTROPY: f64 = 1e4;

/// Its lines are oblique to the mesh, by up to 27°.
fn oblique_flux([z, r]: [f64; 2]) -> f64 {
    r * r * (1.0 + z)
}

/// The fourth root of (κ∥ − κ⊥) T_e, from ln T_e.
struct ExcessRoot;

impl Kernel<1, 1> for ExcessRoot {
    fn apply<N: Real>(&self, [log_temperature]: [N; 1]) -> [N; 1] {
        [(log_temperature.exp() * (ANISOTROPY - 1.0)).powf(0.25)]
    }
}

impl Conduction {
    fn new(mesh: &Mesh, truth: &[f64], heating: &[f64]) -> Self {
        let mut graph = Graph::new(truth.len());
        let across = graph.constant(1.0);
        let cells: Vec<_> =
            (0..truth.len()).map(Node::unknown).map(|own| [own, across, graph.add(ExcessRoot, [own])[0]]).collect();
        let lost = conduct(&mut graph, mesh, &cells, |cell| oblique_flux(mesh.centre(mesh.places[cell])));
        for (cell, &[i, j]) in mesh.places.iter().enumerate() {
            graph.residuals[cell] = match i == 0 || i.max(j) + 1 == mesh.inner {
                true => graph.sum(-truth[cell], &[(1.0, cells[cell][0])]),
                false => graph.sum(-heating[cell], &lost.0[cell]),
            };
        }
        Self(graph)
    }
}

impl SteadyEquations for Conduction {
    fn graph(&self) -> &Graph {
        &self.0
    }

    fn blocks(&self) -> Blocks {
        let count = self.0.residuals.len();
        Blocks { unknowns: (0..count).map(|own| own..own + 1).collect(), upstream: count }
    }

    fn weights(&self, _: &Values) -> Weights {
        let [zeros, ones, scale] = [0.0, 1.0, 1.0 / ANISOTROPY].map(|value| vec![value; self.0.residuals.len()]);
        Weights { scale, slow_scale: ones.clone(), inertia: zeros.clone(), damping: zeros, importance: ones }
    }

    fn advance(&self, x: &mut [f64], step: &mut [f64]) -> f64 {
        x.iter_mut().zip(step).for_each(|(x, step)| *x += *step);
        1.0
    }
}

#[test]
fn heat_along_oblique_lines_does_not_leak_across_them() {
    // T_e falls twentyfold across the lines, and is even along them, so only κ⊥ needs a source.
    let temperature = |point| 0.05 + (-3.0 * oblique_flux(point)).exp();
    let gradient = |point, along| derivative(temperature, point, along, 1e-4);
    let laplacian = |point: [f64; 2]| {
        [Z, R].map(|along| derivative(|near| gradient(near, along), point, along, 1e-4)).iter().sum::<f64>()
            + gradient(point, R) / point[R]
    };
    let error = |cells: usize| {
        let mesh = square(1.0, cells, cells);
        let truth: Vec<f64> = mesh.places.iter().map(|&place| temperature(mesh.centre(place)).ln()).collect();
        let heating: Vec<f64> =
            mesh.places.iter().map(|&place| -laplacian(mesh.centre(place)) * mesh.volume(place)).collect();
        let mut x = truth.clone();
        converge(&Conduction::new(&mesh, &truth, &heating), &mut x, THOROUGH);
        (x.iter().zip(&truth).map(|(found, truth)| (found - truth).powi(2)).sum::<f64>() / x.len() as f64).sqrt()
    };
    let orders = orders(error);
    assert!(orders[1] > 1.7 && error(32) < 0.003, "{orders:?}, {}", error(32));
}
