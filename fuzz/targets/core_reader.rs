//! See [`quell_fuzz::targets::core_reader`].
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| quell_fuzz::targets::core_reader(bytes));
