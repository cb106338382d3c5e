//! `quell-check IN OUT CERTIFICATE`.
#![forbid(unsafe_code)]

use quell_checker::{Error, check};
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Write};
use std::process::ExitCode;

const USAGE: &str = "\
Verifies that a certificate of quell turns the SMT-LIB script IN into OUT.

Usage: quell-check IN OUT CERTIFICATE

One of the files may be `-`, for standard input. The exit code is 0 if the
certificate is verified, 1 if it is rejected, and 2 for bad usage or a malformed IN.

Example:
  quell simplify problem.smt2 -o simple.smt2 --cert simple.cert
  quell-check problem.smt2 simple.smt2 simple.cert";

const MAX_FILE_BYTES: u64 = 1 << 31;

fn read(path: &OsString) -> Result<Vec<u8>, String> {
    let read = || -> io::Result<Vec<u8>> {
        let (source, size): (Box<dyn Read>, _) = match path == "-" {
            true => (Box::new(io::stdin()), 0),
            false => (Box::new(File::open(path)?), std::fs::metadata(path)?.len()),
        };
        let mut bytes = Vec::new();
        if size < MAX_FILE_BYTES {
            bytes.try_reserve_exact(size as usize + 1)?;
            if (source.take(MAX_FILE_BYTES).read_to_end(&mut bytes)? as u64) < MAX_FILE_BYTES {
                return Ok(bytes);
            }
        }
        Err(io::Error::other("a file must be smaller than 2 GiB"))
    };
    read().map_err(|error| format!("{}: {error}", path.display()))
}

/// The exit code with what goes to standard output, or else a complaint.
fn run(arguments: &[OsString]) -> Result<(u8, String), String> {
    match arguments {
        [flag] if flag == "--help" || flag == "-h" => Ok((0, USAGE.into())),
        [flag] if flag == "--version" || flag == "-V" => {
            Ok((0, format!("quell-check {}", env!("CARGO_PKG_VERSION"))))
        }
        [input, output, certificate]
            if arguments.iter().filter(|&path| path == "-").count() < 2 =>
        {
            match check(&read(input)?, &read(output)?, &read(certificate)?) {
                Ok(verdict) => Ok((0, verdict.to_string())),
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
    // The exit code carries the verdict, so a closed pipe is no reason to change it.
    let (code, _) = match run(&std::env::args_os().skip(1).collect::<Vec<_>>()) {
        Ok((code, report)) => (code, io::stdout().write_all((report + "\n").as_bytes())),
        Err(complaint) => (2, writeln!(io::stderr(), "{complaint}")),
    };
    code.into()
}
