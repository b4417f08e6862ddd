//! From the solver's units to a dataset's.

use mn_results::Dataset;
use mn_units::{Scales, Unit};

/// Takes values in the solver's units, and stores them in SI.
pub(crate) struct Writer {
    pub(crate) scales: Scales,
    pub(crate) dataset: Dataset,
}

impl Writer {
    pub(crate) fn put(
        &mut self,
        name: &str,
        dimensions: &[&str],
        unit: Unit,
        long_name: &str,
        values: impl IntoIterator<Item = f64>,
    ) {
        let values = values.into_iter().map(|value| self.scales.to_si(value, unit));
        self.dataset.put(name, dimensions, self.scales.symbol(unit), long_name, values);
    }

    pub(crate) fn coordinate(
        &mut self,
        name: &str,
        unit: Unit,
        long_name: &str,
        values: impl IntoIterator<Item = f64>,
    ) {
        self.put(name, &[name], unit, long_name, values);
    }

    pub(crate) fn profile(&mut self, name: &str, unit: Unit, long_name: &str, values: impl IntoIterator<Item = f64>) {
        self.put(name, &["z"], unit, long_name, values);
    }

    /// The twin of the profile `name`.
    pub(crate) fn deviation(&mut self, name: &str, unit: Unit, values: impl IntoIterator<Item = f64>) {
        self.profile(&format!("{name}_std"), unit, &format!("standard deviation in time of {name}"), values);
    }

    pub(crate) fn scalar(&mut self, name: &str, unit: Unit, long_name: &str, value: f64) {
        self.put(name, &[], unit, long_name, [value]);
    }
}
