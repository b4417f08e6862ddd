//! The commands.

mod answer;
mod args;
mod check;
mod disk;
mod examples;
mod fit;
mod memory;
mod points;
mod signals;
mod sweep;
mod team;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{CommandFactory, FromArgMatches};
use mn_case::CaseError;
use mn_particles::SimdLevel;
use mn_report::{RunRecord, Status};
use mnsim::{Message, Refusal, Run, Start};
use tracing::level_filters::LevelFilter;

use self::args::{Arguments, Command, RunFlags};

const FAILED: i32 = 1;
const BAD_INPUT: i32 = 2;
/// The most threads that are started. It is far above any machine's cores.
const MOST_THREADS: usize = 4096;

fn grammar() -> clap::Command {
    let simd = simd_level().unwrap_or_else(|_| SimdLevel::best()).name();
    let version = format!(
        "{} (SIMD: {simd}; MPI: {})",
        env!("CARGO_PKG_VERSION"),
        if cfg!(feature = "mpi") { "built in" } else { "not built in" }
    );
    Arguments::command().version(&*version.leak())
}

/// Runs the command line, and returns the exit code.
pub(crate) fn run() -> i32 {
    let arguments = Arguments::from_arg_matches(&grammar().get_matches()).unwrap_or_else(|error| error.exit());
    let outcome = match (arguments.command, arguments.case) {
        (None, case) => {
            let (path, keys) = (case.unwrap_or_default(), arguments.sensitivity);
            return team::with_team(|team| run_case(&path, &arguments.flags, keys, team));
        }
        (Some(Command::Sweep { case, vary, flags }), _) => sweep::sweep(&case, &vary, &flags),
        (Some(Command::Fit { case, measured, free, flags }), _) => fit::fit(&case, &measured, &free, &flags),
        (Some(Command::Check { case, changes }), _) => {
            changes.load(&case, []).map_err(Into::into).and_then(check::check)
        }
        (Some(Command::Expand { case, changes }), _) => changes
            .load(&case, [])
            .map_err(Into::into)
            .map(|case| print_exactly(format_args!("{}\x0c{}{:?}", case.as_given, case.text, case.table))),
        (Some(Command::Answer { case, flags }), _) => answer::answer(&case, &flags),
        (Some(Command::Report { runs, out, measured }), _) => report(&runs, out, &measured),
        (Some(Command::New { name }), _) => examples::named(&name).map_err(Into::into).map(print),
        (Some(Command::Generate { shell }), _) => generate(shell),
    };
    outcome.unwrap_or_else(|error| explain(&error))
}

/// Prints an error, and returns its exit code.
fn explain(error: &anyhow::Error) -> i32 {
    match Message::are_wanted() {
        true => Message::Error { text: &error.to_string() }.send(),
        false => _ = writeln!(std::io::stderr(), "error: {}", harmless(error)),
    }
    if error.is::<CaseError>() || error.is::<Refusal>() { BAD_INPUT } else { FAILED }
}

/// `text` with each code that a terminal would obey spelt out, since a title or a file's name may hold one.
fn harmless(text: impl std::fmt::Display) -> String {
    let spelt = |c: char| if c.is_control() && !"\n\t".contains(c) { c.escape_default().to_string() } else { c.into() };
    text.to_string().chars().map(spelt).collect()
}

/// Writes text for people to stdout, and returns the exit code.
fn print(text: impl std::fmt::Display) -> i32 {
    print_exactly(harmless(text))
}

/// The same with any text. A reader that has gone away is no failure.
fn print_exactly(text: impl std::fmt::Display) -> i32 {
    match write!(std::io::stdout(), "{text}") {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => explain(&error.into()),
        _ => 0,
    }
}

/// The fastest level, unless `MNSIM_SIMD` names another.
fn simd_level() -> Result<SimdLevel, Refusal> {
    let Ok(wanted) = std::env::var("MNSIM_SIMD") else { return Ok(SimdLevel::best()) };
    let levels = SimdLevel::available();
    let names: Vec<&str> = levels.iter().map(|level| level.name()).collect();
    let refusal = Refusal(format!("MNSIM_SIMD is {wanted}, but this processor has only {}", names.join(", ")));
    levels.into_iter().find(|level| level.name() == wanted).ok_or(refusal)
}

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

impl RunFlags {
    fn thread_count(&self, usual: usize) -> Result<usize, Refusal> {
        let threads = self.threads.map_or(usual, |threads| threads.get().into());
        if threads <= MOST_THREADS {
            Ok(threads)
        } else {
            Err(Refusal(format!("--threads is limited to {MOST_THREADS}")))
        }
    }

