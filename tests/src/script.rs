//! Looks at scripts without quell's help: by their tokens, and through z3.

use crate::{Run, z3_program};
use std::process::Command;

/// The tokens, without comments. A doubled quote splits a string in two.
pub fn tokens(text: &str) -> Vec<&str> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '(' | ')' => Some(1),
            ';' => rest.find('\n'),
            '|' | '"' => rest[1..].find(first).map(|at| at + 2),
            _ => rest.find(|c: char| c.is_whitespace() || "()|\";".contains(c)),
        };
        let (token, after) = rest.split_at(length.unwrap_or(rest.len()));
        tokens.extend((first != ';').then_some(token));
        rest = after.trim_start();
    }
    tokens
}

/// The commands, each as its tokens.
pub fn commands(text: &str) -> Vec<Vec<&str>> {
    let mut depth = 0;
    let ends_command = |token: &&str| {
        depth += i64::from(*token == "(") - i64::from(*token == ")");
        depth == 0
    };
    tokens(text).split_inclusive(ends_command).map(<[_]>::to_vec).collect()
}

pub fn has_quantifier(text: &str) -> bool {
    tokens(text).iter().any(|&token| token == "forall" || token == "exists")
}

/// All that z3 prints for a script. Each query gets a fixed amount of work, not of time.
pub fn z3(script: &str) -> String {
    Run::of(Command::new(z3_program()).args(["-in", "rlimit=5000000", "-T:60"]), script).stdout
}

/// The lines of a solver's output that answer a query.
pub fn answers(output: &str) -> Vec<&str> {
    output.lines().filter(|line| matches!(*line, "sat" | "unsat" | "unknown")).collect()
}

/// Panics unless z3 finds a script's assertions equivalent to a formula over its symbols.
#[track_caller]
pub fn assert_equivalent(script: &str, formula: &str) {
    let (mut declarations, mut assertions) = (String::new(), String::new());
    for command in commands(script) {
        if command[1] == "assert" {
            assertions += &(command[2..command.len() - 1].join(" ") + " ");
        } else if command[1].starts_with("declare-") || command[1].starts_with("define-") {
            declarations += &command.join(" ");
        }
    }
    let query = format!("{declarations}(assert (distinct (and true {assertions}) {formula}))");
    assert_eq!(z3(&(query + "(check-sat)")).trim(), "unsat", "{script}\nis not {formula}");
}
