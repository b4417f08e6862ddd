//! The flow in two dimensions: against the cross-check and finer numerics, its trends, random cases, and its fits.

mod antennas;
mod draws;
pub(crate) mod fits;
mod gas;
mod searches;
pub(crate) mod slopes;

use anyhow::Result;
use mn_case::LoadedCase;
use mn_report::RunRecord;

use crate::exhibit::exhibit;
use crate::runs::{example, simulate_all, value};
use crate::table::Table;

pub(crate) const PLUME: &str = "../tests/plume";
pub(crate) const QUICK: [&str; 2] = ["axisymmetric.kinetic=false", "axisymmetric.band=false"];

/// What is checked.
#[derive(Clone, Copy, Debug, clap::ValueEnum)]
#[non_exhaustive]
pub enum Part {
    /// The cross-check's cases, with twice the mesh and ten times the domain
    Reference,
    /// What a wider tube, a stronger field, the feed and the vacuum chamber do
    Trends,
    /// The vacuum chamber's effect, with each closure and with ten times the domain
    Gas,
    /// A hundred random sources
    Sources,
    /// A hundred random thrusters, and the time that `mnsim check` expects for each
    Thrusters,
    /// Ten of those with four times the cells each way, against their stated errors
    Errors,
    /// The cross-check's antennas, with twice the wave's mesh, twice its box and two more modes
    Antennas,
    /// A hundred random thrusters with antennas
    Driven,
    /// Fits to made-up data with noise
    Fits,
    /// Thirty fits to data with no noise, from random truths and starts
    Searches,
    /// The examples' slopes against differences of whole runs
    Slopes,
    /// Whether random thrusters have slopes
    RandomSlopes,
}

/// Runs one `part`.
pub fn run(part: Part, seed: u64) -> Result<()> {
    match part {
        Part::Reference => reference(),
        Part::Trends => trends(),
        Part::Gas => gas::run(),
        Part::Sources => draws::run(false, seed),
        Part::Thrusters => draws::run(true, seed),
        Part::Errors => draws::cover(seed),
        Part::Antennas => antennas::cross_check(),
        Part::Driven => antennas::survey(seed),
        Part::Fits => fits::trials(),
        Part::Searches => searches::run(seed),
        Part::Slopes => slopes::against_differences(),
        Part::RandomSlopes => slopes::survey(seed),
    }
}

/// An example with the closed form, no band, and the `settings` that semicolons divide.
pub(crate) fn quick(name: &str, settings: &str) -> Result<LoadedCase> {
    example(
        name,
        false,
        &QUICK.into_iter().chain(settings.split(';').filter(|own| !own.is_empty())).collect::<Vec<_>>(),
    )
}

fn all_of(cases: impl Iterator<Item = Result<LoadedCase>>) -> Result<Vec<RunRecord>> {
    simulate_all(&cases.collect::<Result<Vec<_>>>()?)?.into_iter().collect()
}

