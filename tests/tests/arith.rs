//! The arithmetic pass: against brute force, method against method, and on what its users expect.

use quell_certificates::{Certificate, Rule};
use quell_tests::brute_force::{Assertions, REACH, Value};
use quell_tests::formulas::arithmetic::{DECLARATIONS, Fragment};
use quell_tests::formulas::{Generator, seeds};
use quell_tests::{Case, Certified, assert_equivalent, certified, has_quantifier, tokens, z3};

fn qe(script: &str, method: &str) -> Certified {
    certified("qe", script, &["--passes", "arith", "--method", method])
}

#[track_caller]
fn eliminated(script: &str, method: &str) -> String {
    let result = qe(script, method);
    assert!(!has_quantifier(&result.output), "{method} on\n{script}\n{}", result.run.stderr);
    result.output
}

fn script(formula: &str) -> String {
    format!("{DECLARATIONS}\n(assert {formula})")
}

fn atoms(output: &str) -> usize {
    let relations = ["<", "<=", ">", ">=", "=", "distinct"];
    tokens(output).iter().filter(|token| relations.contains(token)).count()
}

/// Panics unless two scripts agree on a spread of values of the parameters.
#[track_caller]
fn assert_agree(first: &str, second: &str) {
    let (one, other) = (Assertions::of(first), Assertions::of(second));
    for at in 0..90 {
        let values = [
            ("m", Value::new(at % 9 - 4, 1)),
            ("n", Value::new(at % 13 - 6, 1)),
            ("r", Value::new(at % 11 - 5, 2)),
            ("s", Value::new(at % 7 - 3, 1 + at % 3)),
            ("p", Value::new(at % 2, 1)),
        ];
        assert_eq!(one.hold(&values), other.hold(&values), "{values:?}\n{first}\n{second}");
    }
}

/// Panics unless the methods agree with the default on random formulas, and with brute force
/// where that covers them.
fn assert_methods_agree(fragment: Fragment, methods: &[&str]) {
    for seed in seeds(60) {
        let input = script(&fragment.formula(seed, 2));
        let reference = eliminated(&input, "auto");
        for method in methods {
            assert_agree(&reference, &eliminated(&input, method));
        }
        if fragment.reach.is_some() {
            assert_agree(&input, &reference);
        }
    }
}

#[test]
fn bounded_integers_agree_with_brute_force() {
    let bounded = Fragment { reach: Some(REACH), ..Fragment::MIXED };
    assert_methods_agree(bounded, &["cooper", "fourier-motzkin"]);
}

#[test]
fn integer_methods_agree() {
    assert_methods_agree(Fragment::INTEGER, &["cooper", "fourier-motzkin"]);
}

#[test]
fn real_methods_agree() {
    assert_methods_agree(Fragment::REAL, &["fourier-motzkin", "ferrante-rackoff", "test-points"]);
}

#[test]
fn mixed_methods_agree() {
    assert_methods_agree(Fragment::MIXED, &["cooper", "test-points"]);
}

#[test]
fn each_method_uses_its_own_rule() {
    let real = "(exists ((x Real)) (and (< r x) (< 0.0 x) (<= x s) (< x 9.0)))";
    let integer = "(exists ((x Int)) (and (< m x) (< x n) (distinct (mod x 3) 0)))";
    for (formula, method, expected) in [
        (real, "auto", "pairs"),
        (real, "fourier-motzkin", "pairs"),
        (real, "ferrante-rackoff", "FerranteRackoff"),
        (real, "test-points", "Linear(Left)"),
        (integer, "cooper", "period 3"),
    ] {
        let bytes = qe(&script(formula), method).folder.bytes("out.cert");
        let certificate = Certificate::from_bytes(&bytes).expect("the checker read it");
        let name = |rule: &Rule| match rule {
            Rule::FourierMotzkin(_) => Some("pairs".to_string()),
            Rule::TestPoints(rule) => Some(format!("{:?}", rule.set)),
            Rule::Cooper(rule) => Some(format!("period {}", rule.period)),
            _ => None,
        };
        assert_eq!(certificate.theorems.iter().filter_map(name).collect::<Vec<_>>(), [expected]);
    }
}

