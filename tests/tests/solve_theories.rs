//! `solve` and `qe` over functions, arrays and datatypes.

use quell::Options;
use quell_tests::formulas::theories::DECLARATIONS;
use quell_tests::formulas::{Generator, seeds};
use quell_tests::{assert_equivalent, certified, has_quantifier, solved, z3};

#[track_caller]
fn assert_answers(cases: &[(&str, &str)]) {
    for &(formula, expected) in cases {
        let script = format!("{DECLARATIONS}(assert {formula})(check-sat)");
        assert_eq!(solved(&script), expected, "{formula}");
    }
}

#[test]
fn functions_are_congruent() {
    assert_answers(&[
        ("(and (= (g (g (g u))) u) (= (g (g u)) u) (distinct (g u) u))", "unsat"),
        ("(and (= (g (g u)) u) (distinct (g u) u))", "sat"),
        ("(and (<= i j) (<= j i) (< (f i) (f j)))", "unsat"),
        ("(and (<= 0 i 1) (distinct (f i) (f 0)) (distinct (f i) (f 1)))", "unsat"),
        ("(distinct (f i) (f j) (f k) (f (+ i 1)))", "sat"),
        ("(and (r u p) (not (r u q)) (r u (not p)))", "unsat"),
        ("(and (= i j) (distinct (div i 0) (div j 0)))", "unsat"),
        ("(and (= (div i 0) 3) (= (mod i 0) 4) (= (div j k) 5) (= k 0))", "sat"),
    ]);
}

#[test]
fn arrays_are_extensional() {
    assert_answers(&[
        ("(distinct (store a i (select a i)) a)", "unsat"),
        ("(distinct (h (store a i (select a i))) (h a))", "unsat"),
        ("(distinct (h (store a i j)) (h a) (h b))", "sat"),
        (
            "(and (= (store a i 1) (store b j 1)) (distinct i j k) (< (select a k) (select b k)))",
            "unsat",
        ),
        ("(= (store ((as const (Array Int Int)) 0) i 1) ((as const (Array Int Int)) 1))", "unsat"),
        (
            "(= (store (store ((as const (Array Bool Colour)) red) p blue) q blue)
             ((as const (Array Bool Colour)) blue))",
            "sat",
        ),
        (
            "(and (distinct e o) (= (select e p) (select o p)) (= (select e (not p)) (select o (not p))))",
            "unsat",
        ),
        ("(distinct (store n i (store (select n i) j (select (select n i) j))) n)", "unsat"),
        ("(and (= a (lambda ((z Int)) (+ z 1))) (= (select a i) i))", "unsat"),
        ("(= (select (lambda ((z Int)) (* 2 z)) i) 6)", "sat"),
    ]);
}

#[test]
fn datatypes_are_free_and_well_founded() {
    assert_answers(&[
        ("(and (= l (cons i m)) (= m (cons j l)))", "unsat"),
        ("(and ((_ is cons) l) (= l (tl l)))", "unsat"),
        ("(= l (tl l))", "sat"),
        ("(and (= (cons i l) (cons j m)) (< i j))", "unsat"),
        ("(distinct c d (snd x) (snd y))", "unsat"),
        ("(and (= (fst x) (fst y)) (= (snd x) (snd y)) (distinct x y))", "unsat"),
        ("(and (= (hd nil) 7) (distinct l m nil (cons 0 nil) (cons 0 l)))", "sat"),
        ("(and ((_ is nil) l) (distinct (hd l) (hd nil)))", "unsat"),
    ]);
}

#[test]
fn terms_that_occur_only_in_quantifiers_get_consistent_values() {
    assert_answers(&[
        ("(and (= i j) (forall ((z Int)) (or (< z (f i)) (> z (f j)))))", "unsat"),
        ("(forall ((z Int)) (or (< z (select a i)) (> z (select a j))))", "sat"),
    ]);
}

#[test]
fn quantifiers_alternate_over_arrays_and_datatypes() {
    assert_answers(&[
        (
            "(forall ((z (Array Int Int))) (exists ((z2 (Array Int Int))) (= (store z2 i 0) z)))",
            "unsat",
        ),
        ("(forall ((z (Array Int Int))) (<= (select z i) (select z j)))", "sat"),
        (
            "(forall ((z Stack)) (exists ((z2 Stack)) (and ((_ is cons) z2) (= (tl z2) z) (> (hd z2) i))))",
            "sat",
        ),
        ("(forall ((z Pair)) (exists ((z2 Int)) (= z (pair z2 c))))", "unsat"),
    ]);
}

