//! `--jobs`: other strategies on one query, each on a thread with its own copy of the terms.
//!
//! The first lane is the usual strategy, unchanged, so a free core can only add answers. Lanes
//! share nothing: the winner's terms and theorems take the place of the first lane's, and its
//! outcome is certified as any other.

use super::decider::{Contents, Decider, Decision, Outcome};
use super::race::first;
use quell_logic::proof::Proof;
use quell_logic::term::Term;
use quell_logic::{Budget, Reason, meter};
use quell_search::Configuration;
use std::time::Duration;

/// Most queries take less than this, and so less than it takes to set a lane up.
const HEAD_START: Duration = Duration::from_millis(10);
/// More would differ only in the order of the assertions.
const MOST_LANES: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lane {
    Usual,
    /// Elimination by one of the paper's configurations.
    Alternation(Configuration),
    /// The engine without rivals, with this highest cost of an instance that is made at once.
    Engine {
        eager_cost: u32,
    },
    /// The rivals without the engine.
    Rivals,
}

/// The lanes beside the usual one, those that differ most from it first.
fn lanes(contents: Contents, is_horn: bool) -> impl Iterator<Item = Lane> {
    let alternation = |name: &str| Lane::Alternation(name.parse().expect("it is a configuration"));
    let engine = |eager_cost| Lane::Engine { eager_cost };
    let first = match (contents.has_quantifier, contents.is_obstructed) {
        (true, false) => vec![alternation("A2Y"), engine(6), alternation("B2Y")],
        (true, true) if is_horn => vec![Lane::Usual, engine(6)],
        (true, true) => vec![engine(2), Lane::Rivals, engine(10)],
        (false, _) => Vec::new(),
    };
    first.into_iter().chain(std::iter::repeat(Lane::Usual))
}

/// Another order for each number. Search follows that order, and its luck with it.
fn reorder(assertions: &mut [Term], number: usize) {
    // Multiples of the golden ratio spread evenly, however many there are.
    let share = (number / 2 * 618) % 1000;
    assertions.rotate_left(assertions.len() * share / 1000);
    if number.is_multiple_of(2) {
        assertions.reverse();
    }
}

impl Decider {
    /// As `search`, with the settings' number of lanes.
    pub(super) fn search_side_by_side(
        &mut self,
        proof: &mut Proof,
        assumptions: &[Term],
        contents: Contents,
        budget: Budget,
    ) -> Decision {
        let mark = proof.mark();
        let decision = self.search(proof, assumptions, contents, budget.within(HEAD_START));
        let is_stopped = matches!(decision.outcome, Outcome::Unknown { reason: Reason::Time, .. });
        if !is_stopped || budget.is_past() {
            return decision;
        }
        self.end_query();
        proof.rollback(mark);
        let (count, bytes) = (self.settings.jobs.min(MOST_LANES), proof.bytes());
        // No lane is opened that would have no room to work in.
        let count = budget.memory.map_or(count, |most| count.min(most / (4 * bytes)).max(1));
        let share = budget.memory.map_or(budget, |most| budget.with_memory(most / count));
        let lanes = lanes(contents, self.tuning.horn).take(count - 1).enumerate();
        let others = lanes.map(|(number, lane)| {
            let (mut proof, mut assertions) = (proof.clone(), self.assertions.clone());
            let (settings, tuning, definitions) =
                (self.settings.clone(), self.tuning, self.definitions.clone());
            move |budget| {
                meter::start_at(bytes);
                let mut decider = Decider::new(settings);
                (decider.lane, decider.tuning, decider.definitions) = (lane, tuning, definitions);
                decider.assertions = assertions.clone();
                reorder(&mut assertions, number);
                decider.take_in(&mut proof, &assertions);
                let decision = decider.search(&mut proof, assumptions, contents, budget);
                let outcome = decision.outcome.within_limits(&proof);
                outcome.is_answer().then_some((Decision { outcome, ..decision }, proof))
            }
        });
        let (others, mut own) = (others.collect(), None);
        meter::start_at(bytes);
        let usual = |budget| {
            own.insert(self.search(proof, assumptions, contents, budget)).outcome.is_answer()
        };
        let Some((decision, theirs)) = first(share, usual, others) else {
            return own.expect("the usual lane has run");
        };
        // The engine lets go of the query's terms, which the winner has numbered otherwise.
        self.end_query();
        *proof = theirs;
        decision
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::api::{Finished, Job, Wanted};
    use crate::pipeline::Settings;

    /// What comes of a script with this first lane, once the checker has accepted it.
    fn answer(script: &str, lane: Lane, jobs: usize) -> Option<bool> {
        let work = || {
            let mut job = Job::read(script, None)?;
            let settings = Settings { jobs, ..crate::Options::default().settings() };
            // Under a time limit the engine never gives up.
            let budget =
                Budget::until((jobs > 1).then(|| meter::now() + Duration::from_secs(3600)));
            let mut decider = Decider::of(&settings, job.tuning(), &job.task.problem);
            decider.lane = lane;
            decider.prepare(&mut job.task.proof);
            let decision = decider.check(&mut job.task.proof, &[], budget);
            job.settle(decision);
            Ok(job)
        };
        Finished::of(script.as_bytes(), Wanted::all(false), work)
            .unwrap()
            .job
            .task
            .problem
            .settled()
    }

    #[test]
    fn each_lane_answers_what_it_is_for_and_leaves_the_rest() {
        let axiom = "(declare-fun f (Int) Int) (assert (forall ((x Int)) (> (f x) x)))";
        let (clash, engine) =
            (format!("{axiom} (assert (< (f 3) 0))"), Lane::Engine { eager_cost: 2 });
        assert_eq!([answer(&clash, engine, 1), answer(axiom, engine, 1)], [Some(false), None]);
        assert_eq!(answer(axiom, Lane::Rivals, 1), Some(true));
        let halves = "(assert (forall ((x Int)) (exists ((y Int)) (<= 0 (- x (* 2 y)) 1))))";
        assert_eq!(answer(halves, Lane::Alternation("A2Y".parse().unwrap()), 1), Some(true));
    }

    #[test]
    fn a_later_lane_stops_those_that_would_never_end() {
        let script = "(declare-fun f (Int) Int) (assert (forall ((x Int)) (> (f x) x))) (assert (> (f 0) 5))";
        assert_eq!(answer(script, Lane::Engine { eager_cost: 6 }, 3), Some(true));
    }
}
