//! `simplify`, `qe` and `instantiate`, and the part of `solve` that writes a certificate.

use super::batch::{self, Batch};
use super::{files, place};
use crate::api::{Finished, Job, Verb, Wanted};
use crate::{Error, Options};
use std::path::{Path, PathBuf};

/// Where the results of one input go.
#[derive(clap::Args, Clone, Default)]
pub struct Targets {
    /// Write the script to this file
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Write the certificate to this file
    #[arg(long, value_name = "FILE")]
    pub cert: Option<PathBuf>,
    /// Write the summary as JSON, with every remaining variable and every witness
    #[arg(long, value_name = "FILE")]
    pub stats: Option<PathBuf>,
    /// Check each result with the checker's code, which is the default
    #[arg(long, conflicts_with = "no_verify")]
    pub verify: bool,
    /// Print no summary
    #[arg(short, long)]
    pub quiet: bool,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// An SMT-LIB script, or - for standard input
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    targets: Targets,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    batch: Batch,
}

pub fn run(verb: Verb, arguments: Arguments) -> Result<(), Error> {
    let Arguments { inputs, targets, options, batch } = &arguments;
    match batch.single(inputs)? {
        Some(_) => arguments.run_one(|bytes, options| Job::run(verb, bytes, options)),
        None => batch::run(verb, inputs, batch, targets, options),
    }
}

impl Arguments {
    /// Does the work on the one input, and reports on it.
    pub fn run_one(
        mut self,
        work: impl FnOnce(Vec<u8>, &Options) -> Result<Job, Error>,
    ) -> Result<(), Error> {
        let input = self.batch.single(&self.inputs)?.expect("it is no batch");
        if self.batch.jobs_of_query().is_some() {
            return Err(Error::new("--jobs needs --out-dir, except in `solve`"));
        }
        self.targets.output.get_or_insert_with(|| "-".into());
        let job = process(input, &self.targets, &self.options, work)?;
        if !self.targets.quiet {
            files::report(job.summary(false));
        }
        // The process is about to end, which frees the tables much faster.
        std::mem::forget(job);
        Ok(())
    }
}

impl Targets {
    pub fn paths(&self) -> Vec<&Path> {
        [&self.output, &self.cert, &self.stats].into_iter().flatten().map(|p| &**p).collect()
    }

    /// Does the work on `input`, and writes its results once they are checked.
    pub fn write(
        &self,
        input: &[u8],
        options: &Options,
        work: impl FnOnce() -> Result<Job, Error>,
    ) -> Result<Job, Error> {
        let (output, certificate) = (self.output.is_some(), self.cert.is_some());
        let wanted = Wanted { output, certificate, verdict: !options.no_verify };
        let Finished { job, output, certificate } = Finished::of(input, wanted, work)?;
        let stats = self.stats.as_ref().map(|_| serde_json::to_string_pretty(&job.summary(true)));
        let stats = stats.transpose().map_err(Error::new)?.unwrap_or_default() + "\n";
        let results = [
            (&self.output, &output[..]),
            (&self.cert, &certificate),
            (&self.stats, stats.as_bytes()),
        ];
        let wanted = results.iter().filter_map(|(path, bytes)| Some((path.as_deref()?, *bytes)));
        files::write_all(&wanted.collect::<Vec<_>>()).map(|()| job)
    }
}

pub fn process(
    input: &Path,
    targets: &Targets,
    options: &Options,
    work: impl FnOnce(Vec<u8>, &Options) -> Result<Job, Error>,
) -> Result<Job, Error> {
    place::check_targets(&[input], &targets.paths())?;
    let bytes = files::read(input)?;
    let job = targets.write(&bytes, options, || work(bytes.clone(), options));
    job.map_err(|error| error.in_file(files::name(input)))
}
