//! What is wrong with one key.

/// A fault of one key, whose place is not yet known.
#[derive(Clone, Debug)]
pub struct Fault {
    /// The dotted path.
    pub key: String,
    /// What is wrong, and the fix.
    pub cause: String,
}

impl Fault {
    /// Of a `key`, for a `cause`.
    pub fn new(key: impl ToString, cause: impl ToString) -> Self {
        Self { key: key.to_string(), cause: cause.to_string() }
    }
}

/// Fails with `cause` unless `holds`.
pub fn require(holds: bool, key: &str, cause: impl ToString) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Fault::new(key, cause)) }
}