#[test]
fn a_long_period_gives_a_short_result() {
    let case = Case::named("papers/cooper-period-120");
    for method in ["auto", "cooper"] {
        let output = eliminated(&case.text, method);
        assert_eq!(atoms(&output), 1, "{output}");
        assert_equivalent(&output, case.header("equivalent").expect("the case says"));
    }
}

#[test]
fn results_are_small() {
    for (formula, expected) in [
        // Bounds on one form merge, and opposite ones make an equation.
        ("(exists ((x Int)) (and (< m x) (< (+ m 3) x) (< x n) (<= x n)))", "(< (+ m 4) n)"),
        ("(exists ((x Real)) (and (<= r x s) (<= s r)))", "(= r s)"),
        // Divisibilities combine.
        ("(exists ((x Int) (y Int)) (= m (* 4 x) (+ (* 6 y) 2)))", "(= (mod m 12) 8)"),
        ("(exists ((x Int) (y Int)) (= m (* 4 x) (+ (* 6 y) 1)))", "false"),
        // A subsumed disjunct goes, and a common conjunct is written once.
        ("(exists ((x Int)) (and (< m x) (or (< x n) (and (< x 0) (< x n)))))", "(< (+ m 1) n)"),
        ("(exists ((x Int)) (and (or (= x 1) (= x 2)) (< m n) (< x m)))", "(and (< m n) (< 1 m))"),
        // Only a prover sees that the third bound follows.
        (
            "(exists ((x Real)) (and (< 0.0 x) (< x r) (< r s) (< x (+ r s))))",
            "(and (< 0.0 r) (< r s))",
        ),
        // The size of a divisor does not matter.
        ("(exists ((x Int)) (and (< 0 x) (< (mod x 4294967296) m)))", "(< 0 m)"),
        ("(exists ((x Real)) (and (= (to_int x) m) (< r x)))", "(< r (+ (to_real m) 1.0))"),
    ] {
        let output = eliminated(&script(formula), "auto");
        assert_equivalent(&output, expected);
        assert_eq!(atoms(&output), atoms(expected), "{formula}\n{output}");
    }
}

#[test]
fn large_coprime_coefficients_need_no_residues() {
    let unpaid =
        "(forall ((x Int) (y Int)) (or (< x 0) (< y 0) (distinct (+ (* 10007 x) (* 10009 y)) z)))";
    let output =
        eliminated(&script(&format!("(exists ((z Int)) (and (<= m z) {unpaid}))")), "auto");
    assert_equivalent(&output, &format!("(<= m {})", 10007 * 10009 - 10007 - 10009));
}

#[test]
fn a_variable_that_stays_has_a_reason_and_the_others_go() {
    for (body, reason) in [
        ("(> (f x) 0)", "beneath a function"),
        ("(> (* x x m) 0)", "nonlinear"),
        ("(> (mod (* x m) 3) 0)", "nonlinear"),
        ("(> (div x 0) 0)", "nonlinear"),
        ("(forall ((z Int)) (> (f z) x))", "beneath a quantifier"),
    ] {
        let formula = format!("(exists ((x Int) (y Int)) (and (< x y) (< y n) {body}))");
        let result = qe(&format!("(declare-fun f (Int) Int) {}", script(&formula)), "auto");
        let words = tokens(&result.output);
        assert!(words.contains(&"x") && !words.contains(&"y"), "{}", result.output);
        assert!(result.stats().to_string().contains(reason), "{}", result.stats());
    }
}

