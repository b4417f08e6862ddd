//! From a file and the command line's adjustments to a problem that is ready to run.

use std::collections::BTreeMap;
use std::fmt;
use std::iter;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use mn_keys::{Case, Fault, MagnetSpec, Part};
use mn_problem::Resolution;
use mn_tables::number::rounded;
use mn_tables::quantity::read_with_atoms;
use mn_tables::text::{decode, read_file};
use mn_units::Unit;

use crate::field::{TakenField, take_field};
use crate::gas::{TakenGas, take_gas};
use crate::outline::{Outline, line_of};
use crate::parse::{parse, write};
use crate::patch::{patch, responsible};
use crate::{CaseError, Problem, read_quantity};

const LARGEST_CASE: u64 = 1 << 20;

/// What the command line changes in a case.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Adjustments {
    /// Whether coarse numerics replace the case's own.
    pub draft: bool,
    /// `KEY=VALUE` settings, which apply after that.
    pub settings: Vec<String>,
}

impl Adjustments {
    /// The adjustments of `--draft` and of each `--set`.
    pub fn new(draft: bool, settings: impl IntoIterator<Item = impl ToString>) -> Self {
        Self { draft, settings: settings.into_iter().map(|setting| setting.to_string()).collect() }
    }
}

/// A valid case.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LoadedCase {
    /// Its title.
    pub title: String,
    /// Its text, with every default filled in. A field table is named as [`TABLE_FILE`](crate::TABLE_FILE).
    pub text: String,
    /// Its field table's rows of z and B, in m and T, if it has one.
    pub table: Vec<(f64, f64)>,
    /// It in the solver's units.
    pub problem: Problem,
    /// What was read from the files that it names, as labelled lines.
    #[doc(hidden)]
    pub readings: Vec<(&'static str, String)>,
    /// The text of the cross sections that it took from a file, which it names as [`SECTIONS_FILE`](crate::SECTIONS_FILE).
    #[doc(hidden)]
    pub cross_sections: Option<String>,
    /// Its text after the adjustments, with no default filled in.
    #[doc(hidden)]
    pub as_given: String,
    /// What a reader of its results should know of its inputs.
    #[doc(hidden)]
    pub notes: Vec<String>,
    /// Its magnet's coils or rings, if those are known.
    #[doc(hidden)]
    pub parts: Vec<Part>,
    /// It with the defaults that a stored run of it may have instead, once they are asked for.
    former: OnceLock<Vec<Self>>,
    pub(crate) inputs: Arc<Inputs>,
}

/// A valid case and the files that it names, before any default is taken.
#[derive(Clone)]
pub(crate) struct Inputs {
    pub(crate) case: Case,
    pub(crate) gas: Arc<TakenGas>,
    pub(crate) field: TakenField,
    pub(crate) as_given: String,
    pub(crate) resolution: &'static Resolution,
}

impl fmt::Debug for Inputs {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.case.fmt(formatter)
    }
}

impl Inputs {
    /// Their `case`, or a variant of it, with its defaults.
    pub(crate) fn resolve(self: &Arc<Self>, mut case: Case, resolution: &Resolution) -> Result<LoadedCase, Fault> {
        let Self { gas, field, .. } = &**self;
        let mut problem = if case.axisymmetric.is_some() {
            let windings = if let MagnetSpec::Table { .. } = case.magnet {
                field.loops.clone()
            } else {
                case.magnet.windings()?
            };
            Problem::in_two_dimensions(&mut case, (&windings, &field.rows), &gas.sections, resolution)?
        } else {
            let magnet = case.magnet.build(&field.rows, case.domain.span())?;
            Problem::new(&mut case, &magnet, &gas.sections, resolution)?
        };
        problem.remarks.extend(field.doubts.iter().chain(&gas.doubts).cloned());
        let mut loaded = LoadedCase {
            parts: if field.is_fitted { Vec::new() } else { case.magnet.parts()? },
            text: write(&case),
            title: case.title,
            table: field.rows.clone(),
            readings: field.account.iter().cloned().chain(gas.account()).collect(),
            cross_sections: gas.copy.clone(),
            notes: [&field.notes[..], &gas.notes].concat(),
            as_given: self.as_given.clone(),
            problem,
            former: Vec::new().into(),
            inputs: self.clone(),
        };
        loaded.name_unused_keys();
        loaded.take_fit().map(|()| loaded)
    }
}

