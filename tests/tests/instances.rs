//! `instantiate`, an adviser's hints, and `qe --vars`.

use quell_tests::{Folder, Run, certified, has_quantifier, program, tokens, z3, z3_program};

const FUNCTIONS: &str = "(declare-fun f (Int) Int) (declare-fun g (Int) Int)
    (declare-fun p (Int) Bool) (declare-fun r (Int Int) Bool)
    (declare-const a Int) (declare-const b Int) (declare-const unused Int)
    (declare-const s (Array Int Int)) (declare-const t (Array Int Int))\n";

/// The output of `instantiate`, which is a quantifier-free consequence.
#[track_caller]
fn instantiated(assertions: &str, flags: &[&str]) -> String {
    let result = certified("instantiate", format!("{FUNCTIONS}{assertions}"), flags);
    assert!(result.verdict.starts_with("verified consequence"), "{}", result.verdict);
    assert!(!has_quantifier(&result.output), "{}", result.output);
    assert!(!result.output.contains("lambda"), "{}", result.output);
    result.output
}

fn assertions(script: &str) -> String {
    script.lines().filter(|line| line.starts_with("(assert")).collect()
}

#[test]
fn the_output_has_the_instances_and_the_assertions_that_the_refutation_uses() {
    let output = instantiated(
        "(assert (forall ((x Int)) (> (f x) x))) (assert (forall ((x Int)) (> (g x) 0)))
         (assert (> (g unused) 9)) (assert (< (f a) a)) (check-sat)",
        &[],
    );
    assert_eq!(assertions(&output), "(assert (and (> a (f a)) (> (f a) a)))");
}

#[test]
fn a_solver_refutes_the_output_whatever_the_refutation_rests_on() {
    for script in [
        // Witnesses, also within instances.
        "(assert (forall ((x Int)) (exists ((y Int)) (and (r x y) (> y x)))))
         (assert (exists ((z Int)) (and (p z) (forall ((w Int)) (=> (r z w) (< w z))))))
         (assert (forall ((x Int)) (=> (p x) (r x (f x)))))",
        // Quantifiers under a disjunction and an equivalence.
        "(assert (or (forall ((x Int)) (p x)) (forall ((x Int)) (> (f x) 0))))
         (assert (= (p b) (forall ((x Int)) (< (g x) 0))))
         (assert (and (not (p a)) (or (< (f a) 0) (and (p b) (> (g 1) 0)))))",
        // Extensionality, whose index an instance needs.
        "(assert (forall ((i Int)) (= (select s i) (select t i)))) (assert (distinct s t))",
        "(assert (= s (lambda ((i Int)) (ite (forall ((x Int)) (r i x)) 1 0))))
         (assert (= (select s a) 1)) (assert (not (r a b)))",
        "(assert (forall ((x Int)) (= (f x) (* x x)))) (assert (< (f (+ a b)) 0))",
        // Only elimination finds these.
        "(assert (forall ((x Int)) (distinct (* 7 x) (+ a 3)))) (assert (= a (+ (* 14 b) 11)))",
        "(assert (forall ((x Int)) (exists ((y Int)) (< (+ x a) (* 3 y) (+ x b)))))
         (assert (< b (+ a 4)))",
    ] {
        let output = instantiated(&format!("{script} (check-sat)"), &[]);
        assert_eq!(z3(&output).trim(), "unsat", "{script}\n{output}");
        assert!(tokens(&assertions(&output)).len() > 12, "{script}\n{output}");
    }
}

#[test]
fn without_a_refutation_the_output_has_the_instances_so_far() {
    let script = "(set-info :status unsat) (assert (forall ((x Int)) (> (f x) (g x))))
        (assert (> (f a) unused)) (check-sat)";
    let output = instantiated(script, &[]);
    assert!(output.contains("(g a)") && assertions(&output).contains("unused"), "{output:.2000}");
    assert!(!output.contains(":status"));
    let output = instantiated(script, &["--time-limit", "0"]);
    assert!(assertions(&output).contains("(f a)"), "{output}");
}

#[test]
fn one_query_is_instantiated_with_its_assumptions_and_definitions() {
    let script = "(define-fun-rec sum ((n Int)) Int (ite (<= n 0) 0 (+ n (sum (- n 1)))))
        (declare-const q Bool) (assert (=> q (distinct (sum 2) 3)))
        (check-sat) (check-sat-assuming (q))";
    let output = instantiated(script, &["--query", "2"]);
    assert_eq!(z3(&output).trim(), "unsat");
    let several = Folder::with_input(script).quell(&["instantiate", "in.smt2"]).exits(2);
    assert!(several.stderr.contains("--query"), "{}", several.stderr);
    assert_eq!(assertions(&instantiated("(check-sat)", &[])), "");
}

