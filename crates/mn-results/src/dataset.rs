//! Named arrays with units.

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

    /// Adds a variable on these `dimensions`, unless it has no values: netCDF has no empty dimension.
    #[doc(hidden)]
    pub fn put(
        &mut self,
        name: &str,
        dimensions: &[&str],
        units: &str,
        long_name: &str,
        values: impl IntoIterator<Item = f64>,
    ) {
        let values: Vec<f64> = values.into_iter().collect();
        if !values.is_empty() {
            let dimensions = dimensions.iter().map(|&name| name.into()).collect();
            let (name, units, long_name) = (name.into(), units.into(), long_name.into());
            self.variables.push(Variable { name, dimensions, units, long_name, values });
        }
    }
}
