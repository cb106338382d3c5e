//! The normal form N. A term and its normal form have the same value in every model.

use super::*;

impl Terms {
    pub fn require_same_normal_form(&mut self, left: Term, right: Term) -> Result {
        let are_same = left == right || self.normal(left)? == self.normal(right)?;
        require(are_same, NormalFormsDiffer)
    }

    pub fn normal(&mut self, term: Term) -> Result<Term> {
        let node = term.node();
        let normal = match self.known_normal(node) {
            _ if self.arguments(node).is_empty() => node,
            Some(known) => known,
            _ => {
                let normal = deep(|| self.normalise(node))?;
                self.normal_forms.resize(self.count(), None);
                self.normal_forms[node.index()] = Some(normal);
                self.normal_forms[normal.index()] = Some(normal.node());
                self.normalised.extend([node, normal]);
                normal
            }
        };
        Ok(normal.negated_if(term.is_negated()))
    }

    /// Nested sums and conjunctions are taken apart from the top: a normal form for each level of
    /// a deep one would be quadratic.
    fn normalise(&mut self, node: Term) -> Result<Term> {
        let op = self.op(node);
        if matches!(op, Add | ToReal) || self.multiple(node)?.is_some() {
            let form = self.normal_linear(Linear::of(node))?;
            return self.write(&form, self.sort(node));
        } else if let Ok((sum, sign)) = self.comparison(node) {
            let form = self.normal_linear(sum)?;
            return self.atom(form, sign);
        } else if op != And {
            let arguments = self.map_arguments(node, Self::normal)?;
            return self.reduce(op, &arguments);
        }
        let is_open = |terms: &Self, t| terms.is(And, t) && terms.known_normal(t).is_none();
        let mut conjuncts = self.reach(&[node], |terms, term, pending| {
            if is_open(terms, term) {
                pending.extend(terms.arguments(term));
            }
        })?;
        conjuncts.retain(|&term| !is_open(self, term));
        let conjuncts = try_map(&conjuncts, |conjunct| self.normal(conjunct))?;
        self.conjunction(&conjuncts)
    }

    fn known_normal(&self, node: Term) -> Option<Term> {
        *self.normal_forms.get(node.index())?
    }

    /// The linear form of a sum, with its leaves in normal form.
    pub fn normal_linear(&mut self, sum: Linear) -> Result<Linear> {
        let mut form = self.linear(sum)?;
        let mut changed = false;
        for (leaf, _) in &mut form.parts {
            let normal = self.normal(*leaf)?;
            changed |= mem::replace(leaf, normal) != normal;
        }
        if changed { self.linear(form) } else { Ok(form) }
    }

    /// The normal form of an operator, other than a comparison, on normal arguments.
    pub fn reduce(&mut self, op: Op, arguments: &[Term]) -> Result<Term> {
        match (op, arguments) {
            (And, _) => self.conjunction(arguments),
            (Equal, &[a, b]) => {
                let low = a.min(b).node();
                let high = a.max(b).node();
                let equal = match low {
                    _ if low == high => TRUE,
                    TRUE => high,
                    _ => self.equal(low, high)?,
                };
                Ok(equal.negated_if(a.is_negated() != b.is_negated()))
            }
            (Ite, &[TRUE, branch, _] | &[FALSE, _, branch]) => Ok(branch),
            (Ite, &[_, a, b]) if a == b => Ok(a),
            (Ite, &[c, a, b]) if c.is_negated() => self.make(op, &[!c, b, a]),
            (Exists, &[ref variables @ .., body]) => self.existential(variables, body),
            (Multiply | Divide, _) => {
                let term = self.make(op, arguments)?;
                self.normal_sum(Linear::of(term), self.sort(term))
            }
            (Mod, &[a, k]) if let Some(k) = self.divisor(k) => {
                self.remainder(Linear::of(a), k.abs())
            }
            (Div, &[a, k]) if let Some(k) = self.divisor(k) => match self.value(a) {
                Some(a) => self.number(a.quotient(&k), INT),
                None if k.abs() == ONE => self.normal_sum(self.times(&Linear::of(a), &k)?, INT),
                None => self.make(op, arguments),
            },
            (ToInt, &[a]) => {
                let mut form = self.linear(Linear::of(a))?;
                let is_integral = self.has_int_leaves(&form) && form.content(ZERO).is_integer();
                if !is_integral {
                    return self.make(op, arguments);
                }
                form.constant = form.constant.floor();
                self.write(&form, INT)
            }
            (Field(wanted, field), &[a]) if self.is(Construct(self.sort(a), wanted), a) => {
                Ok(self.arguments(a)[field as usize])
            }
            (Is(wanted), &[a]) if let Construct(_, actual) = self.op(a) => {
                Ok(Term::truth(wanted == actual))
            }
            _ => self.make(op, arguments),
        }
    }

