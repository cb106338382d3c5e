//! The rules of version 2: a pair of a `distinct`, arrays with any indices, and products.

use crate::notation::{GRID, certificate};
use crate::{check_theorems, proves, refuses};
use quell_certificates::v2::{Node, Op, Rule, Term};
use quell_checker::Reason::*;
use quell_checker::{Error, Place};

#[test]
fn a_pair_of_a_distinct() {
    let all = "(distinct a b c)";
    let pair = |positions| format!("(distinct-pair {all} {positions})");
    proves(&pair("0 2"), &format!("(not {all}) (not (= a c))"));
    proves(&pair("2 1"), &format!("(not {all}) (not (= c b))"));
    refuses(&pair("1 1"), Repeated);
    refuses(&pair("0 3"), BadIndex);
    refuses(&pair("3 0"), BadIndex);
    refuses(&format!("(distinct-pair (not {all}) 0 1)"), WrongShape);
    refuses("(distinct-pair (= a b) 0 1)", WrongShape);
}

#[test]
fn a_read_of_each_kind_of_array() {
    let constant = format!("(theory const {GRID} 7)");
    for (array, indices, value) in [
        ("(const (Array Int Int) 7)", "a", "7"),
        ("(lambda (x) (f x))", "a", "(f a)"),
        ("(_ as-array f)", "a", "(f a)"),
        ("(map G m n)", "a", "(G (select m a) (select n a))"),
        (&constant, "a b", "7"),
        ("(lambda (x y) (G y x))", "a b", "(G b a)"),
        ("(lambda (x y) (G y x))", "y x", "(G x y)"),
        ("(_ as-array G)", "a b", "(G a b)"),
        ("(map f grid)", "a b", "(f (select grid a b))"),
    ] {
        let read = format!("(select {array} {indices})");
        proves(
            &format!("(axiom Read {read})"),
            &format!("(= {read} {value})"),
        );
    }
    refuses("(axiom Read (select m a))", WrongShape);
    refuses("(axiom Read (select grid a b))", WrongShape);
    refuses("(axiom Read a)", WrongShape);
    refuses("(axiom Read (M (const (Array Int Int) 7)))", WrongShape);
    refuses("(axiom Read (not (select (_ as-array P) a)))", WrongShape);
    refuses(
        "(axiom Read (select (lambda (x) (exists (y) (< x y))) y))",
        Capture,
    );
}

#[test]
fn a_read_of_a_write() {
    let read = "(select (store grid 1 2 c) a b)";
    proves(
        &format!("(axiom Read {read})"),
        &format!("(not (= 1 a)) (not (= 2 b)) (= {read} c)"),
    );
    let beneath = format!("(= {read} (select grid a b))");
    proves(
        &format!("(read-other {read} 0)"),
        &format!("(= 1 a) {beneath}"),
    );
    proves(
        &format!("(read-other {read} 1)"),
        &format!("(= 2 b) {beneath}"),
    );
    refuses(&format!("(read-other {read} 2)"), BadIndex);
    refuses("(read-other (select grid a b) 0)", WrongShape);

    let read = "(select (store m 1 c) a)";
    proves(
        &format!("(axiom Read {read})"),
        &format!("(not (= 1 a)) (= {read} c)"),
    );
    proves(
        &format!("(read-other {read} 0)"),
        &format!("(= 1 a) (= {read} (select m a))"),
    );
}

