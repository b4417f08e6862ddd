//! One result, as files store it.

use serde::{Deserialize, Deserializer, Serialize};

/// A result, in SI units. What a run could not measure is NaN here, and `null` in JSON.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measured {
    /// The mean.
    #[serde(deserialize_with = "null_as_nan")]
    pub value: f64,
    /// Its standard error.
    #[serde(deserialize_with = "null_as_nan")]
    pub error: f64,
    /// Its unit.
    pub unit: String,
}

fn null_as_nan<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    Ok(Option::deserialize(deserializer)?.unwrap_or(f64::NAN))
}
