//! Hash-consed terms: equal terms have equal numbers, and a term's arguments have lower ones.
//!
//! [`Terms::make`] is the only way in, and it checks sorts, so every term is well sorted.

mod build;
mod linear;
mod normal;
mod point;
pub mod sort;
mod variables;

pub use linear::{Constraint, Linear, Relation};
pub use point::Point;

use crate::error::{Reason, Result, require};
use crate::limits::{Fuel, MAX_DEPTH, deep};
use crate::rational::Rational;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use sort::{BOOL, Sort, Sorts};
use std::hash::BuildHasher;
use std::rc::Rc;

/// Twice the number of a node, plus one for the negation of a Boolean node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

pub const TRUE: Term = Term(0);
pub const FALSE: Term = Term(1);

pub type TermMap<T> = FxHashMap<Term, T>;
pub type TermSet = FxHashSet<Term>;

impl Term {
    pub fn truth(value: bool) -> Self {
        TRUE.negated_if(!value)
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    /// The term without its negation.
    pub fn node(self) -> Self {
        Self(self.0 & !1)
    }

    /// The number of the node.
    pub fn index(self) -> usize {
        self.0 as usize / 2
    }
}

impl std::ops::Not for Term {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// The operators of the certificate format, over the checker's own tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    True,
    Variable(Sort, u32),
    Number(Sort, u32),
    Apply(u32),
    And,
    Equal,
    Distinct,
    Ite,
    Exists,
    Lambda,
    LessEqual,
    Add,
    Multiply,
    Divide,
    Div,
    Mod,
    ToReal,
    ToInt,
    Select,
    Store,
    ConstantArray(Sort),
    Diff,
    AsArray(u32),
    Map(u32),
    Construct(Sort, u32),
    Field(u32, u32),
    Is(u32),
    Element(Sort, u32),
    Theory(Sort, u32),
}

impl Op {
    pub fn is_binder(self) -> bool {
        matches!(self, Self::Exists | Self::Lambda)
    }
}

pub struct Function {
    pub name: String,
    pub parameters: Rc<[Sort]>,
    pub result: Sort,
}

struct Node {
    op: Op,
    sort: Sort,
    /// Where the arguments lie in `Terms::arguments`.
    start: u32,
    end: u32,
    /// The next node in the same bucket, or 0.
    next: u32,
    depth: u32,
    /// Bit `i % 64` is set for each free variable `i`, so this is 0 exactly for closed terms.
    free: u64,
}

pub struct Terms {
    pub fuel: Rc<Fuel>,
    pub sorts: Sorts,
    /// Those that IN declares, and then the Skolem symbols.
    pub functions: Vec<Function>,
    nodes: Vec<Node>,
    arguments: Vec<Term>,
    buckets: Vec<u32>,
    numbers: Vec<Rational>,
    number_indices: FxHashMap<Rational, u32>,
    spellings: FxHashMap<String, u32>,
    variables: variables::Cache,
    constants: TermMap<Option<Rational>>,
    constraints: TermMap<Rc<Constraint>>,
    normal_forms: Vec<Option<Term>>,
}

impl Terms {
    /// An empty table, for checking files of this many bytes.
    pub fn new(bytes: usize) -> Self {
        let fuel = Rc::new(Fuel::for_bytes(bytes));
        let truth = Node { op: Op::True, sort: BOOL, start: 0, end: 0, next: 0, depth: 0, free: 0 };
        Self {
            sorts: Sorts::new(fuel.clone()),
            fuel,
            functions: Vec::new(),
            nodes: vec![truth],
            arguments: Vec::new(),
            buckets: vec![0; (bytes / 32).clamp(256, 1 << 20).next_power_of_two()],
            numbers: Vec::new(),
            number_indices: FxHashMap::default(),
            spellings: FxHashMap::default(),
            variables: variables::Cache::default(),
            constants: TermMap::default(),
            constraints: TermMap::default(),
            normal_forms: Vec::new(),
        }
    }

    /// The number of nodes.
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// The operator beneath the negation, if there is one.
    pub fn op(&self, term: Term) -> Op {
        self.nodes[term.index()].op
    }

    /// Whether the term has this operator and no negation.
    pub fn is(&self, op: Op, term: Term) -> bool {
        !term.is_negated() && self.op(term) == op
    }

    pub fn is_variable(&self, term: Term) -> bool {
        !term.is_negated() && matches!(self.op(term), Op::Variable(..))
    }

    pub fn sort(&self, term: Term) -> Sort {
        self.nodes[term.index()].sort
    }

    pub fn arguments(&self, term: Term) -> &[Term] {
        let node = &self.nodes[term.index()];
        &self.arguments[node.start as usize..node.end as usize]
    }

    /// The arguments of a term that must have this operator and no negation.
    pub fn unpack<const N: usize>(&self, op: Op, term: Term) -> Result<[Term; N]> {
        require(self.is(op, term), Reason::WrongShape)?;
        self.arguments(term).try_into().map_err(|_| Reason::WrongShape)
    }

    /// The variables and the body of an `Exists` without negation.
    pub fn quantifier(&self, term: Term) -> Result<(Vec<Term>, Term)> {
        self.fuel.spend(self.arguments(term).len())?;
        match self.arguments(term) {
            [variables @ .., body] if self.is(Op::Exists, term) => Ok((variables.to_vec(), *body)),
            _ => Err(Reason::WrongShape),
        }
    }

