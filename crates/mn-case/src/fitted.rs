//! What the group `fit` adds to a case: the slopes from which its band follows, and its warnings.

use std::sync::Arc;

use mn_keys::{Case, Fault, Fit, Varies};
use mn_problem::FitBand;
use mn_results::FLOW_CORRECTED;
use mn_tables::number::brief;

use crate::{Assumption, LoadedCase};

/// A large change of a place, in m.
const PLACE_SCALE: f64 = 0.02;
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

    /// The keys that differ at each end of its band, with their values.
    #[doc(hidden)]
    pub fn band_ends(&self) -> Vec<Vec<(String, f64)>> {
        let own = |key: &str| self.number(key).unwrap_or_default().0;
        self.problem.model().flow().map_or_else(Vec::new, |design| design.band_ends(own))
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
        if let Some(key) = fit.keys.iter().find(|key| self.number(key).is_none()) {
            return Err(Fault::new("fit.keys", format!("{key} is no number of this case. Remove `fit`, or fit again")));
        }
        let nudges: Option<_> = fit.keys.iter().map(|key| self.nudge(key).ok()).collect();
        Ok(nudges.map(|nudges| FitBand { nudges, deviations: fit.deviations.clone() }))
    }
}
