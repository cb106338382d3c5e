//! What keeps a greedy certificate from taking unbounded time, memory or stack.
//!
//! A few bytes can ask for 10¹² instances, or square a number 200 times. So every loop whose
//! length is not bounded by the text it reads pays for its turns, and every table for its entries,
//! out of budgets that grow with the size of the files. Running out is a rejection, so it can never
//! make a claim pass.

use super::*;
use std::cell::Cell;

pub const MAX_DEPTH: u32 = 1_000_000;
pub const MAX_DIGITS: usize = 1_000_000;

/// What each budget allows before any file adds to it.
const ALLOWANCE: isize = 1 << 28;

/// The balance of each budget: what files have added, less what has been paid.
#[derive(Clone, Default)]
pub struct Fuel {
    /// One is about one visit of a term.
    steps: Cell<isize>,
    bytes: Cell<isize>,
}

fn pay(budget: &Cell<isize>, price: usize) -> Result {
    let rest = budget.get().saturating_sub_unsigned(price);
    require(rest >= -ALLOWANCE, TooMuchWork).map(|()| budget.set(rest))
}

impl Fuel {
    /// Adds what so many bytes of a file may cost, or takes it away if they are negative.
    pub fn grant(&self, size: isize) {
        for (budget, rate) in [(&self.steps, 1024), (&self.bytes, 64)] {
            budget.set(budget.get().saturating_add(size.saturating_mul(rate)));
        }
    }

    pub fn restore(&self, earlier: &Self) {
        self.steps.set(earlier.steps.get());
        self.bytes.set(earlier.bytes.get());
    }

    pub fn spend(&self, steps: usize) -> Result {
        pay(&self.steps, steps)
    }

    /// Pays for memory that may stay in use.
    pub fn keep(&self, bytes: usize) -> Result {
        pay(&self.bytes, bytes)
    }

    /// Pays for a number that has just been computed. Only a long one counts as memory.
    pub fn afford(&self, number: Rational) -> Result<Rational> {
        let words = number.words();
        self.spend(1 + 4 * words + words.saturating_mul(words) / 128)?;
        self.keep(8 * words.saturating_sub(64)).map(|()| number)
    }
}

/// Runs one level of a recursion, on a new piece of stack if this one is nearly full.
pub fn deep<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 8 << 20, level)
}
