//! See [`quell_fuzz::targets::certificate`].
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| quell_fuzz::targets::certificate(bytes));
