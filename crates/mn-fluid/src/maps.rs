//! A flow's arrays: its maps, its walls' heat and the curves that a drawing of it needs.

use mn_geometry::LocalField;
use mn_results::Dataset;

use crate::ions::Boundary;
use crate::lines::follow;
use crate::solution::Loss;
use crate::solution::Solution;
use mn_geometry::mesh::{R, Z};

/// The ions' streamlines start where these shares of their flow pass the exit nearer to the axis.
const STREAMLINES: [f64; 6] = [0.1, 0.3, 0.5, 0.7, 0.85, 0.95];
const GRID: [&str; 2] = ["z_2d", "r_2d"];

/// Stores some `curves` in (z, r) as `<name>_z` and `<name>_r`, with NaN after each.
pub fn put_curves(data: &mut Dataset, name: &str, what: &str, curves: impl IntoIterator<Item = Vec<[f64; 2]>>) {
    let points: Vec<[f64; 2]> = curves.into_iter().flat_map(|curve| curve.into_iter().chain([[f64::NAN; 2]])).collect();
    let dimension = &format!("{name}_point");
    data.put(
        dimension,
        &[dimension],
        "1",
        &format!("number of a point of {what}"),
        (0..points.len()).map(|point| point as f64),
    );
    for (along, letter) in [(Z, "z"), (R, "r")] {
        data.put(
            &format!("{name}_{letter}"),
            &[dimension],
            "m",
            &format!("{letter} of {what}"),
            points.iter().map(|point| point[along]),
        );
    }
}

impl Solution {
    pub(crate) fn write_maps(&self, data: &mut Dataset) {
        let space = &self.space;
        let (setup, mesh, plasma) = (&space.setup, &space.mesh, &self.profiles.plasma);
        data.put(
            GRID[Z],
            &[GRID[Z]],
            "m",
            "axial position of the flow's cells",
            mesh.centres[Z].iter().map(|z| setup.exit + z),
        );
        data.put(GRID[R], &[GRID[R]], "m", "radius of the flow's cells", mesh.centres[R].iter().copied());
        let places = || (0..mesh.columns()).flat_map(|i| (0..mesh.rows()).map(move |j| [i, j]));
        let cell_at = |[i, j]: [usize; 2]| (j < mesh.height(i)).then(|| mesh.index([i, j]));
        let mut map = |name: &str, units: &str, long_name: &str, value: &dyn Fn(usize) -> f64| {
            data.put(name, &GRID, units, long_name, places().map(|place| cell_at(place).map_or(f64::NAN, value)));
        };
        let potential = self.potential();
        map("n_2d", "m-3", "plasma density", &|cell| plasma[cell].density);
        map("T_e_2d", "eV", "electron temperature", &|cell| plasma[cell].temperature);
        map("phi_2d", "V", "potential, from the exit's centre", &|cell| potential[cell]);
        map("u_z_2d", "m s-1", "ions' axial velocity", &|cell| plasma[cell].velocity[Z]);
        map("u_r_2d", "m s-1", "ions' radial velocity", &|cell| plasma[cell].velocity[R]);
        map("ionisation_2d", "m-3 s-1", "rate of ionisation", &|cell| {
            self.profiles.reactions.get(cell).map_or(0.0, |local| local.ionisation)
        });
        if mesh.exit > 0 {
            map("n_n_2d", "m-3", "density of the gas in the chamber", &|cell| {
                self.profiles.reactions.get(cell).map_or(f64::NAN, |local| local.gas_density)
            });
        }
        // The magnet's field is there outside the chamber too.
        let outside =
            |place| LocalField::of(&setup.windings, setup.exit + mesh.centre(place)[Z], mesh.centre(place)[R]);
        let field: Vec<LocalField> = places()
            .map(|place| cell_at(place).map_or_else(|| outside(place), |cell| space.field.cells[cell]))
            .collect();
        data.put("B_z_2d", &GRID, "T", "axial magnetic field", field.iter().map(|field| field.axial));
        data.put("B_r_2d", &GRID, "T", "radial magnetic field", field.iter().map(|field| field.radial));
        data.put(
            "psi_2d",
            &GRID,
            "T m2",
            "magnetic flux inside this radius, over 2π",
            field.iter().map(|field| field.flux),
        );

        data.put("momentum_flow", &[GRID[Z]], "N", "axial force on all that lies upstream", self.force_upstream());
        self.write_wall_heat(data);
        data.put("probe_distance", &[], "m", "distance of the probe from the exit's centre", [setup.probe_distance]);
        let [back, a] = [setup.exit + mesh.edges[Z][0], setup.radius];
        let chamber = [[back, 0.0], [back, a]].into_iter().filter(|_| mesh.exit > 0);
        put_curves(
            data,
            "walls",
            "the walls",
            [chamber.chain([[setup.exit, a], [setup.exit, setup.extent]]).collect()],
        );
        put_curves(data, "streamlines", "the ions' streamlines", self.streamlines());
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
        let along = "wall_position";
        data.put(
            along,
            &[along],
            "m",
            "distance from the axis along the back wall, and on along the side wall",
            losses().map(|loss| face(loss)[0]),
        );
        data.put(
            "wall_heat_flux",
            &[along],
            "W m-2",
            "heat flux to the wall",
            losses().map(|loss| (loss.ion_power + loss.electron_power) / face(loss)[1]),
        );
        data.put(
            "wall_corner",
            &[],
            "m",
            "position of the corner between the two walls",
            (mesh.exit > 0).then_some(setup.radius),
        );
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
