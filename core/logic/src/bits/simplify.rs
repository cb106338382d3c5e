//! Rewrites words as words, with proofs: constants, polynomials, and operators that only move wires.
//!
//! It stops at whatever is no operator of bit-vectors, and leaves that to congruence.

use super::BitOp::*;
use super::polynomial::{Polynomial, is_ring_operator};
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

    /// For two terms whose circuits are the same, down to the operands of the operands of `left`.
    fn same_wires(&mut self, left: Term, right: Term) -> Equation {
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

/// Whether [`rewired`] looks into the node's operand.
fn is_wiring(terms: &Terms, node: Term) -> bool {
    let is_whole = |&operand: &Term| terms.sort(operand) == terms.sort(node);
    matches!(terms.bit_op(node), Some(Extract(..))) && !terms.args(node).iter().all(is_whole)
}

/// A smaller term with the very same circuit.
fn rewired(terms: &mut Terms, node: Term) -> Option<Term> {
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
