//! What collisions do in one of the chamber's cells, and the transport that follows.
//!
//! Electrons collide with atoms and ions at the rate ν₀. Turbulence adds αω across the field only, where ω = eB/m_e.
//!
//! ```text
//! κ∥ = 5nT_e/2m_eν₀        κ⊥ = κ∥ ν₀ν/(ν² + ω²),  ν = ν₀ + αω
//! ```

use std::sync::Arc;

use mn_gas::{Rates, coulomb_rate};
use mn_newton::{Graph, Kernel, Node, Real};
use mn_units::{ELECTRON_MASS, ELEMENTARY_CHARGE};

use super::ChamberOnMesh;
use crate::ions::{Agent, Gain};
use crate::layout::Reference;
use crate::setup::Propellant;

/// A cell's rates, in the reference's units.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Local {
    /// The ions that it makes.
    pub(crate) births: Node,
    /// The power that its collisions take.
    pub(crate) energy_loss: Node,
    /// The force on an electron for a unit of its velocity: m_e ν against the atoms and against the ions, and m_e ω²/ν more across the field.
    pub(crate) frictions: [Node; 3],
    /// κ⊥,
    pub(crate) conductivity: Node,
    /// and the fourth root of (κ∥ − κ⊥) T_e.
    pub(crate) excess_root: Node,
}

/// It takes ln n, ln T_e and n_n, and gives the parts of a [`Local`].
struct Electrons {
    gas: Arc<Propellant>,
    reference: Reference,
    volume: f64,
    /// ω and αω.
    gyration: f64,
    turbulence: f64,
    largest_anisotropy: f64,
}

impl Kernel<3, 7> for Electrons {
    fn apply<N: Real>(&self, [log_density, log_temperature, gas]: [N; 3]) -> [N; 7] {
        let unit = &self.reference;
        let (density, temperature, gas) = (log_density.exp(), log_temperature.exp(), gas * unit.gas_density);
        let Rates { ionisation, elastic, energy_loss } = self.gas.rates.at(temperature * unit.temperature);
        let with_ions = coulomb_rate(log_density + unit.density.ln(), log_temperature + unit.temperature.ln());
        let collisions = gas * elastic + with_ions;
        let magnetic = (collisions + self.turbulence).recip() * self.gyration.powi(2);
        let inertia = ELECTRON_MASS / ELEMENTARY_CHARGE * unit.speed / unit.temperature;
        let across = density * temperature / (collisions + magnetic + self.turbulence) * (2.5 / inertia);
        let ratio = (magnetic + self.turbulence) / collisions;
        let excess = across * temperature * ratio / (ratio / self.largest_anisotropy + 1.0);
        let meetings = density * gas * (self.volume / unit.speed);
        [
            meetings * ionisation,
            meetings * energy_loss / unit.temperature,
            gas * elastic * inertia,
            with_ions * inertia,
            magnetic * inertia,
            across,
            if excess > 0.0 { excess.sqrt().sqrt() } else { N::zero() },
        ]
    }
}

/// The momentum that charge exchange gives a cell's ions, from ln n, their velocity and n_n.
struct Exchange {
    gas: Arc<Propellant>,
    reference: Reference,
    volume: f64,
    /// The atoms' v̄.
    gas_speed: f64,
}

impl Kernel<5, 3> for Exchange {
    fn apply<N: Real>(&self, [log_density, u, v, w, gas]: [N; 5]) -> [N; 3] {
        let squared = u * u + v * v + w * w + self.gas_speed * self.gas_speed;
        let section = self.gas.exchange_section(squared * (0.5 * self.reference.temperature));
        let events = log_density.exp() * gas * section * squared.sqrt() * (self.reference.gas_density * self.volume);
        [u, v, w].map(|part| -events * part)
    }
}

impl ChamberOnMesh<'_> {
    pub(super) fn locals(&self, graph: &mut Graph, densities: &[Node]) -> Vec<Local> {
        let Self { space, chamber, gas, states } = *self;
        let local = |cell: usize| {
            let gyration = ELEMENTARY_CHARGE / ELECTRON_MASS * space.field.cells[cell].strength();
            let kernel = Electrons {
                gas: gas.clone(),
                reference: space.reference,
                volume: space.mesh.volume(space.mesh.places[cell]),
                gyration,
                turbulence: chamber.anomalous_transport * gyration,
                largest_anisotropy: space.rules().largest_anisotropy,
            };
            let [births, energy_loss, frictions @ .., conductivity, excess_root] =
                graph.add(kernel, [states[cell][0], states[cell][4], densities[cell]]);
            Local { births, energy_loss, frictions, conductivity, excess_root }
        };
        space.mesh.chamber().map(local).collect()
    }

    /// For each cell, its new ions, which are at rest, and the drag of charge exchange.
    pub(super) fn gains_from_gas(&self, graph: &mut Graph, locals: &[Local], densities: &[Node]) -> Vec<Gain> {
        let Self { space, gas, states, .. } = *self;
        let gain = |cell: usize| {
            let kernel = Exchange {
                gas: gas.clone(),
                reference: space.reference,
                volume: space.mesh.volume(space.mesh.places[cell]),
                gas_speed: space.setup.gas_speed() / space.reference.speed,
            };
            let [n, u, v, w, _] = states[cell];
            let [axial, radial, swirl] = graph.add(kernel, [n, u, v, w, densities[cell]]);
            Gain { cell, agent: Agent::Gas, rates: [locals[cell].births, axial, radial, swirl] }
        };
        space.mesh.chamber().map(gain).collect()
    }
}
