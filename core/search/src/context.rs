//! QE only where the script's quantifier-free assertions hold.
//!
//! Those can rule out nearly all the cases of a quantifier. The result then stands for it only
//! beside them, so the step is a `Restate`, and this waits until a quantifier alone has proved hard.

use crate::alternation::Alternation;
use crate::eliminate::{NAME, cover};
use crate::proposer::Proposer;
use crate::{Configuration, Ration};
use quell_logic::lemma::{flat_conjuncts, implications, same_conjuncts};
use quell_logic::proof::{Goal, Step, Task};
use quell_logic::term::{Signed, Term};
use quell_passes::shrink::{Shrinker, polish};

/// The conjuncts of the assertions that have no quantifier; none if a step may not rely on them.
fn context(task: &Task) -> Vec<Term> {
    let (terms, assertions) = (&task.proof.terms, task.problem.assertions().iter());
    let conjuncts =
        assertions.filter(|_| task.problem.single).flat_map(|&a| flat_conjuncts(terms, a));
    conjuncts.filter(|&own| !terms.has_quantifier(own) && !terms.is_past_limits(own)).collect()
}

pub fn has_context(task: &Task) -> bool {
    !context(task).is_empty()
}

/// Eliminates those conjuncts of the assertions that are quantifiers within arithmetic, or their
/// negations. They share the ration's effort.
pub fn eliminate_in_context(task: &mut Task, ration: Ration) {
    let (facts, old) = (context(task), task.problem.assertions().to_vec());
    let budget = task.budget.with_work(ration.effort);
    let mut search = Alternation::new(budget, Configuration::default());
    let (proof, mut new, mut lemmas, mut count) = (&mut task.proof, old.clone(), Vec::new(), 0);
    for assertion in &mut new {
        let (mut conjuncts, before) = (flat_conjuncts(&proof.terms, *assertion), count);
        for conjunct in &mut conjuncts {
            let (node, terms) = (conjunct.positive(), &proof.terms);
            if !terms.is_exists(node) || search.budget.work == 0 || terms.is_past_limits(node) {
                continue;
            }
            let variables = terms.bound_variables(&[node]).len();
            if variables < ration.fewest_variables.max(1)
                || search.obstructions.has(terms, node)
                || quell_passes::arith::holds_polyhedron(terms, &[node])
            {
                continue;
            }
            let (body, size) = (terms.binder(node).1, terms.size(&[node]));
            let mut proposer = Proposer::arithmetic(proof, budget, body);
            facts.iter().for_each(|&fact| proposer.assert(proof, fact));
            let literals = ration.growth.saturating_mul(size);
            let Ok((mut result, both)) = cover(&mut search, proof, proposer, node, literals) else {
                continue;
            };
            lemmas.extend(both);
            if task.goal == Goal::Equivalent {
                let small = polish(proof, &mut Shrinker::default(), result, task.budget);
                lemmas.extend(implications(proof, small));
                result = small.right;
            }
            (*conjunct, count) = (result.negated_if(conjunct.is_negated()), count + variables);
        }
        if count > before {
            *assertion = proof.terms.and(&conjuncts);
        }
    }
    let [left, right] = [&old, &new].map(|assertions| proof.terms.and(assertions));
    let equation = same_conjuncts(proof, left, right, &lemmas);
    if let Some(theorem) = proof.checkable(equation).and_then(|equation| equation.theorem()) {
        let changes = new.clone().into_iter().enumerate();
        task.problem.take(Step::Restate { assertions: new, theorem }, changes);
        task.report.eliminates(NAME, count);
    }
}
