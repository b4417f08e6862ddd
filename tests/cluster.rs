//! What schedulers, launchers and shared file systems do to a run.

use std::process::Stdio;

use mn_report::Status;

use crate::sandbox::{MNSIM, Sandbox, expect, signal};

#[test]
fn a_hangup_leaves_a_checkpoint_unless_the_run_is_to_outlive_its_terminal() {
    let sandbox = Sandbox::new();
    for (out, launch, status) in
        [("plain", "--default-signal=HUP", Status::Interrupted), ("kept", "nohup", Status::Finished)]
    {
        let line = format!("tiny.ron --threads 1 --set run.duration=2us --out {out}");
        let mut command = sandbox.command("env", launch);
        let mut child =
            command.arg(MNSIM).args(line.split(' ')).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        sandbox.wait_for(&mut child, &[format!("{out}/case.ron")]);
        signal(&child, "HUP");
        assert_eq!(child.wait().unwrap().code(), Some(if status == Status::Finished { 0 } else { 129 }));
        assert_eq!(sandbox.record(out).summary.status, status);
    }
}

#[test]
fn several_ranks_that_share_nothing_are_refused_and_a_batch_script_is_not() {
    let sandbox = Sandbox::new();
    let run =
        |variables: &str, code| expect(sandbox.command("env", variables).args([MNSIM, "tiny.ron", "--force"]), code);
    for variables in [
        "PMI_SIZE=2",
        "SLURM_STEP_NUM_TASKS=2",
        "SLURM_NTASKS=2 SLURM_STEP_ID=0",
        "SLURM_PTY_PORT=1 SLURM_STEP_NUM_TASKS=2 SLURM_PROCID=1",
    ] {
        assert!(run(variables, 2).stderr.contains("would run the whole case"));
    }
    run("SLURM_NTASKS=8 SLURM_PROCID=0", 0);
    run("SLURM_PTY_PORT=1 SLURM_STEP_NUM_TASKS=2 SLURM_PROCID=0 SLURM_TASK_PID=1", 0);
    let as_task =
        "exec env SLURM_PTY_PORT=1 SLURM_STEP_NUM_TASKS=2 SLURM_PROCID=0 SLURM_TASK_PID=$$ \"$0\" tiny.ron --force";
    expect(sandbox.command("sh", "-c").args([as_task, MNSIM]), 2);
    run("SLURM_STEP_NUM_TASKS=2 MNSIM_RANKS=1", 0);
}

/// A library that is loaded first answers every `flock` as a mount without locks does.
#[cfg(target_os = "linux")]
#[test]
fn a_file_system_without_locks_is_used_with_a_warning() {
    let sandbox = Sandbox::new();
    let source = "#include <errno.h>\nint flock(int file, int operation) { errno = ENOLCK; return -1; }\n";
    std::fs::write(sandbox.path("lock.c"), source).unwrap();
    expect(&mut sandbox.command("cc", "-shared -fPIC lock.c -o lock.so"), 0);
    let printed = expect(sandbox.command(MNSIM, "tiny.ron").env("LD_PRELOAD", sandbox.path("lock.so")), 0);
    assert!(printed.stderr.contains("has no locks"));
}

#[test]
fn a_folder_that_netcdf_cannot_write_is_refused_before_any_work() {
    let sandbox = Sandbox::new();
    assert!(sandbox.mnsim(r"tiny.ron --out a\b", 2).stderr.contains("backslash"));
    assert_eq!(sandbox.list("."), ["tiny.ron"]);
}
