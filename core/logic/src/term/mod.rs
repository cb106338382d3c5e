//! Hash-consed, sorted terms.
//!
//! Variables have names and identities rather than de Bruijn indices, since the calculus speaks
//! of "the variable x" across theorems. The price is that a substitution can fail by capture.

mod annotation;
mod build;
mod extent;
mod int;
mod linear;
mod normal;
mod rat;
mod signature;
mod sort;
mod store;
mod substitute;
mod table;
#[cfg(test)]
mod tests;
mod undoable;
mod walk;

pub use annotation::Annotations;
pub(crate) use extent::is_too_long;
pub use int::Int;
pub use linear::{Constraint, Linear, Relation};
pub use quell_certificates::{Function, Number, Sort, Term};
pub use rat::Rat;
pub use signature::{Constructor, Declaration, Field, Signature, SortDeclaration};
pub use sort::{BOOL, INT, REAL, SortKind};
pub use store::{Arguments, FALSE, Op, Signed, TRUE, Terms, TermsMark, TheoryOp};
pub use substitute::{Capture, Substitution};
pub use table::NodeMap;
pub use undoable::Undoable;

pub type Map<K, V> = rustc_hash::FxHashMap<K, V>;
pub type Set<K> = rustc_hash::FxHashSet<K>;

/// Runs one level of a recursion, on a new stack if this one is nearly full.
#[inline]
pub fn deep<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(256 << 10, 16 << 20, level)
}
