//! A run's sensitivities, as the per cent of a result for a small change of each key.

use std::fmt;

use mn_results::Output;
use serde::{Deserialize, Serialize};

use crate::Summary;

/// A key by which a run has slopes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct VariedKey {
    /// In SI units.
    pub value: f64,
    /// That unit, which is empty for a number.
    pub unit: String,
    /// Whether it is a position, whose zero means nothing.
    pub is_position: bool,
}

impl VariedKey {
    /// A small change of it in SI units, and in words.
    fn step(&self) -> (f64, String) {
        match self.value {
            _ if self.is_position => (1e-3, "+1 mm".into()),
            0.0 => (1e-3, format!("+0.001 {}", self.unit).trim_end().into()),
            value => (0.01 * value, "+1 %".into()),
        }
    }
}

/// What a small change of a key does to a result.
pub(crate) struct Effect {
    /// The key and its change.
    pub(crate) cause: String,
    /// The share by which the result changes,
    pub(crate) share: f64,
    /// and its error, if that is known.
    pub(crate) error: Option<f64>,
}

impl Summary {
    /// Each key's on one result. The largest comes first.
    pub(crate) fn ranking(&self, output: Output) -> Vec<Effect> {
        let effect = |(key, slope): (&String, &f64)| {
            let (step, words) = self.sensitivity_keys.get(key)?.step();
            let factor = step / self.value(output).abs();
            let error = self.sensitivity_errors.get(output.name()).and_then(|errors| errors.get(key));
            Some(Effect {
                cause: format!("{key} {words}"),
                share: slope * factor + 0.0,
                error: error.map(|own| own * factor.abs()),
            })
        };
        let mut all: Vec<_> = self.sensitivities.get(output.name()).into_iter().flatten().filter_map(effect).collect();
        all.sort_by(|a, b| b.share.abs().total_cmp(&a.share.abs()));
        all
    }

    pub(crate) fn write_ranking(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let effects = self.ranking(Output::Thrust);
        if effects.is_empty() {
            return Ok(());
        }
        writeln!(formatter, "The thrust's change with each key\n")?;
        for Effect { cause, share, error } in effects {
            let error = error.map_or(String::new(), |error| format!(" ± {:.3}", 100.0 * error));
            writeln!(formatter, "  {cause:<42}{:+.3}{error} %", 100.0 * share)?;
        }
        writeln!(formatter)
    }
}
