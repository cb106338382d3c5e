//! The engine and the alternation algorithm, against brute force and against z3.

use quell::{Configuration, Options};
use quell_tests::brute_force::{Assertions, Value};
use quell_tests::formulas::arithmetic::{DECLARATIONS, Fragment};
use quell_tests::formulas::seeds;
use quell_tests::{answers, assert_equivalent, certified, has_quantifier, z3};

fn configurations() -> Vec<String> {
    let paper = (0..12).map(|i| format!("{}{}{}", ["A", "B"][i / 6], i / 2 % 3, ["X", "Y"][i % 2]));
    paper.chain(["M2Y".to_string()]).collect()
}

const BOUNDED: Fragment = Fragment { reach: Some(3), ..Fragment::INTEGER };
const SENTENCES: Fragment = Fragment { is_closed: true, ..BOUNDED };

fn script(formula: &str) -> String {
    format!("{DECLARATIONS}(assert {formula})(check-sat)")
}

/// The answer that the checker confirms.
fn verified_answer(script: &str, configuration: &str) -> bool {
    let mut options = Options::default();
    options.configuration = Some(configuration.parse::<Configuration>().unwrap());
    let result = quell::solve(script.as_bytes(), &options).unwrap();
    let verdict = quell_checker::check(script.as_bytes(), &result.output, &result.certificate);
    let verdict = verdict.unwrap_or_else(|error| panic!("{configuration}: {error}\n{script}"));
    verdict.answer.unwrap_or_else(|| panic!("{configuration}: no answer\n{script}"))
        == quell_checker::Answer::Sat
}

/// Panics unless sentences are decided as brute force decides them, with both answers common.
fn assert_decided(count: u64, variables: impl Fn(u64) -> usize, configurations: &[String]) {
    let mut satisfiable = 0;
    for (seed, configuration) in seeds(count).zip(configurations.iter().cycle()) {
        let script = script(&SENTENCES.formula(seed, variables(seed)));
        let truth = Assertions::of(&script).hold(&[]);
        assert_eq!(verified_answer(&script, configuration), truth, "{configuration}: {script}");
        satisfiable += usize::from(truth);
    }
    let all = seeds(count).count();
    assert!((all / 5..all * 4 / 5).contains(&satisfiable), "{satisfiable} of {all}");
}

#[test]
fn every_configuration_agrees_with_brute_force() {
    assert_decided(13 * 8, |seed| 2 + seed as usize % 2, &configurations());
}

#[test]
fn the_default_agrees_with_brute_force_at_depth() {
    assert_decided(300, |_| 4, &["M2Y".into()]);
}

#[test]
fn unbounded_formulas_are_decided_as_z3_decides_them() {
    for fragment in [Fragment::INTEGER, Fragment::REAL] {
        let mut compared = 0;
        for seed in seeds(30) {
            let script = script(&fragment.formula(seed, 2));
            let ours = verified_answer(&script, "M2Y");
            if let [theirs @ ("sat" | "unsat")] = answers(&z3(&script))[..] {
                assert_eq!(ours, theirs == "sat", "{script}");
                compared += 1;
            }
        }
        assert!(compared > seeds(30).count() / 2, "z3 decides most of them");
    }
}

#[test]
fn an_elimination_has_the_formula_s_values() {
    for (seed, configuration) in (0..).zip(configurations()) {
        let script = script(&BOUNDED.formula(seed, 2));
        let result = certified("qe", &script, &["--configuration", &configuration]).output;
        assert!(!has_quantifier(&result), "{configuration}: {result}");
        let (before, after) = (Assertions::of(&script), Assertions::of(&result));
        for at in 0..11 * 7 {
            let values = [("m", at % 11 - 5), ("n", at % 7 - 3), ("p", at % 2)];
            let values = values.map(|(name, value)| (name, Value::new(value, 1)));
            assert_eq!(before.hold(&values), after.hold(&values), "{configuration}: {script}");
        }
    }
}

#[test]
fn pigeons_do_not_fit_into_fewer_holes() {
    for (pigeons, fits) in [(6, true), (7, false)] {
        let mut script = String::new();
        for pigeon in 0..pigeons {
            let seats: Vec<String> = (0..6).map(|hole| format!("p{pigeon}h{hole}")).collect();
            seats.iter().for_each(|seat| script += &format!("(declare-const {seat} Bool)"));
            script += &format!("(assert (or {}))", seats.join(" "));
            for (other, hole) in (0..pigeon).flat_map(|other| (0..6).map(move |hole| (other, hole)))
            {
                script += &format!("(assert (not (and p{pigeon}h{hole} p{other}h{hole})))");
            }
        }
        assert_eq!(verified_answer(&(script + "(check-sat)"), "M2Y"), fits);
    }
}

