//! The steps that give a model, and so end in `sat`.

use super::{model::Evaluator, *};

impl Problem<'_> {
    /// The theorem holds in this model too, and its other literals are false there.
    pub(super) fn assign(&mut self, pairs: &Pairs, theorem: Theorem) -> Result {
        let pairs = &self.pairs(pairs)?;

        let problem = self.conjunction()?;
        let mut evaluator = Evaluator::new(self.terms, Model::default(), pairs)?;
        for &literal in self.theorems.clause(theorem)? {
            require(
                literal == problem || evaluator.is(literal, false)?,
                NotFalse,
            )?;
        }
        self.settle(Sat)
    }

    /// Every assertion evaluates to true.
    pub(super) fn satisfy(&mut self, pairs: &Pairs, inherit: bool) -> Result {
        let pairs = &self.pairs(pairs)?;

        // Only then is the model about the formulas and symbols of IN, which the next query shares.
        let is_about_input = self.changed.is_empty() && self.tables.skolems.is_empty();
        let model = match self.model.take() {
            _ if !inherit => Model::default(),
            Some(model) if is_about_input => model,
            _ => return Err(NothingToInherit),
        };

        let mut evaluator = Evaluator::new(self.terms, model, pairs)?;
        evaluator.knows_map = true;
        let count = self.input.assertions.len();
        for place in evaluator.model.satisfied..count {
            let assertion = self
                .changed
                .get(&(place as u32))
                .unwrap_or(&self.input.assertions[place]);
            require(evaluator.is(*assertion, true)?, NotTrue)?;
        }
        evaluator.model.satisfied = count;
        *self.model = is_about_input.then_some(evaluator.model);
        self.settle(Sat)
    }
}
