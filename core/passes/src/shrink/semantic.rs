//! The strong simplifier: drops each subformula that its context decides, as the engine shows.
//!
//! This is the contextual simplification of Phan, Bjørner and Monniaux, with the other members of
//! every enclosing conjunction as the context. It takes one check for each place in the tree.

use super::Conditional;
use super::conjunction::{Changes, is_conjunction};
use quell_engine::{Outcome, Prover};
use quell_logic::Budget;
use quell_logic::proof::{Equation, Proof};
use quell_logic::term::{Op, Set, Signed, TRUE, Term, Terms, deep};

/// Drops redundant atoms and subformulas. It does best on what [`super::Shrinker`] gave.
///
/// The budget's work is the number of checks, and each may take so many conflicts. When either is
/// used up, the rest of the formula stays as it is.
pub fn prune(proof: &mut Proof, formula: Term, budget: &mut Budget, conflicts: u64) -> Equation {
    simplify(proof, formula, budget, conflicts, true)
}

/// The same, but it looks into no conjunction of literals, so that a cube takes a single check.
pub fn sift(proof: &mut Proof, formula: Term, budget: &mut Budget, conflicts: u64) -> Equation {
    match has_disjunction(&proof.terms, formula) {
        true => simplify(proof, formula, budget, conflicts, false),
        false => Equation::reflexive(formula),
    }
}

pub fn has_disjunction(terms: &Terms, formula: Term) -> bool {
    terms.conjuncts(formula).iter().any(|&conjunct| terms.op(conjunct) == Op::And)
}

fn simplify(
    proof: &mut Proof,
    formula: Term,
    budget: &mut Budget,
    conflicts: u64,
    opens_cubes: bool,
) -> Equation {
    let prover = Prover::about(&proof.terms, &[formula], *budget);
    let mut pruner = Pruner { prover, context: Vec::new(), budget, conflicts, opens_cubes };
    let is_disjunction = is_conjunction(&proof.terms, !formula);
    let result = pruner.conjunction(proof, formula.negated_if(is_disjunction), is_disjunction);
    // Simplifying a shared subformula differently in each place can cost more than it saves.
    if proof.terms.size(&[result.right]) > proof.terms.size(&[formula]) {
        return proof.normalise(formula);
    }
    let pruned = result.negated_if(is_disjunction).equation(proof);
    proof.then_normalise(pruned)
}

struct Pruner<'a> {
    prover: Prover,
    context: Vec<Term>,
    budget: &'a mut Budget,
    /// For each check. It falls fast when checks give up, since their siblings are as hard.
    conflicts: u64,
    opens_cubes: bool,
}

impl Pruner<'_> {
    fn is_spent(&self) -> bool {
        self.budget.work == 0 || self.conflicts == 0
    }

    fn check(&mut self, proof: &mut Proof, extra: &[Term]) -> Outcome {
        if self.is_spent() || self.budget.check(proof).is_err() {
            self.conflicts = 0;
            return Outcome::Unknown;
        }
        self.budget.work -= 1;
        let assumptions = [&self.context, extra].concat();
        let outcome = self.prover.outcome(proof, &assumptions, self.conflicts);
        if outcome == Outcome::Unknown {
            self.conflicts /= 4;
        }
        outcome
    }

    /// It `is_denied` if it stands for a disjunction in the whole formula.
    fn conjunction(&mut self, proof: &mut Proof, formula: Term, is_denied: bool) -> Conditional {
        let (mut changes, mut members) =
            (Changes::default(), proof.terms.conjuncts(formula).to_vec());
        let members = match self.check(proof, &members) {
            Outcome::Unknown => return Conditional::reflexive(formula),
            Outcome::Unsat(core) => {
                changes.lemmas.push(core);
                None
            }
            Outcome::Sat
                if !self.opens_cubes && !is_denied && !has_disjunction(&proof.terms, formula) =>
            {
                return Conditional::reflexive(formula);
            }
            Outcome::Sat => {
                // The long members go first, so that of two that imply each other the short stays.
                members.sort_by_key(|&member| std::cmp::Reverse(proof.terms.args(member).len()));
                Some(self.members(proof, members, is_denied, &mut changes))
            }
        };
        if changes.lemmas.is_empty() {
            return Conditional::reflexive(formula);
        }
        let context: Set<Term> = self.context.iter().copied().collect();
        changes.finish(proof, formula, members, |term| context.contains(&term))
    }

    fn members(
        &mut self,
        proof: &mut Proof,
        mut members: Vec<Term>,
        is_denied: bool,
        changes: &mut Changes,
    ) -> Vec<Term> {
        let outer = self.context.len();
        for at in 0..members.len() {
            if self.is_spent() {
                break;
            }
            let member = std::mem::replace(&mut members[at], TRUE);
            self.context.extend(members.iter().filter(|&&other| other != TRUE));
            members[at] = if proof.terms.op(member) == Op::And {
                let is_denied = is_denied != member.is_negated();
                let change = deep(|| self.conjunction(proof, member.positive(), is_denied));
                changes.adopt(change.negated_if(member.is_negated()))
            } else if let Outcome::Unsat(core) = self.check(proof, &[!member]) {
                changes.lemmas.push(core);
                TRUE
            } else {
                member
            };
            self.context.truncate(outer);
        }
        members.retain(|&member| member != TRUE);
        members
    }
}
