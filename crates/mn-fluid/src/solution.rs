//! A state on one mesh, and what can be read from it in SI units.

use std::sync::Arc;

use mn_atoms::AxialBeam;
use mn_geometry::mesh::{R, Z};
use mn_newton::{Node, Preconditioner, Search};
use mn_units::ELEMENTARY_CHARGE;

use crate::antenna::Coupling;
use crate::closure::Closure;
use crate::equations::{Equations, Supply};
use crate::flow::Unsolved;
use crate::ions::{Boundary, Crossing};
use crate::space::Space;

/// The plasma in one cell.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Conditions {
    /// n.
    pub density: f64,
    /// The ions', along z, r and θ.
    pub velocity: [f64; 3],
    /// T_e.
    pub temperature: f64,
}

/// What the gas does in one of the chamber's cells.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Reactions {
    /// S.
    pub ionisation: f64,
    /// The power that the whole cell's collisions take, in W.
    pub collision_power: f64,
    /// The power that heats it, less its part of the ions' kinetic power, in W.
    pub(crate) heating: f64,
    /// The rate of an ion's charge exchange.
    pub exchange_rate: f64,
}

/// What leaves a cell through a wall, the exit or the domain's end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Loss {
    pub(crate) cell: usize,
    pub(crate) through: Boundary,
    /// In a second.
    pub(crate) ions: f64,
    /// Their momentum along z, with the pressure, in N.
    pub(crate) force: f64,
    /// Their kinetic power, and the electrons' if it leaves a source, in W.
    pub(crate) ion_power: f64,
    pub(crate) electron_power: f64,
}

/// A flow's fields, cell by cell.
#[derive(Clone, Debug, Default)]
pub struct Profiles {
    /// In every cell.
    pub plasma: Vec<Conditions>,
    /// In the chamber's cells, which are the first.
    pub reactions: Vec<Reactions>,
    /// n_n in every cell, if there is a gas.
    pub gas_densities: Vec<f64>,
    /// The gas that leaves a chamber, as its axis sees it.
    pub gas_beam: Option<AxialBeam>,
    /// What enters on each row of a known source.
    pub(crate) inlet: Vec<Conditions>,
    /// ∫f dx from each of the chamber's cells to the next along z and along r, in eV.
    pub(crate) works: Vec<[f64; 2]>,
    /// f along z and r in each of the plume's cells, in eV/m.
    pub(crate) electron_forces: Vec<[f64; 2]>,
    /// The axial force on a cell's plasma by each agent, in N.
    pub(crate) forces: Vec<[f64; 2]>,
    pub(crate) losses: Vec<Loss>,
    /// The atoms that leave the exit in a second less those that enter by it, and the latter.
    pub(crate) gas_flow: f64,
    pub(crate) gas_taken_in: f64,
    pub(crate) gas_thrust: f64,
    /// What the plume's gas takes from the electrons, in W, if there is a gas.
    pub(crate) plume_loss: Option<f64>,
    /// What the plume's ions gain beyond what the potential gives them, in W.
    pub(crate) stray_power: f64,
}

/// A state on one mesh, and how near it is to steady.
#[derive(Clone)]
pub(crate) struct Solution {
    pub(crate) space: Arc<Space>,
    pub(crate) closure: Closure,
    pub(crate) x: Vec<f64>,
    pub(crate) profiles: Arc<Profiles>,
    pub(crate) search: Search,
    pub(crate) preconditioner: Preconditioner,
    /// Its antenna's wave in it, once the two have settled,
    pub(crate) coupling: Option<Arc<Coupling>>,
    /// or why they have not.
    pub(crate) fault: Option<Unsolved>,
    /// If it has faded on the way, the flow with which it began. A finer mesh starts from that.
    pub(crate) dense: Option<Arc<Self>>,
}

impl Solution {
    pub(crate) fn has_gone_out(&self) -> bool {
        self.space.has_gone_out(&self.x)
    }
}

