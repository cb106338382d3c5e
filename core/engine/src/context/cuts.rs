//! New equations along the paths that conflicts keep explaining.
//!
//! Two terms that are equal by one of two ways at each of n places take 2ⁿ clauses over the atoms
//! of the script. With an atom that equates each term on the way with either end, an explanation
//! can start from there. Each such atom is one more decision, so they come late and are few.

use super::Context;
use crate::egraph::{Explanation, Graph, Link, NodeId};
use crate::literal::Literal;
use quell_logic::term::{Map, Term, Terms};

const SHORTEST_PATH: usize = 8;
/// An easy query does not pay for watching the paths.
const EXPLANATIONS_BEFORE_WATCH: usize = 256;
const USES_BEFORE_CUT: u32 = 32;
const MOST_CUTS: usize = 2_000;

#[derive(Default)]
pub struct Cuts {
    long_explanations: usize,
    /// How often each pair was joined by a long path.
    uses: Map<(Term, Term), u32>,
    wanted: Vec<(Term, Term)>,
    atoms: Map<(Term, Term), Literal>,
    /// The equations that a theory was told. They are cuts that cost no decision.
    told: Map<(Term, Term), Literal>,
}

fn key(graph: &Graph, a: NodeId, b: NodeId) -> (Term, Term) {
    let (a, b) = (graph[a].term, graph[b].term);
    (a.min(b), a.max(b))
}

impl Cuts {
    /// Takes note of a path that an explanation spells out.
    fn note(&mut self, graph: &Graph, mut path: Vec<NodeId>) {
        path.retain(|&node| graph[node].birth.generation == 0 && graph[node].literal.is_none());
        let (&[first, ref inner @ .., last], true) = (&path[..], path.len() >= SHORTEST_PATH)
        else {
            return;
        };
        let uses = self.uses.entry(key(graph, first, last)).or_default();
        *uses += 1;
        if uses.is_multiple_of(USES_BEFORE_CUT) && self.atoms.len() + self.wanted.len() < MOST_CUTS
        {
            self.wanted.extend(inner.iter().map(|&node| key(graph, first, node)));
            self.wanted.extend(inner.iter().rev().map(|&node| key(graph, node, last)));
        }
    }
}

impl Context {
    /// Brings in the atoms that are wanted. They stay as long as the present level.
    pub fn add_cuts(&mut self, terms: &mut Terms) {
        for (a, b) in std::mem::take(&mut self.cuts.wanted) {
            self.birth = Default::default();
            let equation = terms.equal(a, b);
            let literal = self.literal(terms, equation);
            self.sat.make_relevant(literal);
            self.cuts.atoms.insert((a, b), literal);
        }
    }

    /// Takes note of the literal that equates two nodes of one class.
    pub fn offer_cut(&mut self, a: NodeId, b: NodeId, literal: Literal) {
        self.cuts.told.insert(key(&self.graph, a, b), literal);
    }

    /// The edges that join the pairs. Cuts that were true before `implied` stand for their paths.
    pub(super) fn join(&mut self, pairs: &[(NodeId, NodeId)], implied: Literal) -> Explanation {
        let Context { graph, sat, cuts, .. } = self;
        let position =
            |literal| if sat.value(literal) > 0 { sat.about(literal).position } else { u32::MAX };
        let mut taken = Explanation::new();
        let edges = graph.explain(pairs, |graph, (a, b)| {
            if cuts.long_explanations < EXPLANATIONS_BEFORE_WATCH || a == b {
                return (a, b);
            }
            // A class that grows along a chain is explained link by link, not from its start.
            for (end, other) in [(a, b), (b, a)] {
                if let Some((next, Link::Equation(link))) = graph.above(end)
                    && let Some(&cut) = cuts.told.get(&key(graph, next, other))
                    && position(link).max(position(cut)) < position(implied)
                {
                    taken.push((end, next, Link::Equation(link)));
                    taken.push((next, other, Link::Equation(cut)));
                    return (a, a);
                }
            }
            let mut path = graph.path(a, b);
            for _ in 0..2 {
                let farthest = (2..path.len()).rev().find_map(|place| {
                    let cut = *cuts.atoms.get(&key(graph, path[0], path[place]))?;
                    (position(cut) < position(implied)).then_some((place, cut))
                });
                if let Some((place, cut)) = farthest {
                    taken.push((path[0], path[place], Link::Equation(cut)));
                    path.drain(..place);
                }
                path.reverse();
            }
            let rest = (path[0], path[path.len() - 1]);
            cuts.note(graph, path);
            rest
        });
        cuts.long_explanations += usize::from(edges.len() >= SHORTEST_PATH);
        if taken.is_empty() { edges } else { [taken, edges].concat() }
    }
}
