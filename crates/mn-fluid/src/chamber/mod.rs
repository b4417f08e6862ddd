//! The chamber: its electrons' collisions, [`current`] and [`heat`], and its [`gas`].
//!
//! Electrons collide with atoms and ions at the rate ν₀. Turbulence adds αω across the field only, where ω = eB/m_e.

mod current;
mod gas;
pub(crate) mod heat;
mod heating;

use mn_collisions::Coulomb;
use mn_gas::Rates;
use mn_units::{ELECTRON_MASS, ELEMENTARY_CHARGE, Unit};

pub(crate) use self::heating::Heating;
use crate::field::{Field, flux_gradient};
use crate::ions::Flux;
use crate::mesh::{Mesh, R, Z};
use crate::plume::{Exit, rotation_of};
use crate::state::{GAS, Plasma, STREAM, Scales, unknowns};
use crate::{Chamber, Closure, Propellant, Setup};

/// A chamber on its mesh.
#[derive(Clone, Copy)]
pub(crate) struct Discharge<'a> {
    pub(crate) setup: &'a Setup,
    pub(crate) chamber: &'a Chamber,
    pub(crate) gas: &'a Propellant,
    pub(crate) mesh: &'a Mesh,
    pub(crate) field: &'a Field,
    pub(crate) scales: &'a Scales,
    pub(crate) closure: &'a Closure,
}

/// What happens in one of its cells.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Local {
    /// n_n.
    pub(crate) gas_density: f64,
    /// The current's stream function χ at its outer, downstream corner, in particles a second over 2π.
    pub(crate) stream: f64,
    /// S.
    pub(crate) ionisation: f64,
    /// The power that collisions take from a unit of volume, in eV/s.
    pub(crate) energy_loss: f64,
    /// The rate of an ion's charge exchange.
    pub(crate) exchange_rate: f64,
    /// ν₀.
    pub(crate) collision_rate: f64,
    /// ω²/(ν₀ + αω): the rate at which the field and turbulence stop a flow across it.
    pub(crate) magnetic_rate: f64,
    /// f, in eV/m: the part that the magnet takes, and that of collisions.
    pub(crate) magnetic_force: [f64; 2],
    pub(crate) friction: [f64; 2],
}

/// What leaves a cell of the chamber through a wall or the exit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Loss {
    pub(crate) cell: usize,
    pub(crate) through: Boundary,
    /// Outward.
    pub(crate) flux: Flux,
    /// Of one ion, in eV.
    pub(crate) kinetic_energy: f64,
}

/// Where a flow ends or begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Boundary {
    BackWall,
    SideWall,
    Exit,
    Plate,
    Far,
}

impl Discharge<'_> {
    /// Each cell's rates and forces.
    pub(crate) fn locals(&self, x: &[f64], plasma: &[Plasma]) -> Vec<Local> {
        let Self { setup, mesh, scales, .. } = *self;
        let units = mn_units::Scales::new(scales.density, scales.temperature, setup.area());
        let (coulomb, unit_rate) = (Coulomb::new(units, None), units.to_si(1.0, Unit::Rate));
        let gas_speed = setup.gas_speed();
        let local = |cell: usize| {
            let own = &x[unknowns(mesh, cell)];
            let Plasma { density, temperature, velocity, .. } = plasma[cell];
            let gas_density = scales.gas_density * own[GAS];
            let Rates { ionisation, elastic, energy_loss } = self.gas.rates.at(temperature);
            let with_ions =
                unit_rate * coulomb.thermal_rate(density / scales.density, temperature / scales.temperature);
            let collision_rate = gas_density * elastic + with_ions;
            let gyration = ELEMENTARY_CHARGE / ELECTRON_MASS * self.field.cells[cell].strength();
            let speed = (velocity.iter().map(|part| part * part).sum::<f64>() + gas_speed * gas_speed).sqrt();
            Local {
                gas_density,
                stream: scales.stream * own[STREAM],
                ionisation: density * gas_density * ionisation,
                energy_loss: density * gas_density * energy_loss,
                exchange_rate: gas_density * setup.exchange_section(speed) * speed,
                collision_rate,
                magnetic_rate: gyration * gyration / (collision_rate + self.chamber.anomalous_transport * gyration),
                ..Local::default()
            }
        };
        let mut locals: Vec<Local> = mesh.chamber().map(local).collect();
        self.add_forces(plasma, &mut locals);
        locals
    }

    /// What the plume gets from it.
    pub(crate) fn exit(&self, plasma: &[Plasma], locals: &[Local]) -> Exit {
        let mesh = self.mesh;
        let last = |j: usize| mesh.index([mesh.exit - 1, j]);
        let rows = 0..mesh.inner;
        let content: f64 = rows.clone().map(|j| plasma[last(j)].density * mesh.area([0, j], Z, 0)).sum();
        // The force has a part that alternates from cell to cell, and pushes nothing. Two columns cancel it.
        let rotation = |j: usize| {
            let of = |cell: usize| {
                rotation_of(locals[cell].magnetic_force, flux_gradient(&self.field.cells[cell], mesh.centres[R][j]))
            };
            0.5 * (of(last(j)) + of(last(j) - mesh.inner))
        };
        Exit {
            log_density: (content / (self.setup.area() * self.scales.density)).ln(),
            log_temperatures: rows.clone().map(|j| plasma[last(j)].log_temperature).collect(),
            rotation: rows.map(rotation).collect(),
            is_capped: true,
        }
    }
}
