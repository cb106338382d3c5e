//! The built-in functions that the rules look into: the core, arithmetic and arrays.

use super::application::Identifier;
use crate::error::{Reason, Result, require};
use crate::rational::{MINUS_ONE, Rational, ZERO};
use crate::term::sort::{Head, INT, REAL, Sort};
use crate::term::{FALSE, Op, TRUE, Term, Terms};

/// Whether every solver knows this name, so that a new symbol must not take it.
pub fn is_core_name(name: &str) -> bool {
    let names = "true false not and or => xor = distinct ite + - * / div mod abs <= < >= > \
                 to_real to_int is_int select store";
    names.split(' ').any(|known| known == name)
}

/// Makes an Int a Real if one is needed.
pub fn coerce(terms: &mut Terms, term: Term, needed: Sort) -> Result<Term> {
    match terms.value(term) {
        _ if needed != REAL || terms.sort(term) != INT => Ok(term),
        Some(value) => terms.number(value.clone(), REAL),
        None => terms.make(Op::ToReal, &[term]),
    }
}

pub fn coerce_all<'s>(
    terms: &mut Terms,
    arguments: &mut [Term],
    needed: impl IntoIterator<Item = &'s Sort>,
) -> Result<()> {
    for (argument, &sort) in arguments.iter_mut().zip(needed) {
        *argument = coerce(terms, *argument, sort)?;
    }
    Ok(())
}

/// Makes all operands Real if one is.
pub fn promote(terms: &mut Terms, operands: &mut [Term]) -> Result<()> {
    if operands.iter().any(|&operand| terms.sort(operand) == REAL) {
        coerce_all(terms, operands, std::iter::repeat(&REAL))?;
    }
    Ok(())
}

fn opposite(terms: &mut Terms, term: Term) -> Result<Term> {
    if let Some(value) = terms.value(term) {
        return terms.number(-value, terms.sort(term));
    }
    let minus_one = terms.number(MINUS_ONE, terms.sort(term))?;
    terms.make(Op::Multiply, &[minus_one, term])
}

/// The conjunction of `link` over the neighbouring pairs.
fn chain(
    terms: &mut Terms,
    operands: &[Term],
    link: impl Fn(&mut Terms, Term, Term) -> Result<Term>,
) -> Result<Term> {
    if let &[a, b] = operands {
        return link(terms, a, b);
    }
    require(operands.len() > 2, Reason::IllSorted)?;
    let links = operands.windows(2).map(|pair| link(terms, pair[0], pair[1]));
    let links: Vec<_> = links.collect::<Result<_>>()?;
    terms.make(Op::And, &links)
}

/// `op` nested to the left, with or without a negation at each level.
fn nest(terms: &mut Terms, op: Op, negated: bool, operands: &[Term]) -> Result<Term> {
    let [first, rest @ ..] = operands else { return Err(Reason::IllSorted) };
    require(!rest.is_empty(), Reason::IllSorted)?;
    rest.iter().try_fold(*first, |a, &b| Ok(terms.make(op, &[a, b])?.negated_if(negated)))
}

fn change_all(
    terms: &mut Terms,
    operands: &mut [Term],
    change: impl Fn(&mut Terms, Term) -> Result<Term>,
) -> Result<()> {
    operands.iter_mut().try_for_each(|operand| change(terms, *operand).map(|new| *operand = new))
}

