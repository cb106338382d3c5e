//! Rewrites words as words, with proofs: constants, polynomials, and operators that only move wires.
//!
//! It stops at whatever is no operator of bit-vectors, and leaves that to congruence.

use super::BitOp::*;
use super::polynomial::{Polynomial, is_ring_operator};
use super::wiring::rewired;
use crate::lemma;
use crate::proof::{Axiom, Equation, Proof, Theorem};
use crate::term::{Int, Signed, Term, Terms, Undoable, deep};

/// What terms were found to equal, as words and as circuits.
#[derive(Default)]
pub struct Words {
    simplified: Undoable<Term, Equation>,
    pub(super) blasted: Undoable<Term, Equation>,
}

#[derive(Clone, Copy)]
pub struct WordsMark([usize; 2]);

impl Words {
    pub fn mark(&mut self) -> WordsMark {
        WordsMark([self.simplified.mark(), self.blasted.mark()])
    }

    pub fn rollback(&mut self, mark: WordsMark) {
        self.simplified.rollback(mark.0[0]);
        self.blasted.rollback(mark.0[1]);
    }

    pub fn simplify(&mut self, proof: &mut Proof, term: Term) -> Equation {
        let node = term.positive();
        if proof.terms.bit_op(node).is_none() && !proof.terms.is_word_atom(node) {
            return Equation::reflexive(term);
        } else if let Some(known) = self.simplified.get(&node) {
            return known.negated_if(term.is_negated());
        }
        let operands = proof.terms.arguments(node).into_iter();
        let operands: Vec<_> = operands.map(|a| deep(|| self.simplify(proof, a))).collect();
        let mut equation = proof.congruence(node, &operands);
        if let Some(outer) = step(proof, equation.right).filter(|outer| outer.changes()) {
            equation = proof.transitive(equation, outer);
        } else if let Some(wired) = rewired(&mut proof.terms, equation.right) {
            let outer = proof.same_wires(equation.right, wired);
            let rest = deep(|| self.simplify(proof, wired));
            equation = [outer, rest].into_iter().fold(equation, |a, b| proof.transitive(a, b));
        }
        self.simplified.insert(node, equation);
        if !self.simplified.contains_key(&equation.right.positive()) {
            let simple = equation.right.positive();
            self.simplified.insert(simple, Equation::reflexive(simple));
        }
        equation.negated_if(term.is_negated())
    }

    /// Simplifies all the words and atoms of a formula, at any depth.
    pub fn simplify_all(&mut self, proof: &mut Proof, formula: Term) -> Equation {
        if !proof.terms.has_words() {
            return Equation::reflexive(formula);
        }
        let step = &mut |proof: &mut Proof, node| self.simplify(proof, node);
        proof.rewrite(formula, &mut Default::default(), &|_, _| true, step)
    }
}

impl Proof {
    /// The axiom `Bits`, as an equation.
    pub fn circuit(&mut self, term: Term) -> Equation {
        let theorem = self.axiom(Axiom::Bits, term);
        self.as_equation(theorem)
    }

    /// For words that are one polynomial.
    pub fn same_polynomial(&mut self, left: Term, right: Term) -> Equation {
        if left == right {
            return Equation::reflexive(left);
        }
        let theorem = self.ring(left, right);
        self.as_equation(theorem)
    }

    /// A product of two unknown words, with its factors swapped.
    pub fn commuted(&mut self, product: Term) -> Option<Equation> {
        let (1, &[a, b]) = (multipliers(&self.terms, product), self.terms.args(product)) else {
            return None;
        };
        Polynomial::of(&self.terms, product)?;
        let swapped = self.terms.rebuild(product, &[b, a]);
        Some(self.same_polynomial(product, swapped))
    }

    /// The equation between the left sides of two whose right sides have one normal form.
    pub(super) fn joined(&mut self, first: Equation, second: Equation) -> Equation {
        let (middle, back) = (self.same_normal(first.right, second.right), self.symmetric(second));
        [middle, back].into_iter().fold(first, |a, b| self.transitive(a, b))
    }

    /// ¬(a = b) ∨ c = d, where a − b and c − d are one polynomial.
    fn shifted_equation(&mut self, [a, b]: [Term; 2], [c, d]: [Term; 2]) -> Theorem {
        let offset = self.terms.bit_term(Sub, &[c, a]);
        let [x, y] = [a, b].map(|side| self.terms.bit_term(Add, &[side, offset]));
        let mut premises = vec![self.ring(x, c), self.ring(y, d)];
        let [given, goal] = [(a, b), (c, d)].map(|(left, right)| self.terms.equal(left, right));
        let known = [given, self.clause(premises[0])[0], self.clause(premises[1])[0]];
        premises.push(lemma::congruent(self, &known, &[(x, y)], goal));
        self.resolve(&[!given, goal], premises)
    }
}

