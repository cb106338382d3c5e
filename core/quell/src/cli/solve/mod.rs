//! `solve`: answers the queries of a script, as a solver would.

mod archive;
mod outside;
mod process;
mod session;
mod stream;
mod z3;

pub use outside::Words;
pub use z3::run_as_z3;

use super::batch::{self, Batch};
use super::eliminate::Targets;
use super::{files, place};
use crate::api::{Verb, decode};
use crate::session::{Interpreter, Response, Single};
use crate::{Error, Options};
use outside::Advising;
use quell_smtlib::{Source, Tree};
use session::Shell;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// An SMT-LIB script, or - to answer each command of standard input as it arrives
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    advising: Advising,
    /// Write one certificate for all the queries, for `quell-check IN FILE`
    #[arg(long, value_name = "FILE", conflicts_with_all = ["out_dir", "output", "cert", "query"])]
    answers: Option<PathBuf>,
    /// Leave the script and its answers in this folder, for `quell-check --archive DIR` [default: $QUELL_ARCHIVE]
    #[arg(long, value_name = "DIR", conflicts_with_all = ["out_dir", "output", "cert", "query"])]
    archive: Option<PathBuf>,
    #[command(flatten)]
    targets: Targets,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    batch: Batch,
}

pub fn run(mut arguments: Arguments) -> Result<(), Error> {
    arguments.options.jobs = arguments.batch.jobs_of_query();
    let Arguments { inputs, batch, targets, options, .. } = &arguments;
    match batch.single(inputs)? {
        Some(input) => answer(input, &arguments).map_err(|error| error.in_file(files::name(input))),
        None => batch::run(Verb::Solve, inputs, batch, targets, options),
    }
}

fn answer(input: &Path, arguments: &Arguments) -> Result<(), Error> {
    let Arguments { advising, answers, targets, options, .. } = arguments;
    let paths: Vec<&Path> = targets.paths().into_iter().chain(answers.as_deref()).collect();
    place::check_targets(&[input], &paths)?;
    if answers.as_deref().is_some_and(files::is_stream) {
        return Err(
            Error::new("the replies go there, so --answers needs a file").in_file("<stdout>")
        );
    }
    if targets.output.is_some() || targets.cert.is_some() || options.query.is_some() {
        return one_query(input, &files::read(input)?, arguments);
    }
    let (mut file, archive) = (None, arguments.archive.clone().or_else(archive::from_environment));
    if !files::is_stream(input) {
        let bytes = files::read(input)?;
        if targets.stats.is_some()
            && answers.is_none()
            && archive.is_none()
            && !has_several_queries(&decode(bytes.clone())?)
        {
            return one_query(input, &bytes, arguments);
        }
        file = Some(decode(bytes)?);
    }
    let mut interpreter = Interpreter::new(options);
    interpreter.adviser = advising.adviser()?;
    Shell::new(input, targets, answers.as_deref(), archive.as_deref())?.run(interpreter, file)
}

fn has_several_queries(source: &Source) -> bool {
    let mut tree = Tree::new(source.text());
    let heads = std::iter::from_fn(|| Some(tree.advance().ok()??.head().starts_with("check-sat")));
    heads.filter(|&is_query| is_query).nth(1).is_some()
}

/// Answers the one query that a certificate is about, and the requests that follow it.
fn one_query(input: &Path, bytes: &[u8], arguments: &Arguments) -> Result<(), Error> {
    let Arguments { advising, targets, options, .. } = arguments;
    let adviser = advising.adviser()?;
    let mut single = Single::new(bytes, options, adviser.as_deref());
    let mut job = targets.write(bytes, options, || single.solve())?;
    let is_own = job.task.problem.settled().is_some();
    let (response, replies) = single.conclude(&mut job)?;
    if !is_own && response.satisfiable.is_some() && targets.cert.is_some() {
        files::report("note: the certificate covers only the problem that remains");
    }
    files::print([format!("{response}\n").as_bytes(), &replies].concat())?;
    report(&response, input, targets, || "the query".into());
    // The process is about to end, which frees the tables much faster.
    std::mem::forget(job);
    Ok(())
}

/// Tells standard error of a fault, and where the instances went if they brought no answer.
fn report(response: &Response, input: &Path, targets: &Targets, query: impl Fn() -> String) {
    if let Some(fault) = &response.fault {
        files::report(format_args!(
            "error: {}: {}",
            query(),
            fault.clone().in_file(files::name(input))
        ));
    }
    if let (Some(reason), false) = (response.reason, targets.quiet)
        && !response.profile.quantifiers.is_empty()
    {
        files::report(format_args!("{} is unknown: {reason}\n{}", query(), response.profile));
    }
}
