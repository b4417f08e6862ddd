//! Solutions that are made up, with the sources that the continuous equations need for them.

use faer::sparse::Triplet;
use mn_geometry::LocalField;

use super::{THOROUGH, loop_at, source};
use crate::Closure;
use crate::chamber::heat::conduct;
use crate::equations::Equations;
use crate::field::Field;
use crate::mesh::{Mesh, R, Z};
use crate::newton::{DIFFERENCE, System, Weights, solve};
use crate::plume::Exit;
use crate::state::{Plasma, Scales};

fn square(side: f64, cells: usize, exit: usize) -> Mesh {
    let edges: Vec<f64> = (0..=cells).map(|edge| side * edge as f64 / cells as f64).collect();
    Mesh::through([edges.clone(), edges], exit, cells)
}

fn derivative(of: impl Fn([f64; 2]) -> f64, point: [f64; 2], along: usize, step: f64) -> f64 {
    let moved = |by: f64| std::array::from_fn(|part| point[part] + by * f64::from(part == along));
    (of(moved(step)) - of(moved(-step))) / (2.0 * step)
}

/// The orders of convergence between the errors of three meshes, each twice as fine.
fn orders(error: impl Fn(usize) -> f64) -> [f64; 2] {
    let errors = [8, 16, 32].map(error);
    [0, 1].map(|mesh| (errors[mesh] / errors[mesh + 1]).log2())
}

struct Forced(Equations, Vec<f64>);

impl System for Forced {
    fn residual(&self, x: &[f64]) -> Vec<f64> {
        System::residual(&self.0, x).iter().zip(&self.1).map(|(residual, source)| residual - source).collect()
    }

    fn weights(&self, x: &[f64], residual: &[f64]) -> Weights {
        self.0.weights(x, residual)
    }

    fn jacobian(&self, x: &[f64]) -> Vec<Triplet<usize, usize, f64>> {
        self.0.jacobian(x)
    }

    fn advance(&self, x: &mut [f64], step: &[f64]) -> Vec<f64> {
        self.0.advance(x, step)
    }
}

#[test]
fn a_swirling_plume_in_a_loops_field_converges_at_second_order() {
    const INDEX: f64 = 1.3;
    const ROTATION: f64 = 2e4;
    let setup = source(vec![loop_at(-0.01, 0.05, 1.0)], 2.0, 0.5);
    let (a, scales, closure) = (setup.radius, Scales::of(&setup), Closure::of_index(INDEX));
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
    let plasma = |point| Plasma::new(&exact(point), (INDEX - 1.0) * exact(point)[0], &scales);
    let charge_to_mass = scales.speed.powi(2) / scales.temperature;
    let sources = |point @ [z, r]: [f64; 2]| {
        let slope = |of: &dyn Fn(Plasma) -> f64, along| derivative(|point| of(plasma(point)), point, along, 1e-5 * a);
        let Plasma { density, velocity: u, .. } = plasma(point);
        let ions = slope(&|own| own.density * own.velocity[Z], Z)
            + slope(&|own| own.density * own.velocity[R], R)
            + density * u[R] / r;
        let field = LocalField::of(&setup.windings, z, r);
        let force = |along| {
            let flux = derivative(|[z, r]| LocalField::of(&setup.windings, z, r).flux, point, along, 1e-4 * a);
            -slope(&|own| own.density * own.temperature, along) / density - ROTATION * flux
        };
        let pushes =
            [force(Z) - u[2] * field.radial, force(R) + u[2] * field.axial, u[Z] * field.radial - u[R] * field.axial];
        let bending = [0.0, -u[2] * u[2] / r, u[R] * u[2] / r];
        let carried =
            |part: usize| u[Z] * slope(&|own| own.velocity[part], Z) + u[R] * slope(&|own| own.velocity[part], R);
        let [axial, radial, swirl] = [0, 1, 2]
            .map(|part| density * (carried(part) + bending[part] - charge_to_mass * pushes[part]) / scales.speed);
        [ions, axial, radial, swirl]
    };
    let error = |cells: usize| {
        let mesh = square(a, cells, 0);
        let exit = Exit {
            log_density: 0.0,
            log_temperatures: vec![0.0; cells],
            rotation: vec![ROTATION; cells],
            is_capped: false,
        };
        let inlet = mesh.centres[R].iter().map(|&r| plasma([0.0, r])).collect();
        let truth: Vec<f64> = mesh.places.iter().flat_map(|&place| exact(mesh.centre(place))).collect();
        let forcing = mesh
            .places
            .iter()
            .flat_map(|&place| sources(mesh.centre(place)).map(|own| own * mesh.volume(place)))
            .collect();
        let equations = Equations {
            field: Field::new(&setup, &mesh),
            mesh,
            source: Some((exit, inlet)),
            ..Equations::new(&setup, &closure, scales, 0.25)
        };
        let mut x = truth.clone();
        assert!(solve(&Forced(equations, forcing), &mut x, THOROUGH, &mut Default::default(), &|| false).converged);
        x.iter().zip(&truth).map(|(found, truth)| (found - truth).abs()).sum::<f64>() / x.len() as f64
    };
    let orders = orders(error);
    assert!(orders.iter().all(|&order| order > 1.8), "{orders:?}");
}

