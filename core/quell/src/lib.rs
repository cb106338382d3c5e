//! Removes quantifiers from SMT-LIB problems, with a certificate of every step.
//!
//! [`simplify`], [`qe`] and [`solve`] take a script and give a script with its certificate.
//! Each has the checker's code accept that before it returns. [`check`] verifies one again, and
//! [`repair`] carries a solver's model back to the input. A [`Session`] answers query after query.
//!
//! ```
//! let input = "(declare-const a Int)
//!              (assert (exists ((x Int)) (< a (* 2 x) 10)))";
//!
//! let mut options = quell::Options::default();
//! options.time_limit = Some(std::time::Duration::from_secs(10));
//!
//! let result = quell::qe(input, &options)?;
//! assert_eq!(result.summary.variables_after, 0);
//! println!("{}", result.text());
//!
//! let verdict = quell::check(input, &result.output, &result.certificate)?;
//! assert_eq!(verdict.claim, quell::Claim::Equivalent);
//! # Ok::<(), quell::Error>(())
//! ```
#![forbid(unsafe_code)]
#![warn(missing_docs)]
// Some of what is private here serves only the programs.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "cli")]
mod explain;
mod pipeline;
mod repair;
mod replay;
mod session;

pub use api::{Certified, Error, Options, Remaining, Summary, Variable, Witness};
pub use api::{Instances, Profile, Quantifier};
pub use api::{Projector, check, eliminate, instantiate, project, qe, repair, simplify, solve};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{run as run_command_line, run_as_z3};
pub use quell_checker::{Answer, Claim, Verdict};
pub use quell_logic::meter::Metered;
pub use quell_passes::{Method, Pass};
pub use quell_search::Configuration;
pub use session::{Core, Response, Session};
