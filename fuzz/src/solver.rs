//! Solvers: recognising one, running it, and reading what it says.

use crate::language::script::Script;
use crate::language::sexp::Sexp;
use crate::language::yices;
use crate::options::Options;
use crate::process::{End, Limits, Process, Reply};
use crate::support::Support;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::process::Command;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// The programs that a campaign looks for when it is given no solver.
pub(crate) const KNOWN: &[&str] = &["z3", "cvc5", "cvc4", "yices-smt2"];

const MARKER: &str = "quell-fuzz-done";

/// What a solver prints when it has failed, whatever its exit code.
const CRASH_SIGNS: &[&str] = &[
    "ASSERTION VIOLATION",
    "UNEXPECTED CODE",
    "Fatal failure",
    "Segmentation fault",
    "segfault",
    "Sanitizer",
    "Internal error",
    "INTERNAL ERROR",
    "panicked at",
];

/// What it prints when it lacks memory, or was built without some part.
const EXCUSES: &[&str] =
    &["out of memory", "bad_alloc", "MemoryError", "annot allocate", "to be configured"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    Z3,
    Cvc,
    Yices,
    Other,
}

#[derive(Clone, Debug)]
pub(crate) struct Solver {
    pub name: String,
    pub command: String,
    pub family: Family,
    /// Its own words for its name and version.
    pub version: String,
    pub options: Options,
    pub support: Arc<Support>,
    words: Vec<String>,
    start_up: Duration,
    /// Whether it answers while its input is still open, so that one process serves many scripts.
    converses: bool,
    /// The value of each option in a fresh process, if the solver tells it.
    defaults: Arc<Mutex<BTreeMap<String, Option<String>>>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Answer {
    Sat,
    Unsat,
}

/// What a solver says at one query.
pub(crate) struct Turn {
    pub answer: Option<Answer>,
    /// All that follows, up to the next answer.
    pub printed: Vec<Sexp>,
}

impl Turn {
    /// The entries of the model that follows `sat`.
    pub fn model(&self, query: &Script) -> Option<Vec<Sexp>> {
        match &self.printed[..] {
            _ if self.answer != Some(Answer::Sat) => None,
            [first, ..] if ["=", "function"].contains(&first.head()) => {
                yices::entries(&self.printed, query)
            }
            [Sexp::List(entries)] => Some(entries.clone()),
            _ => None,
        }
    }
}

impl std::fmt::Display for Answer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(if *self == Answer::Sat { "sat" } else { "unsat" })
    }
}

impl std::str::FromStr for Answer {
    type Err = ();

    fn from_str(word: &str) -> Result<Answer, ()> {
        match word {
            "sat" => Ok(Answer::Sat),
            "unsat" => Ok(Answer::Unsat),
            _ => Err(()),
        }
    }
}

impl Solver {
    /// Asks a command who it is. It fails unless the command answers a trivial query.
    pub fn recognise(name: &str, command: &str, megabytes: u64) -> Result<Solver, String> {
        let words = shlex::split(command).filter(|words| !words.is_empty());
        let mut solver = Solver {
            name: name.into(),
            command: command.into(),
            family: Family::Other,
            version: String::new(),
            options: Options::default(),
            support: Arc::default(),
            words: words.ok_or_else(|| format!("solver {name}: `{command}` is not a command"))?,
            start_up: Duration::ZERO,
            converses: false,
            defaults: Arc::default(),
        };
        let limits = Limits { time: Duration::from_secs(20), megabytes };
        let cannot_run = |error| format!("solver {name}: cannot run `{command}`: {error}");
        let started = Instant::now();
        let trivial = "(set-logic QF_UF)\n(check-sat)\n";
        let reply = solver.run_alone(trivial, limits).map_err(cannot_run)?;
        if !reply.text.lines().any(|line| matches!(line.trim(), "sat" | "unsat" | "unknown")) {
            let said = reply.text.trim();
            return Err(format!(
                "solver {name}: `{command}` did not answer a query; it said `{said}`"
            ));
        }
        let start_up = started.elapsed();
        let about = solver.run_alone("(get-info :name)\n(get-info :version)\n", limits);
        let about = about.map_err(cannot_run)?.expressions();
        let facts = about.iter().flat_map(Sexp::arguments).filter_map(Sexp::atom);
        solver.version = facts.map(|fact| fact.trim_matches('"')).collect::<Vec<_>>().join(" ");
        solver.family = match solver.version.to_lowercase() {
            version if version.starts_with("z3") => Family::Z3,
            version if version.starts_with("cvc") => Family::Cvc,
            version if version.starts_with("yices") => Family::Yices,
            _ => Family::Other,
        };
        solver.start_up = start_up;
        let (mut session, limits) = (None, Limits { time: Duration::from_millis(300), megabytes });
        let twice = [0, 1].map(|_| solver.run_in(&mut session, trivial, limits));
        solver.converses =
            twice.iter().all(|reply| reply.as_ref().is_some_and(|r| r.text == "sat\n"));
        Ok(solver)
    }

