//! `solve` on Horn clauses.

use quell_tests::formulas::{Generator, seeds};
use quell_tests::{answers, solved, z3};

/// Clauses with the hole `BAD` in their query: one filling can't be reached, and the other can.
#[track_caller]
fn assert_separates(clauses: &str, safe: &str, reached: &str) {
    for (bad, expected) in [(safe, "sat"), (reached, "unsat")] {
        let script = format!("(set-logic HORN) {} (check-sat)", clauses.replace("BAD", bad));
        assert_eq!(solved(&script), expected, "{script}");
    }
}

const COUNTERS: &str = "(declare-fun p (Int Int) Bool) (assert (p 0 0))
    (assert (forall ((x Int) (y Int)) (=> (p x y) (not BAD))))";

#[test]
fn a_clause_may_be_spelled_in_any_way() {
    for step in [
        "(forall ((x Int) (y Int)) (=> (p x y) (< x 9) (p (+ x 1) (+ y 3))))",
        "(forall ((x Int)) (=> (< x 9) (forall ((y Int)) (or (p (+ x 1) (+ y 3)) (not (p x y))))))",
        "(not (exists ((x Int) (y Int)) (let ((z (+ x 1))) (and (p x y) (not (p z (+ y 3)))))))",
        "(forall ((u Int) (v Int))
           (=> (exists ((x Int) (y Int)) (and (p x y) (= (- u x) 1) (= v (+ y 3)))) (p u v)))",
        "(forall ((x Int) (y Int)) (=> (= (p x y) true) (and (p x y) (p (+ x 1) (+ y 3)))))",
        "(forall ((x Int) (y Int) (b Bool))
           (=> (or (p x y) (and b (p y x) (= x 0))) (ite b (p x y) (p (+ x 1) (+ y 3)))))",
    ] {
        assert_separates(&format!("{COUNTERS} (assert {step})"), "(> y (* 3 x))", "(= y 21)");
    }
}

#[test]
fn the_shape_counts_whatever_the_logic() {
    let step = "(assert (forall ((x Int) (y Int)) (=> (p x y) (p (+ x 2) (+ y 3)))))";
    let clauses = COUNTERS.replace("BAD", "(distinct (* 2 y) (* 3 x))");
    assert_eq!(solved(&format!("(set-logic UFLIA) {clauses} {step} (check-sat)")), "sat");
}

#[test]
fn two_heads_are_left_to_the_engine() {
    let script = "(set-logic HORN) (declare-fun p (Int) Bool) (declare-fun q (Int) Bool)
        (assert (forall ((x Int)) (or (p x) (q x)))) (assert (not (p 1))) (assert (not (q 1)))
        (check-sat)";
    assert_eq!(solved(script), "unsat");
}

#[test]
fn inlined_predicates_get_definitions_and_their_clauses_instances() {
    let clauses =
        "(declare-fun start () Bool) (declare-fun fail () Bool) (declare-fun never (Int) Bool)
        (declare-fun head (Int Real) Bool) (declare-fun mid (Int Real Bool) Bool)
        (declare-fun spare (Int) Bool)
        (assert start) (assert (=> start (head 0 0.5))) (assert (not fail))
        (assert (forall ((i Int) (r Real)) (=> (head i r) (mid (+ i 1) r (< i 3)))))
        (assert (forall ((i Int) (r Real)) (=> (mid i r true) (head i (+ r 1.0)))))
        (assert (forall ((i Int) (r Real)) (=> (mid i r false) (head i (+ r 0.5)))))
        (assert (forall ((i Int) (r Real)) (=> (head i r) (spare i))))
        (assert (forall ((i Int)) (=> (never i) (head i (- 1.0)))))
        (assert (forall ((i Int) (r Real)) (=> (and (head i r) BAD) fail)))";
    assert_separates(clauses, "(< r 0.5)", "(= r 4.5)");
}

/// Seen from the query, `filled` would need a quantifier over its cells.
#[test]
fn an_inlined_predicate_is_defined_by_what_leads_to_it() {
    let clauses = "(declare-fun filled ((Array Int Int)) Bool) (declare-fun loop (Int) Bool)
        (assert (forall ((x Int)) (=> (<= 0 x 1) (filled ((as const (Array Int Int)) 2)))))
        (assert (forall ((a (Array Int Int)) (j Int)) (=> (filled a) (loop (select a j)))))
        (assert (forall ((x Int)) (=> (loop x) (loop (+ x 1)))))
        (assert (forall ((x Int)) (=> (and (loop x) BAD) false)))";
    assert_separates(clauses, "(< x 2)", "(= x 6)");
}

