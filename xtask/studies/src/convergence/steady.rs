//! Whether the steady method's answer depends on its numerics, and whether its errors are honest.

use std::path::Path;

use anyhow::{Result, ensure};
use mn_case::{Adjustments, LoadedCase};

use mn_results::Health;

use crate::runs::{HEADLINE, honesty, number, publish, run_all, value};
use crate::table::Table;

const SEEDS: usize = 32;
const LARGEST_CHANGE: f64 = 0.01;
const HONEST: std::ops::RangeInclusive<f64> = 0.7..=1.4;

/// A run's estimate of what twice the tube would do, over what it does.
const DOMAIN_ESTIMATE: std::ops::RangeInclusive<f64> = 0.5..=2.0;

pub(super) fn run(path: &Path) -> Result<()> {
    let load = |settings: &[String]| LoadedCase::open(path, &Adjustments::new(false, settings));
    let base = load(&[])?;
    let variants = [
        ("cells", 2.0, "", "twice the cells"),
        ("particles_per_cell", 4.0, "", "four times the particles"),
        ("time_step", 0.5, " s", "half the step"),
        ("relaxation", 0.5, "", "half the relaxation"),
        ("start_temperature", 0.5, "", "a start half as hot"),
    ];
    let hastening = base.value("numerics.hastening").map(|factor| format!("numerics.hastening={factor}"));
    let variants = [
        &variants[..],
        hastening.as_ref().map(|_| ("hastening", 1.0 / 1.5, "", "two thirds of the hastening")).as_slice(),
    ]
    .concat();
    let mut cases = Vec::new();
    for &(key, factor, unit, label) in &variants {
        let changed = factor * number(&base, &format!("numerics.{key}"))?;
        let own = [format!("numerics.{key}={changed}{unit}"), format!("title={label}")];
        cases.push((key.to_string(), load(&[hastening.as_slice(), &own].concat())?));
    }
    let [from, to] = [number(&base, "domain.from")?, number(&base, "domain.to")?];
    let longer = load(&[format!("domain.to={:e} m", 2.0 * to - from), "title=twice the tube".into()])?;
    cases.push(("domain".into(), longer));
    for seed in 1..=SEEDS {
        cases.push((format!("seed-{seed}"), load(&[format!("numerics.seed={seed}")])?));
    }
    let stem = path.file_stem().unwrap_or_default().display();
    let study = format!("convergence-{stem}");
    let records = run_all(&study, &cases)?;
    let (changed, rest) = records.split_at(variants.len());
    let (longer, seeds) = (&rest[0], &rest[1..]);

    let mean = |name| seeds.iter().map(|record| value(record, name)).sum::<f64>() / SEEDS as f64;
    let heading = format!("`{stem}`: change from the seeds' mean, %");
    let mut table = Table::new(&[&heading, "thrust", "φ_D", "φ_∞"]);
    let mut holds = records.iter().all(|record| record.summary.steady);
    for record in changed.iter().chain([longer]) {
        let changes = HEADLINE.map(|name| value(record, name) / mean(name) - 1.0);
        // The tube's length is a part of the model, and not of its numerics: a run must only own up to it.
        holds &= std::ptr::eq(record, longer) || changes.iter().all(|change| change.abs() < LARGEST_CHANGE);
        table.row(
            [record.summary.title.clone()].into_iter().chain(changes.map(|change| format!("{:+.2}", 100.0 * change))),
        );
    }
    let stated =
        seeds.iter().filter_map(|seed| seed.summary.health[Health::DomainChange.name()]).sum::<f64>() / SEEDS as f64;
    holds &= DOMAIN_ESTIMATE.contains(&(stated / (value(longer, "thrust") / mean("thrust") - 1.0)));
    table.row(["a run's estimate of that".into(), format!("{:+.2}", 100.0 * stated), "".into(), "".into()]);
    let errors =
        HEADLINE.map(|name| seeds.iter().map(|seed| seed.summary.results[name].error).sum::<f64>() / mean(name).abs());
    table.row(
        ["one run's stated error".into()]
            .into_iter()
            .chain(errors.map(|sum| format!("{:.2}", 100.0 * sum / SEEDS as f64))),
    );
    let ratios = HEADLINE.map(|name| honesty(seeds, name));
    holds &= ratios.iter().all(|ratio| HONEST.contains(ratio));
    table.row(["scatter over stated error".into()].into_iter().chain(ratios.map(|ratio| format!("{ratio:.2}"))));
    publish(&study, &[("changes", table.to_string())], &records[..=variants.len()])?;
    ensure!(
        holds,
        "a run was not steady, a result moved by 1 % or more, the domain's effect was misjudged, or an error is not within {HONEST:?} of the scatter"
    );
    Ok(())
}
