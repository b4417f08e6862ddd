//! Random sources and thrusters in two dimensions: how many converge, how sure they are, and how well their time is foreseen.

use anyhow::{Result, ensure};
use mn_case::{Adjustments, LoadedCase};
use mn_fluid::Unsolved;
use mn_report::RunRecord;
use mn_units::{ATOMIC_MASS, ELEMENTARY_CHARGE, VACUUM_PERMEABILITY};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::exhibit::exhibit;
use crate::robustness::PROPELLANTS;
use crate::runs::{claims_only_what_can_be, foresight, simulate_all, spread, tenths, value};
use crate::table::Table;

const COUNT: usize = 100;
/// So many must converge, go out or be refused.
const NEEDED: usize = 97;
/// The most that the thrust's error may be, in per cent: in the median at a refinement of 1, and in nine of ten by default.
const MARKS: [f64; 2] = [2.0, 3.0];
/// So many are solved again with four times the cells each way.
const COVERED: usize = 10;

/// Every other one has rings, and the rest have coils. There are one to three, and all but the first of either sign.
/// Half of the thrusters are in a gas. Lengths are in cm.
fn draw(index: usize, is_thruster: bool, rng: &mut Xoshiro256PlusPlus) -> String {
    let mut spread = |low: f64, high: f64| rng.random_range(low.ln()..high.ln()).exp();
    let (gas, weight) = PROPELLANTS[index % PROPELLANTS.len()];
    let power = spread(10.0, 5000.0);
    let flow = 1e6 * power / (spread(100.0, 800.0) * ELEMENTARY_CHARGE) * weight * ATOMIC_MASS;
    let radius = (power / (std::f64::consts::PI * spread(1.0, 20.0))).sqrt().clamp(0.7, 8.0);
    let length = radius * spread(1.5, 6.0);
    let has_rings = index % 2 == 1;
    let part = |place: usize| {
        let bore = radius * spread(1.3, 3.0);
        let z = if place == 0 { radius * (0.5 - spread(0.1, 1.5)) } else { -length * spread(0.2, 1.2) };
        let sign = if place > 0 && spread(1.0, 9.0) > 3.0 { -1.0 } else { 1.0 };
        let field = sign * if is_thruster { spread(0.005, 0.2) } else { spread(5e-4, 1.0) };
        let shape = |outer: f64, width: f64| {
            format!(r#"outer_radius: "{:.2} cm", from: "{:.2} cm", to: "{z:.2} cm""#, outer * bore, z - width * radius)
        };
        match has_rings {
            // A ring makes about an eighth of its remanence at its centre, and no material has more than 1.5 T.
            true => format!(
                r#"(inner_radius: "{bore:.2} cm", {}, remanence: "{:.4} T")"#,
                shape(1.5, 1.0),
                (8.0 * field).clamp(-1.5, 1.5)
            ),
            false => format!(
                r#"(radius: "{bore:.2} cm", {}, turns: 1, current: "{:.1} A")"#,
                shape(1.2, 0.5),
                0.022 * bore * field / VACUUM_PERMEABILITY
            ),
        }
    };
    let parts = (0..1 + index / 2 % 3).map(part).collect::<Vec<_>>().join(", ");
    let start = format!(
        r#"magnet: {}([{parts}]), domain: (from: "0 cm", to: "{:.1} cm""#,
        if has_rings { "Rings" } else { "Coils" },
        15.0 * radius
    );
    if is_thruster {
        let pressure = if index % 4 < 2 { 0.0 } else { spread(0.5, 20.0) };
        let thruster = format!(
            r#"flow: "{flow:.4} mg/s", power: "{power:.0} W", radius: "{radius:.2} cm", length: "{length:.1} cm""#
        );
        format!(
            r#"Case({start}), source: (ion: {gas}), thruster: ({thruster}), gas: (pressure: "{pressure:.1} mPa"), axisymmetric: (kinetic: false, band: false))"#
        )
    } else {
        let source = format!(
            r#"density: "1e18 m-3", electron_temperature: "{:.1} eV", ion_temperature: "0.2 eV", ion_mach: {:.2}"#,
            spread(2.0, 50.0),
            spread(1.0, 2.0)
        );
        let (area, edge) = (std::f64::consts::PI * radius * radius, spread(1e-3, 0.5));
        format!(
            r#"Case({start}, source_area: "{area:.2} cm2"), source: (ion: {gas}, {source}), axisymmetric: (kinetic: false, edge_density: {edge:.4}))"#
        )
    }
}

/// The texts and the cases of a draw, less those that are refused.
pub(super) fn drawn(is_thruster: bool, seed: u64) -> Vec<(String, LoadedCase)> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let load = |text: &str| LoadedCase::read(text.as_bytes(), "random.ron".as_ref(), &Adjustments::default());
    // Rings in one place are no magnet, and their refusal would count as a success.
    let can_be_built = |text: &String| !load(text).is_err_and(|error| error.to_string().contains("overlaps"));
    let built = |index| std::iter::repeat_with(|| draw(index, is_thruster, &mut rng)).find(can_be_built);
    let loaded = |text: String| {
        let case = load(&text).inspect_err(|error| println!("{text}\n    refused: {error}")).ok()?;
        Some((text, case))
    };
    (0..COUNT).filter_map(built).filter_map(loaded).collect()
}

