//! The steps other than Ground.

use crate::notation::{certificate, script};
use crate::{outcome, rejects, verifies};
use quell_certificates::v2::Certificate;
use quell_checker::Error;
use quell_checker::Reason::*;
use quell_checker::verify;

const RECURSIVE: &str = "(define-fun-rec rec () Int (+ rec 1))";

#[test]
fn replace() {
    let (input, equation) = (
        "(assert B) (assert (not (and A A)))",
        "(normalise (and A A) A)",
    );
    verifies(
        input,
        &format!("{equation} (replace 1 0)"),
        "(assert B) (assert (not A))",
        "equivalent",
    );
    rejects(input, &format!("{equation} (replace 0 0)"), WrongEquation);
    rejects(input, &format!("{equation} (replace 2 0)"), BadIndex);
    rejects(input, &format!("{equation} (replace 1 1)"), BadIndex);
    rejects(input, "(connective (= B A) 2) (replace 0 0)", NotAnEquation);
}

#[test]
fn an_assertion_stays_a_closed_formula_of_the_script() {
    let with = |term: &str| format!("(normalise A (and A (= {term} {term}))) (replace 0 0)");
    verifies(
        "(assert A)",
        &with("a"),
        "(assert (and A (= a a)))",
        "equivalent",
    );
    rejects("(assert A)", &with("x"), NotClosed);
    for term in ["sk", "(diff m n)", "(element U 0)", "(_ as-array sk1)"] {
        rejects("(assert A)", &with(term), ForeignSymbol);
    }
}

#[test]
fn restate() {
    let (input, swap) = ("(assert A) (assert B)", "(normalise (and A B) (and B A))");
    verifies(
        input,
        &format!("{swap} (restate (B A) 0)"),
        "(assert B) (assert A)",
        "equivalent",
    );
    rejects(input, &format!("{swap} (restate (B B) 0)"), WrongEquation);
    rejects(
        input,
        &format!("{swap} (restate ((and B A)) 0)"),
        WrongCount,
    );
    rejects(
        "(assert A) (assert C)",
        &format!("{swap} (restate (B A) 0)"),
        WrongEquation,
    );
    for between in ["(check-sat)", "(push 1) (pop 1)", "(reset)"] {
        let input = format!("(assert A) {between} (assert true) (check-sat)");
        rejects(
            &input,
            "(normalise (and A true) (and true A)) (restate (true A) 0)",
            NotSingle,
        );
    }
}

#[test]
fn skolemise_needs_a_positive_quantifier() {
    let (q, step) = (
        "(exists (x) (P x))",
        "(skolemise 0 (exists (x) (P x)) (sk))",
    );
    for context in ["(or A _)", "(ite A _ B)", "(not (=> _ A))"] {
        let output = format!(
            "(declare-fun sk () Int) (assert {})",
            context.replace('_', "(P sk)")
        );
        verifies(
            &format!("(assert {})", context.replace('_', q)),
            step,
            &output,
            "equisatisfiable",
        );
    }
    for context in [
        "(not _)",
        "(= A _)",
        "(ite _ A B)",
        "(W _)",
        "(P (ite _ a b))",
        "(W (ite A _ B))",
        "(let ((j _)) (or j (not j)))",
        "A",
    ] {
        rejects(
            &format!("(assert {})", context.replace('_', q)),
            step,
            NotPositive,
        );
    }
    rejects(
        "(assert (forall (x) (P x)))",
        "(skolemise 0 (forall (x) (P x)) (sk))",
        WrongShape,
    );
}

#[test]
fn skolemise_needs_fresh_symbols() {
    let input = "(assert (exists (x y) (< x y))) (assert (exists (z) (P z)))";
    let first = |terms| format!("(skolemise 0 (exists (x y) (< x y)) ({terms}))");
    let output = "(declare-fun sk0 () Int) (declare-fun sk () Int) (assert (< sk sk0)) (assert (exists (z) (P z)))";
    verifies(input, &first("sk sk0"), output, "equisatisfiable");
    rejects(input, &first("sk sk"), NotFresh);
    rejects(input, &first("sk a"), NotFresh);
    rejects(input, &first("sk 0"), NotFresh);
    rejects(input, &first("sk"), IllSorted);
    rejects(
        input,
        &format!("{} (skolemise 1 (exists (z) (P z)) (sk))", first("sk sk0")),
        NotFresh,
    );
    let twice = "(skolemise 0 (exists (x) (P x)) (sk) (exists (x) (P x)) (sk0))";
    rejects("(assert (exists (x) (P x)))", twice, Repeated);
}

