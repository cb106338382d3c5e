//! Quantifiers as one more theory.
//!
//! An `Exists` that is relevant and true gets a *witness*. One that is false is a *universal*: its
//! triggers join the matcher, and each match becomes the lemma ∃x.φ ∨ ¬φ\[t\]. All of it leaves with
//! its level, so a branch sees only the instances that its own terms ask for.

mod body;
mod code;
mod guess;
mod matcher;
mod profile;
mod queue;
mod triggers;

pub use profile::{Instances, Profile};

use crate::context::{Context, Event};
use crate::egraph::{Birth, NodeId};
use crate::literal::Literal;
use crate::theory::{Stage, Theory};
use crate::trace::{Evidence, Witness};
use crate::undo::{Agenda, Level, Log, Table};
use body::Body;
use matcher::{Binding, Matcher};
use profile::Tally;
use quell_logic::proof::Proof;
use quell_logic::term::{Arguments, Map, Op, Sort, Term, Terms};
use queue::{Match, Queue};
use std::ops::ControlFlow;
use std::sync::Arc;
use triggers::{Trigger, Triggers};

/// What one run of the matcher may take, and how many matches a branch may have.
const MOST_STEPS: u64 = 30_000_000;
const MOST_MATCHES: usize = 1_500_000;
/// Between so many instances the others are propagated, which makes many of them needless.
const BATCH: usize = 32;
/// After so many instances the search gets a turn, since the ground part may be enough.
const MOST_AT_ONCE: u64 = 500;
/// The matches of one quantifier that are all kept. Of more, the dear ones are found again later.
const FREE_MATCHES: u32 = 512;

/// How far instantiation goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instantiation {
    /// Whether patterns are matched, other than those of definitions.
    pub matches: bool,
    /// How often to go on when matching runs dry.
    pub guesses: u64,
    /// The highest cost of an instance that is made at once, and of one made in a final check.
    pub eager_cost: u32,
    pub lazy_cost: u32,
    pub most_instances: u64,
}

impl Default for Instantiation {
    fn default() -> Instantiation {
        Instantiation {
            matches: true,
            guesses: u64::MAX,
            eager_cost: 6,
            lazy_cost: u32::MAX,
            most_instances: u64::MAX,
        }
    }
}

struct Quantifier {
    weight: u32,
    /// It holds no term of its own, so it may be made in any scope.
    body: Option<Arc<Body>>,
}

struct Universal {
    quantifier: u32,
    birth: Birth,
    matches: u32,
    instances: u32,
    has_trigger: bool,
    is_definition: bool,
}

#[derive(Default)]
pub struct Quantifiers {
    pub settings: Instantiation,
    /// Only a query may make variables and instances.
    pub is_querying: bool,
    /// In all, however often backtracking had them made again.
    pub instances: u64,
    // These stay until their scope goes.
    quantifiers: Table<Term, Quantifier>,
    inferred: Table<Term, Arc<Triggers>>,
    /// The quantifiers that are unfolded at one pattern, and nowhere else.
    pub definitions: Table<Term, Term>,
    tallies: Table<u32, Tally>,
    /// A term of each sort that had none.
    strangers: Table<Sort, Term>,
    // These leave with their level.
    universals: Log<Universal>,
    /// Each with its universal, and its first end in the code.
    triggers: Log<(u32, Trigger, u32)>,
    /// The universals whose reserve of triggers is not in use.
    reserves: Agenda<u32>,
    /// The universals that every relevant term of a sort matches.
    covers: Log<(Sort, u32)>,
    existentials: Agenda<Literal>,
    matcher: Matcher,
    queue: Queue,
    /// The instances so far, at the latest final check.
    calm: u64,
    cursor: usize,
    guesses: u64,
}

impl Theory for Quantifiers {
    fn notice(&mut self, cx: &mut Context, proof: &mut Proof, event: Event) {
        match event {
            Event::RelevantNode(node) => {
                self.matcher
                    .new_nodes
                    .extend(matcher::is_application(&cx.graph, node).then_some(node));
                self.cover(cx, &proof.terms, node);
            }

            Event::Merged(merge) => self.matcher.merges.push(merge),
            Event::Holds(literal) if proof.terms.op(cx.sat.term(literal)) == Op::Exists => {
                match literal.is_negated() {
                    true => self.activate(cx, &mut proof.terms, !literal),
                    false => self.existentials.push(cx.level(), literal),
                }
            }
            _ => {}
        }
    }

