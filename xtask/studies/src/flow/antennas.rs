//! Antennas with their flows: the cross-check's, the examples' and random ones. All have the closed form and a refinement of 1.

use anyhow::{Context, Result, ensure};
use mn_case::LoadedCase;
use mn_fluid::{Fineness, Flow, Unsolved};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::draws::{drawn, thrusts_error};
use super::quick;
use crate::exhibit::exhibit;
use crate::runs::{claims_only_what_can_be, number, simulate_all, spread};
use crate::table::Table;

/// So many of the random ones must settle or go out.
const NEEDED: usize = 95;

/// The cross-check's helicon. Each of its loops makes 270 G at its centre.
const HELICON: &str = r#"axisymmetric.refinement=1;thruster=(flow: "0.743 mg/s", power: "800 W", radius: "3.25 cm", length: "15 cm");magnet=Coils([(radius: "7 cm", from: "-1.5 cm", to: "-1.5 cm", turns: 1, current: "3008 A"), (radius: "7 cm", from: "-11.5 cm", to: "-11.5 cm", turns: 1, current: "3008 A")])"#;
const ANTENNA: &str = r#"antenna=(kind: Helical, twist: 0.5, frequency: "13.56 MHz", radius: "3.75 cm", from: "-12 cm", to: "-5 cm", strap_width: "0.8 cm", circuit_resistance: "0.4 ohm")"#;
const LOOP: &str = "antenna.kind=Loop;antenna.twist=None;antenna.turns=2;antenna.from=-9 cm;antenna.to=-7 cm";

/// Each change to it, with the cross-check's R and its thrust in mN.
const CHECKS: [(&str, &str, [f64; 2]); 8] = [
    ("twist 0.5", "", [0.90, 5.4]),
    ("twist −0.5", "antenna.twist=-0.5", [0.82, 6.6]),
    ("twist 0", "antenna.twist=0", [1.49, 9.0]),
    ("a loop of two turns", LOOP, [1.63, 3.1]),
    ("twist 0.5 at 27.12 MHz", "antenna.frequency=27.12 MHz", [1.51, 9.0]),
    ("α = δ = 1/400", "axisymmetric.anomalous_transport=0.0025;antenna.damping=0.0025", [0.85, 5.8]),
    ("α = δ = 1/16", "axisymmetric.anomalous_transport=0.0625;antenna.damping=0.0625", [0.80, 3.0]),
    ("δ = 1/400", "antenna.damping=0.0025", [0.67, 9.1]),
];

const EXAMPLES: [&str; 3] = ["helicon-antenna", "cubesat-antenna", "ecr-coaxial"];

pub(super) fn cross_check() -> Result<()> {
    let checks = CHECKS.map(|(label, settings, expected)| {
        (label.into(), quick("helicon-antenna", &format!("{HELICON};{ANTENNA};{settings}")), Some(expected))
    });
    let examples = EXAMPLES.map(|name| (format!("`{name}`"), quick(name, "axisymmetric.refinement=1"), None));
    let rows = checks.into_iter().chain(examples).map(|(label, case, expected)| Ok((label, case?, expected)));
    let rows: Vec<(String, LoadedCase, Option<[f64; 2]>)> = rows.collect::<Result<_>>()?;
    let row = |(label, case, expected): &(String, LoadedCase, Option<[f64; 2]>)| -> Result<Vec<String>> {
        let design = case.problem.design.as_ref().context("it has a flow")?;
        let (setup, usual) = (design.setup.clone().smooth(), Fineness::default());
        let flow = Flow::solve(&setup, &design.closure, None);
        let results = |flow: &Flow| [flow.resistance(), Some(flow.totals().thrust())];
        let change = |wave: Fineness| {
            let mut setup = setup.clone();
            setup.regularisation.wave = wave;
            let other = results(&Flow::solve(&setup, &design.closure, Some(&flow)));
            let pairs = other.into_iter().flatten().zip(results(&flow).into_iter().flatten());
            pairs.map(|(other, own)| format!("{:+.1}", 100.0 * (other / own - 1.0))).collect::<Vec<_>>().join(" and ")
        };
        let thrust = 1e3 * flow.totals().thrust();
        let changes = [
            Fineness { refinement: 2.0, ..usual },
            Fineness { reach: 2.0, ..usual },
            Fineness { more_modes: 1, ..usual },
        ];
        let beside =
            |part: usize, digits: usize| expected.map_or_else(String::new, |own| format!(" ({:.digits$})", own[part]));
        let figures = [
            flow.resistance().map_or("–".into(), |load| format!("{load:.2}{}", beside(0, 2))),
            format!("{thrust:.2} ± {:.2}{}", thrust * flow.mesh_error(), beside(1, 1)),
            format!("{:.2}", 100.0 * flow.totals().power_error.abs()),
        ];
        Ok([label.clone()].into_iter().chain(figures).chain(changes.map(change)).collect())
    };
    let mut table = Table::new(&[
        "antenna",
        "R, Ω",
        "thrust, mN",
        "power's imbalance, %",
        "twice the wave's mesh, %",
        "twice its box, %",
        "two more modes, %",
    ]);
    let on_one_thread = |check| mn_particles::on_threads(1, || row(check))?;
    for row in mn_particles::side_by_side(&rows, std::thread::available_parallelism()?.get(), on_one_thread) {
        table.row(row?);
    }
    exhibit(
        "antennas",
        format!("{table}\nThe cross-check's values are in brackets. Each change is that of R, and of the thrust."),
    )
}

