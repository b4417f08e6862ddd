//! Whatever the readers of tables, maps, stands and probes accept is finite, and a table is in order.

#![no_main]

use mn_tables::table::{MapRequest, read_map, read_probe_from, read_stand_from, read_table};

fn unit_of(result: &str) -> Option<&'static str> {
    [("thrust", "N"), ("utilisation", "1")].into_iter().find(|(name, _)| *name == result).map(|(_, unit)| unit)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let units = [bytes.len().is_multiple_of(2).then_some(1e-3), bytes.len().is_multiple_of(3).then_some(1e-4)];
    if let Ok(rows) = read_table(bytes, "table", units) {
        assert!(rows.len() >= 2 && rows.is_sorted_by(|a, b| a.0 < b.0));
        assert!(rows.iter().all(|row| row.0.is_finite() && row.1.is_finite()));
    }
    if let Ok(map) = read_map(bytes, "map", &MapRequest { units: [units[0], units[0], units[1]], ..Default::default() })
    {
        assert!(!map.points.is_empty() && map.points.as_flattened().iter().all(|number| number.is_finite()));
    }
    for point in read_stand_from(bytes, "stand", &unit_of).iter().flat_map(|stand| &stand.points) {
        assert!(point.measured.iter().all(|(_, [value, error])| value.is_finite() && !error.is_infinite()));
    }
    for probed in read_probe_from(bytes, "probe").iter().flatten() {
        assert!(probed.points.iter().all(|[place, value, _]| place.is_finite() && value.is_finite()));
    }
});
