//! Published thrusters against the two chambers.
//!
//! Each case in `cases/published` says what was published and what was assumed. Its comments have a line `measured:` with
//! the thrust, and a line `varied:` with another choice of its main assumption.

mod antennas;

use std::fmt::Write;

use anyhow::{Context, Result};
use mn_case::{Adjustments, LoadedCase};
use mn_report::RunRecord;

use crate::exhibit::{exhibit, picture};
use crate::runs::{folder, repository, run_all, value};
use crate::table::Table;

/// A thrust and the ends of its band, in mN.
type Prediction = [f64; 3];
const MODELS: [(&str, &str); 2] = [("along the axis", "#d55e00"), ("in two dimensions", "#0072b2")];

struct Published {
    title: String,
    measured: f64,
    /// By each of the models, unless it cannot run the case.
    predicted: [Option<Prediction>; 2],
}

fn prediction(record: &RunRecord) -> Option<Prediction> {
    let of = |name: &str| Some(1e3 * record.summary.results.get(name)?.value);
    Some([of("thrust")?, of("thrust_low")?, of("thrust_high")?])
}

/// Runs the study.
pub fn run() -> Result<()> {
    let mut paths: Vec<_> =
        std::fs::read_dir(repository("cases/published"))?.map(|entry| Ok(entry?.path())).collect::<Result<_>>()?;
    paths.sort();
    let mut table = Table::new(&[
        "thruster",
        "measured, mN",
        MODELS[0].0,
        MODELS[1].0,
        "with another assumption",
        "ions' energy over the source's T_e",
        "factor of divergence",
    ]);
    let (mut all, mut driven) = (Vec::new(), Vec::new());
    for path in &paths {
        let text = std::fs::read_to_string(path)?;
        let marked = |mark: &str| {
            text.lines()
                .find_map(|line| line.strip_prefix(mark))
                .with_context(|| format!("{} has no line {mark}", path.display()))
        };
        let measured: f64 = marked("// measured: ")?.trim_end_matches(" mN").parse()?;
        let (other, setting) = marked("// varied: ")?.split_once(": ").context("write it as WORDS: KEY=VALUE")?;
        let load = |name: &str, settings: &[&str]| {
            let name = format!("{}{name}", path.file_stem().unwrap_or_default().display());
            LoadedCase::open(path, &Adjustments::new(false, settings)).map(|case| (name, case))
        };
        // A tube needs a magnet.
        let cases: Vec<_> = [load("", &[])?, load("-varied", &[setting, "axisymmetric.band=false"])?]
            .into_iter()
            .chain(load("-axis", &["axisymmetric=None"]).ok())
            .collect();
        driven.push((measured, cases[0].clone()));
        let records = run_all("validate", &cases)?;
        let own = Published {
            title: records[0].summary.title.clone(),
            measured,
            predicted: [records.get(2).and_then(prediction), prediction(&records[0])],
        };
        let [axis, flow] = own
            .predicted
            .map(|own| own.map_or("–".into(), |[thrust, low, high]| format!("{thrust:.1} ({low:.1} to {high:.1})")));
        let varied = if records[1].summary.steady {
            format!("{:.1}", 1e3 * value(&records[1], "thrust"))
        } else {
            "not steady".into()
        };
        let energy = value(&records[0], "probe_ion_energy") / value(&records[0], "source_electron_temperature");
        table.row([
            own.title.clone(),
            measured.to_string(),
            axis,
            flow,
            format!("{varied}, {other}"),
            format!("{energy:.1}"),
            format!("{:.2}", value(&records[0], "efficiency_divergence")),
        ]);
        all.push(own);
    }
    exhibit("thrusters", table)?;
    let accuracy = [0, 1].map(|model| {
        let pairs: Vec<(f64, Prediction)> =
            all.iter().filter_map(|own| Some((own.measured, own.predicted[model]?))).collect();
        let mean = |term: fn(f64) -> f64| {
            pairs.iter().map(|(measured, own)| term((own[0] / measured).ln())).sum::<f64>() / pairs.len() as f64
        };
        let inside = pairs.iter().filter(|(measured, [_, low, high])| (low..=high).contains(&measured)).count();
        format!(
            "Against {} published thrusters, the thrust {} is typically off by a factor of {:.1}, and is {:.1} times the measurement \
             in the mean. {inside} of them lie in their band.",
            pairs.len(),
            MODELS[model].0,
            mean(f64::abs).exp(),
            mean(|ratio| ratio).exp(),
        )
    });
    exhibit("tube-accuracy", &accuracy[0])?;
    exhibit("accuracy", &accuracy[1])?;
    let (plot, svg) = (folder("validate").join("published.svg"), svg(&all)?);
    std::fs::write(&plot, &svg)?;
    picture("published", "Predicted against measured thrust, for both chambers", &svg)?;
    println!("The plot is {}.", plot.display());
    antennas::published(&driven)?;
    antennas::onera()
}

/// Predicted against measured, on logarithmic axes from 0.3 to 200 mN.
fn svg(all: &[Published]) -> Result<String> {
    let along = |thrust: f64| 400.0 * (thrust.max(0.3) / 0.3).ln() / (200.0f64 / 0.3).ln();
    let (x, y) = (|thrust| 60.0 + along(thrust), |thrust| 410.0 - along(thrust));
    let mut svg = String::from(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 470 460" width="470" font-family="sans-serif" font-size="13" data-format="1">
<rect width="470" height="460" fill="white"/><rect x="60" y="10" width="400" height="400" fill="none" stroke="black"/>
<path d="M60 410 L460 10" stroke="#999"/><text x="260" y="448" text-anchor="middle">measured thrust (mN)</text>
<text transform="translate(18 210) rotate(-90)" text-anchor="middle">predicted thrust, with its band (mN)</text>
"##,
    );
    for tick in [1.0, 10.0, 100.0] {
        writeln!(
            svg,
            r##"<path d="M{0:.0} 10 V410 M60 {1:.0} H460" stroke="#eee"/><text x="{0:.0}" y="428" text-anchor="middle">{tick}</text><text x="54" y="{1:.0}" dy="4" text-anchor="end">{tick}</text>"##,
            x(tick),
            y(tick)
        )?;
    }
    for (model, (name, colour)) in MODELS.iter().enumerate() {
        writeln!(svg, r#"<text x="75" y="{}" fill="{colour}">● {name}</text>"#, 32 + 20 * model)?;
        for (own, [thrust, low, high]) in all.iter().filter_map(|own| Some((own, own.predicted[model]?))) {
            let x = x(own.measured) + 4.0 * model as f64 - 2.0;
            writeln!(
                svg,
                r#"<path d="M{x:.0} {:.0} V{:.0}" stroke="{colour}"/><circle cx="{x:.0}" cy="{:.0}" r="4" fill="{colour}"><title>{}</title></circle>"#,
                y(low),
                y(high),
                y(thrust),
                own.title
            )?;
        }
    }
    Ok(svg + "</svg>\n")
}
