//! What a run, or one stage of it, has shown.

use crate::{Dataset, Health, Output};

/// One result, in SI units.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Estimate {
    /// Its name.
    pub name: &'static str,
    /// Its mean over the averaging window.
    pub value: f64,
    /// The standard error of that mean.
    pub error: f64,
    /// Its unit.
    pub unit: &'static str,
}

/// What a run has shown, in SI units.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Findings {
    /// The scalar results.
    pub results: Vec<Estimate>,
    /// The figures by which to judge them.
    pub health: Vec<(String, f64)>,
    /// Whether they are those of a current-free steady state.
    pub steady: bool,
    /// What the user should know.
    pub warnings: Vec<String>,
    /// What a reader needs to interpret them.
    pub notes: Vec<String>,
    /// Profiles, balances, distributions and histories.
    pub dataset: Dataset,
}

#[doc(hidden)]
impl Findings {
    /// One result, if there is such a one.
    pub fn get(&self, output: Output) -> Option<&Estimate> {
        self.results.iter().find(|result| result.name == output.name())
    }

    /// Its value, or NaN.
    pub fn value(&self, output: Output) -> f64 {
        self.get(output).map_or(f64::NAN, |result| result.value)
    }

    /// Adds a result after the others, or replaces it where it stands.
    pub fn set(&mut self, output: Output, value: f64, error: f64) {
        let estimate = Estimate { name: output.name(), value, error, unit: output.unit() };
        match self.results.iter_mut().find(|result| result.name == estimate.name) {
            Some(old) => *old = estimate,
            None => self.results.push(estimate),
        }
    }

    /// One health figure, if there is such a one.
    pub fn figure(&self, figure: Health) -> Option<f64> {
        self.health.iter().find(|(name, _)| name == figure.name()).map(|(_, value)| *value)
    }

    /// Adds or replaces a health figure. They stand in the order of [`Health`].
    pub fn set_figure(&mut self, figure: Health, value: f64) {
        self.health.retain(|(name, _)| name != figure.name());
        let place = self.health.partition_point(|(name, _)| Health::named(name).is_some_and(|other| other < figure));
        self.health.insert(place, (figure.name().into(), value));
    }

    /// Adds the first reason why they are not those of a steady state.
    pub fn object(&mut self, objection: &str) {
        self.steady = false;
        self.warnings.insert(0, format!("not steady: {objection}"));
    }

    /// Adds each of these `warnings` that it does not have yet.
    pub fn warn(&mut self, warnings: impl IntoIterator<Item = String>) {
        for warning in warnings {
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
    }
}
