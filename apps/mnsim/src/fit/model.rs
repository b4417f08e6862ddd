//! The model's values at a stand's points. They are kept, so that a fit can go on from where it was stopped.

use anyhow::{Result, anyhow};
use indexmap::IndexMap;
use mn_case::LoadedCase;
use mn_fluid::{Flow, Level};
use mn_particles::on_threads;
use mn_report::Summary;
use mn_results::Health;
use rayon::prelude::*;

use super::free::Free;
use super::{Fit, data};
use crate::progress::Progress;
use crate::{Neighbour, Run};

/// The evaluations that a fit usually takes for each free key, and one.
const USUAL_ITERATIONS: f64 = 6.0;
const CLOSED_FORM: &str = "axisymmetric.kinetic=false";

pub(super) struct Model<'a> {
    fit: &'a Fit<'a>,
    /// For each point, the run that remembers its last flow.
    runs: Vec<Run>,
    threads: usize,
    progress: Progress,
    /// The settings that fix the flows' mesh, if the case leaves that to the run.
    pub(super) mesh: Vec<String>,
    /// The value for each measurement, by the settings of the free keys.
    pub(super) known: IndexMap<String, Vec<f64>>,
    /// The coordinates whose flows the runs hold, and the points' summaries there.
    latest: Option<(Vec<f64>, Vec<Summary>)>,
    /// Why the latest settings that had no values had none.
    pub(super) refusal: Option<String>,
}

impl<'a> Model<'a> {
    pub(super) fn new(fit: &'a Fit, run: &Run, threads: usize, known: IndexMap<String, Vec<f64>>) -> Self {
        let mut model = Self { known, progress: Progress::new(run, 0.0), ..Self::silent(fit, run, threads) };
        model.mesh.extend(model.choose_columns());
        let refinement = model.choose_refinement();
        model.mesh.splice(0..0, refinement);
        model
    }

    /// One that knows nothing yet, and shows no progress.
    fn silent(fit: &'a Fit, run: &Run, threads: usize) -> Self {
        let skips_tracing = !Flow::TRACED.into_iter().any(|output| data::measures(fit.stand, output));
        let remembering = |_| Run { neighbour: Some(Neighbour::default()), skips_tracing, ..run.clone() };
        let (runs, progress) =
            (fit.stand.points.iter().map(remembering).collect(), Progress::new(&Run::default(), 0.0));
        Self { fit, runs, threads, progress, mesh: Vec::new(), known: IndexMap::new(), latest: None, refusal: None }
    }

    /// A likeness of it that is many times as quick, in the closed form on the coarsest mesh. None if that is its own.
    pub(super) fn rough(&self) -> Option<Self> {
        const COARSEST: f64 = 0.25;
        (self.fit.case.problem.model().flow()?.setup.refinement > COARSEST).then_some(())?;
        let mesh = [&self.mesh[..], &[CLOSED_FORM.into(), format!("axisymmetric.refinement={COARSEST}")]].concat();
        Some(Self { mesh, ..Self::silent(self.fit, &self.runs[0], self.threads) })
    }

    /// The finest mesh that any point chooses at the start. A mesh that changed with the keys would make the model jump.
    fn choose_refinement(&mut self) -> Option<String> {
        let problem = &self.fit.case.problem;
        let setup = &problem.model().flow()?.setup;
        (setup.finest > setup.refinement).then_some(())?;
        let more = [&self.mesh[..], &[CLOSED_FORM.into()]].concat();
        let at = |start: Vec<f64>| Some((self.simulate(std::slice::from_ref(&start), &more).remove(0).ok()?, start));
        let (summaries, start) = self.fit.starts().into_iter().find_map(at).unwrap_or_default();
        let chosen = summaries.iter().filter_map(|summary| *summary.health.get(Health::FlowRefinement.name())?);
        let finest = chosen.fold(setup.refinement, f64::max);
        // Those were then the first evaluation.
        self.latest = (finest == setup.refinement && !problem.has_tube())
            .then_some((start, summaries))
            .filter(|own| !own.1.is_empty());
        Some(format!("axisymmetric.refinement={finest}"))
    }

    /// The most columns that any point's chamber has at the start. Their number follows its shape and its field.
    fn choose_columns(&self) -> Option<String> {
        let cases = self.fit.starts().into_iter().find_map(|start| self.fit.cases(&start, &[]).ok())?;
        let columns = cases.iter().filter_map(|case| Some(case.problem.model().flow()?.setup.columns())).max()?;
        (columns > 0).then(|| format!("axisymmetric.columns={columns}"))
    }

    /// Each point's summary for each set of coordinates in a `batch`, with `more` settings. All run side by side.
    ///
    /// One set leaves its flows for the next to start from. Several all start from the last such, so their order changes no bit.
    fn simulate(&self, batch: &[Vec<f64>], more: &[String]) -> Vec<Result<Vec<Summary>>> {
        let cases: Vec<_> = batch.iter().map(|coordinates| self.fit.cases(coordinates, more)).collect();
        let jobs = cases.iter().flatten().flat_map(|cases| cases.iter().zip(&self.runs).zip(&self.fit.stand.points));
        let at_once = self.threads.min(batch.len() * self.runs.len());
        let found = mn_particles::side_by_side(jobs, at_once, |((case, run), point)| {
            let branch = run.neighbour.as_ref().filter(|_| batch.len() > 1).map(Neighbour::branch);
            let run = Run { neighbour: branch.or(run.neighbour.clone()), ..run.clone() };
            let record = on_threads(self.threads / at_once, || run.simulate(case))?;
            Ok(record.map_err(|error| anyhow!("at the point on line {}, {error}", point.line))?.summary)
        });
        let mut found = found.into_iter();
        let own =
            |cases: Result<Vec<_>, _>| found.by_ref().take(cases?.len()).collect::<Vec<_>>().into_iter().collect();
        cases.into_iter().map(own).collect()
    }