/// The term, or none if the identifier is not one of these.
pub fn apply(
    terms: &mut Terms,
    identifier: &Identifier,
    operands: &mut [Term],
) -> Result<Option<Term>> {
    let name = identifier.name;
    match (name, &identifier.indices[..], &*operands) {
        ("divisible", &[divisor], &[dividend]) => {
            let divisor = terms.number(Rational::integer(divisor)?, INT)?;
            let sides = [terms.make(Op::Mod, &[dividend, divisor])?, terms.number(ZERO, INT)?];
            return terms.make(Op::Equal, &sides).map(Some);
        }
        (_, [_, ..], _) => return Ok(None),
        ("=" | "distinct" | "<=" | "<" | ">=" | ">" | "+" | "-" | "*" | "^", ..) => {
            promote(terms, operands)?
        }
        ("ite" | "if", _, [_, _, _]) => promote(terms, &mut operands[1..])?,
        ("/" | "to_int" | "is_int", ..) => coerce_all(terms, operands, std::iter::repeat(&REAL))?,
        _ => {}
    }
    let term = match (name, &mut *operands) {
        ("true", []) => TRUE,
        ("false", []) => FALSE,
        ("not", &mut [a]) => terms.negate(a)?,
        ("and", _) => terms.make(Op::And, operands)?,
        ("or", _) => terms.or(operands)?,
        ("=>" | "implies", [_, .., last]) => {
            *last = terms.negate(*last)?;
            !terms.make(Op::And, operands)?
        }
        ("xor", &mut [first, ..]) => {
            terms.negate(first).and_then(|_| nest(terms, Op::Equal, true, operands))?
        }
        ("iff", &mut [first, ..]) => {
            terms.negate(first).and_then(|_| chain(terms, operands, Terms::equal))?
        }
        ("=", _) => chain(terms, operands, Terms::equal)?,
        ("distinct", [_]) => TRUE,
        ("distinct", &mut [a, b]) => !terms.equal(a, b)?,
        ("distinct", _) => terms.make(Op::Distinct, operands)?,
        ("ite" | "if", _) => terms.make(Op::Ite, operands)?,
        ("<=", _) => chain(terms, operands, Terms::less_equal)?,
        (">=", _) => chain(terms, operands, |terms, a, b| terms.less_equal(b, a))?,
        (">", _) => chain(terms, operands, |terms, a, b| Ok(!terms.less_equal(a, b)?))?,
        ("<", _) => chain(terms, operands, |terms, a, b| Ok(!terms.less_equal(b, a)?))?,
        ("+", _) => terms.make(Op::Add, operands)?,
        ("*", _) => terms.make(Op::Multiply, operands)?,
        ("-" | "~", &mut [a]) => opposite(terms, a)?,
        ("-", [_, subtracted @ ..]) => {
            change_all(terms, subtracted, opposite)?;
            terms.make(Op::Add, operands)?
        }
        ("/", _) => nest(terms, Op::Divide, false, operands)?,
        ("div", _) => nest(terms, Op::Div, false, operands)?,
        ("mod", _) => terms.make(Op::Mod, operands)?,
        ("abs", &mut [a]) => {
            let zero = terms.number(ZERO, terms.sort(a))?;
            let parts = [terms.less_equal(zero, a)?, a, opposite(terms, a)?];
            terms.make(Op::Ite, &parts)?
        }
        ("to_real", &mut [a]) if terms.sort(a) == REAL => a,
        ("to_real", _) => terms.make(Op::ToReal, operands)?,
        ("to_int", _) => terms.make(Op::ToInt, operands)?,
        ("is_int", &mut [a]) => {
            let floor = terms.make(Op::ToInt, &[a])?;
            let floor = terms.make(Op::ToReal, &[floor])?;
            terms.equal(floor, a)?
        }
        ("select" | "store" | "const", _) => array(terms, identifier, operands)?,
        _ => return Ok(None),
    };
    Ok(Some(term))
}

fn array(terms: &mut Terms, identifier: &Identifier, operands: &mut [Term]) -> Result<Term> {
    let name = identifier.name;
    let array =
        if name == "const" { identifier.sort } else { operands.first().map(|&a| terms.sort(a)) };
    let array =
        array.filter(|&sort| terms.sorts.head(sort) == Head::Array).ok_or(Reason::IllSorted)?;
    let parts = terms.sorts.arguments(array).clone();
    let (indices, element) = parts.split_at(parts.len() - 1);
    let (op, checked, needed, result) = match name {
        "select" => (Op::Select, &mut operands[1..], indices, element[0]),
        "store" => (Op::Store, &mut operands[1..], &*parts, array),
        _ => (Op::ConstantArray(array), &mut *operands, element, array),
    };
    coerce_all(terms, checked, needed)?;
    require(checked.iter().map(|&a| terms.sort(a)).eq(needed.iter().copied()), Reason::IllSorted)?;
    let op = if indices.len() == 1 { op } else { terms.theory(name, &identifier.indices, result) };
    terms.make(op, operands)
}
