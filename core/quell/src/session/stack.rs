//! Keeps the reader, the terms and the decider in step as commands arrive.
//!
//! Nothing here costs more than the command at hand. A query's terms are given back before the
//! next command that could make one, and a scope's at its `pop`, with the budgets that they took.

use super::answer::{View, formulas};
use crate::Error;
use crate::api::guard;
use crate::pipeline::{Decider, Decision, Outcome, Settings, Tuning};
use quell_engine::Engine;
use quell_logic::proof::{Mark, Proof, Theorem};
use quell_logic::term::{Map, Term, Undoable};
use quell_logic::{Budget, Reason};
use quell_smtlib::{CommandKind, ReadError, Reader, ReaderMark, Sexp, Source};

pub struct Stack {
    /// It has the terms only while it reads.
    pub reader: Reader,
    pub proof: Proof,
    pub tuning: Tuning,
    /// What a `reset` goes back to.
    pub first_tuning: Tuning,
    settings: Settings,
    /// None once its state can't be relied on. The next query starts another.
    decider: Option<Decider>,
    /// The command of each assertion in force.
    assertions: Vec<usize>,
    /// The first place of each formula among those.
    places: Undoable<Term, usize>,
    /// The first is beneath every `push`.
    scopes: Vec<Scope>,
    /// The proof after the latest `reset`.
    origin: Mark,
    /// The proof before the work on the latest query, until that is given back.
    query: Option<Mark>,
    /// The state before the latest query was read, while only requests have followed it.
    asked: Option<(ReaderMark, Mark)>,
    /// Whether that work ran out of memory.
    is_full: bool,
    /// So many of the scopes hold a global declaration, which needs their terms after a `pop`.
    pinned: usize,
    /// So many hold a global recursive definition, which a `pop` would take from the decider.
    defining: usize,
    /// Whether a constraint is missing that another solver might have taken.
    lacks_assertion: bool,
    /// The same for a declaration, after which any error may be a consequence.
    lacks_declaration: bool,
}

/// What one `push` must be able to go back to.
#[derive(Clone, Copy)]
struct Scope {
    /// The levels beneath it.
    below: u64,
    reader: ReaderMark,
    proof: Mark,
    assertions: usize,
    places: usize,
    lacks_assertion: bool,
}

/// Whether a command may change the formulas in force, or make a term.
pub fn ends_answer(head: &str) -> bool {
    ["assert", "check-sat", "declare-", "define-", "reset"].iter().any(|s| head.starts_with(s))
        || matches!(head, "push" | "pop" | "set-logic")
}

impl Stack {
    pub fn new(settings: Settings) -> Stack {
        let mut proof = Proof::default();
        let mut stack = Stack {
            reader: Reader::default(),
            origin: proof.mark(),
            proof,
            tuning: Tuning::default(),
            first_tuning: Tuning::default(),
            decider: Some(Decider::new(settings.clone())),
            settings,
            assertions: Vec::new(),
            places: Undoable::default(),
            scopes: Vec::new(),
            query: None,
            asked: None,
            is_full: false,
            pinned: 0,
            defining: 0,
            lacks_assertion: false,
            lacks_declaration: false,
        };
        stack.open(0, ReaderMark::default());
        stack
    }

    /// Carries out a command. After an error it has had no effect.
    pub fn read(&mut self, source: &Source, sexp: Sexp) -> Result<CommandKind, ReadError> {
        if ends_answer(sexp.head()) {
            self.end_query();
            self.forget_query(sexp.head());
        }
        let (before, terms, below) =
            (self.reader.mark(), self.proof.terms.mark(), self.reader.levels());
        std::mem::swap(&mut self.reader.terms, &mut self.proof.terms);
        let read =
            guard(|| Ok(self.reader.command(source, sexp).map(|c| (c.kind.clone(), c.names()))));
        std::mem::swap(&mut self.reader.terms, &mut self.proof.terms);
        let read = read.unwrap_or_else(|panic| Err(sexp.unsupported(panic.message)));
        let (kind, names) = read.inspect_err(|_| {
            self.asked = None;
            self.reader.undo(before);
            self.proof.terms.rollback(terms);
        })?;
        let declares =
            names || matches!(kind, CommandKind::Declaration | CommandKind::Recursive(_));
        self.asked.take_if(|_| names);
        if declares && self.reader.declares_globally() {
            self.pinned = self.scopes.len();
            if let CommandKind::Recursive(_) = kind {
                self.defining = self.scopes.len();
            }
        }
        match &kind {
            CommandKind::Assert(formula) => self.assert(*formula, before.commands),
            CommandKind::Recursive(range) => {
                let definitions = self.reader.script.definitions()[range.clone()].to_vec();
                self.tell(|decider, _| definitions.into_iter().for_each(|d| decider.define(d)));
            }
            CommandKind::Logic(name) => self.tuning.horn = **name == *"HORN",
            CommandKind::Push if self.reader.levels() > below => self.open(below, before),
            CommandKind::Pop if sexp.head() != "pop" => self.close_all(),
            CommandKind::Pop if self.reader.levels() < below => self.pop(),
            CommandKind::Reset => self.reset(),
            _ => {}
        }
        Ok(kind)
    }

