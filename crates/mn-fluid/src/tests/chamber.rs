//! The magnetised chamber against theory, and against a solution that is made up.

use std::f64::consts::PI;

use mn_gas::{CrossSections, Kind, coulomb_rate};
use mn_geometry::mesh::{R, Z};
use mn_geometry::{LocalField, Winding};
use mn_newton::Continuation;
use mn_units::{ELECTRON_MASS, ELEMENTARY_CHARGE, VACUUM_PERMEABILITY};

use super::manufactured::{derivative, force};
use super::{THOROUGH, XENON, bessel, converge, hold, in_even_gas, loop_at, space, thruster};
use crate::equations::Supply;
use crate::ions::Order;
use crate::layout::Unknown;
use crate::{Feed, Setup};

const INERTIA: f64 = ELECTRON_MASS / ELEMENTARY_CHARGE;

/// A chamber of xenon with no charge exchange and next to no plume, whose α is this `transport`.
fn chamber(winding: Winding, power: f64, size: [f64; 2], transport: f64) -> Setup {
    let mut sections = CrossSections::built_in("Xe").unwrap();
    sections.0.retain(|process| process.kind != Kind::Exchange);
    let mut setup = Setup { extent: 1.5 * size[0], ..thruster(vec![winding], sections, XENON, [0.1, power], size) };
    let Feed::Chamber(chamber) = &mut setup.feed else { unreachable!() };
    chamber.anomalous_transport = transport;
    setup
}

/// Ions are made at the rate S + ν n, and diffuse across an even field. Far from the ends, n = (S/ν) (A J₀(kr) − 1) with k² = ν/D.
///
/// A sonic wall takes twice its flux of ions in momentum, so the profile meets n = −(2D/c) dn/dr there.
#[test]
fn diffusion_across_an_even_field_gives_a_bessel_function() {
    let ([a, length], field, transport) = ([0.01, 1.0], 0.01, 5e-4);
    let solenoid = Winding { radii: [0.02; 2], span: [-11.0, 10.0], current: 21.0 * field / VACUUM_PERMEABILITY };
    let setup = chamber(solenoid, 1e-3, [a, length], transport);
    let space = space(&setup, setup.mesh(1.0));
    let (unit, gyration) = (space.reference, field / INERTIA);
    let (rates, gas_density) = (setup.gas.as_ref().unwrap().rates.at(unit.temperature), 6e17);
    let (rate, with_atoms) = (gas_density * rates.ionisation, gas_density * rates.elastic);
    let friction = INERTIA * (with_atoms + gyration * gyration / (with_atoms + transport * gyration));
    let diffusivity = unit.temperature / friction;
    let (wavenumber, supply) = ((rate / diffusivity).sqrt(), rate / unit.speed);
    let expected = |r: f64, diffusivity: f64| {
        let shape = |[r, _]: [f64; 2]| bessel((rate / diffusivity).sqrt() * r);
        shape([r, 0.0]) / (shape([a, 0.0]) + 2.0 * diffusivity / unit.speed * derivative(shape, [a, 0.0], 0, 1e-6))
            - 1.0
    };
    // The flux's own diffusion is as large as this one, and the profile is far from a parabola.
    assert!(diffusivity < 0.5 * unit.speed * 0.07 * a && wavenumber * a > 1.5, "{diffusivity}, {}", wavenumber * a);

    let mut x = space.guess_in(&unit);
    for order in [Order::First, Order::Second] {
        let mut equations = in_even_gas(&space, order, gas_density / unit.gas_density);
        let sources = space.layout.all().map(|(cell, unknown)| {
            let made = f64::from(cell < space.mesh.chamber().end) * supply * space.mesh.volume(space.mesh.places[cell]);
            if unknown == Unknown::Density { made } else { 0.0 }
        });
        force(&mut equations.graph, sources);
        for cell in space.mesh.chamber() {
            hold(&mut equations, cell, Unknown::Temperature, 0.0);
        }
        converge(&equations, &mut x, THOROUGH);
    }
    let found = |j: usize| x[space.layout.row(space.mesh.index([space.mesh.exit / 2, j]), Unknown::Density)].exp();
    let radii = &space.mesh.centres[R][..space.mesh.inner];
    let [most, least] = [0.95, 1.05].map(|factor| expected(radii[0], factor * diffusivity));
    assert!((least..most).contains(&found(0)), "{} is not between {least} and {most}", found(0));
    for (j, &r) in radii.iter().enumerate() {
        let [shape, bessel] = [found(j) / found(0), expected(r, diffusivity) / expected(radii[0], diffusivity)];
        assert!((shape - bessel).abs() < 0.02, "{shape} is not {bessel} at {r}");
    }
}

/// A made-up chamber, in SI units, and what the continuous equations leave of it.
struct MadeUp {
    setup: Setup,
    /// Of n, T_e, the speed and n_n.
    sizes: [f64; 4],
}

