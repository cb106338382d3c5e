//! QT within arithmetic: the value of a quantifier at given values of its parameters, with a lemma around them.

use super::configuration::Projection;
use crate::alternation::{Alternation, Cover};
use crate::proposer::{Certified, Found, Proposer};
use crate::pure::Pure;
use crate::{Failure, Lemma};
use quell_engine::{Refutation, Solver, Valuation, Values};
use quell_logic::proof::Proof;
use quell_logic::term::{BOOL, Op, Term, Terms, deep};
use quell_logic::{Budget, Reason};

/// What is known about one quantifier.
pub struct Node {
    quantifier: Term,
    /// The leaves and opaque atoms in it that have a value outside it.
    parameters: Vec<Term>,
    /// Looks for values of the variables beside given values of the parameters.
    fixed: Solver,
    cover: Option<Cover>,
    /// How many refutations of `fixed` rested on splitting an integer's range.
    narrow_refutations: u32,
    last: Option<(bool, Lemma)>,
}

/// A cube that implies a formula, the variables to project from it, and a model of it.
pub struct Witness {
    pub implicant: Lemma,
    pub locals: Vec<Term>,
    pub valuation: Valuation,
}

/// What a solver is asked for: a model of `formula`, which is its fact, and of the assumptions.
pub struct Query<'a> {
    pub formula: Term,
    pub variables: &'a [Term],
    pub assumptions: &'a [Term],
    pub parameters: Values,
}

impl<'a> Query<'a> {
    pub fn new(formula: Term, variables: &'a [Term]) -> Query<'a> {
        Query { formula, variables, assumptions: &[], parameters: Values::default() }
    }
}

impl Node {
    fn new(proof: &mut Proof, quantifier: Term, budget: Budget) -> Node {
        let (variables, body) = proof.terms.binder(quantifier);
        let mut fixed = Solver::with_parameters(budget, variables);
        fixed.assert(proof, body);
        Node {
            quantifier,
            parameters: parameters(&proof.terms, quantifier),
            fixed,
            cover: None,
            narrow_refutations: 0,
            last: None,
        }
    }
}

pub fn parameters(terms: &Terms, quantifier: Term) -> Vec<Term> {
    let mut leaves = Vec::new();
    terms.subterms_where(&[quantifier], |term| {
        if terms.op(term) == Op::Exists || Valuation::interprets(terms, term) {
            return true;
        }
        let is_outer = terms.free(term).iter().all(|&v| terms.is_free_in(v, quantifier));
        if is_outer && (terms.sort(term) == BOOL || terms.is_numeric(term)) {
            leaves.push(term);
        }
        false
    });
    leaves
}

impl Alternation {
    /// The truth value of a quantifier, and a cube that is true and implies that value.
    pub fn decide(
        &mut self,
        proof: &mut Proof,
        quantifier: Term,
        outer: &mut Valuation,
    ) -> Result<(bool, Lemma), Reason> {
        let node = self.nodes.remove(&quantifier);
        let mut node = node.unwrap_or_else(|| Box::new(Node::new(proof, quantifier, self.budget)));
        let decision = match node.last.take() {
            Some(last) if last.1.cube.iter().all(|&l| outer.truth(&proof.terms, l)) => Ok(last),
            _ => deep(|| self.decide_afresh(proof, &mut node, outer)),
        };
        node.last = decision.clone().ok();
        self.nodes.insert(quantifier, node);
        decision
    }

    fn decide_afresh(
        &mut self,
        proof: &mut Proof,
        node: &mut Node,
        outer: &mut Valuation,
    ) -> Result<(bool, Lemma), Reason> {
        if self.configuration.projection != Projection::ModelBased {
            return self.cover_node(proof, node, outer);
        }
        let (terms, mut parameters) = (&proof.terms, Values::default());
        for &leaf in &node.parameters {
            match terms.sort(leaf) {
                BOOL => parameters.truths.push((leaf, outer.truth(terms, leaf))),
                _ => parameters.numbers.push((leaf, outer.number(terms, leaf))),
            }
        }
        let Values { numbers, truths } = parameters.clone();
        node.fixed.set_parameters(Valuation::new(numbers, truths));
        let (variables, body) = terms.binder(node.quantifier);
        let variables = &variables.to_vec();
        let query = Query { parameters, ..Query::new(body, variables) };
        let branches = node.fixed.branches();
        match self.find(proof, &mut node.fixed, &query)? {
            Found::Model(witness) => Ok((true, self.project(proof, node.quantifier, witness)?)),
            Found::Refuted(refutation) => {
                if node.fixed.branches() > branches && !refutation.core.is_empty() {
                    node.narrow_refutations += 1;
                    if node.narrow_refutations > self.tolerance {
                        return self.cover_node(proof, node, outer);
                    }
                }
                let refutation = Certified::new(proof, &mut node.fixed, refutation);
                Ok((false, refutation.exclude(proof, node.quantifier)))
            }
        }
    }

    fn cover_node(
        &mut self,
        proof: &mut Proof,
        node: &mut Node,
        outer: &mut Valuation,
    ) -> Result<(bool, Lemma), Reason> {
        let (budget, quantifier) = (self.budget, node.quantifier);
        let (_, body) = proof.terms.binder(quantifier);
        let cover =
            node.cover.get_or_insert_with(|| Cover::new(Proposer::arithmetic(proof, budget, body)));
        self.cover(proof, quantifier, cover, &mut |terms, literal| {
            Some(outer.truth(terms, literal))
        })
    }

    /// Has the solver propose models until the quantifiers that one relies on agree with it.
    pub fn find(
        &mut self,
        proof: &mut Proof,
        solver: &mut Solver,
        query: &Query,
    ) -> Result<Found<Witness, Refutation>, Reason> {
        loop {
            if let Some(refutation) = self.propose(proof, solver, query.assumptions)? {
                return Ok(Found::Refuted(refutation));
            }
            let Values { mut numbers, mut truths } = solver.model(&proof.terms);
            numbers.extend_from_slice(&query.parameters.numbers);
            truths.extend_from_slice(&query.parameters.truths);
            let mut valuation = Valuation::new(numbers, truths);
            match Pure::implicant(self, proof, &mut valuation, query.variables, query.formula) {
                Ok((implicant, locals)) => {
                    return Ok(Found::Model(Witness { implicant, locals, valuation }));
                }
                Err(Failure::Refuted(theorem)) => solver.learn(proof, theorem),
                Err(failure) => return Err(failure.into()),
            }
        }
    }
}
