//! Works on many files at once. One that fails does not stop the rest.

use super::eliminate::{Targets, process};
use super::{files, place};
use crate::api::{Job, Verb, guard};
use crate::{Error, Options, Summary};
use indicatif::{ProgressBar, ProgressStyle};
use quell_logic::term::Set;
use rayon::prelude::*;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Instant;

#[derive(clap::Args)]
#[command(next_help_heading = "Batches")]
pub struct Batch {
    /// Take several files and folders, and write each script and its .cert file under this folder
    #[arg(long, value_name = "DIR", conflicts_with_all = ["output", "cert"])]
    out_dir: Option<PathBuf>,
    /// Work on this many files at once [default: one per processor]. Without --out-dir, `solve`
    /// runs this many strategies side by side on each query
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

impl Batch {
    /// The threads that one query may have, if that was asked for.
    pub fn jobs_of_query(&self) -> Option<NonZeroUsize> {
        self.jobs.filter(|_| self.out_dir.is_none())
    }

    /// The one input, unless this is a batch.
    pub fn single<'a>(&self, inputs: &'a [PathBuf]) -> Result<Option<&'a Path>, Error> {
        match (&self.out_dir, inputs) {
            (Some(_), _) => Ok(None),
            (None, [input]) if files::is_stream(input) || !input.is_dir() => Ok(Some(input)),
            (None, _) => Err(Error::new("a folder or several files need --out-dir")),
        }
    }
}

/// An input, and where its script goes or why it can't.
struct Item {
    input: PathBuf,
    output: Result<PathBuf, Error>,
}

/// One line of the closing table, and one entry of `--stats`.
#[derive(serde::Serialize)]
struct Row {
    file: String,
    result: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    #[serde(flatten)]
    summary: Option<Summary>,
    #[serde(skip)]
    milliseconds: u128,
}

pub fn run(
    verb: Verb,
    inputs: &[PathBuf],
    batch: &Batch,
    targets: &Targets,
    options: &Options,
) -> Result<(), Error> {
    let folder = batch.out_dir.as_deref().expect("a batch has a folder");
    let items = plan(inputs, folder)?;
    let paths: Vec<&Path> = items.iter().map(|item| &*item.input).collect();
    place::check_targets(&paths, &targets.paths())?;
    let threads = batch.jobs.or(std::thread::available_parallelism().ok()).map_or(1, usize::from);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.min(items.len()));
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} files, {elapsed}");
    let bar = ProgressBar::new(items.len() as u64).with_style(style.map_err(Error::new)?);
    let work = |item: &Item| {
        let row = work(verb, item, targets, options);
        if let Some(error) = &row.error {
            bar.suspend(|| files::report(format_args!("error: {error}")));
        }
        bar.inc(1);
        row
    };
    let all = || items.par_iter().with_max_len(1).map(work).collect();
    let rows: Vec<Row> = pool.build().map_err(Error::new)?.install(all);
    bar.finish_and_clear();
    if !targets.quiet {
        files::report(table(&rows));
    }
    if let Some(path) = &targets.stats {
        let json = serde_json::to_string_pretty(&rows).map_err(Error::new)? + "\n";
        files::write_all(&[(path, json.as_bytes())])?;
    }
    match rows.iter().filter(|row| row.error.is_some()).count() {
        0 => Ok(()),
        failed => Err(Error::new(format!("{failed} of {} files failed", rows.len()))),
    }
}

/// Finds the inputs, and gives each a place that no input and no other result has.
fn plan(inputs: &[PathBuf], folder: &Path) -> Result<Vec<Item>, Error> {
    if inputs.iter().any(|input| files::is_stream(input)) {
        return Err(Error::new("a batch can't read standard input"));
    }
    let (mut items, results) = (Vec::new(), place::identity(folder));
    for input in inputs {
        let name = input.file_name().map(PathBuf::from);
        let name = name.or_else(|| place::identity(input).file_name().map(PathBuf::from));
        let output = folder.join(name.unwrap_or_default());
        match (input.is_dir(), inputs.len()) {
            (true, 1) => walk(input, folder, &results, &mut items),
            (true, _) => walk(input, &output, &results, &mut items),
            (false, _) => items.push(Item { input: input.clone(), output: Ok(output) }),
        }
    }
    if items.is_empty() {
        return Err(Error::new("no .smt2 file was found"));
    }
    std::fs::create_dir_all(folder).map_err(|error| files::failure(folder, &error))?;
    let read: Set<PathBuf> = items.iter().map(|item| place::identity(&item.input)).collect();
    let mut written = Set::default();
    for item in &mut items {
        let Ok(output) = item.output.clone() else { continue };
        for target in [certificate_path(&output), output] {
            let place = place::identity(&target);
            let conflict = match read.contains(&place) {
                true => "would overwrite an input",
                false if written.insert(place) => continue,
                false => "is taken by another result",
            };
            item.output = Err(Error::new(format!("{} {conflict}", target.display())));
        }
    }
    Ok(items)
}

