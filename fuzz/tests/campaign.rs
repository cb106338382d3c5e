//! Runs `quell-fuzz` as a user would. The solvers are shell scripts, so none need be installed.

use serde_json::Value;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::thread::sleep;
use std::time::Duration;
use tempfile::TempDir;

const CRASHES: &str =
    r#"grep -q '(store ' "$1" && grep -q '(mod ' "$1" && kill -SEGV $$; echo unknown"#;

struct Sandbox(TempDir);

impl Sandbox {
    fn new() -> Sandbox {
        Sandbox(TempDir::new().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a solver, and gives the argument that names it.
    fn solver(&self, file: &str, body: &str) -> String {
        fs::write(self.path(file), body).unwrap();
        format!("--solver=mock=sh {file}")
    }

    fn command(&self, words: &str, more: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_quell-fuzz"));
        command.current_dir(self.0.path()).args(words.split(' ')).args(more);
        command
    }

    fn run(&self, words: &str, more: &[&str], code: i32) -> String {
        let Output { status, stdout, stderr } = self.command(words, more).output().unwrap();
        let text = String::from_utf8([stdout, stderr].concat()).unwrap();
        assert_eq!(status.code(), Some(code), "{words}: {text}");
        text
    }

    fn findings(&self, out: &str) -> Vec<PathBuf> {
        let entries = fs::read_dir(self.path(out).join("findings")).into_iter().flatten();
        entries.map(|entry| entry.unwrap().path()).collect()
    }

    fn tally(&self, out: &str) -> Value {
        json(&self.path(out).join("campaign.json"))["tally"].take()
    }
}

fn json(path: &Path) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

#[test]
fn a_short_campaign_blames_nothing_on_quell() {
    let sandbox = Sandbox::new();
    sandbox.run("run --no-solver --seed 1 --problems 300 --forge 25 --jobs 2 --out out", &[], 0);
    let tally = sandbox.tally("out");
    for event in [
        "answers compared: sat",
        "answers compared: unsat",
        "forgeries: accepted, and not refuted",
        "forgeries: of answers files",
        "cores checked",
        "certificates: axiom Bits",
        "certificates: step Consequence",
        "sessions' models that evaluate to true",
        "projections checked",
        "repaired models checked",
        "quell simplify on quantifiers: ground fired",
        "quell qe on quantifiers: qel fired",
        "quell qe on quantifiers: arith fired",
    ] {
        assert!(tally[event].as_u64() > Some(0), "{event}: {tally:#}");
    }
    assert_eq!(tally["scripts that both readers refuse"], Value::Null);
}

#[test]
fn mutants_of_the_cases_blame_nothing_on_quell() {
    let cases = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/cases");
    let sandbox = Sandbox::new();
    sandbox.run("run --no-solver --problems 100 --out out --seeds", &[cases], 0);
    let tally = sandbox.tally("out");
    assert!(tally["quell qe on quantifiers"].as_u64() > Some(50), "{tally:#}");
}

#[test]
fn a_crash_on_two_features_is_shrunk_blamed_and_replayed() {
    let sandbox = Sandbox::new();
    sandbox.run("run --problems 150 --out out", &[&sandbox.solver("bad", CRASHES)], 1);
    let findings = sandbox.findings("out");
    assert!(findings.len() <= 3, "{findings:?}");
    for finding in &findings {
        let record = json(&finding.join("finding.json"));
        assert_eq!((&record["kind"], &record["solver"]), (&"crash".into(), &"mock".into()));
        assert!(record["tokens"].as_u64() < Some(100), "{record:#}");
        assert!(fs::read_to_string(finding.join("report.md")).unwrap().contains("SIGSEGV"));
    }
    let finding = findings[0].to_str().unwrap();
    assert!(sandbox.run("replay", &[finding], 1).starts_with("reproduced: mock: crash"));
    let mended = sandbox.solver("good", "echo unknown");
    assert_eq!(sandbox.run("replay", &[finding, &mended], 0), "not reproduced\n");
}

#[test]
fn faults_in_two_operators_are_two_small_findings() {
    let sandbox = Sandbox::new();
    let body = r#"grep -q -e '(bvashr ' -e '(bvsmod ' "$1" && echo unsat || echo unknown"#;
    let words = "run --solvers-only --theory bit-vectors --problems 40 --out out";
    sandbox.run(words, &[&sandbox.solver("bad", body)], 1);
    let mut operators = Vec::new();
    for finding in sandbox.findings("out") {
        let input = fs::read_to_string(finding.join("input.smt2")).unwrap();
        assert!(json(&finding.join("finding.json"))["tokens"].as_u64() < Some(60), "{input}");
        operators.extend(["bvashr", "bvsmod"].into_iter().filter(|name| input.contains(name)));
    }
    operators.sort();
    assert_eq!(operators, ["bvashr", "bvsmod"]);
    let tally = sandbox.tally("out");
    assert_eq!(tally["problems: bit-vectors"], 40);
    assert_eq!(tally["quell qe on quantifiers"], Value::Null);
}

#[test]
fn of_the_users_options_only_the_one_at_fault_stays_and_is_in_the_input() {
    let sandbox = Sandbox::new();
    let lines = "[mock]\noption any :a 1\noption any :b 1 2\noption any :c 1\n";
    fs::write(sandbox.path("more"), lines).unwrap();
    let solver = sandbox.solver("bad", r#"grep -q ':b 2' "$1" && kill -SEGV $$; echo unknown"#);
    // Large numbers bring many options at once.
    let words = "run --solvers-only --options more --shard 1/99999 --problems 20 --out out";
    sandbox.run(words, &[&solver], 1);
    let [finding] = &sandbox.findings("out")[..] else { panic!("one cause is one finding") };
    let input = fs::read_to_string(finding.join("input.smt2")).unwrap();
    assert_eq!(Vec::from_iter(input.lines().filter(|l| l.contains(" :"))), ["(set-option :b 2)"]);
    sandbox.run("replay", &[finding.to_str().unwrap()], 1);
}

#[test]
fn a_solver_is_spared_what_it_refuses() {
    let sandbox = Sandbox::new();
    let body = r#"grep -q '(str.at ' "$1" && echo '(error "no str.at")' || echo unknown"#;
    let words = "run --solvers-only --theory strings --problems 60 --out out";
    sandbox.run(words, &[&sandbox.solver("narrow", body)], 0);
    let runs = |outcome| sandbox.tally("out")[format!("runs of mock: {outcome}")].as_u64().unwrap();
    assert!(runs("refused") <= 3 && runs("completed") > 20, "{:#}", sandbox.tally("out"));
}

#[test]
fn a_core_that_leaves_out_too_much_is_a_finding() {
    let sandbox = Sandbox::new();
    let body = r#"grep -q get-unsat-core "$1" && printf 'unsat\n()\n' || echo unsat"#;
    let solver = sandbox.solver("bad", body);
    let trial = r#"{"cores": {"solver": "mock", "of_assumptions": false}}"#;
    sandbox.run("run --solvers-only --theory arithmetic --problems 5 --out out", &[&solver], 1);
    let finding = &sandbox.findings("out")[0];
    let mut record = json(&finding.join("finding.json"));
    record["trial"] = serde_json::from_str(trial).unwrap();
    fs::write(finding.join("finding.json"), record.to_string()).unwrap();
    for (formula, code) in [("false", 0), ("(! false :named n)", 1)] {
        fs::write(finding.join("input.smt2"), format!("(assert {formula}) (check-sat)")).unwrap();
        sandbox.run("replay", &[finding.to_str().unwrap()], code);
    }
}

#[test]
fn a_solver_that_agrees_with_itself_is_still_caught() {
    for answer in ["sat", "unsat"] {
        let sandbox = Sandbox::new();
        let stubborn = sandbox.solver("bad", &format!("echo {answer}"));
        sandbox.run("run --problems 15 --out out", &[&stubborn], 1);
        for finding in sandbox.findings("out") {
            let record = json(&finding.join("finding.json"));
            assert_eq!(record["kind"], "wrong-answer");
            assert_eq!(record["solver"], "mock");
        }
    }
}

#[test]
fn a_slow_solver_is_no_finding_and_leaves_no_process() {
    let sandbox = Sandbox::new();
    let body =
        r#"grep -q assert "$1" && { sleep 1000 & echo $! >> children; wait; }; echo unknown"#;
    sandbox.run("run --problems 3 --out out", &[&sandbox.solver("slow", body)], 0);
    for child in fs::read_to_string(sandbox.path("children")).unwrap().lines() {
        let is_alive = || {
            fs::read(format!("/proc/{child}/cmdline")).is_ok_and(|line| line.starts_with(b"sleep"))
        };
        assert!(eventually(|| !is_alive()), "process {child} is left");
    }
}

fn eventually(holds: impl Fn() -> bool) -> bool {
    (0..6000).any(|_| {
        sleep(Duration::from_millis(20));
        holds()
    })
}

#[test]
fn an_interrupted_campaign_keeps_its_findings_and_resumes() {
    let sandbox = Sandbox::new();
    let solver = sandbox.solver("bad", "echo unsat");
    let mut command = sandbox.command("run --seed 5 --out out", &[&solver]);
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let has_found = eventually(|| !sandbox.findings("out").is_empty());
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert_eq!((child.wait().unwrap().code(), has_found), (Some(1), true));

    let total = sandbox.tally("out")["problems"].as_u64().unwrap() + 2;
    let text = sandbox.run(&format!("run --no-solver --problems {total} --out out"), &[], 1);
    assert!(text.contains(&format!("resuming after {} problems", total - 2)), "{text}");
    assert_eq!(sandbox.tally("out")["problems"], total);
    assert_eq!(json(&sandbox.path("out/campaign.json"))["seed"], 5);

    let other = sandbox.solver("other", "echo unknown");
    for (flag, name) in [
        ("--seed=6", "--seed"),
        ("--shard=1/2", "--shard"),
        (&other, "--solver"),
        ("--theory=horn", "--theory"),
    ] {
        let text = sandbox.run("run --problems 1 --out out", &[flag], 2);
        assert!(text.contains(&format!("another {name};")), "{text}");
    }
}

#[test]
fn shards_share_out_the_problems_and_merge_joins_their_findings() {
    let sandbox = Sandbox::new();
    let solver = sandbox.solver("bad", r#"grep -q assert "$1" && kill -ABRT $$; echo unknown"#);
    for shard in [1, 2] {
        sandbox.run(&format!("run --problems 3 --shard {shard}/2 --out s{shard}"), &[&solver], 1);
        let record = json(&sandbox.findings(&format!("s{shard}"))[0].join("finding.json"));
        assert_eq!(record["problem"].as_u64().unwrap() % 2, shard % 2);
    }
    sandbox.run("merge s1 s2 --out all", &[], 1);
    let [finding] = &sandbox.findings("all")[..] else { panic!("one cause is one finding") };
    assert_eq!(sandbox.tally("all")["problems"], 6);
    sandbox.run("replay", &[finding.to_str().unwrap()], 1);
}

#[test]
fn bad_usage_is_explained() {
    let sandbox = Sandbox::new();
    for (words, message) in [
        ("run --out o --solver z3", "NAME=COMMAND"),
        ("run --out o --solver a=./absent", "cannot run"),
        ("run --out o --solver a=true", "did not answer"),
        ("run --out o --solver a=true --solver a=false", "same name"),
        ("run --out o --shard 3/2", "I/N"),
        ("run --out o --no-solver --seeds .", "no usable"),
        ("run --out o --theory words", "possible values"),
        ("run --out o --no-solver --solvers-only", "cannot be used with"),
        ("replay absent", "finding.json"),
        ("merge absent --out o", "campaign.json"),
    ] {
        let text = sandbox.run(words, &[], 2);
        assert!(text.contains(message), "{words}: {text}");
    }
}

#[test]
fn a_checker_that_verifies_what_a_solver_reads_otherwise_is_blamed() {
    let sandbox = Sandbox::new();
    let solver = sandbox.solver("odd", r#"grep -q define-sort "$1" && echo unsat || echo sat"#);
    fs::write(sandbox.path("lax"), "#!/bin/sh\necho verified equivalent").unwrap();
    fs::set_permissions(sandbox.path("lax"), fs::Permissions::from_mode(0o755)).unwrap();
    sandbox.run("run --readers --checker ./lax --problems 1 --out out", &[&solver], 1);
    let finding = &sandbox.findings("out")[0];
    let record = json(&finding.join("finding.json"));
    assert_eq!((&record["kind"], &record["culprit"]), (&"false-claim".into(), &"checker".into()));
    let defines = |name| fs::read_to_string(finding.join(name)).unwrap().contains("define-sort");
    assert_ne!(defines("spelled-input.smt2"), defines("spelled-output.smt2"));
    sandbox.run("replay --checker ./lax", &[finding.to_str().unwrap()], 1);
    sandbox.run("replay --checker false", &[finding.to_str().unwrap()], 0);
}

#[test]
fn a_failure_that_does_not_recur_is_kept_apart() {
    let sandbox = Sandbox::new();
    let body = r#"grep -q assert "$1" && mkdir once 2>/dev/null && kill -SEGV $$; echo unknown"#;
    sandbox.run("run --problems 1 --out out", &[&sandbox.solver("flaky", body)], 0);
    let record = json(&sandbox.path("out/unconfirmed/mock-crash-0/finding.json"));
    assert_eq!(record["is_unconfirmed"], true);
}
