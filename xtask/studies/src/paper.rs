//! The paper's five cases beside its Table 1, its own method beside ours, and its qualitative findings.

use anyhow::Result;
use mn_report::RunRecord;

use crate::runs::{MAIN_HEADINGS, example, interpolate, main_results, publish, run_all, value, with_error};
use crate::table::Table;

const CASES: [&str; 5] = ["O", "L", "M", "H", "X"];

/// Table 1 of Merino et al., arXiv:2606.09771, and its caption: a result, its label, its factor from SI, its digits,
/// and its value in each case.
#[rustfmt::skip]
const PUBLISHED: [(&str, &str, f64, usize, [f64; 5]); 5] = [
    ("phi_downstream", "φ_D, V", 1.0, 2, [-21.30, -28.03, -34.20, -50.01, -69.02]),
    ("phi_infinity", "φ_∞, V", 1.0, 2, [-29.21, -31.81, -38.36, -60.88, -91.93]),
    ("thrust_electrons", "F_eD, mN", 1e3, 4, [0.02463, 0.01608, 0.01585, 0.02824, 0.03903]),
    ("thrust_ions", "F_iD, mN", 1e3, 4, [0.2044, 0.2218, 0.2372, 0.2725, 0.3061]),
    ("efficiency", "η_F, %", 100.0, 2, [79.04, 82.58, 83.40, 74.86, 67.78]),
];
/// What the caption gives for every case alike.
const COMMON: [(&str, &str, f64, f64); 6] = [
    ("mass_flow", "Γ, µg/s", 1e9, 0.56),
    ("electron_source_density", "n_e*/n_i*", 1e-18, 0.59),
    ("power_electrons", "P_eU, W", 1.0, 39.0),
    ("power_ions", "P_iU, W", 1.0, 19.0),
    ("momentum_electrons", "F_eU, mN", 1e3, 0.11),
    ("momentum_ions", "F_iU, mN", 1e3, 0.11),
];

/// The resolution of the comparison of methods, which the Cartesian mover's cost limits.
const COARSE: [&str; 2] = ["numerics.cells=96", "numerics.particles_per_cell=40"];
const CARTESIAN: &str = "numerics.mover=Cartesian";
const CHARGE: &str = "controllers.downstream_error=Charge";

/// Runs the study, at the paper's resolution if `full`.
pub fn run(full: bool) -> Result<()> {
    let study = if full { "paper-full" } else { "paper" };
    let methods: [(&str, &str, &[&str]); 6] = [
        ("M", "Cartesian-Charge", &[CARTESIAN, CHARGE]),
        ("O", "Cartesian-Charge", &[CARTESIAN, CHARGE]),
        ("M", "Invariant-Charge", &[CHARGE]),
        ("O", "Invariant-Charge", &[CHARGE]),
        ("M", "Invariant-Field", &[]),
        ("O", "Invariant-Field", &[]),
    ];
    let mut cases = Vec::new();
    for (name, method, settings) in methods {
        cases.push((format!("{name}-{method}"), example(name, true, &[&COARSE, settings].concat())?));
    }
    for name in CASES {
        cases.push((
            name.into(),
            example(name, !full, if full { &[] } else { &["numerics.particles_per_cell=300"][..] })?,
        ));
    }
    let records = run_all(study, &cases)?;
    let (compared, five) = records.split_at(methods.len());

    let mut by_method =
        Table::new(&[&["case", "mover, error for φ_D"], &MAIN_HEADINGS[..], &["Γ, µg/s", "n_e*/n_i*"]].concat());
    for index in [5, 3, 1, 4, 2, 0] {
        let (name, method, _) = methods[index];
        let record = &compared[index];
        let flows = [with_error(record, "mass_flow", 1e9, 3), with_error(record, "electron_source_density", 1e-18, 3)];
        by_method.row([name.into(), method.replace('-', ", ")].into_iter().chain(main_results(record)).chain(flows));
    }
    let parts = [
        ("table-1", table_one(five)),
        ("caption", caption(&five[2])),
        ("methods", by_method),
        ("offset", offset(five)),
        ("findings", findings(five)),
    ];
    publish(study, &parts.map(|(name, table)| (name, table.to_string())), five)
}

fn difference(ours: f64, theirs: f64) -> String {
    format!("{:+.1} %", 100.0 * (ours / theirs - 1.0))
}