/// ln T_e in a square chamber whose outermost cells are held at the `truth`.
struct Conduction {
    mesh: Mesh,
    truth: Vec<f64>,
    heating: Vec<f64>,
}

const ANISOTROPY: f64 = 1e4;

/// Its lines are oblique to the mesh, by up to 27°.
fn oblique_flux([z, r]: [f64; 2]) -> f64 {
    r * r * (1.0 + z)
}

impl System for Conduction {
    fn residual(&self, x: &[f64]) -> Vec<f64> {
        let mesh = &self.mesh;
        let plasma: Vec<Plasma> =
            x.iter().map(|&own| Plasma { log_temperature: own, temperature: own.exp(), ..Plasma::default() }).collect();
        let lost = conduct(mesh, &plasma, &vec![[ANISOTROPY, 1.0]; x.len()], |cell| {
            oblique_flux(mesh.centre(mesh.places[cell]))
        });
        let is_held = |[i, j]: [usize; 2]| i == 0 || i.max(j) + 1 == mesh.inner;
        (0..x.len())
            .map(|cell| {
                if is_held(mesh.places[cell]) {
                    x[cell] - self.truth[cell]
                } else {
                    (lost[cell] - self.heating[cell]) / ANISOTROPY
                }
            })
            .collect()
    }

    fn weights(&self, x: &[f64], _: &[f64]) -> Weights {
        let [zeros, ones] = [0.0, 1.0].map(|value| vec![value; x.len()]);
        Weights { scale: ones.clone(), inertia: zeros.clone(), damping: zeros, relevance: ones }
    }

    fn jacobian(&self, x: &[f64]) -> Vec<Triplet<usize, usize, f64>> {
        let base = self.residual(x);
        let column = |column: usize| {
            let mut moved = x.to_vec();
            moved[column] += DIFFERENCE;
            let changed = self.residual(&moved);
            let rows = (-1..=1)
                .flat_map(|i| (-1..=1).map(move |j| [i, j]))
                .filter_map(|steps| self.mesh.beside(self.mesh.places[column], steps));
            rows.map(|row| Triplet::new(row, column, (changed[row] - base[row]) / DIFFERENCE)).collect::<Vec<_>>()
        };
        (0..x.len()).flat_map(column).collect()
    }

    fn advance(&self, x: &mut [f64], step: &[f64]) -> Vec<f64> {
        x.iter_mut().zip(step).for_each(|(x, step)| *x += step);
        step.into()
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
        let heating = mesh.places.iter().map(|&place| -laplacian(mesh.centre(place)) * mesh.volume(place)).collect();
        let mut x = truth.clone();
        assert!(
            solve(
                &Conduction { mesh, truth: truth.clone(), heating },
                &mut x,
                THOROUGH,
                &mut Default::default(),
                &|| false
            )
            .converged
        );
        (x.iter().zip(&truth).map(|(found, truth)| (found - truth).powi(2)).sum::<f64>() / x.len() as f64).sqrt()
    };
    let orders = orders(error);
    assert!(orders[1] > 1.7 && error(32) < 0.003, "{orders:?}, {}", error(32));
}