    /// Of queries that follow each other only the latest is kept, with the terms of its assumptions.
    fn forget_query(&mut self, next: &str) {
        let asked = self.asked.take();
        if next.starts_with("check-sat") {
            if let Some((reader, proof)) = asked {
                self.reader.forget(reader);
                self.proof.release(proof);
            }
            // What the decider makes of the assertions must lie beneath the mark.
            self.tell(Decider::prepare);
            self.asked = self.decider.is_some().then(|| (self.reader.mark(), self.proof.mark()));
        }
    }

    /// Notes that a command had no effect. `head` is none if it could not even be parsed.
    pub fn note_refusal(&mut self, head: Option<&str>, error: &ReadError) {
        if error.unsupported || self.lacks_declaration {
            let head = head.unwrap_or("assert");
            self.lacks_assertion |= head.starts_with("assert") || head.ends_with("-rec");
            self.lacks_declaration |= head.starts_with("declare-") || head.starts_with("define-");
        }
    }

    /// Whether a model of the formulas in force might falsify what the client has asserted.
    pub fn lacks_assertion(&self) -> bool {
        self.lacks_assertion
    }

    fn assert(&mut self, formula: Term, command: usize) {
        if !self.places.contains_key(&formula) {
            self.places.insert(formula, self.assertions.len());
        }
        self.assertions.push(command);
        self.tell(|decider, _| decider.assert(formula));
    }

    fn open(&mut self, below: u64, reader: ReaderMark) {
        if !self.scopes.is_empty() {
            self.tell(|decider, proof| decider.push(proof));
        }
        self.scopes.push(Scope {
            below,
            reader,
            proof: self.proof.mark(),
            assertions: self.assertions.len(),
            places: self.places.mark(),
            lacks_assertion: self.lacks_assertion,
        });
    }

    /// Follows the reader down. A `push` of several levels may be left with some.
    fn pop(&mut self) {
        let level = self.reader.levels();
        let lowest = self.scopes.partition_point(|scope| scope.below <= level) - 1;
        let (count, below) = (self.scopes.len() - lowest, self.scopes[lowest].below);
        self.tell(|decider, _| decider.pop(count));
        self.close(lowest);
        if below < level {
            let reader = self.reader.mark();
            self.open(below, reader);
        }
    }

    /// Takes back the scope with this index, and those above it.
    fn close(&mut self, lowest: usize) {
        let scope = self.scopes[lowest];
        self.scopes.truncate(lowest);
        self.assertions.truncate(scope.assertions);
        self.places.rollback(scope.places);
        self.lacks_assertion = scope.lacks_assertion;
        if lowest < self.defining {
            self.abandon();
        }
        if lowest < self.pinned {
            self.reader.refund(scope.reader);
        } else {
            self.reader.forget(scope.reader);
            self.proof.release(scope.proof);
        }
        (self.pinned, self.defining) = (self.pinned.min(lowest), self.defining.min(lowest));
    }

    fn close_all(&mut self) {
        self.close(0);
        self.abandon();
        let reader = self.reader.mark();
        self.open(0, reader);
    }

    fn reset(&mut self) {
        self.abandon();
        self.reader.forget_all();
        self.proof.release(self.origin);
        self.origin = self.proof.mark();
        (self.assertions, self.places, self.scopes) = Default::default();
        self.tuning = self.first_tuning;
        (self.pinned, self.defining) = (0, 0);
        (self.lacks_assertion, self.lacks_declaration) = (false, false);
        self.open(0, ReaderMark::default());
    }

