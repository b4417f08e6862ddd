//! What can go wrong with a file.

use std::fmt::Display;
use std::path::{Path, PathBuf};

/// A file that could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its variant and fields are")]
pub enum FileError {
    #[error("cannot write {path}: {cause}. What was there before is whole. Free some space or check the permissions")]
    Write { path: PathBuf, cause: String },
    #[error("cannot read {path}: {cause}")]
    Read { path: PathBuf, cause: String },
    #[error("{path} is damaged: {cause}")]
    Damaged { path: PathBuf, cause: String },
    #[error("{path} has format {format}, which is newer than this mnsim reads. Upgrade mnsim")]
    TooNew { path: PathBuf, format: u32 },
    #[error("another run is using {path}. Wait for it to end, or choose another folder with --out")]
    Busy { path: PathBuf },
    #[error("netCDF cannot write in {path}: {cause}. Choose another folder with --out")]
    Unusable { path: PathBuf, cause: String },
    #[error("{path} would be overwritten, and mnsim did not write it. Move it, or choose another folder with --out")]
    Foreign { path: PathBuf },
}

impl FileError {
    pub(crate) fn write(path: &Path, cause: impl Display) -> Self {
        Self::Write { path: path.into(), cause: cause.to_string() }
    }

    pub(crate) fn read(path: &Path, cause: impl Display) -> Self {
        Self::Read { path: path.into(), cause: cause.to_string() }
    }

    pub(crate) fn damaged(path: &Path, cause: impl Display) -> Self {
        Self::Damaged { path: path.into(), cause: cause.to_string() }
    }
}

/// Whatever the libraries underneath report.
pub(crate) type Cause = Box<dyn std::error::Error + Send + Sync>;
