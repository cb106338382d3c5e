//! Solves a literal for a variable, by undoing the operators above it (Niemetz and others 2018).
//!
//! The paper gives, for each operator, the condition under which it can be undone. Here each gives
//! instead the terms that undo it whenever it can be. Putting such a term in for the variable *is*
//! the condition, and needs no rule but `Instantiate`. A term that fails costs only an attempt.

use super::BitOp::{self, *};
use super::polynomial::{Polynomial, is_ring_operator};
use crate::term::{Int, Op, Signed, Term, Terms, deep};

/// How many terms one literal yields, and how many operators are undone for it.
const MOST_SOLUTIONS: usize = 24;
const MOST_STEPS: usize = 400;

/// The value of a term in some model, if there is one to go by.
pub type Guide<'a> = &'a mut dyn FnMut(&mut Terms, Term) -> Option<Term>;

/// Terms without the variable, at which the literal is likely to hold if it holds anywhere.
pub fn solutions(terms: &mut Terms, literal: Term, variable: Term, guide: Guide) -> Vec<Term> {
    let mut solver = Solver { terms, variable, guide, found: Vec::new(), steps: MOST_STEPS };
    solver.literal(literal);
    solver.found
}

struct Solver<'a, 'b> {
    terms: &'a mut Terms,
    variable: Term,
    guide: Guide<'b>,
    found: Vec<Term>,
    steps: usize,
}

impl Solver<'_, '_> {
    fn has(&self, term: Term) -> bool {
        self.terms.is_free_in(self.variable, term)
    }

    fn constant(&mut self, number: impl Into<Int>, like: Term) -> Term {
        self.terms.word(&number.into(), self.terms.sort(like))
    }

    fn apply(&mut self, op: BitOp, operands: &[Term]) -> Term {
        self.terms.bit_term(op, operands)
    }

    /// The term, or its value in the model if it holds the variable.
    fn fixed(&mut self, term: Term) -> Option<Term> {
        if self.has(term) { (self.guide)(self.terms, term) } else { Some(term) }
    }

    fn literal(&mut self, literal: Term) -> Option<()> {
        let &[a, b] = self.terms.args(literal) else { return None };
        let (width, holds) = (self.terms.width(a)?, !literal.is_negated());
        if self.terms.op(literal) == Op::Equal {
            let (mut side, mut other) = if self.has(a) { (a, b) } else { (b, a) };
            if self.has(other) {
                (side, other) = (self.apply(Sub, &[a, b]), self.constant(0, a));
            }
            let one = self.constant(1, a);
            let targets = match holds {
                true => vec![other],
                false => vec![self.apply(Not, &[other]), self.apply(Add, &[other, one])],
            };
            targets.into_iter().for_each(|target| self.solve(side, target));
            return Some(());
        }
        let (is_signed, is_strict, is_rising) = match self.terms.bit_op(literal)? {
            op @ (Ult | Ule | Ugt | Uge) => {
                (false, matches!(op, Ult | Ugt), matches!(op, Ult | Ule))
            }
            op @ (Slt | Sle | Sgt | Sge) => {
                (true, matches!(op, Slt | Sgt), matches!(op, Slt | Sle))
            }
            _ => return None,
        };
        let (low, high) = if is_rising == holds { (a, b) } else { (b, a) };
        let lowest = if is_signed { Int::power_of_two(width as usize - 1) } else { Int::ZERO };
        for (side, other, step, extreme) in
            [(low, high, -1, lowest.clone()), (high, low, 1, !&lowest)]
        {
            if !self.has(side) {
                continue;
            }
            let extreme = self.constant(extreme, a);
            self.solve(side, extreme);
            if let Some(mut bound) = self.fixed(other) {
                if is_strict == holds {
                    let step = self.constant(step, a);
                    bound = self.apply(Add, &[bound, step]);
                }
                self.solve(side, bound);
            }
        }
        Some(())
    }

    /// Looks for values of the variable at which `word` is `target`.
    fn solve(&mut self, word: Term, target: Term) {
        if word == self.variable {
            if !self.found.contains(&target) && !self.has(target) {
                self.found.push(target);
            }
        } else if self.steps > 0 && self.found.len() < MOST_SOLUTIONS && self.has(word) {
            self.steps -= 1;
            if deep(|| self.solve_sum(word, target)).is_none() {
                for (operand, target) in self.undo(word, target).unwrap_or_default() {
                    deep(|| self.solve(operand, target));
                }
            }
        }
    }

    /// Solves a polynomial in which one monomial holds the variable, and that is linear.
    fn solve_sum(&mut self, word: Term, target: Term) -> Option<()> {
        is_ring_operator(self.terms.bit_op(word)).then_some(())?;
        let [own, rest] =
            Polynomial::of(self.terms, word)?.split(|all, _| all.iter().any(|&f| self.has(f)));
        let (factors, coefficient) = own.monomials.first_key_value()?;
        let (1, &[unknown]) = (own.monomials.len(), &factors[..]) else { return None };
        let rest = rest.term(self.terms);
        let multiple = self.apply(Sub, &[target, rest]);
        let target = self.divided(multiple, coefficient)?;
        self.solve(unknown, target);
        Some(())
    }

