//! Whether a case may go on from what its folder holds, and from where.
//!
//! It may if that gives the numbers that it would give from the start, or those of a longer average, which the stored
//! case then states. Anything else would lose results or mislabel them, and is refused.

use mn_case::LoadedCase;
use mn_problem::Model;
use mn_report::{Checkpoint, FileError, RunFolder, RunRecord, Status};
use mn_results::GAS_CORRECTED;
use mn_units::Unit;

use crate::coupled::Coupled;
use crate::saved::Saved;
use crate::simulation::Simulation;
use crate::{Nozzle, Refusal, Run, Start};

pub(crate) enum Held {
    /// The case's own results, with no checkpoint to go on from.
    Finished(Box<RunRecord>),
    Work(Box<Beginning>),
}

/// A simulation that is ready for its next step.
pub(crate) struct Beginning {
    pub(crate) simulation: Box<dyn Simulation>,
    /// The case that was asked for, which checkpoints keep so that the same command always resumes.
    pub(crate) case: LoadedCase,
    /// The same with the window that will be averaged, which the results keep.
    pub(crate) made_by: LoadedCase,
    pub(crate) earlier_seconds: f64,
    /// Whether the latest checkpoint was passed over.
    pub(crate) fell_back: bool,
}

/// Whether a run of `case` under that revision of the `physics` differs from today's.
fn is_outdated(case: &LoadedCase, physics: u32) -> bool {
    physics < GAS_CORRECTED && case.problem.gas().is_some()
}

/// `case` with the defaults that its stored run of `text` took. If that began under an earlier physics, so did they.
fn as_stored(case: &LoadedCase, text: &str, began_earlier: bool) -> LoadedCase {
    let adapted = (began_earlier && case.problem.gas().is_some()).then(|| case.with_numerics_of(text));
    adapted.flatten().unwrap_or_else(|| case.with_defaults_of(text).clone())
}

/// Each way in which `case` is not the one that gave a `record`.
fn differences(record: &RunRecord, case: &LoadedCase) -> Vec<String> {
    let case = as_stored(case, &record.case, record.summary.physics < GAS_CORRECTED);
    let mut changes = case.changes_from(&record.case, &record.table);
    let [was, is] = [&record.summary.title, &case.title];
    changes.extend((was != is).then(|| format!("the title was \"{was}\" and is now \"{is}\"")));
    let is_rescheduled = LoadedCase::run_keys(&record.case) != LoadedCase::run_keys(&case.text);
    changes.extend(is_rescheduled.then(|| "run.duration, average_last or precision has changed".into()));
    changes
}

pub(crate) fn is_finished_run_of(record: &RunRecord, case: &LoadedCase) -> bool {
    record.summary.status == Status::Finished && differences(record, case).is_empty()
}

impl Run {
    /// The start of a `model`.
    pub(crate) fn begin(&self, model: Model) -> Box<dyn Simulation> {
        match model {
            Model::Tube(tube) => Box::new(Nozzle::new(tube, &self.hardware)),
            Model::Flow { design, doubts, .. } => Box::new(Coupled::new(design, doubts, self)),
        }
    }

    pub(crate) fn beginning(&self, case: &LoadedCase) -> Result<Held, Refusal> {
        let afresh = || {
            Held::Work(Box::new(Beginning {
                simulation: self.begin(case.problem.model()),
                case: case.clone(),
                made_by: case.clone(),
                earlier_seconds: 0.0,
                fell_back: false,
            }))
        };
        if self.start != Start::Resume {
            return Ok(afresh());
        }
        let record = match RunRecord::read(&self.folder) {
            // Today's physics would read the checkpoint of such a run in other units.
            Ok(record) if is_outdated(case, record.summary.physics) && is_finished_run_of(&record, case) => {
                return Ok(Held::Finished(Box::new(record)));
            }
            Ok(record) if case.problem.model().flow().is_some() && is_finished_run_of(&record, case) => {
                return Ok(Held::Finished(Box::new(record)));
            }
            other => other,
        };
        let resumed = self.last_sound_checkpoint(case);
        let is_unfinished_run = |record: &RunRecord| {
            let case = as_stored(case, &record.case, record.summary.physics < GAS_CORRECTED);
            record.summary.status != Status::Finished && case.changes_from(&record.case, &record.table).is_empty()
        };
        match (resumed, record) {
            (Ok(Some(beginning)), _) => Ok(Held::Work(Box::new(beginning))),
            (Ok(None), Ok(record)) if is_finished_run_of(&record, case) => Ok(Held::Finished(Box::new(record))),
            (Ok(None), Ok(record)) if is_unfinished_run(&record) => Ok(afresh()),
            (Ok(None), record) if RunFolder::has_results(&self.folder) => {
                let changes = record.map(|record| differences(&record, case)).unwrap_or_default();
                let changes: String = changes.iter().map(|change| format!("; {change}")).collect();
                Err(Refusal(format!(
                    "cannot resume {}, because it holds results that this run would replace, and no checkpoint{changes}. \
                     Choose another folder with --out, or replace them with --force",
                    self.folder.display()
                )))
            }
            (Ok(None), _) => Ok(afresh()),
            (Err(refusal), _) => Err(refusal),
        }
    }

