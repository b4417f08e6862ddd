//! The command line's grammar.

use std::io::Read;
use std::num::NonZeroU16;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use clap::{Args, Parser, Subcommand};
use mn_case::{Adjustments, CaseError, LoadedCase};

const EXAMPLES: &str = "\
Examples:
  mnsim new helicon > case.ron                 start from a commented case
  mnsim check case.ron                         see its scales, its cost and any doubts
  mnsim case.ron --draft                       get a first answer in runs/case/
  mnsim case.ron --set thruster.power=50W --out runs/hot
  mnsim case.ron --resume                      go on from the last checkpoint
  mnsim sweep case.ron --vary thruster.power=200W,400W,800W --draft
  mnsim fit case.ron --measured stand.csv --free thruster.coupling --out runs/fit
  mnsim report runs/case runs/hot --out both.html

Exit codes: 0 done; 1 the run failed; 2 bad input or usage; 128 plus the signal: interrupted, with a checkpoint.";

/// Kinetic simulator of the magnetic nozzle of helicon and ECR plasma thrusters
#[derive(Parser)]
#[command(name = "mnsim", after_help = EXAMPLES, args_conflicts_with_subcommands = true, subcommand_negates_reqs = true, arg_required_else_help = true)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Option<Command>,
    /// The case to run
    #[arg(value_name = "CASE.ron", required = true)]
    pub(super) case: Option<PathBuf>,
    #[command(flatten)]
    pub(super) flags: RunFlags,
    /// Also find the slope of each result by a numerical key, like thruster.flow. Repeat it for several
    #[arg(long, value_name = "KEY")]
    pub(super) sensitivity: Vec<String>,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Validate a case, and print its scales, resolution, memory and expected time
    Check {
        /// The case to check
        #[arg(value_name = "CASE.ron")]
        case: PathBuf,
        #[command(flatten)]
        changes: Changes,
    },
    /// Draw one run again, or several runs on the same axes
    Report {
        /// Runs' folders, or their result.nc files
        #[arg(value_name = "DIR", required = true)]
        runs: Vec<PathBuf>,
        /// The page to write [default: DIR/report.html for one run, and report.html for several]
        #[arg(long, value_name = "FILE")]
        out: Option<PathBuf>,
        /// A table to draw over the run: a probe's potential, density or T_e along z, a Faraday scan, or an energy
        /// analyser's curve. Repeat it for several
        #[arg(long, value_name = "FILE")]
        measured: Vec<PathBuf>,
    },
    /// Run every combination of some values; run it again to do what is missing
    Sweep {
        /// The case to vary
        #[arg(value_name = "CASE.ron")]
        case: PathBuf,
        /// A key and its values, like wave.power=0W,10W,50W
        #[arg(long, value_name = "KEY=A,B,C", required = true)]
        vary: Vec<String>,
        #[command(flatten)]
        flags: RunFlags,
    },
    /// Fit some keys to measurements at several operating points; run it again to go on
    Fit {
        /// The case to start from
        #[arg(value_name = "CASE.ron")]
        case: PathBuf,
        /// A table with a row for each point. A column headed by a key sets it, and one headed by a result is measured
        #[arg(long, value_name = "FILE")]
        measured: PathBuf,
        /// A numerical key to fit, with bounds if you wish, like thruster.coupling=0.2..0.9
        #[arg(long, value_name = "KEY[=LOW..HIGH]", required = true)]
        free: Vec<String>,
        #[command(flatten)]
        flags: RunFlags,
    },
    /// Print a commented case to start from
    New {
        /// The thrusters helicon-antenna, ecr-coaxial and cubesat-antenna, with their antennas; helicon, ecr and cubesat, in two
        /// dimensions; helicon-thruster and ecr-thruster, along the axis;
        /// the plumes xenon-helicon, xenon-ecr and argon-table; or the paper's quick, O, L, M, H and X
        #[arg(default_value = "xenon-helicon")]
        name: String,
    },
    /// Print a case with its changes made, and after a form feed with its defaults and its field table too
    #[command(hide = true)]
    Expand {
        case: PathBuf,
        #[command(flatten)]
        changes: Changes,
    },
    /// Answer another program's questions about a case, a line of JSON for each
    #[command(hide = true)]
    Answer {
        case: PathBuf,
        #[command(flatten)]
        flags: RunFlags,
    },
    /// Print the man page, or a shell's completions
    #[command(hide = true)]
    Generate {
        /// The shell; without one, the man page
        shell: Option<clap_complete::Shell>,
    },
}

#[derive(Args, Clone)]
pub(super) struct Changes {
    /// Swap in coarse numerics, for a first answer good to a few per cent
    #[arg(long)]
    draft: bool,
    /// Change one key, like wave.power=50W; applied after --draft
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Read the case's text from stdin, as if it were the file CASE.ron
    #[arg(long)]
    stdin: bool,
}

impl Changes {
    /// These, and then `more` settings.
    pub(super) fn adjustments(&self, more: impl IntoIterator<Item = String>) -> Adjustments {
        Adjustments::new(self.draft, self.set.iter().cloned().chain(more))
    }

    /// The case at `path` with these changes, and then `more` settings.
    pub(super) fn load(&self, path: &Path, more: impl IntoIterator<Item = String>) -> Result<LoadedCase, CaseError> {
        static PIPED: LazyLock<Vec<u8>> =
            LazyLock::new(|| std::io::stdin().lock().bytes().map_while(Result::ok).collect());
        let adjustments = self.adjustments(more);
        if self.stdin { LoadedCase::read(&PIPED, path, &adjustments) } else { LoadedCase::open(path, &adjustments) }
    }
}

#[derive(Args)]
pub(super) struct RunFlags {
    /// The folder to write [default: runs/ and the case's file stem]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    pub(super) changes: Changes,
    /// Threads to use; results do not depend on it [default: every core, or one in each MPI rank]
    #[arg(long, value_name = "N")]
    pub(super) threads: Option<NonZeroU16>,
    /// Go on from the folder's checkpoint, or start if it has none
    #[arg(long, conflicts_with = "force")]
    pub(super) resume: bool,
    /// Replace a run that the folder holds
    #[arg(long)]
    pub(super) force: bool,
    /// Show no progress, only warnings and results
    #[arg(long)]
    pub(super) quiet: bool,
}

impl RunFlags {
    pub(super) fn folder(&self, case: &Path) -> PathBuf {
        self.out.clone().unwrap_or_else(|| Path::new("runs").join(case.file_stem().unwrap_or_default()))
    }
}
