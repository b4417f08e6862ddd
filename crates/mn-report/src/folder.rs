//! A run's folder.
//!
//! Whenever a process may be killed, `case.ron` is the case of any results beside it, and finished results are there
//! or have been kept under another name.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::library::with_netcdf;
use crate::names::{
    CASE, CHECKPOINTS, FIELDS, FIT, FITTED, INPUTS, LOCK, POINT, REPORT, RESULT, RESULTS, SUMMARY, SWEEP,
};
use crate::owner::{STAMP, is_kept, is_own, is_stamped, is_unfinished, names_in, points};
use crate::{Checkpoint, FORMAT, FileError, RunRecord, Status, atomic, write_report};

/// A folder that this process alone writes to.
#[derive(Debug)]
pub struct RunFolder {
    pub(crate) path: PathBuf,
    /// The system releases the lock when the process ends, however it ends. Some file systems have no locks.
    lock: Option<File>,
}

impl RunFolder {
    /// Creates the folder if need be, locks it, and makes sure that netCDF can write in it.
    pub fn lock(path: &Path) -> Result<Self, FileError> {
        let unusable = |cause: String| FileError::Unusable { path: path.into(), cause };
        if path.to_str().is_none_or(|path| path.contains('\\')) {
            return Err(unusable("its name has a backslash, or is not UTF-8".into()));
        }
        let file = fs::create_dir_all(path)
            .and_then(|()| File::create(path.join(LOCK)))
            .map_err(|cause| FileError::write(path, cause))?;
        let lock = match file.try_lock() {
            Ok(()) => Some(file),
            Err(TryLockError::WouldBlock) => return Err(FileError::Busy { path: path.into() }),
            Err(TryLockError::Error(_)) => None,
        };
        let trial = atomic::temporary_name(&path.join(RESULT));
        let written = with_netcdf(|| netcdf::create(&trial).and_then(netcdf::FileMut::close));
        let removed = fs::remove_file(&trial);
        written.map_err(|cause| unusable(cause.to_string()))?;
        removed.map_err(|_| unusable("it takes the name for another".into()))?;
        Ok(Self { path: path.into(), lock })
    }

    /// Whether the lock holds. On a file system without locks, nothing stops a second run.
    pub fn is_guarded(&self) -> bool {
        self.lock.is_some()
    }

    /// Whether any of a run's files is here.
    pub fn holds_run(&self) -> bool {
        self.holds_case() || self.holds_numbers() || self.path.join(REPORT).exists()
    }

    /// Whether a case is here, as in a run's folder and not in a sweep's.
    pub fn holds_case(&self) -> bool {
        self.path.join(CASE).exists()
    }

    /// Whether a single run's numbers are here.
    #[doc(hidden)]
    pub fn holds_numbers(&self) -> bool {
        names_in(&self.path)
            .any(|name| [SUMMARY, RESULT].contains(&&*name) || CHECKPOINTS.contains(&&*name) || is_kept(&name))
    }

    /// Whether a sweep's table or any of its points is here.
    #[doc(hidden)]
    pub fn holds_sweep(&self) -> bool {
        is_own(&self.path, SWEEP) || (!self.holds_case() && !points(&self.path).is_empty())
    }

    /// Whether any file of results is in the folder at `path`.
    #[doc(hidden)]
    pub fn has_results(path: &Path) -> bool {
        names_in(path).any(|name| (RESULTS.contains(&&*name) && name != FIELDS) || is_kept(&name))
    }

    /// Fails if a single run would write its results over a file that mnsim did not write.
    #[doc(hidden)]
    pub fn check_room_for_run(&self, has_maps: bool) -> Result<(), FileError> {
        self.check_room(RESULTS.iter().chain(&CHECKPOINTS).filter(|name| has_maps || **name != FIELDS))
    }

    /// The same for a sweep.
    #[doc(hidden)]
    pub fn check_room_for_sweep(&self) -> Result<(), FileError> {
        self.check_room(&[SWEEP, REPORT])
    }

