//! What a fit has found: its keys with their errors, its points, and what casts doubt on them.

use anyhow::Result;
use mn_case::LoadedCase;
use mn_fit::{Linearised, Minimum};
use mn_report::{FitRecord, FittedKey, FittedPoint};
use mn_tables::number::{brief, rounded};

use super::Fit;
use super::model::Model;

/// Two keys whose correlation is beyond this cannot be told apart.
const MOST_CORRELATED: f64 = 0.95;
/// χ² is far beyond the errors if it is this many of its own standard deviations, and twice, above its mean.
const FAR_BEYOND: f64 = 3.0;

impl Fit<'_> {
    /// The residuals' slopes at `coordinates`, by a step toward the middle of each range.
    fn slopes(&self, model: &mut Model, coordinates: &[f64], residuals: &[f64]) -> Result<Vec<Vec<f64>>> {
        let along = |index: usize| {
            let [low, high] = self.free[index].range();
            let mut moved = coordinates.to_vec();
            moved[index] = (moved[index]
                + self.step() * if high - moved[index] >= self.step().min(moved[index] - low) { 1.0 } else { -1.0 })
            .clamp(low, high);
            let others = self.residuals(&model.values(&moved)?);
            Ok(others
                .iter()
                .zip(residuals)
                .map(|(other, own)| (other - own) / (moved[index] - coordinates[index]))
                .collect())
        };
        (0..coordinates.len()).map(along).collect()
    }

    /// Fills in the `record` from the `minimum`, and returns the fitted case.
    pub(super) fn conclude(&self, model: &mut Model, minimum: &Minimum, record: &mut FitRecord) -> Result<LoadedCase> {
        let at = &minimum.parameters;
        let values = model.evaluate(at)?;
        let of_points = std::mem::take(&mut model.warnings);
        let residuals = self.residuals(&values);
        let linear = Linearised::new(&residuals, &self.slopes(model, at, &residuals)?);
        record.chi_squared = residuals.iter().map(|residual| residual * residual).sum();
        record.degrees_of_freedom = residuals.len() - at.len();
        record.warnings = Vec::from_iter(
            (!minimum.converged)
                .then(|| "the search has not converged. Start from other values, or give bounds".into()),
        );
        let widening = self.widening(record);

        let error = |index: usize| widening * linear.covariance(index, index).sqrt();
        let correlation =
            |a: usize, b: usize| linear.covariance(a, b) / (linear.covariance(a, a) * linear.covariance(b, b)).sqrt();
        record.correlation = (0..at.len()).map(|a| (0..at.len()).map(|b| correlation(a, b)).collect()).collect();
        for (index, free) in self.free.iter().enumerate() {
            let (key, value) = (&free.key, free.value(at[index]));
            let (size, shown_in) = self.case.in_own_unit(key, 1.0);
            let fitted = FittedKey {
                value,
                error: error(index) * free.slope(at[index]).abs(),
                unit: free.unit.into(),
                shown_in: (size, shown_in.into()),
            };
            record.parameters.insert(key.clone(), fitted);
            if free.range().contains(&at[index]) {
                record.warnings.push(format!(
                    "{key} has reached its bound, so the data ask for more than it can give, and its error means little"
                ));
            } else if error(index) > 1.0 {
                record.warnings.push(format!("the data hardly fix {key}. Hold it, or measure where it matters"));
            }
            for other in (0..index).filter(|&other| correlation(index, other).abs() > MOST_CORRELATED) {
                record.warnings.push(format!(
                    "the data cannot tell {} from {key}: their correlation is {:.3}. Hold one, or measure over a wider range",
                    self.free[other].key, correlation(index, other)
                ));
            }
        }
        record.warnings.extend(of_points);
        record.points = self.points(&values, &linear);

        let in_si = |changes: &Vec<f64>| {
            // A change that is not small would leave the range in which the slopes hold.
            let limit = changes.iter().fold(1.0, |largest: f64, change| largest.max(2.0 * widening * change.abs()));
            (0..at.len())
                .map(|index| rounded(widening * changes[index] * self.free[index].slope(at[index]) / limit, 4))
                .collect::<Vec<_>>()
        };
        let keys: Vec<&String> = self.free.iter().map(|free| &free.key).collect();
        let deviations: Vec<_> = linear.deviations().iter().map(in_si).collect();
        Ok(self.case.with_settings(
            &[model.settings(at), vec![format!("fit=(keys: {keys:?}, deviations: {deviations:?})")]].concat(),
        )?)
    }

    /// The factor on the errors of the keys. It is more than 1 if the scatter, and not the table's errors, must set them.
    fn widening(&self, record: &mut FitRecord) -> f64 {
        let freedom = record.degrees_of_freedom as f64;
        let scatter = (record.chi_squared / freedom.max(1.0)).sqrt();
        record.has_errors = self.measured().all(|[_, error]| error.is_finite());
        if !record.has_errors {
            record.notes.push(format!(
                "The table has no errors, so each measurement is taken to be as good as their scatter, {:.1} %.",
                100.0 * scatter
            ));
        } else if record.chi_squared > 2.0 * freedom + FAR_BEYOND * (2.0 * freedom.max(1.0)).sqrt() {
            record.warnings.push(format!(
                "the misfit is {} times the errors, so the model does not describe these data, or the errors are too small. \
                 The keys' errors have been widened by that factor. Free another key, or check the magnet",
                brief(rounded(scatter, 2))
            ));
        } else {
            return 1.0;
        }
        scatter
    }

    fn points(&self, values: &[f64], linear: &Linearised) -> Vec<FittedPoint> {
        let weights: Vec<f64> = self.weights().collect();
        let mut all = Vec::new();
        for point in &self.stand.points {
            let first = all.len();
            let left_out = linear.left_out(first..first + point.measured.len());
            all.extend(point.measured.iter().enumerate().map(|(index, (result, [measured, error]))| FittedPoint {
                settings: point.settings.clone(),
                result: result.clone(),
                measured: *measured,
                error: error.is_finite().then_some(*error),
                model: values[first + index],
                predicted: left_out.as_ref().map(|residuals| measured + residuals[index] * weights[first + index]),
            }));
        }
        all
    }
}
