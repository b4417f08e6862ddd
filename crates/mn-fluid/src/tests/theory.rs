//! Flows that have a closed form.

use std::sync::Arc;

use mn_gas::{CrossSections, Kind};
use mn_geometry::mesh::{R, Z};
use mn_newton::{Continuation, Kernel, Real};

use super::{ARGON, THOROUGH, assert_near, bessel, converge, in_even_gas, source, space, thruster};
use crate::disc::Inflow;
use crate::equations::Equations;
use crate::ions::Order;
use crate::layout::{Reference, Unknown};
use crate::space::Space;
use crate::{Closure, Setup};

/// Parks and Katz's plume, as Merino, Cichocki and Ahedo give it (Plasma Sources Sci. Technol. 24, 035006).
///
/// n = n₀ (1 − r²/a²h²)^(1/(γ−1))/h², and h″ = 2γ h^(1−2γ)/((γ − 1) M² a²). It holds u_z fixed, which errs by about γ/((γ − 1) M²).
#[test]
fn a_fast_plume_with_no_magnet_is_self_similar() {
    let (index, mach) = (1.2, 20.0);
    let setup = Setup { extent: 0.5, ..source(Vec::new(), mach, 0.5) };
    let (a, space) = (setup.radius, space(&setup, setup.mesh(2.0)));
    let profile = |r: f64| (1.0 - (r / a).powi(2)).ln() / (index - 1.0);
    let radii = &space.mesh.centres[R][..space.mesh.inner];
    let states = radii.iter().map(|&r| [profile(r), mach, 0.0, 0.0, (index - 1.0) * profile(r)]).collect();
    let inflow = Inflow { states, log_density: 0.0, log_temperature: 0.0, rotation: vec![0.0; radii.len() + 1] };
    let mut x = space.guess();
    for order in [Order::First, Order::Second] {
        let equations = Equations::of_inflow(&space, &Closure::of_index(index), order, inflow.clone());
        converge(&equations, &mut x, Continuation { tolerance: 1e-6, ..THOROUGH });
    }

    let (mut width, mut widening, step) = (1.0f64, 0.0, 1e-3);
    for count in 1..=20_000 {
        widening += step * 2.0 * index / ((index - 1.0) * mach * mach) * width.powf(1.0 - 2.0 * index);
        width += step * widening;
        for share in [0.0, 0.4].into_iter().filter(|_| count % 4000 == 0) {
            let point = [f64::from(count) * step * a, share * width * a];
            let found = space.mesh.interpolate(point, |cell| x[space.layout.row(cell, Unknown::Density)]);
            assert_near(
                found.exp(),
                profile(share * a).exp() / (width * width),
                2.0 * index / ((index - 1.0) * mach * mach),
            );
        }
    }
}

/// A friction of a constant rate, from ln n and a velocity.
struct Drag(f64);

impl Kernel<2, 1> for Drag {
    fn apply<N: Real>(&self, [log_density, velocity]: [N; 2]) -> [N; 1] {
        [log_density.exp() * velocity * self.0]
    }
}

/// The equations of a chamber whose gas is held even, and whose ions have a `friction` of a constant rate.
fn with_friction(space: &Arc<Space>, order: Order, friction: f64) -> Equations {
    let mut equations = in_even_gas(space, order, 1.0);
    let (graph, layout) = (&mut equations.graph, space.layout);
    for cell in space.mesh.chamber() {
        let volume = space.mesh.volume(space.mesh.places[cell]);
        for unknown in [Unknown::Axial, Unknown::Radial] {
            let inputs = [Unknown::Density, unknown].map(|own| layout.node(cell, own));
            let ([drag], row) =
                (graph.add(Drag(friction * volume / space.reference.speed), inputs), layout.row(cell, unknown));
            graph.residuals[row] = graph.sum(0.0, &[(1.0, graph.residuals[row]), (1.0, drag)]);
        }
    }
    equations
}

