//! Whatever the readers of tables, maps, stands and probes accept is finite, and a table is in order.

#![no_main]

use mn_tables::table::{MapRequest, read_map, read_probe_from, read_stand_from, read_table};

fn unit_of(result: &str) -> Option<&'static str> {
    [("thrust", "N"), ("utilisation", "1")].into_iter().find(|(name, _)| *name == result).map(|(_, unit)| unit)
}

// The readers spend most of their time on the layout, which they share. So an input's length chooses one, and the case's units.
// Blank lines pad each seed to a length that chooses its own reader.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [length, field] = [(3, 1e-3), (5, 1e-4)].map(|(every, size)| bytes.len().is_multiple_of(every).then_some(size));
    match bytes.len() % 4 {
        0 => {
            let Ok(rows) = read_table(bytes, "table", [length, field]) else { return };
            assert!(rows.len() >= 2 && rows.is_sorted_by(|a, b| a.0 < b.0));
            assert!(rows.iter().all(|row| row.0.is_finite() && row.1.is_finite()));
        }
        1 => {
            let request = MapRequest { units: [length, length, field], ..Default::default() };
            let Ok(map) = read_map(bytes, "map", &request) else { return };
            assert!(!map.points.is_empty() && map.points.as_flattened().iter().all(|number| number.is_finite()));
        }
        2 => {
            let Ok(stand) = read_stand_from(bytes, "stand", &unit_of) else { return };
            let mut measured = stand.points.iter().flat_map(|point| &point.measured);
            assert!(measured.all(|(_, [value, error])| value.is_finite() && !error.is_infinite()));
        }
        _ => {
            let Ok(all) = read_probe_from(bytes, "probe") else { return };
            let mut points = all.iter().flat_map(|probed| &probed.points);
            assert!(points.all(|[place, value, _]| place.is_finite() && value.is_finite()));
        }
    }
});
