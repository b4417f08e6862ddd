//! Random thrusters with the default settings: whether they settle, and whether a steady verdict holds.

use std::path::Path;

use anyhow::{Result, ensure};
use mn_case::{Adjustments, LoadedCase};
use mn_report::RunRecord;
use mn_units::{ATOMIC_MASS, ELEMENTARY_CHARGE, Unit, VACUUM_PERMEABILITY};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::exhibit::exhibit;
use crate::runs::{HEADLINE, claims_only_what_can_be, folder, foresight, run_all};
use crate::table::Table;

const MUST_SETTLE: f64 = 0.95;
const THRUSTERS_MUST_SETTLE: f64 = 0.94;
/// Under this share of the steady runs may say otherwise when they are twice as long.
const MAY_CHANGE: f64 = 0.05;
/// A steady result that moves by more than this fraction and this many errors, in a run twice as long, was not steady.
const MOVE: [f64; 2] = [0.02, 3.0];
const GASES: [&str; 7] = ["Hydrogen", "Helium", "Neon", "Argon", "Krypton", "Iodine", "Xenon"];
/// Those with cross sections built in, and their atomic weights.
pub(crate) const PROPELLANTS: [(&str, f64); 3] = [("Argon", 39.95), ("Krypton", 83.8), ("Xenon", 131.3)];

/// What is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Family {
    /// Plumes with a rate of scattering
    Plumes,
    /// Plumes in a gas
    Gas,
    /// Whole thrusters, from a flow and a power
    Thrusters,
}

/// A case's text, and its wave's power over the plasma's own.
struct Thruster {
    text: String,
    wave_share: f64,
}

