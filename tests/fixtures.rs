//! What each released format stored must open for ever. Never regenerate these files: add a folder for a new format.

use std::path::Path;

use mn_case::{Adjustments, LoadedCase};
use mn_report::Status;

use crate::fits::found;
use crate::physics::assert_near;
use crate::sandbox::{Sandbox, assert_says, repository};

fn copy_folder(from: &Path, to: &Path) {
    std::fs::create_dir(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        match entry.path().is_dir() {
            true => copy_folder(&entry.path(), &to.join(entry.file_name())),
            false => drop(std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap()),
        }
    }
}

/// One whose folder `old` is a copy of a fixture.
fn with_fixture(name: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    copy_folder(&repository("tests/fixtures").join(name), &sandbox.path("old"));
    sandbox
}

#[test]
fn a_run_of_format_1_opens_and_resumes() {
    let sandbox = with_fixture("format-1");
    let stored = sandbox.record("old");
    assert!(
        stored.table.len() > 10
            && stored.dataset.values("phi").len() == 8
            && stored.summary.results["thrust"].value > 0.0
    );
    sandbox.mnsim("check old/case.ron", 0);
    sandbox.mnsim("report old", 0);

    // With nothing left to do, the checkpoint's statistics alone give the stored results again.
    sandbox.mnsim("old/case.ron --out old --resume", 0);
    for (name, measured) in &sandbox.record("old").summary.results {
        assert!(
            stored
                .summary
                .results
                .get(name)
                .is_none_or(|old| (measured.value - old.value).abs() <= 1e-9 * old.value.abs()),
            "{name}"
        );
    }
    let log = sandbox.mnsim("old/case.ron --out old --resume --set run.duration=2us", 0).stderr;
    assert!(log.contains(&format!("resuming from step {}", stored.summary.cost.steps)));

    std::fs::write(sandbox.path("old/field_table.csv"), sandbox.text("old/field_table.csv") + "1,1e-6\n").unwrap();
    assert!(sandbox.mnsim("old/case.ron --out old --resume", 2).stderr.contains("the field table has changed"));
}

#[test]
fn a_draft_with_a_strong_wave_resumes_with_the_particles_that_it_began_with() {
    let sandbox = Sandbox::new();
    let draft = "--draft --set wave.power=200W --set run.average_last=1ns";
    std::fs::copy(repository("cases/X.ron"), sandbox.path("X.ron")).unwrap();
    let run = |flags: &str, code| sandbox.mnsim(&format!("X.ron {draft} {flags}"), code);
    let former = "--set numerics.particles_per_cell=200";
    run(&format!("{former} --set run.duration=10ns --out old"), 0);
    run("--set run.duration=20ns --out old --resume", 0);
    run(&format!("{former} --set run.duration=20ns --out whole"), 0);
    assert!(sandbox.bits("old") == sandbox.bits("whole"));
    run("--set run.duration=20ns --out new", 0);
    assert!(
        sandbox.record("new").summary.cost.particle_steps > 1.5 * sandbox.record("old").summary.cost.particle_steps
    );
    run("--set run.duration=30ns --set numerics.particles_per_cell=320 --out old --resume", 2);
}

#[test]
fn a_steady_run_resumes_with_the_step_and_the_collisions_that_it_began_with() {
    for (case, former, [half, whole]) in [
        ("tests/low-flow.ron", "numerics.relaxation=0.008", ["2us", "4us"]),
        ("cases/xenon-helicon.ron", "numerics.time_step=4.89ns", ["5us", "10us"]),
    ] {
        let sandbox = Sandbox::new();
        std::fs::copy(repository(case), sandbox.path("c.ron")).unwrap();
        let run = |flags: String| sandbox.mnsim(&format!("c.ron --draft --set run.average_last=1us {flags}"), 0);
        run(format!("--set {former} --set run.duration={half} --out old"));
        run(format!("--set run.duration={whole} --out old --resume"));
        run(format!("--set {former} --set run.duration={whole} --out whole"));
        run(format!("--set run.duration={whole} --out new"));
        assert!(sandbox.bits("old") == sandbox.bits("whole") && sandbox.bits("old") != sandbox.bits("new"), "{case}");
    }
}

