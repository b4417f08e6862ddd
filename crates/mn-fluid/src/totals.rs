//! A flow's books of mass, momentum and power.

use mn_units::ELEMENTARY_CHARGE;

use crate::chamber::{Boundary, Loss};
use crate::equations::Evaluation;
use crate::mesh::Z;
use crate::solution::Solution;

/// Sums over a flow. Forces are those on the thruster, and count against z, as a thrust does.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    /// The plasma's momentum that leaves the domain in a second, with its pressure.
    pub plasma_thrust: f64,
    /// That of the atoms which leave the exit.
    pub gas_thrust: f64,
    /// The force on the magnet,
    pub magnet: f64,
    /// on the back wall or a known source,
    pub back_wall: f64,
    /// on the side wall, with what collisions hand it through the gas,
    pub side_wall: f64,
    /// and on the plate around the exit.
    pub plate: f64,
    /// The part of the magnet's and the plate's that acts in the outer two thirds of the domain.
    pub remote: f64,
    /// The ions' momentum flow through the exit,
    pub exit_momentum: f64,
    /// and the electrons' pressure force there.
    pub exit_pressure: f64,
    /// The ions that pass the exit in a second,
    pub ion_flow: f64,
    /// and the atoms.
    pub gas_flow: f64,
    /// The mean density there.
    pub exit_density: f64,
    /// The mean T_e of what passes.
    pub exit_temperature: f64,
    /// The power that the ions carry through it,
    pub ion_power: f64,
    /// and the electrons.
    pub electron_power: f64,
    /// The power to the back wall,
    pub back_wall_power: f64,
    /// to the side wall,
    pub side_wall_power: f64,
    /// and to collisions in the chamber.
    pub collision_power: f64,
    /// What is missing from the balance of mass, over the flow.
    pub mass_error: f64,
    /// The same for the power.
    pub power_error: f64,
}

impl Totals {
    /// The whole thrust.
    pub fn thrust(&self) -> f64 {
        self.plasma_thrust + self.gas_thrust
    }

    /// The forces on the thruster less the momentum that leaves, over that.
    pub fn momentum_error(&self) -> f64 {
        (self.magnet + self.back_wall + self.side_wall + self.plate) / self.plasma_thrust - 1.0
    }
}

impl Solution {
    /// The power that a `loss` takes out of the chamber.
    pub(crate) fn power_of(&self, evaluation: &Evaluation, loss: &Loss) -> f64 {
        let equations = &self.equations;
        let of_source = equations.closure.exit_energy * evaluation.plasma[loss.cell].temperature;
        let electrons =
            equations.discharge().map_or(of_source, |discharge| discharge.electron_energy(loss, &evaluation.plasma));
        ELEMENTARY_CHARGE * loss.flux.ions * (electrons + loss.kinetic_energy)
    }

    /// The axial force of the magnet on a `cell`'s plasma, and that of collisions.
    pub(crate) fn forces_on(&self, evaluation: &Evaluation, cell: usize) -> [f64; 2] {
        let equations = &self.equations;
        let mass =
            equations.setup.mass * evaluation.plasma[cell].density * equations.mesh.volume(equations.mesh.places[cell]);
        equations.accelerations(evaluation, cell).map(|acceleration| mass * acceleration[Z])
    }

    pub(crate) fn totals(&self) -> Totals {
        let equations = &self.equations;
        let (setup, mesh) = (&equations.setup, &equations.mesh);
        let evaluation = self.evaluate();
        let sum = |through: Boundary, term: &dyn Fn(&Loss) -> f64| -> f64 {
            evaluation.losses.iter().filter(|loss| loss.through == through).map(term).sum()
        };
        let ions = |through| sum(through, &|loss| loss.flux.ions);
        let force = |through| sum(through, &|loss| setup.mass * loss.flux.momentum[Z]);
        let power = |through| sum(through, &|loss| self.power_of(&evaluation, loss));
        let is_remote = |cell: usize| f64::from(3.0 * equations.remoteness(mesh.places[cell]) > setup.extent);
        let in_exit = |loss: &Loss| {
            let inlet = equations.source.as_ref().map(|(_, inlet)| inlet[loss.cell]);
            (inlet.unwrap_or(evaluation.plasma[loss.cell]), mesh.area(mesh.places[loss.cell], Z, 0))
        };

        let ion_flow = ions(Boundary::Exit);
        let ion_power = ELEMENTARY_CHARGE * sum(Boundary::Exit, &|loss| loss.flux.ions * loss.kinetic_energy);
        let exit_pressure = ELEMENTARY_CHARGE
            * sum(Boundary::Exit, &|loss| in_exit(loss).0.density * in_exit(loss).0.temperature * in_exit(loss).1);
        let mut totals = Totals {
            plasma_thrust: force(Boundary::Far),
            back_wall: if mesh.exit > 0 { -force(Boundary::BackWall) } else { force(Boundary::Exit) },
            side_wall: -force(Boundary::SideWall),
            plate: -force(Boundary::Plate),
            remote: -sum(Boundary::Plate, &|loss| is_remote(loss.cell) * setup.mass * loss.flux.momentum[Z]),
            exit_momentum: force(Boundary::Exit) - exit_pressure,
            exit_pressure,
            ion_flow,
            exit_density: sum(Boundary::Exit, &|loss| in_exit(loss).0.density * in_exit(loss).1) / setup.area(),
            exit_temperature: sum(Boundary::Exit, &|loss| in_exit(loss).0.temperature * loss.flux.ions) / ion_flow,
            ion_power,
            electron_power: power(Boundary::Exit) - ion_power,
            back_wall_power: power(Boundary::BackWall),
            side_wall_power: power(Boundary::SideWall),
            mass_error: (ions(Boundary::Far) + ions(Boundary::Plate)) / ion_flow - 1.0,
            ..Totals::default()
        };
        for cell in 0..mesh.places.len() {
            let [magnetic, collisional] = self.forces_on(&evaluation, cell);
            totals.magnet += magnetic;
            totals.side_wall += collisional;
            totals.remote += is_remote(cell) * magnetic;
        }
        match (equations.discharge(), &setup.feed) {
            (Some(discharge), _) => {
                let lost = |cell: usize| evaluation.locals[cell].energy_loss * mesh.volume(mesh.places[cell]);
                totals.collision_power = ELEMENTARY_CHARGE * mesh.chamber().map(lost).sum::<f64>();
                totals.gas_flow = mesh
                    .chamber()
                    .rev()
                    .take(mesh.inner)
                    .map(|cell| discharge.effusion(&evaluation.locals, cell))
                    .sum();
                totals.mass_error =
                    (ions(Boundary::Far) + ions(Boundary::Plate) + totals.gas_flow) / discharge.chamber.flow - 1.0;
                let spent =
                    totals.collision_power + totals.back_wall_power + totals.side_wall_power + power(Boundary::Exit);
                totals.power_error = spent / (ELEMENTARY_CHARGE * evaluation.distant.heating.iter().sum::<f64>()) - 1.0;
            }
            (None, crate::Feed::Disc(disc)) => totals.gas_flow = disc.gas_flow,
            (None, _) => {}
        }
        totals.gas_thrust = totals.gas_flow * setup.mass * mn_gas::effusion_speed(setup.gas_speed());
        totals
    }
}
