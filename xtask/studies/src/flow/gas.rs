//! What the vacuum chamber's gas does to the thrust, with the closed form and with the kinetic tube.

use anyhow::{Result, ensure};

use super::{all_of, quick};
use crate::exhibit::exhibit;
use crate::runs::{number, value};
use crate::table::Table;

/// The two closures agree on the change to so many points, and a larger domain moves the thrust by under so many per cent.
const AGREEMENT: f64 = 5.0;
const OF_DOMAIN: f64 = 2.0;

/// The thrust of an example in a vacuum, in mN. Then its change at 20 mPa, and from there with ten times the domain, in per cent.
fn changes(name: &str, kinetic: bool) -> Result<[f64; 3]> {
    let extent = number(&quick(name, "")?, "axisymmetric.extent")?;
    let case = |(pressure, factor): (u32, f64)| {
        let domain = format!("axisymmetric.extent={} m", factor * extent);
        quick(name, &format!("axisymmetric.kinetic={kinetic};gas.pressure={pressure} mPa;{domain}"))
    };
    let records = all_of([(0, 1.0), (20, 1.0), (20, 10.0)].into_iter().map(case))?;
    let [vacuum, in_gas, larger] = [0, 1, 2].map(|which| value(&records[which], "thrust"));
    Ok([1e3 * vacuum, 100.0 * (in_gas / vacuum - 1.0), 100.0 * (larger / in_gas - 1.0)])
}

pub(super) fn run() -> Result<()> {
    let mut table = Table::new(&["example", "electrons", "in a vacuum, mN", "at 20 mPa, %", "ten times the domain, %"]);
    let mut holds = true;
    for name in ["helicon", "ecr"] {
        let [closed, kinetic] = [changes(name, false)?, changes(name, true)?];
        for (label, [thrust, by_gas, by_domain]) in [("closed form", closed), ("kinetic", kinetic)] {
            holds &= (by_gas - closed[1]).abs() < AGREEMENT && by_domain.abs() < OF_DOMAIN;
            let figures = [format!("{thrust:.3}"), format!("{by_gas:+.1}"), format!("{by_domain:+.2}")];
            table.row([format!("`{name}`"), label.into()].into_iter().chain(figures));
        }
    }
    exhibit("gas", table)?;
    ensure!(holds, "the gas's effect depends on the closure or on the domain");
    Ok(())
}
