//! Congruence closure that undoes its merges and explains them (Nieuwenhuis and Oliveras 2005).
//!
//! A formula has a node only if it applies a function or is an argument of one. Such a node joins
//! the class of `true` or `false` when its literal gets a value, and the other way round.

mod explain;
mod merge;
#[cfg(test)]
mod tests;

pub use explain::Explanation;

use crate::literal::Literal;
use crate::undo::{Level, Log};
use hashbrown::HashTable;
use quell_logic::proof::Theorem;
use quell_logic::term::{Arguments, FALSE, Map, Op, Sort, TRUE, Term, Terms};
use rustc_hash::FxHasher;
use smallvec::SmallVec;
use std::collections::VecDeque;
use std::hash::Hasher;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(u32);

impl NodeId {
    pub const TRUE: NodeId = NodeId(0);
    pub const FALSE: NodeId = NodeId(1);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub type NodeIds = SmallVec<[NodeId; 4]>;

/// An operator at one sort and arity, or a whole term that the graph does not look into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(u32);

impl Symbol {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// Its bit in a summary of a set of symbols.
    #[inline]
    pub fn bit(self) -> u64 {
        1 << (self.0 % 64)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Spelling {
    Leaf(Term),
    Operator(Op, Sort, u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Leaf,
    /// A leaf that differs from all others of its kind: a literal, or a constructor without fields.
    Value,
    Application,
    Constructor,
    Equation,
    /// Its arguments are no parents' business, since there may be thousands.
    Distinct,
}

/// How many instances deep a term lies, and the quantifier of the last.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Birth {
    pub generation: u32,
    pub quantifier: u32,
}

/// Why two nodes were merged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    /// Their equation is true.
    Equation(Literal),
    /// One is `true` or `false`, and this literal of the other is on the trail.
    Truth(Literal),
    Congruence,
    /// They are equations whose sides are equal crosswise.
    Crossed,
    /// They have one normal form.
    Normal,
    /// Their equation is a theorem.
    Proved(Theorem),
}

/// Two nodes that can't be equal: different values, or arguments of a `distinct` that is true.
#[derive(Clone, Copy, Debug)]
pub enum Apart {
    Values(NodeId, NodeId),
    Distinct { atom: NodeId, left: u32, right: u32 },
}

/// Why the graph makes a literal true.
#[derive(Clone, Copy, Debug)]
pub enum Implication {
    /// The literal's node is in the class of `true` or `false`.
    Truth(NodeId),
    /// The sides of this equation are in one class.
    Same(NodeId),
    /// The sides of the literal's equation are in the classes of two nodes that are apart.
    Different(Apart),
    /// Nodes that are apart are in one class. The literal is `false`.
    Clash(Apart),
    /// `true` and `false` are in one class.
    Absurd,
}

pub struct Node {
    pub term: Term,
    pub symbol: Symbol,
    pub shape: Shape,
    pub literal: Option<Literal>,
    pub birth: Birth,
    pub is_relevant: bool,
    arguments: (u32, u32),
    root: NodeId,
    /// The members of a class form a ring.
    next: NodeId,
    /// The node that stands for this one in the table of signatures.
    congruent: NodeId,
    hash: u32,
    /// The edge of the proof forest, with the time of its merge.
    edge: Option<(NodeId, Link, u32)>,
    stamp: u32,
    /// If it is a root, or what it was when it ceased to be one.
    pub class: Class,
}

#[derive(Clone, Default)]
pub struct Class {
    pub size: u32,
    /// Applications with an argument here. Of congruent ones, at least that in the table.
    pub parents: NodeIds,
    /// A member that is a value or a constructor.
    pub value: Option<NodeId>,
    /// The true `distinct` atoms with an argument here, and its position.
    tags: SmallVec<[(NodeId, u32); 1]>,
    /// Summaries of the symbols of the members, and of the parents.
    pub symbols: u64,
    pub parent_symbols: u64,
}

/// A merge, as the theories hear of it.
#[derive(Clone, Copy, Debug)]
pub struct Merge {
    pub root: NodeId,
    pub absorbed: NodeId,
    /// The absorbed members run from this one to `absorbed` in the ring.
    first: NodeId,
    /// The surviving class, as it was before.
    pub symbols: u64,
    pub parent_symbols: u64,
    pub had_value: bool,
}

enum Change {
    Node,
    Merge { merge: Merge, edge: [NodeId; 2], parents: u32, tags: u32 },
    Congruent(NodeId),
    Tag(NodeId),
    Relevant(NodeId),
}

pub struct Graph {
    nodes: Vec<Node>,
    arguments: Vec<NodeId>,
    by_term: Map<Term, NodeId>,
    /// Mere numbers for spellings, which can therefore outlive their terms.
    symbols: Map<Spelling, Symbol>,
    signatures: HashTable<NodeId>,
    pending: VecDeque<(NodeId, NodeId, Link)>,
    /// Literals for the trail.
    pub implied: Vec<(Literal, Implication)>,
    changes: Log<Change>,
    pub level: Level,
    stamp: u32,
}

impl Default for Graph {
    fn default() -> Graph {
        let mut graph = Graph {
            nodes: Vec::new(),
            arguments: Vec::new(),
            by_term: Map::default(),
            symbols: Map::default(),
            signatures: HashTable::new(),
            pending: VecDeque::new(),
            implied: Vec::new(),
            changes: Log::default(),
            level: 0,
            stamp: 0,
        };
        for (term, literal) in [(TRUE, Literal::TRUE), (FALSE, !Literal::TRUE)] {
            let symbol = graph.intern(Spelling::Leaf(term));
            graph.push_node(term, symbol, Shape::Leaf, &[], Some(literal), Birth::default());
        }
        graph
    }
}

impl std::ops::Index<NodeId> for Graph {
    type Output = Node;

