//! What the group `fit` adds to a case: the flows from which its band follows, and its warnings.

use std::sync::Arc;

use mn_keys::{Case, Fault, Fit, Varies};
use mn_problem::FitBand;
use mn_results::FLOW_CORRECTED;
use mn_tables::number::brief;

use crate::{Assumption, LoadedCase};

/// A large change of a place, in m.
const PLACE_SCALE: f64 = 0.02;
/// The thrust's slope by a key is a difference over this share of the key's scale, as the fit's own slopes are.
const STEP: f64 = 0.01;
/// A key that differs from its fitted value by more than this share of its scale has been changed.
const ROUNDING: f64 = 1e-6;

impl LoadedCase {
    /// A large change of a `key`, in m, if that is a place.
    #[doc(hidden)]
    pub fn scale_of_place(key: &str) -> Option<f64> {
        (Case::varies(key) == Varies::AsPlace).then_some(PLACE_SCALE)
    }

    /// The ends between which a search may vary a `key`, if it has any.
    #[doc(hidden)]
    pub fn bounds_of(key: &str) -> Option<[f64; 2]> {
        if let Varies::Within(low, high) = Case::varies(key) { Some([low, high]) } else { None }
    }

    pub(crate) fn take_fit(&mut self) -> Result<(), Fault> {
        let inputs = self.inputs.clone();
        let Some(fit) = &inputs.case.fit else { return Ok(()) };
        let concern = "so this run is no surer than that fit";
        let warnings =
            fit.warnings.iter().flatten().map(|warning| format!("the fit of this case warned, \"{warning}\""));
        self.problem.remarks.extend(warnings.map(|finding| Assumption::broken(finding, concern)));
        self.problem.remarks.extend(self.changes_since(fit));
        if self.problem.design.is_none() {
            return Ok(());
        }
        if fit.physics.unwrap_or(0) < FLOW_CORRECTED {
            let concern = "so its keys no longer give the points that were measured, and it must be fitted again with `mnsim fit`";
            let finding = "an earlier mnsim made this fit, and the flow's physics has been corrected since";
            self.problem.remarks.push(Assumption::broken(finding.into(), concern));
        }
        let band = self.band(fit)?;
        if let Some(design) = self.problem.design.as_mut().map(Arc::make_mut) {
            design.notes.extend(
                band.is_none().then(|| "A fitted key cannot move either way, so the band is not the fit's.".into()),
            );
            design.fit_band = band;
        }
        Ok(())
    }

    /// A doubt for each key that no longer has its fitted value.
    fn changes_since(&self, fit: &Fit) -> Vec<Assumption> {
        let change = |(key, &fitted): (&String, &f64)| {
            let scale = Self::scale_of_place(key).unwrap_or(fitted.abs());
            let is_kept = self.number(key).is_some_and(|(value, _)| (value - fitted).abs() <= ROUNDING * scale);
            let (number, unit) = self.in_own_unit(key, fitted);
            let finding = format!("{key} has been changed from its fitted {} {unit}", brief(number));
            let concern = "the case no longer meets the fit's data, and the fit's band does not hold. Put it back, or remove `fit`";
            (!is_kept).then(|| Assumption::broken(finding.trim_end().into(), concern))
        };
        fit.keys.iter().zip(fit.values.iter().flatten()).filter_map(change).collect()
    }

    /// None if some key is refused on both sides.
    fn band(&self, fit: &Fit) -> Result<Option<FitBand>, Fault> {
        let plain = Case { fit: None, ..self.inputs.case.clone() };
        let mut band = FitBand { flows: Vec::new(), deviations: fit.deviations.clone() };
        for (index, key) in fit.keys.iter().enumerate() {
            let cause = format!("{key} is no number of this case. Remove `fit`, or fit again");
            let (value, _) = self.number(key).ok_or(Fault::new("fit.keys", cause))?;
            let error = fit.deviations.iter().map(|changes| changes[index].powi(2)).sum::<f64>().sqrt();
            let size = STEP * Self::scale_of_place(key).unwrap_or(value.abs().max(error).max(f64::MIN_POSITIVE));
            let moved = |step: f64| {
                Some((step, self.variant(&plain, &[self.setting(key, value + step)]).ok()?.problem.design?))
            };
            let Some((step, design)) = moved(size).or_else(|| moved(-size)) else { return Ok(None) };
            band.flows.push(design);
            band.deviations.iter_mut().for_each(|changes| changes[index] /= step);
        }
        Ok(Some(band))
    }
}