impl Thruster {
    /// Of every four, two have no wave, one a helicon antenna's, and one an ECR thruster's microwave.
    fn plume(in_gas: bool, index: usize, rng: &mut Xoshiro256PlusPlus) -> Self {
        let mut spread = |low: f64, high: f64| rng.random_range(low.ln()..high.ln()).exp();
        let gas = if in_gas { PROPELLANTS[index % PROPELLANTS.len()].0 } else { GASES[index % GASES.len()] };
        let density = spread(1e16, 1e19);
        let temperature = spread(2.0, 50.0);
        let ion_temperature = spread(0.1, 1.0);
        let mach = spread(1.0, 1.5);
        let radius = spread(1.0, 10.0);
        let length = radius * spread(5.0, 12.0);
        let (key, scatterers) = match in_gas {
            true => ("gas: (pressure", format!("{:.2} mPa", spread(0.1, 20.0))),
            false => ("collisions: (scattering_rate", format!("{:.1e} /s", spread(1e5, 3e6))),
        };
        let (field, megahertz, drive) = match index % 4 {
            3 => (spread(1000.0, 2000.0), 2450.0, "Absorbed"),
            _ => (spread(200.0, 1500.0), spread(13.56, 60.0), "Incident"),
        };
        let wave_share = if index % 4 < 2 { 0.0 } else { spread(0.1, 1.0) };
        let wave = if wave_share > 0.0 { format!(", {megahertz:.0} MHz × {wave_share:.2}") } else { String::new() };
        let text = format!(
            r#"Case(
                title: "{gas}, {density:.1e} m⁻³, {temperature:.1} eV, {radius:.1} cm, {field:.0} G, {scatterers}{wave}",
                magnet: Loop(radius: "{radius:.1} cm", peak: "{field:.0} G"),
                domain: (from: "0 cm", to: "{length:.1} cm", throat_area: "{:.1} cm2"),
                source: (ion: {gas}, density: "{density:.1e} m^-3", electron_temperature: "{temperature:.1} eV",
                         ion_temperature: "{ion_temperature:.2} eV", ion_mach: {mach:.2}),
                wave: (frequency: "{megahertz:.0} MHz", power: "0 W", drive: {drive}),
                {key}: "{scatterers}"),
            )"#,
            radius * radius
        );
        Self { text, wave_share }
    }

    /// The flow gives each atom 100 to 800 eV, and the chamber's section takes 1 to 20 W/cm². One in four is an ECR
    /// thruster that the wave alone feeds, one in five is in a vacuum, and one in two has two or three coils.
    fn whole(index: usize, rng: &mut Xoshiro256PlusPlus) -> Self {
        let mut spread = |low: f64, high: f64| rng.random_range(low.ln()..high.ln()).exp();
        let (gas, weight) = PROPELLANTS[index % PROPELLANTS.len()];
        let is_ecr = index % 4 == 3;
        let power = spread(10.0, if is_ecr { 200.0 } else { 2000.0 });
        let flow = 1e6 * power / (spread(100.0, 800.0) * ELEMENTARY_CHARGE) * weight * ATOMIC_MASS;
        let radius = (power / (std::f64::consts::PI * spread(1.0, 20.0))).sqrt().clamp(0.7, 8.0);
        let length = radius * spread(1.5, 6.0);
        let magnet = radius * spread(1.3, 2.5);
        let field = if is_ecr { spread(900.0, 2000.0) } else { spread(100.0, 1000.0) };
        let coils: Vec<[f64; 3]> = (0..[1, 2, 1, 1, 3, 2][index % 6])
            .map(|coil| match coil {
                0 => [magnet, 0.0, 1.0],
                _ => [radius * spread(1.3, 2.5), -length * spread(0.3, 1.2), spread(0.3, 1.5)],
            })
            .collect();
        let per_ampere: f64 = coils.iter().map(|[a, z, share]| share * a * a / a.hypot(*z).powi(3)).sum();
        let current = 1e-4 * field / (0.5 * VACUUM_PERMEABILITY * 100.0 * per_ampere);
        let coil = |[a, z, share]: &[f64; 3]| {
            format!(
                r#"(radius: "{a:.1} cm", from: "{z:.1} cm", to: "{z:.1} cm", turns: 1, current: "{:.0} A")"#,
                share * current
            )
        };
        let (count, coils) = (coils.len(), coils.iter().map(coil).collect::<Vec<_>>().join(", "));
        let pressure = if index.is_multiple_of(5) { 0.0 } else { spread(0.5, 10.0) };
        let [direct, wave] = if is_ecr { [0.0, power] } else { [power, 0.0] };
        let text = format!(
            r#"Case(
            title: "{gas}, {power:.0} W{}, {flow:.3} mg/s, {radius:.1} × {length:.1} cm, {field:.0} G of {count}, {pressure:.1} mPa",
            magnet: Coils([{coils}]),
            domain: (from: "0 cm", to: "{:.1} cm"),
            source: (ion: {gas}),
            thruster: (flow: "{flow:.3} mg/s", power: "{direct:.0} W", radius: "{radius:.1} cm", length: "{length:.1} cm"),
            wave: (frequency: "2.45 GHz", power: "{wave:.0} W"),
            gas: (pressure: "{pressure:.2} mPa"),
        )"#,
            if is_ecr { " of microwaves" } else { "" },
            magnet * spread(5.0, 10.0),
        );
        Self { text, wave_share: 0.0 }
    }

    fn load(&self, settings: &[String]) -> Result<LoadedCase> {
        let read = |settings: &[String]| {
            LoadedCase::read(self.text.as_bytes(), Path::new("random.ron"), &Adjustments::new(false, settings))
        };
        if self.wave_share == 0.0 {
            return Ok(read(settings)?);
        }
        let problem = read(&[])?.problem;
        let power = self.wave_share * problem.setting.scales.to_si(problem.controls.guess.plasma_power, Unit::Power);
        Ok(read(&[&[format!("wave.power={power:.2e} W")], settings].concat())?)
    }
}

/// Runs the study on its usual draw.
pub fn run() -> Result<()> {
    draw(Family::Plumes, 2, 100)
}

