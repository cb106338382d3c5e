//! Answers files and sessions: each query sees the formulas in force, and nothing of another query.

use crate::notation::{certificate, script};
use quell_certificates::v2::{ANSWERS_HEADER, DecodeError, write_record};
use quell_checker::Reason::{self, *};
use quell_checker::{Answer, Error, Session, check_answers};

/// Refutes A beside ¬A.
const CLASH: &str = "(resolve (A (not A)) ()) (refute 0)";
const UNKNOWN: &str = "unknown";

fn record(text: &str, bound: &[String]) -> Vec<u8> {
    if text == UNKNOWN {
        return write_record(None);
    }
    let mut certificate = certificate(text, bound);
    if !text.contains("sk") {
        certificate.skolems.clear();
    }
    write_record(Some(&certificate))
}

/// The script, and the answers file with these records.
fn files(commands: &str, records: &[&str]) -> (String, Vec<u8>) {
    let (input, bound) = script(commands);
    let records = records.iter().flat_map(|text| record(text, &bound));
    (
        input,
        ANSWERS_HEADER.iter().copied().chain(records).collect(),
    )
}

/// The lines for the queries, with commas between them.
#[track_caller]
fn answers(commands: &str, records: &[&str], expected: &str) {
    let (input, file) = files(commands, records);
    let outcomes = check_answers(input.as_bytes(), &file).unwrap();
    let lines: Vec<_> = outcomes.iter().map(ToString::to_string).collect();
    assert_eq!(lines.join(", "), expected);
}

/// The last record is the first to fail, and for this reason.
#[track_caller]
fn rejects(commands: &str, records: &[&str], expected: Reason) {
    let (input, file) = files(commands, records);
    let failure = check_answers(input.as_bytes(), &file).unwrap_err();
    let Error::Rejected { reason, .. } = failure.error else {
        panic!("{failure}")
    };
    assert_eq!(
        (failure.query, reason),
        (records.len(), expected),
        "{commands}"
    );
}

#[test]
fn each_query_gets_a_line() {
    let commands = "(assert B) (assert A) (check-sat) (check-sat-assuming (C (not A))) (check-sat)
                    (push 1) (assert (not A)) (check-sat) (pop 1) (check-sat)";
    let records = ["(satisfy ((A true) (B true)))", CLASH, UNKNOWN, CLASH];
    answers(
        commands,
        &records,
        "sat, unsat core 2 4, unknown, unsat core 2 3, unknown",
    );
    answers("(check-sat) (exit) (check-sat)", &[], "unknown");
    rejects("(check-sat)", &[UNKNOWN, UNKNOWN], NoQuery);
    rejects("(assert A) (check-sat)", &[""], NoAnswer);
    answers(
        "(check-sat) (check-sat)",
        &["(query 1)", "(query 2)"],
        "sat, sat",
    );
    rejects("(check-sat)", &["(query 2)"], BadIndex);
}

#[test]
fn a_query_cannot_cite_what_is_gone_or_yet_to_come() {
    for gone in [
        "(push 1) (assert (not A)) (pop 1) (check-sat)",
        "(push 2) (assert (not A)) (pop 1) (check-sat)",
        "(push 1) (assert (not A)) (push 1) (assert (not A)) (pop 2) (check-sat)",
        "(set-option :global-declarations true) (push 1) (assert (not A)) (pop 1) (check-sat)",
        "(check-sat) (assert (not A)) (check-sat)",
        "(check-sat) (check-sat-assuming ((not A)))",
    ] {
        rejects(&format!("(assert A) {gone}"), &[CLASH], NotInForce);
    }
    let assumed = "(assert A) (check-sat-assuming ((not A))) (check-sat)";
    rejects(assumed, &[CLASH, CLASH], NotInForce);
    for reset in ["(reset)", "(reset-assertions)"] {
        let refutation = "(resolve (true) ()) (refute 0)";
        let commands = format!("(assert false) (check-sat) {reset} (check-sat)");
        rejects(&commands, &[refutation, refutation], NotInForce);
    }
}

