//! One job's running programs, and what they have said about the current problem.

use crate::coverage;
use crate::failure::{Culprit, Failure, Kind};
use crate::language::evaluate::{Verdict, decide};
use crate::language::script::Script;
use crate::language::sexp::Sexp;
use crate::process::{End, Limits, Process, Reply};
use crate::question::Question;
use crate::solver::{Answer, Solver};
use crate::subject::{self, Request, Response};
use crate::tally::Tally;
use crate::wire;
use std::collections::BTreeMap;
use std::io;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

/// How far past its time limit quell, or the checker, must be to have hung.
const HANG_FACTOR: u32 = 12;
const HANG_LEAST: Duration = Duration::from_secs(3);

/// Nearly all runs of quell that end at all end within this part of the time limit. The others,
/// such as matching loops, would take most of a campaign.
const HURRY: u32 = 64;

/// How many random models evaluation tries on a query.
pub(crate) const TRIES: u64 = 12;

/// An answer by evaluation, and for `sat` the entries of a model.
pub(crate) type Evaluated = (Answer, Vec<Sexp>);

/// A text that a solver was given, and its reply.
#[derive(Clone, Debug)]
pub(crate) struct Exchange {
    pub solver: String,
    pub script: Vec<u8>,
    pub reply: Reply,
}

pub(crate) struct Lab<'a> {
    pub solvers: &'a [Solver],
    pub limits: Limits,
    /// After this long, quell or the checker has hung.
    patience: Duration,
    /// Whether quell gets only a small share of the time limit.
    pub hurried: bool,
    /// Whether each script gets a process of its own.
    pub alone: bool,
    /// Whether quell runs in this process, where libFuzzer can watch it, and not in a worker.
    pub in_process: bool,
    /// The program that judges respellings, if it is not this build's checker.
    pub checker: Option<PathBuf>,
    pub tally: Tally,
    /// Since the last [`Lab::forget`]. A repeated question is answered from here.
    pub exchanges: Vec<Exchange>,
    /// The passes, rules and statistics that were met, for steering to take.
    pub events: Vec<String>,
    responses: Vec<(Request, Result<Response, Failure>)>,
    evaluations: Vec<(Script, Option<Evaluated>)>,
    sessions: BTreeMap<String, Option<Process>>,
    worker: Option<Process>,
}

impl<'a> Lab<'a> {
    pub fn new(solvers: &'a [Solver], limits: Limits) -> Self {
        Lab {
            solvers,
            limits,
            patience: HANG_LEAST.max(HANG_FACTOR * limits.time),
            hurried: false,
            alone: false,
            tally: Tally::default(),
            exchanges: Vec::new(),
            in_process: false,
            checker: None,
            events: Vec::new(),
            responses: Vec::new(),
            evaluations: Vec::new(),
            sessions: BTreeMap::new(),
            worker: None,
        }
    }

