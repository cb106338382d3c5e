//! `project`: takes constants out of a script, around one of its models.

use super::eliminate::Targets;
use super::{files, place};
use crate::{Error, Options, Projector};
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
pub struct Arguments {
    /// An SMT-LIB script, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The declared constants to take out, with commas between them
    #[arg(long, value_name = "NAMES", required = true)]
    vars: Vec<String>,
    /// A model of the script as z3, cvc5, Yices or SMTInterpol print it, or - for standard input
    #[arg(long, value_name = "FILE")]
    model: PathBuf,
    /// Project only the Nth query, counted from 1
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    query: Option<u32>,
    /// Give up after so many seconds
    #[arg(long, value_name = "SECONDS", value_parser = crate::api::seconds)]
    time_limit: Option<Duration>,
    /// Give up once the work holds this many megabytes
    #[arg(long, value_name = "MB", value_parser = crate::api::megabytes)]
    memory_limit: Option<u64>,
    /// Skip the check of the result by the checker's code
    #[arg(long)]
    no_verify: bool,
    #[command(flatten)]
    targets: Targets,
}

pub fn run(arguments: Arguments) -> Result<(), Error> {
    let Arguments { input, vars, model, query, time_limit, memory_limit, no_verify, mut targets } =
        arguments;
    if files::is_stream(&input) && files::is_stream(&model) {
        return Err(Error::new("only one file can come from standard input"));
    }
    targets.output.get_or_insert_with(|| "-".into());
    place::check_targets(&[&input, &model], &targets.paths())?;
    let (script, text) = (files::read(&input)?, files::read(&model)?);
    let variables: Vec<&str> = vars.iter().flat_map(|list| names(list)).collect();
    let options = Options { query, time_limit, memory_limit, no_verify, ..Options::default() };
    let work =
        || Projector::new(&script, &options)?.into_job(&variables, &text, &files::name(&model));
    let job = targets.write(&script, &options, work);
    job.map(std::mem::forget).map_err(|error| error.in_file(files::name(&input)))
}

/// Splits at the commas that are not between bars.
pub fn names(list: &str) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let is_separator = move |character| {
        is_quoted ^= character == '|';
        character == ',' && !is_quoted
    };
    list.split(is_separator).map(str::trim).filter(|name| !name.is_empty())
}