    /// The value for each measurement, for each set of coordinates, or none where a point is refused or fails.
    ///
    /// The error is an interruption.
    pub(super) fn values(&mut self, batch: &[Vec<f64>]) -> Result<Vec<Option<Vec<f64>>>> {
        let settings = |coordinates: &Vec<f64>| self.fit.settings(coordinates).join(", ");
        let new: Vec<Vec<f64>> = batch.iter().filter(|own| !self.known.contains_key(&settings(own))).cloned().collect();
        let names: Vec<String> = batch.iter().map(settings).collect();
        let found = if let [only] = &new[..] { vec![self.solve(only)] } else { self.simulate(&new, &self.mesh) };
        for (coordinates, summaries) in new.iter().zip(found) {
            match summaries.and_then(|summaries| self.take(coordinates, &summaries)) {
                Ok(_) => {}
                Err(error) if self.runs[0].is_stopped() => return Err(error),
                Err(error) => {
                    self.refusal = Some(format!("with {}, {error}", self.fit.settings(coordinates).join(", ")))
                }
            }
        }
        Ok(names.iter().map(|name| self.known.get(name).cloned()).collect())
    }

    /// The slope of each of those values by each of the `coordinates`, unless a tube or traced ions bear on them.
    ///
    /// The error is an interruption.
    pub(super) fn slopes(&mut self, coordinates: &[f64]) -> Result<Option<Vec<Vec<f64>>>> {
        let has_tube = self.fit.case.problem.has_tube() && !self.mesh.iter().any(|own| own == CLOSED_FORM);
        if has_tube || !self.runs[0].skips_tracing {
            return Ok(None);
        }
        // A fit that goes on knows its values, and has no flows.
        if let Err(error) = self.solve(coordinates) {
            return if self.runs[0].is_stopped() { Err(error) } else { Ok(None) };
        }
        let cases = self.fit.cases(coordinates, &self.mesh)?;
        let of_point = |(case, run): (&LoadedCase, &Run)| {
            let nudges: Vec<_> = self.fit.free.iter().map(|free| case.nudge(&free.key).ok()).collect::<Option<_>>()?;
            case.problem.model().flow()?.slopes(run.neighbour.as_ref()?.flows().first()?, &nudges, Level::Own).ok()
        };
        let found =
            on_threads(self.threads, || cases.par_iter().zip(&self.runs).map(of_point).collect::<Option<Vec<_>>>())?;
        let by_key = |(index, (free, &coordinate)): (usize, (&Free, &f64))| {
            let points = self.fit.stand.points.iter().zip(found.as_ref()?);
            let measured =
                points.flat_map(|(point, slopes)| point.measured.iter().map(move |(name, _)| (name, &slopes[index])));
            measured
                .map(|(name, slopes)| Some(slopes.iter().find(|own| own.0.name() == name)?.1 * free.slope(coordinate)))
                .collect()
        };
        Ok(self.fit.free.iter().zip(coordinates).enumerate().map(by_key).collect())
    }

    /// Each point's summary at these `coordinates`. Their flows are the runs' own from then on.
    fn solve(&mut self, coordinates: &[f64]) -> Result<Vec<Summary>> {
        let settings = self.fit.settings(coordinates);
        let latest = self
            .latest
            .take()
            .filter(|(own, _)| self.fit.settings(own) == settings)
            .map(|(_, summaries)| Ok(summaries));
        let summaries = latest.unwrap_or_else(|| self.simulate(&[coordinates.into()], &self.mesh).remove(0))?;
        self.latest = Some((coordinates.into(), summaries.clone()));
        Ok(summaries)
    }

    /// Runs every point. It returns the value for each measurement, and the points' warnings.
    pub(super) fn evaluate(&mut self, coordinates: &[f64]) -> Result<(Vec<f64>, Vec<String>)> {
        let summaries = self.solve(coordinates)?;
        let values = self.take(coordinates, &summaries)?;
        Ok((values, self.located(&summaries.into_iter().map(|summary| summary.warnings).collect::<Vec<_>>())))
    }

    /// The value for each measurement among the points' `summaries`, which it keeps.
    fn take(&mut self, coordinates: &[f64], summaries: &[Summary]) -> Result<Vec<f64>> {
        let points = self.fit.stand.points.iter().zip(summaries);
        let value = |(name, summary): (&String, &Summary)| {
            let found = summary.results.get(name).map(|measured| measured.value).filter(|value| value.is_finite());
            found.ok_or_else(|| anyhow!("this case has no result {name}. Remove its column, or change the case"))
        };
        let measured = points.flat_map(|(point, summary)| point.measured.iter().map(move |(name, _)| (name, summary)));
        let values: Vec<f64> = measured.map(value).collect::<Result<_>>()?;
        let settings = self.fit.settings(coordinates).join(", ");
        self.known.insert(settings.clone(), values.clone());
        let count = self.known.len() as f64;
        let done = 1.0 - (-2.0 * count / (USUAL_ITERATIONS * (1 + self.fit.free.len()) as f64)).exp();
        self.progress.show(|| (done, format!("evaluation {count}, {settings}")));
        Ok(values)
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
