//! See [`quell_fuzz::targets::produce_then_check`].
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| quell_fuzz::targets::produce_then_check(bytes));