#[test]
fn an_axiom_about_all_cells_is_confirmed_at_the_values_of_a_model() {
    let moved =
        "(exists ((z Int) (z2 Int)) (and (= (select a z) 0) (= (store b z z2) (select n i))))";
    let kept = "(forall ((z Int)) (or (< z 0) (> z i)
        (forall ((z2 Int)) (=> (= (select a z2) 0) (= (select (select n z2) (+ z 8)) 0)))))";
    assert_answers(&[
        (&format!("(and (not {moved}) (< (select b j) (select (select n i) k)))"), "sat"),
        (&format!("(and {kept} (= (select a j) 0) (<= 1 i))"), "sat"),
        (
            &format!("(and {kept} (= (select a j) 0) (<= 1 i) (< 0 (select (select n j) 9)))"),
            "unsat",
        ),
    ]);
}

#[test]
fn cells_that_nothing_reads_need_no_new_element() {
    let script = "(declare-sort U 0) (declare-const m (Array U U))
        (declare-const u U) (declare-const v U) (declare-const w U) (assert (distinct u v w))
        (assert (distinct (select m v) (select m w)))
        (assert (forall ((z U)) (or (= (select m z) u) (= (select m z) v))))";
    assert_eq!(solved(script), "sat");
}

#[test]
fn finite_quantifiers_are_expanded_however_many_and_without_guesses() {
    let axiom = |n| format!("(assert (forall ((z Bool) (e Colour)) (> (w {n} z e) {n})))");
    let prelude = format!("{DECLARATIONS} (declare-fun w (Int Bool Colour) Int)");
    assert_eq!(solved(&(prelude.clone() + &(0..310).map(axiom).collect::<String>())), "sat");
    let unmatched = "(set-option :smt.mbqi false)
        (assert (forall ((z Bool)) (! (and z (> (w 0 z red) 0)) :pattern ((w 0 z red)))))";
    assert_eq!(solved(&(prelude + unmatched)), "unsat");
}

#[test]
fn opaque_operators_are_congruent_and_never_wrong() {
    let floats = "(declare-const x Float32) (declare-const y Float32)";
    let congruent = format!("{floats}(assert (= x y))(assert (distinct (fp.neg x) (fp.neg y)))");
    assert_eq!(solved(&congruent), "unsat");
    assert_eq!(solved(&format!("{floats}(assert (distinct (fp.neg (fp.neg x)) x))")), "unknown");
}

#[test]
fn products_have_signs_and_values_also_beside_quantifiers() {
    let bounded = "(forall ((z Int)) (or (< z i) (< 2 z)))";
    assert_answers(&[
        ("(< (* i i) 0)", "unsat"),
        ("(and (= i (* j (f 0))) (= k (* j (f 1))) (distinct (* i (f 1)) (* k (f 0))))", "unsat"),
        (&format!("(and (= (select a (* i j)) (* i k) 12) {bounded})"), "sat"),
    ]);
}

#[test]
fn random_ground_problems_are_decided_as_z3_decides_them() {
    let (mut satisfiable, mut confirmed, all) = (0, 0, seeds(200).count());
    for seed in seeds(200) {
        let mut generator = Generator::over_theories(seed);
        let assertions: String = (0..3 + generator.below(12))
            .map(|_| format!("(assert {})\n", generator.formula()))
            .collect();
        let script = format!("{DECLARATIONS}{assertions}(check-sat)");
        let ours = solved(&script);
        assert_ne!(ours, "unknown", "{assertions}");
        satisfiable += usize::from(ours == "sat");
        // The checker has verified every answer, so a sample is enough to guard against both erring.
        if seed < 60 {
            let theirs = z3(&script);
            assert!([ours, "unknown"].contains(&theirs.trim()), "{assertions}");
            confirmed += usize::from(theirs.trim() == ours);
        }
    }
    let sample = seeds(200).filter(|&seed| seed < 60).count();
    assert!(confirmed >= sample * 2 / 3, "z3 confirmed only {confirmed} answers");
    assert!((all / 8..all * 7 / 8).contains(&satisfiable), "{satisfiable} of {all}");
}

/// A formula in which some of the constants are bound.
fn quantified(generator: &mut Generator) -> String {
    let mut formula = format!("(and {} {})", generator.formula(), generator.formula());
    for _ in 0..1 + generator.below(2) {
        let bound: String =
            generator.constants().iter().map(|(c, sort)| format!("({c} {sort})")).collect();
        formula = format!("(not (exists ({bound}) (and {} {formula})))", generator.formula());
    }
    formula
}

