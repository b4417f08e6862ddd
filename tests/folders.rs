//! A folder never loses a result, and never describes a run that it does not hold.

use std::collections::HashMap;
use std::time::Duration;

use mn_report::{RunRecord, Status};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::sandbox::{Sandbox, expect};

const CHECKPOINTS: [&str; 2] = ["checkpoint.nc", "checkpoint.previous.nc"];

#[test]
fn finished_results_outlive_their_checkpoint() {
    let sandbox = Sandbox::new();
    sandbox.mnsim("tiny.ron --out run", 0);
    let summary = sandbox.text("run/summary.json");
    sandbox.remove("run", &CHECKPOINTS);
    for change in ["wave.power=1W", "run.duration=1us"] {
        assert!(
            sandbox.mnsim(&format!("tiny.ron --out run --resume --set {change}"), 2).stderr.contains("no checkpoint")
        );
    }
    sandbox.mnsim("tiny.ron --out run --resume", 0);
    sandbox.remove("run", &["result.nc"]);
    sandbox.mnsim("tiny.ron --out run --resume --set wave.power=1W", 2);
    assert_eq!(sandbox.text("run/summary.json"), summary);
}

#[test]
fn run_keys_change_only_where_the_numbers_follow() {
    let sandbox = Sandbox::new();
    sandbox.mnsim("tiny.ron --out run", 0);
    let case = sandbox.text("run/case.ron");
    let first = sandbox.bits("run");
    for (change, key) in [
        ("duration=0.2us", "run.duration"),
        ("average_last=0.2us", "run.average_last"),
        ("average_last=50ns", "run.average_last"),
    ] {
        assert!(sandbox.mnsim(&format!("tiny.ron --out run --resume --set run.{change}"), 2).stderr.contains(key));
    }
    assert_eq!(sandbox.text("run/case.ron"), case);
    for _ in 0..2 {
        sandbox.mnsim("tiny.ron --out run --resume --set run.duration=0.35us", 0);
    }
    sandbox.mnsim("run/case.ron --out run --resume", 0);
    sandbox.mnsim("run/case.ron --out again", 0);
    assert!(sandbox.bits("run") == sandbox.bits("again") && sandbox.bits("run/result.750-steps.nc") == first);
    sandbox.remove("run", &[&CHECKPOINTS[..], &["case.ron", "result.nc", "summary.json", "report.html"]].concat());
    for flag in ["", "--resume"] {
        sandbox.mnsim(&format!("tiny.ron --out run {flag}"), 2);
    }
}

#[test]
fn force_leaves_nothing_of_an_old_run_or_sweep_and_all_of_the_users() {
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("b.csv"), "z (cm),B (G)\n-1,400\n0,570\n4,20\n").unwrap();
    sandbox.mnsim("tiny.ron --out new", 0);
    sandbox.mnsim("tiny.ron --out run --set magnet=Table(file:\"b.csv\") --set run.checkpoint_every=100ms", 0);
    sandbox.mnsim("run/case.ron --out run --resume --set run.duration=0.5us", 0);
    sandbox.mnsim("sweep tiny.ron --out sweep --vary wave.power=0W,1W", 0);
    assert!(sandbox.mnsim("tiny.ron --out sweep --resume", 2).stderr.contains("holds a sweep"));
    for folder in ["run", "sweep"] {
        std::fs::write(sandbox.path(folder).join("with.txt"), "notes").unwrap();
        sandbox.mnsim(&format!("tiny.ron --out {folder} --force"), 0);
        assert_eq!(sandbox.list(folder), [sandbox.list("new"), vec!["with.txt".into()]].concat());
    }
}

#[test]
fn force_spares_a_copy_of_a_point_and_a_users_file_of_any_name() {
    let sandbox = Sandbox::new();
    sandbox.mnsim("sweep tiny.ron --out s --vary wave.power=0W,1W", 0);
    sandbox.mnsim("sweep tiny.ron --out s --vary wave.power=1W", 0);
    let copies = ["wave.power=1W copy", "wave.power=1W.bak"];
    for copy in copies {
        expect(sandbox.command("cp", "-r s/wave.power=1W").arg(format!("s/{copy}")), 0);
    }
    sandbox.mnsim("sweep tiny.ron --out s --vary wave.power=2W --force", 0);
    assert_eq!(sandbox.list("s"), [".lock", "report.html", "sweep.csv", copies[0], copies[1], "wave.power=2W"]);
    assert_eq!(sandbox.record(&format!("s/{}", copies[0])).summary.status, Status::Finished);

    for (name, [of_run, of_sweep]) in [("sweep.csv", [0, 2]), ("report.html", [2, 2]), ("summary.json", [2, 2])] {
        let file = sandbox.path(&name.replace('.', "-")).join(name);
        std::fs::create_dir(file.parent().unwrap()).unwrap();
        std::fs::write(&file, "mine").unwrap();
        let out = format!("--out {} --force", name.replace('.', "-"));
        sandbox.mnsim(&format!("sweep tiny.ron --vary wave.power=2W {out}"), of_sweep);
        sandbox.mnsim(&format!("tiny.ron {out}"), of_run);
        assert_eq!(std::fs::read_to_string(file).unwrap(), "mine");
    }
}

