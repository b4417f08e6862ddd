//! Whatever the case reader accepts can be stepped.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // A table's path would have the fuzzer open files at random.
    if !bytes.contains(&b'T') || !String::from_utf8_lossy(bytes).contains("file") {
        let case = mn_case::LoadedCase::read(bytes, "case.ron".as_ref(), &Default::default());
        assert!(case.is_err() || case.is_ok_and(|case| case.problem.numerics.time_step.is_normal()));
    }
});
