//! The manual's measured tables, which the studies write.
//!
//! A page asks for one with two lines, and so the manual itself is the list of the studies:
//!
//! ```text
//! <!-- exhibit light-ions of `equivalence` -->
//! <!-- end -->
//! ```
//!
//! The first line then gets a checksum of the solvers' source. An exhibit with another is stale.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::shell::{output, root, run};
use crate::{LAST_RELEASE, build, release, shell, study_command};

const BEGIN: &str = "<!-- exhibit ";
const END: &str = "<!-- end -->";
/// What can change a result, as git's patterns.
const SOLVERS: [&str; 7] = [
    "crates",
    "apps/mnsim/src",
    "cases",
    "tests/*.ron",
    ":!crates/mn-report",
    ":!apps/mnsim/src/cli",
    ":!crates/*tests*",
];

/// A place in a page.
#[derive(Debug, PartialEq)]
struct Exhibit<'a> {
    name: &'a str,
    /// What follows `cargo xtask`.
    command: &'a str,
    /// The checksum of the code that wrote it, if any has.
    code: &'a str,
    /// Its lines, from the first marker up to the second.
    span: std::ops::Range<usize>,
}

fn exhibits(page: &str) -> Result<Vec<Exhibit<'_>>> {
    let read = |start: usize| {
        let (marker, _) = page[start + BEGIN.len()..].split_once(" -->")?;
        let (name, rest) = marker.split_once(" of `")?;
        let (command, code) = rest.split_once('`')?;
        let end = start + page[start..].find(END)?;
        let is_closed = !page[start + BEGIN.len()..end].contains(BEGIN);
        is_closed.then(|| Exhibit { name, command, code: code.trim_start_matches(", code "), span: start..end })
    };
    let starts = page.match_indices(BEGIN).map(|(start, _)| start).filter(|&start| page[..start].ends_with('\n'));
    let malformed = |start: usize| {
        format!("this marker is malformed, or has no {END}: {}", page[start..].lines().next().unwrap_or_default())
    };
    starts.map(|start| read(start).with_context(|| malformed(start))).collect()
}

/// The `page` with each exhibit of a `command` in the `text` that its name has, under the checksum `code`.
fn filled(page: &str, command: &str, code: &str, text: impl Fn(&str) -> Result<String>) -> Result<String> {
    let mut filled = page.to_string();
    for Exhibit { name, span, .. } in exhibits(page)?.into_iter().rev().filter(|own| own.command == command) {
        filled.replace_range(span, &format!("{BEGIN}{name} of `{command}`, code {code} -->\n\n{}\n", text(name)?));
    }
    Ok(filled)
}

fn files(patterns: &[&str]) -> Result<Vec<PathBuf>> {
    let listed = output(
        shell::command("git").args(["ls-files", "--cached", "--others", "--exclude-standard", "--"]).args(patterns),
    )?;
    let mut paths: Vec<PathBuf> = listed.lines().map(|name| root().join(name)).filter(|path| path.is_file()).collect();
    paths.sort();
    Ok(paths)
}

fn pages() -> Result<Vec<PathBuf>> {
    files(&["README.md", "docs/*.md"])
}

fn checksum() -> Result<String> {
    let mut sum = crc32fast::Hasher::new();
    for path in files(&SOLVERS)? {
        sum.update(&fs::read(path)?);
    }
    Ok(format!("{:08x}", sum.finalize()))
}

/// Each study that has an exhibit of other `code`, once.
fn stale(code: &str) -> Result<Vec<String>> {
    let mut commands = Vec::<String>::new();
    for path in pages()? {
        let page = fs::read_to_string(&path)?;
        for exhibit in exhibits(&page).with_context(|| path.display().to_string())? {
            if exhibit.code != code && !commands.iter().any(|known| known == exhibit.command) {
                commands.push(exhibit.command.into());
            }
        }
    }
    Ok(commands)
}

/// What a time was measured on, in words.
fn machine() -> String {
    let described = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = described.lines().find_map(|line| Some(line.strip_prefix("model name")?.split_once(": ")?.1));
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    format!(", on {cores} cores of {}", model.unwrap_or(std::env::consts::ARCH))
}

