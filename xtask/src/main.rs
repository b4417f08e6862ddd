//! The project's automation. It links no system library, so it runs on a fresh machine and can set one up.

mod compat;
mod dist;
mod evidence;
mod python;
mod release;
mod setup;
mod shell;

use std::time::Duration;

use anyhow::Result;
use clap::{Args, Parser};

use crate::setup::Need;
use crate::shell::{binary, cargo, command, root, run};

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run cases/cubesat-antenna.ron and print its results
    Demo,
    /// Run the tests
    Test {
        /// Run those of two MPI ranks instead
        #[arg(long)]
        mpi: bool,
        /// Run only those of the Python package and of the manual
        #[arg(long, conflicts_with = "mpi")]
        python: bool,
        /// Run only the tests whose names hold this
        filter: Option<String>,
    },
    /// Check formatting, clippy's lints and the API docs, and the Python with ruff and mypy
    Lint,
    /// Install the system packages that the build needs
    Setup {
        /// Those for `--features mpi` too
        #[arg(long)]
        mpi: bool,
    },
    /// Check the movers, the collisions and the rays against theory: `[--collisions]`
    #[command(disable_help_flag = true)]
    Verify(Rest),
    /// Run the paper's five cases, and compare them with its Table 1: `[--full]`
    #[command(disable_help_flag = true)]
    Paper(Rest),
    /// Measure a case's discretisation errors: `[CASE] [--full]`
    #[command(disable_help_flag = true)]
    Convergence(Rest),
    /// Compare light stand-in ions with exact ones, and measure the scatter over seeds
    #[command(disable_help_flag = true)]
    Equivalence(Rest),
    /// Repeat the fits of the built-in cross sections, from LXCat's SIGLO database: `FILE`
    #[command(disable_help_flag = true)]
    Fits(Rest),
    /// Measure the waves that pass power from case M's ions to its electrons
    #[command(disable_help_flag = true)]
    Instability(Rest),
    /// Check the flow in two dimensions: `PART [--seed N]`, whose `--help` lists the parts
    #[command(disable_help_flag = true)]
    Flow(Rest),
    /// Compare the steady tube with the cross-check, and measure the examples' polytropic indices
    #[command(disable_help_flag = true)]
    Tube(Rest),
    /// Run the published thrusters, and draw them against their measurements
    #[command(disable_help_flag = true)]
    Validate(Rest),
    /// Write the manual's tables of keys and results from the code
    #[command(disable_help_flag = true)]
    Reference(Rest),
    /// Run random thrusters, and count those that settle: `[plumes | gas | thrusters] [--seed N] [--count N]`
    #[command(disable_help_flag = true)]
    Robustness(Rest),
    /// Time steps and whole runs: `[--steady | --transient | --answers | --flows | --slopes | --reading | --scaling | --mpi | --against PROGRAM]`
    #[command(disable_help_flag = true)]
    Bench(Rest),
    /// Run the studies whose tables in the manual are of other code, and write them in. It can be stopped, and goes on
    Evidence {
        /// Only list those studies, and fail if there are any
        #[arg(long, conflicts_with = "only")]
        check: bool,
        /// Run those whose commands begin so instead, like `verify` or "flow trends"
        only: Vec<String>,
    },
    /// Fuzz the readers of quantities, tables, cases and cross sections
    Fuzz {
        /// The time for all four
        #[arg(long, default_value_t = 15)]
        minutes: u64,
    },
    /// Build the wheel and the Debian package in target/dist
    Dist {
        /// Only the wheel
        #[arg(long, conflicts_with = "deb")]
        wheel: bool,
        /// Only the Debian package
        #[arg(long)]
        deb: bool,
    },
    /// Check that no public item of the last release has changed, with cargo-semver-checks
    Compat {
        /// The commit of that release
        #[arg(default_value = LAST_RELEASE)]
        release: String,
    },
}

#[derive(Args)]
struct Rest {
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<String>,
}

/// Every build names the whole workspace, so that all share one set of features and nothing is compiled twice.
const BUILD: [&str; 3] = ["--release", "--locked", "--workspace"];
const LAST_RELEASE: &str = "eacef95";
const MPI: &str = "--features=mn-studies/mpi";

