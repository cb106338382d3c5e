//! Makes formulas small, under proof.
//!
//! [`Shrinker`] is syntactic and about linear in time. [`prune`] asks a prover about every
//! subformula, which finds far more and costs a check for each. Both simplify a conjunct in the
//! context of its siblings, and both treat a disjunction as the negated conjunction that it is.
//! Neither looks beneath a quantifier, and neither returns a larger formula than its normal form.

mod bounds;
mod conjunction;
mod divisibility;
mod rounding;
mod semantic;
mod syntactic;

pub use conjunction::{Conditional, open_connective};
pub use divisibility::Divisibility;
pub use rounding::Floor;
pub use semantic::{Allowance, prune, prune_within};
pub use syntactic::Shrinker;
