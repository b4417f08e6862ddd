//! A key that a fit may change, and the coordinate in which the search sees it.

use mn_case::LoadedCase;

use crate::Refusal;

/// Keys that the model limits. α's lower end is where it no longer matters.
const NATURAL_BOUNDS: [(&str, [f64; 2]); 5] = [
    ("thruster.coupling", [1e-3, 1.0]),
    ("thruster.side_loss", [1e-3, 1.0]),
    ("axisymmetric.anomalous_transport", [1e-4, 1.0]),
    ("axisymmetric.edge_density", [1e-6, 1.0]),
    ("axisymmetric.polytropic_index", [1.02, 1.7]),
];
/// Keys that are places, whose zero means nothing, end like this. Their scale is this many metres.
const PLACES: [&str; 3] = [".from", ".to", ".feed"];
const PLACE_SCALE: f64 = 0.02;

/// The coordinate is 1 at the start, and a change of 1 is a large one.
#[derive(Clone, Debug)]
pub(super) struct Free {
    pub(super) key: String,
    /// In SI units, as are the bounds.
    start: f64,
    pub(super) unit: &'static str,
    pub(super) bounds: [f64; 2],
    /// What a change of 1 adds. None if it multiplies by e, which keeps the sign.
    scale: Option<f64>,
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
        let natural = NATURAL_BOUNDS
            .iter()
            .find(|(own, _)| *own == key)
            .map_or([f64::NEG_INFINITY, f64::INFINITY], |(_, bounds)| *bounds);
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
        let scale = match width {
            _ if PLACES.iter().any(|end| key.ends_with(end)) => Some(width.unwrap_or(PLACE_SCALE)),
            Some(width) if bounds[0] * bounds[1] <= 0.0 => Some(width),
            None if start == 0.0 => {
                return Err(refuse("it starts from zero, which tells nothing of its size. Give it both bounds"));
            }
            _ => None,
        };
        Ok(Self { key: key.into(), start, unit, bounds, scale })
    }

    pub(super) fn value(&self, coordinate: f64) -> f64 {
        let change = coordinate - 1.0;
        self.scale
            .map_or(self.start * change.exp(), |scale| self.start + scale * change)
            .clamp(self.bounds[0], self.bounds[1])
    }

    /// The change of its value with the coordinate.
    pub(super) fn slope(&self, coordinate: f64) -> f64 {
        self.scale.unwrap_or(self.value(coordinate))
    }

    /// Its bounds as coordinates.
    pub(super) fn range(&self) -> mn_fit::Range {
        let [a, b] = self.bounds.map(|bound| {
            1.0 + self.scale.map_or((bound / self.start).max(0.0).ln(), |scale| (bound - self.start) / scale)
        });
        [a.min(b), a.max(b)]
    }
}
