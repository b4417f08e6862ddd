//! A simulation in its folder: starting or resuming, checkpoints, interruptions and the final files.

use std::sync::atomic::Ordering;
use std::time::Instant;

use mn_case::{LoadedCase, SECTIONS_FILE, TABLE_FILE};
use mn_fluid::Flow;
use mn_report::{FileError, RunFolder, RunRecord, Status, Summary};
use mn_results::Array;
use rayon::prelude::*;

use crate::progress::Progress;
use crate::resume::{Beginning, Held, is_finished_run_of};
use crate::sensitivity::Sensitivities;
use crate::simulation::Simulation;
use crate::{Refusal, Run, Start};

/// Runs `case` to its end on every core, and writes no file.
///
/// The error is a step that could not be taken. A [`Run`] has a folder, checkpoints and progress.
pub fn simulate(case: &LoadedCase) -> anyhow::Result<RunRecord> {
    mn_particles::on_threads(rayon::current_num_threads(), || Run::default().simulate(case))?
}

impl Run {
    /// Runs `case` on the present threads, and writes no file. The error is a failure, or an interruption.
    #[doc(hidden)]
    pub fn simulate(&self, case: &LoadedCase) -> anyhow::Result<RunRecord> {
        self.simulate_with_flow(case).map(|(record, _)| record)
    }

    /// The same, and its flow in two dimensions if it has one.
    pub(crate) fn simulate_with_flow(&self, case: &LoadedCase) -> anyhow::Result<(RunRecord, Option<Flow>)> {
        let clock = Instant::now();
        Sensitivities::of(case, &self.sensitivities)?;
        let mut simulation = self.begin(case.problem.model());
        while !simulation.is_finished() {
            anyhow::ensure!(!self.is_stopped(), "the run was interrupted");
            simulation.advance()?;
        }
        let record = self.record(case, &*simulation, Status::Finished, None, clock.elapsed().as_secs_f64());
        Ok((record, simulation.flow().cloned()))
    }

    /// Runs `case` until it ends, fails or is interrupted, which the summary's status tells apart.
    ///
    /// The error is a [`Refusal`] if no work was started, and else a file that could not be written.
    pub fn execute(&self, case: &LoadedCase) -> anyhow::Result<RunRecord> {
        let clock = Instant::now();
        let team = &self.hardware.team;
        Sensitivities::of(case, &self.sensitivities)?;
        let folder = (team.rank() == 0).then(|| self.claim_folder(case)).transpose()?;
        // The others wait until rank 0 holds the folder.
        team.sum(&mut [0.0]);
        let Beginning { mut simulation, case, made_by, earlier_seconds, fell_back } = match self.beginning(case)? {
            Held::Work(beginning) => *beginning,
            Held::Finished(record) => {
                self.require_sensitivities(&record)?;
                let is_whole = RunFolder::complete_results(&self.folder).is_some();
                folder.iter().filter(|_| !is_whole).try_for_each(|folder| folder.update(&record))?;
                return Ok(*record);
            }
        };
        // A signal may have cut short the way back to where the run stood, and then the folder knows more than it does.
        if self.is_stopped() && team.size() == 1 && earlier_seconds > 0.0 {
            return Ok(self.record(&made_by, &*simulation, Status::Interrupted, None, earlier_seconds));
        }
        // Rank 0 waits until the others have read the folder.
        team.sum(&mut [0.0]);
        if simulation.cost().steps > 0 {
            tracing::info!("resuming from step {}", simulation.cost().steps);
        }
        if made_by.text != case.text {
            let window = made_by.value("run.average_last").unwrap_or_default();
            tracing::warn!(
                "the new window would have begun already, so the old one grows: run.average_last is {window}"
            );
        }
        folder.iter().try_for_each(|folder| self.write_inputs(folder, &made_by, fell_back))?;

        let seconds = || earlier_seconds + clock.elapsed().as_secs_f64();
        let store = |simulation: &dyn Simulation,
                     status: Status,
                     failure: Option<String>|
         -> Result<RunRecord, FileError> {
            // A failed run keeps its last good checkpoint.
            let checkpoint = (status != Status::Failed).then(|| simulation.save(&case, seconds())).flatten();
            folder.iter().zip(checkpoint).try_for_each(|(folder, checkpoint)| folder.write_checkpoint(&checkpoint))?;
            let record = self.record(&made_by, simulation, status, failure, seconds());
            folder.iter().try_for_each(|folder| folder.update(&record)).map(|()| record)
        };
        let mut progress = Progress::new(self, simulation.done());
        let mut stored = Instant::now();
        while !simulation.is_finished() {
            if let Err(failure) = simulation.advance() {
                return Ok(store(&*simulation, Status::Failed, Some(failure.to_string()))?);
            }
            progress.update(&*simulation);
            // Every rank must take the same turn.
            let is_due = stored.elapsed() >= case.problem.schedule.checkpoint_every;
            let mut votes = [self.signal.load(Ordering::Relaxed) as f64, f64::from(is_due)];
            team.sum(&mut votes);
            if votes != [0.0; 2] && !simulation.is_finished() {
                let record = store(&*simulation, Status::Interrupted, None)?;
                if votes[0] > 0.0 {
                    return Ok(record);
                }
                stored = Instant::now();
            }
        }
        Ok(store(&*simulation, Status::Finished, None)?)
    }

