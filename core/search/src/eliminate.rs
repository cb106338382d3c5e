//! QE: enumerates projections of a quantifier's body until they cover it.

use super::Configuration;
use super::alternation::Alternation;
use super::proposer::{Certified, Found, Proposer};
use quell_logic::Reason;
use quell_logic::proof::{Equation, Goal, Proof, Report, Task, Theorem};
use quell_logic::term::{Map, Signed, Term, deep};
use quell_passes::arith::holds_polyhedron;
use quell_passes::shrink::{Shrinker, polish};

pub(crate) const NAME: &str = "alternation";

/// What a quantifier over arrays or datatypes may take. Its projections may have no end.
const THEORY_EFFORT: usize = 2_000;
/// Those of words have one, but each takes the conflicts of a circuit.
const WORD_EFFORT: usize = 40_000;
const THEORY_GROWTH: usize = 64;

/// What the elimination of one quantifier may cost.
#[derive(Clone, Copy, Debug)]
pub struct Ration {
    /// In proposals, conflicts and splits.
    pub effort: usize,
    /// The literals of the result, for each node and edge of the quantifier.
    pub growth: usize,
    /// A quantifier with fewer variables, those beneath it included, is passed over.
    pub fewest_variables: usize,
}

impl Ration {
    pub const UNLIMITED: Ration =
        Ration { effort: usize::MAX, growth: usize::MAX, fewest_variables: 0 };
}

/// Eliminates the quantifiers that it can.
pub fn eliminate(task: &mut Task, configuration: Configuration, ration: Ration) {
    let arithmetic = Alternation::new(task.budget, configuration);
    let theories = Alternation { guesses: Some(0), ..Alternation::new(task.budget, configuration) };
    let report = std::mem::take(&mut task.report);
    let mut pass = Pass { arithmetic, theories, ration, report, done: Map::default() };
    let (proof, mut shrinker) = (&mut task.proof, Shrinker::default());
    let mut equations = Vec::new();
    for &assertion in task.problem.assertions() {
        let mut equation = pass.rewrite(proof, assertion);
        if equation.changes() && task.goal == Goal::Equivalent {
            let small = polish(proof, &mut shrinker, equation.right, task.budget);
            equation = proof.transitive(equation, small);
        }
        equations.push(equation);
    }
    task.report = pass.report;
    for (index, equation) in equations.into_iter().enumerate() {
        task.replace(NAME, index, equation);
    }
}

struct Pass {
    /// The levels have their own budgets, and learn nothing from each other.
    arithmetic: Alternation,
    theories: Alternation,
    ration: Ration,
    report: Report,
    done: Map<Term, Equation>,
}

impl Pass {
    /// Takes the outermost quantifiers that are within arithmetic, with all that is beneath them.
    fn rewrite(&mut self, proof: &mut Proof, term: Term) -> Equation {
        let node = term.positive();
        if !proof.terms.has_quantifier(node) {
            return Equation::reflexive(term);
        }
        if let Some(equation) = self.done.get(&node) {
            return equation.negated_if(term.is_negated());
        }
        let is_exists = proof.terms.is_exists(node);
        if is_exists
            && (self.arithmetic.budget.check(proof).is_err() || proof.terms.is_past_limits(node))
        {
            return Equation::reflexive(term);
        }
        let equation = if is_exists && !self.arithmetic.obstructions.has(&proof.terms, node) {
            self.attempt(proof, node)
        } else if is_exists && let Some(equation) = self.attempt_with_theories(proof, node) {
            equation
        } else {
            let arguments: Vec<Equation> = (proof.terms.arguments(node).into_iter())
                .map(|argument| deep(|| self.rewrite(proof, argument)))
                .collect();
            proof.congruence(node, &arguments)
        };
        self.done.insert(node, equation);
        equation.negated_if(term.is_negated())
    }

    /// The passes give smaller results here, so this waits until they are done. It also stops at the
    /// first variable that would have to take its value, since there is seldom an end to those.
    fn attempt_with_theories(&mut self, proof: &mut Proof, quantifier: Term) -> Option<Equation> {
        if self.ration.effort < usize::MAX {
            return None;
        }
        let variables = proof.terms.bound_variables(&[quantifier]);
        let has_word = variables.iter().any(|&variable| proof.terms.width(variable).is_some());
        self.theories.budget.work = if has_word { WORD_EFFORT } else { THEORY_EFFORT };
        let literals = THEORY_GROWTH * proof.terms.size(&[quantifier]);
        let proposer = Proposer::theories(proof.terms.binder(quantifier).1);
        let equation = enumerate(&mut self.theories, proof, proposer, quantifier, literals).ok()?;
        self.report.eliminates(NAME, variables.len());
        Some(equation)
    }

