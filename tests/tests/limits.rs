//! Limits on time and memory hold, long sessions stay flat, and `--jobs` changes no answer.
//!
//! Nothing here is timed. The clock is the number of allocations that the thread has made, which
//! advances in every stage of the work, and by the same amount in every run.

use quell::{Certified, Error, Metered, Options, Session};
use quell_logic::meter;
use quell_tests::{Folder, Run, answers, program};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

thread_local! {
    static TICKS: Cell<u32> = const { Cell::new(0) };
    static HELD: Cell<isize> = const { Cell::new(0) };
}

struct Ticking;

// SAFETY: it passes each call on, and its counters need no initialiser.
unsafe impl GlobalAlloc for Ticking {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        TICKS.set(TICKS.get() + 1);
        HELD.set(HELD.get() + layout.size().cast_signed());
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        HELD.set(HELD.get() - layout.size().cast_signed());
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Metered<Ticking> = Metered(Ticking);

fn now() -> Instant {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    *START + TICKS.get() * Duration::from_micros(1)
}

fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect::<Vec<_>>().join(" ")
}

/// A comparison over `width` of the variables `x0` to `x{count - 1}`, with scattered coefficients.
fn row(seed: usize, width: usize, count: usize) -> String {
    let mut random = fastrand::Rng::with_seed(seed as u64);
    let mut number = || format!("(- {} 40)", random.u8(..80));
    let summands: String =
        (0..width).map(|k| format!("(* {} x{})", number(), (seed + 3 * k) % count)).collect();
    format!("(<= (+ {summands}) {})", number())
}

fn constants(count: usize, sort: &str) -> String {
    each(count, |i| format!("(declare-const x{i} {sort})"))
}

const LOOP: &str = "(declare-sort U 0) (declare-const a U) (declare-fun p (U) Bool)
    (declare-fun f (U) U) (declare-fun g (U) U) (declare-fun h (U) Int) (assert (p a))
    (assert (forall ((x U))
        (! (=> (p x) (and (p (f x)) (p (g x)) (> (h (f x)) (h x)))) :pattern ((p x)))))";

fn projection(sort: &str) -> String {
    let cases = each(60, |i| format!("(or {} {})", row(2 * i, 7, 22), row(2 * i + 1, 7, 22)));
    let bound = each(14, |i| format!("(x{} {sort})", i + 8));
    format!("{} (assert (not (exists ({bound}) (and {cases}))))", constants(8, sort))
}

/// Problems that keep one part of the search busy for much longer than any limit here.
fn hard_queries() -> Vec<(&'static str, String)> {
    let distinct =
        |name: &str| format!("(assert (distinct {}))", each(14, |i| format!("({name} x{i})")));
    let bounds = each(14, |i| format!("(assert (< 0 x{i} 14))"));
    let writes =
        each(40, |i| format!("(define-fun a{} () (Array Int Int) (store a{i} x{i} 1))", i + 1));
    vec![
        ("matching", LOOP.into()),
        ("simplex", constants(61, "Real") + &each(120, |i| format!("(assert {})", row(i, 40, 61)))),
        (
            "functions",
            format!(
                "(declare-fun f (Int) Int) {} {bounds} {}",
                constants(14, "Int"),
                distinct("f")
            ),
        ),
        (
            "arrays",
            format!(
                "(declare-const a0 (Array Int Int)) {} {writes} {bounds} {} {}",
                constants(80, "Int"),
                each(40, |i| format!("(assert (< (select a40 x{}) 0))", 40 + i)),
                distinct("select a0"),
            ),
        ),
        (
            "recursion",
            "(declare-datatype T ((leaf) (node (l T) (r T)))) (declare-const t T)
             (define-fun-rec size ((t T)) Int (ite (= t leaf) 1 (+ 1 (size (l t)) (size (r t)))))
             (assert (= (size t) 1000))"
                .into(),
        ),
        (
            "Horn clauses",
            "(set-logic HORN) (declare-fun P (Int Int Int) Bool) (assert (P 0 0 0))
             (assert (forall ((x Int) (y Int) (z Int)) (=> (P x y z) (P (+ x 1) (+ y x) (+ z y)))))
             (assert (forall ((x Int) (y Int)) (not (P x y 1000000007))))"
                .into(),
        ),
    ]
}