/// A random antenna on a thruster. One in four is a rod, one a loop, and two are helices.
fn draw(index: usize, case: &LoadedCase, rng: &mut Xoshiro256PlusPlus) -> Result<String> {
    let (radius, length) = (100.0 * number(case, "thruster.radius")?, 100.0 * number(case, "thruster.length")?);
    let mut spread = |low: f64, high: f64| rng.random_range(low.ln()..high.ln()).exp();
    // The magnets' kinds repeat after twelve, so this meets each with each.
    let (kind, either) = (index / 12 % 4, usize::from(spread(1.0, 4.0) > 2.0));
    if kind == 3 {
        let frequency = [2.45, 5.8][either];
        return Ok(format!(
            r#"(kind: Coaxial, frequency: "{frequency} GHz", radius: "{:.3} cm")"#,
            radius * spread(0.05, 0.2)
        ));
    }
    let kind = match kind {
        0 => format!("Loop, turns: {}", 1 + 2 * either),
        1 => "Helical, twist: 0".into(),
        _ => format!("Helical, twist: {}", [0.5, -0.5][either]),
    };
    let span = length * spread(0.4, 0.8);
    let to = -(length - span) * spread(0.2, 0.9);
    Ok(format!(
        r#"(kind: {kind}, frequency: "{:.2} MHz", radius: "{:.3} cm", from: "{:.2} cm", to: "{to:.2} cm", circuit_resistance: "{:.2} ohm")"#,
        spread(2.0, 40.0),
        radius * spread(1.08, 1.28),
        to - span,
        spread(0.1, 1.0)
    ))
}

/// The random thrusters of a `seed`, each with a random antenna.
pub(super) fn driven(seed: u64) -> Result<Vec<LoadedCase>> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(!seed);
    let driven = |(index, (_, case)): (usize, (String, LoadedCase))| {
        Ok(case.with_settings(&[
            format!("antenna={}", draw(index, &case, &mut rng)?),
            "axisymmetric.refinement=1".into(),
        ])?)
    };
    drawn(true, seed).into_iter().enumerate().map(driven).collect()
}

pub(super) fn survey(seed: u64) -> Result<()> {
    let cases = driven(seed)?;
    let (mut runs, mut uncoupled, mut starved) = (Vec::new(), 0, 0);
    for (case, outcome) in cases.iter().zip(simulate_all(&cases)?) {
        match outcome {
            Ok(record) => {
                ensure!(claims_only_what_can_be(&record), "{} has a result that cannot be, and no warning", case.text);
                runs.push(record);
            }
            Err(error) => match error.downcast_ref() {
                Some(Unsolved::Uncoupled(_)) => uncoupled += 1,
                Some(Unsolved::GoesOut(Some(_))) => starved += 1,
                _ => println!("{}\n    {error}", case.text),
            },
        }
    }
    let outcome = format!(
        "Of {} random thrusters with antennas, {} settled, {uncoupled} went out for want of load and {starved} for want of gas. \
         At a refinement of 1 the thrust's error is {}. A run took {}.",
        cases.len(),
        runs.len(),
        spread(runs.iter().map(thrusts_error).collect(), "%"),
        spread(runs.iter().map(|own| own.summary.cost.wall_seconds).collect(), "s")
    );
    exhibit("outcome", outcome)?;
    ensure!(runs.len() + uncoupled + starved >= NEEDED, "too few settled");
    Ok(())
}
