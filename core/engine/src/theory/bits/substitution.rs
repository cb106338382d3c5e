//! Looks through equations for a polynomial identity, which gates would take for ever to find.
//!
//! Verifiers name each intermediate result. With each name replaced by what it equals, the two sides
//! of a goal are often one polynomial. Congruence ties the new terms to the old, so it needs no proof.

use crate::egraph::{Graph, NodeId};
use quell_logic::bits::BitOp;
use quell_logic::term::{Term, Terms};

/// How many operators the two sides may have together.
const MOST_OPERATORS: usize = 48;

/// An equation that is congruent to this one, with the sums and products of its classes put in.
pub fn substituted(graph: &Graph, terms: &mut Terms, equation: NodeId) -> Term {
    let mut expansion = Expansion { graph, open: Vec::new(), operators: MOST_OPERATORS };
    let [left, right] = [0, 1].map(|side| expansion.of(terms, graph.arguments(equation)[side]));
    terms.equal(left, right)
}

struct Expansion<'a> {
    graph: &'a Graph,
    /// The classes that are being expanded.
    open: Vec<NodeId>,
    operators: usize,
}

impl Expansion<'_> {
    fn of(&mut self, terms: &mut Terms, node: NodeId) -> Term {
        let (graph, root) = (self.graph, self.graph.root(node));
        self.open.push(root);
        let defines = |&member: &NodeId| {
            terms.bit_op(graph[member].term).is_some_and(BitOp::is_polynomial)
                && graph.arguments(member).iter().all(|&a| !self.open.contains(&graph.root(a)))
        };
        let definition = graph.members(root).filter(defines).min().filter(|_| self.operators > 0);
        let term = match (graph.class(root).value, definition) {
            (None, Some(member)) => {
                self.operators -= 1;
                let operands: Vec<Term> =
                    graph.arguments(member).iter().map(|&a| self.of(terms, a)).collect();
                terms.rebuild(graph[member].term, &operands)
            }
            (value, _) => graph[value.unwrap_or(root)].term,
        };
        self.open.pop();
        term
    }
}
