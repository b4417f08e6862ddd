//! The flight against Clausing's tubes, an equilibrium, and atoms that are followed one by one.

use std::f64::consts::{FRAC_2_SQRT_PI, PI, SQRT_2, TAU};

use mn_geometry::mesh::{Mesh, R, Z};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{Atoms, AxialBeam, Rays, View, Walls};

/// A chamber of unit radius and this `length`, whose cells shrink toward its walls.
fn chamber(length: f64, columns: usize, rows: usize) -> Mesh {
    let edges =
        |cells: usize, place: &dyn Fn(f64) -> f64| (0..=cells).map(|k| place(k as f64 / cells as f64)).collect();
    let z = edges(columns, &|x| length * (x - 1.0 - 0.08 * (TAU * x).sin()));
    Mesh::through([z, edges(rows, &|x| x * (1.4 - 0.4 * x))], columns, rows)
}

fn in_plume(atoms: &Atoms, point: [f64; 2], background: f64) -> f64 {
    let view = View::at(point);
    view.background * background
        + view.stations.iter().map(|&(own, weight)| weight * atoms.brightness[own]).sum::<f64>()
}

#[test]
fn an_empty_tube_passes_clausings_share() {
    for (length, expected) in [(1.0, 0.672), (2.0, 0.514), (4.0, 0.357), (10.0, 0.191)] {
        let mesh = chamber(length, (12.0 * length).clamp(24.0, 100.0) as usize, 16);
        let (rays, walls, opacities) =
            (Rays::through(&mesh, -length, 1.0), Walls(&mesh), vec![0.0; mesh.chamber().len()]);
        // The back wall stands for an inlet if it is given just so much that it emits a unit of flux everywhere.
        let mut given = vec![0.0; walls.count()];
        for _ in 0..30 {
            let emission = rays.fly(&opacities, &given, 0.0).emission;
            (0..mesh.inner).for_each(|row| given[row] += 0.3 * (1.0 - emission[row]) * rays.areas[row]);
        }
        let passed = rays.fly(&opacities, &given, 0.0).leaving() / PI;
        assert!((passed / expected - 1.0).abs() < 0.005, "{passed} is not {expected}");
    }
}

#[test]
fn a_background_fills_an_empty_chamber_and_its_plume_evenly_and_pushes_nothing() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for _ in 0..8 {
        let mesh = chamber(rng.random_range(-2.0..4.0f64).exp(), rng.random_range(6..100), rng.random_range(4..20));
        let (rays, opacities) = (Rays::through(&mesh, 0.0, 1.0), vec![0.0; mesh.chamber().len()]);
        let flight = rays.fly(&opacities, &vec![0.0; Walls(&mesh).count()], 3.0);
        let atoms = flight.atoms();
        assert!(atoms.in_cells.iter().chain(&atoms.brightness).all(|own| (own - 3.0).abs() < 1e-5), "{atoms:?}");
        assert!(flight.thrust().abs() < 1e-9 && (flight.entering() / (0.75 * PI) - 1.0).abs() < 0.01);
    }
}

#[test]
fn atoms_are_conserved_and_the_slopes_are_those_of_differences() {
    const STEP: f64 = 1e-5;
    let (mesh, mut rng) = (chamber(3.0, 14, 6), Xoshiro256PlusPlus::seed_from_u64(1));
    let rays = Rays::through(&mesh, -1.0, 1.0);
    for thickest in [-12.0, -3.0, 1.0, 4.0] {
        let mut draw = |count: usize, top: f64| -> [Vec<f64>; 2] {
            let values: Vec<f64> = (0..count).map(|_| rng.random_range(top - 6.0..top).exp()).collect();
            [values.iter().map(|own| own * rng.random_range(-1.0..1.0)).collect(), values]
        };
        let [[thickening, opacities], [more, given]] = [draw(mesh.chamber().len(), thickest), draw(rays.exit(), 0.0)];
        let flight = rays.fly(&opacities, &given, 0.5);
        let atoms = flight.atoms();
        let used: f64 = mesh.chamber().map(|cell| opacities[cell] * atoms.in_cells[cell] * rays.volumes[cell]).sum();
        assert!(((used + flight.leaving()) / (given.iter().sum::<f64>() + flight.entering()) - 1.0).abs() < 1e-9);

        let listed = |atoms: Atoms| [atoms.in_cells, atoms.brightness].concat();
        let [after, before] = [STEP, -STEP].map(|step| {
            let moved =
                |values: &[f64], by: &[f64]| values.iter().zip(by).map(|(a, b)| a + step * b).collect::<Vec<_>>();
            listed(rays.fly(&moved(&opacities, &thickening), &moved(&given, &more), 0.5).atoms())
        });
        for (k, change) in listed(flight.slopes().change(&rays, &thickening, &more)).into_iter().enumerate() {
            let differenced = (after[k] - before[k]) / (2.0 * STEP);
            assert!((change - differenced).abs() < 1e-5 * after[k], "{k}: {change} is not {differenced}");
        }
    }
}

