//! The steady tube against the cross-check, and its polytropic index against measured ones.

use anyhow::Result;

use crate::exhibit::exhibit;
use crate::runs::{MAIN_HEADINGS, example, main_results, run_all, with_error};
use crate::table::Table;

const HELICON: &str = "../tests/helicon";
const ECR: [&str; 3] = [
    r#"magnet=Loop(radius: "1.2 cm", peak: "1300 G")"#,
    "domain.to=14.4cm",
    r#"wave=(frequency: "2.45 GHz", power: "3 W")"#,
];
/// What makes one of the paper's cases the steady method's.
const STEADY: [&str; 4] = ["numerics=(method: Steady)", "controllers=()", "run=()", "collisions=(coulomb_log: 12.7)"];

/// A case's name, its example, its settings, its rate of scattering, and the cross-check's [`main_results`].
type Check = (&'static str, &'static str, &'static [&'static str], f64, [f64; 4]);

const CHECKS: [Check; 5] = [
    ("helicon", HELICON, &[], 0.0, [-58.8, -73.4, 0.658, 77.0]),
    ("helicon", HELICON, &[], 2.5e5, [-63.9, -74.8, 0.678, 81.6]),
    ("ECR", HELICON, &ECR, 2e5, [-69.7, -75.8, 0.697, 85.4]),
    ("M", "M", &STEADY, 0.0, [-35.4, -39.5, 0.271, 89.6]),
    ("X", "X", &STEADY, 1e6, [-101.8, -104.1, 0.397, 86.6]),
];

const PLUMES: [(&str, Option<u32>); 7] = [
    ("xenon-helicon", Some(0)),
    ("xenon-helicon", Some(2)),
    ("xenon-helicon", Some(10)),
    ("argon-table", None),
    ("helicon-thruster", None),
    ("xenon-ecr", None),
    ("ecr-thruster", None),
];

/// Runs the study.
pub fn run() -> Result<()> {
    cross_check().and_then(|()| indices())
}

fn cross_check() -> Result<()> {
    let case = |&(name, file, settings, rate, _): &Check| {
        let scattering = format!("collisions.scattering_rate={rate} /s");
        Ok((format!("{name}-{rate}"), example(file, false, &[settings, &[scattering.as_str()]].concat())?))
    };
    let records = run_all("tube", &CHECKS.iter().map(case).collect::<Result<Vec<_>>>()?)?;
    let mut table = Table::new(&[&["case", "scattering, 1/s"], &MAIN_HEADINGS[..]].concat());
    for ((name, _, _, rate, theirs), record) in CHECKS.iter().zip(&records) {
        let cells = main_results(record).into_iter().zip(theirs).map(|(ours, theirs)| format!("{ours} ({theirs})"));
        table.row([name.to_string(), rate.to_string()].into_iter().chain(cells));
    }
    exhibit("cross-check", table)
}

fn indices() -> Result<()> {
    let case = |&(name, pressure): &(&str, Option<u32>)| {
        let setting = pressure.map(|own| format!("gas.pressure={own} mPa"));
        Ok((
            format!("{name}{}", pressure.map_or(String::new(), |own| format!("-{own}mPa"))),
            example(name, false, setting.as_slice())?,
        ))
    };
    let records = run_all("tube", &PLUMES.iter().map(case).collect::<Result<Vec<_>>>()?)?;
    let mut table = Table::new(&["example", "polytropic index"]);
    for ((name, pressure), record) in PLUMES.iter().zip(&records) {
        let label = pressure.map_or(format!("`{name}`"), |own| format!("`{name}` at {own} mPa"));
        table.row([label, with_error(record, "polytropic_index", 1.0, 3)]);
    }
    exhibit("indices", table)
}
