//! From a flow and a power to a thruster's performance.

use mn_case::{Adjustments, LoadedCase};

use crate::physics::{assert_near, run, value};
use crate::sandbox::{Sandbox, repository};

const CASE: &str = r#"Case(
    magnet: Loop(radius: "2 cm", peak: "900 G"),
    domain: (from: "0 cm", to: "20 cm"),
    source: (ion: Xenon),
    thruster: (flow: "0.1 mg/s", power: "30 W", radius: "1.35 cm", length: "2 cm"),
)"#;

fn load(text: &str, settings: &[String]) -> LoadedCase {
    LoadedCase::read(text.as_bytes(), "t.ron".as_ref(), &Adjustments::new(true, settings)).unwrap()
}

#[test]
fn mass_and_power_close_and_a_plain_case_of_what_was_found_has_the_same_thrust() {
    let ecr = std::fs::read_to_string(repository("cases/ecr-thruster.ron")).unwrap();
    for (text, power) in [(CASE, 30.0), (&ecr, 0.0)] {
        let findings = run(&load(text, &[]));
        let result = |name| value(&findings, name);
        assert!(findings.steady, "{:?}", findings.warnings);
        assert_near(result("mass_flow") + result("gas_flow"), 1e-7, 0.01);
        let spent: f64 =
            ["power_walls", "power_source_collisions", "power_ions", "power_electrons"].map(result).iter().sum();
        assert!((spent - power).abs() < 0.3, "{spent} W");
        assert_near(result("thruster_efficiency"), result("thrust").powi(2) / (2e-7 * 30.0), 0.03);

        let plain: String =
            text.lines().filter(|line| !line.contains("thruster:")).map(|line| format!("{line}\n")).collect();
        let settings = [
            format!("source.density={:e} m-3", result("source_density")),
            format!("source.electron_temperature={:e} eV", result("source_electron_temperature")),
            format!("gas.flow={:e} kg/s", result("gas_flow")),
            "source.ion_temperature=0.2 eV".into(),
            "source.ion_mach=1.1".into(),
            "domain.source_area=5.7256 cm2".into(),
        ];
        let plain = run(&load(&plain, &settings));
        assert_near(value(&plain, "thrust"), result("thrust"), 0.01);
    }
}

#[test]
fn hastened_collisions_leave_the_results_of_the_real_ones() {
    let starved = std::fs::read_to_string(repository("tests/low-flow.ron")).unwrap();
    let [real, hastened] = [1, 8].map(|factor| {
        let case = load(&starved, &["thruster.flow=0.08 mg/s".into(), format!("numerics.hastening={factor}")]);
        run(&case)
    });
    let within = [("thrust", 0.015), ("power_electrons", 0.015), ("plume_ionisation", 0.03), ("power_inelastic", 0.08)];
    within.into_iter().for_each(|(name, share)| assert_near(value(&hastened, name), value(&real, name), share));
    assert!(value(&hastened, "energy_error") < 1e-12 && value(&hastened, "power_imbalance").abs() < 0.01);
    for balance in ["mass_e", "energy_e"] {
        assert!(value(&hastened, &format!("{balance}_closure")) < 0.01, "{:?}", hastened.health);
    }

    let steps = |flow: &str| load(&starved, &[format!("thruster.flow={flow} mg/s")]).problem.expected_steps();
    assert!(steps("0.03") < 10 * steps("0.15"));
}

#[test]
fn a_thruster_resumes_exactly_and_is_checked_before_any_work() {
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("t.ron"), CASE).unwrap();
    sandbox.mnsim("t.ron --draft --set run.average_last=5us --set run.duration=20us --out whole --threads 1", 0);
    sandbox.mnsim("t.ron --draft --set run.average_last=5us --set run.duration=10us --out parts", 0);
    sandbox.mnsim("parts/case.ron --set run.duration=20us --out parts --resume", 0);
    assert!(sandbox.bits("parts") == sandbox.bits("whole"));

    assert!(sandbox.mnsim("check t.ron", 0).stdout.contains("with a utilisation of"));
    for (setting, message) in [
        ("thruster.flow=0.002mg/s", "a flow of at least"),
        ("thruster.power=0W", "a power of at least"),
        ("source.density=1e18m-3", "cannot be given"),
        ("domain.throat_area=1cm2", "cannot be given"),
        ("numerics.method=Transient", "only the steady method"),
        ("numerics.hastening=0.5", "numerics.hastening"),
        ("numerics.hastening=2 --set wave.frequency=2.45GHz --set wave.power=5W", "would not keep pace"),
        ("source.ion=Iodine", "gas.cross_sections"),
    ] {
        assert!(sandbox.mnsim(&format!("t.ron --set {setting}"), 2).stderr.contains(message), "{setting}");
    }
    assert!(!sandbox.path("runs").exists());
}
