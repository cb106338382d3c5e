//! The meaning of bit-vectors, as `spec/bit-vectors.md` gives it.
//!
//! Their operators are `Theory` nodes. Two more serve proofs: `(_ bit2bool i)` is bit i of its
//! operand, and `mkbv` is the word whose bits are its operands, the least significant first.

mod circuits;

pub use circuits::Bits;

use super::*;
use circuits::*;
use reader::is_well_sorted;

/// Nothing wider has a meaning here, so a few digits of text can't ask for a billion terms.
const MAX_WIDTH: u32 = 1 << 16;

/// The number that the name of a literal spells. It may be too large for the width.
pub fn literal_value(name: &str) -> Option<Rational> {
    let (prefix, digits) = name
        .split_at_checked(2)
        .filter(|parts| parts.1.len() <= MAX_DIGITS)?;
    let radix = match prefix {
        "#b" => 2,
        "#x" => 16,
        "bv" => 10,
        _ => return None,
    };
    Rational::in_radix(digits, radix)
}

/// The operator of which this one is the negation, bit by bit.
fn opposite(name: &str) -> Option<&str> {
    Some(match name {
        "bvuge" => "bvult",
        "bvsge" => "bvslt",
        "bvule" => "bvugt",
        "bvsle" => "bvsgt",
        "bvnand" => "bvand",
        "bvnor" => "bvor",
        "bvxor" => "bvxnor",
        "bvumul_noovfl" => "bvumulo",
        _ => return None,
    })
}

impl Terms {
    /// The width of a term that must be a bit-vector. It is paid for.
    pub fn width(&self, t: Term) -> Result<usize> {
        let Head::BitVec(width) = self.sorts.head(self.sort(t)) else {
            return Err(IllSorted);
        };
        require(width <= MAX_WIDTH, TooMuchWork)?;
        self.fuel.spend(width as usize).map(|()| width as usize)
    }

    /// The standard name of a term's operator and its indices, if the reader could have built the
    /// term. Nobody has checked the arity, the indices and the widths of a certificate's nodes.
    pub fn theory_name(&mut self, t: Term) -> Result<(String, Vec<usize>)> {
        let Theory(_, number) = self.op(t) else {
            return Ok(Default::default());
        };
        let spelling = self.spellings.get(number).clone();
        self.fuel.spend(spelling.len())?;
        let words = Vec::from_iter(spelling.split('|'));
        let name = match words[0] {
            name if !is_well_sorted(self, name, &words[1..], t) => "",
            "int2bv" | "nat2bv" => "int_to_bv",
            "bv2nat" | "bv2int" => "ubv_to_int",
            name => name,
        };
        Ok((name.into(), words.iter().flat_map(|w| w.parse()).collect()))
    }

    /// The bits of a number modulo 2ʷ, where w is the width of t.
    pub fn binary_digits(&self, number: Rational, t: Term) -> Result<Bits> {
        let width = self.width(t)?;
        let modulus = Rational::power_of_two(width);
        let residue = self.fuel.afford(number)?.modulo(&modulus);
        Ok((0..width).map(|i| Term::truth(residue.bit(i))).collect())
    }

    /// What `ubv_to_int` or `sbv_to_int` gives on these bits: the sum of their weights.
    pub fn weighted_sum(&mut self, name: &str, bits: &[Term]) -> Result<Term> {
        let (zero, mut summands) = (self.number(ZERO, INT)?, vec![]);
        for (i, &bit) in bits.iter().enumerate() {
            let mut weight = Rational::power_of_two(i);
            if name == "sbv_to_int" && i + 1 == bits.len() {
                weight = -&weight;
            }
            let weight = self.number(weight, INT)?;
            summands.push(self.make(Ite, &[bit, weight, zero])?);
        }
        self.make(Add, &summands)
    }

    /// The bits of an operand. A formula is its own one bit.
    pub fn bits(&mut self, t: Term) -> Result<Bits> {
        if self.sort(t) == BOOL {
            return Ok(vec![t]);
        }
        let (width, word) = (self.width(t)?, self.theory("mkbv", self.sort(t)));
        if let Ok(bits) = self.operands(word, t) {
            require(self.have_sorts(bits, &vec![BOOL; width]), IllSorted)?;
            return Ok(bits.to_vec());
        } else if let Some(number) = literal_value(&self.theory_name(t)?.0) {
            return self.binary_digits(number, t);
        }
        let bit = |i| {
            let op = self.theory(format!("bit2bool|{i}"), BOOL);
            self.make(op, &[t])
        };
        (0..width).map(bit).collect()
    }

    /// The bits of t, from those of its operands. `WrongShape` says that it has no such meaning.
    pub fn circuit(&mut self, t: Term, operands: &[Bits]) -> Result<Bits> {
        let (name, indices) = self.theory_name(t)?;
        if self.sort(t) != BOOL {
            self.width(t)?;
        }
        match (self.op(t), &*name, operands) {
            (.., []) => self.bits(t),
            (Ite, _, [c, a, b]) => self.either(c[0], a, b),
            (Equal, _, [a, b]) => self.binary("bvcomp", a, b),
            (_, "concat", _) => Ok(operands.iter().rev().flatten().copied().collect()),
            (_, "bvand" | "bvor" | "bvxor" | "bvadd" | "bvmul", [first, rest @ ..]) => rest
                .iter()
                .try_fold(first.clone(), |a, b| self.binary(&name, &a, b)),
            (.., [a]) => self.unary(&name, &indices, a),
            (.., [a, b]) => self.binary(&name, a, b),
            _ => Err(WrongShape),
        }
    }

