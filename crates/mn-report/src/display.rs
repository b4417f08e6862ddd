//! Numbers in the sizes that people use.

use mn_results::{Health, Output};

use crate::Measured;

/// The health figures that are counts.
pub(crate) const COUNTS: [&str; 5] = ["retried_steps", "given_up", "flow_cells", "wave_cells", "rounds"];

/// The factor from the SI unit `units` to the one to show values of about `size` in, and that unit's label.
pub(crate) fn display_unit(units: &str, size: f64) -> (f64, String) {
    let prefixed = |symbol: &str, base: f64, smallest: f64| {
        let prefixes =
            [("M", 1e6), ("k", 1e3), ("", 1.0), ("m", 1e-3), ("µ", 1e-6), ("n", 1e-9), ("p", 1e-12), ("f", 1e-15)];
        let (prefix, scale) =
            prefixes.into_iter().find(|(_, scale)| size.abs() * base >= smallest * scale).unwrap_or(("", 1.0));
        (base / scale, format!("{prefix}{symbol}"))
    };
    let fixed = |factor: f64, label: &str| (factor, label.to_string());
    match units {
        "" | "1" => fixed(1.0, ""),
        "%" => fixed(100.0, "%"),
        "degree" => fixed(1.0, "°"),
        "A m-2" => fixed(0.1, "mA/cm²"),
        "m-3 s-1" => fixed(1.0, "m⁻³ s⁻¹"),
        "A m2" => fixed(1.0, "A m²"),
        "ohm" => fixed(1.0, "Ω"),
        "W m-3" => fixed(1e-6, "W/cm³"),
        "V m-1" => fixed(1e-2, "V/cm"),
        "kg/s" => display_unit("kg s-1", size),
        "m" => fixed(100.0, "cm"),
        "Pa" => fixed(1e3, "mPa"),
        "m2" => fixed(1e4, "cm²"),
        "T" => fixed(1e4, "G"),
        "m-3" => fixed(1.0, "m⁻³"),
        "s-1" => fixed(1.0, "s⁻¹"),
        "m s-1" => fixed(1e-3, "km/s"),
        "s m-1" => fixed(1e3, "s/km"),
        "s3 m-3" => fixed(1e9, "s³/km³"),
        "W m-2" => fixed(1e-4, "W/cm²"),
        "eV m-1" => fixed(1e-2, "eV/cm"),
        "eV T-1" => fixed(1e-4, "eV/G"),
        "T eV-1" => fixed(1e4, "G/eV"),
        "eV-1" => fixed(1.0, "1/eV"),
        "rad-1" => fixed(1.0, "1/rad"),
        "kg s-1" if (1e-9..1e-3).contains(&size.abs()) => fixed(1e6, "mg/s"),
        "kg s-1" => prefixed("g/s", 1e3, 0.1),
        "s" if size < 1.0 => prefixed("s", 1.0, 1.0),
        "N" if (1e-5..10.0).contains(&size.abs()) || size == 0.0 => fixed(1e3, "mN"),
        "N" => prefixed("N", 1.0, 0.01),
        "W" | "J" | "T m" | "Hz" => prefixed(units, 1.0, 0.5),
        _ => fixed(1.0, units),
    }
}

/// The units in which the result of this `name` is drawn. A fraction is in per cent.
pub(crate) fn units_of<'a>(name: &str, unit: &'a str) -> &'a str {
    if unit == "1" && !name.ends_with("_index") { "%" } else { unit }
}

/// The words for a result or a health figure, which say whose it is.
pub(crate) fn label(name: &str) -> &str {
    Output::named(name).map(Output::label).or(Health::named(name).map(Health::label)).unwrap_or(name)
}

