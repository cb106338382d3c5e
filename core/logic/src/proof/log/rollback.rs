//! Gives back the theorems that were logged since a mark, together with the terms.

use super::Proof;
use crate::term::TermsMark;

/// A state of a proof. It is void once the proof has gone back to an earlier one.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    terms: TermsMark,
    theorems: usize,
    literals: usize,
    premise_count: usize,
}

impl Proof {
    pub fn mark(&mut self) -> Mark {
        Mark {
            terms: self.terms.mark(),
            theorems: self.rules.len(),
            literals: self.literals.len(),
            premise_count: self.premise_count,
        }
    }

    /// Goes back as if nothing had happened since the mark: for the work on a query.
    pub fn rollback(&mut self, mark: Mark) {
        self.drop_theorems(mark);
        self.terms.rollback(mark.terms);
    }

    /// The same, but the script's variables and declarations keep their numbers: for a `pop`.
    pub fn release(&mut self, mark: Mark) {
        self.drop_theorems(mark);
        self.terms.release(mark.terms);
    }

    /// Hands the room that a rollback has emptied back to the allocator.
    pub fn shrink(&mut self) {
        self.rules.shrink_to_fit();
        self.ends.shrink_to_fit();
        self.literals.shrink_to_fit();
        self.terms.shrink();
    }

    fn drop_theorems(&mut self, mark: Mark) {
        self.rules.truncate(mark.theorems);
        self.ends.truncate(mark.theorems);
        self.literals.truncate(mark.literals);
        self.premise_count = mark.premise_count;
    }
}