    fn unary(&mut self, name: &str, indices: &[usize], a: &[Term]) -> Result<Bits> {
        let width = a.len();
        Ok(match (name, indices) {
            ("bit2bool", &[i]) => vec![*a.get(i).ok_or(WrongShape)?],
            ("extract", &[high, low]) => a[low..=high].to_vec(),
            ("zero_extend", &[more]) => resized(a, width + more, FALSE),
            ("sign_extend", &[more]) => resized(a, width + more, sign(a)),
            ("repeat", &[times]) => a.repeat(times),
            ("rotate_right", &[places]) => rotated_right(a, places),
            ("rotate_left", &[places]) => rotated_right(a, width - places % width),
            ("bvnot", _) => not(a),
            ("bvneg", _) => self.negated_where(TRUE, a)?,
            ("bvredand", _) => vec![self.all(a)?],
            ("bvredor", _) => vec![!self.all(&not(a))?],
            ("bvnego", _) => vec![self.all(&[not(&a[..width - 1]), vec![sign(a)]].concat())?],
            _ => return Err(WrongShape),
        })
    }

    fn binary(&mut self, name: &str, a: &[Term], b: &[Term]) -> Result<Bits> {
        Ok(match name {
            "bvand" => self.choose_each(a, b, a)?,
            "bvor" => self.choose_each(a, a, b)?,
            "bvxnor" => self.choose_each(a, b, &not(b))?,
            "bvadd" => self.sum(a, b, FALSE)?.0,
            "bvsub" => self.sum(a, &not(b), TRUE)?.0,
            "bvmul" => self.product(a, b)?,
            "bvudiv" => self.division(a, b)?.0,
            "bvurem" => self.division(a, b)?.1,
            "bvlshr" => self.shifted(a, b, Some(FALSE))?,
            "bvashr" => self.shifted(a, b, Some(sign(a)))?,
            "ext_rotate_right" => self.shifted(a, b, None)?,
            "bvshl" => reversed(&self.shifted(&reversed(a), b, Some(FALSE))?),
            "ext_rotate_left" => reversed(&self.shifted(&reversed(a), b, None)?),
            "bvult" | "bvusubo" => vec![self.less(a, b)?],
            // With their signs swapped, the negative one of two is the lower.
            "bvslt" => {
                let swapped = |x: &[Term], y| resized(&x[..x.len() - 1], x.len(), sign(y));
                vec![self.less(&swapped(a, b), &swapped(b, a))?]
            }
            "bvcomp" => {
                let agree = self.binary("bvxnor", a, b)?;
                vec![self.all(&agree)?]
            }
            "bvugt" => self.binary("bvult", b, a)?,
            "bvsgt" => self.binary("bvslt", b, a)?,
            _ if let Some(opposite) = opposite(name) => not(&self.binary(opposite, a, b)?),
            "bvsdiv" | "bvsrem" | "bvsmod" => self.signed_division(name, a, b)?,
            "bvuaddo" => vec![self.sum(a, b, FALSE)?.1],
            "bvsaddo" => self.overflow("bvadd", a, b, sign)?,
            "bvssubo" => self.overflow("bvsub", a, b, sign)?,
            "bvsmulo" => self.overflow("bvmul", a, b, sign)?,
            "bvumulo" => self.overflow("bvmul", a, b, |_| FALSE)?,

            "bvsdivo" => {
                let is_lowest = self.unary("bvnego", &[], a)?;
                vec![self.all(&[&is_lowest, b].concat())?]
            }
            _ => return Err(WrongShape),
        })
    }

    /// Divides the magnitudes, and then sets the sign, as the standard does.
    fn signed_division(&mut self, name: &str, a: &[Term], b: &[Term]) -> Result<Bits> {
        let dividend = self.negated_where(sign(a), a)?;
        let divisor = self.negated_where(sign(b), b)?;
        let (quotient, remainder) = self.division(&dividend, &divisor)?;
        let signs_agree = self.same(sign(a), sign(b))?;
        if name == "bvsdiv" {
            return self.negated_where(!signs_agree, &quotient);
        }
        let signed = self.negated_where(sign(a), &remainder)?;
        if name == "bvsrem" {
            return Ok(signed);
        }
        let is_exact = self.all(&not(&remainder))?;
        let wraps = self.all(&[!signs_agree, !is_exact])?;
        let wrapped = self.binary("bvadd", &signed, b)?;
        self.either(wraps, &wrapped, &signed)
    }

    /// Whether the result at twice the width is no extension of its lower half.
    fn overflow(
        &mut self,
        name: &str,
        a: &[Term],
        b: &[Term],
        fill: fn(&[Term]) -> Term,
    ) -> Result<Bits> {
        let doubled = |x: &[Term]| resized(x, 2 * x.len(), fill(x));
        let exact = self.binary(name, &doubled(a), &doubled(b))?;
        let fits = self.binary("bvcomp", &exact, &doubled(&exact[..a.len()]))?;
        Ok(not(&fits))
    }
}