    fn propagate(&mut self, cx: &mut Context, proof: &mut Proof) {
        while self.is_querying
            && let Some(literal) = self.existentials.take(cx.level())
        {
            self.witness(cx, &mut proof.terms, literal);
        }
        if cx.is_settled() && !self.matcher.is_idle() {
            self.find_matches(cx);
        }
        while self.is_querying
            && cx.is_settled()
            && self.matcher.is_idle()
            && self.instances < self.calm + MOST_AT_ONCE
            && let Some(cost) = self.due(self.settings.eager_cost)
            && !cx.budget.is_over()
        {
            self.release(cx, &mut proof.terms, cost, BATCH);
        }
    }

    fn final_check(&mut self, cx: &mut Context, proof: &mut Proof, stage: Stage) {
        if stage == Stage::Extend {
            self.calm = self.instances;
            if self.settings.matches {
                self.match_twins(cx, &proof.terms);
            }
            while !cx.has_work()
                && self.matcher.is_idle()
                && let Some(cost) = self.due(self.settings.lazy_cost)
                && !cx.budget.is_over()
            {
                self.release(cx, &mut proof.terms, cost, 2 * BATCH + self.queue.released.len() / 4);
            }
        } else if stage == Stage::Guess && self.settings.guesses > 0 && self.settings.matches {
            while let Some(universal) = self.reserves.take(cx.level()) {
                let term =
                    *self.quantifiers.key(self.universals[universal as usize].quantifier as usize);
                let inferred = self.inferred(cx, &mut proof.terms, term);
                let unused = if triggers::given(&proof.terms, term).is_empty() {
                    &[][..]
                } else {
                    &inferred.first
                };
                for trigger in unused.iter().chain(&inferred.reserve) {
                    let trigger = Trigger { penalty: trigger.penalty.max(3), ..trigger.clone() };
                    self.add_trigger(cx, &proof.terms, universal, trigger);
                }
            }
        }
    }

    fn backtrack(&mut self, level: Level) {
        self.queue
            .released
            .unwind(level)
            .for_each(|universal| self.universals[universal as usize].instances -= 1);
        self.queue
            .found
            .unwind(level)
            .for_each(|universal| self.universals[universal as usize].matches -= 1);
        self.queue.backtrack(level);
        self.universals.backtrack(level);
        self.triggers.backtrack(level);
        self.reserves.backtrack(level);
        self.covers.backtrack(level);
        self.existentials.backtrack(level);
        self.matcher.backtrack(level);
    }

    fn forget(&mut self, scope: Level) {
        self.quantifiers.backtrack(scope);
        self.inferred.backtrack(scope);
        self.definitions.backtrack(scope);
        self.tallies.backtrack(scope);
        self.strangers.backtrack(scope);
        self.matcher.steps = 0;
        (self.cursor, self.guesses, self.instances, self.calm) = (0, 0, 0, 0);
    }
}

impl Quantifiers {
    pub fn has_universal(&self) -> bool {
        !self.universals.is_empty()
    }

    /// Whether there are patterns or nodes that the matcher has not seen.
    pub fn has_work(&self) -> bool {
        !self.matcher.is_idle()
    }

