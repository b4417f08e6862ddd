//! A case with one key moved by a tiny step, from which the slopes by that key follow.

use std::sync::Arc;

use mn_keys::Case;
use mn_problem::{Design, Nudge};

use crate::{CaseError, LoadedCase};

impl LoadedCase {
    /// A numerical `key`'s. It goes up, unless only a step down is valid and keeps the shapes of the meshes.
    #[doc(hidden)]
    pub fn nudge(&self, key: &str) -> Result<Nudge, CaseError> {
        let refuse = |cause: &str| CaseError::new(key, cause);
        let design = self.problem.model().flow();
        let design =
            design.ok_or_else(|| refuse("only a flow in two dimensions has slopes. Add `axisymmetric: ()`"))?;
        let (value, _) = self
            .number(key)
            .ok_or_else(|| refuse("the case has no number there. Check the key, and give it a value"))?;
        // A key that is zero tells its size only by its unit.
        let own_size = if value == 0.0 { self.in_own_unit(key, 1.0).0.recip() } else { value.abs() };
        let size = Nudge::SHARE * Self::scale_of_place(key).unwrap_or(own_size);
        let mut sides = [size, -size].into_iter().map(|step| self.moved(design, key, value, step));
        let shapes = design.setup.shapes();
        let mut second_best = None;
        for nudge in sides.by_ref().flatten() {
            match nudge.design.setup.shapes() {
                own if own == shapes => return Ok(nudge),
                own if own.0 == shapes.0 => second_best = second_best.or(Some(nudge)),
                _ => {}
            }
        }
        second_best.ok_or_else(|| {
            refuse("it cannot move a little either way, so it has no slope. Choose a key that is no count")
        })
    }

    /// The nudge of a `key` from its `value` by about this `step`, if that is valid. It has this `design`'s numerics and probe.
    fn moved(&self, design: &Design, key: &str, value: f64, step: f64) -> Option<Nudge> {
        const PROBE: &str = "axisymmetric.probe_distance";
        let probe = format!("{PROBE}={}", self.value(PROBE)?);
        let settings = ["axisymmetric.kinetic=false".into(), probe, self.setting_to(15, key, value + step)];
        let moved = self.variant(&Case { fit: None, ..self.inputs.case.clone() }, &settings).ok()?;
        let step = Some(moved.number(key)?.0 - value).filter(|&step| step != 0.0)?;
        let both = moved.magnet_results().into_iter().zip(self.magnet_results());
        let magnet = both.map(|((output, is), (_, was))| (output, is - was)).collect();
        let mut theirs = Arc::unwrap_or_clone(moved.problem.design?);
        if self.inputs.case.axisymmetric.as_ref()?.extent.is_none() {
            // The default is rounded, so it would move in jumps.
            theirs.setup.extent = design.setup.extent * (theirs.setup.radius / design.setup.radius);
        }
        Some(Nudge { key: key.into(), step, design: theirs, magnet })
    }
}
