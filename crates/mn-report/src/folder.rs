//! A run's folder.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::library::with_netcdf;
use crate::{Checkpoint, FORMAT, FileError, RunRecord, atomic, write_report};

pub(crate) const RESULT: &str = "result.nc";
pub(crate) const REPORT: &str = "report.html";
const SUMMARY: &str = "summary.json";
const CASE: &str = "case.ron";
/// The latest checkpoint, and the one before it.
const CHECKPOINTS: [&str; 2] = ["checkpoint.nc", "checkpoint.previous.nc"];
/// The first line of a case or a table that a run wrote has this, and a user's own does not.
const STAMP: &str = "Written by mnsim";

/// A folder that this process alone writes to.
#[derive(Debug)]
pub struct RunFolder {
    path: PathBuf,
    /// The system releases the lock when the process ends, however it ends.
    _lock: File,
}

impl RunFolder {
    /// Creates the folder if need be, and locks it.
    pub fn lock(path: &Path) -> Result<Self, FileError> {
        let lock = fs::create_dir_all(path)
            .and_then(|()| File::create(path.join(".lock")))
            .map_err(|cause| FileError::write(path, cause))?;
        match lock.try_lock() {
            Err(TryLockError::WouldBlock) => Err(FileError::Busy { path: path.into() }),
            // Some cluster file systems have no locks. A run there is unguarded, which is better than no run.
            Ok(()) | Err(TryLockError::Error(_)) => Ok(Self { path: path.into(), _lock: lock }),
        }
    }

    /// Whether any of a run's files is here.
    pub fn holds_run(&self) -> bool {
        [SUMMARY, RESULT, REPORT, CASE].iter().chain(&CHECKPOINTS).any(|name| self.path.join(name).exists())
    }

    /// Whether a case is here, as in a run's folder and not in a sweep's.
    pub fn holds_case(&self) -> bool {
        self.path.join(CASE).exists()
    }

    /// A file of the user's that [`write_case`](Self::write_case) would overwrite.
    pub fn users_file(&self, table_name: Option<&str>) -> Option<PathBuf> {
        let is_stamped =
            |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).lines().next().is_some_and(|line| line.contains(STAMP));
        [CASE]
            .into_iter()
            .chain(table_name)
            .map(|name| self.path.join(name))
            .find(|path| fs::read(path).is_ok_and(|bytes| !is_stamped(bytes)))
    }

    /// Removes the results and the checkpoints of an earlier run.
    pub fn clear(&self) -> Result<(), FileError> {
        let present = [SUMMARY, RESULT, REPORT].iter().chain(CHECKPOINTS.iter().rev()).map(|name| self.path.join(name));
        present
            .filter(|path| path.exists())
            .try_for_each(|path| fs::remove_file(&path).map_err(|cause| FileError::write(&path, cause)))
    }

    /// Writes `case.ron`, and beside it the rows of the case's field table under their name.
    pub fn write_case(&self, case: &str, table: Option<(&str, &[(f64, f64)])>) -> Result<(), FileError> {
        if let Some((name, rows)) = table {
            let rows: String = rows.iter().map(|(z, field)| format!("{z:e},{field:e}\n")).collect();
            atomic::write(&self.path.join(name), format!("# {STAMP}, format {FORMAT}\nz (m),B (T)\n{rows}"))?;
        }
        atomic::write(&self.path.join(CASE), format!("// {STAMP}, with every default filled in.\n{case}"))
    }

    /// Writes `result.nc`, the report and, last, the summary.
    pub fn write_results(&self, record: &RunRecord) -> Result<(), FileError> {
        with_netcdf(|| record.write(&self.path.join(RESULT)))?;
        write_report(std::slice::from_ref(record), &self.path.join(REPORT))?;
        atomic::write(&self.path.join(SUMMARY), record.summary.to_json())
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
            if latest.exists() {
                // With a link, `checkpoint.nc` exists at every moment. Without, the previous one serves in the gap.
                let _ = fs::remove_file(&previous);
                fs::hard_link(&latest, &previous).or_else(|_| fs::rename(&latest, &previous))?;
            }
            Ok(())
        })
    }

    /// The newest whole checkpoint in the folder at `path`, if there is any. `on_damage` hears of one that is passed over.
    pub fn read_checkpoint<S: DeserializeOwned + Send>(
        path: &Path,
        on_damage: impl Fn(&FileError),
    ) -> Result<Option<Checkpoint<S>>, FileError> {
        let mut present = CHECKPOINTS.iter().map(|name| path.join(name)).filter(|path| path.exists());
        let read = |path: PathBuf| with_netcdf(|| Checkpoint::read(&path));
        match (present.next().map(read), present.next()) {
            (Some(Err(damage @ FileError::Damaged { .. })), Some(previous)) => {
                on_damage(&damage);
                read(previous).map(Some)
            }
            (latest, _) => latest.transpose(),
        }
    }
}
