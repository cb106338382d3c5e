//! Runs quell beside other solvers on any folders, in one run, and writes a table and a plot.

mod contestant;
mod plot;
mod stability;
mod table;

use clap::{Parser, ValueEnum};
use contestant::{Attempt, Contestant};
use rayon::prelude::*;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;
use std::{fs, io};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Contest {
    /// Certified answers, beside those of z3, cvc5 and Yices.
    Solve,
    /// Certified eliminations, beside z3's tactics `qe2` and `qe`.
    Qe,
    /// The default of `simplify`, beside z3's `(then simplify qe-light nnf)`.
    Simplify,
    /// `solve` in the default and the twelve other configurations.
    Configurations,
    /// Answers that change when assertions are shuffled and symbols renamed, beside z3's.
    Stability,
}

/// Measures quell beside the solvers on the PATH. It runs the `quell` and `quell-check` that lie
/// beside it, and exits with 1 if a certificate is rejected or two answers differ.
#[derive(Parser)]
struct Arguments {
    contest: Contest,
    /// Searched for `.smt2` files. The folder that holds a file is its family.
    #[arg(required = true)]
    folders: Vec<PathBuf>,
    /// Where `table.md`, `cactus.svg` and `runs.tsv` go.
    #[arg(long)]
    out: PathBuf,
    /// The time limit of each run.
    #[arg(long, default_value_t = 10)]
    seconds: u64,
    /// Take only every N-th file.
    #[arg(long, default_value_t = 1, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    every: u32,
    /// For `stability`, take this many evenly spaced queries of each file.
    #[arg(long, default_value_t = 10, value_name = "N")]
    queries: usize,
    #[arg(long, default_value_t = 1)]
    jobs: usize,
}

/// One file, and each contestant's attempt at it. The first is quell's.
struct Row {
    path: PathBuf,
    attempts: Vec<Attempt>,
}

/// What went wrong among attempts at one problem.
fn fault<'a>(attempts: impl Iterator<Item = &'a Attempt> + Clone) -> Option<&'a str> {
    let says = |answer| attempts.clone().any(|attempt| attempt.answer == Some(answer));
    let own = attempts.clone().find_map(|attempt| attempt.fault.as_deref());
    own.or((says(true) && says(false)).then_some("the answers differ"))
}

fn collect(path: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    if fs::metadata(path)?.is_dir() {
        return fs::read_dir(path)?.try_for_each(|entry| collect(&entry?.path(), files));
    }
    files.extend(path.extension().is_some_and(|e| e == "smt2").then(|| path.to_path_buf()));
    Ok(())
}

fn run(arguments: &Arguments) -> io::Result<bool> {
    let mut files = Vec::new();
    for folder in &arguments.folders {
        let named = |error: io::Error| io::Error::other(format!("{}: {error}", folder.display()));
        collect(folder, &mut files).map_err(named)?;
    }
    files.sort();
    let files: Vec<PathBuf> = files.into_iter().step_by(arguments.every as usize).collect();
    if files.is_empty() {
        return Err(io::Error::other("the folders hold no .smt2 file"));
    }
    fs::create_dir_all(&arguments.out)?;
    let (contestants, limit) =
        (Contestant::all(arguments.contest)?, Duration::from_secs(arguments.seconds));
    let names: Vec<&str> = contestants.iter().map(|contestant| contestant.name.as_str()).collect();
    let (table, runs, faults): (_, _, Vec<String>) = if arguments.contest == Contest::Stability {
        let measure =
            |path: PathBuf| stability::trials(&path, arguments.queries, &contestants, limit);
        let trials: Vec<_> = each(files, arguments.jobs, measure)?.into_iter().flatten().collect();
        let faults = trials.iter().filter_map(stability::Trial::fault).collect();
        (stability::markdown(&names, &trials), stability::runs(&names, &trials), faults)
    } else {
        let rows = each(files, arguments.jobs, |path| {
            let attempts = contestants.iter().map(|contestant| contestant.attempt(&path, limit));
            Ok(Row { attempts: attempts.collect::<io::Result<_>>()?, path })
        })?;
        fs::write(arguments.out.join("cactus.svg"), plot::cactus(&names, &rows, limit))?;
        let fault =
            |row: &Row| Some(format!("{}: {}", row.path.display(), fault(row.attempts.iter())?));
        let faults = rows.iter().filter_map(fault).collect();
        (table::markdown(&names, &rows), table::runs(&names, &rows), faults)
    };
    print!("{table}");
    fs::write(arguments.out.join("table.md"), table)?;
    fs::write(arguments.out.join("runs.tsv"), runs)?;
    faults.iter().for_each(|fault| eprintln!("{fault}"));
    Ok(faults.is_empty())
}

fn each<T: Send>(
    files: Vec<PathBuf>,
    jobs: usize,
    measure: impl Fn(PathBuf) -> io::Result<T> + Send + Sync,
) -> io::Result<Vec<T>> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs).build();
    pool.map_err(io::Error::other)?
        .install(|| files.into_par_iter().with_max_len(1).map(measure).collect())
}

fn main() -> ExitCode {
    match run(&Arguments::parse()) {
        Ok(clean) => ExitCode::from(u8::from(!clean)),
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}
