//! Models, their values, and the value of a term in one.
//!
//! A value is a term, built from numbers, bit-vector literals, `True`, `Element`, `Construct`, `ConstantArray` and
//! `Store`. Values are canonical, so two are equal exactly if they are the same term.

mod array;
mod cardinality;
mod close;
pub mod elements;
mod evaluate;
mod interpretation;
mod lambda;
mod literal;
mod operator;
mod reduce;
mod values;

pub use array::Table;
pub use cardinality::{Cardinalities, Cardinality};
pub use evaluate::{Evaluator, NoValue, require_readable};
pub use interpretation::{Body, Model, Symbol};
pub use reduce::Reducer;
pub use values::Values;
