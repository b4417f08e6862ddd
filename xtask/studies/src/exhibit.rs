//! What a study shows, which `cargo xtask evidence` writes into the manual.

use std::fmt::Display;
use std::path::Path;

use anyhow::Result;

/// Keeps a file for that command, if it has started the study.
fn keep(file: &str, text: &str) -> Result<()> {
    let folder = std::env::var_os("MNSIM_EXHIBITS");
    Ok(folder.map_or(Ok(()), |folder| std::fs::write(Path::new(&folder).join(file), text))?)
}

/// Prints some Markdown, which the manual knows by this `name`.
pub(crate) fn exhibit(name: &str, text: impl Display) -> Result<()> {
    println!("{text}");
    keep(&format!("{name}.md"), &text.to_string())
}

/// The same for a picture, with the `words` that stand for it.
pub(crate) fn picture(name: &str, words: &str, svg: &str) -> Result<()> {
    keep(&format!("{name}.svg"), svg)?;
    keep(&format!("{name}.md"), &format!("![{words}]({name}.svg)"))
}
