//! A variable that no rule removes takes its value, or a term that does as well.
//!
//! That is sound, but an infinite sort gives infinitely many such projections.

use super::cube::Cube;
use super::{Failure, OPAQUE};
use quell_engine::{is_theory_term, is_writable};
use quell_logic::term::{Op, Term};

/// A sort with more values is better served by terms.
pub const SMALL: u64 = 256;

impl Cube<'_> {
    /// Removes one variable, or takes its value apart.
    pub fn guess(&mut self) -> Result<(), Failure> {
        let variable = self.most_hidden();
        let (value, sort) = (self.value(variable)?, self.terms().sort(variable));
        let count =
            self.sample.evaluator.values().cardinality(&mut self.proof.terms, sort).finite();
        let (is_finite, is_small) = (count.is_some(), count.is_some_and(|count| count <= SMALL));
        // A word that is an index or an argument has as many cases as a number would.
        let has_end = is_small || is_finite && self.is_bare_word(variable);
        let terms = &self.proof.terms;
        let is_writable = is_writable(terms, value);
        let is_record = terms.constructors(sort).len() == 1;
        if is_record || is_finite && terms.is_datatype(sort) {
            let witness = self.opened(variable)?;
            return self.put(&[(variable, witness)]);
        }
        // Whoever enumerates projections gets further with a term than with a value.
        if (!is_writable || self.search.guesses.is_some() && !is_small) && self.name(variable)? {
            return Ok(());
        }
        if !has_end && let Some(guesses) = &mut self.search.guesses {
            *guesses = guesses.checked_sub(1).ok_or(OPAQUE)?;
        }
        let witness = match is_writable {
            true => value,
            false => self.opened(variable).map_err(|_| Failure::Unnamed(variable))?,
        };
        self.put(&[(variable, witness)])
    }

    /// A variable that is an argument of an operator which keeps others from the rules.
    fn most_hidden(&self) -> Term {
        let terms = &self.proof.terms;
        let hiding = self.nodes().into_iter().filter(|&node| is_theory_term(terms, node));
        let mut arguments = hiding.filter(|&node| terms.op(node) != Op::Equal).flat_map(|node| {
            // A read of a variable is no obstacle, but its index is.
            terms.args(node).iter().skip(usize::from(terms.op(node) == Op::Select))
        });
        let found =
            arguments.find_map(|&a| terms.free(a).iter().copied().find(|&v| self.is_local(v)));
        found.unwrap_or(self.variables[0])
    }

    /// Puts in a term without variables that keeps the literals true, if there is one.
    fn name(&mut self, variable: Term) -> Result<bool, Failure> {
        let terms = &self.proof.terms;
        let roots = [&self.literals[..], &self.search.names].concat();
        let mut candidates = terms.subterms_where(&roots, |term| !terms.op(term).is_binder());
        candidates.retain(|&term| {
            terms.sort(term) == terms.sort(variable)
                && self.is_inert(term)
                && terms.as_number(term).is_none()
        });
        let value = self.value(variable)?;
        let (terms, sample) = (&mut self.proof.terms, &mut *self.sample);
        let (same, others): (Vec<Term>, Vec<Term>) =
            candidates.iter().partition(|&&term| sample.value(terms, term) == Some(value));
        for candidate in same.into_iter().chain(others) {
            if self.try_put(variable, candidate)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