/// Nobody checks the arguments of a `Theory` node when it is built.
#[test]
fn a_theory_node_counts_only_with_its_name_and_sorts() {
    let constant = format!("(theory const {GRID} 7)");
    for read in [
        format!("(theory select Int {constant} a)"),
        format!("(theory select Int {constant} a b c)"),
        format!("(theory select Int {constant} a d)"),
        format!("(theory select Real {constant} a b)"),
        format!("(theory rem Int {constant} a b)"),
        "(theory select Int (const (Array Int Int) 7) a)".into(),
        "(select (theory const (Array Int Int) 7) a)".into(),
        "(select (theory store (Array Int Int) m 1 c) a)".into(),
        format!("(select (theory seq.unit {GRID} 7) a b)"),
        format!("(select (theory const {GRID} 7 8) a b)"),
        format!("(select (theory seq.update {GRID} grid 1 2 c) a b)"),
        format!("(select (theory store {GRID} grid 1 c) a b)"),
        format!("(select (theory store {GRID} grid 1 2 3 c) a b)"),
        format!("(select (theory store {GRID} m 1 2 c) a b)"),
        format!("(select (theory store {GRID} grid 1 2 d) a b)"),
        format!("(select (theory const {GRID} d) a b)"),
    ] {
        refuses(&format!("(axiom Read {read})"), WrongShape);
        refuses(&format!("(read-other {read} 0)"), WrongShape);
    }
}

#[test]
fn the_axioms_of_version_1_take_one_index() {
    for axiom in ["ReadSame", "ReadOther"] {
        refuses(
            &format!("(axiom {axiom} (select (store grid 1 2 c) a b))"),
            WrongShape,
        );
    }
    refuses("(axiom ReadLambda (select (_ as-array f) a))", WrongShape);
    refuses("(axiom Extensionality (= grid mesh))", IllSorted);
}

#[test]
fn arrays_that_differ_do_so_somewhere() {
    proves(
        "(extensionality (= grid mesh) (x y))",
        "(= grid mesh) (exists (x y) (not (= (select grid x y) (select mesh x y))))",
    );
    proves(
        "(extensionality (= m n) (x))",
        "(= m n) (exists (x) (not (= (select m x) (select n x))))",
    );
    for (rule, reason) in [
        ("(= grid mesh) (x x)", Repeated),
        ("(= grid mesh) (x a)", NotAVariable),
        ("(= grid mesh) (x)", IllSorted),
        ("(= grid mesh) (x r)", IllSorted),
        ("(= a b) ()", IllSorted),
        ("(not (= m n)) (x)", WrongShape),
        ("(= m (store n (+ x 1) 0)) (x)", VariableIsFree),
    ] {
        refuses(&format!("(extensionality {rule})"), reason);
    }
}

#[test]
fn ring_multiplies_out() {
    for sides in [
        "(* a b) (* b a)",
        "(* (+ a b) (+ a (* -1 b))) (+ (* a a) (* -1 b b))",
        "(* (* 2 a) (+ (* b (f c)) 3)) (+ (* (f c) a b 2) (* 6 a))",
        "(* (to_real (* a b)) (/ d 2.0)) (* 0.5 (to_real b) d (to_real a))",
        "(* a (+ (* a b) (* -1 b a))) 0",
    ] {
        proves(&format!("(ring {sides})"), &format!("(= {sides})"));
    }
    for sides in [
        "(* a a) a",
        "(* a a b) (* a b b)",
        "(* a b) (+ (* a b) 1)",
        "(* 2 a b) (* a b)",
        "(* (+ a b) (+ a b)) (+ (* a a) (* b b))",
        "(* (/ d e) e) d",
        "(* (div a 2) 2) a",
    ] {
        refuses(&format!("(ring {sides})"), PolynomialsDiffer);
    }
    refuses("(ring A (not A))", IllSorted);
    refuses("(ring a d)", IllSorted);
}

#[test]
fn a_polynomial_is_paid_for_as_it_grows() {
    let mut greedy = certificate("(ring (+ a b) (+ a b))", &[]);
    for _ in 0..60 {
        let last = Term(2 * (greedy.nodes.len() as u32 - 1));
        greedy.nodes.push(Node {
            op: Op::Multiply,
            arguments: vec![last, last],
        });
    }
    let left = Term(2 * (greedy.nodes.len() as u32 - 1));
    greedy.theorems = vec![Rule::Ring {
        left,
        right: Term(0),
    }];
    let place = Place::Theorem {
        index: 0,
        rule: "Ring",
    };
    assert_eq!(
        check_theorems(&greedy),
        Err(TooMuchWork).map_err(|reason| Error::Rejected { place, reason })
    );
}

