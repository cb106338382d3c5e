//! See [`quell_fuzz::targets::checker_reader`].
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| quell_fuzz::targets::checker_reader(bytes));
