//! Calls the library in the test's own process.

use quell::{Answer, Options};

/// The answer, which the checker has verified.
#[track_caller]
pub fn solved(script: &str) -> &'static str {
    let result =
        quell::solve(script, &Options::default()).unwrap_or_else(|e| panic!("{script}\n{e}"));
    let verdict = quell::check(script, &result.output, &result.certificate);
    match verdict.unwrap_or_else(|error| panic!("{script}\n{error}")).answer {
        Some(Answer::Sat) => "sat",
        Some(Answer::Unsat) => "unsat",
        None => "unknown",
    }
}
