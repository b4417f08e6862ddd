//! What a caller asks of a run, and its refusal.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::{Hardware, Neighbour};

/// A request that is refused before any work starts.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(pub String);

/// What to do about a run that the folder holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Start {
    /// Refuse.
    #[default]
    New,
    /// Replace it.
    Force,
    /// Go on from its checkpoint, or start from the beginning if it has none.
    Resume,
}

/// Where and how to run a case.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Run {
    /// The run's folder.
    pub folder: PathBuf,
    /// What to do about a run that it holds.
    pub start: Start,
    /// What to run on.
    pub hardware: Hardware,
    /// The numerical keys by which its summary is to have the slopes of a flow's results.
    pub sensitivities: Vec<String>,
    /// Whether a terminal gets a progress bar.
    pub progress_bar: bool,
    /// Whether another program gets messages of its progress.
    #[doc(hidden)]
    pub progress_lines: bool,
    /// The run before it, from whose flows it may start.
    #[doc(hidden)]
    pub neighbour: Option<Neighbour>,
    /// The bytes that a flow may take as it refines itself, if they are known.
    #[doc(hidden)]
    pub memory: Option<f64>,
    /// Set this to the number of a signal, and the run ends after its step, with a checkpoint.
    pub signal: Arc<AtomicUsize>,
    /// Whether its caller has no use for what only traced ions give.
    pub(crate) skips_tracing: bool,
}

impl Run {
    /// Whether it has had a signal.
    #[doc(hidden)]
    pub fn is_stopped(&self) -> bool {
        self.signal.load(Ordering::Relaxed) != 0
    }
}
