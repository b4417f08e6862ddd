//! A flow's arrays: its maps, its walls' heat and the curves that a drawing of it needs.

use mn_geometry::LocalField;
use mn_results::{Array, Dataset};

use crate::ions::Boundary;
use crate::lines::follow;
use crate::solution::Loss;
use crate::solution::Solution;
use mn_geometry::mesh::{R, Z};

/// The ions' streamlines start where these shares of their flow pass the exit nearer to the axis.
const STREAMLINES: [f64; 6] = [0.1, 0.3, 0.5, 0.7, 0.85, 0.95];
/// The magnet's flux is given in so many columns upstream of the flow,
const COLUMNS_BEHIND: usize = 24;
/// which reach to a radius beyond the magnet, or at most this many.
const FURTHEST_BEHIND: f64 = 8.0;

impl Solution {
    pub(crate) fn write_maps(&self, data: &mut Dataset) {
        let space = &self.space;
        let (setup, mesh, plasma) = (&space.setup, &space.mesh, &self.profiles.plasma);
        data.put_array(Array::Z, mesh.centres[Z].iter().map(|z| setup.exit + z));
        data.put_array(Array::R, mesh.centres[R].iter().copied());
        let places = || (0..mesh.columns()).flat_map(|i| (0..mesh.rows()).map(move |j| [i, j]));
        let cell_at = |[i, j]: [usize; 2]| (j < mesh.height(i)).then(|| mesh.index([i, j]));
        let mut map = |array: Array, value: &dyn Fn(usize) -> f64| {
            data.put_array(array, places().map(|place| cell_at(place).map_or(f64::NAN, value)));
        };
        let (potential, reactions) = (self.potential(), &self.profiles.reactions);
        map(Array::Density, &|cell| plasma[cell].density);
        map(Array::Temperature, &|cell| plasma[cell].temperature);
        map(Array::Potential, &|cell| potential[cell]);
        map(Array::AxialVelocity, &|cell| plasma[cell].velocity[Z]);
        map(Array::RadialVelocity, &|cell| plasma[cell].velocity[R]);
        map(Array::Ionisation, &|cell| reactions.get(cell).map_or(0.0, |own| own.ionisation));
        if let Some(chamber) = setup.chamber() {
            let scale = space.absorbed(chamber, &self.closure) / reactions.iter().map(|own| own.heating).sum::<f64>();
            let assumed = || reactions.iter().map(|own| scale * own.heating).collect();
            let powers: Vec<f64> = self.coupling.as_ref().map_or_else(assumed, |own| own.heating.clone());
            map(Array::Heating, &|cell| powers.get(cell).map_or(0.0, |power| power / mesh.volume(mesh.places[cell])));
        }
        if setup.gas.is_some() {
            map(Array::GasDensity, &|cell| self.profiles.gas_densities[cell]);
        }
        // The magnet's field is there outside the chamber too.
        let outside =
            |place| LocalField::of(&setup.windings, setup.exit + mesh.centre(place)[Z], mesh.centre(place)[R]);
        let field: Vec<LocalField> = places()
            .map(|place| cell_at(place).map_or_else(|| outside(place), |cell| space.field.cells[cell]))
            .collect();
        data.put_array(Array::AxialField, field.iter().map(|field| field.axial));
        data.put_array(Array::RadialField, field.iter().map(|field| field.radial));
        data.put_array(Array::Flux, field.iter().map(|field| field.flux));
        self.write_flux_behind(data);

        data.put_array(Array::MomentumFlow, self.force_upstream());
        self.write_wall_heat(data);
        data.put_array(Array::OpenFlux, self.open_flux());
        data.put_array(Array::IonMass, [setup.mass]);
        data.put_array(Array::ProbeDistance, [setup.probe_distance]);
        let [back, a] = [setup.exit + mesh.edges[Z][0], setup.radius];
        let chamber = [[back, 0.0], [back, a]].into_iter().filter(|_| mesh.exit > 0);
        data.put_curves(Array::WALLS, [chamber.chain([[setup.exit, a], [setup.exit, setup.extent]]).collect()]);
        data.put_curves(Array::STREAMLINES, self.streamlines());
    }