#[test]
fn an_instantiation_is_explained() {
    let script = "(assert (forall ((x Int)) (p x))) (assert (exists ((y Int)) (not (p (f y)))))";
    let result = certified("instantiate", format!("{FUNCTIONS}{script}"), &[]);
    let steps = result.folder.quell(&["explain", "in.smt2", "out.cert"]).exits(0).stdout;
    assert!(steps.contains("consequence") && steps.contains("skolemise"), "{steps}");
    let flags = ["explain", "in.smt2", "out.cert", "--step", "1"];
    let step = result.folder.quell(&flags).exits(0).stdout;
    assert!(step.contains("(p (f "), "{step}");
}

/// The script forbids all instances, and a solver that is told so is a wrapper that forgets it.
const FORBIDDEN: &str = "(set-option :smt.qi.max_instances 0) (set-option :smt.mbqi false)
    (assert (forall ((x Int)) (> (f x) x))) (assert (! (> unused 0) :named spare))
    (assert (! (< (f a) a) :named goal))
    (check-sat) (get-info :certified) (get-unsat-core)";

/// A solver that is a shell script over `$1`, in which `$Z3` is z3.
#[cfg(unix)]
fn advised(script: &str, solver: &str, flags: &[&str]) -> (Run, Folder) {
    let folder = Folder::with_input(format!("{FUNCTIONS}{script}"));
    folder.write("solver", solver);
    let mut command = folder.command(program("quell"), &[&["solve", "in.smt2"], flags].concat());
    command.env("QUELL_SOLVER", "sh solver").env("Z3", z3_program());
    (Run::of(&mut command, "").exits(0), folder)
}

#[test]
#[cfg(unix)]
fn an_advisers_refutation_is_certified_from_its_core() {
    let solver = "cat \"$1\" >> asked; grep -v 'smt\\.' \"$1\" | $Z3 -in";
    let (run, folder) = advised(FORBIDDEN, solver, &["--answers", "all", "--certified-only"]);
    assert_eq!((&*run.stdout, &*run.stderr), ("unsat\n(:certified true)\n(goal)\n", ""));
    assert_eq!(folder.check(&["in.smt2", "all"]).stdout, "verified answers\nunsat core 1 3\n");
    assert!(folder.text("asked").contains("(set-option :smt.mbqi false)"));

    let flags = ["-o", "out", "--cert", "cert", "--certified-only"];
    let (run, folder) = advised(FORBIDDEN, solver, &flags);
    assert_eq!(run.stdout, "unsat\n(:certified true)\n(goal)\n");
    assert!(folder.check(&["in.smt2", "out", "cert"]).exits(0).stdout.ends_with("unsat\n"));
}

/// No trigger or guess leads to the root of the equation.
const NEEDLE: &str =
    "(assert (forall ((x Int) (y Int)) (=> (= (* x y) 1000036000099) (or (< x 2) (< y x) (p a)))))
    (assert (not (p a))) (check-sat) (get-info :certified)";

/// It prints the one instance in the dialect of the solver with this name.
#[cfg(unix)]
fn hinting(name: &str, instance: &str) -> String {
    format!(
        "echo unsat; echo '(quell!core!0 quell!core!1)'; echo '(:name \"{name}\")'; echo '{instance}'"
    )
}