fn main() -> Result<()> {
    match Task::parse() {
        Task::Demo => {
            build("mnsim", false)?;
            run(command(binary("mnsim")).args(["cases/cubesat-antenna.ron", "--out", "runs/demo", "--force"]))
        }
        Task::Test { python: true, filter, .. } => build("mnsim", false).and_then(|()| python::test(filter)),
        Task::Test { mpi: false, filter, .. } => {
            setup::ensure(&[Need::Netcdf, Need::Browser])?;
            let browser = setup::browser().map(|browser| ("CHROMIUM", browser));
            run(cargo("test").args(BUILD).arg("--no-fail-fast").args(&filter).envs(browser))?;
            if filter.is_none() { python::test(None) } else { Ok(()) }
        }
        Task::Test { mpi: true, filter, .. } => {
            setup::ensure(needs(true))?;
            run(cargo("test").args(BUILD).args([MPI, "--test", "mnsim"]).arg(filter.unwrap_or("ranks::".into())))
        }
        Task::Lint => lint(),
        Task::Setup { mpi } => setup::ensure(needs(mpi)),
        Task::Verify(rest) => study("verify", rest),
        Task::Paper(rest) => study("paper", rest),
        Task::Convergence(rest) => study("convergence", rest),
        Task::Equivalence(rest) => study("equivalence", rest),
        Task::Instability(rest) => study("instability", rest),
        Task::Flow(rest) => study("flow", rest),
        Task::Tube(rest) => study("tube", rest),
        Task::Validate(rest) => study("validate", rest),
        Task::Reference(rest) => study("reference", rest),
        Task::Fits(rest) => study("fits", rest),
        Task::Robustness(rest) => study("robustness", rest),
        Task::Bench(rest) => study("bench", rest),
        Task::Evidence { check: true, .. } => evidence::check(),
        Task::Evidence { only, .. } => evidence::renew_all(&only),
        Task::Fuzz { minutes } => fuzz(Duration::from_secs(60 * minutes)),
        Task::Dist { wheel, deb } => {
            // A system that is not Debian's gets only the wheel, unless the package is asked for.
            if deb || (!wheel && shell::succeeds("dpkg", &["--version"])) {
                build("mnsim", false).and_then(|()| dist::debian_package())?;
            }
            if deb { Ok(()) } else { python::wheel() }
        }
        Task::Compat { release } => {
            setup::ensure(needs(false))?;
            ensure_installed("cargo-semver-checks").and_then(|()| compat::check(&release))
        }
    }
}

fn needs(mpi: bool) -> &'static [Need] {
    if mpi { &[Need::Netcdf, Need::Mpi] } else { &[Need::Netcdf] }
}

fn build(name: &str, mpi: bool) -> Result<()> {
    setup::ensure(needs(mpi))?;
    run(cargo("build").args(BUILD).args(["--bin", name]).args(mpi.then_some(MPI)))
}

fn study(name: &str, Rest { arguments }: Rest) -> Result<()> {
    // A case's path is relative to where the user is.
    run(study_command(name, &arguments)?.current_dir(std::env::current_dir()?))
}

/// Builds what a study needs, and returns the command that runs it.
fn study_command(name: &str, arguments: &[String]) -> Result<std::process::Command> {
    let mpi = arguments.iter().any(|argument| argument == "--mpi");
    build("mn-studies", mpi)?;
    if arguments.iter().any(|argument| argument.starts_with("--against")) {
        build("mnsim", mpi)?;
    }
    let mut study = command(if mpi { "mpirun".into() } else { binary("mn-studies") });
    if mpi {
        // Two ranks on this machine, over shared memory. Containers often run as root.
        study
            .args(["-n", "2", "--allow-run-as-root", "--mca", "pml", "ob1", "--mca", "btl", "self,vader"])
            .arg(binary("mn-studies"));
    }
    study.arg(name).args(arguments);
    Ok(study)
}

fn ensure_installed(tool: &str) -> Result<()> {
    if shell::succeeds(tool, &["--help"]) {
        return Ok(());
    }
    eprintln!("{tool} is missing, so xtask will install it.");
    run(cargo("install").args(["--locked", tool]))
}

fn lint() -> Result<()> {
    python::lint()?;
    setup::ensure(needs(true))?;
    run(cargo("fmt").args(["--all", "--check"]))?;
    run(cargo("fmt").args(["--manifest-path", "tests/fuzz/Cargo.toml", "--check"]))?;
    for features in [None, Some("--all-features")] {
        run(cargo("clippy").args(BUILD).arg("--all-targets").args(features).args(["--", "--deny", "warnings"]))?;
    }
    run(cargo("clippy").args(["--manifest-path", "tests/fuzz/Cargo.toml", "--", "--deny", "warnings"]))?;
    run(cargo("doc")
        .args(BUILD)
        .args(["--all-features", "--no-deps", "--document-private-items"])
        .env("RUSTDOCFLAGS", "--deny warnings"))
}

fn fuzz(time: Duration) -> Result<()> {
    /// Each reader, and the bytes of its longest input.
    const TARGETS: [(&str, usize); 4] = [("sections", 2048), ("quantity", 48), ("table", 2048), ("case", 2048)];
    ensure_installed("cargo-fuzz")?;
    for (target, longest) in TARGETS {
        let corpus = root().join("tests/fuzz/corpus").join(target);
        std::fs::create_dir_all(&corpus)?;
        let limit = format!("-max_total_time={}", time.as_secs() / TARGETS.len() as u64);
        let mut fuzz = cargo("fuzz");
        // The readers have no unsafe code, so a sanitizer would only slow them. Without one, a stable toolchain serves.
        // To trace their comparisons would take most of the time, and the seeds have the words that they look for.
        fuzz.args(["run", "--sanitizer", "none", "--no-trace-compares", "--fuzz-dir", "tests/fuzz", target]);
        let seeds = if target == "case" { "cases" } else { "tests/fuzz/seeds" };
        run(fuzz.arg(corpus).args([seeds, "--", &limit, "-timeout=10", &format!("-max_len={longest}")]))?;
    }
    Ok(())
}
