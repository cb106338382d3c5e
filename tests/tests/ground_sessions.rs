//! Each theory of the engine on random ground sessions, with pushes, pops and assumptions.
//!
//! The checker verifies every answer. z3 guards against a fault that it shares with the engine, and
//! the share of answers against an engine that gives up.

use quell::{Options, Session};
use quell_tests::formulas::{Generator, Rule, arithmetic, seeds, theories};
use quell_tests::{answers, z3};

/// What a session is about. Its grammar has the symbol `atom`.
struct Theory {
    declarations: String,
    grammar: fn(u64) -> Generator,
    /// How many may stay `unknown` of a hundred that z3 finds `sat`, and of a hundred `unsat`.
    excused: [usize; 2],
}

const CONNECTIVES: &[Rule] = &[
    ("literal", &["{atom}", "{atom}", "(not {atom})"], &[]),
    (
        "fact",
        &[
            "{literal}",
            "{literal}",
            "(or {literal} {literal})",
            "(or {literal} {literal})",
            "(or {literal} (and {literal} {literal}))",
            "(ite {atom} {literal} {literal})",
            "(= {atom} {literal})",
        ],
        &[],
    ),
];

/// A script with its answers. After `unsat` it mostly pops, so that the next query is open again.
fn converse(theory: &Theory, seed: u64) -> (String, Vec<String>) {
    let (mut generator, mut session) = ((theory.grammar)(seed), Session::new(&Options::default()));
    CONNECTIVES.iter().for_each(|&rule| generator.define(rule));
    let (mut script, mut replies, mut depth) = (String::new(), Vec::new(), 0);
    let mut commands = theory.declarations.clone();
    for _ in 0..12 {
        let is_refuted = replies.last().is_some_and(|reply| reply == "unsat");
        if depth > 0 && generator.below(8) < if is_refuted { 7 } else { 2 } {
            let count = 1 + generator.below(depth);
            commands += &format!("(pop {count})\n");
            depth -= count;
        }
        for _ in 0..1 + generator.below(3) {
            if depth == 0 && !replies.is_empty() || generator.below(3) == 0 {
                commands += "(push 1)\n";
                depth += 1;
            }
            for _ in 0..1 + generator.below(3) {
                let height = 1 + generator.below(3);
                commands += &generator.expand("(assert {fact})\n", height);
            }
        }
        let assumed = "(check-sat-assuming ({literal} {literal} {literal}))";
        let query = generator.pick(&["(check-sat)", "(check-sat)", assumed]);
        let query = generator.expand(query, 2);
        script += &format!("{commands}{query}\n");
        let response = session.run(&commands).and_then(|printed| {
            assert_eq!(printed, "", "{script}");
            match query.strip_prefix("(check-sat-assuming (") {
                Some(all) => session.check_assuming(&[&format!("(and {}", &all[..all.len() - 1])]),
                None => session.check(),
            }
        });
        let response = response.unwrap_or_else(|error| panic!("{script}{error}"));
        assert!(response.fault.is_none(), "{script}{:?}", response.fault);
        assert_eq!(response.certified, response.satisfiable.is_some(), "{script}");
        replies.push(response.to_string());
        commands.clear();
    }
    (script, replies)
}

fn assert_decided(theory: Theory) {
    let (mut all, mut missed, mut example) = (Vec::new(), [0, 0], String::new());
    for seed in seeds(20) {
        let (script, ours) = converse(&theory, seed);
        let printed = z3(&format!("(set-option :rlimit 50000) {script}"));
        let theirs = answers(&printed);
        assert_eq!(ours.len(), theirs.len(), "{script}{printed}");
        for (query, (ours, theirs)) in ours.iter().zip(theirs).enumerate() {
            if ours != theirs && theirs != "unknown" {
                assert_eq!(ours, "unknown", "query {} of\n{script}", query + 1);
                missed[usize::from(theirs == "unsat")] += 1;
                if theirs == "unsat" || theory.excused[0] < 100 {
                    example = format!("query {} of\n{script}", query + 1);
                }
            }
            all.push(theirs.to_string());
        }
    }
    for (place, word) in ["sat", "unsat"].into_iter().enumerate() {
        let (count, missed) = (all.iter().filter(|&answer| answer == word).count(), missed[place]);
        println!("z3 says {word} {count} times, and {missed} of those stay unknown");
        assert!(count > all.len() / 10, "only {count} queries are {word}");
        assert!(100 * missed <= theory.excused[place] * count, "one is {example}");
    }
}

