//! Values for the relevant classes of words, and what is wrong with them.
//!
//! A class takes what a member computes, if that fits the bits that the search has relied on, and
//! else those bits. A class about which nothing is known takes a value that no other has so far.

use crate::context::Context;
use crate::egraph::{Graph, NodeId, NodeIds};
use crate::literal::Literal;
use crate::theory::Arithmetic;
use quell_logic::bits::{BitOp, Word, operate};
use quell_logic::term::{Int, Map, Op, Rat, Set, Sort, Terms};
use smallvec::SmallVec;
use std::collections::{BTreeMap, VecDeque};

pub enum Fault {
    /// An atom with the wrong truth value.
    Atom(NodeId),
    /// Two members of one class with different values.
    Apart(NodeId, NodeId),
    /// A word whose own bits are not what its operands give.
    Operator(NodeId),
    /// A conversion that arithmetic takes for another number.
    Number(NodeId),
}

impl Fault {
    pub fn atom(&self) -> Option<NodeId> {
        if let Fault::Atom(atom) = *self { Some(atom) } else { None }
    }

    pub fn word(&self) -> Option<NodeId> {
        if let Fault::Apart(word, _) = *self { Some(word) } else { None }
    }
}

/// The places at which a leaf's bits are relied on, with their values.
type Known = Vec<(u32, bool)>;

#[derive(Default)]
pub struct Valuation {
    /// By root, the members that have such bits.
    own: Map<NodeId, Vec<(NodeId, Known)>>,
    /// By root, for the classes of conversions.
    numbers: Map<NodeId, Rat>,
    /// By root: the value and the member that gave it.
    values: Map<NodeId, (Int, NodeId)>,
    used: Set<(Sort, Int)>,
    next: Map<Sort, i64>,
}

fn fits(value: &Int, known: &Known) -> bool {
    known.iter().all(|&(place, truth)| value.bit(place) == truth)
}

impl Valuation {
    /// None if the search relies on a bit of a word that was not relevant. It then becomes so.
    pub fn new(
        cx: &mut Context,
        terms: &Terms,
        arithmetic: &Arithmetic,
        relevant: &[NodeId],
    ) -> Option<Valuation> {
        let (mut valuation, mut own) = (Valuation::default(), BTreeMap::<NodeId, Known>::new());
        for index in 0..cx.sat.relevant_variables().len() {
            let literal = Literal::new(cx.sat.relevant_variables()[index] as usize, false);
            if cx.atom(literal).is_bit
                && let atom = cx.sat.term(literal)
                && let Some(BitOp::Bit(place)) = terms.bit_op(atom)
            {
                cx.birth = cx.atom(literal).birth;
                let leaf = cx.node(terms, terms.args(atom)[0]);
                cx.make_relevant(leaf);
                own.entry(leaf).or_default().push((place, cx.sat.value(literal) > 0));
            }
        }
        let graph = &cx.graph;
        own.into_iter()
            .for_each(|entry| valuation.own.entry(graph.root(entry.0)).or_default().push(entry));
        let number = |&node: &NodeId| match terms.bit_op(graph[node].term)? {
            BitOp::FromInt(_) => Some(graph.root(graph.arguments(node)[0])),
            BitOp::ToUnsigned | BitOp::ToSigned => Some(graph.root(node)),
            _ => None,
        };
        let numbers: Vec<NodeId> = relevant.iter().filter_map(number).collect();
        if !numbers.is_empty() {
            valuation.numbers = arithmetic.numbers(cx, numbers.into_iter());
        }
        cx.is_settled().then_some(valuation)
    }

    pub fn has_numbers(&self) -> bool {
        !self.numbers.is_empty()
    }

    pub fn judge(
        mut self,
        graph: &Graph,
        terms: &Terms,
        relevant: &[NodeId],
    ) -> (Map<NodeId, Int>, Vec<Fault>) {
        self.assign(graph, terms, relevant);
        let mut converted = Set::default();
        // One sum serves a whole class.
        let is_new = |fault: &Fault| match *fault {
            Fault::Number(node) => converted.insert(graph.root(graph.arguments(node)[0])),
            _ => true,
        };
        let faults = relevant
            .iter()
            .filter_map(|&node| self.fault(graph, terms, node))
            .filter(is_new)
            .collect();
        (self.values.into_iter().map(|(root, entry)| (root, entry.0)).collect(), faults)
    }

