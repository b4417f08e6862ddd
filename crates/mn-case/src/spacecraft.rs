//! What a case's magnet means to the spacecraft that carries it. None of it needs a run.

use mn_geometry::Winding;
use mn_keys::MagnetSpec;
use mn_results::Output;
use mn_tables::number::brief;

use crate::{CaseError, LoadedCase};

#[doc(hidden)]
impl LoadedCase {
    /// Its magnet's dipole, mass and power, as far as they are known.
    pub fn magnet_results(&self) -> Vec<(Output, f64)> {
        let dipoles = self.parts.iter().map(|part| part.windings.iter().map(Winding::dipole).sum::<f64>());
        let cost = |which: usize| self.parts.iter().map(|part| Some(part.cost?[which])).sum::<Option<f64>>();
        let all = [
            (Output::MagnetDipole, Some(dipoles.sum())),
            (Output::MagnetMass, cost(0)),
            (Output::MagnetPower, cost(1)),
        ];
        let known = all.into_iter().filter(|_| !self.parts.is_empty());
        known.filter_map(|(output, value)| Some((output, value? + 0.0))).collect()
    }

    /// A labelled line on those.
    pub fn describe_magnet(&self) -> Option<(&'static str, String)> {
        let words = |(output, value): (Output, f64)| match output {
            Output::MagnetDipole => Some(format!("a dipole of {} A m²", brief(value))),
            _ => (value > 0.0).then(|| format!("{} {}", brief(value), output.unit())),
        };
        let parts: Vec<String> = self.magnet_results().into_iter().filter_map(words).collect();
        (!parts.is_empty()).then(|| ("magnet", parts.join(", ")))
    }

    /// The currents that make its field, and whether they were only fitted to that in the chamber and the plume.
    pub fn windings(&self) -> Result<(Vec<Winding>, bool), CaseError> {
        match (self.problem.model().flow(), &self.inputs.case.magnet) {
            (Some(design), _) => Ok((design.setup.windings.clone(), self.inputs.field.is_fitted)),
            (None, MagnetSpec::Table { .. }) => Err(CaseError::new(
                "magnet",
                "a table has the field only on the axis. Give the magnet as Coils or Rings, or add `axisymmetric: ()` to continue it",
            )),
            (None, _) => Ok((self.parts.iter().flat_map(|part| part.windings.clone()).collect(), false)),
        }
    }
}
