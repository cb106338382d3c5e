//! What the operators give on numbers. The checker works this out by circuits, and so tests it.

use super::BitOp::{self, *};
use crate::term::{BOOL, INT, Int, Term, Terms};

/// A bit-vector as a number below 2 to its width.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Word {
    pub value: Int,
    pub width: u32,
}

impl Word {
    pub fn new(number: &Int, width: u32) -> Word {
        Word { value: number.low_bits(width), width }
    }

    fn signed(&self) -> Int {
        self.value.signed(self.width)
    }

    /// How far a shift by this word moves.
    fn places(&self) -> u32 {
        self.value.to_i64().map_or(self.width, |n| n.min(self.width.into()) as u32)
    }

    fn turns(&self) -> u32 {
        self.value.rem_euclid(&i64::from(self.width).into()).to_i64().unwrap_or(0) as u32
    }

    fn rotated_left(&self, places: u32) -> Int {
        let shifted = self.value.shifted_left(places % self.width);
        &shifted + &shifted.shifted_right(self.width)
    }
}

/// The result, which is still to be cut to its width. A truth value is 1 or 0.
pub fn operate(op: BitOp, operands: &[Word]) -> Int {
    let (first, rest) = operands.split_first().expect("an operator has an operand");
    match (op, rest) {
        (Concat | BitOp::Word | And | Or | Xor | Add | Mul, _) if rest.len() != 1 => {
            let step = |a: Word, b: &Word| {
                let width = a.width + if matches!(op, Concat | BitOp::Word) { b.width } else { 0 };
                Word::new(&binary(op, &a, b), width)
            };
            rest.iter().fold(first.clone(), step).value
        }
        (_, [second]) => binary(op, first, second),
        _ => unary(op, first),
    }
}

fn truth(holds: bool) -> Int {
    i32::from(holds).into()
}

fn unary(op: BitOp, a: &Word) -> Int {
    let x = &a.value;
    match op {
        Not => !x,
        Neg => -x,
        ZeroExtend(_) | ToUnsigned => x.clone(),
        SignExtend(_) | ToSigned => a.signed(),
        Extract(_, low) => x.shifted_right(low),
        Bit(place) => truth(x.bit(place)),
        Repeat(times) => (0..times).fold(Int::ZERO, |high, _| &high.shifted_left(a.width) + x),
        RotateLeft(places) => a.rotated_left(places),
        RotateRight(places) => a.rotated_left(a.width - places % a.width),
        RedOr => truth(!x.is_zero()),
        RedAnd => truth((!x).low_bits(a.width).is_zero()),
        NegOverflow => truth(x.trailing_zeros() == Some(a.width - 1)),
        _ => unreachable!("{op:?} takes no single word"),
    }
}

fn binary(op: BitOp, a: &Word, b: &Word) -> Int {
    let (x, y) = (&a.value, &b.value);
    let with_sign = |magnitude: Int, sign: i32| if sign < 0 { -magnitude } else { magnitude };
    let exceeds = |exact: Int| truth(exact.low_bits(a.width) != exact);
    let exceeds_signed = |exact: Int| truth(exact.signed(a.width) != exact);
    match op {
        Concat => &x.shifted_left(b.width) + y,
        BitOp::Word => &y.shifted_left(a.width) + x,
        Add => x + y,
        Sub => x - y,
        Mul => x * y,
        And => x & y,
        Or => x | y,
        Xor => x ^ y,
        Nand => !&(x & y),
        Nor => !&(x | y),
        Xnor => !&(x ^ y),
        Shl => x.shifted_left(b.places()),
        Lshr => x.shifted_right(b.places()),
        Ashr => a.signed().shifted_right(b.places()),
        RotateLeftBy => a.rotated_left(b.turns()),
        RotateRightBy => a.rotated_left(a.width - b.turns()),
        Udiv if y.is_zero() => Int::from(-1),
        Sdiv if y.is_zero() => with_sign(Int::from(-1), a.signed().signum()),
        Urem | Srem | Smod if y.is_zero() => x.clone(),
        Udiv => x.div_euclid(y),
        Urem => x.rem_euclid(y),
        Sdiv => with_sign(a.signed().abs().div_euclid(&b.signed()), a.signed().signum()),
        Srem => with_sign(a.signed().abs().rem_euclid(&b.signed()), a.signed().signum()),
        Smod => {
            let sign = b.signed().signum();
            with_sign(with_sign(a.signed(), sign).rem_euclid(&b.signed()), sign)
        }
        Comp => truth(x == y),
        Ult => truth(x < y),
        Ule => truth(x <= y),
        Ugt => truth(x > y),
        Uge => truth(x >= y),
        Slt => truth(a.signed() < b.signed()),
        Sle => truth(a.signed() <= b.signed()),
        Sgt => truth(a.signed() > b.signed()),
        Sge => truth(a.signed() >= b.signed()),
        UaddOverflow => exceeds(x + y),
        UsubOverflow => exceeds(x - y),
        UmulOverflow => exceeds(x * y),
        UmulFits => truth(exceeds(x * y).is_zero()),
        SaddOverflow => exceeds_signed(a.signed() + b.signed()),
        SsubOverflow => exceeds_signed(a.signed() - b.signed()),
        SmulOverflow => exceeds_signed(a.signed() * b.signed()),
        SdivOverflow => truth(unary(NegOverflow, a).is_one() && unary(RedAnd, b).is_one()),
        _ => unreachable!("{op:?} takes no two words"),
    }
}

impl Terms {
    /// The value of a node of bit-vectors whose operands are literals, or a number.
    pub fn folded(&mut self, node: Term) -> Option<Term> {
        let number = match self.bit_op(node)? {
            Literal if self.is_word_value(node) => return Some(node),
            Literal => self.as_word(node)?.clone(),
            FromInt(_) => self.as_number(self.args(node)[0])?.numerator().clone(),
            op => {
                let word = |&a: &Term| Some(Word::new(self.as_word(a)?, self.width(a)?));
                operate(op, &self.args(node).iter().map(word).collect::<Option<Vec<_>>>()?)
            }
        };
        Some(match self.sort(node) {
            BOOL => self.boolean(number.is_one()),
            INT => self.int(number),
            sort => self.word(&number, sort),
        })
    }
}
