//! What all theories share: the trail, the e-graph and the trace, kept in step with each other.
//!
//! A formula is *present* while it has its gate or node, and leaves with the level that brought
//! it. Whatever has a value is present, so a learnt clause brings its atoms back as it needs them.

mod analyse;
mod certify;
mod cuts;
mod explain;
mod internalise;
mod propagate;

pub use analyse::Learnt;

use crate::egraph::{Birth, Graph, Merge, NodeId};
use crate::literal::Literal;
use crate::sat::Sat;
use crate::trace::Trace;
use crate::undo::{Level, Log, Table};
use quell_logic::Budget;
use quell_logic::proof::Theorem;
use quell_logic::term::{Signed, Term};
use std::collections::VecDeque;

/// What the theories are told, in the order in which it happened.
#[derive(Clone, Copy, Debug)]
pub enum Event {
    Node(NodeId),
    RelevantNode(NodeId),
    Merged(Merge),
    /// A pattern holds this number, so it matters what equals it.
    Sought(NodeId),
    /// A comparison is present.
    Comparison(Literal),
    RelevantComparison(Literal),
    /// A literal of a comparison is true.
    Bound(Literal),
    /// A literal of any other atom is true, and relevant.
    Holds(Literal),
}

/// What a variable is besides a Boolean.
#[derive(Clone, Copy, Debug, Default)]
pub struct Atom {
    is_present: bool,
    is_comparison: bool,
    /// A bit of a word that has no circuit. No theory hears of it before a final check.
    pub is_bit: bool,
    /// Of the formula and of its negation.
    nodes: [Option<NodeId>; 2],
    pub birth: Birth,
}

/// Names a lemma whose theorem is logged once, however often backtracking takes it away.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Logged {
    Read(Term),
    ReadOther(Term, u32),
    Extensionality(Term),
    Ring(Term),
    Sign(Term, u8),
}

#[derive(Default)]
pub struct Context {
    pub sat: Sat,
    pub graph: Graph,
    pub trace: Trace,
    pub events: VecDeque<Event>,
    /// For the terms that are being added.
    pub birth: Birth,
    pub budget: Budget,
    /// By variable.
    atoms: Vec<Atom>,
    present: Log<u32>,
    /// The nodes of formulas.
    formulas: Log<Literal>,
    newly_relevant: Vec<NodeId>,
    logged: Table<Logged, Theorem>,
    cuts: cuts::Cuts,
}

impl Context {
    #[inline]
    pub fn level(&self) -> Level {
        self.sat.level()
    }

    #[inline]
    pub fn scope(&self) -> Level {
        self.sat.scope
    }

    #[inline]
    pub fn atom(&self, literal: Literal) -> &Atom {
        &self.atoms[literal.variable()]
    }

    /// The node of a present atom that applies a function, a predicate or `=`.
    #[inline]
    pub fn node_of(&self, literal: Literal) -> Option<NodeId> {
        self.atom(literal).nodes[0]
    }

    /// The value of a formula that is relevant.
    pub fn relevant_truth(&self, formula: Term) -> Option<bool> {
        let (index, _, variable) = self.sat.variables.get_full(&formula.positive())?;
        let value = self.sat.value(Literal::new(index, formula.is_negated()));
        (value != 0 && (variable.is_relevant || index == 0)).then_some(value > 0)
    }

    #[inline]
    pub fn is_conflicting(&self) -> bool {
        self.sat.conflict.is_some()
    }

    /// Whether there is neither a conflict nor anything to propagate.
    pub fn is_settled(&self) -> bool {
        self.sat.is_settled()
            && self.graph.is_settled()
            && self.events.is_empty()
            && self.newly_relevant.is_empty()
            && !self.is_conflicting()
    }

    /// Whether the search has something to do. A final check makes progress by giving it that.
    pub fn has_work(&mut self) -> bool {
        !self.is_settled() || self.sat.has_goal()
    }

    pub fn open_level(&mut self) {
        self.sat.open_level();
        self.graph.level = self.level();
    }

    pub fn backtrack(&mut self, level: Level) {
        self.sat.backtrack(level);
        self.graph.backtrack(level);
        self.events.clear();
        self.newly_relevant.clear();
        for variable in self.present.unwind(level) {
            self.atoms[variable as usize].is_present = false;
        }
        for literal in self.formulas.unwind(level) {
            self.atoms[literal.variable()].nodes[usize::from(literal.is_negated())] = None;
        }
    }

    /// After backtracking to a scope, drops all that knows the terms of those above it.
    pub fn forget(&mut self, scope: Level) {
        self.sat.forget(scope);
        self.trace.forget(scope);
        self.logged.backtrack(scope);
        self.cuts = Default::default();
        self.atoms.truncate(self.sat.variables.len());
    }

    /// An estimate of the memory in use.
    pub fn bytes(&self) -> usize {
        self.trace.bytes() + 256 * self.sat.variables.len() + 256 * self.graph.len()
    }
}
