//! The processes of an MPI job, or this one alone.

use std::sync::Arc;

use anyhow::Result;
use mn_particles::Team;

use super::explain;

/// Runs `job` alone, and returns the exit code.
#[cfg(not(feature = "mpi"))]
pub(super) fn with_team(job: impl FnOnce(Arc<dyn Team>) -> Result<i32>) -> i32 {
    if launched_ranks() > 1 {
        let cause = "this mnsim has no MPI built in, so every rank would run the whole case. Build it with --features mpi, \
                     or set MNSIM_RANKS=1 if each rank has a case of its own";
        return explain(&mnsim::Refusal(cause.into()).into());
    }
    alone(job)
}

fn alone(job: impl FnOnce(Arc<dyn Team>) -> Result<i32>) -> i32 {
    job(Arc::new(mn_particles::Alone)).unwrap_or_else(|error| explain(&error))
}

/// The copies of this command that a launcher has started. `MNSIM_RANKS=1` says that each has a case of its own.
pub(super) fn launched_ranks() -> usize {
    let number = |name: &str| std::env::var(name).ok()?.parse::<usize>().ok();
    // A batch script and an interactive shell have the job's tasks in their environment too, and are not among them.
    const FIRST_SPECIAL_STEP: usize = 0xffff_fff0;
    let step = number("SLURM_STEP_ID").or(number("SLURM_STEPID"));
    // What such a shell launches inherits its terminal's port. But the shell is task 0, and never this process.
    let is_launched = number("SLURM_PROCID") > Some(0) || number("SLURM_TASK_PID") == Some(std::process::id() as usize);
    let is_shell = (number("SLURM_PTY_PORT").is_some() && !is_launched) || step >= Some(FIRST_SPECIAL_STEP);
    let is_task = step.is_some() || number("SLURM_PROCID") > Some(0);
    let tasks = number("SLURM_STEP_NUM_TASKS").or(number("SLURM_NTASKS").filter(|_| is_task)).filter(|_| !is_shell);
    ["MNSIM_RANKS", "OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE"]
        .into_iter()
        .find_map(number)
        .or(tasks)
        .unwrap_or(1)
}

/// Runs `job` on every rank, and returns the exit code. An error or a panic on one rank ends them all.
#[cfg(feature = "mpi")]
pub(super) fn with_team(job: impl FnOnce(Arc<dyn Team>) -> Result<i32>) -> i32 {
    // For one rank, MPI would start a daemon only to find this process alone.
    if launched_ranks() == 1 && (std::env::var_os("PMIX_RANK").is_none() || std::env::var_os("MNSIM_RANKS").is_some()) {
        return alone(job);
    }
    let unconnected = || {
        let cause = "the launcher has not connected its ranks to this MPI, so each would run the whole case. \
                 Give srun --mpi=pmix, or use the mpirun that mnsim was built with";
        explain(&mnsim::Refusal(cause.into()).into())
    };
    if !["OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK"].iter().any(|name| std::env::var_os(name).is_some()) {
        return unconnected();
    }
    let world = match mnsim::World::join() {
        Ok(world) if world.size() < launched_ranks() => return unconnected(),
        Ok(world) => Arc::new(world),
        Err(error) => return explain(&error),
    };
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| job(world.clone())));
    match outcome.unwrap_or_else(|_| Err(anyhow::anyhow!("rank {} panicked", world.rank()))) {
        Ok(code) => code,
        Err(error) if world.size() == 1 => explain(&error),
        Err(error) => {
            // Most errors are the same on every rank. If rank 0 has this one too, it ends the job first and says it once.
            if world.rank() > 0 {
                std::thread::sleep(std::time::Duration::from_secs(2));
            }
            world.abort(explain(&error))
        }
    }
}
