//! One job's running programs, and what they have said about the current problem.

use crate::failure::{Culprit, Failure, Kind};
use crate::language::script::Script;
use crate::process::{End, Limits, Process, Reply};
use crate::question::Question;
use crate::solver::{Answer, Solver};
use crate::subject::{self, Request, Response};
use crate::tally::Tally;
use std::collections::BTreeMap;
use std::process::Command;
use std::time::Duration;

/// How far past its time limit quell, or the checker, must be to have hung.
const HANG_FACTOR: u32 = 12;
const HANG_LEAST: Duration = Duration::from_secs(3);

/// A text that a solver was given, and its reply.
#[derive(Clone, Debug)]
pub(crate) struct Exchange {
    pub solver: String,
    pub script: String,
    pub reply: Reply,
}

pub(crate) struct Lab<'a> {
    pub solvers: &'a [Solver],
    pub limits: Limits,
    /// After this long, quell or the checker has hung.
    patience: Duration,
    /// Whether each script gets a process of its own.
    pub alone: bool,
    /// Whether quell runs in this process, where libFuzzer can watch it, and not in a worker.
    pub in_process: bool,
    pub tally: Tally,
    /// Since the last [`Lab::forget`]. A repeated question is answered from here.
    pub exchanges: Vec<Exchange>,
    responses: Vec<(Request, Result<Response, Failure>)>,
    sessions: BTreeMap<String, Option<Process>>,
    worker: Option<Process>,
}

impl<'a> Lab<'a> {
    pub fn new(solvers: &'a [Solver], limits: Limits) -> Self {
        Lab {
            solvers,
            limits,
            patience: HANG_LEAST.max(HANG_FACTOR * limits.time),
            alone: false,
            tally: Tally::default(),
            exchanges: Vec::new(),
            in_process: false,
            responses: Vec::new(),
            sessions: BTreeMap::new(),
            worker: None,
        }
    }

    /// A lab for confirming findings: fresh processes, and more time.
    pub fn careful(&self) -> Lab<'a> {
        let limits = Limits { time: 4 * self.limits.time, ..self.limits };
        Lab { alone: true, patience: 4 * self.patience, ..Lab::new(self.solvers, limits) }
    }

    pub fn forget(&mut self) {
        self.exchanges.clear();
        self.responses.clear();
    }

    pub fn solver(&self, name: &str) -> &'a Solver {
        self.solvers.iter().find(|solver| solver.name == name).expect("trials name known solvers")
    }

    /// Runs a solver on a text. A crash is a failure.
    pub fn run(&mut self, solver: &Solver, script: String) -> Result<Reply, Failure> {
        let earlier = self.exchanges.iter().find(|e| e.solver == solver.name && e.script == script);
        let reply = match earlier {
            Some(exchange) => exchange.reply.clone(),
            None => self.run_anew(solver, script),
        };
        match reply.crash() {
            Some(how) => Err(Failure::new(Kind::Crash, Culprit::Solver(solver.name.clone()), how)),
            None => Ok(reply),
        }
    }

    fn run_anew(&mut self, solver: &Solver, script: String) -> Reply {
        let session = self.sessions.entry(solver.name.clone()).or_default();
        let reply = match self.alone {
            true => solver.run_alone(&script, self.limits),
            false => solver.run(session, &script, self.limits),
        };
        self.tally.count(match &reply {
            Err(_) => "solver runs that could not start",
            Ok(reply) if reply.end == End::OutOfTime => "solver runs out of time",
            Ok(reply) if reply.expressions().is_empty() => "solver runs refused",
            Ok(_) => "solver runs completed",
        });
        let reply = reply.unwrap_or(Reply { text: String::new(), end: End::OutOfTime });
        self.exchanges.push(Exchange { solver: solver.name.clone(), script, reply: reply.clone() });
        reply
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
        self.responses.push((request, response.clone()));
        response
    }

    fn delegate(&mut self, request: &Request) -> Result<Response, Failure> {
        let culprit =
            if matches!(request, Request::Check { .. }) { Culprit::Checker } else { Culprit::Core };
        let crash = |how: String| Failure::new(Kind::Crash, culprit.clone(), how);
        let mut worker = match self.worker.take() {
            Some(worker) => worker,
            None => {
                spawn_worker(self.limits).map_err(|error| crash(format!("no worker: {error}")))?
            }
        };
        let line = serde_json::to_string(request).expect("a request is plain data") + "\n";
        let time = self.patience;
        let reply = worker.exchange(line.as_bytes(), subject::MARKER, time);
        match reply.end {
            End::Ready => {
                self.worker = Some(worker);
                let last = reply.text.lines().last().unwrap_or_default();
                serde_json::from_str(last).map_err(|_| crash(reply.text.clone()))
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

fn spawn_worker(limits: Limits) -> std::io::Result<Process> {
    // This link outlives a rebuild of the program during a campaign.
    let program =
        if cfg!(target_os = "linux") { "/proc/self/exe".into() } else { std::env::current_exe()? };
    let mut command = Command::new::<std::path::PathBuf>(program);
    command.arg("worker").env("RUST_BACKTRACE", "0");
    Process::spawn(command, limits.megabytes)
}