/// The same at the start of a line.
pub(crate) fn heading(name: &str) -> String {
    let mut letters = label(name).chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

fn power_of_ten(exponent: f64) -> String {
    let raise = |c: char| c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻');
    format!("× 10{}", exponent.to_string().chars().map(raise).collect::<String>())
}

/// The decimals that show a number of this `size` to so many `figures`.
pub(crate) fn decimals(size: f64, figures: f64) -> usize {
    if size.is_normal() { (figures - 1.0 - size.abs().log10().floor()).clamp(0.0, 6.0) as usize } else { 0 }
}

/// A number to so many `figures`, with a power of ten if it is very large or small.
pub(crate) fn number(value: f64, figures: f64) -> String {
    if !value.is_normal() || (1e-4..1e5).contains(&value.abs()) {
        return format!("{value:.*}", decimals(value, figures));
    }
    let exponent = value.abs().log10().floor();
    format!("{:.*} {}", figures as usize - 1, value / 10f64.powf(exponent), power_of_ten(exponent))
}

/// A length in metres, as words give it.
pub(crate) fn centimetres(metres: f64) -> String {
    format!("{} cm", number(100.0 * metres, 3.0)).replace('-', "−")
}

/// Like `0.2693 ± 0.0004`, with as many digits as the error justifies. An error too small to show is left out.
pub(crate) fn plus_minus(value: f64, error: f64) -> String {
    let digits = decimals(error, 2.0).min(decimals(value, 6.0).max(usize::from(value == 0.0) * 6));
    match error >= 0.5 * 10f64.powi(-(digits as i32)) {
        true => format!("{value:.digits$} ± {error:.digits$}"),
        false => format!("{value:.*}", decimals(value, 4.0)),
    }
}

/// A result with its error, in the unit that suits one of this `size`, so that a row has one unit.
pub(crate) fn with_error(name: &str, Measured { value, error, unit }: &Measured, size: f64) -> String {
    if !value.is_finite() {
        return "not measured".into();
    }
    let (mut factor, mut label) = display_unit(units_of(name, unit), size);
    if (size * factor).abs() >= 1e6 {
        let exponent = (size * factor).abs().log10().floor();
        factor /= 10f64.powf(exponent);
        label = format!("{} {label}", power_of_ten(exponent));
    }
    let is_no_efficiency = name == Output::Efficiency.name() && *value > 1.0;
    let remark =
        if is_no_efficiency { " (no true efficiency: the thrust holds the atoms', and the flow does not)" } else { "" };
    format!("{} {label}{remark}", plus_minus(value * factor, error * factor)).trim_end().replace(" °", "°")
}

/// A health figure.
pub(crate) fn figure(name: &str, value: f64) -> String {
    match name {
        _ if !value.is_finite() => "not measured".into(),
        _ if COUNTS.contains(&name) => format!("{value}"),
        "flow_refinement" | "knudsen_number" => number(value, 3.0),
        "spurious_power" => format!("{} W", number(value, 3.0)),
        "cold_collision_rate" => format!("{} s⁻¹", number(value, 3.0)),
        _ if name.ends_with("_error") => number(value, 2.0),
        _ => format!("{:.2} %", 100.0 * value),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_have_no_more_digits_than_they_warrant() {
        let shown =
            |value, error, unit: &str, size| with_error("x", &Measured { value, error, unit: unit.into() }, size);
        assert_eq!(shown(0.010228, 1.7e-5, "N", 0.010228), "10.228 ± 0.017 mN");
        assert_eq!(shown(0.7, 1e-15, "1", 0.7), "70.00 %");
        assert_eq!(shown(0.0, 0.0, "W", 3.0), "0 W");
        assert_eq!(shown(3.2e16, 4e14, "m-3", 1.5e17), "0.3200 ± 0.0040 × 10¹⁷ m⁻³");
        assert_eq!([3.2e31, 12.345, 2e-9].map(|value| number(value, 3.0)), ["3.20 × 10³¹", "12.3", "2.00 × 10⁻⁹"]);
        assert_eq!(["knudsen_number", "traced_current"].map(|name| figure(name, 7.5)), ["7.50", "750.00 %"]);
    }
}
