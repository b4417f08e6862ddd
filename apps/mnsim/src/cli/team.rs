//! The processes of an MPI job, or this one alone.

use std::sync::Arc;

use anyhow::Result;
use mn_particles::Team;

use super::explain;

/// Runs `job` alone, and returns the exit code.
#[cfg(not(feature = "mpi"))]
pub(super) fn with_team(job: impl FnOnce(Arc<dyn Team>) -> Result<i32>) -> i32 {
    if launched_ranks() > 1 {
        let cause =
            "this mnsim has no MPI built in, so every rank would run the whole case. Build it with --features mpi";
        return explain(&mnsim::Refusal(cause.into()).into());
    }
    alone(job)
}

fn alone(job: impl FnOnce(Arc<dyn Team>) -> Result<i32>) -> i32 {
    job(Arc::new(mn_particles::Alone)).unwrap_or_else(|error| explain(&error))
}

/// The ranks that Open MPI's launcher has started.
pub(super) fn launched_ranks() -> usize {
    std::env::var("OMPI_COMM_WORLD_SIZE").ok().and_then(|size| size.parse().ok()).unwrap_or(1)
}

/// Runs `job` on every rank, and returns the exit code. An error or a panic on one rank ends them all.
#[cfg(feature = "mpi")]
pub(super) fn with_team(job: impl FnOnce(Arc<dyn Team>) -> Result<i32>) -> i32 {
    // Without a launcher, MPI would start a daemon only to find this process alone.
    if !["OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK"].iter().any(|name| std::env::var_os(name).is_some()) {
        return alone(job);
    }
    let world = match mnsim::World::join() {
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