    fn attempt(&mut self, proof: &mut Proof, quantifier: Term) -> Equation {
        let variables = proof.terms.bound_variables(&[quantifier]);
        let is_convex = || holds_polyhedron(&proof.terms, &[quantifier]);
        if variables.len() < self.ration.fewest_variables
            || self.ration.effort < usize::MAX && is_convex()
        {
            return Equation::reflexive(quantifier);
        }
        // The normal form has flat connectives, and adjacent blocks merged.
        let normal = proof.normalise(quantifier);
        if !proof.terms.is_exists(normal.right) {
            let rest = self.rewrite(proof, normal.right);
            return proof.transitive(normal, rest);
        }
        self.arithmetic.budget.work = self.ration.effort;
        self.arithmetic.tolerance = Alternation::tolerance(self.ration.effort);
        let literals = self.ration.growth.saturating_mul(proof.terms.size(&[quantifier]));
        let (_, body) = proof.terms.binder(normal.right);
        let proposer = Proposer::arithmetic(proof, self.arithmetic.budget, body);
        let outcome = enumerate(&mut self.arithmetic, proof, proposer, normal.right, literals);
        match outcome {
            Ok(_) => self.report.eliminates(NAME, variables.len()),
            Err(stuck) => variables.iter().for_each(|&v| self.report.stays(NAME, v, stuck)),
        }
        outcome.map_or(Equation::reflexive(quantifier), |rest| proof.transitive(normal, rest))
    }
}

/// The equation between a quantifier and a disjunction of projections with at most so many literals.
/// The proposer's one fact is the body.
fn enumerate(
    search: &mut Alternation,
    proof: &mut Proof,
    proposer: Proposer,
    quantifier: Term,
    literals: usize,
) -> Result<Equation, Reason> {
    let (result, [forward, backward]) = cover(search, proof, proposer, quantifier, literals)?;
    let equation = proof.equivalence(quantifier, result, forward, backward);
    proof.checkable(equation).ok_or(Reason::PastLimits)
}

/// The disjunction, and the clauses that the quantifier implies it and follows from it. The first
/// also denies those of the proposer's further facts that it needs.
pub(crate) fn cover(
    search: &mut Alternation,
    proof: &mut Proof,
    mut proposer: Proposer,
    quantifier: Term,
    mut literals: usize,
) -> Result<(Term, [Theorem; 2]), Reason> {
    let (_, body) = proof.terms.binder(quantifier);
    let mut lemmas: Map<Term, Theorem> = Map::default();
    let refutation = loop {
        match search.next_projection(proof, &mut proposer, quantifier, &[])? {
            Found::Model(lemma) => {
                literals = literals.checked_sub(lemma.cube.len()).ok_or(Reason::Effort)?;
                let cube = proof.terms.and(&lemma.cube);
                lemmas.insert(cube, lemma.conjoined(proof, quantifier));
                proposer.assert(proof, !cube);
            }
            Found::Refuted(refutation) => break refutation,
        }
    };
    // Only the cubes that the refutation needs go into the result.
    let Certified { theorem: refuted, facts, .. } = refutation;
    let cubes: Vec<Term> =
        facts.iter().map(|&fact| !fact).filter(|cube| lemmas.contains_key(cube)).collect();
    let (hypothesis, result) = (proof.terms.and(&facts), proof.terms.or(&cubes));
    let mut premises = if cubes.len() > 1 { proof.connectives(result) } else { Vec::new() };
    premises.extend(cubes.iter().map(|cube| lemmas[cube]));
    let backward = proof.derive(&[!result, quantifier], &premises);
    premises.extend((facts.len() > 1).then(|| proof.connective(hypothesis, facts.len())));
    premises.push(refuted);
    let given = facts.iter().filter(|&&fact| fact != body && !lemmas.contains_key(&!fact));
    let clause: Vec<Term> = given.map(|&fact| !fact).chain([!body, result]).collect();
    let covered = proof.derive(&clause, &premises);
    Ok((result, [proof.generalise(covered, quantifier), backward]))
}
