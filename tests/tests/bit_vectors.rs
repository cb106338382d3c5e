//! Bit-vectors: each operator against z3, eliminations, and widths past the limit.

use quell::{Options, Session};
use quell_tests::formulas::{Generator, Rule, seeds};
use quell_tests::{Folder, answers, assert_equivalent, certified, has_quantifier, z3};

const BINARY: &str = "bvand bvor bvxor bvnand bvnor bvxnor bvadd bvsub bvmul bvudiv bvurem bvsdiv
    bvsrem bvsmod bvshl bvlshr bvashr ext_rotate_left ext_rotate_right bvcomp concat bvult bvule
    bvugt bvuge bvslt bvsle bvsgt bvsge bvuaddo bvsaddo bvusubo bvssubo bvumulo bvsmulo bvsdivo
    bvumul_noovfl";

fn unary(width: usize) -> Vec<String> {
    let plain =
        "bvnot bvneg bvredor bvredand bvnego bv2nat sbv_to_int".split(' ').map(String::from);
    let indexed = ["zero_extend", "sign_extend", "rotate_left", "rotate_right"]
        .into_iter()
        .flat_map(|name| [0, 1, 6].map(|index| format!("(_ {name} {index})")));
    let top = width - 1;
    let others = [format!("extract {top} {}", width / 2), "extract 0 0".into(), "repeat 3".into()];
    let others = others.into_iter().chain([format!("bit2bool {top}")]);
    plain.chain(indexed).chain(others.map(|op| format!("(_ {op})"))).collect()
}

/// The answer to a script's one query, which the checker has accepted.
#[track_caller]
fn answer(script: &str) -> Option<bool> {
    let mut session = Session::new(&Options::default());
    session.run(script).unwrap_or_else(|error| panic!("{error}\n{script:.2000}"));
    let response = session.check().unwrap();
    assert!(response.fault.is_none(), "{:?}\n{script:.2000}", response.fault);
    response.satisfiable.filter(|_| response.certified)
}

/// z3's value of each term. It leaves a few operators unevaluated unless they are in a model.
fn values_of_z3(terms: &[String]) -> Vec<String> {
    let asked: String = terms.iter().map(|term| format!("(eval {term})\n")).collect();
    let printed = z3(&format!("(check-sat)\n{asked}"));
    let values: Vec<String> = printed.lines().skip(1).map(String::from).collect();
    assert!(values.len() == terms.len() && !printed.contains("error"), "{printed:.2000}");
    values
}

/// The checker finds z3's values by evaluation and, if `as_gates`, proves them of unknown operands.
fn assert_agrees(width: usize, literals: &[String], as_gates: bool) {
    let singles: Vec<Vec<&str>> = literals.iter().map(|a| vec![a.as_str()]).collect();
    let pairs: Vec<Vec<&str>> =
        literals.iter().flat_map(|a| literals.iter().map(move |b| vec![a.as_str(), b])).collect();
    let binary = BINARY.split_whitespace().map(|op| (op.to_string(), &pairs));
    let operators: Vec<_> =
        unary(width).into_iter().map(|op| (op, &singles)).chain(binary).collect();
    let calls =
        operators.iter().flat_map(|(op, rows)| rows.iter().map(move |row| (op, row.join(" "))));
    let calls: Vec<String> = calls.map(|(op, row)| format!("({op} {row})")).collect();
    let mut table = calls.iter().zip(values_of_z3(&calls));
    for (op, rows) in operators {
        let (mut facts, mut cases) = (String::new(), String::new());
        for (row, (call, value)) in rows.iter().zip(table.by_ref()) {
            facts += &format!("(assert (= {call} {value}))\n");
            let (names, last) = (["x", "x y"][row.len() - 1], row[row.len() - 1]);
            cases +=
                &format!("(and (= x {}) (= y {last}) (distinct ({op} {names}) {value}))\n", row[0]);
        }
        assert_eq!(answer(&facts), Some(true), "{op} at width {width}");
        let words =
            format!("(declare-const x (_ BitVec {width})) (declare-const y (_ BitVec {width}))");
        let script = format!("{words} (assert (or {cases}))");
        assert!(!as_gates || answer(&script) == Some(false), "{op} at width {width}");
    }
}

