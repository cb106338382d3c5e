//! The operators of bit-vectors by name, and terms that apply them.

use crate::term::{BOOL, INT, Int, Op, Sort, SortKind, Term, Terms, TheoryOp};

/// The checker gives nothing wider a meaning. To the core it is opaque.
pub const MAX_WIDTH: u32 = 1 << 16;

macro_rules! operators {
    ($($op:ident $name:literal),*; $($indexed:ident $indexed_name:literal),*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum BitOp {
            Literal,
            /// The highest and the lowest place.
            Extract(u32, u32),
            $($op,)*
            $($indexed(u32),)*
        }

        impl BitOp {
            fn named(name: &str, indices: &[u32]) -> Option<BitOp> {
                Some(match (name, indices) {
                    $(($name, []) => BitOp::$op,)*
                    $(($indexed_name, &[index]) => BitOp::$indexed(index),)*
                    ("extract", &[high, low]) => BitOp::Extract(high, low),
                    ("bv2int" | "ubv_to_int", []) => BitOp::ToUnsigned,
                    ("nat2bv" | "int_to_bv", &[width]) => BitOp::FromInt(width),
                    _ => return None,
                })
            }

            fn spelling(self) -> TheoryOp {
                let (name, indices) = match self {
                    $(BitOp::$op => ($name, Vec::new()),)*
                    $(BitOp::$indexed(index) => ($indexed_name, vec![index]),)*
                    BitOp::Extract(high, low) => ("extract", vec![high, low]),
                    BitOp::Literal => unreachable!("a literal is spelled by its value"),
                };
                let indices = indices.into_iter().map(|index| index.to_string().into()).collect();
                TheoryOp { name: name.into(), indices }
            }
        }
    };
}

operators! {
    Word "mkbv", Concat "concat", Not "bvnot", Neg "bvneg", And "bvand", Or "bvor", Xor "bvxor",
    Nand "bvnand", Nor "bvnor", Xnor "bvxnor", Add "bvadd", Sub "bvsub", Mul "bvmul",
    Udiv "bvudiv", Urem "bvurem", Sdiv "bvsdiv", Srem "bvsrem", Smod "bvsmod",
    Shl "bvshl", Lshr "bvlshr", Ashr "bvashr",
    RotateLeftBy "ext_rotate_left", RotateRightBy "ext_rotate_right",
    Comp "bvcomp", RedOr "bvredor", RedAnd "bvredand",
    Ult "bvult", Ule "bvule", Ugt "bvugt", Uge "bvuge",
    Slt "bvslt", Sle "bvsle", Sgt "bvsgt", Sge "bvsge",
    NegOverflow "bvnego", UaddOverflow "bvuaddo", SaddOverflow "bvsaddo", UsubOverflow "bvusubo",
    SsubOverflow "bvssubo", UmulOverflow "bvumulo", SmulOverflow "bvsmulo",
    SdivOverflow "bvsdivo", UmulFits "bvumul_noovfl",
    ToUnsigned "bv2nat", ToSigned "sbv_to_int";
    Bit "bit2bool", ZeroExtend "zero_extend", SignExtend "sign_extend", Repeat "repeat",
    RotateLeft "rotate_left", RotateRight "rotate_right", FromInt "int2bv"
}

impl BitOp {
    pub fn is_predicate(self) -> bool {
        use BitOp::*;
        matches!(self, Bit(_) | Ult | Ule | Ugt | Uge | Slt | Sle | Sgt | Sge)
            || matches!(self, NegOverflow | UaddOverflow | SaddOverflow | UsubOverflow)
            || matches!(self, SsubOverflow | UmulOverflow | SmulOverflow | SdivOverflow | UmulFits)
    }

    /// Whether each bit of the result depends on the operands' bits at that place alone.
    pub fn is_bitwise(self) -> bool {
        use BitOp::*;
        matches!(self, Not | And | Or | Xor | Nand | Nor | Xnor)
    }

    /// Whether the rule `Ring` looks into it.
    pub fn is_polynomial(self) -> bool {
        matches!(self, BitOp::Add | BitOp::Sub | BitOp::Mul | BitOp::Neg | BitOp::Not)
    }

    pub fn is_division(self) -> bool {
        matches!(self, BitOp::Udiv | BitOp::Urem | BitOp::Sdiv | BitOp::Srem | BitOp::Smod)
    }
}

/// What a spelling means.
#[derive(Clone)]
pub(crate) enum Parsed {
    Opaque,
    Operator(BitOp),
    /// The value, and whether this is the one spelling that [`Terms::word`] gives it.
    Literal(Int, bool),
}

impl Parsed {
    pub(crate) fn of(op: &TheoryOp) -> Parsed {
        let indices: Option<Vec<u32>> = op.indices.iter().map(|index| index.parse().ok()).collect();
        let Some(indices) = indices else { return Parsed::Opaque };
        let literal = match (op.name.split_at_checked(2), &indices[..]) {
            _ if let Some(op) = BitOp::named(&op.name, &indices) => return Parsed::Operator(op),
            (Some(("#b", digits)), []) => Int::in_radix(digits, 2).map(|value| (value, false)),
            (Some(("#x", digits)), []) => Int::in_radix(digits, 16).map(|value| (value, false)),
            (Some(("bv", digits)), &[width]) => Int::in_radix(digits, 10).map(|value| {
                let is_plain = digits == "0" || !digits.starts_with('0');
                (value.low_bits(width), is_plain && value.bits() <= width as usize)
            }),
            _ => None,
        };
        literal.map_or(Parsed::Opaque, |(value, is_canonical)| Parsed::Literal(value, is_canonical))
    }
}

