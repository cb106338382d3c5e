//! `quell-z3`: a session behind z3's command line.
//!
//! Clients mix standard error into the replies, so all goes to standard output, errors too.

use super::archive;
use super::session::Shell;
use crate::api::{decode, guard, silence_panics};
use crate::cli::eliminate::Targets;
use crate::cli::files;
use crate::session::{Interpreter, Response, Z3_VERSION};
use crate::{Error, Options};
use std::cell::Cell;
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

const USAGE: &str = "\
Stands in for z3 under a verifier, and has each answer checked before it gives it.

Usage: quell-z3 [OPTION…] [KEY=VALUE…] FILE
       quell-z3 [OPTION…] [KEY=VALUE…] -in

  -smt2        the input is SMT-LIB, as it always is
  -in          answer each command of standard input as it arrives
  -T:SECONDS   print `timeout` and end after this time
  -t:MS        the time limit of each query
  -memory:MB   the memory limit of each query
  -st          print statistics at the end
  -version     print the version
  smt.threads=N  run N strategies side by side on each query
  KEY=VALUE    as (set-option :KEY VALUE)

Environment:
  QUELL_ARCHIVE=DIR     leave the script and its answers there, for `quell-check --archive DIR`
  QUELL_SOLVER=COMMAND  ask this program what quell can't decide, and try to certify its answer
  QUELL_CERTIFIED_ONLY=1  say unknown where that answer stays uncertified

Example:
  QUELL_ARCHIVE=proofs boogie /z3exe:$(which quell-z3) program.bpl
";

/// What a query gets to notice the end of `-T` by itself.
const GRACE: Duration = Duration::from_millis(200);

/// How a session that stands in for z3 ends.
#[derive(Default)]
pub struct Manner {
    end: Option<Instant>,
    has_statistics: bool,
    has_error: Cell<bool>,
}

#[derive(Default)]
struct Arguments {
    input: Option<PathBuf>,
    parameters: Vec<(String, String)>,
    manner: Manner,
    /// What to print in place of a session.
    notice: Option<String>,
}

impl Manner {
    pub fn note_error(&self) {
        self.has_error.set(true);
    }

    pub fn stop_if_late(&self, response: &Response) {
        if response.satisfiable.is_none() && self.end.is_some_and(|end| Instant::now() >= end) {
            time_out();
        }
    }

    pub fn conclude(&self, interpreter: &Interpreter) -> Result<(), Error> {
        if self.has_statistics { files::print(interpreter.statistics() + "\n") } else { Ok(()) }
    }
}

/// The archive is valid at every moment, so nothing needs finishing.
fn time_out() -> ! {
    let _last_word = std::io::stdout().lock();
    files::print("timeout\n").ok();
    std::process::exit(0)
}

impl Arguments {
    fn parse(words: impl Iterator<Item = OsString>) -> Result<Arguments, Error> {
        let (mut arguments, mut are_files) = (Arguments::default(), false);
        for word in words {
            let text = word.to_str().filter(|_| !are_files).unwrap_or_default();
            if text == "--" {
                are_files = true;
            } else if text.starts_with('-') {
                arguments.flag(text)?;
            } else if let Some((key, value)) = text.split_once('=')
                && !key.contains(['/', '\\'])
                && !value.ends_with(".smt2")
            {
                arguments.parameters.push((key.into(), value.into()));
            } else {
                arguments.read(word.into())?;
            }
        }
        Ok(arguments)
    }

    fn read(&mut self, input: PathBuf) -> Result<(), Error> {
        match self.input.replace(input) {
            Some(_) => Err(Error::new("expected one file, or -in")),
            None => Ok(()),
        }
    }

    fn flag(&mut self, word: &str) -> Result<(), Error> {
        let flag = word.trim_start_matches('-');
        let (name, value) = flag.split_once(':').unwrap_or((flag, ""));
        let number = || {
            let complaint = || Error::new(format!("`{word}` needs a number, as in -{name}:10"));
            value.parse::<u64>().map_err(|_| complaint())
        };
        match name {
            "smt2" | "nw" | "v" => {}
            "in" => self.read("-".into())?,
            "st" => self.manner.has_statistics = true,
            "T" => {
                let limit = Some(Duration::from_secs(number()?)).filter(|limit| !limit.is_zero());
                self.manner.end = limit.and_then(|limit| Instant::now().checked_add(limit));
            }
            "t" => self.parameters.push(("timeout".into(), number()?.to_string())),
            "memory" => self.parameters.push(("memory_max_size".into(), number()?.to_string())),
            "version" => {
                let (bits, own) = (usize::BITS, env!("CARGO_PKG_VERSION"));
                let line = format!("Z3 version {Z3_VERSION} - {bits} bit - quell {own}\n");
                self.notice = Some(line);
            }
            "h" | "?" | "help" => self.notice = Some(USAGE.into()),
            _ => return Err(Error::new(format!("unknown option `{word}`; -h lists the options"))),
        }
        Ok(())
    }

    /// Says whether every command could be carried out.
    fn run(self) -> Result<bool, Error> {
        let Arguments { input, parameters, manner, notice } = self;
        if let Some(notice) = notice {
            return files::print(notice).map(|()| true);
        }
        let input = input.ok_or_else(|| Error::new("expected a file, or -in"))?;
        if let Some(end) = manner.end {
            std::thread::spawn(move || {
                std::thread::sleep(end.saturating_duration_since(Instant::now()) + GRACE);
                time_out()
            });
        }
        let targets = Targets { quiet: true, ..Targets::default() };
        let mut shell = Shell::new(&input, &targets, None, archive::from_environment().as_deref())?;
        shell.z3 = Some(&manner);
        let threads = parameters.iter().rfind(|(key, _)| key.eq_ignore_ascii_case("smt.threads"));
        let jobs = threads.and_then(|(_, count)| count.parse().ok());
        let mut interpreter = Interpreter::new(&Options { jobs, ..Options::default() });
        interpreter.adviser = super::Advising::default().adviser()?;
        interpreter.imitate_z3(&parameters, manner.end);
        let file = (!files::is_stream(&input)).then(|| files::read(&input).and_then(decode));
        shell.run(interpreter, file.transpose()?)?;
        Ok(!manner.has_error.get())
    }
}

/// The whole of the `quell-z3` program.
pub fn run_as_z3() -> ExitCode {
    files::silence();
    silence_panics();
    match guard(|| Arguments::parse(std::env::args_os().skip(1))?.run()) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(1),
        Err(error) => {
            let message = error.to_string().replace('"', "\"\"").replace('\n', " ");
            files::print(format!("(error \"{message}\")\n")).ok();
            ExitCode::from(2)
        }
    }
}
