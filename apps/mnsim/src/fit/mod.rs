//! A fit of some keys of a case to a thrust stand's points.

mod data;
mod free;
mod model;
mod search;
mod verdict;

use anyhow::Result;
use mn_case::LoadedCase;
use mn_fit::Range;
use mn_report::{FitRecord, Status};
use mn_tables::table::Stand;

use self::data::Data;
use self::free::Free;
use self::model::Model;
use crate::{Refusal, Run};

/// Where the start has no answer, others are tried this far toward the middle of the bounds, as coordinates.
const RETREATS: [f64; 5] = [0.0, 0.25, 0.5, 1.0, 2.0];

/// A case, its free keys and its measurements.
#[doc(hidden)]
pub struct Fit<'a> {
    case: &'a LoadedCase,
    stand: &'a Stand,
    data: Data,
    free: Vec<Free>,
}

impl<'a> Fit<'a> {
    /// Each of `free` is a `KEY` or a `KEY=LOW..HIGH`. It fails if they or a point do not suit the case.
    pub fn new(case: &'a LoadedCase, stand: &'a Stand, free: &[String]) -> Result<Self, Refusal> {
        let free = free.iter().map(|text| Free::read(text, case)).collect::<Result<Vec<_>, _>>()?;
        for (index, Free { key, .. }) in free.iter().enumerate() {
            let is_set = stand.points[0].settings.iter().any(|setting| setting.starts_with(&format!("{key}=")));
            if is_set || free[..index].iter().any(|other| other.key == *key) {
                return Err(Refusal(format!(
                    "--free {key}: it is {}. Keep one of the two",
                    if is_set { "set by the table too" } else { "given twice" }
                )));
            }
        }
        data::check_units(stand, case)?;
        let fit = Self { case, stand, data: Data::of(stand, free.len())?, free };
        let mut attempts = fit.starts().into_iter().map(|start| fit.cases(&start, &[]));
        let first = attempts.next().expect("the case's own values are a start");
        let cases = first.or_else(|refusal| attempts.find_map(Result::ok).ok_or(refusal))?;
        let free = fit.free.iter().map(|free| free.clone().among(&cases)).collect();
        Ok(Self { free, ..fit })
    }

    fn ranges(&self) -> Vec<Range> {
        self.free.iter().map(Free::range).collect()
    }

    /// The case's own values, brought inside the bounds, and then some that lie further inside.
    fn starts(&self) -> Vec<Vec<f64>> {
        let middles = self.ranges().into_iter().map(|[low, high]| 0.5 * (low + high));
        let middles: Vec<f64> = middles.map(|middle| if middle.is_finite() { middle } else { 0.0 }).collect();
        let toward = |reach: f64| middles.iter().map(|middle| middle.clamp(-reach, reach)).collect();
        let mut starts: Vec<Vec<f64>> = RETREATS.map(toward).into();
        starts.dedup();
        starts
    }

    fn settings(&self, coordinates: &[f64]) -> Vec<String> {
        self.free.iter().zip(coordinates).map(|(free, &own)| self.case.setting(&free.key, free.value(own))).collect()
    }

    /// The case of each point, with `more` settings. None needs a band, or what an earlier fit has written into it.
    fn cases(&self, coordinates: &[f64], more: &[String]) -> Result<Vec<LoadedCase>, Refusal> {
        let mut shared = [&self.settings(coordinates), more].concat();
        shared.extend(self.case.problem.model().flow().map(|_| "axisymmetric.band=false".into()));
        shared.push("fit=None".into());
        let case = |point: &mn_tables::table::StandPoint| {
            let loaded = self.case.with_settings(&[&point.settings[..], &shared].concat());
            loaded.map_err(|error| Refusal(format!("the table's line {}: {error}", point.line)))
        };
        self.stand.points.iter().map(case).collect()
    }

    /// The squared distance, in standard errors, by which a tube's noise blurs the minimum.
    fn blur(&self) -> f64 {
        let problem = &self.case.problem;
        let noise = if problem.has_tube() { self.data.effect_of(problem.schedule.precision) } else { 0.0 };
        noise * noise * self.free.len() as f64 / self.data.values.len() as f64
    }

    /// What casts doubt on the way in which the table was read.
    pub fn questions(&self) -> Vec<String> {
        data::questions(self.stand, self.case)
    }

    /// The record of this fit before it has begun.
    pub fn blank(&self) -> FitRecord {
        self.blank_of(self.case)
    }

    fn blank_of(&self, case: &LoadedCase) -> FitRecord {
        let free: Vec<_> = self.free.iter().map(|free| (&free.key, free.bounds)).collect();
        FitRecord::new(
            &format!("Fit of {}", case.title),
            &format!("{}{:?}{:?}{free:?}", case.text, case.table, self.stand.points),
        )
    }

    /// Whether a stored `record` has its case, its keys and its points, with today's defaults or an earlier release's.
    pub fn is_that_of(&self, record: &FitRecord) -> bool {
        let is_stored = |case: &LoadedCase| self.blank_of(case).inputs == record.inputs;
        is_stored(self.case) || self.case.in_earlier_releases().iter().any(is_stored)
    }

    /// Whether its model has been corrected since that `record`'s evaluations were made.
    pub fn is_outdated(&self, record: &FitRecord) -> bool {
        record.physics < mn_results::FLOW_CORRECTED && self.case.problem.model().flow().is_some()
    }

    /// Searches on so many `threads`, from what `record` knows, and shows each new state of that to `keep`.
    ///
    /// It returns the record, and the fitted case unless it was interrupted.
    pub fn solve(
        &self,
        run: &Run,
        threads: usize,
        mut record: FitRecord,
        keep: &dyn Fn(&FitRecord) -> Result<()>,
    ) -> Result<(FitRecord, Option<LoadedCase>)> {
        let mut model = Model::new(self, run, threads, record.evaluations.clone());
        let keep_new = |model: &Model| {
            if model.known.len() == record.evaluations.len() {
                return Ok(());
            }
            record.evaluations.clone_from(&model.known);
            keep(&record)
        };
        let minimum = self.search(&mut model, keep_new);
        match minimum.and_then(|minimum| self.conclude(&mut model, &minimum, record.clone())) {
            Ok((mut found, fitted)) => {
                (found.status, found.evaluations) = (Status::Finished, model.known);
                Ok((found, Some(fitted)))
            }
            Err(_) if run.is_stopped() => Ok((record, None)),
            Err(error) => Err(error),
        }
    }
}