/// A ray that passed from a wall to the exit would make a step of about 1e-3, and a ring that shared the walls' rays would make waves.
#[test]
fn the_gas_has_no_steps_when_the_chambers_shape_changes_or_its_feed_moves() {
    let leaving = |[length, feed]: [f64; 2]| {
        let mesh = chamber(length, 16, 10);
        let opacities: Vec<f64> = mesh.places.iter().map(|&place| 1.0 - mesh.centre(place)[R].powi(2)).collect();
        Rays::through(&mesh, feed, 1.0).fly(&opacities, &Walls(&mesh).feed(feed), 0.0).leaving().ln()
    };
    for shape in [|x: f64| [1.9 + 0.02 * x, -1.9 - 0.02 * x], |x: f64| [1.9, -0.1 - 1.4 * x]] {
        let values: Vec<f64> = (0..100).map(|step| leaving(shape(0.01 * f64::from(step)))).collect();
        let changes: Vec<f64> = values.windows(2).map(|two| two[1] - two[0]).collect();
        assert!(changes.windows(2).all(|two| (two[1] / two[0] - 1.0).abs() < 0.1), "{changes:?}");
    }
}

/// What atoms leave behind, for each that is fed: n v̄ V in each cell, the flow that leaves and its thrust, and n v̄ V in each of some `balls`.
///
/// Each enters at z = `feed`, is ionised at the rate of this `opacity` in the chamber, and is followed in short steps.
fn monte_carlo(mesh: &Mesh, [feed, opacity]: [f64; 2], balls: &[[f64; 3]], rng: &mut Xoshiro256PlusPlus) -> Vec<f64> {
    const ATOMS: usize = 20_000;
    const STEP: f64 = 0.02;
    let (length, cells) = (Walls(mesh).length(), mesh.chamber().len());
    let mut sums = vec![0.0; cells + 2 + balls.len()];
    for _ in 0..ATOMS {
        let (mut place, mut normal) = match feed > -length {
            true => ([1.0, 0.0, feed], [-1.0, 0.0, 0.0]),
            false => ([rng.random::<f64>().sqrt(), 0.0, -length], [0.0, 0.0, 1.0]),
        };
        loop {
            // The cosine law is the normal plus a random unit vector.
            let (cosine, azimuth) = (rng.random_range(-1.0..1.0f64), rng.random_range(0.0..TAU));
            let sine = (1.0 - cosine * cosine).sqrt();
            let sum = [normal[0] + sine * azimuth.cos(), normal[1] + sine * azimuth.sin(), normal[2] + cosine];
            let way = sum.map(|part| part / sum.iter().map(|own| own * own).sum::<f64>().sqrt());
            let speed = (-(rng.random::<f64>() * rng.random::<f64>()).ln()).sqrt() / FRAC_2_SQRT_PI;
            let at = |s: f64| std::array::from_fn::<f64, 3, _>(|k| place[k] + s * way[k]);

            let (flat, outward) = (way[0] * way[0] + way[1] * way[1], place[0] * way[0] + place[1] * way[1]);
            let inside = (1.0 - place[0] * place[0] - place[1] * place[1]).max(0.0);
            let to_side = ((outward * outward + flat * inside).sqrt() - outward) / flat;
            let to_end = (if way[2] > 0.0 { 0.0 } else { -length } - place[2]) / way[2];
            let (to_wall, life) = (to_side.min(to_end), -rng.random::<f64>().ln() * speed / opacity);
            let first = STEP * rng.random::<f64>();
            let steps = |from: f64, to: f64| {
                (0..).map(move |k| from + first + STEP * f64::from(k)).take_while(move |&s| s < to)
            };
            for [x, y, z] in steps(0.0, to_wall.min(life)).map(at) {
                let index = |along: usize, own: f64| mesh.edges[along].partition_point(|&edge| edge <= own) - 1;
                sums[mesh.index([index(Z, z), index(R, x.hypot(y))])] += STEP / speed;
            }
            if life < to_wall {
                break;
            } else if to_end < to_side && way[2] > 0.0 {
                (sums[cells], sums[cells + 1]) = (sums[cells] + 1.0, sums[cells + 1] + speed * way[2]);
                for [x, y, z] in steps(to_wall, to_wall + 8.0).map(at) {
                    let holding = balls.iter().position(|ball| (z - ball[0]).hypot(x.hypot(y) - ball[1]) < ball[2]);
                    holding.iter().for_each(|ball| sums[cells + 2 + ball] += STEP / speed);
                }
                break;
            }
            place = at(to_wall);
            normal = if to_side < to_end { [-place[0], -place[1], 0.0] } else { [0.0, 0.0, 1.0] };
        }
    }
    sums.iter().map(|sum| sum / ATOMS as f64).collect()
}

