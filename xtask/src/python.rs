//! The Python package: its tools, its tests, its lints and its wheel.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::setup::{Need, browser, ensure};
use crate::shell::{binary, command, root, run, target};

fn environment() -> PathBuf {
    target().join("python")
}

/// A module of the project's own virtual environment, which is made or brought up to date first.
fn tool(module: &str) -> Result<Command> {
    let python = environment().join("bin/python");
    let wanted = fs::read_to_string(root().join("python/requirements.txt"))?;
    let installed = environment().join("requirements.txt");
    if !python.exists() || fs::read_to_string(&installed).ok().as_ref() != Some(&wanted) {
        ensure(&[Need::Python])?;
        eprintln!("The Python tools are missing, so xtask will install them in {}.", environment().display());
        run(command("python3").args(["-m", "venv"]).arg(environment()))?;
        run(command(&python).args(["-m", "pip", "install", "--quiet", "--requirement", "python/requirements.txt"]))?;
        fs::write(installed, wanted)?;
    }
    let mut tool = command(python);
    tool.args(["-m", module]);
    Ok(tool)
}

/// Tests the package in the checkout, with the program that has been built.
pub(crate) fn test(filter: Option<String>) -> Result<()> {
    let mut pytest = tool("pytest")?;
    pytest.env("MNSIM_PROGRAM", binary("mnsim")).env("PYTHONPATH", root().join("python")).env("MPLBACKEND", "agg");
    ensure(&[Need::Browser])?;
    pytest.envs(browser().map(|browser| ("CHROMIUM", browser)));
    run(pytest.args(["--quiet", "--numprocesses=2"]).args(filter.map(|filter| format!("-k={filter}"))))
}

pub(crate) fn lint() -> Result<()> {
    run(tool("ruff")?.args(["format", "--check", "python"]))?;
    run(tool("ruff")?.args(["check", "python"]))?;
    run(&mut tool("mypy")?)
}

/// Builds it as `pip install` would, and tags it with the oldest C library that it runs on.
pub(crate) fn wheel() -> Result<()> {
    let dist = target().join("dist");
    let mut pip = tool("pip")?;
    // The static netCDF would otherwise take the place of the system's in every later build.
    pip.env("CARGO_TARGET_DIR", target().join("wheel")).env("MATURIN_PEP517_ARGS", "--compatibility pypi");
    run(pip.args(["wheel", "--no-deps", "--wheel-dir"]).arg(&dist).arg("."))?;
    println!("Install it with: pip install {}/mnsim-*.whl", dist.display());
    Ok(())
}
