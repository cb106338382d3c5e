//! Bit-vectors: the axiom `Bits`, `Ring` on words, and words in models.

use crate::{outcome, proves, refuses, rejects, verifies};
use quell_checker::Reason::*;

/// The operand i, as the word of its own bits.
const I0: &str = "(theory bit2bool|0 Bool i)";
const I1: &str = "(theory bit2bool|1 Bool i)";

#[track_caller]
fn means(t: &str, meaning: &str) {
    proves(&format!("(axiom Bits {t})"), &format!("(= {t} {meaning})"));
}

#[test]
fn a_word_is_the_bits_that_its_circuit_gives() {
    means("i", &format!("(theory mkbv W2 {I0} {I1})"));
    means("#b10", "(theory mkbv W2 false true)");
    means("(theory bv6|2 W2)", "(theory mkbv W2 false true)");
    means("(theory #xa W4)", "(theory mkbv W4 false true false true)");
    means(
        "(theory bvnot W2 i)",
        &format!("(theory mkbv W2 (not {I0}) (not {I1}))"),
    );
    means(
        "(theory concat W3 #b1 i)",
        &format!("(theory mkbv W3 {I0} {I1} true)"),
    );
    means("(theory bit2bool|1 Bool (theory mkbv W2 A B))", "B");
    means("(= i #b01)", &format!("(and {I0} (not {I1}))"));
    means("(ite A #b01 #b11)", "(theory mkbv W2 true (not A))");
    means("(ite A B C)", "(ite A B C)");
}

#[test]
fn a_gate_is_folded_where_an_operand_is_constant_or_repeated() {
    for (operands, gate) in [
        ("true A B", "A"),
        ("false A B", "B"),
        ("(not A) B C", "(ite A C B)"),
        ("A B B", "B"),
        ("A B false", "(and A B)"),
        ("A B true", "(=> A B)"),
        ("A false B", "(and (not A) B)"),
        ("A true B", "(or A B)"),
        ("A B A", "(and A B)"),
        ("A B (not B)", "(= A B)"),
        ("A (not B) B", "(not (= A B))"),
    ] {
        means(&format!("(ite {operands})"), gate);
    }
}

#[test]
fn conversions_go_through_the_weights_of_the_bits() {
    let sum = |top| format!("(+ (ite {I0} 1 0) (ite {I1} {top} 0))");
    for name in ["bv2nat", "bv2int", "ubv_to_int"] {
        means(&format!("(theory {name} Int i)"), &sum(2));
    }
    means("(theory sbv_to_int Int i)", &sum(-2));
    for name in ["int2bv", "nat2bv", "int_to_bv"] {
        let word = format!("(theory {name}|3 W3 a)");
        proves(
            &format!("(axiom Bits {word})"),
            &format!("(= (theory bv2nat Int {word}) (mod a 8))"),
        );
    }
}

/// Nobody checks a `Theory` node when it is built. Each of these would have two meanings, or none.
#[test]
fn only_a_node_that_the_reader_could_build_has_a_circuit() {
    for t in [
        "(theory bit2bool|2 Bool i)",
        "(theory bit2bool|x Bool i)",
        "(theory bit2bool Bool i)",
        "(theory bit2bool|0 W1 i)",
        "(theory bvadd W2 i #b1)",
        "(theory bvadd W1 i j)",
        "(theory bvadd|1 W2 i j)",
        "(theory bvand Bool A B)",
        "(theory bvsub W2 i j i)",
        "(theory bvxnor W2 i j i)",
        "(theory bvnot W2 i j)",
        "(theory bvult W1 i j)",
        "(theory bvult Bool i)",
        "(theory bvcomp Bool i j)",
        "(theory concat W3 i j)",
        "(theory extract|2|1 W2 i)",
        "(theory extract|0|1 W1 i)",
        "(theory extract|1|0 W1 i)",
        "(theory zero_extend|1 W2 i)",
        "(theory repeat|2 W2 i)",
        "(theory rotate_left|-1 W2 i)",
        "(theory #b01 W2 i)",
        "(theory bvudiv_i W2 i j)",
        "(theory bv2nat W2 i)",
        "(theory int2bv|2 W2 i)",
        "(distinct i j i)",
        "(not (= i j))",
        "(not A)",
    ] {
        refuses(&format!("(axiom Bits {t})"), WrongShape);
    }
    for t in [
        "a",
        "(= a b)",
        "(theory int2bv|3 W2 a)",
        "(theory bv2nat Int i j)",
        "(theory bv2nat Real i)",
        "(theory bvnot W2 (theory mkbv W2 A))",
        "(theory bvnot W2 (theory mkbv W2 A B C))",
        "(theory bvnot W2 (theory mkbv W2 A a))",
    ] {
        refuses(&format!("(axiom Bits {t})"), IllSorted);
    }
}

