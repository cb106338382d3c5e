//! Virtual substitution: what a formula says just beside a point, or far out.

use super::*;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Point {
    At(Term),
    Above(Term),
    Below(Term),
    MinusInfinity,
    PlusInfinity,
}

impl Point {
    /// The point that a certificate gives, with `term` of its term.
    pub fn of(point: format::Point, term: impl FnOnce(TermId) -> Result<Term>) -> Result<Self> {
        use format::Point as Given;
        Ok(match point {
            Given::At(t) => At(term(t)?),
            Given::Above(t) => Above(term(t)?),
            Given::Below(t) => Below(term(t)?),
            Given::MinusInfinity => MinusInfinity,
            Given::PlusInfinity => PlusInfinity,
        })
    }
}

impl Terms {
    /// The coefficient of the leaf x in a form, and the rest, in which x must not be free.
    pub fn isolate(&mut self, x: Term, form: &Linear) -> Result<(Rational, Linear)> {
        let mut rest = form.clone();
        let position = form.parts.iter().position(|part| part.0 == x);
        let (_, coefficient) = rest.parts.remove(position.ok_or(NotLinear)?);
        for (leaf, _) in &rest.parts {
            require(!self.is_free(x, *leaf)?, NotLinear)?;
        }
        Ok((coefficient, rest))
    }

    fn is_connective(&self, term: Term) -> bool {
        matches!(self.op(term), And | Equal | Ite) && self.sort(self.arguments(term)[1]) == BOOL
    }

    /// The atoms of a normal formula in which x is free, each under the signs with which it occurs.
    /// The connectives are all that may stand above them.
    pub fn literals_of(&mut self, x: Term, formula: Term) -> Result<Vec<Term>> {
        let mut literals = vec![];
        let is_open = |terms: &Self, term| terms.is_connective(term) && terms.may_be_free(x, term);
        for literal in self.occurrences(&[formula], is_open)? {
            if !self.is_connective(literal) && self.is_free(x, literal)? {
                require(self.is_comparison(literal), NotLinear)?;
                literals.push(literal);
            }
        }
        Ok(literals)
    }

    /// The normal form of a normal formula, after `change` has replaced each atom in which x is free.
    pub fn map_atoms(
        &mut self,
        x: Term,
        formula: Term,
        done: &mut TermMap<Term>,
        change: &mut impl Change,
    ) -> Result<Term> {
        let node = formula.node();
        if self.may_be_free(x, node) && !done.contains_key(&node) {
            let result = if self.is_connective(node) {
                let arguments =
                    self.map_arguments(node, |terms, a| terms.map_atoms(x, a, done, change))?;
                self.reduce(self.op(node), &arguments)?
            } else if self.is_free(x, node)? {
                require(self.is_comparison(node), NotLinear)?;
                change(self, node)?
            } else {
                node
            };
            done.insert(node, result);
        }
        Ok(image(done, formula))
    }

    /// formula[x := point], for a variable x.
    pub fn at_point(&mut self, formula: Term, x: Term, point: Point) -> Result<Term> {
        let well_sorted = match point {
            At(value) => return self.substitute(formula, &[x], &[value]),
            Above(t) | Below(t) => self.sort(x) == REAL && self.sort(t) == REAL,
            MinusInfinity | PlusInfinity => self.sort(x).is_numeric(),
        };
        require(well_sorted, IllSorted)?;
        let formula = self.normal(formula)?;
        let mut change = |terms: &mut Self, atom| terms.atom_at_point(atom, x, point);
        self.map_atoms(x, formula, &mut TermMap::default(), &mut change)
    }

    /// What a normal atom a·x + r ⋈ 0 says at a point that is not `At`.
    pub fn atom_at_point(&mut self, atom: Term, x: Term, point: Point) -> Result<Term> {
        let constraint = self.constraint(atom)?;
        let (a, rest) = self.isolate(x, &constraint.form)?;
        let (t, strict) = match point {
            _ if constraint.sign == Zero => return Ok(FALSE),
            MinusInfinity => return Ok(Term::truth(a.is_positive())),
            PlusInfinity => return Ok(Term::truth(a.is_negative())),
            Above(t) => (t, a.is_positive()),
            Below(t) => (t, a.is_negative()),
            At(t) => (t, false),
        };
        let t = Linear::of(self.normal(t)?);
        let sum = self.times(&t, &a)?.plus(rest);
        self.atom(sum, below(strict))
    }

    /// The root t of a literal of x, the size a of x's coefficient, and whether the literal bounds
    /// x from below. So its constraint compares a·x with t. A disequation gives its equation's.
    pub fn bound(&mut self, x: Term, literal: Term) -> Result<(Linear, Rational, bool)> {
        let signed = literal.negated_if(self.is(Equal, !literal));
        let constraint = self.constraint(signed)?;
        let (a, rest) = self.isolate(x, &constraint.form)?;
        let root = if a.is_positive() {
            self.times(&rest, &MINUS_ONE)?
        } else {
            rest
        };
        Ok((root, a.abs(), a.is_negative()))
    }
}
