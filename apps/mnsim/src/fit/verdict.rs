//! What a fit has found: its keys with their errors, its points, and what casts doubt on them.

use anyhow::Result;
use mn_case::LoadedCase;
use mn_fit::{Linearised, Minimum};
use mn_report::{FitRecord, FittedKey, FittedPoint};
use mn_tables::number::{brief, rounded};

use super::Fit;
use super::data::ASSUMED_ERROR;
use super::model::Model;
use super::search::NEAR_ENOUGH;

/// Two keys whose correlation is beyond this cannot be told apart.
const MOST_CORRELATED: f64 = 0.95;
/// χ² is far beyond the errors if it is this many of its own standard deviations, and twice, above its mean.
const FAR_BEYOND: f64 = 3.0;
/// With no errors to go by, a scatter of more than this share is more than a thrust stand's.
const LARGEST_SCATTER: f64 = 0.1;
/// A key is at a bound within this much of its coordinate,
const AT_BOUND: f64 = 0.01;
/// and the data ask for more if they would move it this many of its errors beyond.
const PULL: f64 = 0.5;

/// The end of a search, by the keys that have an effect there.
struct Outcome<'a> {
    fit: &'a Fit<'a>,
    coordinates: &'a [f64],
    /// Their places among the free keys. The others are held.
    acting: Vec<usize>,
    linear: Linearised,
    /// The root of χ² over the degrees of freedom.
    scatter: f64,
    /// Whether the scatter, and not the table's errors, must set the keys' errors.
    is_widened: bool,
}

impl Fit<'_> {
    /// The `record` of the `minimum`, and the fitted case.
    pub(super) fn conclude(
        &self,
        model: &mut Model,
        minimum: &Minimum,
        mut record: FitRecord,
    ) -> Result<(FitRecord, LoadedCase)> {
        let (values, of_points) = model.evaluate(&minimum.parameters)?;
        let residuals = self.data.residuals(&values);
        let acting: Vec<usize> =
            (0..self.free.len()).filter(|&index| minimum.slopes[index].iter().any(|&slope| slope != 0.0)).collect();
        let slopes: Vec<_> = acting.iter().map(|&index| minimum.slopes[index].clone()).collect();
        let squares: f64 = residuals.iter().map(|residual| residual * residual).sum();
        let freedom = (residuals.len() - acting.len()) as f64;
        let outcome = Outcome {
            fit: self,
            coordinates: &minimum.parameters,
            linear: Linearised::new(&residuals, &slopes),
            scatter: (squares / freedom.max(1.0)).sqrt(),
            is_widened: !self.data.has_errors || squares > 2.0 * freedom + FAR_BEYOND * (2.0 * freedom.max(1.0)).sqrt(),
            acting,
        };
        let converged = minimum.shortfall <= NEAR_ENOUGH * NEAR_ENOUGH + self.blur();
        record.converged = Some(converged);
        record.has_errors = self.data.has_errors;
        record.chi_squared = squares * if record.has_errors { 1.0 } else { ASSUMED_ERROR * ASSUMED_ERROR };
        record.degrees_of_freedom = freedom as usize;
        let keys = || 0..self.free.len();
        record.parameters = keys().map(|index| (self.free[index].key.clone(), outcome.key(index))).collect();
        record.correlation = keys().map(|a| keys().map(|b| outcome.correlation(a, b)).collect()).collect();
        record.points = outcome.points(&values);
        record.lines = self.stand.points.iter().flat_map(|point| vec![point.line; point.measured.len()]).collect();
        record.warnings = self.questions();
        // Short of the minimum, neither a misfit nor a bound says anything of the model.
        match converged {
            true => outcome.judge(&mut record),
            false => record.warnings.insert(0, unconverged(model.refusal.as_deref())),
        }
        record.warnings.extend(of_points);
        let fitted = outcome.case(&record.warnings, &model.mesh)?;
        Ok((record, fitted))
    }
}

fn unconverged(refusal: Option<&str>) -> String {
    let obstacle = refusal.map_or(String::new(), |refusal| format!(". The last step that had no answer was {refusal}"));
    format!(
        "the search has not converged, so these values are not the best, and their errors mean little. Start from others, or \
         give bounds that keep it where the case runs{obstacle}"
    )
}

