//! Matches wait here, and become instances in the order of their cost.
//!
//! The cost is the generation of the youngest term matched, plus the quantifier's weight. Cheap
//! matches go in at once, and dear ones in a final check. A quantifier that already has many
//! instances on the branch gets dearer, so a matching loop can't starve the others or the search.

use super::matcher::Binding;
use super::{Quantifiers, Tally};
use crate::context::Context;
use crate::egraph::{Birth, NodeId};
use crate::trace::Evidence;
use crate::undo::{Agenda, Level, Log, Table};
use quell_logic::term::{Arguments, Rat, Term, Terms};

/// Dearer matches wait together, in the order of their arrival.
const DEAREST: u32 = 250;
/// The instances of one quantifier that cost nothing extra.
const FREE_INSTANCES: u32 = 64;

#[derive(Clone)]
pub struct Match {
    pub binding: Binding,
    pub birth: Birth,
    pub cost: u32,
}

#[derive(Clone, Copy)]
pub enum Job {
    Instantiate(u32),
    /// Look for all matches of a trigger again, since some were dropped as too dear.
    Rematch(u32),
}

/// What a count adds to a cost: nothing up to `free`, and then some more for each doubling.
pub fn heat(count: u32, free: u32) -> u32 {
    (count / free).checked_ilog2().map_or(0, |doublings| 2 * (1 + doublings))
}

/// A universal, the trigger if the binding still needs its solutions, and the classes bound.
type Fingerprint = (u32, Option<u32>, Binding);

#[derive(Default)]
pub struct Queue {
    /// No match is taken twice up to congruence.
    matches: Table<Fingerprint, Match>,
    /// By cost.
    waiting: Vec<Agenda<Job>>,
    /// The triggers that wait to be matched again, each with that cost.
    postponed: Table<(u32, u32), ()>,
    /// The highest cost that has had its turn, last.
    horizons: Log<u32>,
    /// The universal of each match that the matcher found.
    pub found: Log<u32>,
    /// The universal of each instance on the branch.
    pub released: Log<u32>,
}

impl Queue {
    pub fn len(&self) -> usize {
        self.matches.len()
    }

    pub fn knows(&self, cx: &Context, universal: u32, binding: &[NodeId]) -> bool {
        self.matches.contains_key(&(
            universal,
            None,
            binding.iter().map(|&node| cx.graph.root(node)).collect(),
        ))
    }

    /// The number of a match that is new.
    pub fn record(
        &mut self,
        cx: &Context,
        universal: u32,
        solver: Option<u32>,
        found: Match,
    ) -> Option<u32> {
        let classes = found.binding.iter().map(|&node| cx.graph.root(node)).collect();
        let (index, is_new) = self.matches.insert(cx.level(), (universal, solver, classes), found);
        is_new.then_some(index as u32)
    }

    /// Drops a match whose turn is far off, if there is a later one for its trigger. Says whether it did.
    pub fn postpone(&mut self, level: Level, trigger: u32, due: u32, eager: u32) -> bool {
        let is_far =
            due.min(DEAREST) > self.horizons.last().map_or(eager, |&horizon| horizon.max(eager));
        if is_far && self.postponed.insert(level, (trigger, due), ()).1 {
            self.schedule(level, Job::Rematch(trigger), due);
        }
        is_far
    }

    pub fn wait(&mut self, level: Level, index: u32, cost: u32) {
        self.schedule(level, Job::Instantiate(index), cost);
    }

    fn schedule(&mut self, level: Level, job: Job, cost: u32) {
        let cost = cost.min(DEAREST) as usize;
        self.waiting.resize_with(self.waiting.len().max(cost + 1), Agenda::default);
        self.waiting[cost].push(level, job);
    }

    /// The lowest cost at which a match waits.
    pub fn cheapest(&self) -> Option<u32> {
        self.waiting.iter().position(|agenda| agenda.peek().is_some()).map(|cost| cost as u32)
    }

