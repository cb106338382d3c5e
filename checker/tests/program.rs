//! What `quell-check` prints, and its exit codes.

use quell_certificates::v2::{ANSWERS_HEADER, Certificate, write_record};
use std::fs::File;
use std::process::{Command, Stdio};

const GOLDEN: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../certificates/golden/v1");

/// The exit code, standard output and standard error.
fn run(arguments: &str, input: Stdio) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_quell-check"));
    let run = command
        .current_dir(GOLDEN)
        .args(arguments.split(' '))
        .stdin(input)
        .output()
        .unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (
        run.status.code().unwrap(),
        text(run.stdout),
        text(run.stderr),
    )
}

#[test]
fn verdicts_go_to_standard_output() {
    for (arguments, expected_code, start) in [
        (
            "arrays.in.smt2 arrays.out.smt2 arrays.cert",
            0,
            "verified equivalent\nunsat\n",
        ),
        (
            "arrays.in.smt2 arrays.in.smt2 arrays.cert",
            1,
            "rejected\noutput, line 5: an assertion",
        ),
        (
            "arrays.in.smt2 cooper.out.smt2 arrays.cert",
            1,
            "rejected\ncooper.out.smt2:",
        ),
        (
            "arrays.in.smt2 arrays.out.smt2 arrays.in.smt2",
            1,
            "rejected\nnot a quell certificate\n",
        ),
        (
            "../v2/session.in.smt2 ../v2/session.answers",
            0,
            "verified answers\nsat\nsat\nunknown\nunsat core 3 4\nsat\nunknown\n",
        ),
        (
            "../v2/session.in.smt2 ../v2/theories.answers",
            1,
            "rejected\nquery 1, step 1 (Refute): a literal negates no",
        ),
        (
            "../v2/consequence.in.smt2 ../v2/consequence.out.smt2 ../v2/consequence.cert",
            0,
            "verified consequence\n",
        ),
        (
            "projection.in.smt2 projection.out.smt2 projection.cert",
            0,
            "verified projection\nprojected \"",
        ),
        ("--version", 0, "quell-check "),
        ("--help", 0, "Verifies that"),
        ("-h", 0, "Verifies that"),
    ] {
        let (code, printed, _) = run(arguments, Stdio::null());
        assert!(
            code == expected_code && printed.starts_with(start),
            "{arguments}: {code} {printed}"
        );
    }
}

#[test]
fn complaints_go_to_standard_error() {
    for (arguments, part) in [
        (
            "arrays.cert arrays.out.smt2 arrays.cert",
            "arrays.cert:1:1: expected `(`\nquell",
        ),
        ("arrays.in.smt2 gone arrays.cert", "gone: "),
        ("arrays.in.smt2 arrays.out.smt2", "Usage: "),
        ("arrays.in.smt2 arrays.cert", "Usage: "),
        ("arrays.cert ../v2/session.answers", "arrays.cert:1:1: "),
        ("- - arrays.cert", "Usage: "),
        ("arrays.cert", "Usage: "),
    ] {
        let (code, printed, complaint) = run(arguments, Stdio::null());
        assert_eq!((code, &*printed), (2, ""), "{arguments}");
        assert!(complaint.contains(part), "{arguments}: {complaint}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_verdict_that_cannot_be_written_is_no_success() {
    let run = Command::new(env!("CARGO_BIN_EXE_quell-check"))
        .current_dir(GOLDEN)
        .args(["cooper.in.smt2", "cooper.out.smt2", "cooper.cert"])
        .stdout(File::create("/dev/full").unwrap())
        .output()
        .unwrap();
    assert_eq!(run.status.code(), Some(2));
    assert!(run.stderr.starts_with(b"standard output: "));
}

#[test]
fn a_dash_is_standard_input() {
    let output = File::open(format!("{GOLDEN}/cooper.out.smt2")).unwrap();
    assert_eq!(
        run("cooper.in.smt2 - cooper.cert", output.into()).1,
        "verified equivalent\n"
    );
}

/// The exit code and all that is printed, for a folder with these files.
fn archive(name: &str, files: &[(&str, &[u8])], flags: &[&str]) -> (i32, String) {
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).unwrap();
    for (file, bytes) in files {
        std::fs::write(folder.join(file), bytes).unwrap();
    }
    let mut command = Command::new(env!("CARGO_BIN_EXE_quell-check"));
    let run = command
        .arg("--archive")
        .arg(folder)
        .args(flags)
        .output()
        .unwrap();
    let text = String::from_utf8([run.stdout, run.stderr].concat()).unwrap();
    (
        run.status.code().unwrap(),
        text.split_whitespace().collect::<Vec<_>>().join(" "),
    )
}

#[test]
fn an_archive_passes_over_no_query() {
    let no_steps = write_record(Some(&Certificate::default()));
    let whole = &[ANSWERS_HEADER, &no_steps, &no_steps].concat()[..];
    let damaged = &[ANSWERS_HEADER, &no_steps, &[7]].concat()[..];
    let script = |text: &'static str| ("a.smt2", text.as_bytes());
    let (false_twice, open) = (
        script("(assert false) (check-sat) (check-sat)"),
        script("(declare-const p Bool) (assert p) (check-sat)"),
    );
    let true_first = script("(check-sat) (assert false) (check-sat)");
    let strict = ["--expect", "unsat"];
    let ends = |files: &[(&str, &[u8])], flags: &[&str], code, part| {
        let ending = archive("passes-over", files, flags);
        assert!(ending.0 == code && ending.1.contains(part), "{ending:?}");
    };
    let answers = ("a.answers", whole);
    ends(
        &[false_twice, answers, (".hidden", b"")],
        &strict,
        0,
        "2 0 0 \"a.smt2\" 2 0 0 in all",
    );
    ends(&[true_first, answers], &[], 0, "1 1 0 in all");
    ends(&[true_first, answers], &strict, 1, "query 1 is sat");
    ends(
        &[open, answers],
        &[],
        1,
        "\"a.smt2\": query 1, the query: the steps end in neither",
    );
    ends(
        &[false_twice, ("a.answers", damaged)],
        &[],
        1,
        "query 2, damaged",
    );
    ends(
        &[false_twice, ("a.answers", b"something else")],
        &[],
        1,
        "not a quell answers file",
    );
    // A kill may cut a file anywhere, or come before it is made.
    let cut = ("a.answers", &whole[..whole.len() - 1]);
    ends(&[false_twice, cut], &[], 0, "1 0 1 in all");
    ends(&[false_twice, cut], &strict, 1, "query 2 is unknown");
    ends(
        &[false_twice, ("a.answers", &whole[..3])],
        &[],
        0,
        "0 0 2 in all",
    );
    ends(&[false_twice], &strict, 1, "query 1 is unknown");
    ends(&[answers], &[], 2, "a.smt2");
    ends(
        &[false_twice, answers, ("b.smt", b"")],
        &[],
        2,
        "no part of an archive",
    );
    ends(&[script("")], &strict, 2, "it holds no query");
}
