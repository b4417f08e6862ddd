//! Properties of the movers in seeded random fields.

use mn_fields::{Ends, FieldStep, Fields, WaveEnds};
use mn_geometry::Grid;
use mn_particles::{Alone, Conditions, Mover, Particle, Plasma, Pushed, SimdLevel, Species};
use num_complex::Complex64;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const CELLS: usize = 24;
const DT: f64 = 7.0;
const DRIVEN: Ends = Ends { phi_downstream: -1.0, wave: WaveEnds::Driven(Complex64::new(0.05, 0.02)) };

/// A short tube, in which many particles meet a wall, with `noise` in its potentials.
fn push_at_random(
    seed: u64,
    mover: Mover,
    simd: SimdLevel,
    noise: f64,
    check: impl FnOnce(&mut Plasma, &FieldStep, &Pushed),
) {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let grid = Grid::open(CELLS, 3.0, [-40.0, 160.0], |z| (1.0 + (z / 120.0).powi(2)).powf(-1.5));
    let species = [Species::new(1.0, 100.0, 0.5).standing_in_for(900.0), Species::new(-1.0, 1.0, 0.5)];
    let mut plasma = Plasma::new(&grid, 0.127, species, mover).running_on(simd, std::sync::Arc::new(Alone));
    for (index, speed) in [0.3, 2.5].into_iter().enumerate() {
        for place in 0..1500 {
            let [v, re, im] = [(); 3].map(|()| rng.random_range(-speed..speed));
            // Some barely move, and the last ones enter during the step.
            let particle = Particle {
                zeta: rng.random_range(0.0..CELLS as f64),
                v: if place % 100 == 0 { 1e-9 * v } else { v },
                u: Complex64::new(re, im),
            };
            match place < 1400 {
                true => plasma.insert(index, particle),
                false => plasma.inject(index, Particle { zeta: 0.0, v: particle.v.abs(), ..particle }, rng.random()),
            }
        }
    }
    let fields = Fields::electrostatic(&grid, &[0.0; CELLS + 1], -1.0);
    let mut step = FieldStep::new(&grid, 226.0, &fields, DRIVEN, DT);
    let first_phi = step.half().phi.clone();
    step.set_unknowns(&step.unknowns().iter().map(|x| x + noise * rng.random_range(-1.0..1.0)).collect::<Vec<_>>());
    let pushed = plasma.push(&step, &Conditions::new(-3.0, &first_phi));
    check(&mut plasma, &step, &pushed);
}

#[test]
fn every_vector_level_agrees_with_the_scalar_path() {
    let outcome = |seed, simd| {
        let mut numbers = Vec::new();
        push_at_random(seed, Mover::Invariant, simd, 0.02, |plasma, _, pushed| {
            plasma.accept(pushed);
            numbers.extend(
                (0..2).flat_map(|species| plasma.particles(species)).flat_map(|p| [p.zeta, p.v, p.u.re, p.u.im]),
            );
            numbers.extend(
                pushed.total.charge.iter().copied().chain(pushed.total.current.iter().flat_map(|k| [k.re, k.im])),
            );
        });
        numbers
    };
    let mut levels = SimdLevel::available();
    let scalar = levels.pop().unwrap();
    assert_eq!(scalar.name(), "scalar");
    for seed in 0..5 {
        let expected = outcome(seed, scalar);
        for &simd in &levels {
            let found = outcome(seed, simd);
            assert_eq!(found.len(), expected.len());
            assert!(found.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-8), "{}, seed {seed}", simd.name());
        }
    }
}

/// The solver's first residual is the noise of a node's charge, and it needs 1e-4 of that.
#[test]
fn a_push_in_single_precision_deposits_what_a_double_one_does() {
    for (simd, seed) in SimdLevel::available().into_iter().flat_map(|simd| (0..3).map(move |seed| (simd, seed))) {
        push_at_random(seed, Mover::Invariant, simd, 0.02, |plasma, step, pushed| {
            let first_phi = FieldStep::new(
                step.grid(),
                226.0,
                &Fields::electrostatic(step.grid(), &[0.0; CELLS + 1], -1.0),
                DRIVEN,
                DT,
            )
            .half()
            .phi
            .clone();
            let conditions =
                Conditions::new(-3.0, &first_phi).to_accuracy(1e-6).keeping(false).steering_in_single(true);
            let (single, double) = (plasma.push(step, &conditions).total, &pushed.total);
            let noise = 0.5 * (3000.0 / CELLS as f64).sqrt();
            let misses = (0..=CELLS).map(|i| {
                (single.charge[i] - double.charge[i]).abs().max((single.current[i] - double.current[i]).norm())
            });
            let miss = misses.fold(0.0, f64::max) / noise;
            assert!(miss < 1e-4 && (miss > 1e-9 || !simd.name().starts_with("avx")), "{}: {miss:e}", simd.name());
        });
    }
}

