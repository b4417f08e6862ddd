//! Checkpoints: whatever stops a run, resuming gives the bits of one that never stopped.

use std::time::{Duration, Instant};

use mn_report::{RunRecord, Status};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU};

use crate::sandbox::{MNSIM, Sandbox, expect, signal};

const OFTEN: &str = "tiny.ron --resume --set run.checkpoint_every=30ms --threads 1";
const LONG: &str = "tiny.ron --resume --threads 1 --set run.duration=2us --set run.checkpoint_every=50ms";

#[test]
fn runs_killed_at_twenty_moments_resume_to_the_same_bits() {
    let sandbox = Sandbox::new();
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let clock = Instant::now();
    sandbox.mnsim(&format!("{OFTEN} --out whole"), 0);
    let whole = clock.elapsed();
    let mut during_writes = 0;
    for moment in 0..20 {
        let mut child = sandbox.start(&format!("{OFTEN} --out {moment}"));
        std::thread::sleep(whole.mul_f64(rng.random_range(0.0..0.7)));
        let temporary = format!("{moment}/.{}.tmp", ["checkpoint.nc", "result.nc"][moment / 2 % 2]);
        if moment % 2 == 1 {
            sandbox.wait_for(&mut child, std::slice::from_ref(&temporary));
        }
        child.kill().unwrap();
        child.wait().unwrap();
        during_writes += usize::from(sandbox.path(&temporary).exists());
        let result = sandbox.path(&format!("{moment}/result.nc"));
        assert!(!result.exists() || RunRecord::read(&result).is_ok());
        sandbox.mnsim(&format!("tiny.ron --resume --out {moment} --threads {}", 1 + moment % 3), 0);
        assert!(sandbox.bits(&moment.to_string()) == sandbox.bits("whole"), "moment {moment}");
    }
    assert!(during_writes >= 2, "only {during_writes} kills fell in a write");
}

/// A limit on the size of files fails a write part of the way through, as a full disk does, and needs no privileges.
#[test]
fn runs_that_fill_the_disk_at_twenty_moments_resume_to_the_same_bits() {
    let sandbox = Sandbox::new();
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    sandbox.mnsim("tiny.ron --out whole", 0);
    for moment in 0..20 {
        let mut child = sandbox.start(&format!("{OFTEN} --out {moment}"));
        sandbox.wait_for(&mut child, &[format!("{moment}/summary.json")]);
        child.kill().unwrap();
        child.wait().unwrap();
        // From 4 kB to 4 MB, in blocks of 512 bytes: the checkpoint, the result or the report is the first to fail.
        let script = format!("ulimit -f {:.0}; exec \"$0\" {OFTEN} --out {moment}", 8.0 * 1000f64.powf(rng.random()));
        assert!(expect(sandbox.command("sh", "-c").args([&script, MNSIM]), 1).stderr.contains("cannot write"));
        assert!(sandbox.record(&moment.to_string()).summary.cost.steps > 0);
        assert!(!sandbox.mnsim(&format!("tiny.ron --resume --out {moment}"), 0).stderr.contains("damaged"));
        assert!(sandbox.bits(&moment.to_string()) == sandbox.bits("whole"), "moment {moment}");
    }
}

#[test]
fn a_signal_leaves_a_checkpoint_and_a_busy_folder_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.mnsim("tiny.ron --set run.duration=2us --out whole", 0);
    for (name, code) in [("INT", SIGINT), ("TERM", SIGTERM), ("USR1", SIGUSR1), ("USR2", SIGUSR2), ("XCPU", SIGXCPU)] {
        let mut child = sandbox.start(&format!("{LONG} --out {name}"));
        assert!(sandbox.wait_for(&mut child, &[format!("{name}/summary.json")]));
        signal(&child, "STOP");
        let _reader = std::fs::File::open(sandbox.path(&format!("{name}/result.nc"))).unwrap();
        let second = sandbox.command(MNSIM, &format!("tiny.ron --force --out {name}")).output().unwrap();
        signal(&child, name);
        signal(&child, "CONT");
        assert_eq!(child.wait().unwrap().code(), Some(128 + code));
        assert!(second.status.code() == Some(2) && String::from_utf8_lossy(&second.stderr).contains("another run"));
        assert_eq!(sandbox.record(name).summary.status, Status::Interrupted);
        sandbox.mnsim(&format!("tiny.ron --set run.duration=2us --resume --out {name}"), 0);
        assert!(sandbox.bits(name) == sandbox.bits("whole"));
    }
}

#[test]
fn a_damaged_checkpoint_is_named_and_the_one_before_is_used() {
    let sandbox = Sandbox::new();
    let damage = |name: &str| {
        let mut bytes = std::fs::read(sandbox.path(name)).unwrap();
        let middle = bytes.len() / 2;
        bytes[middle] ^= 1;
        std::fs::write(sandbox.path(name), bytes).unwrap();
    };
    sandbox.mnsim("tiny.ron --set run.checkpoint_every=100ms --out run", 0);
    let whole = sandbox.bits("run");
    damage("run/checkpoint.nc");
    assert!(sandbox.mnsim("tiny.ron --resume --out run", 0).stderr.contains("checkpoint.nc is damaged"));
    assert!(sandbox.bits("run") == whole);
    damage("run/checkpoint.nc");
    assert!(sandbox.mnsim("tiny.ron --resume --out run", 0).stderr.contains("resuming"), "the good one was kept");
    std::fs::write(sandbox.path("run/checkpoint.previous.nc"), "").unwrap();
    damage("run/checkpoint.nc");
    assert!(sandbox.mnsim("tiny.ron --resume --out run", 2).stderr.contains("--force"));
}

#[test]
fn a_finished_run_can_be_extended_but_not_changed() {
    let sandbox = Sandbox::new();
    sandbox.mnsim("tiny.ron --out run", 0);
    assert!(
        sandbox
            .mnsim("tiny.ron --out run --resume --set wave.power=20W", 2)
            .stderr
            .contains("wave.power was \"10 W\" and is now \"20W\"")
    );
    sandbox.mnsim("tiny.ron --out run --resume --set run.duration=0.6us", 0);
    sandbox.mnsim("tiny.ron --out whole --set run.duration=0.6us", 0);
    assert!(sandbox.bits("run") == sandbox.bits("whole"));
    let time = sandbox.record("run").dataset.values("time").to_vec();
    let gaps: Vec<Duration> = time.windows(2).map(|pair| Duration::from_secs_f64(1e6 * (pair[1] - pair[0]))).collect();
    assert!(
        gaps[..gaps.len() - 1].iter().all(|gap| gap.abs_diff(gaps[0]) < gaps[0] / 4),
        "the history has no missing or repeated rows"
    );
}
