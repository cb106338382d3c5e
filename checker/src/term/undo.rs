//! Taking terms back, so that a `pop` or the end of a query leaves the table as it was before.

use super::*;

/// The sizes of the tables, and the budgets, at one moment.
pub struct Mark {
    nodes: usize,
    numbers: usize,
    spellings: usize,
    fuel: Fuel,
}

impl Terms {
    pub fn mark(&self) -> Mark {
        Mark {
            nodes: self.count(),
            numbers: self.numbers.items.len(),
            spellings: self.spellings.items.len(),
            fuel: Fuel::clone(&self.fuel),
        }
    }

    /// Forgets the terms made since the mark, whose numbers will be used again, and all that is
    /// cached about them. Free variables are subterms, so the older terms keep their lists.
    pub fn undo(&mut self, mark: &Mark) {
        for node in mem::take(&mut self.normalised) {
            self.normal_forms[node.index()] = None;
        }
        (self.constants, self.constraints) = Default::default();
        while self.count() > mark.nodes {
            let node = Term(2 * (self.count() as u32 - 1));
            self.free_variables.remove(&node);
            self.remove_youngest(node);
        }
        self.numbers.truncate(mark.numbers);
        self.spellings.truncate(mark.spellings);
        self.fuel.restore(&mark.fuel);
    }
}

#[cfg(test)]
mod tests {
    use crate::prelude::*;

    /// Enough sums that the table grows, in an order that the seed decides.
    fn sums(terms: &mut Terms, seed: i64) -> Vec<Term> {
        let mut made = Vec::new();
        for i in 0..3000 {
            let number = |k| Rational::Small((i * k + seed) % 997);
            let parts = [seed, 31].map(|k| terms.number(number(k), INT).unwrap());
            made.push(terms.make(Add, &parts).unwrap());
        }
        made
    }

    #[test]
    fn older_terms_are_still_found_and_newer_ones_are_made_afresh() {
        let mut terms = Terms::new(0);
        let older = sums(&mut terms, 1);
        let (mark, count) = (terms.mark(), terms.count());
        for seed in 2..12 {
            let newer = sums(&mut terms, seed);
            assert!(terms.count() > count);
            terms.undo(&mark);
            assert_eq!(sums(&mut terms, 1), older);
            assert_eq!(terms.count(), count);
            assert_eq!(sums(&mut terms, seed), newer);
            terms.undo(&mark);
        }
    }

    #[test]
    fn an_older_term_forgets_its_newer_parent() {
        let mut terms = Terms::new(0);
        let one = terms.number(ONE, INT).unwrap();
        let mark = terms.mark();
        for op in [Add, Multiply] {
            let parent = terms.make(op, &[one, one]).unwrap();
            assert!(terms.is(op, parent));
            terms.undo(&mark);
            assert!(terms.arguments.is_empty() && terms.nodes[one.index()].first_parent == TRUE);
        }
    }

    #[test]
    fn a_scope_leaves_no_number_and_no_spelling() {
        let mut terms = Terms::new(0);
        let mark = terms.mark();
        sums(&mut terms, 1);
        terms.theory("#b1", INT);
        terms.undo(&mark);
        assert!(terms.numbers.items.is_empty() && terms.spellings.items.is_empty());
    }

    #[test]
    fn a_newer_term_inherits_no_free_variables() {
        let mut terms = Terms::new(0);
        let [x, y] = [0, 1].map(|i| terms.make(Variable(INT, i), &[]).unwrap());
        let mark = terms.mark();
        for variable in [x, y] {
            let real = terms.make(ToReal, &[variable]).unwrap();
            assert_eq!(*terms.free(real).unwrap(), [variable]);
            terms.undo(&mark);
        }
    }
}
