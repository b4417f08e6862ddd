//! The fits of the built-in cross sections, repeated from a file of LXCat's.
//!
//! Each of the file's processes gets a curve of its own. The misfit is that of ln σ at the table's rows, and with more
//! weight that of the logarithm of the Maxwellian rate, which is what a discharge feels.

use std::convert::Infallible;
use std::path::Path;

use anyhow::{Context, Result, anyhow};
use mn_gas::{CrossSections, Curve, Kind, Process};

use crate::table::Table;

const GASES: [&str; 3] = ["Xe", "Kr", "Ar"];
/// The temperatures at which the rates are fitted, in eV,
const FITTED: [f64; 9] = [1.5, 2.0, 3.0, 5.0, 8.0, 12.0, 20.0, 35.0, 60.0];
/// and those at which they are shown.
const SHOWN: [f64; 6] = [2.0, 3.0, 5.0, 10.0, 20.0, 50.0];
/// The cross section is fitted from 0.1 eV above its threshold, at this many energies that grow by this factor.
const ENERGIES: (i32, f64) = (40, 1.24);
/// A rate counts as much as this many cross sections.
const RATE_WEIGHT: f64 = 10.0;
/// Below this share of its peak, a cross section's misfit counts as a difference and not as a ratio.
const FLOOR: f64 = 0.05;

/// Prints each curve's coefficients, and the built-in set's rates over the file's.
pub fn run(file: &Path) -> Result<()> {
    let bytes = std::fs::read(file).with_context(|| format!("cannot read {}", file.display()))?;
    let temperatures = SHOWN.map(|temperature| format!("{temperature} eV"));
    let headings: Vec<&str> =
        ["built in, over the file's"].into_iter().chain(temperatures.iter().map(|t| &**t)).collect();
    let mut table = Table::new(&headings);
    for gas in GASES {
        let (source, _) = mn_case::read_cross_sections(&bytes, gas).map_err(|cause| anyhow!(cause))?;
        let built_in = CrossSections::built_in(gas).context("the gas is built in")?;
        println!("{gas}");
        let elastic = built_in.of(Kind::Elastic).next().context("it has elastic scattering")?;
        println!("  elastic scattering: {:?}", fit(elastic, &source).curve);
        for process in source.of(Kind::Excitation).chain(source.of(Kind::Ionisation)) {
            let start = Process { curve: Curve::Hump([2.0, 10.0, 1.0, 0.7]), ..process.clone() };
            let found = fit(&start, &CrossSections(vec![process.clone()]));
            println!("  {} from {} eV: {:?}", found.kind.noun(), found.threshold, found.curve);
        }
        for kind in [Kind::Elastic, Kind::Excitation, Kind::Ionisation] {
            let mut row = |what: &str, figure: fn(&CrossSections, Kind, f64) -> f64| {
                let ratios = SHOWN.map(|at| figure(&built_in, kind, at) / figure(&source, kind, at));
                let name = format!("{gas}, {}: {what}", kind.noun());
                table.row([name].into_iter().chain(ratios.map(|ratio| format!("{ratio:.3}"))));
                let values = SHOWN.map(|at| significant(1e14 * figure(&source, kind, at)).to_string());
                println!("  the file's {what} of {}, in 1e-14: {}", kind.noun(), values.join(", "));
            };
            row("rate", CrossSections::rate);
            if kind != Kind::Elastic {
                row("energy loss", CrossSections::loss);
            }
        }
    }
    println!("\n{table}");
    Ok(())
}

fn significant(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

fn coefficients(curve: &mut Curve) -> Vec<&mut f64> {
    match curve {
        Curve::Hump(shape) => shape.iter_mut().collect(),
        Curve::Ramsauer(fall, peak, tail) => fall.iter_mut().chain(peak).chain(tail).collect(),
        _ => Vec::new(),
    }
}

/// The process of the form of `start` that is nearest to those of its kind in `source`, to three digits.
fn fit(start: &Process, source: &CrossSections) -> Process {
    let kind = start.kind;
    let with = |logarithms: &[f64], round: fn(f64) -> f64| {
        let mut process = start.clone();
        coefficients(&mut process.curve).into_iter().zip(logarithms).for_each(|(own, log)| *own = round(log.exp()));
        process
    };
    let end = source.0.iter().filter(|own| own.kind.noun() == kind.noun()).filter_map(Process::end).fold(1e3, f64::min);
    let energies: Vec<f64> =
        (0..ENERGIES.0).map(|step| start.threshold + 0.1 * ENERGIES.1.powi(step)).filter(|&e| e <= end).collect();
    let floor = FLOOR * energies.iter().map(|&energy| source.total(kind, energy)).fold(0.0, f64::max);
    let figures = |set: &CrossSections| -> Vec<f64> {
        let sections = energies.iter().map(|&energy| (set.total(kind, energy) + floor).ln());
        sections.chain(FITTED.map(|temperature| RATE_WEIGHT * set.rate(kind, temperature).ln())).collect()
    };
    let wanted = figures(source);
    let misfit = |logarithms: &[f64]| {
        let found = figures(&CrossSections(vec![with(logarithms, |value| value)]));
        Ok::<_, Infallible>(Some(found.iter().zip(&wanted).map(|(found, wanted)| found - wanted).collect()))
    };
    let first: Vec<f64> = coefficients(&mut start.curve.clone()).into_iter().map(|own| own.ln()).collect();
    let ranges = &vec![mn_fit::UNBOUNDED; first.len()];
    let search = mn_fit::Search { ranges, step: 1e-6, resolution: 0.0, tolerance: 1e-10, most_steps: 500 };
    let Ok(minimum) = search.minimise(&first, misfit);
    with(&minimum.map_or(first, |minimum| minimum.parameters), significant)
}
