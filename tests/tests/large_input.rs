//! Deep, shared and long input is certified; beyond the stated limits both programs refuse it.

use quell_tests::{Folder, certified, has_quantifier};

const DEPTH: usize = 200_000;

/// Puts a formula about `x` under a quantifier that the ground pass must instantiate.
fn script(formula: &str) -> String {
    format!(
        "(declare-fun f (Int) Int) (declare-fun g (Int Int) Int) (declare-fun h (Int) Int)
         (assert (forall ((x Int)) {formula})) (assert (< (f 1) 7)) (check-sat)"
    )
}

fn nested(open: &str, core: &str, depth: usize) -> String {
    let unclosed = open.matches('(').count() - open.matches(')').count();
    format!("{}{core}{}", open.repeat(depth), ")".repeat(unclosed * depth))
}

#[track_caller]
fn assert_eliminated(formula: &str) -> String {
    let output = certified("simplify", script(formula), &["--passes", "ground,qel,arith"]).output;
    assert!(!has_quantifier(&output), "{output:.300}");
    output
}

#[test]
fn deep_negation() {
    assert_eliminated(&nested("(not ", "(> (f x) 0)", DEPTH));
}

#[test]
fn deep_let() {
    let chain = nested("(let ((y (+ y 1))) ", "(> y 0)", DEPTH);
    assert_eliminated(&format!("(let ((y (f x))) {chain})"));
}

#[test]
fn deep_connectives() {
    assert_eliminated(&nested("(or (> (f x) 1) (and (> (f x) 2) ", "(> (f x) 0)", DEPTH / 2));
}

#[test]
fn a_tree_that_doubles_200_times_stays_shared() {
    for step in ["(let ((y (+ y y))) ", "(let ((y (ite (> y 0) y (- y)))) "] {
        let output =
            assert_eliminated(&format!("(let ((y (f x))) {})", nested(step, "(> y 0)", 200)));
        assert!(output.len() < 50_000);
    }
}

#[test]
fn thousands_of_alternations() {
    let level = |i: usize| {
        let (binder, connective) = [("forall", "=>"), ("exists", "and")][i % 2];
        format!("({binder} ((x{i} Int)) ({connective} (> x{i} x{}) ", i - 1)
    };
    let (levels, closing) = ((1..=3000).map(level).collect::<String>(), "))".repeat(3000));
    let input = format!("(declare-const x0 Int) (assert {levels} true {closing}) (check-sat)");
    assert_eq!(certified("solve", input, &[]).verdict, "verified equivalent\nsat\n");
}

#[test]
fn thousands_of_distinct_constants() {
    let each =
        |text: &str| (0..5000).map(|i| text.replace('#', &i.to_string())).collect::<String>();
    let (constants, names) = (each("(declare-const c# U)"), each(" c#"));
    let input = format!("(declare-sort U 0) {constants} (assert (distinct {names})) (check-sat)");
    assert_eq!(certified("solve", input, &[]).verdict, "verified equisatisfiable\nsat\n");
}

#[test]
fn a_numeral_of_200_000_digits() {
    let digits = "1234567890".repeat(20_000);
    let input = format!("(declare-const a Int) (assert (exists ((x Int)) (< a x {digits})))");
    let output = certified("qe", input, &[]).output;
    assert!(!has_quantifier(&output) && output.contains(&digits[..199_990]));
}

/// Each way in which a few lines can square a number so many times, beneath a quantifier.
fn towers(height: usize) -> [String; 7] {
    let uses = "(exists ((y Int)) (< a y x))";
    let real = "(exists ((y Real)) (< (to_real a) y x))";
    let each = |text: &str| -> String {
        let level = |i: usize| text.replace('#', &i.to_string()).replace('@', &(i + 1).to_string());
        (0..height).map(level).collect()
    };
    let (variables, squares) = (each("(x@ Int)"), each("(= x@ (* x# x#))"));
    [
        format!("(let ((x 3)) {})", nested("(let ((x (* x x))) ", uses, height)),
        format!("(let ((x 9)) {})", nested("(let ((x (div (* x x) 2))) ", uses, height)),
        format!("(let ((x 1.5)) {})", nested("(let ((x (* x x))) ", real, height)),
        format!("(let ((x 2.0)) {})", nested("(let ((x (+ x (/ 1.0 x)))) ", real, height)),
        format!("(exists ((x0 Int) {variables}) (and (= x0 3) {squares} (< a x{height})))"),
        format!("(forall ((x Int)) (=> (= x 3) {}))", nested("(let ((x (* x x))) ", uses, height)),
        format!("(and (= a 3) (let ((x a)) {}))", nested("(let ((x (* x x))) ", uses, height)),
    ]
}

