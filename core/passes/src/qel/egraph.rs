//! An e-graph that keeps the original nodes, and the reason for each merge.
//!
//! A Boolean class shares its entry with its mirror image, so a [`Node`] has a sign like a term. A
//! binder is opaque to congruence, and its children are its free variables.

use quell_certificates::{Merge, MergeReason};
use quell_logic::term::{Map, NodeMap, Op, Signed, Sort, TRUE, Term, Terms};
use smallvec::SmallVec;
use std::collections::VecDeque;
use std::collections::hash_map::Entry;

/// A term of the graph. Children have lower indices than their parents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Node(u32);

impl Signed for Node {
    fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    fn positive(self) -> Node {
        Node(self.0 & !1)
    }

    fn negated_if(self, negate: bool) -> Node {
        Node(self.0 ^ u32::from(negate))
    }

    fn node(self) -> usize {
        (self.0 >> 1) as usize
    }
}

type Nodes = SmallVec<[Node; 4]>;

struct Data {
    children: Nodes,
    parents: Nodes,
    /// The next member of the class, in a ring.
    next: Node,
    /// Of the class, at its root.
    size: u32,
    /// The edge of the proof forest, with the index of its merge.
    edge: Option<(Node, u32)>,
    dirty: bool,
}

/// Why two nodes were merged.
#[derive(Clone, Copy)]
struct Cause {
    left: Node,
    right: Node,
    /// None for congruence.
    literal: Option<Term>,
}

#[derive(Default)]
pub struct EGraph {
    nodes: Vec<Data>,
    /// By node. They are read most, and in no order, so they lie close together.
    roots: Vec<Node>,
    /// By node, for the same reason.
    terms: Vec<Term>,
    /// From terms to the numbers of their nodes.
    index: NodeMap,
    /// An entry goes stale when a class in its key is absorbed, and is then never looked up again.
    signatures: Map<(Op, Sort, Nodes), Node>,
    /// Signatures are computed in batches, or a wide node would pay once for each child.
    dirty: VecDeque<Node>,
    causes: Vec<Cause>,
}

fn children_of(terms: &Terms, term: Term) -> &[Term] {
    if terms.op(term).is_binder() { terms.free(term) } else { terms.args(term) }
}

impl EGraph {
    /// The graph of the conjuncts, closed under congruence, in which `assumed` of them hold.
    pub fn of(terms: &Terms, conjuncts: &[Term], assumed: &[Term]) -> EGraph {
        let mut graph = EGraph::default();
        for &conjunct in conjuncts {
            match graph.sides(terms, conjunct) {
                Some(sides) => sides.into_iter().for_each(|side| _ = graph.add(terms, side)),
                None => _ = graph.add(terms, conjunct),
            }
        }
        for &literal in assumed {
            if let Some([left, right]) = graph.sides(terms, literal) {
                graph.merge(terms, left, right, literal);
            }
        }
        // That a literal is true matters only where it is a variable or part of something else.
        for &literal in assumed {
            let Some(node) = graph.find(literal) else { continue };
            let is_used = !graph.parents(node).is_empty() || !graph.is_alone(node);
            if is_used || terms.is_variable(literal.positive()) {
                graph.merge(terms, literal, TRUE, literal);
            }
        }
        graph.close(terms);
        graph
    }

    fn sides(&self, terms: &Terms, literal: Term) -> Option<[Term; 2]> {
        (!literal.is_negated() && terms.op(literal) == Op::Equal).then(|| terms.operands(literal))
    }

    /// Adds a term and all beneath it.
    pub fn add(&mut self, terms: &Terms, term: Term) -> Node {
        let mut stack: SmallVec<[_; 16]> = smallvec::smallvec![(term.positive(), false)];
        while let Some((term, ready)) = stack.pop() {
            if ready {
                self.insert(terms, term);
            } else if self.index.get(term).is_none() {
                stack.push((term, true));
                stack.extend(children_of(terms, term).iter().rev().map(|c| (c.positive(), false)));
            }
        }
        self.find(term).expect("it was added")
    }

    fn insert(&mut self, terms: &Terms, term: Term) {
        let node = Node((self.nodes.len() as u32) << 1);
        let children: Nodes =
            children_of(terms, term).iter().filter_map(|&child| self.find(child)).collect();
        children.iter().for_each(|child| self.nodes[child.node()].parents.push(node));
        let (next, parents) = (node, Nodes::new());
        self.nodes.push(Data { children, parents, next, size: 1, edge: None, dirty: false });
        self.roots.push(node);
        self.terms.push(term);
        self.index.insert(term, Term(node.0));
        self.touch(node);
    }

    fn touch(&mut self, node: Node) {
        let data = &mut self.nodes[node.node()];
        if !data.children.is_empty() && !std::mem::replace(&mut data.dirty, true) {
            self.dirty.push_back(node);
        }
    }

    /// Merges two terms because of a literal. Congruence follows on `close`.
    pub fn merge(&mut self, terms: &Terms, left: Term, right: Term, literal: Term) {
        let (left, right) = (self.add(terms, left), self.add(terms, right));
        self.unite(Cause { left, right, literal: Some(literal) });
    }

