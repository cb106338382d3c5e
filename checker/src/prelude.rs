//! The vocabulary of the calculus, which every file has from the module above it.

pub use crate::error::{Error::*, Reason::*, *};
pub use crate::limits::*;
pub use crate::numbering::*;
pub use crate::rational::*;
pub use crate::term::{
    Head::{Array, BitVec, Declared, Parameter},
    Op::*,
    Point::*,
    *,
};
pub use crate::verdict::Answer::*;
pub use quell_certificates::v2::{
    self as format, Certificate, DecodeError, Sign, Sign::*, Term as TermId, Theorem,
};
pub use rustc_hash::{FxHashMap, FxHashSet};
pub use std::fmt::{self, Display, Formatter};
pub use std::{collections::BTreeMap, iter::zip, mem, ops::Range, rc::Rc};
