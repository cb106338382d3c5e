//! The axiom `Bits`: which circuit each operator is.

use super::BitOp::{self, *};
use super::circuits::{Bits, Gates, complement, extended, top};
use crate::term::{BOOL, FALSE, Int, Op, TRUE, Term, Terms};

/// The one literal of the axiom about a term that has a meaning.
pub(crate) fn clause(terms: &mut Terms, term: Term) -> Term {
    let (op, arguments) = (terms.bit_op(term), terms.arguments(term));
    if let Some(FromInt(width)) = op {
        let modulus = terms.int(Int::power_of_two(width as usize));
        let sides = [terms.bit_term(ToUnsigned, &[term]), terms.modulo(arguments[0], modulus)];
        return terms.equal(sides[0], sides[1]);
    }
    let operands: Vec<Bits> = arguments.iter().map(|&argument| bits(terms, argument)).collect();
    let result = match (op, &operands[..]) {
        (Some(op @ (ToUnsigned | ToSigned)), [word]) => {
            let sum = weighted_sum(terms, word, op == ToSigned);
            return terms.equal(term, sum);
        }
        (_, []) => bits(terms, term),
        (Some(op), _) => Gates(terms).apply(op, &operands),
        (None, [a, b]) if terms.op(term) == Op::Equal => vec![Gates(terms).equal(a, b)],
        (None, [condition, a, b]) => Gates(terms).select(condition[0], a, b),
        _ => panic!("Bits is not about {:?}", terms.op(term)),
    };
    let meaning = if terms.sort(term) == BOOL { result[0] } else { terms.bit_term(Word, &result) };
    terms.equal(term, meaning)
}

fn bits(terms: &mut Terms, operand: Term) -> Bits {
    let Some(width) = terms.width(operand) else { return vec![operand] };
    match terms.as_word(operand) {
        Some(value) => (0..width).map(|place| terms.boolean(value.bit(place))).collect(),
        None if terms.bit_op(operand) == Some(Word) => terms.args(operand).to_vec(),
        None => (0..width).map(|place| terms.bit_term(Bit(place), &[operand])).collect(),
    }
}

fn weighted_sum(terms: &mut Terms, word: &[Term], is_signed: bool) -> Term {
    let (zero, mut summands) = (terms.int(0), Vec::new());
    for (place, &bit) in word.iter().enumerate() {
        let weight = Int::power_of_two(place);
        let weight = terms.int(if is_signed && place + 1 == word.len() { -weight } else { weight });
        summands.push(terms.ite(bit, weight, zero));
    }
    terms.add(&summands)
}

fn mirrored(word: &[Term]) -> Bits {
    word.iter().rev().copied().collect()
}