#[test]
fn each_operator_agrees_with_z3_on_all_narrow_values() {
    for width in 1..=4 {
        let all: Vec<String> = (0..1 << width).map(|n| format!("#b{n:0width$b}")).collect();
        assert_agrees(width, &all, true);
    }
}

#[test]
fn each_operator_agrees_with_z3_on_the_edges_of_wide_words() {
    for width in [7, 32, 63, 64, 65] {
        let (lowest, ones) = (1_u128 << (width - 1), (1_u128 << width) - 1);
        let shifts = [width as u128 - 1, width as u128];
        let edges =
            [0, 1, 3, lowest - 1, lowest, lowest + 1, ones / 3, ones].into_iter().chain(shifts);
        let edges: Vec<String> = edges.map(|n| format!("(_ bv{n} {width})")).collect();
        assert_agrees(width, &edges, width == 7);
    }
}

const WORDS: &str = "(define-sort W () (_ BitVec 32))
(declare-const a W) (declare-const b W) (declare-const c W) (declare-const n Int)
";

#[test]
fn words_and_numbers_convert_both_ways() {
    for (fact, expected) in [
        ("(< (bv2nat a) 0)", false),
        ("(> (ubv_to_int a) 4294967295)", false),
        ("(and (= (bv2nat a) (bv2nat b)) (distinct a b))", false),
        ("(and (<= 0 n 9) (distinct n (bv2nat ((_ int2bv 32) n))))", false),
        ("(and (< (bv2nat a) 9) (distinct (bv2nat (bvadd a #x00000001)) (+ (bv2nat a) 1)))", false),
        ("(and (bvult a #x00000010) (> (bv2nat a) 15))", false),
        ("(and (bvslt a #x00000000) (>= (sbv_to_int a) 0))", false),
        ("(and (= ((_ int_to_bv 32) n) #xffffffff) (< n 0))", true),
        ("(and (= (bv2nat (bvand a b)) 123456789) (distinct a b))", true),
    ] {
        assert_eq!(answer(&format!("{WORDS}(assert {fact})")), Some(expected), "{fact}");
    }
}

/// At this width a product has more gates than the engine would ever make.
#[test]
fn a_wide_product_needs_no_gates() {
    let words = WORDS.replace("32", "4096");
    for (fact, expected) in [
        ("(distinct (bvmul a (bvadd b c)) (bvadd (bvmul c a) (bvmul a b)))", false),
        ("(and (= c (bvadd a b)) (distinct (bvmul c a) (bvadd (bvmul a a) (bvmul b a))))", false),
        ("(and (= a b) (distinct (bvudiv a c) (bvudiv b c)))", false),
        ("(and (bvult (bvmul a b) c) (bvuge (bvmul b a) c))", false),
        ("(and (= c (bvmul a b)) (bvugt a (_ bv5 4096)) (bvugt b (_ bv5 4096)))", true),
    ] {
        assert_eq!(answer(&format!("{words}(assert {fact})")), Some(expected), "{fact}");
    }
}

#[test]
fn a_width_of_a_billion_is_never_spelled_out() {
    let words = WORDS.replace("32", "1000000000");
    for fact in [
        "(bvult (bvmul a b) (bvnot c))",
        "(= a (bvsub (_ bv0 1000000000) (_ bv1 1000000000)))",
        "(= ((_ extract 3 0) a) ((_ int2bv 4) (bv2nat b)))",
        "(forall ((x W)) (bvult x a))",
    ] {
        let folder = Folder::with_input(format!("{words}(assert {fact})(check-sat)"));
        let run = folder.quell(&["solve", "in.smt2", "--memory-limit", "200"]).exits(0);
        assert_eq!(run.stdout, "unknown\n", "{fact}");
        assert!(!run.stderr.contains("memory"), "{fact}: {}", run.stderr);
    }
    assert_eq!(answer(&format!("{words}(assert (distinct a a))")), Some(false));
}

