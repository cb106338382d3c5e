//! How scripts are read, and how the output is tied to the input.

use quell_certificates::{Certificate, DecodeError};
use quell_checker::{Error, Place, Reason, Verdict, check};

const DECLARATIONS: &str = "(declare-const a Int) (declare-const b Int) (declare-const d Real) \
    (declare-const p Bool) (declare-const q Bool) (declare-fun f (Real) Int) \
    (declare-datatypes ((List 1)) ((par (T) ((nil) (cons (head T) (tail (List T))))))) \
    (declare-const l (List Int)) (declare-const v (_ BitVec 8))";

fn compare(input: &str, output: &str, query: Option<u32>) -> Result<Verdict, Error> {
    check(
        input.as_bytes(),
        output.as_bytes(),
        &Certificate { query, ..Certificate::default() }.to_bytes(),
    )
}

fn compare_commands(input: &str, output: &str) -> Result<(), Reason> {
    match compare(&format!("{DECLARATIONS}{input}"), &format!("{DECLARATIONS}{output}"), None) {
        Ok(_) => Ok(()),
        Err(Error::Rejected { place: Place::Output { .. }, reason }) => Err(reason),
        Err(error) => panic!("{input} against {output}: {error}"),
    }
}

#[test]
fn texts_that_are_one_term() {
    for (text, plain) in [
        ("(=> p q p)", "(not (and p q (not p)))"),
        ("(xor p q p)", "(distinct (distinct p q) p)"),
        ("(< a b 3)", "(and (not (<= b a)) (> 3 b))"),
        ("(= (- a b 2) (~ 1))", "(= (+ a (* (- 1) b) -2) -1)"),
        ("(= (f a) (ite p 1 d))", "(= (to_real (f (to_real a))) (ite p 1.0 d))"),
        ("(= d (/ 1 4) 2.)", "(= d 0.25 2.0)"),
        ("(= a (abs b))", "(= a (ite (<= 0 b) b (- b)))"),
        (
            "(and (is_int d) ((_ divisible 3) a))",
            "(and (= (to_real (to_int d)) d) (= (mod a 3) 0))",
        ),
        ("(let ((a b) (b a)) (< a b))", "(< b |a|)"),
        ("(and (let ((p q)) p) p)", "(and q p)"),
        ("(and (! p :named n :weight 2 :lblpos) (not n))", "(and p (not p))"),
        ("(match l ((nil p) ((cons x _) (< x a))))", "(ite (is-nil l) p (< (head l) a))"),
        ("(match l (((cons x y) p) (other (= other l))))", "(ite ((_ is cons) l) p (= l l))"),
        (
            "(= l (cons 1 (as nil (List Int))))",
            "(= l ((as cons (List Int)) 1 (as nil (List Int))))",
        ),
        ("(forall ((a Int)) (! (< a b) :pattern ((f a))))", "(not (exists ((x Int)) (>= x b)))"),
        ("(= ((_ extract 3 0) v) #x1)", "(= ((_ extract 3 0) (v)) #x1)"),
    ] {
        assert_eq!(
            compare_commands(&format!("(assert {text})"), &format!("(assert {plain})")),
            Ok(()),
            "{text}"
        );
    }
}

#[test]
fn texts_that_are_not() {
    let all = |body: &str| format!("(forall ((x Int) (y Int)) {body})");
    for (left, right) in [
        ("p".into(), "(not p)".into()),
        ("(< a b)".into(), "(< b a)".into()),
        ("(and p q)".into(), "(and p q q)".into()),
        ("(= v #x01)".into(), "(= v #x02)".into()),
        ("(= v ((_ rotate_left 1) v))".into(), "(= v ((_ rotate_left 2) v))".into()),
        (all("(< x y)"), all("(< y x)")),
        (all("(< x y)"), all("(< x x)")),
        (all("(< x a)"), all("(< x y)")),
        (all("p"), "(forall ((x Int) (y Real)) p)".into()),
        (all("(exists ((z Int)) (< x z))"), all("(exists ((x Int)) (< x x))")),
        (all("(exists ((z Int)) (< x z))"), all("(exists ((z Int)) (< y z))")),
        (all("(let ((s (< x y))) (and s s))"), all("(and (< x y) (< y x))")),
    ] {
        for (a, b) in [(&left, &right), (&right, &left)] {
            let outcome = compare_commands(&format!("(assert {a})"), &format!("(assert {b})"));
            assert_eq!(outcome, Err(Reason::AssertionDiffers), "{a} against {b}");
        }
    }
}

