//! Runs an outside solver on a file, for the session to consult.

use super::process;
use crate::Error;
use crate::cli::{files, interrupt};
use crate::session::Adviser;
use quell_logic::Budget;
use std::io::{self, Read, Seek, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const SOLVER: &str = "QUELL_SOLVER";
const CERTIFIED_ONLY: &str = "QUELL_CERTIFIED_ONLY";

/// What the command line says about an adviser.
#[derive(clap::Args, Default)]
pub struct Advising {
    /// Ask this program what quell can't decide at once, and try to certify its answer; the
    /// problem's path is added as the last word [default: $QUELL_SOLVER]
    #[arg(long, value_name = "COMMAND", conflicts_with = "out_dir")]
    solver: Option<Words>,
    /// Say unknown where the answer of that program stays uncertified
    #[arg(long, conflicts_with = "no_verify")]
    certified_only: bool,
}

impl Advising {
    /// The environment says what the command line leaves open. An empty variable counts as unset.
    pub fn adviser(&self) -> Result<Option<Box<dyn Adviser>>, Error> {
        let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty());
        let words = match (&self.solver, variable(SOLVER)) {
            (Some(words), _) => words.clone(),
            (None, None) => return Ok(None),
            (None, Some(command)) => {
                command.to_string_lossy().parse().map_err(|why| Error::new(why).in_file(SOLVER))?
            }
        };
        let is_withheld = self.certified_only || variable(CERTIFIED_ONLY).is_some_and(|v| v != "0");
        Ok(Some(Box::new(Solver { words: words.0, is_believed: !is_withheld })))
    }
}

/// A program and its arguments.
#[derive(Clone, Debug)]
pub struct Words(Vec<String>);

impl Words {
    /// The same program, started by a shell that has limited its data to so many megabytes.
    pub fn within(&self, memory: Option<u64>) -> Words {
        let shell = memory.filter(|_| cfg!(unix)).map(|size| {
            let line = format!(r#"ulimit -d {} && exec "$0" "$@""#, size.saturating_mul(1024));
            ["/bin/sh".into(), "-c".into(), line]
        });
        Words(shell.into_iter().flatten().chain(self.0.iter().cloned()).collect())
    }

    /// All that the program prints for a script, within a time.
    pub fn output(&self, script: &[u8], limit: Duration) -> Result<String, Error> {
        let solver = Solver { words: self.0.clone(), is_believed: false };
        solver.ask(script, Budget::until(Instant::now().checked_add(limit)))
    }
}

impl std::str::FromStr for Words {
    type Err = &'static str;

    fn from_str(command: &str) -> Result<Words, Self::Err> {
        let words = shlex::split(command).filter(|words| !words.is_empty());
        words.map(Words).ok_or("expected a program and its arguments, quoted as in a shell")
    }
}

struct Solver {
    words: Vec<String>,
    is_believed: bool,
}

impl Adviser for Solver {
    fn ask(&self, script: &[u8], budget: Budget) -> Result<String, Error> {
        self.run(script, budget).map_err(|error| files::failure(Path::new(self.name()), &error))
    }

    fn name(&self) -> &str {
        &self.words[0]
    }

    fn note(&self, text: &str) {
        files::report(format_args!("note: {text}"));
    }

    fn is_believed(&self) -> bool {
        self.is_believed
    }
}

impl Solver {
    /// The output goes to a file, which unlike a pipe can't fill up or be held open by a child.
    fn run(&self, script: &[u8], budget: Budget) -> io::Result<String> {
        let _uninterrupted = interrupt::defer();
        let mut input = tempfile::Builder::new().prefix("quell-").suffix(".smt2").tempfile()?;
        input.write_all(script)?;
        let mut output = tempfile::tempfile()?;
        let mut command = Command::new(self.name());
        command.args(&self.words[1..]).arg(input.path());
        // The name may lead to quell itself, which must then neither ask on nor keep records.
        command.env_remove(SOLVER).env_remove("QUELL_ARCHIVE");
        command.stdin(Stdio::null()).stdout(output.try_clone()?);
        process::run(&mut command, input.path(), budget)?;
        let mut bytes = Vec::new();
        output.rewind()?;
        output.take(quell_smtlib::MAX_BYTES as u64).read_to_end(&mut bytes)?;
        Ok(String::from_utf8_lossy(&bytes).into())
    }
}
