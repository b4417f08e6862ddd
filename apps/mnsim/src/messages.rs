//! What the command tells another program that has started it with `MNSIM_MESSAGES=json`: a line of JSON on stderr for
//! each message, among the lines of the log.

use std::collections::BTreeMap;
use std::io::Write;

use serde::Serialize;

/// One message.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Message<'a> {
    /// How far the work has come.
    Progress {
        /// From 0 to 1.
        done: f64,
        /// In words.
        text: &'a str,
    },
    /// What `mnsim check` has found.
    Check {
        /// By name, in SI units.
        figures: &'a BTreeMap<&'static str, f64>,
        /// The assumptions that the case breaks.
        warnings: &'a [String],
        /// What else a user should know.
        notes: &'a [String],
    },
    /// Why the command has failed as a whole.
    Error {
        /// The cause, and the fix.
        text: &'a str,
    },
}

impl Message<'_> {
    /// Whether a program has asked for them.
    pub fn are_wanted() -> bool {
        std::env::var_os("MNSIM_MESSAGES").is_some_and(|format| format == "json")
    }

    /// Writes it in one piece, so that those of several threads do not mix. A reader that has gone is no failure.
    pub fn send(self) {
        let line = serde_json::to_string(&self).expect("a message holds only what JSON can write") + "\n";
        let _ = std::io::stderr().write_all(line.as_bytes());
    }
}
