//! The rows of a field table that a tube needs.

use mn_tables::quantity::centimetres;

use crate::Fault;

/// Rows of a table that are kept on each side of the domain, for the smoothing.
const MARGIN: usize = 20;

pub(crate) fn null(z: f64) -> Fault {
    let advice = "The tube's section is infinite there. Move domain.from or domain.to so that the domain lies on one side, or add `axisymmetric: ()`";
    Fault::new("magnet", format!("the field crosses zero at z = {}. {advice}", centimetres(z)))
}

/// A table of |B| has a sharp notch where the field crosses zero. This gives the rows beyond it their sign again.
pub(crate) fn with_signs(table: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let mut rows = table.to_vec();
    let mut sign = 1.0;
    let mut since = 0;
    for (index, row) in rows.iter_mut().enumerate() {
        // A null lies just before this row if the rows around are far smoother with a change of sign there.
        if let Some(near) = table.get(index.wrapping_sub(3)..index + 3).filter(|_| index >= since) {
            let size = |i: usize| near[i].1.abs();
            let is_notch = near.iter().all(|row| row.1 * near[0].1 >= 0.0)
                && (size(0) > size(1) && size(1) > size(2) && size(3) < size(4) && size(4) < size(5))
                && size(0).min(size(5)) > 3.0 * size(2).min(size(3));
            let flipped: Vec<_> =
                near.iter().enumerate().map(|(i, row)| (row.0, if i < 3 { row.1 } else { -row.1 })).collect();
            if is_notch && roughness(&flipped) < 0.4 * roughness(near) {
                sign = -sign;
                since = index + 3;
            }
        }
        row.1 *= sign;
    }
    rows
}

/// The sum of the third divided differences' sizes.
fn roughness(rows: &[(f64, f64)]) -> f64 {
    let third = |four: &[(f64, f64)]| {
        let term = |i: usize| four[i].1 / (0..4).filter(|&j| j != i).map(|j| four[i].0 - four[j].0).product::<f64>();
        (0..4).map(term).sum::<f64>().abs()
    };
    rows.windows(4).map(third).sum()
}

/// The rows that cover `span`, with a margin in which the field keeps its sign. The table covers the span.
pub(crate) fn rows_about(table: &[(f64, f64)], span: [f64; 2]) -> Result<&[(f64, f64)], Fault> {
    let first = table.partition_point(|row| row.0 <= span[0]).clamp(1, table.len() - 1) - 1;
    let last = table.partition_point(|row| row.0 < span[1]).clamp(first + 1, table.len() - 1);
    let agrees = |row: &&(f64, f64)| row.1 * table[first].1.signum() > 0.0;
    if let Some(i) = (first..=last).find(|&i| !agrees(&&table[i])) {
        let before = table[i.max(first + 1) - 1];
        let after = table[i];
        return Err(null(if after.1 == 0.0 {
            after.0
        } else {
            before.0 + (after.0 - before.0) * before.1 / (before.1 - after.1)
        }));
    }
    let before = table[..first].iter().rev().take(MARGIN).take_while(agrees).count();
    let after = table[last + 1..].iter().take(MARGIN).take_while(agrees).count();
    Ok(&table[first - before..=last + after])
}