    pub fn configure(&mut self, options: Options) {
        self.support = Arc::new(Support::lacking(&options.lacks));
        self.options = options;
    }

    /// The same program under another name.
    pub fn named(&self, name: &str) -> Solver {
        Solver { name: name.into(), ..self.clone() }
    }

    /// Whether two solvers may be releases of one program, whose agreement shows little.
    pub fn is_related(&self, other: &Solver) -> bool {
        let program = |solver: &Solver| solver.version.split(' ').next().map(str::to_lowercase);
        self.family == other.family
            && (self.family != Family::Other || program(self) == program(other))
    }

    fn spawn(&self, path: &std::path::Path, megabytes: u64) -> io::Result<Process> {
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]).arg(path);
        Process::spawn(command, megabytes)
    }

    /// Runs a script as a user would: from a file, in a process of its own.
    pub fn run_alone(&self, script: impl AsRef<[u8]>, limits: Limits) -> io::Result<Reply> {
        let mut file = tempfile::Builder::new().prefix("quell-fuzz").suffix(".smt2").tempfile()?;
        file.write_all(script.as_ref())?;
        Ok(self.spawn(file.path(), limits.megabytes)?.finish(limits.time + 2 * self.start_up))
    }

    /// Runs a script in a process that is kept, which saves most of the time on small problems.
    /// What is seen there may come from earlier scripts, so a finding is confirmed alone.
    pub fn run(
        &self,
        session: &mut Option<Process>,
        script: &str,
        limits: Limits,
    ) -> io::Result<Reply> {
        let reply = self.converses.then(|| self.run_in(session, script, limits)).flatten();
        reply.map_or_else(|| self.run_alone(script, limits), Ok)
    }

    /// Commands that take back a script's options, since z3's outlive a reset.
    fn undoing(&self, script: &str, limits: Limits) -> Option<String> {
        let settings = script.lines().filter_map(|line| line.strip_prefix("(set-option "));
        let keys = settings.filter_map(|setting| setting.split(' ').next());
        let mut defaults = self.defaults.lock().unwrap_or_else(PoisonError::into_inner);
        let undo = |key: &str| {
            let ask = || {
                let reply = self.run_alone(format!("(get-option {key})\n"), limits).ok()?;
                let is_parameter = key.contains('.') && reply.refusal(1).is_none();
                Some(reply.expressions().first().filter(|_| is_parameter)?.to_string())
            };
            let default = defaults.entry(key.to_owned()).or_insert_with(ask).as_ref()?;
            Some(format!("(set-option {key} {default})\n"))
        };
        keys.filter(|key| self.family != Family::Cvc && *key != ":produce-models")
            .map(undo)
            .collect()
    }

    fn run_in(&self, session: &mut Option<Process>, script: &str, limits: Limits) -> Option<Reply> {
        let undoing = self.undoing(script, limits)?;
        let (mut process, time) = match session.take() {
            Some(process) => (process, limits.time),
            None => {
                let process = self.spawn("/dev/stdin".as_ref(), limits.megabytes).ok()?;
                (process, limits.time + 2 * self.start_up)
            }
        };
        // Solvers read a file in blocks. Spaces fill the last one.
        let padding = if self.family == Family::Z3 { 1100 } else { 33_000 };
        let request =
            format!("{script}(echo \"{MARKER}\")\n(reset)\n{undoing}{}\n", " ".repeat(padding));
        let reply = process.exchange(request.as_bytes(), MARKER, time);
        *session = (reply.end == End::Ready).then_some(process);
        Some(reply)
    }
}