fn table_one(records: &[RunRecord]) -> Table {
    let mut table = Table::new(&[&["", ""], &CASES[..]].concat());
    for (name, label, factor, digits, published) in PUBLISHED {
        let pairs = || records.iter().zip(published);
        table.row(
            [label.into(), "mnsim".into()]
                .into_iter()
                .chain(records.iter().map(|record| with_error(record, name, factor, digits))),
        );
        table.row([String::new(), "paper".into()].into_iter().chain(
            pairs().map(|(record, theirs)| format!("{theirs} ({})", difference(factor * value(record, name), theirs))),
        ));
    }
    let state = |record: &RunRecord| if record.summary.steady { "yes" } else { "no" }.into();
    table.row(["steady".into(), "mnsim".into()].into_iter().chain(records.iter().map(state)));
    table
}

/// The thrust over the paper's, and the same for each unit of mass flow.
fn offset(records: &[RunRecord]) -> Table {
    let ([_, _, electrons, ions, _], (flow, _, factor, their_flow)) = (PUBLISHED.map(|row| row.4), COMMON[0]);
    let mut table = Table::new(&[&["ours over the paper's"], &CASES[..]].concat());
    for (label, is_per_flow) in [("thrust", false), ("thrust per unit of mass flow", true)] {
        let cell = |(case, record): (usize, &RunRecord)| {
            let flows = if is_per_flow { factor * value(record, flow) / their_flow } else { 1.0 };
            difference(1e3 * value(record, "thrust") / flows, electrons[case] + ions[case])
        };
        table.row([label.into()].into_iter().chain(records.iter().enumerate().map(cell)));
    }
    table
}

fn caption(record: &RunRecord) -> Table {
    let mut table = Table::new(&["case M", "mnsim", "paper", "difference"]);
    for (name, label, factor, theirs) in COMMON {
        table.row([
            label.into(),
            with_error(record, name, factor, 3),
            theirs.to_string(),
            difference(factor * value(record, name), theirs),
        ]);
    }
    table
}

fn findings(records: &[RunRecord]) -> Table {
    let o = &records[0].dataset;
    let m = &records[2].dataset;
    let z = m.values("z");
    let resonance = m.values("z_resonance")[0];
    let largest = |values: &[f64]| (0..values.len()).max_by(|&a, &b| values[a].total_cmp(&values[b])).unwrap_or(0);
    let mut table = Table::new(&["the paper finds", "holds", "measured"]);
    let mut add = |claim: &str, holds: bool, measured: String| {
        table.row([claim.into(), if holds { "yes" } else { "no" }.into(), measured])
    };

    let best = CASES[largest(&records.iter().map(|record| value(record, "efficiency")).collect::<Vec<_>>())];
    add("efficiency peaks at a low power", ["L", "M"].contains(&best), format!("it is highest in {best}"));

    // A resonance is about half a centimetre wide.
    let near: Vec<usize> = (1..z.len() - 1).filter(|&cell| (z[cell] - resonance).abs() < 0.006).collect();
    let peaks = records[1..].iter().zip(&CASES[1..]).filter_map(|(record, name)| {
        let t = record.dataset.values("T_e_perp");
        near.iter().find(|&&c| t[c] > t[c - 1] && t[c] > t[c + 1]).map(|&c| format!("{name} at {:.2} cm", 100.0 * z[c]))
    });
    let peaks: Vec<String> = peaks.collect();
    add(
        "T⊥ peaks at the resonance",
        !peaks.is_empty(),
        format!("a maximum in {}; R is at {:.2} cm", peaks.join(", "), 100.0 * resonance),
    );

    let [before, after] = [-0.005, 0.005].map(|shift| 1e-4 * interpolate(z, m.values("q_e_perp"), resonance + shift));
    add(
        "q⊥ changes sign there",
        before * after < 0.0,
        format!("M: {before:.2} W/cm² at R − 5 mm, {after:.2} at R + 5 mm"),
    );

    let [empty, filled] =
        [o, m].map(|data| 100.0 * interpolate(data.values("z_map"), data.values("fraction_trapped"), resonance));
    add(
        "the trapped region is nearly empty in O and filled in M",
        empty < 0.25 * filled,
        format!("at R, {empty:.0} % of the electrons in O and {filled:.0} % in M"),
    );

    let phases = m.values("gyrophase");
    let bunching = |f: &[f64]| {
        let [cosine, sine] =
            [f64::cos, f64::sin].map(|part| f.iter().zip(phases).map(|(f, &phase)| f * part(phase)).sum::<f64>());
        cosine.hypot(sine) / f.iter().sum::<f64>()
    };
    let along: Vec<f64> = m.values("f_e_gyrophase").chunks(phases.len()).map(bunching).collect();
    let most = along[largest(&along)];
    let place = m.values("z_map")[largest(&along)];
    add(
        "gyrophases bunch at R",
        (place - resonance).abs() < 0.006,
        format!(
            "M: the mean unit phasor is longest, {most:.2}, at {:.2} cm; at U it is {:.2}",
            100.0 * place,
            along[0]
        ),
    );
    table
}
