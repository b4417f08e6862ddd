//! The insides of an implicit step, and the tally that is taken from them.

use mn_boundaries::{ControlValues, Setting};
use mn_fields::FieldStep;
use mn_particles::{Deposit, Moments, Plasma, Pushed};
use num_complex::Complex64;

use crate::spread::largest;
use crate::tally::{
    Audit, Detail, Driven, ElectronSample, EscapedIons, Exchange, SpeciesTally, Tally, Wanted, WaveDetail, WaveTally,
};

/// A step that has converged and is about to be accepted.
#[derive(Clone, Copy)]
pub struct Observation<'a> {
    /// The particles, still at the start of the step.
    pub plasma: &'a Plasma,
    /// The fields.
    pub step: &'a FieldStep<'a>,
    /// What the particles did.
    pub pushed: &'a Pushed,
    /// Each species' Q at the start of the step.
    pub charges: &'a [Vec<f64>; 2],
    /// The time at the start of the step.
    pub time: f64,
    /// The residual evaluations that it took.
    pub evaluations: usize,
}

impl Observation<'_> {
    /// Checks the step against the conservation laws. It costs about as much as a residual evaluation.
    pub fn audit(&self) -> Audit {
        let step = self.step;
        let total = &self.pushed.total;
        let last = self.step.grid().cells();
        let kinetic = [0, 1].map(|species| self.plasma.kinetic_energies(species));
        let [old, new] = step.energies();
        let gained =
            kinetic.iter().map(|[before, after]| after - before).sum::<f64>() + (new[0] - old[0]) + (new[1] - old[1]);

        let escaped =
            |species: usize| self.plasma.species()[species].charge * self.pushed.deposits[species].escaped.number;
        let delivered = total.charge[last] - self.charges[0][last] - self.charges[1][last] + escaped(0) + escaped(1);
        let [inward, outward] = step.wave_power(total);
        let work = (inward - outward) * step.dt() + step.downstream_work(delivered);

        let resident = |species: usize| kinetic[species][0] - self.pushed.deposits[species].injected.energy;
        let ions = &self.pushed.deposits[Plasma::IONS].sources.charge;
        let first_cell = (ions[0] + 0.5 * ions[1]).max(self.plasma.species()[Plasma::IONS].weight);
        Audit {
            energies: [resident(0), resident(1), old[0], old[1]],
            energy_error: (gained - work).abs()
                / (kinetic[0][0] + kinetic[1][0] + old[0] + old[1]).max(f64::MIN_POSITIVE),
            gauss_error: largest(step.gauss_residual(&total.charge)) / first_cell,
        }
    }

    /// The particles of a species in the tube at the start of the step.
    pub fn count(&self, species: usize) -> f64 {
        let kind = &self.plasma.species()[species];
        self.charges[species].iter().sum::<f64>() / (kind.charge * kind.weight)
    }

    /// What the statistics need of this step, which ran with `controls`.
    #[doc(hidden)]
    pub fn tally(&self, setting: &Setting, controls: ControlValues, wanted: Wanted) -> Tally {
        let step = self.step;
        let [power, transmitted] = step.wave_power(&self.pushed.total);
        let amplitude = (step.half().psi[0] + 0.5 * step.psi_change(0)).norm();
        Tally {
            time: self.time,
            dt: step.dt(),
            controls,
            evaluations: self.evaluations,
            control_errors: None,
            given_up: self.pushed.deposits.iter().map(|deposit| deposit.given_up).sum(),
            collision_power: 0.0,
            gas: None,
            chamber: None,
            species: [0, 1].map(|species| {
                let Deposit { injected, returned, escaped, .. } = self.pushed.deposits[species];
                SpeciesTally::of(self.count(species), [injected, returned, escaped], step.dt())
            }),
            wave: WaveTally { amplitude, power, reflected: step.reflected_power(), transmitted },
            audit: wanted.audit.then(|| self.audit()),
            detail: wanted.detail.then(|| self.detail(setting, wanted)),
        }
    }

    fn detail(&self, setting: &Setting, wanted: Wanted) -> Detail {
        let step = self.step;
        let psi = &step.half().psi;
        let psi_change: Vec<Complex64> = (0..psi.len()).map(|node| step.psi_change(node)).collect();
        let driven = |species: usize| {
            let current = &self.pushed.deposits[species].sources.current;
            step.has_wave().then_some(Driven { psi, psi_change: &psi_change, current })
        };
        let wave = setting.wave.zip(driven(Plasma::ELECTRONS)).map(|(wave, electrons)| {
            // ψ at n + ½ is the mean of two whole steps, which is short of the amplitude by cos(ωΔt/2).
            let angle = 0.5 * wave.medium.frequency * step.dt();
            let turn = Complex64::from_polar(1.0 / angle.cos(), -wave.medium.frequency * self.time - angle);
            WaveDetail {
                phasors: psi.iter().map(|psi| psi * turn).collect(),
                poynting_flux: (0..setting.grid.cells()).map(|cell| step.poynting_flux(cell)).collect(),
                absorption: electrons.absorption_per_electron(&self.charges[Plasma::ELECTRONS], step.dt()),
            }
        });
        let ion_mass = setting.species[Plasma::IONS].mass;
        let escaped = self.pushed.escaped(Plasma::IONS);
        Detail {
            phi: step.half().phi.clone(),
            exchanges: [0, 1].map(|species| self.exchanges(setting, species, driven(species))),
            crossings: self.plasma.crossings(Plasma::ELECTRONS),
            wave,
            gas: Vec::new(),
            escaped_ions: escaped
                .map(|ion| EscapedIons { energy: 0.5 * ion_mass * ion.v * ion.v, number: 1.0 })
                .collect(),
            moments: wanted.moments.then(|| [0, 1].map(|species| self.moments(setting, species))),
            electrons: wanted.electrons.then(|| ElectronSample {
                particles: self.plasma.particles(Plasma::ELECTRONS).collect(),
                psi: step
                    .has_wave()
                    .then(|| psi.iter().zip(&psi_change).map(|(psi, change)| psi - 0.5 * change).collect()),
            }),
        }
    }

    fn exchanges(&self, setting: &Setting, species: usize, wave: Option<Driven>) -> Vec<Exchange> {
        let deposit = &self.pushed.deposits[species];
        let before_and_after = || self.charges[species].iter().zip(&deposit.sources.charge);
        // The axial current follows from the continuity of charge.
        let entered = setting.species[species].charge * (deposit.injected.number - deposit.returned.number);
        let pass_on = |passed: &mut f64, (old, new): (&f64, &f64)| {
            *passed -= new - old;
            Some(*passed)
        };
        let passed: Vec<f64> = before_and_after().scan(entered, pass_on).collect();
        let charge: Vec<f64> = before_and_after().map(|(old, new)| 0.5 * (old + new)).collect();
        Exchange::along(&setting.grid, self.step.dt(), &self.step.half().phi, &charge, &passed, wave)
    }

    fn moments(&self, setting: &Setting, species: usize) -> Vec<Moments> {
        let turn = Complex64::cis(-setting.wave.map_or(0.0, |wave| wave.medium.frequency) * self.time);
        let per_length = |(cell, sums): (usize, Moments)| {
            let [count, v1, v2, v3, u2, v_u2, u_re, u_im] = sums.map(|sum| sum * setting.grid.width(cell).recip());
            let quiver = turn * Complex64::new(u_re, u_im);
            [count, v1, v2, v3, u2, v_u2, quiver.re, quiver.im]
        };
        self.plasma.moments(species).into_iter().enumerate().map(per_length).collect()
    }
}