#[test]
fn a_variable_is_known_by_its_binder_and_not_by_its_number() {
    let about = |name| format!("(assert (forall ((x Int) (y Int)) (< {name} a)))");
    let shifted = |name| format!("(define-fun unused ((z Int)) Int z) {}", about(name));
    assert_eq!(compare_commands(&about("y"), &shifted("y")), Ok(()));
    assert_eq!(compare_commands(&about("y"), &shifted("x")), Err(Reason::AssertionDiffers));
}

#[test]
fn commands_are_those_of_the_input() {
    use Reason::*;
    let rec = "(define-fun-rec r () Int (+ r 1))";
    for (input, output, expected) in [
        ("(set-info :a b) (assert true) (echo  \"a\")", "(echo \"a\") ; comment", Ok(())),
        ("(define-fun m ((x Int)) Bool (< x a)) (assert (m b))", "(assert (< b a))", Ok(())),
        ("(push) (declare-const c Int) (pop 1)", "(declare-const c Int) (push 1) (pop)", Ok(())),
        (&format!("(assert p) {rec}"), &format!("{rec} (assert p)"), Ok(())),
        ("(check-sat)", "(check-sat) (exit) (assert false)", Ok(())),
        ("(check-sat)", "(exit) (check-sat)", Err(CommandDiffers)),
        ("(check-sat)", "(assert false) (check-sat)", Err(CommandDiffers)),
        ("(assert p) (check-sat)", "(check-sat) (assert p)", Err(CommandDiffers)),
        ("(assert p)", "(assert p) (assert q)", Err(CommandDiffers)),
        ("(push 2) (pop 1)", "(push 2) (pop 2)", Err(CommandDiffers)),
        ("(reset)", "(reset-assertions)", Err(CommandDiffers)),
        ("(set-option :a 1)", "(set-option :a 2)", Err(CommandDiffers)),
        ("(check-sat-using smt)", "(check-sat-using fail)", Err(CommandDiffers)),
        ("(check-sat-assuming (p))", "(check-sat)", Err(CommandDiffers)),
        ("(check-sat-assuming (p))", "(check-sat-assuming (q))", Err(AssertionDiffers)),
        (rec, "(define-fun-rec r () Int r)", Err(AssertionDiffers)),
        (rec, "(declare-const r Int)", Err(CommandDiffers)),
        (&format!("(check-sat) {rec}"), &format!("{rec} (check-sat)"), Err(CommandDiffers)),
        (
            &format!("(push) {rec} (pop) (check-sat)"),
            &format!("{rec} (push) (pop) (check-sat)"),
            Err(CommandDiffers),
        ),
        ("(declare-const c Int)", "", Err(DeclarationMissing)),
        ("(declare-sort S 0)", "", Err(DeclarationMissing)),
    ] {
        assert_eq!(compare_commands(input, output), expected, "{input} against {output}");
    }
}

#[test]
fn declarations_are_those_of_the_input() {
    for (input, output) in [
        ("", "(declare-const c Int)"),
        ("(declare-const c Int)", "(declare-const e Int)"),
        ("(declare-const c Int)", "(declare-const c Real)"),
        ("(declare-fun c (Int) Int)", "(declare-fun c (Real) Int)"),
        ("(declare-sort S 0)", "(declare-sort S 1)"),
        ("(declare-sort S 0)", "(declare-datatype S ((one)))"),
        ("(declare-datatype S ((one)))", "(declare-sort S 0)"),
        ("(declare-datatype S ((one) (two)))", "(declare-datatype S ((two) (one)))"),
    ] {
        assert!(
            matches!(compare(input, output, None), Err(Error::UnreadableOutput(_))),
            "{output}"
        );
    }
    assert!(
        compare(
            "(declare-datatypes (T) ((L e (c (t L)))))",
            "(declare-datatype L (par (X) ((e) (c (t (L X))))))",
            None
        )
        .is_ok()
    );
}