#[test]
fn a_pop_leaves_what_is_beneath_it() {
    for kept in [
        "(assert (not A)) (push 1) (assert (not A)) (pop 1)",
        "(push 2) (pop 1) (assert (not A)) (push 1) (pop 1) (pop 0)",
    ] {
        answers(
            &format!("(assert A) {kept} (check-sat)"),
            &[CLASH],
            "unsat core 1 2",
        );
    }
}

#[test]
fn a_recursive_definition_is_in_force_in_its_scope() {
    let commands = "(push 1) (define-fun-rec rec () Int (+ rec 1)) (check-sat) (pop 1) (check-sat)";
    let refutation = "(farkas (not (= rec (+ rec 1))) -1) (refute 0)";
    answers(commands, &[refutation, "(satisfy ())"], "unsat core, sat");
    rejects(commands, &[refutation, refutation], NotInForce);
    rejects(commands, &["(satisfy ())"], HasAxioms);
    rejects(commands, &[""], NoAnswer);
    let global = format!("(set-option :global-declarations true) {commands}");
    answers(&global, &[refutation, refutation], "unsat core, unsat core");
}

/// The numbers of a scope's terms are used again, so a macro that outlives it must keep its own.
#[test]
fn a_global_macro_keeps_its_meaning_after_a_pop() {
    let commands = "(set-option :global-declarations true)
        (push 1) (define-fun both () Bool (and A B)) (pop 1)
        (assert (not (and B C))) (assert both) (check-sat)";
    answers(
        commands,
        &["(satisfy ((A true) (B true) (C false)))"],
        "sat",
    );
    rejects(
        commands,
        &["(resolve ((and B C) (not (and B C))) ()) (refute 0)"],
        NotInForce,
    );
}

#[test]
fn no_cache_outlives_the_terms_that_it_is_about() {
    let commands = "(push 1) (assert (< a a)) (check-sat) (pop 1) (assert (< a b)) (check-sat)";
    let farkas = |atom| format!("(farkas (not {atom}) 1) (refute 0)");
    rejects(
        commands,
        &[&farkas("(< a a)"), &farkas("(< a b)")],
        LeavesRemain,
    );
    let normal = |atom| format!("(normalise {atom} false) (replace 0 0)");
    rejects(
        commands,
        &[&normal("(< a a)"), &normal("(< a b)")],
        NormalFormsDiffer,
    );
    let twice = "(assert (< a b)) (check-sat) (check-sat)";
    let first = "(normalise (< a b) (< (+ a 1) (+ b 1))) (satisfy ((a 0) (b 1)))";
    let second = "(normalise (< a b) (< (+ a 2) (+ b 2))) (satisfy ((a 0) (b 1)))";
    answers(twice, &[first, second], "sat, sat");
}

#[test]
fn no_step_outlives_its_query() {
    let commands = "(assert (exists (x) (P x))) (check-sat) (check-sat)";
    let skolemise = "(skolemise 0 (exists (x) (P x)) (sk))";
    let satisfy = "(satisfy ((sk 0) ((P 0) true)))";
    let both = format!("{skolemise} {satisfy}");
    answers(commands, &[&both, &both], "sat, sat");
    rejects(commands, &[&both, satisfy], NotTrue);
    let early = "(normalise true (= sk sk)) (replace 1 0)";
    let commands = "(assert (exists (x) (P x))) (assert true) (check-sat) (check-sat)";
    rejects(commands, &[&both, early], ForeignSymbol);
}

#[test]
fn the_steps_of_version_1_answer_a_query_with_its_assumptions() {
    let commands = "(assert A) (check-sat-assuming (B)) (check-sat-assuming ((not A)))";
    let assign = "(resolve ((and A B) (not (and A B))) ()) (assign ((A true) (B true)) 0)";
    let restate = "(normalise (and A (not A)) (and false true)) (restate (false true) 0)";
    answers(commands, &[assign, restate], "sat, unsat core 1 2");
    rejects(
        commands,
        &["(resolve (A (not A)) ()) (assign ((A true)) 0)"],
        NotFalse,
    );
    rejects(
        commands,
        &["(resolve (true) ()) (project () false 0)"],
        NoAnswer,
    );
    rejects(
        commands,
        &["(resolve (true) ()) (consequence true 0)"],
        NoAnswer,
    );
}

