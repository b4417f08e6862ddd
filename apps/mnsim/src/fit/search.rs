//! The way to a fit's minimum. Most of it is gone on a rough likeness of the model.

use anyhow::{Result, anyhow};
use mn_fit::{Answer, Minimum, Search};

use super::Fit;
use super::data::Data;
use super::model::Model;

/// Slopes that the flow does not give are differences over this much of a key's coordinate: without a tube, and with a tube's noise.
const STEPS: [f64; 2] = [0.01, 0.05];
/// A flow's results are good to this share, with its tolerance and whatever its start.
const ROUND_OFF: f64 = 1e-7;
/// The search aims to come this many standard errors near to the minimum,
const AIM: f64 = 0.01;
/// and has converged if it comes this near. A mesh that changes with a key makes small jumps, which can stop it there.
pub(super) const NEAR_ENOUGH: f64 = 0.3;
/// That on the rough likeness ends this near, since its minimum is no nearer to the model's.
const ROUGH_AIM: f64 = 1.0;
const MOST_STEPS: usize = 40;

/// A model against the data.
struct Misfit<'a, 'b> {
    data: &'a Data,
    model: &'a mut Model<'b>,
    /// What each of its values is multiplied by.
    factors: Vec<f64>,
    /// It sees the model after each evaluation.
    keep: &'a mut dyn FnMut(&Model) -> Result<()>,
}

impl Misfit<'_, '_> {
    fn scaled(&self, values: Vec<f64>) -> Vec<f64> {
        values.iter().zip(&self.factors).map(|(value, factor)| value * factor).collect()
    }
}

impl mn_fit::Model for Misfit<'_, '_> {
    type Error = anyhow::Error;

    fn residuals(&mut self, batch: &[Vec<f64>]) -> Result<Vec<Answer>> {
        let values = self.model.values(batch)?.into_iter();
        (self.keep)(self.model)
            .map(|()| values.map(|values| Some(self.data.residuals(&self.scaled(values?)))).collect())
    }

    fn slopes(&mut self, coordinates: &[f64]) -> Result<Option<Vec<Vec<f64>>>> {
        let slopes = self.model.slopes(coordinates)?;
        let in_errors =
            |own| self.scaled(own).iter().zip(&self.data.errors).map(|(slope, error)| slope / error).collect();
        Ok(slopes.map(|slopes| slopes.into_iter().map(in_errors).collect()))
    }
}

impl Fit<'_> {
    /// The minimum, from the first start that has an answer. It shows the `model` to `keep` after each evaluation.
    pub(super) fn search(&self, model: &mut Model, mut keep: impl FnMut(&Model) -> Result<()>) -> Result<Minimum> {
        let search = Search {
            ranges: &self.ranges(),
            step: STEPS[usize::from(self.case.problem.has_tube())],
            resolution: self.data.effect_of(ROUND_OFF),
            tolerance: AIM * AIM + self.blur(),
            most_steps: MOST_STEPS,
        };
        let mut first_refusal = None;
        for start in self.starts() {
            if let Some(values) = model.values(std::slice::from_ref(&start))?.remove(0) {
                keep(model)?;
                let start = self.nearer(&search, model, &start, &values)?.unwrap_or(start);
                let misfit = Misfit { data: &self.data, model, factors: vec![1.0; values.len()], keep: &mut keep };
                return Ok(search.minimise(&start, misfit)?.expect("its start has values"));
            }
            first_refusal = first_refusal.or(model.refusal.take());
        }
        Err(anyhow!("the fit cannot start: {}", first_refusal.unwrap_or_default()))
    }

    /// A better place than the `start`, where the `model` has these `values`, if its rough likeness knows of one.
    ///
    /// That is scaled to have the same values there.
    fn nearer(&self, search: &Search, model: &mut Model, start: &[f64], values: &[f64]) -> Result<Option<Vec<f64>>> {
        let Some(mut rough) = model.rough() else { return Ok(None) };
        let Some(theirs) = rough.values(&[start.into()])?.remove(0) else { return Ok(None) };
        let factor =
            |(own, theirs): (&f64, f64)| Some(own / theirs).filter(|own| own.is_normal() && *own > 0.0).unwrap_or(1.0);
        let factors = values.iter().zip(theirs).map(factor).collect();
        let misfit = Misfit { data: &self.data, model: &mut rough, factors, keep: &mut |_| Ok(()) };
        let search = Search { tolerance: ROUGH_AIM * ROUGH_AIM, ..*search };
        let Some(Minimum { parameters, .. }) = search.minimise(start, misfit)? else { return Ok(None) };
        let squares = |values: &[f64]| self.data.residuals(values).iter().map(|own| own * own).sum::<f64>();
        let there = model.values(std::slice::from_ref(&parameters))?.remove(0);
        Ok(there.is_some_and(|there| squares(&there) < squares(values)).then_some(parameters))
    }
}
