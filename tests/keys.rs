//! In each model, every key has an effect, or is named as unused and has none.

use std::collections::BTreeSet;

use mn_case::{Adjustments, LoadedCase};
use mn_keys::Case;
use mnsim::Run;

use crate::sandbox::{Sandbox, bits_of, repository};

const TUBE: &str = r#"numerics=(cells: 16, particles_per_cell: 40); run=(duration: "0.4 us", average_last: "0.2 us")"#;
const FLOW: &str = "axisymmetric.refinement=0.25; axisymmetric.band=false";
const FIT: &str = r#"fit=(keys: ["thruster.coupling"], deviations: [[0.02]]); thruster.coupling=0.9"#;
const WAVE: &str = r#"wave=(frequency: "2.45 GHz", power: "10 W")"#;

/// Each model's case, and its settings, which semicolons divide.
const MODELS: [(&str, &[&str]); 11] = [
    ("tests/tiny.ron", &["numerics.cells=16; numerics.particles_per_cell=20"]),
    ("tests/tiny.ron", &["numerics.cells=16; numerics.particles_per_cell=20; wave.power=0W"]),
    ("tests/helicon.ron", &[TUBE, "gas=(); collisions.coulomb=false; collisions.scattering_rate=1e6/s"]),
    ("cases/ecr-thruster.ron", &[TUBE]),
    ("tests/low-flow.ron", &[TUBE]),
    ("tests/plume.ron", &[FLOW, TUBE, WAVE, "gas=()"]),
    ("tests/small.ron", &[FLOW, TUBE, "magnet=None"]),
    ("tests/small.ron", &[FLOW, TUBE, WAVE, FIT, "axisymmetric.band=true"]),
    ("tests/small.ron", &[FLOW, TUBE, "axisymmetric.kinetic=true"]),
    (
        "cases/cubesat-antenna.ron",
        &[FLOW, TUBE, "axisymmetric.kinetic=false; antenna.turns=None; antenna.circuit_resistance=0 ohm"],
    ),
    ("cases/ecr-coaxial.ron", &[FLOW, TUBE, "axisymmetric.kinetic=false"]),
];

/// A new value for each key. Before a `|` stands what the run without it needs too.
const CHANGES: &[&str] = &[
    "domain.from=-0.1 cm",
    "domain.to=12 cm",
    "domain.throat_area=2 cm2",
    "domain.source_area=2 cm2",
    "source.ion=Krypton",
    "source.density=2e18 m-3",
    "source.electron_temperature=12 eV",
    "source.ion_temperature=0.5 eV",
    "source.ion_mach=1.3",
    "thruster.flow=0.08 mg/s",
    "thruster.power=20 W",
    "thruster.radius=1.2 cm",
    "thruster.length=2.5 cm",
    "thruster.side_loss=0.3",
    "thruster.coupling=0.8",
    r#"thruster.heating=(from: "-1 cm", to: "0 cm")"#,
    "thruster.feed=-1 cm",
    "thruster.wall=Quartz",
    "antenna.kind=Helical",
    "antenna.frequency=40 MHz",
    "antenna.radius=1.1 cm",
    "antenna.from=-2 cm",
    "antenna.to=-0.3 cm",
    "antenna.turns=3",
    "antenna.kind=Helical|antenna.twist=0",
    "antenna.strap_width=0.2 cm",
    "antenna.circuit_resistance=0.01 ohm",
    "antenna.damping=0.03",
    "axisymmetric.kinetic=true",
    "axisymmetric.polytropic_index=1.25",
    "axisymmetric.edge_density=0.1",
    "axisymmetric.anomalous_transport=0.03",
    "axisymmetric.probe_distance=30 cm",
    "axisymmetric.refinement=0.3",
    "axisymmetric.columns=64",
    "axisymmetric.extent=3 m",
    "axisymmetric.band=true",
    "wave.frequency=2 GHz",
    "wave.power=5 W",
    "wave.drive=Incident",
    "gas.pressure=3 mPa",
    "gas.density=1e17 m-3",
    "gas.temperature=500 K",
    "gas.flow=0.1 mg/s",
    "gas.cross_sections=one.txt",
    "gas.cross_sections=two.txt; gas.database=A; gas.elastic=1|gas.database=B",
    "gas.cross_sections=two.txt; gas.database=A; gas.elastic=1|gas.elastic=2",
    "gas.new_ions=Kept",
    "collisions.coulomb=false",
    "collisions.coulomb_log=5",
    "collisions.scattering_rate=3e6 /s",
    "numerics.method=Transient",
    "numerics.cells=20",
    "numerics.stretch=3",
    "numerics.particles_per_cell=30",
    "numerics.time_step=0.3 ns",
    "numerics.mover=Cartesian",
    "numerics.solver=NewtonKrylov",
    "numerics.tolerance=1e-6",
    "numerics.seed=7",
    "numerics.ions=Light(50)",
    "numerics.relaxation=0.003",
    "numerics.hastening=3",
    "numerics.start_temperature=0.7",
    "run.duration=0.5 us",
    "run.average_last=0.15 us",
    "run.precision=0.02",
    "controllers.electron_density=(0, 10)",
    "controllers.phi_downstream=(0, 10)",
    "controllers.phi_infinity=(0, 1)",
    "controllers.wave_power=(0, 2)",
    "controllers.downstream_error=Charge",
    r#"fit.keys=["axisymmetric.anomalous_transport"]"#,
    "fit.deviations=[[0.05]]",
    "fit.values=[0.5]",
    "fit.physics=99",
    r#"fit.warnings=["rough"]"#,
];
/// No short run shows these. The tests of restarts use the first, mnsim writes the second, and the third has its own test.
const ELSEWHERE: [&str; 3] = ["run.checkpoint_every", "gas.checksum", "run.precision"];