/// The strongest noise gives many legs several roots, and sends them to the bracketed solve.
#[test]
fn particles_gain_exactly_the_work_of_their_deposits() {
    for (seed, noise) in [(1, 0.0), (2, 0.02), (3, 0.3), (4, 1.0)] {
        for mover in [Mover::Invariant, Mover::Cartesian] {
            push_at_random(seed, mover, SimdLevel::best(), noise, |plasma, step, pushed| {
                for (index, deposit) in pushed.deposits.iter().enumerate() {
                    let phi = &step.half().phi;
                    let old = plasma.charge(index);
                    let [before, after] = plasma.kinetic_energies(index);
                    let on_node = |i: usize| {
                        phi[i] * (deposit.sources.charge[i] - old[i])
                            + (step.psi_change(i).conj() * deposit.sources.current[i]).re
                    };
                    let work = -(0..=CELLS).map(on_node).sum::<f64>()
                        - phi[CELLS] * plasma.species()[index].charge * deposit.escaped.number;
                    assert!(
                        (after - before - work).abs() < 1e-11 * before,
                        "{mover:?}, noise {noise}: {}",
                        (after - before - work) / before
                    );
                }
            });
        }
    }
}

#[test]
fn cartesian_axial_current_obeys_the_continuity_equation() {
    push_at_random(1, Mover::Cartesian, SimdLevel::best(), 0.05, |plasma, _, pushed| {
        for (index, deposit) in pushed.deposits.iter().enumerate() {
            let q = plasma.species()[index].charge;
            let old = plasma.charge(index);
            let passed = [
                &[q * (deposit.injected.number - deposit.returned.number)],
                &deposit.axial_charge[..],
                &[q * deposit.escaped.number],
            ]
            .concat();
            for node in 0..=CELLS {
                assert!(
                    (deposit.sources.charge[node] - old[node] + passed[node + 1] - passed[node]).abs() < 1e-11,
                    "node {node}"
                );
            }
        }
    });
}

#[test]
fn only_electrons_below_the_barrier_are_reflected() {
    push_at_random(1, Mover::Invariant, SimdLevel::best(), 0.0, |plasma, step, pushed| {
        let energies = |index: usize| {
            pushed
                .escaped(index)
                .map(|p| plasma.species()[index].energy(&p, step.grid().b()[CELLS]))
                .collect::<Vec<_>>()
        };
        let [ions, electrons] = [0, 1].map(energies);
        assert!(
            !electrons.is_empty() && electrons.iter().all(|&energy| energy > 2.0 - 1e-9),
            "the barrier is φ_D − φ_∞ = 2"
        );
        assert!(!ions.is_empty());
        let escaped_momentum: f64 = pushed.escaped(Plasma::ELECTRONS).map(|p| 0.5 * p.v).sum();
        assert!(pushed.deposits[Plasma::ELECTRONS].escaped.momentum > escaped_momentum + 1.0, "reflections push too");
    });
}

#[test]
fn mirror_conserves_magnetic_moment_at_ten_radians_a_step() {
    let grid = Grid::open(64, 2.0, [-1000.0, 1000.0], |z| 1.0 + (z / 1000.0).powi(2));
    let fields = Fields::electrostatic(&grid, &[0.0; 65], 0.0);
    let step = FieldStep::new(
        &grid,
        1.0,
        &fields,
        Ends { phi_downstream: 0.0, wave: WaveEnds::Driven(Complex64::ZERO) },
        10.0,
    );
    let mut plasma = Plasma::new(&grid, 2.0, [Species::new(-1.0, 1.0, 1.0); 2], Mover::Invariant);
    plasma.insert(1, Particle { zeta: 35.0, v: 0.4, u: Complex64::ONE });
    let mut last_v = 0.4;
    let mut turns = 0;
    for _ in 0..3000 {
        let pushed = plasma.push(&step, &Conditions::new(0.0, &[0.0; 65]));
        plasma.accept(&pushed);
        let electron = plasma.particles(1).next().unwrap();
        assert!((electron.u.norm_sqr() - 1.0).abs() < 1e-12);
        turns += i32::from(electron.v * last_v < 0.0);
        last_v = electron.v;
    }
    assert!(turns >= 6);
}

#[test]
fn crossings_are_the_fractions_of_the_cells_that_a_flight_covers() {
    let grid = Grid::open(8, 1.0, [0.0, 8.0], |_| 1.0);
    let fields = Fields::electrostatic(&grid, &[0.0; 9], 0.0);
    let step = FieldStep::new(&grid, 1.0, &fields, Ends { phi_downstream: 0.0, wave: WaveEnds::Electrostatic }, 1.0);
    let mut plasma = Plasma::new(&grid, 1.0, [Species::new(-1.0, 1.0, 1.0); 2], Mover::Invariant);
    plasma.insert(1, Particle { zeta: 4.25, v: 2.0, u: Complex64::new(3.0, 0.0) });
    plasma.insert(1, Particle { zeta: 1.5, v: -2.0, u: Complex64::new(0.0, 3.0) });
    plasma.push(&step, &Conditions::new(0.0, &[0.0; 9]));
    for (found, covered) in plasma.crossings(1).into_iter().zip([-1.0, -0.5, 0.0, 0.0, 0.75, 1.0, 0.25, 0.0]) {
        assert!(
            found.iter().zip([1.0, 4.0, 9.0]).all(|(found, each)| (found - covered * each).abs() < 1e-12),
            "{found:?}"
        );
    }
}
