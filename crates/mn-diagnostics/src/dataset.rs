//! Named arrays with units: what a run's diagnostics become.

use mn_units::{Scales, Unit};

/// One array. A variable that has the name of its only dimension is that dimension's coordinate.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    /// Its name.
    pub name: String,
    /// Its dimensions, the slowest first. A scalar has none.
    pub dimensions: Vec<String>,
    /// Its units, as the CF conventions spell them.
    pub units: String,
    /// What it is.
    pub long_name: String,
    /// Its values, which are NaN where it is not defined.
    pub values: Vec<f64>,
}

/// Variables, with each coordinate before those that use it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Dataset {
    /// The variables.
    pub variables: Vec<Variable>,
}

impl Dataset {
    /// The variable of this name.
    pub fn variable(&self, name: &str) -> Option<&Variable> {
        self.variables.iter().find(|variable| variable.name == name)
    }

    /// Its values, or none if there is no such variable.
    pub fn values(&self, name: &str) -> &[f64] {
        self.variable(name).map_or(&[], |variable| &variable.values)
    }
}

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
        let values: Vec<f64> = values.into_iter().map(|value| self.scales.to_si(value, unit)).collect();
        // netCDF has no empty dimension, so a station that does not exist is left out.
        if !values.is_empty() {
            self.dataset.variables.push(Variable {
                name: name.into(),
                dimensions: dimensions.iter().map(|&name| name.into()).collect(),
                units: self.scales.symbol(unit).into(),
                long_name: long_name.into(),
                values,
            });
        }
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
