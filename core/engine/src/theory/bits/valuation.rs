//! Values for the relevant classes of words, and what is wrong with them.
//!
//! A class takes what a member computes, if that fits the bits that the search has relied on, and
//! else those bits. A class about which nothing is known takes a value that no other has so far.

use crate::context::Context;
use crate::egraph::{Graph, NodeId};
use crate::literal::Literal;
use crate::theory::Arithmetic;
use quell_logic::bits::{BitOp, Word, operate};
use quell_logic::term::{Int, Map, Op, Rat, Set, Sort, Terms, deep};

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
    own: Map<NodeId, Known>,
    /// By root, for the classes of conversions.
    numbers: Map<NodeId, Rat>,
    /// By root: the value and the member that gave it, or none while that is being worked out.
    values: Map<NodeId, Option<(Int, NodeId)>>,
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
        let mut valuation = Valuation::default();
        for index in 0..cx.sat.relevant_variables().len() {
            let literal = Literal::new(cx.sat.relevant_variables()[index] as usize, false);
            if cx.atom(literal).is_bit
                && let atom = cx.sat.term(literal)
                && let Some(BitOp::Bit(place)) = terms.bit_op(atom)
            {
                cx.birth = cx.atom(literal).birth;
                let leaf = cx.node(terms, terms.args(atom)[0]);
                cx.make_relevant(leaf);
                valuation.own.entry(leaf).or_default().push((place, cx.sat.value(literal) > 0));
            }
        }
        let graph = &cx.graph;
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
        cx: &Context,
        terms: &Terms,
        relevant: &[NodeId],
    ) -> (Map<NodeId, Int>, Vec<Fault>) {
        let graph = &cx.graph;
        // Those that have no choice come first, so that the others can avoid their values.
        for &node in relevant {
            if self.own.contains_key(&node) || terms.as_word(graph[node].term).is_some() {
                self.value(graph, terms, node);
            }
        }
        let mut converted = Set::default();
        let mut faults: Vec<Fault> =
            relevant.iter().filter_map(|&node| self.fault(graph, terms, node)).collect();
        // One sum serves a whole class.
        faults.retain(|fault| match *fault {
            Fault::Number(node) => converted.insert(graph.root(graph.arguments(node)[0])),
            _ => true,
        });
        let values = self.values.into_iter().filter_map(|(root, entry)| Some((root, entry?.0)));
        (values.collect(), faults)
    }

    fn fault(&mut self, graph: &Graph, terms: &Terms, node: NodeId) -> Option<Fault> {
        let term = graph[node].term;
        if terms.width(term).is_none() {
            if let (Op::Equal, &[a, b]) = (terms.op(term), graph.arguments(node)) {
                let is_true = self.value(graph, terms, a)?.0 == self.value(graph, terms, b)?.0;
                return (graph.truth(node)? != is_true).then_some(Fault::Atom(node));
            }
            let result = self.computed(graph, terms, node)?;
            return match graph.truth(node) {
                Some(truth) => (truth != result.is_one()).then_some(Fault::Atom(node)),
                None => (self.numbers.get(&graph.root(node)) != Some(&result.into()))
                    .then_some(Fault::Number(node)),
            };
        }
        let (value, giver) = self.value(graph, terms, node)?;
        // A number made a word is judged by its conversion back.
        let is_converted = matches!(terms.bit_op(term), Some(BitOp::FromInt(_)));
        let result = self.computed(graph, terms, node).filter(|_| !is_converted);
        match (self.own.get(&node), result) {
            (Some(known), Some(result)) if !fits(&result, known) => Some(Fault::Operator(node)),
            (Some(known), _) if !fits(&value, known) => Some(Fault::Apart(node, giver)),
            (_, Some(result)) if result != value && giver == node => Some(Fault::Operator(node)),
            (_, Some(result)) if result != value => Some(Fault::Apart(node, giver)),
            _ => None,
        }
    }

    /// What a node's operator gives. None for a leaf, or if an operand waits for this very value.
    fn computed(&mut self, graph: &Graph, terms: &Terms, node: NodeId) -> Option<Int> {
        let (term, arguments) = (graph[node].term, graph.arguments(node));
        let result = match terms.bit_op(term)? {
            BitOp::Literal => terms.as_word(term)?.clone(),
            BitOp::FromInt(_) => self.numbers.get(&graph.root(arguments[0]))?.floor(),
            _ if arguments.is_empty() => return None,
            op => {
                let mut operand = |&a: &NodeId| {
                    Some(Word {
                        value: self.value(graph, terms, a)?.0,
                        width: terms.width(graph[a].term)?,
                    })
                };
                operate(
                    op,
                    &deep(|| arguments.iter().map(&mut operand).collect::<Option<Vec<_>>>())?,
                )
            }
        };
        Some(terms.width(term).map_or_else(|| result.clone(), |width| result.low_bits(width)))
    }

    fn value(&mut self, graph: &Graph, terms: &Terms, node: NodeId) -> Option<(Int, NodeId)> {
        let (root, width) = (graph.root(node), terms.width(graph[node].term)?);
        if let Some(known) = self.values.get(&root) {
            return known.clone();
        }
        self.values.insert(root, None);
        let mut members: Vec<NodeId> = graph.members(root).collect();
        let rank = |member: NodeId| match terms.bit_op(graph[member].term) {
            Some(BitOp::Literal) => 0,
            Some(BitOp::FromInt(_)) => 2,
            Some(_) => 1,
            None => 3,
        };
        members.sort_unstable_by_key(|&member| (rank(member), member));
        let computed = members.iter().find_map(|&m| Some((self.computed(graph, terms, m)?, m)));
        let owners = || members.iter().filter_map(|&member| Some((member, self.own.get(&member)?)));
        let is_free = |entry: &(Int, NodeId)| {
            rank(entry.1) == 0 || owners().all(|owner| fits(&entry.0, owner.1))
        };
        let sort = terms.sort(graph[root].term);
        let entry = match (computed.filter(is_free), owners().max_by_key(|owner| owner.1.len())) {
            (Some(entry), _) => entry,
            (None, Some((giver, known))) => {
                let mut bits = vec![false; width as usize];
                let all = owners().flat_map(|owner| owner.1).chain(known);
                all.for_each(|&(place, truth)| bits[place as usize] = truth);
                (Int::from_bits(&bits), giver)
            }
            (None, None) => {
                let giver = members.iter().find(|&&member| terms.op(graph[member].term) != Op::Ite);
                (self.fresh(sort, width), giver.copied().unwrap_or(root))
            }
        };
        self.used.insert((sort, entry.0.clone()));
        self.values.insert(root, Some(entry.clone()));
        Some(entry)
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
