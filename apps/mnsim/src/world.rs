//! The ranks of an MPI job, as a team.

use anyhow::{Context, ensure};
use mn_particles::Team;
use mpi::Threading;
use mpi::collective::SystemOperation;
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};

/// Numbers in one message of a gather, well under the largest count that MPI takes.
const MESSAGE: usize = 1 << 24;

/// Every rank of the job. MPI ends when this is dropped.
pub struct World {
    _universe: Universe,
    rank: usize,
    size: usize,
}

impl World {
    /// Starts MPI, which can be done once.
    pub fn join() -> anyhow::Result<Self> {
        // One thread at a time sends, but it is a thread of rayon's and not the first.
        let (universe, threading) =
            mpi::initialize_with_threading(Threading::Serialized).context("MPI has already been started")?;
        ensure!(threading >= Threading::Serialized, "this MPI library cannot be used from threads");
        let world = universe.world();
        Ok(Self { rank: world.rank() as usize, size: world.size() as usize, _universe: universe })
    }

    /// Ends every rank.
    pub fn abort(&self, code: i32) -> ! {
        SimpleCommunicator::world().abort(code)
    }
}

impl Team for World {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.size
    }

    fn sum(&self, values: &mut [f64]) {
        let own = values.to_vec();
        SimpleCommunicator::world().all_reduce_into(&own[..], values, SystemOperation::sum());
    }

    fn gather(&self, mut values: Vec<f64>) -> Vec<f64> {
        let world = SimpleCommunicator::world();
        if self.rank > 0 {
            // An empty message ends a rank's part.
            values.chunks(MESSAGE).chain([&[][..]]).for_each(|part| world.process_at_rank(0).send(part));
            return Vec::new();
        }
        for rank in 1..world.size() {
            let parts = std::iter::repeat_with(|| world.process_at_rank(rank).receive_vec::<f64>().0);
            parts.take_while(|part| !part.is_empty()).for_each(|part| values.extend(part));
        }
        values
    }
}