/// One rewriting of a node whose operands are simple, to a term that is simple.
fn step(proof: &mut Proof, node: Term) -> Option<Equation> {
    let terms = &mut proof.terms;
    let Some(op) = terms.bit_op(node) else { return equation(proof, node) };
    if let Some(value) = terms.folded(node) {
        return Some(match op {
            Literal | FromInt(_) | Add | Sub | Mul | Neg | Not => {
                proof.same_polynomial(node, value)
            }
            _ if price(terms, node).is_none() => return None,
            _ => {
                let is_word = terms.width(value).is_some();
                let known = if is_word { proof.circuit(value) } else { Equation::reflexive(value) };
                let circuit = proof.circuit(node);
                proof.joined(circuit, known)
            }
        });
    }
    is_ring_operator(Some(op)).then_some(())?;
    let polynomial = Polynomial::of(terms, node)?;
    // Multiplying out may cost more circuits than it saves.
    let simple = if polynomial.multipliers() > multipliers_in(terms, &[node]) {
        let mut sorted = terms.arguments(node);
        if matches!(op, Add | Mul) {
            sorted.sort_by_key(|&operand| (terms.as_word(operand).is_some(), operand));
        }
        terms.rebuild(node, &sorted)
    } else {
        polynomial.term(terms)
    };
    Some(proof.same_polynomial(node, simple))
}

fn multipliers_in(terms: &Terms, words: &[Term]) -> usize {
    let parts = terms.subterms_where(words, |part| is_ring_operator(terms.bit_op(part)));
    parts.into_iter().map(|part| multipliers(terms, part)).sum()
}

/// How many products of two unknown words a node is.
pub(super) fn multipliers(terms: &Terms, node: Term) -> usize {
    let unknown = terms.args(node).iter().filter(|&&factor| terms.as_word(factor).is_none());
    if terms.bit_op(node) == Some(Mul) { unknown.count().saturating_sub(1) } else { 0 }
}

/// About how many gates the checker builds or folds for a node. None if that is too many.
pub(super) fn price(terms: &Terms, node: Term) -> Option<usize> {
    const MOST: usize = 1 << 21;
    let operands = terms.args(node);
    let width =
        operands.iter().chain([&node]).filter_map(|&part| terms.width(part)).max()? as usize;
    let rows = match terms.bit_op(node) {
        Some(Mul | RotateLeftBy | RotateRightBy) => 2 * width,
        Some(UmulOverflow | SmulOverflow | UmulFits) => 4 * width,
        Some(op) if op.is_division() => 2 * width,
        Some(Shl | Lshr | Ashr) => width.ilog2() as usize + 1,
        Some(Concat) => return Some(width),
        _ => 3,
    };
    Some(width * rows * operands.len().saturating_sub(1).max(1)).filter(|&gates| gates <= MOST)
}

/// Cancels what both sides of an equation hold, and decides it if only constants are left.
fn equation(proof: &mut Proof, atom: Term) -> Option<Equation> {
    let terms = &mut proof.terms;
    let sides @ [left, right] = terms.operands(atom);
    if left == right {
        return Some(proof.normalise(atom));
    } else if sides.iter().all(|&side| terms.as_word(side).is_some()) {
        return Some(proof.circuit(atom));
    }
    let (left, right) = (Polynomial::of(terms, left)?, Polynomial::of(terms, right)?);
    left.monomials.keys().any(|factors| right.monomials.contains_key(factors)).then_some(())?;
    let difference = left.plus(&right, -1);
    let [kept, moved] = difference.split(|factors, c| !factors.is_empty() && c.is_positive());
    (difference.multipliers() <= multipliers_in(terms, &sides)).then_some(())?;
    let balanced = [kept.term(terms), moved.scaled(&Int::from(-1)).term(terms)];
    let result = terms.equal(balanced[0], balanced[1]);
    let forward = proof.shifted_equation(sides, balanced);
    let backward = proof.shifted_equation(balanced, sides);
    let first = proof.equivalence(atom, result, forward, backward);
    Some(equation(proof, result).map_or(first, |rest| proof.transitive(first, rest)))
}