#[test]
fn a_skolem_symbol_takes_no_name_that_means_something() {
    let (input, step) = (
        "(assert (exists (x) (P x)))",
        "(skolemise 0 (exists (x) (P x)) (abs))",
    );
    let outcome = outcome(input, step, "(declare-fun abs () Int) (assert (P abs))");
    assert!(matches!(
        outcome,
        Err(Error::Rejected {
            reason: NameNotNew,
            ..
        })
    ));
}

#[test]
fn skolemise_needs_exactly_the_free_variables() {
    let input = "(assert (forall (x z) (exists (y) (< x y))))";
    let step = |term| format!("(skolemise 0 (exists (y) (< x y)) ({term}))");
    let output = "(declare-fun sk1 (Int) Int) (assert (forall (x z) (< x (sk1 x))))";
    verifies(input, &step("(sk1 x)"), output, "equisatisfiable");
    for term in ["sk", "(sk1 z)", "(sk1 a)", "(sk1 (f x))", "(sk2 x z)"] {
        rejects(input, &step(term), WrongArguments);
    }
}

/// Assigns the values, with the theorem that the formula is true or false.
fn assign(formula: &str, values: &str) -> String {
    format!("(resolve ({formula} (not {formula})) ()) (assign ({values}) 0)")
}

#[track_caller]
fn satisfies(formula: &str, values: &str) {
    verifies(
        &format!("(assert {formula})"),
        &assign(formula, values),
        "",
        "equisatisfiable sat",
    );
    let direct = format!("(satisfy ({values}))");
    verifies(
        &format!("(assert {formula})"),
        &direct,
        "",
        "equisatisfiable sat",
    );
    let negation = format!("(not {formula})");
    rejects(&format!("(assert {negation})"), &direct, NotTrue);
    rejects(
        &format!("(assert {negation})"),
        &assign(&negation, values),
        NotFalse,
    );
}

#[test]
fn assign_evaluates() {
    satisfies(
        "(and (< a (f a)) (= (* a a) 4) (not A))",
        "(a 2) ((f 2) 3) (A false)",
    );
    satisfies("(or A B)", "(B true)");
    satisfies(
        "(and (= (* a b a) -147) (= (div a b) -2) (= (mod a b) 1))",
        "(a 7) (b -3)",
    );
    satisfies("(and (= (div a b) 3) (= (mod a b) 2))", "(a -7) (b -3)");
    satisfies("(= (* (/ d e) e) (to_real a) )", "(d 2.0) (e -0.3) (a 2)");
    satisfies("(= (ite A a b) (div -7 2) )", "(A false) (b -4)");
    satisfies("(and (= (to_int d) -1) (= (/ 1.0 d) -2.0))", "(d -0.5)");
    satisfies(
        "(and (distinct a b c) (not (distinct a b a)))",
        "(a 0) (b 1) (c 2)",
    );
    satisfies(
        "(and (not (= k l)) (= (h k) l))",
        "(k (element U 0)) (l (element U 1)) ((h (element U 0)) (element U 1))",
    );
    satisfies(
        "(and (is-cons t) (= (head t) 5) (= (tail t) nil))",
        "(t (cons 5 nil))",
    );
    satisfies(
        "(and (= (div 1 0) 7) (= (mod 1 0) -1) (= (head nil) 3))",
        "((div 1 0) 7) ((mod 1 0) -1) ((head nil) 3)",
    );
}

#[test]
fn assign_compares_arrays_as_functions() {
    let constant = |value| format!("(const (Array Int Int) {value})");
    let (zeros, ones) = (constant(0), constant(1));
    satisfies(
        "(= m n)",
        &format!("(m (store (store {zeros} 1 5) 2 0)) (n (store (store {zeros} 1 4) 1 5))"),
    );
    satisfies(
        "(not (= m n))",
        &format!("(m (store {zeros} 0 1)) (n {ones})"),
    );
    satisfies(
        "(and (= (select (store m 1 2) 1) 2) (= (select (store m 1 2) 3) 1))",
        &format!("(m {ones})"),
    );
    let (zeros, ones) = (
        "(flags (const (Array Bool Int) 0))",
        "(store (store flags true 1) false 1)",
    );
    satisfies(&format!("(not (= flags {ones}))"), zeros);
}