/// Each case's name, its example and settings, and the cross-check's thrust: over ṁ√(T_e/m) for a source, and else in mN.
fn cross_checks() -> Vec<(&'static str, &'static str, String, f64)> {
    let thruster = |gas: &str, keys: &str, magnet: &str| {
        format!("wave=None;gas=None;source.ion={gas};thruster=({keys});magnet={magnet}")
    };
    let short = thruster(
        "Xenon",
        r#"flow: "0.1 mg/s", power: "50 W", radius: "1.35 cm", length: "2 cm""#,
        r#"Loop(radius: "2 cm", peak: "900 G")"#,
    );
    let helicon = thruster(
        "Argon",
        r#"flow: "0.743 mg/s", power: "1.8 kW", radius: "3.25 cm", length: "15 cm""#,
        r#"Loop(radius: "6 cm", peak: "100 G")"#,
    );
    let long = |second: i32| {
        // Each makes 600 G at its centre.
        let one = |z: i32, turns: i32| {
            format!(r#"(radius: "2.5 cm", from: "{z} cm", to: "{z} cm", turns: 1, current: "{} A")"#, 2387 * turns)
        };
        let loops: Vec<String> = [one(0, 1)].into_iter().chain((second != 0).then(|| one(-5, second))).collect();
        thruster(
            "Xenon",
            r#"flow: "0.15 mg/s", power: "50 W", radius: "1 cm", length: "6 cm""#,
            &format!("Coils([{}])", loops.join(", ")),
        )
    };
    let with = |case: &str, transport: f64| format!("{case};axisymmetric.anomalous_transport={transport}");
    vec![
        ("a source, 500 G", PLUME, String::new(), 3.219),
        ("50 G", PLUME, "magnet.peak=50 G".into(), 2.962),
        ("5 G", PLUME, "magnet.peak=5 G".into(), 2.49),
        ("no magnet", PLUME, "magnet=None".into(), 1.98),
        (
            "a loop of 4 cm",
            PLUME,
            "magnet.radius=4 cm;axisymmetric.polytropic_index=1.15;axisymmetric.edge_density=0.05".into(),
            3.032,
        ),
        ("a short thruster", "ecr", short.clone(), 1.02),
        ("α = 1/400", "ecr", with(&short, 0.0025), 1.09),
        ("α = 1/16", "ecr", with(&short, 0.0625), 0.80),
        ("a long one, one loop", "ecr", long(0), 0.30),
        ("two loops, aiding", "ecr", long(1), 1.15),
        ("α = 1/400", "ecr", with(&long(1), 0.0025), 1.66),
        ("α = 1/16", "ecr", with(&long(1), 0.0625), 0.34),
        ("two loops, a cusp", "ecr", long(-1), 0.33),
        ("a helicon", "ecr", helicon.clone(), 5.2),
        ("fed 2 cm from the exit", "ecr", format!("{helicon};thruster.feed=-2 cm"), 7.2),
    ]
}

fn reference() -> Result<()> {
    let checks = cross_checks();
    let finer = |(_, name, settings, _): &(&str, &str, String, f64)| {
        let extent = crate::runs::number(&quick(name, settings)?, "axisymmetric.extent")?;
        let changes =
            [String::new(), "axisymmetric.refinement=2".into(), format!("axisymmetric.extent={} m", 10.0 * extent)];
        changes
            .iter()
            .map(|change| quick(name, &format!("{settings};axisymmetric.refinement=1;{change}")))
            .collect::<Result<Vec<_>>>()
    };
    let records = simulate_all(&checks.iter().map(finer).collect::<Result<Vec<_>>>()?.concat())?;
    let mut table = Table::new(&[
        "case",
        "cross-check",
        "mnsim",
        "difference, %",
        "twice the mesh, %",
        "ten times the domain, %",
        "stated error, %",
    ]);
    for ((label, name, _, expected), three) in checks.iter().zip(records.chunks(3)) {
        let [own, finer, larger] =
            [0, 1, 2].map(|which| three[which].as_ref().map_or(f64::NAN, |record| value(record, "thrust")));
        let setup = &quick(name, "")?.problem.design.expect("it has two dimensions").setup;
        let unit = match &setup.feed {
            mn_fluid::Feed::Disc(disc) => {
                disc.ion_flow * (setup.mass * disc.temperature * mn_units::ELEMENTARY_CHARGE).sqrt()
            }
            mn_fluid::Feed::Chamber(_) => 1e-3,
        };
        let error = three[0].as_ref().map_or(f64::NAN, |record| record.summary.results["thrust"].error);
        let changes =
            [own / unit / expected, finer / own, larger / own].map(|ratio| format!("{:+.2}", 100.0 * (ratio - 1.0)));
        table.row(
            [label.to_string(), expected.to_string(), format!("{:.3}", own / unit)]
                .into_iter()
                .chain(changes)
                .chain([format!("{:.2}", 100.0 * error / own)]),
        );
    }
    exhibit("reference", table)
}

fn trends() -> Result<()> {
    let currents = |amperes: u32| format!("magnet.0.current={amperes} A;magnet.1.current={amperes} A");
    let kinetic = |pressure: u32| format!("axisymmetric.kinetic=true;gas.pressure={pressure} mPa");
    let changes = [
        ("none", String::new()),
        ("a radius of 2 cm", "thruster.radius=2 cm".into()),
        ("a radius of 4.5 cm", "thruster.radius=4.5 cm".into()),
        ("a third of the field", currents(3)),
        ("twice the field", currents(20)),
        ("fed 2 cm from the exit", "thruster.feed=-2 cm".into()),
        ("a third of the field, fed there", currents(3) + ";thruster.feed=-2 cm"),
        ("a third of the field, 200 W", currents(3) + ";thruster.power=200 W"),
        ("a third of the field, 3 kW", currents(3) + ";thruster.power=3 kW"),
        ("kinetic, in a vacuum", kinetic(0)),
        ("kinetic, at 20 mPa", kinetic(20)),
        ("kinetic, at 100 mPa", kinetic(100)),
        ("kinetic, at 300 mPa", kinetic(300)),
    ];
    let records = all_of(changes.iter().map(|(_, settings)| quick("helicon", settings)))?;
    let mut table =
        Table::new(&["change to `helicon`", "thrust, mN", "on the side wall, mN", "utilisation, %", "T_e, eV"]);
    for ((label, _), record) in changes.iter().zip(&records) {
        let figures = [
            ("thrust", 1e3, 1),
            ("thrust_side_wall", 1e3, 1),
            ("utilisation", 100.0, 0),
            ("source_electron_temperature", 1.0, 1),
        ];
        table.row(
            [label.to_string()]
                .into_iter()
                .chain(figures.map(|(name, factor, digits)| format!("{:.digits$}", factor * value(record, name)))),
        );
    }
    exhibit("trends", table)
}
