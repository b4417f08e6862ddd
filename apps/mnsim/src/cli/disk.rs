//! The room that a sweep takes on the disk.

use std::path::Path;

use indicatif::DecimalBytes;
use mn_case::Problem;
use mnsim::Refusal;

/// A run's report holds the program that draws it, and most of the rest does not depend on the case.
const BYTES_PER_RUN: f64 = 5.2e6;
/// Its maps in three files,
const BYTES_PER_FLOW_CELL: f64 = 300.0;
/// and its two checkpoints.
const BYTES_PER_PARTICLE: f64 = 64.0;
/// More than this is worth a warning, which even a quiet sweep shows.
const MUCH: f64 = 1e10;

fn needed(problem: &Problem) -> f64 {
    let maps = problem.model().flow().map_or(0.0, |design| BYTES_PER_FLOW_CELL * design.cells() as f64);
    BYTES_PER_RUN + maps + problem.model().tube().map_or(0.0, |tube| BYTES_PER_PARTICLE * tube.particles)
}

/// Says what so many `points` like `problem` will take.
pub(super) fn announce(points: usize, problem: &Problem) {
    let bytes = points as f64 * needed(problem);
    let text = format!("{points} points, whose folders will take about {}", DecimalBytes(bytes as u64));
    if bytes > MUCH { tracing::warn!("{text}") } else { tracing::info!("{text}") }
}

/// Refuses `problems` whose runs would fill the disk of a `folder`, which need not exist yet.
pub(super) fn require<'a>(problems: impl Iterator<Item = &'a Problem>, folder: &Path) -> Result<(), Refusal> {
    let needed = problems.map(needed).sum::<f64>() as u64;
    let nearest = folder.ancestors().chain([Path::new(".")]).find_map(|path| rustix::fs::statvfs(path).ok());
    // Some network file systems report no size at all.
    match nearest
        .filter(|disk| disk.f_blocks > 0)
        .map(|disk| disk.f_bavail * disk.f_frsize)
        .filter(|&free| free < needed)
    {
        Some(free) => Err(Refusal(format!(
            "the points that are left need about {}, and the disk has {}. Vary fewer values, or choose another disk with --out",
            DecimalBytes(needed),
            DecimalBytes(free)
        ))),
        None => Ok(()),
    }
}
