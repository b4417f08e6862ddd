//! The plume's electrons, which have no collisions.
//!
//! They cool as T_e = T₀ (n/n₀)^(γ−1). They stay on their field lines, and each surface of constant ψ turns about the axis
//! as it did at the exit (Ahedo and Merino, Phys. Plasmas 17, 073501, 2010), so the magnet's force on one is
//!
//! ```text
//! f = −σ(ψ) ∇ψ / (1 + (ρ/L)²)        ρ = √(m_e T₀)/eB        L = B/|∇B|
//! ```
//!
//! The denominator is mnsim's own rule. It lets the electrons go where their orbits outgrow the field, and without it the
//! thrust would depend on the domain.

use mn_units::{ELECTRON_MASS, ELEMENTARY_CHARGE};

use crate::field::{Field, flux_gradient};
use crate::mesh::{Mesh, R};
use crate::state::{Plasma, Scales};
use crate::{Closure, Disc, Setup};

/// Behind a chamber, the cooling sets in over this range of ln n about n₀.
const ONSET: f64 = 0.05;

/// What the exit hands to the plume. Each list has a value for each of its rows.
#[derive(Clone, Debug)]
pub(crate) struct Exit {
    /// ln n₀ and each ln T₀, in [`Scales`].
    pub(crate) log_density: f64,
    pub(crate) log_temperatures: Vec<f64>,
    /// σ, in eV per unit of ψ.
    pub(crate) rotation: Vec<f64>,
    /// Whether the cooling begins only where n falls below n₀.
    pub(crate) is_capped: bool,
}

/// 1/(1 + (ρ/L)²) in a `cell`, for electrons of this `temperature`.
#[inline]
fn magnetisation(field: &Field, cell: usize, temperature: f64) -> f64 {
    let squared = field.cells[cell].axial.powi(2) + field.cells[cell].radial.powi(2);
    let orbit = ELECTRON_MASS / ELEMENTARY_CHARGE * temperature * field.steepness[cell].powi(2);
    squared / (squared + orbit + f64::MIN_POSITIVE)
}

/// The σ whose −σ∇ψ is the part across the field of a `force`, in eV/m.
pub(crate) fn rotation_of(force: [f64; 2], [dz, dr]: [f64; 2]) -> f64 {
    -(force[0] * dz + force[1] * dr) / (dz * dz + dr * dr + f64::MIN_POSITIVE)
}

impl Exit {
    /// That of a known source, whose force balances its pressure, and the plasma that enters on each row.
    pub(crate) fn of_disc(
        disc: &Disc,
        setup: &Setup,
        (mesh, field): (&Mesh, &Field),
        scales: &Scales,
        closure: &Closure,
    ) -> (Self, Vec<Plasma>) {
        let index = closure.index();
        let narrowness = -disc.edge_density.ln() / setup.radius.powi(2);
        let radii = &mesh.centres[R][..mesh.inner];
        let enter = |&r: &f64| {
            let temperature = disc.temperature * (-(index - 1.0) * narrowness * r * r).exp();
            let speed = disc.mach.max(index.sqrt()) * setup.speed(temperature);
            Plasma {
                density: (-narrowness * r * r).exp(),
                velocity: [speed, 0.0, 0.0],
                temperature,
                ..Plasma::default()
            }
        };
        let mut inlet: Vec<Plasma> = radii.iter().map(enter).collect();
        let flow: f64 =
            (0..mesh.inner).map(|j| inlet[j].density * inlet[j].velocity[0] * mesh.area([0, j], 0, 0)).sum();
        inlet.iter_mut().for_each(|plasma| plasma.density *= disc.ion_flow / flow);
        let rotation = |j: usize| {
            let push = -2.0 * narrowness * radii[j] * index * inlet[j].temperature;
            // At a null no rotation can hold the pressure.
            rotation_of([0.0, push], flux_gradient(&field.exit[j], radii[j]))
                * magnetisation(field, j, disc.temperature)
        };
        let exit = Self {
            log_density: (disc.ion_flow / flow / scales.density).ln(),
            log_temperatures: vec![(disc.temperature / scales.temperature).ln(); mesh.inner],
            rotation: (0..mesh.inner).map(rotation).collect(),
            is_capped: false,
        };
        (exit, inlet)
    }

    /// ln T_e in a `cell` of this ln n.
    #[inline]
    pub(crate) fn log_temperature(&self, field: &Field, cell: usize, log_density: f64, index: f64) -> f64 {
        let mut expansion = log_density - self.log_density;
        if self.is_capped {
            expansion = 0.5 * (expansion - (expansion * expansion + ONSET * ONSET).sqrt());
        }
        field.lines[cell].read(&self.log_temperatures) + (index - 1.0) * expansion
    }

    /// f in a `cell` at this radius, in eV/m.
    #[inline]
    pub(crate) fn force(&self, field: &Field, cell: usize, r: f64, scales: &Scales) -> [f64; 2] {
        let line = &field.lines[cell];
        let temperature = scales.temperature * line.read(&self.log_temperatures).exp();
        let rotation = line.read(&self.rotation) * line.nearness * magnetisation(field, cell, temperature);
        flux_gradient(&field.cells[cell], r).map(|slope| -rotation * slope)
    }
}
