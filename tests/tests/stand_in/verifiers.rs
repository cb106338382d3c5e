//! Real verifiers give the same verdicts, at the same lines, with `quell-z3` as with z3.
//!
//! Each tool has a right and a wrong program in `tests/programs`. A test whose tool is missing says
//! that it is skipped, and fails if `QUELL_REQUIRE_VERIFIERS` is set.

use crate::{expect_unsat, totals};
use quell_tests::{Folder, Run, program, workspace};
use std::io::Write;
use std::path::{Path, PathBuf};

fn installed(tool: &str) -> Option<PathBuf> {
    let folders = std::env::var_os("PATH").unwrap_or_default();
    let path = std::env::split_paths(&folders).map(|f| f.join(tool)).find(|path| path.is_file());
    if path.is_none() {
        assert!(std::env::var_os("QUELL_REQUIRE_VERIFIERS").is_none(), "{tool} is not installed");
        // The test harness would swallow `eprintln!`.
        writeln!(std::io::stderr(), "skipped a test: {tool} is not installed").ok();
    }
    path
}

/// The z3 that was installed with a tool. Debian's verifiers are older than the latest.
fn z3_beside(tool: &Path) -> Option<PathBuf> {
    Some(tool.with_file_name("z3")).filter(|z3| z3.is_file()).or_else(|| installed("z3"))
}

/// A folder with a program, in which `bin/z3` is a link to a solver.
struct Bench(Folder);

impl Bench {
    fn new(name: &str, solver: &Path) -> Bench {
        let folder = Folder::default();
        folder.write(name, std::fs::read(workspace().join("tests/programs").join(name)).unwrap());
        std::fs::create_dir(folder.path("bin")).unwrap();
        std::os::unix::fs::symlink(solver, folder.path("bin/z3")).unwrap();
        Bench(folder)
    }

    /// Runs a line as a user would type it, and gives all that it prints.
    fn shell(&self, line: &str) -> String {
        let line =
            format!("export PATH=$PWD/bin:$PATH QUELL_ARCHIVE=$PWD/archive; exec 2>&1; {line}");
        Run::of(self.0.command("sh", &["-c", &line]).env_remove("QUELL_SOLVER"), "").stdout
    }
}

/// Runs `line` on `FILE` with both solvers, and compares what `verdicts` finds in the output.
#[track_caller]
fn compare(
    z3: &Path,
    file: &str,
    line: &str,
    verdicts: fn(&str) -> Vec<String>,
) -> (Vec<String>, Folder) {
    let line = line.replace("FILE", file);
    let (theirs, ours) = (Bench::new(file, z3), Bench::new(file, &program("quell-z3")));
    let (expected, printed) = (theirs.shell(&line), ours.shell(&line));
    assert_eq!(verdicts(&printed), verdicts(&expected), "{line}\n{printed}");
    assert!(!printed.contains("Prover error"), "{printed}");
    (verdicts(&printed), ours.0)
}

/// `--expect unsat` passes for the right program alone. Gives the verdicts on the two.
#[track_caller]
fn both(
    tool: &str,
    ending: &str,
    line: &str,
    verdicts: fn(&str) -> Vec<String>,
) -> Option<[Vec<String>; 2]> {
    let z3 = z3_beside(&installed(tool)?)?;
    Some([("right", 0), ("wrong", 1)].map(|(name, code)| {
        let (found, folder) = compare(&z3, &format!("{name}.{ending}"), line, verdicts);
        assert!(totals(&folder)[0] > 0);
        expect_unsat(&folder).exits(code);
        found
    }))
}

/// The errors with their places, and the count. The path to an error is any one that leads there.
fn errors_of_boogie(printed: &str) -> Vec<String> {
    let words = [": Error", ": Related location", "finished with"];
    let lines = printed.lines().filter(|line| words.iter().any(|word| line.contains(word)));
    lines.map(String::from).collect()
}