#[test]
fn a_literal_of_the_wrong_width_is_a_word_like_any_other() {
    for t in [
        "(theory #b1 W2)",
        "(theory bv1|3 W2)",
        "(theory bv1 W2)",
        "(theory #b12 W2)",
    ] {
        let bits = format!("(theory bit2bool|0 Bool {t}) (theory bit2bool|1 Bool {t})");
        means(t, &format!("(theory mkbv W2 {bits})"));
        refuses(&format!("(ring {t} #b01)"), PolynomialsDiffer);
    }
}

/// A theorem that a model falsified would let `Assign` satisfy `false`.
#[test]
fn folding_a_gate_keeps_its_value() {
    let bits = ["true", "false", "A", "(not A)", "B", "(not B)"];
    for c in &bits[..4] {
        for (a, b) in bits.iter().flat_map(|a| bits.map(|b| (a, b))) {
            let t = format!("(ite {c} {a} {b})");
            for values in [
                "(A true) (B true)",
                "(A true) (B false)",
                "(A false) (B true)",
                "(A false) (B false)",
            ] {
                let forgery = format!("(axiom Bits {t}) (assign ({values}) 0)");
                rejects("(assert false)", &forgery, NotFalse);
            }
        }
    }
}

#[test]
fn a_width_is_paid_for_before_anything_is_built() {
    let zero = |width: u32| format!("(theory bv0|{width} W{width})");
    let lowest = |width| format!("(theory bit2bool|0 Bool {})", zero(width));
    means(&lowest(1 << 16), "false");
    for t in [
        lowest((1 << 16) + 1),
        zero(1_000_000_000),
        "(theory zero_extend|999999998 W1000000000 i)".into(),
        "(theory repeat|500000000 W1000000000 i)".into(),
        "(theory int2bv|1000000000 W1000000000 a)".into(),
        format!("(theory bvmul W65536 {0} {0})", zero(1 << 16)),
        format!("(theory bvurem W65536 {0} {0})", zero(1 << 16)),
    ] {
        refuses(&format!("(axiom Bits {t})"), TooMuchWork);
    }
    refuses(&format!("(ring {0} {0})", zero(1_000_000_000)), TooMuchWork);
    rejects(
        "(assert (= (_ bv0 1000000000) (_ bv0 1000000000)))",
        "(satisfy ())",
        TooMuchWork,
    );
}

#[test]
fn words_of_one_width_form_a_ring() {
    let op = |name: &str, operands: &str| format!("(theory {name} W2 {operands})");
    let equal = |a: &str, b: &str| proves(&format!("(ring {a} {b})"), &format!("(= {a} {b})"));
    let differ = |a: &str, b: &str| refuses(&format!("(ring {a} {b})"), PolynomialsDiffer);
    equal(&op("bvadd", "i i i i"), "#b00");
    differ(&op("bvadd", "i i"), "#b00");
    equal(&op("bvmul", "#b11 i"), &op("bvneg", "i"));
    equal(&op("bvmul", "i j"), &op("bvmul", "j i"));
    differ(&op("bvmul", "i j"), &op("bvadd", "j i"));
    equal(&op("bvnot", "i"), &op("bvsub", "#b11 i"));
    differ(&op("bvnot", "i"), &op("bvneg", "i"));
    differ(&op("bvsub", "i j"), &op("bvsub", "j i"));
    equal(
        &op("int2bv|2", "(+ a 5)"),
        &op("bvadd", &format!("#b01 {}", op("int2bv|2", "a"))),
    );
    // None of these is a sum of words of width 2, whatever it is called.
    differ(&op("bvsub", "i j i"), "j");
    differ(&op("bvadd", "#b1 #b1"), "#b10");
    differ(&op("int2bv|1", "2"), "#b10");
    differ(&op("zero_extend|1", "(theory bvadd W1 #b1 #b1)"), "#b10");
    differ(&op("bvand", "i j"), &op("bvmul", "i j"));
    refuses("(ring i #b1)", IllSorted);
    refuses("(ring k k)", IllSorted);
}

