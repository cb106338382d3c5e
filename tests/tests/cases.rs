//! Every script under `tests/cases` does what its header says.

use quell_tests::{Case, Folder, answers, assert_equivalent, cases, certified, has_quantifier, z3};
use std::panic::catch_unwind;

/// Runs a test on all cases, so that one failure does not hide the others.
fn for_all(test: fn(&Case)) {
    let all = cases();
    assert!(all.len() > 50, "the cases are missing");
    let failed = all.iter().filter(|case| catch_unwind(|| test(case)).is_err());
    let failed: Vec<&str> = failed.map(|case| &*case.name).collect();
    assert!(failed.is_empty(), "failed: {failed:?}");
}

#[track_caller]
fn assert_no_wrong_answer(case: &Case, printed: &str) {
    let (found, expected) = (answers(printed), case.expected());
    assert!(expected.is_empty() || found.len() == expected.len(), "{}: {printed}", case.name);
    for (found, expected) in found.into_iter().zip(expected) {
        assert!(found == expected || found == "unknown", "{}: {printed}", case.name);
    }
}

#[test]
fn simplifying_keeps_the_answers() {
    for_all(|case| {
        let by_default = certified("simplify", &case.text, &[]).output;
        let flags = ["--passes", "ground,qel,arith,arrays,datatypes"];
        let mut outputs = vec![by_default, certified("simplify", &case.text, &flags).output];
        outputs.dedup();
        for output in outputs {
            let printed = z3(&output);
            // On a few cases z3 is wrong before any pass, and then only has to stay as it was.
            if answers(&printed) != case.expected() && answers(&printed) != answers(&z3(&case.text))
            {
                assert_no_wrong_answer(case, &printed);
            }
            let errors = |printed: &str| printed.matches("(error").count();
            assert!(errors(&printed) == 0 || errors(&z3(&case.text)) > 0, "{output}\n{printed}");
        }
    });
}

#[test]
fn the_named_pass_leaves_no_quantifier() {
    for_all(|case| {
        if let Some(pass) = case.header("removed by") {
            let output = certified("simplify", &case.text, &["--passes", pass]).output;
            assert!(!has_quantifier(&output), "{}:\n{output}", case.name);
        }
    });
}

#[test]
fn elimination_gives_the_stated_formula() {
    for_all(|case| {
        let Some(formula) = case.header("equivalent") else { return };
        let flags = match case.header("removed by") {
            Some("ground") | None => vec![],
            Some(pass) => vec!["--passes", pass],
        };
        let result = certified("qe", &case.text, &flags);
        assert!(result.verdict.starts_with("verified equivalent"), "{}", case.name);
        assert!(!has_quantifier(&result.output), "{}:\n{}", case.name, result.output);
        assert_equivalent(&result.output, formula);
    });
}

#[test]
fn solving_gives_no_wrong_answer() {
    for_all(|case| {
        let folder = Folder::with_input(&case.text);
        let run = folder.quell(&["solve", "in.smt2", "--verify", "--time-limit", "10"]).exits(0);
        assert_no_wrong_answer(case, &run.stdout);
    });
}
