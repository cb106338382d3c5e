//! The command line.

use crate::campaign::{self, State};
use crate::finding::{Case, Finding, Record, title};
use crate::lab::Lab;
use crate::language::script::Script;
use crate::options::Options;
use crate::oracle::FORGING;
use crate::process::Limits;
use crate::solver::{KNOWN, Solver};
use crate::store::{Store, folders};
use crate::theory::Theory;
use crate::{Error, read_json, write_json};
use clap::{Args, Parser};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::io::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

/// Finds bugs in SMT solvers, and in quell and its checker.
///
/// Exits with 0 if nothing was found, 1 on a finding, and 2 on bad usage.
#[derive(Parser)]
#[command(name = "quell-fuzz", version)]
enum Command {
    /// Runs a campaign, or resumes the one in the output folder
    Run(RunOptions),
    /// Runs a finding again, and exits with 1 if it still fails
    Replay {
        /// The folder of a finding
        finding: PathBuf,
        /// Another command for a solver of the finding, such as a newer version
        #[arg(long = "solver", value_name = "NAME=COMMAND", value_parser = named_command)]
        solvers: Vec<(String, String)>,
        /// For a finding of --readers, a `quell-check` program to test in place of this build's
        #[arg(long, value_name = "PATH", value_parser = checker)]
        checker: Option<PathBuf>,
        #[command(flatten)]
        limits: LimitOptions,
    },
    /// Gathers the findings of several campaigns, one for each cause
    Merge {
        #[arg(required = true, value_name = "DIR")]
        campaigns: Vec<PathBuf>,
        /// The folder for the result
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
    #[command(hide = true)]
    Worker,
}

#[derive(Args)]
pub(crate) struct RunOptions {
    /// A solver, which gets a file's path as its last word [default: those on the PATH]
    #[arg(long = "solver", value_name = "NAME=COMMAND", value_parser = named_command)]
    solvers: Vec<(String, String)>,
    /// Use no solver, and test only quell and its checker
    #[arg(long, conflicts_with = "solvers")]
    no_solver: bool,
    /// Skip the trials of quell and its checker, which then serve only as an oracle
    #[arg(long, conflicts_with_all = ["no_solver", "readers"])]
    pub solvers_only: bool,
    /// Make problems of these theories only [default: all]
    #[arg(
        long = "theory",
        value_name = "NAME,…",
        value_delimiter = ',',
        conflicts_with = "readers"
    )]
    pub theories: Vec<Theory>,
    /// More options and tactics for the solvers, in the form of the project's fuzz/options.txt
    #[arg(long, value_name = "FILE", conflicts_with = "no_solver")]
    options: Option<PathBuf>,
    /// Test only the checker's reader: respell inputs and outputs, and ask the solvers about both
    #[arg(long, conflicts_with = "no_solver")]
    pub readers: bool,
    /// With --readers, a `quell-check` program to test in place of this build's
    #[arg(long, value_name = "PATH", requires = "readers", value_parser = checker)]
    pub checker: Option<PathBuf>,
    /// Fixes the problems [default: that of the resumed campaign, or 0]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Stop after this long [default: at Ctrl-C]
    #[arg(long, value_name = "S", value_parser = seconds)]
    pub seconds: Option<Duration>,
    /// Stop once the campaign has done this many problems; none is then passed over
    #[arg(long, value_name = "N")]
    pub problems: Option<u64>,
    /// How many problems to work on at once
    #[arg(long, value_name = "N", default_value = "1")]
    pub jobs: NonZeroUsize,
    /// A folder of .smt2 files to mutate and recombine
    #[arg(long, value_name = "DIR")]
    pub seeds: Option<PathBuf>,
    /// The share of problems whose certificates are forged, up to forty times each
    #[arg(long, value_name = "PERCENT", default_value_t = FORGING)]
    #[arg(value_parser = clap::value_parser!(u8).range(..=100))]
    pub forge: u8,
    /// Do only part I of N, counted from 0 or from 1
    #[arg(long, value_name = "I/N", value_parser = shard)]
    pub shard: Option<Shard>,
    /// The folder for the findings and the campaign's state
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    #[command(flatten)]
    pub limits: LimitOptions,
}

#[derive(Args)]
pub(crate) struct LimitOptions {
    /// For one run of a solver or of quell; confirming a finding gets four times as long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "0.25")]
    time_limit: Duration,
    /// For one process
    #[arg(long, value_name = "MB", default_value = "2048")]
    memory_limit: u64,
}

impl LimitOptions {
    pub fn limits(&self) -> Limits {
        Limits { time: self.time_limit, megabytes: self.memory_limit }
    }
}

/// The problems whose numbers leave `index` when divided by `count`.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Shard {
    index: u32,
    count: u32,
}

impl Default for Shard {
    fn default() -> Shard {
        Shard { index: 0, count: 1 }
    }
}

impl Shard {
    pub fn problem(self, turn: u64) -> u64 {
        turn * u64::from(self.count) + u64::from(self.index)
    }
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    match text.split_once('/').map(|(index, count)| (index.parse::<u32>(), count.parse())) {
        Some((Ok(index), Ok(count))) if count > 0 && index <= count => {
            Ok(Shard { index: index % count, count })
        }
        _ => Err("expected I/N with I at most N, such as 3/8"),
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.0..1e9).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("expected a number of seconds")
}

fn checker(text: &str) -> Result<PathBuf, String> {
    let asked = std::process::Command::new(text).arg("--version").output();
    asked.map(|_| text.into()).map_err(|error| format!("cannot run it: {error}"))
}

