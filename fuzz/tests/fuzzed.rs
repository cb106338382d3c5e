//! Inputs that once showed a fault. Those that are scripts also run with all the other cases.

use quell_fuzz::targets;
use std::fs;

#[test]
fn both_readers_agree_on_what_fuzzing_found() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/cases/fuzzed");
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let bytes = fs::read(&path).unwrap();
        targets::core_reader(&bytes);
        targets::checker_reader(&bytes);
        let is_read = quell::simplify(&bytes, &quell::Options::default()).is_ok();
        assert_eq!(is_read, path.extension().unwrap() == "smt2", "{}", path.display());
    }
}