    /// Values flow up from the leaves. Where equations close a cycle, its oldest leaf is set.
    fn assign(&mut self, graph: &Graph, terms: &Terms, relevant: &[NodeId]) {
        let (mut users, mut missing) = (Map::<NodeId, NodeIds>::default(), Map::default());
        let (mut ready, mut leaves, mut defined) = (Vec::new(), Vec::new(), Set::default());
        for &node in relevant.iter().filter(|&&node| terms.width(graph[node].term).is_some()) {
            match terms.bit_op(graph[node].term) {
                Some(BitOp::Literal) => ready.push(node),
                None if terms.op(graph[node].term) == Op::Ite => {}
                None | Some(BitOp::FromInt(_)) => leaves.push(node),
                Some(_) => {
                    missing.insert(node, graph.arguments(node).len());
                    graph
                        .arguments(node)
                        .iter()
                        .for_each(|&a| users.entry(graph.root(a)).or_default().push(node));
                    defined.insert(graph.root(node));
                }
            }
        }
        // Those with the least choice come first, so that the others can avoid their values.
        let is_converted = |node: NodeId| terms.bit_op(graph[node].term).is_some();
        leaves.sort_by_cached_key(|&n| {
            (
                defined.contains(&graph.root(n)),
                !is_converted(n),
                !self.own.contains_key(&graph.root(n)),
                n,
            )
        });
        let mut ready = VecDeque::from(ready);
        let mut leaves = leaves.into_iter();
        while let Some(node) = ready.pop_front().or_else(|| leaves.next()) {
            if !self.values.contains_key(&graph.root(node)) {
                self.set(graph, terms, node);
                for user in users.remove(&graph.root(node)).unwrap_or_default() {
                    missing.entry(user).and_modify(|count| *count -= 1);
                    ready.extend((missing[&user] == 0).then_some(user));
                }
            }
        }
    }

    fn set(&mut self, graph: &Graph, terms: &Terms, node: NodeId) {
        let (root, term) = (graph.root(node), graph[node].term);
        let (sort, width) = (terms.sort(term), terms.width(term).expect("it is a word"));
        let owners = self.own.get(&root).map_or(&[][..], |owners| &owners[..]);
        let is_free = |value: &Int| {
            terms.as_word(term).is_some() || owners.iter().all(|owner| fits(value, &owner.1))
        };
        let entry = match (
            self.computed(graph, terms, node).filter(is_free),
            owners.iter().max_by_key(|owner| owner.1.len()),
        ) {
            (Some(value), _) => (value, node),
            (None, Some((giver, known))) => {
                let mut bits = vec![false; width as usize];
                let all = owners.iter().flat_map(|owner| &owner.1).chain(known);
                all.for_each(|&(place, truth)| bits[place as usize] = truth);
                (Int::from_bits(&bits), *giver)
            }
            (None, None) => (self.fresh(sort, width), node),
        };
        self.used.insert((sort, entry.0.clone()));
        self.values.insert(root, entry);
    }

    fn fault(&self, graph: &Graph, terms: &Terms, node: NodeId) -> Option<Fault> {
        let (term, value) = (graph[node].term, |node| self.values.get(&graph.root(node)));
        if let (Op::Equal, &[a, b]) = (terms.op(term), graph.arguments(node)) {
            return (graph.truth(node)? != (value(a)?.0 == value(b)?.0))
                .then_some(Fault::Atom(node));
        }
        // A number made a word is judged by its conversion back.
        let is_converted = matches!(terms.bit_op(term), Some(BitOp::FromInt(_)));
        let result = self.computed(graph, terms, node).filter(|_| !is_converted);
        let Some((value, giver)) = value(node) else {
            return match graph.truth(node) {
                Some(truth) => (truth != result?.is_one()).then_some(Fault::Atom(node)),
                None => (self.numbers.get(&graph.root(node)) != Some(&result?.into()))
                    .then_some(Fault::Number(node)),
            };
        };
        let owners = self.own.get(&graph.root(node)).into_iter().flatten();
        match (owners.into_iter().find(|owner| owner.0 == node), result) {
            (Some((_, known)), Some(result)) if !fits(&result, known) => {
                Some(Fault::Operator(node))
            }
            (Some((_, known)), _) if !fits(value, known) => Some(Fault::Apart(node, *giver)),
            (_, Some(result)) if result != *value && *giver == node => Some(Fault::Operator(node)),
            (_, Some(result)) if result != *value => Some(Fault::Apart(node, *giver)),
            _ => None,
        }
    }

    /// What a node's operator gives, if it has one.
    fn computed(&self, graph: &Graph, terms: &Terms, node: NodeId) -> Option<Int> {
        let (term, arguments) = (graph[node].term, graph.arguments(node));
        let operand = |&a: &NodeId| {
            Some(Word {
                value: self.values.get(&graph.root(a))?.0.clone(),
                width: terms.width(graph[a].term)?,
            })
        };
        let result = match terms.bit_op(term)? {
            BitOp::Literal => terms.as_word(term)?.clone(),
            BitOp::FromInt(_) => self.numbers.get(&graph.root(arguments[0]))?.floor(),
            _ if arguments.is_empty() => return None,
            op => {
                operate(op, &arguments.iter().map(operand).collect::<Option<SmallVec<[_; 2]>>>()?)
            }
        };
        Some(terms.width(term).map(|width| result.low_bits(width)).unwrap_or(result))
    }

    /// It is 0 once the sort has no unused value left.
    fn fresh(&mut self, sort: Sort, width: u32) -> Int {
        let next = self.next.entry(sort).or_default();
        while self.used.contains(&(sort, Int::from(*next))) {
            *next += 1;
        }
        Int::from(*next).low_bits(width)
    }
}
