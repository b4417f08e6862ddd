//! The flow against what is known of it from elsewhere.

mod antenna;
mod chamber;
mod gas;
mod manufactured;
mod numerics;
mod plume;
mod reference;
mod snapshot;
mod theory;

use std::sync::Arc;

use mn_atoms::View;
use mn_gas::{CrossSections, Wall};
use mn_geometry::Winding;
use mn_geometry::mesh::Mesh;
use mn_newton::{Continuation, Node, SteadyEquations};

use crate::chamber::Gas;
use crate::equations::Equations;
use crate::ions::Order;
use crate::layout::{Reference, Unknown};
use crate::space::Space;
use crate::{Chamber, Closure, Disc, Feed, Propellant, Regularisation, Setup};

const XENON: f64 = 2.18e-25;
const ARGON: f64 = 6.634e-26;
const THOROUGH: Continuation = Continuation { time_step: 0.1, tolerance: 1e-9, most_steps: 150 };

fn loop_at(z: f64, radius: f64, peak: f64) -> Winding {
    Winding { span: [z; 2], ..Winding::single_loop(radius, peak) }
}

/// Xenon at 10 eV, from a disc of 2 cm.
fn source(windings: Vec<Winding>, mach: f64, edge_density: f64) -> Setup {
    let feed = Feed::Disc(Disc { ion_flow: 1e18, temperature: 10.0, mach, edge_density, gas_flow: 0.0 });
    Setup {
        windings,
        exit: 0.0,
        radius: 0.02,
        mass: XENON,
        feed,
        gas: None,
        extent: 10.0,
        refinement: 1.0,
        finest: 1.0,
        probe_distance: 0.6,
        regularisation: Regularisation::default(),
    }
}

/// One in a vacuum, with a flow in mg/s, a power in W, and its radius and length.
fn thruster(
    windings: Vec<Winding>,
    sections: CrossSections,
    mass: f64,
    [flow, power]: [f64; 2],
    [radius, length]: [f64; 2],
) -> Setup {
    let gas = Propellant::new(&sections, mass, 0.02585, 0.0);
    let chamber = Chamber {
        length,
        flow: 1e-6 * flow / mass,
        feed: -length,
        power,
        heating: None,
        antenna: None,
        wave: None,
        coupling: 1.0,
        anomalous_transport: 0.01,
        wall: Wall::default(),
        columns: None,
    };
    let [extent, probe_distance] = [500.0, 30.0].map(|radii| radii * radius);
    Setup {
        windings,
        exit: 0.0,
        radius,
        mass,
        feed: Feed::Chamber(chamber),
        gas: Some(Arc::new(gas)),
        extent,
        refinement: 1.0,
        finest: 1.0,
        probe_distance,
        regularisation: Regularisation::default(),
    }
}

fn with_chamber(mut setup: Setup, change: impl Fn(&mut Chamber)) -> Setup {
    let Feed::Chamber(chamber) = &mut setup.feed else { unreachable!() };
    change(chamber);
    setup
}

#[track_caller]
fn assert_near(value: f64, expected: f64, share: f64) {
    assert!((value / expected - 1.0).abs() < share, "{value} is not within {share} of {expected}");
}

fn space(setup: &Setup, mesh: Mesh) -> Arc<Space> {
    Arc::new(Space::new(setup, mesh, Reference::of(setup)))
}

/// Brings `x` to the root of the `equations`, which it must reach.
#[track_caller]
fn converge(equations: &impl SteadyEquations, x: &mut Vec<f64>, plan: Continuation) {
    let search = mn_newton::solve(equations, x, plan, &mut Default::default(), &|| false);
    assert!(search.converged, "{search:?}");
}

/// Replaces a `cell`'s equation for an `unknown` by one that holds it at this `value`.
fn hold(equations: &mut Equations, cell: usize, unknown: Unknown, value: f64) {
    let layout = equations.space.layout;
    equations.graph.residuals[layout.row(cell, unknown)] =
        equations.graph.sum(-value, &[(1.0, layout.node(cell, unknown))]);
}

/// The equations of a chamber whose gas is held at this even `density`, in the reference's, and whose plume has none.
fn in_even_gas(space: &Arc<Space>, order: Order, density: f64) -> Equations {
    let (closure, chamber) = (Closure::closed_form(space.setup.mass), space.setup.chamber().unwrap());
    let mut equations = Equations::of_chamber(space, &closure, order, chamber, |own, graph, _| Gas {
        densities: vec![graph.constant(density); own.states.len()],
        brightness: vec![Node::ZERO; View::STATIONS],
        flight: None,
    });
    space.mesh.chamber().for_each(|cell| hold(&mut equations, cell, Unknown::Gas, 0.0));
    equations
}

/// J₀.
fn bessel(x: f64) -> f64 {
    (0..100).map(|step| (x * (std::f64::consts::PI * (f64::from(step) + 0.5) / 100.0).sin()).cos()).sum::<f64>() / 100.0
}

/// A long helicon between two coils.
fn helicon() -> Setup {
    let coils = vec![loop_at(0.0, 0.06, 0.02), loop_at(-0.1, 0.06, 0.02)];
    thruster(coils, CrossSections::built_in("Ar").unwrap(), ARGON, [0.743, 800.0], [0.0325, 0.15])
}

/// A short thruster with a loop at its exit.
fn short() -> Setup {
    thruster(vec![loop_at(0.0, 0.02, 0.09)], CrossSections::built_in("Xe").unwrap(), XENON, [0.1, 50.0], [0.0135, 0.02])
}