/// Adds the scripts under a folder, but for earlier results. Links to folders could form a cycle.
fn walk(folder: &Path, mirror: &Path, results: &Path, items: &mut Vec<Item>) {
    let entries = std::fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let mut entries = entries.unwrap_or_else(|error| {
        items.push(Item { input: folder.into(), output: Err(files::failure(folder, &error)) });
        Vec::new()
    });
    entries.sort_by_key(std::fs::DirEntry::file_name);
    for entry in entries {
        let (input, output) = (entry.path(), mirror.join(entry.file_name()));
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            if place::identity(&input) != results {
                walk(&input, &output, results, items);
            }
        } else if input.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("smt2")) {
            items.push(Item { input, output: Ok(output) });
        }
    }
}

fn certificate_path(output: &Path) -> PathBuf {
    output.with_extension("cert")
}

fn work(verb: Verb, item: &Item, targets: &Targets, options: &Options) -> Row {
    let (start, file) = (Instant::now(), files::name(&item.input));
    let attempt = || {
        let output = item.output.clone()?;
        let folder = output.parent().expect("it is under the batch's folder");
        std::fs::create_dir_all(folder).map_err(|error| files::failure(folder, &error))?;
        let cert = Some(certificate_path(&output));
        let own = Targets { output: Some(output), cert, stats: None, ..*targets };
        let job = process(&item.input, &own, options, |bytes, _| Job::run(verb, bytes, options))?;
        Ok((job.task.problem.settled(), job.summary(targets.stats.is_some())))
    };
    let outcome = guard(attempt);
    if let (Err(_), Ok(output)) = (&outcome, &item.output) {
        // The results of an earlier run would look current.
        for stale in [output, &certificate_path(output)].into_iter().filter(|path| path.is_file()) {
            std::fs::remove_file(stale).ok();
        }
    }
    let result = match &outcome {
        Err(_) => "failed",
        Ok((Some(true), _)) => "sat",
        Ok((Some(false), _)) => "unsat",
        Ok(_) if verb == Verb::Solve => "unknown",
        Ok((_, summary)) if summary.variables_after == 0 => "quantifier-free",
        Ok((_, summary)) if summary.steps == 0 => "unchanged",
        Ok(_) => "simplified",
    };
    let error = outcome.as_ref().err().map(|error| error.clone().in_file(&file).to_string());
    let summary = outcome.ok().map(|(_, summary)| summary);
    Row { file, result, error, summary, milliseconds: start.elapsed().as_millis() }
}

fn table(rows: &[Row]) -> String {
    let line = |[before, after, time]: [String; 3], result: &str, file: &str| {
        format!("{before:>8} {after:>8} {time:>8}  {result:<15}  {file}")
    };
    let figures = |rows: &[Row]| {
        let sum = |count: fn(&Summary) -> usize| {
            let counts = rows.iter().filter_map(|row| row.summary.as_ref()).map(count);
            counts.reduce(|a, b| a + b).map_or("-".to_string(), |sum| sum.to_string())
        };
        let time: u128 = rows.iter().map(|row| row.milliseconds).sum();
        let time = format!("{}.{:03}", time / 1000, time % 1000);
        [sum(|summary| summary.variables_before), sum(|summary| summary.variables_after), time]
    };
    let mut lines = vec![line(["before", "after", "seconds"].map(String::from), "result", "file")];
    lines.extend(rows.chunks(1).map(|row| line(figures(row), row[0].result, &row[0].file)));
    let failed = rows.iter().filter(|row| row.error.is_some()).count();
    lines.push(line(
        figures(rows),
        "total",
        &format!("{} done, {failed} failed", rows.len() - failed),
    ));
    lines.join("\n")
}
