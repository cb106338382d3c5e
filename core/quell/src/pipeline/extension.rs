//! Answers a query by extending the model of the one before.
//!
//! Bounded model checking adds a few constants and assertions, and asks again. With the old
//! constants held at their values only the new assertions need solving, and the record holds only
//! the new values. So such a session takes linear time, where whole models would make it quadratic.

use quell_engine::{Engine, Verdict};
use quell_logic::Budget;
use quell_logic::model::Evaluator;
use quell_logic::proof::Proof;
use quell_logic::term::{BOOL, Function, Op, Rat, TRUE, Term, Terms};
use std::collections::BTreeMap;

/// It is only a short cut.
const EFFORT: usize = 50;
const MOST_DROPPED: usize = 1_000;

/// A model that holds only numbers and truth values of constants, and so outlives its terms.
pub(super) struct Scalars {
    /// A truth value is 1 or 0.
    values: BTreeMap<Function, Rat>,
    /// How many of the assertions on the stack it is known to satisfy.
    pub satisfied: usize,
    /// How many values it has dropped, which the checker's copy still holds.
    dropped: usize,
}

/// The values that the checker needs to see that the engine's model satisfies the formulas.
pub(super) fn assignment(
    proof: &mut Proof,
    engine: &mut Engine,
    formulas: &[Term],
) -> Option<Vec<(Term, Term)>> {
    // A new evaluator assumes nothing about products and opaque operators.
    let mut evaluator = Evaluator::new(engine.model(proof)?.into_model());
    let terms = &mut proof.terms;
    formulas.iter().all(|&formula| evaluator.holds(terms, formula) == Ok(true)).then_some(())?;
    evaluator.assignment(terms).ok()
}

fn scalar(terms: &Terms, &(key, value): &(Term, Term)) -> Option<(Function, Rat)> {
    let (Op::Apply(function), []) = (terms.op(key), terms.args(key)) else { return None };
    match terms.sort(key) {
        BOOL => Some((function, i32::from(value == TRUE).into())),
        _ => Some((function, terms.as_number(value)?.clone())),
    }
}

fn pair(terms: &mut Terms, function: Function, value: &Rat) -> (Term, Term) {
    let value = match terms.signature[function].result {
        BOOL => terms.boolean(value.is_one()),
        sort => terms.number(value.clone(), sort),
    };
    (terms.apply(function, &[]), value)
}

impl Scalars {
    pub fn of(terms: &Terms, values: &[(Term, Term)], satisfied: usize) -> Option<Scalars> {
        let values = values.iter().map(|pair| scalar(terms, pair)).collect::<Option<_>>()?;
        Some(Scalars { values, satisfied, dropped: 0 })
    }

    /// After a `pop` that leaves so many assertions and declarations. A model that the checker has
    /// mostly in vain is given up, so that the next one replaces it there too.
    pub fn popped(mut self, assertions: usize, functions: usize) -> Option<Scalars> {
        self.satisfied = self.satisfied.min(assertions);
        self.dropped += self.values.split_off(&Function::Declared(functions as u32)).len();
        (self.dropped <= MOST_DROPPED + self.values.len()).then_some(self)
    }

    pub fn pairs(&self, terms: &mut Terms) -> Vec<(Term, Term)> {
        self.values.iter().map(|(&function, value)| pair(terms, function, value)).collect()
    }

    /// Adds values for new constants with which the formulas are true, and gives those.
    pub fn extend(
        &mut self,
        proof: &mut Proof,
        formulas: &[Term],
        budget: Budget,
    ) -> Option<Vec<(Term, Term)>> {
        let (terms, mut engine) = (&mut proof.terms, Engine::ground());
        for term in terms.subterms(formulas) {
            if let Op::Apply(function) = terms.op(term)
                && let Some(value) = self.values.get(&function)
            {
                let (constant, value) = pair(terms, function, value);
                engine.assert(terms.equal(constant, value));
            }
        }
        formulas.iter().for_each(|&formula| engine.assert(formula));
        let Verdict::Sat = engine.check(proof, &[], budget.with_work(EFFORT)) else { return None };
        let values = assignment(proof, &mut engine, formulas)?;
        let mut new = Scalars::of(&proof.terms, &values, 0)?;
        new.values.retain(|function, _| !self.values.contains_key(function));
        let pairs = new.pairs(&mut proof.terms);
        self.values.extend(new.values);
        Some(pairs)
    }
}