    pub fn backtrack(&mut self, level: Level) {
        self.matches.backtrack(level);
        self.postponed.backtrack(level);
        self.horizons.backtrack(level);
        self.waiting.iter_mut().for_each(|agenda| agenda.backtrack(level));
    }
}

/// The number that a class is known to be.
fn numeral(cx: &Context, terms: &Terms, node: NodeId) -> Option<Rat> {
    terms.as_number(cx.graph[cx.graph.class(node).value?].term).cloned()
}

impl Quantifiers {
    /// The truth value that a match's instance has already.
    fn verdict(&mut self, cx: &mut Context, terms: &Terms, index: u32) -> Option<bool> {
        let (universal, None, _) = *self.queue.matches.key(index as usize) else { return None };
        let body = self.body(cx, terms, self.universals[universal as usize].quantifier);
        let binding = &self.queue.matches[index as usize].binding;
        body.evaluate(cx, terms, binding, &|node| numeral(cx, terms, node)).map(|exists| !exists)
    }

    /// Makes instances of up to so many of the matches that wait at one cost.
    pub(super) fn release(&mut self, cx: &mut Context, terms: &mut Terms, cost: u32, most: usize) {
        if self.queue.horizons.last() < Some(&cost) {
            self.queue.horizons.push(cx.level(), cost);
        }
        for _ in 0..most {
            let index = match self.queue.waiting[cost as usize].take(cx.level()) {
                Some(Job::Instantiate(index)) => index,
                Some(Job::Rematch(trigger)) => {
                    return self.matcher.new_ends.push(self.triggers[trigger as usize].2);
                }
                None => return,
            };
            let universal = &self.universals[self.queue.matches.key(index as usize).0 as usize];
            let own = self.queue.matches[index as usize].cost;
            let heated = own + heat(universal.instances, FREE_INSTANCES);
            let due = heated.min(own.max(self.settings.lazy_cost)).min(DEAREST);
            match self.verdict(cx, terms, index) {
                Some(true) => {}
                None if due > cost => self.queue.wait(cx.level(), index, due),
                _ => self.instantiate(cx, terms, index),
            }
            if cx.is_conflicting() || cx.budget.is_over() {
                return;
            }
        }
    }

    pub(super) fn instantiate(&mut self, cx: &mut Context, terms: &mut Terms, index: u32) {
        let (&(universal, solver, _), found) =
            self.queue.matches.get_index(index as usize).expect("it was recorded");
        let (quantifier, found) = (self.universals[universal as usize].quantifier, found.clone());
        let (term, body) =
            (*self.quantifiers.key(quantifier as usize), self.body(cx, terms, quantifier));
        // A variable that the pattern does not bind is solved for, or does not occur.
        let value = |(&node, &variable): (&NodeId, &Term)| {
            let term = cx.graph[node].term;
            if terms.sort(term) == terms.sort(variable) { term } else { variable }
        };
        let mut values: Arguments = found.binding.iter().zip(&body.variables).map(value).collect();
        if let Some(trigger) = solver
            && self.triggers[trigger as usize]
                .1
                .solve(terms, &body.variables, &mut values)
                .is_none()
        {
            return;
        }
        let key = (term, values);
        let (number, instance) = match cx.trace.instances.get_full(&key) {
            Some((number, _, &instance)) => (number, instance),
            None => {
                let instance =
                    body.instantiate(terms, &key.1).filter(|&made| !terms.is_past_limits(made));
                let Some(instance) = instance else { return };
                (cx.trace.instances.insert(cx.scope(), key, instance).0, instance)
            }
        };
        cx.birth = Birth {
            generation: found.cost.max(found.birth.generation + 1),
            quantifier: quantifier + 1,
        };
        cx.lemma(terms, &[term, !instance], Evidence::Instance(number as u32));
        self.universals[universal as usize].instances += 1;
        self.queue.released.push(cx.level(), universal);
        self.instances += 1;
        let tally = self.tallies.insert(cx.scope(), quantifier, Tally::default()).0;
        self.tallies.at(tally).count(found.birth, cx.birth.generation);
    }
}