#[test]
fn random_quantified_problems_are_mostly_decided_and_always_certified() {
    let decided = seeds(150).filter(|&seed| {
        let mut generator = Generator::over_theories(seed);
        let (formula, context) = (quantified(&mut generator), generator.formula());
        solved(&format!("{DECLARATIONS}(assert {formula})(assert {context})(check-sat)"))
            != "unknown"
    });
    let (decided, all) = (decided.count(), seeds(150).count());
    println!("{decided} of {all} decided");
    assert!(decided > all * 2 / 3, "{decided} of {all}");
}

#[test]
fn random_quantifiers_are_often_eliminated_and_always_certified() {
    let eliminated = seeds(100).filter(|&seed| {
        let script =
            format!("{DECLARATIONS}(assert {})", quantified(&mut Generator::over_theories(seed)));
        let result = quell::qe(&script, &Options::default()).expect("the script is well formed");
        let verdict = quell::check(&script, &result.output, &result.certificate);
        assert_eq!(verdict.map(|verdict| verdict.claim), Ok(quell::Claim::Equivalent), "{script}");
        !has_quantifier(&result.text())
    });
    let (eliminated, all) = (eliminated.count(), seeds(100).count());
    println!("{eliminated} of {all} eliminated");
    assert!(eliminated > all / 3, "{eliminated} of {all}");
}

#[test]
fn enumeration_alone_eliminates_arrays_and_datatypes() {
    for (formula, expected) in [
        (
            "(exists ((z (Array Int Int))) (and (= (select z i) 1) (= (select z j) 2)))",
            "(distinct i j)",
        ),
        ("(exists ((z Colour)) (distinct z c d red))", "false"),
        (
            "(exists ((z Colour)) (and (distinct z c) (distinct z d) (distinct z red)))",
            "(not (distinct c d red))",
        ),
        ("(exists ((z Stack)) (and ((_ is nil) z) (= (hd z) i)))", "(= (hd nil) i)"),
        ("(exists ((z (Array Int Bool))) (and (distinct z s) (select z i)))", "true"),
    ] {
        let script = format!("{DECLARATIONS}(assert {formula})");
        let mut options = Options::default();
        (options.passes, options.configuration) = (Some(vec![]), Some(Default::default()));
        let result = quell::qe(&script, &options).expect("the script is well formed");
        quell::check(&script, &result.output, &result.certificate).expect("it is certified");
        assert!(!has_quantifier(&result.text()), "{formula}");
        assert_equivalent(&result.text(), expected);
    }
}

#[test]
fn two_ways_at_each_of_many_places_take_few_lemmas() {
    let (mut diamonds, mut memories) = (String::new(), String::new());
    for n in 1..=40 {
        let m = n - 1;
        diamonds += &format!(
            "(declare-const x{n} U) (declare-const y{n} U) (declare-const z{n} U)
             (assert (or (= x{m} y{n} x{n}) (= x{m} z{n} x{n})))"
        );
        memories += &format!(
            "(declare-const m{n} (Array Int Int)) (declare-const c{n} Bool)
             (assert (= m{n} (ite c{n} (store m{m} (+ i {n}) {n}) m{m})))"
        );
    }
    let start = format!("{DECLARATIONS}(declare-const x0 U) (declare-const m0 (Array Int Int))");
    assert_eq!(solved(&format!("{start}{diamonds}(assert (distinct x0 x40))")), "unsat");
    let changed = "(assert (distinct (select m0 i) (select m40 i)))";
    assert_eq!(solved(&format!("{start}{memories}{changed}")), "unsat");
}

#[test]
fn arrays_that_an_axiom_makes_equal_are_one_argument() {
    let script = "(declare-const s (Array Int Int)) (declare-const t (Array Int Int))
        (declare-fun size ((Array Int Int)) Int)
        (assert (forall ((i Int)) (= (select s i) (select t i))))
        (assert (< (size s) (size t))) (check-sat)";
    assert_eq!(solved(script), "unsat");
}

#[test]
fn true_axioms_about_products_are_never_refuted() {
    for sort in ["Int", "Real"] {
        for axiom in [
            "(=> (<= x y) (<= 0 z) (<= (* x z) (* y z)))",
            "(=> (< x y) (< 0 z) (< (* z x) (* z y)))",
            "(=> (= x y) (= (* x z) (* y z)))",
            "(= (* x (+ y z)) (+ (* x y) (* x z)))",
        ] {
            let input =
                format!("(assert (forall ((x {sort}) (y {sort}) (z {sort})) {axiom})) (check-sat)");
            let verdict = certified("solve", input, &[]).verdict;
            assert!(verdict.starts_with("verified") && !verdict.contains("unsat"), "{axiom}");
        }
    }
}