    /// A lab for confirming findings: fresh processes, and more time.
    pub fn careful(&self) -> Lab<'a> {
        let limits = Limits { time: 4 * self.limits.time, ..self.limits };
        let checker = self.checker.clone();
        Lab { alone: true, patience: 4 * self.patience, checker, ..Lab::new(self.solvers, limits) }
    }

    /// The time limit for a run of quell.
    pub fn quell_time(&self) -> Duration {
        if self.hurried { self.limits.time / HURRY } else { self.limits.time }
    }

    pub fn forget(&mut self) {
        self.exchanges.clear();
        self.responses.clear();
        self.evaluations.clear();
    }

    /// What evaluation alone shows of a single query.
    pub fn evaluate(&mut self, query: &Script) -> Option<Evaluated> {
        if let Some((_, known)) = self.evaluations.iter().find(|(earlier, _)| earlier == query) {
            return known.clone();
        }
        let evaluated = decide(query, TRIES).map(|verdict| match verdict {
            Verdict::Satisfied(entries) => (Answer::Sat, entries),
            Verdict::Exhausted => (Answer::Unsat, Vec::new()),
        });
        self.evaluations.push((query.clone(), evaluated.clone()));
        evaluated
    }

    /// Counts what one verified certificate, or answers file, has used.
    pub fn cover(&mut self, events: Vec<String>) {
        self.tally.count(coverage::CERTIFICATES);
        events.iter().for_each(|event| self.tally.count(event));
        self.events.extend(events);
    }

    /// Notes which of its statistics a script moves in a solver.
    pub fn survey(&mut self, solver: &Solver, script: &Script) {
        let text = Question::Plain.pose(script, solver.family) + "(get-info :all-statistics)\n";
        let reply = self.ask(solver, text.as_bytes(), Some(&text));
        self.events.extend(coverage::of_statistics(&solver.name, &reply.text));
    }

    pub fn solver(&self, name: &str) -> &'a Solver {
        self.solvers.iter().find(|solver| solver.name == name).expect("trials name known solvers")
    }

    /// Runs a solver on a text. A crash is a failure.
    pub fn run(&mut self, solver: &Solver, script: String) -> Result<Reply, Failure> {
        let reply = self.ask(solver, script.as_bytes(), Some(&script));
        match reply.crash(solver.family) {
            Some(how) => Err(Failure::new(Kind::Crash, Culprit::Solver(solver.name.clone()), how)),
            None => Ok(reply),
        }
    }

    /// Gives a solver exactly these bytes. A kept process gets only a text whose end is plain to
    /// see, and which leaves nothing behind.
    pub fn read(&mut self, solver: &Solver, bytes: &[u8]) -> Reply {
        let is_plain = |text: &&str| {
            text.bytes().all(|byte| matches!(byte, b'\n' | b' '..=b'~'))
                && !["\\", "reset", "exit", "set-info", "set-option"]
                    .iter()
                    .any(|w| text.contains(w))
        };
        self.ask(solver, bytes, str::from_utf8(bytes).ok().filter(is_plain))
    }

    /// `text` is the script again, if a kept process may have it.
    fn ask(&mut self, solver: &Solver, script: &[u8], text: Option<&str>) -> Reply {
        let earlier = self.exchanges.iter().find(|e| e.solver == solver.name && e.script == script);
        if let Some(exchange) = earlier {
            return exchange.reply.clone();
        }
        let session = self.sessions.entry(solver.name.clone()).or_default();
        let reply = match text.filter(|_| !self.alone) {
            Some(text) => solver.run(session, text, self.limits),
            None => solver.run_alone(script, self.limits),
        };
        let queries = text.map_or(0, |text| text.matches("(check-sat").count()).max(1);
        let outcome = match &reply {
            Err(_) => "that could not start",
            Ok(reply) if reply.end == End::OutOfTime && reply.refusal(queries).is_none() => {
                "out of time"
            }
            Ok(reply) => {
                let is_query = text.is_none_or(|text| text.contains("(check-sat"));
                let refusal =
                    reply.refusal(queries).filter(|_| is_query || reply.expressions().is_empty());
                text.inspect(|text| solver.support.learn(text, refusal));
                if refusal.is_some() { "refused" } else { "completed" }
            }
        };
        self.tally.count(format!("solver runs {outcome}"));
        self.tally.count(format!("runs of {}", solver.name));
        self.tally.count(format!("runs of {}: {outcome}", solver.name));
        let reply = reply.unwrap_or(Reply { text: String::new(), end: End::OutOfTime });
        self.exchanges.push(Exchange {
            solver: solver.name.clone(),
            script: script.to_vec(),
            reply: reply.clone(),
        });
        reply
    }

    /// Whether the checker under test verifies an input, an output and a certificate.
    pub fn verifies(&mut self, files: [Vec<u8>; 3]) -> Result<bool, Failure> {
        let Some(program) = &self.checker else {
            let [input, output, certificate] = files;
            let response = self.request(Request::Check { input, output, certificate })?;
            return Ok(matches!(response, Response::Verified(_)));
        };
        let run = || {
            let (folder, mut command) = (tempfile::tempdir()?, Command::new(program));
            for (name, bytes) in ["input", "output", "certificate"].iter().zip(&files) {
                std::fs::write(folder.path().join(name), bytes)?;
                command.arg(folder.path().join(name));
            }
            io::Result::Ok(Process::spawn(command, self.limits.megabytes)?.finish(self.patience))
        };
        let crash = |how| Failure::new(Kind::Crash, Culprit::Checker, how);
        let reply = run().map_err(|error| crash(error.to_string()))?;
        Ok(reply.text.starts_with("verified"))
    }

    pub fn has_answered(&self, request: &Request) -> bool {
        self.responses.iter().any(|(earlier, _)| earlier == request)
    }

    /// Puts a request to quell or the checker. A crash or a hang is a failure.
    pub fn request(&mut self, request: Request) -> Result<Response, Failure> {
        if let Some((_, response)) = self.responses.iter().find(|(earlier, _)| *earlier == request)
        {
            return response.clone();
        }
        let response =
            if self.in_process { Ok(request.perform()) } else { self.delegate(&request) };
        let response = response.and_then(|response| match response {
            Response::Broke { is_rejection, message } => {
                let kind = if is_rejection { Kind::RejectedCertificate } else { Kind::Crash };
                Err(Failure::new(kind, Culprit::Core, message))
            }
            response => Ok(response),
        });
        self.responses.push((request, response.clone()));
        response
    }

    fn delegate(&mut self, request: &Request) -> Result<Response, Failure> {
        let culprit = if matches!(request, Request::Check { .. } | Request::CheckAnswers { .. }) {
            Culprit::Checker
        } else {
            Culprit::Core
        };
        let crash = |how: String| Failure::new(Kind::Crash, culprit.clone(), how);
        let mut worker = match self.worker.take() {
            Some(worker) => worker,
            None => {
                spawn_worker(self.limits).map_err(|error| crash(format!("no worker: {error}")))?
            }
        };
        let time = self.patience;
        let reply = worker.exchange(&wire::to_line(request), subject::MARKER, time);
        match reply.end {
            // quell catches a panic and goes on, but its message names the place.
            End::Ready if let Some(at) = reply.text.find("panicked at") => {
                Err(crash(reply.text[at..].lines().take(2).collect::<Vec<_>>().join(" ")))
            }
            End::Ready => {
                self.worker = Some(worker);
                let last = reply.text.lines().last().unwrap_or_default();
                wire::from_line(last).ok_or_else(|| crash(reply.text.clone()))
            }
            End::OutOfTime => {
                Err(Failure::new(Kind::Hang, culprit, format!("It ran for {time:?}.")))
            }
            End::Exited(status) => Err(crash(format!("{} ({status})", reply.text.trim()))),
        }
    }

    /// A solver's answer to a single query, asked plainly.
    pub fn decide(&mut self, solver: &Solver, query: &Script) -> Result<Option<Answer>, Failure> {
        let reply = self.run(solver, Question::Plain.pose(query, solver.family))?;
        Ok(reply.answers().first().copied().flatten())
    }
}

fn spawn_worker(limits: Limits) -> io::Result<Process> {
    // This link outlives a rebuild of the program during a campaign.
    let program =
        if cfg!(target_os = "linux") { "/proc/self/exe".into() } else { std::env::current_exe()? };
    let mut command = Command::new::<PathBuf>(program);
    command.arg("worker").env("RUST_BACKTRACE", "0");
    Process::spawn(command, limits.megabytes)
}
