//! The electrons' heat in the chamber.
//!
//! ```text
//! ∇·(5/2 n T_e u − κ∇T_e) = heating − n n_n Σ K_j ε_j
//! κ∥ = 5nT_e/2m_eν₀        κ⊥ = κ∥ ν₀ν/(ν² + ω²),  ν = ν₀ + αω
//! ```
//!
//! Across a strong field the flow carries as much heat as conduction does. Without it, the layer at a wall would freeze.
//!
//! Each ion takes the electrons' share away with it: the sheath's at a wall, and the closure's at the exit. Its kinetic
//! energy is paid from the heating, since the cold cell in which it lands has not given it, and may not have it.
//!
//! The excess of κ∥ over κ⊥ acts on gradients at the corners (Günter et al., J. Comput. Phys. 209, 354, 2005),
//! with the field's direction taken from the same differences of ψ. So a T_e that is a function of ψ loses nothing to it.
//! That stencil is not monotone. It takes ∇T_e as T_e ∇ln T_e, which keeps T_e positive where it falls steeply to a wall.

use mn_gas::wall_energy;
use mn_units::{ELECTRON_MASS, ELEMENTARY_CHARGE};

use super::{Boundary, Discharge, Local, Loss};
use crate::equations::Distant;
use crate::mesh::{Mesh, R, Z};
use crate::state::Plasma;

/// κ∥ is at most this many times κ⊥. A field line is isothermal long before that.
const LARGEST_ANISOTROPY: f64 = 1e5;
/// The turn from one donor of heat to the other is rounded off over this share of the speed of sound.
const ROUNDING: f64 = 0.05;

/// The heat that conduction takes out of each of the chamber's cells, given their `plasma`, their κ∥ and κ⊥, and their ψ.
pub(crate) fn conduct(
    mesh: &Mesh,
    plasma: &[Plasma],
    conductivity: &[[f64; 2]],
    flux: impl Fn(usize) -> f64,
) -> Vec<f64> {
    let mut lost = vec![0.0; conductivity.len()];
    for (cell, next, along) in mesh.chamber_faces() {
        let conductance = 0.5 * (conductivity[cell][1] + conductivity[next][1]) * mesh.reach(cell, along);
        let flow = conductance * (plasma[cell].temperature - plasma[next].temperature);
        lost[cell] += flow;
        lost[next] -= flow;
    }
    for cell in mesh.chamber() {
        let place @ [i, j] = mesh.places[cell];
        if i + 1 < mesh.exit && j + 1 < mesh.inner {
            let four = [cell, cell + 1, cell + mesh.inner, cell + mesh.inner + 1];
            let [dz, dr] =
                [Z, R].map(|along| mesh.centres[along][place[along] + 1] - mesh.centres[along][place[along]]);
            let [by_z, by_r] = [
                [-1.0, -1.0, 1.0, 1.0].map(|sign| 0.5 * sign / dz),
                [-1.0, 1.0, -1.0, 1.0].map(|sign| 0.5 * sign / dr),
            ];
            let apply = |weights: &[f64; 4], value: &dyn Fn(usize) -> f64| {
                (0..4).map(|k| weights[k] * value(four[k])).sum::<f64>()
            };
            let [axial, radial] = [apply(&by_r, &flux), -apply(&by_z, &flux)];
            let size = axial.hypot(radial) + f64::MIN_POSITIVE;
            let by_line: [f64; 4] = std::array::from_fn(|k| (axial * by_z[k] + radial * by_r[k]) / size);
            let excess = four
                .iter()
                .map(|&own| ((conductivity[own][0] - conductivity[own][1]) * plasma[own].temperature).sqrt().sqrt())
                .product::<f64>();
            let flow = excess * corner_volume(mesh, [i, j]) * apply(&by_line, &|own| plasma[own].log_temperature);
            four.iter().zip(by_line).for_each(|(&own, weight)| lost[own] += weight * flow);
        }
    }
    lost
}

