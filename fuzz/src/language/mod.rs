//! The fuzzer's own view of SMT-LIB, which shares nothing with the programs that it tests.
//!
//! Terms are plain trees of tokens, sorted on demand. That is slow on large problems, but lets
//! one shrinker and one mutator work on generated problems and on real files alike.

mod draw;
pub(crate) mod evaluate;
pub(crate) mod logic;
pub(crate) mod model;
mod ranges;
pub(crate) mod rewrite;
pub(crate) mod script;
pub(crate) mod sexp;
pub(crate) mod signature;
pub(crate) mod sorting;
pub(crate) mod theories;
pub(crate) mod value;
pub(crate) mod yices;