#[test]
fn boogie() {
    let line = "boogie /z3exe:$PWD/bin/z3 FILE";
    let Some([right, wrong]) = both("boogie", "bpl", line, errors_of_boogie) else { return };
    assert_eq!(right, ["Boogie program verifier finished with 4 verified, 0 errors"]);
    assert!(wrong.last().unwrap().ends_with("1 verified, 3 errors"), "{wrong:?}");

    // Later versions place errors by the model, in place of labels.
    let line = "boogie /z3exe:$PWD/bin/z3 /doNotUseLabels /printModel:1 wrong.bpl";
    let printed = Bench::new("wrong.bpl", &program("quell-z3")).shell(line);
    assert_eq!(errors_of_boogie(&printed), wrong, "{printed}");
    assert!(printed.contains("ControlFlow -> {") && !printed.contains("Prover error"), "{printed}");
}

#[test]
fn boogie_takes_a_search_that_was_cut_short_for_a_failure() {
    let Some(_) = installed("boogie") else { return };
    let bench = Bench::new("wrong.bpl", &program("quell-z3"));
    let printed = bench.shell("boogie /z3exe:$PWD/bin/z3 /proc:Transfer /z3opt:rlimit=1 wrong.bpl");
    assert!(printed.contains("0 verified, 0 errors, 1 out of resource"), "{printed}");
}

#[test]
fn dafny() {
    let line = "dafny /compile:0 /z3exe:$PWD/bin/z3 FILE";
    let Some([right, wrong]) = both("dafny", "dfy", line, errors_of_boogie) else { return };
    assert_eq!(right, ["Dafny program verifier finished with 6 verified, 0 errors"]);
    assert!(wrong.last().unwrap().ends_with("3 verified, 3 errors"), "{wrong:?}");
}

/// The place of each goal, and whether it is proved. Solvers give up in different ways.
fn goals_of_why3(printed: &str) -> Vec<String> {
    let verdict = |line: &str| match line.strip_prefix("Prover result is: ") {
        Some(result) => Some(if result.starts_with("Valid") { "proved" } else { "open" }.into()),
        None => line.starts_with("File ").then(|| line.to_string()),
    };
    printed.lines().filter_map(verdict).collect()
}

#[test]
fn why3() {
    // A limit on steps makes the verdicts the same on every machine.
    let line = "export WHY3CONFIG=why3.conf; why3 config add-prover z3 $PWD/bin/z3 &&
        why3 prove -P z3 -a split_vc --timelimit 0 --stepslimit 500000 FILE";
    let Some(verdicts) = both("why3", "mlw", line, goals_of_why3) else { return };
    let count = |word: &str| verdicts.each_ref().map(|v| v.iter().filter(|v| *v == word).count());
    assert_eq!((count("proved"), count("open")), ([12, 8], [0, 4]));
}

fn status_of_yosys(printed: &str) -> Vec<String> {
    let words =
        ["Checking assertions", "Trying induction", "Assert failed", "Writing trace", "Status"];
    let from_word = |line: &str| Some(line[words.iter().find_map(|w| line.find(w))?..].to_string());
    printed.lines().filter_map(from_word).collect()
}

#[test]
fn yosys() {
    let Some(z3) = installed("yosys-smtbmc").and_then(|tool| z3_beside(&tool)) else { return };
    let check = |design: &str, flags: &str| {
        let line = format!(
            "yosys -q -p 'read_verilog -formal FILE; prep -top top; write_smt2 top.smt2' &&
             yosys-smtbmc -s z3 -t 5 --noprogress {flags} top.smt2"
        );
        compare(&z3, design, &line, status_of_yosys)
    };
    for design in ["counter.v", "fifo.v", "alu.v"] {
        for (flags, answers) in [("--presat", [5, 5, 0]), ("-i", [1, 1, 0])] {
            let (lines, folder) = check(design, flags);
            assert_eq!(lines.last().unwrap(), "Status: PASSED", "{design} {flags}");
            assert_eq!(totals(&folder), answers, "{design} {flags}");
        }
    }
    let (wrong, folder) = check("wrong.v", "--dump-vcd trace.vcd");
    assert_eq!(wrong.last().unwrap(), "Status: FAILED");
    assert!(wrong.iter().any(|line| line.contains("wrong.v:6")), "{wrong:?}");
    assert!(folder.text("trace.vcd").contains("b1100 "));
    assert!(matches!(totals(&folder), [_, 1, 0]));
    expect_unsat(&folder).exits(1);
}
