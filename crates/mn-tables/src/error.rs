//! What is wrong with a user's file, and where.

/// Bad input. Its message names the place, the cause and the fix.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{place}: {cause}")]
#[non_exhaustive]
pub struct CaseError {
    /// A file and a line, or a command-line option.
    pub place: String,
    /// What is wrong there.
    pub cause: String,
}

impl CaseError {
    #[doc(hidden)]
    pub fn new(place: impl ToString, cause: impl ToString) -> Self {
        Self { place: place.to_string(), cause: cause.to_string() }
    }

    #[doc(hidden)]
    pub fn at_line(file: &str, line: usize, cause: impl ToString) -> Self {
        Self::new(format!("{file}:{line}"), cause)
    }
}

/// At most a line's worth of a user's text, for a message.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    let shown: String = text.trim().chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.trim().chars().count() > LONGEST { shown + "…" } else { shown }
}
