//! Whole runs against independent figures.

use mn_case::{Adjustments, LoadedCase};
use mn_diagnostics::Findings;
use mn_fields::{Ends, Fields, WaveEnds};
use mn_particles::{Plasma, on_threads};
use mnsim::{Nozzle, Step, Stepper};

use crate::sandbox::{repository, tiny};

pub(crate) fn run(case: &LoadedCase) -> Findings {
    let job = || {
        let mut nozzle = Nozzle::new(&case.problem, &Default::default());
        while !nozzle.is_finished() {
            nozzle.advance().unwrap();
        }
        nozzle.findings()
    };
    on_threads(1, job).unwrap()
}

pub(crate) fn value(findings: &Findings, name: &str) -> f64 {
    let health = findings.health.iter().map(|(name, value)| (name.as_str(), *value));
    findings
        .results
        .iter()
        .map(|result| (result.name, result.value))
        .chain(health)
        .find(|found| found.0 == name)
        .unwrap()
        .1
}

#[track_caller]
pub(crate) fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found / expected - 1.0).abs() < tolerance, "{found:e} against {expected:e}");
}

/// The expected values come from an independent solver of the same equations, at 256 cells of 200 particles.
#[test]
fn drafts_of_the_papers_cases_match_an_independent_solver() {
    for (name, [downstream, infinity, thrust, mass_flow, efficiency]) in
        [("O", [-21.9, -29.0, 2.419e-4, 5.85e-10, 0.812]), ("M", [-34.1, -39.6, 2.693e-4, 5.84e-10, 0.882])]
    {
        let findings = run(&LoadedCase::open(
            &repository(&format!("cases/{name}.ron")),
            &Adjustments::new(true, ["numerics.particles_per_cell=400"]),
        )
        .unwrap());
        let result = |name| value(&findings, name);
        let data = &findings.dataset;
        // At the paper's 5 µs, noise is still filling the trapped region of a draft, which moves φ_D by a per cent or two.
        let is_that_drift = |warning: &String| warning.starts_with("not steady: phi_downstream drifts");
        assert!(findings.warnings.iter().all(is_that_drift), "{:?}", findings.warnings);
        assert_near(result("phi_downstream"), downstream, 0.05);
        assert_near(result("phi_infinity"), infinity, 0.05);
        assert_near(result("thrust"), thrust, 0.03);
        assert_near(result("mass_flow"), mass_flow, 0.03);
        assert!((result("efficiency") - efficiency).abs() < 0.025 && result("net_current").abs() < 0.02);
        assert!(
            findings
                .health
                .iter()
                .filter(|(name, _)| name.ends_with("_closure") && name != "mass_e_closure")
                .all(|(_, error)| *error < 0.025),
            "{:?}",
            findings.health
        );
        assert_near(
            result("thrust_magnetic") + result("momentum_ions") + result("momentum_electrons"),
            result("thrust"),
            0.02,
        );
        if name == "M" {
            assert_near(result("power_wave"), 10.0, 0.02);
            let cell = |c: usize| {
                ["absorption_per_electron", "n_e", "dz"].iter().map(|name| data.values(name)[c]).product::<f64>()
                    * 1e-4
                    * 0.057
                    / data.values("B")[c]
            };
            assert_near((0..data.values("z").len()).map(cell).sum(), result("power_wave"), 0.02);
        }
    }
}

#[test]
fn waveports_account_for_the_incident_power() {
    // The wave resonates inside the tube, and then beyond it, where it must leave.
    for (frequency, passes) in [("wave.frequency=160MHz", false), ("wave.frequency=30MHz", true)] {
        let findings = run(&tiny(&["wave.drive=Incident", frequency, "run.duration=1.2us", "run.average_last=0.6us"]));
        let absorbed: f64 =
            ["energy_e_H2", "energy_i_H2"].iter().map(|name| findings.dataset.values(name).last().unwrap()).sum();
        assert_near(value(&findings, "power_reflected") + absorbed + value(&findings, "power_transmitted"), 10.0, 0.02);
        assert_eq!(value(&findings, "power_transmitted") > 1.0, passes);
    }
}

#[test]
fn light_ions_give_the_real_ions_results() {
    let common = ["source.ion=MassRatio(900)", "wave.power=0W", "numerics.particles_per_cell=150", "domain.to=6cm"];
    let exact = run(&tiny(&[&common[..], &["run.duration=5us", "run.average_last=2us"]].concat()));
    let light =
        run(&tiny(&[&common[..], &["run.duration=2us", "run.average_last=1us", "numerics.ions=Light(100)"]].concat()));
    for name in ["thrust", "mass_flow", "specific_impulse", "phi_infinity", "power_ions"] {
        assert_near(value(&light, name), value(&exact, name), 0.03);
    }
    assert_near(light.dataset.values("u_i")[25], exact.dataset.values("u_i")[25], 0.03);
    assert_near(light.dataset.values("energy_i_pi1")[25], exact.dataset.values("energy_i_pi1")[25], 0.06);
}

