//! Folds what a substitution leaves behind, such as `t = t` or a selector on its constructor.
//!
//! The result has the normal form of the input, but keeps its order and its arithmetic as written.

use quell_logic::proof::{Equation, Proof};
use quell_logic::term::{
    Arguments, BOOL, FALSE, NodeMap, Op, Set, Signed, TRUE, Term, Terms, deep,
};

#[derive(Default)]
pub struct Tidy {
    results: NodeMap,
}

impl Tidy {
    pub fn term(&mut self, terms: &mut Terms, term: Term) -> Term {
        let node = term.positive();
        if terms.args(node).is_empty() {
            return term;
        }
        if let Some(result) = self.results.get(node) {
            return result.negated_if(term.is_negated());
        }
        let mut arguments = terms.arguments(node);
        deep(|| arguments.iter_mut().for_each(|argument| *argument = self.term(terms, *argument)));
        let rebuilt = terms.rebuild(node, &arguments);
        let result = fold(terms, rebuilt);
        self.results.insert(node, result);
        result.negated_if(term.is_negated())
    }

    /// Goes on from an equation to its tidied right side.
    pub fn after(&mut self, proof: &mut Proof, equation: Equation) -> Equation {
        let tidied = self.term(&mut proof.terms, equation.right);
        let step = proof.same_normal(equation.right, tidied);
        proof.transitive(equation, step)
    }
}

/// Folds one node without negation.
pub fn fold(terms: &mut Terms, node: Term) -> Term {
    let is_constant = |term: Term| term.positive() == TRUE;
    match (terms.op(node), terms.args(node)) {
        (Op::And, conjuncts) => {
            let mut seen = Set::from_iter([TRUE]);
            let kept: Arguments = conjuncts.iter().copied().filter(|&c| seen.insert(c)).collect();
            if kept.iter().any(|&c| seen.contains(&!c)) { FALSE } else { terms.and(&kept) }
        }
        (Op::Equal, &[a, b]) if a.positive() == b.positive() => terms.boolean(a == b),
        (Op::Equal, &[a, b]) if terms.sort(a) == BOOL && (is_constant(a) || is_constant(b)) => {
            terms.normal_equal(a, b)
        }
        (Op::Equal | Op::LessEqual, &[a, _]) if terms.is_numeric(a) => {
            Some(terms.normal(node)).filter(|&normal| is_constant(normal)).unwrap_or(node)
        }
        (Op::Ite, &[condition, a, b]) if condition == TRUE || a == b => a,
        (Op::Ite, &[FALSE, _, b]) => b,
        (Op::Exists, [variables @ .., body])
            if !variables.iter().any(|&variable| terms.is_free_in(variable, *body)) =>
        {
            *body
        }
        (Op::Field { constructor, field }, &[a]) if terms.op(a) == Op::Construct(constructor) => {
            terms.args(a)[field as usize]
        }
        (Op::Is(tested), &[a]) if matches!(terms.op(a), Op::Construct(_)) => {
            terms.boolean(terms.op(a) == Op::Construct(tested))
        }
        _ => node,
    }
}
