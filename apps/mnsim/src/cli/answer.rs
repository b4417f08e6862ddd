//! `mnsim answer`, which another program keeps running.
//!
//! Each line is JSON. The first on stdin is the case's text, and each later one a [`Question`](mnsim::Question). Each gets a
//! line on stdout, with an `answer` or an `error`.

use std::io::Write;
use std::path::Path;

use anyhow::Result;
use mn_case::LoadedCase;
use mnsim::Respondent;
use serde_json::json;

use super::args::RunFlags;
use super::{cores, memory};

pub(super) fn answer(path: &Path, flags: &RunFlags) -> Result<i32> {
    let mut lines = std::io::stdin().lines();
    let text: String = serde_json::from_str(&lines.next().transpose()?.unwrap_or_default())?;
    let case = LoadedCase::read(text.as_bytes(), path, &flags.changes.adjustments([]))?;
    memory::require(&case.problem, 1.0)?;
    let (mut respondent, threads) = (Respondent::new(case), flags.thread_count(cores())?);
    for line in lines {
        let question = serde_json::from_str(&line?)?;
        let reply = match mn_particles::on_threads(threads, || respondent.answer(question))? {
            Ok(answer) => json!({ "answer": answer }),
            Err(error) => json!({ "error": format!("{error:#}") }),
        };
        writeln!(std::io::stdout(), "{reply}")?;
    }
    Ok(0)
}
