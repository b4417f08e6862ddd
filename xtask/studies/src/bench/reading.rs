//! The time to read long tables, against a plain parse of the same numbers.

use std::time::Instant;

use anyhow::Result;

use crate::exhibit::exhibit;
use crate::table::Table;

fn seconds<T>(job: impl Fn() -> Result<T>) -> Result<f64> {
    let turn = |_| {
        let clock = Instant::now();
        job().map(|_| clock.elapsed().as_secs_f64())
    };
    Ok((0..3).map(turn).collect::<Result<Vec<_>>>()?.into_iter().fold(f64::MAX, f64::min))
}

/// Runs the benchmark of the readers.
pub fn reading() -> Result<()> {
    let mut table = Table::new(&["table", "rows", "seconds", "over a plain parse"]);
    let file = std::env::temp_dir().join(format!("mnsim-bench-{}.csv", std::process::id()));
    for rows in [100_000, 1_000_000] {
        let lines = |header: &str, row: fn(f64) -> String| {
            (0..rows).fold(format!("{header}\n"), |text, index| text + &row(300.0 * f64::from(index) / f64::from(rows)))
        };
        let field = lines("z (mm),B (G)", |z| format!("{z:.4},{:.5e}\n", 500.0 * (1.0 + z * z / 1600.0).powf(-1.5)));
        let probe = lines("z (mm),Vp (V),ne (m^-3),Te (eV)", |z| {
            format!("{z:.4},{:.1},{:.2e},7.5\n", 50.0 - z / 6.0, 1e18 / (1.0 + z))
        });
        std::fs::write(&file, &probe)?;
        let of_field = seconds(|| Ok(mn_case::read_table(field.as_bytes(), "field", [None; 2])?))?;
        let of_probe = seconds(|| Ok(mn_case::read_probe(&file)?))?;
        for (name, text, time) in [("a field", &field, of_field), ("a probe's", &probe, of_probe)] {
            let parse = || Ok(text.split([',', '\n']).filter_map(|cell| cell.parse::<f64>().ok()).collect::<Vec<_>>());
            table.row([name.into(), rows.to_string(), format!("{time:.2}"), format!("{:.0}", time / seconds(parse)?)]);
        }
    }
    exhibit("reading", table)?;
    Ok(std::fs::remove_file(file)?)
}
