//! A flow's slopes against central differences of whole runs, and whether random thrusters have them.

use anyhow::{Context, Result, ensure};
use mn_case::LoadedCase;
use mn_particles::{on_threads, side_by_side};
use mn_report::RunRecord;
use mnsim::{Neighbour, Run};

use super::antennas::driven;
use super::draws::drawn;
use super::quick;
use crate::exhibit::exhibit;
use crate::runs::value;
use crate::table::Table;

const FLOW: &str = "thruster.flow";
const LENGTH: &str = "thruster.length";
const PLACE: &str = "magnet.0.to";
const TRANSPORT: &str = "axisymmetric.anomalous_transport";
const OF_RINGS: [&str; 8] =
    [FLOW, "thruster.power", LENGTH, PLACE, TRANSPORT, "magnet.0.outer_radius", "magnet.1.from", "thruster.radius"];

/// Each example, with eight of its keys.
pub(crate) fn examples() -> Vec<(&'static str, [&'static str; 8])> {
    let with = |more: [&'static str; 3]| {
        std::array::from_fn(|index| if index < 5 { OF_RINGS[index] } else { more[index - 5] })
    };
    let mut ecr = with(["magnet.0.outer_radius", "wave.frequency", "thruster.radius"]);
    ecr[1] = "wave.power";
    vec![
        ("helicon", with(["magnet.0.current", "magnet.0.radius", "thruster.radius"])),
        ("ecr", ecr),
        ("cubesat", OF_RINGS),
        ("helicon-antenna", with(["magnet.0.current", "antenna.to", "antenna.frequency"])),
        ("ecr-coaxial", with(["magnet.0.outer_radius", "antenna.to", "antenna.frequency"])),
        ("cubesat-antenna", with(["magnet.0.outer_radius", "antenna.to", "antenna.frequency"])),
    ]
}

/// The run of a `case` on so many `threads`, with its slopes by some `keys`.
pub(crate) fn with_slopes(case: &LoadedCase, keys: &[&str], threads: usize) -> Result<RunRecord> {
    let mut run = Run::default();
    run.sensitivities = keys.iter().map(ToString::to_string).collect();
    on_threads(threads, || run.simulate(case))?
}

/// Each result's central difference by a `key`, over this `share` of it to each side. A `run` makes each of the two.
fn differences(case: &LoadedCase, key: &str, share: f64, run: fn() -> Run) -> Result<impl Fn(&str) -> f64 + use<>> {
    let (own, _) = case.number(key).context("the key is a number")?;
    let step = share * LoadedCase::scale_of_place(key).unwrap_or(own);
    let side = |step: f64| {
        let case = case.with_settings(&[case.setting(key, own + step)])?;
        on_threads(1, || run().simulate(&case))?
    };
    let both = side_by_side([step, -step], 2, side).into_iter().collect::<Result<Vec<_>>>()?;
    Ok(move |name: &str| (value(&both[0], name) - value(&both[1], name)) / (2.0 * step))
}

/// One whose antenna settles as far as a fit's does.
fn settled_run() -> Run {
    let mut run = Run::default();
    run.neighbour = Some(Neighbour::default());
    run
}

pub(super) fn against_differences() -> Result<()> {
    let cores = std::thread::available_parallelism()?.get();
    let mut table = Table::new(&[
        "example",
        "key",
        "thrust's slope",
        "less the short difference, %",
        "the long one",
        "load's slope",
        "less the short difference, %",
        "the long one",
    ]);
    // For the thrust and the load, the largest differences from the short difference and from the long one.
    let mut worst = [[0.0f64; 2]; 2];
    for (name, keys) in examples() {
        // A number of columns that changed between two runs would be a jump.
        let columns = quick(name, "")?.problem.model().flow().context("it has a flow")?.setup.columns();
        let case = quick(name, &format!("axisymmetric.columns={columns};axisymmetric.extent=10 m"))?;
        let record = with_slopes(&case, &keys, cores)?;
        for key in keys {
            let (short, long) =
                (differences(&case, key, 1e-4, settled_run)?, differences(&case, key, 1e-2, Run::default)?);
            let size = LoadedCase::scale_of_place(key).or(case.number(key).map(|(own, _)| own)).unwrap_or_default();
            let mut row = vec![format!("`{name}`"), key.into()];
            for (name, worst) in ["thrust", "antenna_resistance"].into_iter().zip(&mut worst) {
                let Some(slopes) = record.summary.sensitivities.get(name) else {
                    row.extend([""; 3].map(String::from));
                    continue;
                };
                let [slope, long] = [slopes[key], long(name)].map(|own| own * size / value(&record, name));
                let short = 100.0 * (slopes[key] / short(name) - 1.0);
                *worst = [worst[0].max(short.abs()), worst[1].max((slope - long).abs())];
                row.extend([format!("{slope:+.3}"), format!("{short:+.2}"), format!("{long:+.3}")]);
            }
            table.row(row);
        }
    }
    println!(
        "{table}\nA slope is the per cent for one per cent of its key, or for 0.2 mm. The differences reach 0.01 % and 1 % to each side."
    );
    let mut summary = Table::new(&[
        "largest difference",
        "over ±0.01 % of a key, % of the slope",
        "over ±1 %, % of the result for 1 % of the key",
    ]);
    for (name, [short, long]) in ["thrust", "antenna's resistance"].into_iter().zip(worst) {
        summary.row([name.into(), format!("{short:.2}"), format!("{long:.3}")]);
    }
    exhibit("slopes", summary)
}

pub(super) fn survey(seed: u64) -> Result<()> {
    const COUNT: usize = 40;
    let plain =
        drawn(true, seed).into_iter().map(|(_, case)| case.with_settings(&["axisymmetric.refinement=1".into()]));
    let plain = plain.take(COUNT).collect::<Result<Vec<_>, _>>()?;
    let (mut lines, mut holds) = (Vec::new(), true);
    for (label, cases) in
        [("with no antenna", plain), ("with one", driven(seed)?.into_iter().step_by(100 / COUNT).collect())]
    {
        let work = |case: &LoadedCase| with_slopes(case, &[FLOW, LENGTH, PLACE], 1).ok();
        let runs: Vec<_> =
            side_by_side(&cases, std::thread::available_parallelism()?.get(), work).into_iter().flatten().collect();
        let lacking: Vec<_> = runs.iter().filter(|run| run.summary.sensitivities.is_empty()).collect();
        lacking.iter().for_each(|run| println!("{}", run.case));
        lines.push(format!(
            "Of {} thrusters {label} that burn, {} have their slopes.",
            runs.len(),
            runs.len() - lacking.len()
        ));
        holds &= 20 * lacking.len() <= runs.len();
    }
    exhibit("outcome", lines.join(" "))?;
    ensure!(holds, "too few have slopes");
    Ok(())
}