fn over_theories(grammar: fn(u64) -> Generator, excused: [usize; 2]) -> Theory {
    Theory { declarations: theories::DECLARATIONS.into(), grammar, excused }
}

const NUMBERS: Rule = ("Int", &["i", "j", "k", "0", "1"], &["(+ {Int} 1)", "(f {Int})"]);

#[test]
fn functions() {
    const RULES: &[Rule] = &[
        NUMBERS,
        ("U", &["u", "v", "(g u)"], &["(g {U})", "(g {U})", "(ite {atom} {U} {U})"]),
        (
            "atom",
            &["p", "q"],
            &["(= {U} {U})", "(= {U} {U})", "(r {U} {atom})", "(= {Int} {Int})", "(< {Int} {Int})"],
        ),
    ];
    assert_decided(over_theories(|seed| Generator::new(seed, RULES), [0, 0]));
}

#[test]
fn differences() {
    const RULES: &[Rule] = &[
        ("Int", &["i", "j", "k", "(f i)", "(f j)", "(f 0)"], &[]),
        ("gap", &["0", "0", "1", "2", "(- 1)", "(- 3)"], &[]),
        ("relation", &["<", "<=", "<=", ">=", "="], &[]),
        ("atom", &["({relation} (- {Int} {Int}) {gap})", "({relation} {Int} {gap})"], &[]),
    ];
    assert_decided(over_theories(|seed| Generator::new(seed, RULES), [0, 0]));
}

#[test]
fn linear_arithmetic() {
    use arithmetic::Fragment;
    let grammar = |seed| {
        [Fragment::INTEGER, Fragment::REAL, Fragment::MIXED][seed as usize % 3].grammar(seed)
    };
    assert_decided(Theory {
        declarations: arithmetic::DECLARATIONS.into(),
        grammar,
        excused: [0, 0],
    });
}

#[test]
fn distinct() {
    const RULES: &[Rule] = &[
        NUMBERS,
        ("U", &["u", "v", "(g u)", "(g v)", "(g (g u))"], &["(g {U})"]),
        ("Colour", &["c", "d", "red", "(snd x)", "(snd y)"], &[]),
        (
            "atom",
            &[
                "(distinct {U} {U} {U})",
                "(distinct {Int} {Int} {Int})",
                "(distinct {Int} {Int} {Int} {Int})",
                "(distinct {Colour} {Colour} {Colour})",
                "(= {U} {U})",
                "(<= 0 {Int} 2)",
            ],
            &[],
        ),
    ];
    assert_decided(over_theories(|seed| Generator::new(seed, RULES), [0, 0]));
}

#[test]
fn arrays_and_datatypes_together() {
    let grammar = |seed| {
        let mut generator = Generator::over_theories(seed);
        generator.define(("atom", &["{formula}"], &[]));
        generator
    };
    assert_decided(over_theories(grammar, [0, 0]));
}

#[test]
fn datatypes() {
    const RULES: &[Rule] = &[
        ("Int", &["i", "j", "0"], &["(hd {Stack})", "(fst {Pair})", "(len {Stack})"]),
        ("Stack", &["l", "m", "nil"], &["(cons {Int} {Stack})", "(tl {Stack})"]),
        ("Pair", &["x", "y"], &["(pair {Int} {Colour})"]),
        ("Colour", &["c", "d", "red", "blue"], &["(snd {Pair})"]),
        (
            "atom",
            &[
                "(= {Stack} {Stack})",
                "(= {Stack} {Stack})",
                "((_ is cons) {Stack})",
                "(= {Pair} {Pair})",
                "(= {Colour} {Colour})",
                "(< {Int} {Int})",
            ],
            &[],
        ),
    ];
    assert_decided(over_theories(|seed| Generator::new(seed, RULES), [0, 0]));
}

#[test]
fn arrays_with_several_indices() {
    const RULES: &[Rule] = &[
        ("index", &["i", "j", "0", "(+ i 1)"], &[]),
        ("Int", &["i", "0"], &["(select {Grid} {index} {index})"]),
        ("Grid", &["a", "b"], &["(store {Grid} {index} {index} {Int})"]),
        ("atom", &["(= {Grid} {Grid})", "(= {Int} {Int})", "(< {Int} {Int})"], &[]),
    ];
    // The checker has no values for these arrays, so a `sat` could not be certified.
    let declarations = "(declare-const i Int) (declare-const j Int)
        (declare-const a (Array Int Int Int)) (declare-const b (Array Int Int Int))";
    let grammar = |seed| Generator::new(seed, RULES);
    assert_decided(Theory { declarations: declarations.into(), grammar, excused: [100, 0] });
}

