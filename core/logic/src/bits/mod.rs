//! Bit-vectors: their operators, values, circuits, and what can be said of them as words.
//!
//! They are `Theory` nodes, as certificates spell them. Each spelling is parsed once, into a [`BitOp`].

mod blast;
mod circuits;
mod invert;
mod meaning;
mod numbers;
mod operator;
mod polynomial;
mod simplify;
mod value;
mod wiring;

pub use blast::TooWide;
pub use invert::solutions;
pub(crate) use meaning::clause;
pub(crate) use operator::Parsed;
pub use operator::{BitOp, MAX_WIDTH};
pub use simplify::{Words, WordsMark};
pub use value::{Word, operate};
