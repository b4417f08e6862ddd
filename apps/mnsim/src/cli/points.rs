//! The points of a sweep: what `--vary` asks for, and whether each can run.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use mn_case::{CaseError, LoadedCase};
use mn_report::Parameter;
use mnsim::{Refusal, Run};

use super::args::Changes;
use super::memory;

const MOST_POINTS: usize = 10_000;
/// Work on the points that takes longer than this says how far it has come, as often.
const REPORT_EVERY: Duration = Duration::from_secs(2);

pub(super) struct Point {
    pub(super) parameters: Vec<Parameter>,
    pub(super) folder: String,
    pub(super) case: LoadedCase,
}

impl Point {
    /// The case at `path` with those `changes` and these `parameters`, if it can run. An error names the point.
    pub(super) fn load(path: &Path, changes: &Changes, parameters: &[Parameter]) -> Result<Self, Refusal> {
        let settings: Vec<String> = parameters.iter().map(|own| format!("{}={}", own.key, own.text)).collect();
        let refuse = |cause: String| Refusal(format!("the point {} is refused: {cause}", settings.join(", ")));
        let case = changes.load(path, settings.clone()).map_err(|error: CaseError| refuse(error.to_string()))?;
        memory::require(&case.problem, 1.0).map_err(|Refusal(cause)| refuse(cause))?;
        let parameters: Vec<_> =
            parameters.iter().map(|own| Parameter { number: case.in_si(&own.text), ..own.clone() }).collect();
        Ok(Self { case, folder: folder_name(&parameters), parameters })
    }
}

/// Gives each of the `points` a folder of its own. Some file systems ignore case, and different texts can give one name.
pub(super) fn part_folders(points: &mut [Point]) {
    let mut names = HashSet::new();
    for point in points {
        while !names.insert(point.folder.to_lowercase()) {
            point.folder.push('+');
        }
    }
}

/// A check of each of some `items` on so many `threads`, which says what it is `doing` if it takes long.
///
/// It ends at the first refusal, and gives none if the `run` has had a signal.
pub(super) fn check_each<T: Sync, R: Send>(
    doing: &str,
    items: &[T],
    (run, threads): (&Run, usize),
    check: impl Fn(&T) -> Result<R, Refusal> + Sync,
) -> Result<Option<Vec<R>>, Refusal> {
    let (done, has_failed, reported) = (AtomicUsize::new(0), AtomicBool::new(false), Mutex::new(Instant::now()));
    let outcomes = mn_particles::side_by_side(items, threads, |item| {
        let outcome = (!has_failed.load(Ordering::Relaxed) && !run.is_stopped()).then(|| check(item))?;
        has_failed.fetch_or(outcome.is_err(), Ordering::Relaxed);
        let done = 1 + done.fetch_add(1, Ordering::Relaxed);
        if let Some(mut reported) = reported.try_lock().ok().filter(|reported| reported.elapsed() > REPORT_EVERY) {
            *reported = Instant::now();
            tracing::info!("{doing}: {done} of {} points", items.len());
        }
        Some(outcome)
    });
    let passed = outcomes.into_iter().flatten().collect::<Result<Vec<R>, _>>()?;
    Ok(Some(passed).filter(|_| !run.is_stopped()))
}

/// Every combination, with the last key varying fastest.
pub(super) fn combinations(variations: &[String]) -> Result<Vec<Vec<Parameter>>, Refusal> {
    let mut all: Vec<Vec<Parameter>> = vec![Vec::new()];
    for variation in variations {
        let refuse = |cause: &str| Refusal(format!("--vary {variation}: {cause}"));
        let (key, values) =
            variation.split_once('=').ok_or_else(|| refuse("write it as KEY=A,B,C, like wave.power=0W,10W"))?;
        let key = key.trim();
        let values = split_values(values);
        if all[0].iter().any(|parameter| parameter.key == key) {
            return Err(refuse("this key is varied twice. List all its values in one --vary"));
        }
        if values.iter().collect::<HashSet<_>>().len() < values.len() {
            return Err(refuse("a value is repeated. Keep one"));
        }
        if all.len() * values.len() > MOST_POINTS {
            return Err(Refusal(format!(
                "the sweep has {} points or more, and the limit is {MOST_POINTS}",
                all.len() * values.len()
            )));
        }
        let parameter = |text: &&str| Parameter { key: key.into(), text: text.to_string(), number: None };
        all = all
            .iter()
            .flat_map(|before| values.iter().map(|text| [&before[..], &[parameter(text)]].concat()))
            .collect();
    }
    Ok(all)
}

/// Splits at the commas that are outside brackets and quotes.
fn split_values(values: &str) -> Vec<&str> {
    let mut depth = 0;
    let mut quoted = false;
    let divides = |c: char| {
        quoted ^= c == '"';
        depth += i32::from(!quoted && "([".contains(c)) - i32::from(!quoted && ")]".contains(c));
        c == ',' && depth == 0 && !quoted
    };
    values.split(divides).map(str::trim).collect()
}

/// A name that depends on the point alone, so that a longer sweep finds the points of a shorter one.
fn folder_name(parameters: &[Parameter]) -> String {
    let settings: Vec<String> = parameters
        .iter()
        .map(|parameter| format!("{}={}", parameter.key, parameter.text.replace([' ', '"'], "")))
        .collect();
    settings
        .join(",")
        .chars()
        .map(|c| if c.is_ascii_alphanumeric() || ".,=+-_".contains(c) { c } else { '_' })
        .take(200)
        .collect()
}