/// Runs one study with its runs in this `folder`, and writes what it shows into the manual. It says whether the study met its marks.
fn renew(command: &str, code: &str, folder: &Path) -> Result<bool> {
    let shown = folder.join("exhibits");
    let _ = fs::remove_dir_all(&shown);
    fs::create_dir_all(&shown)?;
    let argument = |word: &str| match word {
        "PROGRAM" => Ok(release::program(LAST_RELEASE)?.display().to_string()),
        _ => Ok(word.to_string()),
    };
    let words = command.split(' ').map(argument).collect::<Result<Vec<_>>>()?;
    let mut study = shell::command(folder.join("mn-studies"));
    study.args(&words);
    if command.contains("--mpi") {
        study = study_command(&words[0], &words[1..])?;
    }
    let has_passed = run(study.env("MNSIM_STUDY_RUNS", folder).env("MNSIM_EXHIBITS", &shown)).is_ok();

    let place = if command.starts_with("bench") { machine() } else { String::new() };
    let verdict = if has_passed { "" } else { " **The study misses its mark.**" };
    for path in pages()? {
        let text = |name: &str| {
            let text = fs::read_to_string(shown.join(format!("{name}.md")));
            let text =
                text.with_context(|| format!("`{command}` has not shown {name}, which {} asks for", path.display()))?;
            let picture = format!("{name}.svg");
            if shown.join(&picture).exists() {
                fs::copy(shown.join(&picture), path.with_file_name(picture))?;
            }
            Ok(format!("{}\n\n<sub>From `cargo xtask {command}`{place}.</sub>{verdict}\n", text.trim_end()))
        };
        let page = fs::read_to_string(&path)?;
        let filled = filled(&page, command, code, text)?;
        if filled != page {
            fs::write(&path, filled)?;
        }
    }
    Ok(has_passed)
}

/// Runs each stale study. With `only`, it runs those whose commands begin so, stale or not.
pub(crate) fn renew_all(only: &[String]) -> Result<()> {
    let code = checksum()?;
    let commands = match only {
        [] => stale(&code)?,
        _ => {
            let all = stale("any")?;
            only.iter().flat_map(|start| all.iter().filter(move |own| own.starts_with(start))).cloned().collect()
        }
    };
    ensure!(only.is_empty() || !commands.is_empty(), "no exhibit's command begins so. `--check` lists the stale ones");
    let folder = root().join("runs").join(format!("evidence-{code}"));
    // The studies run from copies, so that a build in the next hour does not change the code under its checksum.
    fs::create_dir_all(&folder)?;
    for name in ["mnsim", "mn-studies"] {
        build(name, false)?;
        let _ = fs::remove_file(folder.join(name));
        fs::copy(shell::binary(name), folder.join(name))?;
    }
    let mut failed = Vec::new();
    for (index, command) in commands.iter().enumerate() {
        eprintln!("study {} of {}: {command}", index + 1, commands.len());
        let clock = std::time::Instant::now();
        let has_passed = renew(command, &code, &folder).inspect_err(|error| eprintln!("{error:#}")).unwrap_or(false);
        eprintln!("{command} took {:.0} s", clock.elapsed().as_secs_f64());
        failed.extend((!has_passed).then_some(command.as_str()));
    }
    ensure!(failed.is_empty(), "these studies failed: {}", failed.join("; "));
    Ok(())
}

/// Fails if any exhibit is stale.
pub(crate) fn check() -> Result<()> {
    let stale = stale(&checksum()?)?;
    ensure!(stale.is_empty(), "the exhibits of these studies are not of this code:\n  {}", stale.join("\n  "));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    const PAGE: &str = "Before\n<!-- exhibit a of `one --seed 2` -->\nold\n<!-- end -->\nBetween\n<!-- exhibit b of `two`, code 01 -->\nkept\n<!-- end -->\n";

    #[test]
    fn a_study_rewrites_its_own_exhibits_and_nothing_else() {
        let fill = |page: &str| filled(page, "one --seed 2", "ff", |name| Ok(format!("new {name}\n"))).unwrap();
        let once = fill(PAGE);
        assert_eq!(once, PAGE.replace("` -->\nold\n", "`, code ff -->\n\nnew a\n\n"));
        assert_eq!(fill(&once), once);
        assert_eq!(Vec::from_iter(exhibits(&once).unwrap().iter().map(|own| own.code)), ["ff", "01"]);
    }

    #[test]
    fn a_marker_with_no_end_is_refused_and_does_not_swallow_the_prose() {
        assert!(exhibits(&PAGE.replacen(END, "", 1)).unwrap_err().to_string().contains("exhibit a of"));
    }
}