/// What the standard says that an operator gives on two words of this width, as a term.
fn standard(name: &str, width: u32, a: i64, b: i64) -> String {
    let size = 1 << width;
    let signed = |n: i64| if 2 * n < size { n } else { n - size };
    let (s, t) = (signed(a), signed(b));
    let is_too_large = |n: i64| signed(n.rem_euclid(size)) != n;
    let rotated = |places: i64| (a + (a << width)) >> places.rem_euclid(width.into());
    let truth = match name {
        "bvult" | "bvusubo" => Some(a < b),
        "bvule" => Some(a <= b),
        "bvugt" => Some(a > b),
        "bvuge" => Some(a >= b),
        "bvslt" => Some(s < t),
        "bvsle" => Some(s <= t),
        "bvsgt" => Some(s > t),
        "bvsge" => Some(s >= t),
        "bvuaddo" => Some(a + b >= size),
        "bvumulo" => Some(a * b >= size),
        "bvumul_noovfl" => Some(a * b < size),
        "bvsaddo" => Some(is_too_large(s + t)),
        "bvssubo" => Some(is_too_large(s - t)),
        "bvsmulo" => Some(is_too_large(s * t)),
        "bvsdivo" => Some(t == -1 && is_too_large(-s)),
        "bvnego" => Some(is_too_large(-s)),
        _ => None,
    };
    let (value, width) = match name {
        _ if let Some(truth) = truth => return truth.to_string(),
        "bv2nat" => return a.to_string(),
        "sbv_to_int" => return s.to_string(),
        "bvcomp" => (i64::from(a == b), 1),
        "bvredor" => (i64::from(a != 0), 1),
        "bvredand" => (i64::from(s == -1), 1),
        "concat" => (a * size + b, 2 * width),
        "(_ repeat 2)" => (a * size + a, 2 * width),
        "(_ zero_extend 2)" => (a, width + 2),
        "(_ sign_extend 2)" => (s, width + 2),
        _ => (
            match name {
                "bvnot" => !a,
                "bvneg" => -a,
                "bvand" => a & b,
                "bvor" => a | b,
                "bvxor" => a ^ b,
                "bvnand" => !(a & b),
                "bvnor" => !(a | b),
                "bvxnor" => !(a ^ b),
                "bvadd" => a + b,
                "bvsub" => a - b,
                "bvmul" => a * b,
                "bvudiv" => a.checked_div(b).unwrap_or(-1),
                "bvurem" => a.checked_rem(b).unwrap_or(a),
                "bvsdiv" => s.checked_div(t).unwrap_or(if s < 0 { 1 } else { -1 }),
                "bvsrem" => s.checked_rem(t).unwrap_or(s),
                "bvsmod" => s.checked_rem(t).map_or(s, |rest| (rest + t) % t),
                "bvshl" => a << b,
                "bvlshr" => a >> b,
                "bvashr" => s >> b,
                "ext_rotate_right" => rotated(b),
                "ext_rotate_left" => rotated(-b),
                "(_ rotate_right 5)" => rotated(5),
                "(_ rotate_left 5)" => rotated(-5),
                _ => panic!("no operator `{name}`"),
            },
            width,
        ),
    };
    format!("(_ bv{} {width})", value.rem_euclid(1 << width))
}

