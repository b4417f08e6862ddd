//! Measurements against thrusters with antennas. All have the closed form and no band.

use anyhow::Result;
use mn_case::LoadedCase;
use mn_results::Array;

use crate::exhibit::exhibit;
use crate::runs::{example, interpolate, number, run_all, simulate_all, value, with_error};
use crate::table::Table;

/// A published `case` with the antenna that one rule gives it, since none is known: a rod of a twelfth of the chamber's radius
/// for microwaves, and else a loop of two turns, 2 cm apart, around its middle. The circuit has the default resistance.
fn assumed(case: &LoadedCase) -> Result<LoadedCase> {
    let (radius, middle) = (number(case, "thruster.radius")?, -0.5 * number(case, "thruster.length")?);
    let mut settings = match number(case, "wave.frequency") {
        Ok(frequency) => vec![
            format!("thruster.power={} W", number(case, "wave.power")?),
            "wave=None".into(),
            format!(r#"antenna=(kind: Coaxial, frequency: "{frequency} Hz", radius: "{} m")"#, radius / 12.0),
        ],
        Err(_) => vec![format!(
            r#"antenna=(kind: Loop, turns: 2, frequency: "13.56 MHz", radius: "{} m", from: "{} m", to: "{} m")"#,
            1.15 * radius,
            middle - 0.01,
            middle + 0.01
        )],
    };
    let others = ["thruster.coupling=1", "axisymmetric=(kinetic: false, band: false, refinement: 1)"];
    settings.extend(others.map(String::from));
    Ok(case.with_settings(&settings)?)
}

/// Each of the `thrusters` has its measured thrust in mN, its name and its case.
pub(super) fn published(thrusters: &[(f64, (String, LoadedCase))]) -> Result<()> {
    let cases = thrusters.iter().map(|(_, (_, case))| assumed(case)).collect::<Result<Vec<_>>>()?;
    let mut table = Table::new(&["thruster", "measured, mN", "with an assumed antenna", "R, Ω"]);
    for ((measured, (name, _)), outcome) in thrusters.iter().zip(simulate_all(&cases)?) {
        table.row(match outcome {
            Ok(record) => {
                let has_straps = record.summary.results.contains_key("antenna_resistance");
                let load =
                    if has_straps { format!("{:.2}", value(&record, "antenna_resistance")) } else { "–".into() };
                [record.summary.title.clone(), measured.to_string(), with_error(&record, "thrust", 1e3, 2), load]
            }
            Err(error) => [name.clone(), measured.to_string(), error.to_string(), "–".into()],
        });
    }
    exhibit("antennas", table)
}

/// What was measured on the axis: its words, its array, the factor to its unit, and its value at each z in mm. `cases/onera.ron` names the source.
const PROFILES: [(&str, Array, f64, [[f64; 2]; 3]); 4] = [
    ("T_e, eV", Array::Temperature, 1.0, [[75.0, 23.3], [160.0, 17.0], [255.0, 14.8]]),
    ("n, 1e15 m⁻³", Array::Density, 1e-15, [[75.0, 5.06], [160.0, 1.40], [255.0, 0.59]]),
    ("φ from that at 75 mm, V", Array::Potential, 1.0, [[95.0, -11.3], [160.0, -31.0], [255.0, -44.1]]),
    ("the ions' speed, km/s", Array::AxialVelocity, 1e-3, [[10.0, 3.01], [45.0, 7.98], [125.0, 10.93]]),
];

pub(super) fn onera() -> Result<()> {
    let record = &run_all("validate", &[("onera".into(), example("onera", false, &[""; 0])?)])?[0];
    let data = &record.dataset;
    let mut table = Table::new(&["on the axis", "at z, mm", "measured", "mnsim"]);
    for (words, array, factor, points) in PROFILES {
        let axis: Vec<f64> = data.array(array).iter().copied().step_by(data.array(Array::R).len()).collect();
        let at = |z: f64| factor * interpolate(data.array(Array::Z), &axis, 1e-3 * z);
        let zero = if array == Array::Potential { at(75.0) } else { 0.0 };
        let lists = [
            points.map(|[z, _]| z.to_string()),
            points.map(|[_, own]| format!("{own:.1}")),
            points.map(|[z, _]| format!("{:.1}", at(z) - zero)),
        ];
        table.row([words.into()].into_iter().chain(lists.map(|list| list.join(", "))));
    }
    let utilisation = with_error(record, "utilisation", 1.0, 2);
    exhibit("onera", format!("{table}\nIts utilisation is {utilisation}, and 0.14 was measured."))
}
