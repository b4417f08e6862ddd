//! The Jacobian, the choice of a mesh, and what the regularisation does to the answer.

use mn_newton::{Jacobian, SteadyEquations};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{assert_near, helicon, loop_at, short, source, space, with_chamber};
use crate::equations::Equations;
use crate::ions::Order;
use crate::setup::Microwave;
use crate::{Closure, Flow, Regularisation, Setup, Unsolved};

#[test]
fn the_jacobian_agrees_with_differences_of_the_residual() {
    const STEP: f64 = 1e-7;
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let with_wave = with_chamber(short(), |chamber| {
        chamber.wave = Some(Microwave { power: 20.0, resonant_field: 0.07 });
        chamber.wall.crossover = Some(30.0);
    });
    for setup in [source(vec![loop_at(0.0, 0.04, 0.05)], 1.2, 0.05), with_wave, helicon()] {
        let space = space(&setup, setup.mesh(0.25));
        let equations = Equations::new(space.clone(), &Closure::closed_form(setup.mass), Order::Second);
        let graph = &equations.graph;
        let x: Vec<f64> =
            space.guess().iter().map(|own| own + rng.random_range(-0.1..0.1) * own.abs().clamp(0.1, 1.0)).collect();
        let (values, mut jacobian) = (graph.evaluate(&x), Jacobian::default());
        graph.differentiate(&values, &mut jacobian);
        let scale = equations.weights(&values).scale;
        for _ in 0..3 {
            let step: Vec<f64> = x.iter().map(|_| rng.random_range(-1.0..1.0)).collect();
            let [after, before] = [STEP, -STEP].map(|length| {
                graph.residual(
                    &graph.evaluate(&x.iter().zip(&step).map(|(x, step)| x + length * step).collect::<Vec<_>>()),
                )
            });
            for (row, change) in graph.change(&jacobian, &step, &mut Default::default()).enumerate() {
                let [exact, differenced] =
                    [change, (after[row] - before[row]) / (2.0 * STEP)].map(|own| own * scale[row]);
                assert!(
                    (exact - differenced).abs() < 1e-5 * (1.0 + exact.abs()),
                    "row {row}: {exact} is not {differenced}"
                );
            }
        }
    }
}

/// Each way to halve one of the constants.
fn halvings() -> impl Iterator<Item = Regularisation> {
    (0..).map_while(|index| {
        let mut rules = Regularisation::default();
        // The pattern must name every field, so a new constant cannot be forgotten.
        macro_rules! fields {
            ($($name:ident),*) => {{
                let Regularisation { $($name,)* settled: _, wave: _ } = &mut rules;
                [$($name),*]
            }};
        }
        let all = fields! {
            floor, thin, steepest, rare, rare_signal, slowest_signal, grazing, behind_rim, rounding, smooth_in_chamber,
            smooth_in_plume, least_jump, slow, donor_rounding, onset, largest_anisotropy, rays
        };
        *all.into_iter().nth(index)? *= 0.5;
        Some(rules)
    })
}

#[test]
fn halving_a_regularising_constant_moves_the_thrust_by_less_than_its_error() {
    for setup in [source(vec![loop_at(0.0, 0.04, 0.05)], 1.2, 0.05), short(), helicon()] {
        let closure = Closure::closed_form(setup.mass);
        let flow = Flow::solve(&setup, &closure, None);
        for regularisation in halvings() {
            let other = Flow::solve(&Setup { regularisation, ..setup.clone() }, &closure, Some(&flow));
            let change = other.totals().thrust() / flow.totals().thrust() - 1.0;
            assert!(
                other.unsolved().is_none() && change.abs() < flow.mesh_error(),
                "{change}, {}, {regularisation:?}",
                flow.mesh_error()
            );
        }
    }
}

#[test]
fn a_flow_refines_itself_until_it_is_sure_whatever_its_start_and_no_further_than_it_may() {
    let (setup, closure) = (Setup { refinement: 0.25, finest: 4.0, ..helicon() }, Closure::closed_form(helicon().mass));
    let flow = Flow::solve(&setup, &closure, None);
    let limited = Flow::solve(&Setup { finest: 0.5 * flow.refinement(), ..setup.clone() }, &closure, None);
    assert!(flow.is_sure() && !limited.is_sure() && 2.0 * limited.refinement() == flow.refinement());
    let fixed = Flow::solve(&setup.clone().fixed(flow.refinement()), &closure, None);
    for other in [Flow::solve(&setup, &closure, Some(&limited)), fixed] {
        assert_near(other.totals().thrust(), flow.totals().thrust(), 1e-7);
    }
}

#[test]
fn a_discharge_that_goes_out_says_how_much_gas_it_needs() {
    let fed = |factor: f64| with_chamber(short().fixed(0.5), |chamber| chamber.flow *= 0.02 * factor);
    let solve = |factor: f64| Flow::solve(&fed(factor), &Closure::closed_form(short().mass), None).unsolved();
    let Some(Unsolved::GoesOut(Some(least))) = solve(1.0) else { panic!("{:?}", solve(1.0)) };
    assert!(solve(1.1 * least).is_none() && matches!(solve(0.8 * least), Some(Unsolved::GoesOut(_))), "{least}");
}
