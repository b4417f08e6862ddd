//! The first guess: an isothermal expansion, with the electrons that cannot escape.
//!
//! An empty tube is a bad start. Its far end fills with hot trapped electrons, which take very long to cool.

use std::f64::consts::PI;

use mn_gas::bisect;
use mn_particles::{Particle, Plasma};
use mn_problem::{Problem, Relaxation};
use num_complex::Complex64;
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

use crate::potential::Potential;
use crate::rays::IonFlow;

/// The ions' density and the potential agree when a round moves φ by less than this, in T_e/e.
const TOLERANCE: f64 = 1e-6;
/// After this many rounds the guess serves as it is, since the relaxation mends any guess.
const MOST_ROUNDS: usize = 100;
/// The potential stays above this share of φ_∞.
const DEEPEST: f64 = 0.9;

/// The potential in which a Maxwellian, cut off at the escape energy, is as dense as the ions.
pub(crate) fn expansion(problem: &Problem, numerics: Relaxation) -> (Potential, IonFlow) {
    let grid = &problem.setting.grid;
    // The wave's heating is a matter of the potential's scale, as a hotter source would be.
    let heating = problem.controls.guess.heating;
    let barrier = numerics.barrier;
    let trace =
        |phi: &[f64]| IonFlow::through(grid, problem.ions, problem.setting.species[Plasma::IONS].mass, phi, &[], 0);
    let mut phi = vec![0.0; grid.nodes()];
    let mut ions = trace(&phi);
    for _ in 0..MOST_ROUNDS {
        let mut moved: f64 = 0.0;
        let density = |node: usize| {
            0.5 * (ions.density(grid, node.saturating_sub(1)) + ions.density(grid, node.min(grid.cells() - 1)))
        };
        let mut ceiling: f64 = 0.0;
        for (node, phi) in phi.iter_mut().enumerate().skip(1) {
            let wanted = density(node) / density(0) * bound(barrier);
            let fall = bisect([0.0, DEEPEST * barrier], |fall| (-fall).exp() * bound(barrier - fall) > wanted);
            // A guess that rose would turn cold ions back.
            ceiling = ceiling.min(0.5 * (*phi - fall * heating));
            moved = moved.max((ceiling - *phi).abs());
            *phi = ceiling;
        }
        ions = trace(&phi);
        if moved < TOLERANCE {
            break;
        }
    }
    (Potential { imbalance: vec![0.0; phi.len()], phi, phi_infinity: -barrier * heating }, ions)
}

/// The share of a Maxwellian whose kinetic energy is below `energy`.
fn bound(energy: f64) -> f64 {
    libm::erf(energy.sqrt()) - 2.0 * (energy / PI).sqrt() * (-energy).exp()
}

/// `count` electrons that are as dense as the `ions`, and Maxwellian up to the escape energy.
pub(crate) fn electrons(
    problem: &Problem,
    numerics: Relaxation,
    potential: &Potential,
    ions: &IonFlow,
    count: usize,
    rng: &mut impl Rng,
) -> Vec<Particle> {
    let grid = &problem.setting.grid;
    let spacing = ions.moments.iter().map(|moments| moments[0]).sum::<f64>() / count as f64;
    let mut particles = Vec::with_capacity(count);
    let mut cell = 0;
    let mut before = 0.0;
    for index in 0..count {
        let place = (index as f64 + rng.random::<f64>()) * spacing;
        while cell + 1 < grid.cells() && place > before + ions.moments[cell][0] {
            before += ions.moments[cell][0];
            cell += 1;
        }
        let zeta = cell as f64 + ((place - before) / ions.moments[cell][0].max(f64::MIN_POSITIVE)).min(1.0);
        let escape = (grid.interpolate(&potential.phi, zeta) - potential.phi_infinity).max(0.1);
        let [x, y, v] = loop {
            let velocity = [(); 3].map(|()| rng.sample::<f64, _>(StandardNormal) * numerics.start_temperature.sqrt());
            if 0.5 * velocity.iter().map(|part| part * part).sum::<f64>() < escape {
                break velocity;
            }
        };
        particles.push(Particle { zeta, v, u: Complex64::new(x, y) / grid.interpolate(grid.b(), zeta).sqrt() });
    }
    particles
}
