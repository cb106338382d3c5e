//! Removes quantifiers from SMT-LIB problems, with a certificate of every step.
#![allow(dead_code, unused_imports)]

mod alternation;
mod api;
mod cli;
mod engine;
mod explain;
mod model;
mod passes;
mod pipeline;
mod proof;
mod repair;
mod replay;
mod smtlib;
mod term;

pub use alternation::Configuration;
pub use api::check;
pub use api::{Certified, Error, Options, Remaining, Summary, Variable, Witness};
pub use api::{Projector, project};
pub use api::{qe, repair, simplify, solve};
#[doc(hidden)]
pub use cli::run as run_command_line;
pub use passes::{Method, Pass};
pub use quell_checker::{Answer, Claim, Verdict};
