//! Fourier–Motzkin elimination, and the test points of Ferrante and Rackoff and of Loos and Weispfenning.

use super::*;
use format::{FourierMotzkin, PointSet, Side, TestPoints};

/// There is room for x exactly if each lower bound lies below each upper bound. Over the
/// integers that needs one bound of each pair to be an integer itself.
pub fn fourier_motzkin(terms: &mut Terms, tables: &Tables, rule: &FourierMotzkin) -> Conclusion {
    let quantifier = tables.term(rule.quantifier)?;
    let [x, body] = terms.unpack(Exists, quantifier)?;
    let is_int = terms.sort(x) == INT;
    let mut lowers = TermMap::default();
    let mut uppers = TermMap::default();
    let conjuncts = terms.conjuncts(&body).to_vec();
    let mut result = vec![];
    terms.fuel.spend(conjuncts.len())?;
    for conjunct in conjuncts {
        if !terms.is_free(x, conjunct)? {
            result.push(conjunct);
            continue;
        }
        require(terms.op(conjunct) == LessEqual, NoConstraint)?;
        let (root, size, is_lower) = terms.bound(x, conjunct)?;
        require(!is_int || terms.has_int_leaves(&root), InexactShadow)?;
        let is_strict = terms.constraint(conjunct)?.sign == Negative;
        let bounds = if is_lower { &mut lowers } else { &mut uppers };
        bounds.insert(conjunct, (root, size, is_strict));
    }
    let mut paired = FxHashSet::default();
    for pair in &rule.pairs {
        let lower = tables.term(pair.lower)?;
        let upper = tables.term(pair.upper)?;
        let (l, a, strict_below) = lowers.get(&lower).ok_or(NotAPair)?;
        let (u, b, strict_above) = uppers.get(&upper).ok_or(NotAPair)?;
        let has_unit_coefficient = *a == ONE || *b == ONE;
        require(!is_int || has_unit_coefficient, InexactShadow)?;
        let difference = terms.normal_linear(terms.times(l, b)?.plus(terms.times(u, &-a)?))?;
        let resolvent = tables.formula(pair.resolvent)?;
        let expected = terms.atom(difference, below(*strict_below || *strict_above))?;
        terms.require_same_normal_form(resolvent, expected)?;
        result.push(resolvent);
        paired.insert((lower, upper));
    }
    let are_all_paired = paired.len() == lowers.len().saturating_mul(uppers.len());
    require(are_all_paired, PairMissing)?;
    let result = terms.make(And, &result)?;
    terms.equation(quantifier, result)
}

/// The body's truth changes only at roots, so a solution, if any, is at one of these points.
pub fn test_points(terms: &mut Terms, tables: &Tables, rule: &TestPoints) -> Conclusion {
    let quantifier = tables.term(rule.quantifier)?;
    let [x, body] = terms.unpack(Exists, quantifier)?;
    require(terms.sort(x) == REAL, IllSorted)?;

    // Each formula is the body at its point.
    let mut listed = FxHashSet::default();
    let mut disjuncts = vec![];
    for &(point, formula) in &rule.points {
        let given = Point::of(point, |t| tables.term(t))?;
        let formula = tables.formula(formula)?;
        let instance = terms.at_point(body, x, given)?;
        terms.require_same_normal_form(formula, instance)?;
        disjuncts.push(formula);
        listed.insert(Point::of(point, |t| terms.normal(tables.term(t)?))?);
    }

    // The points include those of the set.
    let need = |point| require(listed.contains(&point), PointMissing);
    let formula = terms.normal(body)?;
    let mut roots = vec![];
    for literal in terms.literals_of(x, formula)? {
        let (multiple, size, is_lower) = terms.bound(x, literal)?;
        let root = terms.times(&multiple, &(&ONE / &size))?;
        roots.push((literal, terms.write(&root, REAL)?, is_lower));
    }
    if let PointSet::Linear(side) = rule.set {
        let from_left = side == Side::Left;
        need(if from_left {
            MinusInfinity
        } else {
            PlusInfinity
        })?;
        let beside = if from_left { Above } else { Below };
        for (literal, root, is_lower) in roots {
            let can_turn_true = terms.op(literal) == Equal || is_lower == from_left;
            // On the reals, the negated atoms are the ones that are false at their root.
            let point = if literal.is_negated() { beside } else { At };
            if can_turn_true {
                need(point(root))?;
            }
        }
    } else {
        need(MinusInfinity)?;
        need(PlusInfinity)?;
        for (i, (_, s, _)) in roots.iter().enumerate() {
            for (_, t, _) in &roots[..=i] {
                let sum = Linear::of(*s).plus(Linear::of(*t));
                let middle = terms.times(&sum, &(&ONE / &Rational::Small(2)))?;
                need(At(terms.normal_sum(middle, REAL)?))?;
            }
        }
    }
    let result = terms.or(&disjuncts)?;
    terms.equation(quantifier, result)
}
