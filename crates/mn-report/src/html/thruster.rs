//! The opening of a thruster's report: its performance, and where its power goes.

use mn_results::Output;

use super::{Figure, Section};
use crate::Summary;
use crate::display::with_error;

const HEADLINE: [(&str, &str); 4] = [
    ("thrust", "thrust"),
    ("specific impulse", "thruster_specific_impulse"),
    ("efficiency", "thruster_efficiency"),
    ("utilisation", "utilisation"),
];

/// None if no run is of a whole thruster.
pub(super) fn section(runs: &[(String, &Summary)]) -> Option<Section> {
    let thrusters: Vec<_> = runs.iter().filter(|(_, summary)| summary.get(Output::Utilisation).is_some()).collect();
    let mut figure = Figure::new("Where the power goes", ("power", "W"), ("", ""));
    let mut lines = Vec::new();
    for (colour, (label, summary)) in thrusters.iter().enumerate() {
        let label = if runs.len() == 1 { "" } else { label };
        let shown =
            |(title, name): (&str, &str)| Some(format!("{title} {}", with_error(name, summary.results.get(name)?)));
        let figures: Vec<String> = HEADLINE.into_iter().filter_map(shown).collect();
        lines.push(format!("{label}{}{}", if label.is_empty() { "" } else { ": " }, figures.join(" · ")));
        figure.bars(label, colour, &powers(summary));
    }
    (!thrusters.is_empty()).then(|| Section { heading: "The thruster".into(), lines, figures: vec![figure] })
}

/// The parts of all the power that a thruster is given.
fn powers(summary: &Summary) -> [(&'static str, f64); 5] {
    let value = |output| summary.get(output).map_or(0.0, |measured| measured.value);
    let plume = value(Output::PowerIons) + value(Output::PowerElectrons) + value(Output::PowerWave);
    let jet =
        value(Output::ThrusterEfficiency) * (value(Output::PowerWalls) + value(Output::PowerSourceCollisions) + plume);
    [
        ("the chamber's walls", value(Output::PowerWalls)),
        ("collisions in the chamber", value(Output::PowerSourceCollisions)),
        ("collisions in the plume", value(Output::PowerInelastic)),
        ("the plume's heat and spread of speeds", plume - jet - value(Output::PowerInelastic)),
        ("thrust, as F²/2ṁ", jet),
    ]
}
