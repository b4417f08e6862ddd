//! An earlier release, from git's history.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::shell::{cargo, command, run, target};

/// Unpacks the source of a `commit` in a `folder`, and returns its place.
pub(crate) fn source(commit: &str, folder: &Path) -> Result<PathBuf> {
    let (source, archive) = (folder.join(commit), folder.join("release.tar"));
    fs::create_dir_all(&source)?;
    run(command("git").args(["archive", commit, "--output"]).arg(&archive))?;
    run(command("tar").arg("-xf").arg(&archive).arg("-C").arg(&source))?;
    Ok(source)
}

/// The `mnsim` of a `commit`, which is built once.
pub(crate) fn program(commit: &str) -> Result<PathBuf> {
    let folder = target().join("releases");
    let program = folder.join(commit).join("target/release/mnsim");
    if !program.exists() {
        let source = source(commit, &folder)?;
        run(cargo("build")
            .args(crate::BUILD)
            .args(["--bin", "mnsim"])
            .env("CARGO_TARGET_DIR", source.join("target"))
            .current_dir(source))?;
    }
    Ok(program)
}
