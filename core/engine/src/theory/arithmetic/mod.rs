//! Linear arithmetic over the simplex, and products by lemmas.
//!
//! A class of the e-graph has a value here only if one of its members, its *representative*, is a
//! number, a sum or a leaf of one. So the many integers that verifiers use as mere names cost
//! nothing. When two such classes merge, the equation of their representatives becomes a bound.

mod atoms;
mod bounds;
pub mod polynomial;
mod products;
mod sharing;

use super::{Stage, Theory};
use crate::context::{Context, Event};
use crate::egraph::{Implication, NodeId};
use crate::literal::Literal;
use crate::sat::Cause;
use crate::simplex::{Simplex, Value};
use crate::undo::{Agenda, Level, Log, Table};
use atoms::{Atom, Form, Leaf};
use quell_logic::proof::{Axiom, Proof};
use quell_logic::term::{Int, Op, Rat, Term, Terms};

enum Change {
    Representative(NodeId, Option<NodeId>),
    /// A comparison on this sum became present.
    Comparison(usize),
}

#[derive(Default)]
pub struct Arithmetic {
    /// Whether products and divisions by terms mean anything.
    pub has_products: bool,
    /// Whether a refutation is wanted more than a model, so that equalities should not be guessed.
    pub prefers_implied: bool,
    simplex: Simplex,
    // These stay until their scope goes. Leaves and sums are numbered as in the simplex.
    leaves: Table<Term, Leaf>,
    sums: Table<Vec<(usize, Int)>, Vec<usize>>,
    /// By Boolean variable.
    atoms: Table<usize, Atom>,
    forms: Table<Term, Form>,
    /// By root.
    representatives: Vec<Option<NodeId>>,
    changes: Log<Change>,
    /// The leaves that are present.
    active: Log<usize>,
    /// Sums with a new bound, and sums with a new comparison.
    tightened: Vec<usize>,
    compared: Vec<usize>,
    /// Numbers that are arguments of other theories' operators.
    shared: Table<NodeId, ()>,
    /// Relevant equations on numbers that are false.
    different: Agenda<NodeId>,
    /// The equations that had to be split into two comparisons before.
    contested: Table<Term, ()>,
    monomials: Log<NodeId>,
    turns: u64,
    product_rounds: Table<u64, ()>,
}

impl Theory for Arithmetic {
    fn notice(&mut self, cx: &mut Context, proof: &mut Proof, event: Event) {
        let terms = &mut proof.terms;
        match event {
            Event::Node(node) => self.take_sum(cx, terms, node),
            Event::RelevantNode(node) => self.take_relevant(cx, proof, node),
            Event::Sought(node) => drop(self.shared.insert(cx.level(), node, ())),
            Event::Merged(merge) => {
                if let Some(representative) = self.representative_of_root(merge.absorbed) {
                    self.represent(cx, terms, merge.root, representative);
                }
            }
            Event::Comparison(literal) => self.take_comparison(cx, terms, literal),
            Event::RelevantComparison(literal) => {
                let sum = self.atoms[&literal.variable()].sum;
                for &(leaf, _) in sum.iter().flat_map(|&sum| self.sums.key(sum)) {
                    cx.make_relevant(self.leaves[leaf].node.expect("the comparison is present"));
                }
            }
            Event::Bound(literal) => self.assert(cx, proof, literal),
            Event::Holds(literal) if literal.is_negated() => {
                let equation = cx.sat.term(!literal);
                if terms.op(equation) == Op::Equal && terms.is_numeric(terms.args(equation)[0]) {
                    self.different.push(cx.level(), cx.node_of(literal).expect("it is present"));
                }
            }
            Event::Holds(_) => {}
        }
    }

    fn propagate(&mut self, cx: &mut Context, proof: &mut Proof) {
        if self.check(cx) {
            self.propagate_bounds(cx);
            while let Some(equation) = self.different.take(cx.level()) {
                self.keep_apart(cx, proof, equation);
            }
        }
    }

    fn final_check(&mut self, cx: &mut Context, proof: &mut Proof, stage: Stage) {
        if self.representatives.is_empty() {
            return;
        }
        match stage {
            Stage::Complete => {
                if !self.split_integer(cx, &mut proof.terms) {
                    self.spread(cx);
                    if self.prefers_implied {
                        self.propagate_equalities(cx, proof);
                    }
                    self.split_equations(cx, proof);
                }
            }
            Stage::Extend => self.check_products(cx, proof),
            Stage::Combine => self.guess_equalities(cx, proof),
            Stage::Guess => {}
        }
    }

    fn backtrack(&mut self, level: Level) {
        self.simplex.backtrack(level as usize + 1);
        for change in self.changes.unwind(level) {
            match change {
                Change::Representative(root, old) => self.representatives[root.index()] = old,
                Change::Comparison(sum) => {
                    let comparisons = self.sums.at(sum);
                    comparisons.pop();
                    if comparisons.is_empty() {
                        for (leaf, _) in self.sums.key(sum) {
                            self.leaves.at(*leaf).sums.pop();
                        }
                    }
                }
            }
        }
        self.active.unwind(level).for_each(|leaf| self.leaves.at(leaf).node = None);
        self.tightened.clear();
        self.compared.clear();
        self.shared.backtrack(level);
        self.different.backtrack(level);
        self.monomials.backtrack(level);
    }

