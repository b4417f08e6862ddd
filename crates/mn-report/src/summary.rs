//! `summary.json`.

use std::fmt;

use indexmap::IndexMap;
use mn_results::{FLOW_CORRECTED, Findings, GAS_CORRECTED, Output, PHYSICS};
use serde::{Deserialize, Serialize};

use crate::display::{COUNTS, figure, label, number, with_error};
use crate::{FORMAT, Measured, VariedKey};

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// It reached its end.
    Finished,
    /// It was stopped, or is still going. It can be resumed.
    Interrupted,
    /// A step could not be taken.
    Failed,
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// What a run has cost, over all its sittings.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Cost {
    /// `steady` or `transient`. It is empty in files from before there was a choice.
    pub method: String,
    /// Whole steps.
    pub steps: u64,
    /// The sum over the steps of the number of particles.
    pub particle_steps: f64,
    /// The mean number of residual evaluations in a step.
    pub residuals_per_step: f64,
    /// Wall-clock time, s.
    pub wall_seconds: f64,
    /// Threads in each rank.
    pub threads: usize,
    /// MPI ranks.
    pub ranks: usize,
    /// The vector instructions.
    pub simd: String,
}

/// A run in brief.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The version of this format.
    pub format: u32,
    /// The case's title.
    pub title: String,
    /// How the run ended.
    pub status: Status,
    /// Whether the results are those of a current-free steady state.
    pub steady: bool,
    /// What casts doubt on the results.
    pub warnings: Vec<String>,
    /// What a reader needs to interpret them.
    pub notes: Vec<String>,
    /// The results by name.
    pub results: IndexMap<String, Measured>,
    /// The figures by which to judge them.
    pub health: IndexMap<String, Option<f64>>,
    /// What they cost.
    pub cost: Cost,
    /// The revision of the physics that gave them.
    #[serde(default)]
    pub physics: u32,
    /// For each result, its slope by each key that was asked for, in SI units.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub sensitivities: IndexMap<String, IndexMap<String, f64>>,
    /// The numerical error of each, where that is known.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub sensitivity_errors: IndexMap<String, IndexMap<String, f64>>,
    /// Those keys.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub sensitivity_keys: IndexMap<String, VariedKey>,
}

impl Summary {
    /// The summary of `findings`.
    pub fn new(title: &str, status: Status, findings: &Findings, cost: Cost) -> Self {
        let results = findings
            .results
            .iter()
            .map(|r| (r.name.into(), Measured { value: r.value, error: r.error, unit: r.unit.into() }));
        let health = findings.health.iter().map(|(name, value)| (name.clone(), value.is_finite().then_some(*value)));
        let steady = findings.steady;
        let warnings = findings.warnings.clone();
        Self {
            format: FORMAT,
            title: title.into(),
            status,
            steady,
            warnings,
            notes: findings.notes.clone(),
            results: results.collect(),
            health: health.collect(),
            cost,
            physics: PHYSICS,
            sensitivities: IndexMap::new(),
            sensitivity_errors: IndexMap::new(),
            sensitivity_keys: IndexMap::new(),
        }
    }

    /// One result, if the run has it.
    #[doc(hidden)]
    pub fn get(&self, output: Output) -> Option<&Measured> {
        self.results.get(output.name())
    }

    /// Its value, or NaN.
    #[doc(hidden)]
    pub fn value(&self, output: Output) -> f64 {
        self.get(output).map_or(f64::NAN, |measured| measured.value)
    }

    /// Adds a note for each correction of the physics since it was made that bears on it.
    pub(crate) fn note_corrections(&mut self) {
        const OF_GAS: &str = "An earlier mnsim made these results. Its excitation took too little energy, and its chamber \
            held too much gas, so the physics has been corrected since. Run the case again with --force, or in another folder.";
        const OF_FLOW: &str = "An earlier mnsim made this flow. Its electrons' energy was wrong, in the chamber and in the plume, \
            so the physics has been corrected since. Run the case again with --force, or in another folder.";
        for (revision, sign, note) in
            [(GAS_CORRECTED, Output::ThrustNeutrals, OF_GAS), (FLOW_CORRECTED, Output::ClosureIndex, OF_FLOW)]
        {
            if self.physics < revision && self.get(sign).is_some() && !self.notes.iter().any(|own| own == note) {
                self.notes.insert(0, note.into());
            }
        }
    }

    pub(crate) fn to_json(&self) -> String {
        let mut json = serde_json::to_value(self).expect("a summary holds only what JSON can write");
        // Scripts expect a count to be an integer.
        for name in COUNTS {
            if let Some(Some(count)) = self.health.get(name) {
                json["health"][name] = (*count as u64).into();
            }
        }
        format!("{json:#}\n")
    }

    /// The status, and whether the run is steady.
    pub fn state(&self) -> String {
        format!("{}, {}", self.status, if self.steady { "steady" } else { "not steady" })
    }

    /// The health figures and the cost, as text.
    pub(crate) fn health_rows(&self) -> Vec<(String, String)> {
        let health = self.health.iter().map(|(name, value)| (name.clone(), figure(name, value.unwrap_or(f64::NAN))));
        let Cost { method, steps, particle_steps, residuals_per_step, wall_seconds, threads, ranks, simd } = &self.cost;
        let solved = if *residuals_per_step > 1.0 {
            format!(", each of {residuals_per_step:.2} evaluations")
        } else {
            String::new()
        };
        let cost = [
            Some(("method", if method.is_empty() { "transient".into() } else { method.clone() })),
            (*steps > 0)
                .then(|| ("steps", format!("{steps}{solved}, or {} steps of particles", number(*particle_steps, 2.0)))),
            Some(("wall_time", format!("{wall_seconds:.1} s on {ranks} × {threads} threads, {simd}"))),
        ];
        health.chain(cost.into_iter().flatten().map(|(name, text)| (name.into(), text))).collect()
    }
}

/// The table of results, in the units that people use.
impl fmt::Display for Summary {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        writeln!(formatter, "{} ({})\n", self.title, self.state())?;
        // The numbers of a run that has failed mean nothing, and the files keep them for finding the cause.
        if self.status != Status::Failed {
            self.headline()
                .iter()
                .try_for_each(|(label, text)| writeln!(formatter, "  {:<31}{text}", format!("{label}:")))?;
            writeln!(formatter, "\nAll results by their stored names, with their numerical errors\n")?;
            for (name, measured) in &self.results {
                writeln!(
                    formatter,
                    "  {name:<28} {:<28}  {}",
                    with_error(name, measured, measured.value),
                    label(name)
                )?;
            }
            writeln!(formatter)?;
            self.write_ranking(formatter)?;
        }
        let rows = self.health_rows();
        let mut shown = rows.iter().filter(|(name, _)| !name.ends_with("_closure"));
        shown.try_for_each(|(name, text)| writeln!(formatter, "  {name:<29}{text}"))?;
        self.notes.iter().try_for_each(|note| writeln!(formatter, "\nnote: {note}"))?;
        self.warnings.iter().try_for_each(|warning| writeln!(formatter, "\nwarning: {warning}"))
    }
}
