//! How a case's results depend on its numerics. For the transient method, that is the paper's Table 2.

mod steady;

use std::path::Path;

use anyhow::Result;
use mn_case::{Adjustments, LoadedCase, Problem};
use mn_report::RunRecord;
use mn_units::Unit;

use crate::runs::{interpolate, number, publish, run_all, with_error};
use crate::table::Table;

const EXTENSION: f64 = 1.35;

/// Runs the study. Unless `full`, a transient case's nominal run
/// has the draft's particles on 1.5 times its cells, at half its step.
pub fn run(path: &Path, full: bool) -> Result<()> {
    let load = |settings: &[String]| LoadedCase::open(path, &Adjustments::new(!full, settings));
    let base = load(&[])?;
    if base.problem.scheme.is_steady() {
        return steady::run(path);
    }
    let number = |key: &str| number(&base, key);
    let (refine, shorten) = if full { (1.0, 1.0) } else { (1.5, 0.5) };
    let cells = number("numerics.cells")? * refine;
    let dt = number("numerics.time_step")? * shorten;
    let particles = number("numerics.particles_per_cell")?;
    let stretch = number("numerics.stretch")?;
    let nominal = [
        format!("numerics.cells={cells:.0}"),
        format!("numerics.stretch={stretch}"),
        format!("numerics.time_step={dt:e} s"),
    ];

    // The map's shape is fixed, so as many more cells keep the first and the last cell as they are. The ions need as
    // much longer to cross.
    let from = number("domain.from")?;
    let to = number("domain.to")?;
    let mut extended = vec![
        format!("domain.to={:e} m", from + EXTENSION * (to - from)),
        format!("numerics.cells={:.0}", EXTENSION * cells),
    ];
    extended.extend(number("run.duration").map(|duration| format!("run.duration={:e} s", EXTENSION * duration)));
    let variants = [
        ("nominal", "nominal", vec![]),
        ("extended", "domain +35 %", extended),
        ("seed", "another seed", vec![format!("numerics.seed={}", base.problem.numerics.seed.wrapping_add(1))]),
        ("step", "2Δt", vec![format!("numerics.time_step={:e} s", 2.0 * dt)]),
        ("particles", "N_p/2", vec![format!("numerics.particles_per_cell={}", 0.5 * particles)]),
        ("cells", "N_g/2", vec![format!("numerics.cells={:.0}", 0.5 * cells)]),
    ];
    let mut cases = Vec::new();
    for (name, label, settings) in variants {
        match load(&[&nominal[..], &settings, &[format!("title={label}")]].concat()) {
            Ok(case) => cases.push((name.to_string(), case)),
            Err(error) if !cases.is_empty() => eprintln!("leaving out {label}: {error}"),
            Err(error) => return Err(error.into()),
        }
    }
    let stem = path.file_stem().unwrap_or_default().display();
    let study = format!("convergence-{stem}{}", if full { "-full" } else { "" });
    let records = run_all(&study, &cases)?;

    let mut table = Table::new(&["run", "err φ", "err T_e∥", "err q_e∥", "φ_D, V", "thrust, mN", "wall time, s"]);
    for (index, record) in records.iter().enumerate() {
        let errors = [("phi", Unit::Potential), ("T_e_par", Unit::Temperature), ("q_e_par", Unit::HeatFlux)].map(
            |(name, unit)| {
                if index == 0 {
                    "–".into()
                } else {
                    format!("{:.1e}", error(&base.problem, &records[0], record, name, unit))
                }
            },
        );
        let rest = [
            with_error(record, "phi_downstream", 1.0, 2),
            with_error(record, "thrust", 1e3, 4),
            format!("{:.0}", record.summary.cost.wall_seconds),
        ];
        table.row([record.summary.title.clone()].into_iter().chain(errors).chain(rest));
    }
    publish(
        &study,
        &[(
            "changes",
            format!(
                "The nominal run has {cells:.0} cells of {particles} particles, and Δt = {:.2} ns.\n\n{table}",
                1e9 * dt
            ),
        )],
        &records,
    )
}

/// The paper's norm, ∫(Q − Q_nominal)² dz/(z_D − z_U) over the nominal domain, with Q in the solver's units.
fn error(problem: &Problem, nominal: &RunRecord, other: &RunRecord, name: &str, unit: Unit) -> f64 {
    let z = nominal.dataset.values("z");
    let widths = nominal.dataset.values("dz");
    let difference = |cell: usize| {
        interpolate(other.dataset.values("z"), other.dataset.values(name), z[cell]) - nominal.dataset.values(name)[cell]
    };
    let integral: f64 =
        (0..z.len()).map(|cell| problem.setting.scales.from_si(difference(cell), unit).powi(2) * widths[cell]).sum();
    integral / widths.iter().sum::<f64>()
}