fn elastic(size: u32) -> String {
    format!("ELASTIC\nXe\n4.2e-6\n-----\n0 {size}e-20\n1000 {size}e-20\n-----\n\n")
}

fn key_of(change: &str) -> &str {
    change.rsplit('|').next().and_then(|setting| setting.split('=').next()).unwrap()
}

/// Its numbers and its other warnings, and what it says of unused keys.
fn outcome(case: &LoadedCase) -> ((Vec<u64>, Vec<String>), String) {
    let record = mn_particles::on_threads(1, || Run::default().simulate(case)).unwrap().unwrap();
    let is_of_unused = |remark: &String| remark.contains("does not use");
    let (unused, warnings): (Vec<_>, Vec<_>) = record.summary.warnings.iter().cloned().partition(is_of_unused);
    let notes = record.summary.notes.clone().into_iter().filter(is_of_unused);
    let named = unused.into_iter().chain(notes).collect();
    ((bits_of(record), warnings), named)
}

/// The keys that act in one model, and what is amiss with any.
fn try_keys(sandbox: &Sandbox, (path, settings): (&str, &[&str])) -> (Vec<&'static str>, Vec<String>) {
    let text = std::fs::read(repository(path)).unwrap();
    let load = |more: &str| {
        let all = settings.iter().chain([&more]).flat_map(|own| own.split([';', '|'])).filter(|own| !own.is_empty());
        LoadedCase::read(&text, &sandbox.path("case.ron"), &Adjustments::new(true, all.map(str::trim)))
    };
    let base = load("").unwrap();
    let usual = outcome(&base).0;
    let is_transient = base.problem.has_tube() && !base.problem.scheme.is_steady();
    let (mut acting, mut faults) = (Vec::new(), Vec::new());
    for &change in CHANGES {
        let key = key_of(change);
        // A group that a case lacks chooses another model, and a value that is refused is not ignored.
        let has_group = base.value(key.split('.').next().unwrap()).is_some() || key.starts_with("controllers");
        let Some(case) = load(change).ok().filter(|case| has_group && case.as_given != base.as_given) else { continue };
        let before = change.split_once('|').map_or(usual.clone(), |(needs, _)| outcome(&load(needs).unwrap()).0);
        let (after, named) = outcome(&case);
        match (after != before, named.contains(key)) {
            (true, false) => acting.push(key),
            (false, true) => {}
            (false, false) if case.text == base.text || change == "numerics.method=Transient" && is_transient => {}
            (acts, _) => faults.push(format!("{path} {settings:?}: {change} acts: {acts}, and it says \"{named}\"")),
        }
    }
    (acting, faults)
}

#[test]
fn every_key_acts_or_is_named() {
    let sandbox = Sandbox::new();
    sandbox.write("one.txt", &elastic(3));
    sandbox.write("two.txt", &format!("DATABASE: A\n{}{}DATABASE: B\n{}", elastic(3), elastic(6), elastic(9)));
    let (acting, faults): (Vec<_>, Vec<_>) =
        mn_particles::side_by_side(MODELS, 2, |model| try_keys(&sandbox, model)).into_iter().unzip();
    assert!(faults.concat().is_empty(), "{:#?}", faults.concat());
    let acting: BTreeSet<String> = acting.concat().into_iter().chain(ELSEWHERE).map(String::from).collect();
    let all = Case::GROUPS.iter().flat_map(|(group, keys)| keys.iter().map(move |key| format!("{group}.{}", key.name)));
    assert_eq!(all.filter(|key| !acting.contains(key)).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn a_run_with_no_duration_goes_on_for_a_finer_precision() {
    let sandbox = Sandbox::with(&["tests/helicon.ron"]);
    let [rough, fine] = [0.1, 0.004].map(|precision| {
        sandbox.mnsim(&format!("helicon.ron --draft --set run.precision={precision} --out a --force"), 0);
        sandbox.record("a").summary.cost.steps
    });
    assert!(fine > rough, "{fine} and {rough}");
}

#[test]
fn no_example_and_no_stored_case_is_warned_of_an_unused_key() {
    for entry in std::fs::read_dir(repository("cases")).unwrap() {
        let path = entry.unwrap().path();
        let Some(case) =
            path.extension().filter(|end| *end == "ron").map(|_| LoadedCase::open(&path, &Default::default()))
        else {
            continue;
        };
        let quick = case.as_ref().unwrap().with_settings(&["axisymmetric.kinetic=false".into()]);
        let case = case.unwrap();
        let quick = quick.ok().filter(|_| case.problem.design.is_some());
        let stored = [&case].into_iter().chain(&quick).filter(|case| case.table.is_empty());
        let stored = stored.map(|case| LoadedCase::read(case.text.as_bytes(), &path, &Default::default()).unwrap());
        for case in stored.chain([case.clone()]) {
            let warnings: String = case.problem.assumptions().iter().filter_map(|own| own.warning()).collect();
            assert!(!warnings.contains("does not use"), "{}: {warnings}", path.display());
        }
    }
}
