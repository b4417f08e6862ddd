//! Random sources and thrusters in two dimensions: how many converge, and how well their time is foreseen.

use anyhow::{Result, ensure};
use mn_case::{Adjustments, LoadedCase};
use mn_units::{ATOMIC_MASS, ELEMENTARY_CHARGE, VACUUM_PERMEABILITY};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::robustness::PROPELLANTS;
use crate::runs::{claims_only_what_can_be, foresight, simulate_all, tenths};

const COUNT: usize = 100;
/// So many of the sources, and of the thrusters, must converge or be refused.
const NEEDED: [usize; 2] = [97, 95];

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

pub(super) fn run(is_thruster: bool, seed: u64) -> Result<()> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let (mut texts, mut cases) = (Vec::new(), Vec::new());
    let load = |text: &str| LoadedCase::read(text.as_bytes(), "random.ron".as_ref(), &Adjustments::default());
    // Rings in one place are no magnet, and their refusal would count as a success.
    let can_be_built = |text: &String| !load(text).is_err_and(|error| error.to_string().contains("overlaps"));
    let built = |index| std::iter::repeat_with(|| draw(index, is_thruster, &mut rng)).find(can_be_built);
    for text in (0..COUNT).filter_map(built) {
        match load(&text) {
            Ok(case) => (texts.push(text), cases.push(case)).0,
            Err(error) => println!("{text}\n    refused: {error}"),
        }
    }
    let mut runs = Vec::new();
    for ((text, case), outcome) in texts.iter().zip(&cases).zip(simulate_all(&cases)?) {
        match outcome {
            Ok(record) => {
                ensure!(claims_only_what_can_be(&record), "{text} has a result that cannot be, and no warning");
                runs.push((case, record));
            }
            Err(error) => println!("{text}\n    {error}"),
        }
    }
    let [converged, refused] = [runs.len(), COUNT - cases.len()];
    let errors = runs
        .iter()
        .map(|(_, record)| &record.summary.results["thrust"])
        .map(|thrust| 100.0 * thrust.error / thrust.value);
    println!(
        "Of {COUNT}, {converged} converged and {refused} were refused. At the first, fifth and ninth tenth the thrust's error is {:.1?} %.",
        tenths(errors.collect())
    );
    println!("{}", foresight(runs.iter().map(|(case, record)| (*case, record))));
    ensure!(converged + refused >= NEEDED[usize::from(is_thruster)], "too few converged");
    Ok(())
}
