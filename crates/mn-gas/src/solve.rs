//! Equations in one unknown.

/// A fixed point is found when round-off is all that moves it, which is by less than this share,
const TOLERANCE: f64 = 1e-14;
/// and takes a contraction far fewer rounds than this.
const MOST_ROUNDS: usize = 500;

/// The x that `map` leaves as it is, by iteration from `start`. None if the map has no value, or does not contract.
pub(crate) fn fixed_point(start: f64, map: impl Fn(f64) -> Option<f64>) -> Option<f64> {
    let mut x = start;
    let mut last_change = f64::INFINITY;
    for _ in 0..MOST_ROUNDS {
        let next = map(x)?;
        let change = (next - x).abs();
        if change == 0.0 || (change > last_change && change <= TOLERANCE * next.abs()) {
            return Some(next);
        }
        (x, last_change) = (next, change);
    }
    (last_change <= TOLERANCE * x.abs()).then_some(x)
}

/// The first place between `low` and `high` where a test no longer `holds`, to round-off.
pub fn bisect([mut low, mut high]: [f64; 2], holds: impl Fn(f64) -> bool) -> f64 {
    let resolution = f64::EPSILON * low.abs().max(high.abs());
    while high - low > resolution {
        let middle = 0.5 * (low + high);
        *if holds(middle) { &mut low } else { &mut high } = middle;
    }
    high
}
