//! The passes. Each changes a task's problem through steps, and says whether it did.
//!
//! It uses `quell-logic`, and `quell-engine` for small questions. Start at [`run`], then `qel`.
//! Each layer uses only those after it: `arrays` and `datatypes`; `casewise`, which drives them;
//! `qel`, `arith` and `ground`; `shrink` and the single files, which they share.
//! This crate is internal to `quell`, and its interface may change in any release.
#![forbid(unsafe_code)]

pub mod arith;
mod arrays;
mod casewise;
mod datatypes;
pub mod finite;
pub mod ground;

mod miniscope;
pub mod polarity;
pub mod qel;
pub mod shrink;
pub mod skolemise;
pub mod spare;
mod sweep;
pub mod tidy;

use arith::Growth;
use quell_logic::proof::Task;

/// A family of eliminations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Pass {
    /// Replaces universal variables by sufficient sets of ground terms.
    Ground,
    /// Removes the variables that the formula defines.
    Qel,
    /// Eliminates variables of linear integer and real arithmetic.
    Arith,
    /// Eliminates array variables.
    Arrays,
    /// Eliminates datatype variables.
    Datatypes,
}

impl Pass {
    #[doc(hidden)]
    pub const ALL: [Pass; 5] =
        [Pass::Ground, Pass::Qel, Pass::Arith, Pass::Arrays, Pass::Datatypes];
}

/// How the arithmetic pass eliminates a variable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Method {
    /// The cheapest for each variable.
    #[default]
    Auto,
    /// Cooper's method, for integers.
    Cooper,
    /// Pairs every lower bound with every upper bound.
    FourierMotzkin,
    /// Tries the midpoints of all roots, for reals.
    FerranteRackoff,
    /// Tries the roots of one side and the points just beside them, for reals.
    TestPoints,
}

/// Runs one pass, and says whether it changed the problem.
pub fn run(
    pass: Pass,
    task: &mut Task,
    method: Method,
    max_cost: Option<u64>,
    growth: Growth,
) -> bool {
    match pass {
        Pass::Ground => ground::run(task, max_cost),
        Pass::Qel => qel::run(task),
        Pass::Arith => arith::run_capped(task, method, growth),
        Pass::Arrays => arrays::run(task),
        Pass::Datatypes => datatypes::run(task),
    }
}
