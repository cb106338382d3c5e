//! Linear forms and constraints.
//!
//! A form is found by handing multipliers down the term, the highest node first. That visits each
//! node once and builds no form for the inner sums, which would be quadratic on a deep one.

use super::*;
use std::collections::BinaryHeap;

/// A constant plus multiples of terms. After [`Terms::linear`] the terms are leaves, different and
/// in falling order, and no coefficient is 0.
#[derive(Clone)]
pub struct Linear {
    pub parts: Vec<(Term, Rational)>,
    pub constant: Rational,
}

impl Linear {
    pub fn of(term: Term) -> Self {
        Self {
            parts: vec![(term, ONE)],
            constant: ZERO,
        }
    }

    pub fn difference(plus: Term, minus: Term) -> Self {
        Self {
            parts: vec![(plus, ONE), (minus, MINUS_ONE)],
            constant: ZERO,
        }
    }

    pub fn plus(mut self, other: Self) -> Self {
        self.parts.extend(other.parts);
        self.shifted(&other.constant)
    }

    pub fn shifted(self, offset: &Rational) -> Self {
        Self {
            constant: &self.constant + offset,
            ..self
        }
    }

    /// The greatest common divisor of `start` and the coefficients.
    pub fn content(&self, start: Rational) -> Rational {
        self.parts
            .iter()
            .fold(start, |gcd, (_, coefficient)| gcd.gcd(coefficient))
    }
}

/// The sign of a sum that lies below 0.
pub fn below(is_strict: bool) -> Sign {
    if is_strict { Negative } else { NonPositive }
}

/// That `form` is `Negative`, `NonPositive` or `Zero`. It is scaled and tightened.
pub struct Constraint {
    pub form: Linear,
    pub sign: Sign,
}

impl Terms {
    pub fn times(&self, form: &Linear, factor: &Rational) -> Result<Linear> {
        let parts = form
            .parts
            .iter()
            .map(|(term, c)| Ok((*term, self.fuel.afford(c * factor)?)));
        Ok(Linear {
            parts: parts.collect::<Result<_>>()?,
            constant: &form.constant * factor,
        })
    }

    /// The linear form of a sum of any Int and Real terms.
    pub fn linear(&mut self, sum: Linear) -> Result<Linear> {
        let mut work = sum.parts;
        let mut constant = sum.constant;
        let mut pending: BinaryHeap<_> = work.iter().map(|part| part.0).zip(0..).collect();
        let mut parts = vec![];
        while let Some((term, slot)) = pending.pop() {
            let mut factor = self.fuel.afford(work[slot].1.clone())?;
            while let Some(&(_, slot)) = pending.peek().filter(|next| next.0 == term) {
                factor = self.fuel.afford(&factor + &work[slot].1)?;
                pending.pop();
            }
            if factor.is_zero() {
                continue;
            }
            let known = work.len();
            match self.op(term) {
                Add | ToReal => {
                    work.extend(self.arguments(term).iter().map(|&a| (a, factor.clone())));
                }
                _ => match self.multiple(term)? {
                    Some((scale, Some(inner))) => work.push((inner, &factor * &scale)),
                    Some((value, None)) => {
                        constant = self.fuel.afford(&constant + &(&factor * &value))?
                    }
                    None => parts.push((term, factor)),
                },
            }
            pending.extend((known..work.len()).map(|slot| (work[slot].0, slot)));
        }
        Ok(Linear { parts, constant })
    }

    /// A number, a linear product or a linear quotient, as a constant times at most one argument.
    pub(super) fn multiple(&mut self, term: Term) -> Result<Option<(Rational, Option<Term>)>> {
        Ok(match (self.op(term), self.arguments(term)) {
            (Number(..), _) => self.value(term).map(|value| (value.clone(), None)),
            (Divide, &[dividend, divisor]) => {
                let divisor = self.constant(divisor)?.filter(|value| !value.is_zero());
                divisor.map(|divisor| (&ONE / &divisor, Some(dividend)))
            }

            (Multiply, factors) => {
                let mut scale = ONE;
                let mut inner = None;
                for factor in Vec::from(factors) {
                    match self.constant(factor)? {
                        Some(value) => scale = self.fuel.afford(&scale * &value)?,
                        None if inner.is_none() => inner = Some(factor),
                        None => return Ok(None),
                    }
                }
                Some((scale, inner))
            }
            _ => None,
        })
    }

