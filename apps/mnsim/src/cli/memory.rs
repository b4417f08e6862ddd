//! The memory that a run needs, and that its job may use.

use std::path::Path;
use std::sync::LazyLock;

use indicatif::HumanBytes;
use mn_case::Problem;
use mnsim::Refusal;
use rustix::process::{Resource, getrlimit};
use sysinfo::System;

/// A particle at the start and the end of a step, and its copy in a checkpoint.
const BYTES_PER_PARTICLE: f64 = 96.0;
/// The tables, the preconditioner and the statistics.
const BYTES_PER_CELL: f64 = 8e3;
/// The program and its report.
const BYTES_BESIDES: f64 = 60e6;
/// `ulimit` counts what is reserved, and not what is used. The libraries and the threads reserve at least this much besides.
const RESERVED_BESIDES: u64 = 200_000_000;

pub(super) fn needed(problem: &Problem) -> f64 {
    let of_tube =
        |tube: &Problem| BYTES_PER_PARTICLE * tube.particles + BYTES_PER_CELL * tube.setting.grid.cells() as f64;
    BYTES_BESIDES + of_flows(problem) + problem.model().tube().map_or(0.0, of_tube)
}

/// On their first mesh.
fn of_flows(problem: &Problem) -> f64 {
    problem.model().flow().map_or(0.0, |design| mnsim::flow_bytes(design, design.setup.refinement))
}

/// The bytes that the flows of each of so many `copies` of a `problem` may grow to.
pub(super) fn for_flows(problem: &Problem, copies: usize) -> Option<f64> {
    Some(available() as f64 / copies as f64 - (needed(problem) - of_flows(problem)))
}

/// The bytes that the machine has, or this job's share of them, or what `ulimit` leaves of use to this process.
fn available() -> u64 {
    static BYTES: LazyLock<u64> = LazyLock::new(|| {
        let mut system = System::new();
        system.refresh_memory();
        let membership = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
        let of_machine = Some(system.total_memory()).filter(|&bytes| bytes > 0);
        let of_job = group_limit(&membership, "/sys/fs/cgroup".as_ref());
        let of_process = [Resource::As, Resource::Data].into_iter().filter_map(|kind| getrlimit(kind).current).min();
        let of_process = of_process.map(|limit| limit.saturating_sub(RESERVED_BESIDES));
        [of_machine, of_job, of_process].into_iter().flatten().min().unwrap_or(u64::MAX)
    });
    *BYTES
}

/// How many runs of `problem` there is room for at once, from one to the `most`.
pub(super) fn room_for(problem: &Problem, most: usize) -> usize {
    ((available() as f64 / needed(problem)) as usize).clamp(1, most)
}

/// Refuses a problem if `copies` times its memory is more than is available.
pub(super) fn require(problem: &Problem, copies: f64) -> Result<(), Refusal> {
    let (needed, available) = ((needed(problem) * copies) as u64, available());
    if needed <= available {
        return Ok(());
    }
    if of_flows(problem) * copies > 0.5 * needed as f64 {
        let [needed, available] = [needed, available].map(HumanBytes);
        return Err(Refusal(format!(
            "the flow needs {needed} of memory, and the limits of this job leave it {available}, so it would run out. Lower axisymmetric.refinement"
        )));
    }
    Err(Refusal(format!(
        "about {:.1e} particles need {} of memory, and this job has {}. Lower numerics.particles_per_cell or numerics.cells",
        problem.particles,
        HumanBytes(needed),
        HumanBytes(available)
    )))
}

/// The lowest limit on the control groups in `membership` or on any above them, in the tree at `root`.
fn group_limit(membership: &str, root: &Path) -> Option<u64> {
    let limits = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (tree, file) = match controllers {
            "" => (root.into(), "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => (root.join("memory"), "memory.limit_in_bytes"),
            _ => return None,
        };
        let limit = |group: &Path| std::fs::read_to_string(tree.join(group).join(file)).ok()?.trim().parse().ok();
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(limit).min()
    };
    membership.lines().filter_map(limits).min()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_jobs_limit_is_found_above_its_own_group_in_either_version() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("job/memory.max", "2000"),
            ("job/step/memory.max", "max"),
            ("memory/job/memory.limit_in_bytes", "1000"),
            ("memory/job/step/memory.limit_in_bytes", "9223372036854771712"),
        ] {
            std::fs::create_dir_all(root.path().join(file).with_file_name("")).unwrap();
            std::fs::write(root.path().join(file), limit).unwrap();
        }
        let limits = ["0::/job/step", "4:cpu,memory:/job/step\n0::/", "0::/other"]
            .map(|text| super::group_limit(text, root.path()));
        assert_eq!(limits, [Some(2000), Some(1000), None]);
    }
}