impl Reply {
    /// Where the solver first complains. After that, it may have skipped a command.
    fn complaint_start(&self) -> Option<usize> {
        let starts_line = |at: &usize| *at == 0 || self.text[..*at].ends_with('\n');
        let unsupported =
            self.text.match_indices("unsupported").map(|(at, _)| at).find(starts_line);
        self.text.find("(error").into_iter().chain(unsupported).min()
    }

    /// The complaint with which the solver left one of so many queries unanswered.
    pub fn refusal(&self, queries: usize) -> Option<&str> {
        let complaint = self.text[self.complaint_start()?..].lines().next()?;
        (self.turns().len() < queries).then_some(complaint)
    }

    /// What was printed before the first complaint.
    pub fn expressions(&self) -> Vec<Sexp> {
        let text = &self.text[..self.complaint_start().unwrap_or(self.text.len())];
        let lines = text.lines().filter(|line| !line.to_lowercase().starts_with("warning"));
        Sexp::parse(&lines.collect::<Vec<_>>().join("\n")).unwrap_or_default()
    }

    /// What it says at each query, as far as it got.
    pub fn turns(&self) -> Vec<Turn> {
        let mut turns: Vec<Turn> = Vec::new();
        for expression in self.expressions() {
            match (expression.atom(), turns.last_mut()) {
                (Some(word @ ("sat" | "unsat" | "unknown" | "timeout")), _) => {
                    turns.push(Turn { answer: word.parse().ok(), printed: Vec::new() });
                }
                (_, Some(turn)) => turn.printed.push(expression),
                _ => {}
            }
        }
        turns
    }

    pub fn answers(&self) -> Vec<Option<Answer>> {
        self.turns().iter().map(|turn| turn.answer).collect()
    }

    pub fn model(&self, query: &Script) -> Option<Vec<Sexp>> {
        self.turns().first()?.model(query)
    }

    /// How the program crashed, if it did. To give up, or to refuse a script, is no crash.
    pub fn crash(&self, family: Family) -> Option<String> {
        let line_with = |signs: &[&str]| {
            self.text.lines().position(|line| signs.iter().any(|sign| line.contains(sign)))
        };
        if line_with(EXCUSES).is_some() {
            return None;
        }
        if let Some(first) = line_with(CRASH_SIGNS) {
            let lines: Vec<_> = self.text.lines().skip(first).take(3).map(str::trim).collect();
            return Some(lines.join(" "));
        }
        let End::Exited(status) = self.end else { return None };
        let is_excused = match status.code() {
            Some(0) => true,
            Some(128..) => false,
            // Out of memory or time, or a bad input; and then each one's code for its own fault.
            Some(16 | 17 | 21) if family == Family::Yices => true,
            Some(22) if family == Family::Yices => false,
            Some(101..=103 | 105 | 107 | 113) if family == Family::Z3 => true,
            Some(104 | 110) if family == Family::Z3 => false,
            // Solvers of the SAT tradition give their answer as the code too.
            Some(10 | 20) if !self.answers().is_empty() => true,
            Some(_) => ["(error", "unknown", "timeout"].iter().any(|word| self.text.contains(word)),
            // Only the system sends this signal, when it runs out of memory.
            None => std::os::unix::process::ExitStatusExt::signal(&status) == Some(libc::SIGKILL),
        };
        (!is_excused).then(|| status.to_string())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::os::unix::process::ExitStatusExt;

    #[test]
    fn an_exit_code_means_what_its_solver_says() {
        for (family, code, text, is_crash) in [
            (Family::Yices, 16, "", false),
            (Family::Z3, 16, "", true),
            (Family::Z3, 101, "", false),
            (Family::Z3, 110, "(error \"x\")", true),
            (Family::Yices, 22, "(error \"x\")", true),
            (Family::Other, 20, "unsat", false),
            (Family::Other, 20, "", true),
        ] {
            let reply =
                Reply { text: text.into(), end: End::Exited(ExitStatusExt::from_raw(code << 8)) };
            assert_eq!(reply.crash(family).is_some(), is_crash, "{family:?} {code}");
        }
    }
}