const SIZE: [f64; 2] = [0.02, 0.04];
const TRANSPORT: f64 = 0.05;

/// What the electrons do at one place.
struct Electrons {
    /// The force on one, and the part of it that is not handed back to the ions, along z, r and θ.
    force: [f64; 2],
    on_plasma: [f64; 3],
    heat_flux: [f64; 2],
}

fn slope(of: impl Fn([f64; 2]) -> f64, point: [f64; 2], along: usize) -> f64 {
    derivative(of, point, along, 1e-4 * SIZE[0])
}

fn divergence(of: impl Fn([f64; 2]) -> [f64; 2], point: [f64; 2]) -> f64 {
    slope(|near| of(near)[Z], point, Z) + slope(|near| of(near)[R], point, R) + of(point)[R] / point[R]
}

impl MadeUp {
    /// n, the velocity, T_e and χ, which is zero on the walls and the exit.
    fn state(&self, [z, r]: [f64; 2]) -> [f64; 6] {
        let ([density, temperature, speed, _], [z, r]) = (self.sizes, [z / SIZE[1], r / SIZE[0]]);
        [
            density * (0.4 * (2.0 * z).sin() - 0.8 * r * r).exp(),
            speed * (0.3 + 0.4 * z + 0.1 * r * r),
            speed * r * (0.15 + 0.1 * z),
            speed * 0.1 * r * (2.0 * z).cos(),
            temperature * (0.3 * z * z - 0.4 * r * r * (1.0 + 0.5 * z)).exp(),
            0.05 * density * speed * SIZE[0].powi(2) * r * r * (1.0 - r * r) * (PI * z).sin(),
        ]
    }

    fn electrons(&self, point @ [z, r]: [f64; 2]) -> Electrons {
        let [density, u, v, _, temperature, _] = self.state(point);
        let field = LocalField::of(&self.setup.windings, z, r);
        let (line, gyration) =
            ([field.axial, field.radial].map(|part| part / field.strength()), field.strength() / INERTIA);
        let with_atoms = self.sizes[3] * self.setup.gas.as_ref().unwrap().rates.at(temperature).elastic;
        let with_ions = coulomb_rate(density.ln(), temperature.ln());
        let (collisions, scattering) = (with_atoms + with_ions, with_atoms + with_ions + TRANSPORT * gyration);
        let stream = |near| self.state(near)[5];
        let drift = [-slope(stream, point, R), slope(stream, point, Z)].map(|part| part / (r * density));
        let (velocity, normal) = ([u + drift[Z], v + drift[R]], [-line[R], line[Z]]);
        let across = velocity[Z] * normal[Z] + velocity[R] * normal[R];
        let [on_z, on_r] = [Z, R]
            .map(|d| -INERTIA * (with_atoms * velocity[d] + gyration * gyration / scattering * across * normal[d]));
        let along = 2.5 * density * temperature / (INERTIA * collisions);
        let crossing = along * collisions * scattering / (scattering * scattering + gyration * gyration);
        let gradient = [Z, R].map(|d| slope(|near| self.state(near)[4], point, d));
        let on_line = gradient[Z] * line[Z] + gradient[R] * line[R];
        Electrons {
            force: [on_z - INERTIA * with_ions * drift[Z], on_r - INERTIA * with_ions * drift[R]],
            on_plasma: [on_z, on_r, field.strength() * across * with_ions / scattering],
            heat_flux: [Z, R].map(|d| {
                2.5 * density * temperature * [u, v][d]
                    - crossing * gradient[d]
                    - (along - crossing) * on_line * line[d]
            }),
        }
    }

    /// What a unit of volume loses of an `unknown`'s balance. For the current it is the curl of e∇φ.
    fn imbalance(&self, unknown: Unknown, point @ [z, r]: [f64; 2]) -> f64 {
        let [density, u, v, w, temperature, _] = self.state(point);
        let rates = self.setup.gas.as_ref().unwrap().rates.at(temperature);
        let [births, cooling] = [rates.ionisation, rates.energy_loss].map(|rate| density * self.sizes[3] * rate);
        let pressure_force =
            |near, d| -slope(|own| self.state(own)[0] * self.state(own)[4], near, d) / self.state(near)[0];
        let momentum = |part: usize| {
            let field = LocalField::of(&self.setup.windings, z, r);
            let push = match part {
                0 => pressure_force(point, Z) - w * field.radial,
                1 => pressure_force(point, R) + w * field.axial,
                _ => u * field.radial - v * field.axial,
            };
            let of = |near| self.state(near)[1 + part];
            let carried = u * slope(of, point, Z) + v * slope(of, point, R) + [0.0, -w * w, v * w][part] / r;
            density * (carried - ELEMENTARY_CHARGE / XENON * (push + self.electrons(point).on_plasma[part]))
                + births * of(point)
        };
        let rise = |near, d: usize| -pressure_force(near, d) - self.electrons(near).force[d];
        match unknown {
            Unknown::Density => {
                divergence(|near| [1, 2].map(|part| self.state(near)[0] * self.state(near)[part]), point) - births
            }
            Unknown::Axial | Unknown::Radial | Unknown::Swirl => momentum(unknown as usize - 1),
            Unknown::Temperature => divergence(|near| self.electrons(near).heat_flux, point) + cooling,
            Unknown::Stream => slope(|near| rise(near, Z), point, R) - slope(|near| rise(near, R), point, Z),
            Unknown::Gas => 0.0,
        }
    }
}

