//! The state of one search over the tree of quantifiers, and what its two levels share.
//!
//! Within arithmetic a quantifier is decided with its outer symbols fixed as parameters. Beneath
//! functions, arrays or datatypes they can't be fixed, since a function has no finite list of values.
//! There, and wherever fixing makes no headway, the quantifier is covered by its projections.

use crate::arithmetic::{Node, Query};
use crate::obstruction::Obstructions;
use crate::proposer::{Certified, Found, Proposer};
use crate::pure::Quotients;
use crate::{Configuration, Lemma};
use quell_logic::bits::Words;
use quell_logic::proof::Proof;
use quell_logic::term::{Map, Term, Terms};
use quell_logic::{Budget, Reason};
use quell_passes::spare::Spares;

pub struct Alternation {
    /// Its work is counted in proposals, conflicts and splits.
    pub budget: Budget,
    pub configuration: Configuration,
    /// How many more variables of infinite sorts may take their values, if there is a limit.
    pub guesses: Option<u32>,
    /// A split names one value of an integer, so a refutation that rests on one may hold for few
    /// values of the parameters, and there may be no end to them. A quantifier gets so many.
    pub tolerance: u32,
    /// Whether quantifiers beyond arithmetic are decided at the very values of the outer model.
    pub pins: bool,
    /// Closed terms that may stand for a variable whose value can't be written.
    pub names: Vec<Term>,
    pub quotients: Quotients,
    pub obstructions: Obstructions,
    pub spares: Spares,
    pub words: Words,
    /// It is off only to measure what QEL gives a projection.
    pub uses_qel: bool,
    /// What is known about each quantifier within arithmetic, and about each beyond it.
    pub nodes: Map<Term, Box<Node>>,
    pub covers: Map<Term, Box<Cover>>,
}

/// The projections of one quantifier so far.
pub struct Cover {
    /// Looks for values of the variables and the outer symbols alike.
    pub proposer: Proposer,
    /// Cubes that imply the quantifier, and cubes that imply its negation.
    projections: Vec<Lemma>,
    exclusions: Vec<Lemma>,
}

impl Cover {
    /// The proposer's one fact is the quantifier's body.
    pub fn new(proposer: Proposer) -> Cover {
        Cover { proposer, projections: Vec::new(), exclusions: Vec::new() }
    }
}

impl Alternation {
    /// Enough for a variable that ranges over a few values, and few enough to give up quickly.
    const GUESSES: u32 = 32;

    /// Each is cheap where a projection brings a quotient, but they would use up a small effort.
    pub fn tolerance(effort: usize) -> u32 {
        if effort < 1_000 { 8 } else { 100 }
    }

    pub fn new(budget: Budget, configuration: Configuration) -> Alternation {
        let (names, quotients, obstructions, nodes, covers) = Default::default();
        let (guesses, spares) = (Some(Self::GUESSES), Spares::new(budget));
        Alternation {
            budget,
            configuration,
            guesses,
            tolerance: Self::tolerance(budget.work),
            pins: false,
            names,
            quotients,
            obstructions,
            spares,
            words: Words::default(),
            uses_qel: true,
            nodes,
            covers,
        }
    }

    /// A projection within a context, of a quantifier whose body is a fact of the solver.
    pub fn next_projection(
        &mut self,
        proof: &mut Proof,
        proposer: &mut Proposer,
        quantifier: Term,
        context: &[Term],
    ) -> Result<Found<Lemma>, Reason> {
        let (variables, body) = proof.terms.binder(quantifier);
        match proposer {
            Proposer::Theories(engine) => {
                self.find_sample(proof, engine, body, context, |this, proof, mut sample| {
                    this.project_sample(proof, quantifier, &mut sample)
                })
            }
            Proposer::Arithmetic(solver) => {
                let variables = &variables.to_vec();
                let query = Query { assumptions: context, ..Query::new(body, variables) };
                Ok(match self.find(proof, solver, &query)? {
                    Found::Model(witness) => {
                        Found::Model(self.project(proof, quantifier, witness)?)
                    }
                    Found::Refuted(refutation) => {
                        Found::Refuted(Certified::new(proof, solver, refutation))
                    }
                })
            }
        }
    }

    /// The truth value of a quantifier in an outer model, and a true cube that implies that value.
    ///
    /// This is the paper's way, which ends if the quantifier has finitely many projections: enumerate
    /// them within a context of true literals, and narrow it to leave out each that misses the model.
    pub fn cover(
        &mut self,
        proof: &mut Proof,
        quantifier: Term,
        cover: &mut Cover,
        truth: &mut dyn FnMut(&mut Terms, Term) -> Option<bool>,
    ) -> Result<(bool, Lemma), Reason> {
        let mut false_literal = |proof: &mut Proof, cube: &[Term]| {
            let mut values =
                cube.iter().map(|&literal| (literal, truth(&mut proof.terms, literal)));
            let found = values.find(|&(_, value)| value != Some(true));
            found.map(|(literal, value)| value.and(Some(literal)).ok_or(Reason::Opaque)).transpose()
        };
        for lemma in cover.exclusions.iter().rev() {
            if false_literal(proof, &lemma.cube)?.is_none() {
                return Ok((false, lemma.clone()));
            }
        }
        let (mut context, mut index) = (Vec::new(), 0);
        loop {
            let is_new = index == cover.projections.len();
            if is_new {
                match self.next_projection(proof, &mut cover.proposer, quantifier, &context)? {
                    Found::Model(lemma) => cover.projections.push(lemma),
                    Found::Refuted(refutation) => {
                        let lemma = refutation.exclude(proof, quantifier);
                        // Within arithmetic the node remembers the last one.
                        if let Proposer::Theories(_) = cover.proposer {
                            cover.exclusions.push(lemma.clone());
                        }
                        return Ok((false, lemma));
                    }
                }
            }
            let cube = &cover.projections[index].cube;
            if !cube.iter().any(|&literal| context.contains(&!literal)) {
                match false_literal(proof, cube)? {
                    Some(literal) => context.push(!literal),
                    None => return Ok((true, cover.projections[index].clone())),
                }
            } else if is_new {
                // Only a value that was assumed for an opaque operator can bring a cube back.
                return Err(Reason::Opaque);
            }
            index += 1;
        }
    }
}
