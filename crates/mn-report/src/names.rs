//! The names of a folder's files.

pub(crate) const RESULT: &str = "result.nc";
pub(crate) const REPORT: &str = "report.html";
pub(crate) const SWEEP: &str = "sweep.csv";
pub(crate) const SUMMARY: &str = "summary.json";
pub(crate) const FIELDS: &str = "fields.vtu";
pub(crate) const FIT: &str = "fit.json";
pub(crate) const FITTED: &str = "fitted.ron";
pub(crate) const CASE: &str = "case.ron";
/// It holds the name that a sweep gave the folder, which tells a point from a copy of it, and then its settings.
pub(crate) const POINT: &str = ".point";
pub(crate) const LOCK: &str = ".lock";
/// In the order in which they are removed.
pub(crate) const RESULTS: [&str; 4] = [SUMMARY, REPORT, FIELDS, RESULT];
/// The copies of the files that a case names.
pub(crate) const INPUTS: [&str; 2] = [mn_results::TABLE_FILE, mn_results::SECTIONS_FILE];
/// The latest checkpoint, and the one before it.
pub(crate) const CHECKPOINTS: [&str; 2] = ["checkpoint.nc", "checkpoint.previous.nc"];
