//! The one interface between the search and a theory.
//!
//! A theory hears of terms, merges and literals as [`Event`]s. It answers through the [`Context`]:
//! with lemmas, merges of equal normal forms, or literals that a Farkas sum implies. Each of those
//! carries its own explanation, so the search never calls back for one.

mod arithmetic;
mod arrays;
mod bits;
mod choices;
mod datatypes;

pub use arithmetic::Arithmetic;
pub use arithmetic::polynomial::expanded;
pub use arrays::{Arrays, families, is_writable};
pub use bits::Bits;
pub use choices::Choices;
pub use datatypes::Datatypes;

use crate::context::{Context, Event};
use crate::undo::Level;
use quell_logic::proof::Proof;

/// The parts of a final check, in their usual order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// What a theory put off: integrality, constructors, reads through writes.
    Complete,
    /// Lemmas of which there may be no end: dear instances, and products.
    Extend,
    /// Equalities that hold only in the present model (de Moura and Bjørner 2008).
    Combine,
    /// Instances that no pattern asks for.
    Guess,
}

pub trait Theory {
    fn notice(&mut self, cx: &mut Context, proof: &mut Proof, event: Event);

    /// Work that is best done once all events have been heard.
    fn propagate(&mut self, _cx: &mut Context, _proof: &mut Proof) {}

    /// Every relevant formula is justified. A theory that objects gives the search work.
    fn final_check(&mut self, _cx: &mut Context, _proof: &mut Proof, _stage: Stage) {}

    fn backtrack(&mut self, _level: Level) {}

    /// Follows `backtrack` when scopes are popped. Their terms are about to go.
    fn forget(&mut self, _scope: Level) {}
}
