//! How well a case meets the model's assumptions, by estimates made before it runs.

use std::f64::consts::TAU;

use mn_boundaries::Wave;
use mn_collisions::Coulomb;
use mn_gas::{Kind, Process};
use mn_particles::Plasma;
use mn_units::Unit;

use crate::physics::resonance_width;
use crate::{Assumption, Problem, Scheme};
use mn_tables::number::brief;
use mn_tables::quantity::centimetres;

/// Magnetisation is judged where the field exceeds this fraction of the throat's. Nearly all thrust is made there.
const WORKING_FIELD: f64 = 0.01;

/// An ion of more than this mass ratio, as any gas's is, leaves time for noise to trap electrons.
const HEAVY: f64 = 1000.0;

impl Problem {
    pub(crate) fn of_tube(&self) -> Vec<Assumption> {
        let mut all = vec![self.magnetisation(Plasma::ELECTRONS)];
        all.extend(self.limits.is_some().then(|| self.magnetisation(Plasma::IONS)));
        all.extend(self.without_collisions());
        all.extend(self.remarks.iter().chain(self.limits.iter().flatten()).cloned());
        all.extend(self.cold_source());
        all.extend(self.short_tables(self.controls.guess.phi_infinity));
        if self.gas().is_some() && !self.scheme.is_steady() {
            let concern = "only the electrons meet the gas, so the ions are too fast. The steady method has both";
            all.push(Assumption::broken(
                "the transient method leaves out charge exchange and new ions".into(),
                concern,
            ));
        }
        if let Some(wave) = &self.setting.wave {
            let steps = TAU / (wave.medium.frequency * self.numerics.time_step);
            let finding = format!("the wave's period has {} steps", brief(steps));
            let concern = "under 6 misrepresent the heating. Shorten numerics.time_step";
            all.extend((!self.scheme.is_steady()).then(|| Assumption::new(finding, steps >= 6.0, concern)));
            all.extend(self.refractive_index(wave));
            all.extend(self.resonances(wave));
        }
        all
    }

    /// The tables of cross sections that stop below the energies in a plume that falls to `phi_infinity`.
    #[doc(hidden)]
    pub fn short_tables(&self, phi_infinity: f64) -> Vec<Assumption> {
        let reach = self.setting.scales.to_si(-phi_infinity, Unit::Potential);
        let Some(gas) = self.gas() else { return Vec::new() };
        let of_kind = |kind| {
            let end =
                gas.sections.of(kind).filter_map(Process::end).filter(|&end| end < reach).min_by(f64::total_cmp)?;
            let finding = format!(
                "a table of {} stops at {} eV, below the energies that the run reaches",
                kind.noun(),
                brief(end)
            );
            Some(Assumption::broken(finding, "beyond it the cross section is a guess. Use a longer table"))
        };
        [Kind::Elastic, Kind::Effective, Kind::Excitation, Kind::Ionisation, Kind::Exchange]
            .into_iter()
            .filter_map(of_kind)
            .collect()
    }

    fn place(&self, z: f64) -> String {
        centimetres(self.setting.scales.to_si(z, Unit::Length))
    }

    /// The cell among `cells` where `figure` is largest, as that figure and its place.
    fn worst(&self, cells: impl Iterator<Item = usize>, figure: impl Fn(usize) -> f64) -> Option<(f64, String)> {
        let cell = cells.max_by(|&a, &b| figure(a).total_cmp(&figure(b)))?;
        Some((figure(cell), self.place(self.setting.grid.centre(cell))))
    }

    fn magnetisation(&self, species: usize) -> Assumption {
        let setting = &self.setting;
        let grid = &self.setting.grid;
        let kind = self.setting.species[species];
        let (noun, temperature, limit, concern) = match species {
            Plasma::IONS => (
                "ion",
                setting.ion_temperature,
                1.0,
                "the model ties ions to the field lines, and real ones detach, so it overstates the expansion",
            ),
            _ => ("electron", 1.0, 0.3, "the model needs magnetised electrons. Use a stronger or a wider magnet"),
        };
        // The magnetic moment is conserved, so T⊥ falls with b.
        let radius = |b: f64| (temperature * b.min(1.0) * kind.mass).sqrt() / (kind.speed_scale * setting.field * b);
        let working =
            (0..grid.cells()).filter(|&cell| grid.cell_b(cell) >= WORKING_FIELD * grid.b()[grid.main_throat()]);
        let (ratio, place) =
            self.worst(working, |cell| radius(grid.cell_b(cell)) / grid.field_length(cell)).unwrap_or_default();
        Assumption::new(
            format!("the {noun} Larmor radius reaches {} of the field's length, at z = {place}", brief(ratio)),
            ratio <= limit,
            concern,
        )
    }

