//! The plume's electrons behind a chamber whose lines differ.

use mn_geometry::mesh::{R, Z};

use super::{XENON, assert_near, helicon, loop_at, short, space};
use crate::equations::Equations;
use crate::ions::Order;
use crate::layout::Unknown;
use crate::{Closure, Flow, Setup};

#[test]
fn the_electric_field_has_no_curl_where_the_temperature_and_the_density_vary_across_the_lines() {
    let setup = Setup { windings: vec![loop_at(0.0, 0.03, 1.0)], ..short() };
    let space = space(&setup, setup.mesh(2.0));
    let (mesh, a) = (&space.mesh, setup.radius);
    // Any state will do. This one has no flow across the field, so that the chamber hands over a moderate force.
    let state = |(cell, unknown): (usize, Unknown)| {
        let [z, r] = mesh.centre(mesh.places[cell]).map(|length| length / a);
        match unknown {
            Unknown::Density => -2.0 * z.max(0.0) - 1.5 * r * r / (1.0 + z.max(0.0)),
            Unknown::Temperature => -r * r,
            Unknown::Gas => 1.0,
            _ => 0.0,
        }
    };
    let x: Vec<f64> = space.layout.all().map(state).collect();
    let found = Equations::new(space.clone(), &Closure::closed_form(XENON), Order::Second).profiles(&x);
    let ([near, far], outer) =
        ([0.2, 2.0].map(|z| mesh.centres[Z].partition_point(|&own| own < z * a)), 3 * mesh.inner / 4);
    let rise = |from: [usize; 2], along: usize| {
        let mut to = from;
        to[along] += 1;
        let [here, there] = [from, to].map(|place| found.plasma[mesh.index(place)]);
        let force: f64 =
            [from, to].iter().map(|&place| found.electron_forces[mesh.index(place) - mesh.plume().start][along]).sum();
        let work = 0.5 * force * (mesh.centre(to)[along] - mesh.centre(from)[along]);
        let pressure = (there.density * there.temperature / (here.density * here.temperature)).ln();
        [0.5 * (here.temperature + there.temperature) * pressure, work]
    };
    let edges = (near..far).flat_map(|i| [(1.0, [i, 0], Z), (-1.0, [i, outer], Z)]);
    let edges = edges.chain((0..outer).flat_map(|j| [(1.0, [far, j], R), (-1.0, [near, j], R)]));
    let [pressure, work] =
        [0, 1].map(|part| edges.clone().map(|(sign, from, along)| sign * rise(from, along)[part]).sum::<f64>());
    assert!(pressure.abs() > 0.1 * space.reference.temperature, "{pressure}");
    assert_near(work, pressure, 0.02);
}

#[test]
fn the_axis_gains_the_enthalpy_of_its_own_electrons_and_the_plumes_energy_closes() {
    let (setup, closure) = (helicon(), Closure::closed_form(helicon().mass));
    let flow = Flow::solve(&setup, &closure, None);
    let (mesh, plasma) = (flow.mesh(), &flow.profiles().plasma);
    let [last, far] = [mesh.exit - 1, mesh.centres[Z].partition_point(|&z| z < 10.0 * setup.radius)]
        .map(|i| plasma[mesh.index([i, 0])]);
    let gained = setup.energy_at(far.velocity[Z]) - setup.energy_at(last.velocity[Z]);
    assert_near(gained, closure.fall * (last.temperature - far.temperature), 0.02);
    let [coarse, fine] = [flow.coarse(), flow.fine()].map(|own| own.totals().energy_error.abs());
    assert!(fine < 0.05 && fine < 0.5 * coarse, "{coarse}, {fine}");
}
