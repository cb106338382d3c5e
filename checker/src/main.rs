//! `quell-check IN OUT CERTIFICATE`, `quell-check IN ANSWERS` and `quell-check --archive DIR`.
#![forbid(unsafe_code)]

mod archive;

use quell_checker::{Error, check_answers, verify};
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::ExitCode;

const USAGE: &str = "\
Verifies that a certificate of quell turns the SMT-LIB script IN into OUT,
or that a file of answers proves what it says of each query of IN,
or that all the answers in an archive do.

Usage: quell-check IN OUT CERTIFICATE
       quell-check IN ANSWERS
       quell-check --archive DIR [--expect unsat]

One of the files may be `-`, for standard input. The exit code is 0 if the
certificate is verified, 1 if it is rejected, and 2 for bad usage, a malformed IN,
or a file that can't be read or written. With `--expect unsat` it is 1 also if a
query is not proved unsatisfiable.

Examples:
  quell simplify problem.smt2 -o simple.smt2 --cert simple.cert
  quell-check problem.smt2 simple.smt2 simple.cert

  quell solve problem.smt2 --answers problem.answers
  quell-check problem.smt2 problem.answers

  QUELL_ARCHIVE=proofs boogie /z3exe:$(which quell-z3) program.bpl
  quell-check --archive proofs --expect unsat";

const MAX_FILE_BYTES: u64 = 1 << 31;

fn complaint(path: &Path, fault: impl std::fmt::Display) -> String {
    format!("{}: {fault}", path.display())
}

fn read(path: impl AsRef<Path>) -> Result<Vec<u8>, String> {
    let path = path.as_ref();
    let read = || -> io::Result<Vec<u8>> {
        let (source, size): (Box<dyn Read>, _) = match path.as_os_str() == "-" {
            true => (Box::new(io::stdin()), 0),
            false => (Box::new(File::open(path)?), path.metadata()?.len()),
        };
        let mut bytes = vec![];
        if size < MAX_FILE_BYTES {
            bytes.try_reserve_exact(size as usize + 1)?;
            if (source.take(MAX_FILE_BYTES).read_to_end(&mut bytes)? as u64) < MAX_FILE_BYTES {
                return Ok(bytes);
            }
        }
        Err(io::Error::other("a file must be smaller than 2 GiB"))
    };
    read().map_err(|error| complaint(path, error))
}

/// The exit code with what goes to standard output, or else a complaint.
type Ending = Result<(u8, String), String>;

fn run(arguments: &[OsString]) -> Ending {
    match arguments {
        [flag] if flag == "--help" || flag == "-h" => Ok((0, USAGE.into())),
        [flag] if flag == "--version" || flag == "-V" => {
            Ok((0, format!("quell-check {}", env!("CARGO_PKG_VERSION"))))
        }
        _ if arguments.iter().filter(|&path| path == "-").count() > 1 => Err(USAGE.into()),
        [flag, folder, rest @ ..] if flag == "--archive" => match rest {
            [] => archive::check(folder.as_ref(), false),
            _ if rest == ["--expect", "unsat"] => archive::check(folder.as_ref(), true),
            _ => Err(USAGE.into()),
        },
        [input, answers] => {
            let answers = read(answers)?;
            // A script or a certificate here means that one of three arguments was forgotten.
            if !answers.contains(&0) || answers.starts_with(b"quell\0") {
                return Err(USAGE.into());
            }
            match check_answers(&read(input)?, &answers) {
                Ok(outcomes) => {
                    let lines: String = outcomes.iter().map(|line| format!("\n{line}")).collect();
                    Ok((0, format!("verified answers{lines}")))
                }
                Err(failure) => match failure.error {
                    Error::MalformedInput(error) => Err(format!("{}:{error}", input.display())),
                    _ => Ok((1, format!("rejected\n{failure}"))),
                },
            }
        }
        [input, output, certificate] => {
            match verify(&read(input)?, Some(&read(output)?), &read(certificate)?) {
                Ok(report) => Ok((0, report.to_string())),
                Err(Error::MalformedInput(error)) => Err(format!("{}:{error}", input.display())),
                Err(Error::UnreadableOutput(error)) => {
                    Ok((1, format!("rejected\n{}:{error}", output.display())))
                }
                Err(error) => Ok((1, format!("rejected\n{error}"))),
            }
        }
        _ => Err(USAGE.into()),
    }
}

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let complaint = match run(&arguments) {
        Ok((code, report)) => match io::stdout().write_all((report + "\n").as_bytes()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                format!("standard output: {error}")
            }
            // The exit code is the verdict, also if the reader has closed its pipe.
            _ => return code.into(),
        },
        Err(complaint) => complaint,
    };
    _ = writeln!(io::stderr(), "{complaint}");
    2.into()
}