    pub fn conjuncts<'a>(&'a self, term: &'a Term) -> &'a [Term] {
        if self.is(Op::And, *term) { self.arguments(*term) } else { std::slice::from_ref(term) }
    }

    /// The value of a `Number`.
    pub fn value(&self, term: Term) -> Option<&Rational> {
        match self.op(term) {
            Op::Number(_, index) => Some(&self.numbers[index as usize]),
            _ => None,
        }
    }

    /// The value of a `Number` other than 0.
    pub fn divisor(&self, term: Term) -> Option<Rational> {
        self.value(term).filter(|value| !value.is_zero()).cloned()
    }

    /// Applies `change` to each argument, and keeps the operator and the negation.
    pub fn map(
        &mut self,
        term: Term,
        change: impl FnMut(&mut Self, Term) -> Result<Term>,
    ) -> Result<Term> {
        let arguments = self.map_arguments(term, change)?;
        if arguments == self.arguments(term) {
            return Ok(term);
        }
        Ok(self.make(self.op(term), &arguments)?.negated_if(term.is_negated()))
    }

    pub fn map_arguments(
        &mut self,
        term: Term,
        mut change: impl FnMut(&mut Self, Term) -> Result<Term>,
    ) -> Result<Vec<Term>> {
        let mut arguments = self.arguments(term).to_vec();
        self.fuel.spend(2 + arguments.len())?;
        deep(|| {
            for argument in &mut arguments {
                *argument = change(self, *argument)?;
            }
            Ok(arguments)
        })
    }

    /// The nodes in `roots` and beneath them that are not `seen` yet. They are seen afterwards.
    pub fn subterms(&self, roots: &[Term], seen: &mut TermSet) -> Result<Vec<Term>> {
        let (mut found, mut pending) = (Vec::new(), roots.to_vec());
        while let Some(term) = pending.pop() {
            self.fuel.spend(1)?;
            if seen.insert(term.node()) {
                found.push(term.node());
                pending.extend(self.arguments(term));
            }
        }
        Ok(found)
    }

    fn bucket(&self, op: Op, arguments: &[Term]) -> usize {
        FxBuildHasher.hash_one((op, arguments)) as usize & (self.buckets.len() - 1)
    }

    /// Finds the node, or checks its sorts and adds it.
    fn intern(&mut self, op: Op, arguments: &[Term]) -> Result<Term> {
        let bucket = self.bucket(op, arguments);
        let mut index = self.buckets[bucket];
        while index != 0 {
            self.fuel.spend(1 + arguments.len())?;
            let term = Term(2 * index);
            if self.op(term) == op && self.arguments(term) == arguments {
                return Ok(term);
            }
            index = self.nodes[index as usize].next;
        }
        self.fuel.spend(24 + 2 * arguments.len())?;
        require(
            self.count() + self.arguments.len() + arguments.len() < 1 << 31,
            Reason::TooMuchWork,
        )?;
        let sort = self.result_sort(op, arguments)?;
        let depth = arguments.iter().map(|a| self.nodes[a.index()].depth + 1).max().unwrap_or(0);
        require(depth <= MAX_DEPTH, Reason::TooDeep)?;
        let free = self.note_free_variables(Term(2 * self.count() as u32), op, arguments)?;
        let (index, start) = (self.count() as u32, self.arguments.len() as u32);
        self.arguments.extend(arguments);
        let next = std::mem::replace(&mut self.buckets[bucket], index);
        self.nodes.push(Node {
            op,
            sort,
            start,
            end: self.arguments.len() as u32,
            next,
            depth,
            free,
        });
        if self.count() > self.buckets.len() {
            self.grow_buckets();
        }
        Ok(Term(2 * index))
    }

    fn grow_buckets(&mut self) {
        self.buckets = vec![0; 4 * self.buckets.len()];
        for index in 1..self.count() as u32 {
            let bucket = self.bucket(self.op(Term(2 * index)), self.arguments(Term(2 * index)));
            self.nodes[index as usize].next = std::mem::replace(&mut self.buckets[bucket], index);
        }
    }
}

/// The signs with which a formula occurs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Polarity {
    Positive,
    Negative,
}

impl Terms {
    /// Each node in the formulas `roots`, once for each polarity in which it occurs. The walk
    /// passes over the nodes that are not `wanted`, and over what lies beneath them.
    pub fn occurrences(
        &self,
        roots: &[Term],
        wanted: impl Fn(Term) -> bool,
    ) -> Result<Vec<(Term, Polarity)>> {
        let (mut found, mut seen) = (Vec::new(), TermSet::default());
        // The negation bit stands for the polarity here, on terms of any sort.
        let mut pending = roots.to_vec();
        while let Some(term) = pending.pop() {
            self.fuel.spend(1)?;
            if !wanted(term.node()) || !seen.insert(term) {
                continue;
            }
            let polarity = if term.is_negated() { Polarity::Negative } else { Polarity::Positive };
            found.push((term.node(), polarity));
            for (position, &argument) in self.arguments(term).iter().enumerate() {
                match self.op(term) {
                    Op::And | Op::Exists => pending.push(argument.negated_if(term.is_negated())),
                    Op::Ite if position > 0 && self.sort(term) == BOOL => {
                        pending.push(argument.negated_if(term.is_negated()));
                    }
                    _ => pending.extend([argument, !argument]),
                }
            }
        }
        Ok(found)
    }
}
