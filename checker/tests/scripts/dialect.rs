//! Each condition of the strict dialect: a text that breaks it passes as a copy and not otherwise.

use crate::{DECLARATIONS, compare, compare_commands};
use quell_checker::{Error, Reason, Reason::*};

/// `loose` and `strict` mean the same to the checker.
#[track_caller]
fn only_as_a_copy(strict: &str, loose: &str, reason: Reason) {
    assert_eq!(compare_commands(loose, strict), Ok(()), "{strict}");
    let respaced = loose.replace(' ', " ; a comment\r\n\t");
    assert_eq!(compare_commands(loose, &respaced), Ok(()), "{loose}");
    assert_eq!(compare_commands(strict, loose), Err(reason), "{loose}");
}

#[test]
fn terms() {
    for (strict, loose, reason) in [
        ("(= a (- 1))", "(= a -1)", NotationNotStrict),
        ("(= a 10)", "(= a 010)", NotationNotStrict),
        ("(= d 2.0)", "(= d 2.)", NotationNotStrict),
        (
            "(= v ((_ repeat 1) v))",
            "(= v ((_ repeat |1|) v))",
            NotationNotStrict,
        ),
        ("p", "(p)", NotationNotStrict),
        ("p", "(_ p)", NotationNotStrict),
        ("p", "(as (as p Int) Bool)", NotationNotStrict),
        ("p", "(let () p)", NotationNotStrict),
        ("p", "(exists () p)", NotationNotStrict),
        ("p", "(match l ((x p)))", NotationNotStrict),
        (
            "(is-nil l)",
            "((_ is (nil () (List Int))) l)",
            NotationNotStrict,
        ),
        ("(=> p q)", "(implies p q)", OperatorNotStrict),
        ("p", "(and p)", OperatorNotStrict),
        ("(not p)", "((as not Bool) p)", OperatorNotStrict),
        ("p", "(let ((x p)) (as x Bool))", OperatorNotStrict),
        ("(= (mod a 2) 0)", "((_ divisible 2) a)", OperatorNotStrict),
        ("p", "(let ((x (^ a 2))) p)", OperatorNotStrict),
        ("p", "(let ((x \"s\")) p)", OperatorNotStrict),
        ("p", "(let ((x (_ as-array f))) p)", OperatorNotStrict),
        ("p", "(let ((x (lambda ((y Int)) y))) p)", OperatorNotStrict),
        ("(< d 1.0)", "(< d 1)", ImplicitCoercion),
        ("(< (f (to_real a)) b)", "(< (f a) b)", ImplicitCoercion),
        ("(= d (/ 1.0 3.0))", "(= d (/ 1 3))", ImplicitCoercion),
        ("(= d (ite p d 1.0))", "(= d (ite p d 1))", ImplicitCoercion),
        ("(< d 2.0)", "(< d (to_real 2.0))", ImplicitCoercion),
        ("(= l (as nil (List Int)))", "(= l nil)", ImplicitCoercion),
        (
            "(exists ((x Bool)) x)",
            "(exists ((x bool)) x)",
            SortNotStrict,
        ),
        (
            "(exists ((x Bool)) x)",
            "(exists ((x (Bool))) x)",
            SortNotStrict,
        ),
        (
            "(exists ((x (Array Int Bool))) p)",
            "(exists ((x (Set Int))) p)",
            SortNotStrict,
        ),
        ("p", "(let ((pi p)) pi)", NameNotNew),
        ("p", "(let ((to_real p)) p)", NameNotNew),
        ("p", "(let ((|x!\\y| p)) p)", NameNotNew),
        ("p", "(let ((x q) (x p)) x)", NameNotNew),
        ("p", "(! p :named abs)", NameNotNew),
        ("(not p)", "(not (! p :named n!1))", AttributeNotStrict),
        ("p", "(! p)", AttributeNotStrict),
        ("p", "(! p :no-pattern (f d))", AttributeNotStrict),
        (
            "(exists ((x Real)) p)",
            "(exists ((x Real)) (! p :weight 1))",
            AttributeNotStrict,
        ),
        (
            "(exists ((x Real)) p)",
            "(exists ((x Real)) (! p :pattern (f x)))",
            AttributeNotStrict,
        ),
    ] {
        let [strict, loose] = [strict, loose].map(|term| format!("(assert {term})"));
        only_as_a_copy(&strict, &loose, reason);
    }
}

#[test]
fn some_operators_on_words_need_not_be_the_inputs() {
    let beside = |term| compare_commands("(assert p)", &format!("(assert (let ((x {term})) p))"));
    for term in [
        "(bvsub v #x01)",
        "(bvnot (_ bv1 8))",
        "((_ extract 1 0) v)",
        "(bv2nat v)",
        "((_ int2bv 8) a)",
        "(ubv_to_int v)",
    ] {
        assert_eq!(beside(term), Ok(()), "{term}");
    }
    for term in [
        "(bvsub v v v)",
        "(bvxnor v v)",
        "(bvudiv_i v v)",
        "(sbv_to_int v)",
    ] {
        assert_eq!(beside(term), Err(OperatorNotStrict), "{term}");
    }
}

