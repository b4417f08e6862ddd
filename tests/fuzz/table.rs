//! Whatever the table reader accepts is finite and in order.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let units = [bytes.len().is_multiple_of(2).then_some(1e-3), bytes.len().is_multiple_of(3).then_some(1e-4)];
    if let Ok(rows) = mn_case::read_table(bytes, "table", units) {
        assert!(rows.len() >= 2 && rows.is_sorted_by(|a, b| a.0 < b.0));
        assert!(rows.iter().all(|row| row.0.is_finite() && row.1.is_finite()));
    }
});
