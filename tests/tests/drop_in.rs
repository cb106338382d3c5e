//! `quell solve` in the place of a solver.

use quell_tests::{Folder, Run, answers, certified, program, python_package, z3, z3_program};
use quickcheck::Gen;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

/// Sends each command without a line end, and waits for its reply before the next.
#[track_caller]
fn converse(flags: &[&str], turns: &[(&str, &str)]) {
    let folder = Folder::default();
    let mut command = folder.command(program("quell"), &[&["solve", "-"], flags].concat());
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let mut replies = BufReader::new(child.stdout.take().unwrap()).lines();
    for (command, expected) in [("(set-option :print-success true)", "success")].iter().chain(turns)
    {
        stdin.write_all(command.as_bytes()).unwrap();
        let reply = replies.next().expect("a reply").unwrap();
        assert!(reply.starts_with(expected), "{command} gave {reply}, not {expected}");
    }
    drop(stdin);
    assert!(replies.next().is_none() && child.wait().unwrap().success());
}

#[test]
fn each_command_is_answered_as_it_arrives() {
    converse(
        &[],
        &[
            ("(set-logic LIA)", "success"),
            ("(get-info :name)", "(:name \"quell\")"),
            ("(get-option :print-success)", "true"),
            ("(declare-const |a)| Int) ; (\n", "success"),
            ("(declare-const b Bool)", "success"),
            ("(assert (! (forall ((x Int)) (=> (> x |a)|) (> x 4))) :named n))", "success"),
            ("(push 1)", "success"),
            ("(assert (and (< |a)| 5) (not b)))", "success"),
            ("(get-info :assertion-stack-levels)", "(:assertion-stack-levels 1)"),
            ("(check-sat)", "sat"),
            ("(get-value ((- |a)|) b))", "(((- |a)|) (- 4)) (b false))"),
            ("(get-info :certified)", "(:certified true)"),
            ("(check-sat-assuming (b))", "unsat"),
            ("(get-unsat-assumptions)", "(b)"),
            ("(get-unsat-core)", "(n)"),
            ("(pop 1)", "success"),
            ("(get-assertions)", "((! (forall"),
            ("(check-sat-assuming (b))", "sat"),
            ("(echo \"\"\"(\")", "\"\"\"(\""),
            ("(get-proof)", "unsupported"),
            ("(reset)", "success"),
            ("(declare-const b Int)", "success"),
            ("(exit)", "success"),
        ],
    );
}

#[test]
fn an_error_changes_nothing_and_stops_nothing() {
    converse(
        &["--verify"],
        &[
            ("(get-model)", "(error \"line 1 column 33: model is not available\")"),
            ("\n(assert (forall ((x Int)) p))", "(error \"line 2 column 27: unknown symbol `p`\")"),
            ("(define-fun-rec f ((x Int)) Int true)", "(error "),
            (")", "(error "),
            ("stray words\n", "(error "),
            ("", "(error "),
            ("(pop 1)", "(error "),
            ("(declare-fun f (Int) Int)", "success"),
            ("(assert (forall ((x Int)) (> (f x) 0)))", "success"),
            ("(check-sat-assuming ((< (f 1) 0)))", "unsat"),
            ("(get-value ((f 1)))", "(error "),
        ],
    );
}

/// All that `quell solve -` prints, with each error cut down to the word.
fn replies(flags: &[&str], script: &str) -> String {
    let folder = Folder::default();
    let mut command = folder.command(program("quell"), &[&["solve", "-"], flags].concat());
    let run = Run::of(&mut command, script).exits(0);
    assert!(!run.stderr.contains("error"), "{script}\n{}", run.stderr);
    let lines =
        run.stdout.lines().map(|line| if line.starts_with("(error") { "error" } else { line });
    lines.collect::<Vec<_>>().join(" ")
}

#[test]
fn answers_are_checked_unless_that_is_switched_off() {
    let script = "(declare-const p Bool) (assert p) (check-sat) (get-info :certified)";
    assert_eq!(replies(&[], script), "sat (:certified true)");
    assert_eq!(replies(&["--no-verify"], script), "sat (:certified false)");
    assert_eq!(replies(&["--query", "1"], script), "sat (:certified true)");
    assert_eq!(replies(&["--query", "1", "--no-verify"], script), "sat (:certified false)");
    Folder::with_input(script).quell(&["solve", "in.smt2", "--verify", "--no-verify"]).exits(2);
}

#[test]
fn a_refused_command_leaves_the_model_and_the_numbering() {
    let script = "(declare-const a Int) (assert (< 3 a 5)) (check-sat)
        (define-funs-rec ((f ((x Int)) Int)) ((! true :named n))) (get-value (a))
        (declare-datatype D ((c (d Missing)))) (declare-sort U 0) (declare-const n U)
        (assert (forall ((u U) (x Int)) (distinct u n))) (check-sat)";
    assert_eq!(replies(&[], script), "sat error ((a 4)) error unsat");
}

