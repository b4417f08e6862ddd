//! Electrons on atoms, by the null-collision method (Vahedi and Surendra, Comput. Phys. Commun. 87, 179, 1995).
//!
//! Candidates are drawn at one rate that no electron's exceeds, with replacement, so a round may be of any length.
//! Every collision is isotropic, and the two electrons of an ionisation share what is left equally.

use std::f64::consts::TAU;

use mn_gas::Kind;
use mn_geometry::{Quadratic, Shape};
use mn_particles::{Particle, Swarm};
use num_complex::Complex64;
use rand::{Rng, RngExt};

use crate::gas::KINDS;
use crate::{Gas, Surroundings, Transfer};

/// At least this share of the electrons are candidates, so that they give the rates with little noise in a thin gas.
const FEWEST_CANDIDATES: f64 = 1.0 / 64.0;
/// More candidates than this for each electron would only make a hopeless case hang. The grid keeps them under one.
const MOST_CANDIDATES: f64 = 64.0;

fn isotropic(zeta: f64, energy: f64, b: f64, rng: &mut impl Rng) -> Particle {
    let speed = (2.0 * energy).sqrt();
    let cosine = rng.random_range(-1.0..1.0);
    let across = speed * ((1.0 - cosine * cosine) / b).sqrt();
    Particle { zeta, v: speed * cosine, u: Complex64::from_polar(across, TAU * rng.random::<f64>()) }
}

impl Gas {
    /// One round. The new electrons that stay in the tube join those that are `born`.
    pub(crate) fn meet(
        &self,
        electrons: &mut Swarm,
        b_splines: &[Quadratic],
        cells: &[Surroundings],
        transfers: &mut [Transfer],
        born: &mut Vec<Particle>,
        rng: &mut impl Rng,
    ) {
        let deepest = cells.iter().map(|cell| cell.gas_density * cell.duration).fold(0.0, f64::max);
        let share = (deepest * self.largest_rate).clamp(FEWEST_CANDIDATES, MOST_CANDIDATES);
        for _ in 0..(share * electrons.len() as f64 + rng.random::<f64>()) as usize {
            let index = rng.random_range(0..electrons.len());
            let old = electrons.get(index);
            let cell = (old.zeta as u32 as usize).min(cells.len() - 1);
            let shape = Shape::at(old.zeta);
            let b = b_splines[shape.node].value(shape.offset);
            let energy = 0.5 * (old.v * old.v + b * old.u.norm_sqr());
            let depth = cells[cell].gas_density * cells[cell].duration / share;
            let chances = self.rates((2.0 * energy).sqrt()).map(|rate| rate * depth);
            let transfer = &mut transfers[cell].gas;
            transfer.events.iter_mut().zip(chances).for_each(|(events, chance)| *events += chance);

            let mut left: f64 = rng.random();
            let happens = |&(_, chance): &(Kind, f64)| {
                left -= chance;
                left < 0.0
            };
            let Some((kind, _)) = KINDS.into_iter().zip(chances).find(happens) else { continue };
            // The mean recoil is taken at every elastic collision, whatever its angle.
            let recoil = (kind == Kind::Elastic).then(|| 2.0 * energy / self.mass);
            let Some(loss) = recoil.or_else(|| self.threshold(kind, energy, rng.random())) else { continue };
            let kept = (energy - loss).max(0.0) * if kind == Kind::Ionisation { 0.5 } else { 1.0 };
            let new = isotropic(old.zeta, kept, b, rng);
            electrons.set_velocity(index, new.v, new.u);
            transfer.momentum += old.v - new.v;
            *if kind == Kind::Elastic { &mut transfer.elastic } else { &mut transfer.inelastic } += energy - kept;
            if kind == Kind::Ionisation && self.keeps_ions {
                let second = isotropic(old.zeta, kept, b, rng);
                transfer.momentum -= second.v;
                transfer.inelastic -= kept;
                transfer.born += 1.0;
                born.push(second);
            }
        }
    }
}
