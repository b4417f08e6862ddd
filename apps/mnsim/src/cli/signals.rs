//! The signals that end a run with a checkpoint.

use std::io::IsTerminal;
use std::os::unix::process::parent_id;
use std::sync::atomic::Ordering;
use std::time::Duration;

use mnsim::{Message, Run};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ};
use sysinfo::{Pid, ProcessesToUpdate, System};

/// Makes `run` stop at those that terminals and schedulers send before the end.
pub(super) fn catch(run: &Run) -> std::io::Result<()> {
    let hangup = (!ignores_hangup()).then_some(SIGHUP);
    for signal in [SIGINT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU].into_iter().chain(hangup) {
        signal_hook::flag::register_usize(signal, run.signal.clone(), signal as usize)?;
    }
    if Message::are_wanted() {
        stop_with_parent(run);
    }
    // A limit on file size is then a failed write, like a full disk.
    signal_hook::flag::register(SIGXFSZ, Default::default()).map(drop)
}

/// A run that another program has started ends with that program, even if that is killed and can tell nobody.
fn stop_with_parent(run: &Run) {
    const WATCH_EVERY: Duration = Duration::from_millis(100);
    let parent = std::env::var("MNSIM_PARENT").ok().and_then(|id| id.parse().ok()).map(Pid::from_u32);
    let (first, signal) = (parent_id(), run.signal.clone());
    // It may have ended before this process looked.
    let mut system = System::new();
    let was_alive = parent.is_none_or(|parent| system.refresh_processes(ProcessesToUpdate::Some(&[parent]), true) > 0);
    std::thread::spawn(move || {
        while was_alive && parent_id() == first {
            std::thread::sleep(WATCH_EVERY);
        }
        signal.store(SIGHUP as usize, Ordering::Relaxed);
    });
}

/// Whether the run is to outlive its terminal, as under `nohup`. Where the system does not say, the sign is that
/// `nohup` takes the output off the terminal.
fn ignores_hangup() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    ignored.map_or(!std::io::stdout().is_terminal(), |mask| mask >> (SIGHUP - 1) & 1 == 1)
}

/// That of an interrupted run. A rank that stopped for another's signal has had none.
pub(super) fn exit_code(run: &Run) -> i32 {
    match run.signal.load(Ordering::Relaxed) {
        0 => 128 + SIGINT,
        signal => 128 + signal as i32,
    }
}
