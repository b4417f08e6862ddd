//! Whole runs from the command line: against an earlier release's, with an antenna against none,
//! on two threads against one, and on a finer mesh.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use mn_particles::SimdLevel;

use super::scaling::status_bytes;
use crate::exhibit::exhibit;
use crate::flow::{fits, quick};
use crate::runs::{folder, repository};
use crate::table::Table;

/// The contenders take turns so often, and the median counts.
const TURNS: usize = 5;
const QUICK: &str = "--set axisymmetric.kinetic=false --set axisymmetric.band=false";

/// The seconds and the most bytes that a `program` takes with this `line`, in which `CASE` stands for a `case`.
///
/// The line may begin with `SIMD=` and a level.
fn measure(program: &Path, case: &str, line: &str) -> Result<[f64; 2]> {
    let case = repository(&format!("{case}.ron"));
    let (level, line) = line
        .strip_prefix("SIMD=")
        .and_then(|rest| rest.split_once(' '))
        .map_or((None, line), |(level, rest)| (Some(level), rest));
    let words = line.split(' ').map(|word| if word == "CASE" { case.as_os_str() } else { word.as_ref() });
    let mut command = Command::new(program);
    command
        .envs(level.map(|level| ("MNSIM_SIMD", level)))
        .args(words)
        .arg("--force")
        .arg("--out")
        .arg(folder("bench").join("out"))
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    let (clock, mut child, mut most) = (Instant::now(), command.spawn()?, 0.0f64);
    loop {
        if let Some(status) = child.try_wait()? {
            ensure!(status.success(), "{} {line} has failed", program.display());
            return Ok([clock.elapsed().as_secs_f64(), most]);
        }
        most = most.max(status_bytes(&child.id().to_string(), "VmHWM:"));
        std::thread::sleep(Duration::from_millis(4));
    }
}

/// A table with a row for each pair of runs.
struct Contests(Table);

impl Contests {
    fn new() -> Result<Self> {
        std::fs::create_dir_all(folder("bench"))?;
        Ok(Self(Table::new(&["run", "over", "seconds", "ratio", "MB"])))
    }

    /// Each of a `pair` is a program and its line, and has one of the `cases`. It returns the first one's seconds.
    fn row(&mut self, name: &str, over: &str, cases: [&str; 2], pair: [(&Path, &str); 2], turns: usize) -> Result<f64> {
        let turn = |_| Ok([measure(pair[0].0, cases[0], pair[0].1)?, measure(pair[1].0, cases[1], pair[1].1)?]);
        let turns: Vec<[[f64; 2]; 2]> = (0..turns).map(turn).collect::<Result<_>>()?;
        let median =
            |side: usize, part: usize| crate::runs::tenths(turns.iter().map(|own| own[side][part]).collect())[1];
        let [seconds, bytes] = [0, 1].map(|part| [median(0, part), median(1, part)]);
        let both = |[first, second]: [f64; 2], digits: usize| format!("{first:.digits$} and {second:.digits$}");
        let ratio = format!("{:.2}", seconds[0] / seconds[1]);
        self.0.row([name.into(), over.into(), both(seconds, 2), ratio, both(bytes.map(|own| 1e-6 * own), 0)]);
        Ok(seconds[0])
    }
}

fn own_program() -> Result<PathBuf> {
    Ok(std::env::current_exe()?.with_file_name("mnsim"))
}

/// Times the first 0.3 µs of the paper's case M, by this build's `mnsim` and by the `earlier` one.
pub fn transients_against(earlier: &Path) -> Result<()> {
    const TURNS: usize = 7;
    let (own, mut contests) = (&own_program()?, Contests::new()?);
    for level in SimdLevel::available().into_iter().map(SimdLevel::name).filter(|name| name.starts_with("avx")) {
        for (cells, particles, step) in [(256, 200, 0.248), (128, 1000, 0.496)] {
            let line = format!(
                "SIMD={level} CASE --threads 1 --set run.duration=0.3us --set run.average_last=0.1us --set numerics.cells={cells} \
                 --set numerics.particles_per_cell={particles} --set numerics.time_step={step}ns"
            );
            let label = format!("{cells} cells of {particles} particles, {level}");
            contests.row(&label, "the earlier release", ["cases/M"; 2], [(own, &line), (earlier, &line)], TURNS)?;
        }
    }
    exhibit("transients", contests.0)
}