/// Runs `work` under each of a few limits, which must stop it and then hold.
#[track_caller]
fn assert_keeps_time(name: &str, work: impl Fn(&Options) -> bool) {
    meter::set_clock(now);
    for limit in [20, 100].map(Duration::from_millis) {
        let mut options = Options::default();
        options.time_limit = Some(limit);
        let start = now();
        assert!(work(&options), "{name} was not stopped at {limit:?}");
        let spent = now() - start;
        assert!(
            spent <= limit + limit / 10 + Duration::from_millis(50),
            "{name}: {spent:?} of {limit:?}"
        );
    }
}

#[test]
fn each_search_keeps_the_time_limit() {
    for (name, script) in hard_queries() {
        assert_keeps_time(name, |options| {
            let mut session = Session::new(options);
            let replies = session.run(&format!("{script} (check-sat) (get-info :reason-unknown)"));
            replies.unwrap().contains("timeout")
        });
    }
}

#[test]
fn the_time_limit_covers_writing_and_checking_the_result() {
    type Verb = fn(&str, &Options) -> Result<Certified, Error>;
    let (qe, simplify, instantiate): (Verb, Verb, Verb) =
        (|s, o| quell::qe(s, o), |s, o| quell::simplify(s, o), |s, o| quell::instantiate(s, o));
    let small =
        |i| format!("(assert (exists ((x Int) (y Int)) (< {i} (* 3 x) (* 5 y) (- x0 (* 2 x)))))");
    let many = constants(1, "Int") + &each(300, small);
    for (name, verb, script) in [
        ("reals", qe, projection("Real")),
        ("integers", qe, projection("Int")),
        ("many steps", qe, many),
        ("passes", simplify, projection("Int")),
        ("instances", instantiate, LOOP.into()),
    ] {
        assert_keeps_time(name, |options| {
            let mut options = options.clone();
            options.passes = (name == "passes").then(|| quell::Pass::ALL.to_vec());
            let notes = verb(&script, &options).unwrap().summary.notes;
            notes.iter().any(|note| note.contains("time limit") || note.contains("no refutation"))
        });
    }
}

fn with_memory(megabytes: u64) -> Options {
    let mut options = Options::default();
    options.memory_limit = Some(megabytes);
    options
}

#[test]
fn a_query_that_runs_out_of_memory_gives_it_back() {
    let mut session = Session::new(&with_memory(8));
    session.run(LOOP).unwrap();
    let before = HELD.get();
    for _ in 0..2 {
        assert_eq!(session.check().unwrap().reason, Some("memout"));
        assert!((4 << 20..9 << 20).contains(&meter::peak()), "{}", meter::peak());
        assert!(HELD.get() - before < 100 << 10, "{}", HELD.get() - before);
        assert_eq!(session.check_assuming(&["(not (p (f a)))"]).unwrap().satisfiable, Some(false));
    }
}

#[test]
fn a_pass_that_runs_out_of_memory_leaves_its_quantifier() {
    let summary = quell::qe(projection("Real"), &with_memory(2)).unwrap().summary;
    assert!(summary.variables_after > 0);
    assert!(summary.notes.iter().any(|note| note.contains("memory limit")), "{:?}", summary.notes);
}

#[test]
fn the_programs_go_on_after_a_query_has_run_out_of_memory() {
    let script =
        format!("{LOOP} (check-sat) (get-info :reason-unknown) (assert (not (p a))) (check-sat)");
    let folder = Folder::with_input(&script);
    let quell = folder.quell(&["solve", "in.smt2", "--memory-limit", "5", "--jobs", "2"]);
    let z3 = |flag| Run::of(&mut folder.command(program("quell-z3"), &["-in", flag]), &script);
    let flags = ["-memory:5", "memory_max_size=5", "memory_high_watermark=5000000"];
    for run in flags.map(z3).into_iter().chain([quell]) {
        let run = run.exits(0);
        assert_eq!(answers(&run.stdout), ["unknown", "unsat"]);
        assert!(run.stdout.contains("memory") || run.stdout.contains("memout"), "{}", run.stdout);
    }
    folder.write("batch/a.smt2", format!("{LOOP} (check-sat)"));
    folder.write("batch/b.smt2", format!("{LOOP} (assert (not (p (g a)))) (check-sat)"));
    let batch = ["solve", "batch", "--out-dir", "out", "--memory-limit", "5", "--jobs", "1"];
    let table = folder.quell(&batch).exits(0).stderr;
    assert!(table.contains(" unknown ") && table.contains(" unsat "), "{table}");
}