    /// The value of a term whose linear form has no leaves.
    fn constant(&mut self, term: Term) -> Result<Option<Rational>> {
        let is_compound = matches!(self.op(term), Add | Multiply | Divide | ToReal);
        if !is_compound {
            return Ok(self.value(term).cloned());
        } else if let Some(known) = self.constants.get(&term) {
            return Ok(known.clone());
        }
        let form = deep(|| self.linear(Linear::of(term)))?;
        let value = form.parts.is_empty().then_some(form.constant);
        self.constants.insert(term, value.clone());
        Ok(value)
    }

    pub fn has_int_leaves(&self, form: &Linear) -> bool {
        form.parts.iter().all(|part| self.sort(part.0) == INT)
    }

    /// Scales and tightens the claim that `sum` has this sign.
    pub fn constrain(&mut self, sum: Linear, mut sign: Sign) -> Result<Constraint> {
        let mut form = self.linear(sum)?;
        if form.parts.is_empty() {
            return Ok(Constraint { form, sign });
        }
        let content = self.fuel.afford(form.content(ZERO))?;
        if content != ONE {
            form = self.linear(self.times(&form, &(&ONE / &content))?)?;
        }
        if sign != Zero && self.has_int_leaves(&form) {
            form.constant = match sign {
                Negative => &form.constant.floor() + &ONE,
                _ => -&(-&form.constant).floor(),
            };
            sign = NonPositive;
        }
        Ok(Constraint { form, sign })
    }

    /// Whether the node beneath the negation compares two numbers.
    pub fn is_comparison(&self, term: Term) -> bool {
        matches!(self.op(term), LessEqual | Equal)
            && self.sort(self.arguments(term)[0]).is_numeric()
    }

    /// A sum, and the sign that the literal claims of it.
    pub fn comparison(&self, literal: Term) -> Result<(Linear, Sign)> {
        require(self.is_comparison(literal), NoConstraint)?;
        let [a, b] = self.unpack(self.op(literal), literal.node())?;
        match (self.op(literal), literal.is_negated()) {
            (LessEqual, true) => Ok((Linear::difference(b, a), Negative)),
            (LessEqual, false) => Ok((Linear::difference(a, b), NonPositive)),
            (_, false) => Ok((Linear::difference(a, b), Zero)),
            _ => Err(NoConstraint),
        }
    }

    /// The constraint of a literal.
    pub fn constraint(&mut self, literal: Term) -> Result<Rc<Constraint>> {
        if let Some(known) = self.constraints.get(&literal) {
            self.fuel.spend(known.form.parts.len())?;
            return Ok(known.clone());
        }

        let (difference, sign) = self.comparison(literal)?;
        let constraint = Rc::new(self.constrain(difference, sign)?);
        self.fuel.keep(128 + 24 * constraint.form.parts.len())?;
        self.constraints.insert(literal, constraint.clone());
        Ok(constraint)
    }

    /// Writes a linear form as a term of this sort.
    pub fn write(&mut self, form: &Linear, sort: Sort) -> Result<Term> {
        let mut summands = Vec::with_capacity(form.parts.len() + 1);
        for &(mut leaf, ref coefficient) in &form.parts {
            if (sort, self.sort(leaf)) == (REAL, INT) {
                leaf = self.make(ToReal, &[leaf])?;
            }
            if *coefficient != ONE {
                leaf = self.scaled(coefficient.clone(), leaf)?;
            }
            summands.push(leaf);
        }
        if summands.is_empty() || !form.constant.is_zero() {
            summands.push(self.number(form.constant.clone(), sort)?);
        }
        self.make(Add, &summands)
    }
}