impl Gates<'_> {
    fn apply(&mut self, op: BitOp, operands: &[Bits]) -> Bits {
        match (op, operands) {
            (Concat, _) => operands.iter().rev().flatten().copied().collect(),
            (And | Or | Xor | Add | Mul, [first, rest @ ..]) => {
                rest.iter().fold(first.clone(), |a, b| self.binary(op, &a, b))
            }
            (_, [a, b]) if op.is_predicate() => vec![self.relation(op, a, b)],
            (_, [a, b]) => self.binary(op, a, b),
            _ => self.unary(op, &operands[0]),
        }
    }

    fn unary(&mut self, op: BitOp, a: &[Term]) -> Bits {
        let (mut result, width) = (a.to_vec(), a.len());
        match op {
            Bit(place) => result = vec![a[place as usize]],
            Extract(high, low) => result = a[low as usize..=high as usize].to_vec(),
            ZeroExtend(more) => result.resize(width + more as usize, FALSE),
            SignExtend(more) => result.resize(width + more as usize, top(a)),
            Repeat(times) => result = a.repeat(times as usize),
            // The lowest bit comes first, so a list turns the other way.
            RotateLeft(places) => result.rotate_right(places as usize % width),
            RotateRight(places) => result.rotate_left(places as usize % width),
            Not => result = complement(a),
            Neg => result = self.negate_if(TRUE, a),
            RedAnd => result = vec![self.conjunction(result)],
            RedOr => result = vec![!self.is_zero(a)],
            NegOverflow => result = vec![self.is_lowest(a)],
            _ => unreachable!("{op:?} takes no single word"),
        }
        result
    }

    fn is_lowest(&mut self, word: &[Term]) -> Term {
        self.conjunction(extended(&complement(&word[..word.len() - 1]), word.len(), top(word)))
    }

    fn binary(&mut self, op: BitOp, a: &[Term], b: &[Term]) -> Bits {
        match op {
            And => self.zip(a, b, |gates, a, b| gates.mux(a, b, FALSE)),
            Or => self.zip(a, b, |gates, a, b| gates.mux(a, TRUE, b)),
            Xnor => self.zip(a, b, Self::xnor),
            Nand => complement(&self.binary(And, a, b)),
            Nor => complement(&self.binary(Or, a, b)),
            Xor => complement(&self.binary(Xnor, a, b)),
            Add => self.add(a, b, FALSE),
            Sub => self.add(a, &complement(b), TRUE),
            Mul => self.multiply(a, b),
            Udiv | Urem => std::mem::take(&mut self.divide(a, b)[usize::from(op == Urem)]),
            Sdiv | Srem | Smod => self.divide_signed(op, a, b),
            Lshr => self.shift_right(a, b, FALSE),
            Ashr => self.shift_right(a, b, top(a)),
            Shl => mirrored(&self.shift_right(&mirrored(a), b, FALSE)),
            RotateRightBy => self.rotate_right(a, b),
            RotateLeftBy => mirrored(&self.rotate_right(&mirrored(a), b)),
            Comp => vec![self.equal(a, b)],
            _ => unreachable!("{op:?} makes no word of two"),
        }
    }

    fn relation(&mut self, op: BitOp, a: &[Term], b: &[Term]) -> Term {
        let width = a.len();
        match op {
            Ult | UsubOverflow => self.below(a, b),
            Slt => {
                let [x, y] =
                    [(a, b), (b, a)].map(|(x, y)| extended(&x[..width - 1], width, top(y)));
                self.below(&x, &y)
            }
            Ugt => self.relation(Ult, b, a),
            Uge => !self.relation(Ult, a, b),
            Ule => !self.relation(Ult, b, a),
            Sgt => self.relation(Slt, b, a),
            Sge => !self.relation(Slt, a, b),
            Sle => !self.relation(Slt, b, a),
            UaddOverflow => self.accumulate(&mut a.to_vec(), b, FALSE),
            SaddOverflow => !self.fits(Add, a, b, true),
            SsubOverflow => !self.fits(Sub, a, b, true),
            SmulOverflow => !self.fits(Mul, a, b, true),
            UmulOverflow => !self.fits(Mul, a, b, false),
            UmulFits => self.fits(Mul, a, b, false),
            SdivOverflow => {
                let is_lowest = self.is_lowest(a);
                self.conjunction([is_lowest].into_iter().chain(b.iter().copied()))
            }
            _ => unreachable!("{op:?} is no relation"),
        }
    }

    fn fits(&mut self, op: BitOp, a: &[Term], b: &[Term], is_signed: bool) -> Term {
        let widen = |x: &[Term]| extended(x, 2 * a.len(), if is_signed { top(x) } else { FALSE });
        let exact = self.binary(op, &widen(a), &widen(b));
        self.equal(&exact, &widen(&exact[..a.len()]))
    }

    fn divide_signed(&mut self, op: BitOp, a: &[Term], b: &[Term]) -> Bits {
        let [x, y] = [a, b].map(|word| self.negate_if(top(word), word));
        let ([quotient, rest], differ) = (self.divide(&x, &y), !self.xnor(top(a), top(b)));
        if op == Sdiv {
            return self.negate_if(differ, &quotient);
        }
        let remainder = self.negate_if(top(a), &rest);
        if op == Srem {
            return remainder;
        }
        let is_inexact = !self.is_zero(&rest);
        let (wraps, moved) =
            (self.conjunction([differ, is_inexact]), self.add(&remainder, b, FALSE));
        self.select(wraps, &moved, &remainder)
    }
}