/// From the middle of a chamber with no magnet out to its wall `along` one direction: each cell's distance times ν_iz/c,
/// its density over the middle's, and its Mach number. It also gives ν/ν_iz, for a friction ν of so many `collisions` on the way.
fn profile(size: [f64; 2], along: usize, collisions: f64) -> (Vec<[f64; 3]>, f64) {
    let mut sections = CrossSections::built_in("Ar").unwrap();
    sections.0.retain(|process| process.kind != Kind::Exchange);
    let setup = Setup { extent: 2.0 * size[0], ..thruster(Vec::new(), sections, ARGON, [0.3, 300.0 * size[0]], size) };
    let half = [0.5 * size[1], size[0]][along];
    let (temperature, speed) = (6.0, setup.speed(6.0));
    let gas_density =
        speed / (half * (1.0 + 0.4 * collisions) * setup.gas.as_ref().unwrap().rates.at(temperature).ionisation);
    let reference = Reference { temperature, speed, gas_density, ..Reference::of(&setup) };
    let (space, friction) = (Arc::new(Space::new(&setup, setup.mesh(1.5), reference)), collisions * speed / half);
    let mut x = space.guess_in(&reference);
    let [rough, exact] = [Order::First, Order::Second].map(|order| with_friction(&space, order, friction));
    for equations in [&rough, &exact] {
        converge(equations, &mut x, Continuation { tolerance: 1e-5, ..THOROUGH });
    }
    let (mesh, found) = (&space.mesh, exact.profiles(&x));
    let places: Vec<_> = match along {
        Z => (0..mesh.exit / 2).rev().map(|i| [i, 0]).collect(),
        _ => (0..mesh.inner).map(|j| [mesh.exit / 2, j]).collect(),
    };
    let middle = mesh.index(places[0]);
    let (sound, rate) = (
        setup.speed(found.plasma[middle].temperature),
        found.reactions[middle].ionisation / found.plasma[middle].density,
    );
    // The exit drains a little less than a wall does, so the flow parts a little off the middle.
    let [before, after] = [places[0], [mesh.exit / 2, 0]]
        .map(|place| (mesh.centre(place)[Z], found.plasma[mesh.index(place)].velocity[Z]));
    let parting = before.0 - before.1 * (after.0 - before.0) / (after.1 - before.1);
    let point = |&place| {
        let own = found.plasma[mesh.index(place)];
        let distance = if along == Z { parting - mesh.centre(place)[Z] } else { mesh.centre(place)[R] };
        [distance * rate / sound, own.density / found.plasma[middle].density, own.velocity[along].abs() / sound]
    };
    (places.iter().map(point).collect(), friction / rate)
}

/// Each is a radius and a length. Without collisions the flow to the side is a third of their ratio, so that one is flatter.
const FLAT: [f64; 2] = [0.1, 0.01];
const FLATTER: [f64; 2] = [0.4, 0.01];
const LONG: [f64; 2] = [0.01, 0.3];

#[test]
fn a_flat_chamber_without_collisions_has_the_profile_of_a_cold_fluid() {
    // With M the Mach number, n = n₀/(1 + M²) at the distance (2 arctan M − M) c/ν_iz.
    for [distance, density, mach] in profile(FLATTER, Z, 0.0).0 {
        assert!((density - 1.0 / (1.0 + mach * mach)).abs() < 0.01, "{density} at Mach {mach}");
        assert!((distance - (2.0 * mach.atan() - mach)).abs() < 0.01 * 0.571, "{distance} at Mach {mach}");
    }
}

/// Lieberman and Lichtenberg, chapter 5. With the drag of the new ions, the wavenumber is √(ν_iz (ν + ν_iz))/c.
#[test]
fn diffusion_gives_a_flat_chamber_a_cosine_and_a_long_one_a_bessel_function() {
    for (size, along, shape) in [(FLAT, Z, &f64::cos as &dyn Fn(f64) -> f64), (LONG, R, &bessel)] {
        let (points, friction) = profile(size, along, 60.0);
        let expected = |distance: f64| shape(distance * (1.0 + friction).sqrt());
        for [distance, density, mach] in &points {
            // What friction wears down is the flux of momentum, which differs from the pressure in the last cells.
            assert!(
                (density * (1.0 + mach * mach) - expected(*distance) / expected(points[0][0])).abs() < 0.01,
                "{along}: {density} is not {}",
                expected(*distance)
            );
        }
        assert!(points[points.len() - 1][1] < 0.1);
    }
}
