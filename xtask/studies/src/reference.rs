//! The manual's tables of keys and of results, which are made from the types that declare them.

use anyhow::Result;
use mn_keys::{Acts, Case, Coil, Key, Ring};
use mn_results::{Health, Output};

use crate::runs::repository;

const MADE: &str = "`cargo xtask reference` makes this page from the code.";

fn keys() -> String {
    let groups = Case::GROUPS.map(|(name, keys)| (format!("`{name}`"), keys));
    let parts = [("Each of the `Coils`".into(), Coil::KEYS), ("Each of the `Rings`".into(), Ring::KEYS)];
    let row = |key: &Key| {
        format!(
            "| `{}` | {} | {} | {} |\n",
            key.name,
            if key.is_needed { "yes" } else { "" },
            key.meaning.trim().replace('|', "\\|"),
            if key.acts == Acts::Always { "" } else { key.acts.words() }
        )
    };
    let table = |(name, keys): (String, &[Key])| {
        let rows: String = keys.iter().map(row).collect();
        format!("\n## {name}\n\n| key | needed | meaning | acts only |\n|---|---|---|---|\n{rows}")
    };
    format!(
        "# Keys\n\n{MADE} [Case files](case.md) has the syntax, the magnets and the units.\n\n\
         A key acts in every case that may have it, unless its last column says otherwise. Where it does not act, `mnsim check` and\n\
         the run name it: in a warning if the model has no such thing, and in a note if another key leaves it nothing to do.\n\
         A kinetic tube is run in every case but one with `axisymmetric` that has `kinetic: false`, or no field along the axis.\n{}",
        groups.into_iter().chain(parts).map(table).collect::<String>()
    )
}

fn results() -> String {
    let row = |[name, unit, label, meaning]: [&str; 4]| format!("| `{name}` | {unit} | {label} | {meaning} |\n");
    let head = "| name | unit | shown as | meaning |\n|---|---|---|---|\n";
    let results: String =
        Output::ALL.iter().map(|own| row([own.name(), own.unit(), own.label(), own.meaning()])).collect();
    let health: String =
        Health::ALL.iter().map(|own| row([own.name(), own.unit(), own.label(), own.meaning()])).collect();
    format!(
        "# Results\n\n{MADE} A run has those that its model gives. [Outputs](outputs.md) has the files and the arrays.\n\n{head}{results}\n## Health\n\n{head}{health}"
    )
}

fn pages() -> [(std::path::PathBuf, String); 2] {
    [("keys", keys()), ("results", results())]
        .map(|(name, text)| (repository(&format!("docs/reference/{name}.md")), text))
}

/// Writes both pages.
pub fn write() -> Result<()> {
    Ok(pages().into_iter().try_for_each(|(path, text)| std::fs::write(path, text))?)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_manuals_tables_are_those_of_the_code() {
        for (path, text) in super::pages() {
            assert!(
                std::fs::read_to_string(&path).unwrap() == text,
                "{} is out of date. Run `cargo xtask reference`",
                path.display()
            );
        }
    }
}
