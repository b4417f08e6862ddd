//! Checks that a value lies in a range, with a message that states the range.

use crate::{Fault, require};
use mn_tables::quantity::{Quantity, read_quantity};

pub(crate) const POSITIONS: [&str; 2] = ["-1000 m", "1000 m"];
pub(crate) const RADII: [&str; 2] = ["1 um", "100 m"];
pub(crate) const FIELDS: [&str; 2] = ["0.01 G", "1000 T"];

/// The value of `quantity`, if it lies between the two quantities of `range`.
pub(crate) fn within<K>(key: &str, quantity: &Quantity<K>, range: [&str; 2]) -> Result<f64, Fault> {
    let [low, high] = range.map(|limit| read_quantity(limit).map_or(f64::NAN, |(value, _)| value));
    let cause = format!("\"{}\" is out of range. It must be from {} to {}", quantity.text, range[0], range[1]);
    require((low..=high).contains(&quantity.si), key, cause).map(|()| quantity.si)
}

pub(crate) fn number_within(key: &str, value: f64, [low, high]: [f64; 2]) -> Result<f64, Fault> {
    let show = |x: f64| if x == 0.0 || (1e-4..1e6).contains(&x.abs()) { format!("{x}") } else { format!("{x:e}") };
    let cause = format!("{} is out of range. It must be from {} to {}", show(value), show(low), show(high));
    require((low..=high).contains(&value), key, cause).map(|()| value)
}