#[test]
fn the_core_names_the_assertions_of_the_input() {
    let commands = "(assert B) (assert (and A A)) (assert (not A)) (check-sat)";
    let replace = format!("{CLASH} (normalise (and A A) A)").replace("(refute 0)", "");
    answers(
        commands,
        &[&format!("{replace} (replace 1 1) (refute 0)")],
        "unsat core 2 3",
    );
    let restate = "(resolve (A (not A)) ()) (normalise (and B (and A A) (not A)) (and A (not A) B))
                   (restate (A (not A) B) 1) (refute 0)";
    answers(commands, &[restate], "unsat core 1 2 3");
}

#[test]
fn an_inherited_model_satisfies_old_and_new_assertions() {
    let commands = "(assert (< a 5)) (check-sat) (assert (< a b)) (check-sat)";
    let first = "(satisfy ((a 1)))";
    answers(commands, &[first, "(inherit ((b 2)))"], "sat, sat");
    answers(commands, &[first, "(inherit ((a 3) (b 4)))"], "sat, sat");
    rejects(commands, &[first, "(inherit ((b 1)))"], NotTrue);
    rejects(commands, &[first, "(inherit ((a 6) (b 7)))"], NotTrue);
    rejects(commands, &[first, "(inherit ((b (+ a 1))))"], NotAValue);
    rejects(commands, &[first, "(satisfy ((b 2)))"], NotTrue);
    rejects(
        commands,
        &[UNKNOWN, "(inherit ((a 1) (b 2)))"],
        NothingToInherit,
    );
}

#[test]
fn a_formula_in_the_place_of_a_satisfied_one_is_evaluated() {
    for commands in [
        "(push 1) (assert A) (check-sat) (pop 1) (assert (not A)) (check-sat)",
        "(check-sat-assuming (A)) (check-sat-assuming ((not A)))",
        "(check-sat-assuming (A)) (assert (not A)) (check-sat)",
    ] {
        rejects(commands, &["(satisfy ((A true)))", "(inherit ())"], NotTrue);
        answers(
            commands,
            &["(satisfy ((A true)))", "(inherit ((A false)))"],
            "sat, sat",
        );
    }
}

/// A Skolem symbol's number is that of the next declaration, and its assertion is not IN's.
#[test]
fn only_a_model_of_the_input_as_it_stands_is_inherited() {
    let commands = "(assert (and A A)) (check-sat) (check-sat)";
    let (plain, replace) = (
        "(satisfy ((A true)))",
        "(normalise (and A A) A) (replace 0 0)",
    );
    rejects(
        commands,
        &[&format!("{replace} {plain}"), "(inherit ())"],
        NothingToInherit,
    );
    rejects(
        commands,
        &[plain, &format!("{replace} (inherit ())")],
        NothingToInherit,
    );
    rejects(
        commands,
        &["(satisfy ((A true) (sk 0)))", "(inherit ())"],
        NothingToInherit,
    );
}