#[test]
fn the_output_holds_nothing_that_solvers_read_differently() {
    let input = format!("{DECLARATIONS} (assert p)");
    for output in [
        "(define-fun not ((x Bool)) Bool x) (assert (not p))",
        "(define-fun |!| ((x Bool)) Bool (not x)) (assert (|!| (not p)))",
        "(define-fun is-nil ((x (List Int))) Bool p) (assert (is-nil l))",
        "(define-fun f ((x Int)) Bool p) (assert (f 1))",
        "(define-sort String () Int) (assert p)",
        "(assert (let ((|-1| p)) -1))",
        "(assert (and (! p :named false) false))",
        r#"(set-info :smt-lib-version 2.0) (set-info :a "\") (assert p) (set-info :b ")")"#,
        "(assert (let ((x'y p)) x'y))",
        "(assert p) ; \r(assert false)",
        "(assert p) (set-info :a |\\|) (set-info :b |) (assert false) (set-info :c |)",
        "(assert p) (set-info :a #|) (set-info :b |#)",
    ] {
        let outcome = compare(&input, &format!("{DECLARATIONS} {output}"), None);
        assert!(matches!(outcome, Err(Error::UnreadableOutput(_))), "{output}: {outcome:?}");
    }
    let own = "(define-fun abs ((x Int)) Int x) (define-fun f ((x Int)) Int x) (assert (< (abs a) (f a)))";
    assert_eq!(compare_commands(own, own), Ok(()));
    let wide: String =
        format!(";\n{input}").chars().flat_map(|character| [character, '\0']).collect();
    assert!(compare(&wide, &input, None).is_ok() && compare(&wide, &wide, None).is_ok());
    assert!(compare(&input, &wide, None).is_err());
    let (rec, option) = ("(define-fun-rec r () Int (+ r 1))", "(set-option :global-decls true)");
    let [before, after] = [[rec, option], [option, rec]]
        .map(|pair| format!("(push) {} (pop) (check-sat)", pair.concat()));
    assert_eq!(compare_commands(&before, &after), Err(Reason::CommandDiffers));
    let [before, after] = [[rec, option], [option, rec]].map(|pair| pair.concat());
    assert_eq!(compare_commands(&before, &after), Ok(()));
    let late = compare_commands("(check-sat)", "(set-logic QF_UF) (set-logic ALL) (check-sat)");
    assert_eq!(late, Err(Reason::LogicNarrows));
    let input = "(set-option :a 1) (check-sat) (get-model)";
    assert!(compare(input, "(check-sat) (get-model)", Some(1)).is_ok());
    assert!(compare(input, "(echo \"unsat\") (check-sat)", Some(1)).is_err());
}

