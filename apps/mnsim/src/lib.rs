//! A kinetic simulator of the magnetic nozzle of helicon and ECR plasma thrusters.
//!
//! Load a case, run it, and read the results, which are in SI units:
//!
//! ```
//! use mnsim::{Adjustments, LoadedCase};
//!
//! let draft = Adjustments::new(true, ["thruster.power=400 W"]);
//! let case = LoadedCase::open("../../cases/helicon-thruster.ron".as_ref(), &draft)?;
//! let run = mnsim::simulate(&case)?;
//! let thrust = &run.summary.results["thrust"];
//! println!("{} ± {} N", thrust.value, thrust.error);
//! assert!(run.summary.steady && run.dataset.values("phi")[20] < 0.0);
//! # anyhow::Ok(())
//! ```
//!
//! Below that door:
//!
//! - A [`Run`] has a folder, checkpoints and progress.
//! - A [`Nozzle`] is one case, step by step, with its statistics.
//! - A [`Stepper`] is the transient method's implicit step, between any boundaries.

mod checkpoint;
mod coupled;
mod fit;
mod forecast;
mod hardware;
mod messages;
mod method;
mod neighbour;
mod nozzle;
mod progress;
mod questions;
mod refine;
mod request;
mod resume;
mod run;
mod saved;
mod schedule;
mod sensitivity;
mod simulation;
mod steady;
mod transient;
#[cfg(feature = "mpi")]
mod world;

#[doc(hidden)]
pub use fit::Fit;
#[doc(hidden)]
pub use forecast::{expected_seconds, flow_bytes};
pub use hardware::Hardware;
#[doc(hidden)]
pub use messages::Message;
pub use mn_case::{Adjustments, CaseError, LoadedCase};
pub use mn_report::{Measured, RunRecord, Status, Summary};
#[doc(hidden)]
pub use neighbour::{CHAIN, Neighbour};
pub use nozzle::{Nozzle, StepError};
#[doc(hidden)]
pub use questions::{Question, Respondent};
pub use request::{Refusal, Run, Start};
pub use run::simulate;
pub use transient::stepper::{Stall, Step, Stepper};
#[cfg(feature = "mpi")]
pub use world::World;