/// Every result in the folder `f` and in its points, by its path.
fn results(sandbox: &Sandbox) -> Vec<(String, RunRecord)> {
    let points = sandbox.list("f").into_iter().filter(|name| name.contains('=')).map(|name| format!("f/{name}"));
    let files = points
        .chain(["f".into()])
        .flat_map(|folder| sandbox.list(&folder).into_iter().map(move |name| format!("{folder}/{name}")));
    files.filter(|path| path.contains("/result.")).map(|path| (path.clone(), sandbox.record(&path))).collect()
}

#[test]
fn random_runs_kills_edits_and_sweeps_never_lose_or_mislabel_a_result() {
    let sandbox = Sandbox::new();
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut fresh = HashMap::new();
    let mut finished: Vec<Vec<u64>> = Vec::new();
    let mut settings = [0; 3];
    for turn in 0..120 {
        let choices = [
            ["wave.power=10W", "wave.power=5W", "wave.power=10W"],
            ["run.duration=60ns", "run.duration=80ns", "run.duration=160ns"],
            ["run.average_last=40ns", "run.average_last=20ns", "run.average_last=40ns"],
        ];
        settings[rng.random_range(0..3)] = rng.random_range(0..3);
        let keys: String = (0..3).map(|key| format!(" --set {}", choices[key][settings[key]])).collect();
        let command = if turn % 40 >= 25 && rng.random_bool(0.8) {
            "sweep tiny.ron --vary numerics.seed=1,2"
        } else {
            "tiny.ron"
        };
        let flag = ["--force", "", "--resume", "--resume", "--resume", "--resume"][rng.random_range(0..6)];
        let mut child =
            sandbox.start(&format!("{command} --out f --threads 1 --set run.checkpoint_every=20ms {flag}{keys}"));
        if rng.random_bool(0.4) {
            std::thread::sleep(Duration::from_millis(rng.random_range(0..200)));
            child.kill().unwrap();
        }
        assert!(child.wait().unwrap().code().is_none_or(|code| code == 0 || code == 2), "turn {turn}");
        if rng.random_bool(0.15) {
            sandbox.remove(["f", "f/numerics.seed=1"][turn % 2], &CHECKPOINTS);
        }

        let mut held = Vec::new();
        for (path, record) in results(&sandbox) {
            if let Some(folder) = path.strip_suffix("/result.nc") {
                assert!(sandbox.text(&format!("{folder}/case.ron")).ends_with(&record.case), "turn {turn}: {path}");
            }
            if record.summary.status == Status::Finished {
                let from_scratch = fresh.entry(record.case.clone()).or_insert_with(|| {
                    std::fs::write(sandbox.path("stored.ron"), &record.case).unwrap();
                    sandbox.mnsim("stored.ron --out fresh --force --threads 1", 0);
                    sandbox.bits("fresh")
                });
                assert!(sandbox.bits(&path) == *from_scratch, "turn {turn}: {path}");
                held.push(from_scratch.clone());
            }
        }
        assert!(flag == "--force" || finished.iter().all(|bits| held.contains(bits)), "turn {turn}");
        finished = held;
    }
    assert!(fresh.len() >= 6, "only {} cases finished", fresh.len());
}

#[test]
fn text_that_is_not_ascii_is_stored_as_such_and_the_file_has_a_history() {
    let sandbox = Sandbox::new();
    sandbox.mnsim("tiny.ron --out run --set title=φ²", 0);
    assert_eq!(sandbox.record("run").summary.title, "φ²");
    let file = netcdf::open(sandbox.path("run/result.nc")).unwrap();
    assert!(matches!(file.attribute("title").unwrap().value(), Ok(netcdf::AttributeValue::Strs(_))));
    assert!(file.attribute("history").is_some() && file.variable("time").unwrap().attribute("standard_name").is_none());
}
