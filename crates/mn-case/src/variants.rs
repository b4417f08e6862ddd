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

    pub(crate) fn variant(&self, case: &Case, settings: &[String]) -> Result<Self, CaseError> {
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
        self.setting_to(9, key, value)
    }

    /// The same to so many `figures`.
    pub(crate) fn setting_to(&self, figures: usize, key: &str, value: f64) -> String {
        let (number, unit) = self.in_own_unit(key, value);
        format!("{key}={} {unit}", rounded(number, figures)).trim().into()
    }
}