impl Outcome<'_> {
    fn widening(&self) -> f64 {
        if self.is_widened { self.scatter } else { 1.0 }
    }

    /// Where a free key stands among those that act.
    fn place(&self, index: usize) -> Option<usize> {
        self.acting.iter().position(|&own| own == index)
    }

    /// The standard error of a key's coordinate.
    fn error(&self, place: usize) -> f64 {
        self.widening() * self.linear.covariance(place, place).sqrt()
    }

    fn correlation(&self, a: usize, b: usize) -> f64 {
        let covariance = |a, b| self.linear.covariance(a, b);
        let of = |(a, b)| covariance(a, b) / (covariance(a, a) * covariance(b, b)).sqrt();
        self.place(a).zip(self.place(b)).map_or(f64::from(a == b), of)
    }

    fn key(&self, index: usize) -> FittedKey {
        let (free, coordinate) = (&self.fit.free[index], self.coordinates[index]);
        let (size, shown_in) = self.fit.case.in_own_unit(&free.key, 1.0);
        FittedKey {
            value: free.value(coordinate),
            error: self.place(index).map_or(0.0, |place| self.error(place) * free.slope(coordinate).abs()),
            held: self.place(index).is_none(),
            unit: free.unit.into(),
            shown_in: (size, shown_in.into()),
        }
    }

    /// Adds what a minimum says of the model and of each key.
    fn judge(&self, FitRecord { warnings, notes, has_errors, .. }: &mut FitRecord) {
        const ADVICE: &str = "Free another key, or check the magnet";
        let percent = 100.0 * ASSUMED_ERROR * self.scatter;
        if !*has_errors {
            notes.push(format!(
                "The table has no errors, so each measurement is taken to be as good as their scatter, {percent:.1} %."
            ));
            warnings.extend((percent > 100.0 * LARGEST_SCATTER).then(|| {
                format!(
                    "the data scatter about the fit by {percent:.0} %, so the model does not describe them, or they are rough. \
                     {ADVICE}"
                )
            }));
        } else if self.is_widened {
            warnings.push(format!(
                "the misfit is {} times the errors, so the model does not describe these data, or the errors are too small. \
                 The keys' errors have been widened by that factor. {ADVICE}",
                brief(rounded(self.scatter, 2))
            ));
        }
        let wanted = self.linear.unbounded_step();
        for (index, free) in self.fit.free.iter().enumerate() {
            let key = &free.key;
            let Some(place) = self.place(index) else {
                warnings
                    .push(format!("{key} has no effect on what was measured, so it is held. Take it out of --free"));
                continue;
            };
            let ([low, high], coordinate) = (free.range(), self.coordinates[index]);
            let is_at_bound = (coordinate - low).min(high - coordinate) < AT_BOUND;
            let excess = (low - coordinate - wanted[place]).max(coordinate + wanted[place] - high);
            if is_at_bound && excess > AT_BOUND.max(PULL * self.error(place)) {
                warnings.push(format!(
                    "{key} has reached its bound, so the data ask for more than it can give, and its error means little"
                ));
            } else if self.error(place) > 1.0 {
                warnings.push(format!("the data hardly fix {key}. Hold it, or measure where it matters"));
            } else if is_at_bound {
                notes.push(format!("{key} lies at its bound, so its error holds on one side only."));
            }
            for other in (0..index).filter(|&other| self.correlation(index, other).abs() > MOST_CORRELATED) {
                warnings.push(format!(
                    "the data cannot tell {} from {key}: their correlation is {:.3}. Hold one, or measure over a wider range",
                    self.fit.free[other].key,
                    self.correlation(index, other)
                ));
            }
        }
    }

    fn points(&self, values: &[f64]) -> Vec<FittedPoint> {
        let mut all = Vec::new();
        for point in &self.fit.stand.points {
            let first = all.len();
            let left_out = self.linear.left_out(first..first + point.measured.len());
            all.extend(point.measured.iter().enumerate().map(|(index, (result, [measured, error]))| FittedPoint {
                settings: point.settings.clone(),
                result: result.clone(),
                measured: *measured,
                error: error.is_finite().then_some(*error),
                model: values[first + index],
                predicted:
                    left_out.as_ref().map(|misses| measured + misses[index] * self.fit.data.errors[first + index]),
            }));
        }
        all
    }

    /// The case with the fitted values, and a group `fit` that has their errors and these `warnings`.
    fn case(&self, warnings: &[String], mesh: &[String]) -> Result<LoadedCase> {
        let acting = || self.acting.iter().map(|&index| (&self.fit.free[index], self.coordinates[index]));
        let in_si = |changes: &Vec<f64>| -> Vec<f64> {
            let scaled = acting().zip(changes).map(|((free, at), change)| self.widening() * change * free.slope(at));
            scaled.map(|change| rounded(change, 6)).collect()
        };
        let keys: Vec<&String> = acting().map(|(free, _)| &free.key).collect();
        let values: Vec<f64> = acting().map(|(free, at)| rounded(free.value(at), 9)).collect();
        let deviations: Vec<_> = self.linear.deviations().iter().map(in_si).collect();
        let mut settings = [&self.fit.settings(self.coordinates), mesh].concat();
        settings.push(format!(
            "fit=(keys: {keys:?}, deviations: {deviations:?}, values: {values:?}, warnings: {warnings:?}, physics: {})",
            mn_results::PHYSICS
        ));
        Ok(self.fit.case.with_settings(&settings)?)
    }
}
