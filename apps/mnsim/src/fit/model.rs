//! The model's values at a stand's points. They are kept, so that a fit can go on from where it was stopped.

use std::sync::atomic::Ordering;

use anyhow::{Result, anyhow};
use indexmap::IndexMap;
use mn_case::LoadedCase;
use mn_tables::table::StandPoint;

use super::free::Free;
use crate::progress::Progress;
use crate::{Neighbour, Run};

/// The evaluations that a fit usually takes for each free key, and one.
const USUAL_ITERATIONS: f64 = 6.0;

pub(super) struct Model<'a> {
    case: &'a LoadedCase,
    free: &'a [Free],
    /// Each point, and the run that remembers its last flow.
    points: Vec<(&'a StandPoint, Run)>,
    threads: usize,
    progress: Progress,
    /// The value for each measurement, by the settings of the free keys.
    pub(super) known: IndexMap<String, Vec<f64>>,
    /// The warnings of the latest evaluation, with their points.
    pub(super) warnings: Vec<String>,
}

impl<'a> Model<'a> {
    pub(super) fn new(
        case: &'a LoadedCase,
        free: &'a [Free],
        points: &'a [StandPoint],
        (run, threads): (&Run, usize),
    ) -> Self {
        let remembering = |point| (point, Run { neighbour: Some(Neighbour::default()), ..run.clone() });
        Self {
            case,
            free,
            points: points.iter().map(remembering).collect(),
            threads,
            progress: Progress::new(run, 0.0),
            known: IndexMap::new(),
            warnings: Vec::new(),
        }
    }

    pub(super) fn settings(&self, coordinates: &[f64]) -> Vec<String> {
        self.free.iter().zip(coordinates).map(|(free, &own)| self.case.setting(&free.key, free.value(own))).collect()
    }

    pub(super) fn is_interrupted(&self) -> bool {
        self.points.iter().any(|(_, run)| run.signal.load(Ordering::Relaxed) != 0)
    }

    /// The case of one `point`. It needs no band, unless that is what was measured.
    pub(super) fn case_at(&self, point: &StandPoint, settings: &[String]) -> Result<LoadedCase, mn_case::CaseError> {
        let no_band = self.case.problem.design.as_ref().map(|_| "axisymmetric.band=false".to_string());
        self.case.with_settings(&point.settings.iter().chain(settings).cloned().chain(no_band).collect::<Vec<_>>())
    }

    /// The value for each measurement, as it is known or else by [`evaluate`](Self::evaluate).
    pub(super) fn values(&mut self, coordinates: &[f64]) -> Result<Vec<f64>> {
        self.known.get(&self.settings(coordinates).join(", ")).cloned().map_or_else(|| self.evaluate(coordinates), Ok)
    }

    /// Runs every point, side by side.
    pub(super) fn evaluate(&mut self, coordinates: &[f64]) -> Result<Vec<f64>> {
        let settings = self.settings(coordinates);
        let at_once = self.threads.min(self.points.len());
        let cases = self.points.iter().map(|(point, run)| Ok((*point, run, self.case_at(point, &settings)?)));
        let threads = self.threads / at_once;
        let found = mn_particles::side_by_side(cases.collect::<Result<Vec<_>>>()?, at_once, |(point, run, case)| {
            let at = format!("the point on line {}", point.line);
            let summary = mn_particles::on_threads(threads, || run.simulate(&case))?
                .map_err(|error| anyhow!("at {at}, {error}"))?
                .summary;
            let value = |(name, _): &(String, _)| {
                let found = summary.results.get(name).map(|measured| measured.value).filter(|value| value.is_finite());
                found.ok_or_else(|| anyhow!("this case has no result {name}. Remove its column, or change the case"))
            };
            let warnings = summary.warnings.iter().map(|warning| format!("at {at}, {warning}")).collect::<Vec<_>>();
            anyhow::Ok((point.measured.iter().map(value).collect::<Result<Vec<f64>>>()?, warnings))
        });
        let (values, warnings): (Vec<_>, Vec<_>) = found.into_iter().collect::<Result<_>>()?;
        self.warnings = warnings.concat();
        self.known.insert(settings.join(", "), values.concat());
        let count = self.known.len() as f64;
        let done = 1.0 - (-2.0 * count / (USUAL_ITERATIONS * (1 + self.free.len()) as f64)).exp();
        self.progress.show(|| (done, format!("evaluation {count}, {}", settings.join(", "))));
        Ok(values.concat())
    }
}
