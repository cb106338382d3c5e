//! `Define`: each forgery would prove an unsatisfiable script satisfiable.

use crate::{rejects, verifies};
use quell_checker::Reason::*;

/// A step whose theorem is that a formula implies itself.
fn define(formula: &str, universes: &str, definitions: &str) -> String {
    format!("(resolve ({formula} (not {formula})) ()) (define ({universes}) ({definitions}) 0)")
}

/// A step whose theorem needs no hypothesis, so that only these can fail.
fn idle(universes: &str, definitions: &str) -> String {
    format!("(resolve (true) ()) (define ({universes}) ({definitions}) 0)")
}

const SUCCESSOR: &str = "(forall (x) (= (f x) (+ x 1)))";
const E0: &str = "(element U 0)";
const E1: &str = "(element U 1)";

#[test]
fn the_theorem_derives_the_problem_from_the_hypotheses() {
    let (input, step) = (
        format!("(assert {SUCCESSOR})"),
        define(SUCCESSOR, "", "((f x) (+ x 1))"),
    );
    verifies(&input, &step, "(assert true)", "equisatisfiable sat");
    rejects(&input, &define(SUCCESSOR, "", ""), NotInForce);
    rejects(
        &input,
        &define(SUCCESSOR, "", "((f x) (+ x 2))"),
        NotInForce,
    );
    rejects(&format!("{input} (assert (= (f 0) 0))"), &step, NotInForce);
    rejects(
        &format!("{input} (check-sat-assuming (false))"),
        &step,
        NotInForce,
    );
    rejects(
        &format!("{input} (define-fun-rec bad () Bool (not bad))"),
        &step,
        NotInForce,
    );
    rejects(&format!("(check-sat) {input}"), &step, NotSingle);
    rejects(&input, &format!("{step} (refute 0)"), Misplaced);
    rejects(
        "(assert false)",
        "(resolve (true) ()) (consequence true 0) (define () () 0)",
        Misplaced,
    );
}

#[test]
fn a_symbol_is_defined_once_and_before_it_is_used() {
    verifies(
        "",
        &idle("", "(a 1) ((f x) (+ x a)) ((g x) (f (f x))) (m (map g n))"),
        "",
        "equisatisfiable sat",
    );
    for definitions in [
        "(a 1) (a 2)",
        "(a (+ a 1))",
        "(a (+ b 1)) (b a)",
        "(A (exists (x) (P x))) ((P x) (not A))",
        "((f x) (+ 1 (select (map f m) x)))",
        "((f x) (+ 1 (select (_ as-array f) x)))",
        "((div x 0) (+ 1 (div x 0)))",
        "((mod x 0) (+ 1 (theory rem Int x 0)))",
        "(a (head nil)) ((head list) (+ a 1))",
    ] {
        rejects("", &idle("", definitions), Circular);
    }
}

#[test]
fn a_head_is_an_open_symbol_on_different_variables() {
    verifies(
        "",
        &idle(
            "",
            "((div x 0) x) ((mod x 0) 1) ((/ r 0.0) r) ((head list) 7) ((G x y) y)",
        ),
        "",
        "equisatisfiable sat",
    );
    rejects("", &idle("", "((div x 2) x)"), NotAKey);
    rejects("", &idle("", "((div x y) x)"), NotAKey);
    rejects("", &idle("", "((+ x y) 0)"), NotAKey);
    rejects("", &idle("", "((map f w) m)"), NotAKey);
    rejects("", &idle("", "((f (+ x 1)) x)"), NotAVariable);
    rejects("", &idle("", "((G x x) x)"), Repeated);
    rejects("", &idle("", "((f x) y)"), NotClosed);
    rejects("", &idle("", "((f x) true)"), IllSorted);
}

#[test]
fn a_field_is_defined_only_on_the_other_constructors() {
    let everywhere = define("(forall (list) (= (head list) 7))", "", "((head list) 7)");
    rejects(
        "(assert (forall (list) (= (head list) 7)))",
        &everywhere,
        NotInForce,
    );
}

#[test]
fn a_universe_lists_different_elements_of_one_sort() {
    verifies(
        "",
        &idle(&format!("(u ({E0} {E1} (element U 2)))"), ""),
        "",
        "equisatisfiable sat",
    );
    rejects("", &idle("(u ())", ""), WrongCount);
    rejects("", &idle(&format!("(u ({E0} {E0}))"), ""), Repeated);
    rejects(
        "",
        &idle(&format!("(u ({E0})) (v ({E0} {E1}))"), ""),
        Repeated,
    );
    rejects("", &idle("(x (0))", ""), NotAValue);
    rejects("", &idle("(u (k (h k)))", ""), NotAValue);
    rejects("", &idle(&format!("(x ({E0}))"), ""), IllSorted);
    rejects("", &idle(&format!("(k ({E0}))"), ""), NotAVariable);
}

/// The step cites this formula, and would not be taken with its negation.
#[track_caller]
fn assumes(universes: &str, definitions: &str, hypothesis: &str) {
    let cite = |literal: &str| {
        format!("(resolve (true {literal}) ()) (define ({universes}) ({definitions}) 0)")
    };
    verifies(
        "",
        &cite(&format!("(not {hypothesis})")),
        "",
        "equisatisfiable sat",
    );
    rejects("", &cite(hypothesis), NotInForce);
}

#[test]
fn the_hypotheses_are_those_of_the_specification() {
    let (one, two) = (format!("(u ({E0}))"), format!("(u ({E0} {E1}))"));
    let three = format!("{E0} {E1} (element U 2)");
    assumes(&one, "", &format!("(forall (u) (= u {E0}))"));
    assumes(
        &two,
        "",
        &format!("(forall (u) (or (= u {E0}) (= u {E1})))"),
    );
    assumes(&two, "", &format!("(not (= {E0} {E1}))"));
    assumes(
        &format!("(u ({three}))"),
        "",
        &format!("(distinct {three})"),
    );
    assumes("", "((div x 0) x)", "(forall (x) (= (div x 0) x))");
    assumes(
        "",
        "((head list) 7)",
        "(forall (list) (or (is-cons list) (= (head list) 7)))",
    );
    // One element differs from nothing, and that gives no `false` to cite.
    rejects("(assert false)", &idle(&one, ""), NotInForce);
}

#[test]
fn the_problem_has_the_recursive_definitions_in_their_order() {
    let input = "(define-fun-rec rec () Int 1) (define-fun-rec second () Int 2)";
    let step = |problem: &str| {
        let derivation = format!("(connective {problem} 2)");
        format!("{derivation} (define () ((rec 1) (second 2)) 0)")
    };
    verifies(
        input,
        &step("(and (= rec 1) (= second 2))"),
        input,
        "equisatisfiable sat",
    );
    rejects(input, &step("(and (= second 2) (= rec 1))"), NotInForce);
}