fn reason(session: &mut Session, text: &str) -> Reason {
    match session.check(&record(text, &[])) {
        Err(Error::Rejected { reason, .. }) => reason,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_session_checks_only_the_query_that_it_has_just_read() {
    let mut session = Session::default();
    session.read(&script("(assert A)").0).unwrap();
    assert_eq!(reason(&mut session, "(satisfy ((A true)))"), NoQuery);
    session.read("(check-sat) (get-model)").unwrap();
    assert_eq!(reason(&mut session, CLASH), NotInForce);
    let good = record("(satisfy ((A true)))", &[]);
    assert_eq!(session.check(&good).unwrap().answer, Some(Answer::Sat));
    let trailing = session.check(&[&good[..], &[0]].concat());
    assert_eq!(trailing, Err(Error::Damaged(DecodeError::TrailingBytes)));
    assert_eq!(reason(&mut session, "(inherit ())"), NothingToInherit);
    session.read("(assert (not A))").unwrap();
    assert_eq!(reason(&mut session, CLASH), NoQuery);
}

#[test]
fn nothing_follows_a_refused_command() {
    let mut session = Session::default();
    let refusal = session
        .read("(check-sat) (assert (! missing :named n))")
        .unwrap_err();
    assert!(matches!(refusal, Error::MalformedInput(_)));
    assert_eq!(session.read("(check-sat)"), Err(refusal.clone()));
    assert_eq!(session.check(&record("", &[])), Err(refusal));
}

#[test]
fn a_damaged_file_gives_no_answer() {
    let (input, file) = files("(assert A) (assert (not A)) (check-sat)", &[CLASH]);
    let error = |bytes| check_answers(input.as_bytes(), bytes).unwrap_err().error;
    assert_eq!(
        error(&file[1..]),
        Error::Damaged(DecodeError::NotAnAnswersFile)
    );
    assert!(matches!(
        error(&file[..file.len() - 1]),
        Error::Damaged(DecodeError::Damaged(_))
    ));
}

/// Each scope makes 2¹⁵ terms. Together they would be past the budget for tables.
#[test]
fn a_pop_gives_back_the_budget_of_its_scope() {
    let mut commands = String::from("(declare-sort U 0) (declare-fun f0 (U) U)");
    for level in 1..=15 {
        let half = format!("f{}", level - 1);
        commands += &format!("(define-fun f{level} ((x U)) U ({half} ({half} x)))");
    }
    let scope = "(push 1) (declare-const c U) (assert (= c (f15 c))) (check-sat)";
    let check = |scope: &str| {
        check_answers(
            (commands.clone() + &scope.repeat(150)).as_bytes(),
            ANSWERS_HEADER,
        )
    };
    assert_eq!(
        check(&format!("{scope} (pop 1)")).map(|outcomes| outcomes.len()),
        Ok(150)
    );
    let unpopped = "(push 1) (assert (forall ((c U)) (= c (f15 c)))) (check-sat)";
    let failure = check(unpopped).unwrap_err().to_string();
    assert!(failure.contains("far more work"), "{failure}");
}

#[test]
fn there_is_nothing_to_answer_before_the_first_query() {
    let failure = Session::default().check(&record(UNKNOWN, &[]));
    assert!(
        matches!(
            failure,
            Err(Error::Rejected {
                reason: NoQuery,
                ..
            })
        ),
        "{failure:?}"
    );
}

#[test]
fn the_skolem_symbols_of_a_record_go_with_it() {
    let first = "(resolve ((P sk) (not (P sk))) ())";
    // The next function that IN declares takes the place of the first Skolem symbol.
    let commands = "(check-sat) (declare-const rec Bool) (assert rec) (check-sat)";
    answers(commands, &[first, "(satisfy ((rec true)))"], "sat, sat");
    // A term that an earlier record has built does not pass for one of IN.
    let early = "(instantiate (exists (x) (not (P x))) (sk)) (consequence (P sk) 0)";
    let commands = "(assert (forall (x) (P x))) (assert false) (check-sat) (check-sat)";
    rejects(commands, &[first, early], ForeignSymbol);
}

#[test]
fn a_pop_takes_only_the_definitions_of_its_scope() {
    let (bad, good) = (
        "(define-fun-rec rec () Int (+ rec 1))",
        "(define-fun-rec good () Int 0)",
    );
    let refutation = "(farkas (not (= rec (+ rec 1))) -1) (refute 0)";
    let commands = format!("{bad} (push 1) {good} (pop 1) (check-sat)");
    answers(&commands, &[refutation], "unsat core");
    rejects(&commands, &["(satisfy ())"], HasAxioms);
    let global = "(set-option :global-declarations true)";
    let commands = format!("(push 1) {bad} {global} {good} (pop 1) (check-sat)");
    rejects(&commands, &[refutation], NotInForce);
    rejects(&commands, &["(satisfy ())"], HasAxioms);
}