    /// For a factor c·2ᵏ with an odd c, (t / 2ᵏ)·c⁻¹ is a y with factor·y = t, if there is one.
    fn divided(&mut self, mut t: Term, factor: &Int) -> Option<Term> {
        let zeros = factor.trailing_zeros()?;
        let inverse = factor.shifted_right(zeros).inverse(self.terms.width(t)?);
        for (op, constant) in [(Lshr, i64::from(zeros).into()), (Mul, inverse)] {
            if constant != i32::from(op == Mul).into() {
                let constant = self.constant(constant, t);
                t = self.apply(op, &[t, constant]);
            }
        }
        Some(t)
    }

    /// Operands that hold the variable, each with a value that would make the word the target.
    fn undo(&mut self, word: Term, target: Term) -> Option<Vec<(Term, Term)>> {
        let operands = self.terms.arguments(word);
        if self.terms.op(word) == Op::Ite {
            return Some(vec![(operands[1], target), (operands[2], target)]);
        }
        let (op, mut goals) = (self.terms.bit_op(word)?, Vec::new());
        for (place, &operand) in operands.iter().enumerate() {
            if self.has(operand) && self.terms.width(operand).is_some() {
                let targets = match op {
                    _ if operands.len() == 1 => self.undo_unary(op, operand, target),
                    Concat => {
                        let lower = operands[place + 1..].iter();
                        let low = lower.filter_map(|&part| self.terms.width(part)).sum();
                        Some(vec![self.terms.slice(
                            target,
                            low + self.terms.width(operand)? - 1,
                            low,
                        )])
                    }
                    _ => self.undo_binary(op, &operands, place, target),
                };
                goals.extend(targets.into_iter().flatten().map(|target| (operand, target)));
            }
        }
        Some(goals)
    }

    fn undo_unary(&mut self, op: BitOp, operand: Term, target: Term) -> Option<Vec<Term>> {
        let width = self.terms.width(operand)?;
        Some(vec![match op {
            Not | Neg => self.apply(op, &[target]),
            RotateLeft(places) => self.apply(RotateRight(places), &[target]),
            RotateRight(places) => self.apply(RotateLeft(places), &[target]),
            ZeroExtend(_) | SignExtend(_) | Repeat(_) => self.terms.slice(target, width - 1, 0),
            RedAnd | RedOr => self.apply(Repeat(width), &[target]),
            // The other bits keep their values.
            Extract(high, low) => {
                let rest =
                    (self.guide)(self.terms, operand).unwrap_or_else(|| self.constant(0, operand));
                let above = (high + 1 < width).then(|| self.terms.slice(rest, width - 1, high + 1));
                let beneath = (low > 0).then(|| self.terms.slice(rest, low - 1, 0));
                let parts: Vec<Term> = above.into_iter().chain([target]).chain(beneath).collect();
                self.terms.concatenation(&parts)
            }
            _ => return None,
        }])
    }

    fn undo_binary(
        &mut self,
        op: BitOp,
        operands: &[Term],
        place: usize,
        t: Term,
    ) -> Option<Vec<Term>> {
        let others = operands.iter().enumerate().filter(|entry| entry.0 != place);
        let others: Vec<Term> =
            others.map(|(_, &other)| self.fixed(other)).collect::<Option<_>>()?;
        let s = if let [only] = others[..] { only } else { self.apply(op, &others) };
        let (x, not_t) = (operands[place], self.apply(Not, &[t]));
        Some(match (op, place) {
            (Add, _) => vec![self.apply(Sub, &[t, s])],
            (Sub, 0) => vec![self.apply(Add, &[t, s])],
            (Sub, _) => vec![self.apply(Sub, &[s, t])],
            (Xor | Xnor, _) => vec![self.apply(op, &[t, s])],
            (And | Or, _) => vec![t],
            (Nand | Nor, _) => vec![not_t],
            (Comp, _) => vec![s, self.apply(Not, &[s])],
            (Mul, _) => {
                let value =
                    self.terms.as_word(s).map(|_| s).or_else(|| (self.guide)(self.terms, s));
                let factor = value.and_then(|value| self.terms.as_word(value).cloned());
                let exact = factor.and_then(|factor| self.divided(t, &factor));
                exact
                    .into_iter()
                    .chain([self.apply(Udiv, &[t, s]), self.apply(Sdiv, &[t, s]), t])
                    .collect()
            }
            (Shl, 0) => vec![self.apply(Lshr, &[t, s])],
            (Lshr | Ashr, 0) => vec![self.apply(Shl, &[t, s]), t],
            (RotateLeftBy | RotateRightBy, 0) => {
                let back = self.apply(Neg, &[s]);
                vec![self.apply(op, &[t, back])]
            }
            (Udiv | Sdiv, 0) => vec![self.apply(Mul, &[t, s])],
            // The second gives the highest remainder, for a target that is out of reach.
            (Udiv | Sdiv, _) => vec![self.apply(op, &[s, t])],
            (Urem | Srem | Smod, 0) => {
                let one = self.constant(1, s);
                vec![t, self.apply(Sub, &[s, one])]
            }
            (Urem | Srem | Smod, _) => vec![self.apply(Sub, &[s, t])],
            // An amount has few values that matter, so the model's will do.
            _ => vec![self.fixed(x)?],
        })
    }
}