fn named_command(text: &str) -> Result<(String, String), &'static str> {
    let is_name = |name: &str| {
        !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "-_.+".contains(c))
    };
    let pair = text.split_once('=').filter(|(name, _)| is_name(name));
    pair.map(|(name, command)| (name.into(), command.into()))
        .ok_or("expected NAME=COMMAND, such as z3=z3")
}

/// Runs the program.
pub fn main() -> ExitCode {
    let found = match Command::parse() {
        Command::Run(options) => run(&options),
        Command::Replay { finding, solvers, checker, limits } => {
            replay(&finding, solvers, checker, limits.limits())
        }
        Command::Merge { campaigns, out } => merge(&campaigns, &out),
        Command::Worker => {
            crate::subject::serve().map(|()| false).map_err(|e| Error(e.to_string()))
        }
    };
    found.map(|found| ExitCode::from(u8::from(found))).unwrap_or_else(|Error(message)| {
        eprintln!("error: {message}");
        ExitCode::from(2)
    })
}

fn recognise(commands: &BTreeMap<String, String>, limits: Limits) -> Result<Vec<Solver>, Error> {
    let solvers =
        commands.iter().map(|(name, line)| Solver::recognise(name, line, limits.megabytes));
    solvers.collect::<Result<_, _>>().map_err(Error)
}

fn run(options: &RunOptions) -> Result<bool, Error> {
    let commands: BTreeMap<_, _> = options.solvers.iter().cloned().collect();
    if commands.len() < options.solvers.len() {
        return Err(Error("two solvers have the same name".into()));
    }
    let limits = options.limits.limits();
    let mut solvers = recognise(&commands, limits)?;
    if solvers.is_empty() && !options.no_solver {
        solvers
            .extend(KNOWN.iter().flat_map(|name| Solver::recognise(name, name, limits.megabytes)));
        if solvers.is_empty() && (options.readers || options.solvers_only) {
            let flag = if options.readers { "--readers" } else { "--solvers-only" };
            return Err(Error(format!("{flag} needs a solver, and none is on the PATH")));
        } else if solvers.is_empty() {
            eprintln!("no solver is on the PATH, so only quell and its checker are tested");
        }
    }
    for solver in &mut solvers {
        solver.configure(Options::load(solver, options.options.as_deref())?);
        eprintln!("solver {}: {}", solver.name, solver.version);
    }
    let (state, store) = campaign::run(options, &solvers)?;
    Ok(summarise(&state, &store))
}

/// Lists the findings, and says whether there are any.
fn summarise(state: &State, store: &Store) -> bool {
    eprintln!("{}{}", state.tally, state.progress(store));
    for (folder, record) in &store.records {
        let (title, Record { tokens, hits, .. }) = (title(&record.failure), record);
        print(format_args!("{}\t{title}\t{tokens} tokens\t{hits} hits", folder.display()));
    }
    !store.records.is_empty()
}

/// Prints a line of the result. A reader that has gone away is no error.
fn print(line: std::fmt::Arguments) {
    let _ = writeln!(std::io::stdout(), "{line}");
}

fn replay(
    finding: &Path,
    others: Vec<(String, String)>,
    checker: Option<PathBuf>,
    limits: Limits,
) -> Result<bool, Error> {
    let folder = finding.parent().filter(|_| finding.is_file()).unwrap_or(finding);
    let mut record: Record = read_json(&folder.join("finding.json"))?;
    for (name, command) in others {
        let unknown = || Error(format!("the finding has no solver named {name}"));
        *record.commands.get_mut(&name).ok_or_else(unknown)? = command;
    }
    if let Some(name) =
        record.trial.solvers().into_iter().find(|&name| !record.commands.contains_key(name))
    {
        return Err(Error(format!("the finding has no command for the solver {name}")));
    }
    let path = folder.join("input.smt2");
    let text = std::fs::read_to_string(&path).map_err(Error::at(&path))?;
    let script = Script::parse(&text).ok_or_else(|| Error::at(&path)("unbalanced parentheses"))?;
    let solvers = recognise(&record.commands, limits)?;
    let mut lab = Lab::new(&solvers, limits);
    lab.checker = checker;
    // Twice as careful: a replay may run on a slower machine.
    let case = Case::run(&script, &record.trial, &mut lab.careful().careful());
    match &case {
        Some(Case { failure, .. }) => {
            print(format_args!("reproduced: {}\n{}", title(failure), failure.evidence.trim_end()));
        }
        None => print(format_args!("not reproduced")),
    }
    Ok(case.is_some())
}

fn merge(campaigns: &[PathBuf], out: &Path) -> Result<bool, Error> {
    let mut total = State::default();
    for campaign in campaigns {
        let state: State = read_json(&campaign.join("campaign.json"))?;
        if campaign.canonicalize().ok() == out.canonicalize().ok() {
            return Err(Error::at(out)("the result needs a folder of its own"));
        }
        total.milliseconds += state.milliseconds;
        total.tally.absorb(state.tally);
    }
    let mut store = Store::open(out)?;
    for folder in campaigns.iter().flat_map(|campaign| folders(&campaign.join("findings"))) {
        store.add(Finding::read(&folder)?)?;
        for similar in folders(&folder.join("similar")) {
            let mut finding = Finding::read(&similar)?;
            finding.record.hits = 0;
            store.add(finding)?;
        }
    }
    write_json(&out.join("campaign.json"), &total)?;
    Ok(summarise(&total, &store))
}