    /// The results in the folder, if they are those of `case` run to its end.
    pub fn finished(&self, case: &LoadedCase) -> Option<RunRecord> {
        RunFolder::complete_results(&self.folder).filter(|record| is_finished_run_of(record, case))
    }

    /// Fails as [`execute`](Self::execute) would if `case` may not go on from what the folder holds. It changes nothing.
    #[doc(hidden)]
    pub fn admits(&self, case: &LoadedCase) -> Result<(), Refusal> {
        self.beginning(case).map(drop)
    }

    /// Refuses a stored `record` that lacks a slope which is asked for.
    fn require_sensitivities(&self, record: &RunRecord) -> Result<(), Refusal> {
        let missing = self.sensitivities.iter().find(|key| !record.summary.sensitivity_keys.contains_key(key.trim()));
        missing.map_or(Ok(()), |key| {
            Err(Refusal(format!(
                "{} holds this run, with no sensitivity to {key}. Run it again with --force, or choose another folder with --out",
                self.folder.display()
            )))
        })
    }

    /// Locks the folder, and warns if that cannot be done.
    #[doc(hidden)]
    pub fn lock(&self) -> Result<RunFolder, Refusal> {
        let folder = RunFolder::lock(&self.folder).map_err(|error| Refusal(error.to_string()))?;
        if !folder.is_guarded() {
            tracing::warn!(
                "the file system of {} has no locks, so nothing stops a second run there",
                self.folder.display()
            );
        }
        Ok(folder)
    }

    fn claim_folder(&self, case: &LoadedCase) -> anyhow::Result<RunFolder> {
        let folder = self.lock()?;
        let name = self.folder.display();
        let copies =
            [(!case.table.is_empty()).then_some(TABLE_FILE), case.cross_sections.as_ref().map(|_| SECTIONS_FILE)];
        let users_file = copies.into_iter().find_map(|copy| folder.users_file(copy));
        folder.check_room_for_run(case.problem.model().flow().is_some()).map_err(|error| Refusal(error.to_string()))?;
        let obstacle = match (self.start, users_file) {
            (Start::Force, _) => return Ok(folder.clear().map(|()| folder)?),
            (_, Some(path)) => format!(
                "the run would overwrite your {}. Choose another folder with --out, or add --force",
                path.display()
            ),
            _ if folder.holds_fit() => {
                format!("{name} holds a fit. Choose another folder with --out, or replace the fit with --force")
            }
            _ if folder.holds_sweep() => {
                format!("{name} holds a sweep. Choose another folder with --out, or replace the sweep with --force")
            }
            (Start::New, _) if folder.holds_run() => format!(
                "{name} already holds a run. Add --resume to go on with it, --force to replace it, or --out for another folder"
            ),
            _ => return Ok(folder),
        };
        Err(Refusal(obstacle).into())
    }

    /// Writes the case and the files that it names. Beside earlier results their own case stays, until they are replaced.
    fn write_inputs(&self, folder: &RunFolder, case: &LoadedCase, fell_back: bool) -> Result<(), FileError> {
        if fell_back {
            folder.discard_checkpoint()?;
        }
        if !folder.holds_numbers() {
            folder.empty()?;
        }
        case.cross_sections.iter().try_for_each(|text| folder.write_input(SECTIONS_FILE, text))?;
        let held = RunRecord::read(&self.folder).map(|record| record.case);
        folder.write_case(
            held.as_ref().unwrap_or(&case.text),
            (!case.table.is_empty()).then_some((TABLE_FILE, &case.table)),
        )
    }

    fn record(
        &self,
        case: &LoadedCase,
        simulation: &dyn Simulation,
        status: Status,
        failure: Option<String>,
        wall_seconds: f64,
    ) -> RunRecord {
        let (clock, mut findings) = (Instant::now(), simulation.findings());
        case.magnet_results().into_iter().for_each(|(output, value)| findings.set(output, value, 0.0));
        if let Some(flow) = simulation.flow() {
            findings.dataset.put_array(Array::MagnetPart, (0..case.parts.len()).map(|part| part as f64));
            let forces: Vec<f64> = case.parts.par_iter().map(|part| flow.force_on(&part.windings)).collect();
            findings.dataset.put_array(Array::MagnetForce, forces);
        }
        findings.check_results();
        let mut cost = simulation.cost();
        cost.threads = rayon::current_num_threads();
        cost.ranks = self.hardware.team.size();
        cost.simd = self.hardware.simd.name().into();
        let mut summary = Summary::new(&case.title, status, &findings, cost);
        summary.steady &= failure.is_none();
        summary.warnings.splice(0..0, failure);
        summary.notes.extend(case.notes.clone());
        if let Some(flow) = simulation.flow().filter(|_| status == Status::Finished)
            && let Ok(wanted) = Sensitivities::of(case, &self.sensitivities)
        {
            let failure = wanted.add(flow, &mut summary).err();
            summary.warnings.extend(failure.map(|why| why.to_string()));
        }
        summary.cost.wall_seconds = wall_seconds + clock.elapsed().as_secs_f64();
        RunRecord::new(case.text.clone(), case.table.clone(), summary, findings.dataset)
    }
}
