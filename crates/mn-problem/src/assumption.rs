//! One assumption of a model.

/// One assumption, and how the case stands against it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Assumption {
    /// The figure, and the place where it is worst.
    pub finding: String,
    /// If the case breaks it, what follows and what to change.
    pub concern: Option<&'static str>,
}

impl Assumption {
    pub(crate) fn new(finding: String, holds: bool, concern: &'static str) -> Self {
        Self { finding, concern: (!holds).then_some(concern) }
    }

    #[doc(hidden)]
    pub fn broken(finding: String, concern: &'static str) -> Self {
        Self::new(finding, false, concern)
    }

    /// The finding and the concern, if the case breaks it.
    pub fn warning(&self) -> Option<String> {
        self.concern.map(|concern| format!("{}: {concern}", self.finding))
    }
}