/// The enthalpy 5T_e/2 that the plasma carries through a unit of area between two cells, in this scale of `speed`.
fn convect([here, there]: [Plasma; 2], along: usize, speed: f64) -> f64 {
    // Each way, T_e is the donor's, leaning toward the other's by at most half of itself.
    let leaning = |donor: f64, other: f64| {
        donor * (1.0 + 0.5 * (other - donor) / (donor * donor + (other - donor).powi(2)).sqrt())
    };
    let velocity = 0.5 * (here.velocity[along] + there.velocity[along]);
    let size = (velocity * velocity + (ROUNDING * speed).powi(2)).sqrt();
    let [forward, backward] =
        [leaning(here.temperature, there.temperature), leaning(there.temperature, here.temperature)];
    1.25 * (here.density * there.density).sqrt() * ((velocity + size) * forward + (velocity - size) * backward)
}

/// The volume between the four centres around a corner. Those next to a boundary reach to it.
fn corner_volume(mesh: &Mesh, place: [usize; 2]) -> f64 {
    let span = |along: usize, cells: usize| {
        let (own, centres, edges) = (place[along], &mesh.centres[along], &mesh.edges[along]);
        [if own == 0 { edges[0] } else { centres[own] }, if own + 2 == cells { edges[cells] } else { centres[own + 1] }]
    };
    let [[from, to], [inner, outer]] = [span(Z, mesh.exit), span(R, mesh.inner)];
    std::f64::consts::PI * (outer * outer - inner * inner) * (to - from)
}

impl Discharge<'_> {
    /// κ∥ and κ⊥, in 1/(m s).
    pub(crate) fn conductivity(&self, cell: usize, plasma: &Plasma, local: &Local) -> [f64; 2] {
        let gyration = ELEMENTARY_CHARGE / ELECTRON_MASS * self.field.cells[cell].strength();
        let scattering = local.collision_rate + self.chamber.anomalous_transport * gyration;
        let pressure = 2.5 * plasma.density * plasma.temperature * ELEMENTARY_CHARGE / ELECTRON_MASS;
        let across = pressure / (scattering + local.magnetic_rate);
        let along = 1.0 / (local.collision_rate / pressure + 1.0 / (LARGEST_ANISOTROPY * across));
        [along.max(across), across]
    }

    /// The energy that the electrons give to each ion of a `loss`, besides its kinetic energy, in eV.
    pub(crate) fn electron_energy(&self, loss: &Loss, plasma: &[Plasma]) -> f64 {
        let in_temperatures =
            if loss.through == Boundary::Exit { self.closure.exit_energy } else { wall_energy(self.setup.mass) };
        in_temperatures * plasma[loss.cell].temperature
    }

    /// The power that each cell loses, less its heating, in eV/s.
    pub(crate) fn heat_balance(
        &self,
        plasma: &[Plasma],
        locals: &[Local],
        losses: &[Loss],
        distant: &Distant,
    ) -> Vec<f64> {
        let mesh = self.mesh;
        let conductivity: Vec<[f64; 2]> =
            mesh.chamber().map(|cell| self.conductivity(cell, &plasma[cell], &locals[cell])).collect();
        let mut lost = conduct(mesh, plasma, &conductivity, |cell| self.field.cells[cell].flux);
        for (cell, lost) in lost.iter_mut().enumerate() {
            *lost += locals[cell].energy_loss * mesh.volume(mesh.places[cell])
                - (1.0 - distant.kinetic_share) * distant.heating[cell];
        }
        for (cell, next, along) in mesh.chamber_faces() {
            let flow = mesh.area(mesh.places[cell], along, 1)
                * convect([plasma[cell], plasma[next]], along, self.scales.speed);
            lost[cell] += flow;
            lost[next] -= flow;
        }
        for loss in losses {
            lost[loss.cell] += loss.flux.ions * self.electron_energy(loss, plasma);
        }
        lost
    }
}