impl LoadedCase {
    /// Reads the case at `path`.
    pub fn open(path: &Path, adjustments: &Adjustments) -> Result<Self, CaseError> {
        Self::read(&read_file(path, "case file", LARGEST_CASE)?, path, adjustments)
    }

    /// Reads a case from `bytes`, as if they were the file at `path`.
    pub fn read(bytes: &[u8], path: &Path, adjustments: &Adjustments) -> Result<Self, CaseError> {
        let name = path.display().to_string();
        let text = decode(bytes).map_err(|cause| CaseError::new(&name, cause))?;
        let described =
            |fault: Fault| if fault.key.is_empty() { fault.cause } else { format!("{}: {}", fault.key, fault.cause) };
        let located = |fault: Fault| match responsible(&adjustments.settings, &fault.key) {
            Some(setting) => CaseError::new(format!("--set {setting}"), described(fault)),
            None => {
                CaseError::at_line(&name, line_of(&text, Outline::of(&text).place_of(&fault.key)), described(fault))
            }
        };

        let mut case = parse(&text).map_err(|(line, fault)| CaseError::at_line(&name, line, described(fault)))?;
        if adjustments.draft {
            let numerics = &mut case.numerics;
            numerics.cells = None;
            numerics.stretch = None;
            numerics.particles_per_cell = None;
            numerics.time_step = None;
            case.axisymmetric.iter_mut().for_each(|keys| (keys.refinement, keys.band) = (None, None));
        }
        if !adjustments.settings.is_empty() {
            case = patch(&case, &adjustments.settings)?;
        }
        // Scripts expect the text of a wave to name its drive.
        case.wave.iter_mut().for_each(|wave| _ = wave.drive.get_or_insert_default());
        let as_given = write(&case);
        case.imply();
        case.validate().map_err(located)?;
        let gas = take_gas(&mut case, path, located)?;
        let field = take_field(&mut case, path, located)?;
        if case.title.is_empty() {
            case.title = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        }
        let resolution = if adjustments.draft { &Resolution::DRAFT } else { &Resolution::STANDARD };
        let inputs = Arc::new(Inputs { case, gas: Arc::new(gas), field, as_given, resolution });
        let loaded = inputs.resolve(inputs.case.clone(), resolution).map_err(located)?;
        Ok(Self { former: OnceLock::new(), ..loaded })
    }

    /// This case with the numerics of the stored run of `text`, whose defaults followed from an earlier physics.
    ///
    /// None if they are too far from today's for that to be the cause, as a draft's are from a full run's.
    #[doc(hidden)]
    pub fn with_numerics_of(&self, text: &str) -> Option<Self> {
        const NEAR: std::ops::Range<f64> = 0.6..1.6;
        let stored = parse(text).ok()?;
        let mut case = self.inputs.case.clone();
        let numerics = &mut case.numerics;
        numerics.cells = numerics.cells.or(stored.numerics.cells);
        numerics.particles_per_cell = numerics.particles_per_cell.or(stored.numerics.particles_per_cell);
        numerics.time_step = numerics.time_step.take().or(stored.numerics.time_step);
        numerics.relaxation = numerics.relaxation.or(stored.numerics.relaxation);
        if case.run.duration.is_none() && stored.run.duration.is_none() {
            case.run.average_last = case.run.average_last.or(stored.run.average_last);
        }
        let adapted = self.inputs.resolve(case, self.inputs.resolution).ok()?;
        NEAR.contains(&(adapted.problem.particles / self.problem.particles)).then_some(adapted)
    }

