//! A fit's folder: `fit.json`, `fitted.ron` and its report.

use std::fs;

use crate::names::{FIT, FITTED, REPORT};
use crate::owner::{STAMP, is_own, is_stamped};
use crate::{FORMAT, FileError, FitRecord, RunFolder, atomic, html};

#[doc(hidden)]
impl RunFolder {
    /// Whether a fit is here.
    pub fn holds_fit(&self) -> bool {
        is_own(&self.path, FIT)
    }

    /// Fails if a fit, with the `copies` of its case's files, would write over a file that mnsim did not write.
    pub fn check_room_for_fit(&self, copies: &[&str]) -> Result<(), FileError> {
        let foreign = copies.iter().map(|name| self.path.join(name)).find(|path| path.exists() && !is_stamped(path));
        foreign.map_or_else(|| self.check_room(&[FIT, FITTED, REPORT]), |path| Err(FileError::Foreign { path }))
    }

    /// The fit that is here, if there is one. It counts as finished only if all its files are here.
    pub fn read_fit(&self) -> Result<Option<FitRecord>, FileError> {
        let path = self.path.join(FIT);
        let Ok(bytes) = fs::read(&path) else { return Ok(None) };
        let damaged = |cause| FileError::damaged(&path, format!("{cause}. Start again with --force"));
        let json: serde_json::Value = serde_json::from_slice(&bytes).map_err(damaged)?;
        if let Some(format) = json["format"].as_u64().filter(|&format| format > FORMAT.into()) {
            return Err(FileError::TooNew { path, format: format as u32 });
        }
        let record: FitRecord = serde_json::from_slice(&bytes).map_err(damaged)?;
        let is_whole = [FITTED, REPORT].iter().all(|name| self.path.join(name).exists());
        Ok(Some(if is_whole {
            record
        } else {
            FitRecord {
                evaluations: record.evaluations,
                inputs: record.inputs,
                physics: record.physics,
                ..FitRecord::new(&record.title, "")
            }
        }))
    }

    /// Writes `fit.json`.
    pub fn write_fit(&self, record: &FitRecord) -> Result<(), FileError> {
        let path = self.path.join(FIT);
        atomic::write(
            &path,
            serde_json::to_string_pretty(record).map_err(|cause| FileError::write(&path, cause))? + "\n",
        )
    }

    /// Writes the fitted `case` with the rows of any field `table`, the report and, last, `fit.json`.
    pub fn finish_fit(&self, record: &FitRecord, case: &str, table: &[(f64, f64)]) -> Result<(), FileError> {
        if !table.is_empty() {
            self.write_table(mn_results::TABLE_FILE, table)?;
        }
        atomic::write(&self.path.join(FITTED), format!("// {STAMP}, with the values of a fit.\n{case}"))?;
        html::fit_page(record).write(&self.path.join(REPORT))?;
        self.write_fit(record)
    }
}
