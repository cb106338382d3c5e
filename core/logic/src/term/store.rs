//! The table of nodes. A term is an index into it with a bit for negation, and a node's arguments
//! always have lower indices than the node.

mod rollback;

pub use rollback::TermsMark;

use super::extent::Extent;
use super::{
    Annotations, BOOL, Function, INT, Linear, Number, REAL, Rat, Signature, Sort, SortKind, Term,
    Undoable,
};
use crate::bits::Parsed;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use std::cell::RefCell;
use std::hash::{BuildHasher, Hash};

pub const TRUE: Term = Term(0);
pub const FALSE: Term = Term(1);

pub type Arguments = SmallVec<[Term; 4]>;

/// The negation bit of a term.
pub trait Signed: Copy {
    fn is_negated(self) -> bool;
    fn positive(self) -> Self;
    fn negated_if(self, negate: bool) -> Self;
    /// The index of the node, for tables that hold something per node.
    fn node(self) -> usize;
}

impl Signed for Term {
    #[inline]
    fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    fn positive(self) -> Term {
        Term(self.0 & !1)
    }

    #[inline]
    fn negated_if(self, negate: bool) -> Term {
        Term(self.0 ^ u32::from(negate))
    }

    #[inline]
    fn node(self) -> usize {
        (self.0 >> 1) as usize
    }
}

/// The operators of certificates, less what the node's sort already says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    True,
    Variable(u32),
    Number(Number),
    Apply(Function),
    And,
    Equal,
    Distinct,
    Ite,
    /// The arguments are the variables, then the body.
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
    ConstantArray,
    Diff,
    AsArray(Function),
    Map(Function),
    Construct(u32),
    Field {
        constructor: u32,
        field: u32,
    },
    Is(u32),
    Element(u32),
    Theory(u32),
}

impl Op {
    #[inline]
    pub fn is_binder(self) -> bool {
        matches!(self, Op::Exists | Op::Lambda)
    }
}

/// An operator or literal of a theory beyond arithmetic, arrays and datatypes, as it is spelled.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TheoryOp {
    pub name: Box<str>,
    pub indices: Vec<Box<str>>,
}

#[derive(Clone)]
struct Node {
    op: Op,
    sort: Sort,
    start: u32,
    end: u32,
    /// An index into `Terms::variable_sets`.
    free: u32,
    /// The first node whose newest argument this is, or 0. That node is not in the hash table, which
    /// spares most new terms a visit to memory far from their arguments.
    heir: u32,
    quantified: bool,
    extent: Extent,
}

/// Gives equal values one index.
#[derive(Clone)]
pub(super) struct Interner<T> {
    values: Vec<T>,
    table: HashTable<u32>,
}

impl<T: Hash + Eq> Interner<T> {
    fn new() -> Self {
        Interner { values: Vec::new(), table: HashTable::new() }
    }

    pub(super) fn intern(&mut self, value: T) -> u32 {
        let (hash, values) = (FxBuildHasher.hash_one(&value), &mut self.values);
        if let Some(&index) = self.table.find(hash, |&index| values[index as usize] == value) {
            return index;
        }
        let index = values.len() as u32;
        values.push(value);
        self.table.insert_unique(hash, index, |&i| FxBuildHasher.hash_one(&values[i as usize]));
        index
    }

    #[inline]
    pub(super) fn get(&self, index: u32) -> &T {
        &self.values[index as usize]
    }
}

#[derive(Clone)]
pub struct Terms {
    pub signature: Signature,
    /// By quantifier, without negation.
    pub annotations: Undoable<Term, Annotations>,
    pub(super) sorts: Interner<SortKind>,
    pub(super) has_words: bool,
    pub(super) normal_forms: Undoable<Term, Term>,
    pub(super) products: RefCell<Undoable<Term, Linear>>,
    nodes: Vec<Node>,
    arguments: Vec<Term>,
    /// Each node's index beside half of its hash, so that growing touches no node.
    table: HashTable<(u32, u32)>,
    numbers: Interner<Rat>,
    theory_ops: Interner<TheoryOp>,
    /// What each of those means.
    parsed: Vec<Parsed>,
    variable_names: Vec<Box<str>>,
    /// Sorted sets of variables. The first is empty.
    variable_sets: Vec<Box<[Term]>>,
    variable_set_entries: usize,
}

