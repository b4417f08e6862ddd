//! The model's values at a stand's points. They are kept, so that a fit can go on from where it was stopped.

use anyhow::{Result, anyhow};
use indexmap::IndexMap;
use mn_fluid::Flow;

use super::{Fit, data};
use crate::progress::Progress;
use crate::{Neighbour, Run};

/// The evaluations that a fit usually takes for each free key, and one.
const USUAL_ITERATIONS: f64 = 6.0;

pub(super) struct Model<'a> {
    fit: &'a Fit<'a>,
    /// For each point, the run that remembers its last flow.
    runs: Vec<Run>,
    threads: usize,
    progress: Progress,
    /// The value for each measurement, by the settings of the free keys.
    pub(super) known: IndexMap<String, Vec<f64>>,
    /// Why the latest settings that had no values had none.
    pub(super) refusal: Option<String>,
}

impl<'a> Model<'a> {
    pub(super) fn new(fit: &'a Fit, run: &Run, threads: usize, known: IndexMap<String, Vec<f64>>) -> Self {
        let skips_tracing = !Flow::TRACED.into_iter().any(|output| data::measures(fit.stand, output));
        let remembering = |_| Run { neighbour: Some(Neighbour::default()), skips_tracing, ..run.clone() };
        let runs = fit.stand.points.iter().map(remembering).collect();
        Self { fit, runs, threads, progress: Progress::new(run, 0.0), known, refusal: None }
    }

    /// The value for each measurement, or none where a point is refused or fails. The error is an interruption.
    pub(super) fn values(&mut self, coordinates: &[f64]) -> Result<Option<Vec<f64>>> {
        let settings = self.fit.settings(coordinates).join(", ");
        if let Some(values) = self.known.get(&settings) {
            return Ok(Some(values.clone()));
        }
        match self.evaluate(coordinates) {
            Ok((values, _)) => Ok(Some(values)),
            Err(error) if self.runs[0].is_stopped() => Err(error),
            Err(error) => {
                self.refusal = Some(format!("with {settings}, {error}"));
                Ok(None)
            }
        }
    }

    /// Runs every point, side by side. It returns the value for each measurement, and the points' warnings.
    pub(super) fn evaluate(&mut self, coordinates: &[f64]) -> Result<(Vec<f64>, Vec<String>)> {
        let at_once = self.threads.min(self.runs.len());
        let threads = self.threads / at_once;
        let points = self.fit.stand.points.iter().zip(&self.runs).zip(self.fit.cases(coordinates)?);
        let found = mn_particles::side_by_side(points, at_once, |((point, run), case)| {
            let summary = mn_particles::on_threads(threads, || run.simulate(&case))?
                .map_err(|error| anyhow!("at the point on line {}, {error}", point.line))?
                .summary;
            let value = |(name, _): &(String, _)| {
                let found = summary.results.get(name).map(|measured| measured.value).filter(|value| value.is_finite());
                found.ok_or_else(|| anyhow!("this case has no result {name}. Remove its column, or change the case"))
            };
            anyhow::Ok((point.measured.iter().map(value).collect::<Result<Vec<f64>>>()?, summary.warnings))
        });
        let (values, warnings): (Vec<_>, Vec<_>) = found.into_iter().collect::<Result<_>>()?;
        let settings = self.fit.settings(coordinates).join(", ");
        self.known.insert(settings.clone(), values.concat());
        let count = self.known.len() as f64;
        let done = 1.0 - (-2.0 * count / (USUAL_ITERATIONS * (1 + self.fit.free.len()) as f64)).exp();
        self.progress.show(|| (done, format!("evaluation {count}, {settings}")));
        Ok((values.concat(), self.located(&warnings)))
    }

    /// The `warnings` of each point, with its line. One that all the points have is given once.
    fn located(&self, warnings: &[Vec<String>]) -> Vec<String> {
        let is_shared = |warning: &&String| warnings.iter().all(|own| own.contains(warning));
        let own = warnings.iter().zip(&self.fit.stand.points).flat_map(|(own, point)| {
            let own = own.iter().filter(|warning| !is_shared(warning));
            own.map(|warning| format!("at the point on line {}, {warning}", point.line))
        });
        warnings[0].iter().filter(is_shared).cloned().chain(own).collect()
    }
}