#[test]
fn branches_in_a_row_are_not_multiplied_out() {
    let mut clauses = String::from("(declare-fun p0 (Int Int) Bool) (assert (p0 0 0))");
    for (from, to) in (0..30).zip(1..) {
        clauses += &format!(
            "(declare-fun p{to} (Int Int) Bool)
             (assert (forall ((x Int) (y Int))
               (=> (p{from} x y) (and (p{to} (+ x 1) (+ y 2)) (p{to} (+ x 2) (+ y 3))))))"
        );
    }
    clauses += "(assert (forall ((x Int) (y Int)) (=> (and (p30 x y) BAD) false)))";
    assert_separates(&clauses, "(< y x)", "(> y x)");
}

#[test]
fn a_body_may_call_twice() {
    let clauses = "(declare-fun m (Int Int) Bool)
        (assert (forall ((x Int)) (=> (> x 100) (m x (- x 10)))))
        (assert (forall ((x Int) (y Int) (z Int)) (=> (and (<= x 100) (m (+ x 11) y) (m y z)) (m x z))))
        (assert (forall ((x Int) (r Int)) (=> (and (m x r) BAD) false)))";
    assert_separates(clauses, "(and (<= x 101) (distinct r 91))", "(= x 97)");
}

#[test]
fn a_state_may_hold_arrays() {
    let clauses = "(declare-fun p ((Array Int Int) Int Int Int) Bool)
        (assert (forall ((a (Array Int Int)) (n Int) (j Int)) (=> (< (- 1) j n) (p a 0 n j))))
        (assert (forall ((a (Array Int Int)) (i Int) (n Int) (j Int))
          (=> (and (p a i n j) (< i n)) (p (store a i (+ i 7)) (+ i 1) n j))))
        (assert (forall ((a (Array Int Int)) (i Int) (n Int) (j Int))
          (=> (and (p a i n j) (>= i n) BAD) false)))";
    assert_separates(clauses, "(< (select a j) 7)", "(> (select a j) 10)");
}

#[test]
fn a_state_may_hold_trees() {
    let clauses = "(declare-datatype T ((leaf) (node (left T) (right T))))
        (declare-fun size (T Int) Bool) (assert (size leaf 0))
        (assert (forall ((a T) (b T) (m Int) (n Int))
          (=> (and (size a m) (size b n)) (size (node a b) (+ m n 1)))))
        (assert (forall ((t T) (n Int)) (=> (and (size t n) BAD) false)))";
    assert_separates(clauses, "(and ((_ is node) t) (< n 1))", "(= n 5)");
}

/// The states are few, so every problem has an answer within reach.
#[test]
fn random_clauses_get_the_answer_of_z3() {
    let rules = [
        (
            "n",
            &["x", "y", "0", "1", "2"][..],
            &["(+ {n} {n})", "(- {n} 1)", "(ite {c} {n} {n})"][..],
        ),
        ("c", &["(< x y)", "(= x 1)"], &["(<= {n} {n})", "(distinct {n} {n})", "(or {c} {c})"]),
        ("p", &["p", "q", "r"], &[]),
        ("body", &["({p} x y)", "({p} y x)", "({p} x {n}) ({p} {n} y)"], &[]),
    ];
    let mut met = Vec::new();
    for seed in seeds(30) {
        let mut generator = Generator::new(seed, &rules);
        let mut clause = |template: &str| {
            let (variables, range) = ("(x Int) (y Int)", "(<= 0 x 3) (<= 0 y 3)");
            format!(
                "(assert (forall ({variables}) (=> {range} {})))",
                generator.expand(template, 2)
            )
        };
        let mut script = String::from("(set-logic HORN)");
        for name in ["p", "q", "r"] {
            script += &format!("(declare-fun {name} (Int Int) Bool)");
        }
        script += &clause("(= x y 1) ({p} x y)");
        (0..6).for_each(|_| script += &clause("{body} {c} ({p} {n} {n})"));
        script += &(clause("{body} {c} false") + "(check-sat)");
        let (ours, theirs) = (solved(&script), z3(&script));
        assert_ne!(ours, "unknown", "{script}");
        assert!([ours, "unknown"].contains(&answers(&theirs)[0]), "{script}");
        met.push(ours);
    }
    assert!(met.contains(&"sat") && met.contains(&"unsat"));
}