/// Runs the study on `count` thrusters. It fails if too few settle, or if a steady one goes on to move.
pub fn draw(family: Family, seed: u64, count: usize) -> Result<()> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let random = |index| match family {
        Family::Thrusters => Thruster::whole(index, &mut rng),
        _ => Thruster::plume(family == Family::Gas, index, &mut rng),
    };
    let cannot_burn =
        |thruster: &Thruster| thruster.load(&[]).is_err_and(|error| error.to_string().contains("cannot burn"));
    let (refused, thrusters): (Vec<Thruster>, Vec<Thruster>) = (0..count).map(random).partition(cannot_burn);
    let study = format!("robustness-{family:?}-{seed}").to_lowercase();
    let named = |(index, thruster): (usize, &Thruster)| Ok((format!("{index:02}"), thruster.load(&[])?));
    let cases = thrusters.iter().enumerate().map(named).collect::<Result<Vec<_>>>()?;
    let records = run_all(&study, &cases)?;
    ensure!(records.iter().all(claims_only_what_can_be), "a run has a result that cannot be, and no warning");

    let steady: Vec<usize> = (0..records.len()).filter(|&index| records[index].summary.steady).collect();
    let longer = |&index: &usize| go_on(&study, index, &thrusters[index], &records[index]);
    let longer = run_all(&study, &steady.iter().map(longer).collect::<Result<Vec<_>>>()?)?;

    let mut table = Table::new(&["", "case", "seconds", "largest move, %", "in errors", "outcome"]);
    let is_still_steady = |index: usize| steady.binary_search(&index).is_ok_and(|place| longer[place].summary.steady);
    let mut moved = 0;
    for (index, record) in records.iter().enumerate() {
        let summary = &record.summary;
        let change = steady.binary_search(&index).ok().map(|place| largest_move(record, &longer[place]));
        let has_moved = change.is_some_and(|change| !(change[0] <= MOVE[0] || change[1] <= MOVE[1]));
        moved += usize::from(has_moved);
        let figures = change.map_or(["–".into(), "–".into()], |[share, errors]| {
            [format!("{:.2}", 100.0 * share), format!("{errors:.1}")]
        });
        let outcome = match (summary.steady, has_moved) {
            (false, _) => summary.warnings[0].clone(),
            (true, true) => "MOVED".into(),
            (true, false) if !is_still_steady(index) => format!(
                "settled, but when twice as long {}",
                steady.binary_search(&index).map_or("", |place| &longer[place].summary.warnings[0])
            ),
            (true, false) => "settled".into(),
        };
        let start = [format!("{index:02}"), summary.title.clone(), format!("{:.0}", summary.cost.wall_seconds)];
        table.row(start.into_iter().chain(figures).chain([outcome]));
    }
    println!("{table}");
    refused
        .iter()
        .filter_map(|thruster| thruster.load(&[]).err().zip(thruster.text.lines().nth(1)))
        .for_each(|(error, title)| println!("{} {error}", title.trim()));
    let changed = longer.iter().filter(|record| !record.summary.steady).count();
    let outcome = format!(
        "Of {count} cases, {} were refused as unable to burn, and {} settled. Run twice as long, {moved} of those moved, \
         and {changed} said that they were not steady. {}",
        refused.len(),
        steady.len(),
        foresight(cases.iter().map(|(_, case)| case).zip(&records))
    );
    exhibit("outcome", outcome)?;
    let share = if family == Family::Thrusters { THRUSTERS_MUST_SETTLE } else { MUST_SETTLE };
    ensure!((steady.len() + refused.len()) as f64 >= share * count as f64, "too few cases settled");
    ensure!(moved == 0, "a case moved after it had settled");
    ensure!(changed == 0 || (changed as f64) < MAY_CHANGE * steady.len() as f64, "too many verdicts changed");
    Ok(())
}

/// The case that runs on from a copy of a finished run's checkpoint to twice its length, with a window of its own.
fn go_on(study: &str, index: usize, thruster: &Thruster, record: &RunRecord) -> Result<(String, LoadedCase)> {
    let name = format!("{index:02}-twice");
    let copy = folder(study).join(&name);
    if !copy.exists() {
        std::fs::create_dir(&copy)?;
        std::fs::copy(folder(study).join(format!("{index:02}/checkpoint.nc")), copy.join("checkpoint.nc"))?;
    }
    let end = record.dataset.values("averaging_end")[0];
    let settings = [format!("run.duration={:e} s", 2.0 * end), format!("run.average_last={:e} s", 0.6 * end)];
    Ok((name, thruster.load(&settings)?))
}

/// The largest change of a headline result, as a fraction and in the two runs' errors.
fn largest_move(first: &RunRecord, second: &RunRecord) -> [f64; 2] {
    let change = |name: &str| {
        let [a, b] = [first, second].map(|record| &record.summary.results[name]);
        [(b.value / a.value - 1.0).abs(), (b.value - a.value).abs() / a.error.hypot(b.error)]
    };
    HEADLINE.into_iter().map(change).max_by(|a, b| a[0].total_cmp(&b[0])).unwrap_or_default()
}
