//! A chamber's gas and its walls, against the cross-check and against sums that are made apart from the flow's own.

use std::sync::Arc;

use mn_gas::{CrossSections, Wall, mean_speed};
use mn_units::{ELECTRON_MASS, ELEMENTARY_CHARGE};

use super::{ARGON, XENON, assert_near, loop_at, short, thruster, with_chamber};
use crate::ions::Boundary;
use crate::{Closure, Flow, Propellant, Regularisation, Setup};

const ROOM_TEMPERATURE: f64 = 0.02585;

fn solved(setup: &Setup, near: Option<&Flow>) -> Flow {
    let flow = Flow::solve(setup, &Closure::closed_form(setup.mass), near);
    assert!(flow.unsolved().is_none());
    flow
}

/// The cross-check's ECR thruster, in xenon of so many `millipascals`.
fn ecr(millipascals: f64) -> Setup {
    let xenon = CrossSections::built_in("Xe").unwrap();
    let gas =
        Propellant::new(&xenon, XENON, ROOM_TEMPERATURE, 1e-3 * millipascals / (ROOM_TEMPERATURE * ELEMENTARY_CHARGE));
    let setup = thruster(vec![loop_at(-0.049, 0.0441, 0.171)], xenon, XENON, [0.1, 30.0], [0.0135, 0.02]);
    with_chamber(Setup { gas: Some(Arc::new(gas)), ..setup }, |chamber| chamber.heating = Some([-0.02, -0.01]))
}

#[track_caller]
fn assert_cross_check(flow: &Flow, millinewtons: f64, temperature: f64) {
    assert_near(1e3 * flow.totals().thrust(), millinewtons, 0.15);
    assert_near(flow.totals().exit_temperature, temperature, 0.15);
}

#[test]
fn the_vacuum_chambers_gas_cools_a_thruster_as_in_the_cross_check_and_all_books_close() {
    let mut last = None;
    for [millipascals, millinewtons, temperature] in
        [[0.0, 0.81, 19.6], [4.0, 0.81, 17.3], [13.0, 0.83, 13.8], [50.0, 0.93, 8.0]]
    {
        let setup = ecr(millipascals);
        let flow = solved(&setup, last.as_ref());
        assert_cross_check(&flow, millinewtons, temperature);
        let (totals, mesh, profiles, gas) = (flow.totals(), flow.mesh(), flow.profiles(), setup.gas.as_ref().unwrap());
        assert!(totals.mass_error.abs() < 1e-6 && totals.power_error.abs() < 1e-6, "{totals:?}");

        let arriving = 0.25 * gas.background * mean_speed(ROOM_TEMPERATURE * ELEMENTARY_CHARGE, XENON) * setup.area();
        assert!((totals.gas_taken_in - arriving).abs() <= 0.01 * arriving);
        let meetings =
            |cell: usize| profiles.plasma[cell].density * profiles.gas_densities[cell] * mesh.volume(mesh.places[cell]);
        let rates = |cell: usize| gas.rates.at(profiles.plasma[cell].temperature);
        let made: f64 = mesh.chamber().map(|cell| meetings(cell) * rates(cell).ionisation).sum();
        assert_near(made, setup.chamber().unwrap().flow + totals.recycled - totals.gas_flow, 1e-6);
        let lost: f64 = mesh.plume().map(|cell| meetings(cell) * rates(cell).energy_loss).sum();
        assert_near(profiles.plume_loss.unwrap(), ELEMENTARY_CHARGE * lost, 1e-6);
        last = Some(flow);
    }
}

#[test]
fn twice_the_rays_or_ten_times_the_domain_hardly_move_the_thrust() {
    for setup in [ecr(20.0), short(), with_chamber(short(), |chamber| chamber.feed = -0.005)] {
        let flow = solved(&setup, None);
        let more = Setup { regularisation: Regularisation { rays: 2.0, ..setup.regularisation }, ..setup.clone() };
        for (other, share) in [(more, 0.003), (Setup { extent: 10.0 * setup.extent, ..setup }, 0.02)] {
            assert_near(solved(&other, Some(&flow)).totals().thrust(), flow.totals().thrust(), share);
        }
    }
}

#[test]
fn walls_that_free_electrons_cost_what_the_cross_check_finds() {
    const CROSSOVER: f64 = 30.0;
    let coils = vec![loop_at(-0.015, 0.07, 0.027), loop_at(-0.115, 0.07, 0.027)];
    let setup = thruster(coils, CrossSections::built_in("Ar").unwrap(), ARGON, [0.743, 800.0], [0.0325, 0.15]);
    let bare = solved(&setup, None);
    let quartz =
        solved(&with_chamber(setup, |chamber| chamber.wall = Wall { crossover: Some(CROSSOVER) }), Some(&bare));
    assert_cross_check(&bare, 12.5, 13.5);
    assert_cross_check(&quartz, 11.2, 10.8);
    assert_near(1.0 - quartz.totals().thrust() / bare.totals().thrust(), 0.11, 0.3);

    let profiles = quartz.profiles();
    for loss in profiles.losses.iter().filter(|loss| matches!(loss.through, Boundary::BackWall | Boundary::SideWall)) {
        // The electrons that land, less those that they free, match the ions. Each brings 2T_e, and climbs the sheath.
        let temperature = profiles.plasma[loss.cell].temperature;
        let landing = 1.0 / (1.0 - 2.0 * temperature / CROSSOVER);
        let fall = ((ARGON / (std::f64::consts::TAU * ELECTRON_MASS)).sqrt() / landing).ln();
        assert_near(loss.electron_power / (ELEMENTARY_CHARGE * temperature * loss.ions), 2.0 * landing + fall, 0.01);
    }
}

/// Past the null no line leads back to the exit. If the axis paid for the gas there, it would cool with each refinement.
#[test]
fn behind_a_null_the_exits_temperature_is_smooth_up_to_the_axis_on_any_mesh() {
    let mut setup = ecr(4.0);
    setup.windings.push(loop_at(0.08, 0.08, -0.02));
    let flow = solved(&setup, None);
    let [coarse, fine] = [flow.coarse(), flow.fine()].map(|level| {
        let mesh = &level.space.mesh;
        [0, 1, 2, 3].map(|row| level.profiles.plasma[mesh.index([mesh.exit - 1, row])].temperature.ln())
    });
    let alternation = (fine[0] - 3.0 * fine[1] + 3.0 * fine[2] - fine[3]) / 8.0;
    let drift = (fine[0] - fine[3]) - (coarse[0] - 0.25 * coarse[1] - 0.75 * coarse[2]);
    assert!(alternation.abs() < 1e-3 && drift.abs() < 0.01, "{coarse:?}, {fine:?}");
}