#[test]
fn writes_hide_the_default_only_once_they_cover_the_index_sort() {
    let covers = |sort: &str, indices: &[&str]| {
        let constant = |value| format!("(const (Array {sort} Int) {value})");
        let write = |array, index| format!("(store {array} {index} 1)");
        format!(
            "(= {} {})",
            indices.iter().fold(constant(0), write),
            constant(1)
        )
    };
    let [never, always] = ["false", "true"].map(|all| format!("(const (Array Bool Bool) {all})"));
    let [same, opposite] = ["true", "false"].map(|at| format!("(store {never} {at} true)"));
    for (sort, all) in [
        ("Bool", &["true", "false"][..]),
        ("Colour", &["red", "green"]),
        ("(Array Bool Bool)", &[&never, &always, &same, &opposite]),
    ] {
        satisfies(&covers(sort, all), "");
        for count in 1..all.len() {
            satisfies(&format!("(not {})", covers(sort, &all[..count])), "");
        }
    }
    satisfies(
        &format!("(not {})", covers("Box", &["boxed"])),
        "(boxed (box (element U 0)))",
    );
    satisfies(
        &format!("(not {})", covers("List", &["nil", "(cons 0 nil)"])),
        "",
    );
}

#[test]
fn assign_needs_a_model() {
    let refuses = |formula, values, reason| {
        rejects(
            &format!("(assert {formula})"),
            &assign(formula, values),
            reason,
        )
    };
    refuses("(< a b)", "(a 0)", NotFalse);
    refuses("(and A B)", "(A true)", NotFalse);
    refuses("(= (div 1 0) 0)", "", NotFalse);
    refuses("(= (head nil) 0)", "", NotFalse);
    refuses("(= (rem 1 1) 1)", "", NotFalse);
    refuses("(not (= (rem 1 1) (rem 2 1)))", "", NotFalse);
    refuses("(forall (x) (= x 0))", "(x 0)", NotFalse);
    refuses("(not (= (lambda (x) 0) (lambda (y) 0)))", "", NotFalse);
    refuses("(< a a)", "(a 0) (a 1)", Repeated);
    refuses("(< (f 1) (f 1))", "((f 1) 0) ((f (+ 0 1)) 1)", Repeated);
    refuses("A", "(A true) (a 1.0)", IllSorted);
    refuses("(= a b)", "(b 0) (a b)", NotAValue);
    refuses("(= (f a) 0)", "(a 0) ((f a) 0)", NotAValue);
    refuses("(= (div 1 1) 0)", "((div 1 1) 0)", NotAKey);
    refuses(
        "(= (head (cons 1 nil)) 0)",
        "((head (cons 1 nil)) 0)",
        NotAKey,
    );
    refuses("(= 1 0)", "(1 0)", NotAKey);
    refuses("A", "((not A) true)", NotAKey);
}

#[test]
fn satisfy_evaluates_a_map_and_assign_does_not() {
    let zeros = "(const (Array Int Int) 0)";
    let arrays = format!("(m (store {zeros} 1 5)) (n (store {zeros} 2 6))");
    let formula = format!("(= (map G m n) (store {zeros} 2 9))");
    let input = format!("(assert {formula})");
    let values = |at_one| format!("{arrays} ((G 0 0) 0) ((G 0 6) 9) {at_one}");
    let step = |at_one| format!("(satisfy ({}))", values(at_one));
    verifies(&input, &step("((G 5 0) 0)"), "", "equisatisfiable sat");
    rejects(&input, &step("((G 5 0) 1)"), NotTrue);
    rejects(&input, &step(""), NotTrue);
    rejects(&input, &assign(&formula, &values("((G 5 0) 0)")), NotFalse);
}

