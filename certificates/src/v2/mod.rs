//! Format version 2, which only appends alternatives to version 1. So these types read both.
//!
//! A choice to which a later version may append is `#[non_exhaustive]`. A record can't gain a
//! field without a second decoder, so it is not.

/// Declares types that are plain data, and have bytes.
macro_rules! data {
    ($($item:item)*) => {
        $(#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)] $item)*
    };
}

/// The same for those that hold nothing on the heap.
macro_rules! small_data {
    ($($item:item)*) => {
        data! { $(#[derive(Copy, Hash)] $item)* }
    };
}

/// Gives a choice the names of its alternatives.
macro_rules! names {
    ($choice:ident: $($name:ident)*) => {
        impl $choice {
            /// The name under which the specification describes this.
            pub fn name(&self) -> &'static str {
                match self { $(Self::$name { .. } => stringify!($name),)* }
            }
        }
    };
}

pub(crate) mod codec;
mod rule;
mod step;
mod term;

pub use codec::{ANSWERS_HEADER, DecodeError, VERSION, read_record, write_record};
pub use rule::*;
pub use step::*;
pub use term::*;

data! {
    /// The evidence that one script was turned into another, or for the answer to one query.
    #[derive(Default)]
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
}
