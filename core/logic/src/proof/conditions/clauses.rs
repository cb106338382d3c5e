//! The conditions that can be read off a rule's literals.

use super::{Broken, Check, require};
use crate::proof::{Axiom, Proof, Theorem};
use crate::term::{INT, Linear, Map, Number, Op, Rat, Relation, Set, Signed, TRUE, Term, Terms};
use quell_certificates::FourierMotzkin;

pub fn resolve(proof: &Proof, clause: &[Term], premises: &[Theorem]) -> Check {
    let mut holds: Set<Term> = clause.iter().map(|&literal| !literal).chain([TRUE]).collect();
    if holds.iter().any(|&literal| holds.contains(&!literal)) {
        return Ok(());
    }
    for literals in premises.iter().map(|&premise| proof.clause(premise)) {
        if literals.iter().any(|literal| holds.contains(literal)) {
            continue;
        }
        let mut open = literals.iter().filter(|&&literal| !holds.contains(&!literal));
        let Some(&unit) = open.next() else { return Ok(()) };
        require(open.all(|&other| other == unit), Broken::PremiseNotUnit)?;
        holds.insert(unit);
    }
    Err(Broken::NoConflict)
}

pub fn farkas(terms: &Terms, literals: &[(Term, Number)]) -> Check {
    let (mut rates, mut constant, mut is_strict) = (Map::<Term, Rat>::default(), Rat::ZERO, false);
    for &(literal, multiplier) in literals {
        let constraint = terms.constraint(!literal).ok_or(Broken::NoConstraint)?;
        let multiplier = terms.number_value(multiplier);
        let is_equation = constraint.relation == Relation::Equal;
        require(is_equation || multiplier.is_positive(), Broken::NegativeMultiplier)?;
        is_strict |= constraint.relation == Relation::Less;
        let form = constraint.form.scaled(multiplier);
        form.leaves.iter().for_each(|(leaf, rate)| *rates.entry(*leaf).or_default() += rate);
        constant += &form.constant;
    }
    let is_absurd = constant.is_positive() || constant.is_zero() && is_strict;
    require(is_absurd && rates.values().all(Rat::is_zero), Broken::SumNotAbsurd)
}

pub fn axiom(terms: &Terms, axiom: Axiom, t: Term) -> Check {
    let (op, first) = (terms.op(t), terms.args(t).first().copied().unwrap_or(t));
    let reads = |array: Op| op == Op::Select && terms.op(first) == array;
    let has_shape = match axiom {
        Axiom::Then | Axiom::Else => op == Op::Ite,
        Axiom::Distinct => op == Op::Distinct,
        Axiom::Trichotomy => op == Op::Equal && terms.is_numeric(first),
        Axiom::Division | Axiom::RemainderLow | Axiom::RemainderHigh => {
            op == Op::Mod && terms.as_division(t).is_some()
        }
        Axiom::FloorLow | Axiom::FloorHigh => op == Op::ToInt,
        Axiom::ReadSame | Axiom::ReadOther => reads(Op::Store),
        Axiom::ReadConstant => reads(Op::ConstantArray),
        Axiom::ReadLambda => reads(Op::Lambda),
        Axiom::Extensionality => {
            op == Op::Equal && terms.as_array_sort(terms.sort(first)).is_some()
        }
        Axiom::Exhaustive => terms.is_datatype(terms.sort(t)),
        Axiom::Bits => terms.bit_op(t).is_some() || terms.is_word_atom(t) || op == Op::Ite,
        Axiom::Shape => matches!(op, Op::Is(_)),
        Axiom::Acyclic => op == Op::Equal && is_inside(terms, first, terms.args(t)[1]),
        #[allow(unreachable_patterns)]
        _ => true,
    };
    require(has_shape && !t.is_negated(), Broken::AxiomShape)
}

/// Whether `part` lies strictly inside `whole`, beneath constructors only.
fn is_inside(terms: &Terms, part: Term, whole: Term) -> bool {
    let built = terms.subterms_where(&[whole], |term| matches!(terms.op(term), Op::Construct(_)));
    built.iter().any(|&term| terms.args(term).contains(&part))
}

pub fn fourier_motzkin(terms: &Terms, rule: &FourierMotzkin) -> Check {
    let &[x, body] = terms.args(rule.quantifier) else { return Err(Broken::Sorts) };
    let mut sides: [Map<Term, Rat>; 2] = Default::default();
    for bound in terms.conjuncts(body).into_iter().filter(|&c| terms.is_free_in(x, c)) {
        let inequality = terms.constraint(bound).filter(|c| c.relation != Relation::Equal);
        let form = inequality.ok_or(Broken::NoConstraint)?.form;
        let rate = form.coefficient(x).filter(|_| is_only_a_leaf(terms, x, &form));
        let rate = rate.ok_or(Broken::NotLinear)?;
        require(terms.sort(x) != INT || form.has_only_int_leaves(terms), Broken::Sorts)?;
        sides[usize::from(rate.is_positive())].insert(bound, rate.abs());
    }
    let is_exact = sides.iter().any(|side| side.values().all(Rat::is_one));
    require(terms.sort(x) != INT || is_exact, Broken::InexactPair)?;
    let pairs: Set<_> = rule.pairs.iter().map(|pair| (pair.lower, pair.upper)).collect();
    let are_bounds =
        pairs.iter().all(|(l, u)| sides[0].contains_key(l) && sides[1].contains_key(u));
    require(are_bounds && pairs.len() == sides[0].len() * sides[1].len(), Broken::PairMissing)
}

pub fn is_only_a_leaf(terms: &Terms, x: Term, form: &Linear) -> bool {
    form.leaves.iter().all(|&(leaf, _)| leaf == x || !terms.is_free_in(x, leaf))
}