#[test]
fn satisfy_needs_the_whole_problem_as_it_stands() {
    let step = "(satisfy ((A true)))";
    rejects("(assert A) (assert B)", step, NotTrue);
    rejects("(assert A) (assert (forall (x) (= x x)))", step, NotTrue);
    rejects(&format!("{RECURSIVE} (assert A)"), step, HasAxioms);
    rejects("(assert A) (check-sat-assuming ((not A)))", step, HasAxioms);
    rejects("(assert A) (check-sat) (check-sat)", step, NotSingle);
    rejects("(assert A)", &format!("{step} {step}"), Misplaced);
    rejects("(assert A)", "(inherit ((A true)))", NothingToInherit);
    let witness = "(skolemise 0 (exists (x) (P x)) (sk)) (satisfy ((sk 1) ((P 1) true)))";
    verifies(
        "(assert (exists (x) (P x)))",
        witness,
        "",
        "equisatisfiable sat",
    );
}

#[test]
fn assign_needs_the_whole_problem() {
    let step = assign("A", "(A true)");
    rejects("(assert A) (assert B)", &step, NotFalse);
    rejects(&format!("{RECURSIVE} (assert A)"), &step, HasAxioms);
    rejects(
        "(assert A) (check-sat-assuming ((not A)))",
        &step,
        HasAxioms,
    );
    rejects("(assert A) (check-sat) (check-sat)", &step, NotSingle);
    rejects(
        "(assert A)",
        &format!("{step} (normalise true true) (replace 0 1)"),
        Misplaced,
    );
}

#[test]
fn project() {
    let (input, witness) = ("(assert (< a b))", "(instantiate (exists (x) (< x b)) (c))");
    let step = |pairs: &str, result: &str| format!("{witness} (project ({pairs}) {result} 0)");
    verifies(
        input,
        &step("(a x)", "(< c b)"),
        "(assert (< c b))",
        "projection projected \"a\"",
    );
    rejects(input, &step("(a x)", "(<= c b)"), LiteralMissing);
    rejects("", "(resolve (true) ()) (project () A 0)", WrongCount);
    rejects(input, &step("(b x)", "A"), LiteralMissing);
    rejects(input, &step("(a x) (c y)", "(< c b)"), ConstantRemains);
    rejects(input, &step("(a x) (a y)", "A"), Repeated);
    rejects(input, &step("(a x) (b x)", "A"), Repeated);
    rejects(input, &step("(a c)", "A"), NotAVariable);
    rejects(input, &step("(a r)", "A"), IllSorted);
    rejects(input, &step("((f a) x)", "A"), WrongShape);
    rejects(input, &step("(0 x)", "A"), WrongShape);
    rejects(
        "(assert (forall (x) (= a x)))",
        &step("(a x)", "A"),
        Capture,
    );
    rejects(
        &format!("{RECURSIVE} {input}"),
        &step("(a x)", "(< c b)"),
        HasAxioms,
    );
    rejects(
        input,
        &format!("{} (replace 0 0)", step("(a x)", "(< c b)")),
        Misplaced,
    );
    rejects(
        input,
        "(instantiate (exists (x) (< x b)) (y)) (project ((a x)) (< y b) 0)",
        NotClosed,
    );
}

#[test]
fn eliminate() {
    let input = "(assert (< b c))";
    let equation = "(normalise (exists (x) (< b c)) (< b c))";
    let step = |pairs: &str, result: &str| format!("{equation} (eliminate ({pairs}) {result} 0)");
    let exact = step("(a x)", "(< b c)");
    verifies(input, &exact, input, "elimination projected \"a\"");
    rejects(input, &step("(a x)", "(<= b c)"), WrongEquation);
    rejects("(assert (< b a))", &exact, WrongEquation);
    rejects(input, &step("(b x)", "(< b c)"), ConstantRemains);
    rejects(input, &step("(a x) (a y)", "A"), Repeated);
    rejects(input, &step("((f a) x)", "A"), WrongShape);
    rejects("(assert (forall (x) (= a x)))", &exact, Capture);
    rejects(&format!("{RECURSIVE} {input}"), &exact, HasAxioms);
    rejects(&format!("(check-sat) {input}"), &exact, NotSingle);
    rejects(input, &format!("{exact} (replace 0 0)"), Misplaced);
}

