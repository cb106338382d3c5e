//! The main loop: propagate, learn from a conflict, decide, or ask the theories for a last word.

use crate::context::{Event, Learnt};
use crate::egraph::Birth;
use crate::engine::{Engine, Refuted, Verdict};
use crate::model::Candidate;
use crate::sat::{Cause, GateKind};
use crate::theory::{Stage, Theory};
use crate::trace::Evidence;
use crate::undo::{Level, Log};
use quell_logic::proof::Proof;
use quell_logic::term::{Arguments, Set, Term};
use quell_logic::{Budget, Reason};

/// With the terms and theorems, which have their own limit, a query stays well under 2 GB.
const MOST_BYTES: usize = 450 << 20;

/// A lemma that took part in a conflict, and so is brought back whenever its level goes.
struct Kept {
    clause: Arguments,
    evidence: Evidence,
    birth: Birth,
}

#[derive(Default)]
pub struct Search {
    pub conflicts: u64,
    pub decisions: u64,
    pub final_checks: u64,
    pub idle_scopes: usize,
    /// Whether the last check stopped with nothing left to decide, and nothing has been undone.
    pub is_at_leaf: bool,
    restarts: u32,
    since_restart: u64,
    reductions: usize,
    /// The level of the assumptions, if they have one.
    assumed: Option<Level>,
    kept: Log<Kept>,
    homeless: Vec<Kept>,
    is_kept: Set<Evidence>,
}

impl Engine {
    /// Looks for a model of the facts and the assumptions. Without assumptions or new facts, it
    /// goes on from where the last check ran out of work.
    pub fn check(&mut self, proof: &mut Proof, assumptions: &[Term], budget: Budget) -> Verdict {
        if self.has_news() || !assumptions.is_empty() || self.search.assumed.is_some() {
            self.backtrack(self.cx.scope());
            self.take_in(proof);
        }
        (self.cx.budget, self.candidate, self.search.is_at_leaf) = (budget, None, false);
        let last = self.effort().saturating_add(budget.work);
        for round in 0_u64.. {
            if let Some((_, step)) = self.contradiction {
                return Verdict::Unsat(Refuted { core: Vec::new(), step });
            }
            if round % 16 == 0
                && let Err(reason) = self.check_limits(proof)
            {
                return Verdict::Unknown(reason);
            }
            if self.effort() > last {
                return Verdict::Unknown(Reason::Effort);
            }
            let is_settled = self.propagate(proof, true);
            if let Some(conflict) = self.cx.sat.conflict {
                let learnt = self.cx.analyse(conflict, self.floor());
                if let Some(refuted) = self.learn_from(learnt) {
                    return Verdict::Unsat(refuted);
                }
                if self.cx.level() <= self.floor() {
                    self.cx.add_cuts(&mut proof.terms);
                }
            } else if !is_settled {
                // What broke off may have seen a limit, and would do much again before it sees it next.
                if let Err(reason) = self.check_limits(proof) {
                    return Verdict::Unknown(reason);
                }
            } else if !assumptions.is_empty() && self.search.assumed.is_none() {
                self.cx.open_level();
                self.search.assumed = Some(self.cx.level());
                self.cx.assume(&proof.terms, assumptions, Cause::Decision);
            } else if let Some(literal) =
                self.cx.sat.choose(|variable| self.theories.arithmetic.truth(variable))
            {
                self.search.decisions += 1;
                self.cx.open_level();
                self.cx.sat.imply(literal, Cause::Decision);
            } else if !self.final_check(proof) {
                break;
            }
        }
        // A theory that has seen a limit may have left something undone.
        if self.has_universal()
            && let Err(reason) = self.check_limits(proof)
        {
            return Verdict::Unknown(reason);
        }
        self.search.is_at_leaf = true;
        match self.has_universal() {
            true => Verdict::Unknown(Reason::Opaque),
            false => Verdict::Sat,
        }
    }

