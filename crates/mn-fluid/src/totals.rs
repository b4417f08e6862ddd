//! A flow's books of mass, momentum and power.

use mn_geometry::mesh::Z;
use mn_geometry::{LocalField, Winding};
use mn_units::ELEMENTARY_CHARGE;

use crate::ions::{Agent, Boundary};
use crate::setup::Chamber;
use crate::solution::{Loss, Profiles, Solution};
use crate::space::Space;

/// Sums over a flow. Forces are those on the thruster, and count against z, as a thrust does.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    /// The plasma's momentum that leaves the domain in a second, with its pressure.
    pub plasma_thrust: f64,
    /// The part of that which is the electrons' pressure.
    pub far_pressure: f64,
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
    /// The part of the magnet's that the chamber's plasma makes.
    pub magnet_in_chamber: f64,
    /// The part of the magnet's and the plate's that acts in the outer two thirds of the domain.
    pub remote: f64,
    /// The ions' momentum flow through the exit,
    pub exit_momentum: f64,
    /// and the electrons' pressure force there.
    pub exit_pressure: f64,
    /// The ions that pass the exit in a second,
    pub ion_flow: f64,
    /// and the atoms, less those that enter by it.
    pub gas_flow: f64,
    /// The atoms that enter by it,
    pub gas_taken_in: f64,
    /// and the ions that the chamber's walls give back as atoms.
    pub recycled: f64,
    /// The mean density there.
    pub exit_density: f64,
    /// The mean T_e of what passes.
    pub exit_temperature: f64,
    /// The power that the ions carry through it,
    pub ion_power: f64,
    /// and the electrons, with what they will lose to the plume's gas.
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
    /// What the plume's ions gain beyond what the potential gives them, over the power that they end with.
    pub energy_error: f64,
}

impl Totals {
    /// The whole thrust.
    pub fn thrust(&self) -> f64 {
        self.plasma_thrust + self.gas_thrust
    }

    /// The share by which its thrust, or the plume's part of that, has changed from those `rough` totals.
    ///
    /// Two meshes can agree on the sum by chance. The exit's part converges at second order, but the plume's only at about first.
    pub(crate) fn change(&self, rough: &Self) -> f64 {
        let at_exit = |own: &Self| own.exit_momentum + own.exit_pressure;
        let [whole, source] = [self.thrust() - rough.thrust(), at_exit(self) - at_exit(rough)];
        whole.abs().max((whole - source).abs()) / self.thrust().abs()
    }

    /// The forces on the thruster less the momentum that leaves, over that.
    pub fn momentum_error(&self) -> f64 {
        (self.magnet + self.back_wall + self.side_wall + self.plate) / self.plasma_thrust - 1.0
    }
}

impl Solution {
    /// The force on some of its magnet's `windings`.
    ///
    /// A cell's current I flows around the axis, and its force is −2πr I B_r. So each winding has its own share of B_r.
    pub(crate) fn force_on(&self, windings: &[Winding]) -> f64 {
        let Space { setup, mesh, field, .. } = &*self.space;
        let of_cell = |cell: usize| {
            let ([z, r], whole) = (mesh.centre(mesh.places[cell]), field.cells[cell].radial);
            let share = LocalField::of(windings, setup.exit + z, r).radial / whole;
            if whole == 0.0 { 0.0 } else { share * self.profiles.forces[cell][Agent::Magnet as usize] }
        };
        (0..mesh.places.len()).map(of_cell).sum()
    }

    pub(crate) fn totals(&self) -> Totals {
        let (space, setup, mesh) = (&self.space, &self.space.setup, &self.space.mesh);
        let Profiles { plasma, reactions, inlet, forces, losses, gas_flow, plume_loss, .. } = &*self.profiles;
        let sum = |through: Boundary, term: &dyn Fn(&Loss) -> f64| -> f64 {
            losses.iter().filter(|loss| loss.through == through).map(term).sum()
        };
        let ions = |through| sum(through, &|loss| loss.ions);
        let force = |through| sum(through, &|loss| loss.force);
        let power = |through| sum(through, &|loss| loss.ion_power + loss.electron_power);
        let is_remote = |cell: usize| f64::from(3.0 * space.distance(mesh.places[cell]) > setup.extent);
        let in_exit = |loss: &Loss| inlet.get(loss.cell).unwrap_or(&plasma[loss.cell]);
        let content = |loss: &Loss| in_exit(loss).density * mesh.area(mesh.places[loss.cell], Z, 0);
        let pressure_force =
            |cell: usize| plasma[cell].density * plasma[cell].temperature * mesh.area(mesh.places[cell], Z, 1);

        let (ion_flow, lost) = (ions(Boundary::Exit), ions(Boundary::Far) + ions(Boundary::Plate));
        let exit_pressure = ELEMENTARY_CHARGE * sum(Boundary::Exit, &|loss| content(loss) * in_exit(loss).temperature);
        let collision_power: f64 = reactions.iter().map(|own| own.collision_power).sum();
        let plume_loss = plume_loss.unwrap_or(0.0);
        let spent = collision_power
            + power(Boundary::BackWall)
            + power(Boundary::SideWall)
            + power(Boundary::Exit)
            + plume_loss;
        let withheld = self.coupling.as_ref().map_or(0.0, |own| own.withheld());
        let given = |chamber: &Chamber| match self.coupling {
            Some(_) => chamber.net_power(),
            None => space.absorbed(chamber, &self.closure),
        };
        let remote_magnet: f64 = forces.iter().enumerate().map(|(cell, [magnet, _])| is_remote(cell) * magnet).sum();
        Totals {
            plasma_thrust: force(Boundary::Far),
            far_pressure: ELEMENTARY_CHARGE
                * (mesh.places.len() - mesh.rows()..mesh.places.len()).map(pressure_force).sum::<f64>(),
            gas_thrust: self.profiles.gas_thrust,
            magnet: forces.iter().map(|[magnet, _]| magnet).sum(),
            magnet_in_chamber: forces[mesh.chamber()].iter().map(|[magnet, _]| magnet).sum(),
            back_wall: if mesh.exit > 0 { -force(Boundary::BackWall) } else { force(Boundary::Exit) },
            side_wall: forces.iter().map(|[_, gas]| gas).sum::<f64>() - force(Boundary::SideWall),
            plate: -force(Boundary::Plate),
            remote: remote_magnet - sum(Boundary::Plate, &|loss| is_remote(loss.cell) * loss.force),
            exit_momentum: force(Boundary::Exit) - exit_pressure,
            exit_pressure,
            ion_flow,
            gas_flow: *gas_flow,
            gas_taken_in: self.profiles.gas_taken_in,
            recycled: ions(Boundary::BackWall) + ions(Boundary::SideWall),
            exit_density: sum(Boundary::Exit, &content) / setup.area(),
            exit_temperature: sum(Boundary::Exit, &|loss| in_exit(loss).temperature * loss.ions) / ion_flow,
            ion_power: sum(Boundary::Exit, &|loss| loss.ion_power),
            electron_power: sum(Boundary::Exit, &|loss| loss.electron_power) + plume_loss,
            back_wall_power: power(Boundary::BackWall),
            side_wall_power: power(Boundary::SideWall),
            collision_power,
            energy_error: self.profiles.stray_power / (power(Boundary::Far) + power(Boundary::Plate)),
            mass_error: setup.chamber().map_or(lost / ion_flow, |chamber| (lost + gas_flow) / chamber.flow) - 1.0,
            power_error: setup
                .chamber()
                .map_or(0.0, |chamber| (spent + withheld * chamber.net_power()) / given(chamber) - 1.0),
        }
    }
}
