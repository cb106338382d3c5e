//! What a problem can be about, as `--theory` names it.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Theory {
    #[value(aliases = ["linear", "arith"])]
    Arithmetic,
    #[value(aliases = ["nonlinear-arithmetic"])]
    Nonlinear,
    #[value(aliases = ["uf"])]
    Functions,
    Arrays,
    Datatypes,
    Patterns,
    #[value(aliases = ["recursive", "recursive-definitions"])]
    Recursion,
    Horn,
    Sessions,
    #[value(aliases = ["bitvectors", "bv"])]
    BitVectors,
    #[value(aliases = ["floating-point", "fp"])]
    Floats,
    Strings,
    #[value(aliases = ["regex", "regular-expressions"])]
    Regexes,
    #[value(aliases = ["seq"])]
    Sequences,
}

impl fmt::Display for Theory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.to_possible_value().expect("no theory is hidden").get_name())
    }
}
