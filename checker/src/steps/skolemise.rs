//! Skolemisation: a fresh function names the witness of an existential quantifier.

use super::*;
use format::Witness;

impl Problem<'_> {
    /// A model of the old assertion can choose the witnesses, so that each quantifier equals its
    /// instance. The instance implies the quantifier in any model, and stands only positively.
    pub(super) fn skolemise(&mut self, assertion: Term, witnesses: &[Witness]) -> Result<Term> {
        let mut instances = TermMap::default();
        for witness in witnesses {
            let quantifier = self.tables.term(witness.quantifier)?;
            let values = self.tables.terms(&witness.terms)?;
            let (variables, body) = self.terms.quantifier(quantifier)?;
            for &value in &values {
                self.introduce(value, quantifier)?;
            }
            let instance = self.terms.substitute(body, &variables, &values)?;
            require(instances.insert(quantifier, instance).is_none(), Repeated)?;
        }
        let mut found = self.terms.occurrences(&[assertion], |_, _| true)?;
        found.retain(|occurrence| instances.contains_key(&occurrence.node()));
        require(found.len() == instances.len(), NotPositive)?;
        require(!found.iter().any(|q| q.is_negated()), NotPositive)?;
        replace(self.terms, assertion, &mut instances)
    }

    /// A Skolem term is a fresh symbol, applied to exactly the quantifier's free variables.
    fn introduce(&mut self, value: Term, quantifier: Term) -> Result {
        let Apply(symbol) = self.terms.op(value) else {
            return Err(NotFresh);
        };
        let is_fresh = self.tables.skolems.contains(&symbol) && self.skolems.insert(symbol);
        require(is_fresh, NotFresh)?;
        let arguments = sorted_set(self.terms.arguments(value).to_vec());
        require(*arguments == *self.terms.free(quantifier)?, WrongArguments)
    }
}
