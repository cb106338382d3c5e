//! quell and its checker, as requests and responses that can cross a pipe.
//!
//! A campaign sends them to a worker, which is this program again. A panic, a hang, a full stack
//! or a runaway allocation then costs one worker and becomes a finding.

pub(crate) mod session;

use crate::dice::Dice;
use crate::solver::Answer;
use crate::wire;
use clap::{CommandFactory, FromArgMatches, Parser, ValueEnum};
use quell_checker::Guarantee;
use serde::{Deserialize, Serialize};
use session::{Outcome, Transcript};
use std::cell::RefCell;
use std::fmt;
use std::io::{self, Write};
use std::time::Duration;

/// The line that follows each response.
pub(crate) const MARKER: &str = "ready";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Verb {
    Simplify,
    Qe,
    Solve,
    Instantiate,
}

/// A command of `quell`, with its flags.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Job {
    pub verb: Verb,
    pub flags: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Request {
    Run { job: Job, input: String, time: Duration },
    Project { input: String, variables: Vec<String>, model: String },
    Repair { input: String, certificate: Vec<u8>, model: String },
    Check { input: Vec<u8>, output: Vec<u8>, certificate: Vec<u8> },
    Session { job: Job, input: String, time: Duration },
    CheckAnswers { input: String, answers: Vec<u8> },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Response {
    Refused(String),
    /// quell noticed a fault of its own.
    Broke {
        is_rejection: bool,
        message: String,
    },
    Produced(Product),
    Repaired(String),
    Verified(Verdict),
    Conversed(Transcript),
    Answered(Vec<Outcome>),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Product {
    pub output: String,
    pub certificate: Vec<u8>,
    /// The passes that removed a variable.
    pub passes: Vec<String>,
    pub is_quantifier_free: bool,
    /// Whether the time limit may have cut in.
    pub was_late: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Verdict {
    pub claim: Claim,
    pub answer: Option<Answer>,
    pub query: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Claim {
    Equivalent,
    Equisatisfiable,
    Projection,
    Consequence,
    Elimination,
}

impl Job {
    pub fn plain(verb: Verb) -> Job {
        Job { verb, flags: Vec::new() }
    }

    /// Draws from the passes and methods that the library lists, so a new one is covered at once.
    pub fn random(verb: Verb, dice: &mut Dice) -> Job {
        fn names<T: ValueEnum>() -> Vec<String> {
            let values = T::value_variants().iter().filter_map(T::to_possible_value);
            values.map(|value| value.get_name().to_owned()).collect()
        }
        let (all, mut flags) = (names::<quell::Pass>(), Vec::new());
        let passes = match dice.below(if verb == Verb::Simplify { 6 } else { 14 }) {
            1 => vec![dice.pick(&all)],
            2 => dice.subset(&all, 60),
            3 if verb == Verb::Simplify => all,
            // Where the other passes run, they leave little for this one.
            4 | 5 => vec!["ground".into()],
            _ => Vec::new(),
        };
        if !passes.is_empty() {
            flags.push(format!("--passes={}", passes.join(",")));
        }
        if dice.percent(40) {
            flags.push(format!("--method={}", dice.pick(&names::<quell::Method>())));
        }
        if verb != Verb::Simplify && dice.percent(50) {
            let name = [&b"AB"[..], b"012", b"XY"].map(|letters| char::from(dice.pick(letters)));
            flags.push(format!("--configuration={}", String::from_iter(name)));
        }
        if verb == Verb::Simplify && dice.percent(20) {
            flags.push(format!("--max-cost={}", dice.pick(&[0, 2, 1000])));
        }
        Job { verb, flags }
    }

    /// A random job that runs one pass.
    pub fn of_pass(verb: Verb, pass: &str, dice: &mut Dice) -> Job {
        let mut job = Job::random(verb, dice);
        job.flags.retain(|flag| !flag.starts_with("--passes"));
        job.flags.push(format!("--passes={pass}"));
        job
    }

    /// `qe` on these declared constants too.
    pub fn without(constants: &[String]) -> Job {
        Job { verb: Verb::Qe, flags: constants.iter().map(|c| format!("--vars={c}")).collect() }
    }

    pub fn constants(&self) -> Vec<&str> {
        self.flags.iter().filter_map(|flag| flag.strip_prefix("--vars=")).collect()
    }

    /// The command that makes a finding's files.
    pub fn command(&self) -> String {
        format!("{self} input.smt2 -o output.smt2 --cert output.cert")
    }

    /// The same job with quell's own checking switched off.
    pub fn unchecked(mut self) -> Job {
        self.flags.push("--no-verify".into());
        self
    }

    /// The same job on one query, counted from 0.
    pub fn on_query(&self, index: usize) -> Job {
        let flags = self.flags.iter().cloned().chain([format!("--query={}", index + 1)]);
        Job { verb: self.verb, flags: flags.collect() }
    }

    /// The jobs with one flag less.
    pub fn simpler(&self) -> impl Iterator<Item = Job> {
        (0..self.flags.len()).map(|at| {
            let mut job = self.clone();
            job.flags.remove(at);
            job
        })
    }
}

impl fmt::Display for Verb {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

impl fmt::Display for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "quell {}", self.verb)?;
        self.flags.iter().try_for_each(|flag| write!(f, " {flag}"))
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "verified {}", format!("{self:?}").to_lowercase())
    }
}

#[derive(Parser)]
#[command(no_binary_name = true)]
struct Flags {
    #[command(flatten)]
    options: quell::Options,
    /// [`Job::constants`] reads them.
    #[arg(long)]
    vars: Vec<String>,
}

impl Response {
    pub fn complaint(self) -> String {
        match self {
            Response::Refused(reason) => reason,
            _ => unreachable!("a request gets its own kind of response, or a refusal"),
        }
    }
}

impl Request {
    pub fn check(input: impl ToString, output: impl ToString, certificate: Vec<u8>) -> Request {
        let (input, output) = (input.to_string().into_bytes(), output.to_string().into_bytes());
        Request::Check { input, output, certificate }
    }

    /// Does the work in this process.
    pub fn perform(&self) -> Response {
        let response = match self {
            Request::Run { job, input, time } => run(job, input, *time),
            Request::Session { job, input, time } => session::run(job, input, *time),
            Request::CheckAnswers { input, answers } => Ok(session::check(input, answers)),
            Request::Project { input, variables, model } => {
                let variables: Vec<_> = variables.iter().map(String::as_str).collect();
                let result = quell::project(input, &variables, model, &unchecked());
                result.map(|result| produced(&result, false))
            }
            Request::Repair { input, certificate, model } => {
                let result = quell::repair(input, certificate, model);
                result.map(Response::Repaired)
            }
            Request::Check { input, output, certificate } => {
                Ok(check(input, output, certificate).unwrap_or_else(Response::Refused))
            }
        };
        response.unwrap_or_else(Response::from)
    }
}

impl From<quell::Error> for Response {
    fn from(error: quell::Error) -> Response {
        match error.internal {
            true => Response::Broke { is_rejection: error.rejected, message: error.message },
            false => Response::Refused(error.message),
        }
    }
}

impl From<quell_checker::Answer> for Answer {
    fn from(answer: quell_checker::Answer) -> Answer {
        match answer {
            quell_checker::Answer::Sat => Answer::Sat,
            quell_checker::Answer::Unsat => Answer::Unsat,
        }
    }
}

/// The fuzzer asks the checker itself, so that it has the files of a rejected certificate.
fn unchecked() -> quell::Options {
    let mut options = quell::Options::default();
    options.no_verify = true;
    options
}

impl Job {
    fn options(&self, time: Duration) -> quell::Options {
        // To build the parser takes as long as to solve a small problem.
        thread_local!(static PARSER: RefCell<clap::Command> = RefCell::new(Flags::command()));
        let matches = PARSER.with_borrow_mut(|parser| parser.try_get_matches_from_mut(&self.flags));
        let flags = matches.and_then(|matches| Flags::from_arg_matches(&matches));
        let mut options = flags.expect("a job's flags are quell's").options;
        options.time_limit = Some(time);
        options
    }
}

fn run(job: &Job, input: &str, time: Duration) -> Result<Response, quell::Error> {
    let mut options = job.options(time);
    options.no_verify = true;
    let (started, constants) = (std::time::Instant::now(), job.constants());
    let result = match job.verb {
        Verb::Simplify => quell::simplify(input, &options),
        Verb::Qe if constants.is_empty() => quell::qe(input, &options),
        Verb::Qe => quell::eliminate(input, &constants, &options),
        Verb::Instantiate => quell::instantiate(input, &options),
        Verb::Solve => quell::solve(input, &options),
    };
    // Parts of a run get only a share of its time.
    Ok(produced(&result?, started.elapsed() > time / 16))
}

fn produced(result: &quell::Certified, was_late: bool) -> Response {
    Response::Produced(Product {
        output: result.text().into_owned(),
        certificate: result.certificate.clone(),
        passes: result.summary.eliminated.keys().cloned().collect(),
        is_quantifier_free: result.summary.variables_after == 0,
        was_late,
    })
}

fn check(input: &[u8], output: &[u8], certificate: &[u8]) -> Result<Response, String> {
    let verdict = quell_checker::verify(input, Some(output), certificate);
    let verdict = verdict.map_err(|error| error.to_string())?;
    let claim = match verdict.guarantee {
        Guarantee::Equivalent => Claim::Equivalent,
        Guarantee::Equisatisfiable => Claim::Equisatisfiable,
        Guarantee::Projection => Claim::Projection,
        Guarantee::Consequence => Claim::Consequence,
        Guarantee::Elimination => Claim::Elimination,
        // `Guarantee` is non-exhaustive. A new one must fail loudly until it has an oracle.
        other => unreachable!("{other:?} has no oracle"),
    };
    let answer = verdict.answer.map(Answer::from);
    Ok(Response::Verified(Verdict { claim, answer, query: verdict.query }))
}

/// The worker: answers each line of standard input.
pub(crate) fn serve() -> io::Result<()> {
    for line in io::stdin().lines() {
        let request: Request = wire::from_line(&line?).ok_or(io::ErrorKind::InvalidData)?;
        let response = wire::to_line(&request.perform());
        io::stdout().write_all(&[&response, MARKER.as_bytes(), b"\n"].concat())?;
    }
    Ok(())
}
