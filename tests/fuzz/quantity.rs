//! Whatever the quantity reader accepts is finite.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    assert!(mn_case::read_quantity(text).is_none_or(|(value, _)| value.is_finite()));
});