#[test]
fn the_sorts_of_other_theories() {
    let float = "(_ +zero 8 24)";
    for (term, sort) in [
        ("(concat v #b1 ((_ zero_extend 2) v))", Some("(_ BitVec 19)")),
        ("((_ repeat 2) (bvadd v v (_ bv1 8)))", Some("(_ BitVec 16)")),
        ("((_ extract 7 7) ((_ int2bv 8) (bv2nat (bvcomp v v))))", Some("(_ BitVec 1)")),
        (&format!("(fp.fma RNE {float} {float} ((_ to_fp 8 24) RTZ d))"), Some("Float32")),
        ("((_ to_fp 3 5) v)", Some("(_ FloatingPoint 3 5)")),
        ("(fp #b0 #b101 #xF)", Some("(_ FloatingPoint 3 5)")),
        ("(str.in_re (str.++ \"a\"\"\" (_ char #x41)) ((_ re.loop 1 2) re.allchar))", Some("Bool")),
        ("(seq.nth (seq.++ (seq.unit d) (as seq.empty (Seq Real))) 0)", Some("Real")),
        ("(select ((as const (Array Int Real Bool)) p) 1 2)", Some("Bool")),
        ("((_ map f) ((as const (Array Int Real)) 1))", Some("(Array Int Int)")),
        ("(bvadd v #b1)", None),
        ("(bvult v)", None),
        ("((_ map f) ((as const (Array Int Int)) 1))", None),
        ("((_ map f) ((as const (Array Int Real)) 1) l)", None),
        ("((_ extract 8 0) v)", None),
        ("((_ extract 0 1) v)", None),
        ("((_ to_fp 8 24) v)", None),
        ("(_ bv1 0)", None),
        (&format!("(fp.add {float} {float})"), None),
        ("(seq.++ (seq.unit a) (seq.unit d))", None),
        ("(str.len a)", None),
    ] {
        let text = match sort {
            Some(sort) => format!("{DECLARATIONS} (define-const c {sort} {term})"),
            None => format!("{DECLARATIONS} (assert (distinct {term}))"),
        };
        assert_eq!(compare(&text, DECLARATIONS, None).is_ok(), sort.is_some(), "{term}");
    }
}

#[test]
fn the_logic_only_widens() {
    for (from, to, widens) in [
        ("LIA", "UFLIA", true),
        ("QF_IDL", "AUFNIRA", true),
        ("HORN", "ALL", true),
        ("HORN", "HORN", true),
        ("UFLIA", "LIA", false),
        ("LIA", "QF_LIA", false),
        ("NIA", "LIA", false),
        ("ALL", "AUFNIRA", false),
        ("UFLIA", "HORN", false),
    ] {
        let outcome = compare_commands(
            &format!("(set-logic {from}) (check-sat)"),
            &format!("(set-logic {to}) (check-sat)"),
        );
        assert_eq!(
            outcome,
            if widens { Ok(()) } else { Err(Reason::LogicNarrows) },
            "{from} to {to}"
        );
    }
}

#[test]
fn a_query_sees_what_is_on_the_stack() {
    let input = "(declare-const p Bool) (push 2) (declare-const q Bool) (assert q) (check-sat) (pop 1) \
        (assert p) (check-sat-assuming ((not p))) (reset-assertions) (check-sat) \
        (set-option :global-declarations true) (push) (declare-const r Bool) (assert r) (pop) (check-sat) \
        (reset) (check-sat)";
    let outputs = [
        "(declare-const p Bool) (declare-const q Bool) (assert q) (check-sat)",
        "(declare-const p Bool) (assert p) (assert (not p)) (check-sat)",
        "(check-sat)",
        "(declare-const r Bool) (check-sat)",
        "(check-sat)",
    ];
    for (query, expected) in (1..).zip(outputs) {
        for output in outputs {
            assert_eq!(
                compare(input, output, Some(query)).is_ok(),
                output == expected,
                "{query}: {output}"
            );
        }
    }
    for query in [0, 6] {
        assert_eq!(
            compare(input, "", Some(query)),
            Err(Error::Rejected { place: Place::Query, reason: Reason::BadIndex })
        );
    }
}