#[test]
fn a_coefficient_that_is_a_parameter_is_split_by_its_sign() {
    for (formula, expected) in [
        ("(exists ((x Real)) (= (* r x) s))", "(or (distinct r 0.0) (= s 0.0))"),
        ("(forall ((x Real)) (< (* r (+ x 1.0)) s))", "(and (= r 0.0) (< 0.0 s))"),
        ("(exists ((x Real)) (and (< 0.0 x) (< (* r x) s)))", "(or (< r 0.0) (< 0.0 s))"),
        (
            "(exists ((x Real) (y Real)) (and (< 0.0 x) (< 0.0 y) (= (+ (* r x) (* s y)) 1.0)))",
            "(or (< 0.0 r) (< 0.0 s))",
        ),
        ("(forall ((c Real)) (exists ((x Real)) (= (* c x) r)))", "(= r 0.0)"),
        ("(exists ((x Real)) (< (* r (+ x 1.0)) (* x r)))", "(< r 0.0)"),
        ("(exists ((x Int)) (> (* x m) n))", "(or (distinct m 0) (< n 0))"),
        ("(exists ((x Int)) (= (* m x) n))", "(ite (= m 0) (= n 0) (= (mod n m) 0))"),
    ] {
        assert_equivalent(&eliminated(&script(formula), "auto"), expected);
    }
}

/// A body that is of the first degree in x and y, with the parameter `c` among its coefficients.
fn scaled_body(seed: u64, parameter: &str, variables: &[&str]) -> String {
    let mut generator = Generator::new(
        seed,
        &[
            ("variable", variables, &[]),
            ("factor", &["c", "c", "(+ c 1)", "(- c)", "(* c c)", "(* 2 c)", "1", "(- 2)"], &[]),
            ("rest", &[parameter, "0", "3", "(- 2)", "c"], &[]),
            ("sum", &["(* {factor} {variable})", "{rest}"], &["(+ (* {factor} {variable}) {sum})"]),
            ("relation", &["<", "<=", ">=", "=", "distinct"], &[]),
            ("atom", &["({relation} (* {factor} (+ x {rest})) {sum})"], &[]),
            (
                "body",
                &["(and {atom} {atom})", "(and {atom} (or {atom} {atom}))", "(xor {atom} {atom})"],
                &[],
            ),
        ],
    );
    generator.expand("{body}", 1)
}

#[test]
fn integers_with_a_parameter_for_a_coefficient_agree_with_brute_force() {
    for seed in seeds(25) {
        let body = scaled_body(seed, "n", &["x"]);
        let bounded = format!("(exists ((x Int)) (and (<= (- {REACH}) x {REACH}) {body}))");
        let input = script(&format!("(let ((c m)) {bounded})"));
        assert_agree(&input, &eliminated(&input, "auto"));
    }
}

#[test]
fn reals_with_a_parameter_for_a_coefficient_agree_with_each_of_its_values() {
    for seed in seeds(15) {
        let body = scaled_body(seed, "r", &["x", "y"]);
        let with = |c| script(&format!("(let ((c {c})) (exists ((x Real) (y Real)) {body}))"));
        let general = eliminated(&format!("(declare-const g Real) {}", with("g")), "auto");
        for value in ["0.0", "(- 1.0)", "(- 0.5)", "2.0"] {
            let words = tokens(&general).into_iter().map(|w| if w == "g" { value } else { w });
            assert_agree(&words.collect::<Vec<_>>().join(" "), &eliminated(&with(value), "auto"));
        }
    }
}

/// A variable between `count` lower and `count` upper bounds.
fn fan(count: usize) -> String {
    let declarations =
        (0..count).map(|i| format!("(declare-const l{i} Real)(declare-const u{i} Real)"));
    let bounds: String = (0..count).map(|i| format!("(< l{i} x u{i})")).collect();
    format!("{}\n(assert (exists ((x Real)) (and {bounds})))", declarations.collect::<String>())
}

#[test]
fn a_hopeless_elimination_is_refused_by_its_price() {
    let result = qe(&fan(3000), "auto");
    assert!(result.output.contains("exists"));
    assert!(result.stats().to_string().contains("too large"), "{}", result.stats());
}

