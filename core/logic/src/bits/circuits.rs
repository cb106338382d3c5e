//! The circuits of `spec/bit-vectors.md`, gate for gate, since the checker builds the same terms.

use crate::term::{FALSE, Signed, TRUE, Term, Terms};

/// The least significant comes first.
pub(super) type Bits = Vec<Term>;

pub(super) fn complement(word: &[Term]) -> Bits {
    word.iter().map(|&bit| !bit).collect()
}

pub(super) fn extended(word: &[Term], width: usize, fill: Term) -> Bits {
    word.iter().copied().chain(std::iter::repeat(fill)).take(width).collect()
}

pub(super) fn top(word: &[Term]) -> Term {
    *word.last().expect("no word is empty")
}

/// Builds gates, with constants folded.
pub(super) struct Gates<'a>(pub &'a mut Terms);

impl Gates<'_> {
    pub fn mux(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        let c = condition.positive();
        let (mut a, mut b) = if c == condition { (then, otherwise) } else { (otherwise, then) };
        if c == TRUE {
            return a;
        }
        if a.positive() == c {
            a = TRUE.negated_if(a.is_negated());
        }
        if b.positive() == c {
            b = FALSE.negated_if(b.is_negated());
        }
        match (a, b) {
            _ if a == b => a,
            (TRUE, FALSE) => c,
            (FALSE, TRUE) => !c,
            (_, FALSE) => self.0.and(&[c, a]),
            (_, TRUE) => !self.0.and(&[c, !a]),
            (FALSE, _) => self.0.and(&[!c, b]),
            (TRUE, _) => !self.0.and(&[!c, !b]),
            _ if a == !b => self.0.equal(c, a.positive()).negated_if(a.is_negated()),
            _ => self.0.ite(c, a, b),
        }
    }

    pub fn xnor(&mut self, a: Term, b: Term) -> Term {
        self.mux(a, b, !b)
    }

    pub fn conjunction(&mut self, bits: impl IntoIterator<Item = Term>) -> Term {
        let open: Bits = bits.into_iter().filter(|&bit| bit != TRUE).collect();
        if open.contains(&FALSE) { FALSE } else { self.0.and(&open) }
    }

    pub fn is_zero(&mut self, word: &[Term]) -> Term {
        self.conjunction(word.iter().map(|&bit| !bit))
    }

    pub fn zip(&mut self, a: &[Term], b: &[Term], gate: fn(&mut Self, Term, Term) -> Term) -> Bits {
        a.iter().zip(b).map(|(&a, &b)| gate(self, a, b)).collect()
    }

    pub fn select(&mut self, condition: Term, a: &[Term], b: &[Term]) -> Bits {
        a.iter().zip(b).map(|(&a, &b)| self.mux(condition, a, b)).collect()
    }

    pub fn equal(&mut self, a: &[Term], b: &[Term]) -> Term {
        let places = self.zip(a, b, Self::xnor);
        self.conjunction(places)
    }

    /// Adds `addend` and the carry into `total`, and gives the carry out.
    pub fn accumulate(&mut self, total: &mut [Term], addend: &[Term], mut carry: Term) -> Term {
        for (place, &b) in total.iter_mut().zip(addend) {
            let (a, alike) = (*place, self.xnor(*place, b));
            (*place, carry) = (self.xnor(alike, carry), self.mux(alike, a, carry));
        }
        carry
    }

    pub fn add(&mut self, a: &[Term], b: &[Term], carry: Term) -> Bits {
        let mut total = a.to_vec();
        self.accumulate(&mut total, b, carry);
        total
    }

    pub fn negate_if(&mut self, condition: Term, word: &[Term]) -> Bits {
        let flipped = self.select(condition, &complement(word), word);
        self.add(&flipped, &vec![FALSE; word.len()], condition)
    }

    pub fn below(&mut self, a: &[Term], b: &[Term]) -> Term {
        let mut is_below = FALSE;
        for (&a, &b) in a.iter().zip(b) {
            let alike = self.xnor(a, b);
            is_below = self.mux(alike, is_below, b);
        }
        is_below
    }

    pub fn multiply(&mut self, a: &[Term], b: &[Term]) -> Bits {
        let mut total = vec![FALSE; a.len()];
        for (place, &digit) in b.iter().enumerate().filter(|entry| *entry.1 != FALSE) {
            let row = &a[..a.len() - place];
            let row: Bits = row.iter().map(|&bit| self.mux(digit, bit, FALSE)).collect();
            self.accumulate(&mut total[place..], &row, FALSE);
        }
        total
    }

    /// The quotient and the remainder.
    pub fn divide(&mut self, a: &[Term], b: &[Term]) -> [Bits; 2] {
        let (mut quotient, mut rest, minus) = (a.to_vec(), a.to_vec(), complement(b));
        for place in (0..a.len()).rev() {
            let mut difference = rest[place..].to_vec();
            let carry = self.accumulate(&mut difference, &minus, TRUE);
            let is_short = self.is_zero(&b[difference.len()..]);
            quotient[place] = self.mux(is_short, carry, FALSE);
            let kept = self.select(quotient[place], &difference, &rest[place..]);
            rest[place..].copy_from_slice(&kept);
        }
        [quotient, rest]
    }

    pub fn shift_right(&mut self, word: &[Term], amount: &[Term], fill: Term) -> Bits {
        let width = word.len();
        let (stages, beyond) = amount.split_at(width.next_power_of_two().ilog2() as usize);
        let mut word = word.to_vec();
        for (stage, &digit) in stages.iter().enumerate() {
            word = self.select(digit, &extended(&word[1 << stage..], width, fill), &word);
        }
        let is_within = self.is_zero(beyond);
        self.select(is_within, &word, &vec![fill; width])
    }

    pub fn rotate_right(&mut self, word: &[Term], amount: &[Term]) -> Bits {
        let (mut word, mut places) = (word.to_vec(), 1 % word.len());
        for &digit in amount {
            let mut turned = word.clone();
            turned.rotate_left(places);
            (word, places) = (self.select(digit, &turned, &word), 2 * places % word.len());
        }
        word
    }
}