    /// The normal form of a sum of normal terms.
    pub fn normal_sum(&mut self, sum: Linear, sort: Sort) -> Result<Term> {
        let form = self.linear(sum)?;
        self.write(&form, sort)
    }

    fn conjunction(&mut self, arguments: &[Term]) -> Result<Term> {
        let mut all: Vec<Term> = Vec::with_capacity(arguments.len());
        for argument in arguments.iter().filter(|&&argument| argument != TRUE) {
            self.fuel.spend(self.conjuncts(argument).len())?;
            all.extend(self.conjuncts(argument));
        }
        let all = sorted_set(all);
        for &term in all.iter().filter(|term| term.is_negated()) {
            let denied = !term;
            let parts = self.conjuncts(&denied);
            self.fuel.spend(parts.len())?;
            if term == FALSE || parts.iter().all(|part| all.binary_search(part).is_ok()) {
                return Ok(FALSE);
            }
        }
        self.make(And, &all)
    }

    fn existential(&mut self, variables: &[Term], body: Term) -> Result<Term> {
        let free = self.free(body)?;
        let (mut all, body) = self.quantifier(body).unwrap_or((vec![], body));
        let is_used = |variable: &&Term| free.binary_search(variable).is_ok();
        all.extend(variables.iter().filter(is_used));
        self.bind(Exists, &sorted_set(all), body)
    }

    /// The normal form of Mod(sum, modulus), for a positive modulus.
    fn remainder(&mut self, sum: Linear, modulus: Rational) -> Result<Term> {
        let mut form = self.linear(sum)?;
        form.constant = form.constant.modulo(&modulus);
        for (_, coefficient) in &mut form.parts {
            *coefficient = self.fuel.afford(coefficient.modulo(&modulus))?;
        }
        form.parts.retain(|(_, coefficient)| !coefficient.is_zero());
        let dividend = self.write(&form, INT)?;
        if form.parts.is_empty() {
            return Ok(dividend);
        }
        let modulus = self.number(modulus, INT)?;
        self.make(Mod, &[dividend, modulus])
    }

    /// The normal form of Mod(sum, modulus) = 0, for a positive modulus and a sum of normal terms.
    pub fn divisibility(&mut self, sum: Linear, modulus: &Rational) -> Result<Term> {
        let form = self.linear(sum)?;
        let common = form.content(modulus.clone());
        let form = self.times(&form, &(&ONE / &common))?;
        if !form.constant.is_integer() || common == *modulus {
            return Ok(Term::truth(form.constant.is_integer()));
        }
        let remainder = self.remainder(form, modulus / &common)?;
        self.has_sign(remainder, Zero)
    }

    /// The dividend and the positive modulus of a `Mod` by a number other than 0.
    pub fn as_remainder(&self, term: Term) -> Option<(Term, Rational)> {
        let [dividend, divisor] = self.unpack(Mod, term).ok()?;
        Some((dividend, self.divisor(divisor)?.abs()))
    }

    /// The normal form of the claim that a sum of normal terms has this sign.
    pub fn atom(&mut self, sum: Linear, sign: Sign) -> Result<Term> {
        let Constraint { form, sign } = self.constrain(sum, sign)?;
        let Some((_, first)) = form.parts.first() else {
            return Ok(Term::truth(form.constant.has_sign(sign)));
        };
        let sort = if self.has_int_leaves(&form) {
            INT
        } else {
            REAL
        };
        let opposite = || self.times(&form, &MINUS_ONE);
        let (form, sign) = match (sign, sort, first.is_negative()) {
            (Zero, INT, _) if !form.constant.is_integer() => return Ok(FALSE),
            (Zero, _, true) => (opposite()?, Zero),
            (Zero, ..) => (form, Zero),
            (Negative, ..) => (opposite()?, Positive),
            (_, INT, true) => (opposite()?.shifted(&ONE), Positive),
            _ => (form, NonPositive),
        };
        if let (Zero, [(leaf, _)]) = (sign, &form.parts[..])
            && let Some((dividend, modulus)) = self.as_remainder(*leaf)
        {
            let wanted = -&form.constant;
            if wanted.modulo(&modulus) != wanted {
                return Ok(FALSE);
            }
            return self.divisibility(Linear::of(dividend).shifted(&form.constant), &modulus);
        }
        let sum = self.write(&form, sort)?;
        self.has_sign(sum, sign)
    }
}
