//! Turns the cause of a literal into a clause.

use super::Context;
use crate::egraph::{Apart, Implication, Link, NodeId};
use crate::literal::Literal;
use crate::sat::{Cause, GateKind};
use crate::trace::{Difference, Equality, Evidence, Inference, StepId, append};
use quell_logic::term::TRUE;

impl Context {
    /// Fills `clause` with the literal and the false literals that make it true.
    pub(super) fn explain(
        &mut self,
        literal: Literal,
        cause: Cause,
        clause: &mut Vec<Literal>,
    ) -> Evidence {
        clause.clear();
        let step = match cause {
            Cause::Decision => unreachable!("a decision has no explanation"),
            Cause::Fact => return Evidence::Fact(self.sat.term(literal)),
            Cause::Gate(id, number) => {
                self.sat.gates.clause(id, number, clause);
                return match self.sat.gates.get(id).kind {
                    GateKind::Lemma(evidence) => evidence,
                    _ => Evidence::Connective(self.sat.term(self.sat.gates.get(id).output), number),
                };
            }
            Cause::Clause(id) => {
                let learnt = self.sat.clauses.get(id);
                learnt.is_used = true;
                learnt.step
            }
            Cause::Farkas(start, end) => {
                let (scope, weights) =
                    (self.scope(), &self.sat.weights[start as usize..end as usize]);
                let multipliers =
                    append(&mut self.trace.multipliers, scope, weights.iter().map(|w| w.1.clone()));
                clause.extend(weights.iter().map(|weighted| weighted.0));
                return Evidence::Step(self.trace.add(
                    scope,
                    clause,
                    Inference::Farkas(multipliers.start),
                ));
            }
            Cause::Graph(implication) => {
                return Evidence::Step(self.explain_by_graph(literal, implication, clause));
            }
            Cause::Step(step) => step,
        };
        clause.extend_from_slice(self.trace.clause(step));
        Evidence::Step(step)
    }

    fn explain_by_graph(
        &mut self,
        literal: Literal,
        implication: Implication,
        clause: &mut Vec<Literal>,
    ) -> StepId {
        let sides = |equation: NodeId| [0, 1].map(|side| self.graph.arguments(equation)[side]);
        let (mut pairs, mut supposed, mut difference) = (Vec::new(), None, None);
        match implication {
            Implication::Absurd => pairs.push((NodeId::TRUE, NodeId::FALSE)),
            Implication::Truth(node) => {
                let is_true = self.graph[node].literal == Some(literal);
                pairs.push((node, if is_true { NodeId::TRUE } else { NodeId::FALSE }));
            }
            Implication::Same(equation) => pairs.push(sides(equation).into()),
            Implication::Clash(apart) => {
                let (nodes, why) = self.witnesses(apart, clause);
                pairs.push(nodes.into());
                difference = Some(why);
            }
            Implication::Different(apart) => {
                let (nodes, why) = self.witnesses(apart, clause);
                let sides = sides(self.node_of(literal).expect("the literal is an equation"));
                pairs.extend(sides.into_iter().zip(nodes));
                (supposed, difference) = (Some(sides), Some(why));
            }
        }
        clause.push(literal);
        let edges = self.join(&pairs, literal);
        let term = |node: NodeId| self.graph[node].term;
        let merges = edges.into_iter().map(|(a, b, link)| {
            let equality = match link {
                Link::Truth(assigned) => {
                    clause.push(!assigned);
                    return (self.sat.term(assigned), TRUE, Equality::Literal);
                }
                Link::Equation(assigned) => {
                    clause.push(!assigned);
                    Equality::Literal
                }
                Link::Congruence => Equality::Congruence,
                Link::Crossed => Equality::Crossed,
                Link::Normal => Equality::Normal,
                Link::Proved(theorem) => Equality::Proved(theorem),
            };
            (term(a), term(b), equality)
        });
        let supposed = supposed.map(|[a, b]| (term(a), term(b), Equality::Literal));
        let scope = self.sat.scope;
        let merges = append(&mut self.trace.merges, scope, merges.chain(supposed));
        self.trace.add(scope, clause, Inference::Congruence(merges, difference))
    }

    /// The two nodes that are apart. A `distinct` that keeps them so joins the clause.
    fn witnesses(&self, apart: Apart, clause: &mut Vec<Literal>) -> ([NodeId; 2], Difference) {
        match apart {
            Apart::Values(a, b) => {
                ([a, b], Difference::Values(self.graph[a].term, self.graph[b].term))
            }
            Apart::Distinct { atom, left, right } => {
                clause.extend(self.graph[atom].literal.map(|literal| !literal));
                let nodes =
                    [left, right].map(|position| self.graph.arguments(atom)[position as usize]);
                (nodes, Difference::Distinct { atom: self.graph[atom].term, left, right })
            }
        }
    }
}