/// The mean error of each unknown but the gas, on the mesh of a `refinement` whose cells at the walls and beyond are held.
fn errors(refinement: f64) -> [f64; 6] {
    let mut setup = chamber(loop_at(-0.01, 0.035, 0.006), 50.0, SIZE, TRANSPORT);
    (setup.regularisation.largest_anisotropy, setup.regularisation.thin) = (f64::INFINITY, 0.0);
    let space = space(&setup, setup.mesh(refinement));
    let (mesh, layout, unit) = (&space.mesh, space.layout, space.reference);
    let made_up = MadeUp { setup, sizes: [3.0 * unit.density, unit.temperature, unit.speed, 1e19] };
    let corner = |[i, j]: [usize; 2]| [mesh.edges[Z][i + 1], mesh.edges[R][j + 1]];
    let exact = |(cell, unknown): (usize, Unknown)| {
        let (place, description) = (mesh.places[cell], unknown.description());
        let point = if unknown == Unknown::Stream { corner(place) } else { mesh.centre(place) };
        let value = made_up.state(point).get(unknown as usize).unwrap_or(&0.0) / (description.unit)(&unit);
        if description.is_logarithm { value.ln() } else { value }
    };
    let source = |(cell, unknown): (usize, Unknown)| {
        let place = mesh.places[cell];
        let in_cell = || made_up.imbalance(unknown, mesh.centre(place)) * mesh.volume(place) / unit.flux();
        match unknown {
            _ if cell >= mesh.chamber().end => 0.0,
            Unknown::Density | Unknown::Gas => in_cell(),
            Unknown::Axial | Unknown::Radial | Unknown::Swirl => in_cell() / unit.speed,
            Unknown::Temperature => in_cell() / unit.temperature,
            Unknown::Stream => {
                let [dz, dr] = [Z, R].map(|d| mesh.centres[d][place[d] + 1] - mesh.centres[d][place[d]]);
                let [z, r] = mesh.centre(place);
                made_up.imbalance(unknown, [z + 0.5 * dz, r + 0.5 * dr]) * dz * dr / unit.temperature
            }
        }
    };
    let mut equations = in_even_gas(&space, Order::Second, made_up.sizes[3] / unit.gas_density);
    force(&mut equations.graph, layout.all().map(source));
    let Supply::Discharge(workings) = &equations.supply else { unreachable!() };
    for (cell, &heating) in workings.heating.iter().enumerate() {
        let row = layout.row(cell, Unknown::Temperature);
        equations.graph.residuals[row] =
            equations.graph.sum(0.0, &[(1.0, equations.graph.residuals[row]), (1.0, heating)]);
    }
    // The same part of the chamber is free on every mesh.
    let layers = (2.0 * refinement) as usize;
    let is_held = |&(cell, unknown): &(usize, Unknown)| {
        let [i, j] = mesh.places[cell];
        unknown == Unknown::Gas || i < layers || i + layers >= mesh.exit || j + layers >= mesh.inner
    };
    layout.all().filter(is_held).for_each(|own| hold(&mut equations, own.0, own.1, exact(own)));
    let mut x: Vec<f64> = layout.all().map(exact).collect();
    converge(&equations, &mut x, Continuation { time_step: 1e4, ..THOROUGH });
    let mut sums = [0.0; 6];
    for (own @ (cell, unknown), found) in layout.all().zip(x).filter(|(own, _)| !is_held(own)) {
        let place = mesh.places[cell];
        sums[unknown as usize] += (found - exact(own)).abs() * mesh.volume(place) / (PI * SIZE[0] * SIZE[0] * SIZE[1]);
    }
    sums
}

#[test]
fn a_chamber_with_its_current_and_its_heat_converges_at_second_order_on_the_stretched_mesh() {
    let [coarse, fine] = [1.5, 3.0].map(errors);
    let orders: [f64; 6] = std::array::from_fn(|unknown| (coarse[unknown] / fine[unknown]).log2());
    assert!(orders.iter().all(|&order| order > 1.7) && fine.iter().all(|&error| error < 1e-3), "{orders:?}, {fine:?}");
}
