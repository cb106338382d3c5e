//! The two solvers that propose models to the search, and what their checks cost it.

use crate::Lemma;
use crate::alternation::Alternation;
use quell_engine::{Answer, Engine, Refutation, Solver, Verdict};
use quell_logic::proof::{Proof, Theorem};
use quell_logic::term::Term;
use quell_logic::{Budget, Reason};

/// Each has its own kind of model, and so its own projection.
pub enum Proposer {
    Arithmetic(Box<Solver>),
    Theories(Box<Engine>),
}

impl Proposer {
    pub fn arithmetic(proof: &mut Proof, budget: Budget, fact: Term) -> Proposer {
        let mut solver = Box::new(Solver::new(budget));
        solver.assert(proof, fact);
        Proposer::Arithmetic(solver)
    }

    /// Products are leaves to it, as they are to a projection.
    pub fn theories(fact: Term) -> Proposer {
        let mut engine = Box::new(Engine::ground());
        engine.assert(fact);
        Proposer::Theories(engine)
    }

    pub fn assert(&mut self, proof: &mut Proof, fact: Term) {
        match self {
            Proposer::Arithmetic(solver) => solver.assert(proof, fact),
            Proposer::Theories(engine) => engine.assert(fact),
        }
    }
}

pub enum Found<T, R = Certified> {
    Model(T),
    Refuted(R),
}

/// A refutation with its theorem: the negated core and, at most, the negated conjunction of the facts.
pub struct Certified {
    pub theorem: Theorem,
    pub core: Vec<Term>,
    pub facts: Vec<Term>,
}

impl Certified {
    pub fn new(proof: &mut Proof, solver: &mut Solver, refutation: Refutation) -> Certified {
        let (theorem, facts) = solver.certify(proof, &refutation);
        Certified { theorem, core: refutation.core, facts }
    }

    /// From a refutation of the body to a lemma against the quantifier.
    pub fn exclude(self, proof: &mut Proof, quantifier: Term) -> Lemma {
        Lemma { theorem: proof.generalise(self.theorem, quantifier), cube: self.core }
    }
}

impl Alternation {
    /// Why a solver gave up.
    pub fn exhaustion(&self, proof: &Proof) -> Reason {
        Solver::check_all(&self.budget, proof).err().unwrap_or(Reason::Effort)
    }

    /// One check, paid from the budget. Without a refutation, the solver has a model.
    pub fn propose(
        &mut self,
        proof: &mut Proof,
        solver: &mut Solver,
        assumptions: &[Term],
    ) -> Result<Option<Refutation>, Reason> {
        self.budget.spend(proof, 1).map_err(|_| self.exhaustion(proof))?;
        let before = solver.effort();
        let answer = solver.check(proof, assumptions, self.budget.work as u64);
        self.budget.work = self.budget.work.saturating_sub((solver.effort() - before) as usize);
        match answer {
            Answer::Sat => Ok(None),
            Answer::Unsat(refutation) => Ok(Some(refutation)),
            Answer::Unknown => Err(self.exhaustion(proof)),
        }
    }

    /// The same beyond arithmetic.
    pub fn propose_sample(
        &mut self,
        proof: &mut Proof,
        engine: &mut Engine,
        assumptions: &[Term],
    ) -> Result<Option<Certified>, Reason> {
        self.budget.spend(proof, 1).map_err(|_| self.exhaustion(proof))?;
        let before = engine.effort();
        let verdict = engine.check(proof, assumptions, self.budget);
        // The final check that finds a model is the proposal, which is paid for.
        let work = (engine.effort() - before).saturating_sub(1);
        self.budget.work = self.budget.work.saturating_sub(work);
        match verdict {
            Verdict::Sat => Ok(None),
            Verdict::Unsat(refuted) => {
                let (theorem, facts) = engine.certify(proof, &refuted);
                Ok(Some(Certified { theorem, core: refuted.core, facts }))
            }
            Verdict::Unknown(reason) => Err(reason),
        }
    }
}