    /// The universals on the branch, each with whether it has a trigger.
    pub fn universals(&self) -> impl Iterator<Item = (Term, bool)> + '_ {
        self.universals
            .iter()
            .map(|u| (*self.quantifiers.key(u.quantifier as usize), u.has_trigger))
    }

    pub fn steps(&self) -> u64 {
        self.matcher.steps
    }

    /// An estimate of the memory in use.
    pub fn bytes(&self) -> usize {
        160 * self.queue.len()
    }

    pub fn may_guess(&self) -> bool {
        self.universals.iter().any(|universal| !universal.is_definition)
            && self.guesses < self.settings.guesses
            && self.may_instantiate()
    }

    fn may_instantiate(&self) -> bool {
        self.instances < self.settings.most_instances
    }

    fn due(&self, highest: u32) -> Option<u32> {
        self.queue.cheapest().filter(|&cost| cost <= highest && self.may_instantiate())
    }

    fn register(&mut self, cx: &Context, terms: &Terms, term: Term) -> u32 {
        let attributes = terms.annotations.get(&term).into_iter().flat_map(|a| &a.attributes);
        let weight = attributes
            .filter_map(|text| text.strip_prefix(":weight")?.trim().parse::<u32>().ok())
            .next_back();
        let quantifier = Quantifier { weight: weight.unwrap_or(1).min(1 << 16), body: None };
        self.quantifiers.insert(cx.scope(), term, quantifier).0 as u32
    }

    fn body(&mut self, cx: &mut Context, terms: &Terms, quantifier: u32) -> Arc<Body> {
        let term = *self.quantifiers.key(quantifier as usize);
        let body = &mut self.quantifiers.at(quantifier as usize).body;
        body.get_or_insert_with(|| Arc::new(Body::new(terms, &mut cx.graph, term))).clone()
    }

    fn inferred(&mut self, cx: &Context, terms: &mut Terms, term: Term) -> Arc<Triggers> {
        if !self.inferred.contains_key(&term) {
            self.inferred.insert(cx.scope(), term, Arc::new(triggers::inferred(terms, term)));
        }
        self.inferred[&term].clone()
    }

    fn activate(&mut self, cx: &mut Context, terms: &mut Terms, atom: Literal) {
        let (term, universal) = (cx.sat.term(atom), self.universals.len() as u32);
        let head = self.definitions.get(&term).copied();
        let (is_definition, holes) = (head.is_some(), terms.binder(term).0.into());
        let mut triggers = match head {
            Some(head) if terms.is_variable(head) => Vec::new(),
            Some(head) => vec![Trigger { parts: [head][..].into(), holes, ..Trigger::default() }],
            None if self.settings.matches => triggers::given(terms, term),
            None => Vec::new(),
        };
        if triggers.is_empty() && !is_definition && self.settings.matches {
            triggers = self.inferred(cx, terms, term).first.clone();
        }
        let (quantifier, birth) = (self.register(cx, terms, term), cx.atom(atom).birth);
        self.universals.push(
            cx.level(),
            Universal {
                quantifier,
                birth,
                matches: 0,
                instances: 0,
                has_trigger: is_definition || !triggers.is_empty(),
                is_definition,
            },
        );
        if !is_definition {
            self.reserves.push(cx.level(), universal);
        } else if let ([variable], true) = (terms.binder(term).0, triggers.is_empty()) {
            self.covers.push(cx.level(), (terms.sort(*variable), universal));
            let relevant: Vec<NodeId> =
                cx.graph.ids().filter(|&node| cx.graph[node].is_relevant).collect();
            relevant.into_iter().for_each(|node| self.cover(cx, terms, node));
        }
        for trigger in triggers {
            self.add_trigger(cx, terms, universal, trigger);
        }
    }

    fn cover(&mut self, cx: &Context, terms: &Terms, node: NodeId) {
        for &(_, universal) in
            self.covers.iter().filter(|cover| cover.0 == terms.sort(cx.graph[node].term))
        {
            let found = Match { binding: [node][..].into(), birth: cx.graph[node].birth, cost: 0 };
            if let Some(index) = self.queue.record(cx, universal, None, found) {
                self.queue.wait(cx.level(), index, 0);
            }
        }
    }

    fn add_trigger(&mut self, cx: &mut Context, terms: &Terms, universal: u32, trigger: Trigger) {
        let (Universal { quantifier, birth, .. }, number) =
            (&self.universals[universal as usize], self.triggers.len() as u32);
        cx.birth = *birth;
        let end = self.matcher.code.ends.len() as u32;
        if trigger.parts.is_empty() {
            let binding = trigger.holes.iter().map(|_| NodeId::TRUE).collect();
            let found = Match { binding, birth: *birth, cost: birth.generation + 1 };
            if let Some(index) = self.queue.record(cx, universal, Some(number), found) {
                self.queue.wait(cx.level(), index, birth.generation + 1);
            }
        } else {
            self.matcher.code.add(
                cx,
                terms,
                *self.quantifiers.key(*quantifier as usize),
                &trigger,
                number,
            );
            self.matcher.new_ends.push(end);
        }
        self.triggers.push(cx.level(), (universal, trigger, end));
    }

    fn find_matches(&mut self, cx: &Context) {
        let Quantifiers { matcher, queue, triggers, universals, quantifiers, settings, .. } = self;
        let mut count = 0_u32;
        // What is lost here costs only answers: nothing is called `sat` while a universal is active.
        let _ = matcher.run(&cx.graph, MOST_STEPS, &mut |number, binding, birth| {
            let (universal, trigger, _) = &triggers[number as usize];
            let Universal { quantifier, birth: own, matches, .. } = universals[*universal as usize];
            let birth = birth.max(own);
            let cost = birth.generation + quantifiers[quantifier as usize].weight + trigger.penalty;
            let solver = (!trigger.solutions.is_empty()).then_some(number);
            let due = (cost + queue::heat(matches, FREE_MATCHES)).min(cost.max(settings.lazy_cost));
            let is_dropped = matches > FREE_MATCHES
                && queue.postpone(
                    cx.level(),
                    number,
                    due + 4 * u32::from(due < settings.lazy_cost.saturating_sub(4)),
                    settings.eager_cost,
                );
            if !is_dropped
                && let Some(index) =
                    queue.record(cx, *universal, solver, Match { binding, birth, cost })
            {
                universals[*universal as usize].matches += 1;
                queue.found.push(cx.level(), *universal);
                queue.wait(cx.level(), index, cost);
            }
            count += 1;
            let is_over =
                queue.len() > MOST_MATCHES || count.is_multiple_of(4096) && cx.budget.is_over();
            if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
    }

    fn witness(&mut self, cx: &mut Context, terms: &mut Terms, literal: Literal) {
        let term = cx.sat.term(literal);
        if !cx.trace.witnesses.contains_key(&term) {
            let quantifier = self.register(cx, terms, term);
            let body = self.body(cx, terms, quantifier);
            let copy = |&variable: &Term| {
                let name = String::from(terms.variable_name(variable));
                terms.fresh_variable(&name, terms.sort(variable))
            };
            let variables: Arguments = body.variables.iter().map(copy).collect();
            let body =
                body.instantiate(terms, &variables).expect("no binder captures a fresh variable");
            cx.trace.witnesses.insert(cx.scope(), term, Witness { variables, body });
        }
        let (index, _, witness) = cx.trace.witnesses.get_full(&term).expect("it was just made");
        cx.birth = cx.atom(literal).birth;
        cx.lemma(terms, &[!term, witness.body], Evidence::Witness(index as u32));
    }

    /// A verifier often assumes and asserts one formula. Its two copies are different terms, so the
    /// universal is tried at the witnesses of each existential with its outline, triggers or not.
    fn match_twins(&mut self, cx: &mut Context, terms: &Terms) {
        let sorts =
            |term: Term| terms.binder(term).0.iter().map(|&v| terms.sort(v)).collect::<Vec<Sort>>();
        let mut existentials: Map<Vec<Sort>, Vec<Literal>> = Map::default();
        for &literal in
            self.existentials.all().iter().filter(|&&literal| cx.atom(literal).birth.generation < 3)
        {
            existentials.entry(sorts(cx.sat.term(literal))).or_default().push(literal);
        }
        for universal in (0..self.universals.len() as u32).take_while(|_| !existentials.is_empty())
        {
            let Universal { quantifier, birth, .. } = self.universals[universal as usize];
            for &literal in existentials
                .get(&sorts(*self.quantifiers.key(quantifier as usize)))
                .into_iter()
                .flatten()
            {
                let (term, birth) = (cx.sat.term(literal), birth.max(cx.atom(literal).birth));
                let other = self.register(cx, terms, term);
                if self.body(cx, terms, other).outline != self.body(cx, terms, quantifier).outline {
                    continue;
                }
                cx.birth = birth;
                let binding: Binding = cx.trace.witnesses[&term]
                    .variables
                    .clone()
                    .into_iter()
                    .map(|w| cx.node(terms, w))
                    .collect();
                if let Some(index) = self.queue.record(
                    cx,
                    universal,
                    None,
                    Match { binding, birth, cost: birth.generation + 1 },
                ) {
                    self.queue.wait(cx.level(), index, birth.generation + 1);
                }
            }
        }
    }
}
