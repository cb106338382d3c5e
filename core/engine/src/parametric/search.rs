//! The main loop: propagate, mend a goal that the candidate falsifies, or split an integer's range.

use super::analyse::Conflict;
use super::arithmetic;
use super::clauses::{ClauseId, Literals};
use super::solver::{Answer, Meaning, PARAMETER_LEVEL, Solver};
use super::trace::{Origin, Trace};
use crate::literal::Literal;
use quell_logic::proof::Proof;
use quell_logic::term::{Rat, Term, Terms};

enum Progress {
    Made,
    Conflict(Conflict),
    Done(Answer),
}

/// The i-th term of Luby's sequence 1, 1, 2, 1, 1, 2, 4, …, counted from 1.
fn luby(mut i: u64) -> u64 {
    while !(i + 1).is_power_of_two() {
        i -= (1 << i.ilog2()) - 1;
    }
    i.div_ceil(2)
}

impl Solver {
    /// Looks for a model of the facts and the assumptions, within so many conflicts and branches.
    pub fn check(&mut self, proof: &mut Proof, assumptions: &[Term], effort: u64) -> Answer {
        self.backtrack(0);
        let assumptions: Vec<Literal> =
            assumptions.iter().map(|&a| self.encode(proof, a)).collect();
        let last = self.effort().saturating_add(effort);
        let (mut restarts, mut restart_at) = (0, 0);
        for round in 1u64.. {
            if self.effort() >= restart_at {
                restarts += 1;
                restart_at = self.effort() + 64 * luby(restarts);
                self.restart();
            }
            if self.effort() > last
                || round % 32 == 0 && Trace::check_all(&self.budget, proof).is_err()
            {
                break;
            }
            match self.advance(proof, &assumptions) {
                Progress::Made => {}
                Progress::Done(answer) => return answer,
                Progress::Conflict(conflict) => {
                    self.conflicts += 1;
                    let level = conflict.literals.iter().map(|&l| self.level_of(l)).max();
                    if level <= Some(PARAMETER_LEVEL + assumptions.len() as u32) {
                        let refutation = self.refute(&conflict.literals, Some(conflict.inference));
                        return Answer::Unsat(refutation);
                    }
                    self.backtrack(level.unwrap_or(0));
                    self.learn_from(conflict);
                    self.goals.rewind();
                }
            }
        }
        Answer::Unknown
    }

    fn restart(&mut self) {
        self.backtrack(0);
        self.goals.rewind();
        if self.clauses.learnt_count() > self.learnt_limit && self.contradiction.is_none() {
            self.clauses.reduce();
            self.learnt_limit += 100;
        }
    }

    fn advance(&mut self, proof: &mut Proof, assumptions: &[Literal]) -> Progress {
        if let Some(clause) = self.contradiction.or_else(|| self.propagate(&proof.terms)) {
            self.contradiction = self.levels.is_empty().then_some(clause);
            return Progress::Conflict(self.conflict_of(clause));
        }
        if self.levels.is_empty() {
            self.open_level(None);
            return Progress::Made;
        }
        if let Some(&assumption) = assumptions.get((self.level() - PARAMETER_LEVEL) as usize) {
            let value = self.settle(&proof.terms, assumption);
            if value < 0 {
                return Progress::Done(Answer::Unsat(self.refute(&[assumption], None)));
            }
            self.open_level(None);
            if value == 0 {
                self.push(assumption, self.level(), None);
            }
            return Progress::Made;
        }
        match self.propagate_bounds(&proof.terms) {
            Err(arithmetic::Conflict::Infeasible(bounds)) => {
                return Progress::Conflict(self.explain(proof, &bounds));
            }
            Err(arithmetic::Conflict::OutOfTime) => return Progress::Done(Answer::Unknown),
            Ok(()) => {}
        }
        if let Some(goal) = self.falsified_goal(&proof.terms) {
            return self.mend(proof, goal);
        }
        let Some(split) = self.arithmetic.split(&mut proof.terms, self.branches) else {
            return Progress::Done(Answer::Sat);
        };
        self.branches += 1;
        let literal = self.literal(proof, split);
        self.decide(literal, None)
    }

