//! What light stand-in ions change, what particle noise changes, and whether the stated errors are honest.

use anyhow::Result;

use crate::runs::{MAIN_HEADINGS, example, honesty, main_results, publish, run_all};
use crate::table::Table;

const SEEDS: usize = 8;

/// Runs the study on the paper's nozzle, in draft.
pub fn run() -> Result<()> {
    let mut cases = Vec::new();
    let mut add = |name: String, base: &str, settings: &[String]| -> Result<()> {
        cases.push((
            name.replace(", ", "-").replace(' ', "_"),
            example(base, true, &[settings, &[format!("title={name}")]].concat())?,
        ));
        Ok(())
    };
    for ratio in [1836.0f64, 400.0] {
        // The wave has the same energy per ion as in case M, and each run lasts as many transits.
        let slowing = (ratio / 100.0).sqrt();
        for (base, wave) in [("M", Some(format!("wave.power={:.2} W", 10.0 / slowing))), ("O", None)] {
            for (ions, time) in [("Exact", slowing), ("Light(100)", 1.0)] {
                let mut settings = vec![
                    format!("source.ion=MassRatio({ratio})"),
                    format!("numerics.ions={ions}"),
                    "numerics.particles_per_cell=80".into(),
                ];
                settings.extend([
                    format!("run.duration={:.2} us", 5.0 * time),
                    format!("run.average_last={:.2} us", 1.5 * time),
                ]);
                settings.extend(wave.clone());
                add(
                    format!("{ratio}, {}, {}", if wave.is_some() { "wave" } else { "no wave" }, &ions[..5]),
                    base,
                    &settings,
                )?;
            }
        }
    }
    // Light(400) takes twice as long to cross the tube, so with half the particles it costs what the draft does.
    for (base, wave, power) in [("O", "no wave", None), ("M", "0.2 W", Some("wave.power=0.2 W".to_string()))] {
        for (mass, particles, microseconds) in [(100, 800, 6), (100, 200, 6), (400, 100, 12)] {
            let settings = [
                "source.ion=Xenon".into(),
                format!("numerics.ions=Light({mass})"),
                format!("numerics.particles_per_cell={particles}"),
                format!("run.duration={microseconds} us"),
                format!("run.average_last={} us", microseconds / 3),
            ];
            let name = format!("xenon, {wave}, Light {mass}, {particles} per cell");
            add(name, base, &[&settings, power.as_slice()].concat())?;
        }
    }
    for seed in 1..=SEEDS {
        add(
            format!("seed {seed}"),
            "M",
            &[format!("numerics.seed={seed}"), "numerics.particles_per_cell=60".into(), "numerics.cells=96".into()],
        )?;
    }
    let records = run_all("equivalence", &cases)?;
    let (compared, seeds) = records.split_at(records.len() - SEEDS);

    let mut table = Table::new(&[&["ions"], &MAIN_HEADINGS[..], &["spurious power, W"]].concat());
    for record in compared {
        let spurious = format!("{:.2}", record.summary.health["spurious_power"].unwrap_or(f64::NAN));
        table.row([record.summary.title.clone()].into_iter().chain(main_results(record)).chain([spurious]));
    }
    let mut scatter = Table::new(&["result", "scatter over eight seeds / stated error"]);
    for name in ["thrust", "efficiency", "phi_downstream", "phi_infinity"] {
        scatter.row([name.into(), format!("{:.2}", honesty(seeds, name))]);
    }
    publish("equivalence", &[("light-ions", table.to_string()), ("scatter", scatter.to_string())], compared)
}