    fn forget(&mut self, scope: Level) {
        self.leaves.backtrack(scope);
        self.sums.backtrack(scope);
        self.atoms.backtrack(scope);
        self.forms.backtrack(scope);
        self.contested.backtrack(scope);
        self.product_rounds.backtrack(scope);
        self.simplex.truncate(self.leaves.len(), self.sums.len());
        self.turns = 0;
    }
}

impl Arithmetic {
    /// Drops the rows that pivots have filled, many of them for sums that are long gone.
    pub fn restart(&mut self) {
        self.simplex.reset_basis();
    }

    /// Whether the point satisfies every bound.
    pub fn is_feasible(&self) -> bool {
        self.simplex.is_feasible()
    }

    fn representative_of_root(&self, root: NodeId) -> Option<NodeId> {
        *self.representatives.get(root.index())?
    }

    fn representative(&self, cx: &Context, node: NodeId) -> Option<NodeId> {
        self.representative_of_root(cx.graph.root(node))
    }

    /// Gives a class a member that has a form. If it has one already, the two are equal.
    fn represent(&mut self, cx: &mut Context, terms: &mut Terms, root: NodeId, member: NodeId) {
        let old = self.representative_of_root(root);
        let form = |node: NodeId| &self.forms[&cx.graph[node].term];
        // The shorter form makes shorter sums.
        if old.is_none_or(|old| form(member).entries.len() < form(old).entries.len()) {
            self.representatives.resize(self.representatives.len().max(root.index() + 1), None);
            self.representatives[root.index()] = Some(member);
            self.changes.push(cx.level(), Change::Representative(root, old));
        }
        if let Some(old) = old.filter(|&old| form(old) != form(member)) {
            let equation = cx.equation(terms, old, member);
            let literal = cx.literal(terms, equation);
            let node = cx.node_of(literal).expect("an equation has a node");
            cx.sat.imply(literal, Cause::Graph(Implication::Same(node)));
            cx.offer_cut(old, member, literal);
            if !cx.is_conflicting() {
                self.assert_equation(cx, terms, literal);
            }
        }
    }

    fn take_relevant(&mut self, cx: &mut Context, proof: &mut Proof, node: NodeId) {
        let (terms, term) = (&mut proof.terms, cx.graph[node].term);
        let is_linear = terms.as_division(term).is_some();
        match terms.op(term) {
            Op::Add | Op::ToReal | Op::Equal => return,
            Op::Multiply | Op::Divide if terms.linear(term).coefficient(term).is_none() => return,
            Op::ToInt => {
                return [Axiom::FloorLow, Axiom::FloorHigh]
                    .into_iter()
                    .for_each(|a| cx.axiom(proof, a, term));
            }
            Op::Mod if is_linear => {
                let axioms = [Axiom::Division, Axiom::RemainderLow, Axiom::RemainderHigh];
                return axioms.into_iter().for_each(|axiom| cx.axiom(proof, axiom, term));
            }
            Op::Div if is_linear || self.has_products => {
                let [dividend, divisor] = terms.operands(term);
                let remainder = terms.modulo(dividend, divisor);
                let remainder = cx.node(terms, remainder);
                cx.make_relevant(remainder);
                if is_linear {
                    return;
                }
            }
            Op::Multiply | Op::Divide | Op::Mod if self.has_products => {
                self.take_product(cx, proof, node)
            }
            _ => {}
        }
        for &argument in cx.graph.arguments(node) {
            if proof.terms.is_numeric(cx.graph[argument].term) {
                self.shared.insert(cx.level(), argument, ());
            }
        }
    }

    /// Has the search split the range of an integer that is fractional. Says whether there is one.
    fn split_integer(&mut self, cx: &mut Context, terms: &mut Terms) -> bool {
        let simplex = &mut self.simplex;
        let is_stuck =
            |&leaf: &usize| simplex.is_fractional(simplex.leaves[leaf].sum) && !simplex.round(leaf);
        let fractional: Vec<usize> = self.active.iter().copied().filter(is_stuck).collect();
        let Some(form) = self.simplex.split(fractional.into_iter(), self.turns) else {
            return false;
        };
        self.turns += 1;
        let comparison = self.simplex.nearer_side(terms, &form, |leaf| *self.leaves.key(leaf));
        cx.split(terms, comparison);
        true
    }

    /// The value of a node's class, with δ left open.
    fn value(&self, cx: &Context, node: NodeId) -> Option<Value> {
        let form = &self.forms[&cx.graph[self.representative(cx, node)?].term];
        let mut value = Value { real: form.constant.clone(), delta: Rat::ZERO };
        for (leaf, coefficient) in &form.entries {
            value.add(coefficient, &self.simplex.point.value(&[(*leaf, Int::ONE)]));
        }
        Some(value)
    }

    /// The value that the point gives a comparison's variable, unless it satisfies neither.
    pub fn truth(&self, variable: usize) -> Option<bool> {
        let atom = self.atoms.get(&variable).filter(|atom| !atom.is_equation)?;
        [true, false].into_iter().find(|&truth| self.holds(atom, Literal::new(variable, !truth)))
    }
}