#[test]
fn variables_go_and_leave_words() {
    for (body, expected) in [
        ("(= (bvadd x a) b)", "true"),
        ("(= (bvmul x #x00000003) a)", "true"),
        ("(= (bvmul x #x0000000c) a)", "(= ((_ extract 1 0) a) #b00)"),
        ("(= (bvand x a) b)", "(= (bvand a b) b)"),
        ("(and (= (bvor x a) b) (= (bvand x c) c))", "(= (bvor a b c) b)"),
        ("(= (bvshl x a) b)", "(= (bvshl (bvlshr b a) a) b)"),
        ("(= (bvurem x #x00000010) a)", "(bvult a #x00000010)"),
        ("(bvult x a)", "(distinct a #x00000000)"),
        ("(bvsgt (bvxor x b) a)", "(distinct a #x7fffffff)"),
        ("(and (bvule a x) (bvule x b) (bvule x c))", "(and (bvule a b) (bvule a c))"),
        ("(distinct x a b)", "(distinct a b)"),
        ("(= (concat ((_ extract 7 0) x) ((_ extract 31 8) x)) a)", "true"),
        ("(= ((_ zero_extend 8) ((_ extract 23 0) x)) a)", "(bvult a #x01000000)"),
        (
            "(and (= ((_ extract 19 4) x) ((_ extract 15 0) a)) (= ((_ extract 31 16) x) #x0000))",
            "(= ((_ extract 15 12) a) #x0)",
        ),
    ] {
        let output =
            certified("qe", format!("{WORDS}(assert (exists ((x W)) {body}))"), &[]).output;
        assert!(!has_quantifier(&output) && output.len() < WORDS.len() + 400, "{body}:\n{output}");
        assert_equivalent(&output, expected);
    }
}

#[test]
fn a_projection_has_terms_in_place_of_values() {
    let folder = Folder::with_input(format!(
        "{WORDS}(assert (= (bvadd a b) c)) (assert (bvult a b)) (check-sat)"
    ));
    let values = [("a", 1), ("b", 2), ("c", 3)]
        .map(|(name, n)| format!("(define-fun {name} () (_ BitVec 32) (_ bv{n} 32))"));
    folder.write("model", format!("({})", values.concat()));
    let files =
        ["project", "in.smt2", "--vars", "a", "--model", "model", "-o", "out", "--cert", "cert"];
    folder.quell(&files).exits(0);
    folder.check(&["in.smt2", "out", "cert"]).exits(0);
    assert_equivalent(&folder.text("out"), "(bvult (bvsub c b) b)");
}

#[test]
fn random_quantified_formulas_are_decided_and_eliminated() {
    const RULES: &[Rule] = &[
        (
            "op",
            &["bvadd", "bvsub", "bvmul", "bvand", "bvor", "bvxor", "bvlshr", "bvshl", "bvurem"],
            &[],
        ),
        (
            "W",
            &["x", "x", "y", "a", "b", "#b00001", "#b10000", "#b00110"],
            &[
                "({op} {W} {W})",
                "({op} {W} {W})",
                "(bvnot {W})",
                "(ite {atom} {W} {W})",
                "(concat ((_ extract 1 0) {W}) ((_ extract 4 2) {W}))",
                "((_ extract 5 1) ((_ sign_extend 3) {W}))",
            ],
        ),
        ("atom", &["(= {W} {W})", "(bvult {W} {W})", "(bvsle {W} {W})", "(distinct {W} {W})"], &[]),
        ("body", &["{atom}", "(and {atom} {atom})", "(or {atom} {atom})"], &[]),
        ("Q", &["forall", "exists"], &[]),
    ];
    let symbols = "(define-sort W () (_ BitVec 5)) (declare-const a W) (declare-const b W)";
    let mut seen = Vec::new();
    for seed in seeds(60) {
        let formula = Generator::new(seed, RULES).expand("({Q} ((x W)) ({Q} ((y W)) {body}))", 2);
        let script = format!("{symbols}(assert {formula})");
        let ours = if answer(&script).expect(&script) { "sat" } else { "unsat" };
        let printed = z3(&format!("{script}(check-sat)"));
        assert!([ours, "unknown"].contains(&answers(&printed)[0]), "{script}");
        assert!(!has_quantifier(&certified("qe", &script, &[]).output), "{script}");
        seen.push(ours);
    }
    assert!(seen.contains(&"sat") && seen.contains(&"unsat"));
}
