//! Turns words into circuits, from the operands up, so that constants fold and equal gates are one.
//!
//! A *leaf* keeps its own bits. Products and quotients of unknown words count as leaves until
//! somebody asks for them, since each costs the square of its width.

use super::simplify::{multipliers, price};
use super::{BitOp, Words};
use crate::Budget;
use crate::proof::{Equation, Proof};
use crate::term::{Op, Term, Terms, deep};

/// A circuit would be too large, or the budget ran out.
#[derive(Clone, Copy, Debug)]
pub struct TooWide;

impl Terms {
    /// Whether a word's circuit is put off.
    pub fn is_costly_word(&self, word: Term) -> bool {
        let is_sparse = |divisor: Term| {
            self.as_word(divisor)
                .is_some_and(|k| k.trailing_zeros().is_none_or(|z| k.bits() == z as usize + 1))
        };
        let is_costly = match self.bit_op(word) {
            Some(op) if op.is_division() => !is_sparse(self.args(word)[1]),
            _ => multipliers(self, word) > 0,
        };
        is_costly && self.width(word) > Some(4)
    }

    /// Whether blasting stops at this word.
    pub fn is_leaf_word(&self, word: Term) -> bool {
        match self.bit_op(word) {
            None => self.op(word) != Op::Ite,
            Some(BitOp::FromInt(_)) => true,
            Some(_) => self.is_costly_word(word),
        }
    }

    /// Whether this is a bit of a leaf, which is to the search what a Boolean constant is.
    pub fn is_leaf_bit(&self, atom: Term) -> bool {
        matches!(self.bit_op(atom), Some(BitOp::Bit(_))) && self.is_leaf_word(self.args(atom)[0])
    }
}

impl Words {
    /// A word as a list of bits, an atom as a formula, or a conversion to a number as a sum.
    pub fn blast(
        &mut self,
        proof: &mut Proof,
        term: Term,
        budget: &Budget,
    ) -> Result<Equation, TooWide> {
        if let Some(&known) = self.blasted.get(&term) {
            return Ok(known);
        }
        let simple = self.simplify(proof, term);
        let (terms, right) = (&proof.terms, simple.right);
        let is_done = match terms.width(right) {
            Some(_) => terms.is_leaf_word(right) || terms.as_word(right).is_some(),
            None => terms.args(right).is_empty(),
        };
        let equation = match simple.changes() {
            _ if is_done => simple,
            true => {
                let rest = deep(|| self.blast(proof, right, budget))?;
                proof.transitive(simple, rest)
            }
            false => self.unfold(proof, term, budget)?,
        };
        self.blasted.insert(term, equation);
        Ok(equation)
    }

    /// The circuit of a node, even of a costly one.
    pub fn unfold(
        &mut self,
        proof: &mut Proof,
        node: Term,
        budget: &Budget,
    ) -> Result<Equation, TooWide> {
        price(&proof.terms, node).ok_or(TooWide)?;
        let mut operands = Vec::new();
        for operand in proof.terms.arguments(node) {
            operands.push(match proof.terms.width(operand) {
                Some(_) => deep(|| self.blast(proof, operand, budget))?,
                None => Equation::reflexive(operand),
            });
        }
        budget.check(proof).map_err(|_| TooWide)?;
        let inner = proof.congruence(node, &operands);
        let outer = proof.circuit(inner.right);
        Ok(proof.transitive(inner, outer))
    }
}