    /// A quantity's value and its SI unit, with a standard flow as the mass flow of this case's gas.
    #[doc(hidden)]
    pub fn in_si(&self, text: &str) -> Option<(f64, &'static str)> {
        read_with_atoms(text, self.inputs.case.source.ion.atom_mass())
    }

    /// This case with the defaults that the stored run of `text` took, if a release has changed them since.
    pub fn with_defaults_of(&self, text: &str) -> &Self {
        let is_stored = |case: &&Self| case.changes_from(text, &self.table).is_empty();
        let stored =
            || iter::once(self).chain(iter::once_with(|| self.in_earlier_releases()).flatten()).filter(is_stored);
        // The window is a default too, but a user may have changed it.
        let has_its_window = |case: &&Self| Self::run_keys(&case.text) == Self::run_keys(text);
        stored().find(has_its_window).or_else(|| stored().next()).unwrap_or(self)
    }

    /// This case with each set of defaults that it has had before.
    #[doc(hidden)]
    pub fn in_earlier_releases(&self) -> &[Self] {
        let Inputs { case, resolution, .. } = &*self.inputs;
        let with = |former: &Resolution| self.inputs.resolve(case.clone(), former).ok();
        self.former.get_or_init(|| resolution.former().iter().filter_map(with).collect())
    }

    /// This case with its last `steps` averaged.
    #[doc(hidden)]
    pub fn averaging(&self, steps: u64) -> Self {
        let mut case = self.clone();
        let seconds = self.problem.setting.scales.to_si(steps as f64 * self.problem.numerics.time_step, Unit::Time);
        if let Some(entry) = Outline::of(&self.text).find("run.average_last") {
            case.text.replace_range(entry.value.clone(), &format!("\"{} us\"", rounded(1e6 * seconds, 12)));
        }
        case.problem.schedule.averaged_steps = steps;
        case
    }

    /// `run.duration`, `run.average_last` and `run.precision` in the `text` of a stored case, in SI units.
    #[doc(hidden)]
    pub fn run_keys(text: &str) -> [Option<f64>; 3] {
        let outline = Outline::of(text);
        let value = |key| Some(read_quantity(&text[outline.find(key)?.value.clone()])?.0);
        ["run.duration", "run.average_last", "run.precision"].map(value)
    }

    /// The text of one key's value, as in [`text`](Self::text).
    pub fn value(&self, key: &str) -> Option<&str> {
        Outline::of(&self.text).find(key).map(|entry| &self.text[entry.value.clone()])
    }

    /// Each way in which this case would evolve differently from a stored one. The title and `run` do not count.
    pub fn changes_from(&self, text: &str, table: &[(f64, f64)]) -> Vec<String> {
        let keys = |text: &str| -> BTreeMap<String, String> {
            let counts = |key: &str| !["format", "title", "run"].contains(&key.split('.').next().unwrap_or(key));
            let outline = Outline::of(text);
            outline
                .leaves()
                .filter(|entry| counts(&entry.key))
                .map(|entry| (entry.key.clone(), text[entry.value.clone()].into()))
                .collect()
        };
        // Parsing gives the stored case any keys that have been added since.
        let old = keys(&parse(text).map_or(text.into(), |mut case| {
            case.imply();
            write(&case)
        }));
        let new = keys(&self.text);
        let change = |key: &String| {
            let [was, is] = [&old, &new].map(|keys| keys.get(key).map_or("absent", String::as_str));
            let same = was == is
                || (was.starts_with('"') && read_quantity(was).is_some_and(|value| Some(value) == read_quantity(is)));
            (!same).then(|| {
                if key == "gas.checksum" {
                    "the cross sections have changed".into()
                } else {
                    format!("{key} was {was} and is now {is}")
                }
            })
        };
        let all = new.keys().chain(old.keys().filter(|key| !new.contains_key(*key)));
        all.filter_map(change).chain((table != self.table).then(|| "the field table has changed".into())).collect()
    }
}
