//! Reads and writes SMT-LIB, as `spec/reading.md` and `spec/steps.md` of the certificates fix it.
//!
//! Reading goes from bytes to a [`Source`], to one flat [`Sexp`] tree per command, and through the
//! [`Elaborator`] to terms. A [`Script`] keeps each command's span, so that the writer can copy
//! whatever no step has touched.
#![forbid(unsafe_code)]

mod ambiguity;
mod apply;
mod builtin;
mod datatype;
mod elaborate;
mod indexed;
mod logic;
mod model;
mod print;
mod query;
mod reader;
#[cfg(test)]
mod round_trip;
mod scope;
mod script;
mod slice;
mod sort;
mod source;
mod syntax;
mod theory;
mod write;

pub use elaborate::Elaborator;
pub use model::{Notation, read_model, read_model_and_values, write_model, write_value};
pub use print::{Printer, print_abbreviated, print_sort, print_symbol, print_term};
pub use query::write_query;
pub use reader::{Reader, ReaderMark};
pub use scope::{Label, Scope};
pub use script::{Command, CommandKind, Script, read};
pub use slice::Slice;
pub use source::{MAX_BYTES, ReadError, Source};
pub use syntax::{Items, Kind, Sexp, Tree};
pub use write::{write, write_bare};

type Result<T> = std::result::Result<T, ReadError>;
