//! Numbers in the sizes that people use.

use mn_results::Output;

use crate::Measured;

/// The health figures that are counts.
pub(crate) const COUNTS: [&str; 2] = ["retried_steps", "given_up"];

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
        "kg s-1" => prefixed("g/s", 1e3, 0.1),
        "s" if size < 1.0 => prefixed("s", 1.0, 1.0),
        "N" => prefixed("N", 1.0, 0.01),
        "W" | "J" | "T m" | "Hz" => prefixed(units, 1.0, 0.5),
        _ => fixed(1.0, units),
    }
}

/// Like `0.2693 ± 0.0004 mN`, with as many digits as the error justifies. A fraction is a percentage.
pub(crate) fn with_error(name: &str, Measured { value, error, unit }: &Measured) -> String {
    if !value.is_finite() {
        return "not measured".into();
    }
    let (mut factor, mut label) =
        if unit == "1" && !name.ends_with("_index") { (100.0, "%".into()) } else { display_unit(unit, *value) };
    if (value * factor).abs() >= 1e6 {
        let exponent = (value * factor).abs().log10().floor();
        factor /= 10f64.powf(exponent);
        label = format!("×10^{exponent} {label}");
    }
    let value = value * factor;
    let error = error * factor;
    let digits = if error > 0.0 { (1.0 - error.log10().floor()).clamp(0.0, 6.0) as usize } else { 0 };
    let is_no_efficiency = name == Output::Efficiency.name() && value > 100.0;
    let remark =
        if is_no_efficiency { " (no true efficiency: the thrust holds the atoms', and the flow does not)" } else { "" };
    format!("{value:.digits$} ± {error:.digits$} {label}{remark}")
}

/// A health figure.
pub(crate) fn figure(name: &str, value: f64) -> String {
    match name {
        _ if !value.is_finite() => "not measured".into(),
        _ if COUNTS.contains(&name) => format!("{value}"),
        "spurious_power" => format!("{value:.2e} W"),
        "cold_collision_rate" => format!("{value:.2e} s⁻¹"),
        _ if name.ends_with("_error") => format!("{value:.1e}"),
        _ => format!("{:.2} %", 100.0 * value),
    }
}
