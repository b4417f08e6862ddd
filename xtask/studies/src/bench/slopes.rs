//! What slopes add to a run, and the time of a fit that uses them, each over that of a plain run.

use std::time::Instant;

use anyhow::Result;

use crate::exhibit::exhibit;
use crate::flow::slopes::{examples, with_slopes};
use crate::flow::{fits, quick};
use crate::table::Table;

/// The two take so many turns, and each one's median counts.
const TURNS: usize = 3;

/// The seconds of a `plain` piece of work, and of the `other`.
fn in_turns<A, B>(plain: impl Fn() -> Result<A>, other: impl Fn() -> Result<B>) -> Result<[f64; 2]> {
    let mut times = [Vec::new(), Vec::new()];
    for _ in 0..TURNS {
        let clock = Instant::now();
        plain()?;
        let between = clock.elapsed().as_secs_f64();
        other()?;
        times[0].push(between);
        times[1].push(clock.elapsed().as_secs_f64() - between);
    }
    times.iter_mut().for_each(|own| own.sort_by(f64::total_cmp));
    Ok(times.map(|own| own[TURNS / 2]))
}

/// Runs the benchmark.
pub fn slopes() -> Result<()> {
    let cores = std::thread::available_parallelism()?.get();
    let mut table = Table::new(&[
        "example",
        "a run on one thread, s",
        "eight slopes add, runs",
        "on all threads, s",
        "they add, runs",
    ]);
    for (name, keys) in examples() {
        let (case, mut row) = (quick(name, "")?, vec![format!("`{name}`")]);
        for threads in [1, cores] {
            let [plain, whole] = in_turns(|| with_slopes(&case, &[], threads), || with_slopes(&case, &keys, threads))?;
            row.extend([format!("{plain:.2}"), format!("{:.1}", whole / plain - 1.0)]);
        }
        table.row(row);
    }
    let case = quick("ecr", "")?;
    let stand = fits::stand(&case, 3)?;
    let [plain, fit] = in_turns(|| with_slopes(&case, &[], cores), || fits::fit(&case, &stand, cores))?;
    exhibit(
        "slopes",
        format!("{table}\nA fit of two keys to three points of `ecr` takes {fit:.1} s, or {:.1} runs.\n", fit / plain),
    )
}
