//! A loaded case with some of its numbers changed. No file is read again.

use std::sync::Arc;

use mn_keys::{Case, Fault};
use mn_tables::number::rounded;
use mn_tables::quantity::split_number;

use crate::load::Inputs;
use crate::parse::write;
use crate::patch::patch;
use crate::{CaseError, LoadedCase};

#[doc(hidden)]
impl LoadedCase {
    /// This case with more `KEY=VALUE` settings.
    pub fn with_settings(&self, settings: &[String]) -> Result<Self, CaseError> {
        self.variant(&self.inputs.case, settings)
    }

    fn variant(&self, case: &Case, settings: &[String]) -> Result<Self, CaseError> {
        let refuse = |fault: Fault| CaseError::new(&fault.key, fault.cause);
        let mut case = patch(case, settings)?;
        case.imply();
        case.validate().map_err(refuse)?;
        let inputs = Arc::new(Inputs { as_given: write(&case), case: case.clone(), ..(*self.inputs).clone() });
        inputs.resolve(case, inputs.resolution).map_err(refuse)
    }

    /// The value of a numerical key in SI units, and that unit.
    pub fn number(&self, key: &str) -> Option<(f64, &'static str)> {
        self.in_si(self.value(key)?)
    }

    /// A `value` in SI units, in the unit that the case writes that `key` in.
    pub fn in_own_unit(&self, key: &str, value: f64) -> (f64, &str) {
        let unit = self.value(key).map_or("", |text| split_number(text.trim_matches('"')).1.trim());
        (value / self.in_si(&format!("1 {unit}")).map_or(1.0, |(size, _)| size), unit)
    }

    /// The setting that gives a numerical `key` this `value`.
    pub fn setting(&self, key: &str, value: f64) -> String {
        let (number, unit) = self.in_own_unit(key, value);
        format!("{key}={} {unit}", rounded(number, 9)).trim().into()
    }

    /// Gives its design the flows that are one standard error of its fit away, each to the side that is valid.
    pub(crate) fn add_deviations(&mut self) -> Result<(), Fault> {
        let Some(fit) = self.inputs.case.fit.as_ref().filter(|_| self.problem.design.is_some()) else { return Ok(()) };
        let unknown =
            |key| Fault::new("fit.keys", format!("{key} is no number of this case. Remove `fit`, or fit again"));
        let values = fit.keys.iter().map(|key| self.number(key).map(|(value, _)| value).ok_or_else(|| unknown(key)));
        let values = values.collect::<Result<Vec<f64>, _>>()?;
        let plain = Case { fit: None, ..self.inputs.case.clone() };
        let moved = |changes: &[f64], sign: f64| {
            let settings: Vec<String> =
                (0..values.len()).map(|k| self.setting(&fit.keys[k], values[k] + sign * changes[k])).collect();
            Some(self.variant(&plain, &settings).ok()?.problem.design?.setup.clone())
        };
        let setups: Option<Vec<_>> =
            fit.deviations.iter().map(|changes| moved(changes, 1.0).or_else(|| moved(changes, -1.0))).collect();
        if let Some(design) = self.problem.design.as_mut().map(Arc::make_mut) {
            design.notes.extend(setups.is_none().then(|| "The fit's errors are too large to give a band.".into()));
            design.deviations = setups.unwrap_or_default();
        }
        Ok(())
    }
}
