//! The textbook circuits, on lists of formulas with the least significant bit first.
//!
//! Every gate is a [`Terms::choose`], which folds constants. So on constant bits a circuit builds
//! no term and gives constant bits, and the evaluation of a model needs no second definition.

use super::*;

pub type Bits = Vec<Term>;

pub fn not(a: &[Term]) -> Bits {
    a.iter().map(|&bit| !bit).collect()
}

/// The most significant bit.
pub fn sign(a: &[Term]) -> Term {
    a[a.len() - 1]
}

pub fn reversed(a: &[Term]) -> Bits {
    a.iter().rev().copied().collect()
}

/// Cut off, or filled up, to this width.
pub fn resized(a: &[Term], width: usize, fill: Term) -> Bits {
    let mut bits = a.to_vec();
    bits.resize(width, fill);
    bits
}

pub fn rotated_right(a: &[Term], places: usize) -> Bits {
    let (low, high) = a.split_at(places % a.len());
    [high, low].concat()
}

impl Terms {
    /// A formula that means Ite(c, a, b).
    pub fn choose(&mut self, c: Term, a: Term, b: Term) -> Result<Term> {
        self.fuel.spend(1)?;
        let given = |branch: Term, truth| match branch.node() == c {
            true => Term::truth((branch == c) == truth),
            false => branch,
        };
        Ok(match (given(a, true), given(b, false)) {
            _ if c.is_negated() => self.choose(!c, b, a)?,
            _ if c == TRUE => a,
            (a, b) if a == b => a,
            (a, FALSE) => self.all(&[c, a])?,
            (a, TRUE) => !self.all(&[c, !a])?,
            (FALSE, b) => self.all(&[!c, b])?,
            (TRUE, b) => !self.all(&[!c, !b])?,
            (a, b) if a == !b => self.equal(c, a.node())?.negated_if(a.is_negated()),
            (a, b) => self.make(Ite, &[c, a, b])?,
        })
    }

    /// A formula that means And(bits).
    pub fn all(&mut self, bits: &[Term]) -> Result<Term> {
        let open: Bits = bits.iter().copied().filter(|&bit| bit != TRUE).collect();
        match open.contains(&FALSE) {
            true => Ok(FALSE),
            false => self.make(And, &open),
        }
    }

    pub fn same(&mut self, a: Term, b: Term) -> Result<Term> {
        self.choose(a, b, !b)
    }

    /// Place by place: `a` where `c` holds, and else `b`.
    pub fn choose_each(&mut self, c: &[Term], a: &[Term], b: &[Term]) -> Result<Bits> {
        (0..a.len())
            .map(|i| self.choose(c[i], a[i], b[i]))
            .collect()
    }

    pub fn either(&mut self, c: Term, a: &[Term], b: &[Term]) -> Result<Bits> {
        self.choose_each(&vec![c; a.len()], a, b)
    }

    /// a + b + carry, and the carry out of it.
    pub fn sum(&mut self, a: &[Term], b: &[Term], mut carry: Term) -> Result<(Bits, Term)> {
        let mut sum = vec![];
        for (&a, &b) in zip(a, b) {
            let agree = self.same(a, b)?;
            sum.push(self.same(agree, carry)?);
            carry = self.choose(agree, a, carry)?;
        }
        Ok((sum, carry))
    }

    /// −a where `c` holds, and else a.
    pub fn negated_where(&mut self, c: Term, a: &[Term]) -> Result<Bits> {
        let flipped = self.either(c, &not(a), a)?;
        Ok(self.sum(&flipped, &vec![FALSE; a.len()], c)?.0)
    }

    /// a < b, unsigned. The highest place at which they differ decides.
    pub fn less(&mut self, a: &[Term], b: &[Term]) -> Result<Term> {
        zip(a, b).try_fold(FALSE, |below, (&a, &b)| {
            let agree = self.same(a, b)?;
            self.choose(agree, below, b)
        })
    }

    /// Adds a·2ⁱ for each bit i of b.
    pub fn product(&mut self, a: &[Term], b: &[Term]) -> Result<Bits> {
        self.fuel.spend(a.len() * a.len())?;
        let mut product = vec![FALSE; a.len()];
        for (i, &bit) in b.iter().enumerate() {
            let upper = product.split_off(i);
            let row = self.either(bit, &a[..upper.len()], &vec![FALSE; upper.len()])?;
            product.extend(self.sum(&upper, &row, FALSE)?.0);
        }
        Ok(product)
    }

    /// The quotient and the remainder, by long division. By 0 they are all ones, and a.
    pub fn division(&mut self, a: &[Term], b: &[Term]) -> Result<(Bits, Bits)> {
        self.fuel.spend(a.len() * a.len())?;
        let (mut quotient, mut remainder) = (vec![], vec![]);
        for &bit in a.iter().rev() {
            remainder.insert(0, bit);
            let (low, high) = b.split_at(remainder.len());
            let (difference, carry) = self.sum(&remainder, &not(low), TRUE)?;
            let is_short = self.all(&not(high))?;
            let fits = self.choose(is_short, carry, FALSE)?;
            remainder = self.either(fits, &difference, &remainder)?;
            quotient.insert(0, fits);
        }
        Ok((quotient, remainder))
    }

    /// Moves a right by 2ʲ for each bit j of b. Without a `fill`, what leaves comes in again.
    pub fn shifted(&mut self, a: &[Term], b: &[Term], fill: Option<Term>) -> Result<Bits> {
        let (mut bits, mut places, width) = (a.to_vec(), 1, a.len());
        for (j, &bit) in b.iter().enumerate() {
            let moved = match fill {
                None => rotated_right(&bits, places),
                Some(fill) if places < width => resized(&bits[places..], width, fill),
                Some(fill) => {
                    let is_short = self.all(&not(&b[j..]))?;
                    return self.either(is_short, &bits, &vec![fill; width]);
                }
            };
            bits = self.either(bit, &moved, &bits)?;
            places = 2 * (places % width);
        }
        Ok(bits)
    }
}