impl Terms {
    pub fn word_sort(&mut self, width: u32) -> Sort {
        let (name, arguments) = ("BitVec".into(), Vec::new());
        self.make_sort(SortKind::Theory { name, indices: vec![width], arguments })
    }

    /// The width of a sort of bit-vectors, however large.
    #[inline]
    pub fn any_width(&self, sort: Sort) -> Option<u32> {
        match self.sort_kind(sort) {
            SortKind::Theory { name, indices, .. } if &**name == "BitVec" => Some(indices[0]),
            _ => None,
        }
    }

    /// The width of a bit-vector that is not too wide to have a meaning.
    #[inline]
    pub fn width(&self, term: Term) -> Option<u32> {
        self.any_width(self.sort(term)).filter(|&width| width <= MAX_WIDTH)
    }

    /// The operator of a node, if the checker gives the node a meaning.
    #[inline]
    pub fn bit_op(&self, term: Term) -> Option<BitOp> {
        let Op::Theory(index) = self.op(term) else { return None };
        let op = match (self.parsed(index), self.args(term)) {
            (Parsed::Opaque, _) => return None,
            (Parsed::Literal(..), _) => BitOp::Literal,
            (Parsed::Operator(BitOp::Sub | BitOp::Xnor), [_] | [_, _, _, ..]) => return None,
            (&Parsed::Operator(BitOp::Bit(place)), &[word]) if place >= self.width(word)? => {
                return None;
            }
            (&Parsed::Operator(op), _) => op,
        };
        let fits = |&part: &Term| self.any_width(self.sort(part)).is_none_or(|w| w <= MAX_WIDTH);
        self.args(term).iter().take(1).chain([&term]).all(fits).then_some(op)
    }

    /// The number that a literal stands for, in any spelling.
    #[inline]
    pub fn as_word(&self, term: Term) -> Option<&Int> {
        match self.op(term) {
            Op::Theory(index) if let Parsed::Literal(value, _) = self.parsed(index) => Some(value),
            _ => None,
        }
    }

    /// Whether this is a literal as [`Terms::word`] spells it. Two such differ in value.
    #[inline]
    pub fn is_word_value(&self, term: Term) -> bool {
        matches!(self.op(term), Op::Theory(i) if matches!(self.parsed(i), Parsed::Literal(_, true)))
    }

    /// The literal that is congruent to a number.
    pub fn word(&mut self, number: &Int, sort: Sort) -> Term {
        let width = self.any_width(sort).expect("the sort is one of bit-vectors");
        let name = format!("bv{}", number.low_bits(width)).into();
        let op = self.intern_theory_op(TheoryOp { name, indices: vec![width.to_string().into()] });
        self.make(op, sort, &[])
    }

    /// A literal in hexadecimal if its width allows, and else in binary.
    pub fn in_digits(&mut self, literal: Term) -> Option<Term> {
        let (value, width) = (self.as_word(literal)?, self.width(literal)? as usize);
        let name = match width % 4 {
            0 => format!("#x{}", value.digits(16, width / 4)),
            _ => format!("#b{}", value.digits(2, width)),
        };
        let op = self.intern_theory_op(TheoryOp { name: name.into(), indices: Vec::new() });
        Some(self.make(op, self.sort(literal), &[]))
    }

    /// An operator on well-sorted operands.
    pub fn bit_term(&mut self, op: BitOp, operands: &[Term]) -> Term {
        let width = |terms: &Terms, place: usize| terms.any_width(terms.sort(operands[place]));
        let first = width(self, 0).unwrap_or(0);
        let sort = match op {
            _ if op.is_predicate() => BOOL,
            BitOp::ToUnsigned | BitOp::ToSigned => INT,
            BitOp::Word => self.word_sort(operands.len() as u32),
            BitOp::Concat => {
                self.word_sort((0..operands.len()).filter_map(|place| width(self, place)).sum())
            }
            BitOp::Extract(high, low) => self.word_sort(high - low + 1),
            BitOp::ZeroExtend(more) | BitOp::SignExtend(more) => self.word_sort(first + more),
            BitOp::Repeat(times) => self.word_sort(first * times),
            BitOp::FromInt(width) => self.word_sort(width),
            BitOp::Comp | BitOp::RedOr | BitOp::RedAnd => self.word_sort(1),
            _ => self.sort(operands[0]),
        };
        let op = self.intern_theory_op(op.spelling());
        self.make(op, sort, operands)
    }

    /// The places from `low` up to `high`. All of a word is that word.
    pub fn slice(&mut self, word: Term, high: u32, low: u32) -> Term {
        match Some(high - low + 1) == self.width(word) {
            true => word,
            false => self.bit_term(BitOp::Extract(high, low), &[word]),
        }
    }

    /// The parts joined in pairs, as the standard has it. The first is the highest.
    pub fn concatenation(&mut self, parts: &[Term]) -> Term {
        parts[1..].iter().fold(parts[0], |high, &low| self.bit_term(BitOp::Concat, &[high, low]))
    }

    /// Whether this is an equation between bit-vectors or a predicate of theirs.
    #[inline]
    pub fn is_word_atom(&self, term: Term) -> bool {
        match self.op(term) {
            Op::Equal => self.width(self.args(term)[0]).is_some(),
            _ => self.bit_op(term).is_some_and(BitOp::is_predicate),
        }
    }
}
