//! `mnsim sweep`.

use crate::sandbox::Sandbox;

#[test]
fn a_sweep_runs_every_combination_and_then_only_what_is_missing() {
    let sandbox = Sandbox::new();
    sandbox.mnsim("sweep tiny.ron --out s --vary wave.power=0W,10W --vary title==A1,b", 0);
    sandbox.mnsim("tiny.ron --out single", 0);
    assert!(sandbox.bits("s/wave.power=10W,title=b") == sandbox.bits("single"));
    let csv = sandbox.text("s/sweep.csv");
    assert!(csv.starts_with("wave.power,title,status,steady,thrust,thrust_error,") && csv.lines().count() == 5);
    assert!(csv.lines().nth(1).unwrap().starts_with("0W,'=A1,finished,"));

    let written = || std::fs::metadata(sandbox.path("s/wave.power=10W,title=b/result.nc")).unwrap().modified().unwrap();
    let before = written();
    sandbox.mnsim("sweep tiny.ron --out s --vary wave.power=0W,5W,10W --vary title=b", 0);
    assert!(written() == before && sandbox.text("s/sweep.csv").lines().count() == 4);
}

#[test]
fn a_bad_point_stops_a_sweep_before_it_starts_and_a_failed_one_does_not() {
    let sandbox = Sandbox::new();
    sandbox.mnsim("sweep tiny.ron --out s --vary wave.power=1W,2G", 2);
    let hundreds = (0..200).map(|seed| seed.to_string()).collect::<Vec<_>>().join(",");
    assert!(
        sandbox
            .mnsim(&format!("sweep tiny.ron --out s --vary numerics.seed={hundreds} --vary title={hundreds}"), 2)
            .stderr
            .contains("limit")
    );
    assert!(!sandbox.path("s").exists());

    std::fs::create_dir(sandbox.path("s")).unwrap();
    std::fs::write(sandbox.path("s/wave.power=1W"), "a file in the folder's place").unwrap();
    sandbox.mnsim("sweep tiny.ron --out s --vary wave.power=1W,2W --threads 1", 1);
    assert!(sandbox.text("s/sweep.csv").contains("1W,failed") && sandbox.text("s/sweep.csv").contains("2W,finished"));
}

#[test]
fn a_sweep_whose_field_table_has_changed_keeps_its_rows() {
    let sandbox = Sandbox::new();
    let sweep = "sweep tiny.ron --out s --set magnet=Table(file:\"b.csv\") --vary run.duration=0.2µs,0.3µs";
    std::fs::write(sandbox.path("b.csv"), "z (cm),B (G)\n-1,400\n0,570\n4,20\n").unwrap();
    sandbox.mnsim(sweep, 0);
    let csv = sandbox.text("s/sweep.csv");
    assert!(csv.is_ascii() && csv.contains("0.2us,finished,false"));
    assert!(sandbox.text("s/report.html").contains("points: finished, not steady"));
    std::fs::write(sandbox.path("b.csv"), "z (cm),B (G)\n-1,400\n0,600\n4,20\n").unwrap();
    assert!(sandbox.mnsim(sweep, 2).stderr.contains("the field table has changed"));
    assert_eq!(sandbox.text("s/sweep.csv"), csv);
}

#[test]
fn points_that_never_started_are_pending_and_a_failed_one_has_no_numbers() {
    let sandbox = Sandbox::new();
    let mut child =
        sandbox.start("sweep tiny.ron --out s --set run.duration=20us --vary numerics.seed=1,2 --threads 1");
    sandbox.wait_for(&mut child, &["s/numerics.seed=1/case.ron".into()]);
    crate::sandbox::signal(&child, "TERM");
    assert_eq!(child.wait().unwrap().code(), Some(143));
    assert!(["1,interrupted", "2,pending"].iter().all(|row| sandbox.text("s/sweep.csv").contains(row)));

    let hopeless = "--set numerics=(tolerance:1e-13,cells:3000,particles_per_cell:0.1,time_step:\"0.4ns\")";
    sandbox.mnsim(&format!("sweep tiny.ron --out f {hopeless} --vary source.density=1e22m-3"), 1);
    assert!(
        sandbox.text("f/sweep.csv").contains("failed,false,,,") && !sandbox.text("f/report.html").contains("0 ± 0")
    );
}

#[test]
fn a_standard_flow_is_stored_as_the_mass_flow_of_its_gas() {
    let sandbox = Sandbox::new();
    let argon = "--set source.ion=Argon --set numerics=() --set run=(duration:\"0.1us\") --draft";
    sandbox.mnsim(&format!("sweep tiny.ron --out s {argon} --vary gas.flow=25sccm,0.025slpm,0.743mg/s"), 0);
    let csv = sandbox.text("s/sweep.csv");
    let column = csv.split(',').position(|heading| heading == "gas.flow_si").unwrap();
    for row in csv.lines().skip(1) {
        crate::physics::assert_near(row.split(',').nth(column).unwrap().parse().unwrap(), 7.43e-7, 1e-3);
    }
}
