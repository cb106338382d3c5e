//! What every other part of quell's core speaks of: terms, theorems and values.
//!
//! It uses nothing of quell but the certificate's types. Start at [`term::Terms`], then
//! [`proof::Proof`]. This crate is internal to `quell`, and its interface may change in any release.
#![deny(unsafe_code)]

pub mod bits;
mod budget;
pub mod lemma;
pub mod meter;
pub mod model;
pub mod proof;
mod reason;
pub mod term;

pub use budget::{Budget, Reserve};
pub use reason::{Culprit, Obstacle, Reason};
