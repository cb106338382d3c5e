//! Sums and products of words as polynomials modulo 2ʷ, which is what the rule `Ring` compares.

use super::BitOp;
use crate::term::{Arguments, Int, Sort, Term, Terms};
use std::collections::BTreeMap;

/// The most nodes that one polynomial is read from, each as often as it is met, and the most
/// monomials. The checker multiplies out all that is beneath, so nothing may be left whole.
const MOST_NODES: usize = 96;
const MOST_MONOMIALS: usize = 64;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Polynomial {
    sort: Sort,
    width: u32,
    /// By sorted factors. Each coefficient is the residue nearest to 0, above −2ʷ⁻¹, and not 0.
    pub monomials: BTreeMap<Arguments, Int>,
}

pub(super) fn is_ring_operator(op: Option<BitOp>) -> bool {
    op.is_some_and(BitOp::is_polynomial)
}

impl Polynomial {
    /// None if it is too large, or holds a number made a word, which the checker looks into.
    pub fn of(terms: &Terms, word: Term) -> Option<Polynomial> {
        Polynomial::read(terms, word, &mut { MOST_NODES })
    }

    fn read(terms: &Terms, word: Term, nodes: &mut usize) -> Option<Polynomial> {
        *nodes = nodes.checked_sub(1)?;
        let (sort, width, op) = (terms.sort(word), terms.width(word)?, terms.bit_op(word));
        let mut total = Polynomial { sort, width, monomials: BTreeMap::new() };
        match op {
            Some(BitOp::FromInt(_)) => return None,
            Some(BitOp::Literal) => total.add(Arguments::new(), terms.as_word(word)?),
            Some(BitOp::Mul) => total.add(Arguments::new(), &Int::ONE),
            Some(BitOp::Not) => total.add(Arguments::new(), &Int::from(-1)),
            _ if is_ring_operator(op) => {}
            _ => total.add([word][..].into(), &Int::ONE),
        }
        for (place, &operand) in terms.args(word).iter().enumerate() {
            total = match op {
                Some(BitOp::Mul) => total.times(&Polynomial::read(terms, operand, nodes)?)?,
                _ if is_ring_operator(op) => {
                    let is_added = op == Some(BitOp::Add) || op == Some(BitOp::Sub) && place == 0;
                    total.plus(
                        &Polynomial::read(terms, operand, nodes)?,
                        if is_added { 1 } else { -1 },
                    )
                }
                _ => break,
            };
        }
        (total.monomials.len() <= MOST_MONOMIALS).then_some(total)
    }

    fn add(&mut self, factors: Arguments, coefficient: &Int) {
        let sum = self.monomials.remove(&factors).unwrap_or_default() + coefficient;
        let sum = -(-sum).signed(self.width);
        self.monomials.extend((!sum.is_zero()).then_some((factors, sum)));
    }

    pub fn plus(mut self, other: &Polynomial, factor: i32) -> Polynomial {
        for (factors, coefficient) in &other.monomials {
            self.add(factors.clone(), &(coefficient * &factor.into()));
        }
        self
    }

    pub fn scaled(&self, factor: &Int) -> Polynomial {
        let mut product = Polynomial { monomials: BTreeMap::new(), ..*self };
        self.monomials.iter().for_each(|(factors, c)| product.add(factors.clone(), &(c * factor)));
        product
    }

    fn times(&self, other: &Polynomial) -> Option<Polynomial> {
        (self.monomials.len() * other.monomials.len() <= MOST_MONOMIALS).then_some(())?;
        let mut product = Polynomial { monomials: BTreeMap::new(), ..*self };
        for ((a, x), (b, y)) in
            self.monomials.iter().flat_map(|a| other.monomials.iter().map(move |b| (a, b)))
        {
            let mut factors: Arguments = a.iter().chain(b).copied().collect();
            factors.sort_unstable();
            product.add(factors, &(x * y));
        }
        Some(product)
    }

    /// The monomials that pass a test, and the others.
    pub fn split(&self, test: impl Fn(&[Term], &Int) -> bool) -> [Polynomial; 2] {
        let (a, b) = self.monomials.clone().into_iter().partition(|(factors, c)| test(factors, c));
        [a, b].map(|monomials| Polynomial { monomials, ..*self })
    }

    /// How many products of two unknown words it takes.
    pub fn multipliers(&self) -> usize {
        self.monomials.keys().map(|factors| factors.len().saturating_sub(1)).sum()
    }

    /// What is added, less what is subtracted. A constant comes last, so that sums share their start.
    pub fn term(&self, terms: &mut Terms) -> Term {
        let (mut added, mut subtracted, mut constant) = (Vec::new(), Vec::new(), None);
        for (factors, coefficient) in &self.monomials {
            let Some((&first, rest)) = factors.split_first() else {
                constant = Some(coefficient);
                continue;
            };
            let mut product = rest.iter().fold(first, |a, &b| terms.bit_term(BitOp::Mul, &[a, b]));
            if !coefficient.is_unit() {
                let magnitude = terms.word(&coefficient.abs(), self.sort);
                product = terms.bit_term(BitOp::Mul, &[product, magnitude]);
            }
            if coefficient.is_negative() { subtracted.push(product) } else { added.push(product) }
        }
        if let ([], &[only], Some(-1)) =
            (&added[..], &subtracted[..], constant.and_then(Int::to_i64))
        {
            return terms.bit_term(BitOp::Not, &[only]);
        }
        added.extend(constant.map(|constant| terms.word(constant, self.sort)));
        let mut sum =
            |parts: Vec<Term>| parts.into_iter().reduce(|a, b| terms.bit_term(BitOp::Add, &[a, b]));
        match (sum(added), sum(subtracted)) {
            (Some(added), Some(subtracted)) => terms.bit_term(BitOp::Sub, &[added, subtracted]),
            (None, Some(subtracted)) => terms.bit_term(BitOp::Neg, &[subtracted]),
            (added, None) => added.unwrap_or_else(|| terms.word(&Int::ZERO, self.sort)),
        }
    }
}
