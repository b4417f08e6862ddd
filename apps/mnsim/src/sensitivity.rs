//! The slopes that a run is asked for, on their way into its summary.

use indexmap::{IndexMap, IndexSet};
use mn_case::LoadedCase;
use mn_fluid::{Flow, Level, Singular};
use mn_problem::Nudge;
use mn_report::{Summary, VariedKey};

use crate::Refusal;

const HELD: &str = "The sensitivities are the flow's, with the closure that the kinetic tube gave it held fixed.";

/// A number for each result and each key.
type Table = IndexMap<String, IndexMap<String, f64>>;

/// A case with each of some keys moved a little.
pub(crate) struct Sensitivities<'a> {
    case: &'a LoadedCase,
    nudges: Vec<Nudge>,
}

impl<'a> Sensitivities<'a> {
    /// It fails for a key by which the `case` has no slope.
    pub(crate) fn of(case: &'a LoadedCase, keys: &[String]) -> Result<Self, Refusal> {
        let keys: IndexSet<&str> = keys.iter().map(|key| key.trim()).collect();
        let nudges = keys.into_iter().map(|key| case.nudge(key)).collect::<Result<_, _>>();
        Ok(Self { case, nudges: nudges.map_err(|error| Refusal(format!("no sensitivity to {error}")))? })
    }

    /// Those of the case's `flow` on one `level`.
    pub(crate) fn table(&self, flow: &Flow, level: Level) -> Result<Table, Singular> {
        let mut table = Table::new();
        let Some(design) = self.case.problem.model().flow().filter(|_| !self.nudges.is_empty()) else {
            return Ok(table);
        };
        for (Nudge { key, .. }, slopes) in self.nudges.iter().zip(design.slopes(flow, &self.nudges, level)?) {
            for (output, slope) in slopes.into_iter().filter(|(_, slope)| slope.is_finite()) {
                table.entry(output.name().into()).or_default().insert(key.clone(), slope);
            }
        }
        Ok(table)
    }

    /// Adds them to the `summary` of that `flow`. As with a result, the error of each is its change from the coarser mesh.
    pub(crate) fn add(&self, flow: &Flow, summary: &mut Summary) -> Result<(), Singular> {
        let (own, half) = rayon::join(|| self.table(flow, Level::Own), || self.table(flow, Level::Half));
        let (own, mut errors) = (own?, half.unwrap_or_default());
        errors.retain(|name, by_keys| {
            by_keys.retain(|key, slope| {
                own.get(name).and_then(|own| own.get(key)).map(|own| *slope = (own - *slope).abs()).is_some()
            });
            !by_keys.is_empty()
        });
        for Nudge { key, .. } in &self.nudges {
            let (value, unit) = self.case.number(key).unwrap_or_default();
            let is_position = unit == "m" && LoadedCase::scale_of_place(key).is_some();
            summary.sensitivity_keys.insert(key.clone(), VariedKey { value, unit: unit.into(), is_position });
            let is_idle = own.values().all(|by_keys| by_keys.get(key) == Some(&0.0));
            summary
                .notes
                .extend(is_idle.then(|| format!("Every slope by {key} is zero, since the flow does not see it.")));
        }
        summary.notes.extend((self.case.problem.has_tube() && !own.is_empty()).then(|| HELD.into()));
        (summary.sensitivities, summary.sensitivity_errors) = (own, errors);
        Ok(())
    }
}
