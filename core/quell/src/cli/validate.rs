//! `validate`: certifies another solver's model or invariants.

use super::eliminate::Targets;
use super::repair::check_streams;
use super::{files, place};
use crate::api::Job;
use crate::{Error, Options};
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
pub struct Arguments {
    /// An SMT-LIB script, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// A model or invariants as z3, cvc5, Yices, Eldarica or Golem print them, or - for standard input
    model: PathBuf,
    /// Write the script that the certificate leads to, in which every assertion is true
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Write the certificate to this file
    #[arg(long, value_name = "FILE")]
    cert: Option<PathBuf>,
    /// Take the Nth query, counted from 1
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    query: Option<u32>,
    /// Give up after so many seconds
    #[arg(long, value_name = "SECONDS", value_parser = crate::api::seconds)]
    time_limit: Option<Duration>,
    /// Give up once the work holds this many megabytes
    #[arg(long, value_name = "MB", value_parser = crate::api::megabytes)]
    memory_limit: Option<u64>,
}

pub fn run(arguments: Arguments) -> Result<(), Error> {
    let Arguments { input, model, output, cert, query, time_limit, memory_limit } = arguments;
    let (targets, options) = (
        Targets { output, cert, ..Targets::default() },
        Options { query, time_limit, memory_limit, ..Options::default() },
    );
    check_streams(&[&input, &model])?;
    place::check_targets(&[&input, &model], &targets.paths())?;
    let (script, text) = (files::read(&input)?, files::read(&model)?);
    let work = || Job::validate(script.clone(), text, &files::name(&model), &options);
    targets.write(&script, &options, work).map_err(|error| error.in_file(files::name(&input)))?;
    files::print("sat\n")
}
