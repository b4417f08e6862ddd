//! What the keys of a case ask for that its user may not mean.

use mn_keys::{Case, Method};
use mn_tables::quantity::centimetres;

use crate::Assumption;
use crate::physics::Physics;

pub(crate) fn remarks(case: &Case, physics: &Physics) -> Vec<Assumption> {
    let numerics = &case.numerics;
    let controllers = &case.controllers;
    let gains = [
        &controllers.electron_density,
        &controllers.phi_downstream,
        &controllers.phi_infinity,
        &controllers.wave_power,
    ];
    let (method, keys) = match numerics.method {
        Some(Method::Steady) => (
            "steady",
            vec![
                ("numerics.solver", numerics.solver.is_some()),
                ("numerics.tolerance", numerics.tolerance.is_some()),
                ("numerics.ions", numerics.ions.is_some()),
                ("controllers", gains.iter().any(|gains| gains.is_some()) || controllers.downstream_error.is_some()),
            ],
        ),
        _ => (
            "transient",
            vec![
                ("numerics.relaxation", numerics.relaxation.is_some()),
                ("numerics.hastening", numerics.hastening.is_some()),
                ("numerics.start_temperature", numerics.start_temperature.is_some()),
            ],
        ),
    };
    let unused = keys.into_iter().filter(|(_, given)| *given).map(|(key, _)| {
        Assumption::new(format!("the {method} method does not use {key}"), false, "it has no effect. Remove it")
    });
    let mut all: Vec<Assumption> = unused.collect();

    if let Some(thruster) = &case.thruster {
        let keys = [("heating", thruster.heating.is_some()), ("feed", thruster.feed.is_some())];
        all.extend(keys.into_iter().filter(|(_, given)| *given).map(|(key, _)| {
            let concern = "it has no effect. Remove it, or add `axisymmetric: ()`";
            Assumption::broken(format!("the global chamber does not use thruster.{key}"), concern)
        }));
    }
    if case.thruster.is_none()
        && case.gas.as_ref().is_some_and(|gas| gas.pressure.is_none() && gas.density.is_none() && gas.flow.is_none())
    {
        all.push(Assumption::broken("the gas has no atoms".into(), "it has no effect. Give gas.pressure or gas.flow"));
    }
    // The field is still rising toward the magnet at U, so the throat lies outside the domain.
    let [from, to] = case.domain.span();
    let upstream = physics.magnet.field(from).abs();
    let beyond = physics.magnet.strongest([from - 0.1 * (to - from), from]) / physics.magnet.strongest([from, to]);
    if case.domain.throat_area.is_some() && beyond > 1.02 && upstream >= physics.magnet.strongest([from, to]) {
        let finding = format!("the magnet's throat lies before the domain, which starts at z = {}", centimetres(from));
        let concern = "throat_area is then the section at domain.from, and moving that changes the flow. \
                       Give domain.source_area in its place, to say so";
        all.push(Assumption::new(finding, false, concern));
    }
    all
}
