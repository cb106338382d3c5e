//! Where each clause comes from. Only the part that a refutation needs becomes theorems.

use crate::literal::Literal;
use crate::undo::{Level, Log, Table};
use quell_logic::proof::{Axiom, Theorem};
use quell_logic::term::{Arguments, Int, Term};
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StepId(u32);

/// A clause, by the way to prove it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Evidence {
    /// A literal that is true in the scope. Its cause is still on the trail.
    Unit(Literal),
    Fact(Term),
    Connective(Term, u32),
    Axiom(Axiom, Term),
    Theorem(Theorem),
    /// Indices into `Trace::instances` and `Trace::witnesses`.
    Instance(u32),
    Witness(u32),
    Step(StepId),
}

/// Why the terms of a merge are equal, with what the trail said turned into terms.
#[derive(Clone, Copy, Debug)]
pub enum Equality {
    Literal,
    Congruence,
    Crossed,
    Normal,
    Proved(Theorem),
}

/// Why the two terms that a congruence equates differ.
#[derive(Clone, Copy, Debug)]
pub enum Difference {
    Values(Term, Term),
    Distinct { atom: Term, left: u32, right: u32 },
}

#[derive(Clone, Debug)]
pub enum Inference {
    /// By unit propagation over a range of `Trace::premises`, in their order.
    Resolve(Range<u32>),
    /// By a range of `Trace::merges`.
    Congruence(Range<u32>, Option<Difference>),
    /// With multipliers from here on in `Trace::multipliers`.
    Farkas(u32),
}

#[derive(Clone, Debug)]
pub struct Step {
    clause: Range<u32>,
    pub inference: Inference,
}

/// Fresh variables for those of a quantifier, and its body with them put in. That the quantifier
/// implies this body is a hypothesis, which the end of a refutation discharges.
#[derive(Clone, Debug)]
pub struct Witness {
    pub variables: Arguments,
    pub body: Term,
}

/// Everything here stays until its scope is popped.
#[derive(Default)]
pub struct Trace {
    steps: Log<Step>,
    literals: Log<Literal>,
    pub premises: Log<Evidence>,
    pub merges: Log<(Term, Term, Equality)>,
    pub multipliers: Log<Int>,
    /// A quantifier and the terms for its variables, with the body that they give.
    pub instances: Table<(Term, Arguments), Term>,
    pub witnesses: Table<Term, Witness>,
}

pub fn slice<'a, T>(all: &'a [T], range: &Range<u32>) -> &'a [T] {
    &all[range.start as usize..range.end as usize]
}

/// Appends to a log, and says where.
pub fn append<T>(
    log: &mut Log<T>,
    scope: Level,
    entries: impl IntoIterator<Item = T>,
) -> Range<u32> {
    let start = log.len() as u32;
    log.extend(scope, entries);
    start..log.len() as u32
}

impl Trace {
    pub fn add(&mut self, scope: Level, clause: &[Literal], inference: Inference) -> StepId {
        let clause = append(&mut self.literals, scope, clause.iter().copied());
        self.steps.push(scope, Step { clause, inference });
        StepId(self.steps.len() as u32 - 1)
    }

    pub fn step(&self, id: StepId) -> &Step {
        &self.steps[id.0 as usize]
    }

    pub fn clause(&self, id: StepId) -> &[Literal] {
        slice(&self.literals, &self.step(id).clause)
    }

    pub fn forget(&mut self, scope: Level) {
        self.steps.backtrack(scope);
        self.literals.backtrack(scope);
        self.premises.backtrack(scope);
        self.merges.backtrack(scope);
        self.multipliers.backtrack(scope);
        self.instances.backtrack(scope);
        self.witnesses.backtrack(scope);
    }

    /// An estimate of the memory in use.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.steps[..])
            + size_of_val(&self.literals[..])
            + size_of_val(&self.premises[..])
            + size_of_val(&self.merges[..])
            + size_of_val(&self.multipliers[..])
            + 64 * self.instances.len()
    }
}
