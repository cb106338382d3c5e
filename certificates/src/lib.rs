//! The certificates that `quell` writes and `quell-check` verifies: plain data and its bytes.
//!
//! Everything is a flat table with indices, since nested data would overflow the stack of
//! whoever decodes it. Nothing here has a meaning until a checker gives it one; the files under
//! `spec/` say which.
#![forbid(unsafe_code)]

mod codec;
mod rule;
mod step;
mod term;

pub use codec::{DecodeError, VERSION};
pub use rule::*;
pub use step::*;
pub use term::*;

use serde::{Deserialize, Serialize};

/// The evidence that one script was turned into another.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Certificate {
    /// The one query of the input that was cut out, counted from 1.
    pub query: Option<u32>,
    /// Each sort refers only to those before it.
    pub sorts: Vec<SortNode>,
    /// Rationals in decimal, as `-7` or `-7/2`.
    pub numbers: Vec<String>,
    /// The symbols that the output declares and the input does not.
    pub skolems: Vec<Skolem>,
    /// Each node refers only to those before it.
    pub nodes: Vec<Node>,
    /// Each rule makes one theorem, and refers only to those before it.
    pub theorems: Vec<Rule>,
    /// What turns the input into the output, in order.
    pub steps: Vec<Step>,
}
