//! `quell-fuzz`: a differential fuzzer for SMT solvers, and for quell and its checker.
//!
//! `generate` makes a problem, `oracle` runs trials on it in a `lab`, `investigate` confirms and
//! shrinks a failing one, and `store` files it by `cause`. `campaign` repeats that, under
//! `steering`. `language` reads, sorts and evaluates scripts. `forge` and
//! `spelling` make the files with which trials try to fool the checker.

mod campaign;
mod cause;
mod cli;
mod coverage;
mod dice;
mod failure;
mod finding;
mod fold;
mod forge;
mod generate;
mod investigate;
mod lab;
mod language;
mod options;
mod oracle;
mod process;
mod question;
mod shrink;
mod solver;
mod spelling;
mod steering;
mod store;
mod subject;
mod support;
mod tally;
pub mod targets;
mod theory;
mod wire;

pub use cli::main;

use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt::Display;
use std::fs;
use std::path::Path;

/// Why the fuzzer itself can't go on.
#[derive(Debug)]
struct Error(String);

impl Error {
    fn at<E: Display>(path: &Path) -> impl FnOnce(E) -> Error {
        move |error| Error(format!("{}: {error}", path.display()))
    }
}

fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T, Error> {
    serde_json::from_slice(&fs::read(path).map_err(Error::at(path))?).map_err(Error::at(path))
}

/// Replaces a file in one step, so that a killed campaign leaves the old one or the new.
fn write_json(path: &Path, value: &impl Serialize) -> Result<(), Error> {
    let text = serde_json::to_string_pretty(value).map_err(Error::at(path))? + "\n";
    let draft = path.with_extension("draft");
    fs::write(&draft, text).and_then(|()| fs::rename(&draft, path)).map_err(Error::at(path))
}