/// Fluctuations are inversely proportional to the number of particles, and a drift of the potential is not.
#[test]
fn spurious_power_is_particle_noise() {
    let [coarse, fine] = ["numerics.particles_per_cell=60", "numerics.particles_per_cell=480"].map(|particles| {
        value(
            &run(&tiny(&[particles, "wave.power=0W", "run.duration=0.8us", "run.average_last=0.5us"])),
            "spurious_power",
        )
    });
    assert!(fine > 0.0 && (4.0..16.0).contains(&(coarse / fine)), "{coarse} W and {fine} W");
}

#[test]
fn noise_that_rivals_the_real_power_is_warned_of() {
    let warns = |settings: &[&str]| {
        let findings = run(&tiny(&[&["numerics.particles_per_cell=20", "run.duration=0.6us"], settings].concat()));
        findings.warnings.iter().any(|warning| warning.starts_with("particle noise"))
    };
    assert!(warns(&["wave.power=0.5W"]) && !warns(&["wave.power=50W"]));
    assert!(warns(&["wave.power=0W", "source.ion=Xenon"]) && !warns(&["wave.power=0W"]));
}

#[test]
fn cold_ions_raise_a_sheath_unless_they_drift() {
    let has_sheath = |settings: &[&str]| {
        let findings = run(&tiny(
            &[
                &["source.ion_temperature=0.2eV", "wave.power=0W", "run.duration=1.5us", "run.average_last=0.5us"],
                settings,
            ]
            .concat(),
        ));
        findings.warnings.iter().any(|warning| warning.contains("has formed at U"))
    };
    assert!(has_sheath(&[]));
    assert!(!has_sheath(&["source.ion_mach=1.2", "domain.from=0cm"]));
}

#[test]
fn a_run_finds_its_own_steady_state_and_a_short_one_says_that_it_has_not() {
    let settled = run(&tiny(&["run=()", "numerics.particles_per_cell=200", "domain.to=6cm"]));
    assert!(settled.steady, "{:?}", settled.warnings);
    let watched =
        settled.results.iter().filter(|result| ["thrust", "phi_downstream", "phi_infinity"].contains(&result.name));
    assert!(watched.map(|result| (result.error / result.value).abs()).all(|error| error < 0.005));
    let short = run(&tiny(&["run.duration=0.15us"]));
    assert!(!short.steady && short.warnings[0].starts_with("not steady"));
}

#[test]
fn the_charge_error_for_phi_downstream_does_not_run_away() {
    let phi = |error: &str| {
        value(
            &run(&tiny(&[error, "domain.to=12cm", "numerics.cells=48", "run.duration=3us", "run.average_last=1us"])),
            "phi_downstream",
        )
    };
    assert_near(phi("controllers.downstream_error=Charge"), phi("controllers.downstream_error=Field"), 0.1);
}

#[test]
fn a_tube_that_is_often_empty_keeps_its_books() {
    let findings = run(&tiny(&[
        "numerics.particles_per_cell=0.1",
        "numerics.cells=8",
        "source.density=1e14m-3",
        "wave.power=1mW",
        "run.duration=2us",
    ]));
    let counts = findings.dataset.values("count_electrons");
    assert!(counts.contains(&0.0) && counts.iter().any(|&count| count > 0.0));
    assert!(value(&findings, "energy_error") < 1e-3);
}

#[test]
fn a_number_that_is_not_finite_is_never_accepted() {
    let problem = tiny(&[]).problem;
    let grid = &problem.setting.grid;
    let numerics = problem.numerics;
    let plasma = Plasma::new(grid, problem.setting.field, problem.setting.species, numerics.mover);
    let mut stepper = Stepper::new(
        grid,
        problem.light_speed,
        plasma,
        Fields::electrostatic(grid, &[0.0; 33], -1.0),
        numerics.solver,
        1e-4,
    );
    let step = |phi_downstream| Step {
        time: 0.0,
        dt: 7.0,
        ends: Ends { phi_downstream, wave: WaveEnds::Electrostatic },
        phi_infinity: -3.0,
    };
    let stall = stepper.advance(step(f64::NAN), |_| panic!("a stalled step was observed")).unwrap_err();
    assert!(stall.node == 32 && !stall.cause.reduction.is_finite());
    stepper.advance(step(-2.0), |_| {}).unwrap();
    assert!(stepper.fields().now().phi.iter().all(|phi| phi.is_finite()));
}
