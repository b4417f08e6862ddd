//! The potential and both species' moments along the tube.
//!
//! A mean profile comes from the mean of the raw moments, and its standard deviation from single samples.

use mn_particles::{Crossings, Moments, Plasma};
use mn_units::Unit;
use serde::{Deserialize, Serialize};

use crate::Setting;
use crate::dataset::Writer;
use crate::fluid::Fluid;
use crate::spread::{Spread, accumulate};
use crate::tally::Detail;

/// A potential above the source's by this fraction of the ions' energy turns a noticeable share of its ions back.
const SHEATH_HUMP: f64 = 0.25;
/// A fall of this much, in T_e/e, beyond the expansion's own in the first cells is a sheath too.
const SHEATH_FALL: f64 = 0.15;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Profiles {
    /// The steps that it has taken in.
    pub(crate) steps: u64,
    phi: Spread,
    moments: [Vec<Moments>; 2],
    spreads: [[Spread; 6]; 2],
    /// The electrons' net fluxes are a small difference of large ones, and samples of their odd moments are mostly
    /// noise. So those come from every crossing of every step.
    crossings: Vec<Crossings>,
    duration: f64,
}

impl Profiles {
    pub(crate) fn new(cells: usize) -> Self {
        Self {
            steps: 0,
            phi: Spread::new(cells),
            moments: [(); 2].map(|()| vec![[0.0; 8]; cells]),
            spreads: [(); 2].map(|()| [(); 6].map(|()| Spread::new(cells))),
            crossings: vec![[0.0; 3]; cells],
            duration: 0.0,
        }
    }

    /// Takes in a time `dt`, which is this `share` of a step.
    pub(crate) fn add(&mut self, setting: &Setting, detail: &Detail, dt: f64, share: f64) {
        accumulate(self.crossings.as_flattened_mut(), detail.crossings.as_flattened());
        self.duration += dt;
        let Some(moments) = &detail.moments else { return };
        for (cell, phi) in detail.phi.windows(2).enumerate() {
            self.phi.add(cell, 0.5 * (phi[0] + phi[1]), share);
        }
        for (species, kind) in setting.species.iter().enumerate() {
            for (cell, moments) in moments[species].iter().enumerate() {
                accumulate(&mut self.moments[species][cell], &moments.map(|moment| share * moment));
                let values = Fluid::new(*moments, kind.mass, setting.grid.cell_b(cell)).profile_values();
                self.spreads[species].iter_mut().zip(values).for_each(|(spread, value)| spread.add(cell, value, share));
            }
        }
    }

    pub(crate) fn phi(&self) -> Vec<f64> {
        self.phi.means().collect()
    }

    /// A simulated species' mean state in each cell.
    pub(crate) fn fluid(&self, setting: &Setting, species: usize) -> Vec<Fluid> {
        let cell = |(cell, sums): (usize, &Moments)| {
            let mut moments = sums.map(|sum| sum / self.phi.weight(cell));
            if species == Plasma::ELECTRONS {
                [moments[1], moments[3], moments[5]] = self.crossings[cell].map(|sum| sum / self.duration);
            }
            Fluid::new(moments, setting.species[species].mass, setting.grid.cell_b(cell))
        };
        self.moments[species].iter().enumerate().map(cell).collect()
    }