    /// Makes all merges that follow by congruence.
    pub fn close(&mut self, terms: &Terms) {
        while let Some(node) = self.dirty.pop_front() {
            self.nodes[node.node()].dirty = false;
            let term = self.term(node);
            if terms.op(term).is_binder() {
                continue;
            }
            let classes = self.children(node).iter().map(|&child| self.root(child)).collect();
            match self.signatures.entry((terms.op(term), terms.sort(term), classes)) {
                Entry::Vacant(entry) => _ = entry.insert(node),
                Entry::Occupied(entry) => {
                    let right = *entry.get();
                    self.unite(Cause { left: node, right, literal: None });
                }
            }
        }
    }

    /// A merge of a class with its mirror image is left out; extraction shows the contradiction.
    fn unite(&mut self, cause: Cause) {
        let size = |node| self.nodes[self.root(node).node()].size;
        let (small, large) = match size(cause.left) <= size(cause.right) {
            true => (cause.left, cause.right),
            false => (cause.right, cause.left),
        };
        let (old, new) = (self.root(small), self.root(large));
        if old.node() == new.node() {
            return;
        }
        for member in self.members(old).collect::<Nodes>() {
            let root = &mut self.roots[member.node()];
            *root = new.negated_if(root.is_negated() != old.is_negated());
            for parent in self.nodes[member.node()].parents.clone() {
                self.touch(parent);
            }
        }
        self.nodes[new.node()].size += self.nodes[old.node()].size;
        let next = self.nodes[old.node()].next;
        self.nodes[old.node()].next = std::mem::replace(&mut self.nodes[new.node()].next, next);

        let (mut at, mut edge) = (small, (large.positive(), self.causes.len() as u32));
        while let Some((above, merge)) = self.nodes[at.node()].edge.replace(edge) {
            (at, edge) = (above, (at.positive(), merge));
        }
        self.causes.push(cause);
    }

    pub fn find(&self, term: Term) -> Option<Node> {
        Some(Node(self.index.get(term)?.0).negated_if(term.is_negated()))
    }

    pub fn term(&self, node: Node) -> Term {
        self.terms[node.node()].negated_if(node.is_negated())
    }

    /// Two nodes are equal if they have the same root, sign included.
    pub fn root(&self, node: Node) -> Node {
        self.roots[node.node()].negated_if(node.is_negated())
    }

    pub fn children(&self, node: Node) -> &[Node] {
        &self.nodes[node.node()].children
    }

    /// A parent is listed once for each place at which it has this child.
    pub fn parents(&self, node: Node) -> &[Node] {
        &self.nodes[node.node()].parents
    }

    pub fn is_alone(&self, node: Node) -> bool {
        self.nodes[node.node()].next == node.positive()
    }

    /// The nodes of a class and of its mirror image, without signs.
    pub fn members(&self, node: Node) -> impl Iterator<Item = Node> + '_ {
        let first = node.positive();
        let next = move |at: &Node| Some(self.nodes[at.node()].next).filter(|&next| next != first);
        std::iter::successors(Some(first), next)
    }

    /// All nodes, without signs, children first.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = Node> + use<> {
        (0..self.nodes.len() as u32).map(|index| Node(index << 1))
    }

    /// All merges so far, in an order in which each follows from those before it.
    pub fn merges(&self) -> Vec<Merge> {
        let merge = |cause: &Cause| Merge {
            left: self.term(cause.left),
            right: self.term(cause.right),
            reason: cause.literal.map_or(MergeReason::Congruence, |_| MergeReason::Literal),
        };
        self.causes.iter().map(merge).collect()
    }

    /// The literals from which it follows that the two nodes of each pair are in one class.
    pub fn explain(&self, mut pairs: Vec<(Node, Node)>) -> Vec<Term> {
        let depths = self.depths();
        // Jumps over edges that are already explained, so that none is walked twice.
        let mut jumps: Vec<usize> = (0..self.nodes.len()).collect();
        let top = |jumps: &mut [usize], mut at: usize| {
            while jumps[at] != at {
                jumps[at] = jumps[jumps[at]];
                at = jumps[at];
            }
            at
        };
        let mut literals = Vec::new();
        while let Some((left, right)) = pairs.pop() {
            let (a, b) = (top(&mut jumps, left.node()), top(&mut jumps, right.node()));
            if a == b {
                continue;
            }
            let deeper = if depths[a] >= depths[b] { a } else { b };
            let (above, merge) = self.nodes[deeper].edge.expect("the nodes are in one class");
            jumps[deeper] = above.node();
            pairs.push((left, right));
            match self.causes[merge as usize] {
                Cause { literal: Some(literal), .. } => literals.push(literal),
                Cause { left, right, .. } => {
                    let children = self.children(left).iter().zip(self.children(right));
                    pairs.extend(children.map(|(&a, &b)| (a, b)));
                }
            }
        }
        literals
    }

    /// The depth of each node in the proof forest, from 1.
    fn depths(&self) -> Vec<u32> {
        let (mut depths, mut path) = (vec![0; self.nodes.len()], Vec::new());
        for start in 0..self.nodes.len() {
            let mut at = Some(start);
            while let Some(index) = at.filter(|&index| depths[index] == 0) {
                path.push(index);
                at = self.nodes[index].edge.map(|(above, _)| above.node());
            }
            let base = at.map_or(0, |index| depths[index]);
            path.drain(..).rev().zip(base + 1..).for_each(|(index, depth)| depths[index] = depth);
        }
        depths
    }
}