    fn has_universal(&self) -> bool {
        self.theories.quantifiers.as_ref().is_some_and(|quantifiers| quantifiers.has_universal())
    }

    fn check_limits(&self, proof: &Proof) -> Result<(), Reason> {
        let bytes = self.cx.bytes() + self.theories.quantifiers.as_ref().map_or(0, |q| q.bytes());
        self.cx.budget.check_beside(proof, bytes, MOST_BYTES)
    }

    /// The highest level without a decision.
    fn floor(&self) -> Level {
        self.search.assumed.unwrap_or(self.cx.scope())
    }

    pub(crate) fn backtrack(&mut self, level: Level) {
        if level < self.cx.level() {
            self.cx.backtrack(level);
            self.theories.each(|theory| theory.backtrack(level));
            self.search.assumed = self.search.assumed.filter(|&assumed| assumed <= level);
            self.search.homeless.extend(self.search.kept.unwind(level));
            (self.candidate, self.search.is_at_leaf) = (None, false);
        }
    }

    /// Says whether nothing is left to propagate. A query breaks off now and then to look at its
    /// budget. Outside of one, the simplex waits, since nothing would limit it.
    pub(crate) fn propagate(&mut self, proof: &mut Proof, is_querying: bool) -> bool {
        let (cx, theories) = (&mut self.cx, &mut self.theories);
        theories
            .quantifiers
            .iter_mut()
            .for_each(|quantifiers| quantifiers.is_querying = is_querying);
        let mut events = 0_u32;
        loop {
            cx.propagate(&proof.terms);
            if cx.is_conflicting() || is_querying && events > 2048 {
                return false;
            }
            if let Some(event) = cx.events.pop_front() {
                events += 1;
                let birth = match event {
                    Event::Node(node) | Event::RelevantNode(node) | Event::Sought(node) => {
                        cx.graph[node].birth
                    }
                    Event::Merged(merge) => cx.graph[merge.absorbed].birth,
                    Event::Comparison(l)
                    | Event::RelevantComparison(l)
                    | Event::Bound(l)
                    | Event::Holds(l) => cx.atom(l).birth,
                };
                theories.each(|theory| {
                    cx.birth = birth;
                    theory.notice(cx, proof, event);
                });
                continue;
            }
            if let Some(kept) = self.search.homeless.pop() {
                cx.birth = kept.birth;
                cx.passive_lemma(&proof.terms, &kept.clause, kept.evidence);
                self.search.kept.push(cx.level(), kept);
                continue;
            }
            if is_querying {
                theories.bits.propagate(cx, proof);
                if !cx.is_settled() {
                    continue;
                }
                theories.arithmetic.propagate(cx, proof);
                if !theories.arithmetic.is_feasible() && !cx.is_conflicting() {
                    return false;
                }
            }
            if let Some(quantifiers) = theories.quantifiers.as_mut().filter(|_| cx.is_settled()) {
                quantifiers.propagate(cx, proof);
            }
            if cx.is_settled() && !theories.quantifiers.as_ref().is_some_and(|q| q.has_work()) {
                return true;
            }
            events += 64;
        }
    }

