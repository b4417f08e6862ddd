//! A run says when it has left its model's range, and claims no more than it has shown.

use mn_case::{Adjustments, LoadedCase};

use crate::physics::{run, value};
use crate::sandbox::{Sandbox, repository};

fn example(name: &str, settings: &[&str]) -> LoadedCase {
    LoadedCase::open(&repository(&format!("cases/{name}.ron")), &Adjustments::new(true, settings)).unwrap()
}

#[test]
fn each_limit_is_foreseen_and_the_examples_break_none() {
    let warnings = |name, settings: &[&str]| -> String {
        example(name, settings).problem.assumptions().iter().filter_map(|assumption| assumption.warning()).collect()
    };
    for (name, setting, warning) in [
        ("ecr-thruster", "wave.power=150W", "doubly charged ions"),
        ("helicon-thruster", "magnet.radius=3cm", "wider than its magnet"),
        ("helicon-thruster", "thruster.length=3cm", "holds no antenna"),
        ("ecr-thruster", "magnet.peak=300G", "a real wave would be reflected"),
        ("ecr-thruster", "domain.from=1cm", "the resonance lies in the chamber"),
        ("helicon-thruster", "gas.pressure=100mPa", "the model does not hold"),
    ] {
        assert!(warnings(name, &[setting]).contains(warning) && !warnings(name, &[]).contains(warning), "{setting}");
    }
}

#[test]
fn a_run_foresees_what_twice_the_tube_would_do() {
    for pressure in ["gas.pressure=0mPa", "gas.pressure=100mPa"] {
        let [short, long] =
            ["domain.to=20cm", "domain.to=40cm"].map(|end| run(&example("helicon-thruster", &[pressure, end])));
        let change = value(&long, "thrust") / value(&short, "thrust") - 1.0;
        assert!((0.7..1.2).contains(&(value(&short, "domain_change") / change)), "{change}: {:?}", short.health);
        assert!(short.warnings.iter().any(|warning| warning.contains("depends on domain.to")));
        let reaches = short.warnings.iter().any(|warning| warning.contains("the discharge reaches into the plume"));
        assert_eq!(reaches, pressure.contains("100"));
    }
}

#[test]
fn odd_thrusters_get_advice_that_fits_them() {
    let sandbox = Sandbox::new();
    std::fs::copy(repository("cases/helicon-thruster.ron"), sandbox.path("t.ron")).unwrap();
    let coil = |z: i32| format!(r#"(radius:"6cm",from:"{}cm",to:"{}cm",turns:100,current:"10A")"#, z - 1, z + 1);
    let printed = |flags: &str, code| sandbox.mnsim(&format!("t.ron --draft --force {flags}"), code).stdout;
    let mirror = printed(&format!("--set magnet=Coils([{},{}]) --set domain.to=60cm", coil(0), coil(15)), 1);
    assert!(mirror.contains("a second throat") && !mirror.contains("scattering_rate"), "{mirror}");
    let downstream = printed(&format!("--set magnet=Coils([{}])", coil(8)), 0);
    assert!(downstream.contains("Move the magnet's throat") && !downstream.contains("ion_mach"), "{downstream}");
    let weak = printed("--set thruster.power=5W --set title=a\u{1b}[31mb", 0);
    assert!(weak.contains("no true efficiency") && !weak.contains('\u{1b}'), "{weak}");
}
