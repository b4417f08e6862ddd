//! Whatever the readers of tables and maps accept is finite, and a table is in order.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let units = [bytes.len().is_multiple_of(2).then_some(1e-3), bytes.len().is_multiple_of(3).then_some(1e-4)];
    if let Ok(rows) = mn_case::read_table(bytes, "table", units) {
        assert!(rows.len() >= 2 && rows.is_sorted_by(|a, b| a.0 < b.0));
        assert!(rows.iter().all(|row| row.0.is_finite() && row.1.is_finite()));
    }
    let request = mn_tables::table::MapRequest { units: [units[0], units[0], units[1]], ..Default::default() };
    if let Ok(map) = mn_tables::table::read_map(bytes, "map", &request) {
        assert!(!map.points.is_empty() && map.points.as_flattened().iter().all(|number| number.is_finite()));
    }
});