    fn learn_from(&mut self, learnt: Learnt) -> Option<Refuted> {
        let Learnt { clause, step, is_refutation, lemmas } = learnt;
        let (sat, search) = (&self.cx.sat, &mut self.search);
        search.conflicts += 1;
        if is_refutation {
            let core = clause.iter().map(|&literal| sat.term(!literal)).collect();
            if clause.is_empty() {
                self.contradiction = Some((sat.scope, step));
            }
            return Some(Refuted { core, step });
        }
        for gate in lemmas {
            if let GateKind::Lemma(evidence) = sat.gates.get(gate).kind
                && search.is_kept.insert(evidence)
            {
                let birth = sat
                    .gates
                    .inputs(gate)
                    .map(|input| self.cx.atom(input).birth)
                    .max()
                    .unwrap_or_default();
                let clause = sat.gates.inputs(gate).map(|input| sat.term(!input)).collect();
                search.homeless.push(Kept { clause, evidence, birth });
            }
        }
        let mut levels: Vec<Level> =
            clause.iter().map(|&literal| sat.about(literal).level).collect();
        levels.dedup();
        self.backtrack(levels.get(1).copied().unwrap_or(self.cx.scope()));
        self.cx.sat.learn(&clause, step, levels.len() as u32);
        self.search.since_restart += 1;
        if self.theories.bits.wants_restart(self.floor()) {
            self.backtrack(self.floor());
        }
        if self.search.since_restart > 100 + 20 * u64::from(self.search.restarts) {
            (self.search.since_restart, self.search.restarts) = (0, self.search.restarts + 1);
            self.backtrack(self.floor());
            self.theories.arithmetic.restart();
            if self.cx.sat.clauses.count() > 2000 + 300 * self.search.reductions {
                self.search.reductions += 1;
                self.cx.sat.reduce();
            }
        }
        None
    }

    /// Says whether the search must go on. Each stage may go on for ever, so now and then a later
    /// one goes first.
    fn final_check(&mut self, proof: &mut Proof) -> bool {
        const STAGES: [Stage; 4] = [Stage::Complete, Stage::Extend, Stage::Combine, Stage::Guess];
        self.search.final_checks += 1;
        self.theories.arithmetic.prefers_implied = self.has_universal()
            && self.theories.quantifiers.as_ref().is_some_and(|q| q.settings.matches);
        let first = match self.search.final_checks % 16 {
            15 if self.has_universal() => 3,
            11 if self.has_universal() => 2,
            5 | 13 => 1,
            _ => 0,
        };
        // A model is good only if the stages have passed it in their order.
        let early = STAGES.into_iter().skip(first).filter(|_| first > 0).map(|stage| (stage, true));
        early.chain(STAGES.map(|stage| (stage, false))).any(|(stage, is_early)| {
            let cx = &mut self.cx;
            self.theories.each(|theory| {
                if !cx.is_conflicting() {
                    theory.final_check(cx, proof, stage);
                }
            });
            if !self.has_work() && (!is_early || stage == Stage::Guess) {
                self.consult_model(proof, stage);
            }
            self.has_work()
        })
    }

    fn has_work(&mut self) -> bool {
        let quantifiers = self.theories.quantifiers.as_ref();
        self.cx.has_work()
            || !self.theories.arithmetic.is_feasible()
            || quantifiers.is_some_and(|q| q.has_work())
    }

    /// The parts of a stage that need the values of all theories.
    fn consult_model(&mut self, proof: &mut Proof, stage: Stage) {
        let (cx, theories) = (&mut self.cx, &mut self.theories);
        // Arithmetic moves its point as it combines, and words may follow it.
        if stage == Stage::Complete || stage == Stage::Combine && theories.bits.follows_numbers {
            theories.bits.check(cx, proof, &theories.arithmetic);
        }
        if stage == Stage::Combine && !cx.has_work() {
            theories.bits.compare_coinciding(cx, proof);
        }
        if stage == Stage::Combine && theories.arrays.has_shared() && !cx.has_work() {
            self.candidate = Candidate::new(cx, &mut proof.terms, theories);
            if let Some(model) = &self.candidate {
                theories.arrays.compare_coinciding(cx, &mut proof.terms, |root| model.value(root));
            }
            self.candidate.take_if(|_| cx.has_work());
        } else if stage == Stage::Guess
            && let Some(quantifiers) = &mut theories.quantifiers
            && quantifiers.may_guess()
        {
            let numbers = theories
                .arithmetic
                .numbers(cx, cx.graph.ids().filter(|&node| cx.graph.root(node) == node));
            quantifiers.guess(cx, &mut proof.terms, &|class| numbers.get(&class).cloned());
            theories.arrays.compare_alike(cx, &mut proof.terms);
        }
    }
}
