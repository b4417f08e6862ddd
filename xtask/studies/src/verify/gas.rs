//! Electrons and ions in a uniform gas, against the rates of its cross sections.

use std::sync::Arc;

use anyhow::Result;
use mn_boundaries::Maxwellian;
use mn_collisions::{Collider, Collisions, Gas, Surroundings, Transfer, stream};
use mn_gas::{CrossSections, Kind};
use mn_geometry::Grid;
use mn_particles::frozen::Ensemble;
use mn_particles::{Particle, SimdLevel};
use mn_steady::rays::{Inflow, IonFlow, Medium};
use mn_units::{ELECTRON_MASS, ELEMENTARY_CHARGE, Scales, Unit};
use num_complex::Complex64;

use super::{Check, Size};

const MASS: f64 = 239_330.0;

fn xenon() -> (Scales, Gas) {
    let scales = Scales::new(1e18, 10.0, 1e-4);
    let mut gas = Gas::new(CrossSections::built_in("Xe").unwrap_or_default(), scales, MASS, 0.0026);
    gas.keeps_ions = true;
    (scales, gas)
}

/// A beam of 30 eV meets the gas for a fiftieth of a free path. What became of each electron shows in its energy.
pub(super) fn rates(size: Size) -> Result<Vec<Check>> {
    let (scales, gas) = xenon();
    let sections = gas.sections.clone();
    let speed = 6f64.sqrt();
    let rate = |kind| {
        scales
            .from_si(1e18 * sections.total(kind, 30.0) * (60.0 * ELEMENTARY_CHARGE / ELECTRON_MASS).sqrt(), Unit::Rate)
    };
    let kinds = [Kind::Elastic, Kind::Excitation, Kind::Ionisation];
    let all: f64 = kinds.map(rate).iter().sum();
    let around = Surroundings { duration: 0.01 / all, gas_density: 1.0, ..Surroundings::default() };
    let collisions = Collisions { gas: Some(Arc::new(gas)), ..Collisions::default() };
    let mut collider = Collider::new(&Grid::open(2, 1.0, [0.0, 2.0], |_| 1.0));
    let beam = vec![Particle { zeta: 0.5, v: speed, u: Complex64::ZERO }; 1 << 16];
    let rounds = size.pick(256, 1024) as u64;
    let mut counts = [0.0; 3];
    let mut transfers = [Transfer::default(); 2];
    let mut energy_left = 0.0;
    for round in 0..rounds {
        let mut ensemble = Ensemble::new(&beam);
        collider.collide(
            &collisions,
            &mut ensemble.swarm(),
            &[around; 2],
            &mut transfers,
            SimdLevel::best(),
            &mut stream([round]),
        );
        let electronvolts = |p: Particle| 5.0 * (p.v * p.v + p.u.norm_sqr());
        for energy in ensemble.particles().filter(|p| p.v != speed).map(electronvolts) {
            // Excitation leaves 18 eV or more, and ionisation 9 eV.
            counts[[29.0, 15.0].iter().filter(|&&limit| energy < limit).count()] += 1.0;
        }
        energy_left +=
            ensemble.particles().chain(collider.born.drain(..)).map(|p| electronvolts(p) - 30.0).sum::<f64>();
    }
    let trials = rounds as f64 * beam.len() as f64 * around.duration;
    let per_second = |rate| scales.to_si(rate, Unit::Rate);
    let names = ["elastic", "excitation", "ionisation"].map(|name| format!("30 eV in xenon of 1e18 m⁻³: {name}, 1/s"));
    let check = |i: usize| Check::new(&names[i], per_second(counts[i] / trials), per_second(rate(kinds[i])), 0.02);
    let booked = 10.0 * (transfers[0].gas.elastic + transfers[0].gas.inelastic) + 30.0 * transfers[0].gas.born;
    Ok((0..3)
        .map(check)
        .chain([Check::new("energy lost over that booked", -energy_left / booked, 1.0, 1e-6)])
        .collect())
}

/// In a flat potential a beam keeps its energy, and fades as exp(−nσz).
pub(super) fn fading(_: Size) -> Result<Vec<Check>> {
    let (scales, gas) = xenon();
    let length = scales.from_si(3.0, Unit::Length);
    let grid = Grid::open(24, 3.0, [0.0, length], |_| 1.0);
    let speed = (2.0 * 10.0 / MASS).sqrt();
    let inflow =
        Inflow { velocities: Maxwellian { thermal_speed: 1e-3 * speed, drift: speed }, density: 1.0, mass: MASS };
    let medium = Medium { gas: &gas, density: &[1.0; 24], ionised: &[0.0; 24], temperature: &[1.0; 24] };
    let flow = IonFlow::among(&grid, inflow, &[0.0; 25], &[], Some(medium), 0);
    // Miller et al. (2002), at 100 eV.
    let expected = (-1e18 * (87.3 - 13.6 * 2.0) * 1e-20 * 3.0f64).exp();
    Ok(vec![
        Check::new(
            "share of a 100 eV beam left after 3 m",
            flow.downstream.power / flow.upstream.power,
            expected,
            0.02,
        ),
        Check::new("ions at D over those at U", flow.downstream.number / flow.upstream.number, 1.0, 1e-9),
    ])
}
