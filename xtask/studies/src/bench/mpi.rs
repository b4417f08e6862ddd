//! The speed of an MPI job's ranks against one of them, and the cost model's inputs.

use anyhow::Result;

/// Fails: this build has no MPI.
#[cfg(not(feature = "mpi"))]
pub fn ranks() -> Result<()> {
    anyhow::bail!("this needs the mpi feature: run `cargo xtask bench --mpi`")
}

/// Times rank 0 alone and all the ranks together, in turn, and predicts larger jobs.
#[cfg(feature = "mpi")]
pub fn ranks() -> Result<()> {
    use std::sync::Arc;
    use std::time::{Duration, Instant};

    use mn_particles::{Team, on_threads};
    use mnsim::{Hardware, World};

    use super::{Contender, Filled, TURN_STEPS, WARM_UP, contender, particles, take_turns, turn, typical};
    use crate::exhibit::exhibit;
    use crate::table::Table;

    /// A usual InfiniBand network: seconds for each of an all-reduce's 2 log₂ R hops, and for each byte.
    const NETWORK: [f64; 2] = [2e-6, 1e-10];

    /// Every rank waits for the slowest, so a turn is lost whenever a neighbour disturbs any core. Many short ones leave
    /// some that show the code and not the machine.
    const ROUNDS: usize = 41;

    let world = Arc::new(World::join()?);
    let mut shared = Hardware::default();
    shared.team = world.clone();
    let (mut alone, together, sparse) = on_threads(1, || -> Result<_> {
        let mut filled = Filled::new(&[])?;
        let mut refined = |per_cell, hardware: &Hardware| filled.refined(per_cell, &[], hardware, WARM_UP);
        let own = Hardware::default();
        Ok((refined(1000, &own)?, refined(1000, &shared)?, [refined(10, &own)?, refined(40, &own)?]))
    })??;
    let many = particles(&alone);
    let single = || {
        // The others sleep through most of it, so that they do not spin beside it.
        let timing = if world.rank() == 0 { on_threads(1, || turn(&mut alone, TURN_STEPS))?? } else { [0.0; 2] };
        std::thread::sleep(Duration::from_millis(if world.rank() > 0 { 500 } else { 0 }));
        world.sum(&mut [0.0]);
        Ok(timing)
    };
    let mut contenders: [Contender; 2] = [(String::new(), Box::new(single)), contender("", together, 1, TURN_STEPS)];
    let turns = take_turns(&mut contenders, ROUNDS)?;

    // Two species' charge and current on 513 nodes, and their flows through the walls.
    let mut message = vec![0.0; 2 * (3 * 513 + 9)];
    let clock = Instant::now();
    (0..1000).for_each(|_| world.sum(&mut message));
    let exchange = clock.elapsed().as_secs_f64() / 1000.0;
    if world.rank() > 0 {
        return Ok(());
    }
    let mut table = Table::new(&["turn", "one rank, ns", &format!("{} ranks, ns", world.size()), "speed-up"]);
    for (name, place) in [("fastest", 0), ("first quartile", ROUNDS / 4), ("median", ROUNDS / 2)] {
        let [one, all] = [turns[0][place][0], turns[1][place][0]];
        table.row([name.into(), format!("{one:.1}"), format!("{all:.1}"), format!("{:.2}", one / all)]);
    }
    exhibit("measured", table)?;

    let [one, evaluations] = typical(&turns[0]);
    let fixed = evaluations * fixed_cost(sparse)?;
    let each = 1e-9 * one - fixed / many;
    let bytes = 8.0 * message.len() as f64;
    let costs = format!(
        "A step costs {:.1} ns a particle and {:.0} µs besides. A message has {bytes} bytes and takes {:.1} µs.\n",
        1e9 * each,
        1e6 * fixed,
        1e6 * exchange
    );
    let mut table = Table::new(&["ranks", "predicted efficiency, 3.6 million particles", "360 million"]);
    for ranks in [4.0f64, 16.0, 64.0, 256.0, 1024.0] {
        let messages = evaluations * (exchange + 2.0 * (NETWORK[0] * ranks.log2() + NETWORK[1] * bytes))
            + 2.0 * NETWORK[0] * ranks.log2();
        let efficiency =
            |particles: f64| 100.0 * (each * particles + fixed) / (each * particles + ranks * (fixed + messages));
        table.row([ranks.to_string(), format!("{:.0} %", efficiency(3.6e6)), format!("{:.0} %", efficiency(3.6e8))]);
    }
    exhibit("predicted", format!("{costs}\n{table}"))
}

/// The seconds of an evaluation with no particles, from the line through two `sparse` nozzles.
///
/// Both fit the cache, so that a particle costs the same in each. The fastest turn counts, since the difference is small.
#[cfg(feature = "mpi")]
fn fixed_cost(sparse: [mnsim::Nozzle; 2]) -> Result<f64> {
    use super::{TURN_STEPS, contender, particles, take_turns};

    const ROUNDS: usize = 101;
    let [few, more] = sparse.each_ref().map(particles);
    let turns = take_turns(&mut sparse.map(|nozzle| contender("", nozzle, 1, TURN_STEPS)), ROUNDS)?;
    let fastest =
        |side: usize| turns[side].iter().map(|[time, evaluations]| 1e-9 * time / evaluations).fold(f64::MAX, f64::min);
    let fixed = (fastest(0) - fastest(1)) * few * more / (more - few);
    anyhow::ensure!(fixed > 0.0, "a step's fixed cost is lost in the machine's noise: run it again when that is quiet");
    Ok(fixed)
}
