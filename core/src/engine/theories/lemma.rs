//! Turns a clash in the closure into a theorem over literals that the search can decide.
//!
//! Where two terms on a path have one value in the candidate, the lemma assumes their equation
//! instead of what lies between them. That keeps lemmas short, and leaves the rest to arithmetic.

use super::graph::{Graph, Id, Link, Reason};
use crate::proof::{Axiom, Proof, Rule, Theorem};
use crate::term::{BOOL, FALSE, Op, Set, Signed, TRUE, Term, deep};
use quell_certificates::{Merge, MergeReason};

pub struct Lemma<'a> {
    proof: &'a mut Proof,
    graph: &'a Graph,
    explained: Set<(Id, Id)>,
    merges: Vec<Merge>,
    /// The clause that congruence gives.
    congruent: Vec<Term>,
    /// That clause, once `premises` have resolved the instances of axioms away.
    clause: Vec<Term>,
    premises: Vec<Theorem>,
}

impl<'a> Lemma<'a> {
    pub fn new(proof: &'a mut Proof, graph: &'a Graph) -> Lemma<'a> {
        let (merges, premises) = (Vec::new(), Vec::new());
        let (congruent, clause) = (Vec::new(), Vec::new());
        Lemma { proof, graph, explained: Set::default(), merges, congruent, clause, premises }
    }

    /// Against a disequality whose sides are in one class.
    pub fn of_disequality(mut self, link: Link) -> Theorem {
        self.explain(link.from, link.to);
        self.assume(link);
        self.finish()
    }

    /// Against a merge of classes with different values.
    pub fn of_clash(mut self, link: Link) -> Theorem {
        let left = self.anchor(link.from);
        let right = match link.reason {
            Reason::Value => link.from,
            _ => self.anchor(link.to),
        };
        if !matches!(link.reason, Reason::Value) {
            self.follow(link);
        }
        if self.graph.nodes[left].sort == BOOL {
            self.assume_truth(left, link.from);
            self.assume_truth(right, link.to);
        } else {
            let equation = self.equation(left, right);
            self.rely_on(!equation);
        }
        self.finish()
    }

    /// Explains the way to the nearest node that has the value of its class from the candidate.
    fn anchor(&mut self, node: Id) -> Id {
        let graph = self.graph;
        if graph.nodes[node].is_fixed {
            return node;
        }
        for link in graph.path(node, graph.value(node).expect("the class has a value")) {
            self.follow(link);
            if graph.nodes[link.to].is_fixed {
                return link.to;
            }
        }
        unreachable!("a value is fixed")
    }

    fn explain(&mut self, from: Id, to: Id) {
        let graph = self.graph;
        let is_fixed = |node: Id| graph.nodes[node].is_fixed;
        if from == to || is_fixed(from) && is_fixed(to) {
            return self.assume_same_value(from, to);
        }
        let mut path = graph.path(from, to);
        let first = path.iter().position(|link| is_fixed(link.from));
        let last = path.iter().rposition(|link| is_fixed(link.to));
        if let Some((first, last)) = first.zip(last).filter(|(first, last)| first <= last) {
            self.assume_same_value(path[first].from, path[last].to);
            path.drain(first..=last);
        }
        path.into_iter().for_each(|link| self.follow(link));
    }

    fn follow(&mut self, link: Link) {
        let (graph, Link { from, to, .. }) = (self.graph, link);
        if !self.explained.insert((from.min(to), from.max(to))) {
            return;
        }
        if let Reason::Congruence = link.reason {
            let pairs = graph.nodes[from].arguments.iter().zip(&graph.nodes[to].arguments);
            deep(|| pairs.for_each(|(&a, &b)| self.explain(a, b)));
            self.merge(graph.term(from), graph.term(to), MergeReason::Congruence);
        } else {
            self.assume(link);
            self.merge(graph.term(from), graph.term(to), MergeReason::Literal);
        }
    }

    fn merge(&mut self, left: Term, right: Term, reason: MergeReason) {
        self.merges.push(Merge { left, right, reason });
    }

    fn equation(&mut self, a: Id, b: Id) -> Term {
        let (a, b) = (self.graph.term(a), self.graph.term(b));
        self.proof.terms.equal(a.min(b), a.max(b))
    }

    fn assume_same_value(&mut self, a: Id, b: Id) {
        if a != b && self.graph.nodes[a].sort == BOOL {
            self.assume_truth(a, a);
            self.assume_truth(b, b);
        } else if a != b {
            let equation = self.equation(a, b);
            self.rely_on(equation);
            self.merge(self.graph.term(a), self.graph.term(b), MergeReason::Literal);
        }
    }

    /// Assumes that a formula has the truth value of a class.
    fn assume_truth(&mut self, formula: Id, class: Id) {
        let value = self.graph.term(self.graph.value(class).expect("the class has a value"));
        let literal = self.graph.term(formula).negated_if(value == FALSE);
        if literal != TRUE {
            self.rely_on(literal);
            self.merge(literal, TRUE, MergeReason::Literal);
        }
    }

    fn rely_on(&mut self, literal: Term) {
        self.congruent.push(!literal);
        self.clause.push(!literal);
    }

    /// Assumes the equation or disequality that a link stands for.
    fn assume(&mut self, link: Link) {
        let theorem = match link.reason {
            Reason::Literal(literal) => return self.rely_on(literal),
            Reason::Axiom(axiom, term) => self.proof.axiom(axiom, term),
            Reason::Normal => {
                let (left, right) = (self.graph.term(link.from), self.graph.term(link.to));
                self.proof.same_normal(left, right).theorem().expect("the nodes differ")
            }
            Reason::Congruence | Reason::Value => unreachable!("these assume no one literal"),
        };
        self.premises.push(theorem);
        let clause = self.proof.clause(theorem).to_vec();
        let (&literal, conditions) = clause.split_last().expect("the clause is not empty");
        self.congruent.push(!literal);
        for &condition in conditions {
            match self.refutation(condition) {
                Some(refutation) => self.premises.push(refutation),
                None => self.clause.push(condition),
            }
        }
    }

    /// The negation of a literal that is plainly false, which the search need not hear of.
    fn refutation(&mut self, literal: Term) -> Option<Theorem> {
        let terms = &self.proof.terms;
        match (terms.op(literal), terms.args(literal), literal.is_negated()) {
            (Op::Equal, &[a, b], true) if a == b => {
                let rule = Rule::Congruence { clause: vec![!literal], merges: Vec::new() };
                Some(self.proof.log(rule, &[!literal]))
            }
            (Op::Is(_), &[a], true) if terms.constructors(terms.sort(a)).len() == 1 => {
                Some(self.proof.axiom(Axiom::Exhaustive, a))
            }
            _ => None,
        }
    }

    fn finish(self) -> Theorem {
        let Lemma { proof, merges, mut congruent, mut clause, mut premises, .. } = self;
        for literals in [&mut congruent, &mut clause] {
            literals.sort_unstable();
            literals.dedup();
        }
        let theorem = proof.log(Rule::Congruence { clause: congruent.clone(), merges }, &congruent);
        if premises.is_empty() {
            return theorem;
        }
        premises.push(theorem);
        proof.derive(&clause, &premises)
    }
}
