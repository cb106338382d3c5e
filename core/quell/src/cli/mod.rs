//! The command line. Each subcommand has a file, with its `Arguments` and its `run`.

mod batch;
mod certificate;
mod eliminate;
mod explain;
mod files;
mod interrupt;
mod place;
mod project;
mod qe;
mod repair;
mod solve;
mod validate;

pub use solve::run_as_z3;

use crate::Error;
use crate::api::{Verb, guard, silence_panics};
use clap::{Args, CommandFactory, Parser};
use std::process::ExitCode;

/// Removes quantifiers from SMT-LIB problems, with a certificate of every step
#[derive(Parser)]
#[command(
    name = "quell",
    version,
    after_help = "Examples:
  quell simplify in.smt2 -o out.smt2 --cert out.cert
  quell-check in.smt2 out.smt2 out.cert
  quell qe in.smt2
  quell solve in.smt2 --solver z3

Exit status: 0 for success, 1 for an internal error, 2 for bad usage or bad input."
)]
enum Command {
    /// Write an equisatisfiable script with fewer quantifiers
    #[command(after_help = "Examples:
  quell simplify in.smt2 | z3 -in
  quell simplify in.smt2 -o out.smt2 --cert out.cert --passes ground,qel
  quell simplify in.smt2 --query 3 --stats why.json
  quell simplify problems/ --out-dir simplified/ --jobs 8")]
    Simplify(eliminate::Arguments),

    /// Write an equivalent script, quantifier-free where the theory allows
    #[command(after_help = "Examples:
  quell qe in.smt2 -o out.smt2 --cert out.cert
  quell qe in.smt2 --passes qel --stats witnesses.json
  quell qe in.smt2 --method cooper --time-limit 10
  quell qe in.smt2 --vars a,b")]
    Qe(qe::Arguments),

    /// Write the quantifier-free instances that refute a query
    #[command(after_help = "Examples:
  quell instantiate in.smt2 --time-limit 10 | yices-smt2
  quell instantiate in.smt2 --query 3 -o out.smt2 --cert out.cert")]
    Instantiate(eliminate::Arguments),

    /// Answer each query with sat, unsat or unknown
    #[command(after_help = "Examples:
  quell solve in.smt2 --time-limit 10 --memory-limit 1000 --jobs 2
  quell solve in.smt2 -o out.smt2 --cert out.cert
  quell solve in.smt2 --answers in.answers && quell-check in.smt2 in.answers
  quell solve - --solver 'z3 -T:10'")]
    Solve(solve::Arguments),

    /// Take constants out of a script, around one of its models
    #[command(after_help = "Examples:
  z3 -model in.smt2 | quell project in.smt2 --vars a,b --model -
  quell project in.smt2 --vars a,b --model in.model -o out.smt2 --cert out.cert")]
    Project(project::Arguments),

    /// Turn a solver's model of the output into a model of the input
    #[command(after_help = "Example:
  quell simplify in.smt2 -o out.smt2 --cert out.cert
  z3 -model out.smt2 | quell repair in.smt2 out.cert -")]
    Repair(repair::Arguments),

    /// Certify another solver's model or invariants, or show where they fail
    #[command(after_help = "Examples:
  z3 -model in.smt2 | quell validate in.smt2 -
  quell validate in.smt2 in.model -o out.smt2 --cert out.cert

Exit status: 0 for a certified model, 1 for one that fails or stays undecided, 2 for bad input.")]
    Validate(validate::Arguments),

    /// Show what a certificate does and why, or have a solver confirm it
    #[command(after_help = "Examples:
  quell explain in.smt2 out.cert
  quell explain in.smt2 out.cert --at 120
  quell explain in.smt2 out.cert --confirm z3
  quell explain in.smt2 out.cert --step 2 --smt2 | z3 -in
  quell explain in.smt2 out.cert --html steps.html")]
    Explain(explain::Arguments),

    /// Convert a certificate to JSON, or back
    #[command(after_help = "Examples:
  quell certificate to-json out.cert | jq .certificate.steps
  quell certificate from-json out.json -o out.cert")]
    Certificate(certificate::Arguments),

    /// Print a script that completes quell's arguments in a shell
    #[command(after_help = "Example:
  quell completions bash > ~/.local/share/bash-completion/completions/quell")]
    Completions { shell: clap_complete::Shell },
}

/// The whole of the `quell` program.
pub fn run() -> ExitCode {
    let command = parse_usual().unwrap_or_else(Command::parse);
    silence_panics();
    match guard(|| dispatch(command)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            files::report(format_args!("error: {error}"));
            ExitCode::from(if error.rejected || error.internal { 1 } else { 2 })
        }
    }
}

/// A correct call of one of the commands that are run over many files. Building the parsers of
/// all commands takes as long as a small problem does, and only help and errors need them.
fn parse_usual() -> Option<Command> {
    fn parse<A: Args>() -> Option<A> {
        let parser = A::augment_args(clap::Command::new("quell"));
        let mut matches = parser.try_get_matches_from(std::env::args_os().skip(1)).ok()?;
        A::from_arg_matches_mut(&mut matches).ok()
    }
    match std::env::args_os().nth(1)?.to_str()? {
        "simplify" => parse().map(Command::Simplify),
        "qe" => parse().map(Command::Qe),
        "solve" => parse().map(Command::Solve),
        _ => None,
    }
}

fn dispatch(command: Command) -> Result<(), Error> {
    match command {
        Command::Simplify(arguments) => eliminate::run(Verb::Simplify, arguments),

        Command::Qe(arguments) => qe::run(arguments),

        Command::Instantiate(arguments) => eliminate::run(Verb::Instantiate, arguments),

        Command::Solve(arguments) => solve::run(arguments),

        Command::Project(arguments) => project::run(arguments),

        Command::Repair(arguments) => repair::run(&arguments),

        Command::Validate(arguments) => validate::run(arguments),

        Command::Explain(arguments) => explain::run(&arguments),

        Command::Certificate(arguments) => certificate::run(&arguments),

        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "quell", &mut script);
            files::print(script)
        }
    }
}
