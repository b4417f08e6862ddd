use super::*;
use crate::{Curve, Process};

const CHAMBER: GlobalChamber = GlobalChamber {
    flow: 1e-7,
    power: 30.0,
    radius: 0.0135,
    length: 0.02,
    field: 0.09,
    mass: 2.18e-25,
    gas_temperature: 0.025_85,
    ion_temperature: 0.2,
    ion_mach: 1.0,
    side_loss: None,
    side_factor: 1.0,
    wall: Wall { crossover: None },
};

fn xenon(chamber: GlobalChamber) -> Discharge {
    Discharge::new(chamber, &CrossSections::built_in("Xe").unwrap())
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found / expected - 1.0).abs() < tolerance, "{found:e} against {expected:e}");
}

/// One process, with σ = 1e-20 m² × (E/10 eV − 1), has K = 1e-20 v̄_e e^(−10/T) (1 + T/5). At T = 10 eV, with s = ½:
///
/// ```text
/// v̄_e = 2.1164e6     K = 2.3357e-14     c_s = 2711.0     h_L = 0.86/√3 = 0.49652     side = ½ 0.4 × 2ℓ/a = 0.59259
/// n_n = (2 h_L + side) c_s/Kℓ = 9.2021e18      n_exit = n_n/0.77778 = 1.18313e19      v̄ = 219.95     A = 5.7256e-4
/// gas = 3.7249e17     Γ = 4.5872e17 − gas = 8.6226e16, or 0.013815 A      n = Γ/(h_L c_s A) = 1.1188e17
/// walls = 0.013815 × 2.19349 × 10 × (2.5 + 5.2738) = 2.3557 W     collisions = 0.013815 × 3.19349 × 10 = 0.4412 W
/// plume = 0.013815 × (10 × (7.4020 + 1.7) + 0.4 + 6.880) = 1.3580 W
/// ```
#[test]
fn a_case_worked_by_hand() {
    let curve = Curve::Table(vec![(10.0, 0.0), (10_010.0, 1e-17)]);
    let sections =
        CrossSections(vec![Process { kind: Kind::Ionisation, threshold: 10.0, curve, origin: String::new() }]);
    let chamber = GlobalChamber { power: 2.3557 + 0.4412 + 1.3580, side_loss: Some(0.5), ..CHAMBER };
    let point = Discharge::new(chamber, &sections).state(PlumeLoad::estimated(0.0)).unwrap();
    let found =
        [point.temperature, point.gas_density, point.density, point.ion_flow, point.wall_power, point.collision_power];
    for (found, expected) in found.into_iter().zip([10.0, 9.2021e18, 1.1188e17, 8.6226e16, 2.3557, 0.4412]) {
        assert_near(found, expected, 2e-3);
    }
}

#[test]
fn at_a_fixed_gas_density_the_power_sets_the_plasmas_density_and_not_its_temperature() {
    let first = xenon(GlobalChamber { power: 10.0, ..CHAMBER }).state(PlumeLoad::estimated(0.0)).unwrap();
    // The flow makes up for the gas that the extra ions take away.
    let flow = CHAMBER.mass * (first.gas_flow + 3.0 * first.ion_flow);
    let second = xenon(GlobalChamber { flow, power: 20.0, ..CHAMBER }).state(PlumeLoad::estimated(10.0)).unwrap();
    assert_near(second.gas_density, first.gas_density, 1e-6);
    assert_near(second.temperature, first.temperature, 1e-6);
    assert_near(second.density, 3.0 * first.density, 1e-6);
}

#[test]
fn the_least_flow_or_power_that_is_named_does_burn() {
    let load = PlumeLoad::estimated(0.0);
    for chamber in [
        GlobalChamber { flow: 1e-9, ..CHAMBER },
        GlobalChamber { power: 1e-3, ..CHAMBER },
        GlobalChamber { power: 3e3, ..CHAMBER },
    ] {
        assert!(xenon(chamber).state(load).is_none());
        let mended = |factor: f64| match xenon(chamber).obstacle(load) {
            Obstacle::Flow(flow) => GlobalChamber { flow: factor * flow, ..chamber },
            Obstacle::Power(power) => GlobalChamber { power: factor * power, ..chamber },
        };
        assert!(xenon(mended(1.01)).state(load).is_some() && xenon(mended(0.99)).state(load).is_none(), "{chamber:?}");
    }
}