#[test]
fn a_long_session_stays_flat() {
    let shapes: [fn(usize) -> String; 4] = [
        |i| format!("(push) (declare-const c Int) (assert (< c {i} c)) (check-sat) (pop)"),
        |i| {
            format!(
                "(push) (declare-const c Int) (assert (< {i} c)) (check-sat) (get-value (c)) (pop)"
            )
        },
        |i| format!("(check-sat-assuming ((< x {i}) (> x {})))", i - i % 2 * 2 % (i + 1)),
        |i| {
            format!(
                "(push) (assert (forall ((y Int)) (> (f y) {i}))) (assert (< (f x) 0)) (check-sat) (pop)"
            )
        },
    ];
    for shape in shapes {
        let mut session = Session::new(&Options::default());
        session.run("(declare-const x Int) (declare-fun f (Int) Int)").unwrap();
        let costs = [1, 2, 3, 4].map(|block| {
            let (ticks, held) = (TICKS.get(), HELD.get());
            for i in 512 * block..512 * (block + 1) {
                assert!(!session.run(&shape(i)).unwrap().contains("unknown"));
                session.take_certificate();
            }
            (TICKS.get() - ticks, HELD.get() - held)
        });
        assert!(costs[3].0 <= costs[0].0 + costs[0].0 / 10, "{}: {costs:?}", shape(0));
        // The text stays, and the names. This count also holds what the checker's thread has freed.
        assert!(costs[3].1 < 512 * 600, "{}: {costs:?}", shape(0));
    }
}

#[test]
fn a_stream_keeps_its_line_numbers_without_the_text_of_popped_scopes() {
    let scope = |i| format!("(push)\n(assert (< x {i} x))\n(check-sat)\n(pop)\n");
    let named = "(assert (! (> x 0) :named positive))\n";
    let script = format!(
        "(declare-const x Int)\n{}{named}{}  (assert y)\n(get-assertions)",
        each(100, scope),
        each(100, scope)
    );
    let folder = Folder::default();
    let command = &mut folder.command(program("quell"), &["solve", "-", "--answers", "answers"]);
    let output = Run::of(command, &script).exits(0).stdout;
    assert_eq!(answers(&output), ["unsat"; 200]);
    assert!(output.contains("line 803 column 11"), "{output}");
    assert!(output.ends_with("((! (> x 0) :named positive))\n"), "{output}");
    folder.write("in.smt2", script.replace("(assert y)", ""));
    assert_eq!(folder.check(&["in.smt2", "answers"]).exits(0).stdout.matches("unsat").count(), 200);
}

#[test]
fn a_session_with_lanes_is_certified() {
    // Long enough for lanes to start.
    let bounds = each(8, |i| format!("(assert (< 0 x{i} 8))"));
    let pigeons = format!(
        "{} {bounds} (assert (distinct {}))",
        constants(8, "Int"),
        each(8, |i| format!("x{i}"))
    );
    let script = format!(
        "(push) {LOOP} (assert (not (p (g (g (f (g (g (f (f (g (f (g a))))))))))))) (check-sat) (pop)
         (push) {pigeons} (check-sat) (pop)
         (declare-const z Int) (assert (< 4 z 6)) (check-sat) (get-value (z))"
    );
    let folder = Folder::with_input(script);
    for jobs in ["2", "4"] {
        let run = folder.quell(&["solve", "in.smt2", "--jobs", jobs, "--answers", "answers"]);
        assert_eq!(run.exits(0).stdout, "unsat\nunsat\nsat\n((z 5))\n");
        let verdict = folder.check(&["in.smt2", "answers"]).exits(0).stdout;
        assert_eq!(verdict.matches("unsat").count(), 2);
    }
}