#[test]
fn no_query_is_sat_without_an_assertion_that_quell_cannot_take() {
    let too_deep = format!("(assert {}false{})", "(and ".repeat(1_000_001), ")".repeat(1_000_001));
    let too_long = format!("(assert (< {} 0))", "9".repeat(1_000_001));
    for (refused, errors) in [
        (&*too_deep, "error"),
        (&too_long, "error"),
        ("(assert (set.member 1 (set.singleton 2)))", "error"),
        ("(declare-const b (Bag Int)) (assert (distinct b b))", "error error"),
    ] {
        let script = format!(
            "(push) {refused} (check-sat) (push) (check-sat) (assert false) (check-sat)
             (pop) (check-sat) (pop) (check-sat)"
        );
        let expected = format!("{errors} unknown unknown unsat unknown sat");
        assert_eq!(replies(&[], &script), expected, "{refused:.50}");
    }
    assert_eq!(replies(&[], "(assert (g 1)) (assert 1) (check-sat)"), "error error sat");
}

#[test]
fn a_pop_or_a_reset_gives_the_budget_for_macros_back() {
    let far = format!("{}x{}", "(f ".repeat(10_000), ")".repeat(10_000));
    let prelude = format!("(declare-fun f (Int) Int) (define-fun far ((x Int)) Int {far})");
    let uses = |from: usize| (from..from + 70).map(|n| format!("(far {n}) ")).collect::<String>();
    for (before, after) in [("(push)", "(pop)"), ("", &format!("(reset) {prelude}"))] {
        let scope =
            |n: usize| format!("{before} (define-fun sum () Int (+ {})) {after}", uses(70 * n));
        let script = format!("{prelude} {} (check-sat)", (0..3).map(scope).collect::<String>());
        assert_eq!(replies(&["--no-verify"], &script), "sat");
    }
}

/// Scopes, macros, names, assumptions and resets over integer constants.
fn random_session(random: &mut Gen, global: bool) -> String {
    let start = format!("(set-option :global-declarations {global}) (declare-const a Int)\n");
    let (mut script, mut names) = (start.clone(), vec![vec!["a".to_string()]]);
    for step in 0..40 {
        let mut below = |bound: usize| *random.choose(&(0..bound).collect::<Vec<_>>()).unwrap();
        let known = names.concat();
        let (s, t, n) = (&known[below(known.len())], &known[below(known.len())], below(5));
        let home = if global { 0 } else { names.len() - 1 };
        script += &match below(12) {
            0 | 1 => {
                names.extend(vec![Vec::new(); n % 3]);
                format!("(push {})", n % 3)
            }
            2 | 3 => {
                let levels = n % names.len();
                names.truncate(names.len() - levels);
                format!("(pop {levels})")
            }
            4 => {
                names[home].push(format!("c{step}"));
                format!("(declare-const c{step} Int)")
            }
            5 => {
                names[home].push(format!("(m{step} {t})"));
                format!("(define-fun m{step} ((x Int)) Int (+ x {s} {n}))")
            }
            6 => format!("(assert (exists ((x Int)) (= (+ {s} {n}) (+ {t} x x))))"),
            7 => format!(
                "(assert (! (forall ((x Int)) (=> (> x {s}) (> x {n} {t}))) :named n{step}))"
            ),
            8 => format!("(check-sat-assuming ((< {s} {n})))"),
            9 if n == 0 => {
                names = vec![vec!["a".to_string()]];
                format!("(reset) {start}")
            }
            _ => "(check-sat)".to_string(),
        };
        script += "\n";
    }
    script
}

#[test]
fn random_sessions_get_the_answers_of_z3_and_a_file_that_verifies() {
    let (mut random, mut seen) = (Gen::from_size_and_seed(10, 14), String::new());
    for round in 0..30 {
        let script = random_session(&mut random, round % 3 == 0);
        let folder = Folder::with_input(&script);
        let run = folder.quell(&["solve", "in.smt2", "--verify", "--answers", "all"]).exits(0);
        let (printed, ours) = (z3(&script), answers(&run.stdout));
        let agree = |(ours, theirs): (&&str, &str)| *ours == theirs || theirs == "unknown";
        assert!(ours.len() == answers(&printed).len(), "{script}\n{printed}");
        assert!(ours.iter().zip(answers(&printed)).all(agree), "{script}\n{ours:?}\n{printed}");
        let verdict = folder.check(&["in.smt2", "all"]).exits(0).stdout;
        let verified: Vec<&str> =
            verdict.lines().skip(1).flat_map(|l| l.split(' ').next()).collect();
        assert_eq!(verified, ours, "{script}");
        seen += &run.stdout;
    }
    let count = |word| seen.lines().filter(|line| *line == word).count();
    assert!(count("sat") > 50 && count("unsat") > 20, "{seen}");
}