    /// Starts the log, catches the signals, and describes the run.
    fn prepare(&self, case: &Path, speaks: bool) -> Result<Run> {
        let level = if !speaks {
            LevelFilter::OFF
        } else if self.quiet {
            LevelFilter::WARN
        } else {
            LevelFilter::INFO
        };
        tracing_subscriber::fmt()
            .with_writer(std::io::stderr)
            .with_max_level(level)
            .with_target(false)
            .without_time()
            .log_internal_errors(false)
            .init();
        let mut run = Run::default();
        run.folder = self.folder(case);
        run.progress_bar = speaks && !self.quiet;
        run.progress_lines = speaks && Message::are_wanted();
        run.hardware.simd = simd_level()?;
        run.start = if self.force {
            Start::Force
        } else if self.resume {
            Start::Resume
        } else {
            Start::New
        };
        signals::catch(&run)?;
        Ok(run)
    }
}

fn run_case(
    path: &Path,
    flags: &RunFlags,
    keys: Vec<String>,
    team: std::sync::Arc<dyn mn_particles::Team>,
) -> Result<i32> {
    let case = flags.changes.load(path, [])?;
    let speaks = team.rank() == 0;
    memory::require(&case.problem, 1.0 / team.size() as f64)?;
    let threads = flags.thread_count(if team.size() > 1 { 1 } else { cores() })?;
    let mut run = flags.prepare(path, speaks)?;
    if team.size() > 1 && threads > cores() {
        tracing::warn!(
            "{threads} threads share the {} cores that this rank is bound to. Give mpirun --bind-to none, or srun --cpus-per-task={threads}",
            cores()
        );
    }
    // Ranks may have different limits, and all must choose one mesh.
    run.memory = memory::for_flows(&case.problem, 1).filter(|_| team.size() == 1);
    (run.hardware.team, run.sensitivities) = (team, keys);
    case.problem
        .assumptions()
        .iter()
        .filter_map(mn_case::Assumption::warning)
        .for_each(|warning| tracing::warn!("{warning}"));
    let folder = run.folder.display();
    let size = case.problem.model().size();
    tracing::info!(
        "{}: {size} on {threads} threads ({}), into {folder}",
        harmless(&case.title),
        run.hardware.simd.name()
    );

    let summary = mn_particles::on_threads(threads, || run.execute(&case))??.summary;
    let printed = if speaks { print(&summary) } else { 0 };
    Ok(match summary.status {
        Status::Finished => {
            tracing::info!("the plots are in {folder}/report.html");
            printed
        }
        Status::Interrupted => {
            match summary.cost.steps {
                0 => tracing::warn!("interrupted. Add --resume to go on"),
                step => tracing::warn!("interrupted at step {step}, with a checkpoint. Add --resume to go on"),
            }
            signals::exit_code(&run)
        }
        _ => {
            let text = &format!("{}. The output so far is in {folder}", summary.warnings[0]);
            tracing::error!("{text}");
            if run.progress_lines {
                Message::Error { text }.send();
            }
            FAILED
        }
    })
}

fn report(runs: &[PathBuf], out: Option<PathBuf>, measured: &[PathBuf]) -> Result<i32> {
    let records: Result<Vec<_>, _> = runs.iter().map(|run| RunRecord::read(run)).collect();
    let out = out.unwrap_or_else(|| match runs {
        [run] if run.is_dir() => run.join("report.html"),
        [file] => file.with_file_name("report.html"),
        _ => "report.html".into(),
    });
    if out.exists() && out.extension().is_none_or(|extension| extension != "html" && extension != "htm") {
        Err(Refusal(format!("{} exists and is not a report. Give --out a name that ends in .html", out.display())))?;
    }
    let probed = measured.iter().map(|path| mn_case::read_probe(path)).collect::<Result<Vec<_>, _>>()?.concat();
    let measurement = |mn_case::Probed { variable, points, description, distance }| mn_report::Measurement {
        variable,
        points,
        description,
        distance,
    };
    let measurements: Vec<_> = probed.into_iter().map(measurement).collect();
    let misfits =
        mn_report::write_comparison(&records.map_err(|error| Refusal(error.to_string()))?, &measurements, &out)?;
    misfits.iter().for_each(|misfit| _ = print(format_args!("{misfit}\n")));
    Ok(print(format_args!("{}\n", out.display())))
}

fn generate(shell: Option<clap_complete::Shell>) -> Result<i32> {
    let mut grammar = Arguments::command().version(env!("CARGO_PKG_VERSION"));
    match shell {
        Some(shell) => clap_complete::generate(shell, &mut grammar, "mnsim", &mut std::io::stdout()),
        None => clap_mangen::Man::new(grammar).render(&mut std::io::stdout())?,
    }
    Ok(0)
}