#[test]
fn maps_and_lambdas() {
    const RULES: &[Rule] = &[
        ("Int", &["i", "j", "0"], &["(select {Ints} {Int})", "(select {Ints} {Int})", "(f {Int})"]),
        (
            "Ints",
            &["a", "b"],
            &[
                "(store {Ints} {Int} {Int})",
                "((_ map f) {Ints})",
                "(lambda ((z Int)) (+ z {Int}))",
                "((as const (Array Int Int)) {Int})",
            ],
        ),
        ("Set", &["s", "t"], &["((_ map or) {Set} {Set})", "((_ map not) {Set})"]),
        ("atom", &["(select {Set} {Int})", "(= {Int} {Int})", "(< {Int} {Int})", "(= a b)"], &[]),
    ];
    assert_decided(over_theories(|seed| Generator::new(seed, RULES), [10, 0]));
}

#[test]
fn products() {
    const RULES: &[Rule] = &[
        ("leaf", &["i", "j", "k", "i", "j", "2", "(- 1)"], &[]),
        (
            "Int",
            &["{leaf}"],
            &["(* {leaf} {leaf})", "(* {leaf} (+ {leaf} {leaf}))", "(+ {Int} {leaf})", "(mod i j)"],
        ),
        ("atom", &["(< {Int} {Int})", "(<= {Int} {Int})", "(= {Int} {Int})", "(< 0 {Int})"], &[]),
    ];
    // Without bounds the lemmas may chase ever larger numbers for long, and a test has no deadline.
    let bounds = "(assert (and (<= (- 9) i 9) (<= (- 9) j 9) (<= (- 9) k 9)))";
    let declarations = format!("{}{bounds}", theories::DECLARATIONS);
    let grammar = |seed| Generator::new(seed, RULES);
    assert_decided(Theory { declarations, grammar, excused: [3, 3] });
}

#[test]
fn bit_vectors_among_the_other_theories() {
    const RULES: &[Rule] = &[
        ("op", &["bvadd", "bvsub", "bvmul", "bvand", "bvxor", "bvudiv", "bvsrem", "bvashr"], &[]),
        (
            "Word",
            &["x", "y", "z", "#x00", "#b00000001", "(_ bv128 8)", "#xff"],
            &[
                "({op} {Word} {Word})",
                "({op} {Word} {Word})",
                "(bvneg {Word})",
                "(ite {atom} {Word} {Word})",
                "(concat {Bits} ((_ extract 7 2) {Word}))",
                "(f {Word})",
                "(select {Memory} {Bits})",
                "(data {Cell})",
                "((_ int2bv 8) {Int})",
            ],
        ),
        ("Bits", &["p", "q", "#b01"], &["((_ extract 1 0) {Word})", "(tag {Cell})"]),
        ("Memory", &["m", "k"], &["(store {Memory} {Bits} {Word})"]),
        ("Cell", &["c", "d"], &["(cell {Bits} {Word})"]),
        ("Int", &["i", "3"], &["(bv2nat {Bits})", "(+ {Int} 1)"]),
        (
            "atom",
            &[
                "(= {Word} {Word})",
                "(bvult {Word} {Word})",
                "(bvsle {Word} {Word})",
                "(distinct {Bits} {Bits} {Bits})",
                "(= {Memory} {Memory})",
                "(= {Cell} {Cell})",
                "(< {Int} {Int})",
            ],
            &[],
        ),
    ];
    let declarations = "(define-sort W () (_ BitVec 8)) (define-sort B () (_ BitVec 2))
        (declare-datatype Cell ((cell (tag B) (data W))))
        (declare-const x W) (declare-const y W) (declare-const z W) (declare-fun f (W) W)
        (declare-const p B) (declare-const q B) (declare-const c Cell) (declare-const d Cell)
        (declare-const m (Array B W)) (declare-const k (Array B W)) (declare-const i Int)";
    let grammar = |seed| Generator::new(seed, RULES);
    assert_decided(Theory { declarations: declarations.into(), grammar, excused: [0, 0] });
}
