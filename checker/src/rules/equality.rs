//! The rules about equality, and the classes of terms that they share.

use super::*;
use format::{Merge, MergeReason};

/// A union-find over nodes. A link may carry a negation, so a class and its mirror image are one.
#[derive(Default)]
pub struct Classes {
    parents: TermMap<Term>,
    /// Whether some term was merged with its negation.
    pub contradictory: bool,
}

impl Classes {
    pub fn find(&mut self, mut term: Term) -> Term {
        while let Some(&parent) = self.parents.get(&term.node()) {
            let next = image(&self.parents, parent);
            self.parents.insert(term.node(), next);
            term = next.negated_if(term.is_negated());
        }
        term
    }

    fn same(&mut self, a: Term, b: Term) -> bool {
        a == b || self.find(a) == self.find(b)
    }

    fn merge(&mut self, a: Term, b: Term) {
        let a = self.find(a);
        let b = self.find(b);
        if a.node() != b.node() {
            self.parents.insert(a.node(), b.negated_if(a.is_negated()));
        }
        self.contradictory |= a == !b;
    }

    /// Requires one operator and negation, and arguments that are pairwise in one class.
    fn require_congruent(&mut self, terms: &Terms, a: Term, b: Term) -> Result {
        let mut pairs = zip(terms.arguments(a), terms.arguments(b));
        terms.fuel.spend(pairs.len())?;
        let shape = |t: Term| (terms.op(t), t.is_negated(), terms.arguments(t).len());
        require(shape(a) == shape(b), NotCongruent)?;
        require(pairs.all(|(&a, &b)| self.same(a, b)), NotCongruent)
    }
}

/// The classes that the merges build, each of which must follow from the assumed literals.
pub fn classes(
    terms: &mut Terms,
    tables: &Tables,
    assumed: &TermSet,
    merges: &[Merge],
) -> Result<Classes> {
    let mut classes = Classes::default();
    for merge in merges {
        let left = tables.term(merge.left)?;
        let right = tables.term(merge.right)?;
        if merge.reason == MergeReason::Congruence {
            require(!terms.op(left).is_binder(), NotCongruent)?;
            classes.require_congruent(terms, left, right)?;
        } else {
            let is_assumed = right == TRUE && assumed.contains(&left)
                || assumed.contains(&terms.equal(left, right)?)
                || assumed.contains(&terms.equal(right, left)?);
            require(is_assumed, NotAssumed)?;
        }
        classes.merge(left, right);
        if classes.contradictory {
            break;
        }
    }
    Ok(classes)
}

/// The negations of the literals contradict each other by congruence closure.
pub fn congruence(
    terms: &mut Terms,
    tables: &Tables,
    clause: Clause,
    merges: &[Merge],
) -> Conclusion {
    let mut classes = classes(
        terms,
        tables,
        &clause.iter().map(|&literal| !literal).collect(),
        merges,
    )?;
    let is_contradictory = classes.contradictory;
    let is_true = |&literal: &Term| {
        let sides = terms.unpack(Equal, literal);
        classes.same(literal, TRUE) || sides.is_ok_and(|[a, b]| classes.same(a, b))
    };
    require(is_contradictory || clause.iter().any(is_true), NoConflict)?;
    Ok(clause)
}

/// `left` = `right` follows from the equations, directly or through one operator.
pub fn rewrite(
    terms: &mut Terms,
    theorems: &Theorems,
    left: Term,
    right: Term,
    premises: &[Theorem],
) -> Conclusion {
    let mut classes = Classes::default();
    for &premise in premises {
        let [a, b] = theorems.equation(terms, premise)?;
        classes.merge(a, b);
    }
    if !classes.same(left, right) {
        classes.require_congruent(terms, left, right)?;
        let variables = |term| terms.arguments(term).split_last().map(|parts| parts.1);
        if terms.op(left).is_binder() {
            require(variables(left) == variables(right), NotCongruent)?;
        }
    }
    terms.equation(left, right)
}

/// a = b ∧ formula[x := a] → formula[x := b].
pub fn leibniz(terms: &mut Terms, formula: Term, x: Term, a: Term, b: Term) -> Conclusion {
    let before = terms.substitute(formula, &[x], &[a])?;
    let after = terms.substitute(formula, &[x], &[b])?;
    Ok(vec![!terms.equal(a, b)?, !before, after])
}

/// Terms with one normal form are equal.
pub fn normalise(terms: &mut Terms, left: Term, right: Term) -> Conclusion {
    terms.require_same_normal_form(left, right)?;
    terms.equation(left, right)
}
