//! Which of a folder's files mnsim can show that it wrote. A name alone shows nothing.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::names::{CASE, CHECKPOINTS, FIELDS, FIT, FITTED, INPUTS, POINT, REPORT, RESULTS, SUMMARY, SWEEP};
use crate::{RunRecord, Summary};

/// The first line of a case or a table that a run wrote has this, and a user's own does not.
pub(crate) const STAMP: &str = "Written by mnsim";
/// A page or a checkpoint names its program within this many bytes.
const HEAD: u64 = 1024;

fn head(path: &Path) -> String {
    let mut bytes = Vec::new();
    let _ = File::open(path).and_then(|file| file.take(HEAD).read_to_end(&mut bytes));
    String::from_utf8_lossy(&bytes).into()
}

pub(crate) fn is_stamped(path: &Path) -> bool {
    head(path).lines().next().is_some_and(|line| line.contains(STAMP))
}

/// Whether the file of this `name` is one that mnsim wrote. Beside a run's own case, a damaged one is too.
pub(crate) fn is_own(folder: &Path, name: &str) -> bool {
    let path = folder.join(name);
    let is_in_run = || is_stamped(&folder.join(CASE));
    match name {
        SWEEP => listed_points(&path).is_some(),
        REPORT => head(&path).contains("<meta name=\"generator\" content=\"mnsim"),
        FIELDS => head(&path).contains(STAMP),
        FITTED => is_stamped(&path),
        FIT => head(&path).contains("\"program\": \"mnsim"),
        SUMMARY => is_in_run() || fs::read(&path).is_ok_and(|json| serde_json::from_slice::<Summary>(&json).is_ok()),
        _ if CHECKPOINTS.contains(&name) => is_in_run() || head(&path).contains("mnsim"),
        _ => is_in_run() || RunRecord::read(&path).is_ok(),
    }
}

/// The folders in the table at `path`, if it is a sweep's.
fn listed_points(path: &Path) -> Option<Vec<String>> {
    let mut table = csv::Reader::from_path(path).ok()?;
    let headings: Vec<String> = table.headers().ok()?.iter().map(String::from).collect();
    let column =
        headings.len().checked_sub(3).filter(|&column| headings[column..] == ["folder", "warnings", "format"])?;
    Some(table.records().flatten().filter_map(|row| Some(row.get(column)?.to_string())).collect())
}

/// The folders that a sweep in `folder` has made: those that its table lists, or that bear the name it gave them.
pub(crate) fn points(folder: &Path) -> Vec<PathBuf> {
    let listed = listed_points(&folder.join(SWEEP)).unwrap_or_default();
    let is_point = |name: &String| {
        listed.contains(name)
            || fs::read_to_string(folder.join(name).join(POINT)).is_ok_and(|mark| mark.lines().next() == Some(name))
    };
    names_in(folder)
        .filter(is_point)
        .map(|name| folder.join(name))
        .filter(|path| path.is_dir() && !path.is_symlink())
        .collect()
}

/// Whether a file of this `name` holds the finished results of a run that has been extended.
pub(crate) fn is_kept(name: &str) -> bool {
    let steps = name.strip_prefix("result.").and_then(|rest| rest.strip_suffix("-steps.nc"));
    steps.is_some_and(|steps| steps.parse::<u64>().is_ok())
}

/// Whether it is one that a run was killed while writing.
pub(crate) fn is_unfinished(name: &str) -> bool {
    let own = [&RESULTS[..], &INPUTS, &CHECKPOINTS, &[CASE, SWEEP, FIT, FITTED]].concat();
    name.strip_prefix('.').and_then(|rest| rest.strip_suffix(".tmp")).is_some_and(|name| own.contains(&name))
}

pub(crate) fn names_in(path: &Path) -> impl Iterator<Item = String> {
    fs::read_dir(path).into_iter().flatten().flatten().filter_map(|entry| entry.file_name().into_string().ok())
}
