//! The rules about bit-vectors: each is its circuit, and those of one width form a ring.

use super::Clause;
use crate::bits::Conversion;
use crate::prelude::*;

/// What t is, by the bits of its operands. Of a number made a word, what that word is as a number.
pub fn bits(terms: &mut Terms, t: Term) -> Result<Clause> {
    require(!t.is_negated(), WrongShape)?;
    let (arguments, conversion) = (terms.arguments(t).to_vec(), terms.conversion(t));
    if conversion == Some(Conversion::FromInt) {
        let modulus = terms.number(Rational::power_of_two(terms.width(t)?), INT)?;
        let residue = terms.make(Mod, &[arguments[0], modulus])?;
        let number = unsigned(terms, t)?;
        return Ok(vec![terms.equal(number, residue)?]);
    }
    let operands = arguments.iter().map(|&argument| terms.bits(argument));
    let mut operands: Vec<_> = operands.collect::<Result<_>>()?;
    let meaning = if let Some(conversion) = conversion {
        let (zero, mut summands) = (terms.number(ZERO, INT)?, Vec::new());
        for (bit, weight) in Terms::weighted(operands.remove(0), conversion) {
            let weight = terms.number(weight, INT)?;
            summands.push(terms.make(Ite, &[bit, weight, zero])?);
        }
        terms.make(Add, &summands)?
    } else {
        let bits = match operands[..] {
            [] => terms.bits(t)?,
            _ => terms.circuit(t, &operands)?,
        };
        let word = terms.theory("mkbv", &[""; 0], terms.sort(t));
        match terms.sort(t) {
            BOOL => bits[0],
            _ => terms.make(word, &bits)?,
        }
    };
    Ok(vec![terms.equal(t, meaning)?])
}

fn unsigned(terms: &mut Terms, t: Term) -> Result<Term> {
    let op = terms.theory("bv2nat", &[""; 0], INT);
    terms.make(op, &[t])
}

/// An Int term that is congruent to a bit-vector, modulo 2 to its width.
pub fn residue(terms: &mut Terms, t: Term) -> Result<Term> {
    if let Some(number) = terms.literal_value(t) {
        return terms.number(number, INT);
    } else if terms.conversion(t) == Some(Conversion::FromInt) {
        return Ok(terms.arguments(t)[0]);
    }
    let name = terms.theory_name(t).0;
    if !matches!(&*name, "bvadd" | "bvmul" | "bvsub" | "bvneg" | "bvnot") {
        return unsigned(terms, t);
    }
    let parts = terms.map_arguments(t, residue)?;
    let minus_one = terms.number(MINUS_ONE, INT)?;
    let opposite = terms.make(Multiply, &[minus_one, parts[parts.len() - 1]])?;
    match (&*name, &parts[..]) {
        ("bvadd", _) => terms.make(Add, &parts),
        ("bvmul", _) => terms.make(Multiply, &parts),
        ("bvsub", &[first, _]) => terms.make(Add, &[first, opposite]),
        ("bvnot", _) => terms.make(Add, &[minus_one, opposite]),
        ("bvneg", _) => Ok(opposite),
        _ => unsigned(terms, t),
    }
}
