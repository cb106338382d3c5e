//! The engine and the alternation algorithm, against brute force and against z3.

use quell::{Configuration, Options};
use quell_tests::{answers, assert_equivalent, certified, has_quantifier, z3};
use quickcheck::Gen;

fn configurations() -> Vec<String> {
    let paper = (0..12).map(|i| format!("{}{}{}", ["A", "B"][i / 6], i / 2 % 3, ["X", "Y"][i % 2]));
    paper.chain(["M2Y".to_string()]).collect()
}

fn pick(generator: &mut Gen, low: i64, high: i64) -> i64 {
    *generator.choose(&(low..=high).collect::<Vec<_>>()).unwrap()
}

fn numeral(value: i64) -> String {
    if value < 0 { format!("(- {})", -value) } else { value.to_string() }
}

type Meaning = Box<dyn Fn(&mut Vec<i64>) -> i64>;

/// A term or formula, as text and as a function of the variables' values. Truth is 0 or 1.
struct Sample {
    text: String,
    value: Meaning,
}

impl Sample {
    fn new(text: String, value: impl Fn(&mut Vec<i64>) -> i64 + 'static) -> Sample {
        Sample { text, value: Box::new(value) }
    }

    fn join(operator: &str, a: Sample, b: Sample, apply: fn(i64, i64) -> i64) -> Sample {
        let text = format!("({operator} {} {})", a.text, b.text);
        Sample::new(text, move |values| apply((a.value)(values), (b.value)(values)))
    }

    fn constant(value: i64) -> Sample {
        Sample::new(numeral(value), move |_| value)
    }
}

/// How formulas are made: over which sort, and whether the variables lie between −3 and 3.
struct Maker {
    generator: Gen,
    sort: &'static str,
    bounded: bool,
}

impl Maker {
    fn term(&mut self, scope: usize, depth: u32) -> Sample {
        let kinds = if self.sort == "Int" { 6 } else { 4 };
        let (divisor, factor) = (pick(&mut self.generator, 2, 5), pick(&mut self.generator, -4, 4));
        match if depth == 0 { 0 } else { pick(&mut self.generator, 0, kinds) } {
            0 => {
                let index = pick(&mut self.generator, 0, scope as i64 - 1) as usize;
                let variable = Sample::new(format!("x{index}"), move |values| values[index]);
                Sample::join("*", Sample::constant(factor), variable, |a, b| a * b)
            }
            1 => {
                Sample::join("+", self.term(scope, depth - 1), Sample::constant(factor), |a, b| {
                    a + b
                })
            }
            2 | 3 => Sample::join(
                "+",
                self.term(scope, depth - 1),
                self.term(scope, depth - 1),
                |a, b| a + b,
            ),
            4 => {
                let (c, a, b) =
                    (self.atom(scope, 0), self.term(scope, 0), self.term(scope, depth - 1));
                let text = format!("(ite {} {} {})", c.text, a.text, b.text);
                Sample::new(
                    text,
                    move |v| if (c.value)(v) == 1 { (a.value)(v) } else { (b.value)(v) },
                )
            }
            5 => Sample::join(
                "div",
                self.term(scope, depth - 1),
                Sample::constant(divisor),
                i64::div_euclid,
            ),
            _ => Sample::join(
                "mod",
                self.term(scope, depth - 1),
                Sample::constant(divisor),
                i64::rem_euclid,
            ),
        }
    }

    fn atom(&mut self, scope: usize, depth: u32) -> Sample {
        let (a, b) = (self.term(scope, depth), self.term(scope, depth.min(1)));
        match pick(&mut self.generator, 0, 3) {
            0 => Sample::join("=", a, b, |a, b| (a == b).into()),
            1 => Sample::join("distinct", a, b, |a, b| (a != b).into()),
            2 => Sample::join("<", a, b, |a, b| (a < b).into()),
            _ => Sample::join(">=", a, b, |a, b| (a >= b).into()),
        }
    }

