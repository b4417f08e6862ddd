//! From a table's rows, in the order of its lines, to one curve.

use super::Refusal;
use crate::quantity::centimetres;

/// Values at one z that differ by less than this fraction are one value, as at the edges of finite elements.
const SAME: f64 = 0.02;
/// A meter's noise may be this fraction of the peak besides.
const NOISE: f64 = 0.003;
/// This many rows in one direction are a scan. A mesh's nodes in no order seldom are.
const SHORTEST_SCAN: usize = 4;

pub(super) struct Row {
    pub(super) z: f64,
    pub(super) field: f64,
    pub(super) line: usize,
}

/// By increasing z, with one row for each.
pub(super) fn in_order(mut rows: Vec<Row>) -> Result<Vec<Row>, Refusal> {
    if let Some(row) = rows.iter().find(|row| !(row.z.abs() < 1e6 && row.field.abs() < 1e6)) {
        return Err((row.line, format!("{:e} m or {:e} T is out of range", row.z, row.field)));
    }
    check_scans(&rows)?;
    rows.sort_by(|a, b| a.z.total_cmp(&b.z));
    rows.dedup_by(|a, b| (a.z, a.field) == (b.z, b.field));
    if let Some([a, b]) =
        rows.array_windows().find(|[a, b]| a.z == b.z && (a.field - b.field).abs() > SAME * a.field.abs())
    {
        return Err((
            b.line,
            format!("this line and line {} give two values for z = {}. Keep one", a.line, centimetres(a.z)),
        ));
    }
    let mean =
        |same: &[Row]| Row { field: same.iter().map(|row| row.field).sum::<f64>() / same.len() as f64, ..same[0] };
    let rows: Vec<Row> = rows.chunk_by(|a, b| a.z == b.z).map(mean).collect();
    if rows.len() < 2 {
        return Err((rows[0].line, "a field table needs two values of z or more".into()));
    }
    Ok(rows)
}

/// Where z starts over or turns back, each scan must retrace the longest. Otherwise they are curves of different fields.
fn check_scans(rows: &[Row]) -> Result<(), Refusal> {
    let mut scans: Vec<&[Row]> = Vec::new();
    let mut rest = rows;
    while let Some(first) = rest.first() {
        let rises = rest.iter().find(|row| row.z != first.z).is_none_or(|row| row.z > first.z);
        let goes_on = |pair: &&[Row]| pair[0].z == pair[1].z || (pair[1].z > pair[0].z) == rises;
        let (scan, after) = rest.split_at(1 + rest.windows(2).take_while(goes_on).count());
        scans.extend((scan.len() >= SHORTEST_SCAN).then_some(scan));
        rest = after;
    }
    let in_scans: usize = scans.iter().map(|scan| scan.len()).sum();
    let Some(longest) = scans.iter().rev().max_by_key(|scan| scan.len()).filter(|_| 5 * in_scans >= 4 * rows.len())
    else {
        return Ok(());
    };
    let mut curve: Vec<&Row> = longest.iter().collect();
    curve.sort_by(|a, b| a.z.total_cmp(&b.z));
    let noise = NOISE * curve.iter().fold(0.0, |peak: f64, row| peak.max(row.field.abs()));
    // None beyond the curve's ends.
    let retraces = |row: &Row| {
        let next = curve.partition_point(|other| other.z < row.z);
        let [a, b] = [curve[next.checked_sub(1)?].field, curve.get(next)?.field];
        let slack = SAME * a.abs().max(b.abs()) + noise;
        Some((a.min(b) - slack..=a.max(b) + slack).contains(&row.field))
    };
    for scan in scans.iter().filter(|scan| scan[0].line != longest[0].line) {
        let verdicts: Vec<bool> = scan.iter().filter_map(retraces).collect();
        let misses = verdicts.iter().filter(|&&retraces| !retraces).count();
        if misses >= 3 && 5 * misses > verdicts.len() {
            let [first, second] = [scan[0].line.min(longest[0].line), scan[0].line.max(longest[0].line)];
            let cause = format!("z starts over here, with other values of B than from line {first} on. Keep one curve");
            return Err((second, cause));
        }
    }
    Ok(())
}
