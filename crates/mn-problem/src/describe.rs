//! A case's scales and resolution, in words.

use mn_particles::Plasma;
use mn_units::Unit;

use crate::Problem;
use mn_tables::number::brief;
use mn_tables::quantity::{Length, Quantity, centimetres, duration};

impl Problem {
    /// The chief numbers of its description, by name, in SI units. A thruster's state is the global model's estimate.
    #[doc(hidden)]
    pub fn figures(&self) -> Vec<(&'static str, f64)> {
        let of_unit = |name, unit| (name, self.setting.scales.to_si(1.0, unit));
        let mut figures = vec![
            of_unit("source_density", Unit::Density),
            of_unit("source_electron_temperature", Unit::Temperature),
            of_unit("debye_length", Unit::Length),
        ];
        if self.has_tube() {
            let field = self.setting.scales.to_si(self.setting.field, Unit::MagneticField);
            figures.extend([
                ("field", field),
                ("cells", self.setting.grid.cells() as f64),
                ("particles", self.particles),
                ("steps", self.expected_steps() as f64),
            ]);
        }
        if let Some(design) = self.model().flow() {
            figures.extend([("exit_field", design.exit_field()), ("flow_cells", design.cells() as f64)]);
            figures.push(("ion_mass", design.setup.mass));
            figures.extend(design.setup.open_share().map(|share| ("open_share", share)));
        }
        figures
    }

    pub(crate) fn describe_tube(&self) -> Vec<(&'static str, String)> {
        let setting = &self.setting;
        let grid = &self.setting.grid;
        let scales = self.setting.scales;
        let time = |time: f64| duration(scales.to_si(time, Unit::Time)).text;
        let size =
            |length: f64| Quantity::<Length>::about(scales.to_si(length, Unit::Length), &["m", "cm", "mm", "um"]).text;
        let place = |z: f64| format!("z = {}", centimetres(scales.to_si(z, Unit::Length)));
        let field = |node: usize| {
            format!("{} G", brief(1e4 * scales.to_si(setting.field * grid.b()[node], Unit::MagneticField)))
        };
        let throats: Vec<String> =
            grid.throats().into_iter().map(|node| format!("{} at {}", field(node), place(grid.z()[node]))).collect();
        let resonances: Vec<String> = setting.resonances().into_iter().map(place).collect();
        let dt = self.numerics.time_step;
        let last = grid.cells();
        let ending = if self.schedule.steps.is_some() { "" } else { ", usually: the run finds its own steady state" };
        let pace = if self.scheme.is_steady() { " at U, and in proportion to the cells elsewhere" } else { "" };
        let mut lines = vec![
            ("Debye length", size(1.0)),
            ("plasma frequency", format!("{} rad/s", brief(scales.to_si(1.0, Unit::Rate)))),
            ("ion transit time", time(self.controls.transit_time)),
            ("mean free paths", self.free_paths(&size)),
            ("method", self.method_name().into()),
            (
                "plasma's own power",
                format!("about {} W", brief(scales.to_si(self.controls.guess.plasma_power, Unit::Power))),
            ),
            ("field", format!("{} at U, {} at D", field(0), field(last))),
            ("throat", throats.join("; ")),
            ("resonance", if resonances.is_empty() { "none".into() } else { resonances.join("; ") }),
            (
                "cells",
                format!(
                    "{last}, from {} to {} ({} to {} Debye lengths)",
                    size(grid.width(0)),
                    size(grid.width(last - 1)),
                    brief(grid.width(0)),
                    brief(grid.width(last - 1))
                ),
            ),
            ("time step", format!("{} (ω_pe Δt = {}){pace}", time(dt), brief(dt))),
            ("steps", format!("{}, or {}{ending}", self.expected_steps(), time(self.expected_steps() as f64 * dt))),
            ("particles", format!("about {}", brief(self.particles))),
        ];
        if let crate::Scheme::Steady(crate::Relaxation { hastening, .. }) = self.scheme
            && hastening > 1.0
        {
            lines.push((
                "collisions",
                format!("rare, so hastened {} times. The results have their real rates", brief(hastening)),
            ));
        }
        lines.splice(0..0, self.discharge_estimate());
        lines.extend(self.stand_in_note().map(|note| ("ions", note)));
        lines
    }

    /// A thruster's state by the closed form.
    fn discharge_estimate(&self) -> Vec<(&'static str, String)> {
        let Some((discharge, point)) = &self.discharge else { return Vec::new() };
        let density = self.setting.scales.to_si(1.0, Unit::Density);
        let utilisation = 100.0 * point.ion_flow * discharge.chamber.mass / discharge.chamber.flow;
        let [walls, collisions, plume] = [point.wall_power, point.collision_power, point.plume_power].map(brief);
        vec![
            (
                "discharge, about",
                format!(
                    "{} eV and {} m^-3 at U, with a utilisation of {utilisation:.0} %",
                    brief(point.temperature),
                    brief(density)
                ),
            ),
            ("its gas", format!("{} m^-3 in the chamber", brief(point.gas_density))),
            ("its power", format!("{walls} W to the walls, {collisions} W to collisions, {plume} W to the plume")),
            ("its side wall", format!("takes {} of what it would with no magnet", brief(point.side_loss))),
        ]
    }

    /// `steady` or `transient`.
    pub fn method_name(&self) -> &'static str {
        if self.scheme.is_steady() { "steady" } else { "transient" }
    }

    /// Those of a thermal electron, for each kind of collision.
    fn free_paths(&self, size: &dyn Fn(f64) -> String) -> String {
        let Some(collisions) = &self.collisions else { return "the case has no collisions".into() };
        let densities =
            [1.0, self.setting.grid.b()[self.setting.grid.cells()]].map(|b| self.controls.guess.density * b);
        let coulomb = collisions.coulomb.map(|coulomb| {
            let [upstream, downstream] = densities.map(|density| size(1.0 / coulomb.thermal_rate(density, 1.0)));
            format!("Coulomb {upstream} at U, about {downstream} at D")
        });
        let scattering = (collisions.scattering_rate > 0.0)
            .then(|| format!("scattering {}", size(1.0 / collisions.scattering_rate)));
        let grid = &self.setting.grid;
        let in_gas = self.gas().map(|gas| {
            let densities = [0, grid.cells() - 1].map(|cell| collisions.gas_density(grid, cell));
            let paths = |section: f64| {
                densities
                    .map(
                        |density| if density * section > 0.0 { size(1.0 / (density * section)) } else { "none".into() },
                    )
                    .join(" to ")
            };
            let sound = self.setting.species[Plasma::IONS].mass.sqrt().recip();
            format!(
                "in the gas, from U to D, electrons {} and ions {}",
                paths(gas.thermal_rate(1.0)),
                paths(gas.exchange(sound))
            )
        });
        coulomb.into_iter().chain(scattering).chain(in_gas).collect::<Vec<_>>().join("; ")
    }

    /// What users must know when light ions stand in for the real ones.
    pub fn stand_in_note(&self) -> Option<String> {
        let ion = self.setting.species[Plasma::IONS];
        (ion.speed_scale < 1.0).then(|| {
            format!(
                "The light-ion equivalence was used: ions of mass ratio {} stand in for the real ones, of {:.0}. Results, \
                 profiles, balances and distributions are the real ions'. Times and histories are the light ions'.",
                brief(ion.mass),
                ion.mass / ion.speed_scale.powi(2)
            )
        })
    }
}
