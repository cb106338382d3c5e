//! `instantiate`: turns a query into the quantifier-free problem that its refutation is about.
//!
//! A refutation is ground reasoning over a few theorems that know what quantifiers mean. `lemmas`
//! finds those, and `consequence` makes one formula of them and the assertions that they need.

mod consequence;
mod lemmas;

use super::{Decider, Outcome, Profile, Settings, Tuning};
use crate::replay;
use quell_engine::{Engine, Grounds};
use quell_logic::proof::{Problem, Proof, Rule, Step, Task, Theorem, theorem_of};
use quell_logic::term::{FALSE, Set, TRUE, Term};
use quell_logic::{Budget, Reason, meter};
use quell_passes::skolemise::{self, Reach};
use std::time::Duration;

/// What the engine may spend alone on a query that it has not decided itself.
const SECOND_TRY: usize = 4_000;
/// About what it takes to prove, print and check one node of the output.
const TIME_PER_NODE: Duration = Duration::from_micros(12);
/// That may go on this long after a time limit, and for a twelfth of it.
const GRACE: Duration = Duration::from_millis(25);

/// What the output of `instantiate` is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Yield {
    Refutation,
    AllInstances,
    OldestInstances,
}

impl Yield {
    /// What the user should know about it.
    pub fn note(self) -> Option<&'static str> {
        match self {
            Yield::Refutation => None,
            Yield::AllInstances => Some("no refutation was found; these are all instances made"),
            Yield::OldestInstances => {
                Some("no refutation was found; these are the oldest of the instances made")
            }
        }
    }
}

/// The task's problem is single, without assumptions or steps.
pub fn instantiate(
    task: &mut Task,
    settings: &Settings,
    tuning: Tuning,
) -> Result<(Yield, Profile), Reason> {
    let start = meter::now();
    let mut decider = Decider::of(settings, tuning.unrestricted(), &task.problem);
    decider.prepare(&mut task.proof);
    decider.grounds = Some(Grounds::default());
    let decision = decider.check(&mut task.proof, &[], task.budget);
    let mut grounds = decider.grounds.take().unwrap_or_default();
    if let Outcome::Settled(settled) = decision.outcome {
        // Instances say more to a reader than what elimination has made of a quantifier.
        let alone = instances_alone(task);
        if alone.facts.is_none() && settled.settled() == Some(false) {
            grounds = eliminations(task, &settled);
        } else if alone.facts.is_some() || grounds.theorems.is_empty() {
            grounds = alone;
        }
    }
    if let (None, Some(deadline)) = (&grounds.facts, task.budget.deadline) {
        let left = deadline.saturating_duration_since(meter::now());
        let time = left + deadline.saturating_duration_since(start) / 12 + GRACE;
        keep_oldest(&task.proof, &mut grounds, time.div_duration_f64(TIME_PER_NODE) as usize);
    }
    let made = match (&grounds.facts, grounds.is_cut_short) {
        (Some(_), _) => Yield::Refutation,
        (None, false) => Yield::AllInstances,
        (None, true) => Yield::OldestInstances,
    };
    let facts = grounds.facts.unwrap_or_else(|| in_force(task));
    let proof = &mut task.proof;
    let mut lemmas = lemmas::beneath(proof, &grounds.theorems);
    lemmas.retain(|&lemma| proof.is_checkable(lemma));
    let is_instance = |lemma: &&_| matches!(proof.rule(**lemma), Rule::Instantiate { .. });
    task.report.instances = lemmas.iter().filter(is_instance).count();
    let (result, theorem) = match task.problem.assertions() {
        // The result has no place, and the output keeps the recursive definitions in any case.
        [] => (TRUE, proof.resolve(&[TRUE], Vec::new())),
        _ => consequence::of(proof, &facts, &lemmas, &grounds.witnesses),
    };
    if !proof.is_checkable(theorem) {
        return Err(Reason::PastLimits);
    }
    task.problem.replace_all(Step::Consequence { result, theorem }, result);
    if result != TRUE {
        // A run that is out of time still leaves no quantifier.
        task.budget = Budget { bytes: usize::MAX, ..Budget::default() };
        skolemise::assertion(task, 0, Reach::Constants);
    }
    Ok((made, decision.profile))
}

/// Keeps the oldest witnesses and instances that have so many nodes together.
fn keep_oldest(proof: &Proof, grounds: &mut Grounds, nodes: usize) {
    let (mut seen, count) = (Set::default(), grounds.witnesses.len() + grounds.theorems.len());
    let mut fits = |formulas: &[Term], most: usize| {
        proof.terms.subterms_where(formulas, |term| seen.insert(term));
        seen.len() <= most
    };
    let kept = grounds.witnesses.iter().take_while(|witness| fits(&[witness.0], nodes / 2)).count();
    grounds.witnesses.truncate(kept);
    let kept = grounds.theorems.iter().take_while(|&&made| fits(proof.clause(made), nodes)).count();
    grounds.theorems.truncate(kept);
    grounds.is_cut_short |= grounds.witnesses.len() + grounds.theorems.len() < count;
}

fn in_force(task: &mut Task) -> Vec<Term> {
    let axioms = task.problem.definitions.iter().map(|d| d.axiom(&mut task.proof.terms));
    task.problem.assertions().iter().copied().chain(axioms).collect()
}

fn instances_alone(task: &mut Task) -> Grounds {
    let mut engine = Engine::full();
    engine.push(&mut task.proof);
    in_force(task).into_iter().for_each(|fact| engine.assert(fact));
    engine.check(&mut task.proof, &[], task.budget.with_work(SECOND_TRY));
    engine.grounds(&mut task.proof)
}

/// Takes the steps of a refutation by elimination, up to the one whose theorem finds the clash.
fn eliminations(task: &mut Task, settled: &Problem) -> Grounds {
    for step in settled.steps() {
        let changes = replay::changes(&mut task.proof, task.problem.assertions(), step);
        let changes = changes.expect("the step was taken on this problem");
        if let Some(theorem) = theorem_of(step)
            && changes.iter().any(|change| change.after == FALSE)
        {
            let facts = match step {
                Step::Replace { .. } => vec![changes[0].before],
                Step::Refute { .. } => task.proof.clause(theorem).iter().map(|&l| !l).collect(),
                _ => cited(&mut task.proof, task.problem.assertions(), theorem),
            };
            return Grounds { facts: Some(facts), theorems: vec![theorem], ..Grounds::default() };
        }
        task.problem.take(step.clone(), changes.iter().map(|c| (c.assertion, c.after)));
    }
    Grounds { facts: Some(vec![FALSE]), ..Grounds::default() }
}

/// The assertions that a theorem about their conjunction needs: all, unless it only takes some out.
fn cited(proof: &mut Proof, assertions: &[Term], theorem: Theorem) -> Vec<Term> {
    let (all, mut places) = (proof.terms.and(assertions), Set::default());
    let mut literals = Vec::new();
    for theorem in proof.beneath([theorem]) {
        match *proof.rule(theorem) {
            Rule::Connective { formula, clause } if formula == all => drop(places.insert(clause)),
            Rule::Connective { .. } | Rule::Resolve { .. } => {}
            _ => literals.extend(proof.clause(theorem)),
        }
    }
    if assertions.len() < 2 || places.is_empty() || proof.terms.subterms(&literals).contains(&all) {
        return assertions.to_vec();
    }
    (0..).zip(assertions).filter(|(place, _)| places.contains(place)).map(|(_, &a)| a).collect()
}