    fn formula(&mut self, scope: usize, quantifiers: u32, size: u32) -> Sample {
        if quantifiers > 0 && (size == 0 || scope == 0 || pick(&mut self.generator, 0, 1) == 0) {
            return self.quantifier(scope, quantifiers, size);
        }
        if size == 0 {
            return self.atom(scope, 2);
        }
        let (a, b) = (self.formula(scope, quantifiers, size - 1), self.formula(scope, 0, size - 1));
        match pick(&mut self.generator, 0, 4) {
            0 | 1 => Sample::join("and", a, b, |a, b| a & b),
            2 | 3 => Sample::join("or", a, b, |a, b| a | b),
            _ => Sample::join("xor", a, b, |a, b| a ^ b),
        }
    }

    fn quantifier(&mut self, scope: usize, quantifiers: u32, size: u32) -> Sample {
        let body = self.formula(scope + 1, quantifiers - 1, size.max(1));
        let is_universal = pick(&mut self.generator, 0, 1) == 0;
        let (binder, guard) = if is_universal { ("forall", "=>") } else { ("exists", "and") };
        let range = if self.bounded { format!("(<= (- 3) x{scope} 3)") } else { "true".into() };
        let text = format!("({binder} ((x{scope} {})) ({guard} {range} {}))", self.sort, body.text);
        Sample::new(text, move |values| {
            let decides = (-3..=3).any(|value| {
                values.push(value);
                let truth = (body.value)(values) == 1;
                values.pop();
                truth != is_universal
            });
            (decides != is_universal).into()
        })
    }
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

#[test]
fn every_configuration_agrees_with_brute_force() {
    let mut maker = Maker { generator: Gen::from_size_and_seed(8, 1), sort: "Int", bounded: true };
    let mut satisfiable = 0;
    for (round, configuration) in configurations().iter().cycle().take(13 * 8).enumerate() {
        let formula = maker.formula(0, 2 + round as u32 % 2, 1);
        let (script, truth) =
            (format!("(assert {})(check-sat)", formula.text), (formula.value)(&mut vec![]));
        assert_eq!(
            verified_answer(&script, configuration),
            truth == 1,
            "{configuration}: {script}"
        );
        satisfiable += truth;
    }
    assert!((20..84).contains(&satisfiable), "both answers are common");
}

#[test]
fn the_default_agrees_with_brute_force_at_depth() {
    let mut maker = Maker { generator: Gen::from_size_and_seed(8, 2), sort: "Int", bounded: true };
    for _ in 0..300 {
        let formula = maker.formula(0, 4, 2);
        let script = format!("(assert {})(check-sat)", formula.text);
        assert_eq!(verified_answer(&script, "M2Y"), (formula.value)(&mut vec![]) == 1, "{script}");
    }
}

#[test]
fn unbounded_formulas_are_decided_as_z3_decides_them() {
    for sort in ["Int", "Real"] {
        let mut maker = Maker { generator: Gen::from_size_and_seed(8, 3), sort, bounded: false };
        let mut compared = 0;
        for _ in 0..30 {
            let script = format!(
                "(declare-const x0 {sort})(assert {})(check-sat)",
                maker.formula(1, 2, 1).text
            );
            let ours = verified_answer(&script, "M2Y");
            if let [theirs @ ("sat" | "unsat")] = answers(&z3(&script))[..] {
                assert_eq!(ours, theirs == "sat", "{script}");
                compared += 1;
            }
        }
        assert!(compared > 15, "z3 decides most of them");
    }
}

#[test]
fn an_elimination_has_the_formula_s_values() {
    let mut maker = Maker { generator: Gen::from_size_and_seed(8, 4), sort: "Int", bounded: true };
    for configuration in configurations() {
        let formula = maker.quantifier(1, 2, 1);
        let script = format!("(declare-const x0 Int)(assert {})", formula.text);
        let result = certified("qe", &script, &["--configuration", &configuration]).output;
        assert!(!has_quantifier(&result), "{configuration}: {result}");
        let queries = (-5..=5).map(|x| format!("(check-sat-assuming ((= x0 {})))", numeral(x)));
        let expected = (-5..=5).map(|x| ["unsat", "sat"][(formula.value)(&mut vec![x]) as usize]);
        let found = z3(&(result + &queries.collect::<String>()));
        assert_eq!(answers(&found), expected.collect::<Vec<_>>(), "{configuration}: {script}");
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