    /// Writes the profiles, and returns the root mean square over the cells of (n_e − n_i)/n_i.
    pub(crate) fn write(&self, setting: &Setting, fluids: &[Vec<Fluid>; 2], out: &mut Writer) -> f64 {
        let grid = &setting.grid;
        let cells = 0..setting.grid.cells();
        out.coordinate("z", Unit::Length, "axial position", cells.clone().map(|c| grid.centre(c)));
        out.profile("dz", Unit::Length, "cell width", cells.clone().map(|c| grid.width(c)));
        out.profile(
            "B",
            Unit::MagneticField,
            "applied magnetic field",
            cells.clone().map(|c| setting.field * grid.cell_b(c)),
        );
        out.profile("phi", Unit::Potential, "electrostatic potential", self.phi.means());
        out.deviation("phi", Unit::Potential, self.phi.deviations());
        for (species, (letter, noun)) in [("i", "ion"), ("e", "electron")].into_iter().enumerate() {
            let s = setting.species[species].speed_scale;
            let columns = [
                (format!("n_{letter}"), Unit::Density, 1.0, "density"),
                (format!("u_{letter}"), Unit::Speed, s, "axial velocity"),
                (format!("T_{letter}_par"), Unit::Temperature, 1.0, "parallel temperature"),
                (format!("T_{letter}_perp"), Unit::Temperature, 1.0, "perpendicular temperature"),
                (format!("q_{letter}_par"), Unit::HeatFlux, s, "flux of parallel heat"),
                (format!("q_{letter}_perp"), Unit::HeatFlux, s, "flux of perpendicular heat"),
            ];
            for (i, (name, unit, scale, what)) in columns.into_iter().enumerate() {
                let means = fluids[species].iter().map(|fluid| scale * fluid.profile_values()[i]);
                out.profile(&name, unit, &format!("{noun} {what}"), means);
                out.deviation(&name, unit, self.spreads[species][i].deviations().map(|spread| scale * spread));
            }
        }

        let [ions, electrons] = fluids;
        let cooling = cells.clone().map(|cell| {
            let a = cell.saturating_sub(1);
            let b = (cell + 1).min(grid.cells() - 1);
            (electrons[a].perpendicular_temperature - electrons[b].perpendicular_temperature)
                / (grid.centre(b) - grid.centre(a))
        });
        out.profile("minus_dT_e_perp_dz", Unit::TemperatureGradient, "negated gradient of T_e_perp", cooling);
        let excess: Vec<f64> = cells.map(|c| electrons[c].density / ions[c].density - 1.0).collect();
        out.profile("quasineutrality", Unit::One, "(n_e - n_i) / n_i", excess.iter().copied());

        out.coordinate(
            "z_throat",
            Unit::Length,
            "throats T: maxima of B",
            grid.throats().into_iter().map(|i| grid.z()[i]),
        );
        out.coordinate("z_resonance", Unit::Length, "electron cyclotron resonances R", setting.resonances());
        let critical = setting.wave.map_or(0.0, |wave| wave.medium.frequency.powi(2));
        // Noise crosses the critical density many times where the profile is flat. The first crossing stands for them.
        let first = electrons.iter().position(|fluid| fluid.density < critical).filter(|&cell| cell > 0);
        out.coordinate("z_critical", Unit::Length, "critical density P", first.map(|cell| grid.z()[cell]));

        let filled = excess.iter().filter(|excess| excess.is_finite());
        (filled.clone().map(|excess| excess * excess).sum::<f64>() / filled.count() as f64).sqrt()
    }

    /// A warning, if the mean potential shows a sheath at U.
    pub(crate) fn source_sheath(&self, setting: &Setting, has_chamber: bool) -> Option<String> {
        let phi = self.phi();
        let throat = setting.grid.main_throat();
        let hump = phi.iter().take(throat.max(8)).fold(0.0, |highest: f64, &phi| highest.max(phi));
        let fall = -phi[1] - 1.5 * (phi[3] - phi[5]).max(0.0) / 2.0;
        let size = if hump > (SHEATH_HUMP * (setting.ion_temperature + 0.5 * setting.ion_mach.powi(2))).max(0.02) {
            hump
        } else {
            (fall > SHEATH_FALL).then_some(-fall)?
        };
        let advice = match (throat > 0, has_chamber, setting.ion_mach >= 1.0) {
            (true, true, _) => {
                "The field still rises beyond the chamber's open end, and turns ions back. Move the magnet's throat to \
                 that end or behind it, or add `axisymmetric: ()`"
            }
            (true, false, true) => {
                "The field still rises beyond U, and turns ions back. Start the domain at the throat"
            }
            (false, _, true) => {
                "These ions are fast enough, so shorten numerics.time_step or raise numerics.particles_per_cell"
            }
            (_, _, false) => {
                "Cold ions need a drift: set source.ion_mach to 1 or more, and start the domain at the throat"
            }
        };
        Some(format!(
            "a sheath of {:+.2} V has formed at U, so the source does not feed the nozzle as the model assumes. {advice}",
            setting.scales.to_si(size, Unit::Potential)
        ))
    }
}