    #[inline]
    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

impl Graph {
    fn intern(&mut self, spelling: Spelling) -> Symbol {
        let next = Symbol(self.symbols.len() as u32);
        *self.symbols.entry(spelling).or_insert(next)
    }

    /// The symbol of a term that is an application.
    pub fn operator(&mut self, terms: &Terms, term: Term) -> Symbol {
        self.intern(Spelling::Operator(
            terms.op(term),
            terms.sort(term),
            terms.args(term).len() as u32,
        ))
    }

    /// Adds the node of a term that has none. A leaf is given no arguments.
    pub fn add(
        &mut self,
        terms: &Terms,
        term: Term,
        arguments: &[NodeId],
        literal: Option<Literal>,
        birth: Birth,
    ) -> NodeId {
        let (shape, symbol) = match (terms.op(term), arguments) {
            (Op::Number(_) | Op::Construct(_), []) => {
                (Shape::Value, self.intern(Spelling::Leaf(term)))
            }
            (_, []) if terms.is_word_value(term) => {
                (Shape::Value, self.intern(Spelling::Leaf(term)))
            }
            (_, []) => (Shape::Leaf, self.intern(Spelling::Leaf(term))),
            (Op::Construct(_), _) => (Shape::Constructor, self.operator(terms, term)),
            (Op::Equal, _) => (Shape::Equation, self.operator(terms, term)),
            (Op::Distinct, _) => (Shape::Distinct, self.operator(terms, term)),
            _ => (Shape::Application, self.operator(terms, term)),
        };
        let id = self.push_node(term, symbol, shape, arguments, literal, birth);
        if self.has_signature(id) {
            for &argument in arguments {
                let class = self.class_mut(argument);
                class.parents.push(id);
                // It is not taken back, and so may say too much.
                class.parent_symbols |= symbol.bit();
            }
            self.enter(id);
        }
        id
    }

    fn push_node(
        &mut self,
        term: Term,
        symbol: Symbol,
        shape: Shape,
        arguments: &[NodeId],
        literal: Option<Literal>,
        birth: Birth,
    ) -> NodeId {
        let (id, start) = (NodeId(self.nodes.len() as u32), self.arguments.len() as u32);
        self.arguments.extend_from_slice(arguments);
        let value = matches!(shape, Shape::Value | Shape::Constructor).then_some(id);
        self.nodes.push(Node {
            term,
            symbol,
            shape,
            literal,
            birth,
            is_relevant: false,
            arguments: (start, self.arguments.len() as u32),
            root: id,
            next: id,
            congruent: id,
            hash: 0,
            edge: None,
            stamp: 0,
            class: Class { size: 1, value, symbols: symbol.bit(), ..Class::default() },
        });
        self.by_term.insert(term, id);
        self.changes.push(self.level, Change::Node);
        id
    }

