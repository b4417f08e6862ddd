//! What one run leaves for the next to start from.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use mn_fluid::Flow;

/// At most so many of a sweep's points share one [`Neighbour`].
pub const CHAIN: usize = 10;

/// The flows of the last run that shared it: its own, and then its band's.
#[doc(hidden)]
#[derive(Clone, Default)]
pub struct Neighbour(Arc<Mutex<Vec<Flow>>>);

impl fmt::Debug for Neighbour {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Neighbour").finish_non_exhaustive()
    }
}

impl Neighbour {
    pub(crate) fn flows(&self) -> Vec<Flow> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(crate) fn keep(&self, flows: Vec<Flow>) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = flows;
    }

    /// One that starts with the same flows, and keeps its own from then on.
    pub(crate) fn branch(&self) -> Self {
        Self(Arc::new(Mutex::new(self.flows())))
    }
}
