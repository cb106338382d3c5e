//! A model, given as finite universes and as definitions.
//!
//! Each is turned into a *hypothesis*, and the conditions here see to it that the hypotheses have a
//! model: choose the universes, give every symbol without a definition any meaning, and then give
//! the others theirs in order. A theorem holds in that model too. So if it derives the problem from
//! the hypotheses, the problem is satisfiable. Nothing is evaluated, and no sort's size is needed.

use super::*;

/// What a definition gives a meaning to. A field also needs its datatype to tell it from others.
type Symbol = (Op, Option<Sort>);

impl Problem<'_> {
    pub(super) fn define(
        &mut self,
        universes: &[(TermId, Vec<TermId>)],
        definitions: &Pairs,
        theorem: Theorem,
    ) -> Result {
        let mut hypotheses = TermSet::default();
        let mut sorts = FxHashSet::default();
        for (variable, elements) in universes {
            let variable = self.tables.term(*variable)?;
            require(sorts.insert(self.terms.sort(variable)), Repeated)?;
            hypotheses.extend(self.universe(variable, &self.tables.terms(elements)?)?);
        }
        let mut mentioned = FxHashSet::default();
        for (head, body) in self.pairs(definitions)? {
            for term in self.terms.subterms(&[body])? {
                mentioned.insert(self.symbol(term));
                // Solvers define `rem` and its kin by these.
                if let Theory(..) = self.terms.op(term) {
                    mentioned.extend([Divide, Div, Mod].map(|op| (op, None)));
                }
            }
            require(mentioned.insert(self.symbol(head)), Circular)?;
            hypotheses.insert(self.definition(head, body)?);
        }
        let all = [
            &*self.assertions(),
            &self.input.assumptions,
            &self.input.definitions,
        ]
        .concat();
        let problem = self.terms.make(And, &all)?;
        for &literal in self.theorems.clause(theorem)? {
            let is_hypothesis = hypotheses.contains(&!literal);
            require(literal == problem || is_hypothesis, NotInForce)?;
        }
        self.settle(Sat)
    }

    /// That every value of the variable's sort is one of the elements, and that those differ.
    fn universe(&mut self, variable: Term, elements: &[Term]) -> Result<[Term; 2]> {
        let others = try_map(elements, |element| {
            require(matches!(self.terms.op(element), Element(..)), NotAValue)?;
            Ok(!self.terms.equal(variable, element)?)
        })?;
        require(
            FxHashSet::from_iter(elements).len() == others.len(),
            Repeated,
        )?;
        let apart = match *elements {
            [] => return Err(WrongCount),
            [_] => TRUE,
            [a, b] => !self.terms.equal(a, b)?,
            _ => self.terms.make(Distinct, elements)?,
        };
        let outside = self.terms.make(And, &others)?;
        Ok([self.terms.forall(&[variable], !outside)?, apart])
    }

    /// That the head equals the body, wherever SMT-LIB leaves the head's value to the model.
    fn definition(&mut self, head: Term, body: Term) -> Result<Term> {
        let mut parameters = self.terms.arguments(head).to_vec();
        let mut formula = self.terms.equal(head, body)?;
        match self.terms.op(head) {
            Apply(_) => {}
            Divide | Div | Mod => {
                let divisor = parameters.remove(1);
                require(self.terms.value(divisor) == Some(&ZERO), NotAKey)?;
            }
            Field(constructor, _) => {
                let is_own = self.terms.make(Is(constructor), &parameters)?;
                formula = !self.terms.make(And, &[!is_own, !formula])?;
            }
            _ => return Err(NotAKey),
        }
        // This fails unless the parameters are different variables.
        let hypothesis = self.terms.forall(&parameters, formula)?;
        require(self.terms.is_closed(hypothesis), NotClosed)?;
        Ok(hypothesis)
    }

    fn symbol(&self, term: Term) -> Symbol {
        match self.terms.op(term) {
            op @ Field(..) => (op, Some(self.terms.sort(self.terms.arguments(term)[0]))),
            op => (op.function().map_or(op, Apply), None),
        }
    }
}
