//! A key that a fit may change, and the coordinate in which the search sees it.

use mn_case::LoadedCase;

use crate::Refusal;

/// A key that may fall to zero changes by factors down to this share of its start, and by amounts below that.
const KNEE: f64 = 0.05;

/// What a change of 1 in a coordinate does to its key. That is a large change.
#[derive(Clone, Copy, Debug)]
enum Scale {
    /// It adds this much.
    Linear(f64),
    /// It multiplies by e.
    Logarithmic,
    /// The key is this much times a sinh. It keeps its sign, and has a slope at zero too.
    Hyperbolic(f64),
}

/// Its coordinate is 0 at the start.
#[derive(Clone, Debug)]
pub(super) struct Free {
    pub(super) key: String,
    /// In SI units, as are the bounds.
    start: f64,
    pub(super) unit: &'static str,
    pub(super) bounds: [f64; 2],
    scale: Scale,
    /// Whether the case's model has a use for it.
    is_used: bool,
}

impl Free {
    /// From `KEY` or `KEY=LOW..HIGH`, of which either bound may be left out.
    pub(super) fn read(text: &str, case: &LoadedCase) -> Result<Self, Refusal> {
        let refuse = |cause: &str| Refusal(format!("--free {text}: {cause}"));
        let (key, range) = text.split_once('=').map_or((text.trim(), ".."), |(key, range)| (key.trim(), range));
        let (start, unit) = case
            .number(key)
            .ok_or_else(|| refuse("the case has no number there. Check the key, and give it a value to start from"))?;
        let (low, high) = range
            .split_once("..")
            .ok_or_else(|| refuse("write its bounds as KEY=LOW..HIGH, like thruster.coupling=0.2..0.9"))?;
        let natural = LoadedCase::bounds_of(key).unwrap_or(mn_fit::UNBOUNDED);
        let bound = |text: &str, natural_end: f64| match case.in_si(text) {
            _ if text.trim().is_empty() => Ok(natural_end),
            Some((value, own)) if own == unit => Ok(value.clamp(natural[0], natural[1])),
            _ => Err(refuse(&format!(
                "write each bound as the key's own value is written, like {}",
                case.value(key).unwrap_or_default()
            ))),
        };
        let bounds = [bound(low, natural[0])?, bound(high, natural[1])?];
        if bounds[0] >= bounds[1] {
            return Err(refuse("the lower bound must lie below the upper one, and inside the key's own range"));
        }
        let start = start.clamp(bounds[0], bounds[1]);
        let width = Some(bounds[1] - bounds[0]).filter(|width| width.is_finite());
        let scale = match (LoadedCase::scale_of_place(key), width) {
            (Some(usual), _) => Scale::Linear(width.unwrap_or(usual)),
            _ if bounds[0] > 0.0 || bounds[1] < 0.0 => Scale::Logarithmic,
            (_, Some(width)) => Scale::Linear(width),
            _ if start != 0.0 => Scale::Hyperbolic(KNEE * start),
            _ => return Err(refuse("it starts from zero, which tells nothing of its size. Give it both bounds")),
        };
        Ok(Self { key: key.into(), start, unit, bounds, scale, is_used: true })
    }

    /// It for a fit to these `cases`, which holds it if none of them uses it.
    pub(super) fn among(self, cases: &[LoadedCase]) -> Self {
        Self { is_used: cases.iter().any(|case| case.uses(&self.key)), ..self }
    }

    pub(super) fn value(&self, coordinate: f64) -> f64 {
        let value = match self.scale {
            Scale::Linear(scale) => self.start + scale * coordinate,
            Scale::Logarithmic => self.start * coordinate.exp(),
            Scale::Hyperbolic(knee) => knee * (coordinate + KNEE.recip().asinh()).sinh(),
        };
        value.clamp(self.bounds[0], self.bounds[1])
    }

    /// The change of its value with the coordinate.
    pub(super) fn slope(&self, coordinate: f64) -> f64 {
        match self.scale {
            Scale::Linear(scale) => scale,
            Scale::Logarithmic => self.value(coordinate),
            Scale::Hyperbolic(knee) => knee.hypot(self.value(coordinate)).copysign(knee),
        }
    }

    /// Its bounds as coordinates.
    pub(super) fn range(&self) -> mn_fit::Range {
        let [a, b] = self.bounds.map(|bound| match self.scale {
            _ if !self.is_used => 0.0,
            Scale::Linear(scale) => (bound - self.start) / scale,
            Scale::Logarithmic => (bound / self.start).ln(),
            Scale::Hyperbolic(knee) => (bound / knee).max(0.0).asinh() - KNEE.recip().asinh(),
        });
        [a.min(b), a.max(b)]
    }
}