    pub(crate) fn check_room<'a>(&self, names: impl IntoIterator<Item = &'a &'a str>) -> Result<(), FileError> {
        let foreign = names.into_iter().find(|name| self.path.join(name).exists() && !is_own(&self.path, name));
        foreign.map_or(Ok(()), |name| Err(FileError::Foreign { path: self.path.join(name) }))
    }

    /// Creates the folder at `path` as a point of the sweep around it.
    #[doc(hidden)]
    pub fn mark_as_point(path: &Path, parameters: &[crate::Parameter]) -> Result<(), FileError> {
        let mark =
            format!("{}\n{}", path.file_name().unwrap_or_default().display(), crate::SweepPoint::label(parameters));
        fs::create_dir_all(path)
            .and_then(|()| fs::write(path.join(POINT), mark))
            .map_err(|cause| FileError::write(path, cause))
    }

    /// A file of the user's that [`write_case`](Self::write_case) would overwrite.
    pub fn users_file(&self, table_name: Option<&str>) -> Option<PathBuf> {
        let paths = [CASE].into_iter().chain(table_name).map(|name| self.path.join(name));
        paths.into_iter().find(|path| path.exists() && !is_stamped(path))
    }

    fn remove(&self, names: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<(), FileError> {
        let mut present = names.into_iter().map(|name| self.path.join(name)).filter(|path| path.exists());
        present.try_for_each(|path| fs::remove_file(&path).map_err(|cause| FileError::write(&path, cause)))
    }

    /// Removes all that an earlier run or sweep wrote, and nothing of the user's.
    pub fn clear(&self) -> Result<(), FileError> {
        for point in points(&self.path).iter().map(|path| Self::lock(path)).collect::<Result<Vec<_>, _>>()? {
            point.clear()?;
            point.remove([LOCK, POINT])?;
            // It stays if the user keeps a file in it.
            let _ = fs::remove_dir(&point.path);
        }
        self.empty()
    }

    /// The same, but for the points of a sweep.
    #[doc(hidden)]
    pub fn empty(&self) -> Result<(), FileError> {
        let fixed =
            RESULTS.iter().chain(CHECKPOINTS.iter().rev()).chain(&[SWEEP, FIT, FITTED]).map(|&name| name.to_string());
        let names = fixed.chain(names_in(&self.path).filter(|name| is_kept(name)));
        self.remove(names.filter(|name| is_own(&self.path, name)))?;
        self.remove(names_in(&self.path).filter(|name| is_unfinished(name)))?;
        self.remove([CASE].iter().chain(&INPUTS).filter(|name| is_stamped(&self.path.join(name))))
    }

    /// Writes `case.ron`, and beside it the rows of the case's field table under their name.
    pub fn write_case(&self, case: &str, table: Option<(&str, &[(f64, f64)])>) -> Result<(), FileError> {
        table.into_iter().try_for_each(|(name, rows)| self.write_table(name, rows))?;
        atomic::write(&self.path.join(CASE), format!("// {STAMP}, with every default filled in.\n{case}"))
    }

    pub(crate) fn write_table(&self, name: &str, rows: &[(f64, f64)]) -> Result<(), FileError> {
        let rows: String = rows.iter().map(|(z, field)| format!("{z:e},{field:e}\n")).collect();
        self.write_input(name, &format!("z (m),B (T)\n{rows}"))
    }

    /// Writes the copy of a file that the case names.
    #[doc(hidden)]
    pub fn write_input(&self, name: &str, text: &str) -> Result<(), FileError> {
        atomic::write(&self.path.join(name), format!("# {STAMP}, format {FORMAT}\n{text}"))
    }

    /// Writes `result.nc`, any maps, the report and, last, the summary.
    pub fn write_results(&self, record: &RunRecord) -> Result<(), FileError> {
        with_netcdf(|| record.write(&self.path.join(RESULT)))?;
        crate::vtk::text_of(&record.dataset)
            .into_iter()
            .try_for_each(|text| atomic::write(&self.path.join(FIELDS), text))?;
        write_report(std::slice::from_ref(record), &self.path.join(REPORT))?;
        atomic::write(&self.path.join(SUMMARY), record.summary.to_json())
    }

    /// Writes `record` and its case in place of what the run has shown before.
    ///
    /// Finished results give way only to those of a longer run, and are then kept as `result.N-steps.nc`.
    #[doc(hidden)]
    pub fn update(&self, record: &RunRecord) -> Result<(), FileError> {
        if let Ok(held) = RunRecord::read(&self.path) {
            let steps = held.summary.cost.steps;
            let is_final = held.summary.status == Status::Finished;
            if is_final && record.summary.status != Status::Finished && record.summary.cost.steps <= steps {
                return Ok(());
            } else if is_final && record.summary.cost.steps != steps {
                self.remove([SUMMARY, REPORT])?;
                let kept = self.path.join(format!("result.{steps}-steps.nc"));
                fs::rename(self.path.join(RESULT), &kept).map_err(|cause| FileError::write(&kept, cause))?;
            } else if !is_final && held.case != record.case {
                self.remove(RESULTS.iter().filter(|name| is_own(&self.path, name)))?;
            }
        } else {
            self.remove([SUMMARY, REPORT])?;
        }
        self.write_case(&record.case, None)?;
        self.write_results(record)
    }

    /// The results in the folder at `path`, if every file of them is there.
    pub fn complete_results(path: &Path) -> Option<RunRecord> {
        let record = RunRecord::read(path).ok()?;
        let summary: crate::Summary = serde_json::from_slice(&fs::read(path.join(SUMMARY)).ok()?).ok()?;
        (summary.status == record.summary.status && summary.cost.steps == record.summary.cost.steps).then_some(record)
    }

    /// Writes `checkpoint.nc`, and keeps the one before.
    pub fn write_checkpoint<S: Serialize + Sync>(&self, checkpoint: &Checkpoint<S>) -> Result<(), FileError> {
        let [latest, previous] = CHECKPOINTS.map(|name| self.path.join(name));
        atomic::replace(&latest, |temporary| {
            with_netcdf(|| checkpoint.write_to(temporary))?;
            if crate::checkpoint::is_whole(&latest) {
                // With a link, `checkpoint.nc` exists at every moment. Without, the previous one serves in the gap.
                let _ = fs::remove_file(&previous);
                fs::hard_link(&latest, &previous).or_else(|_| fs::rename(&latest, &previous))?;
            }
            Ok(())
        })
    }

    /// Removes `checkpoint.nc`, so that a bad one never takes the place of the good one before it.
    #[doc(hidden)]
    pub fn discard_checkpoint(&self) -> Result<(), FileError> {
        self.remove([CHECKPOINTS[0]])
    }

    /// Each checkpoint in the folder at `path`, the newest first, with its own path.
    #[doc(hidden)]
    pub fn checkpoints<S: DeserializeOwned + Send>(
        path: &Path,
    ) -> impl Iterator<Item = (Result<Checkpoint<S>, FileError>, PathBuf)> {
        let present = CHECKPOINTS.iter().map(|name| path.join(name)).filter(|path| path.exists());
        present.map(|path| (with_netcdf(|| Checkpoint::read(&path)), path))
    }

    /// The newest whole checkpoint in the folder at `path`, if there is any. `on_damage` hears of one that is passed over.
    pub fn read_checkpoint<S: DeserializeOwned + Send>(
        path: &Path,
        on_damage: impl Fn(&FileError),
    ) -> Result<Option<Checkpoint<S>>, FileError> {
        let mut found = Self::checkpoints(path).map(|(checkpoint, _)| checkpoint);
        match found.next() {
            Some(Err(damage @ FileError::Damaged { .. })) => {
                found.next().inspect(|_| on_damage(&damage)).unwrap_or(Err(damage)).map(Some)
            }
            latest => latest.transpose(),
        }
    }
}