#[test]
#[cfg(unix)]
fn the_instances_of_z3_and_cvc5_are_hints_and_no_more() {
    let quantifier = "(forall ((hint_0 Int) (hint_1 Int)) true)";
    let cvc5 = |x| format!("(instantiations {quantifier} ( {x} 1000033 ))");
    let z3 = |x| {
        format!(
            "((proof (let ((?x1 {x})) (let (($x2 {quantifier})) (let (($x3 (not $x2)))
             (let ((@x4 ((_ quant-inst ?x1 1000033) (or $x3 true)))) @x4))))))"
        )
    };
    for (name, print) in [("cvc5", &cvc5 as &dyn Fn(&'static str) -> String), ("Z3", &z3)] {
        let (run, _) = advised(NEEDLE, &hinting(name, &print("1000003")), &["--certified-only"]);
        assert_eq!(run.stdout, "unsat\n(:certified true)\n", "{name}: {}", run.stderr);
        for wrong in ["1000004", "true", "missing"] {
            let (run, _) = advised(NEEDLE, &hinting(name, &print(wrong)), &[]);
            assert_eq!(run.stdout, "unsat\n(:certified false)\n", "{name} {wrong}");
        }
    }
}

#[test]
#[cfg(unix)]
fn a_lie_is_marked_or_withheld_and_never_recorded() {
    let script = "(declare-const v String) (assert (= (str.len v) 3))
        (check-sat) (get-info :certified)";
    let (run, folder) = advised(script, "echo unsat", &["--answers", "all"]);
    assert_eq!(run.stdout, "unsat\n(:certified false)\n");
    assert!(run.stderr.contains("not certified"), "{}", run.stderr);
    assert_eq!(folder.check(&["in.smt2", "all"]).stdout, "verified answers\nunknown\n");
    for flags in [&["--certified-only"][..], &["--certified-only", "--query", "1"]] {
        assert_eq!(advised(script, "echo unsat", flags).0.stdout, "unknown\n(:certified false)\n");
    }
}

#[test]
#[cfg(unix)]
fn an_advisers_model_is_certified_if_it_holds() {
    let script = "(assert (= (* a b) 1000036000099)) (assert (< 1 a b))
        (check-sat) (get-info :certified) (get-value (a))";
    let model =
        |a| format!("echo sat; echo '((define-fun a () Int {a}) (define-fun b () Int 1000033))'");
    let (run, folder) = advised(script, &model(1_000_003), &["--answers", "all"]);
    assert_eq!(run.stdout, "sat\n(:certified true)\n((a 1000003))\n");
    assert_eq!(folder.check(&["in.smt2", "all"]).stdout, "verified answers\nsat\n");
    let script =
        script.replace("(check-sat)", "(assert (forall ((x Int)) (> (f x) x))) (check-sat)");
    let with_f = model(1_000_003).replace("((def", "((define-fun f ((x Int)) Int (+ x a)) (def");
    let (run, _) = advised(&script, &with_f, &[]);
    assert_eq!(run.stdout, "sat\n(:certified true)\n((a 1000003))\n");
    let (run, _) = advised(&script, &model(7), &["--certified-only", "--time-limit", "0.5"]);
    assert!(run.stdout.starts_with("unknown\n"), "{}", run.stdout);
}

#[test]
#[cfg(unix)]
fn the_adviser_gets_the_original_query_if_a_quantifier_stays() {
    let (_, folder) = advised(NEEDLE, "cat \"$1\" >> asked; echo unsat", &[]);
    assert!(folder.text("asked").contains(NEEDLE.lines().next().unwrap()));
}

#[test]
fn declared_constants_are_eliminated_exactly() {
    let script = "(declare-const a Int) (declare-const b Int) (declare-const |c,d| Int)
        (declare-const e Int) (assert (< a (* 2 b))) (assert (= |c,d| (+ b 1)))
        (assert (forall ((x Int)) (=> (< x |c,d|) (< x e)))) (check-sat)";
    let result = certified("qe", script, &["--vars", "b,|c,d|"]);
    assert_eq!(result.verdict, "verified elimination\nprojected \"b\" \"c,d\"\n");
    let formula = assertions(&result.output).replacen("assert", "distinct (< a (* 2 (- e 1)))", 1);
    let differs =
        format!("(declare-const a Int) (declare-const e Int) (assert {formula}) (check-sat)");
    assert_eq!(z3(&differs).trim(), "unsat", "{formula}");
    assert_eq!(
        (&result.stats()["variables_before"], &result.stats()["variables_after"]),
        (&3.into(), &0.into())
    );

    let folder = result.folder;
    folder.write("model", "((define-fun a () Int 5) (define-fun e () Int 4))");
    let model = folder.quell(&["repair", "in.smt2", "out.cert", "model"]).exits(0).stdout;
    assert!(model.contains("(define-fun b () Int 3)"), "{model}");
    let step = folder.quell(&["explain", "in.smt2", "out.cert", "--step", "1"]).exits(0).stdout;
    assert!(step.contains("exactly where"), "{step}");
}

#[test]
fn an_overloaded_name_is_eliminated_in_every_sort() {
    let script = "(declare-const x Int) (declare-const x Real) (declare-const y Int)
        (assert (and (< (as x Int) y) (< (as x Real) 2.0))) (check-sat)";
    let result = certified("qe", script, &["--vars", "x"]);
    assert_eq!(result.verdict, "verified elimination\nsat\nprojected \"x\" \"x\"\n");
}

#[test]
fn a_constant_that_cannot_go_stays_quantified() {
    let script = format!("{FUNCTIONS} (assert (r a (f a))) (check-sat)");
    for flags in [&["--vars", "a"][..], &["--vars", "a", "--time-limit", "0"]] {
        let result = certified("qe", &script, flags);
        assert!(
            result.verdict.starts_with("verified elimination") && has_quantifier(&result.output)
        );
    }
    assert!(certified("qe", FUNCTIONS, &["--vars", "a"]).verdict.contains("\nsat\n"));
    for vars in ["f", "missing", ","] {
        Folder::with_input(&script).quell(&["qe", "in.smt2", "--vars", vars]).exits(2);
    }
}
