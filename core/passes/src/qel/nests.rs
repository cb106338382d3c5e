//! Takes deep nests of quantifiers from the outside in, as far as equations define their variables.
//!
//! From the inside out, each level of a strongest postcondition would substitute into all that the
//! inner levels have built. From the outside in it touches only the places where its variable is.

use super::PASS;
use crate::miniscope::one_point;
use crate::tidy::Tidy;
use quell_logic::Budget;
use quell_logic::lemma::flat_conjuncts;
use quell_logic::proof::{Equation, Goal, Proof, Task};
use quell_logic::term::{Map, Op, Signed, Term, Terms, deep};

/// In a shallower nest the usual order costs little, and finds better definitions.
pub const DEEP_NEST: usize = 64;

/// Each variable rebuilds its block, and a wider one is better left to the e-graph.
const WIDEST: usize = 16;

/// The most quantifiers that lie within each other.
pub fn nesting(terms: &Terms, formulas: &[Term]) -> usize {
    let mut depths = Map::<Term, usize>::default();
    for term in terms.subterms_where(formulas, |term| terms.has_quantifier(term)) {
        let inner = terms.args(term).iter().filter_map(|a| depths.get(&a.positive())).max();
        depths.insert(term, inner.unwrap_or(&0) + usize::from(terms.is_exists(term)));
    }
    depths.into_values().max().unwrap_or(0)
}

pub fn peel(task: &mut Task) -> bool {
    let mut changed = false;
    if task.proof.terms.variable_count() <= DEEP_NEST {
        return false;
    }
    for index in 0..task.problem.assertions().len() {
        let (assertion, terms) = (task.problem.assertions()[index], &task.proof.terms);
        let has_patterns =
            |q: &Term| terms.annotations.get(q).is_some_and(|a| !a.patterns.is_empty());
        if terms.is_past_limits(assertion)
            || nesting(terms, &[assertion]) <= DEEP_NEST
            || task.goal == Goal::Help && terms.quantifiers(&[assertion]).iter().any(has_patterns)
        {
            continue;
        }
        let mut peeler =
            Peeler { budget: task.budget, done: Map::default(), witnesses: Vec::new() };
        let equation = peeler.rewrite(&mut task.proof, assertion);
        if !equation.changes() {
            continue;
        }
        let equation = Tidy::default().after(&mut task.proof, equation);
        if task.replace(PASS, index, equation) {
            task.report.eliminates(PASS, peeler.witnesses.len());
            task.report.witnesses.extend(peeler.witnesses);
            changed = true;
        }
    }
    changed
}

struct Peeler {
    budget: Budget,
    done: Map<Term, Equation>,
    witnesses: Vec<(Term, Term)>,
}

impl Peeler {
    fn rewrite(&mut self, proof: &mut Proof, term: Term) -> Equation {
        let node = term.positive();
        if !proof.terms.has_quantifier(node) || self.budget.check(proof).is_err() {
            return Equation::reflexive(term);
        }
        if let Some(equation) = self.done.get(&node) {
            return equation.negated_if(term.is_negated());
        }
        let equation = deep(|| match self.define(proof, node) {
            Some(step) => {
                let rest = self.rewrite(proof, step.right);
                proof.transitive(step, rest)
            }
            None => {
                let arguments = proof.terms.arguments(node).into_iter();
                let parts: Vec<Equation> = arguments.map(|a| self.rewrite(proof, a)).collect();
                proof.congruence(node, &parts)
            }
        });
        self.done.insert(node, equation);
        equation.negated_if(term.is_negated())
    }

    /// Puts in a variable of a quantifier that a conjunct equates with a term over none of them.
    fn define(&mut self, proof: &mut Proof, node: Term) -> Option<Equation> {
        let terms = &proof.terms;
        let (variables, body) = terms.is_exists(node).then(|| terms.binder(node))?;
        if variables.len() > WIDEST {
            return None;
        }
        let is_equation = |&own: &Term| !own.is_negated() && terms.op(own) == Op::Equal;
        let equations = flat_conjuncts(terms, body).into_iter().filter(is_equation);
        let mut sides =
            equations.map(|own| terms.operands(own)).flat_map(|[a, b]| [(a, b), (b, a)]);
        let (x, value) = sides.find(|&(x, value)| {
            variables.contains(&x)
                && !terms.has_quantifier(value)
                && !variables.iter().any(|&own| terms.is_free_in(own, value))
        })?;
        let step = one_point(proof, node, x, value, &[]).ok()?;
        self.witnesses.push((x, value));
        Some(step)
    }
}
