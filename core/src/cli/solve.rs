//! `solve`: answers the queries of a script.

use super::eliminate::{self, Targets};
use super::files;
use crate::api::Verb;
use crate::{Error, Options};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// An SMT-LIB script, or - to answer each command of standard input as it arrives
    #[arg(value_name = "IN")]
    input: PathBuf,
    #[command(flatten)]
    targets: Targets,
    #[command(flatten)]
    options: Options,
}

pub fn run(arguments: Arguments) -> Result<(), Error> {
    let Arguments { input, targets, options } = arguments;
    let job = eliminate::process(Verb::Solve, &input, &targets, &options)?;
    files::print(match job.task.problem.settled() {
        Some(true) => "sat\n",
        Some(false) => "unsat\n",
        None => "unknown\n",
    })?;
    std::mem::forget(job);
    Ok(())
}