#[test]
fn numbers_that_grow_past_the_checker_leave_a_certified_result() {
    for formula in [towers(22), towers(34)].concat() {
        let input = format!(
            "(declare-const a Int) (assert (exists ((z Int)) (< a z 9))) (assert {formula}) (check-sat)"
        );
        assert!(!certified("qe", &input, &[]).output.contains("(z Int)"), "{formula:.60}");
        assert!(!certified("solve", &input, &[]).verdict.contains("unsat"), "{formula:.60}");
    }
}

#[test]
fn the_summary_names_the_limit_on_numbers() {
    let script = |height| format!("(declare-const a Int) (assert {})", towers(height)[0]);
    assert!(!has_quantifier(&certified("qe", script(12), &[]).output));
    let folder = certified("qe", script(34), &[]).folder;
    let summary = folder.quell(&["qe", "in.smt2"]).exits(0).stderr;
    assert!(summary.contains("past the limits of the checker"), "{summary}");
}

#[test]
fn both_programs_refuse_what_is_past_the_limits() {
    let valid = certified("qe", "(assert true)", &[]).folder;
    for formula in [nested("(not ", "true", 1_000_000), format!("(> x {})", "9".repeat(1_000_001))]
    {
        valid.write("in.smt2", script(&formula));
        let check = valid.check(&["in.smt2", "out.smt2", "out.cert"]);
        for run in [valid.quell(&["qe", "in.smt2"]), check] {
            let run = run.exits(2);
            assert!(
                run.stderr.contains("in.smt2:2:") && run.stderr.len() < 500,
                "{:.600}",
                run.stderr
            );
        }
    }
}

#[test]
fn definitions_that_explode_are_refused() {
    let mut sorts = "(define-sort S0 () Int)".to_string();
    for level in 1..100 {
        sorts += &format!("(define-sort S{level} () (Array S{0} S{0}))", level - 1);
    }
    let mut macros = "(declare-fun f0 (Int) Int) (declare-fun g (Int Int) Int)".to_string();
    for level in 1..100 {
        let body = format!("(+ (f{0} (g x 0)) (f{0} (g x 1)))", level - 1);
        macros += &format!("(define-fun f{level} ((x Int)) Int {body})");
    }
    let each = |text: &str| (0..20_000).map(|i| text.replace('#', &i.to_string())).collect();
    let [variables, chain, closing]: [String; 3] = ["(x# Bool)", "(or x# ", ")"].map(each);
    let variables = format!("(assert (forall ({variables}) {chain} false {closing}))");
    for input in [sorts, macros, variables] {
        let run = Folder::with_input(input).quell(&["simplify", "in.smt2"]).exits(2);
        assert!(run.stderr.contains("the limit of"), "{}", run.stderr);
    }
}

fn certificate_length(verb: &str, script: &str, flags: &[&str]) -> usize {
    let result = certified(verb, script, flags);
    assert!(!has_quantifier(&result.output));
    result.folder.bytes("out.cert").len()
}

#[test]
fn a_nest_of_assignments_has_a_certificate_of_linear_length() {
    let length = |depth: usize| {
        let level =
            |at| format!("(forall ((x{} Int)) (=> (= x{0} (f x{at})) (and (p x{0}) ", at + 1);
        let nest: String = (0..depth).map(level).collect();
        let declared = "(declare-const x0 Int)(declare-fun f (Int) Int)(declare-fun p (Int) Bool)";
        let script = format!("{declared}(assert {nest} true {})", ")))".repeat(depth));
        certificate_length("qe", &script, &["--passes", "qel"])
    };
    assert!(length(1000) < 13 * length(100));
}

#[test]
fn a_chain_of_equal_numbers_has_a_certificate_of_linear_length() {
    let length = |links: usize| {
        let link = |at| format!("(define-fun m{} () Int (ite (> m{at} {at}) 7 m{at}))", at + 1);
        let chain: String = (0..links).map(link).collect();
        let query = format!("(assert (and (< m0 0) (> m{links} m0)))(check-sat)");
        certificate_length("solve", &format!("(declare-const m0 Int){chain}{query}"), &[])
    };
    assert!(length(2400) < 6 * length(600));
}