    fn last_sound_checkpoint(&self, case: &LoadedCase) -> Result<Option<Beginning>, Refusal> {
        let unusable =
            |error: FileError| Refusal(format!("{error}. Restore it from a copy, or start again with --force"));
        let mut damage = None;
        for (checkpoint, path) in RunFolder::checkpoints::<Saved>(&self.folder) {
            let found = match checkpoint.map(|checkpoint| self.go_on(case, checkpoint)) {
                Ok(Ok(Some(beginning))) => {
                    damage.iter().for_each(|damage| tracing::warn!("{damage}. Using the checkpoint before it"));
                    return Ok(Some(Beginning { fell_back: damage.is_some(), ..beginning }));
                }
                Ok(Ok(None)) => FileError::Damaged { path, cause: "its parts do not fit its case".into() },
                Ok(Err(refusal)) => return Err(refusal),
                Err(damage @ FileError::Damaged { .. }) => damage,
                Err(error) => return Err(unusable(error)),
            };
            damage.get_or_insert(found);
        }
        damage.map_or(Ok(None), |damage| Err(unusable(damage)))
    }

    /// None if the `checkpoint` is unsound.
    fn go_on(&self, case: &LoadedCase, checkpoint: Checkpoint<Saved>) -> Result<Option<Beginning>, Refusal> {
        let name = self.folder.display();
        let refuse = |cause: String| {
            Refusal(format!(
                "cannot resume {name}, because {cause}. Resume with {name}/case.ron, or start again with --force"
            ))
        };
        let is_outdated = is_outdated(case, checkpoint.state.physics);
        let case = as_stored(case, &checkpoint.case, is_outdated || checkpoint.state.nozzle.corrected_at.is_some());
        let changes = case.changes_from(&checkpoint.case, &checkpoint.state.table);
        if !changes.is_empty() {
            return Err(refuse(changes.join("; ")));
        }
        let earlier_seconds = checkpoint.state.wall_seconds;
        let keys = [&checkpoint.case, &case.text].map(|text| LoadedCase::run_keys(text));
        if let Model::Flow { design, doubts, .. } = case.problem.model() {
            if keys[0] != keys[1] {
                return Err(refuse(
                    "in two dimensions every round needs the same run.duration, average_last and precision".into(),
                ));
            }
            let mut coupled = Coupled::new(design, doubts, self);
            let simulation = coupled.restore(checkpoint).ok().map(|()| Box::new(coupled));
            return Ok(simulation.map(|simulation| Beginning {
                simulation,
                made_by: case.clone(),
                case,
                earlier_seconds,
                fell_back: false,
            }));
        }
        let mut nozzle = Nozzle::new(&case.problem, &self.hardware);
        if nozzle.restore(checkpoint).is_err() {
            return Ok(None);
        }
        if is_outdated {
            nozzle.correct();
            if nozzle.is_finished() {
                return Err(refuse(
                    "the physics has been corrected since it ended, and run.duration leaves no time to show that"
                        .into(),
                ));
            }
        }
        nozzle.take_schedule(keys).map_err(refuse)?;
        let made_by = nozzle.grown_window().map_or_else(|| case.clone(), |steps| case.averaging(steps));
        Ok(Some(Beginning { simulation: Box::new(nozzle), case, made_by, earlier_seconds, fell_back: false }))
    }
}

impl Nozzle {
    /// Goes from the `old` duration, window and precision to the `new` ones, or says why it cannot.
    fn take_schedule(&mut self, [old, new]: [[Option<f64>; 3]; 2]) -> Result<(), String> {
        let [[old_duration, old_window, old_precision], [duration, window, precision]] = [old, new];
        let [old_precision, precision] = [old_precision, precision].map(|given| given.unwrap_or(mn_problem::PRECISION));
        let is_averaging = self.recorder.averaging_since().is_some();
        let is_longer = duration != old_duration && old_duration.zip(duration).is_none_or(|(old, new)| new > old);
        let is_finer = duration.is_none() && precision < old_precision;
        self.settled &= !(is_longer || is_finer);
        let now = 1e6 * self.problem.setting.scales.to_si(self.time(), Unit::Time);
        let keeps_window = match duration {
            Some(_) => self.grown_window().is_none() || (duration, window) == (old_duration, old_window),
            None => window == old_window || !is_averaging,
        };
        if duration != old_duration && self.is_finished() {
            Err(format!("it has run for {now:.4} us already, and run.duration would end it no later"))
        } else if !keeps_window && !is_longer {
            Err("run.average_last asks for a window that would have begun already".into())
        } else if duration.is_none() && precision > old_precision && is_averaging {
            Err("a looser run.precision might have ended it already".into())
        } else {
            Ok(())
        }
    }
}
