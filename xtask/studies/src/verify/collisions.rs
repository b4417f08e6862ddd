//! Coulomb collisions in a uniform box, against the rates of the Landau operator (NRL Plasma Formulary).

use std::f64::consts::PI;

use anyhow::Result;
use mn_collisions::{Collider, Collisions, Coulomb, Surroundings, Transfer, stream};
use mn_geometry::Grid;
use mn_particles::frozen::Ensemble;
use mn_particles::{Particle, SimdLevel};
use mn_units::{Scales, Unit};
use num_complex::Complex64;
use rand::RngExt;
use rand_distr::StandardNormal;

use super::{Check, Size};

/// m⁻³, eV, and ln Λ.
const DENSITY: f64 = 1e18;
const TEMPERATURE: f64 = 10.0;
const LOG: f64 = 12.0;

/// Electrons of the unit density.
struct Electrons {
    ensemble: Ensemble,
    rounds: u64,
}

/// The formulary's 1/τ_e = 2.91e-6 n ln Λ T^(−3/2) with n in cm⁻³, in the solver's units.
fn collision_rate() -> f64 {
    scales().from_si(2.91e-12 * DENSITY * LOG / TEMPERATURE.powf(1.5), Unit::Rate)
}

fn scales() -> Scales {
    Scales::new(DENSITY, TEMPERATURE, 1.0)
}

impl Electrons {
    fn new(count: usize, [parallel, perpendicular]: [f64; 2], drift: f64) -> Self {
        let mut rng = stream([1]);
        let mut draw = |_| {
            let [x, y, z] = [(); 3].map(|()| rng.sample::<f64, _>(StandardNormal));
            Particle { zeta: 0.5, v: drift + parallel.sqrt() * z, u: perpendicular.sqrt() * Complex64::new(x, y) }
        };
        Self { ensemble: Ensemble::new(&(0..count).map(&mut draw).collect::<Vec<_>>()), rounds: 0 }
    }

    /// Collides for `time` times τ_e in some `rounds`, among `electrons` and `ions` of these densities.
    fn collide(&mut self, time: f64, rounds: u64, [electrons, ions]: [f64; 2]) {
        let coulomb = Coulomb::new(scales(), Some(LOG));
        let collisions = Collisions { coulomb: Some(coulomb), ..Collisions::default() };
        let around = Surroundings {
            duration: time / (collision_rate() * rounds as f64),
            strength: coulomb.strength(1.0, 1.0),
            electron_density: electrons,
            ion_density: ions,
            ..Surroundings::default()
        };
        let mut collider = Collider::new(&Grid::open(2, 1.0, [0.0, 2.0], |_| 1.0));
        for round in self.rounds..self.rounds + rounds {
            let transfers = &mut [Transfer::default(); 2];
            let rng = &mut stream([2, round]);
            collider.collide(&collisions, &mut self.ensemble.swarm(), &[around; 2], transfers, SimdLevel::best(), rng);
        }
        self.rounds += rounds;
    }

    fn mean(&self, value: impl Fn(Particle) -> f64) -> f64 {
        self.ensemble.particles().map(value).sum::<f64>() / self.ensemble.particles().count() as f64
    }

    fn anisotropy(&self) -> f64 {
        self.mean(|p| 0.5 * p.u.norm_sqr() - p.v * p.v)
    }
}

/// The formulary's rate is that of a bi-Maxwellian, so it is held against the start of the relaxation, before the
/// slow electrons have run ahead of the fast ones.
pub(super) fn isotropisation(size: Size) -> Result<Vec<Check>> {
    let time = 0.06;
    let mut electrons = Electrons::new(size.pick(1 << 20, 1 << 23), [0.4, 1.3], 0.0);
    let start = electrons.anisotropy();
    electrons.collide(time, 60, [1.0, 0.0]);
    // d(T⊥ − T∥)/dt = −3ν(T⊥ − T∥), with T⊥ + T∥/2 fixed.
    let euler = |difference: f64, _| {
        let parallel = 1.0 - 2.0 * difference / 3.0;
        let a = difference / parallel;
        let shape = ((a + 3.0) * a.sqrt().atan() / a.sqrt() - 3.0) / (a * a);
        difference * (1.0 - 3.0 * (3.0 / (2.0 * 2f64.sqrt())) * shape / parallel.powf(1.5) * time / 1000.0)
    };
    let rate = |end: f64| (start / end).ln() / time;
    let expected = rate((0..1000).fold(start, euler));
    Ok(vec![Check::new(
        "T⊥ − T∥: rate of relaxation × τ_e",
        rate(electrons.anisotropy()),
        expected,
        size.pick(0.06, 0.03),
    )])
}

/// The expected value is that of WarpX 26.10, with 2²⁰ electrons and the same rounds.
pub(super) fn against_warpx(size: Size) -> Result<Vec<Check>> {
    let mut electrons = Electrons::new(size.pick(1 << 18, 1 << 22), [0.4, 1.3], 0.0);
    let start = electrons.anisotropy();
    electrons.collide(0.6, 60, [1.0, 0.0]);
    Ok(vec![Check::new("T⊥ − T∥ left after 0.6 τ_e, against WarpX", electrons.anisotropy() / start, 0.569, 0.03)])
}

/// On ions alone an electron keeps its speed v, and loses its drift at the rate 3√(π/2)/(τ_e v³).
pub(super) fn slowing(size: Size) -> Result<Vec<Check>> {
    let time = 1.0;
    let mut electrons = Electrons::new(size.pick(1 << 17, 1 << 20), [1.0, 1.0], 1.0);
    let rate = |p: Particle| 3.0 * (0.5 * PI).sqrt() / (p.v * p.v + p.u.norm_sqr()).powf(1.5);
    let start = electrons.mean(|p| p.v);
    let expected = start - electrons.mean(|p| p.v * (-rate(p) * time).exp());
    electrons.collide(time, 50, [0.0, 1.0]);
    Ok(vec![Check::new("drift lost to the ions in τ_e, over v_te", start - electrons.mean(|p| p.v), expected, 0.03)])
}

pub(super) fn maxwellian(size: Size) -> Result<Vec<Check>> {
    let mut electrons = Electrons::new(size.pick(1 << 16, 1 << 19), [1.0, 1.0], 0.0);
    electrons.collide(20.0, 200, [1.0, 1.0]);
    let energy = |p: Particle| 0.5 * (p.v * p.v + p.u.norm_sqr());
    let temperature = electrons.mean(energy) / 1.5;
    let tail = libm::erfc(2.0) + 4.0 / PI.sqrt() * (-4f64).exp();
    Ok(vec![
        Check::new(
            "Maxwellian after 20 τ_e: ⟨E²⟩/T²",
            electrons.mean(|p| (energy(p) / temperature).powi(2)),
            3.75,
            0.01,
        ),
        Check::new(
            "its share above 4 T",
            electrons.mean(|p| f64::from(energy(p) > 4.0 * temperature)),
            tail,
            size.pick(0.06, 0.02),
        ),
    ])
}