impl Default for Terms {
    fn default() -> Terms {
        let mut terms = Terms {
            signature: Signature::default(),
            annotations: Undoable::default(),
            sorts: Interner::new(),
            has_words: false,
            normal_forms: Undoable::default(),
            products: RefCell::default(),
            nodes: Vec::new(),
            arguments: Vec::new(),
            table: HashTable::new(),
            numbers: Interner::new(),
            theory_ops: Interner::new(),
            parsed: Vec::new(),
            variable_names: Vec::new(),
            variable_sets: vec![Box::default()],
            variable_set_entries: 0,
        };
        let sorts = [SortKind::Bool, SortKind::Int, SortKind::Real].map(|k| terms.make_sort(k));
        assert_eq!((sorts, terms.intern(Op::True, BOOL, &[])), ([BOOL, INT, REAL], TRUE));
        terms
    }
}

#[inline]
fn node_hash(op: Op, sort: Sort, arguments: &[Term]) -> u32 {
    FxBuildHasher.hash_one((op, sort, arguments)) as u32
}

/// Where a node is found again.
enum Home {
    Argument(usize),
    Table(u32),
}

#[inline]
fn newest(arguments: &[Term]) -> Option<usize> {
    arguments.iter().max().map(|argument| argument.node())
}

fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Terms {
    /// The node with exactly these parts.
    pub(super) fn intern(&mut self, op: Op, sort: Sort, arguments: &[Term]) -> Term {
        let is_it = |index: u32| {
            let term = Term(index << 1);
            (self.op(term), self.sort(term), self.args(term)) == (op, sort, arguments)
        };
        let home = match newest(arguments).map(|node| (node, self.nodes[node].heir)) {
            Some((node, 0)) => Home::Argument(node),
            Some((_, heir)) if is_it(heir) => return Term(heir << 1),
            _ => {
                let hash = node_hash(op, sort, arguments);
                match self.table.find(widen(hash), |&(index, other)| other == hash && is_it(index))
                {
                    Some(&(index, _)) => return Term(index << 1),
                    None => Home::Table(hash),
                }
            }
        };
        let index = self.nodes.len() as u32;
        let free = self.free_set(op, arguments, Term(index << 1));
        let quantified = op == Op::Exists || arguments.iter().any(|&a| self.has_quantifier(a));
        let (extent, start) = (self.measure(op, arguments), self.arguments.len() as u32);
        self.arguments.extend_from_slice(arguments);
        let end = self.arguments.len() as u32;
        self.nodes.push(Node { op, sort, start, end, free, heir: 0, quantified, extent });
        match home {
            Home::Argument(node) => self.nodes[node].heir = index,
            Home::Table(hash) => {
                self.table.insert_unique(widen(hash), (index, hash), |&(_, hash)| widen(hash));
            }
        }
        Term(index << 1)
    }

    /// The free variables of a new node, shared with an argument where they are the same.
    fn free_set(&mut self, op: Op, arguments: &[Term], term: Term) -> u32 {
        let set_of = |argument: &Term| self.nodes[argument.node()].free;
        let variables: Vec<Term> = if let Op::Variable(_) = op {
            vec![term]
        } else if let (true, [bound @ .., body]) = (op.is_binder(), arguments) {
            let mut bound = bound.to_vec();
            bound.sort_unstable();
            self.free(*body).iter().copied().filter(|v| bound.binary_search(v).is_err()).collect()
        } else {
            let Some(largest) = arguments.iter().max_by_key(|&&a| self.free(a).len()) else {
                return 0;
            };
            let others = arguments.iter().filter(|a| set_of(a) != set_of(largest));
            let mut union: Vec<Term> = (others.flat_map(|&a| self.free(a)).copied())
                .filter(|&variable| !self.is_free_in(variable, *largest))
                .collect();
            if union.is_empty() {
                return set_of(largest);
            }
            union.extend_from_slice(self.free(*largest));
            union.sort();
            union.dedup();
            union
        };
        if variables.is_empty() {
            return 0;
        }
        self.variable_set_entries += variables.len();
        self.variable_sets.push(variables.into());
        self.variable_sets.len() as u32 - 1
    }

    /// A variable that no term holds yet. Variables are numbered in the order of these calls.
    pub fn fresh_variable(&mut self, name: &str, sort: Sort) -> Term {
        self.variable_names.push(name.into());
        self.intern(Op::Variable(self.variable_names.len() as u32 - 1), sort, &[])
    }

    /// Gives back the old name. A rollback does not restore it.
    pub fn rename_variable(&mut self, variable: Term, name: Box<str>) -> Box<str> {
        let Op::Variable(index) = self.op(variable) else { panic!("it is no variable") };
        std::mem::replace(&mut self.variable_names[index as usize], name)
    }

    /// Several variables may have one name.
    pub fn variable_name(&self, variable: Term) -> &str {
        match self.op(variable) {
            Op::Variable(index) => &self.variable_names[index as usize],
            op => panic!("{op:?} is no variable"),
        }
    }

    pub fn intern_number(&mut self, value: Rat) -> Number {
        Number(self.numbers.intern(value))
    }

    #[inline]
    pub fn number_value(&self, number: Number) -> &Rat {
        self.numbers.get(number.0)
    }

    pub fn intern_theory_op(&mut self, op: TheoryOp) -> Op {
        let index = self.theory_ops.intern(op);
        if index as usize == self.parsed.len() {
            self.parsed.push(Parsed::of(self.theory_ops.get(index)));
        }
        Op::Theory(index)
    }

    #[inline]
    pub(crate) fn parsed(&self, index: u32) -> &Parsed {
        &self.parsed[index as usize]
    }

    pub fn theory_op(&self, index: u32) -> &TheoryOp {
        self.theory_ops.get(index)
    }

    /// The operator, whether or not the term is negated.
    #[inline]
    pub fn op(&self, term: Term) -> Op {
        self.nodes[term.node()].op
    }

    #[inline]
    pub fn sort(&self, term: Term) -> Sort {
        self.nodes[term.node()].sort
    }

    #[inline]
    pub fn args(&self, term: Term) -> &[Term] {
        let node = &self.nodes[term.node()];
        &self.arguments[node.start as usize..node.end as usize]
    }

    /// A copy of the arguments, for callers that go on to build terms.
    #[inline]
    pub fn arguments(&self, term: Term) -> Arguments {
        Arguments::from_slice(self.args(term))
    }

    /// The arguments of a node that is known to have `N`.
    #[inline]
    pub fn operands<const N: usize>(&self, term: Term) -> [Term; N] {
        self.args(term).try_into().expect("the operator has this many arguments")
    }

    /// The free variables, sorted.
    #[inline]
    pub fn free(&self, term: Term) -> &[Term] {
        &self.variable_sets[self.nodes[term.node()].free as usize]
    }

    #[inline]
    pub fn is_free_in(&self, variable: Term, term: Term) -> bool {
        self.free(term).binary_search(&variable).is_ok()
    }

    #[inline]
    pub fn is_closed(&self, term: Term) -> bool {
        self.nodes[term.node()].free == 0
    }

    #[inline]
    pub fn has_quantifier(&self, term: Term) -> bool {
        self.nodes[term.node()].quantified
    }

    #[inline]
    pub(super) fn extent(&self, term: Term) -> Extent {
        self.nodes[term.node()].extent
    }

    pub fn variable_count(&self) -> usize {
        self.variable_names.len()
    }

    #[inline]
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// The summed sizes of the nodes' sets of free variables. It can be quadratic in the text.
    pub fn variable_set_entries(&self) -> usize {
        self.variable_set_entries
    }

    /// An estimate of the memory in use.
    #[inline]
    pub fn bytes(&self) -> usize {
        96 * self.nodes.len()
            + 4 * (self.arguments.len() + self.variable_set_entries)
            + 32 * self.variable_sets.len()
            + 96 * self.numbers.values.len()
    }
}
