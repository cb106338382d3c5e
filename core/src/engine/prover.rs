//! The solver as the passes see it.

use super::{Answer, Solver, Valuation};
use crate::model::Evaluator;
use crate::proof::{Limits, Outcome, Proof, Prover, Theorem};
use crate::term::{BOOL, Rat, TRUE, Term};

pub fn new_prover(limits: Limits) -> Box<dyn Prover> {
    Box::new(Engine { solver: Solver::with_theories(limits), valuation: None, model: None })
}

struct Engine {
    solver: Solver,
    valuation: Option<Valuation>,
    model: Option<Evaluator>,
}

impl Prover for Engine {
    fn learn(&mut self, proof: &mut Proof, theorem: Theorem) {
        self.solver.learn(proof, theorem);
    }

    fn check(&mut self, proof: &mut Proof, assumptions: &[Term], conflicts: u64) -> Outcome {
        (self.valuation, self.model) = (None, None);
        match self.solver.check(proof, assumptions, conflicts) {
            Answer::Sat => Outcome::Sat,
            Answer::Unsat(refutation) => Outcome::Unsat(self.solver.certify(proof, &refutation).0),
            Answer::Unknown => Outcome::Unknown,
        }
    }

    fn value(&mut self, proof: &mut Proof, term: Term) -> Rat {
        if self.model.is_none() && self.solver.used_theories() {
            self.model = self.solver.theory_model(proof);
        }
        if let Some(Ok(value)) = self.model.as_mut().map(|m| m.value(&mut proof.terms, term)) {
            return proof
                .terms
                .as_number(value)
                .cloned()
                .unwrap_or(i32::from(value == TRUE).into());
        }
        let valuation = self.valuation.get_or_insert_with(|| self.solver.valuation(&proof.terms));
        match proof.terms.sort(term) {
            BOOL => i32::from(valuation.truth(&proof.terms, term)).into(),
            _ => valuation.number(&proof.terms, term),
        }
    }
}
