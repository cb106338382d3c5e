//! The built-in functions that the rules look into: the core, arithmetic and arrays.

use super::*;

impl Terms {
    /// Makes each Int a Real where one is needed, and says whether there was any.
    pub fn coerce<'s>(
        &mut self,
        terms: &mut [Term],
        needed: impl IntoIterator<Item = &'s Sort>,
    ) -> Result<bool> {
        let mut is_coerced = false;
        for (term, &needed) in zip(terms, needed) {
            if needed == REAL && self.sort(*term) == INT {
                is_coerced = true;
                *term = match self.value(*term) {
                    Some(value) => self.number(value.clone(), REAL)?,
                    None => self.make(ToReal, &[*term])?,
                };
            }
        }
        Ok(is_coerced)
    }

    /// Makes all operands Real if one is, and says whether that changed any.
    pub fn promote(&mut self, operands: &mut [Term]) -> Result<bool> {
        let is_real = self.sorts_of(operands).any(|sort| sort == REAL);
        Ok(is_real && self.coerce(operands, repeat(&REAL))?)
    }

    fn opposite(&mut self, term: Term) -> Result<Term> {
        if let Some(value) = self.value(term) {
            return self.number(-value, self.sort(term));
        }
        self.scaled(MINUS_ONE, term)
    }
}

/// The operator that takes the operands of this built-in as they are.
fn namesake(name: &str) -> Option<Op> {
    Some(match name {
        "and" => And,
        "distinct" => Distinct,
        "ite" => Ite,
        "+" => Add,
        "*" => Multiply,
        "mod" => Mod,
        "to_int" => ToInt,
        "to_real" => ToReal,
        _ => return None,
    })
}

impl Application<'_> {
    /// The term, or none if nothing built in has this name.
    pub fn built_in(&mut self) -> Result<Option<Term>> {
        let (terms, operands) = (&mut *self.terms, &mut *self.operands);
        let name = match self.name {
            "implies" => "=>",
            "if" | "if_then_else" => "ite",
            "&&" => "and",
            "equals" => "=",
            "equiv" => "iff",
            name => name,
        };
        self.is_coerced = match (name, self.indices, &*operands) {
            ("divisible", &[divisor], &[dividend]) => {
                let divisor = Rational::integer(divisor)?;
                require(divisor.is_positive(), BadNumber)?;
                let divisor = terms.number(divisor, INT)?;
                let remainder = terms.make(Mod, &[dividend, divisor])?;
                return terms.has_sign(remainder, Zero).map(Some);
            }
            (_, [_, ..], _) => return self.theory(),
            ("=" | "distinct" | "<=" | "<" | ">=" | ">" | "+" | "-" | "*" | "^", ..) => {
                terms.promote(operands)?
            }
            ("ite", _, [_, _, _]) => terms.promote(&mut operands[1..])?,
            ("/" | "to_int" | "is_int", ..) => terms.coerce(operands, repeat(&REAL))?,
            ("to_real", _, &[a]) if terms.sort(a) == REAL => {
                // Older z3 rounds it down.
                require(terms.value(a).is_some_and(Rational::is_integer), Ambiguous)?;
                true
            }
            ("xor" | "iff", _, &[first, ..]) if terms.sort(first) != BOOL => return Err(IllSorted),
            _ => false,
        };
        Ok(Some(match (name, &mut *operands) {
            ("true", []) => TRUE,
            ("false", []) => FALSE,
            ("not", &mut [a]) => terms.negate(a)?,

            ("or", _) => terms.or(operands)?,
            ("=>", [_, .., last]) => {
                *last = terms.negate(*last)?;
                !terms.make(And, operands)?
            }
            ("xor", [_, _, ..]) => self.nest(Equal, true)?,
            ("=" | "iff", [_, _, ..]) => self.chain(Terms::equal)?,
            ("distinct", [_]) => TRUE,
            ("distinct", &mut [a, b]) => !terms.equal(a, b)?,

            ("<=", [_, _, ..]) => self.chain(Terms::less_equal)?,
            (">=", [_, _, ..]) => self.chain(|terms, a, b| terms.less_equal(b, a))?,
            (">", [_, _, ..]) => self.chain(|terms, a, b| Ok(!terms.less_equal(a, b)?))?,
            ("<", [_, _, ..]) => self.chain(|terms, a, b| Ok(!terms.less_equal(b, a)?))?,

            ("-" | "~", &mut [a]) => terms.opposite(a)?,
            ("-", [_, subtracted @ ..]) => {
                for term in subtracted {
                    *term = terms.opposite(*term)?;
                }
                terms.make(Add, operands)?
            }
            ("/", [_, _, ..]) => self.nest(Divide, false)?,
            ("div", [_, _, ..]) => self.nest(Div, false)?,

            ("abs", &mut [a]) => {
                let parts = [terms.has_sign(a, NonNegative)?, a, terms.opposite(a)?];
                terms.make(Ite, &parts)?
            }

            ("is_int", &mut [a]) => {
                let floor = terms.make(ToInt, &[a])?;
                let floor = terms.make(ToReal, &[floor])?;
                terms.equal(floor, a)?
            }
            ("select" | "store", &mut [array, ..]) => self.array(self.terms.sort(array))?,
            ("const", _) => self.array(self.sort.ok_or(Ambiguous)?)?,
            ("to_real", &mut [a]) if terms.sort(a) == REAL => a,

            _ if let Some(op) = namesake(name) => terms.make(op, operands)?,
            _ => return self.theory(),
        }))
    }

    /// The conjunction of `link` over the neighbouring pairs.
    fn chain(&mut self, link: impl Fn(&mut Terms, Term, Term) -> Result<Term>) -> Result<Term> {
        let mut links = vec![];
        for &[a, b] in self.operands.array_windows() {
            links.push(link(self.terms, a, b)?);
        }
        self.terms.make(And, &links)
    }

    /// `op` nested to the left, with or without a negation at each level.
    fn nest(&mut self, op: Op, negated: bool) -> Result<Term> {
        let level = |a, &b| Ok(self.terms.make(op, &[a, b])?.negated_if(negated));
        self.operands[1..].iter().try_fold(self.operands[0], level)
    }

    /// `select`, `store` or `const` on arrays of this sort.
    fn array(&mut self, array: Sort) -> Result<Term> {
        let (op, needed) = self.terms.array_operator(self.name, array)?;
        self.coerce(&needed)?;
        require(self.terms.have_sorts(self.operands, &needed), IllSorted)?;
        self.terms.make(op, self.operands)
    }
}
