//! The steady method, and collisions in both methods.

use mn_case::{Adjustments, LoadedCase};
use mn_particles::SimdLevel;

use crate::physics::{assert_near, run, value};
use crate::sandbox::{MNSIM, Sandbox, expect, repository, tiny};

pub(crate) fn helicon(draft: bool, settings: &[&str]) -> LoadedCase {
    LoadedCase::open(&repository("tests/helicon.ron"), &Adjustments::new(draft, settings)).unwrap()
}

/// The expected values come from the cross-check that `docs/explanation/verification.md` describes.
#[test]
fn a_helicon_and_an_ecr_plume_match_the_cross_check_and_close_their_balances() {
    let ecr = [
        "magnet=Loop(radius: \"1.2 cm\", peak: \"1300 G\")",
        "domain.to=14.4cm",
        "wave=(frequency: \"2.45 GHz\", power: \"3 W\")",
        "collisions.scattering_rate=2e5/s",
    ];
    for (settings, [downstream, infinity, thrust, efficiency]) in
        [(&[][..], [-58.8, -73.4, 6.58e-4, 0.770]), (&ecr[..], [-69.7, -75.8, 6.97e-4, 0.854])]
    {
        let findings = run(&helicon(false, settings));
        assert!(findings.steady, "{:?}", findings.warnings);
        assert_near(value(&findings, "phi_downstream"), downstream, 0.02);
        assert_near(value(&findings, "phi_infinity"), infinity, 0.02);
        assert_near(value(&findings, "thrust"), thrust, 0.015);
        assert_near(value(&findings, "efficiency"), efficiency, 0.02);
        assert!(value(&findings, "energy_error") < 1e-12 && value(&findings, "power_imbalance").abs() < 0.02);
        for balance in ["mass_i", "momentum_i", "energy_i", "momentum_e", "energy_e"] {
            assert!(value(&findings, &format!("{balance}_closure")) < 0.01, "{:?}", findings.health);
        }
    }
}

#[test]
fn both_methods_find_the_same_plume_with_every_drive() {
    for drive in ["wave.drive=Absorbed", "wave.drive=Incident", "wave.drive=Nominal"] {
        let common = [drive, "collisions.scattering_rate=1e7/s", "wave.power=5W"];
        let steady = run(&tiny(&[&common[..], &["numerics=(particles_per_cell: 64)", "run=()"]].concat()));
        let numerics = ["numerics.method=Transient", "numerics.particles_per_cell=300"];
        let transient = run(&tiny(&[&common[..], &numerics, &["run.duration=2us", "run.average_last=1us"]].concat()));
        for name in ["thrust", "mass_flow", "phi_downstream", "phi_infinity"] {
            assert_near(value(&steady, name), value(&transient, name), 0.025);
        }
        assert_near(value(&steady, "power_wave"), value(&transient, "power_wave"), 0.1);
        // The first cell of so coarse a grid misses the balance with or without collisions.
        let largest =
            |name| transient.dataset.values(name)[1..].iter().fold(0.0, |largest: f64, x| largest.max(x.abs()));
        assert!(largest("momentum_e_residual") < 0.01 * largest("momentum_e_phi2") && largest("momentum_e_M4") > 0.0);
    }
}

#[test]
fn either_method_with_collisions_has_the_same_bits_on_any_threads_and_after_a_resume() {
    for (method, [half, whole]) in [("Steady", ["2us", "4us"]), ("Transient", ["0.3us", "0.6us"])] {
        let sandbox = Sandbox::new();
        let case = format!("tiny.ron --set collisions.scattering_rate=1e6/s --set numerics.method={method}");
        sandbox.mnsim(&format!("{case} --set run.duration={whole} --out whole --threads 1"), 0);
        sandbox.mnsim(&format!("{case} --set run.duration={half} --out parts --threads 2"), 0);
        sandbox.mnsim(&format!("parts/case.ron --set run.duration={whole} --out parts --threads 3 --resume"), 0);
        assert!(sandbox.bits("whole") == sandbox.bits("parts"), "{method}");
        assert_eq!(sandbox.record("parts").summary.cost.method, method.to_lowercase());
    }
}

#[test]
fn the_steady_method_writes_all_that_the_transient_one_does_on_every_vector_level() {
    let sandbox = Sandbox::new();
    sandbox.mnsim("tiny.ron --out transient", 0);
    let transient = sandbox.record("transient");
    let mut thrusts = Vec::new();
    for level in SimdLevel::available() {
        let line = "tiny.ron --set collisions=() --set run.duration=3us --set run.average_last=1us --force";
        expect(sandbox.command(MNSIM, line).env("MNSIM_SIMD", level.name()), 0);
        let steady = sandbox.record("runs/tiny");
        assert!(transient.summary.results.keys().all(|name| steady.summary.results[name].value.is_finite()));
        assert!(transient.summary.health.keys().all(|name| steady.summary.health[name].is_some()));
        for variable in &transient.dataset.variables {
            let has_numbers = |values: &[f64]| values.iter().any(|value| value.is_finite());
            assert!(
                has_numbers(steady.dataset.values(&variable.name)) || !has_numbers(&variable.values),
                "{}",
                variable.name
            );
        }
        thrusts.push(steady.summary.results["thrust"].value);
        assert_near(thrusts[thrusts.len() - 1], thrusts[0], 0.03);
    }
}

#[test]
fn a_relaxation_without_collisions_is_never_called_steady_and_a_runaway_names_the_way_out() {
    let findings = run(&helicon(true, &["collisions.coulomb=false", "run.duration=100us"]));
    assert!(!findings.steady && findings.warnings[0].contains("still those of the first guess"));

    let sandbox = Sandbox::new();
    let line = "--set numerics=(method:Steady,relaxation:0.5,particles_per_cell:32) --set run.duration=2ms --set wave.power=0W";
    let message = sandbox.mnsim(&format!("tiny.ron --set domain.to=21cm {line}"), 1).stderr;
    assert!(message.contains("ran away") && message.contains("collisions.scattering_rate"), "{message}");
}

#[test]
fn a_heavy_gas_without_collisions_is_shown_the_line_to_add() {
    let sandbox = Sandbox::new();
    assert!(sandbox.mnsim("check tiny.ron --set source.ion=Xenon", 0).stdout.contains("`collisions: (),`"));
    let printed = sandbox.mnsim("check tiny.ron --set source.ion=Xenon --set collisions=()", 0).stdout;
    assert!(!printed.contains("`collisions: (),`") && printed.contains("Coulomb 1.") && printed.contains("steady"));
}

/// The field loses its energy at the nodes, and the electrons take it where they are.
#[test]
fn the_power_that_travels_between_the_nodes_near_a_resonance_falls_with_the_cells() {
    let between = |cells: &str| {
        let settings = [
            cells,
            "collisions.scattering_rate=1e7/s",
            "numerics.time_step=None",
            "run.duration=8us",
            "run.average_last=4us",
        ];
        let data = run(&tiny(&settings)).dataset;
        let [flux, work] = ["poynting_flux", "energy_e_H2"].map(|name| data.values(name));
        flux.iter().zip(work).map(|(flux, taken)| (flux + taken - work[work.len() - 1]).abs()).fold(0.0, f64::max)
    };
    let [coarse, fine] = ["numerics.cells=24", "numerics.cells=72"].map(between);
    assert!(fine < 0.4 * coarse, "{coarse} W, and then {fine} W");
}