#[test]
fn global_declarations_outlive_their_scope() {
    let script = "(set-option :global-declarations true) (push) (declare-const a Int)
        (define-fun odd ((x Int)) Bool (exists ((y Int)) (= x (+ y y 1)))) (assert false) (pop)
        (assert (odd a)) (check-sat) (check-sat-assuming ((= a 4))) (reset-assertions)
        (assert (not (odd a))) (check-sat-assuming ((= a 4)))
        (push) (define-fun-rec f ((x Int)) Int (+ (f x) 1)) (pop) (check-sat)";
    let printed = replies(&[], script);
    assert!(["unknown", "unsat"].map(|last| format!("sat unsat sat {last}")).contains(&printed));
}

#[test]
fn stats_have_a_row_for_each_query() {
    let folder = Folder::with_input(SEVERAL);
    folder.quell(&["solve", "in.smt2", "--stats", "s"]).exits(0);
    let stats: serde_json::Value = serde_json::from_str(&folder.text("s")).unwrap();
    let row = |query, answer| serde_json::json!({"query": query, "line": 2, "answer": answer, "certified": true});
    assert_eq!(stats, serde_json::json!({"queries": [row(1, "unsat"), row(2, "sat")]}));
    let one = "(assert (exists ((x Int)) (> x 0))) (check-sat)";
    Run::of(&mut folder.command(program("quell"), &["solve", "-", "--stats", "s"]), one).exits(0);
    let stats: serde_json::Value = serde_json::from_str(&folder.text("s")).unwrap();
    assert!(stats["variables_before"] == 1 && stats["queries"][0]["answer"] == "sat", "{stats}");
}

#[test]
fn a_script_that_cannot_be_read_leaves_no_answers_file() {
    let folder = Folder::with_input("(check-sat) (assert p)");
    assert_eq!(folder.quell(&["solve", "in.smt2", "--answers", "all"]).exits(2).stdout, "sat\n");
    assert_eq!(folder.list("."), ["in.smt2"]);
}

const SEVERAL: &str = "(declare-const a Int) (assert (exists ((x Int)) (= a (* 2 x))))
    (push) (assert (= a 3)) (check-sat) (pop) (assert (< 5 a 8)) (check-sat) (get-value (a))";

#[test]
fn a_file_gets_an_answer_for_each_query() {
    let run = Folder::with_input(SEVERAL).quell(&["solve", "in.smt2", "--verify"]).exits(0);
    assert_eq!(run.stdout, "unsat\nsat\n((a 6))\n");
}

#[test]
fn a_certificate_is_about_one_query() {
    let run = Folder::with_input(SEVERAL).quell(&["solve", "in.smt2", "--cert", "c"]).exits(2);
    assert!(run.stderr.contains("--query"), "{}", run.stderr);
    let assuming = "(declare-const b Bool) (check-sat-assuming (b)) (get-value (b))";
    for (input, flags, expected) in [
        (SEVERAL, &["--query", "1"][..], "unsat\n"),
        (SEVERAL, &["--query", "2"], "sat\n((a 6))\n"),
        (assuming, &[], "sat\n((b true))\n"),
    ] {
        let result = certified("solve", input, flags);
        assert_eq!(result.run.stdout, expected);
        assert_eq!(result.verdict.lines().nth(1), expected.lines().next());
    }
}

#[test]
fn the_time_limit_gives_unknown() {
    let input = "(assert (forall ((x Int)) (exists ((y Int)) (< x (* 2 y) (+ x 3)))))
        (check-sat) (get-info :reason-unknown)";
    let result = certified("solve", input, &["--time-limit", "0"]);
    assert_eq!(result.run.stdout, "unknown\n(:reason-unknown timeout)\n");
}

const STRINGS: &str = "(declare-fun f (Int) Int) (declare-const v String)
    (assert (forall ((x Int)) (= (f x) 5))) (assert (> (f 1) 0)) (assert (= v (str.from_int 1)))
    (check-sat) (get-value ((f 99) v)) (get-info :certified)";

#[test]
fn an_outside_answer_is_marked_and_its_model_repaired() {
    let folder = Folder::with_input(STRINGS);
    assert!(folder.quell(&["solve", "in.smt2"]).exits(0).stdout.starts_with("unknown\n"));
    let solver = format!("'{}' -smt2", z3_program().display());
    let run = folder.quell(&["solve", "in.smt2", "--solver", &solver]).exits(0);
    assert_eq!(run.stdout, "sat\n(((f 99) 5) (v \"1\"))\n(:certified false)\n");
    assert!(run.stderr.contains("not certified"), "{}", run.stderr);
}

