//! The neutral gas, and probe data.

use mn_diagnostics::Findings;

use crate::physics::{assert_near, run, value};
use crate::sandbox::{Sandbox, tiny};
use crate::steady::helicon;

/// A file of cross sections that give these rates of excitation and ionisation in 1/s, and this n σ of charge
/// exchange in 1/m, in a gas of 1e18 m⁻³. It has no elastic scattering.
fn made_up([excitation, ionisation, exchange]: [f64; 3]) -> String {
    let block = |keyword: &str, threshold: f64, rate: f64| {
        let row = |step: i32| {
            let energy = threshold.max(1.0) * 1.05f64.powi(step);
            format!("{energy:e} {:e}\n", 1e-18 * rate / (5.931e5 * energy.sqrt()))
        };
        format!("{keyword}\nXe\n{threshold}\n-----\n{}-----\n", (0..120).map(row).collect::<String>())
    };
    let ions = format!(
        "SPECIES: Xe^+ / Xe\nPROCESS: Xe+ + Xe -> , Backscat\n-----\n0 {0:e}\n1e4 {0:e}\n-----\n",
        1e-18 * exchange
    );
    [block("ELASTIC", 0.0, 0.0), block("EXCITATION", 8.3, excitation), block("IONIZATION", 12.13, ionisation), ions]
        .concat()
}

#[track_caller]
fn assert_closed(findings: &Findings, balances: &[&str], tolerance: f64) {
    assert!(
        balances.iter().all(|name| value(findings, &format!("{name}_closure")) < tolerance),
        "{:?}",
        findings.health
    );
}

/// The expected values come from the cross-check that `docs/explanation/verification.md` describes.
#[test]
fn a_plume_in_a_gas_matches_the_cross_check_and_closes_its_balances() {
    let sandbox = Sandbox::new();
    for (rates, expected) in [
        ([5e4, 0.0, 0.0], [-62.1, -74.3, 6.53e-4, 4.42, 1.0]),
        ([0.0, 0.0, 0.7], [-61.7, -75.1, 5.78e-4, 3.99, 1.0]),
        ([5e4, 2e4, 0.7], [-54.1, -71.3, 6.89e-4, 5.96, 1.44]),
    ] {
        std::fs::write(sandbox.path("made-up.txt"), made_up(rates)).unwrap();
        let file = format!("gas.cross_sections={}", sandbox.path("made-up.txt").display());
        let findings = run(&helicon(
            false,
            &["gas.density=1e18m-3", "gas.new_ions=Kept", "collisions.scattering_rate=2.5e5/s", &file],
        ));
        let found =
            ["phi_downstream", "phi_infinity", "thrust_ions", "power_electrons"].map(|name| value(&findings, name));
        let flux = 1.0 + value(&findings, "plume_ionisation");
        found.into_iter().chain([flux]).zip(expected).for_each(|(found, expected)| assert_near(found, expected, 0.02));
        assert!(findings.steady, "{:?}", findings.warnings);
        assert_closed(&findings, &["mass_i", "momentum_i", "energy_i", "momentum_e", "energy_e"], 0.01);
        let gained = ["thrust_magnetic", "momentum_ions", "momentum_electrons"].map(|name| value(&findings, name));
        assert_near(gained.iter().sum(), value(&findings, "thrust"), 0.01);
    }
}

#[test]
fn the_results_join_those_of_a_vacuum_as_the_pressure_falls() {
    let precise = "run.precision=0.003";
    let [vacuum, thin, thick] = [&[precise][..], &[precise, "gas.pressure=0.01mPa"], &["gas.pressure=5mPa"]]
        .map(|settings| run(&helicon(true, settings)));
    for name in ["thrust", "phi_downstream", "phi_infinity", "power_electrons"] {
        assert_near(value(&thin, name), value(&vacuum, name), 0.015);
    }
    assert!(
        value(&thick, "thrust_ions") < 0.9 * value(&vacuum, "thrust_ions") && value(&thick, "power_inelastic") > 0.5
    );
    // In the first cell the electrons are the source's, whose rate of ionisation at 10 eV is 3.85e-14 m³/s.
    assert_near(thick.dataset.values("n_n")[0], 5e-3 / (1.380_649e-23 * 300.0), 1e-6);
    assert_near(thick.dataset.values("nu_ionisation")[0], 3.85e-14 * 1.207e18, 0.06);
}

#[test]
fn the_gas_that_effuses_has_its_density_and_its_thrust_and_may_be_used_up() {
    let findings = run(&helicon(true, &["gas.flow=0.5sccm", "source.density=1e19m-3", "run.duration=10us"]));
    let data = &findings.dataset;
    // 2.239e17 atoms a second leave 1 cm², of radius 5.642 mm, at half of v̄ = 219.95 m/s.
    let x = data.values("z")[20];
    assert_near(data.values("n_n")[20], 2.239e17 / (1e-4 * 0.5 * 219.95) * (1.0 - x / x.hypot(5.642e-3)), 0.02);
    assert!(value(&findings, "thrust_neutrals") > 0.25 * std::f64::consts::PI * 219.95 * 4.88e-8);
    assert!(findings.warnings.iter().any(|warning| warning.contains("use up")), "{:?}", findings.warnings);
}