#[test]
fn faults_have_a_place_and_a_reason() {
    for (text, column, message) in [
        ("(assert (< a c))", 14, "unknown symbol `c`"),
        ("(assert (< a p))", 9, "sorts of the arguments"),
        ("(assert a)", 9, "expected a formula"),
        ("(assert (= v #b1))", 9, "sorts of the arguments"),
        ("(assert (= nil nil))", 12, "more than one meaning"),
        ("(assert (match l ((nil p))))", 9, "do not cover"),
        ("(assert (= \"é\" \"\"))", 12, "ASCII"),
        ("(assert (and p", 15, "ends in the middle"),
        ("(assert |p)", 9, "never closed"),
        ("(declare-const a Int)", 1, "declared already"),
        ("(declare-const c S)", 18, "unknown sort"),
        ("(push) (declare-const c Bool) (pop) (assert c)", 45, "unknown symbol"),
        ("(pop 1)", 6, "more than was pushed"),
        ("(include \"other.smt2\")", 2, "unknown command"),
        ("(declare-datatype S ((s (inner S))))", 1, "no finite value"),
        ("(declare-datatype S ((z) (s (inner (Array S Bool)))))", 1, "index"),
        (
            "(declare-datatypes ((S 1) (D 0)) ((par (X) ((s (all (Array X Bool))))) ((z) (w (u (S D))))))",
            1,
            "index",
        ),
    ] {
        let Err(Error::MalformedInput(error)) =
            compare(&format!("{DECLARATIONS}\n{text}"), "", None)
        else {
            panic!("{text} is read");
        };
        assert_eq!((error.line, error.column), (2, column), "{text}");
        assert!(error.message.contains(message), "{text}: {error}");
        assert_eq!(error.excerpt, format!("{text:.0$}\n{1:>column$}", column + 59, "^"));
    }
}

#[test]
fn files_as_people_save_them() {
    let clean = "; caf\u{e9}\n(declare-const |a\nb| Bool)\n(assert |a\nb|)\n";
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(unit).collect::<Vec<u8>>()
    };
    for saved in [
        format!("\u{feff}{clean}").into_bytes(),
        clean.replace('\n', "\r\n").into_bytes(),
        clean.trim_end().into(),
        clean.chars().map(|character| character as u8).collect(),
        utf16(clean, u16::to_le_bytes),
        utf16(clean, u16::to_be_bytes),
        utf16(&format!("\u{feff}{clean}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{clean}"), u16::to_be_bytes),
    ] {
        assert!(check(&saved, clean.as_bytes(), &Certificate::default().to_bytes()).is_ok());
    }
}

#[test]
fn large_and_deep_terms() {
    let deep =
        |open: &str, core: &str| format!("{}{core}{}", open.repeat(200_000), ")".repeat(200_000));
    let doubling = format!(
        "(let ((s (+ x 1))) {}(< s a){})",
        "(let ((s (+ s s))) ".repeat(200),
        ")".repeat(200)
    );
    for term in [
        deep("(not ", "p"),
        deep("(let ((p (and p q))) ", "p"),
        format!("(forall ((x Int)) (< a {}))", deep("(+ 1 ", "x")),
        format!("(forall ((x Int)) {doubling})"),
        format!("(< a {})", "9".repeat(200_000)),
    ] {
        // The macro shifts the numbers of the output's variables.
        let output = format!("(define-fun unused ((y Int)) Int y) (assert {term})");
        assert_eq!(compare_commands(&format!("(assert {term})"), &output), Ok(()));
    }
    for (term, message) in [("(not ".repeat(1_000_001), "deep"), ("9".repeat(1_000_001), "digits")]
    {
        let outcome = compare(&format!("(assert {term})"), "", None);
        assert!(
            matches!(outcome, Err(Error::MalformedInput(error)) if error.message.contains(message))
        );
    }
}

#[test]
fn damaged_certificates() {
    let decode = |bytes: &[u8]| match check(b"", b"", bytes) {
        Err(Error::Damaged(error)) => error,
        other => panic!("{other:?}"),
    };
    let empty = Certificate::default().to_bytes();
    assert_eq!(decode(b""), DecodeError::NotACertificate);
    assert_eq!(decode(b"quell\0\x09"), DecodeError::UnknownVersion(9));
    assert_eq!(decode(&[&empty[..], &[0]].concat()), DecodeError::TrailingBytes);
    assert!(matches!(decode(&empty[..empty.len() - 1]), DecodeError::Damaged(_)));
    // A table, and then a string, that claim 2⁶² and 2³⁰ items.
    assert!(matches!(decode(b"quell\0\x01\0\xfd\0\0\0\0\0\0\0\x40"), DecodeError::Damaged(_)));
    assert!(matches!(decode(b"quell\0\x01\0\0\x01\xfc\0\0\0\x40"), DecodeError::Damaged(_)));
}