/// The expected sign is the narrowest that holds of all products of sample values.
#[test]
fn signs_multiply() {
    let signs = [
        ("<", -2..=-1),
        ("=", 0..=0),
        (">", 1..=2),
        ("<=", -2..=0),
        (">=", 0..=2),
    ];
    for (left, lefts) in &signs {
        for (right, rights) in &signs {
            let products = lefts
                .clone()
                .flat_map(|a| rights.clone().map(move |b| a * b));
            let products: Vec<_> = products.map(i32::signum).collect();
            let holds = |sign: &&(_, std::ops::RangeInclusive<_>)| {
                products.iter().all(|p| sign.1.contains(p))
            };
            let result = signs.iter().find(holds).unwrap().0;
            let (on_a, on_b) = (
                format!("(not ({left} a 0))"),
                format!("(not ({right} b 0))"),
            );
            let conditions = match (*left, *right) {
                ("=", _) => on_a,
                (_, "=") => on_b,
                _ => on_a + &on_b,
            };
            proves(
                &format!("(sign (* a b) {left} {right})"),
                &format!("{conditions} ({result} (* a b) 0)"),
            );
        }
    }
    proves(
        "(sign (* d e) < >)",
        "(>= d 0.0) (<= e 0.0) (< (* d e) 0.0)",
    );
    refuses("(sign (* a b c) > >)", WrongShape);
    refuses("(sign (+ a b) < <)", WrongShape);
}

#[test]
fn division_by_a_term_says_nothing_if_it_is_zero() {
    for (axiom, clause) in [
        ("DivisionByTerm", "(= a (+ (* b (div a b)) (mod a b)))"),
        ("RemainderLowByTerm", "(<= 0 (mod a b))"),
        (
            "RemainderHighByTerm",
            "(< (mod a b) b) (< (mod a b) (* -1 b))",
        ),
    ] {
        proves(
            &format!("(axiom {axiom} (mod a b))"),
            &format!("(= b 0) {clause}"),
        );
        refuses(&format!("(axiom {axiom} (div a b))"), WrongShape);
        refuses(&format!("(axiom {axiom} (rem a b))"), WrongShape);
    }
    proves("(axiom Quotient (/ d e))", "(= e 0.0) (= d (* e (/ d e)))");
    refuses("(axiom Quotient (div a b))", WrongShape);
}

#[test]
fn datatypes_need_no_rule_of_their_own() {
    let (one, other) = ("(cons a nil)", "(cons b t)");
    let clash = format!("(not (= nil {one}))");
    proves(
        &format!(
            "(normalise (is-nil nil) true) (normalise (is-nil {one}) false)
             (congruence ({clash} (not (= (is-nil nil) true)) (not (= (is-nil {one}) false)))
               ((literal nil {one}) (congruent (is-nil nil) (is-nil {one}))
                (literal (is-nil nil) true) (literal (is-nil {one}) false)))
             (resolve ({clash}) (0 1 2))"
        ),
        &clash,
    );
    let injective = format!("(not (= {one} {other})) (= a b)");
    proves(
        &format!(
            "(normalise (head {one}) a) (normalise (head {other}) b)
             (congruence ({injective} (not (= (head {one}) a)) (not (= (head {other}) b)))
               ((literal {one} {other}) (congruent (head {one}) (head {other}))
                (literal (head {one}) a) (literal (head {other}) b)))
             (resolve ({injective}) (0 1 2))"
        ),
        &injective,
    );
}

#[test]
fn no_rule_knows_the_value_of_a_theory_node() {
    refuses("(normalise (rem 7 2) 1)", NormalFormsDiffer);
    refuses("(ring (theory ^ Int a 2) (* a a))", PolynomialsDiffer);
    refuses(
        "(normalise (= (theory one U) (theory two U)) false)",
        NormalFormsDiffer,
    );
}