#[test]
fn an_outside_model_has_the_open_cases_that_the_assertions_need() {
    let start = "(declare-datatype L ((nil) (cons (hd Int) (tl L)))) (declare-const v String)
        (assert (= v (str.from_int 1)))";
    let solver = z3_program().display().to_string();
    let script = format!(
        "{start} (assert (= (hd nil) 5)) (assert (= (tl nil) (cons 2 nil)))
         (assert (= (div (hd (tl (tl nil))) 0) 7))
         (check-sat) (get-value ((hd nil) (hd (tl nil)) (div 5 0)))"
    );
    let expected = "sat (((hd nil) 5) ((hd (tl nil)) 2) ((div 5 0) 7))";
    assert_eq!(replies(&["--solver", &solver], &script), expected);
    assert_eq!(replies(&["--solver", &solver, "--query", "1"], &script), expected);
}

/// It replies as cvc5 does, whose models are silent on a division by 0.
#[test]
#[cfg(unix)]
fn an_open_case_is_never_guessed() {
    let start = "(declare-const v String) (assert (= v (str.from_int 1))) (declare-const x Int)";
    let solver = r#"sh -c 'echo sat "((define-fun v () String \"1\") (define-fun x () Int 7))" |
        sed "s/ /\n/"; sed -n "s/^(echo \(.*\))$/\1 (((div x 0) 5))/p" "$0"'"#;
    for (assertion, value) in
        [("(= (div x 0) 5)", "5"), ("(forall ((y Int)) (= (div (* y y) 0) 5))", "(div 7 0)")]
    {
        let script = format!("{start} (assert {assertion}) (check-sat) (eval (div x 0))");
        assert_eq!(replies(&["--solver", solver], &script), format!("sat {value}"));
    }
}

#[test]
#[cfg(unix)]
fn a_failing_solver_gives_no_answer() {
    let folder = Folder::with_input(STRINGS);
    for solver in ["sh -c 'echo \"(error)\"; echo sat'", "false", "sh -c 'exec sleep 600'"] {
        let run = folder.quell(&["solve", "in.smt2", "--solver", solver, "--time-limit", "1"]);
        assert!(run.exits(0).stdout.starts_with("unknown\n"), "{solver}");
    }
    let run = folder.quell(&["solve", "in.smt2", "--solver", "./missing"]).exits(2);
    assert!(run.stderr.starts_with("error: ./missing: "), "{}", run.stderr);
}

/// The solver's child holds standard error, so that ends only once the child is gone.
#[test]
#[cfg(unix)]
fn a_solver_and_its_children_end_with_their_use() {
    let solver = "sh -c '(sleep 20; echo survived >&2) & echo started >&2; wait'";
    for signal in [None, Some("-KILL"), Some("-TERM"), Some("-HUP")] {
        let folder = Folder::with_input(STRINGS);
        let limit = if signal.is_some() { "60" } else { "1" };
        let flags = ["solve", "in.smt2", "--solver", solver, "--time-limit", limit];
        let mut command = folder.command(program("quell"), &flags);
        command.env("TMPDIR", folder.path(".")).stdout(Stdio::null()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        assert_eq!(lines.next().unwrap(), "started");
        if let Some(signal) = signal {
            let line = format!("kill {signal} {}", child.id());
            Run::of(&mut folder.command("sh", &["-c", &line]), "").exits(0);
        }
        assert!(lines.all(|line| line != "survived"), "{signal:?}");
        assert_eq!(child.wait().unwrap().success(), signal.is_none());
        assert_eq!(folder.list("."), ["in.smt2"], "{signal:?}");
    }
}

#[test]
fn pysmt_drives_it() {
    let driver = "
import sys
from pysmt.logics import LIA
from pysmt.shortcuts import *
get_env().factory.add_generic_solver('quell', [sys.argv[1], 'solve', '-'], [LIA])
a, x = Symbol('a', INT), Symbol('x', INT)
with Solver(name='quell', logic=LIA) as solver:
    solver.add_assertion(ForAll([x], Implies(x > a, x > -5)))
    solver.push()
    solver.add_assertion(a < -5)
    print(solver.solve())
    solver.pop()
    solver.add_assertion(a < -4)
    print(solver.solve(), solver.get_value(a))
";
    let folder = Folder::default();
    let mut python = folder.command("python3", &["-"]);
    python.arg(program("quell")).env("PYTHONPATH", python_package("PySMT==0.9.6"));
    assert_eq!(Run::of(&mut python, driver).exits(0).stdout, "False\nTrue -5\n");
}