#[test]
fn atoms_that_are_followed_one_by_one_agree_in_each_cell_and_in_the_plume() {
    // The gas is fed at the back wall, and then on the side wall.
    [-2.0, -0.7].into_iter().for_each(assert_agreement);
}

fn assert_agreement(feed: f64) {
    const BATCHES: usize = 16;
    let (mesh, opacity, mut rng) = (chamber(2.0, 24, 12), 1.0, Xoshiro256PlusPlus::seed_from_u64(1));
    // Each is a ring about the axis: its z, its r and its thickness.
    let rings = [[0.3, 0.3, 0.2], [0.4, 1.3, 0.2], [1.5, 0.5, 0.3], [2.0, 2.0, 0.3], [5.0, 1.0, 0.5], [3.0, 5.0, 0.5]];
    let batches: Vec<_> = (0..BATCHES).map(|_| monte_carlo(&mesh, [feed, opacity], &rings, &mut rng)).collect();
    let misses = |multiple: f64| -> Vec<[f64; 2]> {
        let (rays, opacities) = (Rays::through(&mesh, feed, multiple), vec![opacity; mesh.chamber().len()]);
        let flight = rays.fly(&opacities, &Walls(&mesh).feed(feed), 0.0);
        let atoms = flight.atoms();
        let in_cells = atoms.in_cells.iter().zip(&rays.volumes).map(|(own, volume)| own * volume);
        let in_rings = rings.map(|[z, r, a]| {
            // Eight points on this circle sum a disc to the third order.
            let point = |k: i32| (f64::from(k) * TAU / 8.0).sin_cos();
            let points = (0..8).map(point).map(|(sine, cosine)| [z + a * cosine / SQRT_2, r + a * sine / SQRT_2]);
            points.map(|own| TAU * own[R] * PI * a * a / 8.0 * in_plume(&atoms, own, 0.0)).sum()
        });
        let miss = |(k, found): (usize, f64)| {
            let mean = batches.iter().map(|own| own[k]).sum::<f64>() / BATCHES as f64;
            let variance =
                batches.iter().map(|own| (own[k] - mean).powi(2)).sum::<f64>() / (BATCHES * (BATCHES - 1)) as f64;
            [(found - mean) / variance.sqrt(), found / mean - 1.0]
        };
        in_cells.chain([flight.leaving(), flight.thrust()]).chain(in_rings).enumerate().map(miss).collect()
    };
    // Each miss is in the noise of the Monte Carlo, and as a share. With rays enough, only that noise is left.
    // One atom crosses many cells, so their misses are far from independent, and their spread is itself noisy.
    let spread = |misses: &[[f64; 2]], part: usize| {
        (misses.iter().map(|own| own[part].powi(2)).sum::<f64>() / misses.len() as f64).sqrt()
    };
    let ([usual, many], cells) = ([1.0, 32.0].map(misses), mesh.chamber().len());
    assert!(spread(&many, 0) < 1.5 && many.iter().all(|own| own[0].abs() < 5.0), "{many:.2?}");
    assert!(
        spread(&usual[..cells], 1) < 0.08 && usual[cells..][..2].iter().all(|own| own[1].abs() < 0.02),
        "{usual:.3?}"
    );
}

#[test]
fn an_even_exit_has_a_discs_solid_angle() {
    let atoms = Atoms { brightness: vec![1.0; View::STATIONS], ..Atoms::default() };
    for z in [0.01, 0.5, 3.0, 400.0] {
        let expected = 0.5 * (1.0 - z / f64::hypot(z, 1.0));
        let on_axis = AxialBeam::of(&atoms.brightness).mean_over([0.9999 * z, 1.0001 * z], 0.0);
        assert!([in_plume(&atoms, [z, 0.0], 0.0), on_axis].iter().all(|own| (own / expected - 1.0).abs() < 1e-4));
    }
    // Just above the rim it is a quarter of the sky, and far away it is the cosine law.
    assert!((in_plume(&atoms, [0.003, 1.0], 0.0) - 0.25).abs() < 0.003);
    assert!((in_plume(&atoms, [300.0, 400.0], 0.0) * 4.0 * 500.0 * 500.0 / 0.6 - 1.0).abs() < 1e-4);
}
