//! Carries values and relevancy between the trail, the gates and the e-graph.

use super::{Context, Event};
use crate::egraph::{Link, Merge, NodeId, NodeIds, Shape};
use crate::literal::Literal;
use crate::sat::Cause;
use quell_logic::term::Terms;

impl Context {
    /// Runs to a conflict, or until only `events` are left.
    pub fn propagate(&mut self, terms: &Terms) {
        loop {
            if !self.graph.implied.is_empty() {
                for (literal, implication) in self.graph.implied.drain(..) {
                    self.sat.imply(literal, Cause::Graph(implication));
                }
            }
            self.sat.propagate_clauses();
            if self.is_conflicting() {
                return;
            }
            if let Some(merge) = self.graph.step() {
                self.merged(merge);
            } else if let Some(&literal) = self.sat.trail.get(self.sat.announced) {
                self.sat.announced += 1;
                self.announce(terms, literal);
            } else if let Some(node) = self.newly_relevant.pop() {
                self.mark_class(node);
            } else if let Some(variable) = self.sat.newly_relevant.pop() {
                self.mark_variable(Literal::new(variable, false));
            } else {
                return;
            }
        }
    }

    fn announce(&mut self, terms: &Terms, literal: Literal) {
        self.recall(terms, literal);
        let atom = *self.atom(literal);
        for node in atom.nodes.into_iter().flatten() {
            self.join_truth(node, literal);
        }
        if let Some(node) = atom.nodes[0].filter(|_| !literal.is_negated()) {
            match (self.graph[node].shape, self.graph.arguments(node)) {
                (Shape::Equation, &[a, b]) => self.graph.unite(a, b, Link::Equation(literal)),
                (Shape::Distinct, _) => self.graph.separate(node),
                _ => {}
            }
        }
        let variable = self.sat.about(literal);
        if atom.is_comparison {
            self.events.push_back(Event::Bound(literal));
        } else if variable.is_relevant && variable.gate.is_none() && !atom.is_bit {
            self.events.push_back(Event::Holds(literal));
        }
        self.sat.propagate_gates(literal);
    }

    /// The whole trail has been announced.
    fn mark_variable(&mut self, literal: Literal) {
        if literal.variable() == 0 {
            return;
        }
        let atom = *self.atom(literal);
        if !self.sat.mark_relevant(literal, atom.birth.generation > 0) {
            return;
        }
        if atom.is_comparison {
            self.events.push_back(Event::RelevantComparison(literal));
        } else if let Some(assigned) = self.sat.assigned(literal) {
            self.events.push_back(Event::Holds(assigned));
        }
        self.newly_relevant.extend(atom.nodes[0]);
    }

    #[inline]
    pub fn make_relevant(&mut self, node: NodeId) {
        if !self.graph[node].is_relevant {
            self.newly_relevant.push(node);
        }
    }

    /// A class is relevant as a whole, unless it is one of formulas.
    fn mark_class(&mut self, node: NodeId) {
        if self.graph[node].is_relevant {
            return;
        }
        if let Some(literal) = self.graph[node].literal {
            self.sat.make_relevant(literal);
            // Matching looks only at one of the congruent nodes.
            self.make_relevant(self.graph.congruent(node));
            return self.mark_node(node);
        }
        let members: NodeIds = self.graph.members(node).collect();
        members.into_iter().for_each(|member| self.mark_node(member));
    }

    fn mark_node(&mut self, node: NodeId) {
        self.graph.set_relevant(node);
        self.events.push_back(Event::RelevantNode(node));
        let arguments = self.graph.arguments(node).iter().rev();
        self.newly_relevant
            .extend(arguments.filter(|&&argument| !self.graph[argument].is_relevant));
    }

    fn merged(&mut self, merge: Merge) {
        let (root, absorbed) = (&self.graph[merge.root], &self.graph[merge.absorbed]);
        for &parent in &absorbed.class.parents {
            let other = self.graph.congruent(parent);
            if self.graph[parent].is_relevant && !self.graph[other].is_relevant {
                self.newly_relevant.push(other);
            }
        }
        if root.literal.is_some() {
            if absorbed.class.parents.is_empty() {
                return;
            }
        } else if root.is_relevant != absorbed.is_relevant {
            let mut members: NodeIds = match root.is_relevant {
                true => self.graph.absorbed(&merge).collect(),
                false => self.graph.members(merge.root).collect(),
            };
            members.retain(|member| !self.graph[*member].is_relevant);
            members.into_iter().for_each(|member| self.mark_node(member));
        }
        self.events.push_back(Event::Merged(merge));
    }
}
