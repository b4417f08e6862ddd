//! The opening of a report: the chief results, a drawing, where the power and the thrust go, and where the gas comes from.

use mn_results::Output;
use mn_units::STANDARD_GRAVITY;

use super::page::{Card, Labelled};
use super::{Figure, Run, Section, escape, flow};
use crate::{Status, Summary};

/// The chief results of a run.
pub(super) fn cards(summary: &Summary) -> Vec<Card> {
    let card = |(label, text): (&str, String)| {
        let (value, band) = text.split_once(", ").unwrap_or((&text, ""));
        // "6.25 ± 0.14 mN" is "6.25 mN" above "± 0.14 mN".
        let (value, error) = value.split_once(" ± ").map_or((value.into(), String::new()), |(number, error)| {
            let unit = error.trim_start_matches(|letter: char| letter.is_ascii_digit() || letter == '.');
            (format!("{number}{unit}"), format!("± {error}"))
        });
        let meaning =
            if label == Output::DivergenceAngle.label() { "holds 95 % of the ion current at the probe" } else { "" };
        let remarks = Vec::from_iter([error.as_str(), band, meaning].into_iter().filter(|own| !own.is_empty()));
        Card { label: label.into(), value, remark: remarks.join(", ") }
    };
    summary.headline().into_iter().map(card).collect()
}

pub(super) fn section(runs: &[Labelled], datasets: &[Run]) -> Section {
    let is_thruster = |summary: &Summary| summary.get(Output::Utilisation).is_some();
    let mut power = Figure::new("Where the power goes", ("power", "W"), ("", ""));
    let mut thrust = Figure::new("Where the thrust acts", ("force", "N"), ("", ""));
    let mut gas = Figure::new("Where the chamber's gas comes from", ("flow", "kg s-1"), ("", ""));
    let mut rows = Vec::new();
    for (colour, (label, summary)) in
        runs.iter().enumerate().filter(|(_, (_, summary))| summary.status != Status::Failed)
    {
        let label = if runs.len() == 1 { "" } else { label };
        rows.push((label.into(), cards(summary)));
        if is_thruster(summary) {
            power.bars(&escape(label), colour, &powers(summary));
        }
        thrust.bars(&escape(label), colour, &forces(summary));
        gas.bars(&escape(label), colour, &gases(summary));
    }
    let heading = if runs.iter().any(|(_, summary)| is_thruster(summary)) { "The thruster" } else { "The nozzle" };
    let drawing = |((_, summary), run): (&Labelled, &Run)| {
        let angle = Some(summary.value(Output::DivergenceAngle)).filter(|angle| angle.is_finite());
        flow::drawing(run, angle, datasets.len() > 1)
    };
    let drawings = runs.iter().zip(datasets).filter_map(drawing);
    Section { cards: rows, ..Section::new(heading, drawings.chain([power, thrust, gas]).collect()) }
}

/// The keys that the `runs` have slopes by, in the order of their effect.
pub(super) fn sensitivities(runs: &[Labelled]) -> Section {
    const CAPTION: &str = "Each bar is the change that its key makes while the others are held, and its whisker is the numerical \
        error. The flow, the gas and the antenna answer the key, and the kinetic tube's closure does not.";
    let figure = |output: Output| {
        let mut figure = Figure::new(&format!("What moves the {}", output.label()), ("change", "%"), ("", ""));
        for (colour, (label, summary)) in runs.iter().enumerate() {
            let effects = summary.ranking(output);
            let (causes, errors): (Vec<_>, Vec<_>) =
                effects.iter().map(|own| (escape(&own.cause), own.error.unwrap_or(0.0))).unzip();
            let bars: Vec<_> = causes.iter().zip(&effects).map(|(cause, own)| (cause.as_str(), own.share)).collect();
            figure.unsure_bars(&escape(if runs.len() == 1 { "" } else { label }), colour, &bars, &errors);
        }
        figure
    };
    let figures = [Output::Thrust, Output::ThrusterEfficiency, Output::AntennaResistance].map(figure);
    Section::new("What matters most", figures.into()).captioned(CAPTION)
}

/// The parts of all the power that a thruster is given.
fn powers(summary: &Summary) -> Vec<(&'static str, f64)> {
    let value = |output| summary.get(output).map_or(0.0, |measured| measured.value);
    let plume = value(Output::PowerIons) + value(Output::PowerElectrons) + value(Output::PowerWave);
    let jet = 0.5 * value(Output::Thrust) * value(Output::ThrusterSpecificImpulse) * STANDARD_GRAVITY;
    let parts = [
        ("not absorbed", value(Output::PowerUncoupled)),
        ("the circuit", value(Output::PowerCircuit)),
        ("the wave that strays", value(Output::PowerStray)),
        ("the back wall", value(Output::PowerBackWall)),
        ("the side wall", value(Output::PowerSideWall)),
        ("the chamber's walls", summary.get(Output::PowerSideWall).map_or(value(Output::PowerWalls), |_| 0.0)),
        ("collisions in the chamber", value(Output::PowerSourceCollisions)),
        ("collisions in the plume", value(Output::PowerInelastic)),
        ("the plume's heat and spread", plume - jet - value(Output::PowerInelastic)),
        ("thrust, as F²/2ṁ", jet),
    ];
    parts.into_iter().filter(|(_, power)| *power != 0.0).collect()
}

/// The parts of a thrust in two dimensions.
fn forces(summary: &Summary) -> Vec<(&'static str, f64)> {
    let parts = [
        (
            if summary.get(Output::Utilisation).is_some() { "the back wall" } else { "the source" },
            Output::ThrustBackWall,
        ),
        ("the side wall", Output::ThrustSideWall),
        ("the exit's plate", Output::ThrustPlate),
        ("the magnet, in the chamber", Output::ThrustMagneticChamber),
        match summary.get(Output::ThrustMagneticPlume) {
            Some(_) => ("the magnet, in the plume", Output::ThrustMagneticPlume),
            None => ("the magnet", Output::ThrustMagnetic),
        },
        ("the un-ionised gas", Output::ThrustNeutrals),
    ];
    let parts = parts.into_iter().filter_map(|(name, output)| Some((name, summary.get(output)?.value)));
    parts.filter(|(_, force)| *force != 0.0 && summary.get(Output::ThrustPlate).is_some()).collect()
}

/// The sources of a chamber's atoms in two dimensions.
fn gases(summary: &Summary) -> Vec<(&'static str, f64)> {
    let parts = [
        ("fed", Output::GasFed),
        ("taken in by the exit", Output::GasTakenIn),
        ("recycled at the walls", Output::GasRecycled),
    ];
    parts.into_iter().filter_map(|(name, output)| Some((name, summary.get(output)?.value))).collect()
}