#[test]
fn simplify_by_default_refuses_much_growth() {
    let quantified = |count| {
        let script = fan(count).replace("(assert (exists", "(assert (not (exists") + ")";
        has_quantifier(&certified("simplify", script, &[]).output)
    };
    assert!(!quantified(1));
    assert!(quantified(400));
    assert_eq!(atoms(&eliminated(&fan(12), "auto")), 144);
}

#[test]
fn a_long_chain_of_variables_is_within_the_budget() {
    let names: Vec<String> = (0..5000).map(|index| format!("x{index}")).collect();
    let binders: String = names.iter().map(|name| format!("({name} Int)")).collect();
    let formula = format!("(exists ({binders}) (< m {} n))", names.join(" "));
    assert_equivalent(&eliminated(&script(&formula), "auto"), "(< (+ m 5000) n)");
}

#[test]
fn redundant_bounds_do_not_pile_up() {
    // The points within distance 1 of the origin in the sum norm, projected from 7 dimensions to 2.
    let names = ["r", "s", "a", "b", "c", "d", "e"];
    let facet = |signs: u32| {
        let summand = |(at, name): (usize, &&str)| match signs >> at & 1 {
            0 => format!(" {name}"),
            _ => format!(" (- {name})"),
        };
        format!("(<= (+{}) 1.0)", names.iter().enumerate().map(summand).collect::<String>())
    };
    let binders: String = names[2..].iter().map(|name| format!("({name} Real)")).collect();
    let formula = format!("(exists ({binders}) (and {}))", (0..128).map(facet).collect::<String>());
    let output = eliminated(&script(&formula), "fourier-motzkin");
    assert_equivalent(&output, "(and (<= (- 1.0) (+ r s) 1.0) (<= (- 1.0) (- r s) 1.0))");
    assert_eq!(atoms(&output), 4);
}

fn real(value: i64) -> String {
    if value < 0 { format!("(- {}.0)", -value) } else { format!("{value}.0") }
}

fn weighted(entries: impl IntoIterator<Item = (i64, String)>) -> String {
    let summands = entries.into_iter().map(|(c, name)| format!("(* {} {name})", real(c)));
    format!("(+ 0.0 {})", summands.collect::<Vec<_>>().join(" "))
}

/// That the coordinates are a convex combination of the points.
fn hull(points: &[Vec<i64>], coordinates: &[&str]) -> String {
    let name = |at: usize| format!("a{at}");
    let each = |own: &dyn Fn(String) -> String| (0..points.len()).map(name).map(own).collect();
    let [binders, signs]: [String; 2] =
        [each(&|a| format!("({a} Real)")), each(&|a| format!("(>= {a} 0.0)"))];
    let equation = |(at, x)| {
        let column = points.iter().map(|point: &Vec<i64>| point.get(at).copied().unwrap_or(1));
        format!("(= {x} {})", weighted(column.zip((0..).map(name))))
    };
    let equations: String = coordinates.iter().chain(&["1.0"]).enumerate().map(equation).collect();
    format!("(exists ({binders}) (and {signs} {equations}))")
}

/// Panics unless the quantifier goes as a whole, by a single instance of its body.
#[track_caller]
fn projected(script: &str) -> String {
    let result = certified("qe", script, &[]);
    let rules = Certificate::from_bytes(&result.folder.bytes("out.cert")).unwrap().theorems;
    let is_stepwise = |rule: &Rule| matches!(rule, Rule::FourierMotzkin(_) | Rule::TestPoints(_));
    assert!(!has_quantifier(&result.output) && !rules.iter().any(is_stepwise), "{script}");
    result.output
}

#[test]
fn the_hull_of_many_points_has_just_its_facets() {
    let grid: Vec<Vec<i64>> = (0..36).map(|at| vec![1 + at % 6, 1 + at / 6, 2 + at % 6]).collect();
    let square = projected(&script(&hull(&grid, &["r", "s", "(to_real m)"])));
    assert_equivalent(&square, "(and (<= 1 r 6) (<= 1 s 6) (= (to_real m) (+ r 1)))");
    let parabola: Vec<Vec<i64>> = (1..=33).map(|t| vec![t, t * t, -t * t * t]).collect();
    let declared = "(declare-const x Real)(declare-const y Real)(declare-const z Real)";
    let cyclic = projected(&format!("{declared}(assert {})", hull(&parabola, &["x", "y", "z"])));
    assert_eq!(atoms(&cyclic), 2 * 33 - 4);
}

