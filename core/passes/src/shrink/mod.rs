//! Makes formulas small, under proof.
//!
//! [`Shrinker`] is syntactic and about linear in time. [`prune`] asks the engine about every
//! subformula, which finds far more and costs a check for each. Both simplify a conjunct in the
//! context of its siblings, and both treat a disjunction as the negated conjunction that it is.
//! Neither looks beneath a quantifier. [`facets`] is for long conjunctions of inequalities.

mod bounds;
mod cone;
mod conjunction;
mod divisibility;
mod facets;
mod rounding;
mod semantic;
mod syntactic;

pub(crate) use cone::{Cone, Optimum, Vector, dot};
use conjunction::Conditional;
pub use conjunction::open_connective;
pub use divisibility::Divisibility;
pub use facets::facets;
use quell_logic::Budget;
pub use rounding::Floor;
pub use semantic::prune;
use semantic::{has_disjunction, sift};
pub use syntactic::Shrinker;

use quell_logic::proof::{Equation, Proof, Task};
use quell_logic::term::Term;

/// Polishes the assertions that have lost their last quantifier since they were `old`, and hold a
/// disjunction. One that gets no smaller keeps its spelling.
pub fn polish_disjunctions(task: &mut Task, old: &[Term]) {
    let mut shrinker = Shrinker::default();
    for (index, &before) in old.iter().enumerate() {
        let (proof, assertion) = (&mut task.proof, task.problem.assertions()[index]);
        if assertion == before
            || proof.terms.has_quantifier(assertion)
            || proof.terms.is_past_limits(assertion)
            || task.budget.check(proof).is_err()
        {
            continue;
        }
        let normal = proof.terms.normal(assertion);
        if has_disjunction(&proof.terms, normal) {
            let small = polish(proof, &mut shrinker, assertion, task.budget);
            if proof.terms.size(&[small.right]) < proof.terms.size(&[assertion]) {
                task.replace("", index, small);
            }
        }
    }
}

/// Both simplifiers in turn, with less pruning for a larger formula.
pub fn polish(
    proof: &mut Proof,
    shrinker: &mut Shrinker,
    formula: Term,

    budget: Budget,
) -> Equation {
    if proof.terms.has_quantifier(formula)
        || proof.terms.is_past_limits(formula)
        || budget.check(proof).is_err()
    {
        return Equation::reflexive(formula);
    }
    let shrunk = shrinker.shrink(proof, formula);
    let checks = 400_000 / (proof.terms.size(&[shrunk.right]) + 64);
    let mut left = budget.with_work(checks);
    let pruned = prune(proof, shrunk.right, &mut left, 200);
    let (both, again) = (proof.transitive(shrunk, pruned), shrinker.shrink(proof, pruned.right));
    let small = proof.transitive(both, again);
    if small.right == shrunk.right && left.work > 0 {
        return small;
    }
    // A disjunct that lost literals may cover an earlier one, and the checks may have run out.
    let checks = 8_000_000 / (proof.terms.size(&[small.right]) + 64);
    let sifted = sift(proof, small.right, &mut budget.with_work(checks), 1000);
    proof.transitive(small, sifted)
}