    /// With this a drawing's field lines reach a magnet that lies behind the back wall.
    fn write_flux_behind(&self, data: &mut Dataset) {
        let (setup, mesh) = (&self.space.setup, &self.space.mesh);
        let back = setup.exit + mesh.edges[Z][0];
        let first = setup.windings.iter().map(|winding| winding.span[0]).fold(back, f64::min);
        let depth = (back - first + setup.radius).min(FURTHEST_BEHIND * setup.radius);
        let places = || (0..COLUMNS_BEHIND).rev().map(|i| back - depth * (i as f64 + 0.5) / COLUMNS_BEHIND as f64);
        let column = |z| mesh.centres[R].iter().map(move |&r| LocalField::of(&setup.windings, z, r).flux);
        data.put_array(Array::BehindZ, places());
        data.put_array(Array::BehindFlux, places().flat_map(column));
    }

    /// The least ψ on a chamber's side wall, unless it changes its sign there: lines of more cut that wall.
    fn open_flux(&self) -> Option<f64> {
        let (setup, mesh) = (&self.space.setup, &self.space.mesh);
        let on_wall = |z: &f64| LocalField::of(&setup.windings, setup.exit + z, setup.radius).flux;
        let fluxes: Vec<f64> = mesh.edges[Z][..=mesh.exit].iter().map(on_wall).collect();
        let least = fluxes.iter().copied().min_by(|a, b| a.abs().total_cmp(&b.abs()))?;
        (mesh.exit > 0 && fluxes.iter().all(|flux| flux * least > 0.0)).then_some(least)
    }

    /// At each column's centre. In the plume it is the momentum that passes there, and that has left sideways before.
    fn force_upstream(&self) -> Vec<f64> {
        let mesh = &self.space.mesh;
        let mut forces = vec![0.0; mesh.columns()];
        let mut on_faces = vec![0.0; mesh.columns()];
        for (cell, &[i, _]) in mesh.places.iter().enumerate() {
            forces[i] += self.profiles.forces[cell].iter().sum::<f64>();
        }
        for loss in &self.profiles.losses {
            let (i, force) = (mesh.places[loss.cell][Z], loss.force);
            match loss.through {
                Boundary::Exit if mesh.exit == 0 => on_faces[i] += force,
                Boundary::BackWall | Boundary::Plate => on_faces[i] -= force,
                Boundary::SideWall => forces[i] -= force,
                Boundary::Exit | Boundary::Far => {}
            }
        }
        let sums = crate::running_sums(forces.iter().zip(on_faces).map(|(force, face)| force + face));
        sums.iter().zip(forces).map(|(sum, force)| sum - 0.5 * force).collect()
    }

    fn write_wall_heat(&self, data: &mut Dataset) {
        let (setup, mesh) = (&self.space.setup, &self.space.mesh);
        let on = |wall: Boundary| self.profiles.losses.iter().filter(move |loss| loss.through == wall);
        // How far along the walls a face is, and its area.
        let face = |loss: &Loss| {
            let place = mesh.places[loss.cell];
            match loss.through {
                Boundary::BackWall => [mesh.centre(place)[R], mesh.area(place, Z, 0)],
                _ => [setup.radius + mesh.centre(place)[Z] - mesh.edges[Z][0], mesh.area(place, R, 1)],
            }
        };
        let losses = || on(Boundary::BackWall).chain(on(Boundary::SideWall));
        data.put_array(Array::WallPosition, losses().map(|loss| face(loss)[0]));
        data.put_array(
            Array::WallHeatFlux,
            losses().map(|loss| (loss.ion_power + loss.electron_power) / face(loss)[1]),
        );
        data.put_array(Array::WallCorner, (mesh.exit > 0).then_some(setup.radius));
    }

    fn streamlines(&self) -> Vec<Vec<[f64; 2]>> {
        let (setup, mesh) = (&self.space.setup, &self.space.mesh);
        let flows: Vec<f64> =
            self.profiles.losses.iter().filter(|loss| loss.through == Boundary::Exit).map(|loss| loss.ions).collect();
        let sums = crate::running_sums(flows.iter().copied());
        let line = |share: &f64| {
            let inside = share * sums[sums.len() - 1];
            let j = sums.partition_point(|&sum| sum < inside).min(sums.len() - 1);
            let r = mesh.edges[R][j + 1] - mesh.width([0, j], R) * (sums[j] - inside) / flows[j];
            let velocity = |cell: usize| [Z, R].map(|along| self.profiles.plasma[cell].velocity[along]);
            let curve = follow(mesh, [0.0, r], velocity, |[z, r]| z >= 0.0 && z.max(r) < 1.2 * setup.probe_distance);
            curve.into_iter().map(|[z, r]| [setup.exit + z, r]).collect()
        };
        STREAMLINES.iter().map(line).collect()
    }
}
