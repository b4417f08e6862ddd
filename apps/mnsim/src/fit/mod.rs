//! A fit of some keys of a case to a thrust stand's points.

mod free;
mod model;
mod verdict;

use anyhow::Result;
use mn_case::LoadedCase;
use mn_report::{FitRecord, Status};
use mn_tables::table::Stand;

use self::free::Free;
use self::model::Model;
use crate::{Refusal, Run};

/// Slopes are differences over this much of a key's coordinate: without a tube, and with a tube's noise.
const STEPS: [f64; 2] = [0.01, 0.05];
/// The search ends when χ² falls by less than this share.
const TOLERANCE: f64 = 2e-3;
/// Where the model has no answer, each residual is this, so that the search steps back.
const FORBIDDEN: f64 = 1e6;

/// A case, its free keys and its measurements.
#[doc(hidden)]
pub struct Fit<'a> {
    case: &'a LoadedCase,
    stand: &'a Stand,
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
        for point in &stand.points {
            case.with_settings(&point.settings)
                .map_err(|error| Refusal(format!("the table's line {}: {error}", point.line)))?;
        }
        let fit = Self { case, stand, free };
        let (count, with_errors) =
            (fit.measured().count(), fit.measured().filter(|[_, error]| error.is_finite()).count());
        let cause = match with_errors {
            _ if count < fit.free.len() => {
                "the table has fewer measurements than there are free keys. Free fewer, or measure more"
            }
            0 if count == fit.free.len() => {
                "with as many measurements as free keys, their scatter tells no errors. Add a column `error`"
            }
            0 if fit.measured().any(|[value, _]| value == 0.0) => {
                "a measurement of zero needs an error. Add a column `error`"
            }
            _ if with_errors > 0 && with_errors < count => {
                "some results have errors and some have none, so they cannot be weighed. Give each a column `error`"
            }
            _ => return Ok(fit),
        };
        Err(Refusal(cause.into()))
    }

    /// Each measurement's value and error.
    fn measured(&self) -> impl Iterator<Item = [f64; 2]> {
        self.stand.points.iter().flat_map(|point| point.measured.iter().map(|(_, measured)| *measured))
    }

    /// What each residual is divided by: its error, or with none, its value.
    fn weights(&self) -> impl Iterator<Item = f64> {
        self.measured().map(|[value, error]| if error.is_finite() { error } else { value.abs() })
    }

    fn residuals(&self, values: &[f64]) -> Vec<f64> {
        self.measured()
            .zip(self.weights())
            .zip(values)
            .map(|(([measured, _], weight), value)| (value - measured) / weight)
            .collect()
    }

    fn step(&self) -> f64 {
        STEPS[usize::from(self.case.problem.has_tube())]
    }

    /// The record of this fit before it has begun.
    pub fn blank(&self) -> FitRecord {
        let free: Vec<_> = self.free.iter().map(|free| (&free.key, free.bounds)).collect();
        FitRecord::new(
            &format!("Fit of {}", self.case.title),
            &format!("{}{:?}{:?}{free:?}", self.case.text, self.case.table, self.stand.points),
        )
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
        let mut model = Model::new(self.case, &self.free, &self.stand.points, (run, threads));
        model.known = record.evaluations.clone();
        let mut search = |model: &mut Model| -> Result<LoadedCase> {
            let start = vec![1.0; self.free.len()];
            let count = model.values(&start)?.len();
            let ranges: Vec<_> = self.free.iter().map(Free::range).collect();
            let mut kept = Ok(());
            let minimum = mn_fit::within_bounds(&start, &ranges, self.step(), TOLERANCE, |coordinates| {
                let values = model.values(coordinates);
                if model.known.len() > record.evaluations.len() {
                    record.evaluations.clone_from(&model.known);
                    kept = keep(&record);
                }
                (kept.is_ok() && !model.is_interrupted())
                    .then(|| values.map_or(vec![FORBIDDEN; count], |values| self.residuals(&values)))
            });
            kept?;
            self.conclude(model, &minimum, &mut record)
        };
        let fitted = search(&mut model);
        record.evaluations.clone_from(&model.known);
        if model.is_interrupted() && fitted.is_err() {
            return Ok((record, None));
        }
        record.status = Status::Finished;
        Ok((record, Some(fitted?)))
    }
}