#[test]
fn thin_unbounded_integer_problems_end() {
    let declarations = "(declare-const x Int)(declare-const y Int)(declare-const z Int)";
    for (formula, expected) in [
        ("(and (= x (* 2 y)) (= x (+ 1 (* 2 z))))", false),
        ("(and (<= 1 (- (* 3 x) (* 3 y) z) 2) (= z 0))", false),
        ("(= (+ (* 1000003 x) (* 999983 y)) 1)", true),
        ("(and (= (mod x 299993) 7) (= (mod x 5) 3) (< x (- 1000000)))", true),
        ("(forall ((n Int)) (exists ((a Int) (b Int)) (= n (+ (* 101 a) (* 103 b)))))", true),
    ] {
        let script = format!("{declarations}(assert {formula})(check-sat)");
        assert_eq!(verified_answer(&script, "M2Y"), expected, "{formula}");
    }
}

#[test]
fn the_largest_amount_that_two_coins_miss_is_found() {
    let misses = |n| {
        format!(
            "(not (exists ((a Int) (b Int)) (and (<= 0 a) (<= 0 b) (= {n} (+ (* 13 a) (* 17 b))))))"
        )
    };
    let largest = format!("(and {} (forall ((r Int)) (=> {} (<= r p))))", misses("p"), misses("r"));
    let result = certified("qe", format!("(declare-const p Int)(assert {largest})"), &[]).output;
    assert_equivalent(&result, "(= p 191)");
}

#[test]
fn three_large_coins_have_few_cases() {
    let paid = "(exists ((a Int) (b Int) (c Int))
        (and (<= 0 a) (<= 0 b) (<= 0 c) (= n (+ (* 541 a) (* 547 b) (* 557 c)))))";
    let misses = |n| format!("(not (let ((n {n})) {paid}))");
    let largest = format!("(and {} (forall ((r Int)) (=> {} (<= r p))))", misses("p"), misses("r"));
    let mut is_paid = vec![true];
    for n in 1..541 * 547usize {
        is_paid.push([541, 547, 557].iter().any(|&coin| n >= coin && is_paid[n - coin]));
    }
    let expected = is_paid.iter().rposition(|paid| !paid).unwrap();
    let input = format!("(declare-const p Int)(assert {largest})(check-sat)(get-value (p))");
    assert!(certified("solve", input, &[]).run.stdout.contains(&format!("(p {expected})")));
}

#[test]
fn a_quantifier_with_too_many_cases_is_taken_where_the_other_assertions_hold() {
    let each = |own: &dyn Fn(usize) -> String| (0..24).map(own).collect::<String>();
    let declared = each(&|at| format!("(declare-const p{at} Bool)"));
    let binders = each(&|at| format!("(x{at} Int)"));
    let links = each(&|at| format!("(<= 0 x{at}) (=> p{at} (<= 1 x{at}))"));
    let body = format!("(and {links} (<= (+ {}) 11))", each(&|at| format!("x{at} ")));
    let known = each(&|at| match at {
        0..2 => String::new(),
        2..13 => format!("p{at} "),
        _ => format!("(not p{at}) "),
    });
    let input = format!("{declared}(assert (and {known}))(assert (exists ({binders}) {body}))");
    let result = certified("qe", input, &[]);
    assert!(result.verdict.starts_with("verified equivalent"));
    assert!(!has_quantifier(&result.output) && result.output.len() < 2000, "{}", result.output);
    assert_equivalent(&result.output, &format!("(and {known} (not p0) (not p1))"));
}

#[test]
fn integers_and_reals_mix() {
    let script = "(declare-const r Real)(assert (exists ((n Int) (s Real)) (and (< r n s (+ r 0.5)) (not (is_int s)))))";
    let result = certified("qe", script, &["--configuration", "M2Y"]).output;
    assert!(!has_quantifier(&result), "{result}");
    for (r, expected) in [("0.0", "unsat"), ("2.5", "unsat"), ("2.51", "sat"), ("(- 0.2)", "sat")] {
        assert_eq!(z3(&format!("{result}(assert (= r {r}))(check-sat)")).trim(), expected, "{r}");
    }
}

#[test]
fn a_quotient_may_turn_into_a_number_in_one_case() {
    let script =
        "(assert (forall ((r Real)) (exists ((s Real)) (< r (/ (ite (< s 0.0) s 1.0) 2.0)))))";
    let bounded = script.replace("(< r (/", "(< (ite (< r 0.0) r 0.0) (/");
    for configuration in configurations() {
        assert!(!verified_answer(&format!("{script}(check-sat)"), &configuration));
        assert!(verified_answer(&format!("{bounded}(check-sat)"), &configuration));
    }
}