#[test]
fn a_thin_plume_waits_longer_than_its_elastic_collisions_ask_and_resumes_with_the_window_that_it_began_with() {
    let case =
        LoadedCase::open(&repository("tests/thin.ron"), &Adjustments::new(true, ["numerics.hastening=1"])).unwrap();
    let former = &case.in_earlier_releases()[0];
    let window = |case: &LoadedCase| LoadedCase::run_keys(&case.text)[1].unwrap();
    assert!(window(&case) > 1.5 * window(former), "{} s against {} s", window(&case), window(former));
    assert_eq!(case.with_defaults_of(&former.text).text, former.text);
    assert_eq!(case.with_defaults_of(&case.text).text, case.text);
}

/// It was stopped while it averaged, under a physics and in units that have been corrected since.
#[test]
fn a_thruster_that_was_left_half_done_resumes_to_todays_answer_and_says_so() {
    let sandbox = with_fixture("format-1-thruster");
    let stored = sandbox.record("old").summary;
    assert!(stored.status == Status::Interrupted && stored.notes[0].contains("has been corrected"));
    assert!(sandbox.mnsim("old/thruster.ron --out old --resume", 2).stderr.contains("numerics."));
    let log = sandbox.mnsim("old/thruster.ron --draft --out old --resume", 0).stderr;
    assert!(log.contains(&format!("resuming from step {}", stored.cost.steps)));
    sandbox.mnsim("old/thruster.ron --draft --out new", 0);
    let [resumed, fresh] = ["old", "new"].map(|folder| sandbox.record(folder).summary);
    assert!(resumed.steady && resumed.notes.iter().any(|note| note.contains("served only as a start")));
    for name in ["thrust", "source_electron_temperature", "power_walls"] {
        assert_near(resumed.results[name].value, fresh.results[name].value, 0.01);
    }
    assert!(stored.results["thrust"].value > 1.05 * fresh.results["thrust"].value);
    let bits = sandbox.bits("old");
    sandbox.mnsim("old/thruster.ron --draft --out old --resume", 0);
    assert!(sandbox.bits("old") == bits);
}

#[test]
fn a_run_in_two_dimensions_that_eacef95_left_half_done_goes_on() {
    let sandbox = with_fixture("format-1-flow");
    let stored = sandbox.record("old").summary;
    assert!(stored.status == Status::Interrupted);
    sandbox.mnsim("report old", 0);
    let log = sandbox.mnsim("old/thruster.ron --draft --out old --resume", 0).stderr;
    assert_says(&log, &format!("resuming from step {}", stored.cost.steps));
    sandbox.mnsim("old/thruster.ron --draft --out new", 0);
    let resumed = sandbox.record("old").summary;
    assert!(resumed.steady && resumed.notes.iter().any(|note| note.contains("served only as a start")));
    assert_near(sandbox.result("old", "thrust"), sandbox.result("new", "thrust"), 0.01);
}

#[test]
fn a_sweep_that_eacef95_left_half_done_keeps_its_first_point_and_runs_the_others() {
    let sandbox = with_fixture("format-1-sweep");
    let first = sandbox.bits("old/thruster.power=20W");
    sandbox.mnsim("sweep old/thruster.ron --vary thruster.power=20W,30W,40W --out old", 0);
    assert!(sandbox.bits("old/thruster.power=20W") == first);
    assert_says(&sandbox.record("old/thruster.power=20W").summary.notes.concat(), "An earlier mnsim made this flow");
    assert_eq!(sandbox.text("old/sweep.csv").matches("W,finished,true").count(), 3);
    let thrusts = [20, 30, 40].map(|power| sandbox.result(&format!("old/thruster.power={power}W"), "thrust"));
    assert!(thrusts.is_sorted(), "{thrusts:?}");
}

#[test]
fn a_fit_that_eacef95_left_half_done_evaluates_again_and_ends_where_a_new_one_does() {
    let sandbox = with_fixture("format-1-fit");
    let stored = found(&sandbox, "old");
    let free = "--free thruster.coupling --free thruster.length=1.5cm..3cm";
    let [resumed, fresh] = ["old", "new"].map(|folder| {
        sandbox.mnsim(&format!("fit old/thruster.ron --measured old/stand.csv {free} --out {folder}"), 0);
        found(&sandbox, folder)
    });
    assert!(
        stored["evaluations"].as_object().unwrap().iter().all(|(at, values)| resumed["evaluations"][at] != *values)
    );
    assert!(resumed["converged"] == true && resumed["parameters"] == fresh["parameters"]);
}