    /// A panic here comes back when the next query starts a decider, and is reported there.
    fn tell(&mut self, change: impl FnOnce(&mut Decider, &mut Proof)) {
        if let Some(decider) = &mut self.decider {
            let told = guard(|| {
                change(decider, &mut self.proof);
                Ok(())
            });
            self.decider.take_if(|_| told.is_err());
        }
    }

    /// Drops the decider, whose state is in doubt or ahead of the checker's.
    pub fn abandon(&mut self) {
        self.decider = None;
    }

    /// A decider that has been told all that is in force. What it makes on the way must outlive
    /// the scopes above, so these get later marks.
    fn restart(&mut self) -> Decider {
        self.asked = None;
        let (mut decider, script) = (Decider::new(self.settings.clone()), &self.reader.script);
        let mut marks = Vec::new();
        decider.tune(self.tuning);
        for (index, command) in script.commands.iter().enumerate() {
            while self.scopes.get(marks.len() + 1).is_some_and(|s| s.reader.commands <= index) {
                decider.push(&mut self.proof);
                marks.push(self.proof.mark());
            }
            match &command.kind {
                CommandKind::Assert(formula) if command.is_in_force() => decider.assert(*formula),
                CommandKind::Recursive(range) if command.is_in_force() => {
                    let definitions = script.definitions()[range.clone()].iter().cloned();
                    definitions.for_each(|definition| decider.define(definition));
                }
                _ => {}
            }
        }
        self.scopes[1..].iter_mut().zip(marks).for_each(|(scope, mark)| scope.proof = mark);
        decider
    }

    /// Decides the query that has just been read.
    pub fn check(&mut self, assumptions: &[Term], budget: Budget) -> Result<Decision, Error> {
        self.end_query();
        guard(|| {
            let mut decider = self.decider.take().unwrap_or_else(|| self.restart());
            decider.tune(self.tuning);
            decider.prepare(&mut self.proof);
            self.query = Some(self.proof.mark());
            let decision = decider.check(&mut self.proof, assumptions, budget);
            self.decider = Some(decider);
            self.is_full =
                matches!(decision.outcome, Outcome::Unknown { reason: Reason::Memory, .. });
            Ok(Decision { outcome: decision.outcome.within_limits(&self.proof), ..decision })
        })
    }

    /// After a query that ran out of memory, frees its tables, which would otherwise keep their size.
    pub fn recover(&mut self) {
        if std::mem::take(&mut self.is_full) {
            self.abandon();
            self.end_query();
            self.proof.shrink();
        }
    }

    /// All the values of the model that the decider has just found.
    pub fn model(&mut self) -> Option<Vec<(Term, Term)>> {
        self.decider.as_mut().map(|decider| decider.model(&mut self.proof))
    }

    /// The engine, if the query has left it on a branch that it can't refute.
    pub fn leaf(&mut self) -> Option<(&mut Engine, &mut Proof)> {
        self.query?;
        Some((self.decider.as_mut()?.leaf()?, &mut self.proof))
    }

    /// The work of the latest query.
    pub fn effort(&self) -> usize {
        self.decider.as_ref().map_or(0, Decider::effort)
    }

    /// The assertions in force, and then these assumptions.
    pub fn formulas(&self, assumptions: &[Term]) -> Vec<Term> {
        formulas(&self.reader.script, &self.assertions, assumptions)
    }

    /// The places of the formulas that a refutation cites: assertions, and then assumptions.
    pub fn cited(&self, theorem: Theorem, assumptions: &[Term]) -> Vec<usize> {
        let assumed = assumptions.iter().copied().zip(self.assertions.len()..);
        let assumed: Map<Term, usize> = assumed.collect();
        let place = |&literal: &Term| self.places.get(&!literal).or(assumed.get(&!literal));
        self.proof.clause(theorem).iter().filter_map(place).copied().collect()
    }

    fn end_query(&mut self) {
        if let Some(mark) = self.query.take() {
            self.proof.rollback(mark);
        }
    }

    pub fn view<'a>(&'a mut self, source: &'a Source) -> View<'a> {
        let (levels, assertions) = (self.reader.levels(), &self.assertions[..]);
        View { source, script: &mut self.reader.script, proof: &mut self.proof, assertions, levels }
    }
}
