//! Walks that meet each term of a DAG once, without recursion.

use super::*;

/// For each term and its negation, the last walk that met it. So nothing needs clearing.
#[derive(Default)]
pub struct Visits {
    walks: Vec<u32>,
    current: u32,
}

impl Visits {
    pub fn has(&self, term: Term) -> bool {
        self.walks[term.0 as usize] == self.current
    }

    pub fn add(&mut self, term: Term) {
        self.walks[term.0 as usize] = self.current;
    }
}

impl Terms {
    /// Starts a walk that has met nothing.
    pub fn start_walk(&mut self) {
        if self.visits.current == u32::MAX {
            self.visits = Visits::default();
        }
        self.visits.current += 1;
        self.visits.walks.resize(2 * self.count(), 0);
    }

    /// The roots, and all that `next` leads to from them by adding to its last argument.
    pub fn reach(
        &mut self,
        roots: &[Term],
        mut next: impl FnMut(&Self, Term, &mut Vec<Term>),
    ) -> Result<Vec<Term>> {
        self.start_walk();
        let mut found = vec![];
        let mut pending = roots.to_vec();
        while let Some(term) = pending.pop() {
            self.fuel.spend(1)?;
            if !self.visits.has(term) {
                self.visits.add(term);
                found.push(term);
                next(self, term, &mut pending);
            }
        }
        Ok(found)
    }

    /// The roots and all terms beneath them.
    pub fn subterms(&mut self, roots: &[Term]) -> Result<Vec<Term>> {
        self.reach(roots, |terms, term, pending| {
            pending.extend(terms.arguments(term))
        })
    }

    /// The nodes in these formulas: negated if they occur negatively, plain if they occur
    /// positively, or both, whatever their sort. The walk goes only beneath nodes that are `open`.
    pub fn occurrences(
        &mut self,
        roots: &[Term],
        open: impl Fn(&Self, Term) -> bool,
    ) -> Result<Vec<Term>> {
        self.reach(roots, |terms, term, pending| {
            if !open(terms, term) {
                return;
            }
            let arguments = terms.arguments(term);
            let (mixed, monotone) = arguments.split_at(match terms.op(term) {
                And | Exists => 0,
                Ite if terms.sort(term) == BOOL => 1,
                _ => arguments.len(),
            });
            pending.extend(mixed.iter().flat_map(|&argument| [argument, !argument]));
            pending.extend(monotone.iter().map(|a| a.negated_if(term.is_negated())));
        })
    }
}