/// A model's words go through the same circuits as the axiom's.
#[test]
fn each_operator_has_the_standard_value_on_all_narrow_words() {
    let unary = "bvnot,bvneg,bvnego,bvredor,bvredand,bv2nat,sbv_to_int,(_ repeat 2),\
        (_ zero_extend 2),(_ sign_extend 2),(_ rotate_right 5),(_ rotate_left 5)";
    let binary = "bvand bvor bvxor bvnand bvnor bvxnor bvadd bvsub bvmul bvudiv bvurem bvsdiv \
        bvsrem bvsmod bvshl bvlshr bvashr ext_rotate_right ext_rotate_left bvcomp concat bvult \
        bvule bvugt bvuge bvslt bvsle bvsgt bvsge bvuaddo bvusubo bvumulo bvumul_noovfl bvsaddo \
        bvssubo bvsmulo bvsdivo";
    let mut script = String::new();
    for width in 1..=4 {
        for a in 0..1 << width {
            for name in unary.split(',') {
                let value = standard(name, width, a, 0);
                script += &format!("(assert (= ({name} (_ bv{a} {width})) {value}))");
            }
            for (name, b) in binary
                .split(' ')
                .flat_map(|n| (0..1 << width).map(move |b| (n, b)))
            {
                let value = standard(name, width, a, b);
                script +=
                    &format!("(assert (= ({name} (_ bv{a} {width}) (_ bv{b} {width})) {value}))");
            }
        }
    }
    verifies(&script, "(satisfy ())", "", "equisatisfiable sat");
}

/// The formula is true under these values, and its negation is not.
#[track_caller]
fn holds(formula: &str, values: &str) {
    let step = format!("(satisfy ({values}))");
    verifies(
        &format!("(assert {formula})"),
        &step,
        "",
        "equisatisfiable sat",
    );
    rejects(&format!("(assert (not {formula}))"), &step, NotTrue);
}

#[test]
fn a_word_has_one_value_however_it_is_spelled() {
    holds(
        "(= word #xa #b1010 (_ bv10 4) (_ bv26 4) ((_ int2bv 4) -6))",
        "(word #b1010)",
    );
    holds("(= ((_ extract 2 1) word) #b01)", "(word (theory #xa W4))");
    holds(
        "(and ((_ bit2bool 1) word) (not ((_ bit2bool 0) word)))",
        "(word #b1010)",
    );
    holds(
        "(= (bvadd word word #x1) (bvxor #x1 #x2 #x6))",
        "(word #b1010)",
    );
    holds("(= (concat #b1 #b0 #b10) word)", "(word #b1010)");
    holds("(= (low #x0) 7)", "((low #b0000) 7)");
    let twice = "(satisfy (((low #b0000) 7) ((low (theory #x0 W4)) 8)))";
    rejects("(assert (< (low #b0000) (low #x0)))", twice, Repeated);
}

#[test]
fn what_has_no_circuit_has_no_value() {
    for value in [
        "(theory #b1 W4)",
        "(theory bvadd W4 #b1 #b1)",
        "(theory mkbv W4 true)",
        "(theory int2bv|3 W4 1)",
        "(theory int2bv|4 W4 1.0)",
        "(theory ubv_to_int W4 #b1)",
    ] {
        rejects("", &format!("(satisfy ((word {value})))"), NotAValue);
    }
    rejects("", "(satisfy ((#b0000 #b0001)))", NotAKey);
    for formula in [
        "(= (bvudiv_i #x1 #x1) #x1)",
        "((_ bit2bool 4) #x1)",
        "(= (rem 1 1) 0)",
        "(= RNE RNE)",
        "(= (seq.unit #x1) (seq.unit #x1))",
    ] {
        for literal in [formula, &format!("(not {formula})")] {
            rejects(&format!("(assert {literal})"), "(satisfy ())", NotTrue);
        }
        let beside = format!("(assert (or {formula} true))");
        assert!(outcome(&beside, "(satisfy ())", "").is_ok(), "{formula}");
    }
}

#[test]
fn writes_cover_an_index_sort_of_words() {
    let equation = |width: u32, count: u32| {
        let constant = |value| format!("(const (Array (_ BitVec {width}) Int) {value})");
        let write = |array, i| format!("(store {array} (_ bv{i} {width}) 1)");
        format!(
            "(= {} {})",
            (0..count).fold(constant(0), write),
            constant(1)
        )
    };
    holds(&equation(1, 2), "");
    holds(&equation(2, 4), "");
    holds(&format!("(not {})", equation(2, 3)), "");
    holds(&format!("(not {})", equation(64, 1)), "");
}