    fn has_signature(&self, id: NodeId) -> bool {
        matches!(self[id].shape, Shape::Application | Shape::Constructor | Shape::Equation)
    }

    #[inline]
    pub fn find(&self, term: Term) -> Option<NodeId> {
        self.by_term.get(&term).copied()
    }

    pub fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub fn arguments(&self, id: NodeId) -> &[NodeId] {
        let (start, end) = self[id].arguments;
        &self.arguments[start as usize..end as usize]
    }

    pub fn terms(&self, ids: &[NodeId]) -> Arguments {
        ids.iter().map(|&id| self[id].term).collect()
    }

    #[inline]
    pub fn root(&self, id: NodeId) -> NodeId {
        self[id].root
    }

    #[inline]
    pub fn same(&self, a: NodeId, b: NodeId) -> bool {
        self.root(a) == self.root(b)
    }

    #[inline]
    pub fn class(&self, id: NodeId) -> &Class {
        &self[self.root(id)].class
    }

    fn class_mut(&mut self, id: NodeId) -> &mut Class {
        let root = self.root(id);
        &mut self.nodes[root.index()].class
    }

    /// The one node that stands for all that are congruent to this.
    #[inline]
    pub fn congruent(&self, id: NodeId) -> NodeId {
        self[id].congruent
    }

    /// Whether a formula's node is in the class of `true`, of `false`, or of neither.
    #[inline]
    pub fn truth(&self, id: NodeId) -> Option<bool> {
        let root = self.root(id);
        (root <= NodeId::FALSE).then_some(root == NodeId::TRUE)
    }

    #[inline]
    fn ring(&self, first: NodeId, last: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        std::iter::successors(Some(first), move |&id| (id != last).then(|| self[id].next))
    }

    #[inline]
    pub fn members(&self, id: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        self.ring(self[id].next, id)
    }

    /// The members that a merge brought into its class.
    pub fn absorbed(&self, merge: &Merge) -> impl Iterator<Item = NodeId> + '_ {
        self.ring(merge.first, merge.absorbed)
    }

    /// A term counts by the shortest chain of instances that has brought it.
    #[inline]
    pub fn rejuvenate(&mut self, id: NodeId, birth: Birth) {
        if birth.generation > 0 && birth.generation < self[id].birth.generation {
            self.nodes[id.index()].birth = birth;
        }
    }

    pub fn set_relevant(&mut self, id: NodeId) {
        self.nodes[id.index()].is_relevant = true;
        self.changes.push(self.level, Change::Relevant(id));
    }

    /// An equation hashes like its mirror image.
    #[inline]
    fn signature(&self, symbol: Symbol, is_equation: bool, arguments: &[NodeId]) -> u32 {
        let mut hasher = FxHasher::default();
        hasher.write_u32(symbol.0);
        if let (true, &[a, b]) = (is_equation, arguments) {
            hasher.write_u32(self.root(a).min(self.root(b)).0);
            hasher.write_u32(self.root(a).max(self.root(b)).0);
        } else {
            arguments.iter().for_each(|&argument| hasher.write_u32(self.root(argument).0));
        }
        hasher.finish() as u32
    }

    #[inline]
    fn pairwise_same(&self, left: &[NodeId], right: &[NodeId]) -> bool {
        left.iter().zip(right).all(|(&a, &b)| self.same(a, b))
    }

    #[inline]
    fn find_signature(&self, hash: u32, symbol: Symbol, arguments: &[NodeId]) -> Option<NodeId> {
        let is_congruent = |&other: &NodeId| {
            let (node, theirs) = (&self[other], self.arguments(other));
            node.hash == hash
                && node.symbol == symbol
                && (self.pairwise_same(theirs, arguments)
                    || node.shape == Shape::Equation
                        && self.pairwise_same(theirs, &[arguments[1], arguments[0]]))
        };
        self.signatures.find(widen(hash), is_congruent).copied()
    }

    /// A node that applies the symbol to these classes.
    pub fn lookup(
        &self,
        symbol: Symbol,
        is_equation: bool,
        arguments: &[NodeId],
    ) -> Option<NodeId> {
        self.find_signature(self.signature(symbol, is_equation, arguments), symbol, arguments)
    }
}

#[inline]
fn widen(hash: u32) -> u64 {
    u64::from(hash) * 0x1_0000_0001
}