#[test]
fn a_plume_that_becomes_a_discharge_stops_early_and_says_so() {
    let sandbox = Sandbox::new();
    std::fs::copy(crate::sandbox::repository("tests/helicon.ron"), sandbox.path("h.ron")).unwrap();
    let message = sandbox.mnsim("h.ron --draft --set gas.pressure=10mPa --set gas.new_ions=Kept", 1).stderr;
    assert!(message.contains("has become a discharge") && message.contains("Lost"), "{message}");
}

#[test]
fn the_transient_methods_electrons_meet_the_gas_and_pay_for_it() {
    let gas =
        ["source.ion=Argon", "gas.density=3e19m-3", "wave.power=0W", "run.duration=3us", "run.average_last=2.5us"];
    let findings = run(&tiny(&[&gas[..], &["numerics.method=Transient", "numerics.particles_per_cell=200"]].concat()));
    assert!(findings.warnings.iter().any(|warning| warning.contains("leaves out charge exchange")));
    assert_near(findings.dataset.values("nu_elastic")[0], 3e19 * 19.5e-14, 0.05);
    let [work, lost] = [findings.dataset.values("energy_e_H4")[31], value(&findings, "power_inelastic")];
    assert_near(-work, lost, 0.02);
    // The last two cells are exempt: they hold a few electrons each in so coarse a run, whose noise exceeds the gas's work.
    let residuals = &findings.dataset.values("energy_e_residual")[..30];
    assert!(residuals[12].abs() < 0.1 * findings.dataset.values("energy_e_H4")[12].abs());
    assert!(residuals.iter().all(|residual| residual.abs() < 0.1 * work.abs()), "{residuals:?} W of {work} W");
}

#[test]
fn a_runs_folder_keeps_its_cross_sections_and_resumes_with_no_others() {
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("x.txt"), made_up([5e4, 2e4, 0.7])).unwrap();
    let case = "tiny.ron --set source.ion=Xenon --set gas=(density:\"1e18m-3\",cross_sections:\"x.txt\",new_ions:Kept)";
    sandbox.mnsim(&format!("{case} --set run.duration=8us --out whole --threads 2"), 0);
    sandbox.mnsim(&format!("{case} --set run.duration=5us --out parts"), 0);
    std::fs::write(sandbox.path("x.txt"), made_up([6e4, 2e4, 0.7])).unwrap();
    assert!(
        sandbox.mnsim(&format!("{case} --out parts --resume"), 2).stderr.contains("the cross sections have changed")
    );
    sandbox.mnsim("parts/case.ron --set run.duration=8us --out parts --resume --threads 1", 0);
    assert!(sandbox.bits("parts") == sandbox.bits("whole"));
}

#[test]
fn the_probability_function_at_the_source_is_its_maxwellian_and_a_probe_of_the_run_itself_fits() {
    let sandbox = Sandbox::new();
    std::fs::copy(crate::sandbox::repository("tests/helicon.ron"), sandbox.path("h.ron")).unwrap();
    sandbox.mnsim("h.ron --draft --out run", 0);
    let data = sandbox.record("run").dataset;
    let energy = data.values("electron_energy")[20];
    let maxwellian = data.values("n_e")[0] * 2.0 / (std::f64::consts::PI * 1e3).sqrt() * (-energy / 10.0).exp();
    assert_near(data.values("eepf")[20], maxwellian, 0.1);

    let row = |cell: usize| {
        let [z, phi, n] = ["z", "phi", "n_e"].map(|name| data.values(name)[cell]);
        format!("{:e};{:e};2;{:e};10;7\n", 1e3 * z, phi + 50.0, 1e-6 * n / 1.2)
    };
    let table =
        format!("z (mm);Vp (V);error;ne (cm^-3);error (%);Vf (V)\n{}900;1;1;1;1;1\n", [2, 9, 20].map(row).concat());
    std::fs::write(sandbox.path("probe.csv"), table).unwrap();
    let printed = sandbox.mnsim("report run --measured probe.csv", 0).stdout;
    for part in [
        "3 of 4 points",
        "50.00 V rms, and χ²/N is 625.00",
        "+50.00 V added, it is 0.00 V",
        "20.0 % rms, and χ²/N is 4.00",
    ] {
        assert!(printed.contains(part), "{printed}");
    }
    std::fs::write(sandbox.path("probe.csv"), "z (mm),Te\n1,5\n2,4\n3,3\n").unwrap();
    assert!(sandbox.mnsim("report run --measured probe.csv", 2).stderr.contains("has no unit"));
}
