//! What the e-graph learns of words without any bit.

use super::{Bits, substitution};
use crate::context::Context;
use crate::egraph::{Link, Merge, NodeId, NodeIds, Shape};
use quell_logic::bits::BitOp;
use quell_logic::proof::{Axiom, Equation, Proof};
use quell_logic::term::{Arguments, TRUE, Term};

impl Bits {
    /// Merges a node that has become relevant with the terms that it is known to equal.
    pub(super) fn rewrite(&mut self, cx: &mut Context, proof: &mut Proof, node: NodeId) {
        if !self.simplify(cx, proof, node) {
            convert(cx, proof, node);
            commute(cx, proof, node);
        }
        self.fold(cx, proof, node);
    }

    /// Merges a node with its simple form, unless congruence will. Says whether it did.
    pub(super) fn simplify(&mut self, cx: &mut Context, proof: &mut Proof, node: NodeId) -> bool {
        let (term, words) = (cx.graph[node].term, self.words(cx));
        if cx.graph[node].literal.is_some() && cx.graph.arguments(node).is_empty() {
            return false;
        }
        let equation = words.simplify(proof, term);
        if !equation.changes() {
            return false;
        }
        let operands = proof.terms.arguments(term).into_iter();
        let operands: Vec<Term> =
            operands.map(|operand| words.simplify(proof, operand).right).collect();
        let is_new = proof.terms.rebuild(term, &operands) != equation.right;
        if is_new {
            unite(cx, proof, node, equation);
        }
        is_new
    }

    /// Folds the operators above a class of words that has just got a value.
    pub(super) fn fold_parents(&mut self, cx: &mut Context, proof: &mut Proof, merge: Merge) {
        let absorbed = &cx.graph[merge.absorbed].class;
        let mut parents: NodeIds = match (merge.had_value, absorbed.value) {
            _ if cx.level() > cx.scope() => return,
            (true, None) => absorbed.parents.clone(),
            (false, Some(_)) => cx.graph.class(merge.root).parents.clone(),
            _ => return,
        };
        parents.retain(|parent| cx.graph[*parent].is_relevant);
        parents.into_iter().for_each(|parent| self.fold(cx, proof, parent));
    }

    /// Gives an operator its value if its operands have theirs. Within the search that is left to
    /// gates, since words would go through the paths one by one.
    fn fold(&mut self, cx: &mut Context, proof: &mut Proof, node: NodeId) {
        let (graph, term) = (&cx.graph, cx.graph[node].term);
        if proof.terms.bit_op(term).is_none() || cx.level() > cx.scope() {
            return;
        }
        let value = |&operand: &NodeId| Some(graph[graph.class(operand).value?].term);
        let values = graph.arguments(node).iter().map(value).collect::<Option<Arguments>>();
        if let Some(values) = values.filter(|values| !values.is_empty()) {
            let ground = proof.terms.rebuild(term, &values);
            let (folded, node) =
                (self.words(cx).simplify(proof, ground), cx.node(&proof.terms, ground));
            unite(cx, proof, node, folded);
        }
    }

    /// Whether a false equation is true as words, given the others. If so, the search is shown that.
    pub(super) fn is_identity(
        &mut self,
        cx: &mut Context,
        proof: &mut Proof,
        atom: NodeId,
    ) -> bool {
        if cx.graph[atom].shape != Shape::Equation || !proof.terms.is_word_atom(cx.graph[atom].term)
        {
            return false;
        }
        let equation = substitution::substituted(&cx.graph, &mut proof.terms, atom);
        let simple = self.words.simplify(proof, equation);
        if simple.right == TRUE {
            cx.birth = cx.graph[atom].birth;
            let lemma = proof.implication(!simple);
            cx.theorem(proof, lemma);
        }
        simple.right == TRUE
    }
}

fn unite(cx: &mut Context, proof: &Proof, node: NodeId, equation: Equation) {
    if let Some(theorem) = equation.theorem() {
        let other = cx.node(&proof.terms, equation.right);
        cx.graph.unite(node, other, Link::Proved(theorem));
    }
}

/// Tells arithmetic what it can know of a conversion without bits.
fn convert(cx: &mut Context, proof: &mut Proof, node: NodeId) {
    let term = cx.graph[node].term;
    match (proof.terms.bit_op(term), cx.graph.arguments(node)) {
        (Some(BitOp::FromInt(_) | BitOp::ToUnsigned), _)
            if let Some(usual) = proof.usual_conversion(term) =>
        {
            unite(cx, proof, node, usual);
        }
        (Some(BitOp::FromInt(_)), _) => cx.axiom(proof, Axiom::Bits, term),
        (Some(BitOp::ToUnsigned), &[word]) => {
            if let Some(equation) = proof.through_integers(cx.graph[word].term) {
                unite(cx, proof, word, equation);
            }
        }
        _ => {}
    }
}

/// Lets congruence find a product with its factors in either order.
fn commute(cx: &mut Context, proof: &mut Proof, node: NodeId) {
    let product = cx.graph[node].term;
    if let Some(equation) = proof.commuted(product) {
        unite(cx, proof, node, equation);
    }
}