#[test]
fn a_wide_polyhedron_has_the_projection_that_z3_confirms() {
    // Bounded; unbounded; with a line; within an equation; and with no point.
    let extras = ["(<= (- 9.0) r 9.0)", "", "", "(= y0 (+ y1 r))", "(<= (+ y1 1.0) y0 y1)"];
    for (shape, extra) in extras.into_iter().enumerate() {
        let mut random = Generator::new(shape as u64, &[]);
        let names = |parameters: &[&str]| {
            let variables = (0..8).map(|at| format!("y{at}"));
            variables.chain(parameters.iter().map(|p| p.to_string())).collect::<Vec<_>>()
        };
        let leaves = names(if shape == 2 { &["(- r s)"] } else { &["r", "s"] });
        let mut row = |_| {
            let mut entries: Vec<i64> = leaves.iter().map(|_| random.below(5) as i64 - 2).collect();
            entries[8] = if shape == 1 { entries[8].abs() } else { entries[8] };
            format!("(<= {} 7.0)", weighted(entries.into_iter().zip(leaves.clone())))
        };
        let rows: String = (0..32).map(&mut row).collect();
        let binders: String = names(&[]).iter().map(|y| format!("({y} Real)")).collect();
        let body = format!("(and {rows} {extra})");
        let output = projected(&script(&format!("(exists ({binders}) {body})")));
        let constants: String =
            names(&[]).iter().map(|y| format!("(declare-const {y} Real)")).collect();
        let mut queries = String::new();
        for at in 0..49 {
            let point = format!(
                "(assert (= r {}))(assert (= s {}))",
                real(at % 7 * 2 - 6),
                real(at / 7 * 2 - 6)
            );
            queries += &format!("(push){point}(check-sat)(pop)");
        }
        let direct = format!("{constants}{}{queries}", script(&body));
        assert_eq!(z3(&(output + &queries)), z3(&direct), "shape {shape}");
    }
}

#[test]
fn a_vertex_that_a_list_lacks_is_found() {
    let names = ["x0", "x1", "x2", "x3", "x4", "x5", "x6", "x7"];
    let corner = |bits: i64| (0..8).map(|at| 1 + (bits >> at & 1)).collect();
    let corners: Vec<Vec<i64>> = (0..256).filter(|&bits| bits != 77).map(corner).collect();
    let declared: String = names.iter().map(|x| format!("(declare-const {x} Real)")).collect();
    let cube: String = names.iter().map(|x| format!("(<= 1.0 {x} 2.0)")).collect();
    let listed = hull(&corners, &names);
    let input = format!("{declared}(assert (distinct (and {cube}) {listed}))(check-sat)");
    let asked = certified("solve", &(input + "(get-value (x0 x1 x2 x3 x4 x5 x6 x7))"), &[]);
    let values: Vec<_> =
        tokens(&asked.run.stdout).into_iter().filter(|t| t.contains('.')).collect();
    assert_eq!(values, ["2.0", "1.0", "2.0", "2.0", "1.0", "1.0", "2.0", "1.0"]);
}

#[test]
fn no_disjunct_of_a_result_implies_the_others() {
    let defined = "(exists ((x Int)) (and (= x (+ m 1)) (or (> (+ x n) 9) (> x 3) (> n 6))))";
    let bounded = "(exists ((x Int)) (and (<= x m) (or (> (+ x n) 8) (> x 2) (> n 6))))";
    for formula in [defined, bounded] {
        let output = certified("qe", script(formula), &[]).output;
        assert_equivalent(&output, "(or (> m 2) (> n 6))");
        assert_eq!(atoms(&output), 2, "{output}");
    }
}