#[test]
fn commands() {
    for (strict, loose, reason) in [
        ("", "(set-info :status unsat)", CommandNotStrict),
        ("", "(define-sort S () Int)", CommandNotStrict),
        ("", "(define-const c!1 Int 1)", CommandNotStrict),
        ("", "(define-fun m!1 ((x Int)) Int x)", CommandNotStrict),
        ("", "(define-fun rem () Int 1)", NameNotNew),
        ("", "(define-fun m!1 () Real 1)", ImplicitCoercion),
        ("", "(assert (and))", NotationNotStrict),
        (
            "(set-logic ALL)",
            "(set-logic ALL) (set-logic LRA)",
            CommandNotStrict,
        ),
        (
            "(check-sat-assuming (p))",
            "(check-sat p)",
            CommandNotStrict,
        ),
    ] {
        only_as_a_copy(strict, loose, reason);
    }
}

#[test]
fn what_the_input_has_does_not_open_the_dialect() {
    let datatype = |syntax| format!("(declare-datatypes {syntax})");
    let body = |attribute| format!("(assert (exists ((x Int)) (! p {attribute})))");
    let identity = |term| format!("(define-fun m ((x Bool)) Bool x) (assert {term})");
    let constant = |term| format!("(define-fun k () Bool p) (assert {term})");
    for (input, output, reason) in [
        (
            datatype("((S 0)) (((s)))"),
            datatype("() ((S s))"),
            CommandNotStrict,
        ),
        (identity("p"), identity("(m p)"), OperatorNotStrict),
        (constant("p"), constant("(as k Bool)"), OperatorNotStrict),
        (body(":lblpos k"), body(":lblpos n"), AttributeNotStrict),
        (body(":a 1"), body(":a (1)"), AttributeNotStrict),
        (
            "(assert (let ((x!1 p)) p))".into(),
            "(assert (! p :named x!1))".into(),
            NameNotNew,
        ),
        (
            "(push 1) (pop 1)".into(),
            "(push 1) (define-fun k!1 () Int 1) (pop 1) (define-fun k!1 () Real 1.0)".into(),
            NameNotNew,
        ),
        // A copy must be of the command at its place, and `|p|` is another token than `p`.
        (
            "(assert (p)) (assert p)".into(),
            "(assert p) (assert (p))".into(),
            NotationNotStrict,
        ),
        (
            "(assert (p))".into(),
            "(assert (|p|))".into(),
            NotationNotStrict,
        ),
        (
            "(assert (< (^ d d) d))".into(),
            "(assert (let ((x (^ a 2))) (< (^ d d) d)))".into(),
            OperatorNotStrict,
        ),
    ] {
        assert_eq!(compare_commands(&input, &output), Err(reason), "{output}");
    }
}

#[test]
fn what_the_dialect_admits() {
    for (input, output) in [
        (
            "(assert p)",
            "(assert (let ((?1 p) (x2 q) (x!y q) (a_cell q) (l q)) ?1))",
        ),
        (
            "(assert p)",
            "(define-fun k!1 () Bool p) (assert (! k!1 :named n!1))",
        ),
        (
            "(assert (not (! p :named it)))",
            "(define-fun it () Bool p) (assert (not it))",
        ),
        (
            "(assert (exists ((pi Bool)) (pi)))",
            "(assert (exists ((pi Bool)) pi))",
        ),
        (
            "(assert (exists ((x Int)) (! (= (rem x 2) (b)) :qid q)))",
            "(assert (exists ((x Int)) (! (= (rem x 2) b) :qid r :pattern ((rem x 2)))))",
        ),
        ("(assert p)", "(assert (let ((x #b1) (y (_ bv1 8))) p))"),
        ("(declare-const c Int)", "(declare-fun c () Int)"),
    ] {
        assert_eq!(compare_commands(input, output), Ok(()), "{output}");
    }
}

#[test]
fn the_output_is_utf8_without_a_mark() {
    let marked = format!("\u{feff}{DECLARATIONS}");
    assert!(compare(&marked, &marked, None).is_ok());
    let outcome = compare(DECLARATIONS, &marked, None);
    assert!(
        matches!(outcome, Err(Error::UnreadableOutput(e)) if e.message == "unexpected character")
    );
}

#[test]
fn a_name_is_its_bytes() {
    let output = "(assert (let ((|x!\r\n| q)) (let ((|x!\n| p)) |x!\r\n|)))";
    assert_eq!(
        compare_commands("(assert p)", output),
        Err(AssertionDiffers)
    );
    assert_eq!(compare_commands("(assert q)", output), Ok(()));
}