impl Equations {
    /// Those of the state `x`.
    pub(crate) fn profiles(&self, x: &[f64]) -> Profiles {
        let (mesh, unit, setup) = (&self.space.mesh, self.space.reference, &self.space.setup);
        let values = self.graph.evaluate(x);
        let conditions = |[n, u, v, w, t]: [f64; 5]| Conditions {
            density: unit.density * n.exp(),
            velocity: [u, v, w].map(|part| unit.speed * part),
            temperature: unit.temperature * t.exp(),
        };
        let plasma: Vec<Conditions> =
            self.states.iter().map(|state| conditions(state.map(|node| values[node]))).collect();
        let [newton, watt] =
            [setup.mass * unit.speed, ELEMENTARY_CHARGE * unit.temperature].map(|each| each * unit.flux());
        let mut forces = vec![[0.0; 2]; plasma.len()];
        self.gains.iter().for_each(|gain| forces[gain.cell][gain.agent as usize] += newton * values[gain.rates[1 + Z]]);
        let on_each_electron = |cell: usize, force: f64| {
            force * newton / (ELEMENTARY_CHARGE * plasma[cell].density * mesh.volume(mesh.places[cell]))
        };
        let loss = |own: &Crossing| {
            let ions = own.outward * values[own.flux[0]];
            Loss {
                cell: own.cell,
                through: own.through,
                ions: ions * unit.flux(),
                force: own.outward * values[own.flux[1 + Z]] * newton,
                ion_power: ions * values[own.kinetic_energy] * watt,
                electron_power: 0.0,
            }
        };
        let in_gas =
            |nodes: &[Node]| -> Vec<f64> { nodes.iter().map(|&node| unit.gas_density * values[node]).collect() };
        let mut profiles = Profiles { losses: self.fluxes.crossings.iter().map(loss).collect(), ..Profiles::default() };
        match &self.supply {
            Supply::Known(inflow) => {
                profiles.inlet = inflow.states.iter().copied().map(conditions).collect();
                for loss in profiles.losses.iter_mut().filter(|loss| loss.through == Boundary::Exit) {
                    loss.electron_power =
                        ELEMENTARY_CHARGE * loss.ions * self.closure.exit_energy * plasma[loss.cell].temperature;
                }
                profiles.gas_flow = setup.disc().map_or(0.0, |disc| disc.gas_flow);
                profiles.gas_thrust = profiles.gas_flow * setup.mass * mn_gas::effusion_speed(setup.gas_speed());
            }
            Supply::Discharge(workings) => {
                profiles.gas_densities = in_gas(&workings.gas.densities);
                profiles.gas_beam = Some(AxialBeam::of(&in_gas(&workings.gas.brightness)));
                let [leaving, entering, thrust] = workings.gas.at_exit(&values).map(|own| own * unit.flux());
                (profiles.gas_flow, profiles.gas_taken_in) = (leaving - entering, entering);
                profiles.gas_thrust = thrust * setup.mass * setup.gas_speed();
                let reactions = |cell: usize| {
                    let local = workings.locals[cell];
                    let speed = plasma[cell].velocity.into_iter().fold(setup.gas_speed(), f64::hypot);
                    Reactions {
                        ionisation: values[local.births] * unit.flux() / mesh.volume(mesh.places[cell]),
                        collision_power: values[local.energy_loss] * watt,
                        heating: values[workings.heating[cell]] * watt,
                        exchange_rate: profiles.gas_densities[cell] * setup.exchange_section(speed) * speed,
                    }
                };
                profiles.reactions = mesh.chamber().map(reactions).collect();
                let works = workings.forces.works.iter().map(|works| works.map(|work| values[work] * unit.temperature));
                profiles.works = works.collect();
                let leaving = profiles.losses.iter_mut().filter(|loss| mesh.chamber().contains(&loss.cell));
                leaving.zip(&workings.powers).for_each(|(loss, &power)| loss.electron_power = values[power] * watt);
            }
        }
        profiles.gas_densities.extend(in_gas(&self.plume_gas.densities));
        profiles.plume_loss =
            self.plume_gas.losses.iter().map(|&loss| watt * values[loss]).reduce(|sum, own| sum + own);
        let in_plume = self
            .plume
            .gains
            .iter()
            .map(|gain| [Z, R].map(|along| on_each_electron(gain.cell, values[gain.rates[1 + along]])));
        profiles.electron_forces = in_plume.collect();
        profiles.stray_power = watt * self.plume.stray_power(&self.space, &self.fluxes.crossings, &values);
        Profiles { plasma, forces, ..profiles }
    }
}
