//! Between RON text and a [`Case`].

use ron::error::Error;
use ron::extensions::Extensions;
use ron::ser::PrettyConfig;

use crate::hints::likely;
use crate::outline::{Outline, line_of};
use mn_keys::Case;
use mn_keys::Fault;
use mn_keys::Ion;
use mn_keys::check_format;
use mn_tables::excerpt;

fn options() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}

/// The case in `text`, or else the line of the first fault.
pub(crate) fn parse(text: &str) -> Result<Case, (usize, Fault)> {
    let outline = Outline::of(text);
    if let Some((place, cause)) = &outline.flaw {
        return Err((line_of(text, *place), Fault::new(outline.key_at(*place), cause)));
    }
    if outline.entries[0].value.is_empty() {
        return Err((1, Fault::new("", "there is no case here. `mnsim new` prints one to start from")));
    }
    // A newer format may have keys that this program does not know, and its number is the better explanation.
    if let Some((entry, Ok(format))) = outline.find("format").map(|entry| (entry, text[entry.value.clone()].parse())) {
        check_format(format).map_err(|fault| (line_of(text, entry.value.start), fault))?;
    }
    if let Some(entry) = outline.find("source.ion") {
        check_ion(&text[entry.value.clone()])
            .map_err(|cause| (line_of(text, entry.value.start), Fault::new("source.ion", cause)))?;
    }
    let text = respelt(text, &outline) + "\n";
    options().from_str(&text).map_err(|error| {
        let position = error.span.end;
        let line_start: usize = text.split_inclusive('\n').take(position.line - 1).map(str::len).sum();
        let place = line_start + text[line_start..].chars().take(position.col - 1).map(char::len_utf8).sum::<usize>();
        let outline = Outline::of(&text);
        // A missing key is found at the closing bracket, just past the last key that is there.
        let key = outline.key_at(place + usize::from(matches!(error.code, Error::MissingStructField { .. })));
        let line = match error.code {
            Error::MissingStructField { .. } => line_of(&text, outline.place_of(key)),
            _ => position.line,
        };
        (line, Fault::new(key, explain(&error.code, key)))
    })
}

/// Keys whose values are choices, which users often put in quotes.
const CHOICES: [&str; 8] =
    ["drive", "mover", "solver", "method", "ions", "downstream_error", "new_ions", "magnetisation"];

/// Explains an ion that the model does not have.
fn check_ion(value: &str) -> Result<(), String> {
    let shown = excerpt(value.trim_matches('"'));
    if Ion::charged_gas(value) {
        return Err(format!("the model has singly charged positive ions only, and `{shown}` is not one"));
    }
    if Ion::gas_named(value).is_some() || value.contains(['(', ':', '/']) {
        return Ok(());
    }
    let others = "For another singly charged ion, give its mass, like Mass(\"28 u\") or MassRatio(1836)";
    Err(format!("{}. {others}", unknown("choice", &shown, &mn_keys::GASES.map(|[name, _]| name))))
}

fn unknown(noun: &str, found: &str, known: &[&str]) -> String {
    let guesses = likely(found, known).join("` or `");
    let hint = if guesses.is_empty() { guesses } else { format!(" Did you mean `{guesses}`?") };
    format!("unknown {noun} `{}`.{hint} The {noun}s here are {}", excerpt(found), known.join(", "))
}

/// Rewrites the spellings that RON cannot take as they are: `xenon` or `Xe`, `Table("file")` and a choice in quotes.
/// No line moves.
fn respelt(text: &str, outline: &Outline) -> String {
    let respell = |key: &str, value: &str| match key {
        "source.ion" => Ion::gas_named(value).map(String::from),
        "magnet" => {
            let kind = ["Table", "Map"].into_iter().find(|kind| value.starts_with(kind))?;
            let rest = value.strip_prefix(kind)?.trim_start_matches(' ').strip_prefix('(')?;
            ["\"", "r\"", "r#"]
                .iter()
                .any(|quote| rest.trim_start().starts_with(quote))
                .then(|| format!("{kind}(file: {rest}"))
        }
        _ if key.rsplit('.').next().is_some_and(|name| CHOICES.contains(&name)) => {
            let word = value.strip_prefix('"')?.strip_suffix('"')?;
            word.chars().all(|c| c.is_ascii_alphanumeric() || "().".contains(c)).then(|| word.into())
        }
        _ => None,
    };
    let mut respelt = String::new();
    let mut copied = 0;
    for entry in &outline.entries {
        if let Some(value) = respell(&entry.key, &text[entry.value.clone()]).filter(|_| entry.value.start >= copied) {
            respelt += &text[copied..entry.value.start];
            respelt += &value;
            copied = entry.value.end;
        }
    }
    respelt + &text[copied..]
}

fn explain(error: &Error, key: &str) -> String {
    match error {
        Error::NoSuchStructField { expected, found, .. } => unknown("key", found, expected),
        Error::NoSuchEnumVariant { expected, found, .. } => unknown("choice", found, expected),
        Error::MissingStructField { field, .. } => format!("the key `{field}` is missing. Add it"),
        Error::DuplicateStructField { field, .. } => format!("the key `{field}` is repeated. Keep only one"),
        Error::ExpectedInteger | Error::IntegerOutOfBounds | Error::InvalidIntegerDigit { .. } => WHOLE.into(),
        Error::ExpectedComma if key.ends_with("cells") || key.ends_with("seed") => format!("{WHOLE}, and then a comma"),
        Error::ExpectedComma => "expected a comma. Put one after each value, and write quantities in quotes".into(),
        Error::ExpectedFloat => "expected a plain number, without quotes, like 1.5".into(),
        Error::ExpectedIdentifier | Error::SuggestRawIdentifier(_) => {
            "expected a key or a choice, as a word without quotes".into()
        }
        Error::InvalidEscape(_) => "a backslash starts an escape. Write \\\\ for one, or / in a path".into(),
        Error::Eof | Error::ExpectedStructLikeEnd => "a bracket is not closed, or a comma is missing".into(),
        Error::TrailingCharacters => "there is text after the case's last bracket. Remove it".into(),
        other => excerpt_of(&other.to_string()),
    }
}

const WHOLE: &str = "expected a whole number that is not negative, like 256";

fn excerpt_of(message: &str) -> String {
    message.chars().take(400).collect()
}

/// The text of `case`, with one key to a line.
pub(crate) fn write(case: &Case) -> String {
    let style = PrettyConfig::new().depth_limit(2).new_line("\n").escape_strings(true);
    let body = options().to_string_pretty(case, style).expect("a case holds only what RON can write");
    format!("Case{body}\n")
}