/// Each would say that b < c is what remains of itself without b.
#[test]
fn no_namesake_is_eliminated_in_the_place_of_a_constant() {
    let (input, _) = script("(assert (< b c)) (check-sat)");
    let forge = |constant: &str| {
        let equation = "(normalise (exists (x) (< b c)) (< b c))";
        certificate(
            &format!("(query 1) {equation} (eliminate (({constant} x)) (< b c) 0)"),
            &[],
        )
    };
    let reason = |input: &str, forgery: Certificate| match verify(
        input.as_bytes(),
        None,
        &forgery.to_bytes(),
    ) {
        Err(Error::Rejected { reason, .. }) => Some(reason),
        other => other.map(|_| None).unwrap(),
    };
    assert_eq!(reason(&input, forge("a")), None);

    let mut skolem = forge("sk");
    skolem.skolems[0].name = "b".into();
    assert_eq!(reason(&input, skolem), Some(ConstantRemains));

    let popped = input.replace(
        "(declare-fun a () Int)",
        "(push 1) (declare-const b Int) (pop 1)",
    );
    assert_eq!(reason(&popped, forge("a")), Some(ConstantRemains));
}

#[test]
fn an_elimination_needs_both_directions() {
    let one_way = "(instantiate (exists (x) (< x b)) (c)) (eliminate ((a x)) (< c b) 0)";
    rejects("(assert (< a b))", one_way, NotAnEquation);
    let never = "(normalise (exists (x) (< x x)) false) (eliminate ((a x)) false 0)";
    let verdict = "elimination unsat projected \"a\"";
    verifies("(assert (< a a))", never, "(assert false)", verdict);
}

#[test]
fn a_projection_that_is_false_does_not_refute_the_input() {
    let step = "(resolve (true) ()) (project ((a x)) false 0)";
    verifies(
        "(assert (< a b))",
        step,
        "(assert false)",
        "projection projected \"a\"",
    );
}

#[test]
fn the_answer_needs_a_single_query_that_sees_everything() {
    for (script, verdict) in [
        ("(assert false) (check-sat)", "equivalent unsat"),
        (
            "(push 1) (assert false) (check-sat) (pop 1)",
            "equivalent unsat",
        ),
        ("(push 1) (assert false) (pop 1) (check-sat)", "equivalent"),
        ("(check-sat) (assert false)", "equivalent"),
        ("(assert true) (check-sat)", "equivalent sat"),
        ("(assert A) (check-sat)", "equivalent"),
        ("(check-sat-assuming (false))", "equivalent"),
        (RECURSIVE, "equivalent"),
    ] {
        verifies(script, "", script, verdict);
    }
}

#[test]
fn replace_and_skolemise_need_no_single_query() {
    let script = |first: &str, second: &str| {
        format!("(push 1) (assert {first}) (check-sat) (pop 1) (assert {second}) (check-sat)")
    };
    let some = "(exists (x) (P x))";
    let steps = format!("(normalise (and A A) A) (replace 0 0) (skolemise 1 {some} (sk))");
    let output = format!("(declare-fun sk () Int) {}", script("A", "(P sk)"));
    verifies(
        &script("(and A A)", some),
        &steps,
        &output,
        "equisatisfiable",
    );
}

#[test]
fn a_last_step_replaces_the_changed_assertions_too() {
    let steps = "(normalise (and B B) B) (replace 1 0) (satisfy ((A true) (B true)))";
    verifies(
        "(assert A) (assert (and B B))",
        steps,
        "",
        "equisatisfiable sat",
    );
}

#[test]
fn a_condition_without_a_value_chooses_no_branch() {
    for formula in ["(ite A false true)", "(ite A true false)"] {
        rejects(&format!("(assert {formula})"), "(satisfy ())", NotTrue);
    }
    // While the pairs are read A has no value, and afterwards it has.
    satisfies("(and A (not B))", "(B (and A false)) (A true)");
}

#[test]
fn arrays_without_writes_are_compared_by_their_defaults() {
    for index in ["Int", "Bool", "U"] {
        let constant = |value| format!("(const (Array {index} Int) {value})");
        satisfies(&format!("(= {} {})", constant("0"), constant("a")), "(a 0)");
        satisfies(
            &format!("(not (= {} {}))", constant("0"), constant("a")),
            "(a 1)",
        );
    }
}

#[test]
fn a_shared_term_is_evaluated_once() {
    let double = |body, _| format!("(let ((a (+ a a))) {body})");
    let formula = (0..60).fold("(< 0 a)".to_owned(), double);
    verifies(
        &format!("(assert {formula})"),
        "(satisfy ((a 1)))",
        "",
        "equisatisfiable sat",
    );
}
