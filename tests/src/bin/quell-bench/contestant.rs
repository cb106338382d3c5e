//! The programs that compete, and one run of each.

use crate::Contest;
use quell_tests::{answers, commands, has_quantifier};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, io};
use wait_timeout::ChildExt;

pub struct Contestant {
    pub name: String,
    contest: Contest,
    program: PathBuf,
    kind: Kind,
}

enum Kind {
    Quell { configuration: Option<String> },
    Solver,
    Tactic(&'static str),
}

#[derive(Default)]
pub struct Attempt {
    pub succeeded: bool,
    pub seconds: f64,
    /// What `quell-check` took.
    pub checking: f64,
    pub answer: Option<bool>,
    pub fault: Option<String>,
}

/// What a program did within its time.
struct Exit {
    /// None if a signal ended it.
    code: Option<i32>,
    output: String,
    seconds: f64,
}

fn execute(command: &mut Command, folder: &Path, limit: Duration) -> io::Result<Exit> {
    let log = folder.join("stdout");
    command.stdin(Stdio::null()).stdout(fs::File::create(&log)?).stderr(Stdio::null());
    let start = Instant::now();
    let mut child = command.spawn()?;
    let status = child.wait_timeout(limit)?;
    let seconds = start.elapsed().as_secs_f64();
    if status.is_none() {
        child.kill()?;
        child.wait()?;
    }
    let output = String::from_utf8_lossy(&fs::read(log)?).into_owned();
    Ok(Exit { code: status.and_then(|status| status.code()), output, seconds })
}

fn first_answer(output: &str) -> Option<bool> {
    answers(output).first().filter(|&&answer| answer != "unknown").map(|&answer| answer == "sat")
}

impl Contestant {
    /// quell first, then its rivals as far as they are on the PATH.
    pub fn all(contest: Contest) -> io::Result<Vec<Contestant>> {
        let quell = env::current_exe()?.with_file_name(format!("quell{}", env::consts::EXE_SUFFIX));
        if !quell.exists() {
            return Err(io::Error::other(format!("{} is not built", quell.display())));
        }
        let own = |name: String, configuration| Contestant {
            name,
            contest,
            program: quell.clone(),
            kind: Kind::Quell { configuration },
        };
        let mut all = vec![own("quell".into(), None)];
        let peers = match contest {
            Contest::Solve => ["z3", "cvc5", "yices-smt2"].map(|name| (name, Kind::Solver)).into(),
            Contest::Qe => vec![("z3", Kind::Tactic("qe2")), ("z3", Kind::Tactic("qe"))],
            Contest::Simplify => vec![("z3", Kind::Tactic("(then simplify qe-light nnf)"))],
            Contest::Stability => vec![("z3", Kind::Solver)],
            Contest::Configurations => Vec::new(),
        };
        if contest == Contest::Configurations {
            for (projection, extrapolation) in
                ['A', 'B'].into_iter().flat_map(|p| [0, 1, 2].map(|e| (p, e)))
            {
                let names =
                    ['X', 'Y'].map(|contextual| format!("{projection}{extrapolation}{contextual}"));
                all.extend(names.map(|name| own(name.clone(), Some(name))));
            }
        }
        let path = env::var_os("PATH").unwrap_or_default();
        for (program, kind) in peers {
            let name = match kind {
                Kind::Tactic(tactic) if contest == Contest::Qe => format!("{program} {tactic}"),
                _ => program.to_string(),
            };
            match env::split_paths(&path).map(|folder| folder.join(program)).find(|p| p.is_file()) {
                Some(program) => all.push(Contestant { name, contest, program, kind }),
                None => eprintln!("{name} is left out: {program} is not on the PATH"),
            }
        }
        Ok(all)
    }

