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
