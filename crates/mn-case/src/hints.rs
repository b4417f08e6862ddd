//! What a user who made a slip is likely to have meant. A hint that could mislead is not given.

use mn_tables::excerpt;
use mn_tables::number::is_number;
use mn_tables::quantity::{read_quantity, split_number};

/// Each key, and the symbols and other names that physicists use for it, in lower case and without bars.
const ALIASES: [(&str, &str); 17] = [
    ("flow", "mdot massflow flowrate"),
    ("cross_sections", "lxcat file"),
    ("electron_temperature", "te te0 kte"),
    ("ion_temperature", "ti ti0 kti"),
    ("density", "n n0 ne ni"),
    ("ion", "gas species propellant"),
    ("ion_mach", "mach"),
    ("peak", "b b0 bmax field strength"),
    ("radius", "r a"),
    ("frequency", "f freq"),
    ("power", "p"),
    ("from", "start zmin z0"),
    ("to", "end zmax"),
    ("time_step", "dt"),
    ("particles_per_cell", "ppc nppc"),
    ("cells", "nz nx ncells"),
    ("duration", "tend tmax"),
];

/// The words of `known` that `word` may stand for: by a typing slip, a usual symbol, its first letters or a shared part.
pub(crate) fn likely<'a>(word: &str, known: &[&'a str]) -> Vec<&'a str> {
    let word: String = word.to_lowercase().chars().take(64).collect();
    let bare = word.replace('_', "");
    let distance = |other: &str| strsim::damerau_levenshtein(&bare, &other.to_lowercase().replace('_', ""));
    let nearest = known.iter().map(|other| distance(other)).min().unwrap_or(0).min(bare.len() / 4);
    let holds = |long: &str, short: &str| short.split('_').all(|part| long.split('_').any(|own| own == part));
    let rules: [&dyn Fn(&str) -> bool; 4] = [
        &|other| ALIASES.iter().any(|(key, names)| *key == other && names.split(' ').any(|name| name == bare)),
        &|other| distance(other) == nearest,
        &|other| word.len() >= 3 && other.to_lowercase().starts_with(&word),
        &|other| holds(other, &word) || holds(&word, other),
    ];
    let matches = |rule: &dyn Fn(&str) -> bool| known.iter().copied().filter(|other| rule(other)).collect::<Vec<_>>();
    rules.into_iter().map(matches).find(|found| !found.is_empty()).unwrap_or_default()
}

/// The slip in a `value` that starts with a number and has no quotes, if it has one. `after` is the text that follows.
pub(crate) fn slip_in_number(value: &str, after: &str) -> Option<String> {
    let (number, unit) = split_number(value);
    is_number(number).then_some(())?;
    let fraction = after.strip_prefix(',').filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    if let Some(rest) = fraction.filter(|_| unit.is_empty()) {
        let rest = excerpt(rest.split([',', ')', ']', '\n']).next()?);
        let show = |text: String| if split_number(&text).1.is_empty() { text } else { format!("\"{text}\"") };
        let could_group = split_number(&rest).0.len() == 3 && number != "0";
        let grouped = if could_group { format!(", or {}", show(format!("{number}{rest}"))) } else { String::new() };
        return Some(format!("a comma ends a value. Write {}{grouped}", show(format!("{number}.{rest}"))));
    }
    match unit {
        "" if number.contains(['d', 'D']) => Some(format!("write {}", number.replace(['d', 'D'], "e"))),
        "" => None,
        _ => read_quantity(value).map(|_| format!("the quotes are missing. Write \"{}\"", excerpt(value))),
    }
}
