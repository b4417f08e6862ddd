//! What another program may ask of a case and of its variants, with no file written. The Python package does.

use std::collections::BTreeMap;

use anyhow::{Context, Result, anyhow, ensure};
use indexmap::IndexMap;
use mn_case::{Assumption, LoadedCase};
use mn_fluid::{Flow, Level};
use mn_geometry::LocalField;
use mn_problem::{HOTTEST, Model};
use mn_results::Output;
use rayon::prelude::*;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::Run;
use crate::sensitivity::Sensitivities;

const NO_FLOW: &str = "a search needs `axisymmetric: ()`";

/// Some numerical keys, each with its value in SI units.
type Values = IndexMap<String, f64>;

/// One question.
#[derive(Clone, Debug, Deserialize)]
#[serde(tag = "ask", rename_all = "lowercase")]
#[expect(missing_docs, reason = "each variant's line names its fields")]
pub enum Question {
    /// B_z and B_r at these points.
    Field { z: Vec<f64>, r: Vec<f64> },
    /// The value of a `key` by which there are slopes, and its unit.
    Number { key: String },
    /// What a `text` is in SI units, as a value of the key or the result of this `name`.
    Quantity { name: String, text: String },
    /// The first mesh, the values at each end of the band, and the most that the model allows of some results.
    Search,
    /// The settings that give these `values`, the chamber's columns with them, and what leaves the model's range before
    /// any run. It fails if they are refused.
    Check { values: Values },
    /// The results with these `values`, in the closed form and with no band. If it `traces` ions, they may add a warning.
    Run { values: Values, traces: bool },
    /// The slopes of the last run's results by some `keys`.
    Slopes { keys: Vec<String> },
}

/// A case that answers questions.
pub struct Respondent {
    case: LoadedCase,
    /// The last variant that was run.
    last: Option<(LoadedCase, Flow)>,
}

impl Respondent {
    /// That of a `case`.
    pub fn new(case: LoadedCase) -> Self {
        Self { case, last: None }
    }

    /// The error says why a `question` has no answer.
    pub fn answer(&mut self, question: Question) -> Result<Value> {
        let case = &self.case;
        Ok(match question {
            Question::Field { z, r } => {
                let (windings, is_fitted) = case.windings()?;
                let fields = z.par_iter().zip(r).map(|(&z, r)| LocalField::of(&windings, z, r));
                let (axial, radial): (Vec<f64>, Vec<f64>) = fields.map(|own| (own.axial, own.radial)).unzip();
                let exit = case.problem.model().flow().map(|design| &design.setup);
                let room = exit.filter(|_| is_fitted).map(|own| [own.exit - own.site().length, own.exit, own.radius]);
                json!({ "axial": axial, "radial": radial, "fitted_in": room })
            }
            Question::Number { key } => {
                case.nudge(&key)?;
                let (value, unit) = case.number(&key).unwrap_or_default();
                json!({ "value": value, "unit": unit, "is_place": LoadedCase::scale_of_place(&key).is_some() })
            }
            Question::Quantity { name, text } => self.quantity(&name, &text).with_context(|| name)?.into(),
            Question::Search => {
                let setup = &case.problem.model().flow().context(NO_FLOW)?.setup;
                let ends: Vec<Values> = case.band_ends().into_iter().map(Values::from_iter).collect();
                let at_most =
                    BTreeMap::from_iter(setup.chamber().map(|_| (Output::SourceElectronTemperature.name(), HOTTEST)));
                json!({ "refinement": setup.refinement, "has_tube": case.problem.has_tube(), "ends": ends, "at_most": at_most })
            }
            Question::Check { values } => {
                let variant = self.variant(&values)?;
                let design = variant.problem.model().flow().context(NO_FLOW)?;
                let warnings: Vec<String> = design.remarks.iter().filter_map(Assumption::warning).collect();
                json!({ "settings": self.settings(&values), "columns": design.setup.columns(), "warnings": warnings })
            }
            Question::Run { values, traces } => self.run(&values, traces)?,
            Question::Slopes { keys } => {
                let (case, flow) = self.last.as_ref().context("nothing has been run")?;
                json!(Sensitivities::of(case, &keys)?.table(flow, Level::Own)?)
            }
        })
    }

    fn quantity(&self, name: &str, text: &str) -> Result<f64> {
        if let Some(output) = Output::named(name) {
            return mn_tables::quantity::read_in(text, output.unit()).map_err(|cause| anyhow!(cause));
        }
        let (_, unit) = self.case.number(name).context("it is no result and no numerical key. Check its name")?;
        let value = self.case.in_si(text).filter(|&(_, own)| own == unit).map(|(value, _)| value);
        value.with_context(|| {
            format!(
                "write \"{text}\" as the key's own value is written, like {}",
                self.case.value(name).unwrap_or_default()
            )
        })
    }

    fn settings(&self, values: &Values) -> Vec<String> {
        values.iter().map(|(key, &value)| self.case.setting(key, value)).collect()
    }

    fn variant(&self, values: &Values) -> Result<LoadedCase> {
        let quick = ["axisymmetric.kinetic=false", "axisymmetric.band=false", "fit=None"].map(String::from);
        Ok(self.case.with_settings(&[&self.settings(values)[..], &quick].concat())?)
    }

    /// Its results, and the warnings on the model's range. Those on the case's files and on the mesh are not among them.
    fn run(&mut self, values: &Values, traces: bool) -> Result<Value> {
        self.last = None;
        let case = self.variant(values)?;
        let (record, flow) = Run { skips_tracing: !traces, ..Run::default() }.simulate_with_flow(&case)?;
        let (mut summary, Model::Flow { design, doubts, .. }, Some(flow)) =
            (record.summary, case.problem.model(), flow)
        else {
            return Err(anyhow!(NO_FLOW));
        };
        ensure!(summary.steady, "{}", summary.warnings.join(". "));
        let error = summary.get(Output::Thrust).map_or(0.0, |thrust| thrust.error / thrust.value.abs());
        let others: Vec<String> =
            doubts.iter().filter_map(Assumption::warning).chain(design.doubt_of_mesh(&flow, error)).collect();
        let warnings: Vec<_> = summary.warnings.iter().filter(|own| !others.contains(own)).collect();
        // A search needs slopes.
        summary.results.retain(|name, _| Flow::TRACED.iter().all(|traced| traced.name() != name));
        let answer = json!({ "results": summary.results, "warnings": warnings });
        self.last = Some((case, flow));
        Ok(answer)
    }
}
