//! What keeps a greedy certificate from taking unbounded time, memory or stack.
//!
//! A few bytes can ask for 10¹² instances, or square a number 200 times. So every loop whose
//! length is not bounded by the text it reads pays for its turns, out of a budget that grows with
//! the size of the files. Running out is a rejection, so it can never make a claim pass.

use crate::error::{Reason, Result};
use crate::rational::Rational;
use std::cell::Cell;

pub const MAX_DEPTH: u32 = 1_000_000;
pub const MAX_DIGITS: usize = 1_000_000;

/// One unit is about one visit of a term, or four bytes of memory that stay in use.
pub struct Fuel(Cell<usize>);

impl Fuel {
    pub fn for_bytes(bytes: usize) -> Self {
        Self(Cell::new(bytes.saturating_mul(256).saturating_add(1 << 27)))
    }

    pub fn spend(&self, units: usize) -> Result<()> {
        self.0.set(self.0.get().checked_sub(units).ok_or(Reason::TooMuchWork)?);
        Ok(())
    }

    /// Pays for a number that has just been computed.
    pub fn afford(&self, number: Rational) -> Result<Rational> {
        let words = number.words();
        self.spend(1 + 4 * words + words.saturating_mul(words) / 256)?;
        Ok(number)
    }
}

/// Runs one level of a recursion, on a new piece of stack if this one is nearly full.
pub fn deep<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 8 << 20, level)
}