    pub fn attempt(&self, input: &Path, limit: Duration) -> io::Result<Attempt> {
        let (folder, mut command) = (tempfile::tempdir()?, Command::new(&self.program));
        let folder = folder.path();
        match &self.kind {
            // As under a verifier: it checks its answer itself, within its time.
            Kind::Quell { .. } if self.contest == Contest::Stability => {
                command.args(["solve", "--verify", "--time-limit", &limit.as_secs().to_string()]);
                let exit = execute(command.arg(input), folder, 2 * limit + Duration::from_secs(5))?;
                let answer = first_answer(&exit.output);
                let fault =
                    (exit.code != Some(0) && exit.code != Some(2)).then(|| "quell failed".into());
                let (succeeded, seconds) = (answer.is_some(), exit.seconds);
                Ok(Attempt { succeeded, seconds, answer, fault, checking: 0.0 })
            }
            Kind::Quell { configuration } => {
                self.attempt_with_quell(input, folder, limit, configuration.as_deref())
            }
            Kind::Solver => {
                let exit = execute(command.arg(input), folder, limit)?;
                let answer = first_answer(&exit.output);
                Ok(Attempt {
                    succeeded: answer.is_some(),
                    seconds: exit.seconds,
                    answer,
                    ..Attempt::default()
                })
            }
            Kind::Tactic(tactic) => {
                let script = folder.join("tactic.smt2");
                fs::write(&script, format!("{}(apply {tactic})", problem(&fs::read(input)?)))?;
                let exit = execute(command.arg(script), folder, limit)?;
                let succeeded = exit.code == Some(0) && self.is_enough(&exit.output);
                Ok(Attempt { succeeded, seconds: exit.seconds, ..Attempt::default() })
            }
        }
    }

    fn is_enough(&self, result: &str) -> bool {
        self.contest == Contest::Simplify || !has_quantifier(result)
    }

    fn attempt_with_quell(
        &self,
        input: &Path,
        folder: &Path,
        limit: Duration,
        configuration: Option<&str>,
    ) -> io::Result<Attempt> {
        let (output, certificate) = (folder.join("out.smt2"), folder.join("out.cert"));
        let verb = match self.contest {
            Contest::Solve | Contest::Configurations | Contest::Stability => "solve",
            Contest::Qe => "qe",
            Contest::Simplify => "simplify",
        };
        let mut quell = Command::new(&self.program);
        quell.arg(verb).arg(input).arg("-o").arg(&output).arg("--cert").arg(&certificate);
        // `quell-check` runs below, on a clock of its own.
        quell.args(["--no-verify", "--time-limit", &limit.as_secs().to_string()]);
        quell.args(configuration.iter().flat_map(|name| ["--configuration", name]));
        let made = execute(&mut quell, folder, 2 * limit + Duration::from_secs(5))?;
        let mut attempt = Attempt { seconds: made.seconds, ..Attempt::default() };
        if made.code != Some(0) {
            return Ok(Attempt { fault: Some(format!("{} failed", self.name)), ..attempt });
        }
        let mut check = Command::new(self.program.with_file_name("quell-check"));
        let checked = execute(check.arg(input).arg(&output).arg(certificate), folder, 10 * limit)?;
        attempt.checking = checked.seconds;
        if checked.code != Some(0) {
            return Ok(Attempt {
                fault: Some(format!("{} was not verified", self.name)),
                ..attempt
            });
        }
        // The answer that counts is the checker's.
        attempt.answer = first_answer(&checked.output);
        let is_done = match verb {
            "solve" => attempt.answer.is_some(),
            _ => self.is_enough(&String::from_utf8_lossy(&fs::read(output)?)),
        };
        // quell may overrun while it writes, where a rival is killed.
        attempt.succeeded = is_done && made.seconds <= limit.as_secs_f64();
        Ok(attempt)
    }
}

/// The declarations and assertions before a script's first query.
fn problem(script: &[u8]) -> String {
    let script = String::from_utf8_lossy(script);
    let named = |command: &[&str], prefixes: &[&str]| {
        command.get(1).is_some_and(|name| prefixes.iter().any(|prefix| name.starts_with(prefix)))
    };
    let before =
        commands(&script).into_iter().take_while(|command| !named(command, &["check-sat"]));
    let kept =
        before.filter(|command| named(command, &["assert", "declare-", "define-", "push", "pop"]));
    kept.map(|command| command.join(" ") + "\n").collect()
}
