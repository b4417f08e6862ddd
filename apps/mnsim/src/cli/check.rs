//! `mnsim check`.

use std::fmt::Write;
use std::time::Duration;

use anyhow::Result;
use indicatif::{HumanBytes, HumanDuration};
use mn_case::{Assumption, LoadedCase};
use mnsim::{Hardware, Message, expected_seconds};

use super::{cores, memory, print, simd_level};

pub(super) fn check(case: LoadedCase) -> Result<i32> {
    let (magnet, of_magnet) = (case.describe_magnet(), case.magnet_results());
    let LoadedCase { title, problem, readings, mut notes, .. } = case;
    memory::require(&problem, 1.0)?;
    let mut hardware = Hardware::default();
    hardware.simd = simd_level()?;
    let (simd, seconds) = (hardware.simd.name(), expected_seconds(&problem, &hardware, cores()));
    let bytes = memory::needed(&problem);
    let cost = [
        ("memory", format!("about {}", HumanBytes(bytes as u64))),
        (
            "expected time",
            format!("about {} on {} threads ({simd})", HumanDuration(Duration::from_secs_f64(seconds)), cores()),
        ),
    ];
    let mut text = format!("{title}\n\n");
    for (label, value) in readings.into_iter().chain(magnet).chain(problem.describe()).chain(cost) {
        writeln!(text, "  {label:<20}{value}")?;
    }
    writeln!(text, "\nThe model's assumptions\n")?;
    let assumptions = problem.assumptions();
    for assumption in &assumptions {
        match assumption.warning() {
            Some(warning) => writeln!(text, "  warning: {warning}")?,
            None => writeln!(text, "  ok: {}", assumption.finding)?,
        }
    }
    notes.extend(problem.model().flow().iter().flat_map(|design| design.notes.clone()));
    notes.iter().try_for_each(|note| writeln!(text, "  note: {note}"))?;
    if Message::are_wanted() {
        let of_magnet = of_magnet.into_iter().map(|(output, value)| (output.name(), value));
        let figures = problem
            .figures()
            .into_iter()
            .chain(of_magnet)
            .chain([("memory", bytes), ("expected_time", seconds)])
            .collect();
        let warnings: Vec<String> = assumptions.iter().filter_map(Assumption::warning).collect();
        Message::Check { figures: &figures, warnings: &warnings, notes: &notes }.send();
    }
    Ok(print(text))
}
