//! QT where the variables of a quantifier stand beneath arrays, datatypes or functions.

use crate::alternation::{Alternation, Cover};
use crate::arithmetic::parameters;
use crate::mbp::{Cube, Depth, Sample};
use crate::proposer::{Found, Proposer};
use crate::{Failure, Lemma};
use quell_engine::Engine;
use quell_logic::Reason;
use quell_logic::proof::Proof;
use quell_logic::term::{FALSE, Op, Term, deep};

impl Alternation {
    /// A cube without the quantifier's variables that implies it. The body is true in the sample.
    pub fn project_sample(
        &mut self,
        proof: &mut Proof,
        quantifier: Term,
        sample: &mut Sample,
    ) -> Result<Lemma, Failure> {
        let (variables, body) = proof.terms.binder(quantifier);
        let variables = variables.to_vec();
        let mut cube = Cube::of(self, proof, sample, (&variables, body), Depth::Atoms)?;
        cube.aim_at(quantifier)?;
        cube.project()
    }

    /// Has the engine propose models of a formula, its fact, until `take` finds that the quantifiers
    /// that one relies on agree with it.
    pub fn find_sample<T>(
        &mut self,
        proof: &mut Proof,
        engine: &mut Engine,
        formula: Term,
        context: &[Term],
        take: impl Fn(&mut Self, &mut Proof, Sample) -> Result<T, Failure>,
    ) -> Result<Found<T>, Reason> {
        let beneath = outermost_quantifiers(proof, formula);
        loop {
            if let Some(refutation) = self.propose_sample(proof, engine, context)? {
                return Ok(Found::Refuted(refutation));
            }
            let mut evaluator = engine.model(proof).ok_or(Reason::Opaque)?;
            for &quantifier in &beneath {
                if evaluator.value(&mut proof.terms, quantifier).is_err() {
                    evaluator.assume(quantifier, FALSE);
                }
            }
            match take(self, proof, Sample::new(evaluator, None)) {
                Ok(taken) => return Ok(Found::Model(taken)),
                Err(Failure::Refuted(theorem)) => engine.learn(theorem),
                Err(failure) => return Err(failure.into()),
            }
        }
    }

    /// It goes into ground formulas only to leave out, or unfold, what the checker can't evaluate.
    pub fn implicant(
        &mut self,
        proof: &mut Proof,
        formula: Term,
        sample: &mut Sample,
    ) -> Result<Lemma, Failure> {
        let lemma = Cube::of(self, proof, sample, (&[], formula), Depth::Atoms)?.finish()?;
        let is_opaque = |&term: &Term| {
            matches!(proof.terms.op(term), Op::Lambda | Op::AsArray(_) | Op::Map(_) | Op::Theory(_))
                && proof.terms.bit_op(term).is_none()
        };
        if !proof.terms.subterms(&lemma.cube).iter().any(is_opaque) {
            return Ok(lemma);
        }
        Cube::of(self, proof, sample, (&[], formula), Depth::Everything)?.finish()
    }

    /// The truth value of a quantifier in a model, and a cube that is true and implies that value.
    pub fn decide_in_sample(
        &mut self,
        proof: &mut Proof,
        quantifier: Term,
        outer: &mut Sample,
    ) -> Result<(bool, Lemma), Reason> {
        if !self.obstructions.has(&proof.terms, quantifier) {
            let parameters = parameters(&proof.terms, quantifier);
            let mut valuation =
                outer.valuation(&mut proof.terms, &parameters).ok_or(Reason::Opaque)?;
            return self.decide(proof, quantifier, &mut valuation);
        }
        let known = self.covers.remove(&quantifier);
        let mut cover = known.unwrap_or_else(|| {
            Box::new(Cover::new(Proposer::theories(proof.terms.binder(quantifier).1)))
        });
        let decision = deep(|| match self.pins {
            true => self.decide_pinned(proof, quantifier, &mut cover, outer),
            false => self.cover(proof, quantifier, &mut cover, &mut |terms, literal| {
                outer.truth(terms, literal)
            }),
        });
        self.covers.insert(quantifier, cover);
        decision
    }

    /// Decides the outermost quantifiers of a formula in a model that assumes nothing about them.
    pub fn settle(
        &mut self,
        proof: &mut Proof,
        formula: Term,
        sample: &mut Sample,
    ) -> Result<(), Reason> {
        for quantifier in outermost_quantifiers(proof, formula) {
            let (holds, _) = self.decide_in_sample(proof, quantifier, sample)?;
            sample.evaluator.assume(quantifier, proof.terms.boolean(holds));
        }
        Ok(())
    }
}

fn outermost_quantifiers(proof: &Proof, formula: Term) -> Vec<Term> {
    let (terms, mut found) = (&proof.terms, Vec::new());
    terms.subterms_where(&[formula], |term| {
        found.extend(terms.is_exists(term).then_some(term));
        terms.has_quantifier(term) && !terms.op(term).is_binder()
    });
    found
}