fn at_refinement(case: &LoadedCase, refinement: u32) -> Result<LoadedCase> {
    Ok(case.with_settings(&[format!("axisymmetric.refinement={refinement}")])?)
}

/// In per cent. One that a run cannot state is infinite.
pub(super) fn thrusts_error(record: &RunRecord) -> f64 {
    let thrust = &record.summary.results["thrust"];
    Some(100.0 * thrust.error / thrust.value.abs()).filter(|error| !error.is_nan()).unwrap_or(f64::INFINITY)
}

/// Runs some `cases` that have those `texts`, says how they ended, and returns the tenths of their errors if enough have an answer.
fn survey([name, label]: [&str; 2], texts: &[String], cases: &[LoadedCase]) -> Result<[f64; 3]> {
    let (mut runs, mut gone_out) = (Vec::new(), 0);
    for ((text, case), outcome) in texts.iter().zip(cases).zip(simulate_all(cases)?) {
        match outcome {
            Ok(record) => {
                ensure!(claims_only_what_can_be(&record), "{text} has a result that cannot be, and no warning");
                runs.push((case, record));
            }
            Err(error) => {
                // It has been followed from a flow of gas that burns to one that does not.
                gone_out += usize::from(matches!(error.downcast_ref(), Some(Unsolved::GoesOut(Some(_)))));
                println!("{text}\n    {error}");
            }
        }
    }
    let [converged, refused] = [runs.len(), COUNT - cases.len()];
    let errors: Vec<f64> = runs.iter().map(|(_, record)| thrusts_error(record)).collect();
    let sure = errors.iter().filter(|&&error| error < MARKS[1]).count();
    let at = |refinement: f64| {
        runs.iter().filter(|(_, own)| own.summary.health["flow_refinement"] == Some(refinement)).count()
    };
    let [first, second, third] = [1.0, 2.0, 4.0].map(at);
    let refined = format!(" {second} went on to a refinement of 2, and {third} to one of 4.");
    let outcome = format!(
        "{label}, {converged} of {COUNT} random cases converged, {gone_out} went out for want of gas and {refused} were refused. \
         The thrust's numerical error is {}, and under {} % for {sure}.{}",
        spread(errors.clone(), "%"),
        MARKS[1],
        if first < converged { &refined } else { "" }
    );
    exhibit(name, outcome)?;
    exhibit(&format!("{name}-time"), foresight(runs.iter().map(|(case, record)| (*case, record))))?;
    ensure!(converged + gone_out + refused >= NEEDED, "too few converged");
    Ok(tenths(errors))
}

pub(super) fn run(is_thruster: bool, seed: u64) -> Result<()> {
    let (texts, cases): (Vec<_>, Vec<_>) = drawn(is_thruster, seed).into_iter().unzip();
    let unrefined = cases.iter().map(|case| at_refinement(case, 1)).collect::<Result<Vec<_>>>()?;
    let [[_, median, _], [.., ninth]] = [
        survey(["unrefined", "At a refinement of 1"], &texts, &unrefined)?,
        survey(["default", "By default"], &texts, &cases)?,
    ];
    ensure!(median < MARKS[0] && ninth < MARKS[1], "the errors are too large");
    Ok(())
}

/// Sets the stated error of the first thrusters that burn against their change on a far finer mesh.
pub(super) fn cover(seed: u64) -> Result<()> {
    let burning = |(_, case): &(String, LoadedCase)| {
        let record = mnsim::simulate(&at_refinement(case, 1).ok()?).ok()?;
        Some((at_refinement(case, 4).ok()?, record))
    };
    let (cases, records): (Vec<_>, Vec<_>) = drawn(true, seed).iter().filter_map(burning).take(COVERED).unzip();
    let mut table =
        Table::new(&["thrust, mN", "stated error, %", "change at a refinement of 4, %", "stated error there, %"]);
    let mut is_covered = true;
    for (record, finer) in records.iter().zip(simulate_all(&cases)?) {
        let (thrust, finer) = (value(record, "thrust"), finer?);
        let change = 100.0 * (value(&finer, "thrust") / thrust - 1.0);
        is_covered &= change.abs() <= thrusts_error(record);
        table.row([
            format!("{:.3}", 1e3 * thrust),
            format!("{:.2}", thrusts_error(record)),
            format!("{change:+.2}"),
            format!("{:.2}", thrusts_error(&finer)),
        ]);
    }
    exhibit("errors", table)?;
    ensure!(is_covered, "a stated error does not cover the true one");
    Ok(())
}