    /// What follows from having no collisions.
    fn without_collisions(&self) -> Vec<Assumption> {
        if self.collisions.is_some() {
            return Vec::new();
        }
        let grid = &self.setting.grid;
        let rate = Coulomb::new(self.setting.scales, None).thermal_rate(self.controls.guess.density, 1.0);
        let finding = format!(
            "the Coulomb mean free path is {} at z = {}, or {} times the tube's length",
            self.place(1.0 / rate),
            self.place(grid.z()[0]),
            brief(1.0 / (rate * grid.length()))
        );
        let concern =
            "the case has no collisions, which would trap and isotropise the electrons. Add `collisions: (),`";
        let mut all = vec![Assumption::new(finding, rate * grid.length() <= 1.0, concern)];
        let ion = self.setting.species[Plasma::IONS];
        if ion.mass / ion.speed_scale.powi(2) > HEAVY || self.scheme.is_steady() {
            let concern = "its trapped electrons are then set by the numerics, and so is phi_downstream. \
                           Add the line `collisions: (),`";
            all.push(Assumption::new("the case has no collisions".into(), false, concern));
        }
        all
    }

    pub(crate) fn cold_source(&self) -> Option<Assumption> {
        let setting = &self.setting;
        // Bohm's criterion, for ions whose own pressure acts along one direction.
        let bohm = (setting.ion_mach.powi(2) + 3.0 * setting.ion_temperature).sqrt();
        let finding =
            format!("the ions enter at {} of the Bohm speed, at z = {}", brief(bohm), self.place(setting.grid.z()[0]));
        let concern = "slow, cold ions raise a source sheath. Set source.ion_mach to 1 or more, and start the domain at the throat";
        (bohm < 0.7).then(|| Assumption::new(finding, false, concern))
    }

    fn refractive_index(&self, wave: &Wave) -> Option<Assumption> {
        let grid = &self.setting.grid;
        let medium = wave.medium;
        let index = |cell: usize| {
            let b = grid.cell_b(cell);
            let density = self.controls.guess.density * grid.cell_b(cell).min(1.0);
            medium.wavenumber_squared(density, b, 0.0).norm().sqrt() * medium.light_speed / medium.frequency
        };
        let propagating = (0..grid.cells()).filter(|&cell| grid.cell_b(cell) > medium.resonant_b());
        let (inverse, place) = self.worst(propagating, |cell| 1.0 / index(cell))?;
        let finding = format!("the wave's refractive index falls to {}, at z = {place}", brief(1.0 / inverse));
        Some(Assumption::new(
            finding,
            1.0 / inverse >= 3.0,
            "Darwin's approximation drops 1 from its square, so under 3 the wavelength is too long",
        ))
    }

    fn resonances(&self, wave: &Wave) -> Vec<Assumption> {
        let grid = &self.setting.grid;
        let places = self.setting.resonances();
        let resolution = |z: f64| {
            let cell = grid.nearest_node(z).min(grid.cells() - 1);
            let cells = resonance_width(wave, grid.field_length(cell)) / grid.width(cell);
            let finding = format!("the resonance at z = {} is {} cells wide", self.place(z), brief(cells));
            match self.scheme {
                Scheme::Transient => {
                    Assumption::new(finding, cells >= 4.0, "under 4 do not resolve it. Raise numerics.cells")
                }
                Scheme::Steady(_) => {
                    Assumption::new(finding, cells >= 3.0, "under 3 do not resolve it. Raise numerics.cells")
                }
            }
        };
        places.into_iter().map(resolution).collect()
    }
}