    fn decide(&mut self, literal: Literal, goal: Option<u32>) -> Progress {
        debug_assert_eq!(self.value(literal), 0);
        self.goals.begin_round();
        self.open_level(goal);
        self.push(literal, self.level(), None);
        Progress::Made
    }

    fn falsified_goal(&mut self, terms: &Terms) -> Option<u32> {
        while let Some(index) = self.goals.current() {
            let goal = *self.goals.get(index);
            if self.value(goal.guard) > 0 && self.value(goal.support) <= 0 {
                match self.support(terms, goal.clause, goal.support) {
                    Some(support) => self.goals.get(index).support = support,
                    None => return Some(index),
                }
            }
            self.goals.pass();
        }
        None
    }

    /// A literal of the clause that the candidate makes true.
    fn support(&mut self, terms: &Terms, clause: ClauseId, last: Literal) -> Option<Literal> {
        if self.holds(terms, last) {
            return Some(last);
        }
        let literals = &self.clauses[clause].literals;
        if let Some(&literal) = literals.iter().find(|&&literal| self.value(literal) > 0) {
            return Some(literal);
        }
        (0..literals.len()).find_map(|index| {
            let literal = self.clauses[clause].literals[index];
            (literal != last && self.holds(terms, literal)).then_some(literal)
        })
    }

    fn mend(&mut self, proof: &mut Proof, goal: u32) -> Progress {
        let clause = self.goals.get(goal).clause;
        let mut open = self.clauses[clause].literals.clone();
        open.retain(|literal| self.settle(&proof.terms, *literal) == 0);
        self.goals.begin_round();
        match open[..] {
            [] => return Progress::Conflict(self.conflict_of(clause)),
            [only] => {
                self.imply(only, clause);
                return Progress::Made;
            }
            _ => {}
        }
        // Whatever was settled may propagate, and must do so before the next level opens.
        if self.propagated < self.trail.len() {
            return Progress::Made;
        }
        let rank = |literal: &&Literal| {
            let variable = &self.variables[literal.variable()];
            (variable.phase != literal.is_negated(), variable.activity)
        };
        let choice = *open.iter().max_by_key(rank).expect("two literals are open");
        if self.exclude_by_bound(proof, choice) {
            Progress::Made
        } else {
            self.decide(choice, Some(goal))
        }
    }

    /// Propagates the negation of a comparison that a bound on the same sum rules out.
    fn exclude_by_bound(&mut self, proof: &mut Proof, literal: Literal) -> bool {
        let Meaning::Comparison(atom) = self.variables[literal.variable()].meaning else {
            return false;
        };
        let Some(bounds) = self.arithmetic.clash(&proof.terms, &mut self.parameters, atom, literal)
        else {
            return false;
        };
        let Conflict { literals, inference } = self.explain(proof, &bounds);
        let clause = self.clauses.add_learnt(literals, inference, self.conflicts);
        self.imply(!literal, clause);
        true
    }

    /// The clause against some bounds, with the comparison of parameters that they add up to.
    fn explain(&mut self, proof: &mut Proof, bounds: &[arithmetic::Weighted]) -> Conflict {
        let (multipliers, resolvent) = self.arithmetic.combine(&mut proof.terms, bounds);
        let mut literals: Literals = bounds.iter().map(|bound| !bound.literal).collect();
        let mut farkas: Vec<(Term, Rat)> =
            literals.iter().map(|&literal| self.term(literal)).zip(multipliers).collect();
        if let Some((resolvent, multiplier)) = resolvent {
            let literal = self.literal(proof, resolvent);
            if self.value(literal) == 0 {
                self.push(!literal, PARAMETER_LEVEL, None);
            }
            literals.push(literal);
            farkas.push((resolvent, multiplier));
        }
        Conflict { literals, inference: self.trace.add(Origin::Farkas(farkas)) }
    }
}
