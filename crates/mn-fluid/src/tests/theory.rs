//! Flows that have a closed form.

use faer::sparse::Triplet;
use mn_gas::{CrossSections, Kind};

use super::{ARGON, THOROUGH, assert_near, source, thruster};
use crate::equations::Equations;
use crate::mesh::{R, Z};
use crate::newton::{System, Weights, solve};
use crate::state::{GAS, Plasma, Scales, VELOCITY, unknowns};
use crate::{Closure, Setup};

/// Parks and Katz's plume, as Merino, Cichocki and Ahedo give it (Plasma Sources Sci. Technol. 24, 035006).
///
/// n = n₀ (1 − r²/a²h²)^(1/(γ−1))/h², and h″ = 2γ h^(1−2γ)/((γ − 1) M² a²). It holds u_z fixed, which errs by about γ/((γ − 1) M²).
#[test]
fn a_fast_plume_with_no_magnet_is_self_similar() {
    let (index, mach) = (1.2, 20.0);
    let setup = Setup { extent: 0.5, ..source(Vec::new(), mach, 0.5) };
    let (a, scales) = (setup.radius, Scales::of(&setup));
    let mut equations = Equations::new(&setup, &Closure::of_index(index), scales, 2.0);
    let profile = |r: f64| (1.0 - (r / a).powi(2)).ln() / (index - 1.0);
    let (exit, inlet) = equations.source.as_mut().unwrap();
    exit.log_density = 0.0;
    for (plasma, &r) in inlet.iter_mut().zip(&equations.mesh.centres[R]) {
        *plasma = Plasma::new(&[profile(r), mach, 0.0, 0.0], (index - 1.0) * profile(r), &scales);
    }
    let mut x = equations.guess();
    for sharpness in [0.0, 1.0] {
        equations.sharpness = sharpness;
        assert!(
            solve(
                &equations,
                &mut x,
                crate::newton::Plan { tolerance: 1e-6, ..THOROUGH },
                &mut Default::default(),
                &|| false
            )
            .converged
        );
    }

    let plasma = equations.evaluate(&x).plasma;
    let (mut width, mut widening, step) = (1.0f64, 0.0, 1e-3);
    for count in 1..=20_000 {
        widening += step * 2.0 * index / ((index - 1.0) * mach * mach) * width.powf(1.0 - 2.0 * index);
        width += step * widening;
        for share in [0.0, 0.4].into_iter().filter(|_| count % 4000 == 0) {
            let found = equations
                .mesh
                .interpolate([f64::from(count) * step * a, share * width * a], |cell| plasma[cell].log_density);
            assert_near(
                found.exp(),
                profile(share * a).exp() / (width * width),
                2.0 * index / ((index - 1.0) * mach * mach),
            );
        }
    }
}

/// A chamber whose gas is held even, and whose ions have a friction of a constant rate.
struct Even(Equations, f64);

impl Even {
    /// For each of the chamber's cells, the first of its unknowns, and its friction for a unit of velocity.
    fn drags(&self, x: &[f64]) -> Vec<(usize, f64)> {
        let Equations { mesh, scales, .. } = &self.0;
        let firsts = mesh.chamber().map(|cell| (cell, unknowns(mesh, cell).start));
        firsts
            .map(|(cell, first)| (first, self.1 * scales.density * x[first].exp() * mesh.volume(mesh.places[cell])))
            .collect()
    }
}

impl System for Even {
    fn residual(&self, x: &[f64]) -> Vec<f64> {
        let mut residual = System::residual(&self.0, x);
        for (first, drag) in self.drags(x) {
            residual[first + GAS] = x[first + GAS] - 1.0;
            (first + VELOCITY..first + VELOCITY + 2).for_each(|row| residual[row] += drag * x[row]);
        }
        residual
    }

    fn weights(&self, x: &[f64], residual: &[f64]) -> Weights {
        let mut weights = self.0.weights(x, residual);
        self.drags(x)
            .iter()
            .for_each(|(first, _)| (weights.scale[first + GAS], weights.inertia[first + GAS]) = (1.0, 0.0));
        weights
    }

    fn jacobian(&self, x: &[f64]) -> Vec<Triplet<usize, usize, f64>> {
        let drags = self.drags(x);
        let mut entries = self.0.jacobian(x);
        entries.retain(|entry| drags.binary_search_by_key(&entry.row, |(first, _)| first + GAS).is_err());
        for (first, drag) in drags {
            entries.push(Triplet::new(first + GAS, first + GAS, 1.0));
            let rows = first + VELOCITY..first + VELOCITY + 2;
            entries
                .extend(rows.flat_map(|row| [Triplet::new(row, row, drag), Triplet::new(row, first, drag * x[row])]));
        }
        entries
    }

    fn advance(&self, x: &mut [f64], step: &[f64]) -> Vec<f64> {
        self.0.advance(x, step)
    }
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
    let scales = Scales { density: 1e15, temperature, speed, stream: 1e15 * speed * size[0] * size[0], gas_density };
    let mut even = Even(Equations::new(&setup, &Closure::closed_form(ARGON), scales, 1.5), collisions * speed / half);
    let mut x = even.0.guess();
    // As in a run, the first order gives only a start.
    for (sharpness, time_step, tolerance) in [(0.0, 0.1, 1e-2), (1.0, 1.0, 1e-5)] {
        even.0.sharpness = sharpness;
        let plan = crate::newton::Plan { time_step, tolerance, most_steps: 300 };
        assert!(solve(&even, &mut x, plan, &mut Default::default(), &|| false).converged);
    }
    let (mesh, found) = (&even.0.mesh, even.0.evaluate(&x));
    let places: Vec<_> = match along {
        Z => (0..mesh.exit / 2).rev().map(|i| [i, 0]).collect(),
        _ => (0..mesh.inner).map(|j| [mesh.exit / 2, j]).collect(),
    };
    let middle = mesh.index(places[0]);
    let (sound, rate) =
        (setup.speed(found.plasma[middle].temperature), found.locals[middle].ionisation / found.plasma[middle].density);
    // The exit drains a little less than a wall does, so the flow parts a little off the middle.
    let [before, after] = [places[0], [mesh.exit / 2, 0]]
        .map(|place| (mesh.centre(place)[Z], found.plasma[mesh.index(place)].velocity[Z]));
    let parting = before.0 - before.1 * (after.0 - before.0) / (after.1 - before.1);
    let point = |&place| {
        let own = found.plasma[mesh.index(place)];
        let distance = if along == Z { parting - mesh.centre(place)[Z] } else { mesh.centre(place)[R] };
        [distance * rate / sound, own.density / found.plasma[middle].density, own.velocity[along].abs() / sound]
    };
    (places.iter().map(point).collect(), even.1 / rate)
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
    let bessel = |x: f64| {
        (0..100).map(|step| (x * (std::f64::consts::PI * (f64::from(step) + 0.5) / 100.0).sin()).cos()).sum::<f64>()
            / 100.0
    };
    for (size, along, shape) in [(FLAT, Z, &f64::cos as &dyn Fn(f64) -> f64), (LONG, R, &bessel)] {
        let (points, friction) = profile(size, along, 60.0);
        let expected = |distance: f64| shape(distance * (1.0 + friction).sqrt());
        for [distance, density, _] in &points {
            assert!(
                (density - expected(*distance) / expected(points[0][0])).abs() < 0.01,
                "{along}: {density} is not {}",
                expected(*distance)
            );
        }
        assert!(points[points.len() - 1][1] < 0.1);
    }
}
