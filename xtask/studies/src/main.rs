//! The studies' command line. `cargo xtask` builds it and passes its arguments on.

use std::path::PathBuf;

use clap::Parser;
use mn_studies::{
    bench, convergence, equivalence, fits, flow, instability, paper, reference, robustness, tube, validate, verify,
};

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Study {
    /// Check the movers, the collisions and the rays against theory
    Verify {
        /// Leave out the movers, which take ten minutes
        #[arg(long)]
        collisions: bool,
    },
    /// Run the paper's five cases, and compare them with its Table 1
    Paper {
        /// Use the paper's resolution
        #[arg(long)]
        full: bool,
    },
    /// Measure a case's discretisation errors, as in the paper's Table 2
    Convergence {
        /// The case
        #[arg(default_value = "cases/M.ron")]
        case: PathBuf,
        /// Use the case's own resolution
        #[arg(long)]
        full: bool,
    },
    /// Compare light stand-in ions with exact ones, and measure the scatter over seeds
    Equivalence,
    /// Repeat the fits of the built-in cross sections
    Fits {
        /// LXCat's text file of the SIGLO database, with xenon, krypton and argon
        file: PathBuf,
    },
    /// Measure the waves that pass power from case M's ions to its electrons
    Instability,
    /// Check the flow in two dimensions
    Flow {
        /// What to check
        #[arg(value_enum)]
        part: flow::Part,
        /// The seed of a draw of sources, thrusters or searches
        #[arg(long, default_value_t = 2)]
        seed: u64,
    },
    /// Compare the steady tube with the cross-check, and measure the examples' polytropic indices
    Tube,
    /// Run the published thrusters, and draw them against their measurements
    Validate,
    /// Write the manual's tables of keys and results from the code
    Reference,
    /// Run random thrusters, and count those that settle
    Robustness {
        /// What to draw
        #[arg(value_enum, default_value = "plumes")]
        family: robustness::Family,
        /// The seed of the draw
        #[arg(long, default_value_t = 2)]
        seed: u64,
        /// The number of thrusters
        #[arg(long, default_value_t = 100)]
        count: usize,
    },
    /// Time each method's step, and then whole runs
    Bench {
        /// Time only whole runs in two dimensions, against those of this earlier mnsim, or the transient method's with --transient
        #[arg(long, value_name = "PROGRAM")]
        against: Option<std::path::PathBuf>,
        /// Time only the steady method's step
        #[arg(long)]
        steady: bool,
        /// Time only the transient method's
        #[arg(long)]
        transient: bool,
        /// Time only whole runs, against cases/quick.ron
        #[arg(long)]
        answers: bool,
        /// Time only runs in two dimensions, and a sweep
        #[arg(long)]
        flows: bool,
        /// Time only what slopes add to a run, and a fit
        #[arg(long)]
        slopes: bool,
        /// Time only the readers of tables
        #[arg(long)]
        reading: bool,
        /// Vary the numbers of particles and of cells instead, which takes ten minutes
        #[arg(long)]
        scaling: bool,
        /// Time the ranks of this MPI job instead
        #[arg(long)]
        mpi: bool,
    },
}

fn main() -> anyhow::Result<()> {
    match Study::parse() {
        Study::Verify { collisions: true } => verify::collisions(),
        Study::Verify { .. } => verify::run(),
        Study::Paper { full } => paper::run(full),
        Study::Convergence { case, full } => convergence::run(&case, full),
        Study::Equivalence => equivalence::run(),
        Study::Instability => instability::run(),
        Study::Flow { part, seed } => flow::run(part, seed),
        Study::Tube => tube::run(),
        Study::Validate => validate::run(),
        Study::Reference => reference::write(),
        Study::Fits { file } => fits::run(&file),
        Study::Robustness { family, seed, count } => robustness::draw(family, seed, count),
        Study::Bench { against: Some(earlier), transient: true, .. } => bench::transients_against(&earlier),
        Study::Bench { against: Some(earlier), .. } => bench::against(&earlier),
        Study::Bench { mpi: true, .. } => bench::ranks(),
        Study::Bench { answers: true, .. } => bench::answers(),
        Study::Bench { flows: true, .. } => bench::flows(),
        Study::Bench { slopes: true, .. } => bench::slopes(),
        Study::Bench { reading: true, .. } => bench::reading(),
        Study::Bench { steady: true, .. } => bench::steady(),
        Study::Bench { scaling, transient, .. } if scaling || transient => bench::run(scaling),
        Study::Bench { .. } => bench::steady()
            .and_then(|()| bench::run(false))
            .and_then(|()| bench::answers())
            .and_then(|()| bench::flows())
            .and_then(|()| bench::slopes())
            .and_then(|()| bench::reading()),
    }
}
