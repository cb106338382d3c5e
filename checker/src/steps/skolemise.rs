//! Skolemisation: a fresh function names the witness of an existential quantifier.

use super::{Problem, replace};
use crate::error::{Reason, Result, require};
use crate::term::{Op, Polarity, Term, TermMap, TermSet};
use quell_certificates::Witness;

impl Problem<'_> {
    /// A model of the old assertion can choose the witnesses, so that each quantifier equals its
    /// instance. The instance implies the quantifier in any model, and stands only positively.
    pub(super) fn skolemise(&mut self, assertion: Term, witnesses: &[Witness]) -> Result<Term> {
        let mut instances = TermMap::default();
        for witness in witnesses {
            let (quantifier, values) =
                (self.tables.term(witness.quantifier)?, self.tables.terms(&witness.terms)?);
            let (variables, body) = self.terms.quantifier(quantifier)?;
            for &value in &values {
                self.introduce(value, quantifier)?;
            }
            let instance = self.terms.substitute(body, &variables, &values)?;
            require(instances.insert(quantifier, instance).is_none(), Reason::Repeated)?;
        }
        let mut found = TermSet::default();
        for (node, polarity) in self.terms.occurrences(&[assertion], |_| true)? {
            if instances.contains_key(&node) {
                require(polarity == Polarity::Positive, Reason::NotPositive)?;
                found.insert(node);
            }
        }
        require(found.len() == instances.len(), Reason::NotPositive)?;
        replace(self.terms, assertion, &mut instances)
    }

    fn introduce(&mut self, value: Term, quantifier: Term) -> Result<()> {
        let is_fresh = matches!(self.terms.op(value), Op::Apply(symbol)
            if self.tables.skolems.contains(&symbol) && self.skolems.insert(symbol));
        require(is_fresh, Reason::NotFresh)?;
        let mut arguments = self.terms.arguments(value).to_vec();
        arguments.sort_unstable();
        arguments.dedup();
        require(*arguments == *self.terms.free(quantifier)?, Reason::WrongArguments)
    }
}
