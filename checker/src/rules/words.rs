//! The rules about bit-vectors: each is its circuit, and those of one width form a ring.

use super::*;
use bits::literal_value;

/// What t is, by the bits of its operands. Of a number made a word, what that word is as a number.
pub fn bits(terms: &mut Terms, t: Term) -> Conclusion {
    require(!t.is_negated(), WrongShape)?;
    let (name, _) = terms.theory_name(t)?;
    let arguments = terms.arguments(t).to_vec();
    if name == "int_to_bv" {
        let modulus = terms.number(Rational::power_of_two(terms.width(t)?), INT)?;
        let residue = terms.make(Mod, &[arguments[0], modulus])?;
        let number = unsigned(terms, t)?;
        return terms.equation(number, residue);
    }
    let operands = try_map(&arguments, |argument| terms.bits(argument))?;
    let meaning = match (&*name, terms.sort(t)) {
        ("ubv_to_int" | "sbv_to_int", _) => terms.weighted_sum(&name, &operands[0])?,
        (_, BOOL) => terms.circuit(t, &operands)?[0],
        (_, sort) => {
            let (word, bits) = (terms.theory("mkbv", sort), terms.circuit(t, &operands)?);
            terms.make(word, &bits)?
        }
    };
    terms.equation(t, meaning)
}

fn unsigned(terms: &mut Terms, t: Term) -> Result<Term> {
    let op = terms.theory("bv2nat", INT);
    terms.make(op, &[t])
}

/// An Int term that is congruent to a bit-vector, modulo 2 to its width.
pub fn residue(terms: &mut Terms, t: Term) -> Result<Term> {
    let (name, _) = terms.theory_name(t)?;
    let mut parts = match (&*name, terms.arguments(t)) {
        _ if let Some(number) = literal_value(&name) => return terms.number(number, INT),
        ("int_to_bv", &[number]) => return Ok(number),
        ("bvadd" | "bvmul" | "bvneg" | "bvnot", _) | ("bvsub", [_, _]) => {
            terms.map_arguments(t, residue)?
        }
        _ => return unsigned(terms, t),
    };
    if let ("bvsub" | "bvneg" | "bvnot", [.., last]) = (&*name, &mut *parts) {
        *last = terms.scaled(MINUS_ONE, *last)?;
    }
    if name == "bvnot" {
        parts.push(terms.number(MINUS_ONE, INT)?);
    }
    terms.make(if name == "bvmul" { Multiply } else { Add }, &parts)
}