/// Runs the benchmark of this build's `mnsim` in two dimensions against the `earlier` one.
pub fn against(earlier: &Path) -> Result<()> {
    let (own, mut contests) = (&own_program()?, Contests::new()?);
    let mesh = |refinement: f64| format!("CASE {QUICK} --threads 1 --set axisymmetric.refinement={refinement}");
    for name in ["helicon", "ecr", "cubesat"] {
        let label = format!("`{name}` in closed form, on one thread");
        contests.row(
            &label,
            "the earlier release",
            [&format!("cases/{name}"); 2],
            [(own, &mesh(1.0)), (earlier, &mesh(1.0))],
            TURNS,
        )?;
    }
    let shipped = "CASE --threads 2";
    let plain = contests.row(
        "`helicon` as it ships, on two threads",
        "the earlier release",
        ["cases/helicon"; 2],
        [(own, shipped), (earlier, shipped)],
        3,
    )?;

    let driven = contests.row(
        "`cubesat-antenna` as it ships, on two threads",
        "the earlier release's `helicon`",
        ["cases/cubesat-antenna", "cases/helicon"],
        [(own, shipped), (earlier, shipped)],
        3,
    )?;
    let mut closed = Vec::new();
    for (name, threads) in
        ["helicon-antenna", "cubesat-antenna", "ecr-coaxial"].into_iter().flat_map(|name| [(name, 1), (name, 2)])
    {
        let line = format!("CASE {QUICK} --threads {threads}");
        let label = format!("`{name}` in closed form, on {}", ["one thread", "two threads"][threads - 1]);
        let seconds = contests.row(
            &label,
            "no antenna",
            [&format!("cases/{name}"); 2],
            [(own, &line), (own, &format!("{line} --set antenna=None"))],
            3,
        )?;
        closed.extend((threads == 2).then_some(seconds));
    }

    let stand = folder("bench").join("stand.csv");
    std::fs::write(&stand, fits::table(&fits::stand(&quick("ecr", "")?, 3)?))?;
    let free = fits::TRUTH.map(|(key, _)| format!("--free {key}")).join(" ");
    for (name, case, line) in [
        ("`helicon` as it ships", "cases/helicon", "CASE".into()),
        (
            "a sweep of six `cubesat`s",
            "cases/cubesat",
            format!("sweep CASE {QUICK} --vary thruster.power=40W,44W,48W,52W,56W,60W"),
        ),
        (
            "a fit of two keys to three points of `ecr`",
            "cases/ecr",
            format!("fit CASE {QUICK} --measured {} {free}", stand.display()),
        ),
    ] {
        let [one, two] = [1, 2].map(|threads| format!("{line} --threads {threads}"));
        contests.row(&format!("{name}, on one thread"), "two threads", [case; 2], [(own, &one), (own, &two)], 3)?;
    }
    for case in ["tests/plume", "cases/ecr", "cases/helicon"] {
        contests.row(
            &format!("`{case}.ron` with ten times the cells"),
            "its own",
            [case; 2],
            [(own, &mesh(3.16)), (own, &mesh(1.0))],
            1,
        )?;
    }
    let headline = format!(
        "On two cores, the example `helicon` takes {plain:.0} s, and `cubesat-antenna` {driven:.0} s. With a closed form for the \
         electrons, a thruster with an antenna takes {:.1} to {:.1} s.",
        closed.iter().copied().fold(f64::MAX, f64::min),
        closed.iter().copied().fold(0.0, f64::max)
    );
    exhibit("flows", contests.0).and_then(|()| exhibit("headline", headline))
}
