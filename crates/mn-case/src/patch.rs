//! `--set KEY=VALUE`.
//!
//! The typed case is written out, patched as text and parsed again. So a setting gets the same checks and messages as
//! a file, and a choice such as `Light(400)` keeps its name.

use crate::CaseError;
use crate::outline::Outline;
use crate::parse::{parse, write};
use mn_keys::Case;
use mn_keys::Ion;
use mn_tables::text::plain;

/// Keys whose values are text, whatever they look like.
const TEXT_KEYS: [&str; 12] = [
    "gas.cross_sections",
    "gas.database",
    "title",
    "magnet.file",
    "magnet.z_unit",
    "magnet.field_unit",
    "magnet.z_column",
    "magnet.field_column",
    "magnet.sheet",
    "magnet.r_unit",
    "magnet.r_column",
    "magnet.radial_column",
];

/// Applies all the settings together, so that one may complete another.
pub(crate) fn patch(case: &Case, settings: &[String]) -> Result<Case, CaseError> {
    let mut text = write(case);
    for setting in settings {
        let refuse = |cause: &str| CaseError::new(format!("--set {setting}"), cause);
        let (key, value) =
            setting.split_once('=').ok_or_else(|| refuse("write it as KEY=VALUE, like wave.power=50W"))?;
        let key = key.trim();
        let is_name = |part: &str| !part.is_empty() && part.chars().all(|c| c.is_alphanumeric() || c == '_');
        if !key.split('.').all(is_name) || key.len() > 100 {
            return Err(refuse("the key must be a dotted path, like wave.power"));
        }
        let value = as_ron(key, plain(value).trim());
        let outline = Outline::of(&value);
        if let Some((_, flaw)) = outline.flaw {
            return Err(refuse(&flaw));
        }
        if outline.entries[0].value.end != value.len() || value.is_empty() {
            return Err(refuse("give one value. Write a decimal number with a point, like 1.5"));
        }
        text = place(&text, key, &value).ok_or_else(|| refuse("the case has no such place. Check the path"))?;
    }
    parse(&text).map_err(|(_, fault)| {
        let setting = responsible(settings, &fault.key).or(settings.last().map(String::as_str)).unwrap_or_default();
        CaseError::new(format!("--set {setting}"), fault.cause)
    })
}

/// The last setting of `key`, of something inside it, or of what holds it.
pub(crate) fn responsible<'a>(settings: &'a [String], key: &str) -> Option<&'a str> {
    let holds = |outer: &str, inner: &str| format!("{inner}.").starts_with(&format!("{outer}."));
    let related = |setting: &&String| {
        setting.split('=').next().is_some_and(|own| holds(own.trim(), key) || holds(key, own.trim()))
    };
    settings.iter().rfind(related).map(String::as_str)
}

/// Adds the quotes that a shell has taken from text or a quantity, and removes any from a number or a choice.
fn as_ron(key: &str, value: &str) -> String {
    let unquoted =
        ['"', '\''].iter().find_map(|&quote| value.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(value);
    if !TEXT_KEYS.contains(&key) && Ion::charged_gas(unquoted) {
        return format!("\"{unquoted}\"");
    }
    let is_choice = unquoted.starts_with(|c: char| c.is_alphabetic() || "([".contains(c));
    if TEXT_KEYS.contains(&key) || !(is_choice || unquoted.parse::<f64>().is_ok()) {
        format!("\"{}\"", unquoted.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
    } else {
        // `Mass("4 u")` reaches us as `Mass(4 u)`.
        let mass =
            unquoted.strip_prefix("Mass(").and_then(|rest| rest.strip_suffix(')')).filter(|mass| !mass.contains('"'));
        mass.map_or(unquoted.into(), |mass| format!("Mass(\"{mass}\")"))
    }
}

/// `text` with `value` at `key`, which is added if it is not there.
fn place(text: &str, key: &str, value: &str) -> Option<String> {
    let outline = Outline::of(text);
    if let Some(entry) = outline.find(key) {
        return Some([&text[..entry.value.start], value, &text[entry.value.end..]].concat());
    }
    let (parent, name) = key.rsplit_once('.').unwrap_or(("", key));
    let Some(entry) = outline.find(parent) else { return place(text, parent, &format!("({name}: {value})")) };
    let inside = entry.value.start + text[entry.value.clone()].find('(')? + 1;
    name.parse::<usize>().is_err().then(|| format!("{}{name}: {value}, {}", &text[..inside], &text[inside..]))
}
