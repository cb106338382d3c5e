//! Rewrites that only move wires: slices, and operators beside a neutral operand.
//!
//! Both sides have the very same circuit, so one proof serves them all.

use super::BitOp::*;
use super::simplify::price;
use crate::proof::{Equation, Proof};
use crate::term::{Int, Term, Terms};

impl Proof {
    /// For two terms whose circuits are the same, down to the operands of the operands of `left`.
    pub(super) fn same_wires(&mut self, left: Term, right: Term) -> Equation {
        let terms = &self.terms;
        let is_open = |part: &Term| !matches!(terms.bit_op(*part), None | Some(Literal));
        let open: Vec<Term> = terms.args(left).iter().copied().filter(is_open).collect();
        let open = if is_wiring(terms, left) { open } else { Vec::new() };
        let operands = open.iter().flat_map(|&part| terms.args(part)).chain(terms.args(left));
        let all: Vec<Term> = operands.copied().filter(|part| !open.contains(part)).collect();
        // The right side may slice one of them, just as another does.
        let is_slice = |part| {
            matches!(terms.bit_op(part), Some(Extract(..))) && all.contains(&terms.args(part)[0])
        };
        let leaves: Vec<Term> = all.iter().copied().filter(|&part| !is_slice(part)).collect();
        let [left, right] = [left, right].map(|side| self.wires(side, &leaves, true));
        self.joined(left, right)
    }

    fn wires(&mut self, term: Term, leaves: &[Term], is_root: bool) -> Equation {
        if leaves.contains(&term) || self.terms.as_word(term).is_some() {
            if !is_root {
                return Equation::reflexive(term);
            } else if self.terms.as_word(term).is_none() {
                return self.spelled_out(term);
            }
        }
        let operands = self.terms.arguments(term).into_iter();
        let operands: Vec<_> = operands.map(|operand| self.wires(operand, leaves, false)).collect();
        let inner = self.congruence(term, &operands);
        let outer = self.circuit(inner.right);
        self.transitive(inner, outer)
    }

    /// A word is the list of its own bits.
    fn spelled_out(&mut self, word: Term) -> Equation {
        let width = self.terms.width(word).expect("it is a word");
        let bits: Vec<Term> = (0..width).map(|i| self.terms.bit_term(Bit(i), &[word])).collect();
        let listed = self.terms.bit_term(Word, &bits);
        let atom = self.terms.equal(word, listed);
        let is_true = self.circuit(atom);
        let premise = self.implication(!is_true);
        let theorem = self.resolve(&[atom], vec![premise]);
        self.as_equation(theorem)
    }
}

/// Whether [`rewired`] looks into the node's operand.
fn is_wiring(terms: &Terms, node: Term) -> bool {
    let is_whole = |&operand: &Term| terms.sort(operand) == terms.sort(node);
    matches!(terms.bit_op(node), Some(Extract(..))) && !terms.args(node).iter().all(is_whole)
}

/// A smaller term with the very same circuit.
pub(super) fn rewired(terms: &mut Terms, node: Term) -> Option<Term> {
    let (op, operands, width) = (terms.bit_op(node)?, terms.arguments(node), terms.width(node)?);
    price(terms, node)?;
    let is = |operand: Term, n: i32| terms.as_word(operand) == Some(&Int::from(n).low_bits(width));
    match (op, &operands[..]) {
        (Extract(..) | ZeroExtend(_) | SignExtend(_) | Repeat(_), &[word])
            if terms.sort(word) == terms.sort(node) =>
        {
            Some(word)
        }
        (Extract(high, low), &[word]) => sliced(terms, word, high, low),
        (And | Or, &[a, b]) if a == b => Some(a),
        (And, &[a, b] | &[b, a]) if is(b, -1) || is(a, 0) => Some(a),
        (Or, &[a, b] | &[b, a]) if is(b, 0) || is(a, -1) => Some(a),
        (Xor, &[a, b] | &[b, a]) | (Shl | Lshr | Ashr, &[a, b]) if is(b, 0) => Some(a),
        (Xor, &[a, b]) if a == b => Some(terms.word(&Int::ZERO, terms.sort(node))),
        _ => None,
    }
}

/// A slice of a word, by slices of its operands.
fn sliced(terms: &mut Terms, word: Term, high: u32, low: u32) -> Option<Term> {
    let operands = terms.arguments(word);
    let inner = terms.width(*operands.first()?)?;
    price(terms, word)?;
    match terms.bit_op(word)? {
        Extract(_, offset) => Some(terms.slice(operands[0], high + offset, low + offset)),
        ZeroExtend(_) | SignExtend(_) if high < inner => Some(terms.slice(operands[0], high, low)),
        ZeroExtend(_) if low >= inner => {
            let sort = terms.word_sort(high - low + 1);
            Some(terms.word(&Int::ZERO, sort))
        }
        Concat => {
            let (mut start, mut parts) = (0, Vec::new());
            for &part in operands.iter().rev() {
                let end = start + terms.width(part)?;
                if start <= high && low < end {
                    parts.insert(
                        0,
                        terms.slice(part, high.min(end - 1) - start, low.max(start) - start),
                    );
                }
                start = end;
            }
            Some(terms.concatenation(&parts))
        }
        // Compilers widen both operands, and cut the result back.
        op @ (And | Or | Xor | Not | Add | Sub | Neg) if low == 0 || op.is_bitwise() => {
            let is_widened = |&operand: &Term| match terms.bit_op(operand) {
                Some(ZeroExtend(_) | SignExtend(_)) => {
                    terms.width(terms.args(operand)[0]) > Some(high)
                }
                other => other == Some(Literal),
            };
            operands.iter().all(is_widened).then_some(())?;
            let slices: Vec<Term> = operands.iter().map(|&a| terms.slice(a, high, low)).collect();
            Some(terms.bit_term(op, &slices))
        }
        _ => None,
    }
}
