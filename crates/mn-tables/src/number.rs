//! Numbers as people write them.

/// The character that ends a number's whole part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DecimalMark {
    Point,
    Comma,
}

/// What a piece of text says as a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Number {
    /// One value, and the decimal mark that the text shows its writer to use, if it shows one.
    Certain(f64, Option<DecimalMark>),
    /// `1,200` or `1.200`: one value if `mark` is the writer's decimal mark, and another if it groups thousands.
    Ambiguous { mark: DecimalMark, decimal: f64, grouped: f64 },
}

impl Number {
    /// Reads all of `text`. Infinities and NaN are not numbers.
    pub(crate) fn read(text: &str) -> Option<Self> {
        Self::plain(text).or_else(|| Self::dressed(text))
    }

    /// What programs write, which nearly every cell of a long table is.
    fn plain(text: &str) -> Option<Self> {
        let value = text.parse::<f64>().ok().filter(|value| value.is_finite())?;
        match text.bytes().position(|byte| byte == b'.') {
            None => Some(Self::Certain(value, None)),
            // Three digits after a point may be a group of thousands.
            Some(point) => (text.len() != point + 4).then_some(Self::Certain(value, Some(DecimalMark::Point))),
        }
    }

    fn dressed(text: &str) -> Option<Self> {
        if !text.bytes().any(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let text = text.trim().replace(['\u{2212}', '\u{2013}'], "-");
        let (mantissa, exponent) = text.split_once(['e', 'E', 'd', 'D']).unwrap_or((&text, "0"));
        let digits = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
        let sign = &mantissa[..mantissa.len() - digits.len()];
        if !digits.chars().all(|c| c.is_ascii_digit() || ".,'’ ".contains(c)) || digits.ends_with([',', ' ']) {
            return None;
        }
        let value = |whole: &str, fraction: &str| {
            let whole: String = whole.chars().filter(char::is_ascii_digit).collect();
            format!("{sign}{whole}.{fraction}e{exponent}").parse::<f64>().ok().filter(|value| value.is_finite())
        };
        let Some(last) = digits.rfind(['.', ',']) else {
            return Some(Self::Certain(value(well_grouped(digits)?, "")?, None));
        };
        let whole = &digits[..last];
        let symbol = &digits[last..=last];
        let fraction = &digits[last + 1..];
        let (mark, other) = match symbol {
            "." => (DecimalMark::Point, DecimalMark::Comma),
            _ => (DecimalMark::Comma, DecimalMark::Point),
        };
        if whole.contains(symbol) {
            return Some(Self::Certain(value(well_grouped(digits)?, "")?, Some(other)));
        }
        let decimal = value(well_grouped(whole)?, fraction)?;
        let could_group =
            fraction.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0') && mantissa == text;
        Some(if could_group {
            Self::Ambiguous { mark, decimal, grouped: value(digits, "")? }
        } else {
            Self::Certain(decimal, Some(mark))
        })
    }
}

/// Whether all of `text` is a number, in any of the ways that people write one.
pub fn is_number(text: &str) -> bool {
    Number::read(text).is_some()
}

/// `digits`, if whatever separates them leaves groups of three.
fn well_grouped(digits: &str) -> Option<&str> {
    let mut groups = digits.split(|c: char| !c.is_ascii_digit());
    let first = groups.next()?;
    (first == digits || ((1..=3).contains(&first.len()) && groups.all(|group| group.len() == 3))).then_some(digits)
}

/// `value` to `digits` significant figures. To 15, it makes "570 G" and "57 mT" the same number.
pub fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// Three significant figures, for a message.
pub fn brief(value: f64) -> String {
    let value = rounded(value, 3);
    if value == 0.0 || (1e-3..1e6).contains(&value.abs()) { format!("{value}") } else { format!("{value:e}") }
}
